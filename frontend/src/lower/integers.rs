//! C's integer arithmetic, on mathematical integers.

use super::types::{BOOL, INT};
use super::{Lowerer, Result};
use crate::{Ending, Failure, Integer};
use goatherd_format::{Dialect, Node, Operator, TermId};
use lang_c::ast::BinaryOperator;

/// A term, and bounds that it keeps in every run without a signed overflow. A bound may be `i128::MIN` or `MAX`, which
/// stand for none.
#[derive(Clone, Copy)]
pub struct Int {
    pub term: TermId,
    pub range: (i128, i128),
}

impl Int {
    pub fn of(term: TermId, integer: Integer) -> Int {
        Int { term, range: integer.range() }
    }

    pub fn fits(self, (least, greatest): (i128, i128)) -> bool {
        least <= self.range.0 && self.range.1 <= greatest
    }
}

pub fn promoted(integer: Integer) -> Integer {
    if integer.bits < 32 { INT } else { integer }
}

/// The usual arithmetic conversions.
pub fn common(left: Integer, right: Integer) -> Integer {
    std::cmp::max_by_key(promoted(left), promoted(right), |integer| (integer.bits, !integer.signed))
}

fn product_range(left: (i128, i128), right: (i128, i128)) -> (i128, i128) {
    let corners = [left.0, left.1].into_iter().flat_map(|x| [right.0, right.1].map(|y| x.saturating_mul(y)));
    corners.fold((i128::MAX, i128::MIN), |(least, greatest), corner| (least.min(corner), greatest.max(corner)))
}

impl Lowerer<'_, '_> {
    pub(super) fn int(&self, term: TermId, range: (i128, i128)) -> Int {
        Int { term, range: self.terms.as_constant(term).map_or(range, |value| (value, value)) }
    }

    /// That the value lies in a range, leaving out a side that its own range guarantees.
    fn lies_within(&self, value: Int, (least, greatest): (i128, i128)) -> TermId {
        let above = if value.range.0 < least { self.terms.less_equal(least, value.term) } else { TermId::TRUE };
        let below = if value.range.1 > greatest { self.terms.less_equal(value.term, greatest) } else { TermId::TRUE };
        self.terms.all(&[above, below])
    }

    /// Conversion to an integer type.
    pub(super) fn wrap(&self, value: Int, to: Integer) -> Int {
        let (terms, (least, greatest)) = (&self.terms, to.range());
        let (value, modulus) = (self.int(value.term, value.range), 1 << to.bits);
        let term = if value.fits(to.range()) {
            return value;
        } else if to == BOOL {
            terms.ite(terms.equal(value.term, 0), 0, 1)
        } else if value.fits((least - modulus, greatest + modulus)) {
            let raised =
                terms.ite(self.lies_within(value, (least, i128::MAX)), value.term, terms.add(value.term, modulus));
            terms.ite(self.lies_within(value, (i128::MIN, greatest)), raised, terms.subtract(value.term, modulus))
        } else {
            let reduced = terms.add(terms.modulo(terms.subtract(value.term, least), modulus), least);
            terms.ite(self.lies_within(value, to.range()), value.term, reduced)
        };
        self.int(term, to.range())
    }

    /// The result of an operation whose exact value may not fit its type.
    pub(super) fn settle(&mut self, exact: Int, integer: Integer) -> Int {
        if !integer.signed {
            return self.wrap(exact, integer);
        }
        let fits = self.lies_within(exact, integer.range());
        if self.options.overflow {
            self.check(fits, Failure::SignedOverflow);
        } else if self.dialect == Dialect::Plain || fits == TermId::FALSE {
            self.assume(fits, Ending::Overflow);
        }
        let clamp = |bound: i128| bound.clamp(integer.range().0, integer.range().1);
        let term = if fits == TermId::FALSE { TermId::ZERO } else { exact.term };
        self.int(term, (clamp(exact.range.0), clamp(exact.range.1)))
    }

    /// Both operands have been converted to `integer`.
    pub(super) fn arithmetic(
        &mut self,
        operator: &BinaryOperator,
        left: Int,
        right: Int,
        integer: Integer,
    ) -> Result<Int> {
        let ((a, b), (c, d)) = (left.range, right.range);
        let exact = match operator {
            BinaryOperator::Plus => self.int(self.terms.add(left.term, right.term), (a + c, b + d)),
            BinaryOperator::Minus => self.int(self.terms.subtract(left.term, right.term), (a - d, b - c)),
            BinaryOperator::Multiply => self.product(left, right, integer),
            BinaryOperator::Divide => self.division(left, right, integer).0,
            BinaryOperator::Modulo => self.division(left, right, integer).1,
            BinaryOperator::BitwiseAnd => self.bitwise(left, right, integer)[0],
            BinaryOperator::BitwiseOr => self.bitwise(left, right, integer)[1],
            BinaryOperator::BitwiseXor => self.bitwise(left, right, integer)[2],
            _ => return self.refuse("this operator does not apply to integers"),
        };
        Ok(self.settle(exact, integer))
    }

    fn product(&mut self, left: Int, right: Int, integer: Integer) -> Int {
        let range = product_range(left.range, right.range);
        let is_linear = [left, right].iter().any(|factor| self.terms.as_constant(factor.term).is_some());
        if is_linear && !integer.signed && range.1 >> 100 != 0 {
            // Only the residue counts, and this keeps coefficients within 128 bits.
            let product = self.residue(self.terms.multiply(self.residue(left.term), self.residue(right.term)));
            return self.int(self.terms.modulo(product, 1 << 64), integer.range());
        }
        let product = self.terms.multiply(left.term, right.term);
        if !is_linear {
            let unbounded = Int { term: product, range: (i128::MIN, i128::MAX) };
            let greatest = if range.1 >> 100 == 0 { range.1 } else { i128::MAX };
            self.assume(self.lies_within(unbounded, (range.0, greatest)), Ending::Impossible);
        }
        self.int(product, range)
    }

    /// A term with small coefficients that is the same modulo 2^64.
    fn residue(&self, term: TermId) -> TermId {
        self.terms.with(|terms| {
            let (constant, mut parts) = terms.linear(term);
            parts.iter_mut().for_each(|part| part.1 = i128::from(part.1 as i64));
            terms.sum(i128::from(constant as i64), &parts)
        })
    }

    /// The quotient, rounded towards zero, and the remainder.
    fn division(&mut self, left: Int, right: Int, integer: Integer) -> (Int, Int) {
        let is_natural = |this: &Self, value: Int| this.lies_within(value, (0, i128::MAX));
        let may_be = |this: &Self, value: Int, number: i128| {
            let possible = value.range.0 <= number && number <= value.range.1;
            if possible { this.terms.equal(value.term, number) } else { TermId::FALSE }
        };
        self.check(self.terms.not(may_be(self, right, 0)), Failure::DivisionByZero);
        let traps = self.terms.all(&[may_be(self, left, integer.range().0), may_be(self, right, -1)]);
        self.check(self.terms.not(traps), Failure::DivisionOverflow);

        let (terms, natural) = (&self.terms, [is_natural(self, left), is_natural(self, right)]);
        let signed = |natural, term| terms.ite(natural, term, terms.subtract(0, term));
        let (dividend, divisor) = (signed(natural[0], left.term), signed(natural[1], right.term));
        let whole = terms.divide(dividend, divisor);
        let mut rest = terms.subtract(dividend, terms.multiply(whole, divisor));
        let mut bounds = TermId::TRUE;
        if terms.as_constant(divisor).is_none() {
            bounds =
                terms.all(&[terms.within(whole, (0, dividend)), terms.within(rest, (0, terms.subtract(divisor, 1)))]);
            let once = terms.subtract(dividend, divisor);
            rest = terms.ite(terms.less(once, 0), dividend, terms.ite(terms.less(once, divisor), once, rest));
        }
        let (quotient, remainder) = (signed(natural[1], signed(natural[0], whole)), signed(natural[0], rest));
        self.assume(bounds, Ending::Impossible);

        let size = |value: Int| value.range.1.max(-value.range.0);
        let (most, most_left) = (size(left) / right.range.0.max(1), (size(right) - 1).clamp(0, size(left)));
        let least = if natural == [TermId::TRUE; 2] { 0 } else { -most };
        let least_left = if natural[0] == TermId::TRUE { 0 } else { -most_left };
        (
            self.int(quotient, (least, most.min(integer.range().1))),
            self.int(remainder, (least_left, most_left.min(integer.range().1))),
        )
    }

    /// `&`, `|` and `^`, all from `&`.
    fn bitwise(&mut self, left: Int, right: Int, integer: Integer) -> [Int; 3] {
        let (terms, (a, b)) = (&self.terms, (left.term, right.term));
        let and = match (terms.as_constant(a), terms.as_constant(b)) {
            (Some(mask), _) => self.masked(b, mask, integer),
            (_, Some(mask)) => self.masked(a, mask, integer),
            _ if left.fits((0, 1)) && right.fits((0, 1)) => terms.ite(terms.less(1, terms.add(a, b)), 1, 0),
            _ => terms.operation(Operator::BitAnd, a, b),
        };
        let or = terms.subtract(terms.add(a, b), and);
        let xor = terms.subtract(or, and);
        let ceiling = |value: Int| (value.range.0 >= 0).then_some(value.range.1);
        let and_range = ceiling(left).into_iter().chain(ceiling(right)).min().map_or(integer.range(), |most| (0, most));
        let all_ones = |(a, b): (i128, i128)| (0, (1 << (128 - (a | b).leading_zeros())) - 1);
        let or_range = ceiling(left).zip(ceiling(right)).map_or(integer.range(), all_ones);
        if matches!(terms.node(and), Node::Operation(Operator::BitAnd, ..)) {
            let keeps_bits =
                |value: Int| terms.implies(self.lies_within(value, (0, i128::MAX)), terms.within(and, (0, value.term)));
            let of_equals = terms.implies(terms.equal(a, b), terms.equal(and, a));
            let ranges = [terms.within(and, and_range), terms.within(or, or_range), terms.within(xor, or_range)];
            self.assume(
                terms.all(&[keeps_bits(left), keeps_bits(right), of_equals, terms.all(&ranges)]),
                Ending::Impossible,
            );
        }
        [self.int(and, and_range), self.int(or, or_range), self.int(xor, or_range)]
    }

    fn masked(&self, term: TermId, mask: i128, integer: Integer) -> TermId {
        let terms = &self.terms;
        // An unsigned value has no bits above its width, so a mask may as well keep them.
        let mask = if !integer.signed && mask > integer.range().1 / 2 { mask - (1 << integer.bits) } else { mask };
        if self.is_table(term, 0) {
            return self.masked_table(term, mask);
        }
        terms.operation(Operator::BitAnd, term, mask)
    }

    /// Whether the term is a shallow choice among constants, as a read of a constant array is.
    fn is_table(&self, term: TermId, depth: usize) -> bool {
        match self.terms.node(term) {
            Node::Ite(_, then, otherwise) => {
                depth < 10 && self.is_table(then, depth + 1) && self.is_table(otherwise, depth + 1)
            }
            _ => self.terms.as_constant(term).is_some(),
        }
    }

    fn masked_table(&self, term: TermId, mask: i128) -> TermId {
        let Node::Ite(condition, then, otherwise) = self.terms.node(term) else {
            return self.terms.operation(Operator::BitAnd, term, mask);
        };
        self.terms.ite(condition, self.masked_table(then, mask), self.masked_table(otherwise, mask))
    }

    /// `integer` is the promoted type of the left operand.
    pub(super) fn shift(&mut self, to_left: bool, value: Int, amount: Int, integer: Integer) -> Int {
        let widest = i128::from(integer.bits) - 1;
        self.check(self.lies_within(amount, (0, widest)), Failure::Shift);
        let (fewest, most) = (amount.range.0.clamp(0, widest), amount.range.1.clamp(0, widest));
        let shifted = |this: &mut Self, by: i128| {
            let power = this.int(this.terms.constant(1 << by), (0, 0));
            if to_left {
                let product = this.product(value, power, integer);
                this.wrap(product, integer)
            } else {
                this.int(this.terms.divide(value.term, power.term), (value.range.0 >> by, value.range.1 >> by))
            }
        };
        let cases: Vec<(i128, Int)> = (fewest..=most).map(|by| (by, shifted(self, by))).collect();
        let widen = |(least, greatest): (i128, i128), case: &(i128, Int)| {
            (least.min(case.1.range.0), greatest.max(case.1.range.1))
        };
        let range = cases.iter().fold((i128::MAX, i128::MIN), widen);
        self.int(self.terms.table(amount.term, &Vec::from_iter(cases.iter().map(|&(by, case)| (by, case.term)))), range)
    }
}
