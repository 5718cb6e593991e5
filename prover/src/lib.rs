//! The Goatherd prover. Nothing here is trusted: the kernel checks every proof before it counts.

pub mod budget;
pub mod cli;
mod inspect;
pub mod interpreter;
pub mod proof;
mod report;
pub mod search;
pub mod solver;
pub mod symbolic;
pub mod witness;
