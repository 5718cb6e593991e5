//! The formats of `printf` and its kin. A format that is a string literal is taken apart here, and the library gives
//! the length of each conversion.

use super::Walk;
use super::calls::helper;
use crate::floats::Float;
use crate::lower::code::Emitter;
use crate::lower::memory::initial::known_text;
use crate::lower::values::{Int, Operand, Place, Pointer};
use crate::map::{Failure, Havoc};
use crate::refusal::{Construct, Refusal, Result};
use crate::target::{INT, Integer, LONG, SIZE, TARGET};
use crate::typed::{Kind, Type};
use goatherd_format::TermId;

/// What follows a `%`.
#[derive(Debug, PartialEq)]
struct Conversion {
    shows_sign: bool,
    is_alternate: bool,
    width: Count,
    precision: Count,
    /// The size that a modifier gives an integer.
    bytes: Option<i128>,
    letter: u8,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Count {
    Missing,
    Given(i128),
    FromArgument,
}

/// The number of plain characters, and the conversions. `None` for a format that is not modelled.
fn parse(mut format: &[u8]) -> Option<(i128, Vec<Conversion>)> {
    let (mut plain, mut conversions) = (0, Vec::new());
    while let Some((&first, rest)) = format.split_first() {
        format = rest;
        if first != b'%' || format.first() == Some(&b'%') {
            plain += 1;
            format = &format[usize::from(first == b'%')..];
            continue;
        }
        let flags = take_while(&mut format, |byte| b"-+ #0".contains(byte));
        let width = count(&mut format)?;
        let precision = match take_while(&mut format, |&byte| byte == b'.') {
            [] => Count::Missing,
            [_] => count(&mut format).map(|count| if count == Count::Missing { Count::Given(0) } else { count })?,
            _ => return None,
        };
        let modifier = take_while(&mut format, |byte| b"hljzt".contains(byte));
        let bytes = match modifier {
            b"" => None,
            b"hh" => Some(1),
            b"h" => Some(TARGET.short_bytes),
            b"l" | b"ll" | b"j" | b"z" | b"t" => Some(TARGET.long_bytes),
            _ => return None,
        };
        let letter;
        (letter, format) = format.split_first().map(|(&letter, rest)| (letter, rest))?;
        let letters: &[u8] = match modifier {
            b"" => b"diouxXfFeEgGaAcsp",
            b"l" => b"diouxXfFeEgGaA",
            _ => b"diouxX",
        };
        let shows_sign = flags.contains(&b'+') || flags.contains(&b' ');
        let conversion =
            Conversion { shows_sign, is_alternate: flags.contains(&b'#'), width, precision, bytes, letter };
        conversions.push(letters.contains(&letter).then_some(conversion)?);
    }
    Some((plain, conversions))
}

fn take_while<'f>(text: &mut &'f [u8], test: impl Fn(&u8) -> bool) -> &'f [u8] {
    let taken;
    (taken, *text) = text.split_at(text.iter().take_while(|byte| test(byte)).count());
    taken
}

fn count(text: &mut &[u8]) -> Option<Count> {
    if let Some(rest) = text.strip_prefix(b"*") {
        *text = rest;
        return Some(Count::FromArgument);
    }
    match take_while(text, u8::is_ascii_digit) {
        [] => Some(Count::Missing),
        digits => str::from_utf8(digits).ok()?.parse::<i32>().ok().map(|count| Count::Given(count.into())),
    }
}

/// Where the arguments of the conversions come from.
enum Arguments<'a> {
    Direct(std::vec::IntoIter<Operand>),
    List(&'a Operand),
}

impl Arguments<'_> {
    fn next(&mut self, walk: &mut Walk, ty: &Type) -> Result<Operand> {
        let (terms, records) = (walk.terms, walk.machine.records);
        let given = match self {
            Arguments::Direct(rest) => rest.next(),
            Arguments::List(list) => {
                let model = if ty.is_pointer() {
                    "__next_pointer"
                } else if ty.is_float() {
                    "__next_double"
                } else {
                    "__next_integer"
                };
                return helper(walk, model, vec![list.clone(), Operand::literal(terms, records.size(ty)?, INT)]);
            }
        };

        match given {
            Some(given)
                if given.ty.integer().zip(ty.integer()).is_some_and(|(own, wanted)| own.bytes() >= wanted.bytes()) =>
            {
                Ok(given)
            }
            Some(given) if records.are_alike(&given.ty, ty) => Ok(given),
            // It fills the same register, so the arguments after it are still found.
            Some(given) if given.ty.is_pointer() && ty.integer().is_some() => {
                walk.machine.any_value(ty, &Havoc::Approximation)
            }
            _ => {
                walk.code().check(TermId::FALSE, Failure::Argument);
                walk.machine.new_variables("", ty, Place::Value)
            }
        }
    }

    fn count(&mut self, walk: &mut Walk, count: Count, missing: i128) -> Result<Operand> {
        match count {
            Count::Missing => Ok(Operand::literal(walk.terms, missing, INT)),
            Count::Given(given) => Ok(Operand::literal(walk.terms, given, INT)),
            Count::FromArgument => self.next(walk, &INT.into()),
        }
    }
}

/// Checks the arguments, stores up to `room` bytes of some text of the right length, and gives that length.
pub fn print(
    walk: &mut Walk,
    to: &Operand,
    room: &Operand,
    format: &Operand,
    list: Option<&Operand>,
) -> Result<Operand> {
    let terms = walk.terms;
    let store = |walk: &mut Walk, length: Operand, allows_nul: bool| {
        let allows_nul = Operand::literal(terms, allows_nul.into(), INT);
        helper(walk, "__store_text", vec![to.clone(), room.clone(), length.clone(), allows_nul]).map(|_| length)
    };
    let Some(text) = known_text(&walk.machine, format.pointer()) else {
        let length = helper(walk, "__plain_length", vec![format.clone()])?;
        check_apart(walk, to, room, length.words[0], &[(format.pointer(), terms.add(length.words[0], 1))]);
        return store(walk, length, false);
    };
    let Some((plain, conversions)) = parse(&text) else {
        walk.code()
            .obstacle(Refusal::unsupported(Construct::Format, &format!("the format \"{}\"", text.escape_ascii())));
        return walk.machine.new_variables("", &SIZE.into(), Place::Value);
    };
    let mut arguments = list.map_or_else(|| Arguments::Direct(walk.frame.rest.clone().into_iter()), Arguments::List);
    let (mut total, mut strings) = (terms.constant(plain), Vec::new());
    for conversion in &conversions {
        let width = arguments.count(walk, conversion.width, 0)?;
        let length = length_of(walk, conversion, &mut arguments, &mut strings)?;
        total = terms.add(total, helper(walk, "__padded", vec![length, width])?.words[0]);
    }
    // Each length is at most that of an object, and no format has enough conversions for the sum to pass 100 bits.
    let total =
        Int::new(terms, terms.ite(terms.less_equal(total, LONG.range().1), total, LONG.range().1), (0, LONG.range().1));
    let total = Int { term: walk.code().snapshot(total.term), ..total };
    check_apart(walk, to, room, total.term, &strings);
    store(walk, Operand::integer(total, SIZE), conversions.iter().any(|conversion| conversion.letter == b'c'))
}

/// What is read must not be written.
fn check_apart(walk: &mut Walk, to: &Operand, room: &Operand, length: TermId, strings: &[(Pointer, TermId)]) {
    let (terms, room) = (walk.terms, room.words[0]);
    let written =
        if room == TermId::ZERO { room } else { terms.ite(terms.less(length, room), terms.add(length, 1), room) };
    for &(string, size) in strings {
        walk.code().check(to.pointer().is_apart(terms, written, string, size), Failure::Overlap);
    }
}

fn length_of(
    walk: &mut Walk,
    conversion: &Conversion,
    arguments: &mut Arguments,
    strings: &mut Vec<(Pointer, TermId)>,
) -> Result<Operand> {
    let terms = walk.terms;
    let number = |value: i128| Operand::literal(terms, value, INT);
    let precision = arguments.count(walk, conversion.precision, -1)?;
    match conversion.letter.to_ascii_lowercase() {
        b'c' => arguments.next(walk, &INT.into()).map(|_| number(1)),
        b'p' => arguments
            .next(walk, &Type::void().pointer())
            .and_then(|_| helper(walk, "__pointer_length", vec![precision])),
        b's' => {
            let string = arguments.next(walk, &Type::void().pointer())?;
            let length = helper(walk, "__string_length", vec![string.clone(), precision.clone()])?;
            // The terminator is read too, unless the precision is reached first.
            let is_cut = terms.equal(length.words[0], precision.number(terms)?.wrap(terms, INT).term);
            strings.push((string.pointer(), terms.add(length.words[0], terms.ite(is_cut, 0, 1))));
            Ok(length)
        }
        letter @ (b'f' | b'e' | b'g' | b'a') => {
            arguments.next(walk, &Kind::Float(Float::Double).into())?;
            helper(walk, "__float_length", vec![number(letter.into()), precision])
        }
        letter => {
            let own = Integer::of_size(conversion.bytes.unwrap_or(INT.bytes()), matches!(letter, b'd' | b'i'));
            let value = arguments.next(walk, &own.promoted().into())?.number(terms)?.wrap(terms, own);
            let is_negative = terms.not(value.lies_within(terms, (0, i128::MAX)));
            let greatest = value.range.1.max(-value.range.0);
            let magnitude =
                Int::new(terms, terms.ite(is_negative, terms.subtract(0, value.term), value.term), (0, greatest));
            let base = if letter == b'x' {
                16
            } else if letter == b'o' {
                8
            } else {
                10
            };
            let digits = Operand::integer(crate::lower::values::bits::digits(terms, magnitude, base), INT);
            let sign = Operand::truth_value(
                terms,
                if conversion.shows_sign && own.signed { TermId::TRUE } else { is_negative },
            );
            helper(
                walk,
                "__integer_length",
                vec![digits, sign, precision, number(if conversion.is_alternate { base } else { 0 })],
            )
        }
    }
}
