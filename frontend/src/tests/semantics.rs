//! What lowered programs do. Values go through variables, so that lowering cannot fold them.

use super::{body_ends, ends, lower_text, outcomes};
use crate::{Options, Source, lower};
use goatherd_format::Dialect;

#[test]
fn arithmetic_agrees_with_rust() {
    macro_rules! compare {
        ($rust:ty, $c:literal) => {
            let values = [0, 1, 3, 31, 200, <$rust>::MAX / 3, <$rust>::MAX, <$rust>::MIN, !0, !6];
            let mut body = format!("{} a, b;", $c);
            for (a, b) in values.into_iter().flat_map(|a| values.map(|b| (a, b))) {
                let wraps = |exact: Option<$rust>, wrapped| if <$rust>::MIN == 0 { Some(wrapped) } else { exact };
                let amount = u32::try_from(b).ok();
                let results = [
                    ("+", wraps(a.checked_add(b), a.wrapping_add(b))),
                    ("-", wraps(a.checked_sub(b), a.wrapping_sub(b))),
                    (
                        "*",
                        wraps(a.checked_mul(b), a.wrapping_mul(b))
                            .filter(|_| (a as i128).checked_mul(b as i128).is_some()),
                    ),
                    ("/", a.checked_div(b)),
                    ("%", a.checked_rem(b)),
                    ("&", Some(a & b)),
                    ("|", Some(a | b)),
                    ("^", Some(a ^ b)),
                    ("<<", amount.and_then(|amount| a.checked_shl(amount))),
                    (">>", amount.and_then(|amount| a.checked_shr(amount))),
                    ("<", Some((a < b).into())),
                ];
                let literal = |value: $rust| format!("({}){}ul", $c, value as u64);
                body += &format!("a = {}; b = {};", literal(a), literal(b));
                for (operator, result) in results.into_iter().filter_map(|(operator, result)| Some((operator, result?)))
                {
                    let (constant, result) = (literal(b), literal(result));
                    body += &format!("A((a {operator} b) == {result}); A((a {operator} {constant}) == {result});\n");
                }
            }
            body_ends("Returned", &body);
        };
    }
    compare!(i32, "int");
    compare!(u32, "unsigned");
    compare!(i64, "long");
    compare!(u64, "unsigned long");
}

#[test]
fn conversions_keep_the_low_bits() {
    body_ends(
        "Returned",
        "long x = 0x1234567890f0; A((char)x == -16 && (unsigned short)x == 0x90f0 && (_Bool)x == 1);",
    );
    body_ends("Returned", "int x = -1; A((size_t)x == 18446744073709551615ul && (unsigned char)x == 255 && ~x == 0);");
    body_ends(
        "Returned",
        "size_t h = -3; A(h * 0xff51afd7ed558ccdul * 0xc4ceb9fe1a85ec53ul == -3 * 0xff51afd7ed558ccdul * 0xc4ceb9fe1a85ec53ul);",
    );
    body_ends("Returned", "unsigned char c = 255; A(c++ == 255 && c == 0 && --c == 255); _Bool b = 1; b++; A(b == 1);");
}

#[test]
fn undefined_arithmetic_fails() {
    body_ends("DivisionByZero", "int x = 0; x = 1 % x;");
    body_ends("DivisionOverflow", "int x = -2147483647 - 1, y = -1; x %= y;");
    body_ends("Shift", "int x = 32; x = 1 << x;");
    body_ends("Shift", "long x = -1; x = 1 >> x;");
}

#[test]
fn signed_overflow_depends_on_dialect_and_option() {
    let text = "void test(void) { int x = 2147483647; x++; }";
    let ending = |overflow, dialect| {
        let options = Options { overflow, ..Options::default() };
        Vec::from_iter(outcomes(&lower(&Source::from_text(text, "test").unwrap(), &options, dialect).unwrap()))
    };
    assert_eq!(ending(false, Dialect::Plain), ["Overflow"]);
    assert_eq!(ending(false, Dialect::Elastic), ["Returned"]);
    assert_eq!(ending(true, Dialect::Plain), ["SignedOverflow"]);
    assert_eq!(ending(true, Dialect::Elastic), ["SignedOverflow"]);
}

#[test]
fn bad_accesses_fail() {
    body_ends("Write", "int a[2], i = 2; a[i] = 0;");
    body_ends("Read", "int a[2], i = -1; a[i];");
    body_ends("Read", "int *p = 0; *p;");
    body_ends("Write", "char *p = \"a\"; *p = 0;");
    body_ends("Write", "const int c = 1; *(int *)&c = 2;");
    body_ends("Read Returned", "int *p = malloc(4); if (p) { free(p); *p; }");
    body_ends("Free Returned", "int *p = malloc(8); if (p) free(p + 1);");
    body_ends("Free", "int x; free(&x);");
    body_ends("UnrelatedPointers", "int x, y; &x < &y;");
    body_ends("Write", "int n = 3, a[n]; A(sizeof a == 12); a[2] = 1; a[3] = 1;");
}

#[test]
fn locals_end_on_every_way_out() {
    body_ends("Read", "int *p; for (;;) { int x = 1; p = &x; break; } *p;");
    body_ends("Read", "int *p = 0; for (int i = 0; i < 2; i++) { int x = 1; if (p) *p; p = &x; continue; }");
    body_ends("Read", "int *p; { int x = 1; p = &x; goto out; } out: *p;");
    body_ends("Read", "int *p; if (1) p = (int[]){1, 2}; *p;");
    body_ends("Returned", "goto in; { int a[2]; in: a[1] = 4; A(a[1] == 4); }");
    body_ends("Returned", "int n = 1; switch (n) { int a[2]; case 1: a[1] = 4; A(a[1] == 4); }");
    ends("Read", "int *f(void) { int x = 1; return &x; } void test(void) { *f(); }");
    ends(
        "Read",
        "char *f(int n) { char *p; { p = __builtin_alloca(n); } *p = 1; return p; } void test(void) { *f(2); }",
    );
}

#[test]
fn allocations_in_loops_are_distinct() {
    let body = "int *p[2], i = 0; again: p[i] = malloc(4); if (!p[i]) return; *p[i] = i; if (++i < 2) goto again;";
    body_ends("Returned", &format!("{body} A(p[0] != p[1] && *p[0] == 0); free(p[0]); A(*p[1] == 1);"));
}

#[test]
fn stores_use_the_values_from_before() {
    let list = "struct n { struct n *next; int v; } c = {0, 3}, b = {&c, 2}, a = {&b, 1}, *p = &a;";
    body_ends("Returned", &format!("{list} *p = *p->next; A(a.next == &c && a.v == 2);"));
    body_ends("Returned", &format!("{list} p->next = p->next->next; A(a.next == &c);"));
    body_ends("Returned", "struct s { int a, b; } x = {1, 2}; x = (struct s){x.b, x.a}; A(x.a == 2 && x.b == 1);");
    body_ends("Returned", "int a[2] = {0, 5}; A(a[a[0]]++ == 0); A((a[a[1] - 4] = 9) == 9);");
}

#[test]
fn structs_with_arrays_are_copied() {
    let text = "struct s { char name[3]; int *p; long n; };
        struct s with(struct s s, long n) { s.name[0] = 'x'; s.n = n; return s; }
        void test(void) {
            int i; struct s a = {\"ab\", &i, 1}, b = with(a, 2), all[] = {a, [2] = b};
            A(a.name[0] == 'a' && b.name[0] == 'x' && b.name[1] == 'b' && b.p == &i && with(b, 5).n == 5);
            a = all[1] = b;
            A(a.n == 2 && all[0].n == 1 && all[1].name[0] == 'x' && sizeof all == 72);
        }";
    ends("Returned", text);
}

#[test]
fn initialisers_follow_c() {
    let types = "struct in { int a[2]; char s[3]; }; struct out { struct in in; struct { int x, y; }; int z; };";
    let check = "A(o.in.a[1] == 2 && o.in.s[1] == 'b' && o.x == 3 && o.y == 0 && o.z == 5);";
    for initialiser in
        ["{1, 2, \"ab\", 3, 0, 5}", "{{{1, 2}, {\"ab\"}}, {3}, 5}", "{.y = 0, 5, .in.a[1] = 2, \"ab\", 3}"]
    {
        body_ends("Returned", &format!("{types} struct out o = {initialiser}; {check}"));
        body_ends("Returned", &format!("{types} static struct out o = {initialiser}; {check}"));
    }
    body_ends("Returned", "int i = 0, a[] = {[1 ... 3] = ++i, 9}; A(i == 1 && a[3] == 1 && a[4] == 9 && !a[0]);");
    body_ends("Returned", "int a[2][2] = {{1, 2}, [0] = {3}}; A(a[0][0] == 3 && a[0][1] == 0);");
    ends(
        "Returned",
        "struct r { struct r *next; } ring = {&ring}; int *p = (int[]){4, 5}; void test(void) { A(ring.next->next == &ring && p[1] == 5); }",
    );
    ends("Read", "struct f { int n; short v[]; } f = {2, {8, 9}}; void test(void) { A(f.v[1] == 9); f.v[2]; }");
}

#[test]
fn bytes_of_typed_data_are_exact() {
    body_ends(
        "Returned",
        "int w = 0x01020304; unsigned char *b = (void *)&w; A(b[0] == 4 && b[3] == 1); b[3] = 255; A(w == -16645372);",
    );
    body_ends(
        "Returned",
        "char b[9] = {0, 1, 2, 3, -1}; A(*(unsigned *)(b + 1) == 0xff030201); *(short *)(b + 7) = -2; A(b[7] == -2 && b[8] == -1);",
    );
    body_ends(
        "Returned",
        "struct { char c; long l; } s = {1, -1}; ((int *)&s)[3] = 0; ((char *)&s)[2] = 9; A(s.l == 4294967295 && s.c == 1 && ((char *)&s)[2] == 9);",
    );
    body_ends("Returned", "char c = -1; int i = -1; A(*(unsigned char *)&c == 255); *(unsigned *)&i -= 1; A(i == -2);");
    body_ends("Unsupported", "int x, *p = &x; *(char *)&p = 0;");
    body_ends("Returned", "long n = 0; A(!*(int **)&n);");
}

#[test]
fn container_of_finds_the_holder() {
    let text = "struct link { struct link *next; }; struct item { char tag; struct link link; };
        void test(void) {
            struct item *item = malloc(sizeof *item);
            if (!item) return;
            item->tag = 5;
            struct item *back = (struct item *)((char *)&item->link - __builtin_offsetof(struct item, link));
            A(back->tag == 5 && (size_t)&((struct item *)0)->link == 8);
            free(back);
        }";
    ends("Returned", text);
}

#[test]
fn recursion_keeps_frames() {
    ends(
        "Returned",
        "int fib(int n) { return n < 2 ? n : fib(n - 1) + fib(n - 2); } void test(void) { A(fib(7) == 13); }",
    );
    ends(
        "Returned",
        "int odd(int); int even(int n) { return !n || odd(n - 1); } int odd(int n) { return n && even(n - 1); } void test(void) { A(even(4) && !even(3)); }",
    );
    ends(
        "Returned",
        "int sum(int n, int *up) { int here = n; return n ? sum(n - 1, &here) + *up : *up; } void test(void) { int z = 0; A(sum(3, &z) == 6); }",
    );
    ends("Returned", "int f(int n) { return n ? 1 && f(n - 1) : 5; } void test(void) { A(f(2) == 1 && f(0) == 5); }");
}

#[test]
fn tail_calls_need_no_frames() {
    for function in [
        "int f(int n, int a) { return n ? f(n - 1, a + 2) : a == 6; }",
        "int f(int n, int a) { return a == 6 || (n > 0 && f(n - 1, a + 2)); }",
        "int r; void g(int n, int a) { if (n) g(n - 1, a + 2); else r = a; } int f(int n, int a) { g(n, a); return r == 6; }",
    ] {
        let text = format!("{function} void test(void) {{ __VERIFIER_assert(f(3, 0)); }}");
        ends("Returned", &text);
        let variables = lower_text(&text, Dialect::Plain).unwrap().map.variables;
        assert!(!variables.iter().any(|variable| matches!(variable.role, crate::VariableRole::Saved(_))), "{function}");
    }
}

#[test]
fn function_pointers_reach_their_targets() {
    let functions =
        "int one(int x) { return 1; } int same(int x) { return x; } int (*const table[])(int) = {one, &same, 0};";
    ends(
        "Returned",
        &format!("{functions} void test(void) {{ for (int i = 0; i < 2; i++) A(table[i](5) == 1 + 4 * i); }}"),
    );
    ends("Call", &format!("{functions} void test(void) {{ table[2](0); }}"));
    ends("Call", &format!("{functions} void test(void) {{ ((void (*)(void))one)(); }}"));
    body_ends("Free", "void (*release)(void *) = free; int x; release(&x);");
}

#[test]
fn every_order_of_evaluation_is_covered() {
    let next = "int n; int next(void) { return ++n; }";
    ends("Assertion Returned", &format!("{next} void test(void) {{ A(next() < next()); }}"));
    ends("Assertion Returned", &format!("{next} void test(void) {{ A(n + next() == 1); }}"));
    ends(
        "Returned",
        &format!(
            "{next} void test(void) {{ A(next() + next() == 3); int a[] = {{next(), next(), next()}}; A(a[0] + a[1] + a[2] == 12); }}"
        ),
    );
    ends("DivisionByZero Ignored", "int stop(void) { abort(); } void test(void) { int z = 0; stop() + 1 / z; }");
    let set = "int a[3]; int set(int *p) { return *p = 1; }";
    ends("Ignored Returned", &format!("{set} void test(void) {{ int i = 2; A(set(a + i) + (a[0] + a[1]) == 1); }}"));
    ends("Ignored Unsupported", &format!("{set} void test(void) {{ int i = 1; set(a + i) + (a[0] + a[1]); }}"));
}

#[test]
fn memory_functions_move_cells_or_bytes() {
    body_ends(
        "Returned",
        "int a[4] = {1, 2, 3, 4}; memmove(a + 1, a, 8); A(a[1] == 1 && a[2] == 2 && a[3] == 4); memset(a, 255, 4); A(a[0] == -1);",
    );
    body_ends(
        "Returned",
        "int a[2] = {0x04030201, 0}; memmove((char *)a + 1, a, 5); A(a[0] == 0x03020101 && a[1] == 4); memset(a, 1, 3); A(a[0] == 0x03010101);",
    );
    body_ends(
        "Returned",
        "struct { int *p; char s[4]; } x = {(int[]){1}}, y; memcpy(x.s, \"abc\", 4); memcpy(&y, &x, sizeof x); memset(&x, 0, sizeof x); A(!x.p && *y.p == 1 && y.s[2] == 'c');",
    );
    body_ends("Overlap", "char a[4] = {0}; memcpy(a + 1, a, 2);");
    body_ends("Write", "char a[4]; memset(a, 0, 5);");
    body_ends("Read", "memcmp(\"ab\", \"xy\", 4);");
    body_ends(
        "Returned",
        "int x, **p = calloc(2, 8), **q; if (!p) return; p[0] = &x; q = realloc(p, 24); if (q) A(q[0] == &x && !q[1]); else A(p[0] == &x);",
    );
    body_ends("Read Returned", "char *p = malloc(1); if (p && realloc(p, 2)) *p;");
}

#[test]
fn string_models_follow_the_standard() {
    body_ends(
        "Returned",
        "char s[8]; strcat(strcpy(s, \"ab\"), \"cb\"); A(strlen(s) == 4 && strchr(s, 'b') == s + 1 && strrchr(s, 'b') == s + 3 && strchr(s, 0) == s + 4);",
    );
    body_ends(
        "Returned",
        "A(strcmp(\"a\", \"\\200\") < 0 && !strncmp(\"ab\", \"ac\", 1) && memcmp(\"b\", \"a\", 1) > 0 && strnlen(\"abc\", 2) == 2);",
    );
    body_ends(
        "Returned",
        "const char *s = \"aabc\"; A(strspn(s, \"a\") == 2 && strcspn(s, \"c\") == 3 && strstr(s, \"ab\") == s + 1 && !strpbrk(s, \"z\") && memchr(s, 'c', 4) == s + 3);",
    );
    body_ends(
        "Returned",
        "char s[5] = \"wxyz\", *d; strncpy(s, \"a\", 3); A(!s[2] && s[3] == 'z'); strncat(s, \"bcd\", 2); d = strdup(s); if (d) A(!strcmp(d, \"abc\")); free(d);",
    );
    body_ends("Write", "char s[2]; strcpy(s, \"ab\");");
    body_ends("Assertion", "A(strcmp(\"b\", \"a\") == 1);");
    // gcc may use its own `strlen` in place of the file's, but not its own `strdup`.
    ends("Assertion", r#"size_t strlen(const char *s) { return 9; } void test(void) { A(strlen("") == 9); }"#);
    ends("Returned", "char *strdup(const char *s) { return 0; } void test(void) { A(!strdup(0)); }");
}

#[test]
fn what_the_parser_misreads_is_repaired() {
    ends("Returned", "typedef char n; int f(int n) { return (n) - 1; } void test(void) { A(f(300) == 299); }");
    ends(
        "Returned",
        "typedef char T; void test(void) { for (T *p; ; ) { A(sizeof *p == 1); break; } __typeof__(T) c = 300; __typeof__(T *) q = &c; A(c == 44 && sizeof(typeof(c)) == 1 && (__typeof__(c)) - 1 == -1); }",
    );
    body_ends("Returned", "int x = 0; switch (x) { case 0: __attribute__((fallthrough)); case 1: int z; default: }");
    body_ends(
        "Returned",
        "struct s { int a; } v = (struct s){0}; int *a[2][3], (*b)[3]; A(!v.a && sizeof a[0] == 24 && sizeof *b == 12);",
    );
}

#[test]
fn a_struct_may_be_completed_after_the_entry() {
    let text = "struct s; int get(struct s *); void test(struct s *p) { get(p); } struct s { int a; }; int get(struct s *p) { return p->a; }";
    let map = lower_text(text, Dialect::Plain).unwrap().map;
    assert!(matches!(map.layouts[map.parameters[0].layout].form, crate::Form::Pointer(Some(_))));
}

#[test]
fn arbitrary_values_are_not_assumed() {
    body_ends("Assertion", "volatile int v = 1; A(v == 1);");
    ends("Assertion", "extern int outside; void test(void) { A(outside == 0); }");
    ends("Assertion", "int none(void) {} void test(void) { A(none() == 0); }");
    body_ends("Assertion", "for (int i = 0; i < 2; i++) { int x = i ? x : 1; A(x == 1); }");
    body_ends("Assertion", "struct { char c; int i; } s = {1, 2}; A(((char *)&s)[1] == 0);");
}
