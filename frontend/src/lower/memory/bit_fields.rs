//! A bit-field is read and written through the unsigned integers that hold it.

use super::cells::{check_access, read_integer, steady, steady_pointer, write_integer};
use super::{Machine, storage};
use crate::lower::values::{BitField, Int, Pointer};
use crate::refusal::Result;
use crate::target::Integer;
use crate::typed::{BitRange, Field, RecordBody};
use goatherd_format::TermId;

/// `None` for an ordinary member.
pub fn of(body: &RecordBody, field: &Field) -> Option<BitField> {
    let bits = field.bits?;
    Some(BitField { bits, is_signed: field.ty.integer()?.signed, units: storage::units(body, bits) })
}

/// The bits that a unit and a field share.
struct Share {
    start_in_unit: i128,
    start_in_field: i128,
    width: i128,
}

fn share(field: &BitField, offset: i128, unit: Integer) -> Share {
    let own = BitRange::of_bytes(offset, unit.bytes());
    let start = own.start.max(field.bits.start);
    let width = own.end().min(field.bits.end()) - start;
    Share { start_in_unit: start - own.start, start_in_field: start - field.bits.start, width }
}

pub fn check(machine: &mut Machine, record: Pointer, field: &BitField, write: bool) {
    for &(offset, unit) in &field.units {
        check_access(machine, record.plus(machine.terms, offset), machine.terms.constant(unit.bytes()), write);
    }
}

/// The value that the field has when its bits are those of this unsigned number.
fn extend(machine: &Machine, field: &BitField, unsigned: TermId) -> Int {
    let own = Integer { bits: field.bits.width as u32, signed: field.is_signed };
    Int::of(unsigned, Integer { signed: false, ..own }).wrap(machine.terms, own)
}

pub fn read(machine: &mut Machine, record: Pointer, field: &BitField) -> Result<Int> {
    let terms = machine.terms;
    let mut unsigned = TermId::ZERO;
    for &(offset, unit) in &field.units {
        let (held, share) = (read_integer(machine, record.plus(terms, offset), unit)?, share(field, offset, unit));
        let part = terms.bits(held, share.start_in_unit, share.width);
        unsigned = terms.add(unsigned, terms.multiply(part, 1 << share.start_in_field));
    }
    Ok(extend(machine, field, unsigned))
}

/// Gives the value that the field then has.
pub fn write(machine: &mut Machine, record: Pointer, field: &BitField, value: TermId) -> Result<Int> {
    let terms = machine.terms;
    let (record, value) = (steady_pointer(machine, record), steady(machine, value));
    for &(offset, unit) in &field.units {
        let (at, share) = (record.plus(terms, offset), share(field, offset, unit));
        let mut new = terms.bits(value, share.start_in_field, share.width);
        if share.width < unit.bits.into() {
            let old = read_integer(machine, at, unit)?;
            new = terms.with_bits(steady(machine, old), share.start_in_unit, share.width, new);
        }
        write_integer(machine, at, unit, new)?;
    }
    Ok(extend(machine, field, terms.bits(value, 0, field.bits.width)))
}
