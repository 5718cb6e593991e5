//! Bounded symbolic search: takes the conditions along a concrete run, and asks the solver for numbers that follow the
//! run up to one branch and then go the other way. The shape of the input stays as it is, so no query has a quantifier.

use super::scenario::{Scenario, Slot};
use crate::budget::Budget;
use crate::interpreter::{Origin, Run, Shadow, Shapes};
use crate::solver::Solver;
use crate::symbolic::symbols_of;
use goatherd_format::{BlockId, Symbol, TermId};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Instant;

/// One unit of the solver's work in units of the interpreter's.
const SOLVER_UNIT: u64 = 20;

pub struct Steering {
    scenario: Scenario,
    shadow: Shadow,
    /// By draw of the run.
    answers: Vec<Slot>,
    /// By condition, as far as they were needed.
    unknowns: Vec<BTreeSet<Symbol>>,
}

impl Steering {
    /// `run` is a traced run of the scenario.
    pub fn new(mut scenario: Scenario, run: &mut Run) -> Option<Self> {
        scenario.settle(run);
        let mut counts = BTreeMap::new();
        let slot = |draw: &crate::interpreter::Draw| {
            let count = counts.entry(draw.source).or_insert(0);
            *count += 1;
            Slot::Answer { source: draw.source, place: *count - 1 }
        };
        let answers = run.draws.iter().map(slot).collect();
        let shadow = run.shadow.take().filter(|shadow| shadow.terms.fault().is_none())?;
        Some(Steering { scenario, shadow, answers, unknowns: Vec::new() })
    }

    /// The number of each condition that decided a branch, with the block that was not taken.
    pub fn branches(&self) -> Vec<(usize, BlockId)> {
        let conditions = self.shadow.conditions.iter().enumerate();
        conditions.filter_map(|(index, condition)| Some((index, condition.alternative?))).collect()
    }

    /// A scenario meant to leave the run at a branch. Adds to `work`, by at most about `allowance`.
    pub fn divert(
        &mut self,
        shapes: &Shapes,
        branch: usize,
        allowance: u64,
        deadline: Instant,
        work: &mut u64,
    ) -> Option<Scenario> {
        for condition in &self.shadow.conditions[self.unknowns.len().min(branch + 1)..=branch] {
            self.unknowns.push(symbols_of(&self.shadow.terms, &[condition.formula]));
            *work += 100;
        }
        // An address may move without harm, so a query that fails is asked again without those that were fixed.
        let (strict, loose) = (self.slice(branch, true), self.slice(branch, false));
        let attempts = if strict == loose { vec![strict] } else { vec![strict, loose] };
        attempts.into_iter().find_map(|(conditions, unknowns)| {
            let terms = &mut self.shadow.terms;
            let mut facts = Vec::new();
            for unknown in unknowns.iter().map(|symbol| self.shadow.unknowns[symbol.0 as usize]) {
                let negated = terms.scale(unknown.term, -1);
                facts.extend([terms.at_most(negated, -unknown.range.0), terms.at_most(unknown.term, unknown.range.1)]);
            }
            facts.extend(conditions);
            facts.push(terms.not(self.shadow.conditions[branch].formula));
            let mut solver = Solver::new(Budget::new(Arc::new((allowance / SOLVER_UNIT).into()), deadline));
            let model = solver.model(terms, &facts);
            *work += 2000 + SOLVER_UNIT * solver.budget().spent();
            let model = model.ok()??;
            Some(self.apply(shapes, unknowns.iter().filter_map(|&symbol| Some((symbol, model.get(symbol, &[])?)))))
        })
    }

    /// The earlier conditions that share unknowns with the branch, directly or not, and those unknowns.
    fn slice(&self, branch: usize, with_addresses: bool) -> (Vec<TermId>, BTreeSet<Symbol>) {
        let mut unknowns = self.unknowns[branch].clone();
        let mut taken = vec![false; branch];
        let mut grown = true;
        while std::mem::take(&mut grown) {
            for index in (0..branch).rev() {
                let counts = with_addresses || self.shadow.conditions[index].alternative.is_some();
                if counts && !taken[index] && !self.unknowns[index].is_disjoint(&unknowns) {
                    unknowns.extend(&self.unknowns[index]);
                    (taken[index], grown) = (true, true);
                }
            }
        }
        let conditions = self.shadow.conditions.iter().zip(taken).filter(|&(_, taken)| taken);
        (conditions.map(|(condition, _)| condition.formula).collect(), unknowns)
    }

    fn apply(&self, shapes: &Shapes, values: impl Iterator<Item = (Symbol, i128)>) -> Scenario {
        let mut scenario = self.scenario.clone();
        let mut lengths = Vec::new();
        for (symbol, value) in values {
            let unknown = self.shadow.unknowns[symbol.0 as usize];
            let value = value.clamp(unknown.range.0, unknown.range.1);
            match unknown.origin {
                Origin::Cell { object, cell } => scenario.set(Slot::Cell { object, cell }, value),
                Origin::Draw(draw) => scenario.set(self.answers[draw], value),
                Origin::Length { object } => lengths.push((object, value as usize)),
            }
        }
        for (object, items) in lengths {
            let array = &mut scenario.input.objects[object];
            if items * shapes.get(array.layout).leaves.len() <= 1 << 20 {
                array.resize(shapes, items);
            }
        }
        scenario.tidy(shapes)
    }
}
