//! What the parts of a program stand for in the source. None of it is hashed, and no verdict depends on it.

use goatherd_format::{Symbol, TermId};
use std::fmt;
use std::sync::Arc;

/// The side table of one lowered program.
#[derive(Clone, Debug)]
pub struct SourceMap {
    /// By block number.
    pub blocks: Vec<BlockInfo>,
    /// By symbol number.
    pub variables: Vec<Variable>,
    /// The inlined calls. The first is the entry.
    pub calls: Vec<Call>,
    /// By layout number: the types of all objects and parameters, and of their parts.
    pub layouts: Vec<Layout>,
    pub parameters: Vec<Parameter>,
    /// The `X`/`n_X` arrays whose fields lie directly in a parameter.
    pub arrays: Vec<InputArray>,
    /// The library functions whose models were used, sorted.
    pub models: Vec<String>,
}

/// A line of a source file. Code from a macro is on the line that uses it, and a library model on the line of its call.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    pub file: Arc<str>,
    pub line: u32,
}

impl fmt::Display for Position {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}", self.file, self.line)
    }
}

#[derive(Clone, Debug)]
pub struct Call {
    pub function: String,
    /// Of the call; for the entry, of its definition.
    pub position: Position,
    /// Index in [`SourceMap::calls`].
    pub caller: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct BlockInfo {
    pub position: Position,
    /// Index in [`SourceMap::calls`].
    pub call: usize,
    pub role: BlockRole,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BlockRole {
    Ordinary,
    /// A run that enters this block has reached an assertion of the user's.
    Assertion,
    Fail(Failure),
    Stop(Ending),
}

/// The check that leads to a `Fail` block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    /// An assertion, or a call of a failing built-in.
    Assertion,
    /// A read or write of memory that does not allow it. The value of `object` at the failure tells why: it is 0 for
    /// NULL, at most `-SPAN` for a token, of kind `DEAD` if freed or ended, `READ_ONLY` if constant; or else the
    /// access is out of bounds.
    Access {
        write: bool,
        object: TermId,
    },
    /// `free` or `realloc` of what is not the start of a live heap block.
    Free,
    DivisionByZero,
    /// The least integer divided by -1.
    DivisionOverflow,
    Shift,
    /// Ordering or subtracting pointers into different objects.
    UnrelatedPointers,
    SignedOverflow,
    PointerOverflow,
    /// The two sides of `memcpy` overlap.
    Overlap,
    /// A call through a pointer that is not to a function of that type.
    Call,
    /// The run does what the model cannot follow. It blocks a proof, but **is no counterexample**.
    Unsupported(&'static str),
}

/// Why a run ends at a `Stop` block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The entry returned.
    Returned,
    /// A false assumption, `__VERIFIER_ignore`, `abort` or `exit`; or the end of an operand that was tried alone.
    Ignored,
    /// A signed overflow, or an allocation too large to be met.
    Overflow,
    /// No real run ends here: a havoc or a cell of memory was given a value outside its range.
    Impossible,
}

#[derive(Clone, Debug)]
pub struct Variable {
    /// As in C (`node`, `pair.first`), or the name of a map. Empty for a temporary. Not unique.
    pub name: String,
    /// Index in [`SourceMap::calls`]; `None` for what lasts the whole run.
    pub call: Option<usize>,
    pub role: VariableRole,
    /// What a havoc of this variable stands for. `None` if there is none.
    pub havoc: Option<Havoc>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VariableRole {
    Integer(Integer),
    /// The first half of a pointer. The next symbol is its offset.
    Object,
    Offset,
    /// One of the maps in [`memory`].
    Memory,
    /// The map from the depth of recursion to the saved values of that variable.
    Saved(Symbol),
    /// A counter, a choice, a return address or a copy.
    Internal,
}

/// After a havoc, the program sends values that are out of range to [`Ending::Impossible`]. 0 is always in range.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Havoc {
    /// A call of `__VERIFIER_nondet_T`, with this `T`.
    Nondet(String),
    /// An uninitialised variable, a missing return value, padding, or a result that the C library leaves open.
    Uninitialised,
    Volatile,
    /// An allocation returns NULL if the value is positive.
    AllocationFails,
    /// How many object numbers a site skips; not negative.
    Gap,
    /// The offset at which a new block starts.
    Start,
    /// 0 and 1 choose among orders of evaluation. A greater value may evaluate one operand alone, and end the run.
    Order,
}

/// An integer type. `_Bool` has 1 bit and takes a byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Integer {
    pub bits: u32,
    pub signed: bool,
}

impl Integer {
    pub fn bytes(self) -> i128 {
        i128::from(self.bits.div_ceil(8))
    }

    /// The least and the greatest value.
    pub fn range(self) -> (i128, i128) {
        let least = if self.signed { -(1 << (self.bits - 1)) } else { 0 };
        (least, least + (1 << self.bits) - 1)
    }

    /// The map that holds cells of this type.
    pub fn map(self) -> Symbol {
        memory::INTEGERS[self.bytes().ilog2() as usize]
    }
}

/// A C type. Layouts refer to each other by their number in [`SourceMap::layouts`].
#[derive(Clone, Debug)]
pub struct Layout {
    /// A type name that is valid at the end of the file, unless the type is local or has no name.
    pub spelling: String,
    pub size: i128,
    pub form: Form,
}

#[derive(Clone, Debug)]
pub enum Form {
    /// Also stands for the bits of a floating-point member, which can only be copied.
    Integer(Integer),
    /// The layout that it points to in an input. `None` for a token, and if no input has this type.
    Pointer(Option<usize>),
    /// A flexible array member has length 0.
    Array {
        element: usize,
        length: i128,
    },
    Struct(Vec<Member>),
}

#[derive(Clone, Debug)]
pub struct Member {
    /// Empty for an anonymous struct.
    pub name: String,
    pub offset: i128,
    pub layout: usize,
    /// For a pointer `X`, the index of the member `n_X`.
    pub counted_by: Option<usize>,
}

/// A parameter of the entry. Its value is the initial value of its storage.
#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: String,
    pub layout: usize,
    pub storage: Storage,
}

#[derive(Clone, Debug)]
pub enum Storage {
    /// One for each integer and two for each pointer, in order of offset.
    Variables(Vec<Symbol>),
    /// The cells of this object, from offset 0.
    Object(i128),
}

/// An input array with a fixed object number. The entry block points `X` at it and writes its metadata. In the elastic
/// dialect it starts at the initial offset of `X`.
#[derive(Clone, Debug)]
pub struct InputArray {
    /// Index in [`SourceMap::parameters`].
    pub parameter: usize,
    /// Of the field `X` in the parameter.
    pub offset: i128,
    pub object: i128,
}

/// The maps and numbers that are the same in every program. `docs/lowering.md` explains them.
///
/// To build the initial state of a valid input, let everything be 0, and give each block other than an [`InputArray`]
/// a number in `-SPAN < c < 0` that is above its parent's. Set its cells, `LAYOUT` (of an item) and `END` (its size in
/// bytes), and the ghost maps:
///
/// | the pointer to `c` is in | `PARENT` | `SLOT` | `OWNER` | `DEPTH` |
/// | --- | --- | --- | --- | --- |
/// | variables, the first being symbol `s` | 0 | `s` | `s` | 0 |
/// | the cell `(o, f)`, `o > 0` | `o` | `f` | `-o` | 0 |
/// | the cell `(o, f)`, `o < 0` | `o` | `f` | `OWNER(o)` | `DEPTH(o) + 1` |
///
/// The numbers that are left over have a `LAYOUT` of -1.
pub mod memory {
    use goatherd_format::Symbol;

    /// (object, offset) to the cell of 1, 2, 4 or 8 bytes there, in the signedness that the layout gives it.
    pub const INTEGERS: [Symbol; 4] = [Symbol(0), Symbol(1), Symbol(2), Symbol(3)];
    /// (object, offset) to the two halves of the pointer there.
    pub const POINTER_OBJECT: Symbol = Symbol(4);
    pub const POINTER_OFFSET: Symbol = Symbol(5);
    /// Object to [`DEAD`], [`READ_ONLY`], [`WRITABLE`] or [`HEAP`].
    pub const KIND: Symbol = Symbol(6);
    /// Object to the layout number of its elements. Only the entry block assigns it.
    pub const LAYOUT: Symbol = Symbol(7);
    /// Object to the offset of its first byte, and the offset past its last.
    pub const START: Symbol = Symbol(8);
    pub const END: Symbol = Symbol(9);
    /// Ghost maps on input blocks, which only `Init` mentions. `DEPTH` is for the plain dialect.
    pub const PARENT: Symbol = Symbol(10);
    pub const SLOT: Symbol = Symbol(11);
    pub const OWNER: Symbol = Symbol(12);
    pub const DEPTH: Symbol = Symbol(13);

    pub const DEAD: i128 = 0;
    pub const READ_ONLY: i128 = 1;
    pub const WRITABLE: i128 = 2;
    pub const HEAP: i128 = 3;

    /// Tokens are the objects up to `-SPAN`, input blocks lie between that and NULL's 0, and objects with fixed numbers
    /// between 0 and `SPAN`. Allocation site `s`, from 1 on, has the `SPAN` numbers from `s * SPAN`.
    pub const SPAN: i128 = 1 << 62;
}
