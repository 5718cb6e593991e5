//! Conversions, sums, products and quotients, on mathematical integers.

use crate::lower::code::{Algebra, Code, Resource};
use crate::map::{Ending, Failure};
use crate::refusal::Construct;
use crate::target::{BOOL, Integer};
use goatherd_format::TermId;

/// A term, and bounds that it keeps in every run without a signed overflow. A bound may be `i128::MIN` or `MAX`, which
/// stand for none.
#[derive(Clone, Copy)]
pub struct Int {
    pub term: TermId,
    pub range: (i128, i128),
}

pub const UNBOUNDED: (i128, i128) = (i128::MIN, i128::MAX);
pub const NOT_NEGATIVE: (i128, i128) = (0, i128::MAX);

/// A bound of more bits than this is not used as a constant, so that sums of a few stay within 128 bits.
const SAFE_BITS: u32 = 100;

impl Int {
    /// A constant gets its exact range.
    pub fn new(terms: &Algebra, term: TermId, range: (i128, i128)) -> Int {
        Int { term, range: terms.as_constant(term).map_or(range, |value| (value, value)) }
    }

    pub fn constant(terms: &Algebra, value: i128) -> Int {
        Int { term: terms.constant(value), range: (value, value) }
    }

    pub fn of(term: TermId, integer: Integer) -> Int {
        Int { term, range: integer.range() }
    }

    pub fn fits(self, (least, greatest): (i128, i128)) -> bool {
        least <= self.range.0 && self.range.1 <= greatest
    }

    /// That the value lies in a range, leaving out a side that its own range guarantees.
    pub fn lies_within(self, terms: &Algebra, (least, greatest): (i128, i128)) -> TermId {
        let above = if self.range.0 < least { terms.less_equal(least, self.term) } else { TermId::TRUE };
        let below = if self.range.1 > greatest { terms.less_equal(self.term, greatest) } else { TermId::TRUE };
        terms.all(&[above, below])
    }

    fn may_equal(self, terms: &Algebra, number: i128) -> TermId {
        if self.range.0 <= number && number <= self.range.1 { terms.equal(self.term, number) } else { TermId::FALSE }
    }

    /// Conversion to an integer type.
    pub fn wrap(self, terms: &Algebra, to: Integer) -> Int {
        let (value, (least, greatest)) = (Int::new(terms, self.term, self.range), to.range());
        let modulus = 1 << to.bits;
        let term = if value.fits(to.range()) {
            return value;
        } else if to == BOOL {
            terms.ite(terms.equal(value.term, 0), 0, 1)
        } else if value.fits((least - modulus, greatest + modulus)) {
            // It is off by at most one modulus, on either side.
            let raised =
                terms.ite(value.lies_within(terms, (least, i128::MAX)), value.term, terms.add(value.term, modulus));
            terms.ite(value.lies_within(terms, (i128::MIN, greatest)), raised, terms.subtract(value.term, modulus))
        } else {
            // The second arm is right for every value. The first spares a proof the division in the usual case.
            let reduced = terms.add(terms.modulo(terms.subtract(value.term, least), modulus), least);
            terms.ite(value.lies_within(terms, to.range()), value.term, reduced)
        };
        Int::new(terms, term, to.range())
    }

    /// The exact sum. It is least and greatest when both operands are.
    pub fn plus(self, terms: &Algebra, other: Int) -> Int {
        Int::new(terms, terms.add(self.term, other.term), (self.range.0 + other.range.0, self.range.1 + other.range.1))
    }

    /// The exact difference. It is least when the other is greatest, and the reverse.
    pub fn minus(self, terms: &Algebra, other: Int) -> Int {
        Int::new(
            terms,
            terms.subtract(self.term, other.term),
            (self.range.0 - other.range.1, self.range.1 - other.range.0),
        )
    }
}

/// The result of an operation whose exact value may not fit its type.
pub fn settle(code: &mut Code, exact: Int, integer: Integer) -> Int {
    if !integer.signed {
        return exact.wrap(code.terms, integer);
    }
    let fits = exact.lies_within(code.terms, integer.range());
    guard_overflow(code, fits);
    // Ranges speak only of runs without an overflow, in which the result lies in its type.
    let clamp = |bound: i128| bound.clamp(integer.range().0, integer.range().1);
    let result = Int::new(code.terms, exact.term, (clamp(exact.range.0), clamp(exact.range.1)));
    defined_if(code, fits, result, integer)
}

/// Does what the options and the dialect say about a signed result that may not fit.
pub fn guard_overflow(code: &mut Code, fits: TermId) {
    if code.rules.overflow {
        code.check(fits, Failure::SignedOverflow);
    } else if code.must_not_overflow == Some(code.call) {
        code.check_supported(fits, Construct::Order, "an overflow after a write that another operand may see");
    } else if !code.rules.is_elastic || fits == TermId::FALSE {
        code.assume(fits, Ending::Overflow);
    } else if fits != TermId::TRUE {
        code.note(Resource::Overflow, false, None);
    }
}

/// An operation that is never defined gives no constant, since the initialiser of a static runs no checks.
pub fn defined_if(code: &mut Code, condition: TermId, result: Int, integer: Integer) -> Int {
    if condition != TermId::FALSE {
        return result;
    }
    let unknown = code.temporary();
    Int::of(code.terms.symbol(unknown), integer)
}

/// A product is linear in each factor, so it is least and greatest at corners. One that saturates is no bound.
fn product_range(left: (i128, i128), right: (i128, i128)) -> (i128, i128) {
    let corners =
        [left.0, left.1].into_iter().flat_map(|own| [right.0, right.1].map(|other| own.saturating_mul(other)));
    corners.fold((i128::MAX, i128::MIN), |(least, greatest), corner| (least.min(corner), greatest.max(corner)))
}

/// The exact product, or for an unsigned type one with the same low bits.
pub fn product(code: &mut Code, left: Int, right: Int, integer: Integer) -> Int {
    let terms = code.terms;
    let is_linear = [left, right].iter().any(|factor| terms.as_constant(factor.term).is_some());
    if is_linear && !integer.signed && product_range(left.range, right.range).1 >> SAFE_BITS != 0 {
        // Only a type of over 50 bits has so large a product. Reducing each factor keeps coefficients within 128 bits.
        let product = residue(terms, terms.multiply(residue(terms, left.term), residue(terms, right.term)));
        return Int::new(terms, terms.modulo(product, 1 << integer.bits), integer.range());
    }
    exact_product(code, left, right)
}

/// The logic knows nothing of a product of unknowns, so its range is stated.
pub fn exact_product(code: &mut Code, left: Int, right: Int) -> Int {
    let (terms, range) = (code.terms, product_range(left.range, right.range));
    let product = terms.multiply(left.term, right.term);
    if [left, right].iter().all(|factor| terms.as_constant(factor.term).is_none()) {
        let greatest = if range.1 >> SAFE_BITS == 0 { range.1 } else { i128::MAX };
        code.assume(
            Int { term: product, range: UNBOUNDED }.lies_within(terms, (range.0, greatest)),
            Ending::Impossible,
        );
    }
    Int::new(terms, product, range)
}

/// A term with small coefficients that is the same modulo 2^64.
fn residue(terms: &Algebra, term: TermId) -> TermId {
    terms.with(|terms| {
        let (constant, mut parts) = terms.linear(term);
        parts.iter_mut().for_each(|(_, factor)| *factor = i128::from(*factor as i64));
        terms.sum(i128::from(constant as i64), &parts)
    })
}

pub struct Division {
    pub quotient: Int,
    pub remainder: Int,
}

pub fn division(code: &mut Code, left: Int, right: Int, integer: Integer) -> Division {
    let terms = code.terms;
    code.check(terms.not(right.may_equal(terms, 0)), Failure::DivisionByZero);
    let traps = terms.all(&[left.may_equal(terms, integer.range().0), right.may_equal(terms, -1)]);
    code.check(terms.not(traps), Failure::DivisionOverflow);
    let (quotient, remainder) = truncating_division(code, left, right);

    let magnitude = |value: Int| value.range.1.max(-value.range.0);
    // The divisor is at least 1 in magnitude, and at least its lower bound if that is positive.
    let most_quotient = magnitude(left) / right.range.0.max(1);
    // A remainder is smaller than the divisor, and no larger than the dividend.
    let most_remainder = (magnitude(right) - 1).clamp(0, magnitude(left));
    // Only the quotient that traps would lie above the type.
    let range = |most: i128, may_be_negative| (if may_be_negative { -most } else { 0 }, most.min(integer.range().1));
    let may_be_negative = |value: Int| value.lies_within(terms, NOT_NEGATIVE) != TermId::TRUE;
    Division {
        quotient: Int::new(terms, quotient, range(most_quotient, may_be_negative(left) || may_be_negative(right))),
        // A remainder has the sign of the dividend.
        remainder: Int::new(terms, remainder, range(most_remainder, may_be_negative(left))),
    }
}

/// The quotient, rounded towards zero, and the remainder. The logic's division rounds down, so it gets the magnitudes.
pub fn truncating_division(code: &mut Code, left: Int, right: Int) -> (TermId, TermId) {
    let terms = code.terms;
    let (left_is_natural, right_is_natural) =
        (left.lies_within(terms, NOT_NEGATIVE), right.lies_within(terms, NOT_NEGATIVE));
    let negated_unless = |is_natural, term| terms.ite(is_natural, term, terms.subtract(0, term));
    let (dividend, divisor) =
        (negated_unless(left_is_natural, left.term), negated_unless(right_is_natural, right.term));
    let whole = terms.divide(dividend, divisor);
    let mut rest = terms.subtract(dividend, terms.multiply(whole, divisor));
    if terms.as_constant(divisor).is_none() {
        // The logic knows nothing of a division by an unknown, so its bounds are stated, and its two easiest cases.
        let bounds = [terms.within(whole, (0, dividend)), terms.within(rest, (0, terms.subtract(divisor, 1)))];
        code.assume(terms.all(&bounds), Ending::Impossible);
        let once = terms.subtract(dividend, divisor);
        rest = terms.ite(terms.less(once, 0), dividend, terms.ite(terms.less(once, divisor), once, rest));
    }
    (negated_unless(right_is_natural, negated_unless(left_is_natural, whole)), negated_unless(left_is_natural, rest))
}
