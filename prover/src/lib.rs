//! The Goatherd prover. Nothing here is trusted: the kernel checks every proof before it counts.

pub mod cli;
mod inspect;
pub mod interpreter;
mod report;
pub mod witness;

pub use goatherd_search::{budget, proof, search, solver, symbolic};
