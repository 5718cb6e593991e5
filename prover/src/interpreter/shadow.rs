//! The symbolic side of a concrete run: what its branches say about the numbers that it was given.

use super::Value;
use goatherd_format::{BlockId, Symbol, TermId, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// A run goes on concretely past these limits.
const MAX_CONDITIONS: usize = 400;
const MAX_TERMS: usize = 30_000;

/// Where an unknown comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Origin {
    Cell {
        object: usize,
        cell: usize,
    },
    /// The number of items of an input array.
    Length {
        object: usize,
    },
    /// An index in the run's draws.
    Draw(usize),
}

#[derive(Clone, Copy, Debug)]
pub struct Unknown {
    pub origin: Origin,
    pub term: TermId,
    pub range: (i128, i128),
}

/// A formula that held in the run.
#[derive(Clone, Copy, Debug)]
pub struct Condition {
    pub formula: TermId,
    /// Where the run would have gone otherwise. `None` if the formula only fixes an address.
    pub alternative: Option<BlockId>,
}

#[derive(Debug, Default)]
pub struct Shadow {
    pub terms: Terms,
    /// By symbol number.
    pub unknowns: Vec<Unknown>,
    pub conditions: Vec<Condition>,
    recorded: FxHashSet<TermId>,
    origins: FxHashMap<Origin, TermId>,
}

impl Shadow {
    pub(super) fn is_full(&self) -> bool {
        self.conditions.len() >= MAX_CONDITIONS || self.terms.count() >= MAX_TERMS || self.terms.fault().is_some()
    }

    pub(super) fn unknown(&mut self, origin: Origin, range: (i128, i128)) -> TermId {
        *self.origins.entry(origin).or_insert_with(|| {
            let term = self.terms.symbol(Symbol(self.unknowns.len() as u32));
            self.unknowns.push(Unknown { origin, term, range });
            term
        })
    }

    pub(super) fn integer(&mut self, value: Value) -> TermId {
        value.term.unwrap_or_else(|| self.terms.constant(value.number))
    }

    pub(super) fn record(&mut self, formula: TermId, holds: bool, alternative: Option<BlockId>) {
        let formula = if holds { formula } else { self.terms.not(formula) };
        if !self.is_full() && formula != TermId::TRUE && self.recorded.insert(formula) {
            self.conditions.push(Condition { formula, alternative });
        }
    }
}
