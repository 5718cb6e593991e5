//! The Goatherd prover. Nothing here is trusted: the kernel checks every proof before it counts.

pub mod budget;
pub mod interpreter;
pub mod proof;
pub mod search;
pub mod solver;
pub mod symbolic;
pub mod witness;
