//! From what a search found to a certificate.

mod plan;

pub use plan::{Derivation, End, Move, Plan};
