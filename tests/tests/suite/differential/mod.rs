//! The front end against a compiler: random programs must do the same in the interpreter as under gcc's sanitizers.

mod compare;
mod csmith;
mod expressions;
mod generator;
mod idioms;
mod statements;
mod types;

use compare::{Outcome, Subject, Verdict, compare, run_natively};
use goatherd_frontend::Options;
use goatherd_tests::{report_missing, seeds};
use std::collections::BTreeMap;
use std::path::Path;

const BATCH: usize = 50;
const RUNS: usize = 3;

fn generated(seed: u64) -> Subject {
    let (text, parameters) = generator::generate(seed);
    let mut rng = fastrand::Rng::with_seed(!seed);
    let mut argument = |int: &types::Int| {
        let least = if int.signed { -(1 << int.bits()) } else { 0 };
        let greatest = (1 << int.bits()) - 1;
        match rng.u8(..6) {
            0 => least,
            1 => greatest,
            2..=3 => rng.i128(least..=greatest),
            _ => rng.i128(-4..12).clamp(least, greatest),
        }
    };
    Subject {
        name: format!("generated-{seed}"),
        text: text.replace('@', &format!("p{seed}_")),
        options: Options {
            entry: format!("p{seed}_test"),
            overflow: seed % 2 == 1,
            malloc_never_fails: seed % 3 == 1,
            ..Options::default()
        },
        runs: (0..RUNS).map(|_| parameters.iter().map(&mut argument).collect()).collect(),
    }
}

#[derive(Default)]
struct Tally {
    programs: usize,
    agreed: usize,
    outcomes: BTreeMap<Outcome, usize>,
    disagreements: Vec<String>,
}

impl Tally {
    fn add(&mut self, folder: &Path, common: &str, subjects: &[Subject]) {
        for (subject, native) in subjects.iter().zip(run_natively(folder, common, subjects)) {
            self.programs += 1;
            match compare(common, subject, &native) {
                Verdict::Agrees => {
                    self.agreed += 1;
                    native
                        .iter()
                        .filter_map(|run| run.outcome)
                        .for_each(|end| *self.outcomes.entry(end).or_default() += 1);
                    continue;
                }
                Verdict::Incomplete(why) => println!("{}: {why}", subject.name),
                Verdict::Disagrees(how) => self.disagreements.push(format!("{}: {how}", subject.name)),
            }
            std::fs::write(Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{}.c", subject.name)), &subject.text)
                .unwrap();
        }
    }

    fn conclude(&self, least_percent: usize) {
        println!("{} programs, {} compared to the end of every run: {:?}", self.programs, self.agreed, self.outcomes);
        assert!(
            self.disagreements.is_empty(),
            "{}\nThe programs are in {}",
            self.disagreements.join("\n"),
            env!("CARGO_TARGET_TMPDIR")
        );
        assert!(self.agreed * 100 >= self.programs * least_percent, "too few programs were compared to their end");
    }
}

#[test]
fn generated_programs_agree_with_gcc() {
    let (folder, mut tally) = (tempfile::tempdir().unwrap(), Tally::default());
    for batch in seeds("GOATHERD_PROGRAMS", 0..100).collect::<Vec<_>>().chunks(BATCH) {
        tally.add(folder.path(), idioms::LIBRARY, &batch.iter().map(|&seed| generated(seed)).collect::<Vec<_>>());
    }
    tally.conclude(90);
}

#[test]
fn csmith_programs_agree_with_gcc() {
    if !csmith::is_installed() {
        return report_missing("csmith with its headers");
    }
    let (folder, mut tally) = (tempfile::tempdir().unwrap(), Tally::default());
    for seed in seeds("GOATHERD_CSMITH", 0..10) {
        tally.add(folder.path(), "", &[csmith::subject(folder.path(), seed)]);
    }
    tally.conclude(50);
}

#[test]
fn a_different_value_or_ending_is_noticed() {
    let subject = |body: &str| Subject {
        name: "small".into(),
        text: format!("void test(int x) {{ {body} }}\n"),
        options: Options::default(),
        runs: vec![vec![0]],
    };
    let folder = tempfile::tempdir().unwrap();
    let native = run_natively(folder.path(), "", &[subject("observe(x + 1);")]).remove(0);
    assert_eq!(compare("", &subject("observe(1);"), &native), Verdict::Agrees);
    for body in ["observe(2);", "", "observe(1); observe(0);", "observe(1); x = 1 / x;"] {
        assert!(matches!(compare("", &subject(body), &native), Verdict::Disagrees(_)), "{body}");
    }
}
