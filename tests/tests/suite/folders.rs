//! Both programs on folders, and their reports for machines.

use crate::samples::{REFUSED, SAFE, UNKNOWN, UNSAFE, VACUOUS, snapshot};
use goatherd_tests::{Run, Scratch, has_tool};

fn mixed() -> Scratch {
    Scratch::with(&[
        ("p/asm.c", REFUSED),
        ("p/deep/clear & <co>.c", &format!("// flags: --overflow -DUNUSED\n{SAFE}")),
        ("p/last.c", UNSAFE),
        ("p/library.c", "// Not a test (see last.c).\n#include \"test/a.h\"\nint contest(void) { return 1; }\n"),
        ("p/none.c", VACUOUS),
        ("p/old.herd", ""),
        ("p/.git/hidden.c", UNSAFE),
    ])
}

fn verdicts(run: &Run) -> Vec<String> {
    let report = run.json();
    let line = |result: &serde_json::Value| format!("{} {}", result["verdict"], result["source"]).replace('"', "");
    report["results"].as_array().unwrap().iter().map(line).collect()
}

#[test]
fn each_harness_gets_a_line() {
    let scratch = mixed();
    let [proved, checked] = ["goatherd prove p", "goatherd-check p"].map(|line| scratch.shell(line).expect(1));
    snapshot!("text", format!("{proved}\n{checked}"));
}

#[test]
fn reports_for_machines() {
    let scratch = mixed();
    let [json, sarif, junit] = ["json", "sarif", "junit"]
        .map(|format| scratch.shell(&format!("goatherd prove p --force --format {format}")).expect(1));
    let checked = scratch.shell("goatherd-check p --format json").expect(1);
    assert_eq!(json.json()["results"][1]["claim"], checked.json()["results"][1]["claim"]);
    assert_eq!(sarif.json()["version"], "2.1.0");
    scratch.write("report.xml", &junit.stdout);
    if has_tool("python3") {
        scratch.shell("python3 -c 'import xml.dom.minidom as x; x.parse(\"report.xml\")'").expect(0);
    }
    snapshot!("json", json.stdout);
    snapshot!("sarif", sarif.stdout);
    snapshot!("junit", junit.stdout);
    snapshot!("checker_json", format!("{:#}", checked.json()));
}

#[test]
fn a_harness_is_found_however_its_entry_is_written() {
    let scratch = Scratch::with(&[
        ("comment.c", "void test /* none */ (void) {}"),
        ("included.c", "// flags:\n#include \"comment.c\""),
        ("macro.c", "#define PROOF(name) void name(void)\nPROOF(test) {}"),
        ("parentheses.c", "void (test)(void) {}"),
        ("split.c", "void\ntest\n(void) {}"),
    ]);
    scratch.shell("goatherd prove .").expect(0).says("5 harnesses: 5 proved");
}

#[test]
fn only_what_changed_is_proved_again() {
    let scratch = Scratch::with(&[("a.c", SAFE), ("b.c", SAFE), ("c.c", SAFE)]);
    let reused = |flags: &str| -> Vec<bool> {
        let report = scratch.shell(&format!("goatherd prove . --format json {flags}")).expect(0).json();
        report["results"].as_array().unwrap().iter().map(|result| result["certificate"]["reused"] == true).collect()
    };
    assert_eq!(reused(""), [false; 3]);
    scratch.write("b.c", SAFE.replace("= 0;\n}", "= 5;\n}").replace("== 0", "== 5"));
    scratch.write("c.herd", "damaged");
    assert_eq!(
        verdicts(&scratch.shell("goatherd-check . --format json").expect(1)),
        ["valid ./a.c", "stale ./b.c", "damaged ./c.c"]
    );
    assert_eq!(reused(""), [true, false, false]);
    assert_eq!(reused("--force"), [false; 3]);
    scratch.shell("goatherd-check .").expect(0);
}

#[test]
fn doing_nothing_is_never_a_pass() {
    let scratch = Scratch::with(&[("empty/library.c", "int f(void) { return 0; }\n"), ("p/a.c", SAFE)]);
    for program in ["goatherd prove", "goatherd-check"] {
        scratch.shell(&format!("{program} empty")).expect(2).says("no harness");
        scratch.shell(&format!("{program} absent")).expect(2);
    }
    scratch.shell("goatherd-check p").expect(1).says("missing");
    scratch
        .shell("goatherd prove p && cp p/a.herd p/gone.herd && goatherd prove p")
        .expect(0)
        .says("without a harness");
    scratch.shell("goatherd-check p").expect(1).says("orphan");
}

#[test]
fn whatever_is_passed_over_is_listed() {
    let files = ["p/a.c", "p/.old/b.c", "elsewhere/c.c"].map(|name| (name, SAFE));
    let scratch = Scratch::with(&[&files[..], &[("p/helper.c", ""), ("p/.cache/notes.txt", "")]].concat());
    scratch.shell("ln -s ../elsewhere p/more").expect(0);
    let expected = serde_json::json!([
        {"path": "p/helper.c", "reason": "no harness"},
        {"path": "p/.old", "reason": "a hidden folder"},
        {"path": "p/more", "reason": "a link to a folder"},
    ]);
    for program in ["goatherd prove", "goatherd-check"] {
        assert_eq!(scratch.shell(&format!("{program} p --format json")).expect(0).json()["skipped"], expected);
    }
}

#[test]
fn an_interrupted_run_fails_and_leaves_nothing() {
    let compiler = "#!/bin/sh\nkill -TERM $PPID\n";
    let scratch = Scratch::with(&[("p/a.c", SAFE), ("cc", compiler)]);
    assert_ne!(scratch.shell("chmod +x cc && CC=./cc goatherd prove p").status, 0);
    assert_eq!(scratch.shell("ls -A p").stdout, "a.c\n");
}

#[test]
fn the_status_is_that_of_the_gravest_verdict() {
    let scratch = Scratch::with(&[("a.c", VACUOUS)]);
    scratch.shell("goatherd prove .").expect(0);
    scratch.write("unknown/b.c", UNKNOWN);
    scratch.shell("goatherd prove unknown --timeout 0.2").expect(3);
    scratch.shell("rm -r unknown && goatherd prove . --deny-vacuous").expect(3);
    for (name, source, status) in [("c.c", REFUSED, 2), ("d.c", UNSAFE, 1)] {
        scratch.write(name, source);
        scratch.shell("goatherd prove . --deny-vacuous").expect(status);
    }
}

#[test]
fn shards_split_a_folder_the_same_way_in_both_programs() {
    let scratch = Scratch::with(&["p/a.c", "p/b/c.c", "p/d.i"].map(|name| (name, SAFE)));
    let mut all = Vec::new();
    for shard in ["1/2", "2/2", "4/4"] {
        let proved =
            verdicts(&scratch.shell(&format!("goatherd prove p -o out --format json --shard {shard}")).expect(0));
        let checked =
            verdicts(&scratch.shell(&format!("goatherd-check p out --format json --shard {shard}")).expect(0));
        assert_eq!(proved, checked.iter().map(|line| line.replace("valid", "proved")).collect::<Vec<_>>());
        all.extend(proved);
    }
    assert_eq!(all, ["proved p/a.c", "proved p/d.i", "proved p/b/c.c"]);
    assert!(scratch.path("out/b/c.herd").is_file());
    for shard in ["0/2", "3/2", "2", "1/0"] {
        scratch.shell(&format!("goatherd-check p out --shard {shard}")).expect(2);
    }
}

#[test]
fn two_harnesses_cannot_share_a_certificate() {
    Scratch::with(&[("a.c", SAFE), ("a.i", SAFE)]).shell("goatherd prove .").expect(2).says("would share");
}

#[test]
fn a_harness_can_pass_nothing_else_to_the_compiler() {
    let scratch = Scratch::with(&[("more", "x -DSMUGGLED\n")]);
    let guarded = format!("#ifdef SMUGGLED\n#error smuggled\n#endif\n{SAFE}");
    for (flags, status) in [("-I@more", 0), ("-I-DSMUGGLED", 0), ("@more", 2), ("-D@more", 2), ("-Wp,-DSMUGGLED", 2)] {
        scratch.write("a.c", format!("// flags: {flags}\n{guarded}"));
        let run = scratch.shell("goatherd prove a.c").expect(status);
        assert!(!run.stderr.contains("error smuggled"), "{run}");
    }
}

#[test]
fn flags_from_a_compilation_database_reach_the_checker() {
    let database = r#"[{"directory": ".", "file": "../src/size.c",
        "command": "cc -O2 -DNDEBUG -I../include -DSIZE=4 '-DNAME=\"a b\"' -funsigned-char -c ../src/size.c"}]"#;
    let scratch = Scratch::with(&[
        ("build/compile_commands.json", database),
        ("include/size.h", "int size(void);\n"),
        ("src/size.c", "#include <size.h>\nint size(void) { return SIZE + sizeof NAME; }\n"),
        ("proofs/a.c", "#include \"../src/size.c\"\r\nvoid test(void) { __VERIFIER_assert(size() == 8); }\r\n"),
    ]);
    scratch.shell("goatherd prove proofs").expect(2);
    let runs = [(); 2].map(|()| scratch.shell("goatherd import-flags build proofs").expect(0).to_string());
    snapshot!("import_flags", runs.join("\n"));
    scratch.shell("rm -r build && goatherd prove proofs && cd src && goatherd-check ../proofs").expect(0);
}
