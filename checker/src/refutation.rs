//! The `Learn` rule: replays a refutation, clause by clause.
//!
//! Suppose that the facts hold and that the goal is false at some arguments. Then every clause has a formula that is
//! true at those arguments, so none is empty.

use crate::path::Path;
use crate::rejection::{Checked, Reason, require};
use foldhash::HashSet;
use goatherd_format::{Clause, ClauseId, Node, TermId};

/// Distinct formulas, none of them `false`.
type Disjunction = Vec<TermId>;

impl Path<'_> {
    /// Keeps `at` pointing at the clause that is being checked.
    pub fn check_learn(&mut self, goal: TermId, refutation: &[Clause], at: &mut Option<ClauseId>) -> Checked {
        let goal = self.formula(goal)?;
        let mut derived: Vec<Disjunction> = Vec::new();
        for (position, clause) in (0..).map(ClauseId).zip(refutation) {
            *at = Some(position);
            let mut formulas = self.check_clause(clause, goal, &derived)?;
            self.hold(1 + formulas.len())?;
            formulas.sort_unstable();
            formulas.dedup();
            formulas.retain(|&formula| formula != TermId::FALSE);
            derived.push(formulas);
        }
        *at = None;
        require(derived.last().is_some_and(Vec::is_empty), Reason::NotRefuted)?;
        self.learn(goal)
    }

    fn check_clause(&mut self, clause: &Clause, goal: TermId, earlier: &[Disjunction]) -> Checked<Vec<TermId>> {
        match clause {
            Clause::NegatedGoal => Ok(vec![self.terms.not(goal)]),
            Clause::Fact(fact, arguments) => {
                let fact = self.formula(*fact)?;
                self.require_known(fact, Reason::UnknownFormula)?;
                let arguments = arguments.iter().map(|&term| self.integer(term)).collect::<Checked<Vec<_>>>()?;
                Ok(vec![self.terms.instantiate(fact, &arguments)])
            }
            Clause::Conjunct(all, conjunct) => {
                let (all, conjunct) = (self.formula(*all)?, self.formula(*conjunct)?);
                let Node::All(conjuncts) = self.terms.node(all) else { return Err(Reason::WrongShape) };
                require(conjuncts.binary_search(&conjunct).is_ok(), Reason::WrongShape)?;
                Ok(vec![self.terms.not(all), conjunct])
            }
            Clause::Disjuncts(any) => {
                let any = self.formula(*any)?;
                let Node::Any(mut formulas) = self.terms.node(any).clone() else { return Err(Reason::WrongShape) };
                formulas.push(self.terms.not(any));
                Ok(formulas)
            }
            Clause::Definition(term) => {
                let term = self.integer(*term)?;
                Ok(vec![self.terms.definition(term).ok_or(Reason::WrongShape)?])
            }
            Clause::Congruence(left, right) => {
                let (left, right) = (self.integer(*left)?, self.integer(*right)?);
                Ok(vec![self.terms.congruence(left, right).ok_or(Reason::WrongShape)?])
            }
            Clause::Farkas(inequalities) => self.check_farkas(inequalities),
            Clause::Propagate(formulas, reasons) => self.check_propagate(formulas, reasons, earlier),
        }
    }

    /// If each `term <= bound` held, then `Σ factor × (term - bound)` could not be a positive constant.
    fn check_farkas(&mut self, inequalities: &[(TermId, i128)]) -> Checked<Vec<TermId>> {
        let (mut parts, mut negations) = (Vec::new(), Vec::new());
        for &(inequality, factor) in inequalities {
            let inequality = self.formula(inequality)?;
            let Node::AtMost(term, bound) = *self.terms.node(inequality) else { return Err(Reason::WrongShape) };
            require(factor > 0, Reason::FactorNotPositive)?;
            parts.extend([(term, factor), (self.terms.constant(bound), -factor)]);
            negations.push(self.terms.not(inequality));
        }
        let total = self.terms.sum(0, &parts);
        require(self.terms.as_constant(total).is_some_and(|total| total > 0), Reason::SumNotFalse)?;
        Ok(negations)
    }

    /// Takes the formulas to be false. An earlier clause with one formula left makes that one true, and one with none
    /// left shows that they cannot all be false.
    fn check_propagate(
        &mut self,
        formulas: &[TermId],
        reasons: &[ClauseId],
        earlier: &[Disjunction],
    ) -> Checked<Vec<TermId>> {
        let formulas = formulas.iter().map(|&formula| self.formula(formula)).collect::<Checked<Vec<_>>>()?;
        let mut refuted: HashSet<TermId> = formulas.iter().copied().collect();
        for reason in reasons {
            let clause = earlier.get(reason.0 as usize).ok_or(Reason::NoSuchClause)?;
            self.charge(clause.len())?;
            let mut left = clause.iter().filter(|formula| !refuted.contains(formula));
            match (left.next(), left.next()) {
                (None, _) => return Ok(formulas),
                (Some(&last), None) => refuted.extend([self.terms.not(last)]),
                (Some(_), Some(_)) => {}
            }
        }
        Err(Reason::NoConflict)
    }
}
