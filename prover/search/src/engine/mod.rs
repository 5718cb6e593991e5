//! A forward fixpoint over the control-flow graph, which joins paths wherever they meet.
//!
//! So its cost follows the size of the code. It decides what it can by cheap facts, and leaves the solver the checks
//! that remain, and the final proof of the facts that turn out to be needed.

mod ascent;
mod choices;
pub mod context;
pub mod invariant;
pub mod limits;
pub mod names;
mod partition;
mod paths;
pub mod shape;
mod tree;

use crate::proof::{Plan, show};
use crate::search::{Miss, Stuck};
use crate::symbolic::{Executor, Flow, Loop, State, symbols_of};
use ascent::{Ascent, Visit};
use context::{Arrival, Context};
use goatherd_format::{BlockId, Dialect, Exit, Substitution};
use goatherd_frontend::{Ending, SourceMap};
use limits::{HUGE_VALUE, LONGEST_PATH, Limits, TRIED_STEPS, UNROLLED_STEPS};
use partition::Partitioner;
use paths::Paths;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};
use std::mem::take;

struct Engine<'e, 'p> {
    context: Context<'e, 'p>,
    flow: &'p Flow,
    paths: Paths,
    partitioner: Partitioner,
    /// By head: what the last visit of each loop found.
    visits: FxHashMap<BlockId, Visit>,
    /// The loops that were run lap by lap in vain.
    endless: FxHashSet<BlockId>,
}

/// The paths that leave the body of a loop.
#[derive(Default)]
struct Lap {
    again: Vec<Arrival>,
    exits: Vec<Arrival>,
}

pub fn attempt(executor: &mut Executor<'_>, source: &SourceMap, limits: Limits) -> Result<Plan, Miss> {
    let (flow, state) = (executor.flow, State { size: None, ..executor.initial_state(&Substitution::new()) });
    let (paths, partitioner, visits, endless) = Default::default();
    let mut engine =
        Engine { context: Context::new(executor, source, limits), flow, paths, partitioner, visits, endless };
    let (leaf, known) = (engine.paths.tree.start(), engine.context.initially.clone());
    engine.run(None, vec![Arrival { state, known, leaf, steps: 0 }])?;
    Ok(engine.paths.tree.into_plan(leaf))
}

impl<'p> Engine<'_, 'p> {
    /// Follows paths through the whole program, or through the body of a loop. Each block or inner loop waits until
    /// all that lead to it are done.
    fn run(&mut self, within: Option<&'p Loop>, mut onward: Vec<Arrival>) -> Result<Lap, Miss> {
        let (mut lap, mut waiting) = (Lap::default(), BTreeMap::<usize, (Option<&Loop>, Vec<Arrival>)>::new());
        loop {
            for arrival in onward.drain(..) {
                match self.flow.part_of(within, arrival.state.block) {
                    _ if within.is_some_and(|it| it.head == arrival.state.block) => lap.again.push(arrival),
                    Some((rank, inner)) => waiting.entry(rank).or_insert((inner, Vec::new())).1.push(arrival),
                    None => lap.exits.push(arrival),
                }
            }
            if within.is_none() {
                self.discharge()?;
            }
            match waiting.pop_first() {
                None => return Ok(lap),
                Some((_, (Some(inner), arrivals))) => onward = self.run_loop(inner, arrivals)?,
                Some((_, (None, arrivals))) => {
                    for arrival in self.merge(arrivals, true)? {
                        self.paths.step(&mut self.context, arrival, &mut onward)?;
                    }
                }
            }
        }
    }

    fn discharge(&mut self) -> Result<(), Miss> {
        let executor = &mut *self.context.executor;
        for check in self.paths.obligations.drain(..) {
            if executor.solver.prove_hard(&mut executor.terms, &check.facts, check.goal)?.is_none() {
                let position = &self.context.source.blocks[check.failure.0 as usize];
                log::debug!("open: {position:?}\n  {}", show(&executor.terms, check.goal));
                check.facts.iter().for_each(|&fact| log::debug!("  given {}", show(&executor.terms, fact)));
                let parameters = symbols_of(&executor.terms, &[&check.facts[..], &[check.goal]].concat());
                let births = parameters.into_iter().filter_map(|symbol| self.context.names.birth(symbol));
                let loops = Vec::from_iter(BTreeSet::from_iter(births.filter(|&at| self.flow.loop_at(at).is_some())));
                return Err(Miss::Stuck(Some(Stuck { dialect: Dialect::Plain, failure: check.failure, loops })));
            }
        }
        self.paths.conditions.clear();
        self.paths.folded.clear();
        Ok(())
    }

    fn merge(&mut self, arrivals: Vec<Arrival>, looks_ahead: bool) -> Result<Vec<Arrival>, Miss> {
        let mut merged = Vec::new();
        for mut group in self.partitioner.split(&mut self.context, arrivals, looks_ahead) {
            match &group[..] {
                [alone] if !self.is_unwieldy(alone) => merged.append(&mut group),
                _ => merged.push(self.paths.join(&mut self.context, group)?),
            }
        }
        Ok(merged)
    }

    fn is_unwieldy(&mut self, arrival: &Arrival) -> bool {
        let is_huge =
            |(&variable, &value)| self.context.arity(variable) == 0 && self.context.measure(value).size > HUGE_VALUE;
        arrival.steps >= LONGEST_PATH || arrival.state.values.iter().any(is_huge)
    }

    fn lap(&mut self, the_loop: &'p Loop, starts: Vec<Arrival>) -> Result<Lap, Miss> {
        let mut onward = Vec::new();
        for start in starts {
            self.paths.step(&mut self.context, start, &mut onward)?;
        }
        self.run(Some(the_loop), onward)
    }

    /// Gives the paths that leave the loop.
    fn run_loop(&mut self, the_loop: &'p Loop, arrivals: Vec<Arrival>) -> Result<Vec<Arrival>, Miss> {
        let (mut entries, sideways): (Vec<_>, Vec<_>) =
            arrivals.into_iter().partition(|it| it.state.block == the_loop.head);
        let Lap { mut again, mut exits } = self.run(Some(the_loop), sideways)?;
        entries.append(&mut again);
        if self.context.limits.peels && !entries.is_empty() {
            let starts = self.merge(entries, false)?;
            let mut first = self.lap(the_loop, starts)?;
            exits.append(&mut first.exits);
            entries = first.again;
        }
        for entry in self.merge(entries, false)? {
            match self.unroll(the_loop, &entry)? {
                Some(own) => exits.extend(own),
                None => exits.extend(self.find_invariant(the_loop, entry)?),
            }
        }
        Ok(exits)
    }

    /// Runs a loop to its end, if constants say when that is.
    fn unroll(&mut self, the_loop: &'p Loop, entry: &Arrival) -> Result<Option<Vec<Arrival>>, Miss> {
        if self.context.limits.unrolled_laps == 0 || self.endless.contains(&the_loop.head) {
            return Ok(None);
        }
        let (mark, most_steps) = (self.paths.mark(&self.context), self.paths.steps + UNROLLED_STEPS);
        let mut starts = vec![Arrival { leaf: self.paths.tree.try_from(entry.leaf), ..entry.clone() }];
        let mut exits = Vec::new();
        for number in 1..=self.context.limits.unrolled_laps {
            let earlier = self.paths.folded.len();
            let mut lap = self.lap(the_loop, starts)?;
            exits.append(&mut lap.exits);
            if lap.again.is_empty() {
                return Ok(Some(exits));
            }
            let executor = &self.context.executor;
            let leaves = |target| {
                !the_loop.contains(target)
                    && executor.exit(target) != Exit::Fail
                    && self.context.ending(target).is_none_or(|ending| ending == Ending::Returned)
            };
            let could_leave = |&block: &BlockId| matches!(executor.exit(block), Exit::Branch { then, otherwise, .. } if leaves(then) || leaves(otherwise));
            let is_counted = self.paths.folded[earlier..].iter().any(could_leave);
            let is_brief =
                number < self.context.limits.tried_laps && self.paths.steps < most_steps - UNROLLED_STEPS + TRIED_STEPS;
            if !(is_counted || is_brief) || self.paths.steps > most_steps {
                break;
            }
            starts = self.merge(lap.again, false)?;
        }
        self.endless.insert(the_loop.head);
        self.paths.undo(&mut self.context, mark);
        Ok(None)
    }

    fn find_invariant(&mut self, the_loop: &'p Loop, entry: Arrival) -> Result<Vec<Arrival>, Miss> {
        let earlier = self.visits.remove(&the_loop.head).unwrap_or_default();
        let (mut ascent, mut lap) =
            (Ascent::new(&mut self.context, &self.paths, the_loop, entry, earlier), Lap::default());
        let first = ascent.first_start(&mut self.paths);
        let runs_once = first.is_some() && {
            lap = self.lap(the_loop, Vec::from_iter(first))?;
            lap.again.is_empty()
        };
        while !runs_once
            && let Some(start) = ascent.next_start(&mut self.context, &mut self.paths, take(&mut lap.again))?
        {
            lap = self.lap(the_loop, vec![start])?;
        }
        self.visits.insert(the_loop.head, ascent.into_visit());
        Ok(lap.exits)
    }
}
