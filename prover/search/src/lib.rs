//! The proof search of the Goatherd prover. Internal: none of it is a stable interface.

mod domains;
mod engine;
pub mod proof;
pub mod search;
pub mod symbolic;

pub use goatherd_solver::{budget, solver};
