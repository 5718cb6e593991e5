//! Parsing with lang-c, after rewriting what it would reject or misread.

use super::cut::*;
use super::tokens::{Token, is_word, push_escaped};
use crate::{Position, Refusal, limits};
use lang_c::ast::TranslationUnit;
use lang_c::driver::{Config, parse_preprocessed};
use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

/// Attributes that change neither layout nor meaning.
const HARMLESS_ATTRIBUTES: &str = "access alloc_align alloc_size always_inline artificial cold const deprecated error \
    externally_visible fallthrough flatten format format_arg gnu_inline hot leaf malloc may_alias maybe_unused \
    no_instrument_function no_sanitize no_sanitize_address noclone noinline noipa nonnull nonstring noreturn nothrow \
    pure returns_nonnull returns_twice sentinel unused used visibility warn_unused_result warning";

/// What can continue a chain of prefix operators.
const PREFIXES: &str = "++ -- + - * & ! ~ ( sizeof __extension__";

/// A syntax tree, and what the parser did not see.
#[derive(Debug)]
pub struct Unit {
    pub tree: TranslationUnit,
    pub lines: Lines,
    /// By offset: constructs that were taken out, and that make the declaration around them unusable.
    problems: BTreeMap<usize, Refusal>,
}

/// The line that starts at each offset of the parser's text.
#[derive(Clone, Debug, Default)]
pub struct Lines(Arc<BTreeMap<usize, Position>>);

impl Lines {
    pub fn position(&self, offset: usize) -> Position {
        self.0.range(..=offset).next_back().map(|(_, position)| position.clone()).unwrap_or_default()
    }
}

impl Unit {
    /// The first problem of the top-level declaration with this index, or of what was taken out before it.
    pub fn problem(&self, index: usize) -> Option<&Refusal> {
        let start = index.checked_sub(1).map_or(0, |previous| self.tree.0[previous].span.end);
        self.problems.range(start..self.tree.0[index].span.end).next().map(|(_, problem)| problem)
    }
}

/// A bound on the parser's depth in one bracket: at its start, after a comma, and now.
#[derive(Clone, Copy, Default)]
struct Level {
    base: usize,
    floor: usize,
    depth: usize,
    type_names: usize,
}

pub fn parse(tokens: &[Token], typedefs: &HashSet<&str>) -> Result<Unit, Refusal> {
    let (mut out, mut lines, mut problems) = (String::new(), BTreeMap::new(), BTreeMap::new());
    let (mut levels, mut previous, mut hiding) = (vec![Level::default()], ["", ""], Vec::new());
    let (mut index, mut weight) = (0, 0);
    while let Some(Token { text: word, space, position }) = tokens.get(index) {
        let (word, next, after) = (*word, text(tokens, index + 1), text(tokens, index + 2));
        out.extend((*space > 0).then_some(' '));
        if lines.last_key_value().is_none_or(|(_, last)| last != position) {
            lines.insert(out.len(), position.clone());
        }
        let unsupported = |what: &str| Refusal::at(position, format!("{what} is not supported"));
        weight += levels.len();
        if weight > limits::TOKENS {
            return Err(Refusal::at(position, format!("the code is past the limit of {} tokens", limits::TOKENS)));
        } else if is_asm(word) && levels.len() == 1 {
            return Err(unsupported("inline assembly, or an assembler name,"));
        } else if word == "__extension__" || (is_attribute(word) && next == "(") {
            let end = if is_attribute(word) { skip(tokens, index + 1) } else { index + 1 };
            let names = std::iter::successors(Some(index + 3), |&name| Some(skip(tokens, name)));
            let mut names = names.take_while(|&name| name < end).map(|name| text(tokens, name).trim_matches('_'));
            let harmful = names.find(|&name| is_word(name) && HARMLESS_ATTRIBUTES.split(' ').all(|own| own != name));
            problems.extend(harmful.map(|name| (out.len(), unsupported(&format!("the attribute `{name}`")))));
            out.push(' ');
            index = end;
            continue;
        }
        let is_wide = matches!(word, "__int128" | "__int128_t" | "__uint128_t");
        problems.extend(is_wide.then(|| (out.len(), unsupported("`__int128`"))));
        // lang-c takes other spellings of `__typeof` for a function, and `typeof(T *)` for the start of a product.
        let is_operand = is_typeof(previous[1]) && next == "*" && typedefs.contains(word);
        match word {
            _ if is_wide => out.push_str("long"),
            _ if is_typeof(word) => out.push_str("__typeof"),
            _ if is_operand => out.push_str(&format!("__typeof({word})")),
            _ => push_escaped(&mut out, word),
        }

        let typedef_declares = typedefs.contains(next) && (after == "*" || is_word(after));
        let declares = typedef_declares || is_type_keyword(next) || is_storage_keyword(next);
        match word {
            // lang-c wants a statement after a label.
            ":" if next == "}" || (declares && next != "__extension__") => out.push(';'),
            // It reads `for (T *p; …)` as a product.
            "(" if previous[0] == "for" && typedef_declares => out.push_str("auto "),
            // It does not let a parameter hide a typedef. Lowering passes over this impossible storage class.
            "{" if levels.len() == 1 && previous[0] == ")" => {
                out.extend(hiding.drain(..).map(|name| format!("_Thread_local register int {name};")));
            }
            ";" | "}" if levels.len() <= 2 => hiding.clear(),
            _ if levels.len() == 2 && typedefs.contains(word) && matches!(next, "," | ")" | "[") => {
                let [before, earlier] = previous.map(|word| word == "*" || is_word(word));
                let follows_type = before && (earlier || !is_qualifier(previous[0])) && !is_tag_keyword(previous[0]);
                hiding.extend(follows_type.then_some(word));
            }
            _ => {}
        }
        let opens_type = word == "(" && previous[0] != "for" && (is_type_keyword(next) || typedefs.contains(next));
        if !follow_nesting(&mut levels, word, next, opens_type) {
            return Err(Refusal::at(position, "the code is nested past the limit"));
        }
        (previous, index) = ([word, previous[0]], index + 1);
    }
    let lines = Lines(Arc::new(lines));
    let parsed = parse_preprocessed(&Config::with_gcc(), out).map_err(|error| {
        let word = error.source.get(error.offset..).and_then(|rest| rest.split_whitespace().next());
        let place = word.map_or("the end of the file".into(), |word| format!("`{word:.40}`"));
        Refusal::at(&lines.position(error.offset), format!("syntax error, or syntax that is not supported, at {place}"))
    })?;
    Ok(Unit { tree: parsed.unit, lines, problems })
}

/// Takes in one token, and says whether the limits hold.
fn follow_nesting(levels: &mut Vec<Level>, word: &str, next: &str, opens_type: bool) -> bool {
    let mut level = levels.pop().unwrap_or_default();
    level.depth += 1;
    match word {
        "(" | "[" | "{" => {
            levels.push(level);
            let (base, type_names) = (level.depth + limits::BRACKET, level.type_names + usize::from(opens_type));
            level = Level { base, floor: base, depth: base, type_names };
        }
        ")" | "]" | "}" => level = levels.pop().unwrap_or_default(),
        "?" | ":" | "if" | "else" | "do" | "while" | "for" | "switch" => level.floor = level.depth,
        "," => level.depth = level.floor,
        "++" | "--" if is_attribute(next) || PREFIXES.split(' ').any(|own| own == next) => level.depth += limits::STEP,
        _ => {}
    }
    if next != "else" && (word == ";" || (word == "}" && is_word(next))) {
        (level.depth, level.floor) = (level.base, level.base);
    }
    levels.push(level);
    level.depth <= limits::NESTING && level.type_names <= limits::TYPE_NAME_NESTING
}
