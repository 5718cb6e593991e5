//! Numbers, strings and sequences as C writes them, with repeats counted.

use goatherd_frontend::{Float, Integer};

/// This many equal neighbours are shown once, with their number.
const REPEATS: usize = 8;
/// A sequence shows this many entries. The reproducer has all the rest.
pub const MAX_ENTRIES: usize = 24;
const MAX_CHARACTERS: usize = 100;

/// The shortest literal that has these bits. `None` for a `long double`.
pub fn float(float: Float, bits: i128) -> Option<String> {
    let value = float.value(bits)?;
    let sign = if bits >> (8 * float.bytes() - 1) == 1 { "-" } else { "" };
    Some(match float {
        _ if value.is_nan() => format!("{sign}NAN"),
        _ if value.is_infinite() => format!("{sign}INFINITY"),
        Float::Single => format!("{:?}f", value as f32),
        _ => format!("{value:?}"),
    })
}

pub fn number(integer: Integer, value: i128) -> String {
    match u8::try_from(value) {
        Ok(letter @ 32..127) if integer == (Integer { bits: 8, signed: true }) => {
            format!("'{}'", escape(letter, None, '\''))
        }
        _ => value.to_string(),
    }
}

/// Each maximal run of equal items, with its length.
pub fn runs<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<(T, usize)> {
    let mut runs: Vec<(T, usize)> = Vec::new();
    for item in items {
        match runs.last_mut() {
            Some(run) if run.0 == item => run.1 += 1,
            _ => runs.push((item, 1)),
        }
    }
    runs
}

pub fn sequence(items: impl Iterator<Item = String>, separator: &str) -> String {
    let runs = runs(items);
    let mut left: usize = runs.iter().map(|run| run.1).sum();
    let mut entries = Vec::new();
    for (item, times) in runs {
        if entries.len() >= MAX_ENTRIES {
            entries.push(format!("... {left} more"));
            break;
        }
        entries.extend(if times < REPEATS { vec![item; times] } else { vec![format!("{item} ({times} times)")] });
        left -= times;
    }
    entries.join(separator)
}

/// Exactly these bytes: a terminator is written out.
pub fn string(cells: &[i128]) -> String {
    let mut pieces = Vec::new();
    let mut pending = Vec::new();
    let mut shown = 0;
    let mut left = cells.len();
    let flush = |pending: &mut Vec<u8>, pieces: &mut Vec<String>| {
        if !pending.is_empty() {
            pieces.push(quote(&std::mem::take(pending)));
        }
    };
    for (byte, times) in runs(cells.iter().map(|&cell| cell as u8)) {
        if shown >= MAX_CHARACTERS {
            break;
        }
        if times < 2 * REPEATS {
            pending.extend(std::iter::repeat_n(byte, times));
        } else {
            flush(&mut pending, &mut pieces);
            pieces.push(format!("{} ({times} times)", quote(&[byte])));
        }
        shown += times.min(2 * REPEATS);
        left -= times;
    }
    flush(&mut pending, &mut pieces);
    pieces.extend((left > 0).then(|| format!("... {left} more")));
    pieces.join(" ")
}

/// A C string literal.
pub fn quote(bytes: &[u8]) -> String {
    let escaped = bytes.iter().enumerate().map(|(place, &byte)| escape(byte, bytes.get(place + 1).copied(), '"'));
    format!("\"{}\"", escaped.collect::<String>())
}

fn escape(byte: u8, next: Option<u8>, quote: char) -> String {
    match byte {
        b'\n' => "\\n".into(),
        b'\t' => "\\t".into(),
        b'\r' => "\\r".into(),
        // Two question marks could start a trigraph.
        b'?' if next == Some(b'?') => "\\077".into(),
        _ if byte == b'\\' || char::from(byte) == quote => format!("\\{}", char::from(byte)),
        32..127 => char::from(byte).into(),
        _ if next.is_some_and(|next| next.is_ascii_digit()) => format!("\\{byte:03o}"),
        _ => format!("\\{byte:o}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_escape_never_swallows_the_next_character() {
        assert_eq!(quote(b"a\x001\0\xff\"\\??/"), r#""a\0001\0\377\"\\\077?/""#);
    }

    #[test]
    fn long_runs_are_counted() {
        let mut cells = vec![i128::from(b'a'); 256];
        cells.extend([i128::from(b'b'), 0]);
        assert_eq!(string(&cells), r#""a" (256 times) "b\0""#);
        assert_eq!(sequence((0..30).map(|index| (index / 28).to_string()), ", "), "0 (28 times), 1, 1");
    }
}
