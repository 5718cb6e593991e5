//! Forgeries in the table of terms.

use crate::notation::*;
use goatherd_checker::Reason::{self, Term};
use goatherd_format::Rule::{self, Split, Stop};
use goatherd_format::TermFault::{Dangling, Overflow, WrongSort};
use goatherd_format::{Node, Operator, TermId, TraceId};

/// Checks a trivial proof, with the table as it is by now.
fn table_verdict() -> Result<(), Reason> {
    verdict(&program(&[], &["stop"]), &[Stop], &[])
}

/// Each test has a table of its own, so these run on their own threads.
fn alone(build: impl FnOnce() -> TermId + Send) -> Result<(), Reason> {
    std::thread::scope(|scope| scope.spawn(|| (build(), table_verdict()).1).join().unwrap())
}

#[test]
fn a_term_refers_neither_to_itself_nor_forward() {
    assert_eq!(alone(|| entry(Node::Sum(1, vec![(TermId(0), 1)]))), Err(Term(Dangling)));
    assert_eq!(alone(|| entry(Node::All(vec![TermId(1)]))), Err(Term(Dangling)));
    assert_eq!(alone(|| (entry(Node::AtMost(TermId(2), 0)), term("x")).0), Err(Term(Dangling)));
    assert_eq!(alone(|| entry(Node::Apply(symbol("m"), vec![TermId(u32::MAX)]))), Err(Term(Dangling)));
}

#[test]
fn a_rule_refers_to_the_table_only() {
    assert_eq!(verdict(&program(&[], &["stop"]), &[Split(TermId(0)), Stop, Stop], &[]), Err(Term(Dangling)));
    let message = (entry(Node::Any(vec![TermId(0)])), rejection(&program(&[], &["stop"]), &[Stop], &[])).1.unwrap();
    assert_eq!(message.to_string(), "the table of terms: a term is used before it is defined");
}

#[test]
fn formulas_and_integers_do_not_mix() {
    let mixtures: [fn(TermId, TermId) -> Node; 10] = [
        |formula, _| Node::Apply(symbol("m"), vec![formula]),
        |formula, _| Node::Sum(0, vec![(formula, 1)]),
        |_, integer| Node::Sum(0, vec![(negated(integer), 1)]),
        |_, integer| Node::Ite(integer, integer, integer),
        |formula, integer| Node::Ite(formula, formula, integer),
        |formula, integer| Node::Ite(formula, integer, formula),
        |formula, integer| Node::Operation(Operator::Divide, integer, formula),
        |formula, _| Node::AtMost(formula, 0),
        |formula, integer| Node::All(vec![formula, integer]),
        |formula, integer| Node::Any(vec![formula, integer]),
    ];
    for (index, mix) in mixtures.into_iter().enumerate() {
        assert_eq!(alone(|| entry(mix(term("0 < x"), term("y")))), Err(Term(WrongSort)), "mixture {index}");
    }
}

#[test]
fn numbers_do_not_wrap_around() {
    let overflows: [fn() -> Node; 7] = [
        || Node::Sum(i128::MIN, Vec::new()),
        || Node::Sum(0, vec![(term("x"), i128::MIN)]),
        || Node::Sum(i128::MAX, vec![(term("1"), 1)]),
        || Node::Sum(0, vec![(term("x"), i128::MAX), (term("x"), 2)]),
        || Node::Sum(0, vec![(term("3 * x"), i128::MAX)]),
        || Node::AtMost(term("x - 1"), i128::MAX),
        || Node::Operation(Operator::BitAnd, term("x"), entry(Node::Sum(i128::MAX, Vec::new()))),
    ];
    for (index, node) in overflows.into_iter().enumerate() {
        assert_eq!(alone(|| entry(node())), Err(Term(Overflow)), "overflow {index}");
    }
}

#[test]
fn a_fault_in_the_last_rule_is_not_overlooked() {
    // After the overflow both values are the stand-in 0, and would match.
    let huge = format!("{} * p", 1i128 << 100);
    let herds = [(lone(1, &format!("x = {huge}"), &[]), vec![Stop])];
    let rules = [step(0, &[]), cover(0, &[], &format!("p = {}", 1i128 << 100))];
    assert_eq!(verdict(&program(&[], &["x = 0; goto 1", "stop"]), &rules, &herds), Err(Term(Overflow)));
}

#[test]
fn an_entry_need_not_be_in_normal_form() {
    let doubled = entry(Node::Sum(1, vec![(term("y"), 0), (term("x + 1"), 1), (term("x"), 1)]));
    let roundabout = entry(Node::All(vec![term("true"), negated(entry(Node::AtMost(doubled, 3)))]));
    let rules = [Rule::Step { trace: TraceId::PRIMARY, havocs: Vec::new(), using: vec![roundabout] }, Stop];
    assert_eq!(verdict(&program(&["0 < x"], &["if 0 < x then 1 else 2", "stop", "fail"]), &rules, &[]), Ok(()));
}
