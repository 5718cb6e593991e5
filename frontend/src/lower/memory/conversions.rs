//! Casts, conversions as if by assignment, and truth.

use super::{Machine, addresses};
use crate::floats::FloatOperation;
use crate::lower::format1::Flaw;
use crate::lower::values::wide::Wide;
use crate::lower::values::{Int, Operand, Place, Pointer};
use crate::map::{Caveat, Havoc};
use crate::refusal::{Result, invalid};
use crate::target::{BOOL, SIZE};
use crate::typed::{Kind, Type};
use goatherd_format::TermId;

pub fn truth(machine: &mut Machine, value: &Operand) -> Result<TermId> {
    let terms = machine.terms;
    match value.ty.kind {
        Kind::Pointer(_) | Kind::Wide { .. } => {
            Ok(terms.any(&Vec::from_iter(value.words.iter().map(|&word| terms.differ(word, 0)))))
        }
        Kind::Float(_) => convert(machine, value.clone(), &BOOL.into()).map(|truth| terms.less(0, truth.words[0])),
        _ => Ok(terms.differ(value.number(terms)?.term, 0)),
    }
}

pub fn as_wide(value: &Operand) -> Option<Wide> {
    let Kind::Wide { signed } = value.ty.kind else { return None };
    Some(Wide { low: value.words[0], high: value.words[1], signed })
}

/// The result of an operation on floats. It is arbitrary unless the operands are constant.
pub fn compute_float(
    machine: &mut Machine,
    operation: FloatOperation,
    operands: &[TermId],
    ty: &Type,
) -> Result<Operand> {
    let constants: Option<Vec<i128>> = operands.iter().map(|&operand| machine.terms.as_constant(operand)).collect();
    if let Some(result) = constants.and_then(|constants| operation.apply(&constants)) {
        return Ok(Operand::new(ty.unqualified(), Place::Value, vec![machine.terms.constant(result)]));
    }
    machine.code.note_caveat(Caveat::Floats);
    machine.any_value(ty, &Havoc::Float(operation, operands.to_vec()))
}

pub fn convert(machine: &mut Machine, value: Operand, to: &Type) -> Result<Operand> {
    let terms = machine.terms;
    let words = match (&value.ty.kind, &to.kind) {
        (_, Kind::Void) => Vec::new(),
        (Kind::Integer(_), &Kind::Integer(to)) => {
            return Ok(Operand::integer(value.number(terms)?.wrap(terms, to), to));
        }
        (Kind::Pointer(from), Kind::Pointer(target)) => {
            note_conversion(machine, &value, from.innermost(), target.innermost());
            let fresh = if target.is_void() { value.fresh } else { 0..0 };
            return Ok(Operand { fresh, ..Operand::new(to.unqualified(), Place::Value, value.words) });
        }
        (Kind::Record(_), Kind::Record(_)) if machine.records.are_alike(&value.ty, to) => {
            return Ok(Operand { ty: to.unqualified(), ..value });
        }
        (Kind::Pointer(_) | Kind::Wide { .. }, Kind::Integer(BOOL)) => vec![terms.ite(truth(machine, &value)?, 1, 0)],
        (Kind::Pointer(_), &Kind::Integer(to)) => vec![addresses::to_integer(machine, value.pointer(), to).term],
        (Kind::Integer(_), Kind::Pointer(_)) => addresses::to_pointer(machine, value.number(terms)?).words(),
        (Kind::Integer(_), &Kind::Wide { signed }) => Wide::from_integer(terms, value.number(terms)?, signed).words(),
        (Kind::Wide { .. }, Kind::Integer(_) | Kind::Pointer(_)) => {
            return convert(machine, Operand::integer(Int::of(value.words[0], SIZE), SIZE), to);
        }
        (Kind::Wide { .. }, Kind::Wide { .. }) => value.words,
        (Kind::Float(from), Kind::Float(to)) if from == to => value.words,
        (Kind::Float(_), _) | (_, Kind::Float(_)) if value.ty.is_arithmetic() && to.is_arithmetic() => {
            return convert_float(machine, &value, to);
        }
        (Kind::Pointer(_), Kind::Wide { .. }) => {
            return crate::refusal::unsupported("a cast of a pointer to `__int128`");
        }
        _ => return invalid(format!("a value does not convert to `{}`", machine.records.spelling(to))),
    };
    Ok(Operand::new(to.unqualified(), Place::Value, words))
}

fn convert_float(machine: &mut Machine, value: &Operand, to: &Type) -> Result<Operand> {
    let operation = match (&value.ty.kind, &to.kind) {
        // Zero has no bit set in any type.
        (Kind::Integer(_), _) if value.words == [TermId::ZERO] => {
            let words = (machine.records.size(to)? + SIZE.bytes() - 1) / SIZE.bytes();
            return Ok(Operand::new(to.unqualified(), Place::Value, vec![TermId::ZERO; words as usize]));
        }
        (Kind::Integer(_), &Kind::Float(to)) => FloatOperation::FromInteger(to),
        (&Kind::Float(from), &Kind::Integer(to)) => FloatOperation::ToInteger(from, to),
        (&Kind::Float(from), &Kind::Float(to)) => FloatOperation::Convert(from, to),
        _ => {
            machine.code.note_caveat(Caveat::Floats);
            return machine.any_value(to, &Havoc::Approximation);
        }
    };
    compute_float(machine, operation, &value.words, to)
}

/// Chooses layouts for new blocks, and decides whether misfits are modelled. Either choice is sound.
fn note_conversion(machine: &mut Machine, pointer: &Operand, from: &Type, to: &Type) {
    let records = machine.records;
    if records.is_opaque(to) || records.are_alike(from, to) || pointer.pointer() == Pointer::NULL {
        return;
    }
    if from.integer().and(to.integer()).is_some() {
        note_pun(machine, from, to);
        note_pun(machine, to, from);
    }
    if from.integer().zip(to.integer()).is_some_and(|(from, to)| from.bytes() == to.bytes()) {
        return;
    }
    if pointer.fresh.is_empty() && !machine.mode.in_library && machine.code.is_reachable() {
        machine.survey.reinterprets = true;
        machine.survey.reads_addresses |=
            to.is_integral() && (from.is_void() || records.holds(from, &Type::is_pointer));
    }
    for site in pointer.fresh.clone() {
        let layout = machine.layout(to).ok();
        machine.objects.sites[site].layout = machine.objects.sites[site].layout.or(layout);
    }
}

/// Notes that bytes of one type are put in another.
pub fn note_pun(machine: &mut Machine, to: &Type, from: &Type) {
    let is_boolean = |ty: &Type| ty.integer() == Some(BOOL);
    if machine.rules.is_format_1 && from.is_integral() && !is_boolean(from) && machine.records.holds(to, &is_boolean) {
        machine.code.note_flaw(Flaw::PunsBoolean);
    }
}
