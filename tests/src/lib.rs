//! What the end-to-end tests and the benchmark share: the built programs, the corpus and scratch folders.

mod cases;
mod programs;
mod seeds;
mod tamper;
mod tools;

pub use cases::{Case, Expectation, cases_under, corpus, repository, runnable};
pub use programs::{Run, Scratch, program};
pub use seeds::seeds;
pub use tamper::{Place, tamper};
pub use tools::{has_tool, report_missing};
