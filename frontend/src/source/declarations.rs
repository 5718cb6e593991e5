//! Splitting a file into its top-level declarations, and finding the names that each declares, without parsing.

use super::keywords::{
    is_asm, is_attribute, is_qualifier, is_storage_keyword, is_tag_keyword, is_type_keyword, is_type_specifier,
    is_typeof, takes_operand,
};
use super::tokens::{Token, is_word, is_word_part, skip, text};
use crate::refusal::{Construct, Refusal, Result};
use std::collections::HashSet;
use std::ops::Range;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Name<'a> {
    Ordinary(&'a str),
    Tag(&'a str),
}

#[derive(Default)]
pub struct Declaration<'a> {
    pub tokens: Range<usize>,
    /// For a function's definition, the index of the brace that opens its body.
    pub body: Option<usize>,
    pub declares: Vec<Name<'a>>,
    /// Its assembler names. It both declares and uses them.
    pub labels: Vec<&'a str>,
    /// It matters even if nothing names it.
    pub is_always_needed: bool,
}

/// The declarations, and the typedef names among what they declare.
pub fn split<'a>(tokens: &[Token<'a>]) -> Result<(Vec<Declaration<'a>>, HashSet<&'a str>)> {
    refuse_uncalled_code(tokens)?;
    let mut declarations = Vec::new();
    let mut typedefs = HashSet::from(["__builtin_va_list"]);
    let mut start = 0;
    while start < tokens.len() {
        let found = read(tokens, start, &mut typedefs)?;
        start = found.tokens.end;
        declarations.push(found);
    }
    Ok((declarations, typedefs))
}

/// How far a declaration has been read.
#[derive(Default)]
struct Progress {
    is_typedef: bool,
    has_type: bool,
    /// The present declarator has its name.
    has_name: bool,
    in_initialiser: bool,
    /// Among the declarations of an old-style definition's parameters.
    in_old_style: bool,
}

fn read<'a>(tokens: &[Token<'a>], start: usize, typedefs: &mut HashSet<&'a str>) -> Result<Declaration<'a>> {
    let at = |index| text(tokens, index);
    let (mut found, mut progress) = (Declaration::default(), Progress::default());
    let mut index = start;
    while index < tokens.len() && found.body.is_none() {
        let word = at(index);
        // A parenthesis before the declared name groups the declarator. Any other bracket is passed over.
        let groups = word == "(" && !progress.has_name && !progress.in_initialiser;
        let mut next = if groups { index + 1 } else { skip(tokens, index) };
        progress.has_type |= is_type_specifier(word);
        match word {
            ";" if !progress.in_old_style => break,
            "{" if !progress.in_initialiser => found.body = Some(index),
            "=" => progress.in_initialiser = true,
            "_Static_assert" => (progress.in_initialiser, found.is_always_needed) = (true, true),
            "," if !progress.in_old_style => (progress.has_name, progress.in_initialiser) = (false, false),
            "typedef" => progress.is_typedef = true,
            "(" if progress.has_name && !progress.in_initialiser => {
                let first = at(index + 1);
                let lists_names = is_word(first) && !is_type_keyword(first) && !typedefs.contains(first);
                progress.in_old_style |= lists_names && is_word(at(next)) && !takes_operand(at(next));
            }
            _ if is_tag_keyword(word) => {
                next = tag(tokens, next).1;
                next = if at(next) == "{" { skip(tokens, next) } else { next };
            }
            _ if is_asm(word) => {
                next = skip(tokens, next);
                let label = label(&tokens[index..next]).filter(|_| progress.has_name);
                let refusal = || {
                    Refusal::unsupported(Construct::Assembly, "assembly outside a function, or this assembler name,")
                };
                found.labels.push(label.ok_or_else(|| refusal().or_at(&tokens[index].position))?);
            }
            _ if takes_operand(word) && at(next) == "(" => {
                progress.has_type |= is_typeof(word) || word == "_Atomic";
                next = skip(tokens, next);
            }
            _ if progress.in_initialiser || progress.in_old_style => {}
            _ if !is_word(word) || is_type_keyword(word) || is_storage_keyword(word) => {}
            // As in C, a typedef name is the type only if there is none yet. An unknown word before `*` can only be one too.
            _ if !progress.has_type && (typedefs.contains(word) || at(next) == "*" || is_qualifier(at(next))) => {
                progress.has_type = true;
            }
            _ => {
                found.declares.push(Name::Ordinary(word));
                typedefs.extend(progress.is_typedef.then_some(word));
                (progress.has_type, progress.has_name) = (true, true);
            }
        }
        index = next;
    }
    // One that never ends may have swallowed others.
    found.is_always_needed |= index >= tokens.len() && found.body.is_none();
    found.tokens = start..if found.body.is_some() { index } else { tokens.len().min(index + 1) };
    found.declares.extend(inner_names(&tokens[start..found.body.unwrap_or(found.tokens.end)]));
    Ok(found)
}

/// The text of the strings in these tokens, unless escapes or joined pieces disguise it.
fn plain_string<'a>(tokens: &[Token<'a>]) -> Option<&'a str> {
    let mut pieces = tokens.iter().filter_map(|token| token.text.strip_prefix('"')).filter(|&piece| piece != "\"");
    pieces.next()?.strip_suffix('"').filter(|text| !text.contains('\\') && pieces.next().is_none())
}

fn label<'a>(tokens: &[Token<'a>]) -> Option<&'a str> {
    plain_string(tokens).filter(|name| name.chars().all(is_word_part))
}

/// After `struct`, `union` or `enum`: the tag, if any, and the index that follows it and the attributes.
pub fn tag<'a>(tokens: &[Token<'a>], mut index: usize) -> (Option<&'a str>, usize) {
    while is_attribute(text(tokens, index)) && text(tokens, index + 1) == "(" {
        // Looking no further keeps nested attributes from taking quadratic time. A tag that is missed stays incomplete.
        index = skip(&tokens[..tokens.len().min(index + 256)], index + 1);
    }
    let name = Some(text(tokens, index)).filter(|word| is_word(word));
    (name, index + usize::from(name.is_some()))
}

/// Tags and enumerators belong to the file however deep they lie.
fn inner_names<'a>(tokens: &[Token<'a>]) -> Vec<Name<'a>> {
    let mut names = Vec::new();
    let mut in_enum_until = 0;
    for (index, token) in tokens.iter().enumerate() {
        if is_tag_keyword(token.text) {
            let (name, after) = tag(tokens, index + 1);
            if matches!(text(tokens, after), "{" | ";") {
                names.extend(name.map(Name::Tag));
                if token.text == "enum" && index >= in_enum_until {
                    in_enum_until = skip(tokens, after);
                }
            }
        }
        if index < in_enum_until && is_word(token.text) && matches!(text(tokens, index.wrapping_sub(1)), "{" | ",") {
            names.push(Name::Ordinary(token.text));
        }
    }
    names
}

/// Some attributes make code run although nothing calls it.
fn refuse_uncalled_code(tokens: &[Token]) -> Result<()> {
    let mut in_attribute_until = 0;
    for (index, token) in tokens.iter().enumerate() {
        if index >= in_attribute_until {
            if is_attribute(token.text) || (token.text, text(tokens, index + 1)) == ("[", "[") {
                in_attribute_until = skip(tokens, index + 1);
            }
            continue;
        }
        let runs = match token.text.trim_matches('_') {
            "constructor" | "destructor" | "ifunc" => true,
            "section" => plain_string(&tokens[index..skip(tokens, index + 1)])
                .is_none_or(|name| ["init", "fini", "tors"].iter().any(|part| name.contains(part))),
            _ => false,
        };
        if runs {
            let what = format!("the attribute `{}`", token.text);
            return Err(Refusal::unsupported(Construct::Attribute, &what).or_at(&token.position));
        }
    }
    Ok(())
}
