//! What is said beside a verdict, and has no part in it: warnings, and what has changed since a certificate was made.

use super::flags::{flag_lines, lines_of, split_words};
use goatherd_frontend::{Position, Source};
use std::path::Path;
use std::{fmt, fs};

/// A reason why less may be checked than the user thinks.
#[derive(Clone, Debug)]
pub struct Warning {
    pub position: Position,
    pub message: String,
    pub help: &'static str,
}

impl fmt::Display for Warning {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}: {}; {}", self.position, self.message, self.help)
    }
}

/// For the flags in a harness that have no effect.
pub fn ignored_flags(path: &Path) -> Vec<Warning> {
    let bytes = path.is_file().then(|| fs::read(path).ok()).flatten().unwrap_or_default();
    let (text, mut warnings) = (String::from_utf8_lossy(&bytes), Vec::new());
    let mut warn = |line, message: &str, help| {
        let position = Position { file: path.to_string_lossy().into(), line };
        warnings.push(Warning { position, message: message.into(), help });
    };
    let lists = Vec::from_iter(flag_lines(&text));
    for (number, line) in lines_of(&text) {
        if seems_to_give_flags(line) && lists.iter().all(|&(heeded, _)| heeded != number) {
            warn(number, "these flags are ignored", "write `// flags:` in lower case, on a line of its own");
        }
    }
    let words =
        lists.iter().flat_map(|&(line, list)| split_words(list).into_iter().flatten().map(move |it| (line, it)));
    let entries = Vec::from_iter(words.filter(|(_, word)| word.split('=').next() == Some("--entry")));
    for &(line, _) in &entries[..entries.len().saturating_sub(1)] {
        warn(line, "this `--entry` is not checked, since another follows it", "give each entry a harness of its own");
    }
    warnings
}

fn seems_to_give_flags(line: &str) -> bool {
    let line = line.to_ascii_lowercase();
    line.match_indices("flags").any(|(at, word)| {
        let (before, after) =
            (line[..at].trim_end(), line[at + word.len()..].trim_start_matches([':', ' ', '\t', '\'', '"']));
        let starts_comment =
            before.ends_with("//") || before.ends_with("/*") || before.ends_with("/**") || before.trim() == "*";
        starts_comment && ["--", "-i", "-d", "-u"].iter().any(|flag| after.starts_with(flag))
    })
}

/// For the assertions that `NDEBUG` has erased from the code that the entry needs.
pub fn erased_assertions(source: &Source) -> Option<Warning> {
    // What glibc's `assert` then expands to.
    const ERASED: &str = "((void) (0))";
    let lines = texts(source).flat_map(placed_lines);
    let mut places = lines.flat_map(|(position, line)| vec![position; line.matches(ERASED).count()]);
    let (Position { file, line }, others) = (places.next()?, places.count());
    let path = source.files().iter().find(|path| path.ends_with(&*file));
    let more = if others == 0 { String::new() } else { format!(" and {others} more") };
    Some(Warning {
        position: Position { file: path.map_or(file, |path| path.to_string_lossy().into()), line },
        message: format!("NDEBUG disables this assertion{more}"),
        help: "remove -DNDEBUG or its #define, or use `__VERIFIER_assert`",
    })
}

fn texts(source: &Source) -> impl Iterator<Item = &str> {
    [source.text()].into_iter().chain(source.linked_texts().iter().map(String::as_str))
}

/// The lines of preprocessed text that are code. Their positions name no folder.
fn placed_lines(text: &str) -> impl Iterator<Item = (Position, &str)> {
    let mut next = Position::default();
    text.lines().filter_map(move |line| {
        let here = next.clone();
        next.line = next.line.saturating_add(1);
        if let Some((number, file)) = line.strip_prefix("# ").and_then(|marker| marker.split_once(' ')) {
            next = Position { file: file.trim_matches('"').into(), line: number.parse().unwrap_or(0) };
        }
        (!line.starts_with('#')).then_some((here, line))
    })
}

/// Names the declarations of a source that an earlier one lacks, or else those that are gone. `None` if there are none.
pub fn changes(earlier: &Source, present: &Source) -> Option<String> {
    const MOST: usize = 4;
    let (earlier, present) = (declarations(earlier), declarations(present));
    let missing = |from: &[Declaration], among: &[Declaration]| {
        let known = std::collections::BTreeSet::from_iter(among.iter().map(|it| &it.tokens));
        let new = from.iter().filter(|it| !known.contains(&it.tokens));
        Vec::from_iter(new.map(|it| format!("`{}` ({})", it.name(), it.position)))
    };
    let (verb, names) = match missing(&present, &earlier) {
        names if names.is_empty() => ("gone", missing(&earlier, &present)),
        names => ("changed", names),
    };
    let more = if names.len() > MOST { format!(" and {} more", names.len() - MOST) } else { String::new() };
    (!names.is_empty()).then(|| format!("{verb}: {}{more}", names[..names.len().min(MOST)].join(", ")))
}

struct Declaration<'s> {
    position: Position,
    tokens: Vec<&'s str>,
}

impl Declaration<'_> {
    /// The first word that what follows marks as a declared name, or a tag.
    fn name(&self) -> &str {
        let is_name = |window: &&[&str]| {
            let is_word = window[0].starts_with(is_word_part) && !window[0].starts_with("__attribute");
            let is_followed = ["(", ")", "[", "=", ";", ",", "{"].contains(&window[1]) && window.get(2) != Some(&"*");
            is_word && is_followed && !["struct", "union", "enum"].contains(&window[0])
        };
        let ending = self.tokens.get(self.tokens.len().saturating_sub(2)..).filter(|last| last.len() == 2);
        self.tokens.windows(3).chain(ending).find(is_name).map_or("a declaration", |window| window[0])
    }
}

fn is_word_part(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// A function's definition ends with its body, and any other declaration with a `;`.
fn declarations(source: &Source) -> Vec<Declaration<'_>> {
    let (mut all, mut open, mut depth, mut is_body) = (Vec::new(), None, 0usize, false);
    for (position, line) in texts(source).flat_map(placed_lines) {
        for token in tokens(line) {
            let declaration =
                open.get_or_insert_with(|| Declaration { position: position.clone(), tokens: Vec::new() });
            is_body |= token == "{" && depth == 0 && declaration.tokens.last() == Some(&")");
            depth = (depth + usize::from(token == "{")).saturating_sub(usize::from(token == "}"));
            declaration.tokens.push(token);
            if depth == 0 && (token == ";" || std::mem::take(&mut is_body)) {
                all.extend(open.take());
            }
        }
    }
    all
}

/// Words, literals and single characters.
fn tokens(mut rest: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        let (first, mut is_escaped) = (rest.chars().next()?, true);
        let closes = |letter| {
            let was_escaped = std::mem::replace(&mut is_escaped, false);
            is_escaped = letter == '\\' && !was_escaped;
            letter == first && !was_escaped
        };
        let length = match first {
            '"' | '\'' => rest.find(closes).map(|last| last + 1),
            _ if is_word_part(first) => rest.find(|letter| !is_word_part(letter)),
            _ => Some(first.len_utf8()),
        };
        let token;
        (token, rest) = rest.split_at(length.unwrap_or(rest.len()));
        Some(token)
    })
}
