//! From what a search found to a certificate.

mod certify;
mod emit;
mod facts;
mod needs;
mod plan;
mod replay;
mod seal;
mod show;
mod smtlib;
#[cfg(test)]
mod tests;

pub use certify::{CertifyError, Part, Purpose, certify};
pub use plan::{Derivation, End, Move, Plan};
pub use seal::{check_refutation, seal, unseal, visit_node, visit_proof};
pub use show::show;
pub use smtlib::{entailments_to_smtlib, query_to_smtlib};
