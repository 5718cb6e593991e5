//! Runs the primary along all its paths, up to the loops that must be widened.

use super::follow::Interruption;
use super::run::{Mode, Run, Visit};
use super::{Miss, Search};
use crate::proof::{Derivation, End, Move};
use crate::search::Stuck;
use crate::symbolic::{Next, Path, Pending, State};
use goatherd_format::{BlockId, Dialect, Exit, Statement, Symbol, TermId, TraceId};

use std::rc::Rc;

/// Splits for the sake of scapegoats, in each lap.
pub const FAVOURS: usize = 4;

/// Where the paths of one lap from a herd end.
pub struct Fence {
    pub head: BlockId,
    /// Back at the head, with the scapegoats caught up.
    pub arrivals: Vec<Run>,
    pub exits: Vec<Run>,
}

impl Search<'_, '_> {
    /// Closes all paths of the runs, except those that reach the fence.
    pub fn explore(&mut self, mut open: Vec<Run>, mut fence: Option<&mut Fence>) -> Result<(), Miss> {
        while let Some(run) = open.pop() {
            self.check_allowance()?;
            let block = run.primary.block;
            if let Some(fence) =
                fence.as_deref_mut().filter(|fence| !self.outline.enclosing(block).contains(&fence.head))
            {
                fence.exits.push(run);
                continue;
            }
            match (self.executor.exit(block), run.at_head()) {
                (Exit::Stop, _) => self.tree.close(run, End::Stop),
                (Exit::Fail, _) => self.excuse(run)?,
                (_, Some(visit)) => self.meet_head(run, visit, &mut open, fence.as_deref_mut())?,
                (_, None) => self.step_primary(run, &mut open)?,
            }
        }
        Ok(())
    }

    fn meet_head(
        &mut self,
        mut run: Run,
        visit: Visit,
        open: &mut Vec<Run>,
        fence: Option<&mut Fence>,
    ) -> Result<(), Miss> {
        match visit.mode {
            Mode::Widened if visit.laps > 0 => match self.finish_lap(&mut run) {
                Ok(()) => fence.ok_or(Miss::Stuck(None))?.arrivals.push(run),
                Err(interruption) => self.interrupt(run, interruption, open)?,
            },
            Mode::Widened => self.step_primary(run, open)?,
            Mode::Finishing(last) if visit.laps < last => self.step_primary(run, open)?,
            Mode::Settling(_) => open.extend(self.widen(run)?),
            _ if visit.laps < self.tactic().peel() => self.step_primary(run, open)?,
            _ if self.is_absurd(&run)? => self.tree.close(run, End::Absurd),
            _ if visit.mode == Mode::Peeling && self.finishes_soon(&mut run)? => open.push(run),
            _ if run.history.is_some() => self.try_tactics(run)?,
            _ => match self.line_up(&mut run).and_then(|()| self.sharpen(&run)) {
                Ok(()) => open.extend(self.widen(run)?),
                Err(interruption) => self.interrupt(run, interruption, open)?,
            },
        }
        Ok(())
    }

    fn interrupt(&mut self, mut run: Run, interruption: Interruption, open: &mut Vec<Run>) -> Result<(), Miss> {
        match interruption {
            Interruption::Split(condition) => {
                run.favours -= 1;
                open.extend(self.tree.split(&mut self.executor.terms, run, condition));
            }
            Interruption::Blame(trace) => self.tree.close(run, End::Blame(trace)),
            Interruption::Exhausted => return Err(Miss::Exhausted),
        }
        Ok(())
    }

    pub fn is_absurd(&mut self, run: &Run) -> Result<bool, Miss> {
        Ok(self.executor.proves(&run.path.facts, TermId::FALSE)?)
    }

    /// The primary has failed.
    fn excuse(&mut self, mut run: Run) -> Result<(), Miss> {
        let Some(Derivation { moves, end }) = self.blame(&run)? else {
            log::debug!("nobody to blame at {}\n{}", self.place(run.primary.block), self.describe_run(&run));
            let failure = run.primary.block;
            let earlier = |head: &BlockId| self.executor.flow.position(*head) < self.executor.flow.position(failure);
            let loops = self.widened.iter().copied().filter(earlier).collect();
            return Err(Miss::Stuck(Some(Stuck { dialect: Dialect::Elastic, failure, loops })));
        };
        run.path.moves.extend(moves);
        self.tree.close(run, end);
        Ok(())
    }

    fn step_primary(&mut self, mut run: Run, open: &mut Vec<Run>) -> Result<(), Miss> {
        // A check that a smaller scapegoat passes first is a free fact.
        if let Exit::Branch { then, otherwise, .. } = self.executor.exit(run.primary.block)
            && self.outline.passing_side(then, otherwise).is_some()
            && let Err(interruption) = self.catch_up(&mut run)
        {
            return self.interrupt(run, interruption, open);
        }
        let (pending, drawn) = self.evaluate_primary(&mut run.path, &run.primary)?;
        if let Some(direction) = self.focus(&run, &pending)? {
            open.extend(self.tree.split(&mut self.executor.terms, run, direction));
            return Ok(());
        }
        let Next::Branch { condition, then, otherwise } = pending.next else {
            open.push(self.take_step(run, pending, true, &drawn));
            return Ok(());
        };
        let mut side = self.outline.possible_side(then, otherwise);
        match side {
            Some(side) => {
                let (step, _) = self.executor.take(TraceId::PRIMARY, pending.clone(), !side);
                self.assume(&mut run.path, condition, side, Derivation { moves: vec![step], end: End::Stop });
            }
            None => side = self.executor.decide(&mut run.path, condition)?,
        }
        if let Some(side) = side {
            open.push(self.take_step(run, pending, side, &drawn));
            return Ok(());
        }
        // The side that a check passes comes first, so that the split vanishes if nothing needs it.
        let first = self.outline.passing_side(then, otherwise).unwrap_or(true);
        let fact = if first { condition } else { self.executor.terms.not(condition) };
        let [holds, fails] = self.tree.split(&mut self.executor.terms, run, fact);
        open.push(self.take_step(holds, pending.clone(), first, &drawn));
        open.push(self.take_step(fails, pending, !first, &drawn));
        Ok(())
    }

    /// Goes on with one side of a condition. `otherwise` closes the other.
    pub fn assume(&mut self, path: &mut Path, condition: TermId, side: bool, otherwise: Derivation) {
        let fact = if side { condition } else { self.executor.terms.not(condition) };
        if !path.facts.contains(&fact) {
            path.moves.push(Move::Assume { fact, otherwise: Box::new(otherwise) });
            path.facts.push(fact);
        }
    }

    /// Also gives the variables that the block havocs, with their fresh values.
    pub fn evaluate_primary(
        &mut self,
        path: &mut Path,
        state: &State,
    ) -> Result<(Pending, Vec<(Symbol, TermId)>), Miss> {
        let mut drawn = Vec::new();
        let statements = &self.executor.program.blocks[state.block.0 as usize].statements;
        let pending = self.executor.evaluate(path, state, |executor, place| {
            let symbol = executor.fresh_symbol();
            let value = executor.terms.symbol(symbol);
            if let Statement::Havoc(variable) = statements[place] {
                drawn.push((variable, value));
            }
            value
        })?;
        Ok((pending, drawn))
    }

    fn take_step(&mut self, mut run: Run, pending: Pending, side: bool, drawn: &[(Symbol, TermId)]) -> Run {
        if run.at_head().is_some()
            && let Some(visit) = run.visits.last_mut()
        {
            visit.laps += 1;
            run.favours = FAVOURS;
        }
        let (step, state) = self.executor.take(TraceId::PRIMARY, pending, side);
        run.path.moves.push(step);
        run.primary = Rc::new(state);
        for &(variable, value) in drawn {
            self.share(&mut run, variable, value);
        }
        if let Some(&visit) = run.visits.last()
            && !self.outline.enclosing(run.primary.block).contains(&visit.head)
            && visit.mode != Mode::Widened
        {
            self.vary_short_loop(&mut run, visit);
        }
        run.enter(self.outline.enclosing(run.primary.block));
        run
    }
}
