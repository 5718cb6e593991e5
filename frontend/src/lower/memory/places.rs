//! Members and addresses of places, and loading and storing their values.

use super::cells::{check_access, read_value, write_value};
use super::{Machine, bit_fields, booleans, fits};
use crate::lower::code::Resource;
use crate::lower::format1::Flaw;
use crate::lower::values::{Operand, Place, Pointer};
use crate::map::{Caveat, Havoc};
use crate::memory::SPAN;
use crate::refusal::{Result, invalid, unsupported};
use crate::target::{BOOL, BYTE};
use crate::typed::{Kind, Length, Type};
use goatherd_format::TermId;

pub fn address(machine: &mut Machine, operand: &Operand) -> Result<Pointer> {
    match operand.place {
        Place::Memory => Ok(operand.pointer()),
        Place::Value | Place::Copy => {
            unsupported("an array in a struct that is not stored, or the address of a value,")
        }
        Place::Frozen(id) | Place::Local(id) | Place::Static(id) => {
            // This changes the survey, so the pass will not count and any address will do.
            machine.survey.in_memory.insert(id);
            Ok(Pointer { object: machine.terms.constant(SPAN - 1), offset: TermId::ZERO })
        }
    }
}

/// The field with this index, as an operand of type `ty`.
pub fn member(machine: &mut Machine, whole: &Operand, index: usize, ty: Type) -> Result<Operand> {
    let body = machine.records.body(&whole.ty)?;
    let field = &body.fields[index];
    machine.survey.reinterprets |= field.is_misaligned || machine.records.is_union(&whole.ty);
    // Even the last member may have others after it, in a struct or an array around this one.
    let is_flexible = index + 1 == body.fields.len() && machine.records.member_size(&field.ty)? == 0;
    if field.ty.is_array() && !is_flexible && !machine.mode.in_library {
        machine.code.note_caveat(Caveat::MemberBounds);
    }
    // Its first elements lie in the padding of the struct, which an assignment may or may not change.
    if is_flexible && field.offset < body.size && machine.code.is_reachable() {
        machine.code.note_flaw(Flaw::TailInPadding);
        machine.survey.bytewise |= !machine.rules.is_format_1;
    }
    // An array of one element at the end is the old way to write a flexible one.
    let is_stub = index + 1 == body.fields.len() && matches!(field.ty.kind, Kind::Array(_, Length::Fixed(1)));
    if is_stub && !machine.rules.is_format_1 {
        let layout = machine.layout(&whole.ty)?;
        machine.survey.headers.insert(layout);
    }
    if !matches!(whole.place, Place::Memory | Place::Copy) {
        let (layout, end) = (machine.layout(&whole.ty)?, field.offset + machine.records.size(&ty)?);
        let words = machine.layouts.words(layout).into_iter().zip(&whole.words);
        let inside = words.filter_map(|(word, &term)| (field.offset..end).contains(&word.offset).then_some(term));
        // `load` checks such a byte.
        let range = (ty.integer() == Some(BOOL) && machine.survey.spoils_booleans).then_some(BYTE.range());
        return Ok(Operand { range, ..Operand::new(ty, whole.place, inside.collect()) });
    }
    let bit_field = bit_fields::of(&body, field);
    let at = if bit_field.is_some() { whole.pointer() } else { whole.pointer().plus(machine.terms, field.offset) };
    let member = Operand { bit_field, ..Operand::new(ty, whole.place, at.words()) };
    // The cells of a value may be those of an object that has ended, so they are read without a check.
    if whole.place == Place::Memory || machine.records.needs_memory(&member.ty) {
        Ok(member)
    } else {
        read(machine, &member)
    }
}

fn note_variables(machine: &mut Machine, operand: &Operand, write: bool) {
    for &word in &operand.words {
        match operand.place {
            Place::Local(_) => machine.code.note(Resource::Local(word), write, None),
            Place::Static(id) => machine.code.note(Resource::Static(id), write, Some(word)),
            _ => {}
        }
    }
}

fn check(machine: &mut Machine, place: &Operand, write: bool) -> Result<()> {
    match &place.bit_field {
        Some(field) => bit_fields::check(machine, place.pointer(), field, write),
        None => {
            machine.layout(&place.ty)?;
            check_access(machine, place.pointer(), machine.size_term(&place.ty)?, write);
        }
    }
    Ok(())
}

/// The value in memory, of a type that fits in variables.
fn read(machine: &mut Machine, place: &Operand) -> Result<Operand> {
    let (words, range) = match &place.bit_field {
        Some(field) => {
            bit_fields::read(machine, place.pointer(), field).map(|value| (vec![value.term], Some(value.range)))?
        }
        None => machine
            .layout(&place.ty)
            .and_then(|layout| read_value(machine, place.pointer(), layout))
            .map(|words| (words, None))?,
    };
    Ok(Operand { range, ..Operand::new(place.ty.unqualified(), Place::Value, words) })
}

/// Records a read of all the cells of a place, without emitting one.
pub fn note_read(machine: &mut Machine, place: &Operand) -> Result<()> {
    if place.place != Place::Memory {
        note_variables(machine, place, false);
        return Ok(());
    }
    let (layout, object) = (machine.layout(&place.ty)?, machine.terms.as_constant(place.words[0]));
    let units = place.bit_field.iter().flat_map(|field| &field.units).map(|&(_, unit)| crate::memory::map_of(unit));
    for map in fits::maps(machine, layout).into_iter().chain(units) {
        machine.code.note(Resource::Map(map, object), false, None);
    }
    Ok(())
}

/// The value of an operand. An array or a function becomes a pointer.
pub fn load(machine: &mut Machine, operand: Operand) -> Result<Operand> {
    if operand.ty.is_void() {
        return Ok(Operand::default());
    } else if operand.ty.is_array() || operand.ty.is_function() {
        return Ok(Operand::new(operand.ty.decayed(), Place::Value, address(machine, &operand)?.words()));
    }
    let (ty, events) = (operand.ty.unqualified(), machine.code.events.len());
    let needs_memory = machine.records.needs_memory(&ty);
    let mut value =
        Operand { ty: ty.clone(), place: if needs_memory { Place::Copy } else { Place::Value }, ..operand.clone() };
    if operand.place == Place::Memory {
        check(machine, &operand, false)?;
    }
    if operand.place == Place::Memory && !needs_memory {
        value = read(machine, &operand)?;
    } else {
        note_read(machine, &operand)?;
    }
    if ty.integer() == Some(BOOL) && value.range == Some(BYTE.range()) {
        booleans::read_member(machine, value.words[0]);
        value.range = None;
    }
    machine.code.merge_events(events);
    if !is_volatile(machine, &operand.ty) {
        Ok(value)
    } else if ty.is_aggregate() {
        unsupported("reading a volatile struct as a whole")
    } else {
        machine.any_value(&ty, &Havoc::Volatile)
    }
}

fn is_volatile(machine: &Machine, ty: &Type) -> bool {
    // Such a pointer is only there to keep a call from being optimised away.
    let keeps_value = ty.is_const && ty.target().is_some_and(Type::is_function) && !machine.rules.is_format_1;
    (ty.is_volatile && !keeps_value) || machine.records.inner_body(ty).is_some_and(|body| body.has_volatile)
}

/// Stores a value of the target's type, which must fit in variables. The result is the value stored if `keep` is set.
pub fn store(machine: &mut Machine, target: &Operand, mut value: Operand, keep: bool) -> Result<Operand> {
    let events = machine.code.events.len();
    machine.code.effects += 1;
    match target.place {
        Place::Value | Place::Copy => return invalid("this cannot be assigned"),
        // A frozen target changes the survey, so that the pass will not count.
        Place::Frozen(id) | Place::Local(id) | Place::Static(id) => {
            machine.survey.assigned.entry(id).and_modify(|is_assigned| *is_assigned = true);
            if target.place == Place::Static(id) && !machine.mode.in_library {
                machine.code.note_caveat(Caveat::FirstCall);
            }
            machine.assign(target, &value.words);
            note_variables(machine, target, true);
            value.words.clone_from(&target.words);
        }
        Place::Memory => {
            check(machine, target, true)?;
            value = write(machine, target, value, keep)?;
        }
    }
    machine.code.merge_events(events);
    Ok(value)
}

/// The same for a place in memory, without a check.
pub fn write(machine: &mut Machine, target: &Operand, value: Operand, keep: bool) -> Result<Operand> {
    let Some(field) = &target.bit_field else {
        let layout = machine.layout(&target.ty)?;
        return write_value(machine, target.pointer(), layout, value, keep);
    };
    let stored = bit_fields::write(machine, target.pointer(), field, value.number(machine.terms)?.term)?;
    Ok(Operand { words: vec![stored.term], range: Some(stored.range), ..value })
}
