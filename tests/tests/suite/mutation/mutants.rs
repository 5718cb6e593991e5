//! Small faults put into the function bodies of preprocessed C.

use goatherd::witness::{Token, TokenKind, tokenize};
use std::ops::Range;

const OPERATORS: [(&str, &[&str]); 19] = [
    ("<", &["<=", ">", "!="]),
    ("<=", &["<", "=="]),
    (">", &[">=", "<"]),
    (">=", &[">", "=="]),
    ("==", &["!=", "<="]),
    ("!=", &["==", ">"]),
    ("&&", &["||"]),
    ("||", &["&&"]),
    ("+", &["-"]),
    ("-", &["+"]),
    ("/", &["%"]),
    ("%", &["/"]),
    ("&", &["|"]),
    ("|", &["&"]),
    ("<<", &[">>"]),
    (">>", &["<<"]),
    ("+=", &["-=", "="]),
    ("-=", &["+=", "="]),
    ("^=", &["|="]),
];

pub struct Mutant {
    pub text: String,
    pub change: String,
}

/// The tokens to be replaced, and what replaces them.
type Edit = (Range<usize>, String);

pub struct Mutants<'a> {
    tokens: Vec<Token<'a>>,
    edits: Vec<Edit>,
}

impl<'a> Mutants<'a> {
    pub fn of(source: &'a str) -> Self {
        let tokens = tokenize(source);
        let code: Vec<(usize, Token<'_>)> =
            tokens.iter().copied().enumerate().filter(|(_, token)| token.kind != TokenKind::Trivia).collect();
        let mut edits = Vec::new();
        let (mut in_body, mut parentheses, mut inert_from) = (false, 0usize, None);
        for place in 1..code.len() {
            let ((index, token), before) = (code[place], code[place - 1].1);
            match token.text {
                "{" if token.depth == 0 => in_body = before.text == ")",
                "(" => {
                    if matches!(before.text, "sizeof" | "__assert_fail" | "__attribute__") {
                        inert_from = inert_from.or(Some(parentheses));
                    }
                    parentheses += 1;
                }
                ")" => {
                    parentheses -= 1;
                    inert_from = inert_from.filter(|&from| from < parentheses);
                }
                _ => {}
            }
            if !in_body || token.depth == 0 || inert_from.is_some() {
                continue;
            }
            edits.extend(replacements(token, before).into_iter().map(|text| (index..index + 1, text)));
            if parentheses == 0 && matches!(before.text, ";" | "{" | "}" | ")" | "else") {
                edits.extend(simple_statement(&code[place..]).map(|end| (index..end, String::new())));
            }
        }
        Mutants { tokens, edits }
    }

    pub fn count(&self) -> usize {
        self.edits.len()
    }

    pub fn get(&self, number: usize) -> Mutant {
        let (range, new) = &self.edits[number];
        let text = |tokens: &[Token<'_>]| tokens.iter().map(|token| token.text).collect::<String>();
        let (before, after) = (text(&self.tokens[..range.start]), text(&self.tokens[range.end..]));
        let change = format!(
            "`{}` to `{new}` after `{}`",
            text(&self.tokens[range.clone()]),
            before.lines().last().unwrap_or("").trim()
        );
        Mutant { text: format!("{before} {new} {after}"), change }
    }
}

fn replacements(token: Token<'_>, before: Token<'_>) -> Vec<String> {
    let follows_operand = before.kind != TokenKind::Punctuator || matches!(before.text, ")" | "]" | "++" | "--");
    match (token.kind, token.text) {
        // A new literal, not a sum: gcc folds a constant that overflows, and the oracle would not see that it does.
        (TokenKind::Number, digits) => {
            let neighbours = digits.parse::<i128>().into_iter().flat_map(|number| [number + 1, number - 1]);
            neighbours.map(|number| format!("({number})")).collect()
        }
        (TokenKind::Literal, letter) if letter.starts_with('\'') => vec![format!("({letter} + 1)")],
        (_, "++") => vec!["--".into()],
        (_, "--") => vec!["++".into()],
        (_, "!") => vec![String::new()],
        (_, "break") => vec!["continue".into()],
        (_, operator) if follows_operand => {
            let others = OPERATORS.iter().filter(|entry| entry.0 == operator).flat_map(|entry| entry.1);
            others.map(|&other| other.into()).collect()
        }
        _ => Vec::new(),
    }
}

/// The index of the semicolon, if the code starts with an assignment, a call or a jump.
fn simple_statement(code: &[(usize, Token<'_>)]) -> Option<usize> {
    let [(_, first), (_, second), ..] = code else { return None };
    let is_statement = match (first.kind, first.text) {
        (_, "*" | "++" | "--" | "break" | "continue" | "return" | "goto") => true,
        (_, "if" | "for" | "while" | "switch" | "do" | "else" | "case" | "default") => false,
        (TokenKind::Word, _) => second.kind == TokenKind::Punctuator && !matches!(second.text, "*" | ":"),
        _ => false,
    };
    let &(index, end) = code.iter().find(|(_, token)| matches!(token.text, ";" | "{" | "}"))?;
    (is_statement && end.text == ";").then_some(index)
}

#[test]
fn operators_constants_and_statements_of_bodies_are_changed() {
    let mutants = Mutants::of("int a[2] = {1, 2}; void f(int *p) { int n = sizeof(a[0]); if (*p < 3) n++; }");
    let bodies: Vec<String> = (0..mutants.count()).map(|number| mutants.get(number).text.replace(' ', "")).collect();
    let tails: Vec<&str> = bodies.iter().map(|text| text.split_once("if").unwrap().1).collect();
    let expected =
        ["(*p<=3)n++;}", "(*p>3)n++;}", "(*p!=3)n++;}", "(*p<(4))n++;}", "(*p<(2))n++;}", "(*p<3);}", "(*p<3)n--;}"];
    assert_eq!(tails, expected);
}
