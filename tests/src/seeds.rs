//! How much of a randomised test to run.

use std::ops::Range;

/// The range in an environment variable, written `END` or `START..END`, or else the quick one.
pub fn seeds(variable: &str, quick: Range<u64>) -> Range<u64> {
    let Ok(text) = std::env::var(variable) else { return quick };
    let (start, end) = text.split_once("..").unwrap_or(("0", &text));
    let number = |digits: &str| digits.parse().unwrap_or_else(|_| panic!("{variable} must be END or START..END"));
    number(start)..number(end)
}
