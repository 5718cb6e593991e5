//! For programs with several possible outcomes: the native one must be among those of the lowered program.
//!
//! A seeded search looks for answers to all that the program leaves open, with which the interpreter observes the
//! native values. It changes a few answers at a time, and keeps a change unless fewer values match.

use super::compare::{Attempt, Trial, Verdict};
use super::native::Outcome;
use fastrand::Rng;
use goatherd::interpreter::Demand;
use goatherd_format::Symbol;
use goatherd_frontend::{BlockRole, Ending, Failure};
use std::collections::BTreeMap;

const ATTEMPTS: usize = 100_000;
/// After so many attempts with no gain the search starts afresh, since an answer may match a value for the wrong reason.
const PATIENCE: usize = 500;

/// In the order of asking. An answer belongs to a source and to how often that source was asked before, so that a
/// longer loop does not shift the others.
type Answers = Vec<((Symbol, usize), i128)>;

/// An invalid run must be able to fail. A valid one must be matched, and must not fail on the way for certain.
pub fn is_allowed(trial: &mut Trial, expected: Outcome) -> Verdict {
    let (mut rng, values) = (Rng::with_seed(0), trial.values);
    let (mut kept, mut matched, mut idle) = (Answers::new(), 0, PATIENCE);
    let mut best: Option<Attempt> = None;
    for _ in 0..ATTEMPTS {
        let starts_afresh = idle == PATIENCE;
        if starts_afresh {
            (kept, matched, idle) = (Answers::new(), 0, 0);
        } else if kept.is_empty() {
            break;
        }
        let mut answers = kept.clone();
        for _ in 0..rng.usize(1..4).min(answers.len()) {
            // The last answer is the likeliest cause of the first value that differs.
            let index = if rng.u8(..3) == 0 { answers.len() - 1 } else { rng.usize(..answers.len()) };
            answers[index].1 = guess(&mut rng, values, matched);
        }
        let (attempt, used) = run(trial, &answers, || if starts_afresh { 0 } else { guess(&mut rng, values, matched) });
        match (&attempt.last.role, expected) {
            (BlockRole::Fail(Failure::Unsupported(refusal)), _) => return attempt.unsupported(refusal),
            (BlockRole::Fail(Failure::Assertion), _) => {}
            (BlockRole::Fail(_), Outcome::Returned) if attempt.is_certain() => {
                return trial.disagreement(&attempt, expected);
            }
            (BlockRole::Fail(_), _) if expected != Outcome::Returned => return Verdict::Agrees,
            (BlockRole::Stop(Ending::Returned), Outcome::Returned) if attempt.matched == values.len() => {
                return Verdict::Agrees;
            }
            _ => {}
        }
        // Past the last native value, a 0 seems to match.
        let score = attempt.matched.min(values.len());
        idle = if score > matched { 0 } else { idle + 1 };
        if score >= matched {
            (kept, matched) = (used, score);
        }
        if best.as_ref().is_none_or(|best| attempt.matched > best.matched) {
            best = Some(attempt);
        }
    }
    trial.disagreement(&best.expect("there was an attempt"), expected)
}

/// Also gives the answers that were used, with those that `fresh` added.
fn run<'p>(trial: &mut Trial<'_, 'p>, answers: &Answers, mut fresh: impl FnMut() -> i128) -> (Attempt<'p>, Answers) {
    let (mut used, mut asked) = (Answers::new(), BTreeMap::<Symbol, usize>::new());
    let attempt = trial.run(|source, demand| {
        if matches!(demand, Demand::AllocationFails | Demand::Placement) {
            return 0;
        }
        let key = (source, *asked.entry(source).and_modify(|count| *count += 1).or_default());
        let answer = answers.iter().find(|(own, _)| *own == key).map_or_else(&mut fresh, |&(_, answer)| answer);
        used.push((key, answer));
        // An observed value has been converted to `unsigned long`, and perhaps from a type of the other sign.
        let (least, greatest) = demand.range();
        (answer - least).rem_euclid(greatest - least + 1) + least
    });
    (attempt, used)
}

/// The answer that is needed is mostly small, or is one of the values that are observed.
fn guess(rng: &mut Rng, values: &[i128], matched: usize) -> i128 {
    let observed = |index: usize| values.get(index).map_or(0, |&value| i128::from(value as i64));
    match rng.u8(..10) {
        0..=2 => 0,
        3..=4 => rng.i128(-1..4),
        5 => rng.i128(0..32),
        6..=8 => observed(matched),
        _ => observed(rng.usize(..=values.len())),
    }
}
