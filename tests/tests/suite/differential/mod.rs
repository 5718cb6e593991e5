//! The front end against a compiler: random programs must do the same in the interpreter as under gcc.

pub mod allowed;
mod bytes;
pub mod compare;
mod csmith;
mod exact;
mod initialisers;
mod layouts;
pub mod native;
mod orders;
mod programs;
mod prototypes;
mod scopes;
pub mod template;

use allowed::is_allowed;
use compare::{Comparison, Judge, Verdict, compare};
use exact::is_the_same;
use goatherd_frontend::Options;
use goatherd_tests::{report_missing, seeds};
use native::{Compiler, SANITIZED, Subject};
use programs::{IDIOMS, Int, Program, RISKS};
use std::ops::Range;
use template::{Template, templates};

const BATCH: usize = 50;
const RUNS: usize = 3;
const LIBRARY: &str = include_str!("templates/library.h");
/// The sanitizers change the order of evaluation and the code for a copy, so what C leaves open is compiled without.
const PLAIN: &str = "-O0 -mcx16";

fn subject(kind: &str, seed: u64, program: Program) -> Subject {
    let mut rng = fastrand::Rng::with_seed(!seed);
    let mut argument = |int: &Int| {
        let least = if int.signed { -(1 << int.bits()) } else { 0 };
        let greatest = (1 << int.bits()) - 1;
        match rng.u8(..6) {
            0 => least,
            1 => greatest,
            2..=3 => rng.i128(least..=greatest),
            _ => rng.i128(-4..12).clamp(least, greatest),
        }
    };
    let runs = if program.parameters.is_empty() { 1 } else { RUNS };
    Subject {
        name: format!("{kind}-{seed}"),
        text: program.text.replace('@', &format!("p{seed}_")),
        options: Options {
            entry: format!("p{seed}_test"),
            overflow: seed % 2 == 1,
            malloc_never_fails: seed % 3 == 1,
            ..Options::default()
        },
        runs: (0..runs).map(|_| program.parameters.iter().map(&mut argument).collect()).collect(),
    }
}

fn compare_all(
    flags: &'static str,
    judge: Judge,
    kind: &str,
    seeds: Range<u64>,
    generate: impl Fn(u64) -> Program,
) -> Comparison {
    let mut comparison = Comparison::new(flags, judge);
    for batch in seeds.collect::<Vec<_>>().chunks(BATCH) {
        comparison.add(LIBRARY, &batch.iter().map(|&seed| subject(kind, seed, generate(seed))).collect::<Vec<_>>());
    }
    comparison
}

/// The seeds that give each template its rounds, and the program of each seed.
fn in_turn(all: &[Template], rounds: Range<u64>) -> (Range<u64>, impl Fn(u64) -> Program) {
    let (count, rounds) = (all.len() as u64, seeds("GOATHERD_ROUNDS", rounds));
    (rounds.start * count..rounds.end * count, move |seed| programs::around(all[(seed % count) as usize], seed))
}

#[test]
fn generated_programs_agree_with_gcc() {
    compare_all(SANITIZED, is_the_same, "generated", seeds("GOATHERD_PROGRAMS", 0..100), programs::generate)
        .conclude(85);
}

#[test]
fn each_template_agrees_with_gcc() {
    let all = [&IDIOMS[..], &RISKS[..]].concat();
    let (seeds, generate) = in_turn(&all, 0..1);
    compare_all(SANITIZED, is_the_same, "template", seeds, generate).conclude(97);
}

#[test]
fn layouts_agree_with_gcc() {
    compare_all(PLAIN, is_the_same, "layouts", seeds("GOATHERD_PROGRAMS", 0..100), layouts::generate).conclude(70);
}

#[test]
fn bytes_agree_with_gcc() {
    compare_all(PLAIN, is_the_same, "bytes", seeds("GOATHERD_PROGRAMS", 0..100), bytes::generate).conclude(50);
}

#[test]
fn initialisers_agree_with_gcc() {
    compare_all(PLAIN, is_allowed, "initialisers", seeds("GOATHERD_PROGRAMS", 0..100), initialisers::generate)
        .conclude(70);
}

#[test]
fn scopes_agree_with_gcc() {
    compare_all(PLAIN, is_the_same, "scopes", seeds("GOATHERD_PROGRAMS", 0..100), scopes::generate).conclude(85);
}

#[test]
fn prototypes_agree_with_gcc() {
    compare_all(PLAIN, is_the_same, "prototypes", seeds("GOATHERD_PROGRAMS", 0..100), prototypes::generate)
        .conclude(70);
}

#[test]
fn the_order_of_evaluation_of_gcc_is_allowed() {
    compare_all(PLAIN, is_allowed, "orders", seeds("GOATHERD_PROGRAMS", 0..100), orders::generate).conclude(50);
}

#[test]
fn what_gcc_does_in_corners_is_allowed() {
    let all = templates(include_str!("templates/corners.txt"));
    let (seeds, generate) = in_turn(&all, 0..6);
    compare_all(PLAIN, is_allowed, "corner", seeds, generate).conclude(50);
}

#[test]
fn what_gcc_does_with_a_redefined_library_function_is_allowed() {
    let all = templates(include_str!("templates/redefinitions.txt"));
    let ((seeds, generate), mut comparison) = (in_turn(&all, 0..3), Comparison::new(PLAIN, is_allowed));
    for seed in seeds {
        comparison.add(LIBRARY, &[subject("redefinition", seed, generate(seed))]);
    }
    comparison.conclude(50);
}

#[test]
fn strict_fails_just_what_it_forbids() {
    let all = templates(include_str!("templates/strict.txt"));
    let ((seeds, generate), mut comparison) = (in_turn(&all, 0..4), Comparison::new(PLAIN, is_allowed));
    let strict = |seed| {
        let subject = subject("strict", seed, generate(seed));
        Subject { options: Options { strict: true, overflow: true, ..subject.options }, ..subject }
    };
    comparison.add(LIBRARY, &seeds.map(strict).collect::<Vec<_>>());
    comparison.conclude(100);
}

#[test]
fn csmith_programs_agree_with_gcc() {
    if !csmith::is_installed() {
        return report_missing("csmith with its headers");
    }
    let (folder, mut comparison) = (tempfile::tempdir().unwrap(), Comparison::new(SANITIZED, is_the_same));
    for seed in seeds("GOATHERD_CSMITH", 0..10) {
        comparison.add("", &[csmith::subject(folder.path(), seed)]);
    }
    comparison.conclude(50);
}

/// The verdict on the lowering of one body, against the native run of another.
fn verdict(compiler: &Compiler, judge: Judge, native: &str, lowered: &str) -> Verdict {
    let subject = |body: &str| Subject {
        name: "small".into(),
        text: format!("void test(int x) {{ {body} }}\n"),
        options: Options::default(),
        runs: vec![vec![0]],
    };
    compare("", &subject(lowered), &compiler.run("", &[subject(native)])[0], judge)
}

#[test]
fn a_different_value_or_ending_is_noticed() {
    let compiler = Compiler::new(PLAIN);
    for judge in [is_the_same, is_allowed] {
        assert_eq!(verdict(&compiler, judge, "observe(x + 1);", "observe(1);"), Verdict::Agrees);
        for body in ["observe(2);", "", "observe(1); observe(0);", "observe(1); x = 1 / x;"] {
            assert!(matches!(verdict(&compiler, judge, "observe(x + 1);", body), Verdict::Disagrees(_)), "{body}");
        }
    }
}

#[test]
fn a_behaviour_that_is_left_out_is_noticed() {
    let compiler = Compiler::new(PLAIN);
    let is_noticed = |native, lowered| matches!(verdict(&compiler, is_allowed, native, lowered), Verdict::Disagrees(_));
    assert!(!is_noticed("observe(77);", "int any; observe(any | 1);"));
    assert!(is_noticed("observe(77);", "int any; observe(any | 2);"));
    assert!(!is_noticed("needs(x);", "int any; x = 1 / (any != 1);"));
    assert!(is_noticed("needs(x);", "int any; x = any;"));
}
