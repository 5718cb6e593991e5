//! The searches for a proof, and the race between them.
//!
//! The search that succeeds with the least work wins. Work is counted, not timed, so the winner and its certificate
//! are the same however many threads there are.

mod scapegoat;
mod summary;

use crate::budget::{Budget, Exhausted};
use crate::engine;
use crate::proof::{Plan, certify};
use crate::symbolic::{Executor, Flow};
use goatherd_format::{BlockId, Dialect, Proof, Terms};
use goatherd_frontend::{Lowered, SourceMap};
use rayon::prelude::*;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Instant;

/// Searches recurse along paths and terms.
const STACK_BYTES: usize = 256 << 20;
/// On one thread the searches take turns, starting with this much work each.
const FIRST_TURN: u64 = 2_000_000;
const TURN_GROWTH: u64 = 5;

#[derive(Clone, Debug)]
pub struct Settings {
    pub deadline: Instant,
    /// Ends the search as the deadline does.
    pub cancelled: Arc<AtomicBool>,
    /// The most work for each method: a limit that does not depend on the machine.
    pub work: u64,
    pub jobs: usize,
    pub scapegoats: bool,
    pub summaries: bool,
    pub flow: bool,
}

impl Settings {
    /// Both methods, on one thread.
    pub fn until(deadline: Instant) -> Self {
        Settings {
            deadline,
            cancelled: Arc::default(),
            work: u64::MAX,
            jobs: 1,
            scapegoats: true,
            summaries: true,
            flow: true,
        }
    }
}

#[derive(Debug)]
pub struct Found {
    pub dialect: Dialect,
    pub terms: Terms,
    pub proof: Proof,
    /// What the winning search spent, in the units of [`Budget`].
    pub work: u64,
}

#[derive(Clone, Debug)]
pub struct GaveUp {
    pub reason: StopReason,
    pub stuck: Option<Stuck>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum StopReason {
    NoProof,
    Memory,
    Timeout,
}

/// A failure that a search could not rule out.
#[derive(Clone, Debug)]
pub struct Stuck {
    pub dialect: Dialect,
    pub failure: BlockId,
    /// The heads of the loops on the way there.
    pub loops: Vec<BlockId>,
}

/// Why one level of a search has no plan.
#[derive(Clone, Debug)]
pub(crate) enum Miss {
    /// This level is too weak; another may do.
    Stuck(Option<Stuck>),
    Exhausted,
}

impl From<Exhausted> for Miss {
    fn from(_: Exhausted) -> Self {
        Miss::Exhausted
    }
}

/// One method, whose levels are tried in order with one solver, so that later ones reuse the lemmas of earlier ones.
#[derive(Clone, Copy)]
struct Lane<'p> {
    lowered: &'p Lowered,
    dialect: Dialect,
    levels: usize,
    attempt: fn(&mut Executor<'_>, &SourceMap, usize) -> Result<Plan, Miss>,
}

enum Outcome {
    Proved(Box<Found>),
    /// Another lane has won, or the turn is over.
    Interrupted,
    GaveUp(GaveUp),
}

impl Outcome {
    fn work(&self) -> Option<u64> {
        match self {
            Outcome::Proved(found) => Some(found.work),
            _ => None,
        }
    }
}

impl Lane<'_> {
    fn run(&self, limit: &Arc<AtomicU64>, settings: &Settings) -> Outcome {
        let Lowered { program, map, .. } = self.lowered;
        let flow = Flow::of(program);
        let mut executor = Executor::new(
            program,
            &flow,
            Budget::new(limit.clone(), settings.deadline).unless(settings.cancelled.clone()),
        );
        let mut stuck = None;
        for level in 0..self.levels {
            match (self.attempt)(&mut executor, map, level) {
                Ok(plan) => match certify(program, &mut executor.terms, &mut executor.solver, &plan) {
                    Ok(proof) => {
                        let work = executor.solver.budget().spent();
                        limit.fetch_min(work, Ordering::Relaxed);
                        let found = Box::new(Found { dialect: self.dialect, terms: executor.terms, proof, work });
                        return Outcome::Proved(found);
                    }
                    Err(error) => log::debug!("level {level} does not certify: {error}"),
                },
                Err(Miss::Stuck(here)) => stuck = stuck.or(here),
                Err(Miss::Exhausted) => {}
            }
            log::debug!("{:?} level {level} missed at work {}", self.dialect, executor.solver.budget().spent());
            if executor.solver.budget().is_out_of_time() || executor.solver.budget().spent() > settings.work {
                return Outcome::GaveUp(GaveUp { reason: StopReason::Timeout, stuck });
            } else if executor.solver.budget().check().is_err() {
                return Outcome::Interrupted;
            } else if executor.is_full() {
                return Outcome::GaveUp(GaveUp { reason: StopReason::Memory, stuck });
            }
        }
        Outcome::GaveUp(GaveUp { reason: StopReason::NoProof, stuck })
    }
}

pub fn search(plain: &Lowered, elastic: &Lowered, settings: &Settings) -> Result<Found, GaveUp> {
    let summaries =
        Lane { lowered: plain, dialect: Dialect::Plain, levels: summary::LEVELS, attempt: summary::attempt };
    let scapegoats =
        Lane { lowered: elastic, dialect: Dialect::Elastic, levels: scapegoat::LEVELS, attempt: scapegoat::attempt };
    let attempt = |executor: &mut Executor<'_>, map: &SourceMap, level: usize| {
        engine::attempt(executor, map, engine::limits::LEVELS[level])
    };
    let flow = Lane { lowered: plain, dialect: Dialect::Plain, levels: engine::limits::LEVELS.len(), attempt };
    let lanes = [(settings.flow, flow), (settings.summaries, summaries), (settings.scapegoats, scapegoats)];
    let lanes: Vec<Lane<'_>> = lanes.into_iter().filter_map(|(is_on, lane)| is_on.then_some(lane)).collect();
    let threads = settings.jobs.clamp(1, lanes.len().max(1));
    let Ok(pool) = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build() else {
        return Err(GaveUp { reason: StopReason::Memory, stuck: None });
    };
    let outcomes =
        pool.install(|| if threads < lanes.len() { take_turns(&lanes, settings) } else { race(&lanes, settings) });
    let mut gave_up = GaveUp { reason: StopReason::NoProof, stuck: None };
    let mut proofs = Vec::new();
    for outcome in outcomes {
        match outcome {
            Outcome::Proved(found) => proofs.push(*found),
            Outcome::Interrupted => {}
            Outcome::GaveUp(GaveUp { reason, stuck }) => {
                gave_up = GaveUp { reason: gave_up.reason.max(reason), stuck: gave_up.stuck.or(stuck) };
            }
        }
    }
    proofs.into_iter().min_by_key(|found| found.work).ok_or(gave_up)
}

fn race(lanes: &[Lane<'_>], settings: &Settings) -> Vec<Outcome> {
    let limit = Arc::new(AtomicU64::new(settings.work));
    lanes.par_iter().map(|lane| lane.run(&limit, settings)).collect()
}

/// Restarts the lanes with growing limits, until one has succeeded and the others have had as much work as it took.
fn take_turns(lanes: &[Lane<'_>], settings: &Settings) -> Vec<Outcome> {
    let mut outcomes: Vec<Outcome> = lanes.iter().map(|_| Outcome::Interrupted).collect();
    let mut allowed = vec![0; lanes.len()];
    loop {
        let open = || (0..lanes.len()).filter(|&index| matches!(outcomes[index], Outcome::Interrupted));
        let Some(index) = open().min_by_key(|&index| allowed[index]) else { return outcomes };
        let best = outcomes.iter().filter_map(Outcome::work).min();
        allowed[index] = match best {
            Some(work) if allowed[index] >= work => return outcomes,
            Some(work) => work,
            None if open().count() == 1 => u64::MAX,
            None => FIRST_TURN.max(allowed[index].saturating_mul(TURN_GROWTH)),
        };
        outcomes[index] = lanes[index].run(&Arc::new(AtomicU64::new(allowed[index].min(settings.work))), settings);
    }
}
