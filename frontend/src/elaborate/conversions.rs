//! Promotions, the usual arithmetic conversions, and what converts to what.

use super::context::Context;
use crate::floats::Float;
use crate::refusal::{Result, invalid};
use crate::target::{INT, Integer};
use crate::typed::{Kind, Twin, Type};

pub fn promoted(ty: &Type) -> Type {
    match ty.kind {
        Kind::Integer(integer) if ty.twin != Twin::LongLong => integer.promoted().into(),
        _ => ty.decayed(),
    }
}

/// How an argument is passed where no prototype says.
pub fn promoted_argument(ty: &Type) -> Type {
    match ty.kind {
        Kind::Float(Float::Single) => Kind::Float(Float::Double).into(),
        // A wide bit-field is extended to fill its register.
        Kind::Integer(integer) if integer.bits > INT.bits => {
            Type { kind: Kind::Integer(Integer::of_size(integer.bytes(), integer.signed)), ..promoted(ty) }
        }
        _ => promoted(ty),
    }
}

/// Both types must be arithmetic.
pub fn common(first: &Type, second: &Type) -> Type {
    match (&first.kind, &second.kind) {
        (&Kind::Float(own), &Kind::Float(other)) => Kind::Float(own.max(other)).into(),
        (&Kind::Float(float), _) | (_, &Kind::Float(float)) => Kind::Float(float).into(),
        (&Kind::Wide { signed }, &Kind::Wide { signed: other }) => Kind::Wide { signed: signed && other }.into(),
        (&Kind::Integer(own), &Kind::Integer(other)) => {
            let is_long_long = first.twin == Twin::LongLong || second.twin == Twin::LongLong;
            Type { twin: if is_long_long { Twin::LongLong } else { Twin::Usual }, ..own.common(other).into() }
        }
        (Kind::Wide { .. }, _) => first.unqualified(),
        _ => second.unqualified(),
    }
}

/// Accepts what gcc converts by a cast, or by assignment with at most a warning.
pub fn require_convertible(context: &Context, from: &Type, to: &Type) -> Result<()> {
    let from = from.decayed();
    let is_address = |ty: &Type| ty.is_pointer() || ty.is_integral();
    let converts = to.is_void()
        || (from.is_arithmetic() && to.is_arithmetic())
        || (is_address(&from) && is_address(to))
        || (matches!(to.kind, Kind::Record(_)) && from.kind == to.kind);
    if converts {
        return Ok(());
    } else if context.records().is_union(to) {
        return crate::refusal::unsupported("a cast to a union");
    }
    invalid(format!("a value does not convert to `{}`", context.records().spelling(to)))
}
