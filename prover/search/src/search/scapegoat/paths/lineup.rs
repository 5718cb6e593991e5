//! Chooses the scapegoats of a loop's herds, and how many laps behind the primary each one runs.

use super::follow::Interruption;
use super::run::{Draw, Goat, MOST_GOATS, Mode, Run};
use super::syntax::{unshared_points, written_points};
use super::{Miss, Search};
use crate::budget::Exhausted;
use crate::symbolic::{Path, State};
use goatherd_format::{Exit, Substitution, TermId};
use goatherd_frontend::{VariableRole, memory};

impl Search<'_, '_> {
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
        for variable in &cycle.written {
            let (Some(&own), Some(&other)) = (run.primary.values.get(variable), goat.values.get(variable)) else {
                continue;
            };
            if own == other || self.outline.stack.maps.contains(variable) {
                continue;
            }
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

    /// Forgets the scapegoats that are stuck, repeated, or out of step with a sibling that is in step.
    pub fn select_members(&mut self, run: &mut Run) -> Result<(), Miss> {
        let mut kept: Vec<(Goat, usize)> = Vec::new();
        for goat in std::mem::take(&mut run.goats) {
            let is_useful = if goat.state.block == run.primary.block {
                goat.pass.is_none() && goat.state != run.primary
            } else {
                let has_run = goat.paces.last().is_some_and(|pace| pace.laps > 0);
                !has_run && !self.is_behind(run, &goat) && self.executor.exit(goat.state.block) != Exit::Stop
            };
            let is_repeated =
                |(other, _): &(Goat, usize)| other.state == goat.state && other.outer_members() == goat.outer_members();
            if is_useful && !kept.iter().any(is_repeated) {
                let agreement = self.agreement(&run.path, &run.primary, &goat.state)?;
                kept.push((goat, agreement));
            }
        }
        let is_outdone = |goat: &Goat, agreement: usize| {
            goat.state.block == run.primary.block
                && kept.iter().any(|(other, better)| other.family == goat.family && *better > agreement)
        };
        let best = kept.iter().filter(|(goat, agreement)| !is_outdone(goat, *agreement));
        run.goats =
            best.map(|(goat, _)| Goat { draws: Vec::new(), stalled: false, ..goat.clone() }).take(MOST_GOATS).collect();
        Ok(())
    }

    /// How well a scapegoat at the same head is in step: the number of moving pointers that are the same as the
    /// primary's.
    pub fn agreement(&mut self, path: &Path, primary: &State, goat: &State) -> Result<usize, Miss> {
        let Some(cycle) = self.executor.flow.loop_at(primary.block).filter(|_| goat.block == primary.block) else {
            return Ok(0);
        };
        let (lag, terms) = (self.tactic().width as i128, &mut self.executor.terms);
        let mut count = usize::from(self.outline.stack.shallowness(terms, goat, primary) == lag);
        let mut pairs = Vec::new();
        for variable in &cycle.written {
            let (Some(&own), Some(&other)) = (primary.values.get(variable), goat.values.get(variable)) else {
                continue;
            };
            if matches!(self.map.variables[variable.0 as usize].role, VariableRole::Object | VariableRole::Offset) {
                pairs.push((own, other));
            } else if *variable == memory::POINTER_OBJECT {
                let mut points = written_points(terms, own, 2);
                points.retain(|point| terms.as_constant(point[0]).is_some());
                pairs.extend(
                    points.iter().map(|point| (terms.instantiate(own, point), terms.instantiate(other, point))),
                );
            }
        }
        for (own, other) in pairs {
            let difference = self.executor.terms.subtract(own, other);
            count +=
                usize::from(self.executor.simplify(&path.facts, difference, &Substitution::new())? == TermId::ZERO);
        }
        Ok(count)
    }
}
