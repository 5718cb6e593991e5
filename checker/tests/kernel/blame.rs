//! `Spawn`, `Fork` and `Blame`.

use crate::notation::*;
use goatherd_checker::Reason::{self, *};
use goatherd_format::Rule::Stop;
use goatherd_format::{Program, TermFault};

/// Counts `x` down, and fails if it ends up negative. The proof has no invariant: a scapegoat runs on `x - 1`.
fn countdown(init: &[&str], blamed: u32) -> Result<(), Reason> {
    let blocks = ["lap; if x <= 0 then 2 else 1", "x = x - 1; goto 0", "if x < 0 then 4 else 3", "stop", "fail"];
    let no_lap = [step(0, &["x <= 0"]), step(0, &["0 <= x"]), Stop];
    let one_lap = [step(0, &["0 < x"]), step(0, &[]), spawn("x = x - 1"), cover(0, &[1], "p = x - 1; q = 1")];
    let lockstep = herd(&[trace(0, "x = p", Some("q")), trace(0, "x = p", Some("q - 1"))], &[], "0");
    let closure = [
        vec![split("p <= 0"), step(0, &["p <= 0"]), step(1, &["p <= 0"])],
        vec![split("p < 0"), step(1, &["p < 0"]), blame(blamed), step(0, &["0 <= p"]), Stop],
        vec![
            step(0, &["0 < p"]),
            step(0, &[]),
            step(1, &["0 < p"]),
            step(1, &[]),
            cover(0, &[1], "p = p - 1; q = q + 1"),
        ],
    ];
    let coverage = [&[split("x <= 0")], &no_lap[..], &one_lap[..]].concat();
    verdict(&program(init, &blocks), &coverage, &[(lockstep, closure.concat())])
}

#[test]
fn a_scapegoat_proves_a_loop_with_no_invariant() {
    assert_eq!(countdown(&["0 <= x"], 1), Ok(()));
    assert_eq!(countdown(&["0 <= x"], 2), Err(NoSuchTrace));
    assert_eq!(countdown(&[], 1), Err(UnknownFormula));
}

/// Fails after one lap if `x` is positive, and at once otherwise.
fn always_fails(init: &[&str]) -> Program {
    program(init, &["if 0 < x then 1 else 2", "lap; goto 2", "fail"])
}

#[test]
fn a_scapegoat_outside_init_is_no_run() {
    let rules = [step(0, &["0 < x"]), step(0, &[]), spawn("x = 0"), step(1, &[]), blame(1)];
    assert_eq!(verdict(&always_fails(&["0 < y", "0 < x"]), &rules, &[]), Err(OutsideInit));
}

#[test]
fn a_scapegoat_must_satisfy_the_quantified_facts_of_init() {
    let program = program(&["0 < m(a)"], &["if 0 < m(0) then 1 else 2", "lap; goto 2", "fail"]);
    let instance = [goatherd_format::Clause::NegatedGoal, fact("0 < m(a)", &["0"]), propagate(&[], &[0, 1])];
    let learn = goatherd_format::Rule::Learn(term("0 < m(0)"), instance.to_vec());
    let rules =
        [learn, step(0, &["0 < m(0)"]), step(0, &[]), spawn("m = ite(a == 0, 0, m(a))"), step(1, &[]), blame(1)];
    assert_eq!(verdict(&program, &rules, &[]), Err(OutsideInit));
}

#[test]
fn a_scapegoat_starts_from_the_initial_values_and_not_the_current_ones() {
    let program = program(&["0 < x"], &["if 0 < x then 1 else 2", "lap; x = 0; goto 2", "fail"]);
    let rules = [step(0, &["0 < x"]), step(0, &[]), spawn(""), step(1, &[]), blame(1)];
    assert_eq!(verdict(&program, &rules, &[]), Err(UndecidedBranch));
}

#[test]
fn spawned_values_fit_their_variables() {
    let spawning = |values| verdict(&program(&[], &["stop"]), &[spawn(values), Stop], &[]);
    assert_eq!(spawning("x = 1; m = a + 1"), Ok(()));
    assert_eq!(spawning("x = a"), Err(OpenTerm));
    assert_eq!(spawning("m = b"), Err(OpenTerm));
    assert_eq!(spawning("p = 1"), Err(NotAVariable));
    assert_eq!(spawning("x = 0 < y"), Err(Term(TermFault::WrongSort)));
    assert_eq!(spawning("x = 1; x = 2"), Err(Unordered));
    assert_eq!(spawning("y = 1; x = 2"), Err(Unordered));
}

#[test]
fn an_equal_size_is_not_smaller() {
    let program = always_fails(&["0 < x"]);
    let both = [step(0, &["0 < x"]), step(0, &[]), spawn(""), step(1, &["0 < x"]), step(1, &[]), blame(1)];
    assert_eq!(verdict(&program, &both, &[]), Err(NotSmaller));
    let copied = [step(0, &["0 < x"]), step(0, &[]), fork(0), blame(1)];
    assert_eq!(verdict(&program, &copied, &[]), Err(NotSmaller));
    let larger = [fork(0), step(1, &["0 < x"]), step(1, &[]), blame(1)];
    assert_eq!(verdict(&program, &larger, &[]), Err(NotSmaller));
}

#[test]
fn only_laps_count_towards_the_size() {
    let program = program(&[], &["havoc x; if 0 < x then 1 else 2", "goto 2", "fail"]);
    let rules = [fork(0), havoc(1, &["0"], &[]), blame(1)];
    assert_eq!(verdict(&program, &rules, &[]), Err(NotSmaller));
}

#[test]
fn the_scapegoat_must_have_failed() {
    let rules = [spawn(""), step(0, &["0 < x"]), step(0, &[]), blame(1)];
    assert_eq!(verdict(&always_fails(&["0 < x"]), &rules, &[]), Err(NotFailed));
    let program = program(&["0 < x || 0 < y"], &["if 0 < x then 1 else 3", "lap; goto 2", "fail", "stop"]);
    let stopped = [split("0 < x"), step(0, &["0 < x"]), step(0, &[]), spawn("x = 0; y = 1"), step(1, &[]), blame(1)];
    assert_eq!(verdict(&program, &[&stopped[..], &[step(0, &["x <= 0"]), Stop]].concat(), &[]), Err(NotFailed));
}

#[test]
fn the_primary_is_not_blamed() {
    assert_eq!(verdict(&program(&[], &["fail"]), &[blame(0)], &[]), Err(PrimaryAsScapegoat));
}

#[test]
fn a_size_that_is_left_out_is_not_zero() {
    for (primary, scapegoat) in [(Some("1"), None), (None, Some("1"))] {
        let both_failed = herd(&[trace(1, "", primary), trace(1, "", scapegoat)], &[], "0");
        let coverage = [step(0, &[]), fork(0), cover(0, &[1], "")];
        let result = verdict(&program(&[], &["lap; goto 1", "fail"]), &coverage, &[(both_failed, vec![blame(1)])]);
        assert_eq!(result, Err(SizeNotFollowed));
    }
}

#[test]
fn a_fork_copies_a_trace_that_exists_and_then_runs_alone() {
    let program = program(&[], &["goto 1", "stop"]);
    assert_eq!(verdict(&program, &[fork(0), fork(1), step(2, &[]), step(1, &[]), step(0, &[]), Stop], &[]), Ok(()));
    assert_eq!(verdict(&program, &[fork(0), step(1, &[]), Stop], &[]), Err(NotStopped));
    assert_eq!(verdict(&program, &[fork(1), step(0, &[]), Stop], &[]), Err(NoSuchTrace));
}
