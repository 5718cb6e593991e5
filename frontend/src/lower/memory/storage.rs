//! The cells that hold the members of a record. Each byte has at most one, and each lies at a multiple of its size.
//!
//! Any such choice is sound, since an access that does not fit the cells is taken apart.

use crate::refusal::Result;
use crate::target::{BYTE, Integer, SIZE};
use crate::typed::{BitRange, Kind, Length, RecordBody, Records, Type};
use std::collections::BTreeMap;
use std::ops::Range;

/// A larger union is held as bytes, whatever its members.
const LARGEST_TYPED_UNION: i128 = 256;

/// A member of a layout.
pub struct Slot {
    pub name: String,
    pub offset: i128,
    pub ty: Type,
}

/// The slots of a record or of a scalar of two words, in order of offset.
pub fn slots(records: &Records, ty: &Type) -> Result<Vec<Slot>> {
    if !matches!(ty.kind, Kind::Record(_)) {
        let half = |(name, offset): (&str, i128)| Slot { name: name.into(), offset, ty: SIZE.into() };
        return Ok([("low", 0), ("high", SIZE.bytes())].map(half).into());
    }
    let body = records.body(ty)?;
    if records.is_union(ty) {
        return union_slots(records, &body);
    }
    let mut slots = Vec::new();
    for field in body.fields.iter().filter(|field| field.bits.is_none()) {
        let length = if field.ty.is_open_array() { Length::Unknown } else { Length::Fixed(records.size(&field.ty)?) };
        let ty = if field.is_misaligned { Type::from(BYTE).array(length) } else { field.ty.clone() };
        slots.push(Slot { name: field.name.clone(), offset: field.offset, ty });
    }
    slots.extend(all_units(&body).into_iter().map(|(offset, unit)| Slot {
        name: format!("bits_at_{offset}"),
        offset,
        ty: unit.into(),
    }));
    slots.sort_by_key(|slot| slot.offset);
    Ok(slots)
}

fn bytes_of(bits: BitRange) -> Range<i128> {
    bits.start / 8..(bits.end() + 7) / 8
}

/// The unsigned integers that hold the bit-fields of a record. Fields that share no byte share no unit.
fn all_units(body: &RecordBody) -> Vec<(i128, Integer)> {
    let mut stretches: Vec<Range<i128>> = Vec::new();
    for bytes in body.fields.iter().filter_map(|field| field.bits).map(bytes_of) {
        match stretches.last_mut() {
            Some(last) if bytes.start < last.end => last.end = last.end.max(bytes.end),
            _ => stretches.push(bytes),
        }
    }
    let mut units = Vec::new();
    for Range { mut start, end } in stretches {
        while start < end {
            let suits = |&size: &i128| size <= body.grain && start % size == 0 && start + size <= end;
            let size = [8, 4, 2].into_iter().find(suits).unwrap_or(1);
            units.push((start, Integer::of_size(size, false)));
            start += size;
        }
    }
    units
}

/// Those of them that hold some of these bits.
pub fn units(body: &RecordBody, bits: BitRange) -> Vec<(i128, Integer)> {
    let bytes = bytes_of(bits);
    all_units(body)
        .into_iter()
        .filter(|&(offset, unit)| offset < bytes.end && bytes.start < offset + unit.bytes())
        .collect()
}

/// The widest cell that any member wants wins. It stays a pointer only if no member wants an integer there.
fn union_slots(records: &Records, body: &RecordBody) -> Result<Vec<Slot>> {
    let mut wanted = Vec::new();
    if body.size <= LARGEST_TYPED_UNION {
        for field in body.fields.iter().filter(|field| field.bits.is_none() && !field.is_misaligned) {
            scalars(records, &field.ty, 0, &mut wanted)?;
        }
        wanted.extend(all_units(body).into_iter().map(|(offset, unit)| (offset, unit.bytes(), unit.into())));
        wanted.extend((0..body.size).map(|offset| (offset, 0, BYTE.into())));
    }
    // The bytes that fill the gaps have size 0 here, so that they come last and displace nothing.
    wanted.sort_by_key(|&(_, size, _)| -size);
    let mut cells: BTreeMap<i128, (i128, Type)> = BTreeMap::new();
    for (offset, size, ty) in wanted {
        match cells.range_mut(..=offset).next_back().filter(|(start, (taken, _))| offset < **start + *taken) {
            None => _ = cells.insert(offset, (size.max(1), ty)),
            Some((_, (_, taken))) if taken.is_pointer() && size > 0 && !ty.is_pointer() => *taken = SIZE.into(),
            Some(_) => {}
        }
    }
    let cells = Vec::from_iter(cells);
    let runs =
        cells.chunk_by(|(_, own), (_, next)| own == next).map(|run| (run[0].0, run[0].1.1.clone(), run.len() as i128));
    let all_bytes = cells.is_empty().then(|| (0, BYTE.into(), body.size));
    let slot = |(offset, ty, count): (i128, Type, i128)| Slot {
        name: format!("at_{offset}"),
        offset,
        ty: if count == 1 { ty } else { ty.array(Length::Fixed(count)) },
    };
    Ok(runs.chain(all_bytes).map(slot).collect())
}

/// The offset, the size and the type of each cell of a small type.
fn scalars(records: &Records, ty: &Type, offset: i128, out: &mut Vec<(i128, i128, Type)>) -> Result<()> {
    let size = records.member_size(ty)?;
    match &ty.kind {
        _ if size == 0 => {}
        Kind::Pointer(_) => out.push((offset, size, Type::void().pointer())),
        Kind::Integer(integer) => out.push((offset, size, Integer::of_size(size, integer.signed).into())),
        Kind::Float(_) if size <= SIZE.bytes() => out.push((offset, size, Integer::of_size(size, false).into())),
        Kind::Array(element, _) => {
            let stride = records.size(element)?;
            (0..size / stride).try_for_each(|index| scalars(records, element, offset + index * stride, out))?;
        }
        _ => slots(records, ty)?.iter().try_for_each(|slot| scalars(records, &slot.ty, offset + slot.offset, out))?,
    }
    Ok(())
}
