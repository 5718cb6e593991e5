mod notation;
mod random;

use super::Solver;
use crate::budget::{Budget, Exhausted};
use goatherd_format::{Clause, TermId, Terms};
use goatherd_search::proof::{check_refutation, query_to_smtlib};
use notation::Notation;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::time::{Duration, Instant};

fn solver() -> Solver {
    Solver::new(Budget::until(Instant::now() + Duration::from_secs(3600)))
}

/// Whether the goal is proved without extra effort. The kernel replays the refutation.
fn checked(solver: &mut Solver, terms: &mut Terms, facts: &[TermId], goal: TermId) -> bool {
    let Some(refutation) = solver.prove(terms, facts, goal).unwrap() else { return false };
    if let Err(rejection) = check_refutation(terms, facts, goal, &refutation) {
        panic!("{rejection}\n{refutation:?}\n{}", query_to_smtlib(terms, facts, goal));
    }
    true
}

#[track_caller]
fn expect(facts: &[&str], following: &[&str], not_following: &[&str]) {
    let mut notation = Notation::default();
    let facts: Vec<TermId> = facts.iter().map(|fact| notation.read(fact)).collect();
    let mut shared = solver();
    for text in not_following.iter().chain(following) {
        let goal = notation.read(text);
        for solver in [&mut shared, &mut solver()] {
            assert_eq!(checked(solver, &mut notation.terms, &facts, goal), following.contains(text), "{text}");
        }
    }
}

#[test]
fn trivial_goals_and_facts() {
    expect(&[], &["0 = 0", "x < 1 | x > 0"], &["false", "x = 0"]);
    expect(&["false"], &["false", "x = 0"], &[]);
    expect(&["x = 1 & y = 2", "M($0) > 0"], &["x = 1", "y <= 2 & x >= 1", "M($0) > 0"], &["x = y"]);
}

#[test]
fn divisibility() {
    expect(&["x = 4 * i", "y = 4 * j + 2"], &["x != y", "(x + y) % 2 = 0"], &["x != y + 2"]);
    expect(&["x = 2 * a", "y = 2 * b"], &["x + y != 2 * c + 1"], &["x + y != 3 * c + 1"]);
    expect(&["x = y"], &["M(x / 4) = M(y / 4)", "x / 2 / 2 = y / 4"], &["x / 4 * 4 = y"]);
}

#[test]
fn wrapping_sums() {
    let sums = ["((x + 1) % 2^64 + y) % 2^64 = ((x + y) % 2^64 + 1) % 2^64", "x % 2^64 % 2^32 = x % 2^32"];
    expect(&[], &sums, &["(x + 1) % 2^64 > x % 2^64"]);
    expect(&["0 <= i", "i < n", "n < 2^64"], &["(i + 1) % 2^64 = i + 1"], &["(i + 2) % 2^64 = i + 2"]);
    expect(&["a = (b + d) % 2^32"], &["(a + c) % 2^32 = ((b + c) % 2^32 + d) % 2^32"], &["a = b + d"]);
}

#[test]
fn hashes_with_large_factors() {
    for (factor, modulus) in [("31", "2^32"), ("16777619", "2^32"), ("1099511628211", "2^64")] {
        let step = format!("0 <= $0 & $0 < n -> H($0 + 1) = ({factor} * H($0) + S($0)) % {modulus}");
        let range = format!("0 <= $0 & $0 <= n -> 0 <= H($0) & H($0) < {modulus}");
        let facts = [&step, &range, "H(0) = 5381 & H(n) >= 0", "0 <= k & k < n", "g = H(k) & c = S(k)"];
        let next = format!("({factor} * g + c) % {modulus}");
        expect(&facts, &[&format!("{next} = H(k + 1)")], &[&format!("{next} = H(k)")]);
    }
}

#[test]
fn facts_that_overflow_do_not_hide_a_refutation() {
    let facts = ["y = 2^70 * x + 1", "z = 2^70 * y + w", "u = 2^70 * z + 1", "x > 2^40", "u < w", "a = b"];
    expect(&facts, &["M(a) = M(b)"], &["M(a) = M(c)"]);
}

#[test]
fn choices_between_constants() {
    expect(&["y = x + ite(c > 0, 1, 0)"], &["y >= x", "y <= x + 1", "y = x | c > 0"], &["y = x"]);
}

#[test]
fn products_are_functions_that_commute() {
    expect(&["a = d", "b = c"], &["a * b = c * d"], &["a * b = a * d"]);
}

const TREE: &str = "layout($0) = 2 -> (P($0, 8) = 0 | layout(P($0, 8)) = 2 & depth(P($0, 8)) = depth($0) + 1 \
    & parent(P($0, 8)) = $0 & slot(P($0, 8)) = 8) & (P($0, 16) = 0 | layout(P($0, 16)) = 2 \
    & depth(P($0, 16)) = depth($0) + 1 & parent(P($0, 16)) = $0 & slot(P($0, 16)) = 16)";

#[test]
fn trees() {
    let facts =
        [TREE, "layout(r) = 2", "a = P(r, 8) & b = P(r, 16) & c = P(a, 16) & d = P(c, 8) & e = P(d, 8)", "a != 0"];
    let following = ["a != b", "c != r | c = 0", "c = 0 | d = 0 | e = 0 | e != a & e != b & layout(e) = 2"];
    expect(&facts, &following, &["c != 0", "b != d"]);
}

#[test]
fn loop_summaries() {
    let sum = "0 <= $0 & $0 < n -> M(3, 4 * $0 + c) > 0 & H($0 + 1) = H($0) + M(3, 4 * $0 + c)";
    let facts = [sum, "0 <= $0 & $0 <= n -> H($0) <= G($0)", "0 <= k & k + 1 < n", "p = 3 & x = 4 * k + c"];
    expect(&facts, &["M(p, x) > 0", "H(k + 2) > H(k) + 1", "G(k + 1) > H(k)"], &["M(p, x + 1) > 0", "M(p, x + 8) > 0"]);
    let list = ["0 <= $0 & $0 < n -> N($0 + 1) = P(N($0), 8) & N($0) != 0", "0 <= k & k + 2 < n", "p = N(k)"];
    expect(&list, &["P(P(p, 8), 8) != 0"], &["P(P(P(p, 8), 8), 8) != 0"]);
    expect(&["0 <= $0 & $0 < n -> M(3, n - 1 - $0) = 0", "n > 0"], &["M(3, 0) = 0"], &["M(3, n) = 0"]);
}

#[test]
fn edges_of_guards_and_choices() {
    expect(&["0 <= $0 & $0 < n -> ite($0 = T, 0, M(3, $0 - k)) != 0", "T >= 0"], &["n <= T"], &["n < T"]);
    expect(&["0 <= $0 & $0 < n -> $0 < m", "n > 0"], &["n <= m"], &["n < m"]);
}

#[test]
fn frames_are_instantiated_only_where_they_are_read() {
    let frame = "$0 = p | $0 = q | G($0) = ite($0 = r, 0, F($0))";
    expect(&[frame, "x != p & x != q"], &["G(x) = 0 | G(x) = F(x)"], &["G(p) = F(p)", "G(x) = F(x)"]);
    let mut notation = Notation::default();
    let (frame, map) = (notation.read(frame), notation.symbol("G"));
    assert_eq!(solver().model(&mut notation.terms, &[frame]).unwrap().unwrap().points(map).count(), 0);
}

#[test]
fn nested_loops_and_goals_with_arguments() {
    let nested = "0 <= $0 & $0 < n & 0 <= $1 & $1 < L($0) -> M(3, $0 + $1) = M(4, $1)";
    let following = ["0 <= i & i < L(k) -> M(3, k + i) = M(4, i)", "0 <= $0 & $0 < L(k) -> M(3, k + $0) = M(4, $0)"];
    expect(&[nested, "0 <= k & k < n"], &following, &["M(3, k) = M(4, 0)"]);
    let rows = "0 <= $0 & $0 < n & 0 <= $1 & $1 < m -> M(S($0), $1) = 0";
    expect(&[rows, "0 <= k & k < n & m > 0", "p = S(k)"], &["M(p, m - 1) = 0"], &["M(p, m) = 0"]);
}

#[test]
fn a_thorough_search_follows_longer_chains() {
    let mut notation = Notation::default();
    let (fact, goal) = (notation.read("H($0) < H($0 + 1)"), notation.read("H(0) < H(6)"));
    let mut solver = solver();
    assert!(!checked(&mut solver, &mut notation.terms, &[fact], goal));
    let refutation = solver.prove_hard(&mut notation.terms, &[fact], goal).unwrap().unwrap();
    assert!(check_refutation(&notation.terms, &[fact], goal, &refutation).is_ok());
}

#[test]
fn a_refutation_is_trimmed_and_reused_while_its_facts_stand() {
    let mut notation = Notation::default();
    let [first, idle, second, goal] = ["x < y", "M(x) = 3", "y < z", "x < z"].map(|text| notation.read(text));
    let (terms, mut solver) = (&mut notation.terms, solver());
    assert_eq!(solver.decide(terms, &[first, idle, second], goal), Ok(Some(true)));
    let refutation = solver.prove(terms, &[second, first], goal).unwrap().unwrap();
    assert!(
        !refutation.iter().any(|clause| matches!(clause, Clause::Fact(fact, _) if ![first, second].contains(fact)))
    );
    assert!(Arc::ptr_eq(&refutation, &solver.prove(terms, &[first, second], goal).unwrap().unwrap()));
    assert_eq!(solver.decide(terms, &[first, idle], goal), Ok(None));
    let goals = [goal, first, terms.not(goal), TermId::TRUE];
    assert_eq!(solver.which_follow(terms, &[first, second], &goals), Ok(vec![true, true, false, true]));
    assert_eq!(solver.decide(terms, &[first, second], goals[2]), Ok(Some(false)));
}

#[test]
fn models_have_small_values_and_the_points_of_maps() {
    let mut notation = Notation::default();
    let facts = ["n > 2", "0 <= $0 & $0 < n -> M($0) > 6", "M(1) < 8"].map(|text| notation.read(text));
    let (n, map) = (notation.symbol("n"), notation.symbol("M"));
    let model = solver().model(&mut notation.terms, &facts).unwrap().unwrap();
    assert_eq!((model.get(n, &[]), model.get(map, &[1])), (Some(3), Some(7)));
    assert!(model.points(map).all(|(_, value)| value == 7));
}

#[test]
fn a_long_search_stops_when_the_budget_is_spent() {
    let mut notation = Notation::default();
    let mut facts: Vec<TermId> =
        (0..12).map(|pigeon| notation.read(&format!("0 <= p{pigeon} & p{pigeon} < 11"))).collect();
    for pigeon in 0..12 {
        facts.extend((0..pigeon).map(|other| notation.read(&format!("p{pigeon} != p{other}"))));
    }
    let mut solver =
        Solver::new(Budget::new(Arc::new(AtomicU64::new(10_000)), Instant::now() + Duration::from_secs(3600)));
    assert_eq!(solver.prove(&mut notation.terms, &facts, TermId::FALSE), Err(Exhausted));
    assert!(solver.budget().spent() < 20_000);
}
