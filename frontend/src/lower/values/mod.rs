//! C's arithmetic, on terms.

pub mod bits;
pub mod integers;
mod operand;
pub mod wide;

pub use integers::{Int, UNBOUNDED};
pub use operand::{BitField, Operand, Place, Pointer};
