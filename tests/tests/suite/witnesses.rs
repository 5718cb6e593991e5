//! Counterexamples, their reproducers, vacuity, and the inputs that they are made of.

use goatherd::interpreter::{Demand, End, Input, Interpreter, Object};
use goatherd::witness::{Counterexample, Hunt, Reproducer, Vacuity, sample_inputs};
use goatherd_format::Dialect;
use goatherd_frontend::{BlockRole, Ending, Lowered, Options, Source, lower};
use goatherd_tests::{Case, Expectation, Scratch, corpus, seeds};
use rayon::prelude::*;
use std::time::{Duration, Instant};

/// Every type of field and parameter that an input can have.
const INPUT_TYPES: &str = "
struct opaque;
enum colour { RED, GREEN = -1 };
struct text { char *s; unsigned char n_s; };
struct tree { struct tree *left, *right; _Bool marked; struct text name; };
struct ring { struct link *first; long weight; };
struct link { struct ring *owner; void *data; };
struct forest { struct forest *kids; int n_kids; short tag[3]; struct opaque *handle; };
struct table { struct text *rows; unsigned long n_rows; int **cells; short n_cells; struct text fixed[2]; };
struct nested { struct { unsigned *values; long n_values; } inner; enum colour colour; int (*row)[2]; };
int use(void *);
void test(struct tree *tree, struct ring ring, struct forest forest, struct table *table, struct table copy,
          struct nested nested, struct tree **link, void *token, enum colour colour, char letter) {
    struct nested *in_memory = &nested;
    struct tree **also_in_memory = &tree;
    __VERIFIER_assert(!(tree && tree->left && tree->left->name.n_s == 2 && ring.first && ring.first->owner
        && forest.n_kids && forest.kids->tag[2] == -2 && table && table->n_rows && table->rows->n_s && copy.n_cells
        && *copy.cells && in_memory->inner.n_values && nested.row && (*nested.row)[1] == 77 && link && token));
}
";

fn far() -> Instant {
    Instant::now() + Duration::from_secs(600)
}

fn lowered(text: &str, dialect: Dialect) -> (Source, Lowered) {
    let source = Source::from_text(text, "test").unwrap();
    let lowered = lower(&source, &Options::default(), dialect).unwrap();
    (source, lowered)
}

/// A seeded share of the cases with one label. The corpus test gives all of them to the prover.
fn cases(expectation: Expectation) -> Vec<Case> {
    let mut cases = corpus();
    cases.retain(|case| case.expectation == expectation && !case.lacks_upstream);
    fastrand::Rng::with_seed(0).shuffle(&mut cases);
    seeds("GOATHERD_CASES", 0..50).map_while(|place| cases.get(place as usize).cloned()).collect()
}

/// Builds a reproducer with its own command, and runs it. `None` if it does not fail, and has said that it may not.
pub fn reproduces(reproducer: &Reproducer) -> Option<Result<(), String>> {
    let scratch = Scratch::with(&[("crash.c", &reproducer.text)]);
    let built = scratch.shell(reproducer.command("crash.c").trim_end_matches(" && ./a.out"));
    if built.status != 0 {
        return Some(Err(built.stderr));
    }
    // With other uninitialised values, a native run may never end.
    let run = scratch.shell("ulimit -t 2; ASAN_OPTIONS=symbolize=0 exec ./a.out");
    let signs = ["assertion failed", "check failed", "AddressSanitizer", "runtime error"];
    let failed = run.status != 0 && signs.iter().any(|sign| run.stderr.contains(sign));
    (failed || reproducer.doubts.is_empty()).then_some(if failed { Ok(()) } else { Err(run.stderr) })
}

/// The counterexample of a harness, whose reproducer must fail.
fn refute(text: &str) -> Counterexample {
    let (source, plain) = lowered(text, Dialect::Plain);
    let found = Hunt::new(&plain).thorough(far()).expect("a counterexample");
    assert_eq!(reproduces(&found.reproducer(&plain, &source, &Options::default())), Some(Ok(())));
    found
}

fn shown(text: &str) -> Vec<String> {
    let example = refute(text).example;
    let arguments = example.arguments.into_iter().map(|argument| format!("{} = {}", argument.name, argument.value));
    arguments.chain(example.choices.into_iter().map(|choice| choice.text)).collect()
}

#[test]
fn unsafe_cases_have_counterexamples_that_fail_natively() {
    let cases = cases(Expectation::Unsafe);
    let judge = |case: &Case| {
        let (harness, plain) = case.lowered(Dialect::Plain)?;
        let found = Hunt::new(&plain).thorough(far())?;
        Some(reproduces(&found.reproducer(&plain, &harness.source, &harness.options)))
    };
    let outcomes: Vec<_> = cases.par_iter().map(judge).collect();
    let mut faults = Vec::new();
    for (case, outcome) in cases.iter().zip(&outcomes) {
        match outcome {
            None => println!("{}: no counterexample", case.name()),
            Some(None) => println!("{}: not seen natively, as its reproducer warns", case.name()),
            Some(Some(Err(report))) => faults.push(format!("{}: {report}", case.name())),
            Some(Some(Ok(()))) => {}
        }
    }
    let found = outcomes.iter().flatten().count();
    println!("{found} of {} have a counterexample", cases.len());
    assert!(faults.is_empty(), "these reproducers do not fail:\n{}", faults.join("\n"));
    assert!(found * 100 >= cases.len() * 90);
}

#[test]
fn safe_cases_have_no_counterexample_and_are_not_vacuous() {
    let judge = |case: &Case| {
        let (_, plain) = case.lowered(Dialect::Plain)?;
        let mut hunt = Hunt::new(&plain);
        let vacuity = hunt.vacuity();
        let found = hunt.quick();
        // A library has assertions that are meant never to run, and others that lie deep in a parser.
        let is_ordinary = vacuity.completes.is_some() && (vacuity.unreached.is_empty() || case.class == "libraries");
        (found.is_some() || !is_ordinary)
            .then(|| format!("{}: {:?} {vacuity:?}", case.name(), found.map(|found| found.example)))
    };
    let faults: Vec<String> = cases(Expectation::Safe).par_iter().filter_map(judge).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// A too strong `Init` would prove anything.
#[test]
fn every_valid_input_satisfies_init() {
    let check = |name: &str, [plain, elastic]: [Lowered; 2], count| {
        let mut interpreters = [&plain, &elastic].map(|lowered| Interpreter::new(lowered).unwrap());
        let shapes = interpreters[0].shapes().clone();
        for (number, input) in sample_inputs(&plain, &shapes, 3, 5).take(count).enumerate() {
            interpreters[1].start_arrays_at([0, 24, -7][number % 3]);
            let mut overflows = false;
            for (interpreter, lowered) in interpreters.iter_mut().zip([&plain, &elastic]) {
                assert_eq!(interpreter.check_init(&input), Ok(()), "{name}: {input:?}");
                // Nor may the program itself rule the input out, before the first signed overflow.
                if let (false, End::Stop(block)) = (overflows, interpreter.run(&input, &mut |_, _| 0, 100_000).end) {
                    let role = &lowered.map.blocks[block.0 as usize].role;
                    assert_ne!(*role, BlockRole::Stop(Ending::Impossible), "{name}: {input:?}");
                    overflows = *role == BlockRole::Stop(Ending::Overflow);
                }
            }
        }
    };
    let dialects = [Dialect::Plain, Dialect::Elastic];
    check("all types", dialects.map(|dialect| lowered(INPUT_TYPES, dialect).1), 200);
    cases(Expectation::Safe).par_iter().for_each(|case| {
        if let [Some(plain), Some(elastic)] = dialects.map(|dialect| case.lowered(dialect)) {
            check(&case.name(), [plain.1, elastic.1], 20);
        }
    });
}

#[test]
fn a_shared_node_does_not_satisfy_init() {
    let text = "struct node { struct node *left, *right; }; void test(struct node *root) { if (root) root->left = root->right; }";
    for dialect in [Dialect::Plain, Dialect::Elastic] {
        let (_, lowered) = lowered(text, dialect);
        let mut interpreter = Interpreter::new(&lowered).unwrap();
        let mut input = Input::least(interpreter.shapes());
        let layout = input.objects[0].kind(interpreter.shapes(), 0).target().unwrap();
        input.objects[0].cells[0] = 1;
        input.objects.extend([[2, 0], [0, 0]].map(|cells| Object { layout, items: 1, cells: cells.into() }));
        assert_eq!(interpreter.check_init(&input), Ok(()));
        input.objects[1].cells[1] = 2;
        assert!(interpreter.check_init(&input).is_err());
    }
}

#[test]
fn work_grows_linearly_with_the_length_of_a_run() {
    let text = "void test(void) {
        int n = __VERIFIER_nondet_int(), *a = calloc(n, sizeof *a);
        for (int i = 0; i < n; i++) { int lap[2] = {i}; a[i] += lap[i % 2]; free(malloc(1)); }
        for (int i = 0; i < n; i++) __VERIFIER_assert(a[i] == (i % 2 ? 0 : i));
    }";
    let (_, plain) = lowered(text, Dialect::Plain);
    let mut interpreter = Interpreter::new(&plain).unwrap();
    let [short, long] = [1000, 100_000].map(|length| {
        let oracle = &mut |_, demand| if matches!(demand, Demand::Nondet(_)) { length } else { 0 };
        let run = interpreter.run(&Input::default(), oracle, u64::MAX);
        assert!(matches!(run.end, End::Stop(block) if plain.map.blocks[block.0 as usize].role == BlockRole::Stop(Ending::Returned)));
        run.work
    });
    assert!(long < 110 * short, "{short} and {long}");
}

#[test]
fn inputs_are_small_and_shown_as_c_values() {
    let string = "struct text { char *s; int n_s; };
        void test(struct text t) { if (t.n_s > 2 && t.s[0] == '\"' && t.s[1]) __VERIFIER_assert(t.s[t.n_s - 1]); }";
    assert_eq!(shown(string), [r#"t = { .s = "\"a\0", .n_s = 3 }"#]);
    let list = "struct node { int key; struct node *next; };
        void test(struct node *n) { for (; n && n->next; n = n->next) __VERIFIER_assert(n->key || n->next->key != 41); }";
    assert_eq!(shown(list), ["n = { .key = 0 } -> { .key = 41 } -> NULL"]);
    let tree =
        "struct node { struct node *l, *r; }; void test(struct node *n) { __VERIFIER_assert(!n || !n->l || !n->r); }";
    assert_eq!(shown(tree), ["n = &{ .l = &{ .l = NULL, .r = NULL }, .r = &{ .l = NULL, .r = NULL } }"]);
}

#[test]
fn an_input_of_every_type_is_found_and_rebuilt() {
    refute(INPUT_TYPES);
}

#[test]
fn a_counter_that_wraps_is_found_at_its_exact_length() {
    let text = "struct node { char key; struct node *next; };
        void test(struct node *list) { unsigned char n = 0; for (struct node *p = list; p; p = p->next) n++; __VERIFIER_assert(n || !list); }";
    assert_eq!(shown(text), ["list = { .key = 0 } (256 times) -> NULL"]);
}

#[test]
fn the_solver_finds_numbers_that_are_not_in_the_program() {
    let text = "void test(unsigned x, unsigned y) { if (x < 900000 && y < 900000 && 3 * x + y == 1000003 && x - y == 77777) __VERIFIER_fail(); }";
    assert_eq!(shown(text), ["x = 269445", "y = 191668"]);
}

#[test]
fn a_sequence_of_operations_is_found() {
    let text = "void test(void) {
        unsigned history = 0;
        while (__VERIFIER_nondet_bool())
            if (__VERIFIER_nondet_bool()) history = history * 4 + 1;
            else if (__VERIFIER_nondet_bool()) history = history * 4 + 2;
            else history = history * 4 + 3;
        char seen[1024] = {[0x1db] = 1};
        __VERIFIER_assert(!seen[history % 1024]);
    }";
    assert_eq!(shown(text)[0], "__VERIFIER_nondet_bool() returns 1, 1, 1, 1, 1, 0");
}

#[test]
fn choices_are_shown_and_repeated() {
    let text = "void test(void) {
        char *first = malloc(2), *second = malloc(1);
        if (first && first[1] == 'x' && __VERIFIER_nondet_long() == -5) *second = 0;
    }";
    let expected = [
        "the allocation returns NULL",
        "an uninitialised object of 2 bytes holds 'x' at byte 1",
        "__VERIFIER_nondet_long() returns -5",
    ];
    assert_eq!(shown(text), expected);
}

#[test]
fn an_uninitialised_block_on_the_stack_is_shown_and_repeated() {
    let text =
        "void test(void) { int *a = alloca(4 * sizeof *a); __VERIFIER_assert(a[1] != 7 || a[0] != -2 || a[3]); }";
    assert_eq!(shown(text), ["an uninitialised object of 16 bytes holds -2, 7 at byte 0; 0 at byte 12"]);
}

#[test]
fn an_input_whose_type_has_no_name_is_rebuilt() {
    let text = "typedef struct { char tag; struct { const long key; }; short pair[2]; } *handle;
        void test(handle h) { __VERIFIER_assert(!h || h->key != 3 || h->pair[1] != 4); }";
    assert_eq!(shown(text), ["h = &{ .tag = 0, { .key = 3 }, .pair = { 0, 4 } }"]);
}

#[test]
fn a_failure_that_another_operand_can_hide_is_found() {
    let text = "static int next(int x) { return x + 1; } static int first(int *p) { return *p; }
        void test(int x, int *p) { if (x == 2147483647) x = next(x) ^ first(p); }";
    let found = Hunt::new(&lowered(text, Dialect::Plain).1).moderate(far()).expect("a counterexample");
    assert_eq!(found.example.arguments[1].value, "NULL");
}

#[test]
fn a_reproducer_warns_if_the_failure_needs_an_indeterminate_pointer() {
    let (source, plain) =
        lowered("static int *get(int *p) {} void test(void) { int x; *get(&x) = 1; }", Dialect::Plain);
    let found = Hunt::new(&plain).quick().expect("a counterexample");
    assert_eq!(found.example.choices[0].text, "an indeterminate value reads as NULL");
    assert!(found.reproducer(&plain, &source, &Options::default()).text.contains("// A native run may not show"));
}

#[test]
fn the_path_counts_laps_and_ends_at_the_failure() {
    let text = "void test(int n) {\nint a[3];\nfor (int i = 0; i < n; i++)\na[i] = 0;\nn = 0;\n}";
    let (_, plain) = lowered(text, Dialect::Plain);
    let last = *refute(text).path.last().unwrap();
    assert_eq!((plain.map.blocks[last.block.0 as usize].position.line, last.times), (4, 4));
}

fn vacuity(text: &str) -> (bool, Vec<u32>) {
    let (_, plain) = lowered(text, Dialect::Plain);
    let Vacuity { completes, unreached } = Hunt::new(&plain).vacuity();
    (completes.is_some(), unreached.iter().map(|block| plain.map.blocks[block.0 as usize].position.line).collect())
}

#[test]
fn vacuous_harnesses_and_dead_assertions_are_reported() {
    assert_eq!(
        vacuity("void test(int x) {\n__VERIFIER_assume(x > 5);\n__VERIFIER_assume(x < 5);\n__VERIFIER_assert(x);\n}"),
        (false, vec![4])
    );
    assert_eq!(
        vacuity("void test(int x) {\nif (x % 2 == 2)\n__VERIFIER_assert(0);\n__VERIFIER_assert(x == x);\n}"),
        (true, vec![3])
    );
    assert_eq!(vacuity("void test(void) { exit(0); }"), (true, vec![]));
    assert_eq!(vacuity("void test(void) { exit(1); }"), (false, vec![]));
}

#[test]
fn narrow_assumptions_and_long_loops_are_not_taken_for_vacuous() {
    let narrow = "struct ints { int *a; int n_a; };
        void test(struct ints v) {
            __VERIFIER_assume(v.n_a == 6 && v.a[0] == 1000);
            for (int i = 1; i < v.n_a; i++) __VERIFIER_assume(v.a[i] == 3L * v.a[i - 1] + 7);
            __VERIFIER_assert(v.a[5] > 0);
        }";
    assert_eq!(vacuity(narrow), (true, vec![]));
    let long = "void test(void) { 
        int a[100000], negative = 0;
        for (int i = 0; i < 100000; i++) a[i] = __VERIFIER_nondet_int();
        for (int i = 1; i < 100000; i++) if (a[i] < 0 && a[i - 1] > 0) negative = i + 1;
        if (negative) __VERIFIER_assert(a[negative - 1] < 0);
    }";
    assert_eq!(vacuity(long), (true, vec![]));
}
