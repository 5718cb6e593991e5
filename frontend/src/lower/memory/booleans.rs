//! A `_Bool` whose byte is neither 0 nor 1.
//!
//! The first value of a cell is any integer, and stands for whether it is not 0. So a greater byte counts as bad only
//! once the run has stored one in some `_Bool`, which sets a flag, or if it lies in a cell of another type.

use super::Machine;
use super::fits::{Cell, cell_lies_at};
use crate::lower::format1::Flaw;
use crate::lower::values::{Int, Pointer};
use crate::map::Failure;
use crate::target::{BOOL, BYTE};
use goatherd_format::TermId;

const FLAG: &str = "spoilt_bool";

fn is_spoilt(machine: &mut Machine) -> TermId {
    if !machine.survey.spoils_booleans {
        return TermId::FALSE;
    }
    machine.terms.less(0, machine.terms.symbol(machine.zeroed_extra(FLAG, 0)))
}

fn spoil_if(machine: &mut Machine, condition: TermId) {
    // The first pass knows no layouts, and takes every cell for possible.
    if condition != TermId::FALSE && machine.code.is_reachable() && !machine.survey.layouts.is_empty() {
        machine.survey.spoils_booleans = true;
        let (terms, flag) = (machine.terms, machine.zeroed_extra(FLAG, 0));
        machine.code.assign(flag, terms.ite(condition, 1, terms.symbol(flag)));
    }
}

/// Comes before each store of a byte as a character or as part of a wider value.
pub fn note_store(machine: &mut Machine, at: Pointer, byte: TermId) {
    if !machine.rules.is_format_1 {
        let terms = machine.terms;
        let is_boolean = cell_lies_at(machine, at, Cell::Boolean);
        spoil_if(machine, terms.all(&[is_boolean, terms.not(terms.within(byte, BOOL.range()))]));
    }
}

/// The value of a `_Bool` with this byte. A bad byte fails if it is read alone, and is kept if its struct is read.
pub fn read(machine: &mut Machine, at: Pointer, byte: TermId, is_alone: bool) -> TermId {
    let terms = machine.terms;
    let truth = Int::of(byte, BYTE).wrap(terms, BOOL).term;
    if machine.rules.is_format_1 {
        machine.code.note_flaw(Flaw::ReadsBoolean);
        return truth;
    }
    let is_other_cell = terms.not(cell_lies_at(machine, at, Cell::Boolean));
    let is_bad = terms.all(&[terms.less(1, byte), terms.any(&[is_other_cell, is_spoilt(machine)])]);
    if is_alone {
        machine.code.check(terms.not(is_bad), Failure::Boolean);
        return truth;
    } else if !machine.survey.reinterprets && !machine.survey.spoils_booleans {
        machine.code.check_supported(
            terms.not(is_bad),
            crate::refusal::Construct::Representation,
            super::cells::MISFIT,
        );
        return truth;
    }
    let value = machine.code.snapshot(terms.ite(is_bad, byte, truth));
    spoil_if(machine, terms.less(1, value));
    value
}

/// The value of a `_Bool` that is a member of a struct in variables.
pub fn read_member(machine: &mut Machine, word: TermId) {
    let terms = machine.terms;
    let is_bad = terms.all(&[is_spoilt(machine), terms.less(1, word)]);
    machine.code.check(terms.not(is_bad), Failure::Boolean);
}
