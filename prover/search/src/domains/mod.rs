//! What a herd can say about the paths that it joins.

pub mod affine;
pub mod claims;
pub mod frames;
pub mod inequalities;
pub mod memory;
pub mod numbers;
pub mod projection;
pub mod races;
pub mod reader;
pub mod stores;
#[cfg(test)]
mod tests;
pub mod thresholds;
