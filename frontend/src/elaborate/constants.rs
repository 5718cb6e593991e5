//! The values of constant expressions, where a type or a label needs them. Lowering computes all others.

use super::context::Context;
use super::expressions;
use crate::floats::FloatOperation;
use crate::refusal::{Result, invalid, unsupported};
use crate::target::{Integer, SIZE};
use crate::typed::{Expr, ExprKind, Kind, Operation, Operator, Records, Step, Type, Unary};
use lang_c::ast::Expression;
use lang_c::span::Node;
use std::sync::Arc;

pub fn required(context: &mut Context, syntax: &Node<Expression>) -> Result<i128> {
    Ok(required_with_type(context, syntax)?.0)
}

pub fn required_with_type(context: &mut Context, syntax: &Node<Expression>) -> Result<(i128, Integer)> {
    let expr = Arc::new(expressions::integer(context, syntax)?);
    context.steps.push(Step::Unevaluated(vec![Step::Value(expr.clone())]));
    match (integer(context.records(), &expr), expr.ty.integer()) {
        (Some(value), Some(ty)) => Ok((value, ty)),
        (_, None) => unsupported("an `__int128` in this place"),
        (None, _) => invalid("an integer constant is needed here"),
    }
}

/// `None` if it is not constant, is undefined, or is an `unsigned __int128` with its top bit set.
pub fn integer(records: &Records, expr: &Expr) -> Option<i128> {
    value(records, expr).filter(|_| expr.ty.is_integral())
}

/// An integer constant expression that is 0, perhaps cast to `void *`.
pub fn is_null_pointer(records: &Records, expr: &Expr) -> Result<bool> {
    match &expr.kind {
        ExprKind::Prepared(_, inner) if expr.ty.is_pointer() => is_null_pointer(records, inner),
        ExprKind::Convert(inner) if expr.ty.target() == Some(&Type::void()) => {
            if inner.ty.is_integral() {
                is_null_pointer(records, inner)
            } else {
                Ok(false)
            }
        }
        _ if is_strictly_constant(expr, &|_| false) => Ok(integer(records, expr) == Some(0)),
        _ if is_doubtfully_constant(records, expr) => {
            unsupported("an arm of `?:` that gcc may or may not take for a null pointer constant")
        }
        _ => Ok(false),
    }
}

/// It is no integer constant expression by the standard, but gcc may take it for one, or it has a value all the same.
pub fn is_doubtfully_constant(records: &Records, expr: &Expr) -> bool {
    // gcc folds some calls, and operations on floats.
    let may_fold =
        |part: &Expr| matches!(part.kind, ExprKind::Call(_) | ExprKind::MaybeConstant { .. }) || part.ty.is_float();
    let is_near = integer(records, expr).is_some() || is_strictly_constant(expr, &may_fold);
    expr.ty.is_integral() && is_near && !is_strictly_constant(expr, &|_| false)
}

/// Whether even the operands that are skipped are those that C allows in an integer constant expression, or are excused.
fn is_strictly_constant(expr: &Expr, is_excused: &impl Fn(&Expr) -> bool) -> bool {
    if is_excused(expr) {
        return true;
    }
    let operands = match &expr.kind {
        ExprKind::Constant(_) | ExprKind::Size(_) | ExprKind::Offset(..) => Vec::new(),
        ExprKind::Convert(inner) if matches!(inner.kind, ExprKind::Constant(_)) => Vec::new(),
        ExprKind::Convert(inner) | ExprKind::Prepared(_, inner) | ExprKind::Unary(_, inner) | ExprKind::Not(inner) => {
            vec![inner]
        }
        ExprKind::Binary(_, left, right) | ExprKind::Logical { left, right, .. } => vec![left, right],
        ExprKind::Conditional { condition, then, otherwise, .. } => then.iter().chain([condition, otherwise]).collect(),
        _ => return false,
    };
    expr.ty.is_integral() && operands.into_iter().all(|operand| is_strictly_constant(operand, is_excused))
}

/// An integer, the bits of a float, or how far a pointer lies from NULL, as in the old way to write `offsetof`.
pub fn value(records: &Records, expr: &Expr) -> Option<i128> {
    if expr.ty.is_array() {
        return address(records, expr);
    }
    let converted = |operand: &Expr, to: &Type| convert(value(records, operand)?, &operand.ty, to);
    match &expr.kind {
        ExprKind::Constant(value) => Some(*value),
        // Where a constant is needed, gcc does not wait for the optimiser.
        ExprKind::MaybeConstant { is_of_variable: true } => Some(0),
        ExprKind::Size(ty) => records.size(ty).ok(),
        ExprKind::Offset(start, indices) => {
            let add = |sum: i128, (index, stride): &(Expr, i128)| {
                sum.checked_add(value(records, index)?.checked_mul(*stride)?)
            };
            indices.iter().try_fold(*start, add).map(|sum| SIZE.convert(sum))
        }
        ExprKind::Prepared(steps, inner) if steps.iter().all(|step| matches!(step, Step::Unevaluated(_))) => {
            value(records, inner)
        }
        ExprKind::Address(place) => address(records, place),
        ExprKind::Convert(operand) => converted(operand, &expr.ty),
        ExprKind::Not(operand) => truth(records, operand).map(|holds| (!holds).into()),
        ExprKind::Unary(unary, operand) => match (unary, &expr.ty.kind, converted(operand, &expr.ty)?) {
            (Unary::Plus, _, operand) => Some(operand),
            (Unary::Minus, &Kind::Float(float), operand) => FloatOperation::Negate(float).apply(&[operand]),
            (Unary::Minus, _, operand) => settle(operand.checked_neg()?, &expr.ty),
            (Unary::Complement, _, operand) => settle(!operand, &expr.ty),
        },
        ExprKind::Binary(operation, left, right) => {
            binary(records, operation, converted(left, &operation.left)?, converted(right, &operation.right)?)
        }
        ExprKind::Logical { is_and, left, right } => match truth(records, left)? {
            holds if holds == *is_and => truth(records, right).map(i128::from),
            holds => Some(holds.into()),
        },
        ExprKind::Conditional { condition, then, otherwise, .. } => {
            let arm = if truth(records, condition)? { then.as_ref().unwrap_or(condition) } else { otherwise };
            converted(arm, &expr.ty)
        }
        _ => None,
    }
}

fn address(records: &Records, place: &Expr) -> Option<i128> {
    match &place.kind {
        ExprKind::Dereference(pointer) => value(records, pointer),
        ExprKind::Member(whole, index) => {
            address(records, whole)?.checked_add(records.body(&whole.ty).ok()?.fields[*index].offset)
        }
        _ => None,
    }
}

fn truth(records: &Records, expr: &Expr) -> Option<bool> {
    convert(value(records, expr)?, &expr.ty, &crate::target::BOOL.into()).map(|truth| truth == 1)
}

fn convert(value: i128, from: &Type, to: &Type) -> Option<i128> {
    match (&from.kind, &to.kind) {
        (&Kind::Float(from), &Kind::Float(to)) => FloatOperation::Convert(from, to).apply(&[value]),
        (&Kind::Float(from), &Kind::Integer(to)) => FloatOperation::ToInteger(from, to).apply(&[value]),
        (Kind::Float(_), _) => None,
        (_, &Kind::Float(to)) => FloatOperation::FromInteger(to).apply(&[value]),
        (_, Kind::Integer(to)) => Some(to.convert(value)),
        (_, Kind::Pointer(_)) => Some(SIZE.convert(value)),
        (_, Kind::Wide { .. }) if from.is_integral() => settle(value, to),
        _ => None,
    }
}

/// The result of an operation whose exact value may not fit its type.
fn settle(exact: i128, ty: &Type) -> Option<i128> {
    match ty.kind {
        Kind::Integer(integer) if integer.signed => integer.holds(exact).then_some(exact),
        Kind::Wide { signed } => (signed || exact >= 0).then_some(exact),
        _ => convert(exact, &SIZE.into(), ty),
    }
}

fn binary(records: &Records, operation: &Operation, left: i128, right: i128) -> Option<i128> {
    let Operation { operator, left: ty, result, .. } = operation;
    if let Kind::Float(float) = ty.kind {
        return FloatOperation::Binary(*operator, float).apply(&[left, right]);
    } else if let Some(holds) = operator.compare(left, right) {
        return Some(holds.into());
    }
    let stride = |ty: &Type| ty.target().map_or(Some(1), |target| records.size(target).ok());
    let width = ty.integer().map_or(127, |integer| integer.bits);
    let amount = u32::try_from(right).ok().filter(|&amount| amount < width);
    let exact = match operator {
        Operator::Subtract if operation.right.is_pointer() => left.checked_sub(right)?.checked_div(stride(ty)?)?,
        Operator::Subtract => left.checked_sub(right.checked_mul(stride(ty)?)?)?,
        Operator::Add => left.checked_mul(stride(&operation.right)?)?.checked_add(right.checked_mul(stride(ty)?)?)?,
        // Only the low bits count, and two unsigned words can have a product of 128 bits.
        Operator::Multiply if ty.integer() == Some(SIZE) => left.wrapping_mul(right),
        Operator::Multiply => left.checked_mul(right)?,
        Operator::Divide => left.checked_div(right)?,
        // It traps if the quotient overflows.
        Operator::Remainder => settle(left.checked_div(right)?, ty).map(|_| left % right)?,
        Operator::And => left & right,
        Operator::Or => left | right,
        Operator::Xor => left ^ right,
        // It wraps even for a signed type.
        Operator::ShiftLeft => return convert(left.checked_mul(1 << amount?)?, ty, result),
        _ => left >> amount?,
    };
    settle(exact, result)
}
