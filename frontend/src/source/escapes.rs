//! The text between quotes. Each character of such a text stands for a byte.

/// The value of each byte or escape. `None` for an escape that is not understood, such as a universal character name.
pub fn unescape(text: &str) -> Option<Vec<u32>> {
    let mut values = Vec::new();
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        rest = &rest[first.len_utf8()..];
        let value;
        (value, rest) = if first == '\\' { escape(rest)? } else { (first.into(), rest) };
        values.push(value);
    }
    Some(values)
}

pub fn unescape_bytes(text: &str) -> Option<Vec<u8>> {
    unescape(text)?.into_iter().map(|value| u8::try_from(value).ok()).collect()
}

/// Reads what follows a backslash, and gives the rest too.
fn escape(text: &str) -> Option<(u32, &str)> {
    const NAMES: &str = "abefnrtv\\'\"?";
    const VALUES: &[u8] = b"\x07\x08\x1b\x0c\n\r\t\x0b\\'\"?";
    match text.chars().next()? {
        '0'..='7' => number(text, 8, 3),
        'x' => number(&text[1..], 16, usize::MAX),
        name => Some((VALUES[NAMES.find(name)?].into(), &text[1..])),
    }
}

fn number(text: &str, radix: u32, most_digits: usize) -> Option<(u32, &str)> {
    let length = text.chars().take(most_digits).take_while(|digit| digit.is_digit(radix)).count();
    let (digits, rest) = text.split_at(length);
    Some((u32::from_str_radix(digits, radix).ok()?, rest))
}
