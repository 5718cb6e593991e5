//! Concrete runs that show something: a failure, or that a proved harness is not vacuous.

mod choices;
mod counterexample;
mod explorer;
mod findings;
mod generate;
mod mutate;
mod native;
mod notation;
mod render;
mod reproducer;
mod scenario;
mod shrink;
mod steer;
mod theme;
mod world;

pub use counterexample::Counterexample;
pub use findings::{Argument, Choice, Example, PathStep, Vacuity};
pub use generate::sample_inputs;
pub use native::{NativeHarness, Token, TokenKind, tokenize};
pub use reproducer::{Reproducer, SIGNATURE};

use explorer::{Completion, Explorer};
use goatherd_format::BlockId;
use goatherd_frontend::{BlockRole, Failure, Lowered, Position};
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

/// The total work after each round, in the interpreter's units, of which it does about 100 million in a second.
const ROUNDS: [u64; 6] = [400_000, 2_000_000, 8_000_000, 32_000_000, 120_000_000, 400_000_000];
/// The number of rounds after which an assertion is reported as not reached.
const VACUITY_ROUNDS: usize = 4;
/// The time for a stage that only its work is meant to bound.
const UNHURRIED: Duration = Duration::from_secs(3600);

/// The search for runs of one program, which must be in the plain dialect. Each stage builds on the runs of the earlier
/// ones, and gives the same result every time unless its deadline cuts it short.
pub struct Hunt<'p> {
    lowered: &'p Lowered,
    /// `None` if inputs are too large to be built.
    explorer: Option<Explorer<'p>>,
    /// How many rounds are over.
    rounds: usize,
}

impl<'p> Hunt<'p> {
    pub fn new(plain: &'p Lowered) -> Self {
        Hunt { lowered: plain, explorer: Explorer::new(plain), rounds: 0 }
    }

    /// A few milliseconds of search, which find most bugs.
    pub fn quick(&mut self) -> Option<Counterexample> {
        self.refute(1, Instant::now() + UNHURRIED)
    }

    /// About a third of a second of search, for when a proof does not come at once.
    pub fn moderate(&mut self, deadline: Instant) -> Option<Counterexample> {
        self.refute(4, deadline)
    }

    /// A few seconds of search at most.
    pub fn thorough(&mut self, deadline: Instant) -> Option<Counterexample> {
        self.refute(ROUNDS.len(), deadline)
    }

    /// Searches until a run has returned and every assertion has been reached, or for about a third of a second.
    /// Like the other stages, it takes longer if single runs are long.
    pub fn vacuity(&mut self) -> Vacuity {
        // An assertion in a function is reached if it is in any call of it.
        let mut assertions: BTreeMap<&Position, Vec<BlockId>> = BTreeMap::new();
        for (block, info) in (0..).map(BlockId).zip(&self.lowered.map.blocks) {
            if info.role == BlockRole::Assertion {
                assertions.entry(&info.position).or_default().push(block);
            }
        }
        let reached =
            |explorer: &Explorer<'_>, copies: &[BlockId]| copies.iter().any(|&block| explorer.has_reached(block));
        let done = |explorer: &Explorer<'_>| {
            explorer.completion.is_some() && assertions.values().all(|copies| reached(explorer, copies))
        };
        self.search(VACUITY_ROUNDS, Instant::now() + UNHURRIED, done);
        let is_unreached =
            |copies: &&Vec<BlockId>| self.explorer.as_ref().is_none_or(|explorer| !reached(explorer, copies));
        let unreached = assertions.values().filter(is_unreached).map(|copies| copies[0]).collect();
        let completes = self.explorer.as_ref().and_then(|explorer| {
            let Completion { input, .. } = explorer.completion.as_ref()?;
            Some(render::arguments(&self.lowered.map, explorer.interpreter.shapes(), input))
        });
        Vacuity { completes, unreached }
    }

    fn refute(&mut self, rounds: usize, deadline: Instant) -> Option<Counterexample> {
        loop {
            self.search(rounds, deadline, |explorer| explorer.failure.is_some());
            let explorer = self.explorer.as_mut()?;
            let find = explorer.failure.take()?;
            match Counterexample::confirm(self.lowered, &mut explorer.interpreter, &find) {
                None => explorer.dismissed.push(find.end),
                confirmed => return confirmed,
            }
        }
    }

    /// The blocks at which a run so far has left what is modelled. If there are any, there is no proof.
    pub fn obstacles(&self) -> Vec<BlockId> {
        let is_met = |block: &BlockId| self.explorer.as_ref().is_some_and(|explorer| explorer.has_reached(*block));
        let blocks = (0..).map(BlockId).zip(&self.lowered.map.blocks);
        let obstacles = blocks.filter(|(_, info)| matches!(info.role, BlockRole::Fail(Failure::Unsupported(_))));
        obstacles.map(|(block, _)| block).filter(is_met).collect()
    }

    fn search(&mut self, rounds: usize, deadline: Instant, done: impl Fn(&Explorer<'_>) -> bool) {
        let Some(explorer) = &mut self.explorer else { return };
        while self.rounds < rounds {
            explorer.explore(ROUNDS[self.rounds], deadline, &done);
            if self.rounds > 0 && !done(explorer) {
                explorer.finish_long_run(deadline, &done);
            }
            if done(explorer) || Instant::now() >= deadline {
                return;
            }
            self.rounds += 1;
        }
    }
}
