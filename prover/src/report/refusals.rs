//! What to do about a refusal. The front end is trusted, and so spared this.

use super::origins::Origins;
use super::{Code, Diagnostic};
use goatherd_checker::cli::{Flags, Harness};
use goatherd_frontend::{Cause, Construct, Refusal};
use std::path::Path;

/// For an invalid input whose message has these words.
const BY_SYMPTOM: [(&str, &str); 8] = [
    ("cannot read", "name a harness, which is a .c or .i file, or a folder of them"),
    (".h: No such", MISSING_INCLUDE),
    (".c: No such", MISSING_INCLUDE),
    (
        "cannot replace",
        "`--replace F=G` needs a function G in the harness, with the type of a function F that the code uses",
    ),
    ("no function named", "a harness defines `test`, whose parameters are the inputs; `--entry NAME` picks another"),
    (
        "data model",
        "proofs are about x86-64 Linux: unset CC, or set it to a compiler for that target with no flags that change types",
    ),
    ("defined twice; first", "link each file once, and do not also #include it"),
    ("static assertion", "the compiler rejects this file too: look at the -D flags, and at the types in the assertion"),
];
const MISSING_INCLUDE: &str =
    "add its folder with -I; `goatherd import-flags` takes such flags from compile_commands.json";
const PLAINER_C: &str =
    "if `cc -fsyntax-only` accepts the file, write this line in plainer C, or keep the entry from reaching it";

pub fn advice(refusal: &Refusal) -> Option<&'static str> {
    Some(match refusal.cause {
        Cause::Invalid => {
            let known = BY_SYMPTOM
                .iter()
                .find(|(symptom, _)| refusal.message.contains(symptom) && !refusal.message.starts_with("syntax"));
            return known.map(|&(_, advice)| advice).or(refusal.position.as_ref().and(Some(PLAINER_C)));
        }
        Cause::Limit => "prove a smaller part of the code, with `--replace F=G` for the rest",
        Cause::Unsupported(construct) => match construct {
            Construct::Assembly => {
                "choose the portable version of this code with -D, or write its function in C and use `--replace F=G`"
            }
            Construct::Attribute => "if a macro puts it there, define that macro as empty with -D",
            Construct::Mismatch => "declare it before its use, with the type of its definition",
            Construct::NoDefinition => {
                "add the file that defines it with `--link FILE.c`, or define a stand-in in the harness with `__VERIFIER_nondet_int()`"
            }
            Construct::Order => {
                "put each call or side effect in a statement of its own, or use `--replace F=G` on this function"
            }
            Construct::Representation => {
                "copy and compare a pointer as a whole, or convert it to `uintptr_t` before you take it apart"
            }
            Construct::Format => {
                "pass a string literal with only the conversions of d, i, o, u, x, c, s, p, f, e, g and a, or use `--replace F=G`"
            }
            Construct::Input => "take plainer inputs, and build this value from them in the harness",
            Construct::Syntax => PLAINER_C,
            Construct::Other => {
                "exclude the runs that get here with `__VERIFIER_assume`, or use `--replace F=G` on this function"
            }
        },
    })
}

/// For a source that has no program at all.
pub fn diagnostic(refusal: &Refusal, path: &Path, command_line: &Flags) -> Diagnostic {
    let mut lines = refusal.message.lines();
    let mut diagnostic = Diagnostic::error(Code::Refused, lines.next().unwrap_or_default());
    let rest = lines.collect::<Vec<_>>().join("\n");
    diagnostic.notes.extend((!rest.is_empty()).then_some(rest));
    let flags = Harness::flags(path, command_line);
    if let Some(position) = &refusal.position {
        diagnostic = diagnostic.label(position.into(), "");
        let Ok(flags) = &flags else {
            return diagnostic.help("a harness can set -I, -D, -U, --entry, --link, --replace, --overflow, --strict and --malloc-never-fails");
        };
        diagnostic = Origins::of(path, flags).annotate(diagnostic);
    }
    let flags = flags.unwrap_or_default();
    for (flag, paths) in [("-I", &flags.includes), ("--link", &flags.linked)] {
        if let Some(variable) = paths.iter().flatten().find_map(|part| part.to_str()?.strip_prefix('$')) {
            diagnostic = diagnostic
                .note(format!("a {flag} flag starts at the environment variable {variable}, which is not set"));
        }
    }
    diagnostic.help.extend(advice(refusal).map(String::from));
    diagnostic
}
