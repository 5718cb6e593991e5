//! What a herd can say about the paths that it joins.

pub mod affine;
pub mod claims;
pub mod inequalities;
pub mod memory;
pub mod numbers;
pub mod projection;
pub mod stores;
