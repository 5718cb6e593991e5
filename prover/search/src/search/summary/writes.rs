//! Reads the stores of a lap off the lambda that the lap left in a map.

use super::algebra::{arguments, factor_of, same_point};
use goatherd_format::{Node, TermId, Terms};
use rustc_hash::FxHashMap;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Write {
    /// Closed: whether the store happened.
    pub guard: TermId,
    /// Over the map's arguments: the cells that it wrote.
    pub cells: TermId,
    /// Set if that is exactly one cell.
    pub point: Option<Vec<TermId>>,
    pub value: TermId,
}

impl Write {
    pub fn footprint(&self, terms: &mut Terms) -> TermId {
        terms.all(&[self.guard, self.cells])
    }
}

/// The stores that turn `before` into `after`, newest first.
pub fn writes_between(terms: &mut Terms, before: TermId, after: TermId, arity: usize) -> Vec<Write> {
    let stores = peel(terms, before, after, &mut FxHashMap::default()).unwrap_or_else(|| vec![(TermId::TRUE, after)]);
    let write = |(condition, value)| {
        let (guard, cells): (Vec<_>, Vec<_>) = terms.conjuncts(condition).iter().partition(|&&c| terms.arity(c) == 0);
        let (guard, cells) = (terms.all(&guard), terms.all(&cells));
        Write { guard, cells, point: single_point(terms, cells, arity), value }
    };
    stores.into_iter().map(write).collect()
}

type Stores = Option<Vec<(TermId, TermId)>>;

/// Conditions and values, or `None` if `term` never falls back on `before`.
fn peel(terms: &mut Terms, before: TermId, term: TermId, done: &mut FxHashMap<TermId, Stores>) -> Stores {
    if term == before {
        return Some(Vec::new());
    }
    let Node::Ite(condition, then, otherwise) = *terms.node(term) else { return None };
    if term < before {
        return None;
    }
    if let Some(stores) = done.get(&term) {
        return stores.clone();
    }
    let negation = terms.not(condition);
    let stores = match (peel(terms, before, then, done), peel(terms, before, otherwise, done)) {
        (None, None) => None,
        (None, Some(older)) => Some([vec![(condition, then)], older].concat()),
        (Some(older), None) => Some([vec![(negation, otherwise)], older].concat()),
        (Some(left), Some(right)) => {
            let shared = left.iter().rev().zip(right.iter().rev()).take_while(|(left, right)| left == right).count();
            let mut stores = Vec::new();
            for (side, own) in [(condition, &left), (negation, &right)] {
                stores
                    .extend(own[..own.len() - shared].iter().map(|&(cells, value)| (terms.all(&[side, cells]), value)));
            }
            stores.extend(&left[left.len() - shared..]);
            Some(stores)
        }
    };
    done.insert(term, stores.clone());
    stores
}

fn single_point(terms: &mut Terms, cells: TermId, arity: usize) -> Option<Vec<TermId>> {
    let own = arguments(terms, arity);
    let conjuncts = terms.conjuncts(cells);
    let mut point = Vec::new();
    for &argument in &own {
        point.push(conjuncts.iter().find_map(|&conjunct| {
            let Node::AtMost(sum, bound) = *terms.node(conjunct) else { return None };
            let coordinate = terms.sum(bound, &[(argument, 1), (sum, -1)]);
            (factor_of(terms, sum, argument) == 1 && terms.arity(coordinate) == 0).then_some(coordinate)
        })?);
    }
    (same_point(terms, &own, &point) == cells).then_some(point)
}
