//! Pieces of C with holes, kept in text files.
//!
//! `## NAME` starts a template. What stands before a line `--` goes to file scope, and the rest is statements.
//! `${a$|b$}` is one of its alternatives, and may be nested. Any other `$` and the character after it is a hole.

use fastrand::Rng;

#[derive(Clone, Copy)]
pub struct Template {
    pub name: &'static str,
    pub top: &'static str,
    pub body: &'static str,
}

pub fn templates(file: &'static str) -> Vec<Template> {
    let parse = |text: &'static str| {
        let (name, rest) = text.split_once('\n').expect("a template has a body");
        let (top, body) = rest.split_once("\n--\n").unwrap_or(("", rest));
        Template { name, top, body }
    };
    file.split("\n## ").skip(1).map(parse).collect()
}

/// Picks one alternative of each choice, the innermost first.
pub fn choose(text: &str, rng: &mut Rng) -> String {
    let mut text = text.to_owned();
    while let Some(end) = text.find("$}") {
        let start = text[..end].rfind("${").expect("a choice has a start");
        let chosen = rng.choice(text[start + 2..end].split("$|").collect::<Vec<_>>()).unwrap().to_owned();
        text.replace_range(start..end + 2, &chosen);
    }
    text
}

/// Fills the holes of a text that has no choices left.
pub fn fill(text: &str, mut hole: impl FnMut(char) -> String) -> String {
    let mut pieces = text.split('$');
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |text, piece| text + &hole(piece.as_bytes()[0].into()) + &piece[1..])
}
