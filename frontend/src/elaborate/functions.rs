//! Definitions of functions.

use super::context::{Context, Enclosing};
use super::conversions::promoted_argument;
use super::scopes::Entity;
use super::specifiers::Specifiers;
use super::{declarations, declarators, statements};
use crate::refusal::{Construct, Refusal, Result, invalid, unsupported};
use crate::target::{BOOL, INT};
use crate::typed::{Body, Definition, FunctionId, Linkage, Local, Origin, Parameter, Records, Signature, Step, Type};
use lang_c::ast::{
    Declaration, DerivedDeclarator, ExternalDeclaration, FunctionDefinition, Identifier, StorageClassSpecifier,
};
use lang_c::span::Node;
use std::collections::{BTreeMap, BTreeSet};

/// The typedef that stands for the type of a generic model.
const GENERIC_TYPE: &str = "__T";

pub fn define(context: &mut Context, syntax: &Node<FunctionDefinition>) -> Result<()> {
    let specifiers = Specifiers::of_declaration(&syntax.node.specifiers);
    let mut parts = declarators::derivations(&syntax.node.declarator.node)?;
    let own = parts.pop();
    let (base, _) = specifiers.base(context)?;
    let result = declarators::derive_all(context, base, &parts)?.unqualified();
    let name = declarators::name(&syntax.node.declarator.node);
    let earlier = context.scopes.look_up(name)?;

    // The parameters have a scope, but the function's name belongs to the file.
    context.scopes.blocks.push(BTreeMap::new());
    let declared = parameters(context, &result, own, &syntax.node.declarations, earlier);
    let scope = context.scopes.blocks.pop().unwrap_or_default();
    let (parameters, signature) = declared?;
    let is_static = specifiers.has(StorageClassSpecifier::Static);
    let id = declarations::declare_function(context, name, signature.clone().into(), is_static)?;
    if context.definitions.function(id).definition.is_some() {
        return invalid(format!("`{name}` is defined twice"));
    }

    let Signature { is_variadic, .. } = signature;
    let (labels, gotos, switches) = (BTreeSet::new(), BTreeMap::new(), Vec::new());
    context.function = Some(Enclosing { id, result, is_variadic, rest: None, labels, gotos, switches });
    context.scopes.blocks.push(scope);
    let body = context.problem.clone().map_or_else(|| body(context, parameters, &syntax.node), Err);
    context.scopes.blocks.clear();
    context.function = None;

    let inline_text = (specifiers.is_inline && !is_static).then(|| meaning(context, &syntax.node, &signature.result));
    let function = &mut context.definitions.functions[id.0];
    (function.ty, function.linkage.position) = (signature.into(), context.here.clone());
    function.definition = Some(Definition { body, inline_text });
    Ok(())
}

/// The text of an inline definition, and what each name in it means in this file.
fn meaning(context: &Context, syntax: &FunctionDefinition, result: &Type) -> String {
    let text = [syntax.declarator.span, syntax.statement.span].map(|span| context.notes.text(span)).concat();
    let of_this_file = format!("{:?}", context.origin);
    let linked = |linkage: &Linkage| linkage.symbol.clone().unwrap_or(of_this_file.clone());
    let mut meanings = vec![describe(context.records(), result)];
    for word in text.split(|next: char| !next.is_alphanumeric() && next != '_') {
        meanings.extend((word == "static").then(|| of_this_file.clone()));
        let names = ["", "struct ", "union ", "enum "].map(|keyword| format!("{keyword}{word}"));
        meanings.extend(names.iter().filter_map(|name| match context.scopes.file.get(name)? {
            Entity::Type(ty) => Some(describe(context.records(), ty)),
            Entity::Enumerator(value, _) => Some(value.to_string()),
            Entity::Function(id, _) => Some(linked(&context.definitions.function(*id).linkage)),
            Entity::Global(id, _) => Some(linked(&context.definitions.global(*id).linkage)),
            Entity::Local(_) | Entity::Refused(_) => None,
        }));
    }
    format!("{text} {meanings:?}")
}

/// The spelling of a type, with the members of the records that it holds.
fn describe(records: &Records, ty: &Type) -> String {
    let fields = records.inner_body(ty).iter().flat_map(|body| &body.fields).collect::<Vec<_>>();
    let members =
        fields.iter().map(|it| format!("{} {} {:?} {}", it.name, it.offset, it.bits, describe(records, &it.ty)));
    format!("{} {:?} {{{}}}", records.spelling(ty), records.size(ty).ok(), Vec::from_iter(members).join(";"))
}

fn body(context: &mut Context, parameters: Vec<Parameter>, syntax: &FunctionDefinition) -> Result<Body> {
    let statement = statements::function_body(context, &syntax.statement)?;
    let Some(Enclosing { rest, labels, gotos, .. }) = context.function.take() else {
        return invalid("a function has no body");
    };
    if let Some((label, position)) = gotos.iter().find(|(label, _)| !labels.contains(*label)) {
        return Err(Refusal::at(position, format!("the label `{label}` is not defined")));
    }
    let rest = rest.map(|local| Parameter { passed: local.ty.clone(), local, steps: Vec::new() });
    Ok(Body { parameters, rest, statement })
}

fn parameters(
    context: &mut Context,
    result: &Type,
    declarator: Option<&DerivedDeclarator>,
    declarations: &[Node<Declaration>],
    earlier: Option<Entity>,
) -> Result<(Vec<Parameter>, Signature)> {
    match declarator {
        Some(DerivedDeclarator::Function(function)) => {
            let mut declared = Vec::new();
            for syntax in &function.node.parameters {
                let (local, steps) =
                    without_side_effects(context, |context| declarators::parameter(context, &syntax.node))?;
                declared.extend(local.map(|local| (local, steps)));
            }
            let locals: Vec<Local> = declared.iter().map(|(local, _)| local.clone()).collect();
            let signature = declarators::signature(result, &locals, &function.node);
            let types = signature.parameters.clone().unwrap_or_default();
            let parameters =
                declared.into_iter().zip(types).map(|((local, steps), passed)| Parameter { local, steps, passed });
            Ok((parameters.collect(), signature))
        }
        Some(DerivedDeclarator::KRFunction(names)) => {
            let mut parameters = old_style(context, names, declarations)?;
            // gcc lets an earlier prototype say how the arguments are passed.
            let prototype = match &earlier {
                Some(Entity::Function(_, ty)) => ty.signature().and_then(|signature| signature.parameters.clone()),
                _ => None,
            };
            let prototype = prototype.filter(|types| types.len() == parameters.len() && !names.is_empty());
            for (parameter, passed) in parameters.iter_mut().zip(prototype.iter().flatten()) {
                parameter.passed = passed.clone();
            }
            Ok((parameters, Signature { result: result.clone(), parameters: prototype, is_variadic: false }))
        }
        _ => invalid("only a function can have a body"),
    }
}

fn without_side_effects<T>(
    context: &mut Context,
    work: impl FnOnce(&mut Context) -> Result<T>,
) -> Result<(T, Vec<Step>)> {
    let ((result, has_effects), steps) = context.collecting_steps(|context| context.watching(work))?;
    if has_effects && steps.iter().any(|step| !matches!(step, Step::Unevaluated(_))) {
        return Err(Refusal::unsupported(Construct::Order, "a side effect in a parameter's type"));
    }
    Ok((result, steps))
}

fn old_style(
    context: &mut Context,
    names: &[Node<Identifier>],
    declarations: &[Node<Declaration>],
) -> Result<Vec<Parameter>> {
    let mut declared = BTreeMap::new();
    for declaration in declarations {
        let (base, attributes) = Specifiers::of_declaration(&declaration.node.specifiers).base(context)?;
        for one in &declaration.node.declarators {
            let local =
                declarators::parameter_from(context, base.clone(), attributes, Some(&one.node.declarator.node))?;
            if local.ty.is_variably_modified() {
                return unsupported("a VLA in an old-style definition");
            } else if local.ty.integer() == Some(BOOL) {
                // gcc takes the low byte of the argument for it, where C converts.
                return unsupported("a `_Bool` parameter in an old-style definition");
            }
            declared.insert(local.name.clone(), local);
        }
    }
    let parameter = |name: &Node<Identifier>| {
        let local = declared.remove(&name.node.name).unwrap_or_else(|| context.new_local(&name.node.name, INT.into()));
        context.scopes.bind(&local.name, Entity::Local(local.clone()));
        Parameter { passed: promoted_argument(&local.ty), local, steps: Vec::new() }
    };
    Ok(names.iter().map(parameter).collect())
}

/// The definition of a model that works on any type.
pub fn generic_model<'a>(context: &Context<'a>, name: &str) -> Option<&'a Node<FunctionDefinition>> {
    let library = context.library.filter(|_| name.starts_with("__atomic_") || name.starts_with("__sync_"))?.unit;
    library.tree.0.iter().find_map(|external| match &external.node {
        ExternalDeclaration::FunctionDefinition(definition) => {
            let declarator = &definition.node.declarator;
            let is_generic = library.notes.text(declarator.span).contains(GENERIC_TYPE);
            (is_generic && declarators::name(&declarator.node) == name).then_some(definition)
        }
        _ => None,
    })
}

/// Defines a new function from a generic model.
pub fn instantiate(context: &mut Context, name: &str, ty: Type) -> Result<FunctionId> {
    let (Some(library), Some(syntax)) = (context.library, generic_model(context, name)) else {
        return invalid(format!("`{name}` has no model"));
    };
    let id = FunctionId(context.definitions.functions.len());
    let mut inner = Context::new(context.definitions, &library.unit.notes, Origin::Library, None);
    inner.scopes.file = library.scopes.file.clone();
    inner.scopes.file.remove(name);
    inner.scopes.bind(GENERIC_TYPE, Entity::Type(ty));
    define(&mut inner, syntax).map(|()| id)
}
