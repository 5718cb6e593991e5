//! The paths of the primary between herds, and the scapegoats that follow it.

mod blame;
mod draws;
pub mod explore;
mod focus;
mod follow;
mod lineup;

use super::{Miss, Search, outline, run, syntax};
