//! Runs scapegoats after the primary. A scapegoat never branches: it moves only as far as the facts decide its way.

use super::Search;
use super::outline::Descent;
use super::run::{Draw, Goat, Mode, Run, Visit};
use super::syntax::{choices, equations, unshared_points};
use crate::budget::Exhausted;
use crate::proof::{Derivation, End};
use crate::symbolic::{Next, Path, Pending, State, subterms, symbols_of};
use goatherd_format::{Exit, Node, Statement, Substitution, Symbol, TermId, TraceId};
use goatherd_frontend::{Havoc, memory};
use std::rc::Rc;

pub const MOST_GOATS: usize = 40;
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

    /// Asks for a split on a choice that blurs how a scapegoat at the head differs from the primary.
    pub fn sharpen(&mut self, run: &Run) -> Result<(), Interruption> {
        for index in 0..run.goats.len() {
            if run.favours > 0
                && run.goats[index].state.block == run.primary.block
                && let Some(condition) = self.blurring_choice(run, index)?
            {
                return Err(Interruption::Split(condition));
            }
        }
        Ok(())
    }

    /// An open choice in the difference between a scapegoat's variables or latest writes and the primary's.
    fn blurring_choice(&mut self, run: &Run, index: usize) -> Result<Option<TermId>, Exhausted> {
        let goat = &run.goats[index].state;
        let Some(cycle) = self.executor.flow.loop_at(run.primary.block) else { return Ok(None) };
        for variable in cycle
            .written
            .iter()
            .filter(|&written| !self.outline.stack.maps.contains(written))
            .copied()
            .collect::<Vec<_>>()
            .iter()
        {
            let (Some(&own), Some(&other)) = (run.primary.values.get(variable), goat.values.get(variable)) else {
                continue;
            };
            let terms = &mut self.executor.terms;
            let arity = usize::from(self.executor.program.arities[variable.0 as usize]);
            let points = if arity == 0 { vec![Vec::new()] } else { unshared_points(terms, own, other, arity) };
            for point in points {
                let terms = &mut self.executor.terms;
                let (own, other) = (terms.instantiate(own, &point), terms.instantiate(other, &point));
                let difference = terms.subtract(other, own);
                let difference = self.executor.simplify(&run.path.facts, difference, &Substitution::new())?;
                if let Some(choice) = self.first_open_choice(&run.path, difference)? {
                    return Ok(Some(choice));
                }
            }
        }
        Ok(None)
    }

    /// Brings the scapegoats to the head that is about to be widened, each with every lag that is worth trying.
    pub fn line_up(&mut self, run: &mut Run) -> Result<(), Interruption> {
        let most_lag = self.tactic().width;
        for goat in run.goats.iter_mut().filter(|goat| goat.paces.last().is_some_and(|pace| pace.laps == 0)) {
            goat.family = goat.trace;
        }
        let mut index = 0;
        while index < run.goats.len() {
            self.follow(run, index, false)?;
            let goat = &run.goats[index];
            let level = run.visits.iter().position(|visit| visit.head == goat.state.block);
            let Some(level) = level.filter(|&level| {
                let visit = run.visits[level];
                visit.mode != Mode::Widened && goat.pass.is_none() && goat.paces[level].laps < visit.laps
            }) else {
                index += 1;
                continue;
            };
            let (visit, pace) = (run.visits[level], goat.paces[level]);
            let in_lap = |draw: &Draw| draw.laps.contains(&(visit.head, pace.laps + 1));
            // Which laps it sits out only matters if they draw values.
            let is_late = visit.laps - pace.laps + pace.sat_out <= most_lag;
            let mut draws = goat.draws.iter().filter(|draw| in_lap(draw));
            let matters =
                if goat.is_twin { draws.any(|draw| self.is_input(draw)) } else { is_late || draws.next().is_some() };
            run.goats[index].paces[level].laps += 1;
            if pace.sat_out < most_lag && matters && run.goats.len() < 2 * MOST_GOATS {
                let mut idler = run.fork(index);
                idler.paces[level].sat_out += 1;
                idler.is_twin = false;
                // A sibling that copies this lap's allocations has the primary's pointers whether or not it is in step.
                if idler.draws.iter().any(in_lap) {
                    idler.family = idler.trace;
                }
                idler.draws.retain(|draw| !in_lap(draw));
                run.goats.push(idler);
            }
            run.goats[index].pass = Some(visit.head);
        }
        Ok(())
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
    fn follow(&mut self, run: &mut Run, index: usize, midway: bool) -> Result<(), Interruption> {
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

    fn evaluate_goat(&mut self, path: &mut Path, goat: &mut Goat, patient: bool) -> Result<Option<Pending>, Exhausted> {
        let statements = &self.executor.program.blocks[goat.state.block.0 as usize].statements;
        let mut values = vec![TermId::ZERO; statements.len()];
        for (place, statement) in statements.iter().enumerate() {
            let Statement::Havoc(variable) = *statement else { continue };
            let Some(oldest) = goat.draws.iter().position(|draw| draw.variable == variable) else {
                if patient {
                    return Ok(None);
                }
                continue;
            };
            values[place] = goat.draws.remove(oldest).aim;
            if self.outline.anchor(variable).is_some() {
                let pending = self.executor.evaluate(path, &goat.state, |_, place| values[place])?;
                let (_, after) = self.executor.take(goat.trace, pending, true);
                let anchor = self.anchor(variable, &after);
                values[place] = self.executor.terms.subtract(values[place], anchor);
            }
        }
        self.executor.evaluate(path, &goat.state, |_, place| values[place]).map(Some)
    }

    /// What a trace adds to a havoc's value to get an address. Scapegoats aim for the primary's address.
    pub fn anchor(&mut self, havoc: Symbol, after: &State) -> TermId {
        let terms = &mut self.executor.terms;
        match self.outline.anchor(havoc) {
            Some(anchor) if symbols_of(terms, &[anchor]).iter().all(|part| after.values.contains_key(part)) => {
                terms.substitute(anchor, &mut &after.values)
            }
            _ => TermId::ZERO,
        }
    }

    /// Offers a havoc of the primary to the scapegoats.
    pub fn share(&mut self, run: &mut Run, draw: Draw) {
        run.goats.iter_mut().for_each(|goat| goat.draws.push(draw.clone()));
        self.vary(run, &draw);
        if let Some(history) = &mut run.history {
            history.push(draw);
        }
    }

    fn is_input(&self, draw: &Draw) -> bool {
        matches!(self.map.variables[draw.variable.0 as usize].havoc, Some(Havoc::Nondet(_)))
    }

    /// If a drawn value counts laps, forks each scapegoat into one that draws less.
    pub fn vary(&mut self, run: &mut Run, draw: &Draw) {
        let Some(descent) = self.outline.descent(draw.variable).filter(|_| self.is_input(draw) && draw.laps.is_empty())
        else {
            return;
        };
        let lowered = self.lower(draw.aim, descent);
        for index in 0..run.goats.len().min(MOST_GOATS.saturating_sub(run.goats.len())) {
            let mut variant = run.fork(index);
            variant.draws.iter_mut().filter(|own| own.aim == draw.aim).for_each(|own| own.aim = lowered);
            run.goats.push(Goat { is_twin: false, ..variant });
        }
    }

    /// Once a loop has ended without a herd, forks each scapegoat into ones that skip the values drawn in one lap.
    pub fn vary_short_loop(&mut self, run: &mut Run, visit: Visit) {
        for index in 0..run.goats.len() {
            for lap in 1..visit.laps {
                let in_lap = |draw: &Draw| draw.laps.contains(&(visit.head, lap));
                if run.goats.len() < MOST_GOATS
                    && run.goats[index].draws.iter().any(|it| in_lap(it) && self.is_input(it))
                {
                    let mut variant = run.fork(index);
                    variant.draws.retain(|draw| !in_lap(draw));
                    run.goats.push(Goat { is_twin: false, ..variant });
                }
            }
        }
    }

    /// The value that makes a loop run as many laps less as the tactic drops.
    pub fn lower(&mut self, value: TermId, descent: Descent) -> TermId {
        let width = self.tactic().width;
        match descent {
            Descent::Count => self.executor.terms.offset(value, -(width as i128)),
            Descent::Divide(divisor) => (0..width).fold(value, |rest, _| self.executor.terms.divide(rest, divisor)),
        }
    }
}
