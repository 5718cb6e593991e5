//! Symbolic execution as the kernel does it, shared by all searches.

mod flow;
mod step;
mod walk;

pub use flow::{Flow, Loop};
pub use step::{Executor, Next, Path, Pending, State};
pub use walk::{subterms, symbols_of};
