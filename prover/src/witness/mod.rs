//! Concrete runs that show something: a failure, or that a proved harness is not vacuous.

mod findings;

pub use findings::{Argument, Choice, Example, PathStep, Vacuity};
