//! Parsing with lang-c.

use super::cut::{Cut, Kept};
use super::keywords::is_tag_keyword;
use super::tokens::{Token, is_word, push_escaped, text};
use super::{attributes, nesting, repair};
use crate::limits;
use crate::refusal::{Cause, Construct, Position, Refusal, Result};
use lang_c::ast::TranslationUnit;
use lang_c::driver::{Config, SyntaxError, parse_preprocessed};
use lang_c::span::Span;
use std::collections::{BTreeMap, BTreeSet};

/// A syntax tree, and what the parser did not see.
pub struct Unit {
    pub tree: TranslationUnit,
    pub notes: Notes,
}

/// By offset in the parser's text.
#[derive(Default)]
pub struct Notes {
    text: String,
    lines: BTreeMap<usize, Position>,
    /// The index of the top-level declaration that starts there, and what makes it unusable.
    declarations: BTreeMap<usize, (usize, Option<Refusal>)>,
    /// The braces that open the definition of a struct, union or enum.
    type_definitions: BTreeSet<usize>,
}

impl Notes {
    pub fn position(&self, span: Span) -> Position {
        self.lines.range(..=span.start).next_back().map(|(_, position)| position.clone()).unwrap_or_default()
    }

    pub fn text(&self, span: Span) -> &str {
        self.text.get(span.start..span.end).unwrap_or_default()
    }

    pub fn mentions(&self, part: &str) -> bool {
        self.text.contains(part)
    }

    /// Why the top-level declaration with this span cannot be used.
    pub fn problem(&self, span: Span) -> Option<&Refusal> {
        self.declarations.range(..=span.start).next_back()?.1.1.as_ref()
    }

    pub fn defines_type(&self, span: Span) -> bool {
        self.type_definitions.range(span.start..).next().is_some_and(|&brace| brace < span.end)
    }

    fn add(&mut self, index: usize, declaration: &Prepared) {
        self.text.push(' ');
        self.declarations.insert(self.text.len(), (index, declaration.problem.clone()));
        for (index, token) in declaration.tokens.iter().enumerate() {
            let before = |distance| text(&declaration.tokens, index.wrapping_sub(distance));
            // lang-c wants no space inside the double parentheses of an attribute.
            let is_doubled = matches!(token.text, "(" | ")") && before(1) == token.text;
            self.text.extend((token.space > 0 && !is_doubled).then_some(' '));
            if self.lines.last_key_value().is_none_or(|(_, last)| *last != token.position) {
                self.lines.insert(self.text.len(), token.position.clone());
            }
            if token.text == "{" && (is_tag_keyword(before(1)) || (is_word(before(1)) && is_tag_keyword(before(2)))) {
                self.type_definitions.insert(self.text.len());
            }
            push_escaped(&mut self.text, token.text);
        }
    }

    fn syntax_error(&self, error: &SyntaxError) -> Refusal {
        let word = self.text.get(error.offset..).and_then(|rest| rest.split_whitespace().next());
        let place = word.map_or("the end of the file".into(), |word| format!("`{word:.40}`"));
        let position = self.position(Span::span(error.offset, error.offset));
        Refusal::at(&position, format!("syntax error, or syntax that is not supported, at {place}"))
    }
}

/// A top-level declaration as the parser gets it.
struct Prepared<'a> {
    tokens: Vec<Token<'a>>,
    problem: Option<Refusal>,
}

pub fn parse(cut: &Cut) -> Result<Unit> {
    let mut weight = 0;
    let mut prepare = |tokens| {
        let (tokens, problem) = attributes::sift(tokens);
        nesting::check(&tokens, &cut.typedefs, &mut weight)?;
        Ok(Prepared { tokens: repair::repair(&tokens, &cut.typedefs), problem })
    };
    let mut declarations = cut.declarations.iter().map(|kept| prepare(&kept.tokens)).collect::<Result<Vec<_>>>()?;
    let mut emptied = BTreeSet::new();
    loop {
        let mut notes = Notes::default();
        declarations.iter().enumerate().for_each(|(index, declaration)| notes.add(index, declaration));
        let error = match parse_preprocessed(&Config::with_gcc(), notes.text.clone()) {
            Ok(parsed) => return Ok(Unit { tree: parsed.unit, notes }),
            Err(error) => error,
        };
        // A function that is not understood loses its body, and is refused only if a run calls it.
        let refusal = notes.syntax_error(&error);
        let index = notes.declarations.range(..=error.offset).next_back().map_or(0, |(_, &(index, _))| index);
        let head = cut.declarations.get(index).and_then(without_body);
        let Some(head) = head.filter(|_| emptied.insert(index) && emptied.len() <= limits::UNPARSED_FUNCTIONS) else {
            return Err(refusal);
        };
        let tokens = repair::repair(&attributes::sift(&head).0, &cut.typedefs);
        declarations[index] =
            Prepared { tokens, problem: Some(refusal.because(Cause::Unsupported(Construct::Syntax))) };
    }
}

/// `None` unless it is a function whose brackets match, since otherwise it may have swallowed other declarations.
fn without_body<'a>(kept: &Kept<'a>) -> Option<Vec<Token<'a>>> {
    let (head, body) = kept.tokens.split_at(kept.body?);
    let count = |bracket| body.iter().filter(|token| token.text == bracket).count();
    let is_balanced = [("(", ")"), ("[", "]"), ("{", "}")].iter().all(|(open, close)| count(*open) == count(*close));
    is_balanced.then(|| [head, &[body[0].clone(), body[0].replaced("}")]].concat())
}
