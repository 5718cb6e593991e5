//! Exact linear equations over 128-bit integers.

use crate::solver::graph::Variable;

/// A number left the range in which the solver computes.
#[derive(Clone, Copy, Debug)]
pub struct Overflow;

/// Results stay below this in size, so that they can be negated and a few of them added without a check.
const LIMIT: u128 = 1 << 124;

fn in_range(value: Option<i128>) -> Result<i128, Overflow> {
    value.filter(|value| value.unsigned_abs() < LIMIT).ok_or(Overflow)
}

pub fn multiply(left: i128, right: i128) -> Result<i128, Overflow> {
    match (i32::try_from(left), i64::try_from(right)) {
        (Ok(left), Ok(right)) => Ok(i128::from(left) * i128::from(right)),
        _ => in_range(left.checked_mul(right)),
    }
}

pub fn add(left: i128, right: i128) -> Result<i128, Overflow> {
    in_range(left.checked_add(right))
}

pub fn gcd(left: i128, right: i128) -> i128 {
    let (mut left, mut right) = (left.abs(), right.abs());
    while right > 1 {
        (left, right) = (right, left % right);
    }
    if right == 1 { 1 } else { left }
}

/// For a positive divisor.
pub fn floor(dividend: i128, divisor: i128) -> i128 {
    if divisor == 1 { dividend } else { dividend.div_euclid(divisor) }
}

/// `scale × subject = Σ factor × variable`, with a positive scale and the variables in order.
#[derive(Clone, Debug)]
pub struct Row {
    pub subject: Variable,
    pub scale: i128,
    pub parts: Vec<(Variable, i128)>,
    /// The value of the right side.
    pub total: i128,
}

impl Row {
    pub fn factor(&self, variable: Variable) -> Option<i128> {
        self.parts.binary_search_by_key(&variable, |&(part, _)| part).ok().map(|index| self.parts[index].1)
    }

    pub fn is_whole(&self) -> bool {
        self.scale == 1 || self.total % self.scale == 0
    }

    /// The same equation with another subject, which has this factor now. The total is left stale.
    pub fn solve_for(mut self, subject: Variable, factor: i128) -> Row {
        let sign = factor.signum();
        self.parts.retain(|&(part, _)| part != subject);
        for (_, other) in &mut self.parts {
            *other *= -sign;
        }
        let position = self.parts.partition_point(|&(part, _)| part < self.subject);
        self.parts.insert(position, (self.subject, self.scale * sign));
        Row { subject, scale: factor.abs(), ..self }
    }

    /// Replaces the subject of `definition`, which has this factor here. The total is left stale.
    pub fn substitute(
        &mut self,
        definition: &Row,
        factor: i128,
        spare: &mut Vec<(Variable, i128)>,
    ) -> Result<(), Overflow> {
        let common = gcd(factor, definition.scale);
        let (own, other) = (floor(definition.scale, common), floor(factor, common));
        spare.clear();
        let mut incoming = definition.parts.iter().peekable();
        for &(variable, factor) in self.parts.iter().filter(|&&(variable, _)| variable != definition.subject) {
            while let Some(&(earlier, factor)) = incoming.next_if(|&&(next, _)| next < variable) {
                spare.push((earlier, multiply(other, factor)?));
            }
            let mut sum = multiply(own, factor)?;
            if let Some(&(_, factor)) = incoming.next_if(|&&(next, _)| next == variable) {
                sum = add(sum, multiply(other, factor)?)?;
            }
            if sum != 0 {
                spare.push((variable, sum));
            }
        }
        for &(later, factor) in incoming {
            spare.push((later, multiply(other, factor)?));
        }
        self.scale = multiply(own, self.scale)?;
        std::mem::swap(&mut self.parts, spare);
        let common = self.parts.iter().fold(self.scale, |common, &(_, factor)| gcd(factor, common));
        if common > 1 {
            self.scale /= common;
            self.parts.iter_mut().for_each(|(_, factor)| *factor /= common);
        }
        Ok(())
    }
}
