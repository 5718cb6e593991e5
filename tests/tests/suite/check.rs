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

#[test]
fn a_compiler_with_another_data_model_is_refused() {
    let scratch = proved();
    let causes = [
        ("-funsigned-char", "char is unsigned"),
        ("-m32", "a pointer is not 8 bytes"),
        ("-fshort-enums", "enums are short"),
        ("-fpack-struct", "structs are packed"),
    ];
    for (flag, cause) in causes {
        for command in ["goatherd prove", "goatherd-check"] {
            scratch.shell(&format!("CC='cc {flag}' {command} a.c")).expect(2).says(cause);
        }
    }
}

#[test]
fn the_claim_shows_what_steers_the_preprocessor() {
    let scratch = proved();
    for command in ["goatherd prove --force", "goatherd prove", "goatherd-check"] {
        let line = format!("env -u C_INCLUDE_PATH CC='cc -DQUIET' CPATH=other {command}");
        scratch.shell(&format!("{line} a.c")).expect(0).says("environment  \"CC=cc -DQUIET\" CPATH=other\n");
        scratch.shell(&format!("{line} .")).expect(0).says("[environment: \"CC=cc -DQUIET\" CPATH=other]");
        let run = scratch.shell(&format!("env -u CC -u CPATH -u C_INCLUDE_PATH {command} a.c")).expect(0);
        assert!(!run.stdout.contains("environment"), "{run}");
    }
}

#[test]
fn the_claim_names_each_caveat_and_stand_in() {
    let source = "// flags: --link parts/limit.c --replace limit=small\n\
        #include <stdlib.h>\n\
        struct pair { char first[2], second; };\n\
        int limit(void), calls;\n\
        int small(void) { return 1; }\n\
        void test(struct pair pair, double ratio, int (*ask)(void)) {\n\
            if (ratio < 0 || (ask && ask())) abort();\n\
            calls = pair.first[limit()];\n\
            free(realloc(0, 1));\n\
        }\n";
    let scratch = Scratch::with(&[("a.c", source), ("parts/limit.c", "int limit(void) { return 9; }")]);
    scratch.shell("goatherd prove a.c").expect(0).says("`limit` does no more than its stand-in, `small`");
    let lines = ["goatherd-check a.c", "goatherd-check --embedded a.herd", "goatherd-check ."];
    let in_plain_environment = |line| scratch.shell(&format!("unset CC CPATH C_INCLUDE_PATH; {line}")).expect(0).stdout;
    snapshot!("caveats", lines.map(in_plain_environment).join("\n"));
}

#[test]
fn a_certificate_is_bound_to_its_linked_files_and_its_options() {
    let harness = "int size(void); int one(void) { return 1; } void test(void) { char a[2]; a[size()] = 0; }";
    let (fits, overruns) = ("int size(void) { return 1; }", "int size(void) { return 2; }");
    let scratch = Scratch::with(&[("a.c", harness), ("fits.c", fits), ("overruns.c", overruns)]);
    let choices = ["--link fits.c", "--link fits.c --strict", "--link overruns.c --replace size=one"];
    for made in choices {
        scratch.shell(&format!("goatherd prove a.c {made} && goatherd-check --embedded a.herd")).expect(0);
        for asked in choices.into_iter().chain(["--link overruns.c"]) {
            scratch.shell(&format!("goatherd-check a.c {asked}")).expect(i32::from(asked != made));
        }
    }
    scratch.shell("goatherd prove a.c --link fits.c").expect(0);
    forge(&scratch, "swapped.herd", |certificate| certificate.linked = vec![overruns.into()]);
    scratch.shell("goatherd-check --embedded swapped.herd").expect(1).says("not about the source inside it");
}

#[test]
fn an_obstacle_matters_only_if_a_run_gets_there() {
    let source = "void unknown(void);\n\
        void test(unsigned char n) {\n\
            if (n > LIMIT) __asm__(\"nop\");\n\
            if (n > LIMIT) unknown();\n\
        }\n";
    let scratch = Scratch::with(&[("a.c", source)]);
    scratch.shell("goatherd prove a.c -DLIMIT=255 && goatherd-check a.c -DLIMIT=255").expect(0);
    let run = scratch.shell("goatherd prove a.c -DLIMIT=9").expect(2);
    run.says("a.c:3").says("portable version").says("a.c:4").says("--link FILE.c");
}
