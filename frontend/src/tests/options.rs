//! `--link`, `--replace` and `--strict`, and the caveats that the claim names.

use super::{PRELUDE, lower_text, outcomes};
use crate::{Caveat, Lowered, Options, Refusal, Source, lower};
use goatherd_format::{Dialect, Replacement};

fn lower_files(files: &[&str], options: &Options) -> Result<Lowered, Refusal> {
    let texts =
        Vec::from_iter(files.iter().map(|text| format!("{PRELUDE}{}", text.replace("A(", "__VERIFIER_assert("))));
    lower(&Source::from_texts(&texts[0], &texts[1..], options)?, options, Dialect::Plain)
}

#[track_caller]
fn endings(files: &[&str], options: &Options) -> String {
    Vec::from_iter(outcomes(&lower_files(files, options).unwrap())).join(" ")
}

fn replacing(function: &str, stand_in: &str) -> Options {
    let replacements = vec![Replacement { function: function.into(), stand_in: stand_in.into() }];
    Options { replacements, ..Options::default() }
}

#[test]
fn each_file_has_its_own_statics_and_shares_the_rest() {
    let harness = "static int own = 1; extern int shared[]; struct p { int a, b; } get(void);
        void test(void) { struct p p = get(); A(p.a == 2 && p.b == 4 && own == 1 && shared[1] == 4); }";
    let other = "static int own = 2; int shared[] = {3, 4}; struct p { int a, b; };
        struct p get(void) { return (struct p){own, shared[1]}; }";
    assert_eq!(endings(&[harness, other], &Options::default()), "Returned");
}

#[test]
fn files_that_disagree_give_no_proof() {
    let harness = "extern int g; int f(int); void test(void) { g; f(1); }";
    for other in ["long g; int f(int x) { return x; }", "int g; int f(int x, int y) { return y; }"] {
        assert_eq!(endings(&[harness, other], &Options::default()), "Unsupported", "{other}");
    }
    let definition = "int g; int f(int x) { return x; }";
    let refusal = lower_files(&[harness, definition, definition], &Options::default()).unwrap_err();
    assert!(refusal.message.contains("defined twice"), "{refusal}");
}

#[test]
fn copies_of_an_inline_function_must_mean_the_same() {
    let copy = |before| format!("{before} inline int f(void) {{ T t = K; return t; }}");
    let harness = copy("typedef int T; enum { K = 300 };") + "void test(void) { A(f() == 300); }";
    assert_eq!(endings(&[&harness, &copy("typedef int T; enum { K = 300 }; extern")], &Options::default()), "Returned");
    for other in ["typedef char T; enum { K = 300 };", "typedef int T; enum { K = 2 };"] {
        let refusal = lower_files(&[&harness, &copy(other)], &Options::default()).unwrap_err();
        assert!(refusal.message.contains("defined twice"), "{refusal}");
    }
}

#[test]
fn a_stand_in_takes_every_use_but_its_own() {
    let harness = "int f(void), through(void); int g(void) { return f() + 10; }
        void test(void) { A(f() == 11); A(through() == 11); }";
    let other = "int f(void) { return 1; } static int (*table[])(void) = {f}; int through(void) { return (*table)(); }";
    assert_eq!(endings(&[harness, other], &replacing("f", "g")), "Returned");
    assert_eq!(endings(&[harness, other], &Options::default()), "Assertion");
}

#[test]
fn a_stand_in_must_exist_and_fit() {
    let harness = "int f(void); long g(void) { return 0; } void easy(void) {} void test(void) { f(); reach_error(); }";
    let cases = [
        ("f", "g", "types differ"),
        ("f", "absent", "no function named"),
        ("absent", "g", "no file declares"),
        ("test", "easy", "stay as they are"),
        ("reach_error", "easy", "stay as they are"),
    ];
    for (function, stand_in, reason) in cases {
        let refusal = lower_files(&[harness], &replacing(function, stand_in)).unwrap_err();
        assert!(refusal.message.contains(reason), "{refusal}");
    }
}

#[test]
fn strict_fails_what_is_otherwise_let_pass() {
    let start = "struct s { char a[2], last[1]; int i; } s, *null = 0; int n = 2;";
    let cases = [
        ("abort();", "Ignored", "Abort"),
        ("s.a[n] = 0;", "Returned", "MemberIndex"),
        ("struct { int a[2][2], b; } m; (*m.a)[4] = 1;", "Returned", "MemberIndex"),
        ("struct { struct { int v[1]; } a[2]; int b; } m; m.a->v[2] = 1;", "Returned", "MemberIndex"),
        ("&s.a[n];", "Returned", "Returned"),
        ("n << 30;", "Returned", "SignedOverflow"),
        ("int a[n - 2];", "Returned", "Length"),
        ("&null->i;", "Returned", "NullMember"),
        ("A((size_t)&((struct s *)0)->i == 4);", "Returned", "Returned"),
        ("malloc(-n);", "Overflow", "Size"),
    ];
    for (statement, usually, strictly) in cases {
        let text = format!("void test(void) {{ {start} {statement} }}");
        for (strict, expected) in [(false, usually), (true, strictly)] {
            let options = Options { strict, overflow: strict, malloc_never_fails: true, ..Options::default() };
            assert_eq!(endings(&[&text], &options), expected, "{statement}");
        }
    }
}

#[test]
fn a_caveat_is_named_only_where_it_matters() {
    let cases: [(&str, &[Caveat]); 13] = [
        ("", &[]),
        ("if (0) abort(); exit(0);", &[]),
        ("if (n) abort();", &[Caveat::Abort]),
        ("s->last[n];", &[]),
        ("s->first[n];", &[Caveat::MemberBounds]),
        ("realloc(s, 1);", &[Caveat::Realloc]),
        ("double copy = d;", &[]),
        ("d < 1;", &[Caveat::Floats]),
        ("f();", &[Caveat::Callbacks]),
        ("static int calls; static const int table[2]; calls + table[n];", &[]),
        ("static int calls; calls++;", &[Caveat::FirstCall]),
        ("*counter = 1;", &[Caveat::FirstCall]),
        ("static int table[2]; table[n] = 1;", &[Caveat::FirstCall]),
    ];
    for (body, expected) in cases {
        let head = "int count, *const counter = &count; struct s { int first[2], last[]; };
            void test(int n, struct s *s, double d, int (*f)(void))";
        let caveats = lower_text(&format!("{head} {{ {body} }}"), Dialect::Plain).unwrap().map.caveats;
        assert_eq!(Vec::from_iter(caveats), expected, "{body}");
    }
}
