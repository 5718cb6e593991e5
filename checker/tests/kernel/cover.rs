use crate::notation::*;
use goatherd_checker::Reason::{self, *};
use goatherd_format::Rule::{self, Absurd, Stop};
use goatherd_format::{Clause, Herd, Program, TermFault};

fn counter(start: &str) -> Program {
    program(&[], &[&format!("x = {start}; goto 1"), "if 0 <= x then 2 else 3", "lap; x = x + 1; goto 1", "fail"])
}

fn never_negative() -> (Herd, Vec<Rule>) {
    let keep = weaken("0 <= p", "0 <= p + 1", "p + 1 < 0");
    (lone(1, "x = p", &["0 <= p"]), vec![step(0, &["0 <= p"]), step(0, &[]), keep, cover(0, &[], "p = p + 1")])
}

#[test]
fn an_invariant_proves_a_loop() {
    assert_eq!(verdict(&counter("0"), &[step(0, &[]), cover(0, &[], "p = 0")], &[never_negative()]), Ok(()));
}

#[test]
fn the_facts_of_the_herd_must_be_known() {
    let rules = [step(0, &[]), cover(0, &[], "p = y")];
    assert_eq!(verdict(&counter("y"), &rules, &[never_negative()]), Err(HerdFactUnknown));
    let absurd = (lone(0, "", &["true", "false"]), vec![Absurd]);
    assert_eq!(verdict(&counter("y"), &[cover(0, &[], "")], &[absurd]), Err(HerdFactUnknown));
}

#[test]
fn the_values_must_match() {
    assert_eq!(verdict(&counter("-1"), &[step(0, &[]), cover(0, &[], "p = 0")], &[never_negative()]), Err(OtherValue));
}

#[test]
fn half_an_equation_does_not_match() {
    let herds = [(lone(0, "x = 0", &[]), vec![step(0, &[]), Stop])];
    let under =
        |init| verdict(&program(&[init], &["if x == 0 then 1 else 2", "stop", "fail"]), &[cover(0, &[], "")], &herds);
    assert_eq!(under("x == 0"), Ok(()));
    assert_eq!(under("x <= 0"), Err(OtherValue));
    assert_eq!(under("0 <= x"), Err(OtherValue));
}

#[test]
fn maps_must_match_everywhere() {
    let herds = [(lone(0, "m = 0", &[]), vec![step(0, &[]), Stop])];
    let under = |init| {
        verdict(&program(&[init], &["if m(1) == 0 then 1 else 2", "stop", "fail"]), &[cover(0, &[], "")], &herds)
    };
    assert_eq!(under("m(a) == 0"), Ok(()));
    assert_eq!(under("m(0) == 0"), Err(OtherValue));
    assert_eq!(under("m == 0"), Err(OtherValue));
}

#[test]
fn a_dead_variable_matches_nothing() {
    for (revived, check) in [("x = x", "if 0 < x then 3 else 4"), ("y = y", "if 0 < y then 3 else 4")] {
        let program = program(&["0 < x", "0 < y"], &["x = 0; goto 1", "y = x; goto 2", check, "stop", "fail"]);
        let forgetful = (lone(1, "", &[]), vec![step(0, &[]), cover(1, &[], "")]);
        let herds = [forgetful, (lone(2, revived, &[]), vec![step(0, &["0 < x", "0 < y"]), Stop])];
        assert_eq!(verdict(&program, &[step(0, &[]), cover(0, &[], "")], &herds), Err(DeadVariable), "{revived}");
    }
}

#[test]
fn the_blocks_must_match() {
    let program = program(&[], &["fail", "stop"]);
    assert_eq!(verdict(&program, &[cover(0, &[], "")], &[(lone(1, "", &[]), vec![Stop])]), Err(OtherBlock));
}

#[test]
fn the_herd_must_exist() {
    assert_eq!(verdict(&program(&[], &["fail"]), &[cover(0, &[], "")], &[]), Err(NoSuchHerd));
}

#[test]
fn a_rigid_symbol_is_not_substituted() {
    // In the herd, `Init` would go on to speak of the new `x`.
    let program = program(&["0 < x"], &["x = 0; goto 1", "if 0 < x then 2 else 3", "stop", "fail"]);
    let herds = [(lone(1, "x = x", &[]), vec![step(0, &["0 < x"]), Stop])];
    assert_eq!(verdict(&program, &[step(0, &[]), cover(0, &[], "x = 0; p = 0")], &herds), Err(RigidSymbol));
    assert_eq!(verdict(&program, &[step(0, &[]), cover(0, &[], "m = 0")], &herds), Err(RigidSymbol));
}

#[test]
fn a_substitution_cannot_capture_an_argument() {
    // With `p := m(a)`, any map would pass for a constant one.
    let program = program(&[], &["if m(0) == m(1) then 1 else 2", "stop", "fail"]);
    let herds = [(lone(0, "m = p", &[]), vec![step(0, &[]), Stop])];
    assert_eq!(verdict(&program, &[cover(0, &[], "p = m(a)")], &herds), Err(Term(TermFault::UnboundArgument)));
}

#[test]
fn a_substitution_is_simultaneous_and_well_formed() {
    let herds = [(lone(0, "x = p; y = q", &[]), vec![step(0, &[]), cover(0, &[], "p = q; q = p")])];
    let entering = |pairs| verdict(&program(&[], &["z = x; x = y; y = z; goto 0"]), &[cover(0, &[], pairs)], &herds);
    assert_eq!(entering("p = x; q = y"), Ok(()));
    assert_eq!(entering("q = y; p = x"), Err(Unordered));
    assert_eq!(entering("p = x; q = 0 < y"), Err(Term(TermFault::WrongSort)));
}

/// The program fails after one lap. The herd says that a scapegoat got there with none.
fn cover_with_smaller_scapegoat(before: &[Rule], scapegoats: &[u32], sizes: [&str; 2]) -> Result<(), Reason> {
    let smaller = herd(&[trace(1, "", Some(sizes[0])), trace(1, "", Some(sizes[1]))], &[], "0");
    let coverage = [before, &[cover(0, scapegoats, "")]].concat();
    verdict(&program(&[], &["lap; goto 1", "fail"]), &coverage, &[(smaller, vec![blame(1)])])
}

#[test]
fn each_scapegoat_of_the_herd_is_matched_by_a_real_one() {
    let stepped = [step(0, &[])];
    assert_eq!(cover_with_smaller_scapegoat(&stepped, &[], ["1", "0"]), Err(ScapegoatCount));
    assert_eq!(cover_with_smaller_scapegoat(&stepped, &[1, 1], ["1", "0"]), Err(ScapegoatCount));
    assert_eq!(cover_with_smaller_scapegoat(&stepped, &[1], ["1", "0"]), Err(NoSuchTrace));
    assert_eq!(cover_with_smaller_scapegoat(&stepped, &[0], ["1", "0"]), Err(PrimaryAsScapegoat));
    assert_eq!(cover_with_smaller_scapegoat(&[step(0, &[]), spawn("")], &[1], ["1", "0"]), Err(OtherBlock));
}

#[test]
fn the_sizes_must_match() {
    let copied = [step(0, &[]), fork(0)];
    assert_eq!(cover_with_smaller_scapegoat(&copied, &[1], ["1", "0"]), Err(OtherSize));
    assert_eq!(cover_with_smaller_scapegoat(&copied, &[1], ["2", "1"]), Err(OtherSize));
}

#[test]
fn a_size_that_was_left_out_cannot_come_back() {
    let forgetful = herd(&[trace(1, "", Some("1")), trace(1, "", None)], &[], "1");
    let smaller = herd(&[trace(1, "", Some("1")), trace(1, "", Some("0"))], &[], "0");
    let herds = [(forgetful, vec![cover(1, &[1], "")]), (smaller, vec![blame(1)])];
    let coverage = [step(0, &[]), fork(0), cover(0, &[1], "")];
    assert_eq!(verdict(&program(&[], &["lap; goto 1", "fail"]), &coverage, &herds), Err(SizeNotFollowed));
}

/// The program fails, and its one herd covers itself after these rules.
fn circular(facts: &[&str], rank: &str, rules: &[Rule]) -> Result<(), Reason> {
    let herds = [(herd(&[trace(0, "", None)], facts, rank), rules.to_vec())];
    verdict(&program(&[], &["goto 1", "fail"]), &[cover(0, &[], "p = 5")], &herds)
}

#[test]
fn a_herd_does_not_cover_itself_without_progress() {
    assert_eq!(circular(&[], "0", &[cover(0, &[], "")]), Err(NoProgress));
}

#[test]
fn a_step_of_a_scapegoat_or_a_copy_is_no_progress() {
    assert_eq!(circular(&[], "0", &[spawn(""), step(1, &[]), cover(0, &[], "")]), Err(NoProgress));
    assert_eq!(circular(&[], "0", &[fork(0), step(1, &[]), cover(0, &[], "")]), Err(NoProgress));
}

#[test]
fn a_step_on_one_side_of_a_split_is_no_progress_on_the_other() {
    let program = program(&[], &["if 0 < x then 0 else 1", "fail"]);
    let rules = vec![split("0 < x"), step(0, &["0 < x"]), cover(0, &[], ""), cover(0, &[], "")];
    assert_eq!(verdict(&program, &[cover(0, &[], "")], &[(lone(0, "x = x", &[]), rules)]), Err(NoProgress));
}

#[test]
fn the_rank_must_fall() {
    assert_eq!(circular(&["0 <= p"], "p", &[cover(0, &[], "")]), Err(NoProgress));
    let rise = weaken("0 <= p", "0 <= p + 1", "p + 1 < 0");
    assert_eq!(circular(&["0 <= p"], "p", &[rise, cover(0, &[], "p = p + 1")]), Err(NoProgress));
}

#[test]
fn the_rank_must_not_fall_below_zero() {
    assert_eq!(circular(&[], "p", &[cover(0, &[], "p = p - 1")]), Err(NegativeRank));
    assert_eq!(circular(&[], "p", &[split("0 <= p"), cover(0, &[], "p = p - 1")]), Err(NegativeRank));
}

#[test]
fn a_falling_rank_is_progress() {
    let rules = vec![split("0 < p"), cover(0, &[], "p = p - 1"), Stop];
    let herds = [(herd(&[trace(0, "", None)], &[], "p"), rules)];
    assert_eq!(verdict(&program(&[], &["stop"]), &[cover(0, &[], "p = -7")], &herds), Ok(()));
}

#[test]
fn a_herd_is_well_formed_even_if_nothing_covers_it() {
    let with = |herd| verdict(&program(&[], &["stop"]), &[Stop], &[(herd, vec![Stop])]);
    assert_eq!(with(herd(&[trace(0, "x = p; m = f(a)", Some("q"))], &["0 < f(a)"], "r")), Ok(()));
    assert_eq!(with(herd(&[], &[], "0")), Err(NoSuchTrace));
    assert_eq!(with(lone(1, "", &[])), Err(NoSuchBlock));
    assert_eq!(with(lone(0, "x = a", &[])), Err(OpenTerm));
    assert_eq!(with(lone(0, "p = 0", &[])), Err(NotAVariable));
    assert_eq!(with(lone(0, "x = 0; x = 1", &[])), Err(Unordered));
    assert_eq!(with(lone(0, "", &["x"])), Err(Term(TermFault::WrongSort)));
    assert_eq!(with(herd(&[trace(0, "", Some("a"))], &[], "0")), Err(OpenTerm));
    assert_eq!(with(herd(&[trace(0, "", Some("true"))], &[], "0")), Err(Term(TermFault::WrongSort)));
    assert_eq!(with(herd(&[trace(0, "", None)], &[], "a")), Err(OpenTerm));
    assert_eq!(with(herd(&[trace(0, "", None)], &[], "true")), Err(Term(TermFault::WrongSort)));
}

#[test]
fn a_malformed_herd_is_not_covered() {
    let covering = |herd| verdict(&program(&[], &["fail"]), &[cover(0, &[], "")], &[(herd, vec![Absurd])]);
    assert_eq!(covering(herd(&[], &["false"], "0")), Err(ScapegoatCount));
    assert_eq!(covering(lone(0, "p = 0", &["false"])), Err(NotAVariable));
}

#[test]
fn what_one_herd_learns_is_not_known_in_the_next() {
    let program = program(&[], &["if 0 < x then 1 else 2", "stop", "fail"]);
    let again = Rule::Learn(term("0 < x"), vec![Clause::NegatedGoal, fact("0 < x", &[]), propagate(&[], &[0, 1])]);
    let rules = vec![step(0, &["0 < x"]), Stop];
    let herds = [(lone(0, "x = x", &["0 < x"]), [&[again], &rules[..]].concat()), (lone(0, "x = x", &[]), rules)];
    assert_eq!(verdict(&program, &[cover(1, &[], "")], &herds), Err(UnknownFormula));
}

/// The program makes `m` the first map, and the herd says that it is the second.
fn covers_map(init: &[&str], actual: &str, wanted: &str) -> Result<(), Reason> {
    let program = program(init, &[&format!("m = {actual}; goto 1"), "stop"]);
    verdict(&program, &[step(0, &[]), cover(0, &[], "")], &[(lone(1, &format!("m = {wanted}"), &[]), vec![Stop])])
}

#[test]
fn stores_may_be_reordered_and_those_that_are_hidden_dropped() {
    let stores = "ite(a == 1, x, ite(a == 2, y, ite(a == 1, z, m(a))))";
    assert_eq!(covers_map(&[], stores, "ite(a == 2, y, ite(a == 1, x, m(a)))"), Ok(()));
    assert_eq!(covers_map(&[], stores, "ite(a == 2, y, ite(a == 1, z, m(a)))"), Err(OtherValue));
    assert_eq!(covers_map(&["x == z"], stores, "ite(a == 2, y, ite(a == 1, z, m(a)))"), Ok(()));
    assert_eq!(covers_map(&[], stores, "ite(a == 1, x, m(a))"), Err(OtherValue));
    assert_eq!(covers_map(&[], "m(a)", "ite(a == 1, x, m(a))"), Err(OtherValue));
}

#[test]
fn stores_at_points_that_may_be_the_same_keep_their_order() {
    let [one, other] = ["ite(a == x, 1, ite(a == y, 2, m(a)))", "ite(a == y, 2, ite(a == x, 1, m(a)))"];
    assert_eq!(covers_map(&[], one, other), Err(OtherValue));
}

#[test]
fn only_an_equation_with_a_closed_term_makes_a_point() {
    // Each agrees with `m` where the argument is 1.
    for condition in ["a <= 1", "1 <= a", "a == 1 || a == 2", "1 <= a && a <= 2", "a == m(a)"] {
        assert_eq!(covers_map(&[], &format!("ite({condition}, m(1), m(a))"), "m(a)"), Err(OtherValue), "{condition}");
    }
    assert_eq!(covers_map(&[], "ite(a == 1 && x < y, m(1), m(a))", "m(a)"), Ok(()));
}

#[test]
fn what_lies_under_and_inside_the_layers_must_agree() {
    assert_eq!(covers_map(&[], "ite(a == 1, x, m(a))", "ite(a == 1, x, 0)"), Err(OtherValue));
    let inside = |value| format!("ite(a < 0, {value}, 0)");
    assert_eq!(covers_map(&[], &inside("ite(a == 1, x, m(a))"), &inside("m(a)")), Ok(()));
    assert_eq!(covers_map(&[], &inside("ite(a + 1 == 0, x, m(a))"), &inside("m(a)")), Err(OtherValue));
    assert_eq!(covers_map(&[], &inside("x"), &inside("y")), Err(OtherValue));
}
