//! Comparing two maps at just the points where they can differ. Memory is a long chain of stores,
//! and one equation between two such chains takes a case for each pair of them.

use crate::term::{Node, TermId, Terms};
use std::collections::BTreeSet;

impl Terms {
    /// Equations that together imply that two maps of up to two arguments are equal.
    pub fn pointwise_equations(&mut self, left: TermId, right: TermId) -> Vec<TermId> {
        let (mut todo, mut equations) = (vec![(0, [left, right])], Vec::new());
        while let Some((index, maps)) = todo.pop() {
            let Some(points) = (index < 2).then(|| self.points(index, maps)).flatten() else {
                equations.push(self.equal(maps[0], maps[1]));
                continue;
            };
            for point in points {
                let mut arguments = [self.argument(0), self.argument(1)];
                arguments[usize::from(index)] = point;
                todo.push((index + 1, maps.map(|map| self.instantiate(map, &arguments))));
            }
        }
        equations
    }

    /// The closed term that the condition says the argument is equal to, if there is exactly one.
    pub fn fixed_point(&mut self, condition: TermId, index: u8) -> Option<TermId> {
        let (argument, conjuncts) = (self.argument(index), self.conjuncts(condition));
        let mut points = Vec::new();
        for &conjunct in &conjuncts {
            if let Node::AtMost(term, bound) = *self.node(conjunct) {
                // The conjunct says `argument <= point`.
                let point = self.sum(bound, &[(argument, 1), (term, -1)]);
                if self.arity(point) == 0 && conjuncts.contains(&self.less_equal(point, argument)) {
                    points.push(point);
                }
            }
        }
        points.pop().filter(|_| points.is_empty())
    }

    /// The maps are equal wherever the argument is none of these. Their layers are paired from the
    /// bottom up, and one without a partner must be a store.
    fn points(&mut self, index: u8, maps: [TermId; 2]) -> Option<BTreeSet<TermId>> {
        let [(mut left, bottom), (mut right, other)] = maps.map(|map| self.layers(map));
        let mut points = BTreeSet::new();
        while !(left.is_empty() && right.is_empty()) && self.spend(1) {
            if left.len() < right.len() {
                (left, right) = (right, left);
            }
            let (condition, value) = left.pop()?;
            let partner = right.pop_if(|layer| layer.0 == condition);
            if partner != Some((condition, value)) {
                match self.fixed_point(condition, index) {
                    Some(point) => points.extend([point]),
                    None => points.extend(self.points(index, [value, partner?.1])?),
                }
            }
        }
        (bottom == other).then_some(points)
    }

    /// The conditions and values of `ite(c₁, v₁, ite(c₂, v₂, … bottom))`, and the bottom.
    fn layers(&mut self, mut map: TermId) -> (Vec<(TermId, TermId)>, TermId) {
        let mut layers = Vec::new();
        while let Node::Ite(condition, value, below) = *self.node(map) {
            layers.push((condition, value));
            map = below;
        }
        self.spend(layers.len());
        (layers, map)
    }
}
