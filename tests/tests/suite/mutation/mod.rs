//! End to end: no mutant of a safe case is proved if it fails natively.

mod mutants;
mod oracle;

use goatherd::search::{Settings, search};
use goatherd::witness::Hunt;
use goatherd_format::Dialect;
use goatherd_frontend::{Source, lower};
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
    failing: usize,
    failing_with_counterexample: usize,
    passing: usize,
    passing_and_proved: usize,
    passing_with_counterexample: usize,
}

#[test]
fn no_mutant_that_fails_is_proved() {
    let mut cases = corpus();
    cases.retain(|case| case.expectation == Expectation::Safe && !case.lacks_upstream);
    // Consecutive seeds go round the cases, so that every case gets its share.
    fastrand::Rng::with_seed(0).shuffle(&mut cases);
    let mut rounds: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for seed in seeds("GOATHERD_MUTANTS", 0..24).map(|seed| seed as usize) {
        rounds.entry(seed % cases.len()).or_default().push(seed / cases.len());
    }
    let (mut oracle, mut tally, mut wrong) = (Oracle::new(), Tally::default(), Vec::new());
    for (case, rounds) in rounds.into_iter().map(|(case, rounds)| (&cases[case], rounds)) {
        let Some((harness, original)) = case.lowered(Dialect::Plain) else { continue };
        oracle.prepare(&original, &harness.options);
        assert_eq!(oracle.fails(harness.source.text()), Some(false), "{} itself must compile and pass", case.name());
        let mutants = Mutants::of(harness.source.text());
        let mut order: Vec<usize> = (0..mutants.count()).collect();
        fastrand::Rng::with_seed(1).shuffle(&mut order);
        for mutant in rounds.into_iter().filter_map(|round| order.get(round)).map(|&number| mutants.get(number)) {
            let lowered =
                |dialect| lower(&Source::from_text(&mutant.text, &harness.options.entry)?, &harness.options, dialect);
            let (Ok(plain), Ok(elastic), Some(fails)) =
                (lowered(Dialect::Plain), lowered(Dialect::Elastic), oracle.fails(&mutant.text))
            else {
                tally.rejected += 1;
                continue;
            };
            let far = Instant::now() + Duration::from_secs(600);
            let settings = Settings { work: WORK, ..Settings::until(far) };
            // The kernel is not asked: a proof that it would reject is a fault of the prover's, and is reported too.
            let proved = search(&plain, &elastic, &settings).is_ok();
            let mut hunt = Hunt::new(&plain);
            let refuted = if fails { hunt.moderate(far) } else { hunt.quick() }.is_some();
            let name = format!("{}: {}", case.name(), mutant.change);
            if fails {
                tally.failing += 1;
                tally.failing_with_counterexample += usize::from(refuted);
                if !refuted {
                    println!("no counterexample for {name}");
                }
            } else {
                tally.passing += 1;
                tally.passing_and_proved += usize::from(proved);
                tally.passing_with_counterexample += usize::from(refuted);
            }
            wrong.extend((proved && (fails || refuted)).then_some(name));
        }
    }
    println!("{tally:#?}");
    assert!(wrong.is_empty(), "proved, although they fail:\n{}", wrong.join("\n"));
    assert!(tally.failing > 0, "no mutant fails, so nothing was tested");
}
