//! Real certificates under attack, and under the eyes of another solver.
//!
//! `GOATHERD_TAMPER=N` tries every pair of twins in the corpus that is proved in time, with `N` mutations each.

use goatherd_checker::cli::{Flags, Harness};
use goatherd_checker::{Rejection, check};
use goatherd_format::{Certificate, Program, Rule};
use goatherd_tests::{Expectation, Scratch, corpus, has_tool, repository, tamper};
use rayon::prelude::*;
use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::{env, fs};

/// Quick to prove without the stages named, and each has a twin `NAME_bug.c` that fails.
const QUICK: [(&str, &str); 5] = [
    ("arrays/zero_then_check", "runs,scapegoats"),
    ("arrays/max_bounds_all", "runs,scapegoats"),
    ("lists/append_length", "runs,summaries"),
    ("strings/strdup_memsafe_exact_allocation", "runs,summaries"),
    ("strings/strcmp_equiv_strncmp_whole_buffer", "runs,summaries"),
];

static MUTATIONS: LazyLock<Option<usize>> =
    LazyLock::new(|| env::var("GOATHERD_TAMPER").ok().map(|n| n.parse().unwrap()));

/// Certificates by both searches, with the path of their source.
static PROVED: LazyLock<Vec<(PathBuf, Certificate)>> = LazyLock::new(|| {
    let (sources, seconds): (Vec<(PathBuf, &str)>, _) = if MUTATIONS.is_some() {
        let cases = corpus().into_iter().filter(|case| case.expectation == Expectation::Safe && !case.lacks_upstream);
        (cases.filter(|case| twin_of(&case.path).exists()).map(|case| (case.path, "runs")).collect(), "2")
    } else {
        (QUICK.map(|(name, without)| (repository().join(format!("corpus/{name}.c")), without)).into(), "240")
    };
    let prove = |(source, without): (PathBuf, &str)| {
        let scratch = Scratch::with(&[]);
        let words =
            ["prove", "--jobs=1", "--internal-without", without, "-o", "a.herd", "--timeout", seconds].map(OsStr::new);
        let run = scratch.run("goatherd", words.into_iter().chain([source.as_os_str()]));
        assert!(run.status == 0 || MUTATIONS.is_some(), "{run}");
        (run.status == 0).then(|| (source, Certificate::decode(&scratch.read("a.herd")).unwrap()))
    };
    sources.into_iter().filter_map(prove).collect()
});

fn twin_of(source: &Path) -> PathBuf {
    source.with_file_name(format!("{}_bug.c", source.file_stem().unwrap().display()))
}

fn rules_of(certificate: &Certificate) -> impl Iterator<Item = &Vec<Rule>> {
    [&certificate.proof.coverage].into_iter().chain(certificate.proof.herds.iter().map(|(_, rules)| rules))
}

/// How many rules the kernel has not accepted yet.
fn distance(certificate: &Certificate, rejection: &Rejection) -> usize {
    let Rejection::Invalid(goatherd_checker::Invalid { herd, rule: Some((position, _)), .. }) = *rejection else {
        return usize::MAX;
    };
    rules_of(certificate).skip(herd.map_or(0, |herd| herd.0 as usize + 1)).map(Vec::len).sum::<usize>() - position
}

/// Mutates the certificate where the kernel objects, and keeps the mutations that get further. A kernel that forgot a
/// side condition tends to be led to the end. Returns the reasons that it gave.
fn attack(buggy: &Program, honest: &Certificate, seed: u64, mutations: usize) -> BTreeSet<String> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut reasons = BTreeSet::new();
    let mut best =
        (usize::MAX, None, Certificate { program_hash: buggy.hash(), source: String::new(), ..honest.clone() });
    for round in 0..mutations {
        let mut forgery = best.2.clone();
        (0..round.min(random.usize(1..=2))).for_each(|_| tamper(&mut forgery, best.1, &mut random));
        let forgery = Certificate::decode(&forgery.encode()).unwrap();
        let Err(rejection) = check(buggy, &forgery) else { panic!("a false proof at seed {seed}: {forgery:?}") };
        let left = distance(&forgery, &rejection);
        if let Rejection::Invalid(invalid) = rejection {
            reasons.insert(invalid.reason.to_string());
            if left < best.0 {
                best = (left, invalid.rule.map(|(position, _)| (invalid.herd, position)), forgery);
            }
        }
    }
    reasons
}

#[test]
fn no_mutated_certificate_proves_a_buggy_twin() {
    const MUTATIONS_PER_ATTACK: usize = 200;
    let attacks = MUTATIONS.unwrap_or(400).div_ceil(MUTATIONS_PER_ATTACK) as u64;
    let attack_twin = |(source, honest): &(PathBuf, Certificate)| {
        let twin = Harness::read(&twin_of(source), &Flags::default()).unwrap().lower(honest.dialect).unwrap().program;
        (0..attacks).flat_map(|seed| attack(&twin, honest, seed, MUTATIONS_PER_ATTACK)).collect::<Vec<_>>()
    };
    let reasons: BTreeSet<String> = PROVED.par_iter().flat_map(attack_twin).collect();
    println!("{} pairs, {} reasons: {reasons:#?}", PROVED.len(), reasons.len());
    assert!(reasons.len() >= 20, "the mutations do not get far");
}

#[test]
fn z3_confirms_each_entailment_and_notices_a_false_one() {
    let scratch = Scratch::with(&[]);
    if !has_tool("z3") {
        return;
    }
    let answers = |certificate: &Certificate| {
        let program = Harness::embedded(certificate).unwrap().lower(certificate.dialect).unwrap().program;
        scratch.write("a.smt2", goatherd::proof::entailments_to_smtlib(&program, certificate).unwrap());
        scratch.shell("z3 a.smt2").expect(0).stdout
    };
    let mut total = 0;
    for (source, certificate) in PROVED.iter() {
        let count = rules_of(certificate).flatten().filter(|rule| matches!(rule, Rule::Learn(..))).count();
        scratch.write("a.herd", certificate.encode());
        let run = scratch.shell("goatherd inspect --smt2 a.herd > a.smt2 && z3 a.smt2").expect(0);
        assert_eq!(run.stdout, "unsat\n".repeat(count), "{}", source.display());
        total += count;
    }
    println!("{total} entailments in {} certificates", PROVED.len());
    assert!(total > 100);

    let mut forgery = PROVED[0].1.clone();
    for rule in forgery.proof.herds.iter_mut().flat_map(|(_, rules)| rules) {
        if let Rule::Learn(goal, _) = rule {
            goal.0 ^= 1;
        }
    }
    assert!(answers(&forgery).lines().any(|answer| answer == "sat"));
}

/// Runs the checker with 1 GiB of memory and 30 s of processor time.
fn capped(scratch: &Scratch, arguments: &str) -> goatherd_tests::Run {
    scratch.shell(&format!("ulimit -d 1048576 && ulimit -t 30 && RAYON_NUM_THREADS=2 exec goatherd-check {arguments}"))
}

#[test]
fn an_endless_file_is_not_read_to_its_end() {
    let scratch = Scratch::with(&[("a.c", "void test(void) {}")]);
    scratch.write("a.herd", &PROVED[0].1.encode()[..50]);
    fs::File::options().write(true).open(scratch.path("a.herd")).unwrap().set_len(8 << 30).unwrap();
    capped(&scratch, "a.c").expect(1).says("larger than 16 MiB");
}

#[test]
fn an_embedded_source_that_expands_hugely_is_refused_under_caps() {
    let chain = |first: &str, next: fn(usize, usize) -> String| {
        first.to_owned() + &(1..=60).map(|n| next(n, n - 1)).collect::<String>()
    };
    let inlining = chain("int g; void f0(void) { g++; }", |n, m| format!("void f{n}(void) {{ f{m}(); f{m}(); }}"));
    let types = chain("struct s0 { char c; };", |n, m| format!("struct s{n} {{ struct s{m} a, b; }};"));
    let sources = [
        format!("{inlining} void test(void) {{ f60(); }}"),
        format!("{types} void test(struct s60 *p) {{ struct s60 copy = *p; }}"),
        format!("void test(int x) {{ x = {}x{}; }}", "(".repeat(100_000), ")".repeat(100_000)),
        format!("void test(int x) {{ x = {}x; }}", "- ".repeat(100_000)),
        format!("void test(int x) {{ x = {}1{}; }}", "sizeof(char[".repeat(40), "])".repeat(40)),
        format!("void test(int x) {{ {} }}", "x++;".repeat(1_000_000)),
    ];
    let scratch = Scratch::with(&[]);
    for source in sources {
        scratch.write("a.herd", Certificate { source, ..PROVED[0].1.clone() }.encode());
        capped(&scratch, "--embedded a.herd").expect(2).says("refused");
    }
}
