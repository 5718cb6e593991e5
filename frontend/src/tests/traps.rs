//! Programs that can fail, and in which a careless lowering would lose the failure.

use super::refusals::refused;
use super::{body_ends, ends, lower_text, outcomes};
use crate::Havoc;
use goatherd_format::Dialect;

#[track_caller]
fn may_end(expected: &str, text: &str) {
    for dialect in [Dialect::Plain, Dialect::Elastic] {
        let found = outcomes(&lower_text(text, dialect).unwrap());
        assert!(found.contains(expected), "{dialect:?}: {found:?}\n{text}");
    }
}

#[test]
fn a_loop_does_not_hide_its_sibling() {
    ends("Read", "int spin(int x) { while (x); return 0; } void test(void) { int a[1], i = 1; spin(i) + a[i]; }");
}

#[test]
fn a_loop_does_not_hide_a_sibling_that_loops_too() {
    let start = "int sum(int *a, int n) { int s = 1; while (n--) s += a[n]; return s; }
        void test(void) { int a[1] = {2147483647};";
    for expression in ["sum(a, 1) == sum(a, 2)", "sum(a, 2) == sum(a, 1)"] {
        may_end("Read", &format!("{start} {expression}; }}"));
    }
}

#[test]
fn an_overflow_does_not_hide_its_sibling() {
    let start = "void test(void) { int a[1] = {2147483647}, big = a[0], i = 1;";
    for expression in ["(big + 1) * big + a[i]", "(a[0] + 1) * big + a[i]", "(a[0] + 1) * big + a[i + 1]"] {
        may_end("Read", &format!("{start} {expression}; }}"));
    }
}

#[test]
fn an_argument_with_a_loop_does_not_hide_another() {
    let text = "int sum(int *a, int n) { int s = 1; while (n--) s += a[n]; return s; } void both(int a, int b) {}
        void test(void) { int a[1] = {2147483647}; both(sum(a, 1), sum(a, 2)); }";
    may_end("Read", text);
}

#[test]
fn a_jump_out_of_an_operand_does_not_hide_its_sibling() {
    body_ends("Read", "int a[1], i = 1; ({ if (i) return; 0; }) + a[i];");
    let text = "int g; int set(void) { return g = 1; } void test(void) { set() + ({ goto out; 0; }); out: A(g); }";
    ends("Assertion Returned", text);
}

#[test]
fn common_operands_need_no_choice_of_order() {
    let sum = "int sum(int *a, int n) { int s = 0; while (n--) s += a[n]; return s; }";
    for expression in ["a[n - 1] <= a[n]", "n - 1 == sum(a, n)", "sum(a, n) == *a"] {
        let text = format!("{sum} void test(int *a, int n) {{ {expression}; }}");
        let variables = lower_text(&text, Dialect::Plain).unwrap().map.variables;
        assert!(variables.iter().all(|variable| variable.havoc != Some(Havoc::Order)), "{expression}");
    }
}

#[test]
fn an_operand_that_writes_and_then_ends_the_run_is_refused() {
    let functions = "int g; int set(void) { return g = 1; } int stop(int x) { abort(); }";
    refused("order of evaluation", &format!("{functions} void test(void) {{ stop(set()) + 1 / (1 - g); }}"));
}

#[test]
fn unsequenced_stores_must_not_alias() {
    let start = "int a[3] = {0}, *p = a, *q = a;";
    for statement in ["*p = (*q)++;", "*p += ++*q;", "*p = (*q = 1) + 1;", "a[(*q)++] = 5;", "*p = a[1] = (*q)++;"] {
        body_ends("Unsupported", &format!("{start} {statement}"));
    }
    for statement in ["*p = *q = *a = 1;", "p[1] = (*q)++;", "a[++*q] = p[2];", "*p++ = *q++;"] {
        body_ends("Returned", &format!("{start} {statement}"));
    }
    refused("no sequence point", "int g; void test(void) { g = g++; }");
}

#[test]
fn side_effects_in_declarations_are_refused() {
    refused("parameter's type", "int g; void f(int a[g++], int b) {} void test(void) { f(0, g); }");
    refused("write its own object", "int set(int *a) { return a[1] = 1; } void test(void) { int a[2] = {set(a)}; }");
    body_ends("Returned", "struct r { struct r *next; } ring = {&ring}; A(ring.next == &ring);");
}

#[test]
fn undefined_arithmetic_gives_a_static_no_value() {
    for value in ["2147483647 + 1", "1 << 32", "8 >> -1"] {
        refused("not constant", &format!("int g = {value}; void test(void) {{ g; }}"));
    }
    ends("Returned", "int g = 1 ? 1 << 31 : 1 << 32; void test(void) { A(g < 0); }");
}

#[test]
fn an_object_in_the_head_of_a_loop_is_refused() {
    refused("compound literal", "void test(void) { int *p; for (int i = 0; p = (int[]){i}, i < 2; i++); }");
}

#[test]
fn a_count_across_an_anonymous_struct_is_refused() {
    for members in ["int *a; struct { int n_a; };", "struct { int *a; }; int n_a;"] {
        refused("anonymous struct", &format!("struct s {{ {members} }}; void test(struct s s) {{}}"));
    }
    let together = "struct s { struct { int *a; int n_a; }; }; void test(struct s s) {}";
    assert_eq!(lower_text(together, Dialect::Plain).unwrap().map.arrays.len(), 1);
}

#[test]
fn sets_and_parts_are_read_to_their_end() {
    for call in ["strspn(\"a\", s)", "strcspn(\"\", s)", "strpbrk(\"a\", s)", "strstr(\"b\", s)"] {
        body_ends("Read", &format!("char s[1] = {{'a'}}; {call};"));
    }
}

#[test]
fn the_cut_keeps_a_definition_after_any_spelling_of_a_keyword() {
    ends("Assertion", "int g; __signed (g) = 5; void test(void) { A(g == 0); }");
    ends("Assertion", "volatile int *g; int __volatile (*g) = (int[]){1}; void test(void) { A(!g); }");
}

#[test]
fn the_cut_drops_nothing_that_acts_in_disguise() {
    let disguises = [
        ("`constructor`", "[[gnu::constructor]] void early(void) {}"),
        ("`section`", "void (*early)(void) __attribute__((section(\".in\" \"it_array\")));"),
        ("assembly outside", "__extension__ __asm__(\"nop\");"),
        ("assembler name", "void mine(void) __asm__(\"ab\" \"ort\");"),
        ("preprocessed", "\n%:pragma pack(1)\nint unused;"),
        ("preprocessed", "\r#pragma pack(1)\rint unused;"),
        ("preprocessed", "\n#pragma once /*\nint unused; // */\n"),
    ];
    for (reason, text) in disguises {
        refused(reason, &format!("{text} void test(void) {{ abort(); }}"));
    }
    ends(
        "Assertion",
        "void mine(void) __asm__(\"\" \"abort\"); void mine(void) { A(0); } void test(void) { abort(); }",
    );
}

#[test]
fn what_gcc_decides_by_rules_of_its_own_is_refused() {
    let aligned = "typedef long L __attribute__((aligned(1)));";
    let cases = [
        ("constant is needed", "", "__builtin_choose_expr(__builtin_constant_p(__builtin_popcount(3)), 1, 2);"),
        ("not constant", "", "static int k = __builtin_constant_p(__builtin_popcount(3)); k;"),
        ("null pointer constant", "", "sizeof *(8 ? (void *)(__builtin_popcount(3) * 0l) : (int *)8);"),
        ("your own `puts`", "int puts(const char *s) { return 1 / 0; }", r#"printf("a\n");"#),
        ("hint", "", "int i = 0; __builtin_expect(1, i++);"),
        ("`sizeof` or `typeof`", "", "int i = 0; char a[2][1 ? 2 : i]; sizeof a[i++];"),
        ("`sizeof` or `typeof`", "", "int i = 0; char a[2][1 ? 2 : i]; __typeof(a + i++) p;"),
        ("`restrict`", "", "int *restrict p; _Generic(&p, int **: 1, default: 2);"),
        ("another alignment", &format!("{aligned} L f(void);"), "__typeof(f()) x;"),
        ("another alignment", aligned, "L x; __auto_type y = x;"),
        ("aligned typedef", &format!("{aligned} typedef long L;"), "L x;"),
        ("aligned typedef", "typedef struct s T __attribute__((aligned(2))); struct s { long x; };", "T x;"),
        ("without a name", "struct s { char a; int : 30 __attribute__((packed)); };", "sizeof(struct s);"),
        ("that of a static", "static int g(void) { return 1; } int f(void) __asm__(\"g\");", "f();"),
    ];
    for (reason, before, body) in cases {
        refused(reason, &format!("{before} void test(void) {{ {body} }}"));
    }
}

#[test]
fn the_optimiser_may_choose_a_length() {
    body_ends("Assertion", "int n = 3; char a[__builtin_constant_p(n) ? 1 : 2]; A(sizeof a == 2);");
}

#[test]
fn a_redeclared_global_has_the_greatest_alignment() {
    let globals = "extern int g __attribute__((aligned(2))); int g;
        typedef int J __attribute__((aligned(16))); extern J h; int h;";
    ends("Returned", &format!("{globals} void test(void) {{ A(__alignof__(g) == 4 && __alignof__(h) == 16); }}"));
}

#[test]
fn the_library_may_stand_in_for_an_inline_definition() {
    let definition = "inline int atoi(const char *s) { return 0; }";
    for call in ["atoi", "(&atoi)"] {
        ends("Assertion", &format!("{definition} void test(void) {{ A({call}(\"12\") == 0); }}"));
    }
}

#[test]
fn an_initialiser_does_not_see_its_own_work() {
    body_ends("Assertion", "struct { long b; int a, c[1]; } s = {s.a, 77}; A(s.b == 77);");
    let start = "struct s { int a[2]; } t = {{4, 5}}, *p = &t; void test(void) {";
    refused("its own object", &format!("{start} struct s s = s; }}"));
    refused("its own object", &format!("{start} again:; struct s s = *p; p = &s; goto again; }}"));
}

#[test]
fn the_padding_of_a_long_double_is_arbitrary() {
    let union = "union { long double d; char b[16]; } u";
    body_ends("Assertion", &format!("{union}; u.d = 0; A(!u.b[15]);"));
    body_ends("Assertion", &format!("{union} = {{0}}; A(!u.b[10]);"));
    body_ends("Returned", &format!("{union} = {{0}}; A(!u.b[9]);"));
}

#[test]
fn a_block_that_grows_gains_arbitrary_bytes_even_inside_a_cell() {
    let start = "struct { int n, d[]; } *p = calloc(1, 6); if (p) p = realloc(p, 8); if (p)";
    body_ends("Returned", &format!("{start} A(p->d[0] % 65536 == 0);"));

    let start = "struct { int n, d[]; } *p = malloc(8); if (!p) return; p->d[0] = -1; p = realloc(p, 6);";
    body_ends("Assertion Returned", &format!("{start} if (p) p = realloc(p, 8); if (p) A(p->d[0] == -1);"));
}

#[test]
fn a_wide_bit_field_wraps_at_its_own_width() {
    body_ends("Returned", "struct { unsigned long x : 60; } s = {0xfff}; A(s.x << 50 == 0x0ffc000000000000);");
}

#[test]
fn assigning_a_struct_may_change_the_elements_in_its_padding() {
    let start = "struct s { long a; char c, d[]; } *p = malloc(24); if (!p) return; p->d[0] = p->d[7] = 1;
        *p = (struct s){1, 2};";
    body_ends("Assertion Returned", &format!("{start} A(p->d[0] == 0 || p->d[0] == 1);"));
    body_ends("Returned", &format!("{start} A(p->c == 2 && p->d[7] == 1);"));
}
