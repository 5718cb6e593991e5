//! Floating point on known values. A value is held as its bits. Rounding is to nearest, and nothing modelled changes that.

use crate::target::{BOOL, Integer, TARGET};
use crate::typed::{BitRange, Operator};

/// Those of a `long double` that hold its value.
const EXTENDED_BYTES: i128 = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Float {
    Single,
    Double,
    /// `long double`. Its values are never known.
    Extended,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FloatOperation {
    Binary(Operator, Float),
    Negate(Float),
    FromInteger(Float),
    ToInteger(Float, Integer),
    Convert(Float, Float),
}

impl Float {
    pub fn bytes(self) -> i128 {
        match self {
            Float::Single => 4,
            Float::Double => 8,
            Float::Extended => TARGET.long_double_bytes,
        }
    }

    /// The bits that no store of a value sets.
    pub(crate) fn padding(self) -> Option<BitRange> {
        (self == Float::Extended).then(|| BitRange::of_bytes(EXTENDED_BYTES, self.bytes() - EXTENDED_BYTES))
    }

    pub fn value(self, bits: i128) -> Option<f64> {
        match self {
            Float::Single => Some(f32::from_bits(bits as u32).into()),
            Float::Double => Some(f64::from_bits(bits as u64)),
            Float::Extended => None,
        }
    }

    /// `None` for a NaN, whose bits are up to the machine and the compiler.
    pub fn bits(self, value: f64) -> Option<i128> {
        match self {
            _ if value.is_nan() => None,
            Float::Single => Some((value as f32).to_bits().into()),
            Float::Double => Some(value.to_bits().into()),
            Float::Extended => None,
        }
    }
}

impl FloatOperation {
    /// The bits or the integer that result. `None` if C or the target leaves that open.
    pub fn apply(self, operands: &[i128]) -> Option<i128> {
        match (self, operands) {
            (Self::Binary(operator, float), &[left, right]) => {
                binary(operator, float, float.value(left)?, float.value(right)?)
            }
            (Self::Negate(float), &[bits]) => float.bits(-float.value(bits)?),
            // Going through `f64` could round twice.
            (Self::FromInteger(Float::Single), &[value]) => Float::Single.bits((value as f32).into()),
            (Self::FromInteger(float), &[value]) => float.bits(value as f64),
            (Self::ToInteger(float, BOOL), &[bits]) => Some((float.value(bits)? != 0.0).into()),
            (Self::ToInteger(float, integer), &[bits]) => {
                let value = float.value(bits).filter(|value| value.is_finite())?;
                Some(value as i128).filter(|&whole| integer.holds(whole))
            }
            (Self::Convert(from, to), &[bits]) => to.bits(from.value(bits)?),
            _ => None,
        }
    }

    /// For a concrete run: a NaN, if that is the result. No proof may rely on its bits.
    pub fn some_nan(self, operands: &[i128]) -> Option<i128> {
        let result = match (self, operands.len()) {
            (Self::Binary(_, float), 2) | (Self::Negate(float), 1) => float,
            (Self::Convert(Float::Single | Float::Double, to), 1) => to,
            _ => return None,
        };
        match result {
            Float::Single => Some(f32::NAN.to_bits().into()),
            Float::Double => Some(f64::NAN.to_bits().into()),
            Float::Extended => None,
        }
    }
}

/// `f64` has more than twice the precision of `f32`, so computing in it and rounding again gives `f32`'s own result.
fn binary(operator: Operator, float: Float, left: f64, right: f64) -> Option<i128> {
    match operator {
        Operator::Add => float.bits(left + right),
        Operator::Subtract => float.bits(left - right),
        Operator::Multiply => float.bits(left * right),
        Operator::Divide => float.bits(left / right),
        _ => operator.compare(left, right).map(i128::from),
    }
}
