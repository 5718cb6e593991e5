//! Follows all paths through the program, or through one lap of a loop.

use super::Search;
use super::choice::Choice;
use super::follow::Summary;
use super::names::{Meaning, Visits};
use super::tree::{NodeId, Station, Tip};
use crate::budget::Exhausted;
use crate::proof::{Derivation, End, Move};
use crate::search::{Miss, Stuck};
use crate::symbolic::{Loop, Next, Path, Pending, State};
use goatherd_format::{BlockId, Dialect, Exit, Substitution, TermId, TraceId};
use goatherd_frontend::{BlockRole, Ending};
use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

/// When more paths than this wait at one block, they are joined.
const MAX_PARALLEL_PATHS: usize = 4;

/// A path that is still open.
#[derive(Clone, Debug)]
pub struct Walk {
    pub node: NodeId,
    pub path: Path,
    pub state: State,
    /// The facts that were assumed rather than derived, in order.
    pub conditions: Vec<TermId>,
    pub visits: Visits,
    /// The loops that the path has been through.
    pub past: Vec<Passed>,
}

/// A loop that a path has been through.
#[derive(Clone, Debug)]
pub struct Passed {
    pub summary: Rc<Summary>,
    /// Which of the path's conditions are those under which it left.
    pub exit: Range<usize>,
}

impl Passed {
    /// Whether this is the inner loop of an earlier nest, which the path is being shown for one lap.
    pub fn is_recalled(&self) -> bool {
        self.exit.end == 0
    }
}

impl Walk {
    pub fn new(node: NodeId, path: Path, state: State) -> Self {
        Walk { node, path, state, conditions: Vec::new(), visits: Visits::default(), past: Vec::new() }
    }

    /// The same path, going on in another derivation.
    pub fn continued_at(&self, node: NodeId) -> Self {
        let path = Path { facts: self.path.facts.clone(), moves: Vec::new() };
        let (conditions, visits, past) = (self.conditions.clone(), self.visits.clone(), self.past.clone());
        Walk { node, path, state: self.state.clone(), conditions, visits, past }
    }

    pub fn summaries(&self) -> impl Iterator<Item = &Summary> + Clone {
        self.past.iter().map(|passed| &*passed.summary)
    }

    fn suppose(&mut self, condition: TermId) {
        self.path.facts.push(condition);
        self.conditions.push(condition);
    }

    fn shares_past(&self, other: &Walk) -> bool {
        self.past.len() == other.past.len()
            && self.past.iter().zip(&other.past).all(|(a, b)| Rc::ptr_eq(&a.summary, &b.summary))
    }
}

/// A check that a path has taken for granted. The summary of an enclosing loop may yet prove it.
#[derive(Clone, Debug)]
pub struct Obligation {
    pub facts: Vec<TermId>,
    pub conditions: Vec<TermId>,
    pub past: Vec<Passed>,
    pub goal: TermId,
    pub stuck: Stuck,
}

#[derive(Debug, Default)]
pub struct Explored {
    /// At the loop's head again.
    pub backs: Vec<Walk>,
    pub exits: Vec<Walk>,
    pub obligations: Vec<Obligation>,
}

/// Whether checks are tried as they come up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Checks {
    Try,
    Defer,
}

impl Search<'_, '_> {
    pub fn explore_program(&mut self, start: Walk) -> Result<(), Miss> {
        self.explore(vec![start], None, Checks::Try, Explored::default()).map(drop)
    }

    /// Runs walks that stand at the loop's head until they are back there or outside.
    pub fn explore_lap(&mut self, walks: Vec<Walk>, scope: &Loop, checks: Checks) -> Result<Explored, Miss> {
        let mut explored = Explored::default();
        let mut started = Vec::new();
        for walk in walks {
            started.extend(self.step(walk, checks, &mut explored.obligations)?);
        }
        self.explore(started, Some(scope), checks, explored)
    }

    fn explore(
        &mut self,
        mut moved: Vec<Walk>,
        scope: Option<&Loop>,
        checks: Checks,
        mut explored: Explored,
    ) -> Result<Explored, Miss> {
        let flow = self.executor.flow;
        let mut waiting: BTreeMap<usize, Vec<Walk>> = BTreeMap::new();
        loop {
            for walk in moved.drain(..) {
                let block = walk.state.block;
                match scope {
                    Some(scope) if block == scope.head => explored.backs.push(walk),
                    Some(scope) if !scope.contains(block) && self.end_of(block).is_none() => explored.exits.push(walk),
                    _ => waiting.entry(flow.position(block)).or_default().push(walk),
                }
            }
            let Some((_, walks)) = waiting.pop_first() else { return Ok(explored) };
            let block = walks[0].state.block;
            let ends = self.end_of(block).is_some();
            for walk in if ends { walks } else { self.join_crowd(walks, MAX_PARALLEL_PATHS) } {
                moved.extend(match flow.loop_at(block) {
                    Some(inner) => self.run_loop(walk, inner, &mut explored.obligations)?,
                    None => self.step(walk, checks, &mut explored.obligations)?,
                });
                if scope.is_none() {
                    self.discharge_finally(&mut explored.obligations)?;
                }
            }
        }
    }

    /// Outside all loops, no further fact will come.
    fn discharge_finally(&mut self, obligations: &mut Vec<Obligation>) -> Result<(), Miss> {
        let open = std::mem::take(obligations);
        for (index, obligation) in open.iter().enumerate() {
            let executor = &mut *self.executor;
            if executor.solver.prove_hard(&mut executor.terms, &obligation.facts, obligation.goal)?.is_none() {
                self.log_obligation(obligation);
                open[index..].iter().for_each(|unproved| self.take_hints(unproved));
                return Err(Miss::Stuck(Some(obligation.stuck.clone())));
            }
        }
        Ok(())
    }

    /// The `Fail` or `Stop` block that surely comes after a few jumps.
    fn end_of(&self, mut block: BlockId) -> Option<BlockId> {
        for _ in 0..8 {
            match self.executor.exit(block) {
                Exit::Goto(next) => block = next,
                Exit::Fail | Exit::Stop => return Some(block),
                Exit::Branch { .. } => break,
            }
        }
        None
    }

    fn step(&mut self, mut walk: Walk, checks: Checks, obligations: &mut Vec<Obligation>) -> Result<Vec<Walk>, Miss> {
        if self.executor.solver.budget().spent() > self.work_limit {
            return Err(Miss::Stuck(None));
        }
        let block = walk.state.block;
        match self.executor.exit(block) {
            Exit::Stop => self.tree.close(walk.node, walk.path.moves, Tip::Stop),
            Exit::Fail => {
                self.require(&mut walk, TermId::FALSE, block, checks, obligations)?;
                self.tree.close(walk.node, walk.path.moves, Tip::Absurd);
            }
            Exit::Goto(_) | Exit::Branch { .. } => {
                let mut visit = None;
                let pending = self.executor.evaluate(&mut walk.path, &walk.state, |executor, place| {
                    let visit = *visit.get_or_insert_with(|| walk.visits.next(block));
                    executor.terms.symbol(self.names.symbol(visit, Meaning::Havoc(place)))
                })?;
                return self.branch(walk, pending, checks, obligations);
            }
        }
        Ok(Vec::new())
    }

    fn branch(
        &mut self,
        mut walk: Walk,
        pending: Pending,
        checks: Checks,
        obligations: &mut Vec<Obligation>,
    ) -> Result<Vec<Walk>, Miss> {
        let Next::Branch { condition, then, otherwise } = pending.next else {
            return Ok(vec![self.take(walk, pending, true)]);
        };
        let negation = self.executor.terms.not(condition);
        for (side, holds, other) in [(true, condition, otherwise), (false, negation, then)] {
            if let Some(end) = self.end_of(other).filter(|&end| self.executor.exit(end) == Exit::Fail) {
                self.require(&mut walk, holds, end, checks, obligations)?;
                return Ok(vec![self.take(walk, pending, side)]);
            }
        }
        for (side, holds, other) in [(true, condition, otherwise), (false, negation, then)] {
            if self.executor.exit(other) == Exit::Stop {
                if !walk.path.facts.contains(&holds) {
                    let stop = vec![self.executor.take(TraceId::PRIMARY, pending.clone(), !side).0];
                    let otherwise = Box::new(Derivation { moves: stop, end: End::Stop });
                    walk.path.moves.push(Move::Assume { fact: holds, otherwise });
                    walk.suppose(holds);
                    if self.map.blocks[other.0 as usize].role == BlockRole::Stop(Ending::Impossible) {
                        self.routine.insert(holds);
                    }
                }
                return Ok(vec![self.take(walk, pending, side)]);
            }
        }
        if let Some(side) = self.executor.decide(&mut walk.path, condition)? {
            return Ok(vec![self.take(walk, pending, side)]);
        }
        let [then, otherwise] = self.split(walk, condition);
        Ok(vec![self.take_knowing(then, &pending, true)?, self.take_knowing(otherwise, &pending, false)?])
    }

    /// The side that was chosen may settle an `ite` of the same block, such as the wrap-around in `while (n--)`.
    fn take_knowing(&mut self, mut walk: Walk, pending: &Pending, side: bool) -> Result<Walk, Exhausted> {
        if pending.has_open_choices() {
            let again = self.executor.evaluate(&mut walk.path, &walk.state, |_, _| TermId::ZERO)?;
            if again.next == pending.next {
                return Ok(self.take(walk, again, side));
            }
        }
        Ok(self.take(walk, pending.clone(), side))
    }

    pub fn split(&mut self, walk: Walk, condition: TermId) -> [Walk; 2] {
        let negation = self.executor.terms.not(condition);
        let sides = [condition, negation].map(|holds| {
            let mut side = walk.continued_at(self.tree.node());
            side.suppose(holds);
            side
        });
        let tip = Tip::Split { condition, negation, then: sides[0].node, otherwise: sides[1].node };
        self.tree.close(walk.node, walk.path.moves, tip);
        sides
    }

    fn take(&mut self, mut walk: Walk, pending: Pending, side: bool) -> Walk {
        let (step, state) = self.executor.take(TraceId::PRIMARY, pending, side);
        walk.path.moves.push(step);
        walk.state = state;
        walk
    }

    fn require(
        &mut self,
        walk: &mut Walk,
        goal: TermId,
        failure: BlockId,
        checks: Checks,
        obligations: &mut Vec<Obligation>,
    ) -> Result<(), Miss> {
        let known = walk.path.facts.contains(&goal);
        if !known && (checks == Checks::Defer || !self.executor.proves(&walk.path.facts, goal)?) {
            let loops = walk
                .past
                .iter()
                .filter(|passed| !passed.is_recalled())
                .map(|passed| passed.summary.visit.block)
                .collect();
            let stuck = Stuck { dialect: Dialect::Plain, failure, loops };
            obligations.push(Obligation {
                facts: walk.path.facts.clone(),
                conditions: walk.conditions.clone(),
                past: walk.past.clone(),
                goal,
                stuck,
            });
            walk.conditions.push(goal);
        }
        walk.path.learn(goal);
        Ok(())
    }

    /// Goes on in a herd whose values have no `ite` that the facts decide.
    pub fn simplified(&mut self, walk: Walk) -> Result<Walk, Exhausted> {
        let mut simple = walk.continued_at(self.tree.node());
        for value in simple.state.values.values_mut() {
            if self.executor.terms.arity(*value) == 0 {
                *value = self.executor.simplify(&walk.path.facts, *value, &Substitution::new())?;
            }
        }
        let station = self.tree.station(Station {
            state: simple.state.clone(),
            facts: Vec::new(),
            body: simple.node,
            entries: 1,
        });
        self.tree.close(walk.node, walk.path.moves, Tip::Enter(station, Substitution::new()));
        Ok(simple)
    }

    /// Joins walks that stand at one block and have been through the same loops, where there are too many of them.
    pub fn join_crowd(&mut self, mut walks: Vec<Walk>, allowed: usize) -> Vec<Walk> {
        let mut joined = Vec::new();
        while let Some(first) = walks.first() {
            let alike: Vec<bool> = walks.iter().map(|walk| walk.shares_past(first)).collect();
            let mut alike = alike.into_iter();
            let (crowd, rest): (Vec<_>, Vec<_>) = walks.into_iter().partition(|_| alike.next() == Some(true));
            walks = rest;
            if crowd.len() > allowed { joined.push(self.join(crowd)) } else { joined.extend(crowd) }
        }
        joined
    }

    fn join(&mut self, walks: Vec<Walk>) -> Walk {
        let terms = &mut self.executor.terms;
        let first = &walks[0];
        let common = |list: fn(&Walk) -> &Vec<TermId>| {
            (0..list(first).len())
                .take_while(|&at| walks.iter().all(|w| list(w).get(at) == list(first).get(at)))
                .count()
        };
        let (facts, conditions) = (common(|walk| &walk.path.facts), common(|walk| &walk.conditions));
        let differences: Vec<_> = walks.iter().map(|walk| &walk.conditions[conditions..]).collect();
        let choice = Choice::of(terms, &differences);
        let mut joined = first.continued_at(self.tree.node());
        joined.path.facts.truncate(facts);
        joined.conditions.truncate(conditions);
        let mut own = Vec::new();
        for (guard, fact) in choice.guarded(terms) {
            let guarded = terms.implies(guard, fact);
            if self.routine.contains(&fact) {
                self.routine.insert(guarded);
            }
            own.push(guarded);
            joined.suppose(guarded);
        }
        for (variable, value) in &mut joined.state.values {
            let values: Vec<_> = walks.iter().map(|walk| *walk.state.values.get(variable).unwrap_or(value)).collect();
            *value = choice.select(terms, &values);
        }
        let station = Station { state: joined.state.clone(), facts: own, body: joined.node, entries: walks.len() };
        let station = self.tree.station(station);
        for walk in walks {
            joined.visits.join(&walk.visits);
            self.tree.close(walk.node, walk.path.moves, Tip::Enter(station, Substitution::new()));
        }
        joined
    }
}
