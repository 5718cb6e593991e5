//! Constructors of integer terms. No simplification depends on the order of ids, so two stores agree on which terms
//! are the same.

use crate::term::{Node, Operator, TermFault, TermId, Terms};

impl Terms {
    pub fn constant(&mut self, value: i128) -> TermId {
        self.sum(value, &[])
    }

    pub fn as_constant(&self, term: TermId) -> Option<i128> {
        match self.node(term) {
            Node::Sum(constant, parts) if parts.is_empty() => Some(*constant),
            _ => None,
        }
    }

    /// Any integer term as a constant plus multiples of terms that are not sums.
    pub fn linear(&self, term: TermId) -> (i128, Vec<(TermId, i128)>) {
        match self.node(term) {
            Node::Sum(constant, parts) => (*constant, parts.clone()),
            _ => (0, vec![(term, 1)]),
        }
    }

    /// `constant + Σ factor × term`.
    pub fn sum(&mut self, constant: i128, parts: &[(TermId, i128)]) -> TermId {
        self.checked_sum(constant, parts).unwrap_or_else(|| self.fail(TermFault::Overflow))
    }

    fn checked_sum(&mut self, mut constant: i128, parts: &[(TermId, i128)]) -> Option<TermId> {
        let mut flat = Vec::new();
        for &(term, factor) in parts {
            self.require_integers(&[term]);
            if !self.spend_on(term) {
                return None;
            }
            let alone = [(term, 1)];
            let (inner_constant, inner_parts) = match self.node(term) {
                Node::Sum(constant, parts) => (*constant, &parts[..]),
                _ => (0, &alone[..]),
            };
            constant = constant.checked_add(inner_constant.checked_mul(factor)?)?;
            for &(atom, inner_factor) in inner_parts {
                flat.push((atom, inner_factor.checked_mul(factor)?));
            }
        }
        flat.sort_unstable();
        let mut merged: Vec<(TermId, i128)> = Vec::new();
        for (atom, factor) in flat {
            match merged.last_mut() {
                Some((last, total)) if *last == atom => *total = total.checked_add(factor)?,
                _ => merged.push((atom, factor)),
            }
        }
        merged.retain(|&(_, factor)| factor != 0);
        // Leaving out the one number that has no negative makes negation safe everywhere else.
        if constant == i128::MIN || merged.iter().any(|&(_, factor)| factor == i128::MIN) {
            return None;
        }
        Some(match merged[..] {
            [(atom, 1)] if constant == 0 => atom,
            _ => self.intern(Node::Sum(constant, merged)),
        })
    }

    pub fn add(&mut self, left: TermId, right: TermId) -> TermId {
        self.sum(0, &[(left, 1), (right, 1)])
    }

    pub fn subtract(&mut self, left: TermId, right: TermId) -> TermId {
        self.sum(0, &[(left, 1), (right, -1)])
    }

    pub fn offset(&mut self, term: TermId, amount: i128) -> TermId {
        self.sum(amount, &[(term, 1)])
    }

    pub fn scale(&mut self, term: TermId, factor: i128) -> TermId {
        self.sum(0, &[(term, factor)])
    }

    pub fn ite(&mut self, condition: TermId, then: TermId, otherwise: TermId) -> TermId {
        self.require_integers(&[then, otherwise]);
        if !self.is_formula(condition) {
            self.fail(TermFault::WrongSort)
        } else if condition == TermId::TRUE || then == otherwise {
            then
        } else if condition == TermId::FALSE {
            otherwise
        } else {
            self.intern(Node::Ite(condition, then, otherwise))
        }
    }

    pub fn operation(&mut self, operator: Operator, left: TermId, right: TermId) -> TermId {
        self.require_integers(&[left, right]);
        match (operator, self.as_constant(left), self.as_constant(right)) {
            (Operator::Divide, _, Some(divisor)) => self.divide(left, divisor),
            (Operator::Divide, _, None) => self.intern(Node::Operation(operator, left, right)),
            (Operator::Multiply, _, Some(factor)) => self.scale(left, factor),
            (Operator::Multiply, Some(factor), _) => self.scale(right, factor),
            (Operator::BitAnd, _, Some(mask)) => self.mask(left, mask),
            (Operator::BitAnd, Some(mask), _) => self.mask(right, mask),
            (Operator::BitAnd, ..) if left == right => left,
            _ => self.intern(Node::Operation(operator, left.min(right), left.max(right))),
        }
    }

    /// Division that rounds down. Whole multiples of the divisor move out of it, and common factors cancel.
    pub fn divide(&mut self, term: TermId, divisor: i128) -> TermId {
        if divisor <= 0 {
            return TermId::ZERO;
        }
        let (constant, parts) = self.linear(term);
        let (whole, rest): (Vec<_>, Vec<_>) = parts.into_iter().partition(|&(_, factor)| factor % divisor == 0);
        let mut quotient = divide_factors(&whole, divisor);
        if !rest.is_empty() {
            let common = common_factor(divisor, &rest);
            let dividend = self.sum(constant.rem_euclid(divisor) / common, &divide_factors(&rest, common));
            let reduced = self.constant(divisor / common);
            quotient.push((self.intern(Node::Operation(Operator::Divide, dividend, reduced)), 1));
        }
        self.sum(constant.div_euclid(divisor), &quotient)
    }

    /// The remainder in `0..divisor`, for a positive divisor.
    pub fn modulo(&mut self, term: TermId, divisor: i128) -> TermId {
        let quotient = self.divide(term, divisor);
        let multiple = self.scale(quotient, divisor);
        self.subtract(term, multiple)
    }

    /// `term & mask`: each run of ones from bit `low` up to bit `high` keeps `term mod 2^high - term mod 2^low`.
    fn mask(&mut self, term: TermId, mask: i128) -> TermId {
        if mask < 0 {
            let cleared = self.mask(term, !mask);
            return self.subtract(term, cleared);
        }
        if mask >> 126 != 0 {
            return self.fail(TermFault::Overflow);
        }
        let edges = mask ^ (mask << 1);
        let mut parts = Vec::new();
        for bit in (0..127).filter(|bit| (edges >> bit) & 1 == 1) {
            let starts_run = (mask >> bit) & 1 == 1;
            parts.push((self.modulo(term, 1 << bit), if starts_run { -1 } else { 1 }));
        }
        self.sum(0, &parts)
    }
}

/// The greatest common divisor of `start` and all the factors.
pub(crate) fn common_factor(start: i128, parts: &[(TermId, i128)]) -> i128 {
    parts.iter().fold(start, |mut divisor, &(_, factor)| {
        let mut rest = factor.abs();
        while rest != 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        divisor
    })
}

pub(crate) fn divide_factors(parts: &[(TermId, i128)], divisor: i128) -> Vec<(TermId, i128)> {
    parts.iter().map(|&(term, factor)| (term, factor / divisor)).collect()
}
