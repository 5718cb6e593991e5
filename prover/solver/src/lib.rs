//! The solver of the Goatherd prover. Internal: none of it is a stable interface.

pub mod budget;
pub mod solver;
pub mod turns;
