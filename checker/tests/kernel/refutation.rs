//! `Learn`, and each kind of clause.

use crate::notation::*;
use goatherd_checker::Reason::{self, *};
use goatherd_format::Clause::{self, Congruence, Conjunct, Definition, Disjuncts, Farkas, NegatedGoal, Propagate};
use goatherd_format::Rule::{Learn, Stop};
use goatherd_format::{ClauseId, Node, TermFault};

/// The program fails unless the goal follows from the facts.
fn entails(facts: &[&str], goal: &str, clauses: &[Clause]) -> Result<(), Reason> {
    let program = program(facts, &[&format!("if {goal} then 1 else 2"), "stop", "fail"]);
    verdict(&program, &[Learn(term(goal), clauses.to_vec()), step(0, &[goal]), Stop], &[])
}

/// Propagates over all the clauses, in order.
fn concluded(clauses: &[Clause]) -> Vec<Clause> {
    [clauses, &[Propagate(Vec::new(), (0..clauses.len() as u32).map(ClauseId).collect())]].concat()
}

#[test]
fn valid_steps_must_reach_the_contradiction() {
    assert_eq!(entails(&[], "0 < x", &[]), Err(NotRefuted));
    assert_eq!(entails(&["0 < y"], "0 < x", &[NegatedGoal, fact("0 < y", &[])]), Err(NotRefuted));
    assert_eq!(entails(&[], "0 < x", &[NegatedGoal, propagate(&["x <= 0"], &[0])]), Err(NotRefuted));
}

#[test]
fn the_goal_is_not_known_in_its_own_refutation() {
    let circular = concluded(&[NegatedGoal, fact("0 < x", &[])]);
    assert_eq!(entails(&["0 < x"], "0 < x", &circular), Ok(()));
    assert_eq!(entails(&[], "0 < x", &circular), Err(UnknownFormula));
}

#[test]
fn the_goal_is_a_formula() {
    let rules = [Learn(term("x"), vec![fact("false", &[])]), Stop];
    assert_eq!(verdict(&program(&["false"], &["stop"]), &rules, &[]), Err(Term(TermFault::WrongSort)));
}

#[test]
fn a_quantified_fact_has_any_instance() {
    let at = |arguments| {
        entails(&["m(a) < b || b < 5"], "m(x) < 7", &concluded(&[NegatedGoal, fact("m(a) < b || b < 5", arguments)]))
    };
    assert_eq!(at(&["x", "7"]), Ok(()));
    assert_eq!(at(&["y", "7"]), Err(NoConflict));
    assert_eq!(at(&["x"]), Err(Term(TermFault::UnboundArgument)));
    assert_eq!(at(&["x", "0 < y"]), Err(Term(TermFault::WrongSort)));
}

#[test]
fn a_quantified_goal_is_proved_at_arguments_about_which_nothing_is_known() {
    let from = |known: &str, at: &[&str]| {
        let learn = Learn(term("0 < m(a + 1)"), concluded(&[NegatedGoal, fact(known, at)]));
        verdict(&program(&[known], &["stop"]), &[learn, Stop], &[])
    };
    assert_eq!(from("0 < m(a)", &["a + 1"]), Ok(()));
    assert_eq!(from("0 < m(1)", &[]), Err(NoConflict));
}

#[test]
fn the_negated_goal_has_no_instances() {
    // `∀a. a <= 0` would follow if its negation could be taken at 0.
    let learn = Learn(term("a <= 0"), vec![NegatedGoal, fact("0 < a", &["0"])]);
    assert_eq!(verdict(&program(&[], &["stop"]), &[learn, Stop], &[]), Err(UnknownFormula));
}

#[test]
fn a_conjunction_gives_its_own_conjuncts() {
    let taking = |whole: &str, part: &str| {
        entails(&[whole], part, &concluded(&[NegatedGoal, fact(whole, &[]), Conjunct(term(whole), term(part))]))
    };
    assert_eq!(taking("0 < x && 0 < y", "0 < y"), Ok(()));
    assert_eq!(taking("0 < x && 0 < y", "0 < z"), Err(WrongShape));
    assert_eq!(taking("0 < x || 0 < y", "0 < y"), Err(WrongShape));
    let unknown = [NegatedGoal, Conjunct(term("0 < x && 0 < y"), term("0 < y"))];
    assert_eq!(entails(&[], "0 < y", &concluded(&unknown)), Err(NoConflict));
}

#[test]
fn a_disjunction_gives_its_disjuncts() {
    let either = "0 < x || 0 < y";
    let clauses = [NegatedGoal, fact("x <= 0", &[]), fact(either, &[]), Disjuncts(term(either))];
    assert_eq!(entails(&["x <= 0", either], "0 < y", &concluded(&clauses)), Ok(()));
    let unknown = [NegatedGoal, fact("x <= 0", &[]), Disjuncts(term(either))];
    assert_eq!(entails(&["x <= 0"], "0 < y", &concluded(&unknown)), Err(NoConflict));
    assert_eq!(entails(&[], "0 < y", &[Disjuncts(term("true"))]), Err(WrongShape));
}

#[test]
fn a_division_is_defined_by_its_remainder() {
    let (low, high) = ("2 * (x / 2) <= x", "x <= 2 * (x / 2) + 1");
    let definition = term(&format!("{low} && {high}"));
    for bound in [low, high] {
        let clauses = [NegatedGoal, Definition(term("x / 2")), Conjunct(definition, term(bound))];
        assert_eq!(entails(&[], bound, &concluded(&clauses)), Ok(()));
    }
}

#[test]
fn a_choice_between_constants_has_bounds() {
    let choice = term("ite(0 < x, 1, 0)");
    let not_positive = entry(Node::AtMost(choice, 0));
    let is_zero = entry(Node::All(vec![not_positive, negated(entry(Node::AtMost(choice, -1)))]));
    let is_one = entry(Node::All(vec![entry(Node::AtMost(choice, 1)), negated(not_positive)]));
    let cases = [("0 < x", is_zero), ("x <= 0", is_one)].map(|(unless, is)| entry(Node::Any(vec![term(unless), is])));
    let (known, goal) = ("y <= ite(0 < x, 1, 0)", "y <= 0");
    let clauses = [
        NegatedGoal,
        fact("x <= 0", &[]),
        fact(known, &[]),
        Definition(choice),
        Conjunct(entry(Node::All(cases.to_vec())), cases[0]),
        Disjuncts(cases[0]),
        Conjunct(is_zero, not_positive),
        Farkas(vec![(not_positive, 1), (term(known), 1), (term("0 < y"), 1)]),
    ];
    assert_eq!(entails(&["x <= 0", known], goal, &concluded(&clauses)), Ok(()));
}

#[test]
fn nothing_else_has_a_definition() {
    for undefined in ["x", "x / y", "x * y", "x & y", "x + 1"] {
        assert_eq!(entails(&[], "0 < x", &[Definition(term(undefined))]), Err(WrongShape), "{undefined}");
    }
}

#[test]
fn congruence_needs_equal_arguments() {
    let axiom = "x != y || m(x) == m(y)";
    let clauses = [
        NegatedGoal,
        fact("x == y", &[]),
        Congruence(term("m(x)"), term("m(y)")),
        Disjuncts(term("x != y")),
        Conjunct(term("x == y"), term("x <= y")),
        Conjunct(term("x == y"), term("y <= x")),
        Disjuncts(term(axiom)),
    ];
    assert_eq!(entails(&["x == y"], "m(x) == m(y)", &concluded(&clauses)), Ok(()));
    let unequal = [NegatedGoal, Congruence(term("m(x)"), term("m(y)")), Disjuncts(term(axiom))];
    assert_eq!(entails(&[], "m(x) == m(y)", &concluded(&unequal)), Err(NoConflict));
}

#[test]
fn congruence_is_between_applications_of_one_function() {
    for (left, right) in
        [("x", "y"), ("m(x)", "y(x)"), ("m(x)", "m(x, y)"), ("x * y", "x & y"), ("x / y", "x * y"), ("x + 1", "x + 2")]
    {
        let clauses = concluded(&[NegatedGoal, Congruence(term(left), term(right))]);
        assert_eq!(entails(&[], &format!("{left} == {right}"), &clauses), Err(WrongShape), "{left} and {right}");
    }
}

/// Derives the goal from `x <= 2 * y` and `y <= 3`, with these factors for them and for the goal's negation.
fn bound_x(bound: i128, factors: [i128; 3]) -> Result<(), Reason> {
    let (first, second) = ("x <= 2 * y", "y <= 3");
    let sum = farkas(&[(first, factors[0]), (second, factors[1]), (&format!("{bound} < x"), factors[2])]);
    entails(
        &[first, second],
        &format!("x <= {bound}"),
        &concluded(&[NegatedGoal, fact(first, &[]), fact(second, &[]), sum]),
    )
}

#[test]
fn a_farkas_sum_must_cancel_and_be_false() {
    assert_eq!(bound_x(6, [1, 2, 1]), Ok(()));
    assert_eq!(bound_x(5, [1, 2, 1]), Err(SumNotFalse));
    assert_eq!(bound_x(4, [1, 2, 1]), Err(SumNotFalse));
    assert_eq!(bound_x(5, [1, 1, 1]), Err(SumNotFalse));
    assert_eq!(entails(&[], "0 < x", &[farkas(&[])]), Err(SumNotFalse));
}

#[test]
fn a_farkas_factor_is_positive() {
    assert_eq!(bound_x(4, [-1, -2, -1]), Err(FactorNotPositive));
    assert_eq!(bound_x(4, [0, 0, 0]), Err(FactorNotPositive));
    assert_eq!(bound_x(4, [i128::MIN, 2, 1]), Err(FactorNotPositive));
}

#[test]
fn a_farkas_sum_does_not_wrap_around() {
    // Modulo 2^128, the bounds add up to a negative number.
    let sum = farkas(&[("x <= 2", 1 << 126), ("0 <= x", 1 << 126)]);
    let clauses = concluded(&[NegatedGoal, fact("x <= 2", &[]), sum]);
    assert_eq!(entails(&["x <= 2"], "x < 0", &clauses), Err(Term(TermFault::Overflow)));
}

#[test]
fn farkas_adds_inequalities_only() {
    assert_eq!(entails(&[], "0 < x", &[farkas(&[("x == 0", 1)])]), Err(WrongShape));
    assert_eq!(entails(&[], "0 < x", &[farkas(&[("x", 1)])]), Err(Term(TermFault::WrongSort)));
}

#[test]
fn propagation_uses_earlier_clauses_only() {
    assert_eq!(entails(&[], "0 < x", &[propagate(&[], &[0])]), Err(NoSuchClause));
    assert_eq!(entails(&[], "0 < x", &[propagate(&[], &[1]), propagate(&[], &[0])]), Err(NoSuchClause));
}

#[test]
fn a_clause_with_two_formulas_left_propagates_neither() {
    let either = "0 < x || 0 < y";
    for goal in ["0 < x", "0 < y"] {
        let clauses = [fact(either, &[]), Disjuncts(term(either)), NegatedGoal];
        assert_eq!(entails(&[either], goal, &concluded(&clauses)), Err(NoConflict));
    }
}

#[test]
fn a_derived_clause_is_a_set_and_its_assumptions_end_with_it() {
    let clauses =
        |last| [NegatedGoal, fact("0 < x", &[]), propagate(&["0 < x", "false", "0 < x"], &[1]), propagate(&[], last)];
    assert_eq!(entails(&["0 < x"], "0 < x", &clauses(&[2, 0])), Ok(()));
    assert_eq!(entails(&["0 < x"], "0 < y", &clauses(&[2, 1])), Err(NoConflict));
    assert_eq!(entails(&[], "0 < x", &[propagate(&["x"], &[])]), Err(Term(TermFault::WrongSort)));
}
