//! What is refused, where, and why.

use super::{ends, lower_text};
use goatherd_format::Dialect;

#[track_caller]
pub fn refused(reason: &str, text: &str) -> Option<u32> {
    let Err(refusal) = lower_text(text, Dialect::Plain) else { panic!("not refused: {text:.200}") };
    assert!(refusal.message.contains(reason), "{refusal}");
    refusal.position.map(|position| position.line)
}

/// The construct, what comes before the entry, and a statement that uses it.
const CONSTRUCTS: [(&str, &str, &str); 21] = [
    ("floating point", "double d;", "d + 1;"),
    ("a union", "union u { int i; } u;", "u.i = 1;"),
    ("a bit-field", "struct b { int i : 2; } b;", "b.i = 1;"),
    ("inline assembly", "void f(void) { __asm__(\"nop\"); }", "f();"),
    ("`__int128`", "__int128 wide;", "wide = 1;"),
    ("`_Atomic`", "_Atomic int shared;", "shared = 1;"),
    ("`_Generic`", "int f(void) { return _Generic(1, int: 1); }", "f();"),
    ("`va_list`", "void f(int n, ...) { __builtin_va_list rest; }", "f(1);"),
    ("`aligned`", "struct a { int i __attribute__((aligned(16))); };", "sizeof(struct a);"),
    ("`aligned`", "struct a { int i; } __attribute__((aligned(16)));", "sizeof(struct a);"),
    ("`packed`", "enum __attribute__((packed)) e { E };", "sizeof(enum e);"),
    ("`mode`", "typedef int byte __attribute__((mode(QI)));", "byte b;"),
    ("`cleanup`", "void g(int *); void f(void) { int x __attribute__((cleanup(g))); }", "f();"),
    ("`weak`", "__attribute__((weak)) int f(void) { return 1; }", "f();"),
    ("an old-style", "int f(a, b) char b; { return a; }", "f(1, 2);"),
    ("`packed`", "struct __attribute__((packed)) p { int i; };", "sizeof(struct p);"),
    ("a pointer and an integer", "long f(int *p) { return (long)p; }", "int x; f(&x);"),
    ("no definition", "void g(void); void f(void) { g(); }", "f();"),
    ("a wide string", "void f(void) { L\"a\"; }", "f();"),
    ("more than 32 bits", "enum { BIG = 1L << 40 };", "BIG;"),
    ("a jump back", "void f(void) { back:; int a[1]; goto back; }", "f();"),
];

#[test]
fn constructs_are_refused_by_name_and_line() {
    for (reason, before, statement) in CONSTRUCTS {
        let line = refused(reason, &format!("\n{before} void test(void) {{ {statement} }}"));
        assert_eq!(line, Some(2), "{reason}");
    }
}

#[test]
fn constructs_that_are_not_reached_are_no_obstacle() {
    for (_, before, _) in CONSTRUCTS {
        ends("Returned", &format!("{before} void test(void) {{}}"));
    }
    ends("Returned", "int broken(void) { return 1 +* ; } void test(void) {}");
    ends("Returned", "struct s { double d; int i; } a, b; void test(void) { a.i = 1; b = a; A(b.i == 1); }");
}

#[test]
fn what_acts_without_being_named_is_refused() {
    refused(
        "`constructor`",
        "int g; __attribute__((constructor)) static void early(void) { g = 1; } void test(void) {}",
    );
    refused("inline assembly", "__asm__(\".text\"); void test(void) {}");
    refused("`#pragma weak a = b`", "\n#pragma weak a = b\nvoid test(void) {}");
    refused("`#pragma pack(1)`", "\n#pragma pack(1)\nvoid test(void) {}");
    refused("preprocessed", "\n#if 0\nvoid test(void) {}");
    refused("an assembler name", "size_t mine(const char *s) __asm__(\"strlen\"); void test(void) { strlen(\"\"); }");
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
    refused("fixed size", "void f(int n) { struct { int a[n]; } v; } void test(void) { f(1); f(2); }");
    refused("not constant", "const int n = 2; int a[n] = {1}; void test(void) { a[0]; }");
    refused("no definition", "void test(long x) { sizeof __builtin_bswap64(x); }");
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
    refused("tokens", &format!("void test(void) {{ {} }}", ";".repeat(600_000)));
}
