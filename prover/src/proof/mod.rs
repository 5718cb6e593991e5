//! From what a search found to a certificate.

mod plan;
mod seal;

pub use plan::{Derivation, End, Move, Plan};
pub use seal::{check_refutation, seal, unseal, visit_node, visit_proof};
