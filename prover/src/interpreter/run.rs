//! What a run asks of its environment, and what it leaves behind.

use super::observer::Observation;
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
    /// What a library function or a function of the input gets from the outside world.
    Environment(Integer),
    /// Stands in for a value that a real run computes.
    Approximation(Integer),
    /// The lowest bit says whether an object lies below those before it, and the rest how far it is from a round address.
    Address,
    /// 1 if the compiler puts its own code in place of a library function that a file defines.
    Expansion,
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
            (Some(Havoc::Environment), VariableRole::Internal) => Demand::Expansion,
            (Some(Havoc::Environment), _) => Demand::Environment(integer),
            (Some(Havoc::Approximation | Havoc::Float(..)), _) => Demand::Approximation(integer),
            _ => Demand::Garbage(integer),
        }
    }

    /// The least and the greatest answer.
    pub fn range(self) -> (i128, i128) {
        match self {
            Demand::Order => (0, 2),
            Demand::Placement => (0, 1000),
            _ => self.integer().range(),
        }
    }

    /// The type in which an answer is varied.
    pub fn integer(self) -> Integer {
        match self {
            Demand::Nondet(own) | Demand::Garbage(own) | Demand::Environment(own) | Demand::Approximation(own) => own,
            Demand::Address => Integer { bits: 7, signed: false },
            _ => Integer { bits: 1, signed: false },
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
    /// For a byte that a library function has stored: the number of that store in the run, from 1, and the byte's index.
    pub stored: Option<(i128, i128)>,
    pub demand: Demand,
    pub value: i128,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Fail(BlockId),
    Stop(BlockId),
    /// It failed, but only after a turn that an approximation decided, so no real run need do the same.
    Doubtful,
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
    /// The object is automatic, or one of the library's, unless it is static.
    ReadOnly {
        is_static: bool,
    },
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
    /// Each object whose address the run took, with that address.
    pub addresses: Vec<(i128, i128)>,
    /// It computed a NaN, whose bits are up to the machine.
    pub made_nan: bool,
    /// Set by [`super::Interpreter::observe`].
    pub observation: Option<Observation>,
    /// The fuel used: about one unit for each term evaluated.
    pub work: u64,
    pub(crate) shadow: Option<Shadow>,
}
