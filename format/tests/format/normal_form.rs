//! Which terms are the same. Archived certificates depend on it, so it can change no more than the bytes can.

use goatherd_format::Operator::{BitAnd, Divide, Multiply};
use goatherd_format::{Node, Substitution, Symbol, TermFault, TermId, Terms};

fn store() -> (Terms, [TermId; 3]) {
    let mut terms = Terms::default();
    let symbols = [0, 1, 2].map(|number| terms.symbol(Symbol(number)));
    (terms, symbols)
}

#[test]
fn sums_are_flat_merged_and_ordered() {
    let (mut terms, [x, y, z]) = store();
    let inner = terms.sum(1, &[(y, 2), (z, 1)]);
    let sum = terms.sum(4, &[(inner, 3), (x, 1), (z, -3), (y, 1)]);
    assert_eq!(*terms.node(sum), Node::Sum(7, vec![(x, 1), (y, 7)]));
    assert_eq!(terms.sum(-7, &[(sum, 1), (y, -7)]), x);
    assert_eq!(terms.subtract(sum, sum), TermId::ZERO);
}

#[test]
fn inequalities_are_tightened() {
    let (mut terms, [x, y, _]) = store();
    let (sum, reduced) = (terms.sum(1, &[(x, 4), (y, -6)]), terms.sum(0, &[(x, 2), (y, -3)]));
    let formula = terms.at_most(sum, -2);
    assert_eq!(*terms.node(formula), Node::AtMost(reduced, -2));
    let (negation, flipped) = (terms.not(formula), terms.scale(reduced, -1));
    assert_eq!(*terms.node(negation), Node::AtMost(flipped, 1));
}

#[test]
fn a_compared_choice_between_constants_is_its_condition() {
    let (mut terms, [x, y, _]) = store();
    let (condition, one) = (terms.less(x, y), terms.constant(1));
    let choice = terms.ite(condition, one, TermId::ZERO);
    let scaled = terms.sum(5, &[(choice, -2)]);
    assert_eq!(
        [2, 3, 4, 5].map(|bound| terms.at_most(scaled, bound)),
        [TermId::FALSE, condition, condition, TermId::TRUE]
    );
    assert_eq!(terms.at_most(choice, 0), terms.not(condition));
    let bare = terms.inequality(choice, 0);
    assert_eq!(*terms.node(bare), Node::AtMost(choice, 0));
}

#[test]
fn conjunctions_are_flat_sets() {
    let (mut terms, symbols) = store();
    let [a, b, c] = symbols.map(|symbol| terms.at_most(symbol, 0));
    let inner = terms.all(&[c, a]);
    let all = terms.all(&[b, TermId::TRUE, inner, a]);
    assert_eq!(*terms.node(all), Node::All(vec![a, b, c]));
    assert_eq!(terms.all(&[a, a]), a);
    let not_a = terms.not(a);
    assert_eq!([terms.all(&[all, not_a]), terms.all(&[a, TermId::FALSE]), terms.any(&[])], [TermId::FALSE; 3]);
}

#[test]
fn choices_and_operations_fold() {
    let (mut terms, [x, y, _]) = store();
    let condition = terms.less(x, y);
    assert_eq!([terms.ite(TermId::TRUE, x, y), terms.ite(TermId::FALSE, y, x), terms.ite(condition, x, x)], [x; 3]);
    assert_eq!(terms.operation(BitAnd, x, x), x);
    assert_eq!(terms.operation(Multiply, x, y), terms.operation(Multiply, y, x));
    let (six, triple) = (terms.constant(6), terms.scale(x, 6));
    assert_eq!([terms.operation(Multiply, six, x), terms.operation(Multiply, x, six)], [triple; 2]);
    let (low, high) = (terms.modulo(x, 2), terms.modulo(x, 8));
    assert_eq!([terms.operation(BitAnd, six, x), terms.operation(BitAnd, x, six)], [terms.subtract(high, low); 2]);
}

#[test]
fn multiples_leave_a_division_and_common_factors_cancel() {
    let (mut terms, [x, y, _]) = store();
    let dividend = terms.sum(-3, &[(x, 12), (y, 4)]);
    let (rest, three) = (terms.sum(1, &[(y, 2)]), terms.constant(3));
    let quotient = terms.operation(Divide, rest, three);
    assert_eq!(*terms.node(quotient), Node::Operation(Divide, rest, three));
    assert_eq!(terms.divide(dividend, 6), terms.sum(-1, &[(x, 2), (quotient, 1)]));
}

#[test]
fn the_axioms_say_all_that_they_should() {
    let (mut terms, [x, y, z]) = store();
    let condition = terms.less(x, y);
    let (choice, negation) = (terms.ite(condition, x, z), terms.not(condition));
    let (is_x, is_z) = (terms.equal(choice, x), terms.equal(choice, z));
    let cases = [terms.implies(condition, is_x), terms.implies(negation, is_z)];
    assert_eq!(terms.definition(choice), Some(terms.all(&cases)));

    let same_operand = terms.equal(y, z);
    let (left, right) = (terms.operation(Divide, x, y), terms.operation(Divide, x, z));
    let same_result = terms.equal(left, right);
    assert_eq!(terms.congruence(left, right), Some(terms.implies(same_operand, same_result)));

    let (left, right) = (terms.apply(Symbol(3), &[x, y]), terms.apply(Symbol(3), &[x, z]));
    let same_result = terms.equal(left, right);
    assert_eq!(terms.congruence(left, right), Some(terms.implies(same_operand, same_result)));

    let crossed = [terms.equal(x, z), terms.equal(y, x)];
    let pairings = [same_operand, terms.all(&crossed)];
    let (left, right) = (terms.operation(Multiply, x, y), terms.operation(Multiply, x, z));
    let (same_operands, same_result) = (terms.any(&pairings), terms.equal(left, right));
    assert_eq!(terms.congruence(left, right), Some(terms.implies(same_operands, same_result)));
}

#[test]
fn the_first_fault_stays() {
    let (mut terms, [x, ..]) = store();
    terms.not(x);
    terms.constant(i128::MIN);
    assert_eq!((terms.fault(), terms.status()), (Some(TermFault::WrongSort), Err(TermFault::WrongSort)));
}

#[test]
fn depth_is_limited_exactly() {
    let (mut terms, [x, ..]) = store();
    let deepest = (1..Terms::MAX_DEPTH).fold(x, |inner, _| terms.apply(Symbol(0), &[inner]));
    assert_eq!(terms.fault(), None);
    terms.apply(Symbol(0), &[deepest]);
    assert_eq!(terms.fault(), Some(TermFault::TooDeep));
}

#[test]
fn size_and_work_are_limited() {
    let (mut terms, [x, ..]) = store();
    let fits = |terms: &mut Terms, symbol| {
        (terms.apply(Symbol(symbol), &vec![x; Terms::MAX_SIZE / 2 - 100]), terms.status()).1
    };
    assert_eq!([0, 1, 2].map(|symbol| fits(&mut terms, symbol)), [Ok(()), Ok(()), Err(TermFault::TooMuchWork)]);

    let (mut terms, [x, ..]) = store();
    terms.limit_work(10);
    assert!(terms.spend(5));
    terms.apply(Symbol(0), &[x; 3]);
    assert_eq!(terms.status(), Ok(()));
    assert!(!terms.spend(1));
    assert_eq!(terms.status(), Err(TermFault::TooMuchWork));
}

#[test]
fn a_formula_whose_negation_is_too_deep_does_not_come_out() {
    let (mut terms, [x, ..]) = store();
    let deep = (2..Terms::MAX_DEPTH).fold(x, |inner, _| terms.apply(Symbol(0), &[inner]));
    assert_eq!((terms.at_most(deep, 0), terms.fault()), (TermId::ZERO, Some(TermFault::TooDeep)));
    assert!(!terms.is_formula(TermId::ZERO));
}

#[test]
fn substitution_does_not_visit_the_side_that_is_not_taken() {
    for (number, taken) in [(0, 0), (1, 1)] {
        let (mut terms, [x, y, z]) = store();
        let (condition, value) = (terms.at_most(x, 0), terms.constant(number));
        let choice = terms.ite(condition, y, z);
        // A formula is no value, so the visit would be a fault.
        let substitution = Substitution::from([(Symbol(0), value), (Symbol(2 - taken), condition)]);
        assert_eq!((terms.substitute(choice, &mut &substitution), terms.fault()), ([y, z][taken as usize], None));
        terms.substitute([z, y][taken as usize], &mut &substitution);
        assert_eq!(terms.fault(), Some(TermFault::WrongSort));
    }
}

#[test]
fn an_instance_leaves_closed_subterms_as_they_are() {
    let (mut terms, [x, y, _]) = store();
    let (condition, one, argument) = (terms.less(x, y), terms.constant(1), terms.argument(0));
    let choice = terms.ite(condition, one, TermId::ZERO);
    let (bare, open, closed) = (terms.inequality(choice, 0), terms.at_most(argument, 0), terms.at_most(x, 0));
    let body = terms.any(&[bare, open]);
    assert_eq!(terms.instantiate(body, &[x]), terms.any(&[bare, closed]));
}
