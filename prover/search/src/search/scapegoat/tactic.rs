//! The settings of the search, and the order in which they are tried.

use super::run::Run;
use super::{Miss, Search};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tactic {
    /// Any of this many first items of an input may be dropped.
    pub depth: usize,
    /// How many neighbouring items are dropped, which is also the greatest lag.
    pub width: usize,
    pub drops_last: bool,
    /// Split on whether the lists and trees that the first loop does not visit are empty, and shrink them too.
    pub shrinks_unvisited: bool,
    /// Split on a scapegoat's branches in loops, except on those that end the loop by what it reads.
    pub splits_in_loops: bool,
    /// Guess that what held in one lap holds in all.
    pub restates_paths: bool,
    /// A scapegoat that gets through only some paths of a lap is kept on those.
    pub keeps_partial: bool,
}

impl Tactic {
    /// The laps that the primary runs before a loop is widened.
    pub fn peel(self) -> usize {
        self.depth + self.width - 1
    }
}

const LEAN: Tactic = Tactic {
    depth: 1,
    width: 1,
    drops_last: false,
    shrinks_unvisited: false,
    splits_in_loops: false,
    restates_paths: false,
    keeps_partial: false,
};
const BROAD: Tactic = Tactic { shrinks_unvisited: true, ..LEAN };
const RICH: Tactic =
    Tactic { shrinks_unvisited: true, splits_in_loops: true, restates_paths: true, keeps_partial: true, ..LEAN };

/// Tactics that peel no less than those before them.
pub struct Level {
    pub tactics: &'static [Tactic],
    /// The work that a tactic other than the last may take for one set of scapegoats.
    pub allowance: u64,
    pub total: u64,
}

pub const LEVELS: [Level; 2] = [
    Level {
        tactics: &[LEAN, BROAD, Tactic { depth: 2, ..LEAN }, Tactic { depth: 3, ..LEAN }],
        allowance: 10_000_000,
        total: 50_000_000,
    },
    Level {
        tactics: &[
            RICH,
            Tactic { drops_last: true, ..RICH },
            Tactic { depth: 2, ..LEAN },
            Tactic { depth: 2, ..RICH },
            Tactic { width: 2, ..LEAN },
            Tactic { depth: 3, ..LEAN },
            Tactic { width: 3, ..LEAN },
            Tactic { depth: 4, ..LEAN },
        ],
        allowance: 12_000_000,
        total: 50_000_000,
    },
];
impl Search<'_, '_> {
    pub fn tactic(&self) -> Tactic {
        self.level.tactics[self.tactic]
    }

    /// Closes a run that is about to widen its first loop. Each such run has its own scapegoats, and so its own tactic.
    pub fn try_tactics(&mut self, run: Run) -> Result<(), Miss> {
        let first = self.tactic;
        let result = self.try_from_here(&run);
        (self.tactic, self.tactic_limit) = (first, u64::MAX);
        result
    }

    fn try_from_here(&mut self, run: &Run) -> Result<(), Miss> {
        let mut stuck = None;
        for tactic in self.tactic..self.level.tactics.len() {
            (self.tactic, self.tactic_limit) = (tactic, u64::MAX);
            if self.tactic() == BROAD && !self.outline.has_several_roots {
                continue;
            }
            let outcome = if run.at_head().is_some_and(|visit| visit.laps < self.tactic().peel()) {
                // The runs that this leads to try the remaining tactics themselves.
                return self.explore(vec![run.clone()], None);
            } else {
                log::debug!("{:?} at work {}k", self.tactic(), self.executor.solver.budget().spent() / 1000);
                if tactic + 1 < self.level.tactics.len() {
                    self.tactic_limit = self.executor.solver.budget().spent() + self.level.allowance;
                }
                self.spawn(run.clone()).and_then(|runs| self.explore(runs, None))
            };
            match outcome {
                Err(Miss::Stuck(here)) => stuck = stuck.or(here),
                settled => return settled,
            }
        }
        Err(Miss::Stuck(stuck))
    }

    pub fn check_allowance(&mut self) -> Result<(), Miss> {
        let spent = self.executor.solver.budget().spent();
        if spent > self.tactic_limit.min(self.level_limit) { Err(Miss::Stuck(None)) } else { Ok(()) }
    }
}
