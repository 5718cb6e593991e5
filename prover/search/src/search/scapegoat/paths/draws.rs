//! Havocs. A scapegoat copies the values that the primary drew, site by site, except to skip a lap or count less.

use super::Search;
use super::outline::Descent;
use super::run::{Draw, Goat, MOST_GOATS, Run, Visit};
use crate::budget::Exhausted;
use crate::symbolic::{Path, Pending, State, symbols_of};
use goatherd_format::{Statement, Symbol, TermId};
use goatherd_frontend::Havoc;

impl Search<'_, '_> {
    /// Offers a havoc of the primary to the scapegoats.
    pub fn share(&mut self, run: &mut Run, variable: Symbol, value: TermId) {
        let anchor = self.anchor(variable, &run.primary);
        let laps = run.visits.iter().map(|visit| (visit.head, visit.laps)).collect();
        let draw = Draw { variable, aim: self.executor.terms.add(value, anchor), laps };
        run.goats.iter_mut().for_each(|goat| goat.draws.push(draw.clone()));
        self.vary(run, &draw);
        if let Some(history) = &mut run.history {
            history.push(draw);
        }
    }

    /// Evaluates a scapegoat's block with the values that the primary drew. `None` if it is `patient` and they are yet
    /// to come.
    pub fn evaluate_goat(
        &mut self,
        path: &mut Path,
        goat: &mut Goat,
        patient: bool,
    ) -> Result<Option<Pending>, Exhausted> {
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
    fn anchor(&mut self, havoc: Symbol, after: &State) -> TermId {
        let terms = &mut self.executor.terms;
        match self.outline.anchor(havoc) {
            Some(anchor) if symbols_of(terms, &[anchor]).iter().all(|part| after.values.contains_key(part)) => {
                terms.substitute(anchor, &mut &after.values)
            }
            _ => TermId::ZERO,
        }
    }

    pub fn is_input(&self, draw: &Draw) -> bool {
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
