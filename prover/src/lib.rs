//! The Goatherd prover. Nothing here is trusted: the kernel checks every proof before it counts.
//!
//! The interface of this package is the `goatherd` command. The Rust items serve that command and the project's tests,
//! and may change in any release.

#[doc(hidden)]
pub mod cli;
mod inspect;
#[doc(hidden)]
pub mod interpreter;
mod report;
#[doc(hidden)]
pub mod witness;

#[doc(hidden)]
pub use goatherd_search::{budget, proof, search, solver, symbolic};
