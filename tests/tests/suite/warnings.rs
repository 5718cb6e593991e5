//! A pass that checks less than the user may think says so, and a stale certificate says what has changed.

use crate::samples::{SAFE, snapshot};
use goatherd_tests::Scratch;

const BOTH: [&str; 2] = ["goatherd prove", "goatherd-check"];

#[test]
fn both_programs_warn_of_assertions_that_ndebug_erases() {
    let text = "#include <assert.h>\nvoid test(int x) {\n    assert(x);\n    assert(x > 1);\n}\n";
    let scratch = Scratch::with(&[("p/a.c", text)]);
    snapshot!("ndebug", BOTH.map(|it| scratch.shell(&format!("{it} p/a.c -DNDEBUG")).expect(0).to_string()).join("\n"));
    scratch.write("p/a.c", format!("#define NDEBUG\n{text}"));
    for line in
        ["goatherd prove p", "goatherd-check p", "goatherd-check p --format json", "goatherd-check --embedded p/a.herd"]
    {
        scratch.shell(line).expect(0).says("NDEBUG disables this assertion and 1 more");
    }
    // Here it erases nothing.
    scratch.write("p/a.c", format!("#define NDEBUG\n#include <assert.h>\n{SAFE}"));
    assert!(BOTH.iter().all(|program| !scratch.shell(&format!("{program} p")).expect(0).stdout.contains("NDEBUG")));
}

#[test]
fn both_programs_warn_of_flags_that_have_no_effect() {
    let lines = [
        ("// Flags: --overflow", Some("these flags are ignored")),
        ("/* flags: -DX */", Some("these flags are ignored")),
        ("int unused; // flags: --overflow", Some("these flags are ignored")),
        ("// flags --overflow", Some("these flags are ignored")),
        ("// flags: --entry other\n// flags: --entry=test", Some("this `--entry` is not checked")),
        ("// flags: --entry test\n// flags - a word of bits\n// CFLAGS: -DX", None),
    ];
    for (line, warning) in lines {
        let scratch = Scratch::with(&[("a.c", &format!("{line}\nvoid test(void) {{}}\n"))]);
        for run in BOTH.map(|program| scratch.shell(&format!("{program} a.c")).expect(0)) {
            match warning {
                Some(warning) => drop(run.says(warning).says("a.c:1")),
                None => assert!(!run.stdout.contains("warning"), "{run}"),
            }
        }
    }
    let scratch = Scratch::with(&[("a.c", "// FLAGS: -Iinclude\n#include <lost.h>\n")]);
    BOTH.iter().for_each(|it| drop(scratch.shell(&format!("{it} a.c")).expect(2).says("these flags are ignored")));
}

#[test]
fn a_proof_shows_a_run_that_only_strict_counts() {
    let text = "#include <string.h>\nvoid test(unsigned long length) {\n    char buffer[8], *end = buffer + 8;\n    \
        if (buffer + length > end)\n        return;\n    memset(buffer, 0, length);\n}\n";
    let scratch = Scratch::with(&[("a.c", text)]);
    snapshot!("strict", scratch.shell("goatherd prove a.c").expect(0));
    scratch.write("a.c", text.replace("buffer + length > end", "length > end - buffer"));
    assert!(!scratch.shell("goatherd prove a.c").expect(0).stdout.contains("warning"));
}

#[test]
fn a_stale_certificate_names_what_has_changed() {
    let text = "struct s { int a; };\nstatic const char *table[] = {\"}\", \"\\\"\"};\n\
        static int (*hook)(void);\nstatic int get(struct s s) { return s.a + !hook; }\n\
        void test(void) { struct s s = {0}; __VERIFIER_assert(table[get(s)][0]); }\n";
    let scratch = Scratch::with(&[("a.c", text)]);
    scratch.shell("goatherd prove a.c").expect(0);
    let edits = [
        ("s.a +", "s.a *", "changed: `get` (a.c:4)\n"),
        ("\"}\"", "\"{\"", "changed: `table` (a.c:2)\n"),
        ("int a;", "int b, a;", "changed: `s` (a.c:1)\n"),
        ("(*hook)(void)", "(*hook)(void) = (void *)8", "changed: `hook` (a.c:3)\n"),
    ];
    for (old, new, report) in edits {
        scratch.write("a.c", text.replace(old, new));
        scratch.shell("goatherd-check a.c").expect(1).says(report);
    }
}
