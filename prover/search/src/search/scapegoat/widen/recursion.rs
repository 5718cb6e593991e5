//! Guesses about the frames that a recursion has pushed.

use super::frames::Frames;
use super::sample::Place;
use super::shape::Slots;
use super::site::Site;
use crate::budget::Exhausted;
use goatherd_format::{Substitution, TermId};

const MOST_RETURN_ADDRESSES: i128 = 4;

impl Site<'_, '_> {
    /// The formula that a level of the stack was pushed by the loop, if the program has a stack.
    fn is_pushed(&mut self, slots: &Slots) -> Result<Option<TermId>, Exhausted> {
        let slot = self.outline.stack.depth.map(|depth| (0, Place::Variable(depth)));
        let Some((slot, &depth)) = slot.as_ref().and_then(|slot| slots.terms.get_key_value(slot)) else {
            return Ok(None);
        };
        let (first, terms) = (self.value(0, slot)?, &mut self.executor.terms);
        let level = terms.argument(0);
        let bounds = [terms.less_equal(first, level), terms.less(level, depth)];
        Ok(Some(terms.all(&bounds)))
    }

    /// Guesses about the frames that the loop has pushed, and that the depth stays above those that are told apart.
    pub fn guess_stack(&mut self, slots: &Slots, frames: &Frames, guesses: &mut Vec<TermId>) -> Result<(), Exhausted> {
        let (Some(is_pushed), Some(depth)) = (self.is_pushed(slots)?, self.outline.stack.depth) else { return Ok(()) };
        let terms = &mut self.executor.terms;
        guesses.extend(frames.on_stack.iter().map(|&(_, holds)| terms.implies(is_pushed, holds)));
        for least in 0..=self.tactic.peel() as i128 + 2 {
            let too_low = terms.at_most(slots.terms[&(0, Place::Variable(depth))], least - 1);
            guesses.push(terms.not(too_low));
        }
        Ok(())
    }

    /// Where the facts say that all pushed frames hold one number, as offsets do, maps that say so by their syntax.
    pub fn constant_frames(
        &mut self,
        slots: &Slots,
        frames: &Frames,
        facts: &[TermId],
    ) -> Result<Substitution, Exhausted> {
        let mut constants = Substitution::new();
        let Some(is_pushed) = self.is_pushed(slots)? else { return Ok(constants) };
        for &(map, holds) in &frames.on_stack {
            let slot = (0, Place::Regions(map));
            let (symbol, unknown, is_cell) = (self.symbol(&slot), self.parameter(&slot), self.is_cell(map));
            let terms = &mut self.executor.terms;
            let value =
                (0..MOST_RETURN_ADDRESSES).map(|value| terms.constant(value)).collect::<Vec<_>>().into_iter().find(
                    |&value| {
                        let same = terms.equal(unknown, value);
                        terms.any(&[is_cell, same]) == holds
                    },
                );
            if let Some(value) = value
                && facts.contains(&terms.implies(is_pushed, holds))
            {
                constants.insert(symbol, terms.ite(is_pushed, value, unknown));
            }
        }
        Ok(constants)
    }
}
