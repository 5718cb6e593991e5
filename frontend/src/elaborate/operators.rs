//! The types of operators, and of their operands after conversion.

use super::compatibility::{require_settled, unqualified_composite};
use super::constants::is_null_pointer;
use super::context::Context;
use super::conversions::{common, promoted, require_convertible};
use super::expressions::{expression, field_of, identifier, require_size, scalar};
use crate::refusal::{Result, invalid, unsupported};
use crate::source::markers;
use crate::target::{INT, Integer, LONG};
use crate::typed::{Expr, ExprKind, Kind, Length, Operation, Operator, Records, Type, Unary};
use lang_c::ast::{
    BinaryOperator, BinaryOperatorExpression, ConditionalExpression, UnaryOperator, UnaryOperatorExpression,
};

const UNSUITED: &str = "the operands do not suit this operator";

pub fn unary(context: &mut Context, syntax: &UnaryOperatorExpression) -> Result<Expr> {
    let operand = expression(context, &syntax.operand)?;
    let unary = match syntax.operator.node {
        UnaryOperator::PostIncrement => return increment(context, operand, Operator::Add, true),
        UnaryOperator::PostDecrement => return increment(context, operand, Operator::Subtract, true),
        UnaryOperator::PreIncrement => return increment(context, operand, Operator::Add, false),
        UnaryOperator::PreDecrement => return increment(context, operand, Operator::Subtract, false),
        UnaryOperator::Address => return address(context, operand),
        UnaryOperator::Indirection => return dereference(context, operand),
        UnaryOperator::Negate if operand.ty.decayed().is_scalar() => {
            return Ok(context.node(INT.into(), ExprKind::Not(Box::new(operand))));
        }
        UnaryOperator::Plus if operand.ty.is_arithmetic() => Unary::Plus,
        UnaryOperator::Minus if operand.ty.is_arithmetic() => Unary::Minus,
        UnaryOperator::Complement if operand.ty.is_integral() => Unary::Complement,
        _ => return invalid(UNSUITED),
    };
    Ok(context.node(promoted(&operand.ty), ExprKind::Unary(unary, Box::new(operand))))
}

fn address(context: &mut Context, mut place: Expr) -> Result<Expr> {
    if field_of(context.records(), &place).is_some_and(|field| field.bits.is_some()) {
        return invalid("a bit-field has no address");
    } else if let ExprKind::Dereference(pointer) = &mut place.kind {
        move_greatest_index(pointer, 1);
    }
    Ok(context.node(place.ty.clone().pointer(), ExprKind::Address(Box::new(place))))
}

pub fn dereference(context: &mut Context, mut pointer: Expr) -> Result<Expr> {
    let Some(target) = pointer.ty.decayed().target().cloned() else { return invalid("a pointer is needed here") };
    move_greatest_index(&mut pointer, -1);
    Ok(context.node(target, ExprKind::Dereference(Box::new(pointer))))
}

/// A pointer may be one past the end of an array, but an element may not.
fn move_greatest_index(pointer: &mut Expr, by: i128) {
    if let ExprKind::Binary(operation, ..) = &mut pointer.kind {
        operation.greatest_index = operation.greatest_index.map(|greatest| greatest + by);
    }
}

/// The length of an array that is a member, or a row of one, unless it ends the outermost struct.
fn member_array_length(records: &Records, array: &Expr) -> Option<i128> {
    let Kind::Array(_, Length::Fixed(length)) = array.ty.kind else { return None };
    let is_bounded = match &array.kind {
        ExprKind::Member(..) => !is_last(records, array),
        _ => indexed_array(array).is_some_and(is_in_member),
    };
    is_bounded.then_some(length)
}

/// For `a[i]` or `*a`, where `a` is an array.
fn indexed_array(element: &Expr) -> Option<&Expr> {
    let ExprKind::Dereference(pointer) = &element.kind else { return None };
    let ExprKind::Binary(_, left, right) = &pointer.kind else { return Some(&**pointer).filter(|it| it.ty.is_array()) };
    [&**left, &**right].into_iter().find(|operand| operand.ty.is_array())
}

fn is_in_member(place: &Expr) -> bool {
    matches!(place.kind, ExprKind::Member(..)) || indexed_array(place).is_some_and(is_in_member)
}

fn is_last(records: &Records, place: &Expr) -> bool {
    let ExprKind::Member(whole, index) = &place.kind else { return !is_in_member(place) };
    let ends_record = records.inner_body(&whole.ty).is_some_and(|body| index + 1 == body.fields.len());
    (ends_record || records.is_union(&whole.ty)) && is_last(records, whole)
}

fn increment(context: &mut Context, target: Expr, operator: Operator, is_postfix: bool) -> Result<Expr> {
    let operation = Box::new(compound_operation(context, operator, &target, &INT.into())?);
    Ok(context.node(target.ty.unqualified(), ExprKind::Increment { target: Box::new(target), operation, is_postfix }))
}

/// The operator, and whether its result is assigned. `None` for those that have nodes of their own.
fn operator_of(syntax: &BinaryOperator) -> Option<(Operator, bool)> {
    use BinaryOperator as Syntax;
    let assigning = [
        (Syntax::Plus, Syntax::AssignPlus, Operator::Add),
        (Syntax::Minus, Syntax::AssignMinus, Operator::Subtract),
        (Syntax::Multiply, Syntax::AssignMultiply, Operator::Multiply),
        (Syntax::Divide, Syntax::AssignDivide, Operator::Divide),
        (Syntax::Modulo, Syntax::AssignModulo, Operator::Remainder),
        (Syntax::BitwiseAnd, Syntax::AssignBitwiseAnd, Operator::And),
        (Syntax::BitwiseOr, Syntax::AssignBitwiseOr, Operator::Or),
        (Syntax::BitwiseXor, Syntax::AssignBitwiseXor, Operator::Xor),
        (Syntax::ShiftLeft, Syntax::AssignShiftLeft, Operator::ShiftLeft),
        (Syntax::ShiftRight, Syntax::AssignShiftRight, Operator::ShiftRight),
    ];
    let operator = match syntax {
        Syntax::Index => Operator::Add,
        Syntax::Less => Operator::Less,
        Syntax::LessOrEqual => Operator::LessOrEqual,
        Syntax::Greater => Operator::Greater,
        Syntax::GreaterOrEqual => Operator::GreaterOrEqual,
        Syntax::Equals => Operator::Equal,
        Syntax::NotEquals => Operator::NotEqual,
        _ => {
            let (_, compound, operator) =
                assigning.into_iter().find(|(plain, compound, _)| syntax == plain || syntax == compound)?;
            return Some((operator, *syntax == compound));
        }
    };
    Some((operator, false))
}

pub fn binary(context: &mut Context, syntax: &BinaryOperatorExpression) -> Result<Expr> {
    let kind = &syntax.operator.node;
    if matches!(kind, BinaryOperator::LogicalAnd | BinaryOperator::LogicalOr) {
        let (left, right) = (Box::new(scalar(context, &syntax.lhs)?), Box::new(scalar(context, &syntax.rhs)?));
        return Ok(
            context.node(INT.into(), ExprKind::Logical { is_and: *kind == BinaryOperator::LogicalAnd, left, right })
        );
    }
    let (left, right) = (Box::new(expression(context, &syntax.lhs)?), Box::new(expression(context, &syntax.rhs)?));
    let operation = match operator_of(kind) {
        Some((operator, false)) => {
            let mut operation = operation(context, operator, &left.ty, &right.ty)?;
            if operation.result.is_pointer() {
                operation.greatest_index =
                    [&left, &right].into_iter().find_map(|it| member_array_length(context.records(), it));
            }
            let result = context.node(operation.result.clone(), ExprKind::Binary(Box::new(operation), left, right));
            return if *kind == BinaryOperator::Index { dereference(context, result) } else { Ok(result) };
        }
        Some((operator, true)) => Some(Box::new(compound_operation(context, operator, &left, &right.ty)?)),
        None => require_assignable(context, &left, &right.ty).map(|()| None)?,
    };
    Ok(context.node(left.ty.unqualified(), ExprKind::Assign { target: left, operation, value: right }))
}

fn require_assignable(context: &mut Context, target: &Expr, value: &Type) -> Result<()> {
    context.side_effects += 1;
    if target.ty.is_const {
        return invalid("a constant is assigned");
    } else if target.ty.is_void() {
        return invalid("this cannot be assigned");
    }
    require_convertible(context, value, &target.ty)
}

fn compound_operation(context: &mut Context, operator: Operator, target: &Expr, value: &Type) -> Result<Operation> {
    let mut operation = operation(context, operator, &target.ty, value)?;
    require_assignable(context, target, &operation.result)?;
    // Atomic sums wrap.
    if let (true, Operator::Add | Operator::Subtract, Some(integer)) =
        (target.ty.is_atomic, operator, operation.left.integer())
    {
        let unsigned = Type::from(Integer { signed: false, ..integer });
        operation = Operation { left: unsigned.clone(), right: unsigned.clone(), result: unsigned, ..operation };
    }
    Ok(operation)
}

fn operation(context: &Context, operator: Operator, left: &Type, right: &Type) -> Result<Operation> {
    let (left, right) = (left.decayed(), right.decayed());
    let is_ordinary = matches!(operator, Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Divide);
    let suits = |ty: &Type| ty.is_integral() || (ty.is_float() && (is_ordinary || operator.is_comparison()));
    let (left, right, result) = if !suits(&left) || !suits(&right) {
        on_pointers(context, operator, left, right)?
    } else if operator.is_shift() {
        (promoted(&left), promoted(&right), promoted(&left))
    } else {
        let both = common(&left, &right);
        (both.clone(), both.clone(), if operator.is_comparison() { INT.into() } else { both })
    };
    Ok(Operation { operator, left, right, result, greatest_index: None })
}

/// The types of the operands and of the result.
fn on_pointers(context: &Context, operator: Operator, left: Type, right: Type) -> Result<(Type, Type, Type)> {
    let Some(pointer) = [&left, &right].into_iter().find(|ty| ty.is_pointer()).cloned() else {
        return invalid(UNSUITED);
    };
    if [&left, &right].iter().any(|ty| matches!(ty.kind, Kind::Wide { .. })) {
        return unsupported("an `__int128` beside a pointer");
    } else if [&left, &right].iter().any(|ty| !ty.is_pointer() && !ty.is_integral()) {
        return invalid(UNSUITED);
    } else if operator.is_comparison() {
        return Ok((pointer.clone(), pointer, INT.into()));
    }
    pointer.target().map_or(Ok(()), |target| require_size(context, target))?;
    match (operator, left.is_pointer(), right.is_pointer()) {
        (Operator::Add | Operator::Subtract, true, false) | (Operator::Add, false, true) => Ok((left, right, pointer)),
        (Operator::Subtract, true, true) => Ok((left, right, LONG.into())),
        _ => invalid(UNSUITED),
    }
}

pub fn conditional(context: &mut Context, syntax: &ConditionalExpression) -> Result<Expr> {
    let condition = Box::new(scalar(context, &syntax.condition)?);
    let is_omitted = identifier(&syntax.then_expression) == Some(markers::OMITTED);
    let then = if is_omitted { None } else { Some(Box::new(expression(context, &syntax.then_expression)?)) };
    let otherwise = Box::new(expression(context, &syntax.else_expression)?);
    let (common, ty) = conditional_types(context, then.as_ref().unwrap_or(&condition), &otherwise)?;
    Ok(context.node(ty, ExprKind::Conditional { condition, then, otherwise, common }))
}

/// The type that both arms are converted to, and that of the result. They differ only in what a pointer points to.
fn conditional_types(context: &Context, first: &Expr, second: &Expr) -> Result<(Type, Type)> {
    let (own, other) = (first.ty.decayed(), second.ty.decayed());
    if (own.is_variably_modified() || other.is_variably_modified()) && own != other {
        // The type would take a length from the arm that may be skipped.
        return unsupported("`?:` between different pointers to VLAs");
    }
    let is_null = |arm| is_null_pointer(context.records(), arm);
    let ty = match (own.target(), other.target()) {
        _ if own.is_void() || other.is_void() => Type::void(),
        _ if own.is_arithmetic() && other.is_arithmetic() => common(&own, &other),
        (Some(_), None) => own.clone(),
        (None, Some(_)) => other.clone(),
        (Some(_), Some(_)) if is_null(first)? => other.clone(),
        (Some(_), Some(_)) if is_null(second)? => own.clone(),
        (Some(target), Some(other_target)) => {
            require_settled(&own, &other)?;
            // gcc gives plain `void *` for pointers that do not go together.
            let has_void = target.is_void() || other_target.is_void();
            let qualified_void = || Type::void().qualified_as(target).qualified_as(other_target);
            let merged = if has_void { Some(qualified_void()) } else { unqualified_composite(target, other_target) };
            let of_arms = if other_target.is_void() { other.clone() } else { own.clone() };
            return Ok((of_arms, merged.unwrap_or(Type::void()).pointer()));
        }
        (None, None) => own.clone(),
    };
    require_convertible(context, &own, &ty)?;
    require_convertible(context, &other, &ty)?;
    Ok((ty.clone(), ty))
}
