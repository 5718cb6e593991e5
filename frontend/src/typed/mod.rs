//! The typed tree: C with its names resolved, its layouts and constants fixed, and the target of each conversion stated.

mod definitions;
mod expressions;
mod records;
mod statements;
mod types;

pub use definitions::{
    Body, Definition, Definitions, Function, FunctionId, Global, GlobalId, Linkage, Local, NodeId, Origin, Parameter,
};
pub use expressions::{
    BitRange, Call, Callee, Expr, ExprKind, Initialiser, Item, ItemPlace, ItemValue, Operation, Operator, Step, Unary,
};
pub use records::{Field, Record, RecordBody, RecordId, Records};
pub use statements::{Declared, Label, Loop, Stmt, StmtKind};
pub use types::{Kind, Length, Signature, Twin, Type};
