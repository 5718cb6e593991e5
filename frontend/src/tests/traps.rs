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
