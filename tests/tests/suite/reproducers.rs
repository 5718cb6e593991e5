//! Counterexamples and reproducers for the wider language, the library and the flags, through the command line.
//! `GOATHERD_NATIVE_CC=clang` builds the reproducers with another compiler.

use goatherd_tests::{Case, Expectation, Run, Scratch, corpus, runnable};
use rayon::prelude::*;

const HEADERS: &str = "#include <errno.h>\n#include <stdarg.h>\n#include <stdint.h>\n#include <stdio.h>\n\
    #include <stdlib.h>\n#include <string.h>\n#include <unistd.h>\n#include <math.h>\n#line 1\n";
const PROVE: &str = "goatherd prove --timeout 600 --internal-without scapegoats,summaries --reproducer crash.c";
const DOUBT: &str = "a native run may not show the failure: ";

/// Runs the command that a report gives for its reproducer. The status is that of the program.
fn run_natively(scratch: &Scratch, report: &Run) -> Run {
    let compiler = std::env::var("GOATHERD_NATIVE_CC").unwrap_or("cc".into());
    let command = report.stdout.split_once("to see it fail: ").unwrap().1.lines().next().unwrap();
    scratch.shell(&command.trim_end_matches(" && ./a.out").replace("cc -g", &format!("{compiler} -g"))).expect(0);
    scratch.shell("ulimit -t 5; ASAN_OPTIONS=symbolize=0 exec ./a.out")
}

fn shows_failure(run: &Run) -> bool {
    let signs = ["assertion failed", "check failed", "AddressSanitizer", "runtime error"];
    run.status != 0 && signs.iter().any(|sign| run.stderr.contains(sign))
}

/// The report on `a.c`, whose reproducer must fail with these words.
#[track_caller]
fn refute_files(files: &[(&str, &str)], sign: &str) -> Run {
    let scratch = Scratch::with(files);
    let report = scratch.shell(&format!("{PROVE} a.c")).expect(1);
    assert!(!report.stdout.contains(DOUBT), "{report}");
    let run = run_natively(&scratch, &report);
    assert!(shows_failure(&run) && run.stderr.contains(sign), "{report}\n{run}");
    report
}

#[track_caller]
fn refute(text: &str) -> Run {
    refute_files(&[("a.c", &format!("{HEADERS}{text}"))], "assertion failed")
}

#[test]
fn every_counterexample_of_the_wider_language_fails_natively_or_says_why_not() {
    let mut cases = corpus();
    cases.retain(|case| ["language", "corners", "libraries"].contains(&case.class.as_str()));
    // Some corners fail only with gcc.
    cases.retain(|case| case.class != "corners" || std::env::var_os("GOATHERD_NATIVE_CC").is_none());
    cases.retain(|case| case.expectation == Expectation::Unsafe);
    let is_seen = |case: &Case| {
        let scratch = Scratch::with(&[]);
        let report = scratch.run("goatherd", PROVE.split(' ').skip(1).chain(case.path.to_str()));
        // The corpus test knows which cases may lack a counterexample.
        let run = (report.status == 1).then(|| run_natively(&scratch, &report))?;
        assert!(report.stdout.contains(DOUBT) || shows_failure(&run), "{report}\n{run}");
        println!("{}: {}", case.name(), if shows_failure(&run) { "fails" } else { "says why it may not fail" });
        Some(shows_failure(&run))
    };
    let outcomes: Vec<bool> = runnable(cases).par_iter().filter_map(is_seen).collect();
    let seen = outcomes.iter().filter(|&&is_seen| is_seen).count();
    assert!(seen >= 20 && seen * 10 >= outcomes.len() * 9, "{outcomes:?}");
}

#[test]
fn what_the_library_reads_is_shown_and_replayed() {
    refute("void test(void) { char b[4]; if (read(0, b + 1, 3) == 2) __VERIFIER_assert(b[1] != 'o' || b[2] != 'k'); }")
        .says(r#"`read` stores "ok" and returns 2"#);
    refute("void test(void) { char b; __VERIFIER_assert(read(0, &b, 1) >= 0 || errno != EINTR); }")
        .says("`read` returns -1 with errno 4");
    refute("void test(FILE *f) { struct { int a, b; } s; if (f && fread(&s, sizeof s, 1, f)) __VERIFIER_assert(s.b != 7); }")
        .says("and returns 1");
    refute("void test(void) { char b[4]; if (fgets(b, 4, stdin)) __VERIFIER_assert(strcmp(b, \"q\\n\")); }")
        .says(r#"`fgets` stores "q\n\0" and returns its buffer"#);
    refute("void test(void) { int n = 0; while (getchar() == 'x') n++; __VERIFIER_assert(n < 2); }")
        .says("`getchar` returns 120; then returns 120; then returns");
}

#[test]
fn output_is_shown_only_if_it_fails() {
    let report = refute("void test(int x) { printf(\"%d\\n\", x); __VERIFIER_assert(puts(\"a\") >= 0); }");
    assert!(!report.says("`puts` returns -1").stdout.contains("`printf`"));
}

#[test]
fn a_buffer_that_is_too_small_fails_inside_the_call() {
    for call in ["read(0, b, 5)", "write(1, b, 5)", "fgets(b, 5, stdin)", "printf(\"%s\", b)", "fputs(b, stdout)"] {
        let text = format!("{HEADERS}void test(void) {{ char b[4] = \"full\"; {call}; }}");
        refute_files(&[("a.c", &text)], "stack-buffer-overflow");
    }
}

#[test]
fn a_character_out_of_range_is_seen_natively() {
    refute_files(&[("a.c", "#include <ctype.h>\nint test(int c) { return isalpha(c); }")], "heap-buffer-overflow");
}

#[test]
fn floats_bit_fields_and_unions_are_shown_as_values_and_rebuilt() {
    refute("void test(double x, float *y) { __VERIFIER_assert(x == x || !y || *y != 0); }").says("NAN").says("0.0f");
    refute("void test(double x) { __VERIFIER_assert(x != 2.5); }").says("x = 2.5");
    refute("void test(float x) { __VERIFIER_assert(x < 100 || !(x < 200)); }");
    refute("struct s { char c; unsigned a : 3; int b : 7; }; void test(struct s s) { __VERIFIER_assert(s.a != 5 || s.b != -2); }")
        .says("s = { .c = 0, .a = 5, .b = -2 }");
    refute("union u { short s; char c[2]; }; void test(union u *u) { __VERIFIER_assert(!u || u->c[1] != 3); }")
        .says("u = &{ bytes 00 03 }");
    refute("void test(__int128 x) { __VERIFIER_assert(x != -2); }").says("x = -2");
    refute(
        "struct __attribute__((packed)) s { char c; int i; }; void test(struct s s) { __VERIFIER_assert(s.i != 258); }",
    );
}

#[test]
fn a_function_of_the_input_gives_its_answers() {
    refute(
        "void test(int (*f)(void), void *(*g)(int)) { if (f && g && f() == 3 && f() == -1) __VERIFIER_assert(g(0)); }",
    )
    .says("a function of the input returns 3")
    .says("a function of the input returns NULL");
    refute("void test(float (*f)(void)) { if (f) __VERIFIER_assert(f() == 0); }");
}

#[test]
fn a_block_gets_the_address_that_the_failure_needs() {
    refute("void test(int *p) { __VERIFIER_assert((uintptr_t)p % 64 != 48); }").says("lies at 0x");
    refute(
        "void test(void) { char *p = aligned_alloc(64, 64), *q = p ? realloc(p, 99) : 0;
            __VERIFIER_assert((uintptr_t)q % 32 == 0); }",
    );
}

#[test]
fn a_failure_that_rests_on_what_the_model_leaves_open_is_no_counterexample() {
    let harnesses = [
        "void test(void) { char b[8]; sprintf(b, \"%d\", 7); __VERIFIER_assert(b[0] == '7'); }",
        "void test(double x) { if (x == 4) __VERIFIER_assert(sqrt(x) == 2); }",
        "void test(void) { __VERIFIER_assert(strtod(\"1\", 0) == 1); }",
        "void test(void) { char b[8]; strcpy(b, strerror(0)); }",
        // The sign of this NaN is set on x86-64.
        "void test(double x) { long n; if (x == 0) { x /= x; memcpy(&n, &x, 8); __VERIFIER_assert(n < 0); } }",
        "int by(const void *a, const void *b) { return *(int *)a - *(int *)b; }
         void test(void) { int a[2] = {2, 1}; qsort(a, 2, sizeof *a, by); __VERIFIER_assert(a[0] == 1); }",
    ];
    for text in harnesses {
        let scratch = Scratch::with(&[("a.c", &format!("{HEADERS}{text}"))]);
        scratch.shell("goatherd prove a.c --timeout 0.5 --internal-without scapegoats,summaries").expect(3);
    }
}

#[test]
fn a_failure_that_only_follows_what_the_model_leaves_open_is_one() {
    refute(
        "void test(double x, int n) { errno = 0; x = sqrt(x); printf(\"%f %p\", x, &x); __VERIFIER_assert(n != 9); }",
    );
    refute("void test(int n) { fprintf(stderr, \"%s\", strerror(n)); __VERIFIER_assert(n != 9); }");
}

#[test]
fn linked_files_keep_their_own_names_and_stand_ins_reach_them() {
    let harness = "// flags: --link lib/b.c --replace pick=any --replace malloc=scarce\n\
        #include <stdlib.h>\n\
        struct pair { char first; };\n\
        static int limit = 1;\n\
        int use(void), pick(int);\n\
        static void *scarce(size_t size) { return size > 1 ? 0 : malloc(size); }\n\
        static int any(int x) { return pick(x) + __VERIFIER_nondet_int() % 2; }\n\
        void test(void) { __VERIFIER_assert(use() != 6 + limit); }\n";
    let linked = "#include <stdlib.h>\n\
        struct pair { int (*pick)(int); };\n\
        static int limit = 3;\n\
        int pick(int x) { return 2 * x; }\n\
        static const struct pair table = { .pick = pick };\n\
        int use(void) { return malloc(2) || !malloc(1) ? 0 : table.pick(limit); }\n";
    refute_files(&[("a.c", harness), ("lib/b.c", linked)], "assertion failed");
}

#[test]
fn code_that_no_run_gets_to_need_not_link() {
    refute(
        "int missing(int); extern int absent; inline int twice(int x) { return 2 * x; }
        void test(int x) { __VERIFIER_assert(twice(x) != 4); if (x != x) missing(absent); }",
    );
}

#[test]
fn a_debugger_finds_the_source() {
    let files = [("a.c", "#include \"lib/b.c\"\nvoid test(void) { f(); }"), ("lib/b.c", "void f(void) { assert(0); }")];
    refute_files(&files, "lib/b.c:1: assertion failed");
}

#[test]
fn the_variables_of_the_failing_line_are_shown() {
    let text = "void test(int n) {\nchar a[3], *p = a;\nfor (int i = 0, other = 1; i < n; i++, p++)\n*p = i;\n}";
    let report = Scratch::with(&[("a.c", text)]).shell("goatherd prove a.c --format json").expect(1).json();
    let expected = serde_json::json!([{"name": "p", "value": "a pointer to byte 3 of 3"}, {"name": "i", "value": "3"}]);
    assert_eq!(report["results"][0]["counterexample"]["variables"], expected);
}

#[test]
fn only_an_earlier_reproducer_is_overwritten() {
    let scratch = Scratch::with(&[("a.c", "void test(void) { assert(0); }"), ("b.c", "int precious;")]);
    for flag in ["--reproducer", "-o", "--depfile"] {
        scratch.shell(&format!("goatherd prove a.c {flag} b.c")).expect(2).says("would be overwritten");
    }
    assert_eq!(scratch.read("b.c"), b"int precious;");
    for _ in 0..2 {
        scratch.shell("goatherd prove a.c --reproducer c.c").expect(1);
    }
}
