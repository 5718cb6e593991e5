//! The transition system that a harness is lowered to.

use crate::term::{Symbol, TermId, Terms};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct BlockId(pub u32);

impl BlockId {
    pub const ENTRY: Self = Self(0);
}

/// A run starts at [`BlockId::ENTRY`] with any values that satisfy `init`. The claim is that none reaches a block
/// whose exit is [`Exit::Fail`].
#[derive(Clone, Debug)]
pub struct Program {
    pub terms: Terms,
    /// For each variable, by symbol number: 0 for an integer, or the number of arguments of a map.
    pub arities: Vec<u8>,
    pub init: Vec<TermId>,
    pub blocks: Vec<Block>,
}

impl Program {
    pub fn block(&self, id: BlockId) -> Option<&Block> {
        self.blocks.get(id.0 as usize)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    /// Running this block adds one to the size of the trace.
    pub counts_lap: bool,
    /// Run in order. A block that ends the run has none.
    pub statements: Vec<Statement>,
    pub exit: Exit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Statement {
    Assign(Symbol, TermId),
    /// Gives an integer variable any value.
    Havoc(Symbol),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Goto(BlockId),
    Branch { condition: TermId, then: BlockId, otherwise: BlockId },
    Fail,
    Stop,
}

/// The one choice about lowering that a certificate makes. The safety of either program implies the same claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Dialect {
    /// Best for invariants: a run ends at a signed overflow, objects start at offset 0, and each allocation site
    /// numbers its objects consecutively.
    Plain,
    /// Best for scapegoats, which must line up with the primary: signed integers are unbounded, arrays start at any
    /// offset, and a site in a loop may skip object numbers.
    Elastic,
}
