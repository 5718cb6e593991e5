//! The symbols of a proof, and what they stand for.
//!
//! A round of a loop that repeats an earlier one gets the same symbols, and so builds no new terms.

use super::limits::SIZE_OF_BIT_AND;
use crate::domains::numbers::Row;
use crate::symbolic::Executor;
use goatherd_format::{BlockId, Node, Operator, Symbol, TermId, Terms};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Where a value is held. An object is a term, or the symbol of the place that points to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Variable(Symbol),
    Cell {
        map: Symbol,
        object: TermId,
        offset: TermId,
    },
    Contents {
        map: Symbol,
        object: TermId,
    },
    /// What lies under all the stores of a map.
    Floor(Symbol),
    /// The havoc that is this statement of a block.
    Havoc(usize),
}

/// One visit of a block in the proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Scope {
    pub block: BlockId,
    visit: u32,
}

#[derive(Default)]
pub struct Names {
    visits: FxHashMap<BlockId, u32>,
    trail: Vec<BlockId>,
    parameters: FxHashMap<(Scope, Place), Symbol>,
    births: FxHashMap<Symbol, BlockId>,
    symbols: FxHashMap<Place, TermId>,
    places: FxHashMap<TermId, Place>,
    /// For a parameter, the equation that ties it to its place.
    pub ties: FxHashMap<TermId, Row>,
}

impl Names {
    pub fn visit(&mut self, block: BlockId) -> Scope {
        let visits = self.visits.entry(block).or_default();
        *visits += 1;
        self.trail.push(block);
        Scope { block, visit: *visits }
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for block in self.trail.drain(mark..) {
            self.visits.entry(block).and_modify(|visits| *visits -= 1);
        }
    }

    pub fn parameter(&mut self, executor: &mut Executor, scope: Scope, place: Place) -> Symbol {
        let symbol = *self.parameters.entry((scope, place)).or_insert_with(|| executor.fresh_symbol());
        self.births.insert(symbol, scope.block);
        symbol
    }

    pub fn birth(&self, parameter: Symbol) -> Option<BlockId> {
        self.births.get(&parameter).copied()
    }

    /// The atom that stands for whatever the place holds, in facts that are to be tried on several states.
    pub fn atom(&mut self, executor: &mut Executor, place: Place) -> TermId {
        *self.symbols.entry(place).or_insert_with(|| {
            let symbol = executor.fresh_symbol();
            let atom = executor.terms.symbol(symbol);
            self.places.insert(atom, place);
            atom
        })
    }

    pub fn place(&self, atom: TermId) -> Option<Place> {
        self.places.get(&atom).copied()
    }
}

/// The size of a term as a tree, and its parameters in order.
#[derive(Clone)]
pub struct Measure {
    pub size: u32,
    pub parameters: Rc<[Symbol]>,
}

pub struct Measures {
    first_parameter: Symbol,
    known: Vec<Option<Measure>>,
    nothing: Rc<[Symbol]>,
}

impl Measures {
    pub fn new(first_parameter: Symbol) -> Self {
        Measures { first_parameter, known: Vec::new(), nothing: Rc::new([]) }
    }

    pub fn of(&mut self, terms: &Terms, term: TermId) -> Measure {
        let index = term.0 as usize;
        if let Some(Some(known)) = self.known.get(index) {
            return known.clone();
        }
        let mut measure = Measure { size: 1, parameters: self.nothing.clone() };
        if matches!(terms.node(term), Node::Operation(Operator::BitAnd, ..)) {
            measure.size = SIZE_OF_BIT_AND;
        } else if let Node::Apply(symbol, _) = *terms.node(term)
            && symbol >= self.first_parameter
        {
            measure.parameters = Rc::new([symbol]);
        }
        for child in terms.node(term).children() {
            let child = self.of(terms, child);
            measure.size = measure.size.saturating_add(child.size);
            if measure.parameters.is_empty() {
                measure.parameters = child.parameters;
            } else if child.parameters.iter().any(|symbol| measure.parameters.binary_search(symbol).is_err()) {
                let mut both = [&measure.parameters[..], &child.parameters].concat();
                both.sort_unstable();
                both.dedup();
                measure.parameters = both.into();
            }
        }
        if self.known.len() <= index {
            self.known.resize(terms.count(), None);
        }
        self.known[index] = Some(measure.clone());
        measure
    }
}
