//! Unions, bit-fields, addresses, floats, variadic calls and gcc's built-ins.

use super::{body_ends, ends, lower_text};
use crate::{BlockRole, Ending, Havoc, Lowered};
use goatherd_format::{Dialect, Exit, Node};
use std::collections::BTreeSet;

#[test]
fn members_of_a_union_overlap() {
    let start = "union { unsigned word; unsigned char bytes[4]; short halves[2]; } u = {0x80332211};";
    body_ends("Returned", &format!("{start} A(u.bytes[1] == 0x22 && u.halves[1] == -32717);"));
    body_ends("Returned", &format!("{start} u.bytes[3] = 1; u.halves[0] = -1; A(u.word == 0x0133ffff);"));
    body_ends("Read", &format!("{start} int i = 4; u.bytes[i];"));
    body_ends("Returned", "union { float f; unsigned u; } u = {1.0f}; A(u.u == 0x3f800000);");
}

#[test]
fn a_pointer_reads_back_from_a_union_until_it_is_overwritten() {
    let start = "int x = 5; union { long n; int *p; } u; u.p = &x;";
    body_ends("Returned", &format!("{start} A(*u.p == 5);"));
    body_ends("Read", &format!("{start} u.n = 1; *u.p;"));
}

#[test]
fn bit_fields_wrap_and_leave_their_neighbours() {
    let start = "struct { int a : 3; unsigned b : 7; _Bool c : 1; unsigned long d : 40; } s = {-1, 127, 1, 3};";
    body_ends("Returned", &format!("{start} A((s.a = 4) == -4); A(s.b == 127 && s.c && s.d == 3);"));
    body_ends("Returned", &format!("{start} A(s.b++ == 127); A(s.b == 0 && s.a == -1 && s.b - 1 < 0);"));
    body_ends("Returned", &format!("{start} s.c = 2; s.d = -1; A(s.c == 1 && s.d + 1 == 0);"));
}

#[test]
fn packed_members_lie_across_cells() {
    let body = "struct p s = {1, 0x05040302}; A(sizeof s == 5 && ((char *)&s)[2] == 3); s.i++; A(s.i == 0x05040303);";
    ends("Returned", &format!("struct __attribute__((packed)) p {{ char c; int i; }}; void test(void) {{ {body} }}"));
    ends("Returned", &format!("\n#pragma pack(1)\nstruct p {{ char c; int i; }}; void test(void) {{ {body} }}"));
}

#[test]
fn an_address_leads_back_to_its_object() {
    let start = "int a[2] = {1, 2}; size_t at = (size_t)a;";
    body_ends("Returned", &format!("{start} A(at % 4 == 0 && (size_t)(a + 1) == at + 4 && *(int *)(at + 4) == 2);"));
    body_ends("Read", &format!("{start} *(int *)(at + 8);"));
    body_ends("Read", "size_t at; { int x; at = (size_t)&x; } *(int *)at;");
    body_ends("Write", "*(int *)16 = 0;");
}

#[test]
fn a_payload_follows_its_header() {
    let start = "struct h { int *p; int n; } *h = malloc(sizeof *h + 3); if (!h) return; char *text = (char *)(h + 1);";
    body_ends("Returned", &format!("{start} h->p = &h->n; h->n = 2; text[2] = 9; A(*h->p == 2 && text[2] == 9);"));
    body_ends("Returned Write", &format!("{start} text[3] = 0;"));
}

#[test]
fn a_last_array_of_one_element_goes_on_to_the_end_of_its_block() {
    let start = "struct { int n; char items[1]; } *p = calloc(1, 64); if (!p) return;";
    body_ends("Returned", &format!("{start} for (int i = 0; i < 60; i++) p->items[i] = 1; A(!p->n);"));
    body_ends("Returned Write", &format!("{start} p->items[60] = 1;"));
}

#[test]
fn overlaid_tails_share_their_bytes() {
    let start = "struct t { int n; int words[0]; char bytes[]; } *t = malloc(8); if (!t) return;";
    body_ends("Returned", &format!("{start} t->words[0] = 0; t->bytes[1] = 1; A(t->words[0] == 256);"));
}

#[test]
fn a_bad_byte_in_a_bool_fails_only_when_it_is_read() {
    let start = "struct { _Bool b; } s, t = {0}; *(char *)&s = 2;";
    body_ends("Returned", &format!("{start} t = s; A(*(char *)&s == 2);"));
    body_ends("Boolean", &format!("{start} t = s; if (t.b) return;"));
    body_ends("Returned", &format!("{start} s.b = 5; A(s.b == 1);"));
}

#[test]
fn assigning_a_struct_loses_its_padding() {
    let start = "struct { char c; int i; } s, t; memset(&s, 0, 8); memset(&t, 0, 8);";
    body_ends("Assertion", &format!("{start} t = s; A(!memcmp(&s, &t, 8));"));
    body_ends("Returned", &format!("{start} memcpy(&t, &s, 8); A(!memcmp(&s, &t, 8));"));
}

#[test]
fn floats_are_exact_only_as_constants_and_copies() {
    body_ends("Returned", "A((int)(2.5 * 3) == 7 && 0.1f != 0.1);");
    body_ends("Returned", "double a[1] = {2}, b[1]; b[0] = a[0]; A(!memcmp(a, b, 8));");
    body_ends("Assertion", "double a[1] = {2}; A((int)a[0] == 2);");
}

#[test]
fn variadic_arguments_are_counted_and_sized() {
    let sum = "long sum(int n, ...) { __builtin_va_list list; __builtin_va_start(list, n); long s = 0;
        while (n--) s += __builtin_va_arg(list, int); __builtin_va_end(list); return s; }";
    ends("Returned", &format!("{sum} void test(void) {{ A(sum(3, 1, (char)2, -9) == -6); }}"));
    for arguments in ["2, 1", "1, 1L", "1, 1.0"] {
        ends("Argument", &format!("{sum} void test(void) {{ sum({arguments}); }}"));
    }
}

#[test]
fn wide_integers_carry_between_their_words() {
    let start = "unsigned long most = -1; unsigned __int128 w = most;";
    body_ends("Returned", &format!("{start} A((w + 1) >> 64 == 1 && (w * 16) >> 64 == 15 && (w << 3) / 8 == most);"));
    body_ends("Returned", "__int128 w = -5; A(w < 0 && w / 2 == -2 && w >> 100 == -1 && (long)(w * w) == 25);");
}

#[test]
fn built_ins_on_bits_and_overflow() {
    let start = "unsigned x = 0x00f00100; int r; unsigned char c;";
    let facts = [
        "__builtin_clz(x) == 8 && __builtin_ctz(x) == 8 && __builtin_popcount(x) == 5",
        "__builtin_bswap32(x) == 0x0001f000 && __builtin_bswap16(0x102) == 0x201",
        "__builtin_add_overflow(2147483647, 1, &r) && r == -2147483647 - 1",
        "!__builtin_sub_overflow(0u, 1u, &r) && r == -1",
        "__builtin_mul_overflow(16, 17, &c) && c == 16",
        "__builtin_choose_expr(__builtin_types_compatible_p(long, long long), 0, 1) && _Generic(c, unsigned char: 1)",
    ];
    facts.iter().for_each(|fact| body_ends("Returned", &format!("{start} A({fact});")));
    body_ends("Precondition", "__builtin_clz(0);");
}

#[test]
fn atomics_act_as_in_one_thread() {
    let start = "static __thread int x = 2147483647; int expected = 0;";
    body_ends("Returned", &format!("{start} A(__sync_add_and_fetch(&x, 1) < 0);"));
    let exchange = |weak| format!("__atomic_compare_exchange_n(&x, &expected, 1, {weak}, 5, 5)");
    body_ends("Returned", &format!("{start} A(!{0}); A(expected == x); A({0}); A(x == 1);", exchange(0)));
    body_ends("Assertion", &format!("{start} expected = x; A({});", exchange(1)));
}

#[test]
fn huge_and_negative_lengths_fail() {
    body_ends("Size", "size_t n = 1ul << 62; int a[n];");
    body_ends("Size", "size_t n = -1; alloca(n);");
    body_ends("Length", "int n = -1; int a[n];");
}

#[test]
fn older_and_shorter_spellings() {
    let body = "T g[2][3]; for (T (*row)[3] = g; row != g + 2; row++) **row = 1; A(*g[1] == 1);";
    ends("Returned", &format!("typedef char T; void test(void) {{ {body} }}"));
    body_ends("Returned", r#"A('\e' == 27 && "\e1\\e"[1] == '1' && sizeof "\\e" == 3);"#);
    ends("Returned", "f(a, b) char b; { return a + b; } void test(void) { A(f(1, 258) == 3); }");
    ends("Returned", "size_t mine(const char *) __asm__(\"strlen\"); void test(void) { A(mine(\"ab\") == 2); }");
    body_ends("Returned", "int i = 1; A((i++ ?: 9) == 1 && i == 2); A((struct { int a; }){}.a == 0);");
    body_ends("Returned", "__auto_type c = 'ab'; __asm__ volatile(\"\" : : \"r\"(c) : \"memory\"); A(c == 0x6162);");
    body_ends("Returned", "int n = 0, *p; again:; int a[1] = {n}; if (!n++) { p = a; goto again; } A(*p == 1);");
}

#[test]
fn names_are_bound_in_the_order_of_the_source() {
    ends(
        "Returned",
        "int f(void) { struct s { char c; }; return sizeof(struct s); } struct s { long l; };
        void test(void) { A(f() == 1 && sizeof(struct s) == 8); }",
    );
    body_ends("Returned", "enum { E = 1 }; { int x = E; enum { E = E + 1 }; A(x == 1 && E == 2); }");
}

#[test]
fn formats_read_their_strings_and_give_the_whole_length() {
    let start = "char out[4], open[2] = {'a', 'b'};";
    body_ends("Returned", &format!("{start} A(snprintf(out, 4, \"%d-%.2s%%\", -120, open) == 8 && !out[3]);"));
    body_ends("Read", &format!("{start} printf(\"%s\", open);"));
    body_ends("Write", &format!("{start} sprintf(out, \"%04x\", 1);"));
    body_ends("Argument", "printf(\"%d %d\", 1);");
}

#[test]
fn concatenation_may_not_overlap() {
    body_ends("Overlap", "char s[8] = \"ab\"; strncat(s, s, 1);");
}

#[test]
fn the_bytes_of_a_pointer_are_those_of_its_address() {
    let start = "struct { int *p, *null; } s = {(int[]){1}}; unsigned char *bytes = (unsigned char *)&s;";
    body_ends("Returned", &format!("{start} A(*(size_t *)bytes == (size_t)s.p && ((long *)&s)[1] == 0);"));
    body_ends("Returned", &format!("{start} A(bytes[3] == ((size_t)s.p >> 24) % 256);"));
    body_ends("Unsupported", &format!("{start} *(size_t *)(bytes + 4);"));
    body_ends("Unsupported", &format!("{start} bytes[0] = 0;"));
}

#[test]
fn empty_assembly_leaves_its_operands_as_they_are() {
    body_ends("Returned", "int x = 3, *p = &x; __asm__ volatile(\"\" : \"+r\"(x), [p] \"+m\"(p)); A(*p == 3);");
    body_ends("Write", "const int c = 3; __asm__(\"\" : \"+r\"(*(int *)&c));");
}

#[test]
fn a_large_table_states_the_range_of_its_entries() {
    let entries = Vec::from_iter((0..100).map(|index| (index * 7 % 100 + 11).to_string())).join(", ");
    let assumed_bounds = |declaration: &str| {
        let text = format!("{declaration} = {{{entries}}}; void test(int i) {{ table[i]; }}");
        let Lowered { program, map, .. } = lower_text(&text, Dialect::Plain).unwrap();
        let mut bounds = BTreeSet::new();
        for block in &program.blocks {
            if let Exit::Branch { condition, otherwise, .. } = block.exit
                && map.blocks[otherwise.0 as usize].role == BlockRole::Stop(Ending::Impossible)
            {
                let bound = |part| if let Node::AtMost(_, bound) = *program.terms.node(part) { bound } else { 0 };
                bounds.extend(program.terms.node(condition).children().into_iter().map(bound));
            }
        }
        Vec::from_iter(bounds)
    };
    // The lower bound is an upper one on the negation.
    assert_eq!(assumed_bounds("const short table[]"), [-11, 110]);
    assert_eq!(assumed_bounds("const short table[101]"), [0, 110]);
    assert_eq!(assumed_bounds("short table[]"), [32767, 32768]);
}

#[test]
fn models_check_all_that_their_manual_requires() {
    let declarations = "void *aligned_alloc(size_t, size_t), *memrchr(const void *, int, size_t);
        void *bsearch(const void *, const void *, size_t, size_t, int (*)(const void *, const void *));
        int same(const void *a, const void *b) { return 0; }";
    let cases = [
        ("Precondition", "aligned_alloc(16, 5);"),
        ("Read", "bsearch(s, s, 9, 1, same);"),
        ("Read", "memrchr(s - 2, 'c', 5);"),
        ("Argument", "printf(\"%ld\", 1);"),
        ("Overlap", "sprintf(s + 3, \"%s\", s);"),
        ("Returned", "sprintf(s + 3, \"%.3s\", s);"),
    ];
    for (expected, call) in cases {
        ends(expected, &format!("{declarations} void test(void) {{ char s[8] = \"abc\"; {call} }}"));
    }
    ends("Returned", "char *strerror(int); void test(void) { char *first = strerror(2); A(first == strerror(2)); }");
}

#[test]
fn only_an_exit_with_success_counts_as_returning() {
    body_ends("Returned", "exit(0); A(0);");
    body_ends("Ignored", "exit(1); A(0);");
}

#[test]
fn what_is_assumed_of_packed_bits_holds() {
    for (low, high) in [(0, 0), (255, 1), (256, 1), (257, 3), (-1, 5), (7, -2), (-256, -1), (65535, 0x7f_ffff)] {
        let packed: i32 = low | high << 8 | high << 20;
        let body = format!("int low = {low}, high = {high}; A((high << 20 | high << 8 | low) == {packed});");
        body_ends("Returned", &format!("{body} A((low & high * 256) == {});", low & (high * 256)));
    }
}

#[test]
fn container_of_needs_no_access_by_bytes() {
    let start = "struct link { struct link *next; }; struct item { int key; struct link link; };";
    let has_overlays = |offset: &str| {
        let text = format!(
            "{start} void test(struct item *i, struct link *l) {{ ((struct item *)((char *)l - {offset}))->link.next; }}"
        );
        lower_text(&text, Dialect::Plain).unwrap().map.variables.iter().any(|it| it.name == "overlaid_object")
    };
    assert!(
        !has_overlays("__builtin_offsetof(struct item, link)") && !has_overlays("(size_t)&((struct item *)0)->link")
    );
    assert!(has_overlays("8"));
}

#[test]
fn a_value_that_a_real_run_may_have_set_is_marked_as_approximate() {
    let is_approximate = |body: &str| {
        let variables = lower_text(&format!("void test(int n) {{ {body} }}"), Dialect::Plain).unwrap().map.variables;
        variables.iter().any(|variable| variable.havoc == Some(Havoc::Approximation))
    };
    assert!(is_approximate("goto set; back: goto use; int x; set: x = 5; goto back; use:;"));
    assert!(is_approximate("struct { int a, b; } s = {1, s.a};"));
    assert!(!is_approximate("if (n) goto out; int x = 5; out:; int y = y;"));
}

#[test]
fn a_label_does_not_part_a_statement_from_its_condition() {
    for head in ["if (T)", "if (!T); else", "while (T)", "for (; T; )", "switch (T)"] {
        let label = if head.starts_with("switch") { "case 1" } else { "again" };
        let body = format!("int T = 0, calls = 0; {head} {label}: T * calls++; A(calls == 0);");
        ends("Returned", &format!("typedef int T; void test(void) {{ {body} }}"));
    }
}
