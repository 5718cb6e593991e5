//! Entailments as SMT-LIB, so that another solver can give a second opinion.

use super::unseal;
use crate::symbolic::subterms;
use goatherd_format::{Certificate, Clause, Node, Operator, Program, Rule, TermFault, TermId, Terms};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

/// Products, quotients of two unknowns and bitwise ands are as opaque here as they are to the kernel.
const PRELUDE: &str = "(set-logic UFLIA)
(declare-fun multiply (Int Int) Int)
(declare-fun divide (Int Int) Int)
(declare-fun bitand (Int Int) Int)
";

/// A script with one query for each `Learn`, all of which should be `unsat`. A query asserts the negated goal and the
/// instances of facts that the refutation cites; that those facts are known there is for the kernel to check.
pub fn entailments_to_smtlib(program: &Program, certificate: &Certificate) -> Result<String, TermFault> {
    let mut terms = program.terms.clone();
    let proof = unseal(certificate, &mut terms)?;
    let herds = proof.herds.iter().enumerate().map(|(index, (_, rules))| (format!("herd {index}"), rules));
    let mut script = PRELUDE.to_owned();
    for (place, rules) in [("coverage".to_owned(), &proof.coverage)].into_iter().chain(herds) {
        for (position, rule) in rules.iter().enumerate() {
            let Rule::Learn(goal, refutation) = rule else { continue };
            let mut formulas = vec![terms.not(*goal)];
            for clause in refutation {
                if let Clause::Fact(fact, arguments) = clause {
                    formulas.push(terms.instantiate(*fact, arguments));
                }
            }
            terms.status()?;
            let _ = writeln!(script, "; {place}, rule {position}\n(push 1)\n{}(pop 1)", query(&terms, &[], &formulas));
        }
    }
    Ok(script)
}

/// A script that is `unsat` if the goal follows. Facts with arguments are quantified.
pub fn query_to_smtlib(terms: &Terms, facts: &[TermId], goal: TermId) -> String {
    let (quantified, mut ground): (Vec<_>, Vec<_>) = facts.iter().partition(|&&fact| terms.arity(fact) > 0);
    ground.extend(terms.negation(goal));
    format!("{PRELUDE}{}", query(terms, &quantified, &ground))
}

/// In the `ground` formulas, arguments are constants.
fn query(terms: &Terms, quantified: &[TermId], ground: &[TermId]) -> String {
    let mut declarations = BTreeSet::new();
    for term in subterms(terms, &[quantified, ground].concat()) {
        declarations.extend(match terms.node(term) {
            Node::Argument(index) => Some(format!("(declare-const a{index} Int)\n")),
            Node::Apply(symbol, point) => {
                let sorts = vec!["Int"; point.len()].join(" ");
                Some(format!("(declare-fun s{}_{} ({sorts}) Int)\n", symbol.0, point.len()))
            }
            _ => None,
        });
    }
    let mut text: String = declarations.into_iter().collect();
    for &fact in quantified {
        let binders: String = (0..terms.arity(fact)).map(|index| format!("(a{index} Int)")).collect();
        let _ = writeln!(text, "(assert (forall ({binders}) {}))", conjunction(terms, &[fact]));
    }
    let _ = writeln!(text, "(assert {})\n(check-sat)", conjunction(terms, ground));
    text
}

/// Names every subterm, to keep the text as small as the shared terms. One `let` holds those of one height.
fn conjunction(terms: &Terms, formulas: &[TermId]) -> String {
    let mut heights = BTreeMap::new();
    let mut levels: Vec<String> = Vec::new();
    let mut commuted = String::new();
    for term in subterms(terms, formulas) {
        let height = terms.node(term).children().iter().map(|child| heights[child] + 1).max().unwrap_or(0);
        heights.insert(term, height);
        levels.resize(levels.len().max(height + 1), String::new());
        let _ = write!(levels[height], "(t{} {})", term.0, expression(terms, term));
        if let &Node::Operation(operator @ (Operator::Multiply | Operator::BitAnd), left, right) = terms.node(term) {
            let _ = write!(commuted, " (= t{} ({} t{} t{}))", term.0, operator_name(operator), right.0, left.0);
        }
    }
    let lets: String = levels.iter().map(|level| format!("(let ({level})\n  ")).collect();
    format!("{lets}(and true{}{commuted}){}", names(formulas), ")".repeat(levels.len()))
}

fn expression(terms: &Terms, term: TermId) -> String {
    let node = terms.node(term);
    let children = names(&node.children());
    match node {
        Node::Argument(index) => format!("a{index}"),
        Node::Apply(symbol, point) if point.is_empty() => format!("s{}_0", symbol.0),
        Node::Apply(symbol, point) => format!("(s{}_{}{children})", symbol.0, point.len()),
        Node::Sum(constant, parts) if parts.is_empty() => number(*constant),
        Node::Sum(constant, parts) => {
            let parts: String =
                parts.iter().map(|(term, factor)| format!(" (* {} t{})", number(*factor), term.0)).collect();
            format!("(+ {}{parts})", number(*constant))
        }
        Node::Ite(..) => format!("(ite{children})"),
        Node::Operation(operator, left, right) => match (operator, terms.as_constant(*right)) {
            (Operator::Divide, Some(divisor)) => format!("(div t{} {divisor})", left.0),
            _ => format!("({}{children})", operator_name(*operator)),
        },
        Node::AtMost(_, bound) => format!("(<={children} {})", number(*bound)),
        Node::All(_) => format!("(and true true{children})"),
        Node::Any(_) => format!("(or false false{children})"),
    }
}

fn operator_name(operator: Operator) -> &'static str {
    match operator {
        Operator::Multiply => "multiply",
        Operator::Divide => "divide",
        Operator::BitAnd => "bitand",
    }
}

fn names(terms: &[TermId]) -> String {
    terms.iter().map(|term| format!(" t{}", term.0)).collect()
}

fn number(value: i128) -> String {
    if value < 0 { format!("(- {})", value.unsigned_abs()) } else { value.to_string() }
}
