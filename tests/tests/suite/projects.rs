//! `--link`, `--replace` and `--strict` in both programs, and what is not modelled.

use crate::samples::snapshot;
use goatherd_tests::{Run, Scratch};
use serde_json::json;

/// Safe only if `noise` is replaced.
const HARNESS: &str = "\
unsigned slot(unsigned key);
static unsigned quiet(unsigned key) { return key; }
void test(unsigned key) {
    int table[4] = {0};
    table[slot(key)] = 1;
}
";
const LIBRARY: &str = "\
unsigned noise(unsigned key);
static const unsigned size = 4;
unsigned slot(unsigned key) { return noise(key) % size; }
";
const FLAGS: &str = "--link 'my lib/slot.c' --replace noise=quiet --strict";

fn project(first_line: &str) -> Scratch {
    Scratch::with(&[("p/a.c", &format!("{first_line}\n{HARNESS}")), ("my lib/slot.c", LIBRARY)])
}

fn with_flags_line() -> Scratch {
    project(&format!("// flags: {}", FLAGS.replace("my lib", "../my lib")))
}

fn recheck_command(report: &Run) -> &str {
    report.stdout.lines().find_map(|line| line.strip_prefix("  recheck")).unwrap().trim()
}

#[test]
fn the_claim_names_the_flags_and_the_printed_command_rechecks_it() {
    let scratch = project("");
    let proved = scratch.shell(&format!("goatherd prove p/a.c {FLAGS}")).expect(0);
    let checked = scratch.shell(recheck_command(&proved)).expect(0);
    snapshot!("claim", format!("{proved}\n{checked}"));
}

#[test]
fn a_certificate_is_valid_only_under_its_own_flags() {
    let scratch = project("");
    scratch.shell(&format!("goatherd prove p/a.c {FLAGS}")).expect(0);
    for (flag, other) in [("--strict", ""), ("--strict", "--overflow"), ("--replace noise=quiet", "")] {
        let run = scratch.shell(&format!("goatherd-check p/a.c {}", FLAGS.replace(flag, other)));
        run.expect(1).says("made with other options");
    }
    scratch.shell("goatherd-check p/a.c --replace noise=quiet --strict").expect(2).says("cannot replace `noise`");
}

#[test]
fn a_flags_line_serves_both_programs_from_any_folder() {
    let scratch = with_flags_line();
    let proved = scratch.shell("goatherd prove p/a.c").expect(0);
    assert_eq!(recheck_command(&proved), "goatherd-check p/a.c");
    scratch.shell("goatherd-check p && cd p && goatherd-check a.c && cd '../my lib' && goatherd-check ../p").expect(0);
    // A file that both name is linked once.
    scratch.shell(&format!("goatherd-check p/a.c {FLAGS}")).expect(0);
}

#[test]
fn both_programs_give_the_same_claim_in_json() {
    let scratch = with_flags_line();
    let [proved, checked] = ["goatherd prove", "goatherd-check"].map(|program| {
        scratch.shell(&format!("{program} p --format json")).expect(0).json()["results"][0]["claim"].take()
    });
    assert_eq!(proved, checked);
    let particulars = ["strict", "overflow", "linked", "replaced"].map(|field| &proved[field]);
    assert_eq!(json!(particulars), json!([true, true, ["p/../my lib/slot.c"], ["noise=quiet"]]));
    assert!(proved["assumes"][0].as_str().unwrap().contains("`noise`"));
}

#[test]
fn a_certificate_is_kept_until_a_linked_file_or_a_flag_changes() {
    let scratch = with_flags_line();
    let is_reused = |flags: &str| {
        let report = scratch.shell(&format!("goatherd prove p/a.c --format json --depfile a.d {flags}")).expect(0);
        report.json()["results"][0]["certificate"]["reused"] == true
    };
    assert_eq!([is_reused(""), is_reused("")], [false, true]);
    scratch.shell("cat a.d").says(r"my\ lib/slot.c");
    scratch.write("my lib/slot.c", format!("// A comment.\n{LIBRARY}"));
    assert!(is_reused(""));
    scratch.write("my lib/slot.c", LIBRARY.replace("= 4", "= 3"));
    scratch.shell("goatherd-check p/a.c").expect(1).says("stale");
    assert_eq!([is_reused(""), is_reused("--malloc-never-fails")], [false, false]);
    scratch.write("my lib/slot.c", LIBRARY.replace("= 4", "= 5"));
    scratch.shell("goatherd prove p/a.c").expect(1);
}

#[test]
fn a_certificate_carries_the_linked_files() {
    let scratch = with_flags_line();
    scratch.shell("goatherd prove p/a.c -o a.herd && rm -r p 'my lib'").expect(0);
    scratch.shell("goatherd-check --embedded a.herd").expect(0).says("--strict").says("--replace noise=quiet");
    for view in ["--source", "--html"] {
        scratch.shell(&format!("goatherd inspect {view} a.herd")).expect(0).says("table[slot(key)]").says("% size");
    }
}

#[test]
fn strict_counts_what_the_default_claim_leaves_out() {
    let scratch = Scratch::with(&[("a.c", "void test(int x) { if (x == 3) abort(); }")]);
    scratch.shell("goatherd prove a.c && goatherd-check a.c").expect(0).says("calls of abort");
    scratch.shell("goatherd-check a.c --strict").expect(1).says("stale");
    scratch.shell("goatherd prove a.c --strict").expect(1).says("abort is called");
}

#[test]
fn a_bad_link_or_stand_in_is_refused_by_both_programs() {
    let scratch = project("");
    scratch.write("twice.c", LIBRARY);
    let mistakes = [
        ("--link absent.c", "cannot read absent.c"),
        ("--link 'my lib/slot.c' --link twice.c", "`slot` is defined twice"),
        ("--replace slot=absent", "no function named `absent`"),
        ("--replace slot=test", "their types differ"),
        ("--replace slot", "expected F=G"),
        ("", "`slot` has no definition"),
    ];
    for (flags, cause) in mistakes {
        for program in ["goatherd prove", "goatherd-check"] {
            scratch.shell(&format!("{program} p/a.c {flags}")).expect(2).says(cause);
        }
    }
}

#[test]
fn a_check_that_an_access_is_modelled_is_no_obstacle() {
    let text = "void test(unsigned short a, unsigned short b) {\nchar *pointers[2] = {0};\n\
        if (b && (unsigned long)a * a == 2ul * b * b) ((char *)pointers)[8] = 1;\n}\n";
    let scratch = Scratch::with(&[("a.c", text)]);
    scratch.shell("goatherd prove a.c --timeout 600 --internal-without runs").expect(3).says("part of a pointer");
    // It is one once a run is found that fails the check.
    scratch.write("a.c", text.replace("2ul", "4ul"));
    scratch.shell("goatherd prove a.c --timeout 600").expect(2).says("a run gets here");
}

#[test]
fn an_obstacle_that_no_proof_gets_past_is_a_refusal_that_lists_them_all() {
    // No square is twice another, but that is beyond linear arithmetic.
    let text = "void missing(void);\nvoid test(unsigned short a, unsigned short b) {\n\
        if (b && (unsigned long)a * a == 2ul * b * b) {\n__asm__(\"nop\");\nmissing();\n}\n}\n";
    let scratch = Scratch::with(&[("a.c", text)]);
    snapshot!("obstacles", scratch.shell("goatherd prove a.c --timeout 600 --internal-without runs").expect(2));
    scratch.write("a.c", text.replace("b &&", "b && !b &&"));
    scratch.shell("goatherd prove a.c && goatherd-check a.c").expect(0);
}
