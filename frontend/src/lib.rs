//! Lowers a C harness to the transition system that Goatherd proves safe.
//!
//! This crate is trusted. [`Preprocessor::read`] gives a [`Source`], and [`lower`] turns that into a program.
//! `docs/harnesses.md` says what a harness means, and `docs/lowering.md` why the program captures it. The Rust
//! items serve the other Goatherd crates and are not a stable interface.

mod limits;
mod lower;
mod map;
mod source;
#[cfg(test)]
mod tests;

pub use goatherd_format::Options;
pub use map::*;
pub use source::{Macro, Preprocessor, Source};

use goatherd_format::{Dialect, Program};
use std::fmt;

/// Why a source has no program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal {
    /// `None` if no line is to blame. The message then names the file, if there is one.
    pub position: Option<Position>,
    pub message: String,
}

impl Refusal {
    fn new(message: impl Into<String>) -> Self {
        Refusal { position: None, message: message.into() }
    }

    fn at(position: &Position, message: impl Into<String>) -> Self {
        Refusal { position: Some(position.clone()), message: message.into() }
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.position {
            Some(position) => write!(out, "{position}: {}", self.message),
            None => out.write_str(&self.message),
        }
    }
}

impl std::error::Error for Refusal {}

#[derive(Clone, Debug)]
pub struct Lowered {
    pub program: Program,
    pub map: SourceMap,
}

/// Gives the program that is safe only if the harness is.
pub fn lower(source: &Source, options: &Options, dialect: Dialect) -> Result<Lowered, Refusal> {
    on_large_stack(|| lower::lower(&source.unit, options, dialect))
}

/// Parsing and lowering recurse as deeply as the limits allow, so they do not use the caller's stack.
fn on_large_stack<T: Send>(work: impl FnOnce() -> Result<T, Refusal> + Send) -> Result<T, Refusal> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(limits::STACK_BYTES).spawn_scoped(scope, work);
        let thread = thread.map_err(|error| Refusal::new(format!("cannot start a thread: {error}")))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
