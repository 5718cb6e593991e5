//! The options that a claim depends on. The command line and a harness's `// flags:` lines share one parser, so a
//! harness can say nothing that is not listed here.

use clap::{Arg, ArgAction, ArgMatches, Command};
use goatherd_format::{Options, Replacement};
use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};

pub const DEFAULT_ENTRY: &str = "test";

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Flags {
    pub includes: Vec<PathBuf>,
    /// Each is `-DNAME`, `-DNAME=VALUE` or `-UNAME`. They apply in order.
    pub macros: Vec<String>,
    pub entry: Option<String>,
    pub overflow: bool,
    pub malloc_never_fails: bool,
    pub strict: bool,
    /// The other translation units.
    pub linked: Vec<PathBuf>,
    pub replacements: BTreeSet<Replacement>,
}

impl Flags {
    pub fn arguments() -> [Arg; 9] {
        let repeated = |name, letter| Arg::new(name).short(letter).action(ArgAction::Append);
        let switch = |name| Arg::new(name).long(name).action(ArgAction::SetTrue);
        let listed = |name| Arg::new(name).long(name).action(ArgAction::Append);
        [
            repeated("include", 'I').value_name("DIR").help("Search DIR for included files"),
            repeated("define", 'D').value_name("NAME[=VALUE]").help("Define a macro"),
            repeated("undefine", 'U').value_name("NAME").help("Undefine a macro"),
            Arg::new("entry").long("entry").value_name("NAME").help("The function to prove safe [default: test]"),
            listed("link").value_name("FILE.c").help("Link another translation unit with the harness"),
            listed("replace")
                .value_name("F=G")
                .value_parser(replacement)
                .help("Let the harness's G stand in for each use of F"),
            switch("overflow").help("Count signed overflow, and pointers that leave their object, as failures"),
            switch("strict").help("As --overflow, and also abort, an index past a member array, and more"),
            switch("malloc-never-fails").help("Assume that no allocation returns NULL"),
        ]
        .map(|argument| argument.help_heading("The claim (also on a `// flags:` line of the harness)"))
    }

    pub fn from_matches(matches: &ArgMatches) -> Self {
        let values = |name| matches.get_many::<String>(name).into_iter().flatten();
        let mut macros = Vec::new();
        for (name, prefix) in [("define", "-D"), ("undefine", "-U")] {
            let positions = matches.indices_of(name).into_iter().flatten();
            macros.extend(positions.zip(values(name).map(|text| format!("{prefix}{text}"))));
        }
        macros.sort();
        Flags {
            includes: values("include").map(PathBuf::from).collect(),
            macros: macros.into_iter().map(|(_, text)| text).collect(),
            entry: matches.get_one("entry").cloned(),
            overflow: matches.get_flag("overflow"),
            malloc_never_fails: matches.get_flag("malloc-never-fails"),
            strict: matches.get_flag("strict"),
            linked: values("link").map(PathBuf::from).collect(),
            replacements: matches.get_many("replace").into_iter().flatten().cloned().collect(),
        }
    }

    /// Adds the flags in the text of a harness that lies in `folder`. Where they conflict, the present ones win.
    /// An error comes with its line.
    pub fn with_harness(&self, text: &str, folder: &Path) -> Result<Self, (u32, String)> {
        let mut own = Flags::default();
        for (line, list) in flag_lines(text) {
            let mut next = Self::parse(list).map_err(|reason| (line, format!("bad `// flags:` line: {reason}")))?;
            next.includes = next.includes.iter().map(|include| resolve(include, folder)).collect();
            next.linked = next.linked.iter().map(|file| resolve(file, folder)).collect();
            own.includes.append(&mut next.includes);
            own = next.over(own);
        }
        Ok(self.clone().over(own))
    }

    fn parse(list: &str) -> Result<Self, String> {
        let command = Command::new("").no_binary_name(true).disable_help_flag(true).args_override_self(true);
        let first_line = |error: clap::Error| error.to_string().lines().take(1).collect::<String>();
        let matches = command.args(Self::arguments()).try_get_matches_from(split_words(list)?);
        Ok(Self::from_matches(&matches.map_err(|error| first_line(error).replace("error: ", ""))?))
    }

    /// Both sets of flags: the compiler heeds the first folder that has a file, and the last word on a macro.
    fn over(mut self, mut weaker: Self) -> Self {
        weaker.includes.retain(|include| !self.includes.contains(include));
        weaker.macros.retain(|text| !self.macros.contains(text));
        self.includes.append(&mut weaker.includes);
        weaker.macros.append(&mut self.macros);
        // A file is linked once, however it is named.
        let mut seen = BTreeSet::new();
        weaker.linked.append(&mut self.linked);
        weaker.linked.retain(|file| seen.insert(file.canonicalize().unwrap_or(file.clone())));
        Flags {
            includes: self.includes,
            macros: weaker.macros,
            entry: self.entry.or(weaker.entry),
            overflow: self.overflow || weaker.overflow,
            malloc_never_fails: self.malloc_never_fails || weaker.malloc_never_fails,
            strict: self.strict || weaker.strict,
            linked: weaker.linked,
            replacements: &self.replacements | &weaker.replacements,
        }
    }

    pub fn options(&self) -> Options {
        Options {
            entry: self.entry.clone().unwrap_or(DEFAULT_ENTRY.into()),
            overflow: self.overflow || self.strict,
            malloc_never_fails: self.malloc_never_fails,
            strict: self.strict,
            replacements: self.replacements.iter().cloned().collect(),
        }
    }

    /// The `-I`, `-D` and `-U` flags, as they would be typed.
    pub fn preprocessor_words(&self) -> Vec<String> {
        let includes = self.includes.iter().map(|folder| format!("-I{}", folder.display()));
        includes.chain(self.macros.iter().cloned()).collect()
    }
}

fn replacement(text: &str) -> Result<Replacement, &'static str> {
    let is_name =
        |name: &str| !name.is_empty() && name.chars().all(|part| part.is_ascii_alphanumeric() || "_$".contains(part));
    match text.split_once('=') {
        Some((function, stand_in)) if is_name(function) && is_name(stand_in) && function != stand_in => {
            Ok(Replacement { function: function.into(), stand_in: stand_in.into() })
        }
        _ => Err("expected F=G with the names of two functions, such as malloc=my_malloc"),
    }
}

/// Each line with its number, whatever ends it.
pub(super) fn lines_of(text: &str) -> impl Iterator<Item = (u32, &str)> {
    (1..).zip(text.trim_start_matches('\u{feff}').lines().flat_map(|line| line.split('\r')))
}

/// The number and the rest of each `// flags:` line. One that goes on with something other than a flag is prose.
pub(super) fn flag_lines(text: &str) -> impl Iterator<Item = (u32, &str)> {
    let comments = lines_of(text).filter_map(|(number, line)| Some((number, line.trim_start().strip_prefix("//")?)));
    let lists = comments.filter_map(|(number, text)| Some((number, text.trim_start().strip_prefix("flags:")?.trim())));
    lists.filter(|(_, list)| list.is_empty() || list.trim_start_matches(['"', '\'']).starts_with(['-', '@']))
}

/// A path that starts with `$NAME` starts at that environment variable. If it is not set, the path stays as written
/// and so names nothing; the command line may still supply one.
fn resolve(include: &Path, folder: &Path) -> PathBuf {
    let mut rest = include.components();
    let variable = rest.next().map(Component::as_os_str).and_then(|first| first.to_str()?.strip_prefix('$'));
    match variable.and_then(std::env::var_os) {
        Some(start) => Path::new(&start).join(rest),
        None => folder.join(include),
    }
}

/// Splits at white space. Single or double quotes keep a word together; there are no escapes.
pub(super) fn split_words(list: &str) -> Result<Vec<String>, &'static str> {
    let (mut words, mut word, mut quote) = (Vec::new(), String::new(), None);
    for character in list.chars().chain([' ']) {
        match quote {
            Some(closing) if character == closing => quote = None,
            None if character == '"' || character == '\'' => quote = Some(character),
            None if character.is_whitespace() => words.push(std::mem::take(&mut word)),
            _ => word.push(character),
        }
    }
    words.retain(|word| !word.is_empty());
    if quote.is_none() { Ok(words) } else { Err("a quote is not closed") }
}

#[cfg(test)]
mod tests;
