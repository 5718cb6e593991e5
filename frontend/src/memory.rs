//! The maps and numbers that are the same in every program. `docs/lowering.md` explains them.
//!
//! To build the initial state of a valid input, let everything be 0, and give each block other than an [`InputArray`]
//! a number in `-SPAN < c < 0` that is above its parent's. Set its cells, `LAYOUT` (of an item) and `END` (its size in
//! bytes), and the ghost maps:
//!
//! | the pointer to `c` is in | `PARENT` | `SLOT` | `OWNER` | `DEPTH` |
//! | --- | --- | --- | --- | --- |
//! | variables, the first being symbol `s` | 0 | `s` | `s` | 0 |
//! | the cell `(o, f)`, `o > 0` | `o` | `f` | `-o` | 0 |
//! | the cell `(o, f)`, `o < 0` | `o` | `f` | `OWNER(o)` | `DEPTH(o) + 1` |
//!
//! The numbers that are left over have a `LAYOUT` of -1.

use crate::target::Integer;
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
/// The tokens up to this one stand for the functions that an input points to.
pub const FIRST_CALLBACK: i128 = -2 * SPAN;

/// The map that holds cells of this type.
pub fn map_of(integer: Integer) -> Symbol {
    INTEGERS[integer.bytes().ilog2() as usize]
}
