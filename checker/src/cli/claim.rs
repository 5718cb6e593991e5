//! What a valid certificate says, in the same words from both programs.

use super::DEFAULT_ENTRY;
use super::output::{json_list, json_string, printable};
use goatherd_format::Options;
use std::fmt;

/// Stands under the lines of a folder, each of which shows its own options.
pub const FOLDER_CLAIM: &str = "\
Each proof claims that no call of the entry on a valid input fails an assertion, a memory check or an arithmetic check.
Left out: termination, leaks, stack use, reads of uninitialised memory, and targets other than x86-64 Linux; without
--overflow, whatever follows a signed overflow; with --malloc-never-fails, allocations that fail.
";

#[derive(Clone, Debug)]
pub struct Claim {
    pub options: Options,
    /// The `-I`, `-D` and `-U` flags.
    pub flags: Vec<String>,
    /// The library functions that stand for Goatherd's models of them.
    pub models: Vec<String>,
}

impl Claim {
    pub fn statement(&self) -> String {
        let overflow = if self.options.overflow { ", and none overflows" } else { "" };
        let checks = "an assertion, a memory check or an arithmetic check";
        format!("no call of `{}` on a valid input fails {checks}{overflow}", self.options.entry)
    }

    pub fn leaves_out(&self) -> Vec<&'static str> {
        let overflow = "whatever follows a signed overflow, and stray pointers that are not accessed (see --overflow)";
        let left_out = [
            (!self.options.overflow).then_some(overflow),
            self.options.malloc_never_fails.then_some("runs in which an allocation fails"),
            Some("termination, leaks, stack use, reads of uninitialised memory, and targets other than x86-64 Linux"),
        ];
        left_out.into_iter().flatten().collect()
    }

    /// The options that are not the default, as they would be typed.
    pub fn option_words(options: &Options) -> Vec<String> {
        let words = [
            (options.entry != DEFAULT_ENTRY).then(|| format!("--entry {}", options.entry)),
            options.overflow.then(|| "--overflow".into()),
            options.malloc_never_fails.then(|| "--malloc-never-fails".into()),
        ];
        words.into_iter().flatten().collect()
    }

    /// The lines that set this claim apart from others.
    fn particulars(&self) -> impl Iterator<Item = (&'static str, String)> {
        // In quotes, the value of a macro cannot pass for another flag.
        let quote = |word: &String| if word.contains(char::is_whitespace) { format!("{word:?}") } else { word.clone() };
        let flags = [Self::option_words(&self.options), self.flags.iter().map(quote).collect()].concat().join(" ");
        [("flags", flags), ("models", self.models.join(", "))].into_iter().filter(|(_, text)| !text.is_empty())
    }

    /// The particulars, to follow the name of a file.
    pub fn brief(&self) -> String {
        self.particulars().map(|(name, text)| printable(&format!(" [{name}: {text}]"))).collect()
    }

    pub fn json(&self) -> String {
        let Options { entry, overflow, malloc_never_fails } = &self.options;
        let (entry, statement) = (json_string(entry), json_string(&self.statement()));
        let (flags, models, leaves_out) =
            (json_list(&self.flags), json_list(&self.models), json_list(&self.leaves_out()));
        let options = format!(r#""entry":{entry},"overflow":{overflow},"malloc_never_fails":{malloc_never_fails}"#);
        format!(r#"{{{options},"flags":{flags},"models":{models},"statement":{statement},"leaves_out":{leaves_out}}}"#)
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let left_out = std::iter::once("leaves out")
            .chain(std::iter::repeat(""))
            .zip(self.leaves_out().into_iter().map(String::from));
        let mut lines = [("claim", self.statement())].into_iter().chain(self.particulars()).chain(left_out);
        lines.try_for_each(|(name, text)| writeln!(out, "  {name:<12} {}", printable(&text)))
    }
}
