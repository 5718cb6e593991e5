//! Symbols named by what they stand for. Exploring a lap again gives the same terms, so the solver's lemmas carry over.

use goatherd_format::{BlockId, Symbol, TermId};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// One visit of a path to a block that has havocs or heads a loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Visit {
    pub block: BlockId,
    ordinal: u32,
}

/// The visits that a path has made.
#[derive(Clone, Debug, Default)]
pub struct Visits(BTreeMap<BlockId, u32>);

impl Visits {
    pub fn next(&mut self, block: BlockId) -> Visit {
        let count = self.0.entry(block).or_default();
        *count += 1;
        Visit { block, ordinal: *count - 1 }
    }

    pub fn contains(&self, visit: Visit) -> bool {
        self.0.get(&visit.block).is_some_and(|&count| visit.ordinal < count)
    }

    pub fn join(&mut self, other: &Visits) {
        for (&block, &count) in &other.0 {
            let own = self.0.entry(block).or_default();
            *own = count.max(*own);
        }
    }
}

/// An integer variable, or one cell of a map.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    pub variable: Symbol,
    pub point: Vec<TermId>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Meaning {
    /// The value drawn by a statement of the block.
    Havoc(usize),
    /// The number of finished laps.
    Laps,
    /// Lap ↦ the place's value at the start of that lap.
    History(Place),
    /// Lap ↦ the value that the lap leaves at a moving address.
    Stored(Place),
    /// Arguments and lap ↦ what another symbol was in that lap.
    PerLap(Symbol),
    /// The last lap that assigned the place, or -1.
    LastChange(Place),
    /// Cell ↦ the last lap that wrote that cell of the map, or -1.
    LastWriter(Symbol),
    /// Cell ↦ what was last written there.
    Contents(Symbol),
}

impl Meaning {
    /// Whether a lap can change what the symbol says about earlier laps.
    pub fn is_mutable(&self) -> bool {
        matches!(self, Meaning::LastChange(_) | Meaning::LastWriter(_) | Meaning::Contents(_))
    }
}

#[derive(Debug)]
pub struct Names {
    first: u32,
    names: Vec<(Visit, Meaning)>,
    symbols: FxHashMap<(Visit, Meaning), Symbol>,
}

impl Names {
    pub fn after(variables: usize) -> Self {
        Names { first: variables as u32, names: Vec::new(), symbols: FxHashMap::default() }
    }

    pub fn symbol(&mut self, visit: Visit, meaning: Meaning) -> Symbol {
        *self.symbols.entry((visit, meaning)).or_insert_with_key(|name| {
            self.names.push(name.clone());
            Symbol(self.first + self.names.len() as u32 - 1)
        })
    }

    /// `None` for the program's own symbols.
    pub fn name(&self, symbol: Symbol) -> Option<&(Visit, Meaning)> {
        self.names.get(symbol.0.checked_sub(self.first)? as usize)
    }
}
