//! Finds a loop's summary: explores a lap from a guessed head, and weakens the guess until a lap preserves it.

use super::Search;
use super::algebra::{replace, substitute, within};
use super::candidates::{Candidate, Lap, Pool};
use super::choice::Choice;
use super::explore::{Checks, Explored, Walk};
use super::shape::{Form, Shape, Slot, Sort};
use super::tree::NodeId;
use crate::budget::Exhausted;
use crate::proof::show;
use crate::search::Miss;
use crate::symbolic::{Loop, State, symbols_of};
use goatherd_format::{Node, Substitution, TermId};
use std::ops::Range;

const MAX_ROUNDS: usize = 24;

/// A herd for a loop's head, with a lap that preserves it.
pub struct Fixpoint {
    pub body: NodeId,
    pub lap: Lap,
    pub pool: Pool,
    /// The herd's own facts.
    pub facts: Vec<TermId>,
    /// Where the facts that were assumed at the head lie among the facts of each path.
    pub assumed: Range<usize>,
}

/// The facts of a path, with those that were assumed at the head replaced.
pub fn spliced(facts: &[TermId], assumed: &Range<usize>, replacement: &[TermId]) -> Vec<TermId> {
    [&facts[..assumed.start], replacement, &facts[assumed.end..]].concat()
}

/// Then the lap's terms are probably larger than the invariants found since would make them.
fn has_open_pointer_check(shape: &Shape, lap: &Lap) -> bool {
    !lap.explored.obligations.is_empty() && shape.free_slots().any(|(_, slot)| slot.sort == Sort::Object)
}

impl Search<'_, '_> {
    /// A first guess at the slots, from laps whose checks are not tried. False if the first lap never comes back.
    pub fn settle_forms(&mut self, shape: &mut Shape, entry: &Walk, scope: &Loop) -> Result<bool, Miss> {
        let head = shape.head(&mut self.executor.terms);
        let (walk, facts) = (entry.continued_at(self.tree.node()), self.basic_record(shape).facts);
        let backs = self.explore_from_head(shape, walk, head.clone(), &facts, scope, Checks::Defer)?.backs;
        if !backs.is_empty() {
            self.guess_forms(shape, &backs, 0)?;
            if shape.slots.iter().all(|slot| slot.form == Form::Fixed) {
                self.guess_cells(shape, entry, &head, &backs)?;
            }
        }
        Ok(!backs.is_empty())
    }

    pub fn fixpoint(&mut self, shape: &mut Shape, entry: &Walk, scope: &Loop) -> Result<Fixpoint, Miss> {
        let mut pool = self.initial_pool(shape, entry)?;
        let mut pool_is_complete = false;
        for round in 0..MAX_ROUNDS {
            let head = shape.head(&mut self.executor.terms);
            let assumed_candidates = pool.candidates.clone();
            let basics = self.basic_record(shape).facts;
            let facts = self.working_facts(shape, basics, &pool)?;
            let assumed = entry.path.facts.len()..entry.path.facts.len() + facts.len();
            let body = self.tree.node();

            let explored =
                self.explore_from_head(shape, entry.continued_at(body), head.clone(), &facts, scope, Checks::Try)?;
            log::trace!("loop {} round {round}: {}", scope.head.0, self.describe(shape, &pool, &explored));

            let backs = &explored.backs;
            if !backs.is_empty()
                && (self.guess_forms(shape, backs, 0)? || self.guess_cells(shape, entry, &head, backs)?)
            {
                (pool, pool_is_complete) = (self.initial_pool(shape, entry)?, false);
                continue;
            }
            let lap = self.record_lap(shape, head, explored, entry.conditions.len())?;
            if self.delay(shape, &lap) {
                (pool, pool_is_complete) = (self.initial_pool(shape, entry)?, false);
                continue;
            }
            if !pool_is_complete {
                self.add_candidates(&mut pool, shape, entry, &lap)?;
                self.keep_proved(&mut pool, &entry.path.facts, &lap.record.start)?;
            }
            let evident = self.evident_followings(shape, &pool, &lap);
            self.keep_inductive(&mut pool, shape, &lap, &assumed)?;
            let lost_nothing = assumed_candidates.iter().all(|candidate| pool.has(candidate.invariant));
            let news =
                !std::mem::replace(&mut pool_is_complete, true) && pool.candidates.len() > assumed_candidates.len();
            if lost_nothing && self.promote(shape, &pool, &evident) {
                (pool, pool_is_complete) = (self.initial_pool(shape, entry)?, false);
            } else if !lap.explored.backs.is_empty()
                && self.guess_regions(shape, &lap.head, &lap.explored.backs, &lap.choice)?
            {
                let footprints = shape.regions.values().filter_map(|region| region.scattered.as_ref());
                pool.candidates.retain(|candidate| self.executor.terms.arity(candidate.invariant) == 0);
                pool.add_all(footprints.map(|scattered| scattered.footprint));
                pool_is_complete = false;
            } else if !lost_nothing || (news && (self.has_inner_loop(scope) || has_open_pointer_check(shape, &lap))) {
                continue;
            } else if self.weaken_unproved(shape, &pool, &lap, &assumed)? {
                (pool, pool_is_complete) = (self.initial_pool(shape, entry)?, false);
            } else {
                let facts = self.all_facts(shape, lap.record.facts.clone(), &pool)?;
                return Ok(Fixpoint { body, lap, pool, facts, assumed });
            }
        }
        Err(Miss::Stuck(None))
    }

    fn has_inner_loop(&self, scope: &Loop) -> bool {
        self.executor.flow.loops().any(|inner| inner.head != scope.head && scope.contains(inner.head))
    }

    fn explore_from_head(
        &mut self,
        shape: &Shape,
        mut walk: Walk,
        head: State,
        facts: &[TermId],
        scope: &Loop,
        checks: Checks,
    ) -> Result<Explored, Miss> {
        walk.state = head;
        walk.path.facts.extend(facts);
        if self.has_inner_loop(scope) {
            self.recall_inner_loops(shape, &mut walk);
        }
        let mut explored = Explored::default();
        if let Some(cut) = shape.cut {
            let goes_on = self.executor.terms.less(shape.laps, cut);
            let [inside, at_cut] = self.split(walk, goes_on);
            explored.exits.push(at_cut);
            walk = inside;
        }
        explored.backs = self.resolve_cursors(shape, walk)?;
        for _ in 0..shape.group {
            let lap = self.explore_lap(std::mem::take(&mut explored.backs), scope, checks)?;
            explored.backs = lap.backs;
            explored.exits.extend(lap.exits);
            explored.obligations.extend(lap.obligations);
        }
        Ok(explored)
    }

    /// Splits on the case, such as the first lap, that a cursor's closed form depends on, so that addresses are plain.
    fn resolve_cursors(&mut self, shape: &Shape, mut walk: Walk) -> Result<Vec<Walk>, Exhausted> {
        let terms = &self.executor.terms;
        let case = |slot: &Slot| match (slot.sort, slot.form) {
            (Sort::Object, Form::Closed(value)) => match *terms.node(value) {
                Node::Ite(condition, ..) => Some(condition),
                _ => None,
            },
            _ => None,
        };
        let Some(condition) = shape.slots.iter().find_map(case) else { return Ok(vec![walk]) };
        let sides = match self.executor.decide(&mut walk.path, condition)? {
            Some(_) => vec![walk],
            None => self.split(walk, condition).into(),
        };
        sides.into_iter().map(|side| self.simplified(side)).collect()
    }

    fn record_lap(
        &mut self,
        shape: &mut Shape,
        head: State,
        explored: Explored,
        first_condition: usize,
    ) -> Result<Lap, Exhausted> {
        let paths: Vec<_> = explored.backs.iter().map(|back| &back.conditions[first_condition..]).collect();
        let choice = Choice::of(&mut self.executor.terms, if paths.is_empty() { &[&[]] } else { &paths });
        let record = if paths.is_empty() {
            let mut record = self.basic_record(shape);
            record.facts.push(self.executor.terms.at_most(shape.laps, 0));
            record.after = vec![Vec::new(); shape.slots.len()];
            record
        } else {
            self.record(shape, &head, &explored.backs, &choice)?
        };
        Ok(Lap { head, explored, choice, record, first_condition })
    }

    fn initial_pool(&mut self, shape: &Shape, entry: &Walk) -> Result<Pool, Exhausted> {
        let mut pool = self.essential_candidates(shape);
        if self.executor.flow.loop_at(shape.visit.block).is_some_and(|scope| self.has_inner_loop(scope)) {
            self.add_lockstep(&mut pool, shape, entry);
        }
        let record = self.basic_record(shape);
        self.keep_proved(&mut pool, &entry.path.facts, &record.start)?;
        Ok(pool)
    }

    /// Drops candidates until each path preserves those that are left.
    fn keep_inductive(
        &mut self,
        pool: &mut Pool,
        shape: &Shape,
        lap: &Lap,
        assumed: &Range<usize>,
    ) -> Result<(), Exhausted> {
        let paths = lap.explored.backs.len();
        let (mut path, mut unchanged) = (0, 0);
        while unchanged < paths && !pool.candidates.is_empty() {
            let own = self.working_facts(shape, lap.record.facts.clone(), pool)?;
            let facts = spliced(&lap.explored.backs[path].path.facts, assumed, &own);
            unchanged = if self.keep_proved(pool, &facts, &lap.record.steps[path])? { unchanged + 1 } else { 0 };
            path = (path + 1) % paths;
        }
        Ok(())
    }

    /// True if no candidate was dropped.
    fn keep_proved(&mut self, pool: &mut Pool, facts: &[TermId], parameters: &Substitution) -> Result<bool, Exhausted> {
        let terms = &mut self.executor.terms;
        let goals: Vec<_> = pool.candidates.iter().map(|c| substitute(terms, c.invariant, parameters)).collect();
        let mut proved = self.executor.solver.which_follow(terms, facts, &goals)?;
        for (index, candidate) in pool.candidates.iter().enumerate().filter(|_| self.strategy.patient) {
            let is_following = pool.followings.iter().any(|following| following.1 == candidate.invariant);
            if !proved[index] && (is_following || terms.arity(candidate.invariant) > 0) {
                proved[index] = self.executor.solver.prove_hard(terms, facts, goals[index])?.is_some();
            }
        }
        let mut proved = proved.into_iter();
        pool.candidates.retain(|_| proved.next() == Some(true));
        Ok(pool.candidates.len() == goals.len())
    }

    /// The invariants, and what they say about earlier laps where the loop itself can need that: to tell which cells
    /// those laps wrote.
    fn working_facts(&mut self, shape: &Shape, mut facts: Vec<TermId>, pool: &Pool) -> Result<Vec<TermId>, Exhausted> {
        if shape.regions.values().any(|region| region.scattered.is_some()) {
            return self.all_facts(shape, facts, pool);
        }
        facts.extend(pool.candidates.iter().map(|candidate| candidate.invariant));
        Ok(facts)
    }

    fn all_facts(&mut self, shape: &Shape, mut facts: Vec<TermId>, pool: &Pool) -> Result<Vec<TermId>, Exhausted> {
        let strongest = self.strongest(shape, pool)?;
        facts.extend(strongest.iter().map(|candidate| candidate.invariant));
        facts.extend(strongest.iter().filter_map(|candidate| self.in_earlier_laps(shape, candidate)));
        Ok(facts)
    }

    /// The candidates without those that the others imply. Each ∀ fact costs time in every later query.
    fn strongest(&mut self, shape: &Shape, pool: &Pool) -> Result<Vec<Candidate>, Exhausted> {
        let terms = &mut self.executor.terms;
        let is_lifted = |candidate: &Candidate| {
            candidate.consequence.is_none()
                && terms.arity(candidate.invariant) == 0
                && !shape.has_transient(terms, &self.names, candidate.invariant)
        };
        let (lifted, mut kept): (Vec<Candidate>, Vec<Candidate>) = pool.candidates.iter().partition(|c| is_lifted(c));
        let mut facts = vec![terms.less_equal(TermId::ZERO, shape.laps)];
        facts.extend(lifted.iter().map(|candidate| candidate.invariant));
        let before = self.side_solver.budget().spent();
        for index in (1..facts.len()).rev() {
            let invariant = facts.remove(index);
            if self.side_solver.prove(terms, &facts, invariant)?.is_none() {
                facts.push(invariant);
                kept.push(lifted[index - 1]);
            }
        }
        self.executor.solver.budget().spend(self.side_solver.budget().spent() - before);
        kept.reverse();
        Ok(kept)
    }

    /// An invariant held in every earlier lap too.
    fn in_earlier_laps(&mut self, shape: &Shape, candidate: &Candidate) -> Option<TermId> {
        let terms = &mut self.executor.terms;
        let symbols = symbols_of(terms, &[candidate.invariant]);
        let is_about_history = shape.slots.iter().filter_map(|slot| slot.history()).any(|map| symbols.contains(&map));
        if candidate.consequence.is_some()
            || !is_about_history
            || terms.arity(candidate.invariant) > 0
            || shape.has_transient(terms, &self.names, candidate.invariant)
        {
            return candidate.consequence;
        }
        let lap = terms.argument(0);
        let (earlier, then) =
            (within(terms, TermId::ZERO, lap, shape.laps), replace(terms, candidate.invariant, shape.counter, lap));
        Some(terms.implies(earlier, then))
    }

    /// Gives a closed form to a slot that is computed afresh in every lap, like `previous`. True if there was one.
    fn delay(&mut self, shape: &mut Shape, lap: &Lap) -> bool {
        let terms = &mut self.executor.terms;
        let fresh_value = |(index, slot): (usize, &Slot)| {
            let (&value, others) = lap.record.after[index].split_first()?;
            let is_fresh = !symbols_of(terms, &[value]).contains(&slot.history()?)
                && !shape.has_transient(terms, &self.names, value);
            let reads_written_map = || symbols_of(terms, &[value]).iter().any(|map| shape.regions.contains_key(map));
            let is_steady = others.iter().all(|&other| other == value) && !reads_written_map();
            (is_fresh && is_steady && !slot.promoted).then_some((index, value))
        };
        let Some((index, value)) = shape.free_slots().find_map(fresh_value) else { return false };
        let (first_lap, previous) = (terms.at_most(shape.laps, 0), terms.offset(shape.laps, -1));
        let before = replace(terms, value, shape.counter, previous);
        let value = terms.ite(first_lap, shape.slots[index].entry, before);
        shape.close(terms, index, value);
        shape.slots[index].is_delayed = true;
        shape.forget_memory(false);
        true
    }

    /// The candidates under which a lap computes the very term that an earlier loop did. As an invariant, that can be
    /// too much arithmetic for the solver; as a closed form, it is none.
    fn evident_followings(&mut self, shape: &Shape, pool: &Pool, lap: &Lap) -> Vec<TermId> {
        let terms = &mut self.executor.terms;
        let mut evident = Vec::new();
        for &(following, invariant) in pool.followings.iter().filter(|_| !lap.explored.backs.is_empty()) {
            let Some(history) = shape.slots[following.slot].history().filter(|_| pool.has(invariant)) else { continue };
            let after = lap.choice.select(terms, &lap.record.after[following.slot]);
            let next = replace(terms, after, history, following.value);
            if pool.repetitions.contains(&(following.slot, following.value, next)) {
                evident.push(invariant);
            }
        }
        evident
    }

    /// Gives a closed form to each slot that an invariant determines. True if there was one.
    fn promote(&mut self, shape: &mut Shape, pool: &Pool, evident: &[TermId]) -> bool {
        let mut promoted = false;
        for &(following, invariant) in &pool.followings {
            let holds = pool.has(invariant) || evident.contains(&invariant);
            if !shape.slots[following.slot].promoted && holds && pool.has(following.guard) {
                shape.close(&mut self.executor.terms, following.slot, following.value);
                shape.bounds.push(following.guard);
                promoted = true;
            }
        }
        if promoted {
            shape.forget_memory(false);
        }
        promoted
    }

    /// Weakens the closed forms that the solver cannot confirm. True if there was one.
    fn weaken_unproved(
        &mut self,
        shape: &mut Shape,
        pool: &Pool,
        lap: &Lap,
        assumed: &Range<usize>,
    ) -> Result<bool, Miss> {
        let own = self.working_facts(shape, lap.record.facts.clone(), pool)?;
        let facts: Vec<_> = lap.explored.backs.iter().map(|back| spliced(&back.path.facts, assumed, &own)).collect();
        let preserved = |search: &mut Self, before: TermId, after: &dyn Fn(usize) -> TermId| {
            for (path, facts) in facts.iter().enumerate() {
                let terms = &mut search.executor.terms;
                let expected = substitute(terms, before, &lap.record.steps[path]);
                let same = terms.equal(after(path), expected);
                if search.executor.solver.prove_hard(terms, facts, same)?.is_none() {
                    log::trace!("not preserved: {}", show(terms, same));
                    return Ok::<_, Exhausted>(false);
                }
            }
            Ok(true)
        };
        let mut weakened = false;
        for (index, slot) in shape.slots.clone().iter().enumerate() {
            let before = shape.value(&mut self.executor.terms, slot);
            if slot.history().is_none() && !preserved(self, before, &|path| lap.record.after[index][path])? {
                let unit = if slot.sort == Sort::Offset { slot.stride.map_or(1, i128::abs) } else { 1 };
                shape.slots[index].form = self.free_form(shape, slot, unit);
                weakened = true;
            }
        }
        if weakened {
            shape.forget_memory(false);
            return Ok(true);
        }
        for (map, region) in &mut shape.regions {
            if !preserved(self, lap.head.values[map], &|path| lap.explored.backs[path].state.values[map])? {
                if !region.weaken() {
                    return Err(Miss::Stuck(None));
                }
                weakened = true;
            }
        }
        Ok(weakened)
    }
}
