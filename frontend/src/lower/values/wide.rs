//! `__int128`, as two unsigned words, since the logic's constants have only 128 bits with their sign.

use super::bits::{bitwise, shift_amounts};
use super::integers::{Int, NOT_NEGATIVE, UNBOUNDED, guard_overflow, truncating_division};
use crate::lower::code::{Algebra, Code};
use crate::map::Failure;
use crate::refusal::{Result, unsupported};
use crate::target::{LONG, SIZE};
use crate::typed::Operator;
use goatherd_format::TermId;

const WORD: i128 = SIZE.bits as i128;
const MODULUS: i128 = 1 << WORD;
/// A constant below this, times a word's weight, is still a coefficient.
const SMALL: i128 = 1 << 62;

#[derive(Clone, Copy)]
pub struct Wide {
    pub low: TermId,
    pub high: TermId,
    pub signed: bool,
}

impl Wide {
    pub fn from_integer(terms: &Algebra, value: Int, signed: bool) -> Wide {
        let high = terms.ite(value.lies_within(terms, NOT_NEGATIVE), 0, MODULUS - 1);
        Wide { low: value.wrap(terms, SIZE).term, high, signed }
    }

    /// The low 128 bits of any number.
    fn from_exact(terms: &Algebra, exact: TermId, signed: bool) -> Wide {
        Wide { low: terms.bits(exact, 0, WORD), high: terms.bits(exact, WORD, WORD), signed }
    }

    pub fn words(self) -> Vec<TermId> {
        vec![self.low, self.high]
    }

    /// The value divided by 2^64, rounded down.
    fn upper(self, terms: &Algebra) -> Int {
        Int::of(self.high, SIZE).wrap(terms, if self.signed { LONG } else { SIZE })
    }

    /// The value as one term, with coefficients of at most 2^64 and a small constant.
    fn exact(self, code: &mut Code) -> Int {
        let terms = code.terms;
        let (low, upper) = (code.snapshot(self.low), code.snapshot(self.upper(terms).term));
        let mut unless_below = |term, bound: i128| match terms.as_constant(term) {
            Some(value) if value.abs() >= bound => code.in_variable(term),
            _ => term,
        };
        let term = terms.add(unless_below(low, SMALL), terms.multiply(unless_below(upper, 1), MODULUS));
        Int::new(terms, term, if self.signed { UNBOUNDED } else { NOT_NEGATIVE })
    }

    /// Compares the upper parts, and the low words if those are equal.
    pub fn is_less(self, terms: &Algebra, other: Wide) -> TermId {
        let (own_upper, other_upper) = (self.upper(terms).term, other.upper(terms).term);
        let by_low = terms.all(&[terms.less_equal(own_upper, other_upper), terms.less(self.low, other.low)]);
        terms.any(&[terms.less(own_upper, other_upper), by_low])
    }
}

/// Any operator but a shift or a comparison.
pub fn arithmetic(code: &mut Code, operator: Operator, left: Wide, right: Wide) -> Wide {
    let (terms, signed) = (code.terms, left.signed);
    let word = |term| Int::new(terms, term, SIZE.range());
    let (low, upper) = match operator {
        Operator::Add => {
            let low = word(left.low).plus(terms, word(right.low));
            let carry = Int::new(terms, terms.ite(terms.less(low.term, MODULUS), 0, 1), (0, 1));
            (low.wrap(terms, SIZE).term, left.upper(terms).plus(terms, right.upper(terms)).plus(terms, carry))
        }
        Operator::Subtract => {
            let low = word(left.low).minus(terms, word(right.low));
            let borrow = Int::new(terms, terms.ite(terms.less(low.term, 0), 1, 0), (0, 1));
            (low.wrap(terms, SIZE).term, left.upper(terms).minus(terms, right.upper(terms)).minus(terms, borrow))
        }
        Operator::Multiply => {
            let product = terms.multiply(left.exact(code).term, right.exact(code).term);
            (terms.bits(product, 0, WORD), Int::new(terms, terms.divide(product, MODULUS), UNBOUNDED))
        }
        Operator::Divide | Operator::Remainder => return division(code, operator, left, right),
        _ => {
            let mut each = |own, other| bitwise(code, operator, word(own), word(other), SIZE).term;
            return Wide { low: each(left.low, right.low), high: each(left.high, right.high), signed };
        }
    };
    if signed {
        guard_overflow(code, upper.lies_within(terms, LONG.range()));
    }
    Wide { low, high: upper.wrap(terms, SIZE).term, signed }
}

fn division(code: &mut Code, operator: Operator, left: Wide, right: Wide) -> Wide {
    let terms = code.terms;
    let is =
        |value: Wide, low: i128, high: i128| terms.all(&[terms.equal(value.low, low), terms.equal(value.high, high)]);
    code.check(terms.not(is(right, 0, 0)), Failure::DivisionByZero);
    if left.signed {
        let traps = terms.all(&[is(left, 0, MODULUS / 2), is(right, MODULUS - 1, MODULUS - 1)]);
        code.check(terms.not(traps), Failure::DivisionOverflow);
    }
    let (dividend, divisor) = (left.exact(code), right.exact(code));
    let (quotient, remainder) = truncating_division(code, dividend, divisor);
    Wide::from_exact(terms, if operator == Operator::Divide { quotient } else { remainder }, left.signed)
}

pub fn shift(code: &mut Code, operator: Operator, value: Wide, amount: Int) -> Result<Wide> {
    if code.rules.strict && value.signed && operator == Operator::ShiftLeft {
        return unsupported("with --strict, `<<` on a signed `__int128`");
    }
    let terms = code.terms;
    let (_, amounts) = shift_amounts(code, amount, 2 * SIZE.bits);
    let (low, high, upper) =
        (code.snapshot(value.low), code.snapshot(value.high), code.snapshot(value.upper(terms).term));
    // The low bits of a word, moved to its top.
    let raised = |word, by: i128| terms.multiply(terms.bits(word, 0, WORD - by), 1 << by);
    let (mut lows, mut highs) = (Vec::new(), Vec::new());
    for by in amounts {
        let (new_low, new_high) = match (operator, by - WORD) {
            (Operator::ShiftLeft, ..0) => {
                (raised(low, by), terms.add(raised(high, by), terms.bits(low, WORD - by, by)))
            }
            (Operator::ShiftLeft, beyond) => (TermId::ZERO, raised(low, beyond)),
            (_, ..0) => (terms.add(terms.divide(low, 1 << by), raised(high, WORD - by)), terms.bits(upper, by, WORD)),
            (_, beyond) => (terms.bits(upper, beyond, WORD), terms.ite(terms.less(upper, 0), MODULUS - 1, 0)),
        };
        lows.push((by, new_low));
        highs.push((by, new_high));
    }
    Ok(Wide { low: terms.table(amount.term, &lows), high: terms.table(amount.term, &highs), ..value })
}
