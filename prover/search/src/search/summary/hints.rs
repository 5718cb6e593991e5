//! Turns a check that could not be proved into guesses for the loops before it.
//!
//! If a later loop fails to show a property of element `k`, then perhaps an earlier loop establishes that property for
//! every `k` that it has got past. Symbols keep their names from one attempt to the next, so the failed check can be
//! offered to that loop as it stands.

use super::Search;
use super::algebra::rewrite;
use super::explore::Obligation;
use super::follow::Summary;
use super::names::{Meaning, Visit};
use crate::symbolic::symbols_of;
use goatherd_format::{Symbol, TermId};
use rustc_hash::FxHashMap;

const MAX_INDICES: usize = 2;
/// Only so many loops before the check get hints.
const MAX_LOOPS: usize = 2;

/// A guess at an invariant of the loop that starts at a visit.
pub type Hint = (Visit, TermId);

impl Search<'_, '_> {
    pub fn take_hints(&mut self, obligation: &Obligation) {
        let changing = obligation.past.iter().rev().filter(|passed| passed.summary.is_guessed);
        for passed in changing.take(MAX_LOOPS) {
            let [leaving, later] = [passed.exit.start, passed.exit.end]
                .map(|first| obligation.conditions.get(first..).unwrap_or_default());
            let mut invariants = self.generalise(&passed.summary, later, obligation.goal);
            // The property may hold only when the loop is about to end, as with a flag that asks for another pass.
            invariants.extend(self.generalise(&passed.summary, leaving, obligation.goal).first());
            for invariant in invariants {
                if !self.hints.contains(&(passed.summary.visit, invariant)) {
                    self.hints.push((passed.summary.visit, invariant));
                }
            }
        }
    }

    /// The symbols of a formula that come after the loop, if they are all lap counters or drawn values.
    fn later_indices(&self, summary: &Summary, formula: TermId) -> Option<Vec<Symbol>> {
        let terms = &self.executor.terms;
        let mut indices = Vec::new();
        for symbol in symbols_of(terms, &[formula]) {
            match self.names.name(symbol) {
                Some((visit, meaning)) if !summary.visits.contains(*visit) => {
                    indices.push(matches!(meaning, Meaning::Laps | Meaning::Havoc(_)).then_some(symbol)?);
                }
                _ => {}
            }
        }
        (terms.arity(formula) == 0).then_some(indices)
    }

    fn generalise(&mut self, summary: &Summary, conditions: &[TermId], goal: TermId) -> Vec<TermId> {
        let Some(mut indices) = self.later_indices(summary, goal) else { return Vec::new() };
        if goal == TermId::FALSE {
            indices = conditions.last().and_then(|&last| self.later_indices(summary, last)).unwrap_or_default();
        }
        if indices.len() > MAX_INDICES {
            return Vec::new();
        }
        let is_usable = |&condition: &TermId| {
            let own = self.later_indices(summary, condition);
            !self.routine.contains(&condition) && own.is_some_and(|own| own.iter().all(|index| indices.contains(index)))
        };
        let premises: Vec<TermId> = conditions.iter().copied().filter(is_usable).collect();
        let terms = &mut self.executor.terms;
        let premise = terms.all(&premises);
        let claim = terms.implies(premise, goal);
        let abstracted = &mut |terms: &mut goatherd_format::Terms, symbol, _: &[TermId]| {
            indices.iter().position(|&index| index == symbol).map(|place| terms.argument(place as u8))
        };
        let claim = rewrite(terms, claim, abstracted, &mut FxHashMap::default());
        let mut ranges = vec![TermId::TRUE];
        if !indices.is_empty() {
            let index = terms.argument(0);
            for &frontier in &summary.frontiers {
                let distance = terms.subtract(index, frontier);
                ranges.extend([-1, -2, -3].map(|gap| terms.at_most(distance, gap)));
                ranges.extend([terms.less_equal(frontier, index), terms.less(frontier, index)]);
            }
        }
        ranges.into_iter().map(|range| terms.implies(range, claim)).collect()
    }
}
