//! The log of every clause that the search has used, from which refutations are cut.

use super::graph::{Graph, Literal, Span};
use goatherd_format::{Clause, ClauseId, Refutation, TermId};
use rustc_hash::{FxHashMap, FxHashSet};

/// A step refers only to earlier ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StepId(u32);

/// Why a clause holds.
#[derive(Clone, Copy, Debug)]
pub enum Source {
    NegatedGoal,
    /// The span is of the log's arguments.
    Fact(TermId, Span),
    Conjunct,
    Disjuncts,
    Definition(TermId),
    Congruence(TermId, TermId),
    /// The span is of the log's factors.
    Farkas(Span),
    /// Unit propagation over a span of the log's premises refutes the clause's negation.
    Learned(Span),
    /// Unit propagation over these premises gives the one literal, so they can stand in for it.
    Implied(Span),
}

#[derive(Clone, Copy)]
struct Step {
    source: Source,
    literals: Span,
    scope: u32,
}

#[derive(Default)]
pub struct Steps {
    steps: Vec<Step>,
    pub literals: Vec<Literal>,
    pub arguments: Vec<TermId>,
    pub factors: Vec<i128>,
    pub premises: Vec<StepId>,
}

impl Steps {
    /// The clause may be used for as long as `scope` is open.
    pub fn add(&mut self, source: Source, literals: impl IntoIterator<Item = Literal>, scope: u32) -> StepId {
        let id = self.next_id();
        self.steps.push(Step { source, literals: Span::append(&mut self.literals, literals), scope });
        id
    }

    /// The clause that denies these inequalities.
    pub fn farkas(&mut self, inequalities: &[(Literal, i128)]) -> StepId {
        let factors = Span::append(&mut self.factors, inequalities.iter().map(|&(_, factor)| factor));
        self.add(Source::Farkas(factors), inequalities.iter().map(|&(literal, _)| !literal), 0)
    }

    pub fn next_id(&self) -> StepId {
        StepId(self.steps.len() as u32)
    }

    pub fn count(&self) -> usize {
        self.steps.len()
    }

    pub fn span(&self, step: StepId) -> Span {
        self.step(step).literals
    }

    pub fn clause(&self, step: StepId) -> &[Literal] {
        &self.literals[self.span(step).range()]
    }

    pub fn scope(&self, step: StepId) -> u32 {
        self.step(step).scope
    }

    fn step(&self, step: StepId) -> &Step {
        &self.steps[step.0 as usize]
    }

    fn premises_of(&self, step: StepId) -> &[StepId] {
        match self.step(step).source {
            Source::Learned(premises) | Source::Implied(premises) => &self.premises[premises.range()],
            _ => &[],
        }
    }

    /// The clauses that lead to the empty one, each once.
    pub fn refutation(&self, graph: &Graph, empty: StepId) -> Refutation {
        let mut uses = FxHashMap::default();
        let mut needed = vec![empty];
        let mut visited = 0;
        while let Some(&step) = needed.get(visited) {
            visited += 1;
            for &premise in self.premises_of(step) {
                if *uses.entry(premise).and_modify(|count| *count += 1).or_insert(1) == 1 {
                    needed.push(premise);
                }
            }
        }
        needed.sort_unstable();

        let mut refutation = Vec::new();
        let mut by_literals: FxHashMap<&[Literal], ClauseId> = FxHashMap::default();
        // For each step, the clauses that a later step lists in its place.
        let mut stand_ins: FxHashMap<StepId, Vec<ClauseId>> = FxHashMap::default();
        let mut listed = FxHashSet::default();
        for step in needed {
            listed.clear();
            let premises = self.premises_of(step).iter().flat_map(|premise| &stand_ins[premise]);
            let premises: Vec<ClauseId> = premises.copied().filter(|&clause| listed.insert(clause)).collect();
            let clauses = match self.step(step).source {
                Source::Implied(_) if (uses[&step] - 1) * (premises.len() - 1) <= 4 => premises,
                _ => vec![*by_literals.entry(self.clause(step)).or_insert_with(|| {
                    refutation.push(self.to_clause(graph, step, premises));
                    ClauseId(refutation.len() as u32 - 1)
                })],
            };
            stand_ins.insert(step, clauses);
        }
        refutation
    }

    fn to_clause(&self, graph: &Graph, step: StepId, premises: Vec<ClauseId>) -> Clause {
        let literals = self.clause(step);
        let term = |literal| graph.formula_term(literal);
        match self.step(step).source {
            Source::NegatedGoal => Clause::NegatedGoal,
            Source::Fact(fact, arguments) => Clause::Fact(fact, self.arguments[arguments.range()].to_vec()),
            Source::Conjunct => Clause::Conjunct(term(!literals[0]), term(literals[1])),
            Source::Disjuncts => Clause::Disjuncts(term(!literals[0])),
            Source::Definition(defined) => Clause::Definition(defined),
            Source::Congruence(left, right) => Clause::Congruence(left, right),
            Source::Farkas(factors) => {
                let inequalities = literals.iter().map(|&literal| term(!literal));
                Clause::Farkas(inequalities.zip(self.factors[factors.range()].iter().copied()).collect())
            }
            Source::Learned(_) | Source::Implied(_) => {
                Clause::Propagate(literals.iter().copied().map(term).collect(), premises)
            }
        }
    }
}
