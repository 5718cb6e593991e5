//! Runs scapegoats after the primary. A scapegoat never branches: it moves only as far as the facts decide its way.

use super::Search;
use super::run::{Goat, Run};
use super::syntax::{choices, equations};
use crate::budget::Exhausted;
use crate::proof::{Derivation, End};
use crate::symbolic::{Next, Path, Pending, State, subterms};
use goatherd_format::{Exit, Node, Symbol, TermId, TraceId};
use goatherd_frontend::memory;
use std::rc::Rc;
/// The blocks that a scapegoat may run in one go.
const MOST_STEPS: usize = 1500;

/// Why the scapegoats cannot just go on.
pub enum Interruption {
    /// One of them would get further after this split.
    Split(TermId),
    Blame(TraceId),
    Exhausted,
}

impl From<Exhausted> for Interruption {
    fn from(_: Exhausted) -> Self {
        Interruption::Exhausted
    }
}

pub enum Progress {
    Moved,
    Undecided(TermId),
    /// It needs a havoc that the primary has not made yet.
    Waiting,
    Stopped,
    Failed,
}

impl Search<'_, '_> {
    /// Brings the scapegoats that are not stalled as far as the primary.
    pub fn catch_up(&mut self, run: &mut Run) -> Result<(), Interruption> {
        for index in 0..run.goats.len() {
            if !run.goats[index].stalled {
                self.follow(run, index, true)?;
            }
        }
        Ok(())
    }

    /// Brings the scapegoats back to the head of the loop.
    pub fn finish_lap(&mut self, run: &mut Run) -> Result<(), Interruption> {
        (0..run.goats.len()).try_for_each(|index| self.follow(run, index, false))?;
        self.sharpen(run)
    }

    pub fn is_behind(&self, run: &Run, goat: &Goat) -> bool {
        let (block, heads) = (goat.state.block, self.outline.enclosing(goat.state.block));
        // A loop that the primary is not in counts as one place.
        let place = |level: usize| self.executor.flow.position(heads.get(level).copied().unwrap_or(block));
        for (level, (visit, pace)) in run.visits.iter().zip(&goat.paces).enumerate() {
            if block == visit.head {
                return goat.pass == Some(block);
            } else if heads.get(level) != Some(&visit.head) {
                return place(level) < self.executor.flow.position(visit.head);
            } else if pace.laps < visit.laps || (pace.laps == visit.laps && run.primary.block == visit.head) {
                return true;
            }
        }
        place(run.visits.len()) <= self.executor.flow.position(run.primary.block)
    }

    /// With `midway`, the primary is about to step, and may yet decide the block at which it stands.
    pub fn follow(&mut self, run: &mut Run, index: usize, midway: bool) -> Result<(), Interruption> {
        for _ in 0..MOST_STEPS {
            let has_failed = self.executor.exit(run.goats[index].state.block) == Exit::Fail;
            if !has_failed && !self.is_behind(run, &run.goats[index]) {
                return Ok(());
            }
            let goat = &mut run.goats[index];
            let abreast = midway && goat.state.block == run.primary.block;
            match self.step_goat(&mut run.path, &run.primary, goat, abreast)? {
                Progress::Moved => goat.stalled = false,
                Progress::Failed if self.is_smaller(&mut run.path, &goat.state, &run.primary)? => {
                    return Err(Interruption::Blame(goat.trace));
                }
                Progress::Undecided(_) if abreast => return Ok(()),
                Progress::Undecided(condition) if run.favours > 0 => {
                    if let Some(favour) = self.favour(run, index, condition)? {
                        return Err(Interruption::Split(favour));
                    }
                    break;
                }
                Progress::Waiting => return Ok(()),
                Progress::Undecided(_) | Progress::Stopped | Progress::Failed => break,
            }
        }
        run.goats[index].stalled = true;
        Ok(())
    }

    /// A split that is worth making for a scapegoat that cannot decide this condition.
    fn favour(&mut self, run: &Run, index: usize, condition: TermId) -> Result<Option<TermId>, Exhausted> {
        for choice in choices(&mut self.executor.terms, condition) {
            if !equations(&mut self.executor.terms, choice).is_empty() && self.is_open(&run.path, choice)? {
                return Ok(Some(choice));
            }
        }
        let block = run.goats[index].state.block;
        let terms = &self.executor.terms;
        let read = subterms(terms, &[condition]).into_iter().filter_map(|part| match terms.node(part) {
            Node::Apply(map, point) if point.len() > 1 => Some(*map),
            _ => None,
        });
        let read: Vec<Symbol> = read.collect();
        let is_guard = match self.outline.enclosing(block) {
            [] => self.outline.compares_objects(block) || read.iter().all(|&map| map == memory::POINTER_OBJECT),
            _ => self.tactic().splits_in_loops && (read.is_empty() || !self.outline.may_leave_loop(block)),
        };
        Ok(is_guard.then_some(condition))
    }

    pub fn is_open(&mut self, path: &Path, condition: TermId) -> Result<bool, Exhausted> {
        Ok(self.executor.solver.decide(&mut self.executor.terms, &path.facts, condition)?.is_none())
    }

    pub fn is_smaller(&mut self, path: &mut Path, goat: &State, primary: &State) -> Result<bool, Exhausted> {
        let Some((small, large)) = goat.size.zip(primary.size) else { return Ok(false) };
        match self.executor.terms.less(small, large) {
            TermId::TRUE => Ok(true),
            TermId::FALSE => Ok(false),
            smaller => self.executor.proves(&path.facts, smaller),
        }
    }

    /// Runs one block. With `patient`, a havoc waits for the primary's.
    pub fn step_goat(
        &mut self,
        path: &mut Path,
        primary: &State,
        goat: &mut Goat,
        patient: bool,
    ) -> Result<Progress, Exhausted> {
        match self.executor.exit(goat.state.block) {
            Exit::Stop => return Ok(Progress::Stopped),
            Exit::Fail => return Ok(Progress::Failed),
            Exit::Goto(_) | Exit::Branch { .. } => {}
        }
        let Some(pending) = self.evaluate_goat(path, goat, patient)? else { return Ok(Progress::Waiting) };
        let side = match pending.next {
            Next::Goto(_) => true,
            Next::Branch { condition, then, otherwise } => {
                if let Some(side) = self.outline.passing_side(then, otherwise)
                    && let Some(blame) = self.blame_for(path, primary, goat.trace, pending.clone(), !side)?
                {
                    self.assume(path, condition, side, blame);
                    side
                } else if let Some(side) = self.executor.decide(path, condition)? {
                    side
                } else {
                    return Ok(Progress::Undecided(condition));
                }
            }
        };
        goat.pass = goat.pass.filter(|&head| head != goat.state.block);
        let (step, state) = self.executor.take(goat.trace, pending, side);
        path.moves.push(step);
        goat.state = Rc::new(state);
        Ok(Progress::Moved)
    }

    /// The derivation that blames a scapegoat for the failing side of a check, if it is small enough.
    fn blame_for(
        &mut self,
        path: &mut Path,
        primary: &State,
        trace: TraceId,
        pending: Pending,
        side: bool,
    ) -> Result<Option<Derivation>, Exhausted> {
        let (step, mut state) = self.executor.take(trace, pending, side);
        let mut detour = Path { facts: Vec::new(), moves: vec![step] };
        while self.executor.exit(state.block) != Exit::Fail {
            let pending = self.executor.evaluate(&mut detour, &state, |_, _| TermId::ZERO)?;
            let (step, next) = self.executor.take(trace, pending, true);
            detour.moves.push(step);
            state = next;
        }
        let derivation = Derivation { moves: detour.moves, end: End::Blame(trace) };
        Ok(self.is_smaller(path, &state, primary)?.then_some(derivation))
    }
}
