//! A short way to write programs and proofs.
//!
//! Every program has the integer variables `x`, `y` and `z` and the map `m`. `p`, `q`, `r` and `f` are parameters, and
//! `a` and `b` are arguments.

use goatherd_checker::{Reason, Rejection, check};
use goatherd_format::{
    Block, BlockId, Certificate, Clause, ClauseId, Dialect, Exit, Herd, HerdId, Node, Operator, Options, Program,
    Proof, Rule, Statement, Symbol, TermId, Terms, Trace, TraceId,
};
use std::cell::RefCell;

thread_local! {
    /// The term table of every certificate that this test writes.
    static TABLE: RefCell<Vec<Node>> = const { RefCell::new(Vec::new()) };
}

pub fn symbol(name: &str) -> Symbol {
    Symbol("xyzmpqrf".find(name.trim()).unwrap_or_else(|| panic!("no symbol {name}")) as u32)
}

/// Adds an entry to the table as it is, and gives the reference to it.
pub fn entry(node: Node) -> TermId {
    TABLE.with_borrow_mut(|table| {
        table.push(node);
        TermId(2 * (table.len() as u32 - 1))
    })
}

pub fn negated(reference: TermId) -> TermId {
    TermId(reference.0 ^ 1)
}

/// A reference to the term with this text.
pub fn term(text: &str) -> TermId {
    fn export(terms: &Terms, term: TermId) -> TermId {
        let each = |children: &[TermId]| children.iter().map(|&child| export(terms, child)).collect();
        entry(match terms.node(term) {
            Node::Argument(index) => Node::Argument(*index),
            Node::Apply(symbol, point) => Node::Apply(*symbol, each(point)),
            Node::Sum(constant, parts) => {
                Node::Sum(*constant, parts.iter().map(|&(t, k)| (export(terms, t), k)).collect())
            }
            Node::Ite(c, t, e) => Node::Ite(export(terms, *c), export(terms, *t), export(terms, *e)),
            Node::Operation(operator, l, r) => Node::Operation(*operator, export(terms, *l), export(terms, *r)),
            Node::AtMost(term, bound) => Node::AtMost(export(terms, *term), *bound),
            Node::All(conjuncts) => Node::All(each(conjuncts)),
            Node::Any(disjuncts) => Node::Any(each(disjuncts)),
        })
    }
    let mut terms = Terms::default();
    let term = parse(&mut terms, text);
    export(&terms, term)
}

pub fn terms(texts: &[&str]) -> Vec<TermId> {
    texts.iter().map(|text| term(text)).collect()
}

/// `x = 1; y = 2`.
pub fn pairs(text: &str) -> Vec<(Symbol, TermId)> {
    let pair = |text: &str| text.split_once(" = ").map(|(name, value)| (symbol(name), term(value))).expect(text);
    text.split(';').filter(|text| !text.is_empty()).map(pair).collect()
}

fn parse(terms: &mut Terms, text: &str) -> TermId {
    let spaced = text.replace('(', " ( ").replace(')', " ) ").replace(',', " , ");
    let mut tokens: Vec<&str> = spaced.split_whitespace().rev().collect();
    let term = expression(terms, &mut tokens, 0);
    assert!(tokens.is_empty() && terms.fault().is_none(), "cannot read {text}");
    term
}

fn expression(terms: &mut Terms, tokens: &mut Vec<&str>, level: usize) -> TermId {
    const LEVELS: [&[&str]; 5] = [&["||"], &["&&"], &["<=", "<", "==", "!="], &["+", "-"], &["*", "/", "&"]];
    let Some(operators) = LEVELS.get(level) else { return operand(terms, tokens) };
    let mut left = expression(terms, tokens, level + 1);
    while let Some(operator) = tokens.pop_if(|token| operators.contains(token)) {
        let right = expression(terms, tokens, level + 1);
        left = match operator {
            "||" => terms.any(&[left, right]),
            "&&" => terms.all(&[left, right]),
            "<=" => terms.less_equal(left, right),
            "<" => terms.less(left, right),
            "==" => terms.equal(left, right),
            "!=" => terms.differ(left, right),
            "+" => terms.add(left, right),
            "-" => terms.subtract(left, right),
            "*" => terms.operation(Operator::Multiply, left, right),
            "/" => terms.operation(Operator::Divide, left, right),
            _ => terms.operation(Operator::BitAnd, left, right),
        };
    }
    left
}

fn operand(terms: &mut Terms, tokens: &mut Vec<&str>) -> TermId {
    let name = tokens.pop_if(|token| *token != "(");
    let mut point = Vec::new();
    if tokens.last() == Some(&"(") {
        while tokens.pop() != Some(")") {
            point.push(expression(terms, tokens, 0));
        }
    }
    match name {
        None => point[0],
        Some("true") => TermId::TRUE,
        Some("false") => TermId::FALSE,
        Some("a") => terms.argument(0),
        Some("b") => terms.argument(1),
        Some("ite") => terms.ite(point[0], point[1], point[2]),
        Some(name) => match name.parse() {
            Ok(number) => terms.constant(number),
            Err(_) => terms.apply(symbol(name), &point),
        },
    }
}

/// A block is `fail`, `stop`, or statements (`lap`, `havoc x`, `x = …`) and then `goto 1` or `if … then 1 else 2`.
pub fn program(init: &[&str], blocks: &[&str]) -> Program {
    let mut terms = Terms::default();
    let init = init.iter().map(|fact| parse(&mut terms, fact)).collect();
    let blocks = blocks.iter().map(|text| block(&mut terms, text)).collect();
    Program { terms, arities: vec![0, 0, 0, 1], init, blocks }
}

fn block(terms: &mut Terms, text: &str) -> Block {
    let mut block = Block { counts_lap: false, statements: Vec::new(), exit: Exit::Stop };
    let id = |number: &str| BlockId(number.parse().unwrap());
    for part in text.split(';') {
        match part.split_whitespace().collect::<Vec<_>>()[..] {
            ["lap"] => block.counts_lap = true,
            ["havoc", name] => block.statements.push(Statement::Havoc(symbol(name))),
            [name, "=", ref value @ ..] => {
                block.statements.push(Statement::Assign(symbol(name), parse(terms, &value.join(" "))))
            }
            ["goto", next] => block.exit = Exit::Goto(id(next)),
            ["if", ref condition @ .., "then", then, "else", otherwise] => {
                let condition = parse(terms, &condition.join(" "));
                block.exit = Exit::Branch { condition, then: id(then), otherwise: id(otherwise) };
            }
            ["fail"] => block.exit = Exit::Fail,
            ["stop"] => block.exit = Exit::Stop,
            _ => panic!("cannot read {part}"),
        }
    }
    block
}

pub fn step(trace: u32, using: &[&str]) -> Rule {
    havoc(trace, &[], using)
}

pub fn havoc(trace: u32, havocs: &[&str], using: &[&str]) -> Rule {
    Rule::Step { trace: TraceId(trace), havocs: terms(havocs), using: terms(using) }
}

pub fn split(formula: &str) -> Rule {
    Rule::Split(term(formula))
}

pub fn spawn(values: &str) -> Rule {
    Rule::Spawn(pairs(values))
}

pub fn fork(trace: u32) -> Rule {
    Rule::Fork(TraceId(trace))
}

pub fn blame(trace: u32) -> Rule {
    Rule::Blame(TraceId(trace))
}

pub fn cover(herd: u32, scapegoats: &[u32], substitution: &str) -> Rule {
    let scapegoats = scapegoats.iter().copied().map(TraceId).collect();
    Rule::Cover { herd: HerdId(herd), scapegoats, substitution: pairs(substitution) }
}

pub fn fact(formula: &str, arguments: &[&str]) -> Clause {
    Clause::Fact(term(formula), terms(arguments))
}

pub fn farkas(inequalities: &[(&str, i128)]) -> Clause {
    Clause::Farkas(inequalities.iter().map(|&(inequality, factor)| (term(inequality), factor)).collect())
}

pub fn propagate(formulas: &[&str], reasons: &[u32]) -> Clause {
    Clause::Propagate(terms(formulas), reasons.iter().copied().map(ClauseId).collect())
}

/// Learns the inequality `goal` from the stronger one `known`; `negation` is that of the goal.
pub fn weaken(known: &str, goal: &str, negation: &str) -> Rule {
    let sum = farkas(&[(known, 1), (negation, 1)]);
    Rule::Learn(term(goal), vec![Clause::NegatedGoal, fact(known, &[]), sum, propagate(&[], &[0, 1, 2])])
}

pub fn trace(block: u32, values: &str, size: Option<&str>) -> Trace {
    Trace { block: BlockId(block), values: pairs(values), size: size.map(term) }
}

pub fn herd(traces: &[Trace], facts: &[&str], rank: &str) -> Herd {
    Herd { traces: traces.to_vec(), facts: terms(facts), rank: term(rank) }
}

/// A herd with no scapegoat, size or rank.
pub fn lone(block: u32, values: &str, facts: &[&str]) -> Herd {
    herd(&[trace(block, values, None)], facts, "0")
}

pub fn certificate(program: &Program, coverage: &[Rule], herds: &[(Herd, Vec<Rule>)]) -> Certificate {
    Certificate {
        version: goatherd_format::Version::LATEST,
        linked: Vec::new(),
        program_hash: program.hash(),
        options: Options::default(),
        dialect: Dialect::Plain,
        source: String::new(),
        terms: TABLE.with_borrow(Vec::clone),
        proof: Proof { coverage: coverage.to_vec(), herds: herds.to_vec() },
    }
}

/// Goes through the file, so that each forgery is known to have a correct hash.
pub fn rejection(program: &Program, coverage: &[Rule], herds: &[(Herd, Vec<Rule>)]) -> Option<Rejection> {
    let file = certificate(program, coverage, herds).encode();
    check(program, &Certificate::decode(&file).unwrap()).err()
}

pub fn verdict(program: &Program, coverage: &[Rule], herds: &[(Herd, Vec<Rule>)]) -> Result<(), Reason> {
    match rejection(program, coverage, herds) {
        None => Ok(()),
        Some(Rejection::Terms(reason)) => Err(reason),
        Some(Rejection::Invalid(invalid)) => Err(invalid.reason),
        Some(other) => panic!("{other}"),
    }
}
