//! Constants and string literals.

use super::*;

/// The bytes that the text between quotes stands for. Each character of `text` stands for a byte.
pub fn unescape(text: &str) -> Option<Vec<u8>> {
    let (mut bytes, mut characters) = (Vec::new(), text.chars().peekable());
    while let Some(character) = characters.next() {
        let (radix, most) = match characters.peek() {
            _ if character != '\\' => (0, 0),
            Some('0'..='7') => (8, 3),
            Some('x') => (16, characters.next().map_or(0, |_| usize::MAX)),
            _ => (0, 0),
        };
        let digits: String =
            std::iter::from_fn(|| characters.next_if(|next| next.is_digit(radix))).take(most).collect();
        bytes.push(match character {
            '\\' if most > 0 => u8::from_str_radix(&digits, radix).ok()?,
            '\\' => b"\x07\x08\x1b\x0c\n\r\t\x0b\\'\"?"["abefnrtv\\'\"?".find(characters.next()?)?],
            _ => u8::try_from(character).ok()?,
        });
    }
    Some(bytes)
}

impl Lowerer<'_> {
    pub fn constant_operand(&self, constant: &Constant) -> Result<Operand> {
        match constant {
            Constant::Integer(integer) if !integer.suffix.imaginary => {
                let radix = match integer.base {
                    IntegerBase::Decimal => 10,
                    IntegerBase::Octal => 8,
                    IntegerBase::Hexadecimal => 16,
                    IntegerBase::Binary => 2,
                };
                let value = i128::from_str_radix(&integer.number, radix).unwrap_or(i128::MAX);
                let fitting = [INT, UNSIGNED, LONG, SIZE].into_iter().find(|ty| {
                    let sign_allowed = if integer.suffix.unsigned { !ty.signed } else { ty.signed || radix != 10 };
                    sign_allowed && (ty.bits == 64 || integer.suffix.size == IntegerSize::Int) && value <= ty.range().1
                });
                Ok(self.literal(value, self.some(fitting, "an integer constant is too large")?))
            }
            Constant::Character(text) => {
                match text.strip_prefix('\'').and_then(|rest| unescape(rest.strip_suffix('\'')?)).as_deref() {
                    Some(&[byte]) => Ok(self.literal((byte as i8).into(), INT)),
                    _ => self.unsupported("a character constant that is wide or not one byte"),
                }
            }
            _ => self.unsupported("floating point"),
        }
    }

    /// With the final NUL.
    pub fn string_bytes(&self, pieces: &[String]) -> Result<Vec<u8>> {
        let piece = |text: &String| unescape(text.trim_start_matches("u8").strip_prefix('"')?.strip_suffix('"')?);
        let bytes = pieces.iter().map(piece).chain([Some(vec![0])]).collect::<Option<Vec<_>>>();
        bytes.map_or_else(|| self.unsupported("a wide string, or this escape,"), |pieces| Ok(pieces.concat()))
    }

    /// Equal literals are one object, as in gcc.
    pub fn string(&mut self, bytes: Vec<u8>) -> Result<Operand> {
        self.steps += bytes.len() / 16;
        if let Some(known) = self.objects.strings.get(&bytes) {
            return Ok(known.clone());
        }
        let (length, layout) = (bytes.len() as i128, self.layout(&CHAR.into())?);
        let address = self.new_fixed(READ_ONLY, layout, length);
        let cells = (0..).zip(&bytes).map(|(offset, &byte)| (offset, self.terms.constant((byte as i8).into())));
        let table = self.terms.table(self.any_cell().offset, &cells.collect::<Vec<_>>());
        self.objects.contents.insert((CHAR.map(), self.objects.fixed.len() as i128), (table, true));
        let string = Operand::new(Type::from(CHAR).array(Length::Fixed(length)), Place::Memory, address.words());
        Ok(self.objects.strings.entry(bytes).or_insert(string).clone())
    }
}
