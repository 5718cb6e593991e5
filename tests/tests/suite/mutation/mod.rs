//! End to end: no mutant of a safe case is proved if it fails natively.

mod mutants;
mod oracle;

use crate::witnesses::reproduces;
use goatherd::search::{Settings, search};
use goatherd::witness::Hunt;
use goatherd_format::Dialect;
use goatherd_frontend::{Options, Source, lower};
use goatherd_tests::{Expectation, corpus, seeds};
use mutants::Mutants;
use oracle::Oracle;
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

/// For each method of proof. The search for counterexamples, which would catch most mutants first, is left out.
const WORK: u64 = 2_000_000;

#[derive(Debug, Default)]
struct Tally {
    /// By gcc or the front end.
    rejected: usize,
    /// On the oracle's random inputs.
    failing: usize,
    failing_with_counterexample: usize,
    /// The oracle saw no failure, but there is a counterexample.
    refuted: usize,
    refuted_and_reproduced: usize,
    others: usize,
    others_proved: usize,
}

impl Tally {
    fn add(&mut self, name: &str, text: &str, options: &Options, oracle: &Oracle) -> Result<(), String> {
        let lowered = Source::from_text(text, &options.entry).and_then(|source| {
            Ok((lower(&source, options, Dialect::Plain)?, lower(&source, options, Dialect::Elastic)?, source))
        });
        let (Ok((plain, elastic, source)), Some(fails)) = (lowered, oracle.fails(text)) else {
            self.rejected += 1;
            return Ok(());
        };
        let far = Instant::now() + Duration::from_secs(600);
        // The kernel is not asked: a proof that it would reject is a fault of the prover's, and counts too.
        let proved = search(&plain, &elastic, &Settings { work: WORK, ..Settings::until(far) }).is_ok();
        let mut hunt = Hunt::new(&plain);
        let found = if fails { hunt.moderate(far) } else { hunt.quick() };
        if proved && (fails || found.is_some()) {
            return Err(format!("{name}: proved, although it fails"));
        } else if fails {
            self.failing += 1;
            self.failing_with_counterexample += usize::from(found.is_some());
            if found.is_none() {
                println!("{name}: no counterexample");
            }
        } else if let Some(found) = found {
            self.refuted += 1;
            match reproduces(&found.reproducer(&plain, &source, options)) {
                Some(Ok(())) => self.refuted_and_reproduced += 1,
                Some(Err(report)) => println!("{name}: the reproducer for {:?} says {report}", found.example),
                None => {}
            }
        } else {
            self.others += 1;
            self.others_proved += usize::from(proved);
        }
        Ok(())
    }
}

#[test]
fn no_mutant_that_fails_is_proved() {
    let mut cases = corpus();
    cases.retain(|case| case.expectation == Expectation::Safe && !case.lacks_upstream && case.class != "libraries");
    // Consecutive seeds go round the cases, so that every case gets its share.
    fastrand::Rng::with_seed(0).shuffle(&mut cases);
    let mut rounds: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for seed in seeds("GOATHERD_MUTANTS", 0..24).map(|seed| seed as usize) {
        rounds.entry(seed % cases.len()).or_default().push(seed / cases.len());
    }
    let (mut oracle, mut tally, mut faults) = (Oracle::new(), Tally::default(), Vec::new());
    for (case, rounds) in rounds.into_iter().map(|(case, rounds)| (&cases[case], rounds)) {
        let Some((harness, original)) = case.lowered(Dialect::Plain) else { continue };
        if !Oracle::can_run(&harness, &original) {
            continue;
        }
        oracle.prepare(&original, &harness.options);
        if oracle.fails(harness.source.text()) != Some(false) {
            faults.push(format!("{} itself does not compile and pass natively", case.name()));
            continue;
        }
        let mutants = Mutants::of(harness.source.text());
        let mut order: Vec<usize> = (0..mutants.count()).collect();
        fastrand::Rng::with_seed(1).shuffle(&mut order);
        for mutant in rounds.into_iter().filter_map(|round| order.get(round)).map(|&number| mutants.get(number)) {
            let name = format!("{}: {}", case.name(), mutant.change);
            faults.extend(tally.add(&name, &mutant.text, &harness.options, &oracle).err());
        }
    }
    println!("{tally:?}");
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(tally.failing > 0, "no mutant fails, so nothing was tested");
}
