//! Splitting preprocessed text into tokens, and joining them again.

use crate::lower::unescape;
use crate::{Position, Refusal};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// A word, a number, a literal, or punctuation. Most operators are one token for each
/// character; `space` keeps them together.
#[derive(Clone, Debug)]
pub struct Token<'a> {
    pub text: &'a str,
    /// The width of the white space before it, from the last line end on.
    pub space: usize,
    pub position: Position,
}

/// Pragmas that change neither layout nor meaning.
const HARMLESS_PRAGMAS: &str = "once,message,region,endregion,mark,STDC,GCC diagnostic,GCC visibility,GCC unroll,\
    GCC ivdep,GCC system_header,GCC poison,GCC warning,GCC push_options,GCC pop_options,clang diagnostic,clang loop";

pub fn is_word(text: &str) -> bool {
    text.starts_with(|first: char| is_word_part(first) && !first.is_ascii_digit())
}

fn is_word_part(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_' || character == '$' || !character.is_ascii()
}

/// The tokens, and the files that line markers name. Each character of `text` stands for a byte.
pub fn split<'a>(text: &'a str, path: &Path) -> Result<(Vec<Token<'a>>, Vec<PathBuf>), Refusal> {
    let mut position = Position { file: path.to_string_lossy().into(), line: 1 };
    let (mut tokens, mut included) = (Vec::new(), BTreeSet::new());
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
            follow_directive(text, &mut position, &mut included)?;
        } else if first == '#' || matches!(text, "%:" | "_Pragma") {
            return Err(Refusal::at(&position, format!("`{text}` cannot stand in preprocessed text")));
        } else if matches!(text, "R" | "LR" | "uR" | "UR" | "u8R") && rest.starts_with('"') {
            return Err(Refusal::at(&position, "raw strings are not supported"));
        } else {
            let digraph = [("<:", "["), (":>", "]"), ("<%", "{"), ("%>", "}")].into_iter().find(|pair| pair.0 == text);
            tokens.push(Token { text: digraph.map_or(text, |pair| pair.1), space, position: position.clone() });
            (space, starts_line) = (0, false);
        }
    }
    Ok((tokens, [path.into()].into_iter().chain(included.into_iter().filter(|file| file != path)).collect()))
}

fn literal_length(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let mut index = 1;
    while *bytes.get(index).filter(|&&byte| byte != b'\n')? != bytes[0] {
        index += if bytes[index] == b'\\' && *bytes.get(index + 1)? != b'\n' { 2 } else { 1 };
    }
    Some(index + 1)
}

/// Follows a line marker, drops a harmless directive, and refuses any other.
fn follow_directive(line: &str, position: &mut Position, included: &mut BTreeSet<PathBuf>) -> Result<(), Refusal> {
    let words: Vec<&str> = line.split(|character| !is_word_part(character)).filter(|word| !word.is_empty()).collect();
    let number = words.iter().find(|&&word| word != "line").and_then(|word| word.parse::<u32>().ok());
    if let Some(number) = number {
        // The marker's own line end is still to come.
        position.line = number.saturating_sub(1);
        if let Some((name, flags)) = line.split_once('"').and_then(|(_, rest)| rest.rsplit_once('"')) {
            position.file = String::from_utf8_lossy(&unescape(name).unwrap_or_default()).into();
            if flags.starts_with(" 1") && !position.file.starts_with('<') {
                included.insert(PathBuf::from(&*position.file));
            }
        }
        return Ok(());
    }
    let harmless =
        |rest: &[&str]| HARMLESS_PRAGMAS.split(',').any(|name| rest.starts_with(&Vec::from_iter(name.split(' '))));
    match &words[..] {
        [] | ["pragma"] | ["ident", ..] => Ok(()),
        ["pragma", rest @ ..] if harmless(rest) => Ok(()),
        ["pragma", ..] => Err(Refusal::at(position, format!("`{line}` is not supported"))),
        _ => Err(Refusal::at(position, format!("`{line}` cannot stand in preprocessed text"))),
    }
}

/// Appends text as ASCII, with an escape for each other byte.
pub fn push_escaped(out: &mut String, text: &str) {
    let mut escaping = false;
    for character in text.chars() {
        if character.is_ascii() {
            out.push(character);
        } else {
            out.push_str(&format!("{}{:03o}", if escaping { "" } else { "\\" }, u32::from(character)));
        }
        escaping = character == '\\' && !escaping;
    }
}

/// Text that splits into the same tokens on the same lines, and names no folder.
pub fn join(tokens: &[Token]) -> String {
    let mut out = String::new();
    let mut previous: Option<&Token> = None;
    for token in tokens {
        let Position { file, line } = &token.position;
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
