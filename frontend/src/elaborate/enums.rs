//! Enumerations, with the types that gcc gives them and their constants.

use super::attributes::Attributes;
use super::constants;
use super::context::Context;
use super::scopes::Entity;
use crate::refusal::{Result, invalid, unsupported};
use crate::target::{INT, Integer, LONG};
use crate::typed::{Twin, Type};
use lang_c::ast::{EnumType, Extension};
use lang_c::span::Node;

pub fn specifier(context: &mut Context, syntax: &EnumType, extensions: &[&Node<Extension>]) -> Result<Type> {
    let tag = syntax.identifier.as_ref().map(|name| format!("enum {}", name.node.name)).unwrap_or_default();
    if syntax.enumerators.is_empty() {
        return match context.scopes.look_up(&tag)? {
            Some(Entity::Type(ty)) => Ok(ty),
            _ => unsupported("an enum that is used before its definition"),
        };
    }
    let ty = context.problem.clone().map_or_else(|| define(context, syntax, extensions), Err);
    let ty = ty.map_err(|refusal| refusal.or_at(&context.here));
    if let Err(refusal) = &ty {
        for enumerator in &syntax.enumerators {
            context.scopes.bind(&enumerator.node.identifier.node.name, Entity::Refused(refusal.clone()));
        }
    }
    context.scopes.bind(&tag, ty.clone().map_or_else(Entity::Refused, Entity::Type));
    ty
}

fn define(context: &mut Context, syntax: &EnumType, extensions: &[&Node<Extension>]) -> Result<Type> {
    let mut values = Vec::new();
    let (mut value, mut ty) = (-1, INT);
    for enumerator in &syntax.enumerators {
        // Until the list ends, a constant that does not fit an `int` keeps the type of its expression.
        (value, ty) = match &enumerator.node.expression {
            Some(given) => constants::required_with_type(context, given)?,
            None => (value + 1, ty),
        };
        if !ty.holds(value) {
            return invalid("an enumerator overflows");
        }
        ty = if INT.holds(value) { INT } else { Integer::of_size(ty.bytes(), ty.signed) };
        let name = &enumerator.node.identifier.node.name;
        context.scopes.bind(name, Entity::Enumerator(value, ty.into()));
        values.push((name, value));
    }
    let attributes = Attributes::default().and(context, extensions.iter().copied())?;
    Attributes { alignment: attributes.alignment, ..Attributes::default() }.require_none()?;
    let signed = values.iter().any(|&(_, value)| value < 0);
    let least_bytes = if attributes.is_packed { 1 } else { INT.bytes() };
    let sizes =
        std::iter::successors(Some(least_bytes), |bytes| Some(2 * bytes)).take_while(|&bytes| bytes <= LONG.bytes());
    let holds_all = |integer: &Integer| values.iter().all(|&(_, value)| integer.holds(value));
    let Some(underlying) = sizes.map(|bytes| Integer::of_size(bytes, signed)).find(holds_all) else {
        return unsupported("an enum of more than 64 bits");
    };
    let ty = Type { twin: Twin::Enum(context.definitions.new_node()), ..underlying.into() };
    for (name, value) in values.into_iter().filter(|&(_, value)| !INT.holds(value)) {
        context.scopes.bind(name, Entity::Enumerator(value, ty.clone()));
    }
    Ok(ty)
}
