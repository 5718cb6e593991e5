//! What is refused, where, and why.

use super::{body_ends, ends, lower_text};
use crate::{BlockRole, Failure, Refusal};
use goatherd_format::Dialect;

/// The reason why there is no program, or else all that the program cannot follow.
fn refusals(text: &str) -> Vec<Refusal> {
    let unsupported = |role| if let BlockRole::Fail(Failure::Unsupported(it)) = role { Some(it) } else { None };
    match lower_text(text, Dialect::Plain) {
        Ok(lowered) => lowered.map.blocks.into_iter().filter_map(|block| unsupported(block.role)).collect(),
        Err(refusal) => vec![refusal],
    }
}

#[track_caller]
pub fn refused(reason: &str, text: &str) -> Option<u32> {
    let all = refusals(text);
    let Some(refusal) = all.iter().find(|it| it.message.contains(reason)) else { panic!("{all:?}: {text:.300}") };
    refusal.position.as_ref().map(|position| position.line)
}

/// The construct, a declaration, and a statement that uses it.
const CONSTRUCTS: [(&str, &str, &str); 16] = [
    ("inline assembly", "", "__asm__(\"nop\");"),
    ("this output", "int out;", "__asm__(\"\" : \"=r\"(out));"),
    ("`_Complex`", "double _Complex z;", "z + 1;"),
    ("floating type", "_Float128 quad;", "quad = 1;"),
    ("`_Atomic` struct", "_Atomic struct { int i; } shared;", "&shared;"),
    ("`_Atomic __int128`", "_Atomic __int128 counter;", "counter++;"),
    ("atomic operation", "__int128 wide;", "__sync_fetch_and_add(&wide, 1);"),
    ("`mode`", "typedef int byte __attribute__((mode(QI)));", "sizeof(byte);"),
    ("`weak`", "__attribute__((weak)) int weak(void);", "weak();"),
    ("no definition", "void absent(void);", "absent();"),
    ("other types", "int narrow(); int narrow(n) long n; { return n; } int any;", "narrow(any);"),
    ("old-style", "int truth(b) _Bool b; { return b; }", "truth(256);"),
    ("an enum type", "const enum e { E } *e;", "_Generic(e, const unsigned *: 1, default: 0);"),
    ("a cast to a union", "union u { int i; };", "(union u)1;"),
    ("the format \"%n\"", "", "printf(\"%n\", 0);"),
    ("the format \"%llf\"", "", "printf(\"%llf\", 1.0);"),
];

#[test]
fn each_construct_is_an_obstacle_at_its_use() {
    for (reason, before, statement) in CONSTRUCTS {
        let text = format!("\n{before}\nvoid test(void) {{\n{statement} }}");
        assert_eq!(refused(reason, &text), Some(4), "{reason}");
        ends("Unsupported", &text);
    }
}

#[test]
fn all_obstacles_are_listed_at_once() {
    let declarations = String::from_iter(CONSTRUCTS.map(|(_, before, _)| before));
    let statements = CONSTRUCTS.map(|(.., statement)| statement).join("\n");
    let lowered = lower_text(&format!("{declarations} void test(void) {{ {statements} }}"), Dialect::Plain).unwrap();
    assert_eq!(lowered.map.obstacles.len(), CONSTRUCTS.len(), "{:#?}", lowered.map.obstacles);
    for ((obstacle, (reason, ..)), line) in lowered.map.obstacles.iter().zip(CONSTRUCTS).zip(1..) {
        assert!(obstacle.refusal.message.contains(reason) && obstacle.position.line == line, "{obstacle:?}");
    }
}

#[test]
fn a_function_that_is_not_understood_is_an_obstacle() {
    let functions = [
        ("`cleanup`", "void g(int *); void f(void) { int x __attribute__((cleanup(g))); }"),
        ("syntax", "void f(void) { void *to = &&out; goto *to; out:; }"),
        ("syntax", "void f(void) { int inner(void) { return 1; } }"),
    ];
    for (reason, function) in functions {
        refused(reason, &format!("{function} void test(void) {{ f(); }}"));
        ends("Returned", &format!("{function} void test(void) {{ int never = 0; if (never) f(); }}"));
    }
}

#[test]
fn a_declaration_spoils_only_its_block_unless_that_has_a_label() {
    body_ends("Returned", "int n = 0; if (n) { double _Complex z; }");
    body_ends("Unsupported", "int n = 1; if (n) { double _Complex z; }");
    refused("`_Complex`", "void test(int n) { switch (n) { { double _Complex z; case 1: reach_error(); } } }");
    refused("`_Complex`", "void test(int n) { goto in; { double _Complex z; in:; } }");
}

#[test]
fn constructs_that_no_run_gets_to_do_not_matter() {
    for (_, before, statement) in CONSTRUCTS {
        ends("Returned", &format!("{before} void test(void) {{ int never = 0; if (never) {statement} }}"));
    }
    ends("Returned", "int broken(void) { return 1 +* ; } void test(void) {}");
}

#[test]
fn what_acts_without_being_named_is_refused() {
    refused(
        "`constructor`",
        "int g; __attribute__((constructor)) static void early(void) { g = 1; } void test(void) {}",
    );
    refused("assembly outside", "__asm__(\".text\"); void test(void) {}");
    refused("`#pragma weak a = b`", "\n#pragma weak a = b\nvoid test(void) {}");
    refused("`#pragma pack(3)`", "\n#pragma pack(3)\nvoid test(void) {}");
    refused("preprocessed", "\n#if 0\nvoid test(void) {}");
    refused("assertion is false", "_Static_assert(sizeof(long) == 4, \"\"); void test(void) {}");
}

#[test]
fn unsequenced_effects_are_refused() {
    refused("no sequence point", "void test(int i) { i = i++; }");
    refused("no sequence point", "void test(int i) { int a[2]; a[i] = i++; }");
    refused("order of evaluation", "int n; int f(void) { return ++n; } void test(void) { f() + f() * f(); }");
}

#[test]
fn invalid_c_is_refused() {
    refused("syntax error", "void test(void) { int x = (1; }");
    refused("never closed", "void test(void) { \"a; }");
    refused("not declared", "void test(void) { x; }");
    refused("takes 1 arguments", "void f(int x) {} void test(void) { f(); }");
    refused("label `out` is not defined", "void test(void) { goto out; }");
    refused("defined twice", "int x = 1; int x = 2; void test(void) { x; }");
    refused("defined twice", "void test(int n) { struct s { struct s { int a; } x; } v; }");
    refused("no fixed size", "void f(int n) { struct { int a[n]; } v; } void test(void) { f(1); f(2); }");
    refused("not constant", "const int n = 2; int a[n] = {1}; void test(void) { a[0]; }");
    refused("no definition", "void test(long x) { sizeof __builtin_bswap128(x); }");
    refused("outside its object", "void test(void) { int a[1] = {1, 2}; }");
    refused("no function named", "int test;");
    refused("no loop", "void test(void) { break; }");
}

#[test]
fn deep_nesting_is_refused_before_parsing() {
    let nests = [("(", ")"), ("!", ""), ("x = ", ""), ("x + ", ""), ("(int)", ""), ("x ? x, x : ", ""), ("({", ";})")];
    for (open, close) in nests {
        refused("nested past", &format!("void test(int x) {{ {}x{}; }}", open.repeat(20_000), close.repeat(20_000)));
    }
    for prefix in ["++", "--*", "++*(int)", "++sizeof ", "++ __extension__ ", "++ __attribute__((unused)) "] {
        refused("nested past", &format!("void test(int x) {{ x = {} else; }}", prefix.repeat(40)));
    }
    for open in ["{", "if (x) x, x; else ", "if (x) {} else ", "while (x) ", "l: ", "do "] {
        refused("nested past", &format!("void test(int x) {{ {}; }}", open.repeat(20_000)));
    }
    refused("nested past", &format!("void test(void) {{ {}1{}; }}", "sizeof(char[".repeat(30), "])".repeat(30)));
}

#[test]
fn nesting_within_the_limit_needs_no_stack_of_the_caller() {
    for (open, close, count) in
        [("(", ")", 200), ("- ", "", 1500), ("x = ", "", 1), ("x < ", "", 500), ("({", ";})", 100)]
    {
        let text = format!("void test(void) {{ long x = 0; {}1{}; }}", open.repeat(count), close.repeat(count));
        ends("Returned", &text);
    }
    ends("Returned", &format!("void test(void) {{ int x = 0; {} x++; }}", "if (x) x--; else ".repeat(500)));
}

#[test]
fn growth_is_refused() {
    let chain = |count: usize, link: &dyn Fn(usize) -> String| (1..=count).map(link).collect::<String>();
    let doubling = chain(40, &|n| format!("void f{n}(void) {{ f{0}(); f{0}(); }}", n - 1));
    refused("limit on size", &format!("void f0(void) {{}} {doubling} void test(void) {{ f40(); }}"));
    let deep = chain(5000, &|n| format!("void f{n}(void) {{ f{}(); }}", n - 1));
    refused("nested past", &format!("void f0(void) {{}} {deep} void test(void) {{ f5000(); }}"));
    let structs = chain(60, &|n| format!("struct s{n} {{ struct s{} a, b; }};", n - 1));
    refused("parts", &format!("struct s0 {{}}; {structs} void test(struct s60 s) {{}}"));
    refused("limit on size", "void test(void) { char a[1L << 40] = {[0 ... (1L << 40) - 1] = 1}; }");
    refused("larger than any object", "void test(void) { int a[1L << 40][1L << 40]; }");
    refused("tokens", &format!("void test(void) {{ {} }}", ";".repeat(1_600_000)));
}
