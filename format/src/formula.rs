//! Constructors of formulas. Negation is pushed down to the inequalities, and an equation is two of those.

use crate::arithmetic::{common_factor, divide_factors};
use crate::term::{Node, TermFault, TermId, Terms};

impl Terms {
    /// `term <= bound`. A comparison of a choice between two constants, as C's truth values are, becomes a statement
    /// about its condition.
    pub fn at_most(&mut self, term: TermId, bound: i128) -> TermId {
        self.compare_choice(term, bound).unwrap_or_else(|| self.inequality(term, bound))
    }

    /// `term <= bound` as an inequality unless the term is constant, and tightened: `2x <= 1` is `x <= 0`.
    pub fn inequality(&mut self, term: TermId, bound: i128) -> TermId {
        self.require_integers(&[term]);
        self.spend_on(term);
        let (constant, parts) = self.linear(term);
        if parts.is_empty() {
            return if constant <= bound { TermId::TRUE } else { TermId::FALSE };
        }
        let Some(bound) = bound.checked_sub(constant) else { return self.fail(TermFault::Overflow) };
        let common = common_factor(0, &parts);
        let bound = bound.div_euclid(common);
        let left = self.sum(0, &divide_factors(&parts, common));
        self.find(&Node::AtMost(left, bound)).unwrap_or_else(|| {
            let negated = self.scale(left, -1);
            // `!bound` is `-bound - 1`.
            self.intern_formula(Node::AtMost(left, bound), Node::AtMost(negated, !bound))
        })
    }

    fn compare_choice(&mut self, term: TermId, bound: i128) -> Option<TermId> {
        let (constant, choice, factor) = match self.node(term) {
            Node::Sum(constant, parts) if parts.len() == 1 => (*constant, parts[0].0, parts[0].1),
            _ => (0, term, 1),
        };
        let &Node::Ite(condition, then, otherwise) = self.node(choice) else { return None };
        let holds = |value| Some(self.as_constant(value)?.checked_mul(factor)?.checked_add(constant)? <= bound);
        Some(match (holds(then)?, holds(otherwise)?) {
            (true, true) => TermId::TRUE,
            (true, false) => condition,
            (false, true) => self.not(condition),
            (false, false) => TermId::FALSE,
        })
    }

    pub fn less_equal(&mut self, left: TermId, right: TermId) -> TermId {
        let difference = self.subtract(left, right);
        self.at_most(difference, 0)
    }

    pub fn less(&mut self, left: TermId, right: TermId) -> TermId {
        let difference = self.subtract(left, right);
        self.at_most(difference, -1)
    }

    pub fn equal(&mut self, left: TermId, right: TermId) -> TermId {
        let both = [self.less_equal(left, right), self.less_equal(right, left)];
        self.all(&both)
    }

    pub fn differ(&mut self, left: TermId, right: TermId) -> TermId {
        let equal = self.equal(left, right);
        self.not(equal)
    }

    pub fn implies(&mut self, premise: TermId, conclusion: TermId) -> TermId {
        let unless = self.not(premise);
        self.any(&[unless, conclusion])
    }

    pub fn any(&mut self, formulas: &[TermId]) -> TermId {
        let negated: Vec<TermId> = formulas.iter().map(|&formula| self.not(formula)).collect();
        let none = self.all(&negated);
        self.not(none)
    }

    pub fn all(&mut self, formulas: &[TermId]) -> TermId {
        let mut conjuncts = Vec::new();
        for &formula in formulas {
            if !self.spend_on(formula) {
                return TermId::ZERO;
            }
            conjuncts.extend(self.conjuncts(formula));
        }
        conjuncts.sort_unstable();
        conjuncts.dedup();
        let mut negated: Vec<TermId> = conjuncts.iter().map(|&formula| self.not(formula)).collect();
        negated.sort_unstable();
        if negated.iter().any(|&formula| formula == TermId::TRUE || conjuncts.binary_search(&formula).is_ok()) {
            return TermId::FALSE;
        }
        match conjuncts[..] {
            [only] => only,
            _ => self.intern_formula(Node::All(conjuncts), Node::Any(negated)),
        }
    }

    /// The parts of a conjunction, or else the formula alone.
    pub fn conjuncts(&self, formula: TermId) -> Vec<TermId> {
        match self.node(formula) {
            Node::All(conjuncts) => conjuncts.clone(),
            _ => vec![formula],
        }
    }
}
