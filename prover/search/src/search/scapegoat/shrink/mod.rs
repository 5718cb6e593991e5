//! Smaller inputs, and the scapegoats that run on them.

pub mod inputs;
mod spawn;

use super::{Miss, Search, outline, run, syntax};
