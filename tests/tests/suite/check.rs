//! `goatherd-check` on one harness: what binds a certificate to its source.

use crate::samples::{REFUSED, SAFE, UNSAFE, snapshot};
use goatherd_format::{Certificate, Rule};
use goatherd_tests::Scratch;

fn proved() -> Scratch {
    let scratch = Scratch::with(&[("a.c", SAFE)]);
    scratch.shell("goatherd prove a.c").expect(0);
    scratch
}

/// Writes a changed copy of `a.herd`, with a correct hash.
fn forge(scratch: &Scratch, name: &str, change: impl FnOnce(&mut Certificate)) {
    let mut certificate = Certificate::decode(&scratch.read("a.herd")).unwrap();
    change(&mut certificate);
    scratch.write(name, certificate.encode());
}

#[test]
fn rejections_are_told_apart() {
    let scratch = proved();
    let good = scratch.read("a.herd");
    scratch.write("edited.c", SAFE.replace("] = 0", "] = 1"));
    scratch.write("cut.herd", &good[..good.len() - 1]);
    scratch.write("newer.herd", [&good[..8], &[9], &good[9..]].concat());
    forge(&scratch, "forged.herd", |certificate| certificate.proof.coverage = vec![Rule::Stop]);
    let lines = [
        "goatherd-check edited.c",
        "goatherd-check edited.c a.herd",
        "goatherd-check a.c --overflow",
        "goatherd-check a.c cut.herd",
        "goatherd-check a.c newer.herd",
        "goatherd-check a.c forged.herd",
    ];
    snapshot!("rejected", lines.map(|line| scratch.shell(line).expect(1).to_string()).join("\n"));
}

#[test]
fn a_refused_source_is_not_a_rejection() {
    let scratch = proved();
    scratch.write("asm.c", REFUSED);
    let lines = ["goatherd-check asm.c", "goatherd-check asm.c a.herd", "goatherd-check a.herd"];
    snapshot!("refused", lines.map(|line| scratch.shell(line).expect(2).to_string()).join("\n"));
}

#[test]
fn a_certificate_cannot_choose_the_claim() {
    let source = "#include <stdlib.h>\n\
        void easy(void) {}\n\
        void test(void) { int *p = malloc(4); *p = 1; __VERIFIER_assert(*p == VALUE); }\n";
    let scratch = Scratch::with(&[("a.c", source)]);
    for flags in ["-DVALUE=2 --entry easy", "-DVALUE=1 --malloc-never-fails"] {
        scratch.shell(&format!("goatherd prove a.c {flags} && goatherd-check a.c {flags}")).expect(0);
        for asked in ["-DVALUE=1", "-DVALUE=2 --malloc-never-fails"] {
            scratch.shell(&format!("goatherd-check a.c {asked}")).expect(1).says("stale");
        }
    }
    forge(&scratch, "relabelled.herd", |certificate| certificate.options.malloc_never_fails = false);
    scratch.shell("goatherd-check a.c relabelled.herd -DVALUE=1").expect(1).says("stale");
    scratch.shell("goatherd-check --embedded relabelled.herd").expect(1).says("invalid");
}

#[test]
fn a_certificate_survives_harmless_edits_and_a_move() {
    let scratch = Scratch::with(&[("a.c", &format!("#include <assert.h>\n{}", SAFE.replace("__VERIFIER_", "")))]);
    scratch.shell("goatherd prove a.c").expect(0);
    let source = String::from_utf8(scratch.read("a.c")).unwrap();
    let renamed = source.replace("clear", "wipe").replace("items", "cells").replace("input", "given");
    let edited =
        format!("/* New. */\n\n{}\ndouble unreached(double x) {{ return x / 3; }}\n", renamed.replace("    ", "\n\t"));
    scratch.write("elsewhere/b.c", edited);
    scratch.shell("mv a.herd elsewhere/b.herd && goatherd-check elsewhere").expect(0);
}

#[test]
fn certificates_do_not_depend_on_the_folder() {
    let source = format!("#include <assert.h>\n{}", SAFE.replace("__VERIFIER_", ""));
    let scratch = Scratch::with(&[("a.c", &source), ("deep/er/a.c", &source)]);
    scratch.shell("goatherd prove a.c && goatherd prove \"$PWD/deep/er/a.c\" && cmp a.herd deep/er/a.herd").expect(0);
}

#[test]
fn an_archive_needs_no_other_file_and_no_compiler() {
    let scratch = proved();
    snapshot!("embedded", scratch.shell("rm a.c && CC=absent goatherd-check --embedded a.herd").expect(0));
    scratch.shell("goatherd inspect --source a.herd > b.i && CC=absent goatherd-check b.i a.herd").expect(0);
    scratch.shell("goatherd-check --embedded a.herd --overflow").expect(2);
    forge(&scratch, "swapped.herd", |certificate| certificate.source = UNSAFE.into());
    scratch.shell("goatherd-check --embedded swapped.herd").expect(1).says("not about the source inside it");
}

#[test]
fn a_name_cannot_forge_a_line_of_the_report() {
    let name = "x\nvalid: \"y\\\x1b[2K.c";
    let scratch = Scratch::with(&[(name, SAFE)]);
    let text = scratch.run("goatherd-check", [name]).expect(1).stdout;
    assert!(!text.contains("\nvalid") && !text.contains('\x1b'), "{text}");
    assert_eq!(scratch.run("goatherd-check", [name, "--format=json"]).json()["results"][0]["source"], name);
}
