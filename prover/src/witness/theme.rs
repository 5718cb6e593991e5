//! Random numbers that are related to each other. Most bugs need equal, sorted or repeated values, which independent
//! draws almost never give; so each run takes its numbers from a small palette, and each field follows a pattern.

use crate::interpreter::wrap;
use fastrand::Rng;
use goatherd_format::{Node, TermId};
use goatherd_frontend::{Havoc, Lowered, memory};
use std::collections::BTreeSet;

/// In a palette, these stand for the ends of whichever type is drawn.
const LEAST: i128 = i128::MIN;
const GREATEST: i128 = i128::MAX;

pub fn pick<T: Copy>(rng: &mut Rng, options: &[T]) -> T {
    options[rng.u32(..options.len() as u32) as usize]
}

/// A number below `bound`, the same on every platform.
pub fn below(rng: &mut Rng, bound: usize) -> usize {
    rng.u64(..bound as u64) as usize
}

pub fn percent(rng: &mut Rng, chance: u8) -> bool {
    rng.u8(..100) < chance
}

/// The numbers on either side of each comparison in a program.
pub struct Constants {
    integers: Vec<i128>,
    /// The bits of the floating-point values that it computes with, of their neighbours, and of some special ones.
    floats: Vec<i128>,
}

fn floats(lowered: &Lowered) -> Vec<i128> {
    const SPECIAL: [f64; 8] = [1.0, -1.0, 0.5, 2.0, 1000.0, -1e30, 1e30, f64::INFINITY];
    let types = BTreeSet::from_iter(lowered.map.layouts.iter().filter_map(|layout| layout.float));
    let mut found = BTreeSet::from_iter(types.iter().flat_map(|float| SPECIAL.map(|it| float.bits(it))).flatten());
    for variable in &lowered.map.variables {
        if let Some(Havoc::Float(_, operands)) = &variable.havoc {
            let known = operands.iter().filter_map(|&operand| lowered.program.terms.as_constant(operand));
            found.extend(known.flat_map(|bits| [bits - 1, bits, bits + 1]));
        }
    }
    found.into_iter().collect()
}

impl Constants {
    pub fn of(lowered: &Lowered) -> Self {
        let (program, mut found) = (&lowered.program, BTreeSet::from([0]));
        for term in (0..program.terms.count() as u32).map(TermId) {
            if let Node::AtMost(_, bound) = *program.terms.node(term) {
                // Both signs occur, as a formula is stored with its negation. Negative constants are the rarer ones.
                let magnitude = bound.saturating_abs();
                if magnitude < memory::SPAN / 2 {
                    found.insert(magnitude);
                }
            }
        }
        Constants { integers: found.into_iter().collect(), floats: floats(lowered) }
    }

    /// A length just around one of the constants, if the one that is drawn is at most `longest`.
    pub fn length(&self, rng: &mut Rng, longest: usize) -> Option<usize> {
        let fitting = &self.integers[..self.integers.partition_point(|&constant| constant < longest as i128).max(1)];
        usize::try_from(pick(rng, fitting) + pick(rng, &[0, 1, 1, 2, 3])).ok()
    }

    pub fn any(&self, rng: &mut Rng) -> i128 {
        if !self.floats.is_empty() && percent(rng, 35) {
            return pick(rng, &self.floats);
        }
        match rng.u8(..20) {
            0..=4 => rng.i128(0..4),
            5 => rng.i128(-3..0),
            6 => rng.i128(0..20),
            7..=8 => i128::from(rng.u8(b'a'..=b'c')),
            9..=14 => pick(rng, &self.integers),
            15 => -pick(rng, &self.integers),
            16 => pick(rng, &[LEAST, GREATEST]),
            17 => (1 << rng.u8(..64)) - i128::from(rng.bool()),
            18 => rng.i128(-128..256),
            _ => i128::from(rng.i64(..)),
        }
    }
}

/// What the numbers and sizes of one run have in common.
#[derive(Clone, Debug)]
pub struct Theme {
    pub seed: u64,
    pub length: usize,
    /// After its first answer, each source of draws gives a mix of signs and small values.
    pub is_varied: bool,
    palette: Vec<i128>,
}

impl Theme {
    pub fn new(rng: &mut Rng, constants: &Constants, length: usize) -> Self {
        let colours = if length > 20 { pick(rng, &[1, 1, 2, 3]) } else { pick(rng, &[1, 2, 2, 3, 3, 4, 8]) };
        Theme {
            seed: rng.u64(..),
            length,
            is_varied: false,
            palette: (0..colours).map(|_| constants.any(rng)).collect(),
        }
    }

    pub fn colour(&self, rng: &mut Rng, range: (i128, i128)) -> i128 {
        fit(pick(rng, &self.palette), range)
    }

    /// A number that stands alone, and may well be a size or an index.
    pub fn scalar(&self, rng: &mut Rng, range: (i128, i128)) -> i128 {
        match rng.u8(..10) {
            0..=4 => self.colour(rng, range),
            5..=7 => fit(self.length as i128 + pick(rng, &[-2, -1, -1, 0, 0, 0, 1]), range),
            _ => fit(below(rng, self.length + 2) as i128, range),
        }
    }
}

pub fn fit(value: i128, range: (i128, i128)) -> i128 {
    match value {
        LEAST => range.0,
        GREATEST => range.1,
        _ if range == (0, 1) => i128::from(value != 0),
        _ => wrap(value, range),
    }
}

#[derive(Clone, Copy, Debug)]
enum Pattern {
    Constant,
    Mixed,
    /// Constant but for the value at this place.
    OddOneOut(usize),
    /// Each value adds between these two amounts.
    Slope(i128, i128),
}

/// The successive values of one field, or of one source of draws.
#[derive(Clone, Debug)]
pub struct Stream {
    rng: Rng,
    pattern: Pattern,
    value: i128,
    pub place: usize,
}

impl Stream {
    /// `length` is about how many values will be taken.
    pub fn new(theme: &Theme, seed: u64, length: usize, range: (i128, i128)) -> Self {
        let mut rng = Rng::with_seed(seed);
        let mut value = theme.colour(&mut rng, range);
        let pattern = match rng.u8(..if length > 20 { 14 } else { 20 }) {
            0..=4 => Pattern::Constant,
            5 => Pattern::OddOneOut(below(&mut rng, length + 1)),
            6..=7 => Pattern::OddOneOut(length.saturating_sub(1 + below(&mut rng, 2))),
            8..=10 => {
                let (least, most) = pick(&mut rng, &[(1, 1), (0, 2), (1, 3), (-1, -1), (-2, 0)]);
                if rng.bool() {
                    value = if least < 0 { length as i128 + 1 } else { 0 };
                }
                Pattern::Slope(least, most)
            }
            _ => Pattern::Mixed,
        };
        Stream { rng, pattern, value, place: 0 }
    }

    /// Makes a constant stream give this value.
    pub fn starting_with(self, value: i128) -> Self {
        Stream { value, pattern: Pattern::Constant, ..self }
    }

    pub fn next(&mut self, theme: &Theme, range: (i128, i128)) -> i128 {
        self.place += 1;
        match self.pattern {
            Pattern::Mixed => theme.colour(&mut self.rng, range),
            Pattern::OddOneOut(place) if place + 1 == self.place => match theme.colour(&mut self.rng, range) {
                same if same == self.value => fit(same + pick(&mut self.rng, &[-1, 1]), range),
                other => other,
            },
            Pattern::Constant | Pattern::OddOneOut(_) => fit(self.value, range),
            Pattern::Slope(least, most) => {
                let value = fit(self.value, range);
                self.value += self.rng.i128(least..=most);
                value
            }
        }
    }
}
