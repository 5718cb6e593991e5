//! A solver for linear integer arithmetic with maps, `ite`, division by constants and quantified facts, which explains
//! each refutation to the kernel.
//!
//! It is made for long runs of small queries whose facts share a prefix. A query first goes to [`memory`], and then to
//! an [`engine`], which repairs the model of the query before instead of starting afresh:
//!
//! - [`agenda`] lists what the model must satisfy, and wakes only the duties whose terms have changed value;
//! - [`trail`] holds what has been decided about broken disjunctions, and learns from conflicts;
//! - [`arithmetic`] moves the values until they meet the inequalities on the trail;
//! - [`quantifier`] finds the triggers of quantified facts, whose instances become further duties;
//! - [`steps`] logs every clause, and cuts refutations from the log.

mod agenda;
mod arithmetic;
mod engine;
mod graph;
mod memory;
mod model;
mod quantifier;
mod steps;
#[cfg(test)]
mod tests;
mod trail;

pub use model::Model;

use crate::budget::{Budget, Exhausted};
use engine::{Engine, Outcome, Strategy};
use goatherd_format::{Refutation, TermId, Terms};
use memory::Memory;
use std::sync::Arc;

/// Each has an engine of its own, so that the many instances of a thorough search do not slow the quick ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Purpose {
    Quick,
    Thorough,
    Example,
}

impl Purpose {
    fn strategy(self) -> Strategy {
        match self {
            Purpose::Quick => Strategy { generations: 3, work: 120_000, branches: 48, abandoned: 24, lifelike: false },
            Purpose::Thorough => {
                Strategy { generations: 6, work: 1_500_000, branches: 300, abandoned: 200, lifelike: false }
            }
            Purpose::Example => {
                Strategy { generations: 3, work: 1_500_000, branches: 600, abandoned: 0, lifelike: true }
            }
        }
    }
}

/// All calls on one solver must pass the same store of terms.
///
/// Facts with arity above 0 hold for all values of their `Argument`s. In a goal, `Argument`s are unknown constants.
/// Once a goal has been found to follow, by any method, it is proved again without search wherever the facts that its
/// refutation uses are present, unless half a million clauses have been found since it was last asked.
pub struct Solver {
    budget: Budget,
    memory: Memory,
    engines: [Option<Box<Engine>>; 3],
}

impl Solver {
    pub fn new(budget: Budget) -> Self {
        Solver { budget, memory: Memory::default(), engines: [None, None, None] }
    }

    pub fn budget(&mut self) -> &mut Budget {
        &mut self.budget
    }

    /// `None` if a model of the facts breaks the goal, or the search gave up.
    pub fn prove(
        &mut self,
        terms: &mut Terms,
        facts: &[TermId],
        goal: TermId,
    ) -> Result<Option<Arc<Refutation>>, Exhausted> {
        self.begin(terms, facts)?;
        match self.memory.refutation(terms, goal) {
            None => self.search(terms, facts, goal, Purpose::Quick),
            known => Ok(known),
        }
    }

    /// Whether the goal is known to follow, without any search.
    pub fn remembers(&mut self, terms: &mut Terms, facts: &[TermId], goal: TermId) -> Result<bool, Exhausted> {
        self.begin(terms, facts)?;
        Ok(self.memory.follows(terms, goal))
    }

    /// Like [`Solver::prove`], with deeper instantiation and much more patience.
    pub fn prove_hard(
        &mut self,
        terms: &mut Terms,
        facts: &[TermId],
        goal: TermId,
    ) -> Result<Option<Arc<Refutation>>, Exhausted> {
        match self.prove(terms, facts, goal)? {
            None => self.search(terms, facts, goal, Purpose::Thorough),
            proved => Ok(proved),
        }
    }

    /// The truth of the condition, if the facts are found to fix it. Contradictory facts give either value.
    pub fn decide(
        &mut self,
        terms: &mut Terms,
        facts: &[TermId],
        condition: TermId,
    ) -> Result<Option<bool>, Exhausted> {
        self.begin(terms, facts)?;
        let mut sides = [(true, condition), (false, terms.not(condition))];
        if let Some(&(truth, _)) = sides.iter().find(|&&(_, goal)| self.memory.follows(terms, goal)) {
            return Ok(Some(truth));
        }
        if sides.iter().all(|&(_, goal)| self.memory.has_failed(goal, false)) {
            return Ok(None);
        }
        // The goal that the present values break is the cheaper one, so it goes first.
        if engine(&mut self.engines, terms, facts, Purpose::Quick).guess(terms, condition) {
            sides.reverse();
        }
        for (truth, goal) in sides {
            if self.search(terms, facts, goal, Purpose::Quick)?.is_some() {
                return Ok(Some(truth));
            }
        }
        Ok(None)
    }

    /// For each goal, whether it was found to follow.
    pub fn which_follow(
        &mut self,
        terms: &mut Terms,
        facts: &[TermId],
        goals: &[TermId],
    ) -> Result<Vec<bool>, Exhausted> {
        self.begin(terms, facts)?;
        let follows = |&goal: &TermId| {
            Ok(self.memory.follows(terms, goal) || self.search(terms, facts, goal, Purpose::Quick)?.is_some())
        };
        goals.iter().map(follows).collect()
    }

    /// A model with small values. It meets quantified facts only where they were instantiated, and may get products
    /// of two unknowns wrong. `None` if the facts are contradictory, or the search gave up.
    pub fn model(&mut self, terms: &mut Terms, facts: &[TermId]) -> Result<Option<Model>, Exhausted> {
        self.budget.check()?;
        let engine = engine(&mut self.engines, terms, facts, Purpose::Example);
        Ok(match engine.satisfy(terms, &mut self.budget)? {
            Outcome::Satisfied => Some(Model::new(terms, engine.values())),
            Outcome::Refuted(_) | Outcome::GaveUp => None,
        })
    }

    fn begin(&mut self, terms: &Terms, facts: &[TermId]) -> Result<(), Exhausted> {
        self.budget.spend(2 + facts.len() as u64 / 64);
        self.memory.assume(terms, facts);
        self.budget.check()
    }

    fn search(
        &mut self,
        terms: &mut Terms,
        facts: &[TermId],
        goal: TermId,
        purpose: Purpose,
    ) -> Result<Option<Arc<Refutation>>, Exhausted> {
        let thorough = purpose == Purpose::Thorough;
        if self.memory.has_failed(goal, thorough) || terms.fault().is_some() {
            return Ok(None);
        }
        let engine = engine(&mut self.engines, terms, facts, purpose);
        let Outcome::Refuted(refutation) = engine.refute(terms, &mut self.budget, goal)? else {
            self.memory.remember_failure(goal, thorough);
            return Ok(None);
        };
        let refutation = Arc::new(refutation);
        self.memory.remember(goal, &refutation);
        Ok(Some(refutation))
    }
}

/// The engine for a purpose, with these facts.
fn engine<'a>(
    engines: &'a mut [Option<Box<Engine>>],
    terms: &mut Terms,
    facts: &[TermId],
    purpose: Purpose,
) -> &'a mut Engine {
    let slot = &mut engines[purpose as usize];
    slot.take_if(|engine| engine.is_worn_out());
    let engine = slot.get_or_insert_with(|| Box::new(Engine::new(terms, purpose.strategy())));
    engine.assume(terms, facts);
    engine
}
