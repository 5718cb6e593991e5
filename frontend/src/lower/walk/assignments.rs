//! Assignments, `++` and `--`.

use super::expressions::{operand, value};
use super::{Walk, copies, order};
use crate::lower::code::{Emitter, EventKind};
use crate::lower::memory::cells::{check_access, steady_pointer};
use crate::lower::memory::conversions::convert;
use crate::lower::memory::{fits, operators, places};
use crate::lower::values::{Operand, Place};
use crate::refusal::{Construct, Refusal, Result, invalid};
use crate::target::INT;
use crate::typed::{Expr, ExprKind, NodeId, Operation};
use std::mem::replace;

pub fn assign<'t>(
    walk: &mut Walk<'t>,
    expr: &'t Expr,
    target: &'t Expr,
    operation: Option<&Operation>,
    source: &'t Expr,
    keep: bool,
) -> Result<Operand> {
    let outer = walk.frame.side_effects.replace(Vec::new());
    let lower = |walk: &mut Walk<'t>, index| if index == 0 { operand(walk, target) } else { value(walk, source) };
    let operands = order::in_any_order(walk, expr.id, 2, false, &lower);
    let inner = replace(&mut walk.frame.side_effects, outer).unwrap_or_default();
    let operands = operands?;
    let (place, mut new) = (operands[0].clone(), operands[1].clone());

    // In `a = b = c`, all that have one type get one value, so their order cannot matter.
    let chain = chained_targets(expr);
    let is_same =
        |other: &Operand| walk.machine.records.are_alike(&other.ty, &place.ty) && other.bit_field == place.bit_field;
    let is_uniform = inner.iter().all(|(id, other)| !chain.contains(id) || is_same(other));
    for (_, rival) in inner.iter().filter(|(id, _)| !(is_uniform && chain.contains(id))) {
        keep_apart(walk, &place, rival)?;
    }
    walk.frame.side_effects.iter_mut().for_each(|outer| outer.extend(inner.iter().cloned()));
    note_side_effect(walk, target.id, &place);

    if let Some(operation) = operation {
        let old = places::load(&mut walk.machine, place.clone())?;
        new = operators::binary(&mut walk.machine, operation, old, new)?;
    }
    let new = convert(&mut walk.machine, new, &place.ty)?;
    store(walk, &place, new, keep)
}

/// The targets of an assignment and of the plain ones whose value it stores.
fn chained_targets(mut expr: &Expr) -> Vec<NodeId> {
    let mut targets = Vec::new();
    while let ExprKind::Assign { target, operation, value } = &expr.kind {
        targets.push(target.id);
        if operation.is_some() {
            break;
        }
        expr = value;
    }
    targets
}

pub fn increment<'t>(
    walk: &mut Walk<'t>,
    target: &'t Expr,
    operation: &Operation,
    is_postfix: bool,
    keep: bool,
) -> Result<Operand> {
    let (terms, place) = (walk.terms, operand(walk, target)?);
    let mut old = places::load(&mut walk.machine, place.clone())?;
    let new = operators::binary(&mut walk.machine, operation, old.clone(), Operand::literal(terms, 1, INT))?;
    let new = convert(&mut walk.machine, new, &place.ty)?;
    note_side_effect(walk, target.id, &place);
    if !(keep && is_postfix) {
        return store(walk, &place, new, keep);
    }
    let is_variable = place.place != Place::Memory && !place.ty.is_volatile;
    for (word, &new_word) in old.words.iter_mut().zip(&new.words) {
        // A variable that moves by a constant needs no copy.
        *word = match terms.as_constant(terms.subtract(new_word, *word)).filter(|_| is_variable) {
            Some(change) => terms.subtract(*word, change),
            None => walk.code().snapshot(*word),
        };
    }
    store(walk, &place, new, false).map(|_| old)
}

fn store(walk: &mut Walk, place: &Operand, mut value: Operand, keep: bool) -> Result<Operand> {
    if value.place != Place::Copy {
        value = places::store(&mut walk.machine, place, value, keep)?;
    } else if place.place == Place::Memory {
        let (events, size) = (walk.code().events.len(), walk.machine.size_term(&place.ty)?);
        walk.code().effects += 1;
        walk.machine.layout(&place.ty)?;
        check_access(&mut walk.machine, place.pointer(), size, true);
        let to = steady_pointer(&mut walk.machine, place.pointer());
        copies::copy_value(walk, to, &value)?;
        walk.code().merge_events(events);
        value.words = to.words();
    } else {
        return invalid("this cannot be assigned");
    }
    // gcc may read the place again for the value, after a call beside the assignment has run.
    if keep && matches!(place.place, Place::Static(_) | Place::Memory) {
        let events = walk.code().events.len();
        places::note_read(&mut walk.machine, place)?;
        walk.code().merge_events(events);
        walk.code().events[events..].iter_mut().for_each(|event| event.kind = EventKind::Reread);
    }
    Ok(value)
}

/// Remembers a place that is about to change, if an assignment around it could change it too.
fn note_side_effect(walk: &mut Walk, id: NodeId, place: &Operand) {
    let Some(mut known) = walk.frame.side_effects.take() else { return };
    // Each order of evaluation fills the same variables.
    let earlier = known.iter().find(|(own, _)| *own == id).map(|(_, slot)| slot.clone());
    let slot = earlier.unwrap_or_else(|| order::slot_for(walk, place));
    walk.machine.assign(&slot, &place.words);
    known.push((id, slot));
    walk.frame.side_effects = Some(known);
}

/// Makes sure that two stores with no sequence point between them go to different places.
fn keep_apart(walk: &mut Walk, first: &Operand, second: &Operand) -> Result<()> {
    let (terms, machine) = (walk.terms, &mut walk.machine);
    if first.place != Place::Memory || second.place != Place::Memory {
        if first.place == second.place && first.words.iter().any(|word| second.words.contains(word)) {
            return Err(Refusal::unsupported(
                Construct::Order,
                "changing a variable twice with no sequence point between",
            ));
        }
        return Ok(());
    }
    let layouts = [machine.layout(&first.ty)?, machine.layout(&second.ty)?];
    let has_bits = first.bit_field.is_some() || second.bit_field.is_some();
    if has_bits
        || machine.survey.reinterprets
        || !fits::maps(machine, layouts[0]).is_disjoint(&fits::maps(machine, layouts[1]))
    {
        // Counted in bits, if either is a bit-field.
        let scale = if has_bits { 8 } else { 1 };
        let extent = |place: &Operand| {
            let (mut start, size) = (place.pointer(), terms.multiply(machine.size_term(&place.ty)?, scale));
            start.offset = terms.multiply(start.offset, scale);
            Ok(place
                .bit_field
                .as_ref()
                .map_or((start, size), |field| (start.plus(terms, field.bits.start), terms.constant(field.bits.width))))
        };
        let ((own, size), (other, other_size)) = (extent(first)?, extent(second)?);
        let apart = own.is_apart(terms, size, other, other_size);
        machine.code.check_supported(
            apart,
            Construct::Order,
            "storing to one place twice with no sequence point between",
        );
    }
    Ok(())
}
