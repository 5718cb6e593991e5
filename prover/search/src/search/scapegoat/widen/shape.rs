//! From a group of samples to the herd that covers them.
//!
//! A slot is *defined* if all samples agree that it equals some term over earlier slots, and is a parameter otherwise.
//! Definitions go into the traces rather than the facts, so that most of a scapegoat's branches are decided by syntax.

use super::frames::Frames;
use super::sample::{Content, Member, Place, Question, Slot};
use super::site::Site;
use super::syntax::strongest;
use crate::budget::Exhausted;
use crate::symbolic::{State, symbols_of};
use goatherd_format::{Substitution, TermId};
use std::collections::BTreeMap;
use std::rc::Rc;

/// A herd of a loop, without the facts and the bystanders that all of them have.
#[derive(Clone, PartialEq, Eq)]
pub struct Shape {
    pub traces: Vec<(Member, Rc<State>)>,
    pub facts: Vec<TermId>,
    pub lap: TermId,
    /// The slots that are parameters.
    pub free: Vec<Slot>,
}

/// The terms of a herd's slots.
#[derive(Default)]
pub struct Slots {
    pub terms: BTreeMap<Slot, TermId>,
    pub free: Vec<Slot>,
}

pub const LAP: Slot = (0, Place::Lap);

impl Site<'_, '_> {
    pub fn shape(&mut self, group: &[usize], frames: &Frames) -> Result<Shape, Exhausted> {
        if let [only] = *group
            && let Some(exact) = self.exact_shape(only)?
        {
            return Ok(exact);
        }
        let mut slots = Slots::default();
        self.fill(group, &mut slots, LAP)?;
        let mut aligned = Vec::new();
        for member in self.present(group[0]) {
            for place in self.places().into_iter().chain([Place::Size]) {
                self.fill(group, &mut slots, (member, place))?;
            }
            aligned.push((member, self.assemble(group, &mut slots, member)?));
        }
        let mut facts = self.guesses(group, &slots, &aligned[0].1, frames)?;
        for &sample in group {
            let mut kept = Vec::new();
            for fact in facts {
                kept.extend(self.holds(sample, &slots.free, fact)?.then_some(fact));
            }
            facts = kept;
        }
        let constants = self.constant_frames(&slots, frames, &facts)?;
        let mut traces = Vec::new();
        for (member, mut state) in aligned {
            for map in &self.outline.stack.maps {
                state
                    .values
                    .entry(*map)
                    .and_modify(|saved| *saved = self.executor.terms.substitute(*saved, &mut &constants));
            }
            traces.push((
                member,
                self.outline.stack.shift(&mut self.executor.terms, &Rc::new(state), self.lore.shallowness[member]),
            ));
        }
        let facts = [&frames.common[..], &strongest(&self.executor.terms, facts)].concat();
        Ok(Shape { traces, facts, lap: slots.terms[&LAP], free: slots.free })
    }

    /// A sample as it is, if it speaks of nothing newer than the loop.
    fn exact_shape(&mut self, sample: usize) -> Result<Option<Shape>, Exhausted> {
        let seen = &self.lore.samples[sample];
        let traces =
            self.present(sample).into_iter().filter_map(|it| Some((it, seen.members[it].as_ref()?.state.clone())));
        let (traces, facts): (Vec<_>, _) = (traces.collect(), seen.facts[self.lore.entry.path.facts.len()..].to_vec());
        let lap = self.value(sample, &LAP)?;
        let values = traces.iter().flat_map(|(_, state)| state.values.values().chain(&state.size));
        let is_exact = values.chain(&facts).chain([&lap]).all(|&term| self.is_stable(term));
        Ok(is_exact.then_some(Shape { traces, facts, lap, free: Vec::new() }))
    }

    /// Whether a formula over the parameters of these slots holds in a sample.
    fn holds(&mut self, sample: usize, free: &[Slot], formula: TermId) -> Result<bool, Exhausted> {
        self.remember(sample, Question::Holds(formula), |site| {
            let mentioned = symbols_of(&site.executor.terms, &[formula]);
            let needed: Vec<Slot> =
                free.iter().filter(|slot| mentioned.contains(&site.symbol(slot))).cloned().collect();
            let values = site.instance(sample, &needed)?;
            let goal = site.executor.terms.substitute(formula, &mut &values);
            site.proves(sample, goal)
        })
    }

    /// The values that the parameters have in a sample.
    pub fn instance(&mut self, sample: usize, free: &[Slot]) -> Result<Substitution, Exhausted> {
        free.iter().map(|slot| Ok((self.symbol(slot), self.value(sample, slot)?))).collect()
    }

    fn assemble(&mut self, group: &[usize], slots: &mut Slots, member: Member) -> Result<State, Exhausted> {
        let mut state = self.lore.samples[0].state(member).clone();
        state.size = Some(slots.terms[&(member, Place::Size)]);
        for &variable in &self.lore.variables {
            state.values.insert(variable, slots.terms[&(member, Place::Variable(variable))]);
        }
        for (map, footprint) in self.lore.footprints.clone() {
            let mut owner = 0;
            for &sample in group.iter().filter(|_| member > 0 && !footprint.regions.is_empty()) {
                if owner == 0 && !self.shares_regions(sample, member, map)? {
                    owner = member;
                }
            }
            let regions = (owner, Place::Regions(map));
            if owner == member && !footprint.regions.is_empty() {
                slots.free.push(regions.clone());
            }
            let cells = footprint.cells.into_iter().map(|point| slots.terms[&(member, Place::Cell(map, point))]);
            let (cells, regions) = (cells.collect::<Vec<_>>(), self.parameter(&regions));
            state.values.insert(map, self.compose(member, map, regions, &cells));
        }
        Ok(state)
    }

    fn fill(&mut self, group: &[usize], slots: &mut Slots, slot: Slot) -> Result<(), Exhausted> {
        let term = match self.define(group, slots, &slot)? {
            Some(term) => term,
            None => {
                slots.free.push(slot.clone());
                self.parameter(&slot)
            }
        };
        slots.terms.insert(slot, term);
        Ok(())
    }

    fn define(&mut self, group: &[usize], slots: &Slots, slot: &Slot) -> Result<Option<TermId>, Exhausted> {
        let first = self.value(group[0], slot)?;
        let partner = (0, slot.1.clone());
        let mut candidates = Vec::new();
        if self.is_stable(first) {
            candidates.push(first);
        }
        let difference = self.difference(group[0], slot)?;
        if slot.0 > 0 && self.is_stable(difference) {
            let shifted = self.executor.terms.add(slots.terms[&partner], difference);
            candidates.push(shifted);
            if let Content::Wrapping { least, modulus } = slot.1.content(self.map) {
                candidates.push(self.wrap(shifted, slots.terms[&partner], least, modulus));
            }
        }
        if *slot != LAP && slot.1.content(self.map) != Content::Object {
            candidates.extend(self.progression(group, slots, slot)?);
        }
        candidates.extend(self.copy_of_other(group, slots, slot)?);
        let (own, known) = (self.parameter(slot), [&slots.free[..], std::slice::from_ref(slot)].concat());
        'candidates: for candidate in candidates {
            let same = self.executor.terms.equal(own, candidate);
            for &sample in group {
                if !self.holds(sample, &known, same)? {
                    continue 'candidates;
                }
            }
            return Ok(Some(candidate));
        }
        Ok(None)
    }

    /// `start + stride × lap`, if two samples suggest it, or one in which the lap is unknown.
    fn progression(&mut self, group: &[usize], slots: &Slots, slot: &Slot) -> Result<Option<TermId>, Exhausted> {
        let (value, lap) = (self.value(group[0], slot)?, self.value(group[0], &LAP)?);
        let mut changes = vec![(value, lap)];
        for &sample in group[1..].iter().take(3) {
            let (later_value, later_lap) = (self.value(sample, slot)?, self.value(sample, &LAP)?);
            changes
                .push((self.executor.terms.subtract(later_value, value), self.executor.terms.subtract(later_lap, lap)));
        }
        let terms = &mut self.executor.terms;
        let stride = changes.iter().enumerate().find_map(|(index, &(change, laps))| {
            let (constant, parts) = terms.linear(laps);
            match parts[..] {
                [(counter, 1)] => terms.linear(change).1.iter().find(|part| part.0 == counter).map(|part| part.1),
                [] if index > 0 && constant != 0 => terms.as_constant(change).map(|change| change / constant),
                _ => None,
            }
        });
        let Some(stride) = stride.filter(|&stride| stride != 0) else { return Ok(None) };
        let start = terms.sum(0, &[(value, 1), (lap, -stride)]);
        let progression = terms.sum(0, &[(start, 1), (slots.terms[&LAP], stride)]);
        Ok(self.is_stable(start).then_some(progression))
    }

    /// Another parameter, of the primary or of the same trace, plus what all samples show them to differ by.
    fn copy_of_other(&mut self, group: &[usize], slots: &Slots, slot: &Slot) -> Result<Option<TermId>, Exhausted> {
        let is_object = |slot: &Slot| slot.1.content(self.map) == Content::Object;
        let is_kin = |other: &&Slot| {
            (other.0 == 0 || other.0 == slot.0)
                && matches!(other.1, Place::Variable(_) | Place::Cell(..))
                && is_object(other) == is_object(slot)
        };
        'others: for other in slots.free.iter().filter(is_kin).cloned().collect::<Vec<_>>() {
            let mut common = None;
            for &sample in group {
                let (own, theirs) = (self.value(sample, slot)?, self.value(sample, &other)?);
                let difference = self.executor.terms.subtract(own, theirs);
                if *common.get_or_insert(difference) != difference || !self.is_stable(difference) {
                    continue 'others;
                }
            }
            return Ok(common.map(|difference| self.executor.terms.add(slots.terms[&other], difference)));
        }
        Ok(None)
    }

    /// `shifted` brought back into the range that `original` is in.
    fn wrap(&mut self, shifted: TermId, original: TermId, least: i128, modulus: i128) -> TermId {
        let terms = &mut self.executor.terms;
        let shift = terms.subtract(shifted, original);
        let Some(shift) = terms.as_constant(shift) else {
            let above = terms.offset(shifted, -least);
            let remainder = terms.modulo(above, modulus);
            return terms.offset(remainder, least);
        };
        let (limit, turn) = if shift < 0 { (least - 1, modulus) } else { (least + modulus - 1, -modulus) };
        let (is_below, turned) = (terms.at_most(shifted, limit), terms.offset(shifted, turn));
        if shift < 0 { terms.ite(is_below, turned, shifted) } else { terms.ite(is_below, shifted, turned) }
    }
}
