//! Operands whose order of evaluation C leaves open.
//!
//! Each load, store and call is one event. Events commute unless one writes what the other touches. Where they do not,
//! every order of the operands is lowered, which covers all interleavings if each operand has only one such event. An
//! operand with more may only read: it goes first, and a check makes sure that the one write changed nothing it read.
//!
//! An operand that overflows or loops must not keep another from failing, so it goes late, and last of all if it
//! cannot fail itself. One that still comes after it is also run first on a side branch.

use super::Walk;
use crate::limits;
use crate::lower::code::{Emitter, Event, Reading, Resource};
use crate::lower::format1::Flaw;
use crate::lower::memory::bytes;
use crate::lower::values::{Operand, Place, Pointer};
use crate::map::{Ending, Havoc};
use crate::refusal::{Construct, Refusal, Result};
use crate::typed::NodeId;
use goatherd_format::TermId;

const DEPENDS_ON_ORDER: &str = "an expression that may depend on the order of evaluation";

type Lower<'f, 't> = &'f dyn Fn(&mut Walk<'t>, usize) -> Result<Operand>;

/// The operands of one expression.
struct Operands<'f, 't> {
    id: NodeId,
    lower: Lower<'f, 't>,
    /// For each, once it is lowered: its value and its events.
    slots: Vec<Option<(Operand, Vec<Event>)>>,
}

fn refuse_if(condition: bool) -> Result<()> {
    if condition { Err(Refusal::unsupported(Construct::Order, DEPENDS_ON_ORDER)) } else { Ok(()) }
}

/// Lowers `count` operands of the expression `id`. `backwards` says that gcc starts with the last.
pub fn in_any_order<'t>(
    walk: &mut Walk<'t>,
    id: NodeId,
    count: usize,
    backwards: bool,
    lower: Lower<'_, 't>,
) -> Result<Vec<Operand>> {
    let (terms, survey) = (walk.terms, &walk.machine.survey);
    let unordered = survey.unordered.get(&id).cloned().unwrap_or_default();
    let (permuted, mut first): (Vec<_>, Vec<_>) = (0..count).partition(|index| unordered.get(index) == Some(&false));
    refuse_if(permuted.len() > limits::UNORDERED_OPERANDS)?;
    let has = |index, hazard| survey.hazards.contains(&(id, index, hazard));
    let stalls = |index| has(index, Resource::Overflow) || has(index, Resource::Loop) || has(index, Resource::Jump);
    let turn = |index| if backwards { count - index } else { index };
    first.sort_by_key(|&index| stalls(index).then(|| (!has(index, Resource::Run), turn(index))));
    let stall = first.iter().position(|&index| stalls(index));
    let mut hidden = stall.map_or(Vec::new(), |stall| [&first[stall + 1..], &permuted].concat());
    hidden.retain(|&index| has(index, Resource::Run));

    let mut operands = Operands { id, lower, slots: vec![None; count] };
    hidden.into_iter().try_for_each(|index| operands.try_alone(walk, index))?;
    let mut unchanged = Vec::new();
    for index in first {
        let (operand, events) = operands.lower_one(walk, index)?;
        for value in if unordered.contains_key(&index) { values_read(walk, &events) } else { Vec::new() } {
            unchanged.push(terms.equal(value, walk.code().snapshot(value)));
        }
        operands.slots[index] = Some((operand, events));
    }
    operands.each_order(walk, &permuted)?;
    walk.code().check_supported(terms.all(&unchanged), Construct::Order, DEPENDS_ON_ORDER);

    let (values, events): (Vec<_>, Vec<_>) = operands.slots.into_iter().flatten().unzip();
    survey_events(walk, id, &events)?;
    walk.code().events.extend(events.into_iter().flatten());
    Ok(values)
}

fn values_read(walk: &Walk, events: &[Event]) -> Vec<TermId> {
    let values = |reading: &Reading| match *reading {
        Reading::Term(value) => vec![value],
        Reading::Bytes(object, offset, size) => bytes::cells_around(&walk.machine, Pointer { object, offset }, size),
    };
    events.iter().filter_map(|event| event.readings.as_ref()).flatten().flat_map(values).collect()
}

impl<'t> Operands<'_, 't> {
    /// Lets a run evaluate only this operand, and then end.
    fn try_alone(&self, walk: &mut Walk<'t>, index: usize) -> Result<()> {
        let is_chosen = walk.terms.less(1, walk.code().choice(&Havoc::Order));
        let rest = walk.code().fork(is_chosen);
        self.lower_one(walk, index)?;
        walk.code().assume(TermId::FALSE, Ending::Ignored);
        walk.code().start(rest);
        Ok(())
    }

    fn lower_one(&self, walk: &mut Walk<'t>, index: usize) -> Result<(Operand, Vec<Event>)> {
        let (kept, was_reachable, outer) =
            (walk.code().events.len(), walk.is_reachable(), walk.code().must_not_overflow);
        if walk.machine.survey.must_not_overflow.contains(&(self.id, index)) {
            walk.code().must_not_overflow = Some(walk.code().call);
        }
        let operand = (self.lower)(walk, index);
        let code = walk.code();
        code.must_not_overflow = outer;
        // In another order, the others run even if this one never returns.
        code.survey_on(was_reachable);
        code.steps += (code.events.len() - kept) / 16;
        Ok((operand?, code.events.split_off(kept)))
    }

    fn each_order(&mut self, walk: &mut Walk<'t>, indices: &[usize]) -> Result<()> {
        let join = (indices.len() > 1).then(|| walk.code().new_block());
        for (position, &index) in indices.iter().enumerate() {
            let other_orders = (position + 1 < indices.len()).then(|| {
                let is_chosen = walk.terms.less_equal(walk.code().choice(&Havoc::Order), 0);
                walk.code().fork(is_chosen)
            });
            let (operand, events) = self.lower_one(walk, index)?;
            refuse_if(operand.place == Place::Copy)?;
            let (slot, all_events) = self.slots[index].get_or_insert_with(|| (slot_for(walk, &operand), Vec::new()));
            if all_events.is_empty() {
                *all_events = events;
            }
            walk.machine.assign(slot, &operand.words);
            self.each_order(walk, &[&indices[..position], &indices[position + 1..]].concat())?;
            join.inspect(|&join| walk.code().jump(join));
            other_orders.inspect(|&block| walk.code().start(block));
        }
        join.inspect(|&join| walk.code().start(join));
        Ok(())
    }
}

/// Variables that hold the operand in whichever order it was evaluated. A variable to be assigned is its own.
pub fn slot_for(walk: &mut Walk, operand: &Operand) -> Operand {
    if matches!(operand.place, Place::Local(_) | Place::Static(_)) {
        return operand.clone();
    }
    let words = operand.words.iter().map(|_| walk.terms.symbol(walk.code().temporary())).collect();
    Operand { range: None, words, ..operand.clone() }
}

/// Finds the hazards of each operand, and the operands that do not commute with the others.
fn survey_events(walk: &mut Walk, id: NodeId, operands: &[Vec<Event>]) -> Result<()> {
    for (index, own) in operands.iter().enumerate() {
        let hazards =
            own.iter().flat_map(|event| &event.touches).filter(|&&(resource, write)| !write && resource.is_hazard());
        walk.machine.survey.hazards.extend(hazards.map(|&(hazard, _)| (id, index, hazard)));
    }
    if !operands.iter().flatten().any(Event::writes) {
        return Ok(());
    }
    let size = |events: &Vec<Event>| events.iter().map(|event| event.touches.len()).sum::<usize>();
    let total: usize = operands.iter().map(size).sum();
    for (index, own) in operands.iter().enumerate().filter(|(_, own)| !own.is_empty()) {
        walk.code().steps += (size(own) * (total - size(own)) + operands.len()) / 64;
        walk.code().within_limits()?;
        let others: Vec<&Event> = operands[..index].iter().chain(&operands[index + 1..]).flatten().collect();
        survey_operand(walk, (id, index), own, &others)?;
    }
    Ok(())
}

fn survey_operand(walk: &mut Walk, (id, index): (NodeId, usize), own: &[Event], others: &[&Event]) -> Result<()> {
    let conflicts = || own.iter().flat_map(|event| others.iter().flat_map(|other| event.conflicts(other)));
    if conflicts().any(|resource| matches!(resource, Resource::Local(_))) {
        return Err(Refusal::unsupported(
            Construct::Order,
            "changing and using a variable with no sequence point between",
        ));
    } else if conflicts().next().is_none() {
        return Ok(());
    }
    let races = |event: &Event| others.iter().any(|other| event.races(other));
    let racing = Vec::from_iter(own.iter().filter(|event| races(event)));
    let rivals = Vec::from_iter(others.iter().filter(|other| racing.iter().any(|event| event.races(other))));
    let is_watchable =
        !own.iter().any(Event::writes) && racing.iter().all(|event| event.readings.is_some()) && rivals.len() <= 1;
    let was_watched = walk.machine.survey.unordered.get(&id).and_then(|known| known.get(&index)) == Some(&true);
    refuse_if((racing.len() > 1 || was_watched) && !is_watchable)?;
    *walk.machine.survey.unordered.entry(id).or_default().entry(index).or_default() |= racing.len() > 1;

    // Another operand could run after this one's write, and fail before this one ends the run, overflows or hangs.
    let Some(write) = own.iter().position(races).filter(|&first| own[first].writes()) else { return Ok(()) };
    let later = &own[write + 1..];
    refuse_if(later.iter().any(|event| event.touches.contains(&(Resource::Run, true))))?;
    let stalls = later.iter().any(|event| event.reads(Resource::Overflow) || event.reads(Resource::Loop));
    if stalls && others.iter().any(|other| other.reads(Resource::Run)) {
        if walk.is_format_1() {
            walk.code().note_flaw(Flaw::Interleaving);
        } else {
            // The operand's own overflows become obstacles. If it still stalls then, it does so in a call or a loop.
            refuse_if(walk.machine.survey.must_not_overflow.contains(&(id, index)))?;
            walk.machine.survey.must_not_overflow.insert((id, index));
        }
    }
    Ok(())
}
