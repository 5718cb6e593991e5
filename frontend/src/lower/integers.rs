//! C's integer arithmetic, on mathematical integers.

use super::*;

/// A term, and bounds that it keeps in every run without a signed overflow. A bound may be `i128::MIN` or `MAX`, which
/// stand for none.
#[derive(Clone, Copy)]
pub struct Int {
    pub term: TermId,
    pub range: (i128, i128),
}

pub const UNBOUNDED: (i128, i128) = (i128::MIN, i128::MAX);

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

impl Lowerer<'_> {
    pub fn int(&self, term: TermId, range: (i128, i128)) -> Int {
        Int { term, range: self.terms.as_constant(term).map_or(range, |value| (value, value)) }
    }

    /// That the value lies in a range, leaving out a side that its own range guarantees.
    fn lies_within(&self, value: Int, (least, greatest): (i128, i128)) -> TermId {
        let above = if value.range.0 < least { self.terms.less_equal(least, value.term) } else { TermId::TRUE };
        let below = if value.range.1 > greatest { self.terms.less_equal(value.term, greatest) } else { TermId::TRUE };
        self.terms.all(&[above, below])
    }

    /// Conversion to an integer type.
    pub fn wrap(&self, value: Int, to: Integer) -> Int {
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
    pub fn settle(&mut self, exact: Int, integer: Integer) -> Int {
        if !integer.signed {
            return self.wrap(exact, integer);
        }
        let fits = self.lies_within(exact, integer.range());
        if self.options.overflow {
            self.check(fits, Failure::SignedOverflow);
        } else if !self.is_elastic || fits == TermId::FALSE {
            self.assume(fits, Ending::Overflow);
        } else if fits != TermId::TRUE {
            self.note(Resource::Overflow, false, None);
        }
        let clamp = |bound: i128| bound.clamp(integer.range().0, integer.range().1);
        self.defined_if(fits, self.int(exact.term, (clamp(exact.range.0), clamp(exact.range.1))), integer)
    }

    /// An operation that is never defined gives no constant, since the initialiser of a static runs no checks.
    fn defined_if(&mut self, condition: TermId, result: Int, integer: Integer) -> Int {
        let unknown = (condition == TermId::FALSE).then(|| self.temporary());
        unknown.map_or(result, |unknown| Int::of(self.terms.symbol(unknown), integer))
    }

    /// Both operands have been converted to `integer`.
    pub fn arithmetic(&mut self, operator: &BinaryOperator, left: Int, right: Int, integer: Integer) -> Result<Int> {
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
            let unbounded = Int { term: product, range: UNBOUNDED };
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
        let range = |most: i128, is_natural| (if is_natural { 0 } else { -most }, most.min(integer.range().1));
        let quotient = self.int(quotient, range(most, natural == [TermId::TRUE; 2]));
        (quotient, self.int(remainder, range(most_left, natural[0] == TermId::TRUE)))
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
        if matches!(terms.node(and), Term::Operation(Operator::BitAnd, ..)) {
            let keeps_bits =
                |value: Int| terms.implies(self.lies_within(value, (0, i128::MAX)), terms.within(and, (0, value.term)));
            let of_equals = terms.implies(terms.equal(a, b), terms.equal(and, a));
            let ranges = [terms.within(and, and_range), terms.within(or, or_range), terms.within(xor, or_range)];
            let facts = terms.all(&[keeps_bits(left), keeps_bits(right), of_equals, terms.all(&ranges)]);
            self.assume(facts, Ending::Impossible);
        }
        [self.int(and, and_range), self.int(or, or_range), self.int(xor, or_range)]
    }

    fn masked(&self, term: TermId, mask: i128, integer: Integer) -> TermId {
        // An unsigned value has no bits above its width, so a mask may as well keep them.
        let mask = if !integer.signed && mask > integer.range().1 / 2 { mask - (1 << integer.bits) } else { mask };
        self.masked_table(term, mask, 0).unwrap_or_else(|| self.terms.operation(Operator::BitAnd, term, mask))
    }

    /// Masks each entry, if the term is a shallow choice among constants, as a read of a constant array is.
    fn masked_table(&self, term: TermId, mask: i128, depth: usize) -> Option<TermId> {
        let masked = |term| self.masked_table(term, mask, depth + 1);
        match self.terms.node(term) {
            Term::Ite(test, then, otherwise) if depth < 10 => {
                Some(self.terms.ite(test, masked(then)?, masked(otherwise)?))
            }
            _ => self.terms.as_constant(term).map(|entry| self.terms.constant(entry & mask)),
        }
    }

    /// `integer` is the promoted type of the left operand.
    pub fn shift(&mut self, to_left: bool, value: Int, amount: Int, integer: Integer) -> Int {
        let widest = i128::from(integer.bits) - 1;
        let is_valid = self.lies_within(amount, (0, widest));
        self.check(is_valid, Failure::Shift);
        let (fewest, most) = (amount.range.0.clamp(0, widest), amount.range.1.clamp(0, widest));
        let (mut steps, mut range) = (Vec::new(), (i128::MAX, i128::MIN));
        for by in fewest..=most {
            let power = self.int(self.terms.constant(1 << by), UNBOUNDED);
            let mut shifted =
                self.int(self.terms.divide(value.term, power.term), (value.range.0 >> by, value.range.1 >> by));
            if to_left {
                let product = self.product(value, power, integer);
                shifted = self.wrap(product, integer);
            }
            steps.push((by, shifted.term));
            range = (range.0.min(shifted.range.0), range.1.max(shifted.range.1));
        }
        self.defined_if(is_valid, self.int(self.terms.table(amount.term, &steps), range), integer)
    }
}
