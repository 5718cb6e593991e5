//! Splitting preprocessed text into tokens, and joining them again.

use super::directives::Directives;
use crate::refusal::{Position, Refusal};
use std::path::{Path, PathBuf};

/// A word, a number, a literal, or punctuation. Most operators are one token for each
/// character; `space` keeps them together.
#[derive(Clone, Debug)]
pub struct Token<'a> {
    pub text: &'a str,
    /// The width of the white space before it, from the last line end on.
    pub space: usize,
    pub position: Position,
    /// The alignment that `#pragma pack` caps members at here.
    pub packing: Option<&'static str>,
}

impl<'a> Token<'a> {
    /// Another token in the same place.
    pub fn replaced(&self, text: &'a str) -> Token<'a> {
        Token { text, space: 1, ..self.clone() }
    }
}

/// The text at an index, or the empty string past the end.
pub fn text<'a>(tokens: &[Token<'a>], index: usize) -> &'a str {
    tokens.get(index).map_or("", |token| token.text)
}

/// The index after the bracket that closes the one at `index`, or after the token there if it opens none.
pub fn skip(tokens: &[Token], mut index: usize) -> usize {
    let mut depth = 0;
    loop {
        match text(tokens, index) {
            "(" | "[" | "{" => depth += 1,
            ")" | "]" | "}" => depth -= 1,
            "" => return tokens.len(),
            _ => {}
        }
        index += 1;
        if depth <= 0 {
            return index;
        }
    }
}

pub fn is_word(text: &str) -> bool {
    text.starts_with(|first: char| is_word_part(first) && !first.is_ascii_digit())
}

pub fn is_word_part(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_' || character == '$' || !character.is_ascii()
}

/// The tokens, and the files that line markers name. Each character of `text` stands for a byte.
pub fn split<'a>(text: &'a str, path: &Path) -> Result<(Vec<Token<'a>>, Vec<PathBuf>), Refusal> {
    let mut position = Position { file: path.to_string_lossy().into(), line: 1 };
    let (mut tokens, mut directives) = (Vec::new(), Directives::default());
    let (mut rest, mut space, mut starts_line) = (text, 0, true);
    while let Some(first) = rest.chars().next() {
        let to_line_end = || rest.find(['\n', '\r']).unwrap_or(rest.len());
        let length = match first {
            '#' if starts_line => to_line_end(),
            '/' if rest.starts_with("//") => to_line_end(),
            '/' if rest.starts_with("/*") => {
                4 + rest[2..].find("*/").ok_or_else(|| Refusal::at(&position, "a comment is never closed"))?
            }
            '"' | '\'' => literal_length(rest).ok_or_else(|| Refusal::at(&position, "a quote is never closed"))?,
            _ if is_word_part(first) => rest.find(|next| !is_word_part(next)).unwrap_or(rest.len()),
            _ if matches!(rest.get(..2), Some("->" | "++" | "--" | "<<" | "<:" | ":>" | "<%" | "%>" | "%:")) => 2,
            _ => 1,
        };
        let text;
        (text, rest) = rest.split_at(length);
        if first.is_ascii_whitespace() || first == '\x0b' || text.starts_with("//") || text.starts_with("/*") {
            let lines = text.matches('\n').count();
            position.line = position.line.saturating_add(lines as u32);
            (space, starts_line) = if lines > 0 { (1, true) } else { (space + 1, starts_line) };
        } else if first == '#' && starts_line && !text.contains("/*") {
            directives.follow(text, &mut position)?;
        } else if first == '#' || matches!(text, "%:" | "_Pragma") {
            return Err(Refusal::at(&position, format!("`{text}` cannot stand in preprocessed text")));
        } else if text.starts_with(super::markers::PREFIX) {
            return Err(Refusal::at(&position, format!("the name `{text}` is reserved")));
        } else if matches!(text, "R" | "LR" | "uR" | "UR" | "u8R") && rest.starts_with('"') {
            return Err(Refusal::at(&position, "raw strings are not supported"));
        } else {
            let digraph = [("<:", "["), (":>", "]"), ("<%", "{"), ("%>", "}")].into_iter().find(|pair| pair.0 == text);
            let text = digraph.map_or(text, |pair| pair.1);
            tokens.push(Token { text, space, position: position.clone(), packing: directives.packing });
            (space, starts_line) = (0, false);
        }
    }
    let included = directives.included.into_iter().filter(|file| file != path);
    Ok((tokens, [path.into()].into_iter().chain(included).collect()))
}

fn literal_length(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let mut index = 1;
    while *bytes.get(index).filter(|&&byte| byte != b'\n')? != bytes[0] {
        index += if bytes[index] == b'\\' && *bytes.get(index + 1)? != b'\n' { 2 } else { 1 };
    }
    Some(index + 1)
}

/// Appends text as ASCII, with an octal escape for each other byte, and for gcc's `\e`, which lang-c lacks.
pub fn push_escaped(out: &mut String, text: &str) {
    let mut escaping = false;
    for character in text.chars() {
        if escaping && matches!(character, 'e' | 'E') {
            out.push_str("033");
        } else if character.is_ascii() {
            out.push(character);
        } else {
            out.push_str(&format!("{}{:03o}", if escaping { "" } else { "\\" }, u32::from(character)));
        }
        escaping = character == '\\' && !escaping;
    }
}

/// Text that splits into the same tokens on the same lines, and names no folder.
pub fn join<'t>(tokens: impl Iterator<Item = &'t Token<'t>>) -> String {
    let mut out = String::new();
    let mut previous: Option<&Token> = None;
    for token in tokens {
        let Position { file, line } = &token.position;
        if token.packing != previous.and_then(|last| last.packing) {
            out.push_str(&format!("\n#pragma pack({})", token.packing.unwrap_or_default()));
            previous = None;
        }
        match previous.filter(|last| last.position.file == *file).and_then(|last| line.checked_sub(last.position.line))
        {
            Some(0) => out.extend((token.space > 0).then_some(' ')),
            Some(gap @ 1..=4) => out.extend((0..gap).map(|_| '\n')),
            _ => {
                let name = file.rsplit('/').next().unwrap_or_default().as_bytes().escape_ascii();
                out.push_str(&format!("{}# {line} \"{name}\"\n", if out.is_empty() { "" } else { "\n" }));
            }
        }
        if out.ends_with('\n') {
            out.extend((1..token.space.min(80)).map(|_| ' '));
        }
        push_escaped(&mut out, token.text);
        previous = Some(token);
    }
    out + "\n"
}
