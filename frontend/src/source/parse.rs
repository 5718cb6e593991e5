//! Parsing with lang-c, after rewriting what it would reject or misread.

use super::cut::{self, is_asm, is_attribute, is_storage_keyword, is_tag_keyword, is_type_keyword, skip, text};
use super::tokens::{Token, is_word, push_escaped};
use crate::{Position, Refusal, limits};
use lang_c::ast::TranslationUnit;
use lang_c::driver::{Config, parse_preprocessed};
use std::collections::{BTreeMap, HashSet};

/// Stands for the middle of `a ?: b`.
pub const OMITTED_OPERAND: &str = "__goatherd_omitted";
/// `__auto_type` becomes `typeof` of this.
pub const AUTO_TYPE: &str = "__goatherd_auto";

/// Attributes that change neither layout nor meaning.
const HARMLESS_ATTRIBUTES: &str = "access alloc_align alloc_size always_inline artificial cold const deprecated error \
    externally_visible fallthrough flatten format format_arg gnu_inline hot leaf malloc may_alias maybe_unused \
    no_instrument_function no_sanitize no_sanitize_address noclone noinline noipa nonnull nonstring noreturn nothrow \
    pure returns_nonnull returns_twice sentinel unused used visibility warn_unused_result warning";

/// A syntax tree, and what the parser did not see. Keys are offsets in the text that it was given.
#[derive(Debug)]
pub struct Unit {
    pub tree: TranslationUnit,
    lines: BTreeMap<usize, Position>,
    /// Constructs that were taken out, and that make the declaration around them unusable.
    problems: BTreeMap<usize, Refusal>,
    /// For a packed struct, by its keyword: the greatest alignment of a member.
    pub packing: BTreeMap<usize, i128>,
}

impl Unit {
    pub fn position(&self, offset: usize) -> Position {
        let line = self.lines.range(..=offset).next_back();
        line.map_or_else(|| Position { file: "".into(), line: 0 }, |(_, position)| position.clone())
    }

    /// The first problem of the top-level declaration with this index, or of what was taken out before it.
    pub fn problem(&self, index: usize) -> Option<&Refusal> {
        let start = index.checked_sub(1).map_or(0, |previous| self.tree.0[previous].span.end);
        self.problems.range(start..self.tree.0[index].span.end).next().map(|(_, problem)| problem)
    }
}

/// An open bracket, or the file.
#[derive(Clone, Copy, Default)]
struct Level {
    /// A bound on the parser's depth: where the level starts, where a comma takes it back to, and where it is now.
    base: usize,
    floor: usize,
    depth: usize,
    type_names: usize,
    /// The parentheses of a cast or a compound literal.
    is_cast: bool,
    /// For the body of a struct, the offset of its keyword.
    record: Option<usize>,
}

struct Rewriter<'t, 'a> {
    tokens: &'t [Token<'a>],
    typedefs: &'t HashSet<&'a str>,
    out: String,
    unit: Unit,
    level: Level,
    outer: Vec<Level>,
    closed: Level,
    /// The last two tokens that were written, the latest first, and the offset of the last `struct`.
    previous: [&'a str; 2],
    keyword: usize,
    /// The stack of `#pragma pack`.
    packs: Vec<Option<i128>>,
    /// Parameters of the current declaration that are named like a typedef.
    hiding: Vec<&'a str>,
}

pub fn parse(tokens: &[Token], typedefs: &HashSet<&str>) -> Result<Unit, Refusal> {
    if let Some(token) = tokens.get(limits::TOKENS) {
        return Err(Refusal::at(&token.position, format!("the code is past the limit of {} tokens", limits::TOKENS)));
    }
    if let Some(token) = cut::runs_uncalled(tokens) {
        return Err(Refusal::at(&token.position, format!("the attribute `{}` is not supported", token.text)));
    }
    let tree = TranslationUnit(Vec::new());
    let mut rewriter = Rewriter {
        tokens,
        typedefs,
        out: String::new(),
        unit: Unit { tree, lines: BTreeMap::new(), problems: BTreeMap::new(), packing: BTreeMap::new() },
        level: Level::default(),
        outer: Vec::new(),
        closed: Level::default(),
        previous: [""; 2],
        keyword: 0,
        packs: vec![None],
        hiding: Vec::new(),
    };
    let mut index = 0;
    while let Some(token) = tokens.get(index) {
        index = rewriter.token(index).map_err(|message| Refusal::at(&token.position, message))?;
    }
    let Rewriter { out, unit, .. } = rewriter;
    match parse_preprocessed(&Config::with_gcc(), out) {
        Ok(parsed) => Ok(Unit { tree: parsed.unit, ..unit }),
        Err(error) => {
            let message = match error.source.get(error.offset..).and_then(|rest| rest.split_whitespace().next()) {
                Some(word) => format!("syntax error, or syntax that is not supported, at `{word:.40}`"),
                None => "syntax error: the file ends inside a declaration".into(),
            };
            Err(Refusal::at(&unit.position(error.offset), message))
        }
    }
}

impl<'a> Rewriter<'_, 'a> {
    /// Writes what stands for the token at `index`, and gives the index to go on from.
    fn token(&mut self, index: usize) -> Result<usize, String> {
        let Token { text: word, space, position } = &self.tokens[index];
        let (word, next) = (*word, text(self.tokens, index + 1));
        self.out.extend((*space > 0).then_some(' '));
        if self.unit.lines.last_key_value().is_none_or(|(_, last)| last != position) {
            self.unit.lines.insert(self.out.len(), position.clone());
        }
        if is_asm(word) && self.outer.is_empty() {
            return Err("inline assembly, or an assembler name, is not supported".into());
        } else if is_attribute(word) && next == "(" {
            let end = skip(self.tokens, index + 1);
            self.attributes(index + 3, end);
            self.out.push(' ');
            return Ok(end);
        }
        match word {
            "__extension__" => return Ok(index + 1),
            _ if word.starts_with('#') => return self.pragma_pack(word).map(|()| index + 1),
            "__auto_type" => self.out.push_str(&format!("__typeof__({AUTO_TYPE})")),
            "__int128" | "__int128_t" | "__uint128_t" => {
                self.out.push_str("long");
                self.problem(index, "`__int128`");
            }
            "struct" | "union" => {
                self.keyword = self.out.len();
                self.out.push_str(word);
            }
            _ => push_escaped(&mut self.out, word),
        }
        self.insert_after(index);
        self.follow_nesting(word, next)?;
        self.previous = [word, self.previous[0]];
        Ok(index + 1)
    }

    fn starts_type(&self, word: &str) -> bool {
        is_type_keyword(word) || self.typedefs.contains(word)
    }

    fn insert_after(&mut self, index: usize) {
        let [word, next, after] = [0, 1, 2].map(|ahead| text(self.tokens, index + ahead));
        let typedef_declares = self.typedefs.contains(next) && (after == "*" || is_word(after));
        let declares =
            typedef_declares || is_type_keyword(next) || (is_storage_keyword(next) && next != "__extension__");
        let in_block = self.level.record.is_none() && !self.outer.is_empty();
        match word {
            "?" if next == ":" => self.out.push_str(OMITTED_OPERAND),
            ":" if in_block && (next == "}" || declares) => self.out.push(';'),
            // Otherwise `for (T *p; …)` is read as a product.
            "(" if self.previous[0] == "for" && typedef_declares => self.out.push_str("auto "),
            "{" if next == "}" && self.previous[0] == ")" && self.closed.is_cast => self.out.push('0'),
            // lang-c does not let a parameter hide a typedef. Lowering passes over this impossible storage class.
            "{" if self.outer.is_empty() && self.previous[0] == ")" => {
                for name in self.hiding.drain(..) {
                    self.out.push_str(&format!("_Thread_local register int {name};"));
                }
            }
            ";" | "}" if self.outer.len() <= 1 => self.hiding.clear(),
            _ if self.outer.len() == 1 && self.typedefs.contains(word) && matches!(next, "," | ")" | "[") => {
                let [before, earlier] = self.previous.map(|word| word == "*" || is_word(word));
                if before && (earlier || !cut::is_qualifier(self.previous[0])) && !is_tag_keyword(self.previous[0]) {
                    self.hiding.push(word);
                }
            }
            _ => {}
        }
    }

    fn follow_nesting(&mut self, word: &str, next: &str) -> Result<(), String> {
        let before = self.previous[0];
        self.level.depth += 1;
        match word {
            "(" | "[" | "{" => {
                let is_type = word == "(" && self.starts_type(next) && before != "for";
                let is_cast = is_type && before != ")" && (!is_word(before) || before == "return");
                let tagged = |word| matches!(word, "struct" | "union");
                let is_record = word == "{" && (tagged(before) || (tagged(self.previous[1]) && is_word(before)));
                let base = self.level.depth + limits::BRACKET;
                let type_names = self.level.type_names + usize::from(is_type);
                let record = is_record.then_some(self.keyword);
                self.outer.push(self.level);
                self.level = Level { base, floor: base, depth: base, type_names, is_cast, record };
            }
            ")" | "]" | "}" => {
                self.closed = std::mem::replace(&mut self.level, self.outer.pop().unwrap_or_default());
                if let (Some(keyword), Some(&Some(alignment))) = (self.closed.record, self.packs.last()) {
                    self.unit.packing.entry(keyword).or_insert(alignment);
                }
            }
            "?" | ":" | "if" | "else" | "do" | "while" | "for" | "switch" => self.level.floor = self.level.depth,
            "," => self.level.depth = self.level.floor,
            _ => {}
        }
        if next != "else" && (word == ";" || (word == "}" && is_word(next))) {
            (self.level.depth, self.level.floor) = (self.level.base, self.level.base);
        }
        if self.level.depth > limits::NESTING || self.level.type_names > limits::TYPE_NAME_NESTING {
            return Err("the code is nested past the limit".into());
        }
        Ok(())
    }

    fn problem(&mut self, index: usize, what: &str) {
        let refusal = Refusal::at(&self.tokens[index].position, format!("{what} is not supported"));
        self.unit.problems.insert(self.out.len(), refusal);
    }

    fn attributes(&mut self, mut index: usize, end: usize) {
        while index < end {
            let name = text(self.tokens, index).trim_matches('_');
            let record = match self.previous[0] {
                "struct" | "union" => Some(self.keyword),
                "}" => self.closed.record,
                _ => None,
            };
            if let ("packed", Some(keyword)) = (name, record) {
                self.unit.packing.insert(keyword, 1);
            } else if is_word(name) && !HARMLESS_ATTRIBUTES.split(' ').any(|harmless| harmless == name) {
                self.problem(index, &format!("the attribute `{name}`"));
            }
            index = skip(self.tokens, index);
        }
    }

    fn pragma_pack(&mut self, line: &str) -> Result<(), String> {
        let operands: String = line.split_once("pack").unwrap_or_default().1.split_whitespace().collect();
        let current = self.packs.pop().flatten();
        let alignment = |text: &str| text.parse().ok().filter(|number| [1, 2, 4, 8, 16].contains(number));
        match operands.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')) {
            Some("") => self.packs.push(None),
            Some("push") => self.packs.extend([current, current]),
            Some("pop") if !self.packs.is_empty() => {}
            Some(text) if alignment(text.trim_start_matches("push,")).is_some() => {
                self.packs.extend(text.starts_with("push").then_some(current));
                self.packs.push(alignment(text.trim_start_matches("push,")));
            }
            _ => return Err(format!("`{line}` is not supported")),
        }
        Ok(())
    }
}
