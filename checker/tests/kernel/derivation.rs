//! The shape of a derivation, `Split`, `Stop` and `Absurd`, and how rejections read.

use crate::notation::*;
use goatherd_checker::Reason::*;
use goatherd_checker::{Rejection, check};
use goatherd_format::Rule::{Absurd, Learn, Stop};
use goatherd_format::{Certificate, Clause, Program, TermFault};

fn fails_unless_positive() -> Program {
    program(&[], &["if 0 < x then 1 else 2", "stop", "fail"])
}

#[test]
fn every_path_ends_in_a_leaf() {
    let program = fails_unless_positive();
    assert_eq!(verdict(&program, &[], &[]), Err(Unfinished));
    assert_eq!(verdict(&program, &[spawn("")], &[]), Err(Unfinished));
    assert_eq!(verdict(&program, &[split("0 < x"), step(0, &["0 < x"]), Stop], &[]), Err(Unfinished));
}

#[test]
fn every_herd_has_a_derivation() {
    let herds = [(lone(0, "", &[]), Vec::new())];
    assert_eq!(verdict(&fails_unless_positive(), &[cover(0, &[], "")], &herds), Err(Unfinished));
}

#[test]
fn nothing_follows_the_last_leaf() {
    assert_eq!(verdict(&program(&[], &["stop"]), &[Stop, Stop], &[]), Err(RuleAfterEnd));
}

#[test]
fn the_other_side_of_a_split_has_the_negation_and_the_old_state() {
    let both_stop = program(&[], &["if 0 < x then 1 else 2", "stop", "stop"]);
    let first = [split("0 < x"), step(0, &["0 < x"]), Stop];
    assert_eq!(verdict(&both_stop, &[&first[..], &[step(0, &["x <= 0"]), Stop]].concat(), &[]), Ok(()));
    let program = fails_unless_positive();
    assert_eq!(verdict(&program, &[&first[..], &first[1..]].concat(), &[]), Err(UnknownFormula));
    assert_eq!(verdict(&program, &[&first[..], &[Stop]].concat(), &[]), Err(NotStopped));
}

#[test]
fn facts_from_before_a_split_hold_on_both_sides() {
    let program = program(&[], &["if 0 < x then 1 else 1", "stop"]);
    let (positive, other) = (step(0, &["0 < x"]), step(0, &["x <= 0"]));
    let rules = [split("0 < x"), split("0 < x"), positive.clone(), Stop, positive, Stop, other, Stop];
    assert_eq!(verdict(&program, &rules, &[]), Ok(()));
}

#[test]
fn a_split_is_on_a_closed_formula() {
    // `∀a. a <= 0` and `∀a. 0 < a` are both absurd.
    let absurd = |formula, at| Learn(term("false"), vec![fact(formula, &[at])]);
    let rules = [split("a <= 0"), absurd("a <= 0", "1"), Absurd, absurd("0 < a", "0"), Absurd];
    assert_eq!(verdict(&fails_unless_positive(), &rules, &[]), Err(OpenTerm));
    assert_eq!(verdict(&fails_unless_positive(), &[split("x"), Absurd, Absurd], &[]), Err(Term(TermFault::WrongSort)));
}

#[test]
fn stop_needs_the_primary_at_stop() {
    assert_eq!(verdict(&program(&[], &["fail"]), &[Stop], &[]), Err(NotStopped));
    assert_eq!(verdict(&fails_unless_positive(), &[Stop], &[]), Err(NotStopped));
    assert_eq!(verdict(&fails_unless_positive(), &[spawn("x = 1"), step(1, &[]), Stop], &[]), Err(NotStopped));
}

#[test]
fn absurd_needs_false() {
    assert_eq!(verdict(&program(&["false"], &["fail"]), &[Absurd], &[]), Ok(()));
    assert_eq!(verdict(&program(&["0 < x"], &["fail"]), &[Absurd], &[]), Err(NotAbsurd));
    assert_eq!(verdict(&program(&[], &["fail"]), &[split("false"), Absurd, Absurd], &[]), Err(NotAbsurd));
}

#[test]
fn a_certificate_for_another_program_is_stale_and_with_a_new_hash_invalid() {
    let (safe, buggy) = (program(&[], &["stop"]), program(&[], &["fail"]));
    let honest = certificate(&safe, &[Stop], &[]);
    assert_eq!(check(&safe, &honest).unwrap().program_hash(), safe.hash());
    let stale = check(&buggy, &honest).unwrap_err();
    assert_eq!((stale.kind(), &*stale.to_string()), ("stale", "the certificate is about another program"));
    assert_eq!(check(&buggy, &Certificate { program_hash: buggy.hash(), ..honest }).unwrap_err().kind(), "invalid");
}

#[test]
fn a_rejection_names_the_herd_the_rule_and_the_reason() {
    let program = program(&[], &["stop"]);
    let message =
        |coverage: &[_], rules| rejection(&program, coverage, &[(lone(0, "", &[]), rules)]).unwrap().to_string();
    assert_eq!(
        message(&[fork(0), Absurd], vec![]),
        "coverage, rule 1 (Absurd): the facts are not known to be contradictory"
    );
    assert_eq!(message(&[Stop], vec![fork(0)]), "herd 0: the derivation leaves a path open");
    let learn = |clauses| Learn(term("true"), clauses);
    let stuck = learn(vec![Clause::NegatedGoal, propagate(&[], &[])]);
    assert_eq!(message(&[Stop], vec![stuck]), "herd 0, rule 0 (Learn), clause 1: propagation meets no conflict");
    let later = vec![learn(vec![Clause::NegatedGoal]), blame(3)];
    assert_eq!(message(&[Stop], later), "herd 0, rule 1 (Blame): there is no such trace");

    let damaged = Rejection::Damaged(Certificate::decode(b"GOAT").unwrap_err());
    assert_eq!(
        (damaged.kind(), &*damaged.to_string()),
        ("damaged", "the file does not start like a Goatherd certificate")
    );
}

#[test]
fn a_large_certificate_has_all_its_herds_checked_and_the_first_bad_one_named() {
    let program = program(&[], &["stop"]);
    let good = (lone(0, "", &[]), [vec![fork(0); 100], vec![Stop]].concat());
    for count in [1001, 3002] {
        let mut herds = vec![good.clone(); count];
        assert_eq!(rejection(&program, &[Stop], &herds), None);
        for bad in [count - 1, count / 2, 0] {
            herds[bad].1.clear();
            let message = rejection(&program, &[Stop], &herds).unwrap().to_string();
            assert_eq!(message, format!("herd {bad}: the derivation leaves a path open"));
        }
    }
}
