//! Constants and string literals.

use super::context::Context;
use super::specifiers::plain_char;
use crate::floats::Float;
use crate::refusal::{Result, invalid, unsupported};
use crate::source::escapes::{unescape, unescape_bytes};
use crate::target::{CHAR, INT, Integer, LONG, SIZE, TARGET, UNSIGNED};
use crate::typed::{Expr, ExprKind, Kind, Twin, Type};
use lang_c::ast::{self, Constant, FloatBase, FloatFormat, IntegerBase, IntegerSize};

pub fn constant(context: &mut Context, constant: &Constant) -> Result<Expr> {
    match constant {
        Constant::Integer(syntax) if !syntax.suffix.imaginary => {
            integer(syntax).map(|(value, ty)| context.constant(value, ty))
        }
        Constant::Float(syntax) if !syntax.suffix.imaginary => float(context, syntax),
        Constant::Character(text) => character(text).map(|(value, ty)| context.constant(value, ty)),
        _ => unsupported("`_Complex`"),
    }
}

fn integer(syntax: &ast::Integer) -> Result<(i128, Type)> {
    let radix = match syntax.base {
        IntegerBase::Decimal => 10,
        IntegerBase::Octal => 8,
        IntegerBase::Hexadecimal => 16,
        IntegerBase::Binary => 2,
    };
    let value = i128::from_str_radix(&syntax.number, radix).unwrap_or(i128::MAX);
    let suits = |ty: &Integer| {
        let sign_suits = if syntax.suffix.unsigned { !ty.signed } else { ty.signed || radix != 10 };
        sign_suits && (ty.bits == LONG.bits || syntax.suffix.size == IntegerSize::Int) && ty.holds(value)
    };
    let Some(ty) = [INT, UNSIGNED, LONG, SIZE].into_iter().find(suits) else {
        return unsupported("an integer constant that is too large for its type");
    };
    let twin = if syntax.suffix.size == IntegerSize::LongLong { Twin::LongLong } else { Twin::Usual };
    Ok((value, Type { twin, ..ty.into() }))
}

fn float(context: &mut Context, syntax: &ast::Float) -> Result<Expr> {
    let float = match syntax.suffix.format {
        FloatFormat::Float => Float::Single,
        FloatFormat::Double => Float::Double,
        FloatFormat::LongDouble => Float::Extended,
        FloatFormat::TS18661Format(_) => return unsupported("a floating type other than C's three"),
    };
    let value = match (&syntax.base, float) {
        (FloatBase::Hexadecimal, _) => hexadecimal(&syntax.number),
        // Going through `f64` could round twice.
        (FloatBase::Decimal, Float::Single) => syntax.number.parse::<f32>().ok().map(f64::from),
        (FloatBase::Decimal, _) => syntax.number.parse().ok(),
    };
    let kind = value.and_then(|value| float.bits(value)).map_or(ExprKind::Inexact, ExprKind::Constant);
    Ok(context.node(Kind::Float(float).into(), kind))
}

/// `None` unless the digits and the power of two are each exact as an `f64`, so that their product rounds once.
fn hexadecimal(text: &str) -> Option<f64> {
    let (digits, exponent) = text.split_once(['p', 'P'])?;
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let mantissa =
        u64::from_str_radix(&format!("{whole}{fraction}"), 16).ok().filter(|mantissa| mantissa >> 53 == 0)?;
    let exponent = exponent.parse::<i64>().ok()?.checked_sub(4 * fraction.len() as i64)?;
    let power = (-1022..=1023).contains(&exponent).then(|| f64::from_bits(((exponent + 1023) as u64) << 52))?;
    Some(mantissa as f64 * power)
}

/// The type of the characters after a prefix.
fn character_type(prefix: &str) -> Type {
    match prefix {
        "L" => Integer::of_size(TARGET.wide_char_bytes, true).into(),
        "u" => Integer::of_size(TARGET.short_bytes, false).into(),
        "U" => UNSIGNED.into(),
        _ => plain_char(),
    }
}

/// Splits a literal into its prefix and what lies between its quotes.
fn split_quotes(text: &str, quote: char) -> Result<(&str, &str)> {
    let parts = text.split_once(quote).and_then(|(prefix, rest)| Some((prefix, rest.strip_suffix(quote)?)));
    parts.map_or_else(|| invalid("a quote is never closed"), Ok)
}

fn characters(text: &str, ty: &Type) -> Result<Vec<i128>> {
    let values = match ty.integer() {
        Some(CHAR) => {
            unescape_bytes(text).map(|bytes| bytes.into_iter().map(|byte| CHAR.convert(byte.into())).collect())
        }
        // Bytes from 128 on may be parts of one character, in an encoding that is not known here.
        _ => unescape(text)
            .filter(|values| values.iter().all(|&value| value < 128))
            .map(|values| values.into_iter().map(i128::from).collect()),
    };
    values.map_or_else(|| unsupported("this escape, or a wide character that is not ASCII,"), Ok)
}

fn character(text: &str) -> Result<(i128, Type)> {
    let (prefix, text) = split_quotes(text, '\'')?;
    let ty = character_type(prefix);
    match characters(text, &ty)?[..] {
        [value] => Ok((value, if prefix.is_empty() { INT.into() } else { ty })),
        // gcc takes several for the digits of a number in base 256.
        ref several @ [_, _, ..] if prefix.is_empty() => {
            Ok((several.iter().fold(0, |value, byte| INT.convert(value << 8 | byte & 255)), INT.into()))
        }
        _ => unsupported("this character constant"),
    }
}

/// The characters with the final 0, and their type.
pub fn string(pieces: &[String]) -> Result<(Vec<i128>, Type)> {
    let pieces = pieces.iter().map(|piece| split_quotes(piece, '"')).collect::<Result<Vec<_>>>()?;
    let ty = character_type(pieces.iter().map(|&(prefix, _)| prefix).max().unwrap_or_default());
    let mut items = Vec::new();
    for (_, text) in pieces {
        items.extend(characters(text, &ty)?);
    }
    items.push(0);
    Ok((items, ty))
}
