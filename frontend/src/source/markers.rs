//! The names by which syntax that lang-c lacks reaches the elaborator. No source may use them.

pub const PREFIX: &str = "__goatherd_";

/// An attribute with the alignment that `#pragma pack` caps the members of a record at.
pub const PACKING: &str = "__goatherd_packing";
/// An attribute for `_Alignas`.
pub const ALIGNAS: &str = "__goatherd_alignas";
/// A function for `__alignof__` of an expression.
pub const ALIGNOF: &str = "__goatherd_alignof";
/// The operand of a `typeof` that stands for `__auto_type`.
pub const AUTO_TYPE: &str = "__goatherd_auto_type";
/// The missing operand of `a ?: b`, and the missing item of `(T){}`.
pub const OMITTED: &str = "__goatherd_omitted";
/// An expression for assembly that does something.
pub const ASSEMBLY: &str = "__goatherd_assembly";
/// A type keyword that lang-c knows and gcc does not, for `__int128`.
pub const INT128: &str = "_Decimal128x";
