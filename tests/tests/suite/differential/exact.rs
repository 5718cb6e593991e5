//! For programs with one possible outcome: the interpreter must observe what gcc's code does, and end in the same way.

use super::compare::{Trial, Verdict};
use super::native::Outcome;
use goatherd::interpreter::{Demand, End};
use goatherd_format::Dialect;
use goatherd_frontend::{BlockRole, Ending, Failure, Options};

pub fn is_the_same(trial: &mut Trial, expected: Outcome) -> Verdict {
    let (options, total) = (trial.options, trial.values.len());
    let aligns = trial.uses_model("aligned_alloc");
    let mut rng = fastrand::Rng::with_seed(total as u64);
    let attempt = trial.run(|_, demand| match demand {
        Demand::AllocationFails => 0,
        // Nothing may depend on these.
        Demand::Order => rng.i128(0..=1),
        // An address that is not round would make `aligned_alloc` ignore the run.
        Demand::Address if aligns => rng.i128(0..=1),
        _ => rng.i128(demand.range().0..=demand.range().1),
    });
    // Past an overflow, this dialect goes on with unbounded integers, and nothing is claimed.
    let is_unbounded = trial.dialect == Dialect::Elastic && !options.overflow && expected == Outcome::Overflow;
    match (attempt.end, &attempt.last.role) {
        _ if is_unbounded && attempt.matched == total => Verdict::Agrees,
        (End::Fail(_), BlockRole::Fail(Failure::Unsupported(refusal))) => attempt.unsupported(refusal),
        (End::Fail(_) | End::Stop(_), role) if attempt.matched == total && outcome(role, options) == Some(expected) => {
            Verdict::Agrees
        }
        (End::Fail(_) | End::Stop(_), _) => trial.disagreement(&attempt, expected),
        (end, _) => Verdict::Incomplete(format!("{end:?}")),
    }
}

fn outcome(role: &BlockRole, options: &Options) -> Option<Outcome> {
    Some(match role {
        BlockRole::Stop(Ending::Returned) => Outcome::Returned,
        BlockRole::Stop(Ending::Overflow) if !options.overflow => Outcome::Overflow,
        BlockRole::Fail(Failure::SignedOverflow) if options.overflow => Outcome::Overflow,
        BlockRole::Fail(Failure::DivisionByZero | Failure::DivisionOverflow) => Outcome::Division,
        BlockRole::Fail(Failure::Shift) => Outcome::Shift,
        BlockRole::Fail(Failure::Free) => Outcome::Free,
        BlockRole::Fail(Failure::Overlap) => Outcome::Overlap,
        BlockRole::Fail(Failure::UnrelatedPointers) => Outcome::UnrelatedPointers,
        BlockRole::Fail(Failure::Boolean) => Outcome::Boolean,
        BlockRole::Fail(Failure::Length) => Outcome::Length,
        BlockRole::Fail(Failure::Precondition) => Outcome::Precondition,
        BlockRole::Fail(Failure::Access { .. }) => Outcome::Access,
        // The programs leave an object only to access it at once.
        BlockRole::Fail(Failure::PointerOverflow) if options.overflow => Outcome::Access,
        _ => return None,
    })
}
