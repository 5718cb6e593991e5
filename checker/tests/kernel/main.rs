//! Hand-written certificates for tiny programs: honest ones, and a forgery for each side condition of each rule.
//!
//! Unless a test says otherwise, a forgery is for a program that really fails, and would be a complete proof of it but
//! for the one condition that it breaks.

mod blame;
mod cover;
mod derivation;
mod limits;
mod notation;
mod refutation;
mod step;
mod table;
