//! Candidate facts for a herd. Those that hold in all of its samples are kept.

use super::frames::Frames;
use super::sample::{Content, Place, Slot};
use super::shape::{LAP, Slots};
use super::site::Site;
use super::syntax::{equations, rewrite, solve, unshared_points, writes};
use crate::budget::Exhausted;
use crate::symbolic::{State, symbols_of};
use goatherd_format::{Node, Symbol, TermId};
use goatherd_frontend::memory;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

const MOST_LANDMARKS: usize = 6;
const MOST_CONSTANTS: usize = 3;
const MOST_STRIDE: u128 = 64;
/// The samples of a herd whose paths are searched for candidates.
const MINED_SAMPLES: usize = 3;

impl Site<'_, '_> {
    pub fn landmarks(&mut self) -> Vec<TermId> {
        let mut objects = Vec::new();
        for (&map, &own) in self.lore.entry.primary.values.iter().filter(|(map, _)| **map <= memory::KIND).rev() {
            let arity = usize::from(self.executor.program.arities[map.0 as usize]);
            for &member in &self.lore.runners {
                let other = self.lore.entry.goats[member - 1].state.values[&map];
                objects
                    .extend(unshared_points(&mut self.executor.terms, own, other, arity).iter().map(|point| point[0]));
            }
        }
        objects.extend(self.lore.footprints.values().flat_map(|footprint| &footprint.cells).map(|point| point[0]));
        objects.extend(self.lore.footprints.values().flat_map(|footprint| &footprint.spared));
        let mut seen = BTreeSet::new();
        objects.retain(|&object| seen.insert(object));
        objects.truncate(MOST_LANDMARKS);
        objects
    }

    pub fn guesses(
        &mut self,
        group: &[usize],
        slots: &Slots,
        primary: &State,
        frames: &Frames,
    ) -> Result<Vec<TermId>, Exhausted> {
        let mut guesses = Vec::new();

        for (slot, &term) in &slots.terms {
            let content = slot.1.content(self.map);
            let is_free = slots.free.contains(slot);
            if let Content::Wrapping { least, modulus } = content
                && (is_free || slot.0 == 0)
                && !self.is_stable(term)
            {
                let terms = &mut self.executor.terms;
                let too_low = terms.at_most(term, least - 1);
                guesses.extend([terms.not(too_low), terms.at_most(term, least + modulus - 1)]);
            }
            if content == Content::Object
                && matches!(slot, (0, Place::Variable(_)))
                && self.executor.terms.as_constant(term).is_none()
            {
                self.guess_frontier(term, &mut guesses);
            }

            match (is_free, content) {
                (false, _) => {}
                (true, Content::Object) => self.guess_object(slots, slot, &frames.landmarks, &mut guesses)?,
                (true, _) => self.guess_number(group, slots, slot, &mut guesses)?,
            }
        }
        for &sample in group.iter().filter(|&&sample| sample > 0).take(MINED_SAMPLES) {
            self.guess_from_path(sample, group[0] > 0, slots, &mut guesses)?;
        }
        self.guess_bounds(slots, &mut guesses);
        self.guess_stack(slots, frames, &mut guesses)?;
        self.guess_links(group, slots, primary, &mut guesses)?;
        let mut seen: FxHashSet<TermId> = self.lore.entry.path.facts.iter().copied().collect();
        guesses.retain(|&guess| guess != TermId::TRUE && seen.insert(guess));
        Ok(guesses)
    }

    fn guess_object(
        &mut self,
        slots: &Slots,
        slot: &Slot,
        landmarks: &[TermId],
        guesses: &mut Vec<TermId>,
    ) -> Result<(), Exhausted> {
        let (origin, object) = (self.value(0, slot)?, slots.terms[slot]);
        let rivals = slots.free.iter().filter(|other| other.0 == 0 && other.1.content(self.map) == Content::Object);
        for other in rivals.filter(|&other| other != slot && self.lore.maps.contains(&memory::POINTER_OBJECT)) {
            guesses.push(self.executor.terms.less(object, slots.terms[other]));
        }
        let mut fixed = vec![origin];
        let terms = &mut self.executor.terms;
        if let Some(&pointers) = self.lore.entry.primary.values.get(&memory::POINTER_OBJECT) {
            fixed.extend(writes(terms, pointers, &[], 2).iter().map(|write| write.value));
        }
        fixed.retain(|&other| terms.as_constant(other).is_some_and(|number| number > 0));
        let mut places: Vec<TermId> = fixed.into_iter().map(|other| terms.equal(object, other)).collect();
        places.push(terms.at_most(object, 0));
        let (is_token, is_no_input) = (terms.at_most(object, -memory::SPAN), terms.less_equal(TermId::ZERO, object));
        guesses.extend([terms.at_most(object, 0), terms.any(&places), terms.not(is_token), is_no_input]);
        guesses.push(terms.differ(object, TermId::ZERO));
        for &landmark in landmarks {
            let (is_later, is_null) = (terms.less(landmark, object), terms.equal(object, TermId::ZERO));
            guesses.extend([is_later, terms.any(&[is_later, is_null]), terms.differ(landmark, object)]);
        }
        let mut tags: Vec<(Symbol, TermId)> = Vec::new();
        if self.outline.has_several_roots {
            let kin = landmarks.iter().chain([&origin]).filter(|&&it| terms.as_constant(it).is_none());
            let kin: Vec<TermId> = kin.copied().collect();
            tags.extend(kin.into_iter().map(|node| (memory::OWNER, terms.apply(memory::OWNER, &[node]))));
        }
        tags.extend(self.outline.node_layouts.iter().map(|&layout| (memory::LAYOUT, terms.constant(layout as i128))));
        for (map, tag) in tags {
            let own = terms.apply(map, &[object]);
            let same = terms.equal(own, tag);
            guesses.push(terms.any(&[is_no_input, same]));
        }
        Ok(())
    }

    /// If one pointer was read from the node of another, as a cursor from its predecessor, the link may still be there.
    fn guess_links(
        &mut self,
        group: &[usize],
        slots: &Slots,
        primary: &State,
        guesses: &mut Vec<TermId>,
    ) -> Result<(), Exhausted> {
        let Some(&links) = primary.values.get(&memory::POINTER_OBJECT) else { return Ok(()) };
        let is_pointer =
            |slot: &&Slot| matches!(slot, (0, Place::Variable(_))) && slot.1.content(self.map) == Content::Object;
        let pointers: Vec<&Slot> = slots.free.iter().filter(is_pointer).collect();
        for &sample in group.iter().take(MINED_SAMPLES) {
            let values = pointers.iter().map(|slot| self.value(sample, slot)).collect::<Result<Vec<_>, _>>()?;
            let terms = &mut self.executor.terms;
            for (&slot, &value) in pointers.iter().zip(&values) {
                if let Node::Apply(_, point) = terms.node(value).clone()
                    && let [node, field] = point[..]
                    && terms.as_constant(field).is_some()
                    && let Some(holder) = values.iter().position(|&other| other == node)
                {
                    let link = terms.instantiate(links, &[slots.terms[pointers[holder]], field]);
                    guesses.push(terms.equal(slots.terms[slot], link));
                }
            }
        }
        Ok(())
    }

    fn guess_number(
        &mut self,
        group: &[usize],
        slots: &Slots,
        slot: &Slot,
        guesses: &mut Vec<TermId>,
    ) -> Result<(), Exhausted> {
        let (number, start) = (slots.terms[slot], self.value(0, slot)?);
        let mut constants = BTreeSet::new();
        for &sample in group {
            let value = self.value(sample, slot)?;
            constants.extend(self.executor.terms.as_constant(value).map(|_| value));
        }
        let first_difference = self.difference(group[0], slot)?;
        let first_difference = self.is_stable(first_difference).then_some(first_difference);
        let terms = &mut self.executor.terms;
        guesses.extend([terms.less_equal(start, number), terms.less(start, number)]);
        if *slot == LAP {
            return Ok(());
        }
        guesses.extend([terms.less_equal(number, start), terms.less(number, start)]);
        if (1..=MOST_CONSTANTS).contains(&constants.len()) && slot.1 != Place::Size {
            let options: Vec<TermId> = constants.into_iter().map(|constant| terms.equal(number, constant)).collect();
            guesses.push(terms.any(&options));
        }
        if slot.0 == 0 {
            let most = terms.add(start, slots.terms[&LAP]);
            guesses.push(terms.less_equal(number, most));
            return Ok(());
        }
        let primary = slots.terms[&(0, slot.1.clone())];
        guesses.extend([
            terms.less(number, primary),
            terms.less_equal(number, primary),
            terms.less_equal(primary, number),
        ]);
        if let Some(difference) = first_difference {
            let shifted = terms.add(primary, difference);
            guesses.extend([terms.less_equal(number, shifted), terms.less_equal(shifted, number)]);
        }
        Ok(())
    }

    /// What held on the way to a sample, restated in terms of the slots. Facts about older terms alone can only be news
    /// in a later phase.
    fn guess_from_path(
        &mut self,
        sample: usize,
        is_later_phase: bool,
        slots: &Slots,
        guesses: &mut Vec<TermId>,
    ) -> Result<(), Exhausted> {
        let mut facts = self.lore.samples[sample].facts[self.lore.entry.path.facts.len()..].to_vec();
        facts.retain(|&fact| self.executor.terms.arity(fact) == 0);
        for &fact in facts.iter().filter(|_| is_later_phase) {
            let fact = self.lore.samples[sample].rename(&mut self.executor.terms, fact);
            guesses.extend(self.is_stable(fact).then_some(fact));
        }
        if !self.tactic.restates_paths {
            return Ok(());
        }
        let mut restated = FxHashMap::default();
        for slot in slots.free.iter().filter(|slot| !matches!(slot.1, Place::Regions(_) | Place::Size)) {
            let value = self.value(sample, slot)?;
            let (terms, horizon) = (&mut self.executor.terms, &mut self.lore.horizon);
            let is_simple = terms.linear(value).1.len() == 1;
            if let Some((atom, term)) =
                solve(terms, value, slots.terms[slot], |terms, atom| is_simple || !horizon.is_stable(terms, atom))
            {
                restated.entry(atom).or_insert(term);
            }
        }
        let (maps, numbers): (Vec<&Slot>, Vec<&Slot>) =
            slots.free.iter().partition(|slot| matches!(slot.1, Place::Regions(_)));
        let [maps, numbers] =
            [maps, numbers].map(|slots| slots.into_iter().map(|slot| self.symbol(slot)).collect::<Vec<_>>());
        let parameters = [&maps[..], &numbers].concat();
        // In the facts, a parameter stands for its value a lap earlier, so none may be left outside what is restated.
        let mut erased = restated.keys().map(|&atom| (atom, TermId::ZERO)).collect();
        let (terms, horizon) = (&mut self.executor.terms, &self.lore.horizon);
        for fact in facts {
            let (rest, guess) = (rewrite(terms, fact, &mut erased), rewrite(terms, fact, &mut restated));
            let speaks_of = |term, allowed: &[Symbol]| {
                symbols_of(terms, &[term]).iter().all(|it| !horizon.is_new(*it) || allowed.contains(it))
            };
            guesses.extend((speaks_of(rest, &maps) && speaks_of(guess, &parameters)).then_some(guess));
        }
        Ok(())
    }
    /// If the first lap compared a term with one number and the lap before with another, the bound moves with the laps.
    fn guess_bounds(&mut self, slots: &Slots, guesses: &mut Vec<TermId>) {
        let (Some(first), entry) = (self.lore.samples.get(1), &self.lore.entry.path.facts) else { return };
        let terms = &mut self.executor.terms;
        let mut bounds = |facts: &[TermId]| {
            let mut found = Vec::new();
            for &fact in facts {
                let negation = terms.not(fact);
                if let Node::AtMost(term, bound) = *terms.node(fact) {
                    found.push((term, bound));
                } else if let [(term, value)] = equations(terms, negation)[..] {
                    found.extend([(term, value - 1), (terms.scale(term, -1), -value - 1)]);
                }
            }
            found
        };
        let before = bounds(&entry[self.executor.program.init.len()..]);
        for (term, bound) in bounds(&first.facts[first.first_own_fact..]) {
            let earlier = before.iter().rev().find(|earlier| earlier.0 == term && earlier.1 > bound);
            if let Some(&(_, earlier)) = earlier.filter(|earlier| earlier.1.abs_diff(bound) <= MOST_STRIDE) {
                let moved = terms.sum(0, &[(term, 1), (slots.terms[&LAP], earlier - bound)]);
                guesses.push(terms.at_most(moved, earlier));
            }
        }
    }
}
