//! Reads values and memory on each of the paths that meet, with what that path knows.

use super::numbers::Known;
use super::stores::{Chain, Junk};
use crate::engine::context::{Arrival, Context};
use crate::engine::limits::HUGE_VALUE;
use crate::symbolic::Loop;
use goatherd_format::{Node, Substitution, Symbol, TermId};
use goatherd_frontend::memory::{DEAD, HEAP, KIND};
use rustc_hash::FxHashMap;

/// A path is named by its index, `case`.
pub struct Reader<'a, 'e, 'p> {
    pub context: &'a mut Context<'e, 'p>,
    pub arrivals: &'a mut [Arrival],
    /// The loop at whose head the paths meet.
    pub within: Option<&'a Loop>,
    kinds: FxHashMap<(usize, TermId), TermId>,
    metadata: FxHashMap<(usize, Symbol), Chain>,
}

/// The number of an object, say, as a constant if the facts fix it.
pub fn pinned(context: &mut Context, known: &mut Known, object: TermId) -> TermId {
    if context.terms().as_constant(object).is_some() {
        return object;
    }
    match known.range(context.terms(), object) {
        (Some(low), Some(high)) if low == high => context.terms().constant(low),
        _ => object,
    }
}

pub fn all_same<T: PartialEq>(items: &[T]) -> bool {
    items.iter().all(|item| *item == items[0])
}

impl<'a, 'e, 'p> Reader<'a, 'e, 'p> {
    pub fn new(context: &'a mut Context<'e, 'p>, arrivals: &'a mut [Arrival], within: Option<&'a Loop>) -> Self {
        Reader { context, arrivals, within, kinds: FxHashMap::default(), metadata: FxHashMap::default() }
    }

    pub fn is_steady(&mut self, term: TermId) -> bool {
        self.context.is_steady(term, self.within)
    }

    /// Resolves what has been decided since the values were computed, unless that makes equal values differ.
    pub fn settled(&mut self, values: Vec<TermId>, is_object: bool) -> Vec<TermId> {
        let settle = |(&value, arrival): (&TermId, &mut Arrival)| {
            let mut value = value;
            if self.context.measure(value).size > 3 && self.context.measure(value).size <= HUGE_VALUE {
                value = self.context.resolve(&mut arrival.known, value, &Substitution::new());
                value = arrival.known.without_fixed_quotients(self.context.terms(), value);
            }
            let is_restored = matches!(self.context.terms().node(value), Node::Apply(_, point) if point.len() == 1);
            if is_object || is_restored { pinned(self.context, &mut arrival.known, value) } else { value }
        };
        let settled: Vec<TermId> = values.iter().zip(self.arrivals.iter_mut()).map(settle).collect();
        if all_same(&settled) {
            return settled;
        } else if all_same(&values) {
            return values;
        }
        if let Some(general) = self.most_general(&settled) {
            return vec![general; settled.len()];
        }
        let first = pinned(self.context, &mut self.arrivals[0].known, settled[0]);
        let is_first =
            |(&value, arrival): (&TermId, &mut Arrival)| pinned(self.context, &mut arrival.known, value) == first;
        let is_fixed = self.within.is_none() && settled.iter().zip(self.arrivals.iter_mut()).all(is_first);
        if is_fixed { vec![first; settled.len()] } else { settled }
    }

    /// One path's value, if it is a choice or a quotient of which the others are special cases.
    fn most_general(&mut self, values: &[TermId]) -> Option<TermId> {
        let general = values.iter().copied().max_by_key(|&value| self.context.measure(value).size)?;
        let terms = &self.context.executor.terms;
        let is_compound = terms.linear(general).1.iter().any(|part| !matches!(terms.node(part.0), Node::Apply(..)));
        let is_equal = |(&value, arrival): (&TermId, &mut Arrival)| {
            let equation = self.context.terms().equal(value, general);
            arrival.known.truth(self.context.terms(), equation) == Some(true)
                || self.context.solver_proves(&mut arrival.known, equation) == Ok(true)
        };
        (is_compound && self.within.is_none() && values.iter().zip(self.arrivals.iter_mut()).all(is_equal))
            .then_some(general)
    }

    pub fn chain(&mut self, case: usize, map: Symbol) -> Chain {
        let (arity, whole) = (self.context.arity(map), self.arrivals[case].state.values[&map]);
        let chain = self.context.stores.chain(&mut self.context.executor.terms, map, arity, whole);
        self.arrivals[case].known.bounds().charge(1 + chain.stores.len());
        chain
    }

    pub fn read(&mut self, case: usize, map: Symbol, value: TermId, object: TermId, offset: TermId) -> TermId {
        if self.context.terms().arity(value) == 0 {
            return value;
        }
        let point = &[object, offset][..usize::from(self.context.arity(map))];
        let applied = self.context.terms().instantiate(value, point);
        if self.context.measure(applied).size <= 4 {
            return applied;
        }
        self.context.resolve(&mut self.arrivals[case].known, applied, &Substitution::new())
    }

    pub fn metadata(&mut self, case: usize, map: Symbol, object: TermId) -> Option<TermId> {
        self.arrivals[case].state.values.get(&map)?;
        if !self.metadata.contains_key(&(case, map)) {
            let mut chain = self.chain(case, map);
            chain.index(self.context.terms());
            self.metadata.insert((case, map), chain);
        }
        let part = self.metadata[&(case, map)].look_up(self.context.terms(), object, TermId::ZERO);
        Some(self.read(case, map, part, object, TermId::ZERO))
    }

    pub fn kind(&mut self, case: usize, object: TermId) -> TermId {
        if let Some(&kind) = self.kinds.get(&(case, object)) {
            return kind;
        }
        let kind = self.metadata(case, KIND, object).unwrap_or_else(|| self.context.terms().constant(HEAP));
        *self.kinds.entry((case, object)).or_insert(kind)
    }

    /// Also true once nothing is known of the object, since no access to it can be proved then.
    pub fn has_ended(&mut self, case: usize, object: TermId) -> bool {
        let kind = self.kind(case, object);
        match *self.context.executor.terms.node(kind) {
            Node::Apply(symbol, _) => self.context.stores.is_junk(symbol),
            _ => self.context.terms().as_constant(kind) == Some(DEAD),
        }
    }

    pub fn can_drop(&mut self, case: usize, junk: Option<Junk>, object: TermId) -> bool {
        junk.is_some_and(|junk| {
            let inside = self.context.terms().instantiate(junk.region, &[object]);
            let known = &mut self.arrivals[case].known;
            let inside = self.context.resolve(known, inside, &Substitution::new());
            known.truth(self.context.terms(), inside) == Some(true)
        })
    }
}
