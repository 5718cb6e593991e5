//! Bitwise operators and shifts, on mathematical integers.

use super::integers::{Int, NOT_NEGATIVE, defined_if, product};
use crate::lower::code::{Algebra, Code};
use crate::map::{Ending, Failure};
use crate::target::{Integer, SIZE};
use crate::typed::Operator;
use goatherd_format::{Node, Operator as TermOperator, TermId};

/// How deep into a choice each arm is looked at.
const CHOICE_DEPTH: usize = 10;
const SUBTERMS_LOOKED_AT: usize = 256;

/// `&`, `|` or `^`. The logic has only the first: `a + b` counts each shared bit twice, and each other bit once.
pub fn bitwise(code: &mut Code, operator: Operator, left: Int, right: Int, integer: Integer) -> Int {
    let terms = code.terms;
    let sum = terms.add(left.term, right.term);
    let and = match (terms.as_constant(left.term), terms.as_constant(right.term)) {
        (Some(mask), _) => masked(terms, right.term, mask, integer),
        (_, Some(mask)) => masked(terms, left.term, mask, integer),
        _ if !code.rules.is_format_1 && (lies_below(terms, left, right) || lies_below(terms, right, left)) => {
            TermId::ZERO
        }
        _ if left.fits((0, 1)) && right.fits((0, 1)) => terms.ite(terms.less(1, sum), 1, 0),
        _ => terms.operation(TermOperator::BitAnd, left.term, right.term),
    };
    let or = terms.subtract(sum, and);
    let xor = terms.subtract(or, and);

    let greatest_if_natural = |value: Int| (value.range.0 >= 0).then_some(value.range.1);
    let (left_most, right_most) = (greatest_if_natural(left), greatest_if_natural(right));
    // `&` only clears bits, so it lies between 0 and any operand that is not negative.
    let and_range = left_most.into_iter().chain(right_most).min().map_or(integer.range(), |most| (0, most));
    // `|` and `^` set no bit above the highest that either operand can have.
    let all_ones = |(own, other): (i128, i128)| (0, (1 << (i128::BITS - (own | other).leading_zeros())) - 1);
    let or_range = left_most.zip(right_most).map_or(integer.range(), all_ones);

    if matches!(terms.node(and), Node::Operation(TermOperator::BitAnd, ..)) {
        // The logic knows nothing of `&` of unknowns, so these facts are stated.
        let keeps_bits =
            |value: Int| terms.implies(value.lies_within(terms, NOT_NEGATIVE), terms.within(and, (0, value.term)));
        let of_equals = terms.implies(terms.equal(left.term, right.term), terms.equal(and, left.term));
        let ranges =
            terms.all(&[terms.within(and, and_range), terms.within(or, or_range), terms.within(xor, or_range)]);
        let mut facts = vec![keeps_bits(left), keeps_bits(right), of_equals, ranges];
        if !code.rules.is_format_1 {
            let share_no_bit = terms.any(&[may_lie_below(terms, left, right), may_lie_below(terms, right, left)]);
            facts.push(terms.implies(share_no_bit, terms.equal(and, 0)));
        }
        code.assume(terms.all(&facts), Ending::Impossible);
    }
    match operator {
        Operator::And => Int::new(terms, and, and_range),
        Operator::Or => Int::new(terms, or, or_range),
        _ => Int::new(terms, xor, or_range),
    }
}

/// Whether all the bits that one value can have set lie below all those of another, as when bytes are put together.
fn lies_below(terms: &Algebra, low: Int, high: Int) -> bool {
    low.range.0 >= 0 && low.range.1 >> clear_low_bits(terms, high.term) == 0
}

/// The same as a formula, for when the ranges do not show it.
fn may_lie_below(terms: &Algebra, low: Int, high: Int) -> TermId {
    match clear_low_bits(terms, high.term) {
        0 => TermId::FALSE,
        bits => low.lies_within(terms, (0, (1 << bits) - 1)),
    }
}

/// The term is a multiple of 2 to this power, which is at most a word's width.
fn clear_low_bits(terms: &Algebra, term: TermId) -> u32 {
    clear_low_bits_within(terms, term, &mut { SUBTERMS_LOOKED_AT })
}

/// A sum is such a multiple if each summand is, a choice if each arm is, and `&` if either operand is.
fn clear_low_bits_within(terms: &Algebra, term: TermId, allowance: &mut usize) -> u32 {
    let Some(rest) = allowance.checked_sub(1) else { return 0 };
    *allowance = rest;
    let mut of = |part| clear_low_bits_within(terms, part, allowance);
    match terms.node(term) {
        Node::Sum(constant, parts) => {
            let of_parts = parts.iter().map(|&(part, factor)| factor.trailing_zeros() + of(part));
            of_parts.fold(constant.trailing_zeros().min(SIZE.bits), u32::min)
        }
        Node::Ite(_, then, otherwise) => of(then).min(of(otherwise)),
        Node::Operation(TermOperator::BitAnd, left, right) => of(left).max(of(right)),
        _ => 0,
    }
}

fn masked(terms: &Algebra, term: TermId, mask: i128, integer: Integer) -> TermId {
    // An unsigned value has no bits above its width, so a mask may as well keep them.
    let mask = if !integer.signed && mask > integer.range().1 / 2 { mask - (1 << integer.bits) } else { mask };
    masked_table(terms, term, mask, 0).unwrap_or_else(|| terms.operation(TermOperator::BitAnd, term, mask))
}

/// Masks each entry, if the term is a shallow choice among constants, as a read of a constant array is.
fn masked_table(terms: &Algebra, term: TermId, mask: i128, depth: usize) -> Option<TermId> {
    let masked = |term| masked_table(terms, term, mask, depth + 1);
    match terms.node(term) {
        Node::Ite(test, then, otherwise) if depth < CHOICE_DEPTH => {
            Some(terms.ite(test, masked(then)?, masked(otherwise)?))
        }
        _ => terms.as_constant(term).map(|entry| terms.constant(entry & mask)),
    }
}

/// Checks the amount of a shift. Gives the condition that was checked, and the amounts that are left.
pub fn shift_amounts(code: &mut Code, amount: Int, width: u32) -> (TermId, std::ops::RangeInclusive<i128>) {
    let widest = i128::from(width) - 1;
    let is_valid = amount.lies_within(code.terms, (0, widest));
    code.check(is_valid, Failure::Shift);
    (is_valid, amount.range.0.clamp(0, widest)..=amount.range.1.clamp(0, widest))
}

/// A choice by the amount among products or quotients. `integer` is the promoted type of the value.
pub fn shift(code: &mut Code, operator: Operator, value: Int, amount: Int, integer: Integer) -> Int {
    let terms = code.terms;
    let (is_valid, amounts) = shift_amounts(code, amount, integer.bits);
    if code.rules.strict && integer.signed && operator == Operator::ShiftLeft {
        let limits = Vec::from_iter(amounts.clone().map(|by| (by, terms.constant(integer.range().1 >> by))));
        code.check(terms.within(value.term, (0, terms.table(amount.term, &limits))), Failure::SignedOverflow);
    }
    let (mut steps, mut range) = (Vec::new(), (i128::MAX, i128::MIN));
    for by in amounts {
        let shifted = if operator == Operator::ShiftLeft {
            product(code, value, Int::constant(terms, 1 << by), integer).wrap(terms, integer)
        } else {
            // `>>` rounds down, as the logic's division does, and keeps the order of values.
            Int::new(terms, terms.divide(value.term, 1 << by), (value.range.0 >> by, value.range.1 >> by))
        };
        steps.push((by, shifted.term));
        range = (range.0.min(shifted.range.0), range.1.max(shifted.range.1));
    }
    defined_if(code, is_valid, Int::new(terms, terms.table(amount.term, &steps), range), integer)
}

/// The number of digits that an unsigned value has in a base of at least 2. 0 has none.
pub fn digits(terms: &Algebra, value: Int, base: i128) -> Int {
    let powers =
        std::iter::successors(Some(1_i128), |power| Some(power * base)).take_while(|&power| power <= value.range.1);
    let steps: Vec<_> =
        [0].into_iter().chain(powers).zip(0..).map(|(least, count)| (least, terms.constant(count))).collect();
    Int::new(terms, terms.table(value.term, &steps), (0, steps.len() as i128 - 1))
}

/// The index of the lowest bit that is set, if one below `width` is.
pub fn lowest_bit(terms: &Algebra, value: TermId, width: i128) -> Int {
    let is_clear_up_to = |bit: i128| terms.less_equal(terms.modulo(value, 2 << bit), 0);
    let index =
        (0..width - 1).rev().fold(terms.constant(width - 1), |higher, bit| terms.ite(is_clear_up_to(bit), higher, bit));
    Int::new(terms, index, (0, width - 1))
}

/// The number of bits that are set in an unsigned value of this width.
pub fn population(terms: &Algebra, value: TermId, width: i128) -> Int {
    let bit = |index: i128| terms.ite(terms.less(0, terms.bits(value, index, 1)), 1, 0);
    Int::new(terms, (0..width).fold(TermId::ZERO, |count, index| terms.add(count, bit(index))), (0, width))
}
