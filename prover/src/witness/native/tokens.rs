//! Just enough of a C lexer to rename and replace things in preprocessed text.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Word,
    Number,
    /// A string or a character.
    Literal,
    Punctuator,
    /// White space, or a line that starts with `#`.
    Trivia,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token<'a> {
    pub kind: TokenKind,
    pub text: &'a str,
    /// The number of braces that are open around it.
    pub depth: usize,
}

const PUNCTUATORS: [&str; 22] = [
    "<<=", ">>=", "...", "->", "++", "--", "<<", ">>", "<=", ">=", "==", "!=", "&&", "||", "+=", "-=", "*=", "/=",
    "%=", "&=", "|=", "^=",
];

/// The tokens of C without comments. Their texts add up to the whole.
pub fn tokenize(mut rest: &str) -> Vec<Token<'_>> {
    let mut tokens = Vec::new();
    let mut depth = 0usize;
    let in_word = |letter: char| letter.is_alphanumeric() || letter == '_' || letter == '$';
    while let Some(first) = rest.chars().next() {
        let (kind, length) = match first {
            '#' => (TokenKind::Trivia, rest.find('\n')),
            '"' | '\'' => (TokenKind::Literal, literal_length(rest)),
            '0'..='9' => (TokenKind::Number, rest.find(|letter| !in_word(letter) && letter != '.')),
            _ if first.is_whitespace() => (TokenKind::Trivia, rest.find(|letter: char| !letter.is_whitespace())),
            _ if in_word(first) => (TokenKind::Word, rest.find(|letter| !in_word(letter))),
            _ => {
                let long = PUNCTUATORS.iter().find(|&punctuator| rest.starts_with(punctuator));
                (TokenKind::Punctuator, Some(long.map_or(first.len_utf8(), |long| long.len())))
            }
        };
        let text;
        (text, rest) = rest.split_at(length.unwrap_or(rest.len()));
        depth = depth.saturating_sub(usize::from(text == "}"));
        tokens.push(Token { kind, text, depth });
        depth += usize::from(text == "{");
    }
    tokens
}

fn literal_length(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let mut place = 1;
    while *bytes.get(place)? != bytes[0] {
        place += if bytes[place] == b'\\' { 2 } else { 1 };
    }
    Some(place + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn braces_in_literals_and_line_markers_do_not_count() {
        let text = "# 1 \"a{.c\"\nint f(void) { return \"}\\\"\"[0] <<= '{'; } x";
        let tokens = tokenize(text);
        assert_eq!(tokens.iter().map(|token| token.text).collect::<String>(), text);
        let depth_of = |text| tokens.iter().find(|token| token.text == text).map(|token| token.depth);
        assert_eq!([depth_of("f"), depth_of("<<="), depth_of("x")], [Some(0), Some(1), Some(0)]);
    }
}
