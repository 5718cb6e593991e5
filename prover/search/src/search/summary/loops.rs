//! Takes a path through a loop: by running laps one at a time, by a summary, or by several summaries in a row.

use super::Search;
use super::algebra::{factor_of, substitute};
use super::explore::{Checks, Obligation, Passed, Walk};
use super::fixpoint::{Fixpoint, spliced};
use super::shape::{Shape, Sort};
use super::tree::{Station, Tip};
use crate::budget::Exhausted;
use crate::search::Miss;
use crate::symbolic::{Loop, subterms, symbols_of};
use goatherd_format::{Node, Operator, TermId};
use std::rc::Rc;

const MAX_PHASES: usize = 3;
/// Laps run one at a time in search of a place from which a cursor retraces an earlier loop.
const MAX_APPROACH: usize = 3;
const MAX_UNROLLED_LAPS: usize = 66;
const MAX_GROUP: i128 = 32;

/// The paths that have left a loop, and what they took for granted in it.
struct Passage<'a> {
    scope: &'a Loop,
    exits: Vec<Walk>,
    obligations: &'a mut Vec<Obligation>,
}

/// How far a path has come through a loop that takes several summaries.
#[derive(Clone, Copy, Default)]
struct Progress {
    phases: usize,
    /// Laps run one at a time since the last summary.
    approach: usize,
}

impl Search<'_, '_> {
    pub fn run_loop(&mut self, walk: Walk, scope: &Loop, obligations: &mut Vec<Obligation>) -> Result<Vec<Walk>, Miss> {
        let mut passage = Passage { scope, exits: Vec::new(), obligations };
        self.open_loops += 1;
        let outcome = self.run_laps(vec![walk], self.strategy.peel, &mut passage).and_then(|walks| {
            walks.into_iter().try_for_each(|walk| self.summarise(walk, Progress::default(), &mut passage))
        });
        self.open_loops -= 1;
        outcome?;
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

    fn summarise(&mut self, mut entry: Walk, progress: Progress, passage: &mut Passage<'_>) -> Result<(), Miss> {
        if self.executor.proves(&entry.path.facts, TermId::FALSE)? {
            self.tree.close(entry.node, entry.path.moves, Tip::Absurd);
            return Ok(());
        }
        let scope = passage.scope;
        let visit = entry.visits.next(scope.head);
        let mut shape = self.first_shape(&entry, scope, visit);
        if !self.settle_forms(&mut shape, &entry, scope)? {
            return self.run_out(entry, 1, passage);
        }
        let may_approach = self.strategy.phases && progress.approach < MAX_APPROACH;
        if may_approach && progress.approach == 0 && self.starts_aside(&shape) {
            return self.approach(entry, progress, 1, passage);
        }
        let is_astray = may_approach && self.may_retrace(&shape, &entry)?;
        if is_astray && !self.is_anchored(&shape, &entry)? {
            return self.approach(entry, progress, 2, passage);
        }
        let settled = shape.clone();
        let mut fixpoint = self.fixpoint(&mut shape, &entry, scope)?;
        if self.strategy.unroll && self.is_short(&shape, &fixpoint)? {
            return self.run_out(entry, MAX_UNROLLED_LAPS, passage);
        }
        if self.strategy.unroll && self.has_own_clock(&shape, &fixpoint) && self.try_run_out(&entry, passage)? {
            return Ok(());
        }
        let group = if self.strategy.group { self.period(&shape, &fixpoint) } else { 1 };
        let may_cut = self.strategy.phases && progress.phases + 1 < MAX_PHASES;
        let cut = if may_cut { self.cut(&shape, &fixpoint, &entry)? } else { None };
        if group > 1 {
            shape = Shape { group, ..self.first_shape(&entry, scope, visit) };
            self.settle_forms(&mut shape, &entry, scope)?;
            fixpoint = self.fixpoint(&mut shape, &entry, scope)?;
        } else if cut.is_some() {
            shape = Shape { cut, ..settled };
            fixpoint = self.fixpoint(&mut shape, &entry, scope)?;
        } else if is_astray && !shape.slots.iter().any(|slot| slot.sort == Sort::Object && slot.is_promoted()) {
            return self.approach(entry, progress, 2, passage);
        }
        for at_cut in self.install(entry, &mut shape, fixpoint, passage)? {
            self.approach(at_cut, Progress { phases: progress.phases + 1, approach: 0 }, 2, passage)?;
        }
        Ok(())
    }

    /// Runs one lap before trying a summary. Beyond `apart` paths, those that come back are joined.
    fn approach(
        &mut self,
        entry: Walk,
        progress: Progress,
        apart: usize,
        passage: &mut Passage<'_>,
    ) -> Result<(), Miss> {
        let backs = self.run_laps(vec![entry], 1, passage)?;
        for walk in self.join_crowd(backs, apart) {
            self.summarise(walk, Progress { approach: progress.approach + 1, ..progress }, passage)?;
        }
        Ok(())
    }

    /// Whether a cursor starts in a variable or a sentinel, unlike the nodes that it goes on to.
    fn starts_aside(&self, shape: &Shape) -> bool {
        let is_fixed = |object| self.executor.terms.as_constant(object).is_some_and(|number| number != 0);
        shape.free_slots().any(|(_, slot)| slot.sort == Sort::Object && is_fixed(slot.entry))
    }

    fn run_out(&mut self, entry: Walk, laps: usize, passage: &mut Passage<'_>) -> Result<(), Miss> {
        if self.run_laps(vec![entry], laps, passage)?.is_empty() { Ok(()) } else { Err(Miss::Stuck(None)) }
    }

    /// Whether some slot goes through constants that no input affects, as a shifted mask does.
    fn has_own_clock(&self, shape: &Shape, fixpoint: &Fixpoint) -> bool {
        let terms = &self.executor.terms;
        shape.free_slots().any(|(index, slot)| {
            let after = &fixpoint.lap.record.after[index];
            let inputs = symbols_of(terms, after);
            terms.as_constant(slot.entry).is_some()
                && after.iter().all(|&value| value == after[0])
                && inputs.iter().all(|&symbol| symbol == shape.counter || Some(symbol) == slot.history())
        })
    }

    /// Unrolls the loop if it turns out to end, and otherwise leaves no trace.
    fn try_run_out(&mut self, entry: &Walk, passage: &mut Passage<'_>) -> Result<bool, Miss> {
        let mut trial = Passage { scope: passage.scope, exits: Vec::new(), obligations: &mut Vec::new() };
        let ends = self.run_laps(vec![entry.clone()], MAX_UNROLLED_LAPS, &mut trial)?.is_empty();
        if ends {
            passage.exits.append(&mut trial.exits);
            passage.obligations.append(trial.obligations);
        }
        Ok(ends)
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

    /// Makes the fixpoint a herd of the proof. Returns the walks that stand at the head, where the summary was cut.
    fn install(
        &mut self,
        entry: Walk,
        shape: &mut Shape,
        fixpoint: Fixpoint,
        passage: &mut Passage<'_>,
    ) -> Result<Vec<Walk>, Miss> {
        let summary = Rc::new(self.summary(shape, &fixpoint.lap, entry.past.len()));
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
                let earlier = entry.past.iter().filter(|passed| !passed.is_recalled()).count();
                obligation.stuck.loops.insert(earlier, passage.scope.head);
                passage.obligations.push(obligation);
            }
        }
        let mut unfinished = Vec::new();
        for mut exit in lap.explored.exits {
            complete(&mut exit.path.facts, &mut exit.conditions);
            let way_out = lap.first_condition + facts.len()..exit.conditions.len();
            exit.past.retain(|passed| {
                !passed.is_recalled() || entry.past.iter().any(|own| Rc::ptr_eq(&own.summary, &passed.summary))
            });
            exit.past.insert(entry.past.len(), Passed { summary: summary.clone(), exit: way_out });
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
