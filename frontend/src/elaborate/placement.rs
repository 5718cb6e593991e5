//! Where gcc puts the members of a struct or a union. Positions are counted in bits.

use super::attributes::Attributes;
use crate::refusal::{Result, invalid, unsupported};
use crate::typed::{BitRange, Field, RecordBody, Records, Type};

pub struct Member {
    pub name: String,
    pub ty: Type,
    /// For a bit-field.
    pub width: Option<i128>,
    pub attributes: Attributes,
}

fn round_up(value: i128, multiple: i128) -> i128 {
    (value + multiple - 1) / multiple * multiple
}

pub fn place(records: &Records, members: Vec<Member>, is_union: bool, of_record: Attributes) -> Result<RecordBody> {
    let mut body = RecordBody { alignment: of_record.alignment.unwrap_or(1), grain: 1, ..RecordBody::default() };
    let (mut end, mut has_bits) = (0, false);
    for member in members {
        let is_packed = of_record.is_packed || member.attributes.is_packed;
        let free = if is_union { 0 } else { end };
        let (bits, alignment) = match member.width {
            Some(width) => place_bits(&member, width, free, is_packed, of_record.packing)?,
            None => place_bytes(records, &member, free, is_packed, of_record.packing)?,
        };
        end = end.max(bits.end());
        has_bits |= member.width.is_some();
        // A bit-field without a name only takes room.
        if member.width.is_none() || !member.name.is_empty() {
            body.alignment = body.alignment.max(alignment);
            body.grain = body.grain.max(records.grain(&member.ty)?);
            let (offset, bits) = (bits.start / 8, member.width.map(|_| bits));
            body.fields.push(Field { name: member.name, offset, ty: member.ty, alignment, bits, is_misaligned: false });
        }
    }
    body.size = round_up(end, 8 * body.alignment) / 8;
    body.grain = body.grain.min(body.alignment);
    for field in &mut body.fields {
        let grain = records.grain(&field.ty)?;
        field.is_misaligned = field.bits.is_none() && (grain > body.grain || field.offset % grain != 0);
        body.needs_memory |= records.needs_memory(&field.ty);
        body.has_volatile |=
            field.ty.is_volatile || records.inner_body(&field.ty).is_some_and(|inner| inner.has_volatile);
    }
    body.is_regular = !is_union && !has_bits && body.fields.iter().all(|field| !field.is_misaligned);
    body.needs_memory |= !body.is_regular;
    Ok(body)
}

/// Gives the place, and the alignment in bytes that the record must have for it.
fn place_bytes(
    records: &Records,
    member: &Member,
    free: i128,
    is_packed: bool,
    cap: Option<i128>,
) -> Result<(BitRange, i128)> {
    // `packed` overrides the alignment of the type but not that of the member. The pragma overrides both.
    let of_type = if is_packed { 1 } else { records.alignment(&member.ty)? };
    let alignment = of_type.max(member.attributes.alignment.unwrap_or(1)).min(cap.unwrap_or(i128::MAX));
    Ok((BitRange { start: round_up(free, 8 * alignment), width: 8 * records.member_size(&member.ty)? }, alignment))
}

fn place_bits(
    member: &Member,
    width: i128,
    free: i128,
    is_packed: bool,
    cap: Option<i128>,
) -> Result<(BitRange, i128)> {
    let is_plain = member.ty.alignment.is_none() && member.attributes.alignment.is_none();
    let Some(integer) = member.ty.integer().filter(|_| is_plain) else {
        return unsupported("a bit-field of this type or alignment");
    };
    if width < i128::from(!member.name.is_empty()) || width > integer.bits.into() {
        return invalid("the width of a bit-field does not suit its type");
    }
    let unit = 8 * integer.bytes();
    // Only packing lets a bit-field straddle two units of its type. One of width 0 always ends the unit.
    let straddles = free % unit + width > unit && !is_packed && cap.is_none();
    let start = if width == 0 || straddles { round_up(free, unit) } else { free };
    let alignment = match cap {
        Some(cap) => integer.bytes().min(cap),
        None if is_packed => 1,
        None => integer.bytes(),
    };
    Ok((BitRange { start, width }, alignment))
}
