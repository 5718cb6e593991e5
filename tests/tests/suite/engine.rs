//! The engine on its own: a case for each of its mechanisms with a failing twin, and how its proofs grow.

use goatherd_tests::Scratch;
use rayon::prelude::*;
use std::fs;

const HEAD: &str = "#include <stdint.h>\n#include <stdlib.h>\nstruct text { unsigned char *s; size_t n_s; };\n";

/// The size of the certificate, if the search finds one.
fn proof_bytes(source: &str, work: u64) -> Option<u64> {
    let scratch = Scratch::with(&[("a.c", &format!("{HEAD}{source}"))]);
    let only = "--jobs=1 --timeout 900 --internal-without runs,scapegoats,histories";
    let run = scratch.shell(&format!("goatherd prove a.c {only} --internal-work {work}"));
    assert!(
        matches!(run.status, 0 | 3) && !run.stdout.contains("internal") && !run.stderr.contains("internal"),
        "{run}"
    );
    (run.status == 0).then(|| fs::metadata(scratch.path("a.herd")).unwrap().len())
}

/// Each is safe, and fails with the second text in place of the first.
const CASES: [(&str, &str, &str); 8] = [
    (
        "static int next(struct text t, size_t *at) { return *at < t.n_s ? t.s[(*at)++] : -1; }
         void test(struct text t) {
             size_t at = 0;
             while (next(t, &at) > 0) { size_t ahead = at; if (next(t, &ahead) == 1) at = ahead; }
             __VERIFIER_assert(at <= t.n_s);
         }",
        "at = ahead;",
        "at = ahead + 1;",
    ),
    (
        "void test(struct text t) {
             char *out = t.n_s < 1000 ? malloc(2 * t.n_s) : 0, *p = out;
             for (size_t i = 0; out && i < t.n_s; i++) { if (t.s[i] == '\"') *p++ = '\\\\'; *p++ = t.s[i]; }
         }",
        "2 * t.n_s",
        "t.n_s + 1",
    ),
    (
        "void test(struct text t) {
             size_t n = 0;
             for (;; n++) { __VERIFIER_assume(n < t.n_s); if (!t.s[n]) break; }
             for (unsigned char *p = t.s; *p; p++) if (*p == '\\\\' && p[1]) p++;
         }",
        " && p[1]",
        "",
    ),
    (
        "static int step(int c) { if (c < 'a') return 1; if (c < 'h') return 20; if (c < 'p') return 21; return 22; }
         void test(struct text t) {
             int state = 20;
             for (size_t i = 0; i < t.n_s; i++) state = step(t.s[i]);
             __VERIFIER_assert(state == 1 || state >= 20);
         }",
        "return 21",
        "return 12",
    ),
    (
        "void test(struct text t) {
             size_t i = t.n_s % 2;
             if (i) i = 1; else i = 0;
             for (; i < t.n_s; i += 2) t.s[i] = t.s[i + 1];
         }",
        "if (i)",
        "if (!i)",
    ),
    (
        "void test(void) {
             unsigned x = 1;
             for (int i = 0; i < 100; i++) x = x % 2 ? 3 * x + 1 : x / 2 + i;
             __VERIFIER_assert(x == LAST);
         }",
        "i < 100",
        "i < 99",
    ),
    (
        "struct parser { struct text t; size_t at; };
         static int eat(struct parser *p, int c) { return p->at < p->t.n_s && p->t.s[p->at] == c && ++p->at; }
         static int item(struct parser *p) {
             size_t start = p->at;
             if (!eat(p, '[')) return eat(p, '0');
             do { if (!item(p)) { p->at = start; return 0; } } while (eat(p, ','));
             return eat(p, ']');
         }
         void test(struct text t) { struct parser p = {t, 0}; item(&p); __VERIFIER_assert(p.at <= t.n_s); }",
        "p->at = start;",
        "p->at = start + 2;",
    ),
    (
        "void test(struct text t) {
             unsigned count = 0;
             for (size_t i = 0; i < t.n_s && count < 9; i++) count += t.s[i] == ',';
             int last = count - 1, fields[9];
             for (; last >= 0; last--) fields[last] = 0;
         }",
        "count < 9",
        "count < 10",
    ),
];

#[test]
fn each_mechanism_proves_its_case_and_not_the_failing_twin() {
    let last = (0..100).fold(1_u32, |x, i| if x % 2 == 1 { x.wrapping_mul(3).wrapping_add(1) } else { x / 2 + i });
    CASES.into_par_iter().for_each(|(source, right, wrong)| {
        let source = source.replace("LAST", &format!("{last}u"));
        assert!(source.contains(right) && proof_bytes(&source, 50_000_000).is_some(), "{source}");
        assert_eq!(proof_bytes(&source.replace(right, wrong), 5_000_000), None, "{source}");
    });
}

fn optional_loops(count: usize) -> String {
    let line = |k| format!("if (i < t.n_s && t.s[i] == {k}) while (++i < t.n_s && t.s[i] > {k}) {{}}\n");
    format!(
        "void test(struct text t) {{ size_t i = 0;\n{}__VERIFIER_assert(i <= t.n_s); }}",
        String::from_iter((0..count).map(line))
    )
}

fn state_machine(count: usize) -> String {
    let arm = |k| {
        format!("case {k}: if (used < 8) kept[used++] = t.s[i]; state = t.s[i] ? {} : 0; break;\n", (k + 1) % count)
    };
    format!(
        "void test(struct text t) {{ char kept[8]; int used = 0, state = 0;
         for (size_t i = 0; i < t.n_s; i++) switch (state) {{ {}default: __VERIFIER_fail(); }} }}",
        String::from_iter((0..count).map(arm))
    )
}

fn hash_rounds(count: usize) -> String {
    let round = |k| format!("a = (a ^ b) + t.s[i]; b = (b << {} | a >> 3) * 31;\n", k % 13 + 1);
    format!(
        "void test(struct text t) {{ uint32_t a = 1, b = 2; char seen[32];
         for (size_t i = 0; i < t.n_s; i++) {{ {}seen[b % 32] = 1; }} }}",
        String::from_iter((0..count).map(round))
    )
}

#[test]
fn five_times_the_code_takes_at_most_ten_times_the_certificate() {
    let shapes: [fn(usize) -> String; 3] = [optional_loops, state_machine, hash_rounds];
    shapes.into_par_iter().for_each(|shape| {
        let [small, large] = [12, 60].map(|count| proof_bytes(&shape(count), 100_000_000).expect("a proof"));
        assert!(large <= 10 * small, "{small} and {large} bytes for {}", shape(1));
    });
}
