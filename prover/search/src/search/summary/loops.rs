//! Takes a path through a loop: by running laps one at a time, by a summary, or by several summaries in a row.

use super::Search;
use super::algebra::{factor_of, substitute};
use super::explore::{Checks, Obligation, Walk};
use super::fixpoint::{Fixpoint, spliced};
use super::shape::Shape;
use super::tree::{Station, Tip};
use crate::budget::Exhausted;
use crate::search::Miss;
use crate::symbolic::{Loop, subterms};
use goatherd_format::{Node, Operator, TermId};
use std::rc::Rc;

const MAX_PHASES: usize = 3;
/// Laps run one at a time between two phases, to get past the place where the structure was changed.
const LAPS_BETWEEN_PHASES: usize = 2;
const MAX_UNROLLED_LAPS: usize = 66;
const MAX_GROUP: i128 = 32;

/// The paths that have left a loop, and what they took for granted in it.
struct Passage<'a> {
    scope: &'a Loop,
    exits: Vec<Walk>,
    obligations: &'a mut Vec<Obligation>,
}

impl Search<'_, '_> {
    pub fn run_loop(&mut self, walk: Walk, scope: &Loop, obligations: &mut Vec<Obligation>) -> Result<Vec<Walk>, Miss> {
        let mut passage = Passage { scope, exits: Vec::new(), obligations };
        let mut walks = vec![walk];
        for phase in 0..MAX_PHASES {
            let laps = if phase == 0 { self.strategy.peel } else { LAPS_BETWEEN_PHASES };
            let may_cut = self.strategy.phases && phase + 1 < MAX_PHASES;
            for walk in self.run_laps(std::mem::take(&mut walks), laps, &mut passage)? {
                walks.extend(self.summarise(walk, may_cut, &mut passage)?);
            }
        }
        Ok(passage.exits)
    }

    /// The walks that are still in the loop after so many laps.
    fn run_laps(&mut self, mut walks: Vec<Walk>, laps: usize, passage: &mut Passage<'_>) -> Result<Vec<Walk>, Miss> {
        for _ in 0..laps {
            let lap = self.explore_lap(walks, passage.scope, Checks::Try)?;
            passage.exits.extend(lap.exits);
            passage.obligations.extend(lap.obligations);
            walks = self.join_crowd(lap.backs, 2);
        }
        Ok(walks)
    }

    /// Returns the walks that are at the head still, since the summary was cut short.
    fn summarise(&mut self, mut entry: Walk, may_cut: bool, passage: &mut Passage<'_>) -> Result<Vec<Walk>, Miss> {
        if self.executor.proves(&entry.path.facts, TermId::FALSE)? {
            self.tree.close(entry.node, entry.path.moves, Tip::Absurd);
            return Ok(Vec::new());
        }
        let scope = passage.scope;
        let visit = entry.visits.next(scope.head);
        let mut shape = self.first_shape(&entry, scope, visit);
        let mut found = self.fixpoint(&mut shape, &entry, scope, Checks::Defer)?;
        let Some(first) = &found else { return self.run_out(entry, 1, passage) };
        if self.strategy.unroll && self.is_short(&shape, first)? {
            return self.run_out(entry, MAX_UNROLLED_LAPS, passage);
        }
        let group = if self.strategy.group { self.period(&shape, first) } else { 1 };
        let cut = if may_cut { self.cut(&shape, first, &entry)? } else { None };
        if group > 1 || cut.is_some() {
            shape = self.first_shape(&entry, scope, visit);
            (shape.group, shape.cut) = (group, cut);
            found = self.fixpoint(&mut shape, &entry, scope, Checks::Defer)?;
        }
        match found {
            Some(fixpoint) => self.install(entry, &shape, fixpoint, passage),
            None => self.run_out(entry, group, passage),
        }
    }

    fn run_out(&mut self, entry: Walk, laps: usize, passage: &mut Passage<'_>) -> Result<Vec<Walk>, Miss> {
        let left = self.run_laps(vec![entry], laps, passage)?;
        if left.is_empty() { Ok(left) } else { Err(Miss::Stuck(None)) }
    }

    fn is_short(&mut self, shape: &Shape, fixpoint: &Fixpoint) -> Result<bool, Exhausted> {
        let short = self.executor.terms.at_most(shape.laps, MAX_UNROLLED_LAPS as i128 - 2);
        for back in &fixpoint.lap.explored.backs {
            if !self.executor.proves(&spliced(&back.path.facts, &fixpoint.assumed, &fixpoint.facts), short)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The number of laps after which the residues of the lap counter repeat.
    fn period(&mut self, shape: &Shape, fixpoint: &Fixpoint) -> usize {
        let terms = &self.executor.terms;
        let mut roots = fixpoint.lap.terms();
        roots.extend(fixpoint.lap.explored.backs.iter().flat_map(|back| back.state.values.values()));
        let divisor = |term| match *terms.node(term) {
            Node::Operation(Operator::Divide, dividend, divisor) if factor_of(terms, dividend, shape.laps) != 0 => {
                terms.as_constant(divisor).filter(|&divisor| divisor <= MAX_GROUP && terms.arity(dividend) == 0)
            }
            _ => None,
        };
        subterms(terms, &roots).into_iter().filter_map(divisor).max().map_or(1, |period| period as usize)
    }

    /// The lap up to which a cursor retraces an earlier loop, if it may go further.
    fn cut(&mut self, shape: &Shape, fixpoint: &Fixpoint, entry: &Walk) -> Result<Option<TermId>, Exhausted> {
        let mut best: Option<TermId> = None;
        for &(following, invariant) in &fixpoint.pool.followings {
            let is_open = shape.slots[following.slot].history().is_some() && fixpoint.pool.has(invariant);
            let Some(end) = following.end.filter(|_| is_open) else { continue };
            let no_further = self.executor.terms.less_equal(end, best.unwrap_or(TermId::ZERO));
            if !self.executor.proves(&entry.path.facts, no_further)? {
                let further = self.executor.terms.less_equal(best.unwrap_or(end), end);
                if self.executor.proves(&entry.path.facts, further)? {
                    best = Some(end);
                }
            }
        }
        Ok(best)
    }

    /// Makes the fixpoint a herd of the proof.
    fn install(
        &mut self,
        entry: Walk,
        shape: &Shape,
        fixpoint: Fixpoint,
        passage: &mut Passage<'_>,
    ) -> Result<Vec<Walk>, Miss> {
        let summary = Rc::new(self.summary(shape, &fixpoint.lap));
        let Fixpoint { body, lap, pool, facts, assumed } = fixpoint;
        self.log_summary(&lap.head, &facts);
        let station = self.tree.station(Station { state: lap.head, facts: facts.clone(), body, entries: 1 });
        self.tree.close(entry.node, entry.path.moves, Tip::Enter(station, lap.record.start));
        for (mut back, step) in lap.explored.backs.into_iter().zip(lap.record.steps) {
            // These lemmas make short work of the ∀ facts that follow from them.
            for candidate in pool.candidates.iter().filter(|candidate| candidate.consequence.is_some()) {
                back.path.learn(substitute(&mut self.executor.terms, candidate.invariant, &step));
            }
            self.tree.close(back.node, back.path.moves, Tip::Repeat(station, step));
        }
        let complete = |all: &mut Vec<TermId>, conditions: &mut Vec<TermId>| {
            *all = spliced(all, &assumed, &facts);
            conditions.splice(lap.first_condition..lap.first_condition, facts.iter().copied());
        };
        for mut obligation in lap.explored.obligations {
            complete(&mut obligation.facts, &mut obligation.conditions);
            if !self.executor.proves(&obligation.facts, obligation.goal)? {
                obligation.stuck.loops.insert(entry.past.len(), passage.scope.head);
                passage.obligations.push(obligation);
            }
        }
        let mut unfinished = Vec::new();
        for mut exit in lap.explored.exits {
            complete(&mut exit.path.facts, &mut exit.conditions);
            exit.past.insert(entry.past.len(), summary.clone());
            if self.executor.proves(&exit.path.facts, TermId::FALSE)? {
                self.tree.close(exit.node, exit.path.moves, Tip::Absurd);
            } else if exit.state.block == passage.scope.head {
                unfinished.push(exit);
            } else {
                passage.exits.push(exit);
            }
        }
        Ok(unfinished)
    }
}
