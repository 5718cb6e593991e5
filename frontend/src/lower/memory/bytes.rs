//! Accesses that do not fit the cells of their object, taken apart.
//!
//! A byte lies in the integer cell of 2, 4 or 8 bytes that covers it, least significant first; every cell is aligned to
//! its size. Any other byte, padding included, lies in the map of single bytes. An access is one *piece* if it lies
//! aligned inside a wider cell, and else one piece for each byte. Only a cell's value modulo its width counts here, so
//! no range is assumed. The bytes of a pointer cell are those of its address. The harness may read them, but not write them.

use super::cells::{cell, set_cells, steady, steady_pointer};
use super::fits::{Cell, cell_lies_at, integer_lies_at, known_layout};
use super::{Machine, addresses, booleans};
use crate::lower::code::{Algebra, Emitter, Event, EventKind, Reading, Resource};
use crate::lower::values::{Int, Pointer};
use crate::map::{Ending, Havoc, VariableRole};
use crate::memory::{INTEGERS, POINTER_OBJECT, POINTER_OFFSET, map_of};
use crate::refusal::{Construct, Result};
use crate::target::{BYTE, CHAR, Integer, SIZE, TARGET};
use crate::typed::BitRange;
use goatherd_format::{Symbol, TermId};
use std::collections::BTreeMap;

const WIDTHS: [i128; 4] = [8, 4, 2, 1];

/// The terms of an access are large. Where the object is not known, they are built once for each size, on variables
/// that each access sets.
#[derive(Default)]
pub struct Shared {
    accesses: BTreeMap<i128, Access>,
    /// For a read within a pointer: what holds of its address, and the value.
    addresses: BTreeMap<i128, (TermId, TermId)>,
}

#[derive(Clone)]
struct Access {
    avoids_pointers: TermId,
    is_one_piece: TermId,
    /// What a read gives, as an unsigned number.
    value: TermId,
    as_one_piece: Vec<Update>,
    as_bytes: Vec<Update>,
}

/// New values for the cells of a map that meet a condition.
type Update = (Symbol, TermId, TermId);

/// Where a piece would lie in a cell of one width.
struct Cover {
    cell: Pointer,
    width: i128,
    /// The index in the cell of the piece's first byte.
    index: TermId,
    exists: TermId,
}

impl Cover {
    fn map(&self) -> Symbol {
        map_of(Integer::of_size(self.width, false))
    }

    fn by_index(&self, terms: &Algebra, size: i128, value: impl Fn(i128) -> TermId) -> TermId {
        let indices = (0..self.width / size).map(|piece| piece * size);
        terms.table(self.index, &Vec::from_iter(indices.map(|index| (index, value(index)))))
    }
}

/// The start of the cell of this width that would hold a byte, and the byte's index in it.
fn aligned(machine: &Machine, at: Pointer, width: i128) -> (Pointer, TermId) {
    let terms = machine.terms;
    let index = terms.modulo(terms.subtract(at.offset, machine.start_of(at.object)), width);
    (at.plus(terms, terms.subtract(0, index)), index)
}

/// The cells that a piece of this size may lie in. For a byte, exactly one of them exists.
fn covers(machine: &mut Machine, at: Pointer, size: i128) -> Vec<Cover> {
    let terms = machine.terms;
    let mut covers: Vec<Cover> = Vec::new();
    for width in WIDTHS.into_iter().filter(|&width| width >= size) {
        let (cell, index) = aligned(machine, at, width);
        let in_wider = terms.any(&Vec::from_iter(covers.iter().map(|cover| cover.exists)));
        let exists = if width == 1 { terms.not(in_wider) } else { integer_lies_at(machine, cell, width, None) };
        covers.extend((exists != TermId::FALSE).then_some(Cover { cell, width, index, exists }));
    }
    covers
}

fn lies_in_pointer(machine: &mut Machine, at: Pointer) -> TermId {
    cell_lies_at(machine, aligned(machine, at, TARGET.pointer_bytes).0, Cell::Pointer)
}

/// That no cell holds both this byte and the one before it.
pub fn lies_between_cells(machine: &mut Machine, at: Pointer) -> TermId {
    let terms = machine.terms;
    let in_pointer = (lies_in_pointer(machine, at), aligned(machine, at, TARGET.pointer_bytes).1);
    let cells = covers(machine, at, 2).into_iter().map(|cover| (cover.exists, cover.index)).chain([in_pointer]);
    terms.all(&Vec::from_iter(cells.map(|(exists, index)| terms.implies(exists, terms.less_equal(index, 0)))))
}

/// Any access that is taken apart comes through here, so that it counts as one that can see padding.
fn check_avoids_pointers(machine: &mut Machine, avoids: TermId) {
    machine.survey.bytewise |= machine.code.is_reachable() || machine.rules.is_format_1;
    machine.code.check_supported(avoids, Construct::Representation, "an access to part of a pointer");
}

/// In this form the bytes of a value add up to it again.
fn byte_of(terms: &Algebra, value: TermId, index: i128) -> TermId {
    let [from_here, above] = [index, index + 1].map(|index| terms.divide(value, 1 << (8 * index)));
    terms.subtract(from_here, terms.multiply(above, 256))
}

fn read_piece(machine: &mut Machine, at: Pointer, size: i128) -> TermId {
    let terms = machine.terms;
    let mut piece = None;
    for cover in covers(machine, at, size).iter().rev() {
        let cell = cell(machine, cover.map(), cover.cell);
        let part = |index| if size == 1 { byte_of(terms, cell, index) } else { terms.bits(cell, 8 * index, 8 * size) };
        let own = cover.by_index(terms, size, part);
        piece = Some(piece.map_or(own, |other| terms.ite(cover.exists, own, other)));
    }
    piece.unwrap_or(TermId::ZERO)
}

/// `piece` must be unsigned and fit in `size` bytes.
fn write_piece(machine: &mut Machine, at: Pointer, size: i128, piece: TermId) -> Vec<Update> {
    let (terms, is_format_1) = (machine.terms, machine.rules.is_format_1);
    let modulus = 1_i128 << (8 * size);
    // The second form gives the piece back when it is read modulo its width, without a case split.
    let signed_piece = match is_format_1 {
        true => Int::of(piece, BYTE).wrap(terms, CHAR).term,
        false => terms.subtract(piece, terms.multiply(terms.divide(piece, modulus / 2), modulus)),
    };
    let mut updates = Vec::new();
    for cover in covers(machine, at, size) {
        let old = cell(machine, cover.map(), cover.cell);
        let is_signed = integer_lies_at(machine, cover.cell, cover.width, Some(true));
        // The bytes above stay, and with them the sign; only the top piece sets it.
        let patched = |index: i128| {
            let weight = 1_i128 << (8 * index);
            let from_here = match (index + size == cover.width, size) {
                (true, _) => terms.ite(is_signed, signed_piece, piece),
                (false, 1) => terms.add(piece, terms.multiply(terms.divide(old, weight * modulus), modulus)),
                (false, _) => return terms.with_bits(old, 8 * index, 8 * size, piece),
            };
            terms.add(terms.modulo(old, weight), terms.multiply(from_here, weight))
        };
        let here = terms.all(&[cover.exists, terms.equal(Pointer::any(terms).offset, cover.cell.offset)]);
        updates.push((cover.map(), here, cover.by_index(terms, size, patched)));
    }
    updates
}

fn apply(machine: &mut Machine, object: TermId, updates: &[Update]) {
    updates.iter().for_each(|&(map, condition, value)| set_cells(machine, map, object, condition, value));
}

/// The byte at this position of a value that is written. A single byte is given as it is.
fn written_byte(machine: &Machine, value: TermId, size: i128, position: i128) -> TermId {
    let terms = machine.terms;
    if size == 1 {
        value
    } else if machine.rules.is_format_1 {
        byte_of(terms, value, position)
    } else {
        // Reading a byte divides it by 256 again, and so gives this very term back.
        terms.modulo((0..position).fold(value, |rest, _| terms.divide(rest, 256)), 256)
    }
}

fn build_access(machine: &mut Machine, at: Pointer, size: i128, written: TermId) -> Access {
    let (terms, events) = (machine.terms, machine.code.events.len());
    // A pointer is no narrower than the access, so if it overlaps that it holds its first or its last byte.
    let in_pointer = [at, at.plus(terms, size - 1)].map(|end| lies_in_pointer(machine, end));
    let mut is_one_piece = TermId::FALSE;
    if size > 1 {
        let in_cell = terms.any(&Vec::from_iter(covers(machine, at, size).iter().map(|cover| cover.exists)));
        is_one_piece = terms.all(&[terms.less_equal(aligned(machine, at, size).1, 0), in_cell]);
    }
    let (mut sum, mut as_bytes) = (TermId::ZERO, Vec::new());
    for position in 0..size {
        let byte = at.plus(terms, position);
        sum = terms.add(sum, terms.multiply(read_piece(machine, byte, 1), 1 << (8 * position)));
        let piece = written_byte(machine, written, size, position);
        as_bytes.extend(write_piece(machine, byte, 1, piece));
    }
    let value = terms.ite(is_one_piece, read_piece(machine, at, size), sum);
    let as_one_piece = write_piece(machine, at, size, terms.bits(written, 0, 8 * size));
    machine.code.events.truncate(events);
    Access { avoids_pointers: terms.not(terms.any(&in_pointer)), is_one_piece, value, as_one_piece, as_bytes }
}

/// Puts values in the variables of these names, so that the terms which are built on them serve every access.
fn share(machine: &mut Machine, names: [&str; 3], values: [TermId; 3]) -> [TermId; 3] {
    let variables = names.map(|name| machine.extra(name, VariableRole::Internal, 0, |_, _| {}));
    machine.code.assign_all(&variables, &values);
    variables.map(|variable| machine.terms.symbol(variable))
}

/// Gives the terms of an access and the object that they speak of.
fn begin_access(machine: &mut Machine, at: Pointer, size: i128, written: TermId) -> (Access, TermId) {
    let terms = machine.terms;
    let (access, object) = if known_layout(machine, at.object).is_some() {
        (build_access(machine, at, size, written), at.object)
    } else {
        let [object, offset, written] =
            share(machine, ["accessed_object", "accessed_offset", "written"], [at.object, at.offset, written]);
        let known = machine.byte_terms.accesses.get(&size).cloned();
        let access = known.unwrap_or_else(|| build_access(machine, Pointer { object, offset }, size, written));
        (machine.byte_terms.accesses.entry(size).or_insert(access).clone(), object)
    };
    if machine.code.is_reachable() {
        let touches = INTEGERS.map(|map| (Resource::Map(map, terms.as_constant(at.object)), false)).into();
        machine.code.events.push(Event {
            touches,
            readings: Some(vec![Reading::Bytes(at.object, at.offset, size)]),
            kind: EventKind::Plain,
        });
    }
    (access, object)
}

/// The term keeps its value only until the next access.
pub fn read(machine: &mut Machine, from: Pointer, integer: Integer) -> Result<TermId> {
    let terms = machine.terms;
    let mut unsigned = TermId::ZERO;
    if machine.rules.is_format_1 {
        for position in 0..integer.bytes() {
            let byte = from.plus(terms, position);
            let avoids = terms.not(lies_in_pointer(machine, byte));
            check_avoids_pointers(machine, avoids);
            unsigned = terms.add(unsigned, terms.multiply(read_piece(machine, byte, 1), 1 << (8 * position)));
        }
    } else if machine.code.is_reachable() {
        unsigned = read_unsigned(machine, from, integer.bytes())?;
    }
    Ok(Int::of(unsigned, Integer { signed: false, ..integer }).wrap(terms, integer).term)
}

fn read_unsigned(machine: &mut Machine, from: Pointer, size: i128) -> Result<TermId> {
    let (access, _) = begin_access(machine, from, size, TermId::ZERO);
    // The models move pointers whole, so their programs are spared the addresses.
    if access.avoids_pointers == TermId::TRUE || machine.mode.in_library || !machine.survey.reads_addresses {
        check_avoids_pointers(machine, access.avoids_pointers);
        return Ok(access.value);
    }
    let result = machine.code.temporary();
    machine.split(access.avoids_pointers, |machine, avoids_pointers| {
        let value = if avoids_pointers { access.value } else { read_address(machine, from, size) };
        machine.code.assign(result, value);
        Ok(())
    })?;
    Ok(machine.terms.symbol(result))
}

/// Reads bytes of which some are a pointer's. All must be, and of the same one.
fn read_address(machine: &mut Machine, from: Pointer, size: i128) -> TermId {
    let (terms, (start, index)) = (machine.terms, aligned(machine, from, TARGET.pointer_bytes));
    let last_index = TARGET.pointer_bytes - size;
    let [object, offset] = [POINTER_OBJECT, POINTER_OFFSET].map(|map| cell(machine, map, start));
    let [object, offset, index] = share(machine, ["read_object", "read_offset", "read_index"], [object, offset, index]);
    check_avoids_pointers(machine, terms.less_equal(index, last_index));
    let known = machine.byte_terms.addresses.get(&size).copied();
    let (facts, value) = known.unwrap_or_else(|| {
        let address = addresses::as_integer(machine, Pointer { object, offset }, SIZE).term;
        let pieces = Vec::from_iter((0..=last_index).map(|index| (index, terms.bits(address, 8 * index, 8 * size))));
        (
            terms.implies(terms.differ(object, 0), addresses::is_well_placed(machine, object)),
            terms.table(index, &pieces),
        )
    });
    machine.byte_terms.addresses.insert(size, (facts, value));
    machine.code.assume(facts, Ending::Impossible);
    value
}

/// Neither `to` nor `value` may mention a map of integers, and a single byte must lie in `0..256`.
pub fn write(machine: &mut Machine, to: Pointer, size: i128, value: TermId) -> Result<()> {
    let terms = machine.terms;
    for position in 0..size {
        let (at, byte) = (to.plus(terms, position), written_byte(machine, value, size, position));
        booleans::note_store(machine, at, byte);
        if machine.rules.is_format_1 {
            let avoids = terms.not(lies_in_pointer(machine, at));
            check_avoids_pointers(machine, avoids);
            let updates = write_piece(machine, at, 1, byte);
            apply(machine, to.object, &updates);
        }
    }
    if machine.rules.is_format_1 || !machine.code.is_reachable() {
        return Ok(());
    }
    let (access, object) = begin_access(machine, to, size, value);
    check_avoids_pointers(machine, access.avoids_pointers);
    machine.split(access.is_one_piece, |machine, is_one_piece| {
        apply(machine, object, if is_one_piece { &access.as_one_piece } else { &access.as_bytes });
        Ok(())
    })
}

/// Gives arbitrary values to some bits, counted from `base`.
pub fn scramble(machine: &mut Machine, base: Pointer, bits: BitRange) -> Result<()> {
    let (terms, base) = (machine.terms, steady_pointer(machine, base));
    for offset in bits.start / 8..(bits.end() + 7) / 8 {
        let (start, end) = ((bits.start - 8 * offset).max(0), (bits.end() - 8 * offset).min(8));
        let (at, any) = (base.plus(terms, offset), machine.code.choice(&Havoc::Uninitialised));
        let mut byte = terms.bits(any, 0, end - start);
        if end - start < 8 {
            let old = read(machine, at, BYTE)?;
            byte = terms.with_bits(steady(machine, old), start, end - start, byte);
        }
        write(machine, at, 1, byte)?;
        machine.code.within_limits()?;
    }
    Ok(())
}

/// Every cell that could hold one of these bytes.
pub fn cells_around(machine: &Machine, at: Pointer, size: i128) -> Vec<TermId> {
    let mut cells = Vec::new();
    for width in WIDTHS {
        let map = map_of(Integer::of_size(width, false));
        for position in (0..size).filter(|position| position % width == 0 || position + 1 == size) {
            cells.push(machine.terms.apply(map, &aligned(machine, at.plus(machine.terms, position), width).0.words()));
        }
    }
    cells
}
