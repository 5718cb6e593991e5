//! Addresses as integers.
//!
//! Each object has one arbitrary address, which a map holds. What is known of it is assumed where it is taken. For the
//! way back, a second map says which object lies at an address. Whatever that says, the offset is chosen so that the
//! pointer has the right address; and since the map starts out arbitrary, one run has the true object.

use super::Machine;
use super::cells::{cell, read_integer, set_cell, write_integer};
use super::objects::Fixed;
use crate::lower::values::{Int, Pointer, UNBOUNDED};
use crate::map::{Ending, VariableRole};
use crate::memory::{KIND, READ_ONLY, SPAN, WRITABLE};
use crate::refusal::Result;
use crate::target::{Integer, SIZE, TARGET};
use goatherd_format::{Symbol, TermId};
use std::collections::BTreeSet;

const ADDRESS: &str = "address";

fn address_of(machine: &mut Machine, object: TermId) -> TermId {
    machine.terms.apply(machine.extra(ADDRESS, VariableRole::Addresses, 1, |_, _| {}), &[object])
}

fn alignment_map(machine: &mut Machine) -> Symbol {
    machine.extra("alignment", VariableRole::Alignments, 1, |_, _| {})
}

fn occupant_map(machine: &mut Machine) -> Symbol {
    let terms = machine.terms;
    let is_reserved = terms.not(terms.within(terms.argument(0), TARGET.user_addresses));
    let clear = |machine: &mut Machine, map| machine.code.prologue.push((map, terms.update(map, 1, is_reserved, 0)));
    machine.extra("occupant", VariableRole::Occupants, 1, clear)
}

/// The address that offset 0 of an object would have.
fn base(machine: &mut Machine, object: TermId) -> TermId {
    let terms = machine.terms;
    if object == TermId::ZERO {
        return TermId::ZERO;
    }
    terms.ite(terms.equal(object, 0), 0, terms.subtract(address_of(machine, object), machine.start_of(object)))
}

/// The address of a pointer, of which nothing is assumed.
pub fn as_integer(machine: &mut Machine, pointer: Pointer, integer: Integer) -> Int {
    let terms = machine.terms;
    Int { term: terms.add(base(machine, pointer.object), pointer.offset), range: UNBOUNDED }.wrap(terms, integer)
}

/// A cast of a pointer to an integer.
pub fn to_integer(machine: &mut Machine, pointer: Pointer, integer: Integer) -> Int {
    if pointer.object != TermId::ZERO {
        expose(machine, pointer.object);
    }
    as_integer(machine, pointer, integer)
}

/// The addresses from the first byte of an object to just past its last.
fn extent(machine: &mut Machine, object: TermId) -> (TermId, TermId) {
    let (terms, address) = (machine.terms, address_of(machine, object));
    let size = terms.subtract(machine.end_of(object), machine.start_of(object));
    (address, terms.add(address, terms.ite(terms.less_equal(READ_ONLY, terms.apply(KIND, &[object])), size, 0)))
}

/// What holds of the address of any object but NULL: it is positive and aligned, and the object does not wrap.
pub fn is_well_placed(machine: &mut Machine, object: TermId) -> TermId {
    let terms = machine.terms;
    let (start, end) = extent(machine, object);
    let mut facts = vec![terms.less(0, start), terms.less_equal(end, SIZE.range().1), terms.less_equal(start, end)];
    let alignment = terms.apply(alignment_map(machine), &[object]);
    for &multiple in &machine.survey.alignments {
        facts.push(
            terms.implies(terms.less_equal(multiple, alignment), terms.less_equal(terms.modulo(start, multiple), 0)),
        );
    }
    terms.all(&facts)
}

/// Assumes that an object is well placed, and lies apart from the last two whose address was taken.
fn expose(machine: &mut Machine, object: TermId) {
    let terms = machine.terms;
    let (start, end) = extent(machine, object);
    let mut facts = vec![is_well_placed(machine, object)];
    let recent = ["last_exposed", "earlier_exposed"].map(|name| machine.zeroed_extra(name, 0));
    let [last, earlier] = recent.map(|variable| terms.symbol(variable));
    let address = terms.argument(0);
    let mut is_inside = vec![terms.differ(object, 0), terms.within(address, (start, end))];
    for other in [last, earlier] {
        // An object that has ended may give its room to another, and constants may share theirs.
        let has_kind = |least: i128, object| terms.less_equal(least, terms.apply(KIND, &[object]));
        let either_changes = terms.any(&[has_kind(WRITABLE, object), has_kind(WRITABLE, other)]);
        let are_rivals = terms.all(&[
            terms.differ(object, other),
            has_kind(READ_ONLY, object),
            has_kind(READ_ONLY, other),
            either_changes,
        ]);
        let (other_start, other_end) = extent(machine, other);
        let either_is_empty = terms.any(&[terms.less_equal(end, start), terms.less_equal(other_end, other_start)]);
        let are_apart =
            terms.any(&[terms.less_equal(end, other_start), terms.less_equal(other_end, start), either_is_empty]);
        facts.push(terms.implies(are_rivals, are_apart));
        // Just past the end is this object's only if no neighbour starts there.
        is_inside.push(terms.not(terms.all(&[are_rivals, terms.equal(address, other_start)])));
    }
    machine.code.assume(terms.implies(terms.differ(object, 0), terms.all(&facts)), Ending::Impossible);
    if machine.survey.resolves_addresses {
        let map = occupant_map(machine);
        machine.code.assign(map, terms.update(map, 1, terms.all(&is_inside), object));
    }
    machine.code.assign(recent[1], terms.ite(terms.equal(object, last), earlier, last));
    machine.code.assign(recent[0], object);
}

/// A cast of an integer to a pointer.
pub fn to_pointer(machine: &mut Machine, value: Int) -> Pointer {
    let pointer = pointer_at(machine, value.wrap(machine.terms, SIZE));
    machine.survey.resolves_addresses |= pointer.object != TermId::ZERO;
    pointer
}

/// Where no object can lie, the pointer is NULL plus the address.
fn pointer_at(machine: &mut Machine, address: Int) -> Pointer {
    let terms = machine.terms;
    let (least, greatest) = TARGET.user_addresses;
    if address.range.1 < least || greatest < address.range.0 {
        return Pointer { object: TermId::ZERO, offset: address.term };
    }
    machine.code.effects += 1;
    let occupant = terms.apply(occupant_map(machine), &[address.term]);
    let object = machine.code.snapshot(occupant);
    Pointer { object, offset: terms.subtract(address.term, base(machine, object)) }
}

/// The maps that remember the pointer that was last stored in each place that has no cell for one. What they say
/// counts only while the bytes there are its address, so they need not be kept up to date.
pub fn hint_maps(machine: &mut Machine) -> BTreeSet<Symbol> {
    if machine.survey.overlays_pointers { hints(machine).into() } else { BTreeSet::new() }
}

fn hints(machine: &mut Machine) -> [Symbol; 2] {
    machine.survey.overlays_pointers = true;
    ["overlaid_object", "overlaid_offset"].map(|name| machine.zeroed_extra(name, 2))
}

/// Stores a pointer in integer cells. Both pointers must be steady.
pub fn write_overlaid(machine: &mut Machine, at: Pointer, value: Pointer) -> Result<()> {
    let address = as_integer(machine, value, SIZE).term;
    let address = machine.code.snapshot(address);
    write_integer(machine, at, SIZE, address)?;
    hints(machine).into_iter().zip(value.words()).for_each(|(map, word)| set_cell(machine, map, at, word));
    Ok(())
}

pub fn read_overlaid(machine: &mut Machine, at: Pointer) -> Result<Pointer> {
    let (terms, address) = (machine.terms, read_integer(machine, at, SIZE)?);
    let [object, offset] = hints(machine).map(|map| cell(machine, map, at));
    let is_intact = terms.equal(as_integer(machine, Pointer { object, offset }, SIZE).term, address);
    let other = pointer_at(machine, Int::new(terms, address, SIZE.range()));
    Ok(Pointer {
        object: terms.ite(is_intact, object, other.object),
        offset: terms.ite(is_intact, offset, other.offset),
    })
}

/// For the entry block. The rows have the first number of each fixed object and site.
pub fn describe_alignments(machine: &mut Machine, rows: &[(i128, Fixed)]) {
    if !machine.extras.contains_key(ADDRESS) {
        return;
    }
    // A token may be any address, and a block of the input is on the heap.
    let of_inputs = [(-SPAN, 1), (1 - SPAN, TARGET.greatest_alignment)];
    let alignments =
        Vec::from_iter(of_inputs.into_iter().chain(rows.iter().map(|(number, row)| (*number, row.alignment))));
    machine.survey.alignments.extend(alignments.iter().map(|&(_, alignment)| alignment));
    let terms = machine.terms;
    let steps = Vec::from_iter(alignments.into_iter().map(|(number, alignment)| (number, terms.constant(alignment))));
    let map = alignment_map(machine);
    machine.code.prologue.push((map, terms.table(terms.argument(0), &steps)));
}
