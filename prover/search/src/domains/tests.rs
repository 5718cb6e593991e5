use super::affine::Lattice;
use super::numbers::{Form, Known, Row};
use super::projection::{equation, project};
use super::stores::{Stores, cell_condition, object_condition, stack};
use crate::budget::Budget;
use crate::solver::Solver;
use fastrand::Rng;
use goatherd_format::{Symbol, TermId, Terms};
use std::time::{Duration, Instant};

fn unknowns<const N: usize>(terms: &mut Terms) -> [TermId; N] {
    std::array::from_fn(|index| terms.symbol(Symbol(index as u32)))
}

fn knowing(terms: &mut Terms, facts: &[TermId]) -> Known {
    let mut known = Known::default();
    facts.iter().for_each(|&fact| known.assume(terms, fact));
    known
}

#[test]
fn a_chain_of_inequalities_gives_a_bound() {
    let terms = &mut Terms::default();
    let [start, i, end, n] = unknowns(terms);
    let facts = [terms.less_equal(start, i), terms.less(i, end), terms.less_equal(end, n)];
    let mut known = knowing(terms, &facts);
    let (distance, unrelated) = (terms.subtract(start, n), terms.less(end, n));
    assert_eq!(known.range(terms, distance), (None, Some(-1)));
    assert_eq!(known.truth(terms, unrelated), None);
}

#[test]
fn a_minimum_is_below_both_operands() {
    let terms = &mut Terms::default();
    let [a, b] = unknowns(terms);
    let is_less = terms.less(a, b);
    let least = terms.ite(is_less, a, b);
    for operand in [a, b] {
        let (below, above) = (terms.less_equal(least, operand), terms.less_equal(operand, least));
        assert_eq!([below, above].map(|goal| Known::default().truth(terms, goal)), [Some(true), None]);
    }
}

#[test]
fn an_item_that_is_not_zero_lies_before_the_terminator() {
    let terms = &mut Terms::default();
    let [i, length] = unknowns(terms);
    let [item, last] = [i, length].map(|index| terms.apply(Symbol(2), &[TermId::ZERO, index]));
    let facts = [terms.equal(last, TermId::ZERO), terms.less_equal(i, length), terms.differ(item, TermId::ZERO)];
    let goal = terms.less(i, length);
    assert_eq!(knowing(terms, &facts).truth(terms, goal), Some(true));
    assert_eq!(knowing(terms, &facts[..2]).truth(terms, goal), None);
}

fn random_integer(terms: &mut Terms, rng: &mut Rng, depth: u32) -> TermId {
    match rng.u32(..if depth == 0 { 1 } else { 6 }) {
        0 | 1 => terms.symbol(Symbol(rng.u32(..4))),
        2 => {
            let dividend = random_integer(terms, rng, depth - 1);
            terms.divide(dividend, rng.i128(2..5))
        }
        3 => {
            let condition = random_formula(terms, rng, depth - 1);
            let [then, otherwise] = [(); 2].map(|()| random_integer(terms, rng, depth - 1));
            terms.ite(condition, then, otherwise)
        }
        _ => {
            let parts = [(); 2].map(|()| (random_integer(terms, rng, depth - 1), rng.i128(-2..=2)));
            terms.sum(rng.i128(-3..=3), &parts)
        }
    }
}

fn random_formula(terms: &mut Terms, rng: &mut Rng, depth: u32) -> TermId {
    let [left, right] = [(); 2].map(|()| random_integer(terms, rng, depth));
    match rng.u32(..6) {
        0 => terms.equal(left, right),
        1 => terms.differ(left, right),
        2 => terms.at_most(left, rng.i128(-4..=4)),
        _ => terms.less_equal(left, right),
    }
}

#[test]
fn the_solver_can_repeat_what_the_cheap_facts_decide() {
    let mut decided = 0;
    for seed in 0..4000 {
        let (terms, rng) = (&mut Terms::default(), &mut Rng::with_seed(seed));
        let facts = [(); 4].map(|()| random_formula(terms, rng, 1));
        let question = random_formula(terms, rng, 2);
        let Some(truth) = knowing(terms, &facts).truth(terms, question) else { continue };
        let goal = if truth { question } else { terms.not(question) };
        let mut solver = Solver::new(Budget::until(Instant::now() + Duration::from_secs(3600)));
        assert!(solver.prove_hard(terms, &facts, goal).unwrap().is_some(), "seed {seed}");
        decided += usize::from(goal != TermId::TRUE);
    }
    assert!(decided > 100, "{decided}");
}

#[test]
fn values_that_move_together_share_a_parameter() {
    let terms = &mut Terms::default();
    let [n, base, k, other] = unknowns(terms);
    let [zero, one] = [0, 1].map(|number| terms.constant(number));
    let tuples = [[zero, one], [n, terms.offset(n, -1)], [base, terms.offset(base, 4)], [n, n], [n, base]];
    let (mut lattice, mut names) = (Lattice::default(), [k, other].into_iter());
    let general = tuples.map(|values| lattice.generalise(terms, &values, |_, _| true, |_| names.next().unwrap()));
    assert_eq!(general, [k, terms.subtract(n, k), terms.sum(0, &[(base, 1), (k, 4)]), n, other]);
}

#[test]
fn a_stride_is_kept_and_a_local_atom_is_not() {
    let terms = &mut Terms::default();
    let [base, local, k] = unknowns(terms);
    let values = [terms.sum(3, &[(base, 1), (local, 8)]); 2];
    let mut lattice = Lattice::default();
    let general = lattice.generalise(terms, &values, |_, atom| atom != local, |_| k);
    assert_eq!(general, terms.sum(3, &[(base, 1), (k, 8)]));
    assert_eq!(lattice.parameters[0].values, [local; 2]);
}

#[test]
fn facts_follow_a_value_to_its_place() {
    let terms = &mut Terms::default();
    let [old, between, n, place] = unknowns(terms);
    let facts = [terms.less(old, between), terms.less_equal(between, n)];
    let rows = facts.iter().filter_map(|&fact| Row::of(terms, fact)).collect();
    let defined = Vec::from_iter(equation(place, (Form::single(old, 1), 1)));
    let kept = project(rows, defined, &|atom| atom == n || atom == place);
    assert_eq!(Vec::from_iter(kept.iter().map(|row| row.to_formula(terms))), [terms.less_equal(place, n)]);
}

#[test]
fn a_cell_is_read_past_other_cells_but_not_past_a_store_that_may_hit_it() {
    let terms = &mut Terms::default();
    let [a, b, i] = unknowns(terms);
    let ([one, two], floor) = ([1, 2].map(|number| terms.constant(number)), terms.map(Symbol(9), 2));
    let stores = [
        (cell_condition(terms, 2, one, two), a),
        (object_condition(terms, two), a),
        (cell_condition(terms, 2, one, one), b),
        (cell_condition(terms, 2, one, i), a),
    ];
    let [whole, moving] = [0, 3].map(|first| stack(terms, stores[first..].iter().copied(), floor));
    let mut chain = Stores::default().chain(terms, Symbol(9), 2, whole);
    chain.index(terms);
    let found =
        [(one, one), (one, TermId::ZERO), (TermId::ZERO, one)].map(|(at, offset)| chain.look_up(terms, at, offset));
    assert_eq!(found, [b, moving, floor]);
}
