//! Cutting files down to the top-level declarations that some roots name, directly or not.
//!
//! It is safe to keep too much. What must not be lost is a declaration of a name that is used, so a word keeps every
//! declaration of that word, in every file.

use super::declarations::{self, Declaration, Name};
use super::keywords::is_tag_keyword;
use super::tokens::{Token, text};
use crate::library::{plain_name, substitutes};
use crate::refusal::Result;
use std::collections::{BTreeSet, HashMap, HashSet};

/// What is left of a file.
pub struct Cut<'a> {
    pub declarations: Vec<Kept<'a>>,
    pub typedefs: HashSet<&'a str>,
}

pub struct Kept<'a> {
    pub tokens: Vec<Token<'a>>,
    /// For a function's definition, the index of the brace that opens its body.
    pub body: Option<usize>,
}

impl<'a> Cut<'a> {
    pub fn tokens(&self) -> impl Iterator<Item = &Token<'a>> {
        self.declarations.iter().flat_map(|kept| &kept.tokens)
    }
}

pub fn cut<'a>(files: &[Vec<Token<'a>>], roots: &[&'a str]) -> Result<Vec<Cut<'a>>> {
    let split = files.iter().map(|tokens| declarations::split(tokens)).collect::<Result<Vec<_>>>()?;
    // A declaration is known by the index of its file and its own.
    let mut declaring: HashMap<Name, Vec<(usize, usize)>> = HashMap::new();
    let mut pending = Vec::new();
    for (file, (declarations, _)) in split.iter().enumerate() {
        for (index, declaration) in declarations.iter().enumerate() {
            for name in declaration.declares.iter().copied().chain(labels(declaration)) {
                declaring.entry(name).or_default().push((file, index));
            }
            pending.extend(declaration.is_always_needed.then_some((file, index)));
        }
    }
    pending.extend(roots.iter().filter_map(|root| declaring.remove(&Name::Ordinary(root))).flatten());
    let mut needed = BTreeSet::new();
    while let Some((file, index)) = pending.pop() {
        if needed.insert((file, index)) {
            let declaration = &split[file].0[index];
            let used = used_names(&files[file][declaration.tokens.clone()])
                .flat_map(with_substitutes)
                .chain(labels(declaration));
            pending.extend(used.filter_map(|name| declaring.remove(&name)).flatten());
        }
    }
    let cuts = split.into_iter().enumerate().map(|(file, (declarations, typedefs))| {
        let kept = needed.range((file, 0)..(file + 1, 0)).map(|&(_, index)| keep(&files[file], &declarations[index]));
        Cut { declarations: kept.collect(), typedefs }
    });
    Ok(cuts.collect())
}

fn labels<'a>(declaration: &Declaration<'a>) -> impl Iterator<Item = Name<'a>> {
    declaration.labels.iter().map(|label| Name::Ordinary(label))
}

fn with_substitutes(name: Name<'_>) -> impl Iterator<Item = Name<'_>> {
    let others = if let Name::Ordinary(word) = name { substitutes(word) } else { &[] };
    [name].into_iter().chain(others.iter().map(|other| Name::Ordinary(other)))
}

/// Every word that is not plainly a member.
fn used_names<'a>(tokens: &[Token<'a>]) -> impl Iterator<Item = Name<'a>> {
    (0..tokens.len()).filter_map(|index| {
        let before = |distance| text(tokens, index.wrapping_sub(distance));
        match tokens[index].text {
            // The last dot of `...` selects no member.
            _ if before(1) == "->" || (before(1) == "." && before(2) != ".") => None,
            word if is_tag_keyword(word) => declarations::tag(tokens, index + 1).0.map(Name::Tag),
            // gcc calls the file's own function for a built-in that it does not expand.
            word => Some(Name::Ordinary(plain_name(word))),
        }
    })
}

fn keep<'a>(tokens: &[Token<'a>], declaration: &Declaration) -> Kept<'a> {
    let mut tokens = tokens[declaration.tokens.clone()].to_vec();
    for index in 0..tokens.len() {
        forget_file_name(&mut tokens[index..]);
    }
    Kept { tokens, body: declaration.body.map(|brace| brace - declaration.tokens.start) }
}

/// `assert` passes on `__FILE__`, which would tie the text to a folder. The call fails whatever its arguments.
fn forget_file_name(call: &mut [Token]) {
    if let [name, open, condition, comma, file, ..] = call
        && (name.text, open.text, comma.text) == ("__assert_fail", "(", ",")
        && condition.text.starts_with('"')
        && file.text.starts_with('"')
    {
        file.text = "\"\"";
    }
}
