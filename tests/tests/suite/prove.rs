//! `goatherd prove` on one harness.

use crate::samples::{REFUSED, SAFE, UNKNOWN, UNSAFE, VACUOUS, snapshot};
use goatherd_tests::Scratch;

#[test]
fn a_proof_is_written_and_rechecked() {
    let scratch = Scratch::with(&[("clear.c", SAFE)]);
    let lines = ["goatherd prove clear.c", "goatherd-check clear.c", "goatherd prove clear.c"];
    snapshot!("proved", lines.map(|line| scratch.shell(line).expect(0).to_string()).join("\n"));
}

#[test]
fn the_printed_command_rechecks_the_proof() {
    let source = format!("#include <it's.h>\n{}", SAFE.replace("test", "ENTRY"));
    let scratch = Scratch::with(&[("-a $b.c", &source), ("my headers/it's.h", "")]);
    let flags = "-I 'my headers' -DENTRY=check '-DTEXT=\"a; b\"' --entry check --overflow --malloc-never-fails";
    let run = scratch.shell(&format!("goatherd prove {flags} -o out/proof -- '-a $b.c'")).expect(0);
    let command = run.stdout.lines().find_map(|line| line.strip_prefix("  recheck")).unwrap();
    snapshot!("claim_with_flags", scratch.shell(command.trim()).expect(0));
}

#[test]
fn a_counterexample_shows_its_input_and_path() {
    let scratch = Scratch::with(&[("last.c", UNSAFE)]);
    let run = scratch.shell("goatherd prove last.c --reproducer crash.c").expect(1);
    let command = run.stdout.split_once("to see it fail: ").unwrap().1.lines().next().unwrap();
    scratch.shell(&command.replace("./a.out", "! ./a.out")).expect(0);
    assert!(!scratch.path("last.herd").exists());
    snapshot!("counterexample", run);
}

#[test]
fn a_diagnostic_leads_through_macros_calls_and_includes() {
    let header = "#define AT(p, i) ((p)[i])\nstatic int second(int *pair) {\n    return AT(pair, 1);\n}\n";
    let source = "#include \"outer.h\"\nvoid test(void) {\n    int one[1] = {0};\n    second(one);\n}\n";
    let scratch = Scratch::with(&[("pair.c", source), ("outer.h", "\n#include \"pair.h\"\n"), ("pair.h", header)]);
    snapshot!("through_macros", scratch.shell("goatherd prove pair.c").expect(1));
}

#[test]
fn unknown_names_the_check_and_the_loop() {
    let scratch = Scratch::with(&[("square.c", UNKNOWN)]);
    let run = scratch.shell("goatherd prove square.c --timeout 600 --internal-without runs,scapegoats");
    snapshot!("unknown", run.expect(3));
}

#[test]
fn a_search_that_never_returns_still_ends_in_unknown() {
    let scratch = Scratch::with(&[("clear.c", SAFE), ("cc", "#!/bin/sh\nexec sleep 5\n")]);
    snapshot!("timeout", scratch.shell("chmod +x cc && CC=./cc goatherd prove clear.c --timeout 0.1").expect(3));
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let scratch = Scratch::with(&[
        ("asm.c", REFUSED),
        ("clear.c", SAFE),
        ("lost.c", "// flags: -I$GOATHERD_NOT_SET/include\n#include <lost.h>\n"),
        ("plugin.c", "// flags: -fplugin=./evil.so\n"),
        ("typo.c", "void test(int x) {\n    x = ;\n}\n"),
    ]);
    let lines = [
        "goatherd prove asm.c",
        "goatherd prove typo.c",
        "goatherd prove lost.c",
        "goatherd prove plugin.c",
        "goatherd prove absent.c",
        "goatherd prove clear.c --entry main",
        "CC=./absent goatherd prove clear.c",
        "goatherd prove clear.c -o clear.c",
        "goatherd prove clear.c --timeout 0",
        "goatherd prove clear.c --shard 1/2",
        "goatherd check clear.c",
    ];
    snapshot!("refused", lines.map(|line| scratch.shell(line).expect(2).to_string()).join("\n"));
    assert_eq!(scratch.read("clear.c"), SAFE.as_bytes());
}

#[test]
fn a_vacuous_proof_never_looks_like_a_pass() {
    let scratch = Scratch::with(&[("none.c", VACUOUS)]);
    let denied = scratch.shell("goatherd prove none.c --deny-vacuous").expect(3);
    assert!(!scratch.path("none.herd").exists());
    let allowed = scratch.shell("goatherd prove none.c").expect(0);
    // A certificate that is already there changes neither outcome.
    scratch.shell("goatherd prove none.c --deny-vacuous").expect(3);
    scratch.shell("goatherd prove .").expect(0).says("VACUOUS");
    snapshot!("vacuous", format!("{allowed}\n{denied}"));
}

#[test]
fn an_assertion_that_is_not_reached_gets_a_warning() {
    let source = "void test(unsigned char x) {\n    if (x > 300)\n        __VERIFIER_assert(x == 1);\n}\n";
    snapshot!(
        "unreached",
        Scratch::with(&[("dead.c", source)]).shell("goatherd prove dead.c --deny-vacuous").expect(0)
    );
}

#[test]
fn a_failed_run_leaves_the_certificate_alone() {
    let scratch = Scratch::with(&[("a.c", SAFE)]);
    scratch.shell("goatherd prove a.c").expect(0);
    let good = scratch.read("a.herd");
    for (source, status) in [(UNSAFE, 1), (REFUSED, 2), (UNKNOWN, 3)] {
        scratch.write("a.c", source);
        scratch.shell(&format!("goatherd prove a.c --timeout {}", if status == 3 { 0.2 } else { 60.0 })).expect(status);
        assert_eq!(scratch.read("a.herd"), good);
    }
    assert_eq!(scratch.shell("ls -A").stdout, "a.c\na.herd\n");
}

#[test]
fn files_as_people_save_them_give_the_same_proof() {
    let clean = format!("// flags: -DZERO=0\n// comment\n{}", SAFE.replace("== 0", "== ZERO"));
    let latin1 = clean.replace("comment", "caf\u{e9}").chars().map(|one| one as u8).collect();
    let variants: [(&str, Vec<u8>); 8] = [
        ("crlf.c", clean.replace('\n', "\r\n").into()),
        ("cr.c", clean.replace('\n', "\r").into()),
        ("mark.c", format!("\u{feff}{clean}").into()),
        ("latin1.c", latin1),
        ("unended.c", clean.trim_end().into()),
        ("with space/\u{e9}t\u{e9} \"1\".c", clean.clone().into()),
        ("-dash.c", clean.clone().into()),
        ("@at.c", clean.clone().into()),
    ];
    let scratch = Scratch::with(&[("clean.c", &clean)]);
    scratch.shell("goatherd prove clean.c").expect(0);
    for (name, bytes) in variants {
        scratch.write(name, bytes);
        scratch.run("goatherd-check", ["--", name, "clean.herd"]).expect(0);
        scratch.run("goatherd", ["prove", "--", name]).expect(0);
    }
    let utf16: Vec<u8> = format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    scratch.write("wide/wide.c", utf16);
    scratch.shell("goatherd prove wide/wide.c").expect(2).says("UTF-16");
    scratch.shell("goatherd-check wide").expect(2).says("UTF-16");
}

#[test]
fn colour_is_for_terminals_only() {
    let scratch = Scratch::with(&[("last.c", UNSAFE)]);
    let has_colour = |line: &str| scratch.shell(line).stdout.contains('\x1b');
    let on_terminal = |setting| format!("env -u NO_COLOR {setting} script -qc 'goatherd prove last.c' /dev/null");
    assert!(scratch.shell(&on_terminal("TERM=xterm")).stdout.contains("\x1b[1m"));
    assert!(!scratch.shell(&on_terminal("TERM=xterm NO_COLOR=1")).says("counterexample").stdout.contains("\x1b[1m"));
    assert!(!has_colour(&on_terminal("TERM=dumb")) && !has_colour("TERM=xterm goatherd prove last.c 2>&1"));
}

#[test]
fn the_header_lets_an_ordinary_compiler_take_a_harness() {
    let scratch = Scratch::with(&[("a.c", &format!("#include \"goatherd.h\"\n{SAFE}"))]);
    scratch.shell("goatherd header > goatherd.h && cc -std=c99 -Wall -Werror -c a.c && goatherd prove a.c").expect(0);
    scratch.write("a.c", format!("#include \"goatherd.h\"\n{UNSAFE}"));
    scratch.shell("goatherd prove a.c").expect(1);
}

#[test]
fn completions_are_scripts_that_name_the_flags() {
    let scratch = Scratch::with(&[]);
    scratch.shell("goatherd completions bash > a && bash -n a && cat a").expect(0).says("--deny-vacuous");
    scratch.shell("goatherd completions zsh --checker").expect(0).says("#compdef goatherd-check").says("--embedded");
}

#[test]
fn the_help_lists_the_whole_command_line() {
    let lines = ["goatherd -h", "goatherd prove -h", "goatherd inspect -h", "goatherd-check -h"];
    snapshot!("help", lines.map(|line| Scratch::with(&[]).shell(line).expect(0).to_string()).join("\n"));
}
