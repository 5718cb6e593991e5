//! Small certificates that expand hugely. They run in a process of their own, under caps on memory and time.

use crate::notation::*;
use goatherd_checker::Reason::{self, Term};
use goatherd_format::Rule::{self, Learn, Split, Stop};
use goatherd_format::TermFault::{Overflow, TooDeep, TooMuchWork};
use goatherd_format::{Clause, ClauseId, Node, Symbol, TermId, Terms};
use std::process::Command;

#[test]
fn every_bomb_is_refused_within_the_caps() {
    let script =
        r#"ulimit -v 1500000 && ulimit -t 60 && RAYON_NUM_THREADS=2 exec "$0" --ignored --test-threads 1 limits::"#;
    let output = Command::new("sh").args(["-c", script]).arg(std::env::current_exe().unwrap()).output().unwrap();
    let report = String::from_utf8_lossy(&output.stdout);
    assert!(
        output.status.success() && report.contains(" 12 passed"),
        "{report}{}",
        String::from_utf8_lossy(&output.stderr)
    );
}

fn laps(block: &str, count: usize) -> Result<(), Reason> {
    verdict(&program(&[], &[block]), &vec![step(0, &[]); count], &[])
}

fn variables(count: u32) -> impl Iterator<Item = TermId> {
    (0..count).map(|index| entry(Node::Apply(Symbol(100 + index), Vec::new())))
}

fn wide_sum() -> TermId {
    entry(Node::Sum(0, variables(4_000).map(|variable| (variable, 1)).collect()))
}

fn wide_disjunction() -> TermId {
    entry(Node::Any(variables(4_000).map(|variable| entry(Node::AtMost(variable, 0))).collect()))
}

fn before_stop(rules: Vec<Rule>) -> Result<(), Reason> {
    verdict(&program(&[], &["stop"]), &[rules, vec![Stop]].concat(), &[])
}

#[test]
#[ignore = "runs under caps"]
fn a_number_that_doubles_overflows() {
    assert_eq!(laps("x = 2 * x; goto 0", 200), Err(Term(Overflow)));
}

#[test]
#[ignore = "runs under caps"]
fn a_term_that_deepens_is_too_deep() {
    assert_eq!(laps("x = m(x); goto 0", 100_000), Err(Term(TooDeep)));
}

#[test]
#[ignore = "runs under caps"]
fn a_map_that_doubles_is_too_much_work() {
    assert_eq!(laps("m = m(y(a)) + m(z(a)); goto 0", 100), Err(Term(TooMuchWork)));
}

/// The deepest recursion there is: a map's value is reduced at the bottom of a term, and both are as deep as allowed.
#[test]
#[ignore = "runs under caps"]
fn the_deepest_terms_fit_on_the_stack_of_a_main_thread() {
    std::thread::Builder::new().stack_size(8 << 20).spawn(cover_with_the_deepest_terms).unwrap().join().unwrap();
}

fn cover_with_the_deepest_terms() {
    let nest =
        |bottom| (4..Terms::MAX_DEPTH).fold(term(bottom), |inner, _| entry(Node::Apply(symbol("m"), vec![inner])));
    let mut deep = lone(0, "", &[]);
    deep.facts.push(entry(Node::AtMost(nest("f(x)"), 0)));
    let covering = Rule::Cover {
        herd: goatherd_format::HerdId(0),
        scapegoats: Vec::new(),
        substitution: vec![(symbol("f"), nest("a"))],
    };
    let rejection = rejection(&program(&[], &["stop"]), &[covering], &[(deep, vec![Stop])]).unwrap();
    assert_eq!(rejection.to_string(), "coverage, rule 0 (Cover): a term is nested too deeply");
}

/// This one is long enough to be allowed the time, and is stopped by the size of the store.
#[test]
#[ignore = "runs under caps"]
fn a_table_that_copies_a_wide_sum_is_too_much_work() {
    let sum = wide_sum();
    (0..100_000).for_each(|constant| _ = entry(Node::Sum(constant, vec![(sum, 1)])));
    assert_eq!(before_stop(Vec::new()), Err(Term(TooMuchWork)));
}

#[test]
#[ignore = "runs under caps"]
fn splits_that_copy_many_traces_are_too_much_work() {
    assert_eq!(before_stop([vec![fork(0); 10_000], vec![split("true"); 10_000]].concat()), Err(Term(TooMuchWork)));
}

#[test]
#[ignore = "runs under caps"]
fn searching_a_wide_term_on_many_paths_is_too_much_work() {
    let wide = entry(Node::AtMost(wide_sum(), 0));
    let path = [split("true"), Split(wide), Stop, Stop];
    assert_eq!(before_stop(path.iter().cycle().take(4 * 2_000).cloned().collect()), Err(Term(TooMuchWork)));
}

#[test]
#[ignore = "runs under caps"]
fn opening_a_wide_disjunction_many_times_is_too_much_work() {
    let clauses = vec![Clause::Disjuncts(wide_disjunction()); 100_000];
    assert_eq!(before_stop(vec![Learn(term("true"), clauses)]), Err(Term(TooMuchWork)));
}

#[test]
#[ignore = "runs under caps"]
fn propagating_a_wide_clause_many_times_is_too_much_work() {
    let clauses =
        vec![Clause::Disjuncts(wide_disjunction()), Clause::Propagate(Vec::new(), vec![ClauseId(0); 100_000])];
    assert_eq!(before_stop(vec![Learn(term("true"), clauses)]), Err(Term(TooMuchWork)));
}

#[test]
#[ignore = "runs under caps"]
fn comparing_many_constant_arguments_many_times_is_too_much_work() {
    let wide = entry(Node::Apply(symbol("m"), vec![term("0"); 50_000]));
    let clauses = vec![Clause::Congruence(wide, wide); 20_000];
    assert_eq!(before_stop(vec![Learn(term("true"), clauses)]), Err(Term(TooMuchWork)));
}

#[test]
#[ignore = "runs under caps"]
fn comparing_many_wide_arguments_stops_at_the_limit() {
    let sum = entry(Node::Sum(0, variables(30_000).map(|variable| (variable, 1)).collect()));
    let wide = entry(Node::Apply(symbol("m"), vec![sum; 100_000]));
    assert_eq!(before_stop(vec![Learn(term("true"), vec![Clause::Congruence(wide, wide)])]), Err(Term(TooMuchWork)));
}

#[test]
#[ignore = "runs under caps"]
fn a_long_and_deeply_split_derivation_needs_no_stack() {
    assert_eq!(before_stop([vec![split("0 < x"); 50_000], vec![Stop; 50_000]].concat()), Ok(()));
}
