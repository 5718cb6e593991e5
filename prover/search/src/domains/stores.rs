//! Takes the value of a map apart into the stores that made it.

use crate::engine::limits::FIXED_CELLS;
use crate::symbolic::Executor;
use goatherd_format::{Node, Symbol, TermId, Terms};
use goatherd_frontend::memory::{END, INTEGERS, KIND, SPAN};
use rustc_hash::FxHashMap;

/// `ite(condition, value, below)`, where the condition names one object.
#[derive(Clone, Copy, Debug)]
pub struct Store {
    pub whole: TermId,
    pub condition: TermId,
    pub value: TermId,
    pub object: TermId,
    /// If it changes just one cell. In a map of one argument, that is at offset 0.
    pub offset: Option<TermId>,
}

/// `ite(region, symbol, floor)`: a parameter that takes in the stores to objects that the proof no longer follows.
#[derive(Clone, Copy, Debug)]
pub struct Junk {
    pub region: TermId,
    pub symbol: Symbol,
    pub applied: TermId,
}

#[derive(Clone, Debug)]
pub struct Chain {
    /// The latest first.
    pub stores: Vec<Store>,
    /// What lies under the stores.
    pub bottom: TermId,
    /// The same without the junk.
    pub floor: TermId,
    /// The stores to each object with a constant number, and those to other objects.
    by_object: FxHashMap<TermId, Vec<usize>>,
    others: Vec<usize>,
}

/// A store's object and offset.
type Address = (TermId, Option<TermId>);

#[derive(Default)]
pub struct Stores {
    /// By condition.
    addresses: FxHashMap<(TermId, u8), Option<Address>>,
    junk: Vec<(Symbol, Junk)>,
}

pub fn object_condition(terms: &mut Terms, object: TermId) -> TermId {
    let argument = terms.argument(0);
    terms.equal(argument, object)
}

pub fn cell_condition(terms: &mut Terms, arity: u8, object: TermId, offset: TermId) -> TermId {
    let (in_object, argument) = (object_condition(terms, object), terms.argument(1));
    let at_offset = if arity == 1 { TermId::TRUE } else { terms.equal(argument, offset) };
    terms.all(&[in_object, at_offset])
}

/// The offsets at which a map of cells may hold something of an object, if that has a small, constant size.
pub fn small_object_cells(terms: &mut Terms, map: Symbol, size: Option<TermId>) -> Vec<TermId> {
    let width = INTEGERS.iter().position(|&own| own == map).map_or(8, |index| 1 << index);
    let count = size.and_then(|size| terms.as_constant(size)).map(|size| size / width);
    let count = count.filter(|&count| count <= FIXED_CELLS as i128 && map < KIND).unwrap_or(0);
    (0..count).map(|index| terms.constant(index * width)).collect()
}

/// The stores, the latest first, on top of a map.
pub fn stack(terms: &mut Terms, stores: impl DoubleEndedIterator<Item = (TermId, TermId)>, bottom: TermId) -> TermId {
    stores.rfold(bottom, |below, (condition, value)| terms.ite(condition, value, below))
}

impl Chain {
    pub fn has_junk(&self) -> bool {
        self.bottom != self.floor
    }

    /// Makes [`Chain::look_up`] possible, once the stores have their final objects.
    pub fn index(&mut self, terms: &Terms) {
        for (index, store) in self.stores.iter().enumerate() {
            match terms.as_constant(store.object) {
                Some(_) => self.by_object.entry(store.object).or_default().push(index),
                None => self.others.push(index),
            }
        }
    }

    pub fn stores_to(&self, object: TermId) -> impl Iterator<Item = &Store> {
        let indices = self.by_object.get(&object).unwrap_or(&self.others);
        indices.iter().map(|&index| &self.stores[index]).filter(move |store| store.object == object)
    }

    /// The value of a cell, if it is plain to see; or else the part of the map that may hold it.
    pub fn look_up(&self, terms: &Terms, object: TermId, offset: TermId) -> TermId {
        let is_apart = |own| own != offset && terms.as_constant(own).and(terms.as_constant(offset)).is_some();
        let may_hit = |index: &usize| !self.stores[*index].offset.is_some_and(is_apart);
        let first = match terms.as_constant(object) {
            Some(_) => {
                let lists = self.by_object.get(&object).into_iter().chain([&self.others]);
                lists.filter_map(|list| list.iter().copied().find(may_hit)).min()
            }
            None => (0..self.stores.len()).find(may_hit),
        };
        first.map(|index| self.stores[index]).map_or(self.bottom, |store| {
            let is_exact = (store.object, store.offset) == (object, Some(offset)) && terms.arity(store.value) == 0;
            if is_exact { store.value } else { store.whole }
        })
    }
}

impl Stores {
    pub fn is_junk(&self, symbol: Symbol) -> bool {
        self.junk.iter().any(|(_, junk)| junk.symbol == symbol)
    }

    fn known_junk(&self, map: Symbol) -> Option<Junk> {
        self.junk.iter().find(|(own, _)| *own == map).map(|&(_, junk)| junk)
    }

    /// Only the objects of allocation sites come and go. Where the floor gives their size, that must stay.
    pub fn junk(&mut self, executor: &mut Executor, map: Symbol, floor: TermId) -> Option<Junk> {
        if self.known_junk(map).is_none() && (map <= KIND || map == END) {
            let (symbol, terms) = (executor.fresh_symbol(), &mut executor.terms);
            let (object, first) = (terms.argument(0), terms.constant(SPAN));
            let is_unset = if map == END { terms.at_most(floor, 0) } else { TermId::TRUE };
            let is_allocated = terms.less_equal(first, object);
            let region = terms.all(&[is_allocated, is_unset]);
            let applied = terms.map(symbol, executor.program.arities[map.0 as usize]);
            self.junk.push((map, Junk { region, symbol, applied }));
        }
        self.known_junk(map)
    }

    pub fn chain(&mut self, terms: &mut Terms, map: Symbol, arity: u8, mut whole: TermId) -> Chain {
        let mut stores = Vec::new();
        while let Node::Ite(condition, value, below) = *terms.node(whole) {
            let address = self.addresses.entry((condition, arity)).or_insert_with(|| address(terms, condition, arity));
            let Some((object, offset)) = *address else { break };
            stores.push(Store { whole, condition, value, object, offset });
            whole = below;
        }
        let floor = match (terms.node(whole), self.known_junk(map)) {
            (&Node::Ite(region, value, floor), Some(junk)) if (region, value) == (junk.region, junk.applied) => floor,
            _ => whole,
        };
        Chain { stores, bottom: whole, floor, by_object: FxHashMap::default(), others: Vec::new() }
    }
}

fn address(terms: &mut Terms, condition: TermId, arity: u8) -> Option<Address> {
    let object = terms.fixed_point(condition, 0)?;
    let offset = if arity == 1 { Some(TermId::ZERO) } else { terms.fixed_point(condition, 1) };
    Some((object, offset.filter(|&offset| cell_condition(terms, arity, object, offset) == condition)))
}
