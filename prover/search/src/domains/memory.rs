//! Joins the values of one map. Cells at known addresses are treated like variables, an object that changes elsewhere
//! gets a parameter for its contents, and objects that have ended are dropped.
//!
//! The result is equal to each path's map whichever objects turn out to be the same, since every layer holds what that
//! path's map has at its address.

use super::reader::{Reader, all_same, pinned};
use super::stores::{Chain, Junk, Store, cell_condition, object_condition, small_object_cells, stack};
use crate::engine::context::Context;
use crate::engine::limits::{FIXED_CELLS, MOVING_CELLS, USELESS_STORES};
use crate::engine::names::{Place, Scope};
use goatherd_format::{Node, Substitution, Symbol, TermId, Terms};
use goatherd_frontend::memory::{END, HEAP, SPAN};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// An object as all paths can name it, with its number on each.
#[derive(Clone, Debug)]
pub struct Anchor {
    /// A term, or the atom of the place that points to it.
    pub name: TermId,
    pub numbers: Vec<TermId>,
}

pub struct Cell {
    /// The name of an anchor.
    pub object: TermId,
    pub offset: TermId,
    pub values: Vec<TermId>,
}

/// A joined map, but for the values of its cells.
pub struct Layers {
    pub cells: Vec<Cell>,
    /// For an anchor's name, a term on the offset.
    pub contents: Vec<(TermId, TermId)>,
    pub below: TermId,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    /// The store is to one of the cells.
    Cell,
    /// It is to the anchor with this index, but not to a cell.
    Contents(usize),
    Dropped,
    /// Nothing can be said of where it goes.
    Wild,
}

pub struct MemoryJoin<'a, 'e, 'p> {
    pub paths: Reader<'a, 'e, 'p>,
    scope: Scope,
    /// The objects that places point to.
    pub pointers: Vec<Anchor>,
    /// For each path, the values of the maps that become parameters.
    pub covers: Vec<Substitution>,
    /// For the map at hand: the index of the first anchor that has this number on this path.
    anchored: FxHashMap<(usize, TermId), usize>,
}

impl<'a, 'e, 'p> MemoryJoin<'a, 'e, 'p> {
    pub fn new(paths: Reader<'a, 'e, 'p>, scope: Scope) -> Self {
        let covers = vec![Substitution::new(); paths.arrivals.len()];
        MemoryJoin { paths, scope, pointers: Vec::new(), covers, anchored: FxHashMap::default() }
    }

    pub fn join(&mut self, map: Symbol) -> Layers {
        let wholes: Vec<TermId> = self.paths.arrivals.iter().map(|arrival| arrival.state.values[&map]).collect();
        if all_same(&wholes) && self.is_tidy(map) {
            return Layers { cells: Vec::new(), contents: Vec::new(), below: wholes[0] };
        }
        let mut chains: Vec<Chain> = (0..wholes.len()).map(|case| self.paths.chain(case, map)).collect();
        for (chain, arrival) in chains.iter_mut().zip(self.paths.arrivals.iter_mut()) {
            chain
                .stores
                .iter_mut()
                .for_each(|it| it.object = pinned(self.paths.context, &mut arrival.known, it.object));
            chain.index(self.paths.context.terms());
        }
        let junk = self.paths.context.stores.junk(self.paths.context.executor, map, chains[0].floor);
        let anchors = self.anchors(&chains, junk);
        let mut keys = self.cell_keys(&chains, &anchors);
        keys.retain(|&(index, offset)| !self.is_blurred_item(&chains, &anchors[index], offset));
        let fates: Vec<Vec<Fate>> =
            (0..chains.len()).map(|case| self.fates(case, &chains[case], &keys, junk)).collect();
        let is_lost = fates.iter().flatten().any(|&fate| fate == Fate::Wild)
            || chains.iter().any(|chain| chain.floor != chains[0].floor)
            || !self.paths.is_steady(chains[0].floor);
        let with_fate = |case: usize, wanted: &dyn Fn(Fate) -> bool| -> Vec<(TermId, TermId)> {
            let stores = chains[case].stores.iter().zip(&fates[case]).filter(|&(_, &fate)| wanted(fate));
            stores.map(|(store, _)| (store.condition, store.value)).collect()
        };

        let (mut contents, mut unchanged) = (Vec::new(), Vec::new());
        let in_contents = |fate: &Fate| if let Fate::Contents(index) = *fate { Some(index) } else { None };
        for index in BTreeSet::from_iter(fates.iter().flatten().filter_map(in_contents)) {
            let anchor = &anchors[index];
            let own: Vec<_> =
                (0..chains.len()).map(|case| with_fate(case, &|fate| fate == Fate::Contents(index))).collect();
            if !is_lost && all_same(&own) && all_same(&anchor.numbers) && self.can_stay(&own[0]) {
                unchanged.push(Fate::Contents(index));
                continue;
            }
            let values = (0..chains.len()).map(|case| {
                let others = with_fate(case, &|fate| fate != Fate::Cell);
                let rest = stack(self.paths.context.terms(), others.into_iter(), chains[case].bottom);
                let offset = self.paths.context.terms().argument(1);
                self.paths.read(case, map, rest, anchor.numbers[case], offset)
            });
            let values: Vec<TermId> = values.collect();
            if all_same(&values) && self.can_stay(&[(TermId::TRUE, values[0])]) {
                contents.push((anchor.name, values[0]));
            } else {
                contents
                    .push((anchor.name, self.parameter(map, Place::Contents { map, object: anchor.name }, &values)));
                let mut fields = self.plain_fields(map, &chains, anchor);
                fields.extend(self.terminator(map, &chains[0], anchor));
                let fields = fields.into_iter().map(|offset| (index, offset));
                keys.extend(fields.filter(|key| !keys.contains(key)).collect::<Vec<_>>());
            }
        }

        let mut below = if is_lost { self.parameter(map, Place::Floor(map), &wholes) } else { chains[0].floor };
        if let Some(junk) = junk {
            for (case, chain) in chains.iter().enumerate() {
                let (dropped, old) = (
                    with_fate(case, &|fate| fate == Fate::Dropped),
                    if chain.has_junk() { junk.applied } else { chain.floor },
                );
                let value =
                    if is_lost { wholes[case] } else { stack(self.paths.context.terms(), dropped.into_iter(), old) };
                self.covers[case].extend((value != junk.applied).then_some((junk.symbol, value)));
            }
            below = self.paths.context.terms().ite(junk.region, junk.applied, below);
        }
        below = stack(self.paths.context.terms(), with_fate(0, &|fate| unchanged.contains(&fate)).into_iter(), below);
        let cell = |(index, offset): (usize, TermId)| Cell {
            object: anchors[index].name,
            offset,
            values: self.cell_values(map, &chains, &anchors[index], offset),
        };
        let mut cells: Vec<Cell> = keys.into_iter().map(cell).collect();
        // What changes goes on top, so that herds share the rest.
        cells.sort_by_key(|cell| all_same(&cell.values));
        Layers { cells, contents, below }
    }

    fn can_stay(&mut self, stores: &[(TermId, TermId)]) -> bool {
        let parts = || stores.iter().flat_map(|&(condition, value)| [condition, value]);
        let size = parts().fold(0, |size: u32, part| size.saturating_add(self.paths.context.measure(part).size));
        size <= self.paths.context.limits.largest_contents && parts().all(|part| self.paths.is_steady(part))
    }

    /// Whether a map that all paths agree on is good as it is.
    fn is_tidy(&mut self, map: Symbol) -> bool {
        let (chain, mut addresses, mut useless) = (self.paths.chain(0, map), FxHashSet::default(), 0);
        for store in &chain.stores {
            if !self.can_stay(&[(store.condition, store.value)])
                || store.offset.is_some() && !self.paths.context.is_small(store.value)
            {
                return false;
            }
            let is_fixed = store.offset.is_some_and(|offset| self.paths.context.terms().as_constant(offset).is_some());
            let is_repeated = !addresses.insert((store.object, store.offset.filter(|_| is_fixed)));
            useless += usize::from(is_repeated || self.paths.has_ended(0, store.object));
        }
        useless < USELESS_STORES && self.paths.is_steady(chain.floor)
    }

    fn cell_values(&mut self, map: Symbol, chains: &[Chain], anchor: &Anchor, offset: TermId) -> Vec<TermId> {
        let value = |(case, chain): (usize, &Chain)| {
            let part = chain.look_up(self.paths.context.terms(), anchor.numbers[case], offset);
            self.paths.read(case, map, part, anchor.numbers[case], offset)
        };
        chains.iter().enumerate().map(value).collect()
    }

    /// A block of the heap that a pointer leads to on each path is followed as one, whatever its numbers.
    fn pointer_to(&mut self, case: usize, object: TermId) -> Option<Anchor> {
        let holders = || self.pointers.iter().filter(|pointer| pointer.numbers[case] == object);
        let holder = holders().next().filter(|_| holders().all(|pointer| !all_same(&pointer.numbers)))?.clone();
        let kind = self.paths.kind(case, object);
        let terms = self.paths.context.terms();
        let is_plain =
            terms.as_constant(object).is_some_and(|number| number < SPAN || terms.as_constant(kind) != Some(HEAP));
        (!is_plain).then_some(holder)
    }

    fn anchors(&mut self, chains: &[Chain], junk: Option<Junk>) -> Vec<Anchor> {
        let mut anchors: Vec<Anchor> = Vec::new();
        self.anchored.clear();
        for (case, chain) in chains.iter().enumerate() {
            let mut seen = FxHashSet::default();
            for object in chain.stores.iter().map(|store| store.object).filter(|&object| seen.insert(object)) {
                if self.anchored.contains_key(&(case, object))
                    || chain.has_junk() && self.paths.has_ended(case, object) && self.paths.can_drop(case, junk, object)
                {
                    continue;
                }
                let can_name = self.paths.is_steady(object) && self.paths.context.is_small(object);
                let own = can_name.then(|| Anchor { name: object, numbers: vec![object; chains.len()] });
                let Some(anchor) = self.pointer_to(case, object).or(own) else { continue };
                for key in anchor.numbers.iter().copied().enumerate() {
                    self.anchored.entry(key).or_insert(anchors.len());
                }
                anchors.push(anchor);
            }
        }
        anchors
    }

    /// The anchor's index and the offset of each cell that is worth following.
    fn cell_keys(&mut self, chains: &[Chain], anchors: &[Anchor]) -> Vec<(usize, TermId)> {
        let (mut keys, mut seen) = (Vec::new(), FxHashSet::default());
        let mut room = vec![(FIXED_CELLS, MOVING_CELLS); anchors.len()];
        for (case, chain) in chains.iter().enumerate() {
            let first = keys.len();
            for store in chain.stores.iter().rev() {
                let index = self.anchored.get(&(case, store.object)).copied();
                let Some((index, offset)) = index.zip(store.offset).filter(|&key| seen.insert(key)) else { continue };
                let is_on = |(chain, &object): (&Chain, &TermId)| {
                    chain.stores.iter().any(|other| (other.object, other.offset) == (object, Some(offset)))
                };
                let room = if self.paths.context.terms().as_constant(offset).is_some() {
                    &mut room[index].0
                } else if (chains.iter().zip(&anchors[index].numbers).all(is_on)
                    || self.paths.within.is_some() && case == 0)
                    && self.paths.is_steady(offset)
                    && self.paths.context.is_small(offset)
                {
                    &mut room[index].1
                } else {
                    continue;
                };
                if *room > 0 {
                    *room -= 1;
                    keys.push((index, offset));
                }
            }
            keys[first..].reverse();
        }
        keys
    }

    fn fates(&mut self, case: usize, chain: &Chain, keys: &[(usize, TermId)], junk: Option<Junk>) -> Vec<Fate> {
        let keys = FxHashSet::from_iter(keys);
        let fate = |store: &Store| match self.anchored.get(&(case, store.object)).copied() {
            Some(index) if store.offset.is_some_and(|offset| keys.contains(&(index, offset))) => Fate::Cell,
            Some(index) => Fate::Contents(index),
            None if self.paths.can_drop(case, junk, store.object) => Fate::Dropped,
            None => Fate::Wild,
        };
        chain.stores.iter().map(fate).collect()
    }

    /// Whether it is an item of an array that some path may have overwritten. It only stands out for being the first.
    fn is_blurred_item(&mut self, chains: &[Chain], anchor: &Anchor, offset: TermId) -> bool {
        let is_moving = |store: &Store, terms: &Terms| store.offset.is_none_or(|own| terms.as_constant(own).is_none());
        let terms = &self.paths.context.executor.terms;
        let has_moving =
            |(chain, &object): (&Chain, &TermId)| chain.stores_to(object).any(|store| is_moving(store, terms));
        if terms.as_constant(offset).is_none() || !chains.iter().zip(&anchor.numbers).any(has_moving) {
            return false;
        }
        let size = self
            .paths
            .metadata(0, END, anchor.numbers[0])
            .and_then(|size| self.paths.context.terms().as_constant(size));
        let is_blurred = |(case, chain): (usize, &Chain)| {
            let point = [anchor.numbers[case], offset];
            for store in chain.stores_to(point[0]) {
                let hits = self.paths.context.terms().instantiate(store.condition, &point);
                if let truth @ (Some(true) | None) =
                    self.paths.arrivals[case].known.truth(self.paths.context.terms(), hits)
                {
                    return truth.is_none() || !self.paths.is_steady(store.value) && store.offset.is_none();
                }
            }
            false
        };
        size.is_none() && chains.iter().enumerate().any(is_blurred)
    }

    /// An offset at which the object is known to hold 0 on the first path.
    fn terminator(&mut self, map: Symbol, chain: &Chain, anchor: &Anchor) -> Option<TermId> {
        let zeros = self.paths.arrivals[0].known.terminators(self.paths.context.terms());
        zeros.into_iter().find_map(|zero| {
            let (object, offset) = (anchor.numbers[0], *self.paths.context.terms().node(zero).children().get(1)?);
            let part = chain.look_up(self.paths.context.terms(), object, offset);
            (self.paths.is_steady(offset) && self.paths.read(0, map, part, object, offset) == zero).then_some(offset)
        })
    }

    /// The offsets in a small object at which no path has lost track: its members, beside an array that has changed.
    fn plain_fields(&mut self, map: Symbol, chains: &[Chain], anchor: &Anchor) -> Vec<TermId> {
        let (size, mut fields) = (self.paths.metadata(0, END, anchor.numbers[0]), Vec::new());
        for offset in small_object_cells(self.paths.context.terms(), map, size) {
            let values = self.cell_values(map, chains, anchor, offset);
            let terms = self.paths.context.terms();
            let is_plain = |&value: &TermId| match terms.node(value) {
                Node::Apply(_, point) => point.is_empty(),
                node => matches!(node, Node::Sum(..)),
            };
            fields.extend(values.iter().all(is_plain).then_some(offset));
        }
        fields
    }

    fn parameter(&mut self, map: Symbol, place: Place, values: &[TermId]) -> TermId {
        let (symbol, arity) = (
            self.paths.context.names.parameter(self.paths.context.executor, self.scope, place),
            self.paths.context.arity(map),
        );
        self.covers.iter_mut().zip(values).for_each(|(cover, &value)| cover.extend([(symbol, value)]));
        self.paths.context.terms().map(symbol, arity)
    }
}

impl Layers {
    /// The map, given the terms for the names of anchors and for the cells.
    pub fn build(
        &self,
        context: &mut Context,
        map: Symbol,
        number: impl Fn(TermId) -> TermId,
        values: &[TermId],
    ) -> TermId {
        let (arity, terms) = (context.arity(map), context.terms());
        let mut stores = Vec::new();
        for (cell, &value) in self.cells.iter().zip(values) {
            stores.push((cell_condition(terms, arity, number(cell.object), cell.offset), value));
        }
        for &(object, value) in &self.contents {
            stores.push((object_condition(terms, number(object)), value));
        }
        stack(terms, stores.into_iter(), self.below)
    }
}
