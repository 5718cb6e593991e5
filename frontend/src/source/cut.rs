//! Cutting a file down to the top-level declarations that the entry names, directly or not.
//!
//! It is safe to keep too much. What must not be lost is a declaration of a name that is used, so every word that may
//! be a declared name is taken for one.

use super::tokens::{Token, is_word};
use std::collections::{HashMap, HashSet};
use std::ops::Range;

/// Words that can start a type name.
pub fn is_type_keyword(word: &str) -> bool {
    matches!(word, "void" | "char" | "short" | "int" | "long" | "float" | "double" | "signed" | "unsigned" | "_Bool")
        || matches!(word, "_Complex" | "_Atomic" | "_Float128" | "__int128" | "__builtin_va_list")
        || matches!(word, "__signed" | "__signed__")
        || (is_typeof(word) || is_tag_keyword(word) || is_qualifier(word))
}

pub fn is_typeof(word: &str) -> bool {
    matches!(word, "typeof" | "__typeof" | "__typeof__")
}

pub fn is_qualifier(word: &str) -> bool {
    let bare = word.strip_prefix("__").map_or(word, |rest| rest.strip_suffix("__").unwrap_or(rest));
    matches!(bare, "const" | "volatile" | "restrict")
}

pub fn is_tag_keyword(word: &str) -> bool {
    matches!(word, "struct" | "union" | "enum")
}

pub fn is_storage_keyword(word: &str) -> bool {
    matches!(word, "typedef" | "extern" | "static" | "auto" | "register" | "_Thread_local" | "__thread")
        || matches!(word, "inline" | "__inline" | "__inline__" | "_Noreturn" | "__extension__" | "_Static_assert")
}

pub fn is_attribute(word: &str) -> bool {
    matches!(word, "__attribute__" | "__attribute")
}

pub fn is_asm(word: &str) -> bool {
    matches!(word, "asm" | "__asm" | "__asm__")
}

/// Words whose parentheses hold no declarator.
fn takes_operand(word: &str) -> bool {
    is_attribute(word) || is_asm(word) || is_typeof(word) || matches!(word, "_Alignas" | "_Atomic")
}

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

/// The text of the strings in these tokens, unless escapes or joined pieces disguise it.
fn plain_string<'a>(tokens: &[Token<'a>]) -> Option<&'a str> {
    let mut pieces = tokens.iter().filter_map(|token| token.text.strip_prefix('"')).filter(|&piece| piece != "\"");
    pieces.next()?.strip_suffix('"').filter(|text| !text.contains('\\') && pieces.next().is_none())
}

/// After `struct`, `union` or `enum`: the tag, if any, and the index that follows it and the attributes.
fn tag<'a>(tokens: &[Token<'a>], mut index: usize) -> (Option<&'a str>, usize) {
    // Looking no further keeps nested attributes from taking quadratic time. A tag that is missed stays incomplete.
    let tokens = &tokens[..tokens.len().min(index + 256)];
    while is_attribute(text(tokens, index)) && text(tokens, index + 1) == "(" {
        index = skip(tokens, index + 1);
    }
    let name = Some(text(tokens, index)).filter(|word| is_word(word));
    (name, index + usize::from(name.is_some()))
}

/// A word, and whether it is a tag.
type Name<'a> = (&'a str, bool);

#[derive(Default)]
struct Declaration<'a> {
    tokens: Range<usize>,
    declares: Vec<Name<'a>>,
    /// It matters even if nothing names it, or cannot be told apart from what follows.
    always_needed: bool,
}

/// Reads the declaration that starts at `start`, and notes the typedef names that it declares.
fn declaration<'a>(tokens: &[Token<'a>], start: usize, typedefs: &mut HashSet<&'a str>) -> Declaration<'a> {
    let at = |index| text(tokens, index);
    let mut found = Declaration::default();
    let (mut index, mut is_typedef, mut named, mut initialiser, mut old_style) = (start, false, false, false, false);
    let mut body = None;
    while index < tokens.len() && body.is_none() {
        let word = at(index);
        let mut next = skip_unless_declarator(tokens, index, named || initialiser);
        match word {
            ";" if !old_style => break,
            "{" if !initialiser => body = Some(index),
            "=" | "_Static_assert" => initialiser = true,
            "," if !old_style => (named, initialiser) = (false, false),
            "typedef" => is_typedef = true,
            "(" if named && !initialiser => {
                let is_name = |word| is_word(word) && !is_type_keyword(word) && !typedefs.contains(word);
                old_style |= is_name(at(index + 1)) && is_word(at(next)) && !takes_operand(at(next));
            }
            _ if is_tag_keyword(word) => {
                next = tag(tokens, next).1;
                next = if at(next) == "{" { skip(tokens, next) } else { next };
            }
            _ if takes_operand(word) && at(next) == "(" => {
                let operand = &tokens[next..skip(tokens, next)];
                next += operand.len();
                if is_asm(word) {
                    // A label gives the declaration a second name. Any other assembly is kept, and so refused.
                    let name = plain_string(operand).filter(|_| named);
                    found.declares.extend(name.map(|name| (name, false)));
                    found.always_needed |= name.is_none();
                }
            }
            _ if initialiser || old_style || !is_word(word) || is_type_keyword(word) || is_storage_keyword(word) => {}
            _ if typedefs.contains(word) => {}
            _ => {
                found.declares.push((word, false));
                // Before `(*`, the word can only be a type that is not known here.
                named = at(next) != "(" || at(next + 1) != "*";
                typedefs.extend(is_typedef.then_some(word));
            }
        }
        index = next;
    }
    found.always_needed |= index >= tokens.len() && at(tokens.len() - 1) != "}";
    found.tokens = start..if body.is_some() { index } else { tokens.len().min(index + 1) };
    find_inner_names(&tokens[start..body.unwrap_or(found.tokens.end)], &mut found);

    found
}

/// A parenthesis before the declared name groups the declarator; any other bracket is passed over.
fn skip_unless_declarator(tokens: &[Token], index: usize, after_name: bool) -> usize {
    if text(tokens, index) == "(" && !after_name { index + 1 } else { skip(tokens, index) }
}

/// Tags and enumerators belong to the file however deep they lie.
fn find_inner_names<'a>(tokens: &[Token<'a>], found: &mut Declaration<'a>) {
    let mut in_enum_until = 0;
    for (index, token) in tokens.iter().enumerate() {
        let follows = |word| index > 0 && tokens[index - 1].text == word;
        if is_tag_keyword(token.text)
            && let (name, after) = tag(tokens, index + 1)
            && text(tokens, after) == "{"
        {
            found.declares.extend(name.map(|name| (name, true)));
            if token.text == "enum" && index >= in_enum_until {
                in_enum_until = skip(tokens, after);
            }
        }
        if index < in_enum_until && is_word(token.text) && (follows("{") || follows(",")) {
            found.declares.push((token.text, false));
        }
    }
}

/// The first attribute that can make code run although nothing calls it.
pub fn runs_uncalled<'t, 'a>(tokens: &'t [Token<'a>]) -> Option<&'t Token<'a>> {
    let mut in_attribute_until = 0;
    (0..tokens.len()).find_map(|index| {
        let word = tokens[index].text;
        if (is_attribute(word) || (word, text(tokens, index + 1)) == ("[", "[")) && index >= in_attribute_until {
            in_attribute_until = skip(tokens, index + 1);
        }
        let runs = || match word.trim_matches('_') {
            "constructor" | "destructor" | "ifunc" => true,
            "section" => plain_string(&tokens[index..skip(tokens, index + 1)])
                .is_none_or(|name| ["init", "fini", "tors"].iter().any(|part| name.contains(part))),
            _ => false,
        };
        (index < in_attribute_until && runs()).then_some(&tokens[index])
    })
}

/// The tokens that `entry` needs, and the typedef names of the file.
pub fn needed<'a>(mut tokens: Vec<Token<'a>>, entry: &'a str) -> (Vec<Token<'a>>, HashSet<&'a str>) {
    let (mut declarations, mut typedefs) = (Vec::new(), HashSet::new());
    let mut declaring: HashMap<Name, Vec<usize>> = HashMap::new();
    let (mut start, mut pending) = (0, Vec::new());
    while start < tokens.len() {
        let found = declaration(&tokens, start, &mut typedefs);
        for &name in &found.declares {
            declaring.entry(name).or_default().push(declarations.len());
        }
        pending.extend(found.always_needed.then_some(declarations.len()));
        start = found.tokens.end;
        declarations.push(found.tokens);
    }
    pending.extend(declaring.remove(&(entry, false)).unwrap_or_default());
    let mut keep = vec![false; tokens.len()];
    while let Some(next) = pending.pop() {
        for index in std::mem::take(&mut declarations[next]) {
            keep[index] = true;
            let word = tokens[index].text;
            let name =
                if is_tag_keyword(word) { (tag(&tokens, index + 1).0.unwrap_or(""), true) } else { (word, false) };
            let before = text(&tokens, index.wrapping_sub(1));
            if before != "->" && (before != "." || text(&tokens, index.wrapping_sub(2)) == ".") {
                pending.extend(declaring.remove(&name).unwrap_or_default());
            }
            if word == "__assert_fail" {
                forget_file_name(&mut tokens[index..]);
            }
        }
    }
    (tokens.into_iter().zip(keep).filter_map(|(token, keep)| keep.then_some(token)).collect(), typedefs)
}

/// `assert` passes on `__FILE__`, which would tie the text to a folder. The call fails whatever its arguments.
fn forget_file_name(call: &mut [Token]) {
    if let [_, open, condition, comma, file, ..] = call
        && (open.text, comma.text) == ("(", ",")
        && condition.text.starts_with('"')
        && file.text.starts_with('"')
    {
        file.text = "\"\"";
    }
}
