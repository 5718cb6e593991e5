//! Compatible types, and what two declarations or two arms of `?:` say together.

use super::conversions::promoted_argument;
use crate::refusal::{Result, unsupported};
use crate::typed::{Kind, Length, Signature, Twin, Type};
use std::sync::Arc;

/// The composite type, or `None` if the two are not compatible. `restrict` is not looked at.
pub fn composite(first: &Type, second: &Type) -> Option<Type> {
    let qualifiers = |ty: &Type| (ty.is_const, ty.is_volatile, ty.is_atomic);
    let twins_agree = match (first.twin, second.twin) {
        // An enum is compatible with its underlying type.
        (Twin::Enum(_), Twin::Usual) | (Twin::Usual, Twin::Enum(_)) => true,
        (first, second) => first == second,
    };
    if qualifiers(first) != qualifiers(second) || !twins_agree {
        return None;
    }
    let kind = match (&first.kind, &second.kind) {
        (Kind::Pointer(first), Kind::Pointer(second)) => Kind::Pointer(Arc::new(composite(first, second)?)),
        (Kind::Array(first, length), Kind::Array(second, other)) => {
            Kind::Array(Arc::new(composite(first, second)?), composite_length(*length, *other)?)
        }
        (Kind::Function(first), Kind::Function(second)) => {
            Kind::Function(Arc::new(composite_signature(first, second)?))
        }
        (first, second) => (first == second).then(|| first.clone())?,
    };
    Some(Type { kind, ..first.clone() })
}

/// The same, whatever the outermost qualifiers, or those of the elements of an array.
pub fn unqualified_composite(first: &Type, second: &Type) -> Option<Type> {
    let plain = |ty: &Type| Type { is_atomic: false, ..ty.clone() };
    composite(&plain(first).qualified_as(second), &plain(second).qualified_as(first))
}

/// Inside other types, gcc overlooks the qualifiers of an enum that it compares with an integer, up to version 12.
pub fn require_settled(first: &Type, second: &Type) -> Result<()> {
    if mixes_qualified_enum(&first.unqualified(), &second.unqualified()) {
        return unsupported("comparing an enum type with an integer type behind `const` or `volatile`");
    }
    Ok(())
}

fn mixes_qualified_enum(first: &Type, second: &Type) -> bool {
    match (&first.kind, &second.kind) {
        (Kind::Pointer(own), Kind::Pointer(other)) | (Kind::Array(own, _), Kind::Array(other, _)) => {
            mixes_qualified_enum(own, other)
        }
        (Kind::Function(own), Kind::Function(other)) => {
            let parameters = own.parameters.iter().flatten().zip(other.parameters.iter().flatten());
            parameters.chain([(&own.result, &other.result)]).any(|(own, other)| mixes_qualified_enum(own, other))
        }
        (own, other) => {
            let mixes = matches!(first.twin, Twin::Enum(_)) != matches!(second.twin, Twin::Enum(_));
            own == other && mixes && [first, second].iter().any(|ty| ty.is_const || ty.is_volatile || ty.is_atomic)
        }
    }
}

fn composite_length(first: Length, second: Length) -> Option<Length> {
    match (first, second) {
        (Length::Fixed(_), Length::Fixed(_)) => (first == second).then_some(first),
        (Length::Unknown, _) | (_, Length::Fixed(_)) => Some(second),
        _ => Some(first),
    }
}

fn composite_signature(first: &Signature, second: &Signature) -> Option<Signature> {
    let result = composite(&first.result, &second.result)?;
    let parameters = match (&first.parameters, &second.parameters) {
        (None, None) => None,
        (Some(own), Some(other)) if own.len() == other.len() && first.is_variadic == second.is_variadic => {
            Some(own.iter().zip(other).map(|(own, other)| composite(own, other)).collect::<Option<_>>()?)
        }
        // Without a prototype, a caller passes only promoted arguments.
        (Some(only), None) | (None, Some(only)) if !first.is_variadic && !second.is_variadic => {
            Some(only.iter().map(|ty| composite(ty, &promoted_argument(ty))).collect::<Option<_>>()?)
        }
        _ => return None,
    };
    Some(Signature { result, parameters, is_variadic: first.is_variadic })
}
