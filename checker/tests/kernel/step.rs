use crate::notation::*;
use goatherd_checker::Reason::*;
use goatherd_format::Rule::{self, Stop};
use goatherd_format::{Herd, Program, TermFault};

fn fails_unless_positive(init: &[&str]) -> Program {
    program(init, &["if 0 < x then 1 else 2", "stop", "fail"])
}

#[test]
fn a_branch_is_decided_by_a_known_formula_or_its_negation() {
    assert_eq!(verdict(&fails_unless_positive(&["0 < x"]), &[step(0, &["0 < x"]), Stop], &[]), Ok(()));
    let flipped = program(&["0 < x"], &["if x <= 0 then 2 else 1", "stop", "fail"]);
    assert_eq!(verdict(&flipped, &[step(0, &["0 < x"]), Stop], &[]), Ok(()));
}

#[test]
fn a_listed_formula_must_be_known() {
    assert_eq!(verdict(&fails_unless_positive(&[]), &[step(0, &["0 < x"]), Stop], &[]), Err(UnknownFormula));
}

#[test]
fn a_conjunction_is_known_only_with_all_its_conjuncts() {
    let blocks = ["if 0 < x && 0 < y then 1 else 2", "stop", "fail"];
    let rules = [step(0, &["0 < x && 0 < y"]), Stop];
    assert_eq!(verdict(&program(&["0 < x", "0 < y && 0 < z"], &blocks), &rules, &[]), Ok(()));
    assert_eq!(verdict(&program(&["0 < x"], &blocks), &rules, &[]), Err(UnknownFormula));
    assert_eq!(verdict(&program(&["0 < x || 0 < y"], &blocks), &rules, &[]), Err(UnknownFormula));
}

#[test]
fn a_listed_formula_is_a_closed_formula() {
    let program = fails_unless_positive(&["0 < x", "0 < m(a)"]);
    assert_eq!(verdict(&program, &[step(0, &["0 < x", "0 < m(a)"]), Stop], &[]), Err(OpenTerm));
    assert_eq!(verdict(&program, &[step(0, &["0 < x", "x"]), Stop], &[]), Err(Term(TermFault::WrongSort)));
}

#[test]
fn the_branch_must_be_decided() {
    assert_eq!(verdict(&fails_unless_positive(&["0 < y"]), &[step(0, &["0 < y"]), Stop], &[]), Err(UndecidedBranch));
}

#[test]
fn statements_run_in_order_and_the_branch_sees_them() {
    let swapped =
        |condition| program(&[], &[&format!("x = 1; y = x + 1; x = 5; if {condition} then 1 else 2"), "stop", "fail"]);
    assert_eq!(verdict(&swapped("y == 2 && x == 5"), &[step(0, &[]), Stop], &[]), Ok(()));
    assert_eq!(verdict(&swapped("y == 6"), &[step(0, &[]), Stop], &[]), Err(NotStopped));
}

#[test]
fn exactly_the_listed_formulas_resolve_a_read() {
    let store = |init| program(&[init], &["m = ite(a <= x, 7, m(a)); if m(y) == 7 then 1 else 2", "stop", "fail"]);
    assert_eq!(verdict(&store("y <= x"), &[step(0, &["y <= x"]), Stop], &[]), Ok(()));
    assert_eq!(verdict(&store("y <= x"), &[step(0, &[]), Stop], &[]), Err(UndecidedBranch));
    assert_eq!(verdict(&store("x < y"), &[step(0, &["x < y"]), Stop], &[]), Err(UndecidedBranch));
}

#[test]
fn a_failed_trace_takes_no_step() {
    let herds = [(lone(0, "", &[]), vec![step(0, &[]), cover(0, &[], "")])];
    assert_eq!(verdict(&program(&[], &["fail"]), &[cover(0, &[], "")], &herds), Err(TraceHasEnded));
    assert_eq!(verdict(&program(&[], &["stop"]), &[cover(0, &[], "")], &herds), Err(TraceHasEnded));
    assert_eq!(verdict(&program(&[], &["goto 0"]), &[cover(0, &[], "")], &herds), Ok(()));
}

#[test]
fn the_trace_and_its_block_exist() {
    let program = program(&[], &["goto 1"]);
    assert_eq!(verdict(&program, &[step(1, &[]), Stop], &[]), Err(NoSuchTrace));
    assert_eq!(verdict(&program, &[step(0, &[]), Stop], &[]), Err(NoSuchBlock));
}

#[test]
fn each_havoc_has_one_term() {
    let program = program(&[], &["x = 1; havoc x; if 0 < x then 1 else 2", "stop", "fail"]);
    assert_eq!(verdict(&program, &[step(0, &[]), Stop], &[]), Err(HavocCount));
    assert_eq!(verdict(&program, &[havoc(0, &["p", "q"], &[]), Stop], &[]), Err(HavocCount));
}

#[test]
fn the_primary_cannot_choose_its_havoc() {
    let program = program(&["0 < y"], &["havoc x; if 0 < x then 1 else 2", "stop", "fail"]);
    for chosen in ["1", "y", "z", "p + 1", "f(0)", "ite(p < 0, 1, 2)"] {
        assert_eq!(verdict(&program, &[havoc(0, &[chosen], &["0 < y"]), Stop], &[]), Err(NotFresh), "{chosen}");
    }
}

#[test]
fn a_scapegoat_can_choose_any_closed_integer() {
    let program = program(&[], &["havoc x; goto 1", "stop"]);
    let choosing = |chosen| verdict(&program, &[spawn(""), havoc(1, &[chosen], &[]), havoc(0, &["p"], &[]), Stop], &[]);
    assert_eq!(choosing("y + 1"), Ok(()));
    assert_eq!(choosing("a"), Err(OpenTerm));
    assert_eq!(choosing("0 < y"), Err(Term(TermFault::WrongSort)));
}

#[test]
fn two_havocs_are_two_symbols() {
    let same_block = program(&[], &["havoc x; havoc y; if x == y then 1 else 2", "stop", "fail"]);
    assert_eq!(verdict(&same_block, &[havoc(0, &["p", "p"], &[]), Stop], &[]), Err(NotFresh));
    let overwritten =
        program(&[], &["havoc x; y = x; x = 0; goto 1", "havoc x; if x == y then 2 else 3", "stop", "fail"]);
    assert_eq!(verdict(&overwritten, &[havoc(0, &["p"], &[]), havoc(0, &["p"], &[]), Stop], &[]), Err(NotFresh));
}

/// The program is safe: these only ask whether `p` counts as fresh after the rules, in the herd.
fn havoc_p_after(herd: Herd, before: &[Rule], after: &[Rule]) -> Result<(), goatherd_checker::Reason> {
    let program = program(&[], &["havoc x; goto 1", "stop"]);
    let rules = [before, &[havoc(0, &["p"], &[]), Stop], after].concat();
    verdict(&program, &[havoc(0, &["p"], &[]), Stop], &[(herd, rules)])
}

#[test]
fn no_symbol_of_the_herd_is_fresh() {
    let herds = [
        lone(0, "y = p", &[]),
        lone(0, "m = ite(a == 0, f(2 * p), 0)", &[]),
        lone(0, "", &["0 < p"]),
        lone(0, "", &["0 < y || p(a) < 0"]),
        herd(&[trace(0, "", Some("p"))], &[], "0"),
        herd(&[trace(0, "", None)], &[], "p"),
        herd(&[trace(0, "", None), trace(0, "y = p", None)], &[], "0"),
        herd(&[trace(0, "", None), trace(0, "", Some("p"))], &[], "0"),
    ];
    for herd in herds {
        assert_eq!(havoc_p_after(herd.clone(), &[], &[]), Err(NotFresh), "{herd:?}");
    }
    assert_eq!(havoc_p_after(herd(&[trace(0, "y = q", Some("r"))], &["0 < f(a)"], "r"), &[], &[]), Ok(()));
}

#[test]
fn no_symbol_of_the_path_is_fresh() {
    let other_side = [havoc(0, &["q"], &[]), Stop];
    assert_eq!(havoc_p_after(lone(0, "", &[]), &[split("0 < p")], &other_side), Err(NotFresh));
    let first_side = [&[split("0 < p")], &other_side[..]].concat();
    assert_eq!(havoc_p_after(lone(0, "", &[]), &first_side, &[]), Err(NotFresh));
    assert_eq!(havoc_p_after(lone(0, "", &[]), &[spawn("y = p")], &[]), Err(NotFresh));
    assert_eq!(havoc_p_after(lone(0, "", &[]), &[spawn(""), havoc(1, &["p + 1"], &[])], &[]), Err(NotFresh));
}

#[test]
fn a_symbol_is_fresh_again_on_the_other_side_of_a_split_but_not_if_it_came_before() {
    let first_side = [split("0 < y"), havoc(0, &["p"], &[]), Stop];
    assert_eq!(havoc_p_after(lone(0, "", &[]), &first_side, &[]), Ok(()));
    let first_side = [spawn("y = p"), split("0 < y"), spawn("y = p"), havoc(0, &["q"], &[]), Stop];
    assert_eq!(havoc_p_after(lone(0, "", &[]), &first_side, &[]), Err(NotFresh));
}

#[test]
fn a_variable_left_out_is_not_its_initial_value() {
    for check in ["if 0 < x then 2 else 3", "y = x; if 0 < y then 2 else 3", "m = x; if 0 < m(0) then 2 else 3"] {
        let program = program(&["0 < x"], &["x = 0; goto 1", check, "stop", "fail"]);
        let herds = [(lone(1, "", &[]), vec![step(0, &["0 < x"]), Stop])];
        assert_eq!(verdict(&program, &[step(0, &[]), cover(0, &[], "")], &herds), Err(DeadVariable), "{check}");
    }
}

#[test]
fn a_variable_computed_from_a_dead_one_loses_its_old_value() {
    let program = program(&[], &["x = 0; y = 1; goto 1", "y = x; if 0 < y then 2 else 3", "stop", "fail"]);
    let herds = [(lone(1, "y = 1", &[]), vec![step(0, &[]), Stop])];
    assert_eq!(verdict(&program, &[step(0, &[]), cover(0, &[], "")], &herds), Err(DeadVariable));
}

#[test]
fn a_dead_variable_may_be_overwritten_or_lie_on_the_side_not_taken() {
    let program = program(&["0 < z"], &["m = x; y = ite(0 < z, 1, x); x = y; if 0 < x then 1 else 2", "stop", "fail"]);
    let herds = [(lone(0, "z = z", &[]), vec![step(0, &["0 < z"]), Stop])];
    assert_eq!(verdict(&program, &[cover(0, &[], "")], &herds), Ok(()));
}

#[test]
fn a_malformed_program_proves_nothing() {
    assert_eq!(verdict(&program(&["0 < p"], &["stop"]), &[Stop], &[]), Err(MalformedProgram));
    assert_eq!(verdict(&program(&["x"], &["stop"]), &[Stop], &[]), Err(MalformedProgram));
    let map_havoc = program(&[], &["havoc m; if m(0) == m(1) then 1 else 2", "stop", "fail"]);
    assert_eq!(verdict(&map_havoc, &[havoc(0, &["p"], &[]), Stop], &[]), Err(MalformedProgram));
    let undeclared = program(&[], &["havoc x; if x == p then 1 else 2", "stop", "fail"]);
    assert_eq!(verdict(&undeclared, &[havoc(0, &["p"], &[]), Stop], &[]), Err(DeadVariable));
}
