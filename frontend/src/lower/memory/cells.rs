//! Checking accesses, and reading and writing the cells of objects.

use super::fits::{Cell, cell_lies_at, integer_lies_at};
use super::layouts::{Layouts, Word};
use super::objects::Contents;
use super::{Machine, addresses, booleans, bytes};
use crate::lower::code::{Emitter, Resource};
use crate::lower::values::{Int, Operand, Pointer};
use crate::map::{Ending, Failure, Havoc, VariableRole};
use crate::memory::{KIND, POINTER_OBJECT, POINTER_OFFSET, READ_ONLY, WRITABLE, map_of};
use crate::refusal::{Construct, Result};
use crate::target::{BOOL, BYTE, CHAR, Integer};
use goatherd_format::{Node, Symbol, TermId};
use std::collections::BTreeSet;

/// A constant table with more steps than this is not copied into each read at an unknown offset.
const INLINE_STEPS: usize = 64;

pub const MISFIT: &str = "an access that does not fit the type of its object";

pub fn in_bounds(machine: &Machine, at: Pointer, size: TermId) -> TermId {
    let terms = machine.terms;
    terms.within(at.offset, (machine.start_of(at.object), terms.subtract(machine.end_of(at.object), size)))
}

pub fn kind_of(machine: &mut Machine, object: TermId) -> TermId {
    let kind = machine.terms.apply(KIND, &[object]);
    machine.code.note(Resource::Map(KIND, machine.terms.as_constant(object)), false, Some(kind));
    kind
}

/// No byte is accessed if the size is 0.
pub fn check_access(machine: &mut Machine, at: Pointer, size: TermId, write: bool) {
    if machine.mode.is_checked {
        machine.code.effects += 1;
        return;
    }
    let (terms, kind) = (machine.terms, kind_of(machine, at.object));
    let permitted = terms.less_equal(if write { WRITABLE } else { READ_ONLY }, kind);
    let valid = terms.any(&[terms.less_equal(size, 0), terms.all(&[permitted, in_bounds(machine, at, size)])]);
    machine.code.check(valid, Failure::Access { write, object: at.object });
}

fn constant_contents<'m>(machine: &'m Machine, map: Symbol, object: TermId) -> Option<&'m Contents> {
    let contents = machine.objects.contents.get(&(map, machine.terms.as_constant(object)?));
    contents.filter(|contents| contents.is_constant)
}

/// The contents of a constant object are known without asking the map.
pub fn cell(machine: &mut Machine, map: Symbol, at: Pointer) -> TermId {
    let (terms, object) = (machine.terms, machine.terms.as_constant(at.object));
    if let Some(contents) = constant_contents(machine, map, at.object)
        && (contents.steps <= INLINE_STEPS || terms.as_constant(at.offset).is_some() || machine.rules.is_format_1)
    {
        return terms.with(|terms| terms.instantiate(contents.table, &at.words()));
    }
    let value = terms.apply(map, &at.words());
    machine.code.note(Resource::Map(map, object), false, Some(value));
    value
}

/// Changes the cells of `object` for which `condition`, a formula on [`Pointer::any`], holds.
pub fn set_cells(machine: &mut Machine, map: Symbol, object: TermId, condition: TermId, value: TermId) {
    let terms = machine.terms;
    let condition = terms.all(&[terms.equal(Pointer::any(terms).object, object), condition]);
    if condition != TermId::FALSE {
        machine.code.note(Resource::Map(map, terms.as_constant(object)), true, None);
        machine.code.assign(map, terms.update(map, 2, condition, value));
    }
}

pub fn set_cell(machine: &mut Machine, map: Symbol, at: Pointer, value: TermId) {
    set_cells(machine, map, at.object, machine.terms.equal(Pointer::any(machine.terms).offset, at.offset), value);
}

pub fn set_range(machine: &mut Machine, map: Symbol, at: Pointer, size: TermId, value: TermId) {
    let terms = machine.terms;
    let last = terms.subtract(terms.add(at.offset, size), 1);
    set_cells(machine, map, at.object, terms.within(Pointer::any(terms).offset, (at.offset, last)), value);
}

/// The cell of the source that a copy moves to [`Pointer::any`].
pub fn source_cell(machine: &mut Machine, map: Symbol, to: Pointer, from: Pointer) -> TermId {
    let terms = machine.terms;
    cell(machine, map, from.plus(terms, terms.subtract(Pointer::any(terms).offset, to.offset)))
}

/// Copies cells between ranges that hold whole values of one layout. They may overlap. `to` must be steady.
pub fn copy_cells(machine: &mut Machine, to: Pointer, from: Pointer, size: TermId, maps: &BTreeSet<Symbol>) {
    let (from, size) = (steady_pointer(machine, from), steady(machine, size));
    for &map in maps {
        let value = source_cell(machine, map, to, from);
        set_range(machine, map, to, size, value);
    }
}

/// A term that keeps its value when cells change.
pub fn steady(machine: &mut Machine, term: TermId) -> TermId {
    if machine.terms.mentions(term, |symbol| symbol <= POINTER_OFFSET) { machine.code.snapshot(term) } else { term }
}

pub fn steady_pointer(machine: &mut Machine, at: Pointer) -> Pointer {
    Pointer { object: steady(machine, at.object), offset: steady(machine, at.offset) }
}

/// Checks that such a cell lies here, or else gives the condition for that, if the access can be taken apart.
fn fit(machine: &mut Machine, at: Pointer, cell: Cell) -> TermId {
    let fits = cell_lies_at(machine, at, cell);
    let can_misfit = machine.survey.reinterprets || machine.mode.is_bytewise;
    if can_misfit && !(machine.rules.is_format_1 && matches!(cell, Cell::Pointer)) {
        return fits;
    }
    machine.code.check_supported(fits, Construct::Representation, MISFIT);
    TermId::TRUE
}

/// The words of a value that needs no memory. The caller has checked the access.
pub fn read_value(machine: &mut Machine, from: Pointer, layout: usize) -> Result<Vec<TermId>> {
    let mut words = Vec::new();
    for word in machine.layouts.words(layout) {
        let at = from.plus(machine.terms, word.offset);
        match word.role {
            VariableRole::Integer(BOOL) => {
                let byte = read_integer(machine, at, BYTE)?;
                words.push(booleans::read(machine, at, byte, word.path.is_empty()));
            }
            VariableRole::Integer(integer) => words.push(read_integer(machine, at, integer)?),
            VariableRole::Object => words.extend(read_pointer(machine, at)?.words()),
            _ => {}
        }
    }
    Ok(words)
}

pub fn read_integer(machine: &mut Machine, at: Pointer, integer: Integer) -> Result<TermId> {
    let fits = fit(machine, at, Cell::Integer(integer.bytes(), None));
    if fits == TermId::TRUE {
        return Ok(read_cell(machine, at, integer));
    }
    let result = machine.code.temporary();
    machine.split(fits, |machine, fits| {
        let value = if fits { read_cell(machine, at, integer) } else { bytes::read(machine, at, integer)? };
        machine.code.assign(result, value);
        Ok(())
    })?;
    Ok(machine.terms.symbol(result))
}

fn read_pointer(machine: &mut Machine, at: Pointer) -> Result<Pointer> {
    let from_cell = |machine: &mut Machine| Pointer {
        object: cell(machine, POINTER_OBJECT, at),
        offset: cell(machine, POINTER_OFFSET, at),
    };
    let fits = fit(machine, at, Cell::Pointer);
    if fits == TermId::TRUE {
        return Ok(from_cell(machine));
    }
    let halves =
        [VariableRole::Object, VariableRole::Offset].map(|role| machine.code.new_variable(String::new(), role));
    machine.split(fits, |machine, fits| {
        let pointer = if fits || !machine.code.is_reachable() {
            from_cell(machine)
        } else {
            addresses::read_overlaid(machine, at)?
        };
        machine.code.assign_all(&halves, &pointer.words());
        Ok(())
    })?;
    Ok(Pointer { object: machine.terms.symbol(halves[0]), offset: machine.terms.symbol(halves[1]) })
}

/// Whether the cell here, which has the size of `integer`, has the other signedness; and that other type.
fn opposite(machine: &mut Machine, at: Pointer, integer: Integer) -> (TermId, Integer) {
    let opposite = Integer::of_size(integer.bytes(), !integer.signed);
    if integer_lies_at(machine, at, integer.bytes(), Some(integer.signed)) == TermId::FALSE {
        return (TermId::TRUE, opposite);
    }
    (integer_lies_at(machine, at, integer.bytes(), Some(opposite.signed)), opposite)
}

fn read_cell(machine: &mut Machine, at: Pointer, integer: Integer) -> TermId {
    let (terms, cell) = (machine.terms, cell(machine, map_of(integer), at));
    let (differs, opposite) = opposite(machine, at, integer);
    let is_read_from_map = matches!(terms.node(cell), Node::Apply(..));
    let entries = constant_contents(machine, map_of(integer), at.object).and_then(|contents| contents.range);
    if let Some(entries) = entries.filter(|_| is_read_from_map && !machine.rules.is_format_1) {
        // The map says as much, but this spares a proof looking at each entry of the table.
        machine.code.assume(terms.within(cell, entries), Ending::Impossible);
    } else if is_read_from_map {
        // A map starts with any integers, but a real cell holds a value of its type.
        let own = terms.implies(terms.not(differs), terms.within(cell, integer.range()));
        let other = terms.implies(differs, terms.within(cell, opposite.range()));
        machine.code.assume(terms.all(&[own, other]), Ending::Impossible);
    }
    terms.ite(differs, Int::of(cell, opposite).wrap(terms, integer).term, cell)
}

/// Writes a value that needs no memory, and gives terms that still have that value if `keep` is set.
pub fn write_value(
    machine: &mut Machine,
    mut to: Pointer,
    layout: usize,
    mut value: Operand,
    keep: bool,
) -> Result<Operand> {
    let (terms, sees_padding) = (machine.terms, machine.survey.sees_padding());
    if keep || sees_padding || value.words.len() > 1 {
        to = steady_pointer(machine, to);
        value.words.iter_mut().for_each(|word| *word = steady(machine, *word));
    }
    let words = machine.layouts.words(layout);
    for (index, (word, &term)) in words.iter().zip(&value.words).enumerate() {
        let at = to.plus(terms, word.offset);
        match word.role {
            VariableRole::Integer(integer) => write_integer(machine, at, integer, term)?,
            VariableRole::Object => {
                write_pointer(machine, at, Pointer { object: term, offset: value.words[index + 1] })?
            }
            _ => {}
        }
    }
    // Assigning a struct may change its padding.
    let is_in = |offset: &i128, word: &Word| (word.offset..word.offset + word.size).contains(offset);
    let size = if sees_padding { machine.layouts.all[layout].size } else { 0 };
    for offset in (0..size).filter(|offset| !words.iter().any(|word| is_in(offset, word))) {
        let any = machine.code.choice(&Havoc::Uninitialised);
        bytes::write(machine, to.plus(terms, offset), 1, terms.modulo(any, 256))?;
        machine.code.within_limits()?;
    }
    if sees_padding && !machine.rules.is_format_1 {
        let Layouts { all, parts, .. } = &*machine.layouts;
        let gaps = parts[layout].iter().filter_map(|part| Some(all[part.layout].float?.padding()?.moved(part.offset)));
        Vec::from_iter(gaps).into_iter().try_for_each(|gap| bytes::scramble(machine, to, gap))?;
    }
    Ok(value)
}

/// If the access may be taken apart, `at` and `value` must be steady.
pub fn write_integer(machine: &mut Machine, at: Pointer, integer: Integer, value: TermId) -> Result<()> {
    let terms = machine.terms;
    let fits = fit(machine, at, Cell::Integer(integer.bytes(), None));
    // A member of a struct value may be a `_Bool` with any byte.
    let held = if integer == BOOL && machine.survey.spoils_booleans { BYTE } else { integer };
    machine.split(fits, |machine, fits| {
        if !fits {
            return bytes::write(
                machine,
                at,
                integer.bytes(),
                if integer == CHAR { terms.modulo(value, 256) } else { value },
            );
        } else if integer.bits == 8 {
            booleans::note_store(machine, at, value);
        }
        let (differs, opposite) = opposite(machine, at, held);
        set_cell(machine, map_of(held), at, terms.ite(differs, Int::of(value, held).wrap(terms, opposite).term, value));
        Ok(())
    })
}

fn write_pointer(machine: &mut Machine, at: Pointer, value: Pointer) -> Result<()> {
    let fits = fit(machine, at, Cell::Pointer);
    machine.split(fits, |machine, fits| {
        if !fits && machine.code.is_reachable() {
            return addresses::write_overlaid(machine, at, value);
        }
        set_cell(machine, POINTER_OBJECT, at, value.object);
        set_cell(machine, POINTER_OFFSET, at, value.offset);
        Ok(())
    })
}
