//! The herds of a loop: from the states seen at its head to a set of herds that no lap leaves.

mod fixpoint;
mod footprint;
mod frames;
mod guess;
mod lap;
mod overlay;
mod recursion;
mod sample;
mod shape;
mod site;

use super::paths::explore;
use super::{Miss, Search, Tactic, outline, run, syntax, tree};
