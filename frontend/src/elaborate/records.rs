//! The tags and members of structs and unions.

use super::attributes::Attributes;
use super::context::Context;
use super::placement::{self, Member};
use super::scopes::Entity;
use super::specifiers::Specifiers;
use super::{constants, declarations, declarators};
use crate::refusal::{Result, invalid, unsupported};
use crate::typed::{Kind, Record, RecordBody, RecordId, Records, Type};
use lang_c::ast::{Extension, StructDeclaration, StructDeclarator, StructField, StructKind, StructType, TypeSpecifier};
use lang_c::span::Node;
use std::sync::Arc;

pub fn specifier(context: &mut Context, syntax: &StructType, extensions: &[&Node<Extension>]) -> Result<Type> {
    let Some(declarations) = &syntax.declarations else { return mention(context, syntax) };
    let id = declare(context, syntax);
    let record = context.definitions.records.get_mut(id);
    if record.body.is_some() {
        return invalid(format!("`{}` is defined twice", record.spelling));
    }
    let body = body(context, syntax, declarations, extensions).map_err(|refusal| refusal.or_at(&context.here));
    let record = context.definitions.records.get_mut(id);
    if record.body.replace(context.problem.clone().map_or(body.map(Arc::new), Err)).is_some() {
        return invalid(format!("`{}` is defined twice", record.spelling));
    }
    Ok(Kind::Record(id).into())
}

fn spelling(syntax: &StructType) -> String {
    let keyword = if syntax.kind.node == StructKind::Union { "union" } else { "struct" };
    syntax.identifier.as_ref().map_or(keyword.into(), |name| format!("{keyword} {}", name.node.name))
}

fn mention(context: &mut Context, syntax: &StructType) -> Result<Type> {
    if let Some(Entity::Type(ty)) = context.scopes.look_up(&spelling(syntax))? {
        return Ok(ty);
    }
    let ty = Type::from(Kind::Record(declare(context, syntax)));
    // The cut may have dropped an earlier mention, so a prototype that is the first to name a tag declares it for
    // the file. If there was none, nothing valid can tell the difference.
    if context.function.is_none() {
        context.scopes.innermost().remove(&spelling(syntax));
        context.scopes.file.insert(spelling(syntax), Entity::Type(ty.clone()));
    }
    Ok(ty)
}

/// The record that has this tag in the innermost scope, which is new unless there is one already.
pub fn declare(context: &mut Context, syntax: &StructType) -> RecordId {
    let (spelling, has_tag) = (spelling(syntax), syntax.identifier.is_some());
    if let Some(&Entity::Type(Type { kind: Kind::Record(id), .. })) = context.scopes.innermost().get(&spelling) {
        return id;
    }
    let is_union = syntax.kind.node == StructKind::Union;
    let record = Record { spelling: spelling.clone(), is_union, origin: context.origin, body: None };
    let id = context.definitions.records.add(record);
    if has_tag {
        context.scopes.bind(&spelling, Entity::Type(Kind::Record(id).into()));
    }
    id
}

fn body(
    context: &mut Context,
    syntax: &StructType,
    declarations: &[Node<StructDeclaration>],
    extensions: &[&Node<Extension>],
) -> Result<RecordBody> {
    // All are read even after an error, since they may define tags and enumerators.
    let mut members = Vec::new();
    for declaration in declarations {
        match &declaration.node {
            StructDeclaration::Field(field) => members.extend(field_members(context, field)),
            StructDeclaration::StaticAssert(assertion) => declarations::static_assertion(context, assertion),
        }
    }
    let members = members.into_iter().collect::<Result<Vec<_>>>()?;
    let parts = members.iter().try_fold(0, |parts, member| declarators::count_parts(context, &member.ty, parts))?;
    let attributes = Attributes::default().and(context, extensions.iter().copied())?;
    let body = placement::place(context.records(), members, syntax.kind.node == StructKind::Union, attributes)?;
    Ok(RecordBody { parts, ..body })
}

fn field_members(context: &mut Context, field: &Node<StructField>) -> Vec<Result<Member>> {
    let specifiers = Specifiers::of_member(&field.node.specifiers);
    let base = context.at(field.span, |context| specifiers.base(context));
    let is_anonymous =
        matches!(specifiers.types[..], [TypeSpecifier::Struct(inner)] if inner.node.identifier.is_none());
    if field.node.declarators.is_empty() && is_anonymous {
        let anonymous = |(ty, attributes): (Type, Attributes)| {
            attributes.require_none().map(|()| Member { name: String::new(), ty, width: None, attributes })
        };
        return vec![base.and_then(anonymous)];
    }
    // The parser drops an attribute that has no declarator to go with.
    let has_unnamed = field.node.declarators.iter().any(|one| one.node.declarator.is_none());
    if has_unnamed && context.notes.text(field.span).contains("__attribute__") {
        return vec![unsupported("an attribute on a bit-field without a name")];
    }
    let declare = |one: &Node<StructDeclarator>| {
        context.at(one.span, |context| context.unevaluated(|context| member(context, base.clone()?, &one.node)))
    };
    field.node.declarators.iter().map(declare).collect()
}

fn member(
    context: &mut Context,
    (mut ty, mut attributes): (Type, Attributes),
    syntax: &StructDeclarator,
) -> Result<Member> {
    let mut name = String::new();
    if let Some(declarator) = &syntax.declarator {
        name = declarators::name(&declarator.node).into();
        ty = declarators::derive(context, ty, &declarator.node)?;
        attributes = attributes.and(context, &declarator.node.extensions)?;
    }
    if ty.is_variably_modified() {
        return unsupported("a member whose type has no fixed size, or points to such a type,");
    }
    let width = syntax.bit_width.as_ref().map(|width| constants::required(context, width)).transpose()?;
    Ok(Member { name, ty, width, attributes })
}

/// The indices of the fields that lead to a member, through anonymous structs and unions.
pub fn member_path(records: &Records, ty: &Type, name: &str) -> Result<Vec<usize>> {
    for (index, field) in records.body(ty)?.fields.iter().enumerate() {
        if field.name == name {
            return Ok(vec![index]);
        } else if field.name.is_empty()
            && let Ok(path) = member_path(records, &field.ty, name)
        {
            return Ok([vec![index], path].concat());
        }
    }
    invalid(format!("`{}` has no member `{name}`", records.spelling(ty)))
}
