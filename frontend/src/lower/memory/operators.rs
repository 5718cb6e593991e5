//! Operators on values of any type.

use super::Machine;
use super::cells::in_bounds;
use super::conversions::{as_wide, compute_float, convert};
use crate::floats::FloatOperation;
use crate::lower::code::Algebra;
use crate::lower::values::integers::{self, exact_product, settle};
use crate::lower::values::wide::{self, Wide};
use crate::lower::values::{Int, Operand, Place, UNBOUNDED, bits};
use crate::map::Failure;
use crate::memory::SPAN;
use crate::refusal::{Result, invalid};
use crate::target::{BOOL, INT, Integer, LONG};
use crate::typed::{Kind, Operation, Operator, Type, Unary};
use goatherd_format::TermId;

pub fn unary(machine: &mut Machine, unary: Unary, value: Operand, ty: &Type) -> Result<Operand> {
    let (operator, left) = match (unary, &ty.kind) {
        (Unary::Plus, Kind::Float(_)) => return Ok(value),
        (_, &Kind::Float(float)) => return compute_float(machine, FloatOperation::Negate(float), &value.words, ty),
        (Unary::Plus, _) => (Operator::Add, 0),
        (Unary::Minus, _) => (Operator::Subtract, 0),
        // `~x` is `-1 - x`, which never overflows.
        (Unary::Complement, _) => (Operator::Subtract, -1),
    };
    let operation =
        Operation { operator, left: ty.clone(), right: ty.clone(), result: ty.clone(), greatest_index: None };
    binary(machine, &operation, Operand::literal(machine.terms, left, INT), value)
}

pub fn binary(machine: &mut Machine, operation: &Operation, left: Operand, right: Operand) -> Result<Operand> {
    let mut operand =
        |value: Operand, ty: &Type| if value.ty.is_pointer() { Ok(value) } else { convert(machine, value, ty) };
    let (left, right) = (operand(left, &operation.left)?, operand(right, &operation.right)?);
    let (terms, operator) = (machine.terms, operation.operator);
    match (&left.ty.kind, &right.ty.kind) {
        (Kind::Pointer(_), Kind::Pointer(_)) => on_two_pointers(machine, operation, &left, &right),
        (Kind::Pointer(_), _) => displace(machine, operation, &left, right.number(terms)?),
        (_, Kind::Pointer(_)) => displace(machine, operation, &right, left.number(terms)?),
        (&Kind::Float(float), _) => {
            let ty = if operator.is_comparison() { BOOL.into() } else { operation.result.clone() };
            let operands = [left.words, right.words].concat();
            compute_float(machine, FloatOperation::Binary(operator, float), &operands, &ty)
                .and_then(|it| convert(machine, it, &operation.result))
        }
        (&Kind::Integer(integer), _) => {
            on_integers(machine, operator, left.number(terms)?, amount(terms, &right)?, integer)
        }
        _ => on_wide(machine, operator, &left, &right),
    }
}

/// The right operand as an integer. An `__int128` can only be the amount of a shift, so -1 serves if it is huge.
fn amount(terms: &Algebra, value: &Operand) -> Result<Int> {
    match as_wide(value) {
        Some(Wide { low, high, .. }) => Ok(Int::new(terms, terms.ite(terms.equal(high, 0), low, -1), UNBOUNDED)),
        None => value.number(terms),
    }
}

/// The truth of a comparison, given that of `<` in both directions. `None` for any other operator.
fn comparison(
    terms: &Algebra,
    operator: Operator,
    less: impl Fn() -> TermId,
    greater: impl Fn() -> TermId,
) -> Option<TermId> {
    Some(match operator {
        Operator::Less => less(),
        Operator::Greater => greater(),
        Operator::LessOrEqual => terms.not(greater()),
        Operator::GreaterOrEqual => terms.not(less()),
        Operator::Equal => terms.not(terms.any(&[less(), greater()])),
        Operator::NotEqual => terms.any(&[less(), greater()]),
        _ => return None,
    })
}

fn compare(terms: &Algebra, operator: Operator, left: TermId, right: TermId) -> Option<Operand> {
    let holds = comparison(terms, operator, || terms.less(left, right), || terms.less(right, left))?;
    Some(Operand::truth_value(terms, holds))
}

fn on_integers(machine: &mut Machine, operator: Operator, left: Int, right: Int, integer: Integer) -> Result<Operand> {
    let (terms, code) = (machine.terms, &mut machine.code);
    if let Some(truth) = compare(terms, operator, left.term, right.term) {
        return Ok(truth);
    }
    let exact = match operator {
        Operator::Add => left.plus(terms, right),
        Operator::Subtract => left.minus(terms, right),
        Operator::Multiply => integers::product(code, left, right, integer),
        Operator::Divide => integers::division(code, left, right, integer).quotient,
        Operator::Remainder => integers::division(code, left, right, integer).remainder,
        Operator::ShiftLeft | Operator::ShiftRight => bits::shift(code, operator, left, right, integer),
        _ => bits::bitwise(code, operator, left, right, integer),
    };
    Ok(Operand::integer(settle(code, exact, integer), integer))
}

fn on_wide(machine: &mut Machine, operator: Operator, left: &Operand, right: &Operand) -> Result<Operand> {
    let terms = machine.terms;
    let result = match (as_wide(left), as_wide(right)) {
        (Some(value), _) if operator.is_shift() => {
            wide::shift(&mut machine.code, operator, value, amount(terms, right)?)?
        }
        (Some(own), Some(other)) => {
            if let Some(holds) = comparison(terms, operator, || own.is_less(terms, other), || other.is_less(terms, own))
            {
                return Ok(Operand::truth_value(terms, holds));
            }
            wide::arithmetic(&mut machine.code, operator, own, other)
        }
        _ => return invalid("the operands do not suit this operator"),
    };
    Ok(Operand::new(left.ty.clone(), Place::Value, result.words()))
}

fn on_two_pointers(machine: &mut Machine, operation: &Operation, left: &Operand, right: &Operand) -> Result<Operand> {
    let (terms, first, second) = (machine.terms, left.pointer(), right.pointer());
    if let Operator::Equal | Operator::NotEqual = operation.operator {
        let same = first.equals(terms, second);
        return Ok(Operand::truth_value(
            terms,
            if operation.operator == Operator::Equal { same } else { terms.not(same) },
        ));
    }
    machine.code.check(terms.equal(first.object, second.object), Failure::UnrelatedPointers);
    if let Some(truth) = compare(terms, operation.operator, first.offset, second.offset) {
        return Ok(truth);
    }
    let size = machine.size_term(operation.left.target().unwrap_or(&Type::void()))?;
    let bytes = Int::new(terms, terms.subtract(first.offset, second.offset), UNBOUNDED);
    // Under `--overflow` both lie within the object, so the distance fits.
    let bytes = if machine.rules.overflow { bytes } else { settle(&mut machine.code, bytes, LONG) };
    Ok(Operand::integer(Int::new(terms, terms.divide(bytes.term, size), LONG.range()), LONG))
}

/// The pointer moved by `count` elements.
fn displace(machine: &mut Machine, operation: &Operation, pointer: &Operand, count: Int) -> Result<Operand> {
    let terms = machine.terms;
    let target = operation.result.target().cloned().unwrap_or_default();
    let count = if operation.operator == Operator::Subtract { terms.subtract(0, count.term) } else { count.term };
    if let Some(greatest) = operation.greatest_index.filter(|_| machine.rules.strict) {
        machine.code.check(terms.within(count, (0, greatest)), Failure::MemberIndex);
    }
    let size = machine.size_term(&target)?;
    // The sign stays outside a product with the size of a VLA.
    let bytes = match operation.operator {
        Operator::Subtract => terms.subtract(0, terms.multiply(terms.subtract(0, count), size)),
        _ => terms.multiply(count, size),
    };
    let moved = pointer.pointer().plus(terms, bytes);
    if machine.rules.overflow {
        let is_object = terms.all(&[terms.differ(moved.object, 0), terms.less(-SPAN, moved.object)]);
        let stays = terms.all(&[is_object, in_bounds(machine, moved, TermId::ZERO)]);
        machine.code.check(terms.any(&[terms.equal(bytes, 0), stays]), Failure::PointerOverflow);
    }
    Ok(Operand::pointing(target, moved))
}

/// For the overflow built-ins: the result without any wrapping, in a term that no store changes.
pub fn exact(machine: &mut Machine, operator: Operator, left: Int, right: Int) -> Int {
    let (terms, code) = (machine.terms, &mut machine.code);
    let (mut left, right) =
        (Int { term: code.snapshot(left.term), ..left }, Int { term: code.snapshot(right.term), ..right });
    match operator {
        Operator::Add => left.plus(terms, right),
        Operator::Subtract => left.minus(terms, right),
        _ => {
            // Two constants may have a product that is too large to be one.
            if terms
                .as_constant(left.term)
                .zip(terms.as_constant(right.term))
                .is_some_and(|(own, other)| own.checked_mul(other).is_none())
            {
                left = Int { term: code.in_variable(left.term), range: (0, left.range.1) };
                return Int { term: terms.multiply(left.term, right.term), range: UNBOUNDED };
            }
            exact_product(code, left, right)
        }
    }
}
