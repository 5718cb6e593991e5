//! What the parts of a program stand for in the source. None of it is hashed, and the kernel never sees it.

use crate::floats::{Float, FloatOperation};
use crate::refusal::{Position, Refusal};
use crate::target::Integer;
use goatherd_format::{Symbol, TermId};
use std::collections::BTreeSet;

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
    pub caveats: BTreeSet<Caveat>,
    /// What is not modelled and is not plainly dead code, in the order of the source. One may lie behind another.
    pub obstacles: Vec<Obstacle>,
}

/// A rule that matters to what this program's safety means, and that the claim therefore names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Caveat {
    Abort,
    MemberBounds,
    Realloc,
    Floats,
    Callbacks,
    FirstCall,
    /// Something that format 1 did not check.
    Format1(&'static str),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Obstacle {
    pub refusal: Refusal,
    /// Where a run meets it. For a function that is not modelled, this is the call.
    pub position: Position,
    /// Index in [`SourceMap::calls`].
    pub call: usize,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub function: String,
    /// Of the call; for the entry, of its definition.
    pub position: Position,
    /// Index in [`SourceMap::calls`].
    pub caller: Option<usize>,
    /// A model makes the call, so no user wrote it.
    pub is_inside_model: bool,
    /// The words of the arguments, in the caller's terms: one for an integer, and two for a pointer.
    pub arguments: Vec<TermId>,
    /// The words of the result: the variables that each `return` assigns.
    pub result: Vec<TermId>,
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
    /// A call of `abort`, with `--strict`.
    Abort,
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
    /// A variadic argument is missing, or is not of the type that is asked for.
    Argument,
    /// A `_Bool` is read whose byte is neither 0 nor 1.
    Boolean,
    /// The length of a VLA is negative, or with `--strict` 0.
    Length,
    /// A VLA or an `alloca` is larger than any object can be; or with `--strict`, a `malloc` that may not fail.
    Size,
    /// With `--strict`: an index lies outside a member array.
    MemberIndex,
    /// With `--strict`: a member's address is taken through NULL.
    NullMember,
    /// A library function is called in a way that its manual does not allow.
    Precondition,
    /// The run does what the model cannot follow. It blocks a proof, but **is no counterexample**.
    Unsupported(Refusal),
}

/// Why a run ends at a `Stop` block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The entry returned, or called `exit(0)`.
    Returned,
    /// A false assumption, `__VERIFIER_ignore`, `abort` or any other `exit`; or the end of an operand that was tried alone.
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
    /// What a havoc of this variable stands for, or the values of a map that is never assigned.
    pub havoc: Option<Havoc>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VariableRole {
    Integer(Integer),
    /// The first half of a pointer. The next symbol is its offset.
    Object,
    Offset,
    /// One of the maps in [`crate::memory`].
    Memory,
    /// The map from the depth of recursion to the saved values of that variable.
    Saved(Symbol),
    /// The map from an object to its address, which is never assigned.
    Addresses,
    /// The map from an object to what its address is a multiple of.
    Alignments,
    /// The map from an address to the object that lies there.
    Occupants,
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
    /// What the outside world answers: a library function's input or error, or a function of the entry's input.
    Environment,
    /// Stands in for a value that a real run computes. **A failure that depends on it is no counterexample.**
    Approximation,
    /// The result of this operation on these terms, which a proof knows nothing of.
    Float(FloatOperation, Vec<TermId>),
    /// A choice that an optimising compiler may make. A value that is not positive is that of one that does not optimise.
    Optimisation,
    /// The first argument of a map of arbitrary bytes. A value that was not used before gives new bytes.
    Key,
}

/// A C type. Layouts refer to each other by their number in [`SourceMap::layouts`].
#[derive(Clone, Debug)]
pub struct Layout {
    /// A type name that is valid at the end of the file, unless the type is local or has no name.
    pub spelling: String,
    pub size: i128,
    pub form: Form,
    /// Set if the integer is the bits of a floating-point value.
    pub float: Option<Float>,
    /// It is a pointer to a function.
    pub is_callback: bool,
    /// The members of its form are not C's, but cells that hold them: it is a union or a 16-byte scalar, or has
    /// bit-fields or misaligned members.
    pub is_irregular: bool,
    /// The bit-fields that have a name.
    pub bit_fields: Vec<BitField>,
}

#[derive(Clone, Debug)]
pub struct BitField {
    pub name: String,
    /// Counted from the lowest bit of the record's first byte.
    pub bits: std::ops::Range<i128>,
    pub is_signed: bool,
}

#[derive(Clone, Debug)]
pub enum Form {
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
