//! gcc's built-ins that are not ordinary functions: they look at types, or take arguments of any type.

use super::compatibility::{require_settled, unqualified_composite};
use super::context::Context;
use super::conversions::require_convertible;
use super::expressions::{exact_type, expression, field_of, for_its_type, identifier, require_no_restrict};
use super::scopes::Entity;
use super::{calls, constants, declarators, functions};
use crate::floats::Float;
use crate::refusal::{Result, invalid, unsupported};
use crate::source::markers;
use crate::target::{BOOL, INT, SIZE};
use crate::typed::{Callee, Expr, ExprKind, Kind, Operator, Type};
use lang_c::ast::{Expression, VaArgExpression};
use lang_c::span::Node;

/// `None` if the name is not one of these.
pub fn special_call(context: &mut Context, name: &str, arguments: &[Node<Expression>]) -> Result<Option<Expr>> {
    let expr = match (name, arguments) {
        ("__builtin_constant_p", [operand]) => is_constant(context, operand)?,
        ("__builtin_types_compatible_p", [first, second]) => are_compatible(context, [first, second])?,
        ("__builtin_choose_expr", [condition, then, otherwise]) => {
            let (holds, _) = context.collecting_steps(|context| constants::required(context, condition))?;
            let (then, otherwise) = (expression(context, then), expression(context, otherwise));
            if holds != 0 { then? } else { otherwise? }
        }
        ("__builtin_add_overflow", [_, _, _]) => overflowing(context, Operator::Add, arguments)?,
        ("__builtin_sub_overflow", [_, _, _]) => overflowing(context, Operator::Subtract, arguments)?,
        ("__builtin_mul_overflow", [_, _, _]) => overflowing(context, Operator::Multiply, arguments)?,
        ("__builtin_va_start", [list, _]) => start_arguments(context, list)?,
        ("__builtin_inf" | "__builtin_huge_val", []) => {
            context.constant(f64::INFINITY.to_bits().into(), Kind::Float(Float::Double))
        }
        ("__builtin_inff" | "__builtin_huge_valf", []) => {
            context.constant(f32::INFINITY.to_bits().into(), Kind::Float(Float::Single))
        }
        ("__builtin_nan", [payload]) if is_empty_string(payload) => {
            context.constant(0x7ff8 << 48, Kind::Float(Float::Double))
        }
        ("__builtin_nanf", [payload]) if is_empty_string(payload) => {
            context.constant(0x7fc << 20, Kind::Float(Float::Single))
        }
        (markers::ALIGNOF, [operand]) => alignment_of(context, operand)?,
        _ if functions::generic_model(context, name).is_some() => atomic(context, name, arguments)?,
        _ => return Ok(None),
    };
    Ok(Some(expr))
}

fn is_empty_string(syntax: &Node<Expression>) -> bool {
    matches!(&syntax.node, Expression::StringLiteral(pieces) if pieces.node == ["\"\""])
}

fn is_constant(context: &mut Context, syntax: &Node<Expression>) -> Result<Expr> {
    let operand = expression(context, syntax)?;
    let is_literal =
        matches!(operand.kind, ExprKind::Text(_, None) | ExprKind::Inexact | ExprKind::MaybeConstant { .. });
    if is_literal || constants::value(context.records(), &operand).is_some() {
        return Ok(context.constant(1, INT));
    }
    let is_of_variable = matches!(operand.kind, ExprKind::Local(_) | ExprKind::Global(_)) && !operand.ty.is_const;
    Ok(context.node(INT.into(), ExprKind::MaybeConstant { is_of_variable }))
}

fn are_compatible(context: &mut Context, operands: [&Node<Expression>; 2]) -> Result<Expr> {
    // The parser has put each type in a `sizeof`.
    let [first, second] = operands.map(|operand| match &operand.node {
        Expression::SizeOfTy(name) => exact_type(context, &name.node.0),
        _ => unsupported("this operand of `__builtin_types_compatible_p`"),
    });
    let (first, second) = (first?, second?);
    require_settled(&first, &second)?;
    require_no_restrict(context, &first, &second)?;
    Ok(context.constant(unqualified_composite(&first, &second).is_some().into(), INT))
}

fn overflowing(context: &mut Context, operator: Operator, syntax: &[Node<Expression>]) -> Result<Expr> {
    let operands =
        [expression(context, &syntax[0])?, expression(context, &syntax[1])?, expression(context, &syntax[2])?];
    let result = operands[2].ty.decayed().target().and_then(Type::integer).filter(|&integer| integer != BOOL);
    if result.and(operands[0].ty.integer()).and(operands[1].ty.integer()).is_none() {
        return unsupported("an overflow built-in on types other than integers of up to 64 bits");
    }
    context.side_effects += 1;
    Ok(context.node(BOOL.into(), ExprKind::Overflowing(operator, Box::new(operands))))
}

/// gcc looks at how a variable or a member is declared.
fn alignment_of(context: &mut Context, syntax: &Node<Expression>) -> Result<Expr> {
    let operand = for_its_type(context, syntax)?;
    let declared = match (context.scopes.look_up(identifier(syntax).unwrap_or_default())?, &operand.kind) {
        (Some(Entity::Local(local)), _) => local.alignment,
        (Some(Entity::Global(id, _)), _) => context.definitions.global(id).variable.alignment,
        (_, ExprKind::Member(..)) => field_of(context.records(), &operand).map(|field| field.alignment),
        (_, ExprKind::Dereference(pointer)) if matches!(pointer.kind, ExprKind::Local(_) | ExprKind::Global(_)) => None,
        _ => return unsupported("`__alignof__` of this expression"),
    };
    let alignment = declared.map_or_else(|| context.records().alignment(&operand.ty), Ok)?;
    Ok(context.constant(alignment, SIZE))
}

/// The model is elaborated anew for the type that the first argument points to.
fn atomic(context: &mut Context, name: &str, syntax: &[Node<Expression>]) -> Result<Expr> {
    let arguments = syntax.iter().map(|argument| expression(context, argument)).collect::<Result<Vec<_>>>()?;
    let target = arguments.first().and_then(|first| first.ty.decayed().target().map(Type::unqualified));
    let Some(target) = target.filter(|target| target.integer().is_some() || target.is_pointer()) else {
        return unsupported("an atomic operation on what is neither an integer of up to 64 bits nor a pointer");
    };
    let id = functions::instantiate(context, name, target)?;
    let ty = context.definitions.function(id).ty.clone();
    calls::build(context, name, Callee::Named(id), &ty, arguments)
}

/// The arguments come from a hidden parameter, which the first `va_start` of a function declares.
fn start_arguments(context: &mut Context, list: &Node<Expression>) -> Result<Expr> {
    let list = expression(context, list)?;
    let Some(Entity::Type(slot)) = context.in_library("__argument") else { return invalid("`va_start` has no model") };
    let fresh = context.new_local("...", slot.pointer());
    let Some(function) = context.function.as_mut().filter(|function| function.is_variadic) else {
        return invalid("`va_start` is used in a function that is not variadic");
    };
    let rest = function.rest.get_or_insert(fresh).clone();
    let rest = context.node(rest.ty, ExprKind::Local(rest.id));
    calls::of_library(context, "va_start", vec![list, rest])
}

pub fn next_argument(context: &mut Context, syntax: &VaArgExpression) -> Result<Expr> {
    let list = expression(context, &syntax.va_list)?;
    let (ty, _) = context.collecting_steps(|context| declarators::type_name(context, &syntax.type_name))?;
    let model = match ty.kind {
        Kind::Integer(_) => "__next_integer",
        Kind::Pointer(_) if !ty.is_variably_modified() => "__next_pointer",
        Kind::Float(Float::Single | Float::Double) => "__next_double",
        _ => return unsupported("a variadic argument of this type"),
    };
    let size = context.constant(context.records().size(&ty)?, INT);
    let value = calls::of_library(context, model, vec![list, size])?;
    require_convertible(context, &value.ty, &ty)?;
    Ok(context.node(ty.unqualified(), ExprKind::Convert(Box::new(value))))
}
