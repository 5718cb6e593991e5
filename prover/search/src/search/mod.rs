//! The searches for a proof, and the race between them.
//!
//! The search that succeeds with the least work wins. Work is counted, not timed, so the winner and its certificate
//! are the same however many threads there are.

mod scapegoat;
mod summary;

use crate::budget::{Budget, Exhausted};
use crate::engine::{self, limits::LEVELS};
use crate::proof::{Plan, certify};
use crate::symbolic::{Executor, Flow};
use goatherd_format::{BlockId, Dialect, Proof, Terms};
use goatherd_frontend::{Lowered, SourceMap};
use goatherd_solver::turns::seats;
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::Instant;

/// Searches recurse along paths and terms.
const STACK_BYTES: usize = 256 << 20;
/// The work for each block that the engine's first level gets before the dearer searches start.
const HEAD_START: u64 = 5_000;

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
    /// All methods, on one thread.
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
    flow: &'p OnceLock<Flow>,
    dialect: Dialect,
    levels: usize,
    attempt: fn(&mut Executor<'_>, &SourceMap, usize) -> Result<Plan, Miss>,
}

enum Outcome {
    Proved(Box<Found>),
    /// Another lane has won.
    Interrupted,
    GaveUp(GaveUp),
}

impl Lane<'_> {
    /// The levels after the first count as starting at `late`, as the other lanes do.
    fn run(&self, budget: Budget, limit: &AtomicU64, late: u64, most_work: u64) -> Outcome {
        if budget.check().is_err() && !budget.is_out_of_time() {
            return Outcome::Interrupted;
        }
        let Lowered { program, map, .. } = self.lowered;
        let mut executor = Executor::new(program, self.flow.get_or_init(|| Flow::of(program)), budget);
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
            let (is_full, budget) = (executor.is_full(), executor.solver.budget());
            log::debug!("{:?} level {level} missed at work {}", self.dialect, budget.spent());
            budget.spend(late.saturating_sub(budget.spent()));
            if budget.is_out_of_time() || budget.spent() > most_work {
                return Outcome::GaveUp(GaveUp { reason: StopReason::Timeout, stuck });
            } else if budget.check().is_err() {
                return Outcome::Interrupted;
            } else if is_full {
                return Outcome::GaveUp(GaveUp { reason: StopReason::Memory, stuck });
            }
        }
        Outcome::GaveUp(GaveUp { reason: StopReason::NoProof, stuck })
    }
}

pub fn search(plain: &Lowered, elastic: &Lowered, settings: &Settings) -> Result<Found, GaveUp> {
    let flows = [OnceLock::new(), OnceLock::new()];
    let on_plain = |levels, attempt| Lane { lowered: plain, flow: &flows[0], dialect: Dialect::Plain, levels, attempt };
    let flow = on_plain(LEVELS.len(), |executor, map, level| engine::attempt(executor, map, LEVELS[level]));
    let summaries = on_plain(summary::LEVELS, summary::attempt);
    let scapegoats = Lane {
        lowered: elastic,
        flow: &flows[1],
        dialect: Dialect::Elastic,
        ..on_plain(scapegoat::LEVELS, scapegoat::attempt)
    };
    let late = if settings.flow { HEAD_START * plain.program.blocks.len() as u64 } else { 0 };
    let lanes =
        [(settings.flow, flow, 0), (settings.summaries, summaries, late), (settings.scapegoats, scapegoats, late)];
    let (lanes, starts): (Vec<Lane<'_>>, Vec<u64>) =
        lanes.into_iter().filter_map(|(is_on, lane, start)| is_on.then_some((lane, start))).unzip();

    let most_work = settings.work.saturating_add(late);
    let limit = &Arc::new(AtomicU64::new(most_work));
    let outcomes: Vec<Outcome> = thread::scope(|scope| {
        let mut threads = Vec::new();
        for ((lane, seat), &spent) in lanes.into_iter().zip(seats(&starts, settings.jobs)).zip(&starts) {
            let budget = Budget::new(limit.clone(), settings.deadline).unless(settings.cancelled.clone());
            let run = move || lane.run(budget.seated(seat, spent), limit, late, most_work);
            threads.push(thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, run));
        }
        let finish =
            |thread: thread::ScopedJoinHandle<'_, Outcome>| thread.join().unwrap_or_else(|panic| resume_unwind(panic));
        let no_thread = || Outcome::GaveUp(GaveUp { reason: StopReason::Memory, stuck: None });
        threads.into_iter().map(|thread| thread.map_or_else(|_| no_thread(), finish)).collect()
    });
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
