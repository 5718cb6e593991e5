//! Comparing two maps at just the points where they can differ.

use crate::term::{Node, TermId, Terms};

impl Terms {
    /// Equations that together imply that the two terms are equal for all arguments.
    ///
    /// Memory is a long chain of stores, and one equation between two such chains takes a case for each pair of them.
    pub fn pointwise_equations(&mut self, left: TermId, right: TermId) -> Vec<TermId> {
        let mut equations = Vec::new();
        self.compare_from(0, left, right, &mut equations);
        equations
    }

    /// The closed term that the condition says the argument is equal to, if there is exactly one.
    pub fn fixed_point(&mut self, condition: TermId, index: u8) -> Option<TermId> {
        let (argument, conjuncts) = (self.argument(index), self.conjuncts(condition));
        let mut points = Vec::new();
        for &conjunct in &conjuncts {
            let &Node::AtMost(term, bound) = self.node(conjunct) else { continue };
            // The conjunct says `argument <= point`.
            let point = self.sum(bound, &[(argument, 1), (term, -1)]);
            if self.arity(point) == 0 && conjuncts.contains(&self.less_equal(point, argument)) {
                points.push(point);
            }
        }
        points.pop().filter(|_| points.is_empty())
    }

    fn compare_from(&mut self, index: u8, left: TermId, right: TermId, equations: &mut Vec<TermId>) {
        let (arity, mut points) = (self.arity(left).max(self.arity(right)), Vec::new());
        if left == right {
            return;
        } else if usize::from(index) >= arity.min(2) || !self.differ_only_at(index, left, right, &mut points) {
            return equations.push(self.equal(left, right));
        }
        points.sort_unstable();
        points.dedup();
        for point in points {
            let mut arguments: Vec<TermId> = (0..=u8::MAX).take(arity).map(|index| self.argument(index)).collect();
            arguments[usize::from(index)] = point;
            let (left, right) = (self.instantiate(left, &arguments), self.instantiate(right, &arguments));
            self.compare_from(index + 1, left, right, equations);
        }
    }

    /// If true, the terms are equal wherever the argument is none of the points.
    fn differ_only_at(&mut self, index: u8, mut left: TermId, mut right: TermId, points: &mut Vec<TermId>) -> bool {
        while left != right && self.spend(1) {
            // What the two have in common lies under the deeper one.
            if self.depth(left) < self.depth(right) {
                (left, right) = (right, left);
            }
            if let (&Node::Ite(condition, a, b), &Node::Ite(same, c, d)) = (self.node(left), self.node(right))
                && condition == same
            {
                if a != c {
                    match self.fixed_point(condition, index) {
                        Some(point) => points.push(point),
                        None if self.differ_only_at(index, a, c, points) => {}
                        None => return false,
                    }
                }
                (left, right) = (b, d);
            } else if let Some(below) = self.without_store(index, left, points) {
                left = below;
            } else if let Some(below) = self.without_store(index, right, points) {
                right = below;
            } else {
                return false;
            }
        }
        left == right
    }

    fn without_store(&mut self, index: u8, map: TermId, points: &mut Vec<TermId>) -> Option<TermId> {
        let &Node::Ite(condition, _, below) = self.node(map) else { return None };
        points.push(self.fixed_point(condition, index)?);
        Some(below)
    }
}
