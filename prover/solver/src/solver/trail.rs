//! The literals that are taken as true, with propagation and conflict-driven learning.
//!
//! Levels count the open scopes first and the decisions after them. A literal has the highest level among what implied
//! it, whenever it was found, and backtracking keeps it for as long as that level stands. So what one query learns
//! about a prefix of the facts serves the next.

use super::arithmetic::Arithmetic;
use super::graph::{Graph, Literal, Shape, Span};
use super::steps::{Source, StepId, Steps};

/// A clause whose literals are all false.
pub struct Conflict(pub StepId);

#[derive(Clone, Copy, Default)]
struct Assignment {
    level: u32,
    /// `None` for a decision.
    reason: Option<StepId>,
    /// The literal as a clause of its own, once that was needed.
    unit: Option<StepId>,
    seen: bool,
    /// The side that is true, or was last.
    last: Option<Literal>,
}

/// The state in which a level was opened.
struct Level {
    literals: usize,
    propagated: usize,
    bounds: usize,
    first_step: StepId,
}

pub struct Trail {
    pub graph: Graph,
    pub arithmetic: Arithmetic,
    pub steps: Steps,
    /// The empty clause, while the facts that it rests on stand.
    pub refuted: Option<StepId>,
    literals: Vec<Literal>,
    propagated: usize,
    truth: Vec<bool>,
    assignments: Vec<Assignment>,
    /// For each literal, the learned clauses to visit when it turns false. They watch their first two literals.
    watches: Vec<Vec<StepId>>,
    levels: Vec<Level>,
    scopes: u32,
}

impl Trail {
    pub fn new(graph: Graph, arithmetic: Arithmetic) -> Self {
        let mut trail = Trail {
            graph,
            arithmetic,
            steps: Steps::default(),
            refuted: None,
            literals: Vec::new(),
            propagated: 0,
            truth: Vec::new(),
            assignments: Vec::new(),
            watches: Vec::new(),
            levels: Vec::new(),
            scopes: 0,
        };
        trail.grow();
        let reason = trail.steps.add(Source::Disjuncts, [Literal::TRUE], 0);
        trail.imply(Literal::TRUE, reason);
        trail
    }

    /// Catches up with the graph.
    pub fn grow(&mut self) {
        let count = self.graph.literal_count();
        self.truth.resize(count, false);
        self.assignments.resize(count / 2, Assignment::default());
        self.watches.resize(count, Vec::new());
        self.arithmetic.grow(&self.graph);
    }

    pub fn is_true(&self, literal: Literal) -> bool {
        self.truth[literal.index()]
    }

    pub fn level(&self, literal: Literal) -> u32 {
        self.assignments[literal.formula()].level
    }

    pub fn was_true(&self, literal: Literal) -> bool {
        self.assignments[literal.formula()].last == Some(literal)
    }

    pub fn scopes(&self) -> u32 {
        self.scopes
    }

    pub fn is_propagated(&self) -> bool {
        self.propagated == self.literals.len()
    }

    /// There must be no decision.
    pub fn open_scope(&mut self) {
        self.propagate_fully();
        self.open_level();
        self.scopes += 1;
    }

    /// Drops all decisions, and the scopes above the given one.
    pub fn return_to_scope(&mut self, scope: u32) {
        self.backtrack(scope);
        self.scopes = scope;
        self.refuted = self.refuted.filter(|&empty| self.steps.scope(empty) <= scope);
    }

    /// The literal must be unassigned, and everything else propagated.
    pub fn decide(&mut self, literal: Literal) {
        self.open_level();
        self.assign(literal, self.levels.len() as u32, None);
    }

    /// Makes a literal true because the other literals of a clause are false.
    pub fn conclude(&mut self, literal: Literal, reason: StepId) -> Result<(), Conflict> {
        if self.is_true(!literal) {
            return Err(Conflict(reason));
        }
        if !self.is_true(literal) {
            self.imply(literal, reason);
        }
        Ok(())
    }

    fn imply(&mut self, literal: Literal, reason: StepId) {
        let others = self.steps.clause(reason).iter().filter(|&&other| other != literal);
        let level = others.map(|&other| self.level(other)).fold(self.steps.scope(reason), u32::max);
        self.assign(literal, level, Some(reason));
    }

    fn assign(&mut self, literal: Literal, level: u32, reason: Option<StepId>) {
        self.truth[literal.index()] = true;
        self.assignments[literal.formula()] =
            Assignment { level, reason, unit: None, seen: false, last: Some(literal) };
        self.literals.push(literal);
    }

    fn open_level(&mut self) {
        self.levels.push(Level {
            literals: self.literals.len(),
            propagated: self.propagated,
            bounds: self.arithmetic.bound_count(),
            first_step: self.steps.next_id(),
        });
    }

    fn backtrack(&mut self, level: u32) {
        let Some(opened) = self.levels.drain(level as usize..).next() else { return };
        self.arithmetic.retract(&self.graph, opened.bounds);
        self.propagated = opened.propagated;
        let mut kept = opened.literals;
        for index in opened.literals..self.literals.len() {
            let literal = self.literals[index];
            if self.level(literal) <= level {
                self.literals[kept] = literal;
                kept += 1;
            } else {
                self.truth[literal.index()] = false;
            }
        }
        self.literals.truncate(kept);
    }

    /// Propagates and learns until nothing is left to propagate, or the scopes are refuted.
    pub fn propagate_fully(&mut self) {
        while self.refuted.is_none() && !self.is_propagated() {
            let literal = self.literals[self.propagated];
            self.propagated += 1;
            self.arithmetic.work += 1;
            if let Err(conflict) = self.unfold(literal).and_then(|()| self.visit_watches(!literal)) {
                self.learn(conflict);
            }
        }
    }

    /// A disjunction is left alone until the model breaks it.
    fn unfold(&mut self, literal: Literal) -> Result<(), Conflict> {
        if let Some(opposite) = self.opposing_bound(literal) {
            return Err(Conflict(self.steps.farkas(&[(literal, 1), (opposite, 1)])));
        }
        match self.graph.shape(literal) {
            Shape::AtMost(variable, bound) => self.arithmetic.bound_above(&self.graph, variable, bound, literal),
            Shape::AtLeast(variable, bound) => self.arithmetic.bound_below(&self.graph, variable, bound, literal),
            Shape::All(conjuncts) => {
                for index in conjuncts.range() {
                    let conjunct = self.graph.children[index];
                    if !self.is_true(conjunct) {
                        let reason = self.steps.add(Source::Conjunct, [!literal, conjunct], 0);
                        self.conclude(conjunct, reason)?;
                    }
                }
            }
            Shape::Any(_) => {}
        }
        Ok(())
    }

    /// For an inequality, a true one about the same variable that contradicts it.
    pub fn opposing_bound(&self, literal: Literal) -> Option<Literal> {
        match self.graph.shape(literal) {
            Shape::AtMost(variable, bound) => self.arithmetic.excludes_at_most(variable, bound),
            Shape::AtLeast(variable, bound) => self.arithmetic.excludes_at_least(variable, bound),
            Shape::All(_) | Shape::Any(_) => None,
        }
    }

    fn is_in_scope(&self, step: StepId) -> bool {
        let scope = self.steps.scope(step);
        scope == 0 || (scope <= self.scopes && self.levels[scope as usize - 1].first_step <= step)
    }

    fn visit_watches(&mut self, falsified: Literal) -> Result<(), Conflict> {
        let mut position = 0;
        while let Some(&step) = self.watches[falsified.index()].get(position) {
            if !self.is_in_scope(step) {
                self.watches[falsified.index()].swap_remove(position);
                continue;
            }
            self.arithmetic.work += u64::from(position % 4 == 3);
            let span = self.steps.span(step);
            let clause = &mut self.steps.literals[span.range()];
            if clause[0] == falsified {
                clause.swap(0, 1);
            }
            let other = clause[0];
            if !self.truth[other.index()] {
                if let Some(open) = (2..clause.len()).find(|&index| !self.truth[(!clause[index]).index()]) {
                    clause.swap(1, open);
                    self.watches[clause[1].index()].push(step);
                    self.watches[falsified.index()].swap_remove(position);
                    continue;
                }
                self.conclude(other, step)?;
            }
            position += 1;
        }
        Ok(())
    }

    /// Asserts the negation of the first unique implication point, or finds the scopes refuted. Only the conflict's own
    /// level is undone: the decisions below it hold the rest of the model in place.
    pub fn learn(&mut self, Conflict(conflict): Conflict) {
        let level = self.steps.clause(conflict).iter().map(|&literal| self.level(literal)).max().unwrap_or(0);
        let mut clause = Vec::new();
        let mut premises = Vec::new();
        let mut resolved = Vec::new();
        let mut seen = Vec::new();
        let mut scope = 0;
        let (mut step, mut open, mut position) = (conflict, 0, self.literals.len());
        let implication_point = loop {
            resolved.push(step);
            scope = scope.max(self.steps.scope(step));
            for index in self.steps.span(step).range() {
                let literal = self.steps.literals[index];
                if std::mem::replace(&mut self.assignments[literal.formula()].seen, true) {
                    continue;
                }
                seen.push(literal);
                if self.level(literal) <= self.scopes {
                    scope = scope.max(self.level(literal));
                    premises.push(self.unit(!literal));
                } else if self.level(literal) == level {
                    open += 1;
                } else {
                    clause.push(literal);
                }
            }
            if open == 0 {
                break None;
            }
            let pending = |literal: &Literal| self.assignments[literal.formula()].seen && self.level(*literal) == level;
            position = self.literals[..position].iter().rposition(pending).expect("open literals are on the trail");
            open -= 1;
            match self.assignments[self.literals[position].formula()].reason {
                Some(reason) if open > 0 => step = reason,
                _ => break Some(!self.literals[position]),
            }
        };
        self.arithmetic.work += 4 + seen.len() as u64 / 2;
        for literal in seen {
            self.assignments[literal.formula()].seen = false;
        }
        premises.extend(resolved.iter().rev());
        let source = Source::Learned(Span::append(&mut self.steps.premises, premises));
        let Some(asserted) = implication_point else {
            self.refuted = Some(self.steps.add(source, [], scope));
            return;
        };
        clause.sort_by_key(|&literal| std::cmp::Reverse(self.level(literal)));
        self.backtrack(level - 1);
        if clause.is_empty() && resolved.len() == 1 {
            return self.imply(asserted, conflict);
        }
        let learned = self.steps.add(source, [asserted].into_iter().chain(clause.iter().copied()), scope);
        if let Some(second) = clause.first() {
            self.watches[asserted.index()].push(learned);
            self.watches[second.index()].push(learned);
        }
        self.imply(asserted, learned);
    }

    /// The clause of just this literal, which is true without decisions.
    fn unit(&mut self, literal: Literal) -> StepId {
        let Assignment { level, reason, unit, .. } = self.assignments[literal.formula()];
        let reason = reason.expect("only decisions have no reason");
        if unit.is_some() || self.steps.clause(reason).len() == 1 {
            return unit.unwrap_or(reason);
        }
        let mut premises = Vec::new();
        for index in self.steps.span(reason).range() {
            let other = self.steps.literals[index];
            if other != literal {
                premises.push(self.unit(!other));
            }
        }
        premises.push(reason);
        let premises = Span::append(&mut self.steps.premises, premises);
        let unit = self.steps.add(Source::Implied(premises), [literal], level);
        self.assignments[literal.formula()].unit = Some(unit);
        unit
    }
}
