//! What a valid certificate says, in the same words from both programs.

use super::DEFAULT_ENTRY;
use super::output::{json_list, json_string, printable};
use goatherd_format::{Options, Replacement};
use goatherd_frontend::Caveat;
use std::collections::BTreeSet;
use std::fmt;

/// Stands under the lines of a folder, each of which shows its own options.
pub const FOLDER_CLAIM: &str = "\
Each proof claims that no call of the entry on a valid input fails an assertion, a memory check or an arithmetic check.
Left out: termination, leaks, stack use, reads of uninitialised memory, and targets other than x86-64 Linux; without
--overflow, whatever follows a signed overflow; with --malloc-never-fails, allocations that fail. The report on a single
harness spells out its caveats.
";

#[derive(Clone, Debug)]
pub struct Claim {
    pub options: Options,
    /// The `-I`, `-D` and `-U` flags.
    pub flags: Vec<String>,
    /// The files of `--link`.
    pub linked: Vec<String>,
    /// The variables that steer the preprocessor and are set, each as `NAME=VALUE`.
    pub environment: Vec<String>,
    /// The library functions that stand for Goatherd's models of them.
    pub models: Vec<String>,
    pub caveats: BTreeSet<Caveat>,
}

/// How a caveat is put.
enum Wording {
    Assumes(&'static str),
    LeavesOut(&'static str),
}

impl Claim {
    pub fn statement(&self) -> String {
        let more = match self.options {
            Options { strict: true, .. } => ", and none overflows, aborts or fails another strict check",
            Options { overflow: true, .. } => ", and none overflows",
            _ => "",
        };
        let checks = "an assertion, a memory check or an arithmetic check";
        format!("no call of `{}` on a valid input fails {checks}{more}", self.options.entry)
    }

    /// Its name in a folder's line, and its wording.
    fn word(&self, caveat: Caveat) -> (&'static str, Wording) {
        match caveat {
            Caveat::Abort => {
                ("abort", Wording::LeavesOut("calls of abort, which end a run without failing (see --strict)"))
            }
            Caveat::MemberBounds if self.options.strict => (
                "member bounds",
                Wording::LeavesOut(
                    "accesses past a member array that stay in its object, through a pointer or at the end of a struct",
                ),
            ),
            Caveat::MemberBounds => (
                "member bounds",
                Wording::LeavesOut("accesses past a member array that stay in its object (see --strict)"),
            ),
            Caveat::FirstCall => {
                ("first call", Wording::LeavesOut("any call but the first, since static variables may change"))
            }
            Caveat::Realloc => ("realloc", Wording::Assumes("realloc always moves the block")),
            Caveat::Floats => {
                ("floats", Wording::Assumes("nothing about floating point: what is computed from it is arbitrary"))
            }
            Caveat::Callbacks => {
                ("callbacks", Wording::Assumes("a function of the input returns any value and writes nothing"))
            }
            Caveat::Format1(what) => ("format 1", Wording::LeavesOut(what)),
        }
    }

    pub fn assumes(&self) -> Vec<String> {
        let replaced =
            |pair: &Replacement| format!("`{}` does no more than its stand-in, `{}`", pair.function, pair.stand_in);
        let caveats = self.caveats.iter().filter_map(|&caveat| match self.word(caveat).1 {
            Wording::Assumes(text) => Some(text.into()),
            Wording::LeavesOut(_) => None,
        });
        self.options.replacements.iter().map(replaced).chain(caveats).collect()
    }

    pub fn leaves_out(&self) -> Vec<&'static str> {
        let overflow = "whatever follows a signed overflow, and stray pointers that are not accessed (see --overflow)";
        let by_options = [
            (!self.options.overflow).then_some(overflow),
            self.options.malloc_never_fails.then_some("runs in which an allocation fails"),
        ];
        let caveats = self.caveats.iter().filter_map(|&caveat| match self.word(caveat).1 {
            Wording::LeavesOut(text) => Some(text),
            Wording::Assumes(_) => None,
        });
        let always =
            "termination, leaks, stack use, reads of uninitialised memory, and targets other than x86-64 Linux";
        by_options.into_iter().flatten().chain(caveats).chain([always]).collect()
    }

    /// The options that are not the default, as they would be typed.
    pub fn option_words(options: &Options) -> Vec<String> {
        let words = [
            (options.entry != DEFAULT_ENTRY).then(|| format!("--entry {}", options.entry)),
            (options.overflow && !options.strict).then(|| "--overflow".into()),
            options.strict.then(|| "--strict".into()),
            options.malloc_never_fails.then(|| "--malloc-never-fails".into()),
        ];
        let replacements =
            options.replacements.iter().map(|pair| format!("--replace {}={}", pair.function, pair.stand_in));
        words.into_iter().flatten().chain(replacements).collect()
    }

    /// The lines that set this claim apart from others.
    fn particulars(&self) -> impl Iterator<Item = (&'static str, String)> {
        // In quotes, the value of a macro cannot pass for another flag.
        let quote = |word: &String| if word.contains(char::is_whitespace) { format!("{word:?}") } else { word.clone() };
        let mut flags = Self::option_words(&self.options);
        flags.extend(self.linked.iter().map(|file| format!("--link {}", quote(file))));
        flags.extend(self.flags.iter().map(quote));
        let environment = Vec::from_iter(self.environment.iter().map(quote)).join(" ");
        let lines = [("flags", flags.join(" ")), ("environment", environment), ("models", self.models.join(", "))];
        lines.into_iter().filter(|(_, text)| !text.is_empty())
    }

    /// The particulars and the names of the caveats, to follow the name of a file.
    pub fn brief(&self) -> String {
        let mut names: Vec<&str> = self.caveats.iter().map(|&caveat| self.word(caveat).0).collect();
        names.dedup();
        let caveats = (!names.is_empty()).then(|| ("caveats", names.join(", ")));
        self.particulars().chain(caveats).map(|(name, text)| printable(&format!(" [{name}: {text}]"))).collect()
    }

    pub fn json(&self) -> String {
        let Options { entry, overflow, malloc_never_fails, strict, replacements } = &self.options;
        let replaced = Vec::from_iter(replacements.iter().map(|pair| format!("{}={}", pair.function, pair.stand_in)));
        let members = [
            ("entry", json_string(entry)),
            ("overflow", overflow.to_string()),
            ("malloc_never_fails", malloc_never_fails.to_string()),
            ("strict", strict.to_string()),
            ("flags", json_list(&self.flags)),
            ("linked", json_list(&self.linked)),
            ("replaced", json_list(&replaced)),
            ("environment", json_list(&self.environment)),
            ("models", json_list(&self.models)),
            ("statement", json_string(&self.statement())),
            ("assumes", json_list(&self.assumes())),
            ("leaves_out", json_list(&self.leaves_out())),
        ];
        format!("{{{}}}", members.map(|(name, value)| format!("\"{name}\":{value}")).join(","))
    }
}

impl fmt::Display for Claim {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let headed = |heading, items: Vec<String>| std::iter::once(heading).chain(std::iter::repeat("")).zip(items);
        let leaves_out = headed("leaves out", self.leaves_out().into_iter().map(String::from).collect());
        let lines = [("claim", self.statement())].into_iter().chain(self.particulars());
        let mut lines = lines.chain(headed("assumes", self.assumes())).chain(leaves_out);
        lines.try_for_each(|(name, text)| writeln!(out, "  {name:<12} {}", printable(&text)))
    }
}
