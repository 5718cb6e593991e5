//! What a run asks of its environment, and what it leaves behind.

use super::shadow::Shadow;
use goatherd_format::{BlockId, Symbol};
use goatherd_frontend::{Havoc, Integer, Variable, VariableRole};

/// A kind of number that the input does not fix. 0 is the plainest answer to each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Demand {
    /// The result of `__VERIFIER_nondet_T`.
    Nondet(Integer),
    /// An uninitialised or volatile integer.
    Garbage(Integer),
    /// An uninitialised pointer: 0 for NULL, 1 for a pointer to nothing.
    WildPointer,
    /// 1 if an allocation returns NULL.
    AllocationFails,
    /// 0 or 1 for an order of evaluation; 2 to evaluate one operand alone, which ends the run.
    Order,
    /// An object number or a start offset, which no C program can observe.
    Placement,
}

impl Demand {
    pub(super) fn of(variable: &Variable) -> Self {
        let integer = match variable.role {
            VariableRole::Integer(integer) => integer,
            _ => Integer { bits: 7, signed: false },
        };
        match (&variable.havoc, variable.role) {
            (Some(Havoc::Nondet(_)), _) => Demand::Nondet(integer),
            (Some(Havoc::AllocationFails), _) => Demand::AllocationFails,
            (Some(Havoc::Order), _) => Demand::Order,
            (Some(Havoc::Gap | Havoc::Start), _) | (_, VariableRole::Offset) => Demand::Placement,
            (_, VariableRole::Object) => Demand::WildPointer,
            _ => Demand::Garbage(integer),
        }
    }

    /// The least and the greatest answer.
    pub fn range(self) -> (i128, i128) {
        match self {
            Demand::Nondet(integer) | Demand::Garbage(integer) => integer.range(),
            Demand::WildPointer | Demand::AllocationFails => (0, 1),
            Demand::Order => (0, 2),
            Demand::Placement => (0, 1000),
        }
    }
}

/// Answers a run's demands. An answer out of range is replaced by the nearest one in range.
pub trait Oracle {
    /// `source` is the variable, or the map whose cell is read.
    fn draw(&mut self, source: Symbol, demand: Demand) -> i128;
}

impl<F: FnMut(Symbol, Demand) -> i128> Oracle for F {
    fn draw(&mut self, source: Symbol, demand: Demand) -> i128 {
        self(source, demand)
    }
}

/// `width` bytes at `offset` from the start of an object of `size` bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cell {
    pub object: i128,
    pub size: i128,
    pub offset: i128,
    pub width: i128,
}

#[derive(Clone, Copy, Debug)]
pub struct Draw {
    pub source: Symbol,
    pub block: BlockId,
    /// Set for uninitialised memory.
    pub cell: Option<Cell>,
    pub demand: Demand,
    pub value: i128,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Fail(BlockId),
    Stop(BlockId),
    OutOfFuel,
    /// A number, the memory or the nesting of lambdas outgrew the interpreter.
    Abandoned,
}

/// Why a read or a write failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BadAccess {
    Null,
    /// Through an opaque token or an uninitialised pointer.
    Invalid,
    /// Of a freed block or a local that has ended.
    Dead,
    ReadOnly,
    /// Outside an object of this many bytes.
    OutOfBounds {
        size: i128,
    },
}

#[derive(Debug)]
pub struct Run {
    pub end: End,
    /// Set if the run ends in a failed access.
    pub access: Option<BadAccess>,
    /// How often each block was entered.
    pub visits: Vec<u32>,
    /// The blocks, in the order of their first visits.
    pub route: Vec<BlockId>,
    pub draws: Vec<Draw>,
    /// The heap objects that the run made, in order.
    pub allocations: Vec<i128>,
    /// The fuel used: about one unit for each term evaluated.
    pub work: u64,
    pub(crate) shadow: Option<Shadow>,
}
