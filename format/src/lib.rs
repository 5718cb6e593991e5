//! The data that Goatherd's front end, prover and checker share: terms, programs and certificates.
//!
//! This crate is trusted. Its Rust items serve the other Goatherd crates and are not a stable interface; the
//! certificate bytes are.

mod arithmetic;
mod axioms;
mod certificate;
mod formula;
mod hash;
mod pointwise;
mod program;
mod proof;
mod substitute;
mod term;

pub use certificate::{Certificate, FileError, Options, Replacement, TermTable, Version};
pub use hash::Hash;
pub use program::{Block, BlockId, Dialect, Exit, Program, Statement};
pub use proof::{Clause, ClauseId, Herd, HerdId, Proof, Refutation, Rule, Trace, TraceId};
pub use substitute::{Environment, Substitution};
pub use term::{Node, Operator, Symbol, TermFault, TermId, Terms};
