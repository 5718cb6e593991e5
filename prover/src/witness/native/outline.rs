//! What a preprocessed file declares at file scope, as far as its tokens tell.

use super::tokens::{Token, TokenKind, tokenize};
use std::ops::Range;

/// Words that a parenthesis follows without making them the name of a function.
const OPERATORS: [&str; 11] = [
    "__attribute__",
    "__attribute",
    "__asm__",
    "__asm",
    "asm",
    "__typeof__",
    "__typeof",
    "typeof",
    "_Alignas",
    "_Atomic",
    "_Static_assert",
];

/// One name that is declared. The numbers are indices of [`Outline::code`].
#[derive(Clone, Debug, Default)]
pub struct Declared<'a> {
    pub name: &'a str,
    pub at: usize,
    /// The `;` or `}` that ends its declaration.
    pub end: usize,
    pub is_function: bool,
    pub is_static: bool,
    pub is_extern: bool,
    pub is_inline: bool,
    pub is_thread_local: bool,
    pub has_initialiser: bool,
    /// From its `{` up to its `}`.
    pub body: Option<Range<usize>>,
}

impl Declared<'_> {
    pub fn is_definition(&self) -> bool {
        if self.is_function { self.body.is_some() } else { self.has_initialiser || !self.is_extern }
    }
}

pub struct Outline<'a> {
    /// The tokens, each with the white space and the directives before it.
    pub code: Vec<(String, Token<'a>)>,
    /// Without the names of types.
    pub declared: Vec<Declared<'a>>,
}

impl<'a> Outline<'a> {
    pub fn of(source: &'a str) -> Self {
        let (mut code, mut space) = (Vec::new(), String::new());
        for token in tokenize(source) {
            match token.kind {
                TokenKind::Trivia => space += token.text,
                _ => code.push((std::mem::take(&mut space), token)),
            }
        }
        let (mut outline, mut next) = (Outline { code, declared: Vec::new() }, 0);
        while next < outline.code.len() {
            next = outline.read_declaration(next) + 1;
        }
        outline
    }

    /// The empty string past either end.
    pub fn text(&self, index: usize) -> &'a str {
        self.code.get(index).map_or("", |(_, token)| token.text)
    }

    pub fn is_word(&self, index: usize) -> bool {
        self.code.get(index).is_some_and(|(_, token)| token.kind == TokenKind::Word)
    }

    pub fn mentions(&self, word: &str) -> bool {
        self.code.iter().any(|(_, token)| token.text == word)
    }

    pub fn definition(&self, name: &str) -> Option<&Declared<'a>> {
        self.declared.iter().find(|declared| declared.name == name && declared.is_definition())
    }

    /// The bracket that closes the one at `index`, or the token itself if it opens none.
    pub fn closing(&self, index: usize) -> usize {
        let mut depth = 0;
        let closes = |&index: &usize| {
            depth += match self.text(index) {
                "(" | "[" | "{" => 1,
                ")" | "]" | "}" => -1,
                _ => 0,
            };
            depth <= 0
        };
        (index..self.code.len()).find(closes).unwrap_or(self.code.len())
    }

    /// If a struct, a union or an enum starts here: its tag's place or else its keyword's, and its `{`, if any.
    pub fn tagged_type(&self, index: usize) -> Option<(usize, Option<usize>)> {
        matches!(self.text(index), "struct" | "union" | "enum").then_some(())?;
        let mut last = index;
        while self.text(last + 1).starts_with("__attribute") {
            last = self.closing(last + 2);
        }
        last += usize::from(self.is_word(last + 1));
        Some((last, (self.text(last + 1) == "{").then_some(last + 1)))
    }

    /// Gives the index of its last token.
    fn read_declaration(&mut self, mut index: usize) -> usize {
        let (mut common, mut is_typedef) = (Declared::default(), false);
        let (mut found, mut current) = (Vec::new(), None::<Declared<'a>>);
        while index < self.code.len() && self.text(index) != ";" {
            let is_initialised = current.as_ref().is_some_and(|declared| declared.has_initialiser);
            match self.text(index) {
                "," => found.extend(current.take()),
                _ if is_initialised => index = self.closing(index),
                "=" => current.iter_mut().for_each(|declared| declared.has_initialiser = true),
                "typedef" => is_typedef = true,
                "static" => common.is_static = true,
                "extern" => common.is_extern = true,
                "inline" | "__inline" | "__inline__" => common.is_inline = true,
                "__thread" | "_Thread_local" => common.is_thread_local = true,
                word if OPERATORS.contains(&word) && self.text(index + 1) == "(" => index = self.closing(index + 1),
                "struct" | "union" | "enum" => {
                    let (last, brace) = self.tagged_type(index).unwrap_or((index, None));
                    index = brace.map_or(last, |brace| self.closing(brace));
                }
                "{" => {
                    let body = index..self.closing(index);
                    index = body.end;
                    // The declarations of its parameters may stand between an old-style function and its body.
                    let functions = self.declared.iter_mut().chain(&mut current).filter(|it| it.is_function);
                    if let Some(function) = functions.last() {
                        (function.body, function.end) = (Some(body), index);
                    }
                    break;
                }
                "(" if self.opens_declarator(index) => {}
                "(" | "[" => {
                    // Nothing but parentheses may lie between a function's name and its parameters.
                    for declared in current.iter_mut().filter(|_| self.text(index) == "(") {
                        let depth = index - declared.at - 1;
                        let is_bare = |it| self.text(declared.at + it) == ")" && self.text(declared.at - it) == "(";
                        declared.is_function |= depth <= declared.at && (1..=depth).all(is_bare);
                    }
                    index = self.closing(index);
                }
                name if self.is_word(index) && !current.as_ref().is_some_and(|declared| declared.is_function) => {
                    current = Some(Declared { name, at: index, ..common.clone() });
                }
                _ => {}
            }
            index += 1;
        }
        let names = found.into_iter().chain(current).filter(|_| !is_typedef);
        self.declared.extend(names.map(|declared| Declared { end: index, ..declared }));
        index
    }

    /// Whether a parenthesis groups a declarator, as in `(*f)(void)` and `(f)(void)`, and is no list of parameters.
    fn opens_declarator(&self, index: usize) -> bool {
        matches!(self.text(index + 1), "*" | "(")
            || (self.is_word(index + 1) && self.text(index + 2) == ")" && self.text(index + 3) == "(")
    }
}

#[cfg(test)]
mod tests {
    use super::Outline;

    #[test]
    fn each_name_is_found_with_its_kind() {
        let text =
            "typedef int (*compare)(int a); struct __attribute__((packed)) s { int member; } one, two[2] = {1, 2};
            extern int (*table[3])(void), lost; static int (bracketed)(int x) { return x; }
            int old(a) int a; { return a; } void (*handler(int))(int) __asm__(\"other\");";
        let outline = Outline::of(text);
        let described = outline.declared.iter().map(|declared| {
            let kind = if declared.is_function { "()" } else { "" };
            format!("{}{kind}{}", declared.name, if declared.is_definition() { "" } else { "?" })
        });
        assert_eq!(Vec::from_iter(described), ["one", "two", "table?", "lost?", "bracketed()", "old()", "handler()?"]);
    }
}
