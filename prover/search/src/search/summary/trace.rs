//! The search's log, for working out why a proof was not found.

use super::Search;
use super::candidates::Pool;
use super::explore::{Explored, Obligation};
use super::shape::Shape;
use crate::proof::show;
use crate::symbolic::State;
use goatherd_format::TermId;

impl Search<'_, '_> {
    pub fn describe(&mut self, shape: &Shape, pool: &Pool, explored: &Explored) -> String {
        let Explored { backs, exits, obligations } = explored;
        let (candidates, work) = (pool.candidates.len(), self.executor.solver.budget().spent());
        let counts = (backs.len(), exits.len(), obligations.len());
        let mut text = format!("work {work}, {candidates} candidates, (backs, exits, open checks) = {counts:?};");
        for slot in &shape.slots {
            let value = shape.value(&mut self.executor.terms, slot);
            let name = &self.map.variables[slot.place.variable.0 as usize].name;
            text += &format!(" {name} = {};", show(&self.executor.terms, value));
        }
        text
    }

    pub fn log_summary(&self, head: &State, facts: &[TermId]) {
        let terms = &self.executor.terms;
        log::debug!("summary at {} with {} facts", self.map.blocks[head.block.0 as usize].position, facts.len());
        for (variable, &value) in &head.values {
            log::trace!("  {} = {}", self.map.variables[variable.0 as usize].name, show(terms, value));
        }
        facts.iter().for_each(|&fact| log::trace!("  | {}", show(terms, fact)));
    }

    pub fn log_obligation(&self, obligation: &Obligation) {
        let (terms, failure) = (&self.executor.terms, &self.map.blocks[obligation.stuck.failure.0 as usize]);
        log::debug!("stuck at {} on {:?}: {}", failure.position, failure.role, show(terms, obligation.goal));
        obligation.facts.iter().for_each(|&fact| log::trace!("  ? {}", show(terms, fact)));
    }
}
