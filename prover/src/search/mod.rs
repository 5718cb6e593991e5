//! The searches for a proof.
