//! Turns a C harness into the transition system that Goatherd proves safe.
//!
//! This crate is trusted. It works in four stages:
//!
//! | module | gives | knows nothing of |
//! | --- | --- | --- |
//! | `source` | a syntax tree for each file | types |
//! | `elaborate` | the `typed` tree, with names resolved and layouts and constants fixed | terms, inlining |
//! | `link` | the definition that each name stands for | |
//! | `lower` | the program: memory, control, order of evaluation, inputs | C's syntax and scopes |
//!
//! [`Preprocessor::read`] runs the first two and gives a [`Source`], and [`lower`] runs the others.
//! `docs/harnesses.md` says what a harness means, and `docs/lowering.md` why the program captures it. The Rust items
//! serve the other Goatherd crates and are not a stable interface.

mod elaborate;
mod floats;
mod library;
mod limits;
mod link;
mod lower;
mod map;
pub mod memory;
mod refusal;
mod source;
mod target;
#[cfg(test)]
mod tests;
mod typed;

pub use floats::{Float, FloatOperation};
pub use goatherd_format::Options;
pub use library::MODELS;
pub use map::{
    BitField, BlockInfo, BlockRole, Call, Caveat, Ending, Failure, Form, Havoc, InputArray, Layout, Member, Obstacle,
    Parameter, SourceMap, Storage, Variable, VariableRole,
};
pub use refusal::{Cause, Construct, Position, Refusal};
pub use source::{Macro, Preprocessor, Source};
pub use target::Integer;
pub use typed::Operator;

use goatherd_format::{Dialect, Program, Version};

#[derive(Clone, Debug)]
pub struct Lowered {
    pub program: Program,
    pub map: SourceMap,
    /// For format 1: why its program does not cover this source, so that no certificate of that format may count.
    pub misreading: Option<&'static str>,
}

/// Gives the program that is safe only if the harness is.
pub fn lower(source: &Source, options: &Options, dialect: Dialect) -> Result<Lowered, Refusal> {
    lower_for(Version::LATEST, source, options, dialect)
}

/// Gives the program that a certificate of this version of the format is about.
pub fn lower_for(version: Version, source: &Source, options: &Options, dialect: Dialect) -> Result<Lowered, Refusal> {
    on_large_stack(|| lower::lower(&link::link(source.definitions(), options)?, options, dialect, version))
}

/// The stages recurse as deeply as the limits allow, so they do not use the caller's stack.
fn on_large_stack<T: Send>(work: impl FnOnce() -> Result<T, Refusal> + Send) -> Result<T, Refusal> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(limits::STACK_BYTES).spawn_scoped(scope, work);
        let thread = thread.map_err(|error| Refusal::new(format!("cannot start a thread: {error}")))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}
