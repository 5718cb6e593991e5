use super::*;
use crate::budget::Budget;
use crate::solver::Solver;
use goatherd_format::{
    Block, BlockId, Dialect, Exit, Herd, HerdId, Options, Program, Proof, Rule, Statement, Substitution, Symbol,
    TermId, Terms, Trace, TraceId,
};
use std::time::{Duration, Instant};

const X: Symbol = Symbol(0);
const UNUSED: Symbol = Symbol(1);
const P: Symbol = Symbol(2);
const Q: Symbol = Symbol(3);
const R: Symbol = Symbol(4);

/// `while (x > 0) x--; assert(x >= 0);` for `x >= least`.
fn countdown(least: i128) -> Program {
    let mut terms = Terms::default();
    let x = terms.symbol(X);
    let (done, negative, too_low) = (terms.at_most(x, 0), terms.at_most(x, -1), terms.at_most(x, least - 1));
    let block = |counts_lap, statements, exit| Block { counts_lap, statements, exit };
    let branch =
        |condition, then, otherwise| Exit::Branch { condition, then: BlockId(then), otherwise: BlockId(otherwise) };
    let blocks = vec![
        block(true, Vec::new(), branch(done, 2, 1)),
        block(false, vec![Statement::Assign(X, terms.offset(x, -1))], Exit::Goto(BlockId(0))),
        block(false, Vec::new(), branch(negative, 4, 3)),
        block(false, Vec::new(), Exit::Stop),
        block(false, Vec::new(), Exit::Fail),
    ];
    Program { init: vec![terms.not(too_low)], terms, arities: vec![0, 0], blocks }
}

fn step(trace: u32, using: &[TermId]) -> Move {
    Move::Step { trace: TraceId(trace), havocs: Vec::new(), using: using.to_vec() }
}

fn path(moves: Vec<Move>, end: End) -> Derivation {
    Derivation { moves, end }
}

fn split(condition: TermId, then: Derivation, otherwise: Derivation) -> End {
    End::Split { condition, then: Box::new(then), otherwise: Box::new(otherwise) }
}

/// Blames the run on `x - 1`. It also carries one of everything that is useless, and much of that is wrong.
fn cluttered_plan(terms: &mut Terms) -> Plan {
    let [x, unused, p, q, r] = [X, UNUSED, P, Q, R].map(|symbol| terms.symbol(symbol));
    let [x_done, x_negative, p_done, p_negative] =
        [(x, 0), (x, -1), (p, 0), (p, -1)].map(|(term, bound)| terms.at_most(term, bound));
    let [x_more, x_natural, p_more, p_natural] =
        [x_done, x_negative, p_done, p_negative].map(|formula| terms.not(formula));
    let [x_less, p_less, q_less, q_more] = [(x, -1), (p, -1), (q, -1), (q, 1)].map(|(term, by)| terms.offset(term, by));
    let (one, unprovable) = (terms.constant(1), terms.at_most(unused, 5));
    let trace = |size| Trace { block: BlockId(0), values: vec![(X, p), (UNUSED, r)], size: Some(size) };
    let herd = Herd { traces: vec![trace(q), trace(r), trace(q_less)], facts: vec![unprovable], rank: r };
    let cover = |pairs: [_; 3]| End::Cover {
        herd: HerdId(1),
        scapegoats: vec![TraceId(1), TraceId(2)],
        substitution: pairs.into(),
    };

    let spawns = [terms.constant(-9), x_less].map(|value| Move::Spawn(Substitution::from([(X, value)])));
    let first_lap = [&[Move::Learn(unprovable), step(0, &[x_more, unprovable]), step(0, &[])], &spawns[..]].concat();
    let no_lap = path(vec![step(0, &[x_done]), step(0, &[x_natural])], End::Stop);
    let coverage = path(Vec::new(), split(x_done, no_lap, path(first_lap, cover([(P, x_less), (Q, one), (R, one)]))));

    let blame = path(vec![step(2, &[p_negative])], End::Blame(TraceId(2)));
    let passes = Move::Assume { fact: p_natural, otherwise: Box::new(blame) };
    let leave = path(vec![step(0, &[p_done]), step(2, &[p_done]), passes, step(0, &[p_natural])], End::Stop);
    let mut lap = vec![
        Move::Assume { fact: unprovable, otherwise: Box::new(path(Vec::new(), End::Absurd)) },
        Move::Fork(TraceId(0)),
    ];
    lap.extend((0..3).flat_map(|trace| [step(trace, &[p_more]), step(trace, &[])]));
    let closure = path(Vec::new(), split(p_done, leave, path(lap, cover([(P, p_less), (Q, q_more), (R, one)]))));
    Plan {
        coverage,
        herds: vec![(herd.clone(), path(Vec::new(), End::Absurd)), (herd, closure)],
        compares_pointwise: false,
    }
}

fn certify_countdown(program: &Program, terms: &mut Terms) -> Result<Proof, CertifyError> {
    let plan = cluttered_plan(terms);
    certify(program, terms, &mut Solver::new(Budget::until(Instant::now() + Duration::from_secs(600))), &plan)
}

#[test]
fn only_what_the_proof_uses_is_kept_and_the_kernel_accepts_it() {
    let program = countdown(0);
    let mut terms = program.terms.clone();
    let proof = certify_countdown(&program, &mut terms).unwrap();
    let certificate = seal(&program, &Options::default(), Dialect::Plain, ("", &[]), &terms, &proof);
    goatherd_checker::check(&program, &certificate).unwrap();

    let [(herd, rules)] = &proof.herds[..] else { panic!("{proof:?}") };
    assert_eq!(herd.traces.iter().map(|trace| trace.values.len()).collect::<Vec<_>>(), [1, 1]);
    assert_eq!((herd.facts.len(), herd.rank), (0, TermId::ZERO));
    let names = |rules: &[Rule]| rules.iter().map(Rule::name).collect::<Vec<_>>().join(" ");
    assert_eq!(names(&proof.coverage), "Split Step Step Spawn Cover Step Step Stop");
    assert_eq!(names(rules), "Split Step Step Step Step Cover Step Step Split Step Blame Step Stop");
    assert_eq!(unseal(&certificate, &mut terms), Ok(proof));
}

#[test]
fn a_side_condition_that_does_not_follow_is_named() {
    let program = countdown(-1);
    let error = certify_countdown(&program, &mut program.terms.clone()).unwrap_err();
    assert_eq!(error.to_string(), "coverage: for Step, could not prove -s0 <= 0");
}
