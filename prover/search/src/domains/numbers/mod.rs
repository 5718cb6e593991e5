//! Cheap reasoning about integers: ranges, short chains of inequalities, and unit propagation.

mod bounds;
mod form;
mod known;

pub use form::{Form, Row, combination, gcd};
pub use known::Known;
