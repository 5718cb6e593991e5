//! Looks for runs that reach new blocks, by three means in turn: fresh random scenarios, edits to those that reached
//! something new, and the solver. Effort is counted in the interpreter's units, so results do not depend on the clock.

use super::generate::generate;
use super::mutate::Mutator;
use super::scenario::Scenario;
use super::shrink::oddness;
use super::steer::Steering;
use super::theme::{Constants, Theme, below, percent, pick};
use crate::interpreter::{End, Input, Interpreter, Run};
use fastrand::Rng;
use goatherd_format::BlockId;
use goatherd_frontend::{BlockRole, Ending, Failure, Lowered};
use std::collections::VecDeque;
use std::time::Instant;

/// The fuel of a run that is given all the time it may need: a few seconds.
const MOST_FUEL: u64 = 300_000_000;
/// What one item of a long input is expected to cost.
const WORK_PER_ITEM: u64 = 400;
/// A structure of more items than this is long.
const SHORT: usize = 20;

#[derive(Clone, Copy)]
enum Means {
    Fresh,
    Edit,
    Long,
    Solve,
}

/// The means, each with its share of the work.
const SHARES: [(Means, u64); 4] = [(Means::Fresh, 3), (Means::Edit, 2), (Means::Long, 3), (Means::Solve, 2)];

/// A run that returns from the entry.
pub struct Completion {
    pub input: Input,
    merit: i64,
}

/// A run that fails.
pub struct Find {
    pub scenario: Scenario,
    pub end: End,
    pub work: u64,
}

pub struct Explorer<'p> {
    lowered: &'p Lowered,
    pub interpreter: Interpreter<'p>,
    constants: Constants,
    rng: Rng,
    /// By block: a bit for each order of magnitude of visits that one run has made.
    seen: Vec<u32>,
    /// By block: how often the solver was asked for a way there.
    asked: Vec<u32>,
    pool: Vec<Scenario>,
    /// Scenarios of the pool that the solver has not seen.
    unsolved: VecDeque<usize>,
    /// By means.
    spent: [u64; 4],
    work: u64,
    runs: usize,
    /// The work at which the present round ends.
    limit: u64,
    /// Of the runs that were cut short, the one that came to the most blocks, and their number.
    unfinished: Option<(Scenario, usize)>,
    /// A run did not end even with all the fuel there is.
    has_diverged: bool,
    has_varied: bool,
    /// The program takes no input and makes no choice, and its one run has ended.
    pub exhausted: bool,
    pub failure: Option<Find>,
    /// The failures whose runs could not be confirmed as real ones.
    pub dismissed: Vec<End>,
    pub completion: Option<Completion>,
}

impl<'p> Explorer<'p> {
    pub fn new(lowered: &'p Lowered) -> Option<Self> {
        let blocks = lowered.program.blocks.len();
        Some(Explorer {
            lowered,
            interpreter: Interpreter::new(lowered)?,
            constants: Constants::of(lowered),
            rng: Rng::with_seed(1),
            seen: vec![0; blocks],
            asked: vec![0; blocks],
            pool: Vec::new(),
            unsolved: VecDeque::new(),
            spent: [0; 4],
            work: 0,
            runs: 0,
            limit: 0,
            unfinished: None,
            has_diverged: false,
            has_varied: false,
            exhausted: false,
            failure: None,
            dismissed: Vec::new(),
            completion: None,
        })
    }

    pub fn has_reached(&self, block: BlockId) -> bool {
        self.seen[block.0 as usize] != 0
    }

    /// Goes on until the work done since the start is `limit`. A higher limit also allows longer inputs and runs.
    pub fn explore(&mut self, limit: u64, deadline: Instant, done: &impl Fn(&Self) -> bool) {
        self.limit = limit;
        while self.work < limit && !self.exhausted && !done(self) && Instant::now() < deadline {
            // Small inputs go first: they find most bugs, and the others build on them.
            let eligible = if self.runs < 12 { 1 } else { SHARES.len() };
            let turn = (0..eligible).min_by_key(|&turn| self.spent[turn] / SHARES[turn].1).unwrap_or(0);
            let before = self.work;
            match SHARES[turn].0 {
                Means::Fresh => {
                    let scenario = self.short_scenario();
                    self.attempt(scenario, self.short_fuel());
                }
                Means::Edit => {
                    let scenario = self.edited(1);
                    self.attempt(scenario, self.short_fuel());
                }
                Means::Long => self.try_long(),
                Means::Solve => self.solve(deadline),
            }
            self.spent[turn] += self.work - before;
        }
    }

    /// Gives a run that was cut short all the fuel there is, for programs with large constant sizes. Its work is
    /// not counted.
    pub fn finish_long_run(&mut self, deadline: Instant, done: &impl Fn(&Self) -> bool) {
        let Some((scenario, _)) = self.unfinished.take() else { return };
        // Few such runs can be afforded, so the first is made to take as many branches as it can.
        let theme = scenario.theme.clone().filter(|_| !std::mem::replace(&mut self.has_varied, true));
        let varied = theme.map(|mut theme| {
            theme.is_varied = true;
            Scenario { theme: Some(theme), ..scenario.clone() }
        });
        let work = self.work;
        self.interpreter.stop_at(Some(deadline));
        for scenario in varied.into_iter().chain([scenario]) {
            if !self.has_diverged && !done(self) {
                self.attempt(scenario, MOST_FUEL);
                self.has_diverged = self.unfinished.take().is_some();
            }
        }
        self.interpreter.stop_at(None);
        self.work = work;
    }

    fn short_fuel(&self) -> u64 {
        (self.limit / 40).clamp(40_000, 1_000_000)
    }

    fn short_scenario(&mut self) -> Scenario {
        let length = match self.rng.u8(..10) {
            _ if self.runs < 6 => [2, 1, 3, 0, 2, 4][self.runs],
            0..=5 => pick(&mut self.rng, &[0, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4]),
            6..=7 => 5 + below(&mut self.rng, 8),
            _ => self.constants.length(&mut self.rng, SHORT).unwrap_or(SHORT),
        };
        self.fresh(length)
    }

    fn fresh(&mut self, length: usize) -> Scenario {
        let theme = Theme::new(&mut self.rng, &self.constants, length);
        Scenario::of(generate(self.interpreter.shapes(), &theme), Some(theme))
    }

    fn edited(&mut self, stretch: usize) -> Scenario {
        if self.pool.is_empty() {
            return self.fresh(stretch);
        }
        // Later finds reach deeper, and small ones are cheap.
        let mut one = || below(&mut self.rng, self.pool.len()).max(below(&mut self.rng, self.pool.len()));
        let (first, second) = (&self.pool[one()], &self.pool[one()]);
        let parent = if second.size() * 4 < first.size() { second } else { first };
        Mutator { shapes: self.interpreter.shapes(), constants: &self.constants, rng: &mut self.rng, stretch }
            .mutate(parent)
    }

    /// Lengths just past the program's constants, and past where a narrow counter wraps.
    fn try_long(&mut self) {
        let longest = (self.limit / 4 / WORK_PER_ITEM) as usize;
        let length = match self.rng.u8(..40) {
            0 if longest > 66_000 => pick(&mut self.rng, &[32_770, 65_538]),
            0..=19 => pick(&mut self.rng, &[130, 256, 257, 258, 258, 300]),
            20..=27 => SHORT + below(&mut self.rng, 50),
            _ => self.constants.length(&mut self.rng, longest).unwrap_or(SHORT),
        };
        let scenario = if percent(&mut self.rng, 60) { self.fresh(length) } else { self.edited(length) };
        self.attempt(scenario, (self.limit / 3).min(self.short_fuel() + 25 * WORK_PER_ITEM * length as u64));
    }

    fn solve(&mut self, deadline: Instant) {
        let mut scenario = match self.unsolved.pop_front() {
            Some(index) => self.pool[index].clone(),
            None if self.rng.bool() => self.short_scenario(),
            None => self.edited(1),
        };
        let patience = 2 + (self.limit / 1_000_000) as u32;
        let allowance = (self.limit / 20).min(2_000_000);
        let stop = self.work + 2 * allowance;
        loop {
            let mut run = self.interpreter.trace(&scenario.input, &mut scenario.oracle(), 2 * self.short_fuel());
            self.work += run.work + 1000;
            let is_ignored = matches!(self.role(run.end), Some(BlockRole::Stop(Ending::Ignored | Ending::Impossible)));
            let Some(mut steering) = Steering::new(scenario, &mut run) else { return };
            let mut branches = steering.branches();
            // A run that broke an assumption is repaired, and then traced again.
            let repair = branches.pop_if(|_| is_ignored);
            self.rng.shuffle(&mut branches);
            let mut spare = 1;
            for (branch, block) in branches {
                let index = block.0 as usize;
                let is_new = self.seen[index] == 0 && self.asked[index] < patience;
                match self.lowered.map.blocks[index].role {
                    _ if self.work > stop || self.failure.is_some() => return,
                    BlockRole::Stop(Ending::Ignored | Ending::Impossible | Ending::Overflow) => continue,
                    _ if is_new => self.asked[index] += 1,
                    _ if spare > 0 => spare -= 1,
                    _ => continue,
                }
                let diverted = steering.divert(self.interpreter.shapes(), branch, allowance, deadline, &mut self.work);
                if let Some(diverted) = diverted {
                    self.attempt_solved(diverted);
                }
            }
            let Some((branch, _)) = repair.filter(|_| self.work <= stop) else { return };
            let repaired = steering.divert(self.interpreter.shapes(), branch, allowance, deadline, &mut self.work);
            let Some(repaired) = repaired else { return };
            self.attempt_solved(repaired.clone());
            scenario = repaired;
        }
    }

    fn attempt_solved(&mut self, scenario: Scenario) {
        let fuel = self.short_fuel() + WORK_PER_ITEM * scenario.size() as u64;
        self.attempt(scenario, fuel.min(self.limit / 3));
    }

    fn role(&self, end: End) -> Option<&'p BlockRole> {
        let (End::Fail(block) | End::Stop(block)) = end else { return None };
        Some(&self.lowered.map.blocks[block.0 as usize].role)
    }

    fn attempt(&mut self, mut scenario: Scenario, fuel: u64) {
        let run = self.interpreter.run(&scenario.input, &mut scenario.oracle(), fuel);
        self.runs += 1;
        self.work += run.work + 400 + 10 * scenario.size() as u64;
        let role = self.role(run.end);
        if role == Some(&BlockRole::Stop(Ending::Impossible)) {
            return;
        }
        let is_new = self.note_visits(&run);
        if run.end == End::OutOfFuel {
            if self.unfinished.as_ref().is_none_or(|best| run.route.len() > best.1) {
                self.unfinished = Some((scenario.clone(), run.route.len()));
            }
        } else if scenario.input.objects.is_empty() && run.draws.is_empty() {
            self.exhausted = true;
        }
        scenario.settle(&run);
        match role {
            Some(BlockRole::Fail(Failure::Unsupported(_))) => {}
            Some(BlockRole::Fail(_)) if self.failure.is_none() && !self.dismissed.contains(&run.end) => {
                self.failure = Some(Find { scenario: scenario.clone(), end: run.end, work: run.work });
            }
            Some(BlockRole::Stop(Ending::Returned)) => {
                // A good example does much with little.
                let merit = 4 * run.route.len() as i64 - (scenario.size() as i64).pow(2) / 8 - self.digits(&scenario);
                if self.completion.as_ref().is_none_or(|best| merit > best.merit) {
                    self.completion = Some(Completion { input: scenario.input.clone(), merit });
                }
            }
            _ => {}
        }
        if is_new && scenario.size() < 3000 {
            if scenario.size() < 200 {
                self.unsolved.push_back(self.pool.len());
            }
            self.pool.push(scenario);
        }
    }

    fn digits(&self, scenario: &Scenario) -> i64 {
        let slots = if scenario.size() < 100 { scenario.slots(self.interpreter.shapes()) } else { Vec::new() };
        slots.iter().map(|&(slot, integer)| i64::from((1 + oddness(integer, scenario.get(slot))).ilog2())).sum()
    }

    fn note_visits(&mut self, run: &Run) -> bool {
        let mut is_new = false;
        for block in run.route.iter().map(|block| block.0 as usize) {
            let visits = run.visits[block];
            let bit = 1 << if visits < 8 { visits } else { (5 + visits.ilog2()).min(31) };
            is_new |= self.seen[block] & bit == 0;
            self.seen[block] |= bit;
        }
        is_new
    }
}
