//! The pointers, arrays and functions that a declarator derives from a type.

use super::attributes::Attributes;
use super::context::Context;
use super::scopes::Entity;
use super::specifiers::{Specifiers, qualify};
use super::{constants, expressions};
use crate::limits;
use crate::refusal::{Construct, Refusal, Result, invalid};
use crate::typed::{Length, Local, Signature, Step, Type};
use lang_c::ast::{
    ArraySize, Declarator, DeclaratorKind, DerivedDeclarator, Ellipsis, Expression, FunctionDeclarator,
    ParameterDeclaration, PointerQualifier, TypeName,
};
use lang_c::span::Node;
use std::sync::Arc;

/// The declared name, or the empty string.
pub fn name(declarator: &Declarator) -> &str {
    match &declarator.kind.node {
        DeclaratorKind::Abstract => "",
        DeclaratorKind::Identifier(identifier) => &identifier.node.name,
        DeclaratorKind::Declarator(inner) => name(&inner.node),
    }
}

/// In the order in which they apply: stars from the left, suffixes from the right, then what is in parentheses.
pub fn derivations(declarator: &Declarator) -> Result<Vec<&DerivedDeclarator>> {
    let all = declarator.derived.iter().map(|derived| &derived.node);
    let (mut order, suffixes): (Vec<_>, Vec<_>) = all.partition(|part| matches!(part, DerivedDeclarator::Pointer(_)));
    order.extend(suffixes.into_iter().rev());
    if let DeclaratorKind::Declarator(inner) = &declarator.kind.node {
        if !inner.node.extensions.is_empty() {
            return Err(misplaced_attribute());
        }
        order.extend(derivations(&inner.node)?);
    }
    Ok(order)
}

fn misplaced_attribute() -> Refusal {
    Refusal::unsupported(Construct::Attribute, "`packed` or `aligned` inside a declarator")
}

pub fn type_name(context: &mut Context, name: &Node<TypeName>) -> Result<Type> {
    context.at(name.span, |context| {
        let (base, attributes) = Specifiers::of_member(&name.node.specifiers).base(context)?;
        let Some(declarator) = &name.node.declarator else { return attributes.require_none().map(|()| base) };
        attributes.and(context, &declarator.node.extensions)?.require_none()?;
        derive(context, base, &declarator.node)
    })
}

pub fn derive(context: &mut Context, base: Type, declarator: &Declarator) -> Result<Type> {
    derive_all(context, base, &derivations(declarator)?)
}

pub fn derive_all(context: &mut Context, base: Type, parts: &[&DerivedDeclarator]) -> Result<Type> {
    let (ty, has_effects) =
        context.watching(|context| parts.iter().try_fold(base, |ty, part| derive_once(context, ty, part)))?;
    // The lengths of one type are evaluated in any order.
    let runs = context.steps.iter().filter(|step| !matches!(step, Step::Unevaluated(_)));
    if has_effects && runs.count() > 1 {
        return Err(Refusal::unsupported(Construct::Order, "a side effect in one of several lengths of a type"));
    }
    Ok(ty)
}

/// Keeps types small enough to be walked as trees. Gives the parts of the type, plus `others`.
pub fn count_parts(context: &Context, ty: &Type, others: usize) -> Result<usize> {
    let parts = others + ty.derivations() + context.records().inner_body(ty).map_or(0, |body| body.parts);
    if parts > limits::TYPE_PARTS {
        return Err(Refusal::limit(format!("a type is past the limit of {} parts", limits::TYPE_PARTS)));
    }
    Ok(parts)
}

fn derive_once(context: &mut Context, ty: Type, part: &DerivedDeclarator) -> Result<Type> {
    count_parts(context, &ty, 0)?;
    match part {
        DerivedDeclarator::Pointer(list) | DerivedDeclarator::Block(list) => {
            let qualifiers = list.iter().map(|item| match &item.node {
                PointerQualifier::TypeQualifier(qualifier) => Ok(&qualifier.node),
                PointerQualifier::Extension(_) => Err(misplaced_attribute()),
            });
            qualify(ty.pointer(), qualifiers.collect::<Result<Vec<_>>>()?)
        }
        DerivedDeclarator::Array(array) => match &array.node.size {
            ArraySize::VariableExpression(size) | ArraySize::StaticExpression(size) => {
                Ok(ty.array(length(context, size)?))
            }
            ArraySize::Unknown | ArraySize::VariableUnknown => Ok(ty.array(Length::Unknown)),
        },
        DerivedDeclarator::KRFunction(_) => {
            Ok(Signature { result: ty.unqualified(), parameters: None, is_variadic: false }.into())
        }
        DerivedDeclarator::Function(function) => {
            let declare = |context: &mut Context| context.in_block(|context| prototype(context, &function.node));
            let parameters = context.unevaluated(declare)?;
            Ok(signature(&ty, &parameters, &function.node).into())
        }
    }
}

fn length(context: &mut Context, size: &Node<Expression>) -> Result<Length> {
    // In a block no constant is needed, so that question is left to the optimiser.
    let awaits_optimiser = context.function.is_some() && context.notes.text(size.span).contains("__builtin_constant_p");
    let size = Arc::new(expressions::integer(context, size)?);
    context.steps.push(Step::Unevaluated(vec![Step::Value(size.clone())]));
    context.has_doubtful_length |= constants::is_doubtfully_constant(context.records(), &size);
    match constants::integer(context.records(), &size).filter(|_| !awaits_optimiser) {
        Some(length) if length >= 0 => Ok(Length::Fixed(length)),
        None if !context.scopes.blocks.is_empty() => {
            let id = context.definitions.new_node();
            context.steps.push(Step::Length(id, size));
            Ok(Length::Variable(id))
        }
        _ => invalid("the length of an array is negative or not constant"),
    }
}

fn prototype(context: &mut Context, function: &FunctionDeclarator) -> Result<Vec<Local>> {
    let mut parameters = Vec::new();
    for declaration in &function.parameters {
        let declared = parameter(context, &declaration.node)?;
        context.steps.extend(declared.clone().map(Step::Parameter));
        parameters.extend(declared);
    }
    Ok(parameters)
}

/// A caller knows nothing of the lengths that depend on parameters.
pub fn signature(result: &Type, parameters: &[Local], function: &FunctionDeclarator) -> Signature {
    let types = parameters.iter().map(|parameter| parameter.ty.unqualified().with_lengths(&|_| Length::Unknown));
    let is_variadic = function.ellipsis == Ellipsis::Some;
    Signature { result: result.unqualified(), parameters: Some(types.collect()), is_variadic }
}

/// Declares a parameter. `None` for the `void` of an empty list.
pub fn parameter(context: &mut Context, declaration: &ParameterDeclaration) -> Result<Option<Local>> {
    let (base, attributes) = Specifiers::of_declaration(&declaration.specifiers).base(context)?;
    let attributes = attributes.and(context, &declaration.extensions)?;
    let local = parameter_from(context, base, attributes, declaration.declarator.as_ref().map(|it| &it.node))?;
    Ok(Some(local).filter(|local| !local.ty.is_void()))
}

pub fn parameter_from(
    context: &mut Context,
    base: Type,
    attributes: Attributes,
    declarator: Option<&Declarator>,
) -> Result<Local> {
    attributes.and(context, declarator.iter().flat_map(|declarator| &declarator.extensions))?.require_none()?;
    let mut parts = declarator.map(derivations).transpose()?.unwrap_or_default();
    let outermost = parts.pop_if(|part| matches!(part, DerivedDeclarator::Array(_)));
    let mut ty = derive_all(context, base, &parts)?;
    if let Some(DerivedDeclarator::Array(array)) = outermost {
        // The length is no part of the type, but is still evaluated.
        if let ArraySize::VariableExpression(size) | ArraySize::StaticExpression(size) = &array.node.size {
            let size = expressions::integer(context, size)?;
            context.steps.push(Step::Discard(Arc::new(size)));
        }
        ty = qualify(ty.pointer(), array.node.qualifiers.iter().map(|qualifier| &qualifier.node))?;
    } else if ty.is_array() || ty.is_function() {
        ty = ty.decayed();
    }
    let local = context.new_local(declarator.map_or("", name), ty);
    context.scopes.bind(&local.name, Entity::Local(local.clone()));
    Ok(local)
}
