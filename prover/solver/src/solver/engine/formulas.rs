//! Checks a formula against the values, and takes one step towards making it true if it is not.

use super::{Check, Engine};
use crate::solver::agenda::{DutyId, Task, entry};
use crate::solver::graph::{Literal, Shape, Span};
use crate::solver::steps::{Source, StepId};
use crate::solver::trail::Conflict;
use goatherd_format::Terms;

/// How deep to look for a reason why a formula cannot be true.
const EXCLUSION_DEPTH: u8 = 3;

impl Engine {
    pub(super) fn check_formula(
        &mut self,
        terms: &mut Terms,
        duty: DutyId,
        literal: Literal,
    ) -> Result<Check, Conflict> {
        if self.holds(literal) {
            self.support(duty, literal);
            return Ok(Check::Met);
        }
        if self.trail.is_true(literal) {
            return self.pursue(literal, false);
        }
        // Facts are true from the start, so this is part of an instance.
        let Some((instance, source)) = self.whole_instance(terms, literal) else { return Ok(Check::Met) };
        self.enforce(duty, instance, source)
    }

    /// One step towards a formula that is valid in the duty's scope, and that the values break.
    pub(super) fn enforce(&mut self, duty: DutyId, lemma: Literal, source: Source) -> Result<Check, Conflict> {
        if !self.trail.is_true(lemma) {
            let step = self.trail.steps.add(source, [lemma], self.agenda.cause(duty).scope);
            return self.trail.conclude(lemma, step).map(|()| Check::Again);
        }
        // Parting arguments keeps the model free of coincidences, each of which would lead to more.
        self.pursue(lemma, !matches!(source, Source::Fact(..)))
    }

    pub(super) fn holds(&mut self, literal: Literal) -> bool {
        let is_assigned = || self.trail.is_true(literal) || self.trail.is_true(!literal);
        let (children, is_all) = match self.trail.graph.shape(literal) {
            Shape::AtMost(..) | Shape::AtLeast(..) if self.inexact && is_assigned() => {
                return self.trail.is_true(literal);
            }
            Shape::AtMost(variable, bound) => return self.read(self.trail.graph.expansion(variable)) <= bound,
            Shape::AtLeast(variable, bound) => return self.read(self.trail.graph.expansion(variable)) >= bound,
            Shape::All(children) => (children, true),
            Shape::Any(children) => (children, false),
        };
        let (clock, truth) = *entry(&mut self.evaluated, literal.formula());
        if clock == self.trail.arithmetic.clock {
            return truth != literal.is_negated();
        }
        self.trail.arithmetic.work += 1;
        let clock = self.trail.arithmetic.clock;
        let holds = self.find_child(children, !is_all).is_none() == is_all;
        self.evaluated[literal.formula()] = (clock, holds != literal.is_negated());
        holds
    }

    fn find_child(&mut self, children: Span, truth: bool) -> Option<Literal> {
        for index in children.range() {
            let child = self.trail.graph.children[index];
            if self.holds(child) == truth {
                return Some(child);
            }
        }
        None
    }

    /// Makes the duty depend on enough leaves to keep a true formula true.
    pub(super) fn support(&mut self, duty: DutyId, literal: Literal) {
        let cause = self.agenda.cause(duty);
        let shape = self.trail.graph.shape(literal);
        if let Shape::All(_) | Shape::Any(_) = shape
            && std::mem::replace(entry(&mut self.supported, literal.formula()), self.checks) == self.checks
        {
            return;
        }
        match shape {
            Shape::AtMost(variable, _) | Shape::AtLeast(variable, _) => {
                let parts = self.trail.graph.expansion(variable);
                if self.trail.is_true(literal) && self.trail.level(literal) <= cause.scope {
                    // The arithmetic keeps it true for as long as the duty lasts.
                    for &(leaf, _) in &self.trail.graph.parts[parts.range()] {
                        self.agenda.require(Task::Leaf(leaf), cause);
                    }
                } else {
                    self.depend(duty, parts);
                }
            }
            Shape::All(conjuncts) => {
                for index in conjuncts.range() {
                    self.support(duty, self.trail.graph.children[index]);
                }
            }
            Shape::Any(disjuncts) => match self.find_child(disjuncts, true) {
                Some(disjunct) => self.support(duty, disjunct),
                // A leaf that was read for the first time has moved.
                None => self.agenda.wake(duty),
            },
        }
    }

    /// Descends from a literal that is assigned but false under the values, to a disjunction that has no assigned part.
    /// With `separate`, inequalities are chosen before equations.
    fn pursue(&mut self, mut literal: Literal, separate: bool) -> Result<Check, Conflict> {
        loop {
            let next = match self.trail.graph.shape(literal) {
                Shape::All(conjuncts) => self.find_child(conjuncts, false),
                Shape::Any(disjuncts) => {
                    let disjuncts_of = &self.trail.graph.children[disjuncts.range()];
                    match disjuncts_of.iter().find(|&&disjunct| self.trail.is_true(disjunct)) {
                        Some(&assigned) => Some(assigned),
                        None => return self.choose(literal, disjuncts, separate).map(|()| Check::Again),
                    }
                }
                Shape::AtMost(..) | Shape::AtLeast(..) => None,
            };
            match next {
                Some(next) => literal = next,
                // Reading new leaves has changed the values, and the duty will be checked again.
                None if self.trail.arithmetic.clock != self.clock_at_check => return Ok(Check::Again),
                // What is left is a bound that the arithmetic ignores.
                None => return Ok(Check::Met),
            }
        }
    }

    /// Prefers the disjunct that was true last, and then the one about the newest term, as the least constrained.
    fn choose(&mut self, any: Literal, disjuncts: Span, separate: bool) -> Result<(), Conflict> {
        self.trail.arithmetic.work += 2;
        let graph = &self.trail.graph;
        let open = graph.children[disjuncts.range()].iter().copied().filter(|&disjunct| !self.is_excluded(disjunct));
        let preference = |&disjunct: &Literal| {
            let separates = separate && !matches!(graph.shape(disjunct), Shape::All(_));
            (separates, self.trail.was_true(disjunct), graph.newest_leaf(disjunct))
        };
        let mut count = 0;
        let best = open.inspect(|_| count += 1).max_by_key(preference);
        if let (Some(best), 2..) = (best, count) {
            self.trail.decide(best);
            return Ok(());
        }
        let reason = self.exclude_all_but(any, disjuncts, best, EXCLUSION_DEPTH)?;
        best.map_or(Err(Conflict(reason)), |best| self.trail.conclude(best, reason))
    }

    /// Whether the assigned literals and their bounds plainly rule the literal out.
    pub(super) fn is_excluded(&self, literal: Literal) -> bool {
        self.is_excluded_within(literal, EXCLUSION_DEPTH)
    }

    fn is_excluded_within(&self, literal: Literal, depth: u8) -> bool {
        let children = |span: Span| self.trail.graph.children[span.range()].iter();
        self.trail.is_true(!literal)
            || match self.trail.graph.shape(literal) {
                Shape::AtMost(..) | Shape::AtLeast(..) => self.trail.opposing_bound(literal).is_some(),
                _ if depth == 0 => false,
                Shape::All(conjuncts) => children(conjuncts).any(|&child| self.is_excluded_within(child, depth - 1)),
                Shape::Any(disjuncts) => children(disjuncts).all(|&child| self.is_excluded_within(child, depth - 1)),
            }
    }

    /// Assigns the negation of a literal that is excluded within this depth.
    fn exclude(&mut self, literal: Literal, depth: u8) -> Result<(), Conflict> {
        if self.trail.is_true(!literal) {
            return Ok(());
        }
        let reason = match self.trail.graph.shape(literal) {
            Shape::AtMost(..) | Shape::AtLeast(..) => {
                let opposite = self.trail.opposing_bound(literal).expect("the inequality is excluded");
                self.trail.steps.farkas(&[(literal, 1), (opposite, 1)])
            }
            Shape::All(conjuncts) => {
                let mut conjuncts = self.trail.graph.children[conjuncts.range()].iter().copied();
                let conjunct =
                    conjuncts.find(|&part| self.is_excluded_within(part, depth - 1)).expect("one is excluded");
                self.exclude(conjunct, depth - 1)?;
                self.trail.steps.add(Source::Conjunct, [!literal, conjunct], 0)
            }
            Shape::Any(disjuncts) => self.exclude_all_but(literal, disjuncts, None, depth - 1)?,
        };
        self.trail.conclude(!literal, reason)
    }

    /// Gives the clause of the disjunction.
    fn exclude_all_but(
        &mut self,
        any: Literal,
        disjuncts: Span,
        kept: Option<Literal>,
        depth: u8,
    ) -> Result<StepId, Conflict> {
        for index in disjuncts.range() {
            let disjunct = self.trail.graph.children[index];
            if Some(disjunct) != kept {
                self.exclude(disjunct, depth)?;
            }
        }
        let disjuncts = self.trail.graph.children[disjuncts.range()].iter().copied();
        Ok(self.trail.steps.add(Source::Disjuncts, [!any].into_iter().chain(disjuncts), 0))
    }
}
