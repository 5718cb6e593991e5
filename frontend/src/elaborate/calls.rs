//! Calls: what is called, and as which type each argument is passed.

use super::context::Context;
use super::conversions::{promoted_argument, require_convertible};
use super::expressions::{expression, identifier};
use super::scopes::Entity;
use super::{builtins, declarations};
use crate::library;
use crate::refusal::{Cause, Construct, Refusal, Result, invalid};
use crate::target::INT;
use crate::typed::{Call, Callee, Expr, ExprKind, FunctionId, Signature, Type};
use lang_c::ast::CallExpression;

pub fn call(context: &mut Context, syntax: &CallExpression) -> Result<Expr> {
    let name = identifier(&syntax.callee).unwrap_or_default();
    let entity = context.scopes.look_up(name);
    if library::always_fails(name) && !matches!(entity, Ok(Some(Entity::Local(_)))) {
        context.side_effects += 1;
        return Ok(context.node(Type::void(), ExprKind::Fail { is_of_assert: name == "__assert_fail" }));
    }
    let entity = entity?;
    if entity.is_none()
        && let Some(special) = builtins::special_call(context, name, &syntax.arguments)?
    {
        return Ok(special);
    }
    let (callee, ty) = match entity {
        Some(Entity::Function(id, ty)) => (Callee::Named(id), ty),
        None if !name.is_empty() => undeclared(context, name).map(|(id, ty)| (Callee::Named(id), ty))?,
        _ => {
            let pointer = expression(context, &syntax.callee)?;
            let ty = pointer.ty.decayed().target().cloned().unwrap_or_default();
            (Callee::Pointer(Box::new(pointer)), ty)
        }
    };
    let mut arguments = Vec::new();
    for syntax in &syntax.arguments {
        let (argument, has_effects) = context.watching(|context| expression(context, syntax))?;
        // gcc may drop a hint without evaluating it.
        if has_effects && !arguments.is_empty() && name.starts_with("__builtin_expect") {
            return Err(Refusal::unsupported(Construct::Order, "a side effect in the hint of `__builtin_expect`"));
        }
        arguments.push(argument);
    }
    build(context, name, callee, &ty, arguments)
}

/// A function that gcc builds in has its type without a declaration. Any other returns `int`.
fn undeclared(context: &mut Context, name: &str) -> Result<(FunctionId, Type)> {
    let plain = library::plain_name(name);
    let ty = match context.in_library(plain) {
        Some(Entity::Function(id, ty))
            if library::is_known_undeclared(name, &context.definitions.function(id).linkage) =>
        {
            // No file can define what is not a function of the C library.
            if context.definitions.function(id).linkage.symbol.is_none() {
                return Ok((id, ty));
            }
            ty
        }
        // Its type is not known, so not even `sizeof` of the call can be trusted.
        _ if library::is_reserved_for_gcc(name) => {
            let refusal = Refusal::new(format!("`{name}` has no definition and no built-in model"));
            return Err(refusal.because(Cause::Unsupported(Construct::NoDefinition)));
        }
        _ => Signature { result: INT.into(), parameters: None, is_variadic: false }.into(),
    };
    Ok((declarations::implicit_function(context, plain, ty.clone())?, ty))
}

pub fn build(context: &mut Context, name: &str, callee: Callee, ty: &Type, arguments: Vec<Expr>) -> Result<Expr> {
    let Some(signature) = ty.signature() else { return invalid("a function is needed here") };
    let parameters = signature.parameters.as_deref().unwrap_or_default();
    if arguments.len() < parameters.len() {
        let name = if name.is_empty() { "the function".into() } else { format!("`{name}`") };
        return invalid(format!("{name} takes {} arguments", parameters.len()));
    }
    let mut passed = Vec::new();
    for (index, argument) in arguments.into_iter().enumerate() {
        let ty = parameters.get(index).cloned().unwrap_or_else(|| promoted_argument(&argument.ty));
        require_convertible(context, &argument.ty, &ty)?;
        passed.push((argument, ty));
    }
    context.side_effects += 1;
    let call = Call { callee, arguments: passed, is_assertion: matches!(name, "__VERIFIER_assert" | "assert") };
    Ok(context.node(signature.result.clone(), ExprKind::Call(Box::new(call))))
}

/// A call of one of the library's own functions, whatever the file declares.
pub fn of_library(context: &mut Context, name: &str, arguments: Vec<Expr>) -> Result<Expr> {
    let Some(Entity::Function(id, ty)) = context.in_library(name) else {
        return invalid(format!("`{name}` has no model"));
    };
    build(context, name, Callee::Named(id), &ty, arguments)
}
