//! The search for a model or a refutation of a stack of facts.
//!
//! The engine always holds a value for every leaf, and reasons only about what these values get wrong: a broken
//! disjunction leads to a decision, a broken leaf to a lemma. When no duty is awake, the values are a model.

mod formulas;
mod leaves;
mod matching;

use super::agenda::{Agenda, Cause, DutyId, Task, entry};
use super::arithmetic::{Arithmetic, Repair};
use super::graph::{Graph, Literal, Span, Variable};
use super::quantifier::Quantifiers;
use super::steps::Source;
use super::trail::{Conflict, Trail};
use crate::budget::{Budget, Exhausted};
use goatherd_format::{Refutation, TermId, Terms};
use leaves::Points;
use matching::Matcher;
use rustc_hash::FxHashMap;

/// How an engine searches, and when it gives up.
#[derive(Clone, Copy, Debug)]
pub struct Strategy {
    /// The highest generation of an instance.
    pub generations: u8,
    /// For one search, in the units of [`Budget`].
    pub work: u64,
    /// Past this many branches on integers, the bounds that need more are ignored.
    pub branches: u32,
    /// How often bounds may be ignored. The values are then no model, but a refutation may still be found.
    pub abandoned: u32,
    /// Prefer small values and true products to values that are cheap to repair.
    pub lifelike: bool,
}

pub enum Outcome {
    Refuted(Refutation),
    Satisfied,
    GaveUp,
}

/// How the check of a duty ended.
enum Check {
    Met,
    /// A step was taken towards it.
    Again,
}

/// What one search has used up.
#[derive(Default)]
struct Effort {
    work: u64,
    branches: u32,
    abandoned: u32,
}

#[derive(Default)]
struct Standing {
    /// How often the latest query lists the fact.
    requests: u32,
    /// Its place in [`Engine::facts`].
    position: Option<usize>,
}

pub struct Engine {
    strategy: Strategy,
    trail: Trail,
    agenda: Agenda,
    points: Points,
    quantifiers: Quantifiers,
    matcher: Matcher,
    /// The fact of each open scope.
    facts: Vec<TermId>,
    /// The same facts as the latest query listed them.
    requested: Vec<TermId>,
    standing: FxHashMap<TermId, Standing>,
    /// Definitions, under a leaf and itself, and congruences.
    lemmas: FxHashMap<(Variable, Variable), Literal>,
    /// For each composite formula, the arithmetic's clock when it was evaluated and its truth then.
    evaluated: Vec<(u64, bool)>,
    /// For each composite formula, the check that last visited it.
    supported: Vec<u64>,
    checks: u64,
    clock_at_check: u64,
    /// For each leaf, the query in which it was last given its natural value.
    refreshed: Vec<u32>,
    queries: u32,
    /// The search of the facts alone has given up, and they have not changed since.
    unsettled: bool,
    /// Bounds have been ignored, so an inequality can be assigned and yet false under the values.
    inexact: bool,
    overflowed: bool,
}

impl Engine {
    pub fn new(terms: &Terms, strategy: Strategy) -> Self {
        let spread = if strategy.lifelike { 0 } else { 1 << 16 };
        Engine {
            strategy,
            trail: Trail::new(Graph::new(terms), Arithmetic::new(spread)),
            agenda: Agenda::default(),
            points: Points::default(),
            quantifiers: Quantifiers::default(),
            matcher: Matcher::default(),
            facts: Vec::new(),
            standing: FxHashMap::default(),
            requested: Vec::new(),
            lemmas: FxHashMap::default(),
            evaluated: Vec::new(),
            supported: Vec::new(),
            checks: 0,
            clock_at_check: 0,
            refreshed: Vec::new(),
            queries: 1,
            unsettled: false,
            inexact: false,
            overflowed: false,
        }
    }

    /// Nothing is ever freed, so an engine is replaced when it has grown large, or its values have.
    pub fn is_worn_out(&self) -> bool {
        self.overflowed || self.trail.steps.count() > 1 << 19 || self.trail.graph.literal_count() > 1 << 18
    }

    /// Makes these the facts, keeping the scopes up to the first whose fact is not among them.
    pub fn assume(&mut self, terms: &mut Terms, facts: &[TermId]) {
        let shared = self.requested.iter().zip(facts).take_while(|(old, new)| old == new).count();
        for &fact in &facts[shared..] {
            self.standing.entry(fact).or_default().requests += 1;
        }
        let mut kept = self.facts.len();
        for fact in self.requested.drain(shared..) {
            let standing = self.standing.entry(fact).or_default();
            standing.requests -= 1;
            if let (0, Some(position)) = (standing.requests, standing.position) {
                kept = kept.min(position);
            }
        }

        self.requested.extend(&facts[shared..]);
        let closed = self.facts.split_off(kept);
        if !closed.is_empty() {
            self.unsettled = false;
            self.return_to_scope(kept as u32);
            closed.iter().for_each(|&fact| self.standing.entry(fact).or_default().position = None);
        }
        for &fact in closed.iter().chain(&facts[shared..]) {
            let standing = self.standing.entry(fact).or_default();
            if standing.requests > 0 && standing.position.is_none() {
                standing.position = Some(self.facts.len());
                self.push_fact(terms, fact);
            }
        }
        self.trail.propagate_fully();
    }

    fn push_fact(&mut self, terms: &mut Terms, fact: TermId) {
        self.facts.push(fact);
        self.unsettled = false;
        self.trail.open_scope();
        let cause = Cause { scope: self.trail.scopes(), generation: 0 };
        for conjunct in terms.conjuncts(fact) {
            if terms.arity(conjunct) == 0 {
                let source = Source::Fact(conjunct, Span::append(&mut self.trail.steps.arguments, []));
                let literal = self.literal(terms, conjunct);
                self.assert(literal, source);
            } else {
                for quantifier in self.quantifiers.of_fact(terms, conjunct) {
                    self.agenda.require(Task::Quantifier(quantifier), cause);
                }
            }
        }
    }

    fn assert(&mut self, literal: Literal, source: Source) {
        if self.trail.refuted.is_some() {
            return;
        }
        let scope = self.trail.scopes();
        if self.agenda.require(Task::Formula(literal), Cause { scope, generation: 0 }) {
            self.matcher.forget_origin(literal);
        }
        // New leaves take their natural values before the arithmetic starts moving others to suit them.
        self.holds(literal);
        let step = self.trail.steps.add(source, [literal], scope);
        if let Err(conflict) = self.trail.conclude(literal, step) {
            self.trail.learn(conflict);
        }
    }

    fn return_to_scope(&mut self, scope: u32) {
        self.agenda.return_to_scope(scope, self.trail.scopes(), |task| match task {
            Task::Leaf(leaf) => self.points.remove(leaf),
            Task::Quantifier(quantifier) => self.matcher.retire(&self.quantifiers, quantifier),
            Task::Formula(_) | Task::Match(_) => {}
        });
        self.trail.return_to_scope(scope);
    }

    fn literal(&mut self, terms: &Terms, formula: TermId) -> Literal {
        let before = self.trail.graph.literal_count();
        let literal = self.trail.graph.literal(terms, formula);
        let added = self.trail.graph.literal_count() - before;
        if added > 0 {
            self.trail.arithmetic.work += 8 * added as u64;
            self.trail.grow();
        }
        literal
    }

    /// The truth of a formula under the present values, which need not be a model.
    pub fn guess(&mut self, terms: &Terms, formula: TermId) -> bool {
        let literal = self.literal(terms, formula);
        self.holds(literal)
    }

    /// Searches the facts alone.
    pub fn satisfy(&mut self, terms: &mut Terms, budget: &mut Budget) -> Result<Outcome, Exhausted> {
        self.search(terms, budget, self.trail.scopes(), self.strategy.work)
    }

    /// Searches the facts with the negation of the goal.
    pub fn refute(&mut self, terms: &mut Terms, budget: &mut Budget, goal: TermId) -> Result<Outcome, Exhausted> {
        const WORK_ON_FACTS: u64 = 1000;
        let negated = !self.literal(terms, goal);
        let facts = self.trail.scopes();
        // A cheap model of the facts alone is worth having: it is kept when the goal is proved, and serves the next query.
        if !self.unsettled && !self.is_excluded(negated) {
            match self.search(terms, budget, facts, WORK_ON_FACTS)? {
                refuted @ Outcome::Refuted(_) => return Ok(refuted),
                outcome => self.unsettled = matches!(outcome, Outcome::GaveUp),
            }
        }
        self.trail.open_scope();
        self.assert(negated, Source::NegatedGoal);
        self.search(terms, budget, facts, self.strategy.work)
    }

    /// Ends in the given scope.
    fn search(&mut self, terms: &mut Terms, budget: &mut Budget, scope: u32, work: u64) -> Result<Outcome, Exhausted> {
        let outcome = self.run(terms, budget, work);
        self.return_to_scope(scope);
        self.trail.arithmetic.end_query(!matches!(outcome, Ok(Outcome::Refuted(_))));
        self.wake_moved();
        self.queries += 1;
        budget.spend(std::mem::take(&mut self.trail.arithmetic.work));
        outcome
    }

    fn run(&mut self, terms: &mut Terms, budget: &mut Budget, work: u64) -> Result<Outcome, Exhausted> {
        const WORK_BETWEEN_CHECKS: u64 = 2000;
        let mut effort = Effort::default();
        loop {
            self.trail.propagate_fully();
            if let Some(empty) = self.trail.refuted {
                let refutation = self.trail.steps.refutation(&self.trail.graph, empty);
                self.trail.arithmetic.work += 4 * refutation.len() as u64;
                return Ok(Outcome::Refuted(refutation));
            }
            if self.trail.arithmetic.work > WORK_BETWEEN_CHECKS {
                effort.work += self.trail.arithmetic.work;
                budget.spend(std::mem::take(&mut self.trail.arithmetic.work));
                budget.check()?;
            }
            self.overflowed |= effort.abandoned > self.strategy.abandoned;
            if effort.work + self.trail.arithmetic.work > work || effort.abandoned > self.strategy.abandoned {
                return Ok(Outcome::GaveUp);
            }
            self.trail.arithmetic.work += 1;
            if !self.trail.arithmetic.is_settled() {
                self.repair_arithmetic(terms, &mut effort);
                continue;
            }
            self.wake_moved();
            let Some(duty) = self.agenda.next() else { return Ok(Outcome::Satisfied) };
            match self.check(terms, duty) {
                Ok(Check::Met) => {}
                Ok(Check::Again) => self.agenda.wake(duty),
                Err(conflict) => {
                    self.agenda.wake(duty);
                    self.trail.learn(conflict);
                }
            }
        }
    }

    fn check(&mut self, terms: &mut Terms, duty: DutyId) -> Result<Check, Conflict> {
        self.checks += 1;
        // What was evaluated may then rest on assignments, which change without the values.
        self.trail.arithmetic.clock += u64::from(self.inexact);
        self.clock_at_check = self.trail.arithmetic.clock;
        match self.agenda.task(duty) {
            Task::Formula(literal) => return self.check_formula(terms, duty, literal),
            Task::Leaf(leaf) => return self.check_leaf(terms, duty, leaf),
            Task::Match(leaf) => self.match_application(terms, duty, leaf),
            Task::Quantifier(quantifier) => self.activate(terms, duty, quantifier),
        }
        Ok(Check::Met)
    }

    fn repair_arithmetic(&mut self, terms: &mut Terms, effort: &mut Effort) {
        match self.trail.arithmetic.repair(&self.trail.graph) {
            Repair::Done | Repair::Unfinished => return,
            Repair::Conflict(inequalities) => {
                let conflict = Conflict(self.trail.steps.farkas(&inequalities));
                return self.trail.learn(conflict);
            }
            Repair::Branch { sum, bound, decisive } => {
                effort.branches += 1;
                if (decisive || effort.branches <= self.strategy.branches) && self.branch(terms, &sum, bound) {
                    return;
                }
                self.trail.arithmetic.abandon_fractions();
            }
            Repair::Abandoned => {}
        }
        self.inexact = true;
        effort.abandoned += 1;
    }

    /// Takes the side nearer to zero. False if the inequality is settled already, which only ignored bounds can cause.
    fn branch(&mut self, terms: &mut Terms, sum: &[(Variable, i128)], bound: i128) -> bool {
        let parts: Vec<_> = sum.iter().map(|&(leaf, factor)| (self.trail.graph.term(leaf), factor)).collect();
        let sum = terms.sum(0, &parts);
        let below = terms.inequality(sum, bound);
        let below = self.literal(terms, below);
        let is_open = !self.trail.is_true(below) && !self.trail.is_true(!below);
        if is_open {
            self.trail.decide(if bound >= 0 { below } else { !below });
        }
        is_open
    }

    /// A leaf that has moved and come back wakes nothing.
    fn wake_moved(&mut self) {
        let mut moved = std::mem::take(&mut self.trail.arithmetic.moved);
        moved.sort_by_key(|&(leaf, _)| leaf);
        moved.dedup_by_key(|&mut (leaf, _)| leaf);
        for (leaf, before) in moved.drain(..) {
            if self.trail.arithmetic.value(leaf) != before {
                self.agenda.wake_watchers(leaf);
            }
        }
        self.trail.arithmetic.moved = moved;
    }

    fn is_fresh(&mut self, leaf: Variable) -> bool {
        std::mem::replace(entry(&mut self.refreshed, leaf.index()), self.queries) == self.queries
    }

    /// The relevant leaves and their values.
    pub fn values(&self) -> impl Iterator<Item = (TermId, i128)> {
        let variables = (0..self.trail.graph.variable_count() as u32).map(Variable);
        let relevant = variables.filter(|&leaf| self.agenda.find(Task::Leaf(leaf)).is_some());
        relevant.map(|leaf| (self.trail.graph.term(leaf), self.trail.arithmetic.value(leaf)))
    }
}
