//! The formulas that give `ite`, division and application their meaning in a refutation. Each holds for all values.

use crate::term::{Node, Operator, TermId, Terms};

impl Terms {
    /// For `t = ite(c, a, b)`: `(¬c ∨ t = a) ∧ (c ∨ t = b)`. For `t = a / k` with `k` constant: `0 <= a - k·t <= k - 1`.
    /// Nothing else has a definition.
    pub fn definition(&mut self, term: TermId) -> Option<TermId> {
        match *self.node(term) {
            Node::Ite(condition, then, otherwise) => {
                let negated = self.not(condition);
                let cases = [(condition, then), (negated, otherwise)].map(|(case, value)| {
                    let difference = self.subtract(term, value);
                    let equal = self.between_zero_and(difference, 0);
                    self.implies(case, equal)
                });
                Some(self.all(&cases))
            }
            Node::Operation(Operator::Divide, dividend, divisor) => {
                // A constant divisor is at least 2 in the normal form.
                let divisor = self.as_constant(divisor)?;
                let remainder = self.sum(0, &[(dividend, 1), (term, -divisor)]);
                Some(self.between_zero_and(remainder, divisor - 1))
            }
            _ => None,
        }
    }

    /// For two applications of one map or operator: if the arguments are equal, so are the results.
    pub fn congruence(&mut self, left: TermId, right: TermId) -> Option<TermId> {
        let same_arguments = match (self.node(left).clone(), self.node(right).clone()) {
            (Node::Apply(f, xs), Node::Apply(g, ys)) if f == g && xs.len() == ys.len() => self.pairwise_equal(&xs, &ys),
            (Node::Operation(Operator::Divide, a, b), Node::Operation(Operator::Divide, c, d)) => {
                self.pairwise_equal(&[a, b], &[c, d])
            }
            // These operators commute, and the order of their operands differs from store to store.
            (Node::Operation(f, a, b), Node::Operation(g, c, d)) if f == g => {
                let pairings = [self.pairwise_equal(&[a, b], &[c, d]), self.pairwise_equal(&[a, b], &[d, c])];
                self.any(&pairings)
            }
            _ => return None,
        };
        let same_result = self.equal(left, right);
        Some(self.implies(same_arguments, same_result))
    }

    fn pairwise_equal(&mut self, left: &[TermId], right: &[TermId]) -> TermId {
        let equations: Vec<TermId> = left.iter().zip(right).map(|(&left, &right)| self.equal(left, right)).collect();
        self.all(&equations)
    }

    /// Built from bare inequalities: `at_most` would turn the bounds of a choice between constants into its condition.
    fn between_zero_and(&mut self, term: TermId, bound: i128) -> TermId {
        let negated = self.scale(term, -1);
        let both = [self.inequality(term, bound), self.inequality(negated, 0)];
        self.all(&both)
    }
}
