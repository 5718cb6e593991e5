//! Bounds on the stack and the time that lang-c will need, found before it runs.

use super::keywords::is_type_keyword;
use super::tokens::{Token, text};
use crate::limits;
use crate::refusal::{Refusal, Result};
use std::collections::HashSet;

/// What can continue a chain of prefix operators.
const PREFIXES: [&str; 11] = ["++", "--", "+", "-", "*", "&", "!", "~", "(", "sizeof", "__attribute__"];

/// A bound on the parser's depth in one bracket: at its start, after a comma, and now.
#[derive(Clone, Copy, Default)]
struct Level {
    base: usize,
    floor: usize,
    depth: usize,
    type_names: usize,
}

/// Checks one top-level declaration. `weight` counts the tokens of the file so far.
pub fn check(tokens: &[Token], typedefs: &HashSet<&str>, weight: &mut usize) -> Result<()> {
    let (mut level, mut outer) = (Level::default(), Vec::new());
    for (index, token) in tokens.iter().enumerate() {
        let (word, next) = (token.text, text(tokens, index + 1));
        *weight += 1 + outer.len();
        level.depth += 1;
        match word {
            "(" | "[" | "{" => {
                let follows_for = text(tokens, index.wrapping_sub(1)) == "for";
                let opens_type = word == "(" && !follows_for && (is_type_keyword(next) || typedefs.contains(next));
                let base = level.depth + limits::BRACKET;
                outer.push(level);
                level =
                    Level { base, floor: base, depth: base, type_names: level.type_names + usize::from(opens_type) };
            }
            ")" | "]" | "}" => level = outer.pop().unwrap_or_default(),
            "?" | ":" | "if" | "else" | "do" | "while" | "for" | "switch" => level.floor = level.depth,
            "," => level.depth = level.floor,
            "++" | "--" if PREFIXES.contains(&next) => level.depth += limits::STEP,
            _ => {}
        }
        let ends_statement = word == ";" || (word == "}" && super::tokens::is_word(next));
        if ends_statement && next != "else" {
            (level.depth, level.floor) = (level.base, level.base);
        }
        if *weight > limits::TOKENS {
            let message = format!("the code is past the limit of {} tokens", limits::TOKENS);
            return Err(Refusal::limit(message).or_at(&token.position));
        } else if level.depth > limits::NESTING || level.type_names > limits::TYPE_NAME_NESTING {
            return Err(Refusal::limit("the code is nested past the limit").or_at(&token.position));
        }
    }
    Ok(())
}
