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

    /// If true, the terms are equal wherever the argument is none of the points. Their layers are paired from the bottom
    /// up, and one without a partner must be a store.
    fn differ_only_at(&mut self, index: u8, left: TermId, right: TermId, points: &mut Vec<TermId>) -> bool {
        let ((mut left, bottom), (mut right, other_bottom)) = (self.layers(left), self.layers(right));
        if bottom != other_bottom || !self.spend(1 + left.len() + right.len()) {
            return false;
        }
        loop {
            if left.len() < right.len() {
                (left, right) = (right, left);
            }
            let Some((condition, value)) = left.pop() else { return true };
            let partner = right.pop_if(|layer| layer.0 == condition).map(|layer| layer.1);
            if partner == Some(value) {
                continue;
            }
            match (self.fixed_point(condition, index), partner) {
                (Some(point), _) => points.push(point),
                (None, Some(other)) if self.differ_only_at(index, value, other, points) => {}
                (None, _) => return false,
            }
        }
    }

    /// The conditions and values of `ite(c₁, v₁, ite(c₂, v₂, … bottom))`, and the bottom.
    fn layers(&self, mut map: TermId) -> (Vec<(TermId, TermId)>, TermId) {
        let mut layers = Vec::new();
        while let Node::Ite(condition, value, below) = *self.node(map) {
            layers.push((condition, value));
            map = below;
        }
        (layers, map)
    }
}
