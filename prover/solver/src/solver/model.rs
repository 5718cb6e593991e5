//! Values for the symbols of a query.

use goatherd_format::{Node, Operator, Symbol, TermId, Terms};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// Gives every term a value. A map is 0 wherever the facts did not need it.
#[derive(Clone, Debug, Default)]
pub struct Model {
    /// The values of the leaves that the facts needed.
    leaves: FxHashMap<TermId, i128>,
    maps: BTreeMap<Symbol, BTreeMap<Vec<i128>, i128>>,
}

impl Model {
    pub(super) fn new(terms: &Terms, leaves: impl Iterator<Item = (TermId, i128)>) -> Self {
        let leaves: Vec<(TermId, i128)> = leaves.collect();
        let mut model = Model { leaves: leaves.iter().copied().collect(), maps: BTreeMap::new() };
        for (leaf, value) in leaves {
            if let Node::Apply(map, point) = terms.node(leaf) {
                let point = point.iter().map(|&argument| model.value(terms, argument)).collect();
                model.maps.entry(*map).or_default().insert(point, value);
            }
        }
        model
    }

    /// The value of an integer term; 1 or 0 for a formula. Arithmetic wraps at 128 bits.
    pub fn value(&self, terms: &Terms, term: TermId) -> i128 {
        self.evaluate(terms, term, &mut FxHashMap::default())
    }

    pub fn holds(&self, terms: &Terms, formula: TermId) -> bool {
        self.value(terms, formula) != 0
    }

    /// The value of a map at a point, or of an integer symbol at the empty point, if the facts needed it.
    pub fn get(&self, symbol: Symbol, point: &[i128]) -> Option<i128> {
        self.maps.get(&symbol)?.get(point).copied()
    }

    /// The points at which the facts needed the symbol, in order, with its values there.
    pub fn points(&self, symbol: Symbol) -> impl Iterator<Item = (&[i128], i128)> {
        self.maps.get(&symbol).into_iter().flatten().map(|(point, &value)| (&point[..], value))
    }

    fn evaluate(&self, terms: &Terms, term: TermId, done: &mut FxHashMap<TermId, i128>) -> i128 {
        if let Some(&value) = self.leaves.get(&term).or_else(|| done.get(&term)) {
            return value;
        }
        let mut of = |term| self.evaluate(terms, term, done);
        let value = match *terms.node(term) {
            Node::Argument(_) => 0,
            Node::Apply(map, ref point) => {
                let point: Vec<i128> = point.iter().map(|&argument| of(argument)).collect();
                self.get(map, &point).unwrap_or(0)
            }
            Node::Sum(constant, ref parts) => {
                parts.iter().map(|&(part, factor)| of(part).wrapping_mul(factor)).fold(constant, i128::wrapping_add)
            }
            Node::Ite(condition, then, otherwise) => {
                let chosen = if of(condition) != 0 { then } else { otherwise };
                of(chosen)
            }
            Node::Operation(operator, left, right) => operate(operator, of(left), of(right)).unwrap_or(0),
            Node::AtMost(sum, bound) => i128::from(of(sum) <= bound),
            Node::All(ref conjuncts) => i128::from(conjuncts.iter().all(|&conjunct| of(conjunct) != 0)),
            Node::Any(ref disjuncts) => i128::from(disjuncts.iter().any(|&disjunct| of(disjunct) != 0)),
        };
        done.insert(term, value);
        value
    }
}

/// `None` on overflow.
pub(super) fn operate(operator: Operator, left: i128, right: i128) -> Option<i128> {
    match operator {
        Operator::Multiply => left.checked_mul(right),
        Operator::Divide => Some(if right > 0 { left.div_euclid(right) } else { 0 }),
        Operator::BitAnd => Some(left & right),
    }
}
