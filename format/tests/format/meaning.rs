//! Seeded random expressions: constructors, substitution and axioms must agree with plain evaluation.

use fastrand::Rng;
use goatherd_format::{Node, Operator, Substitution, Symbol, TermId, Terms};

const OPERATORS: [Operator; 3] = [Operator::Multiply, Operator::Divide, Operator::BitAnd];
const MAP: Symbol = Symbol(3);

/// Values for the arguments, and for all symbols at all points. Formulas are 0 or 1.
#[derive(Clone, Copy)]
struct World<'a> {
    arguments: &'a [i128],
    symbols: &'a dyn Fn(Symbol, &[i128]) -> i128,
}

fn arbitrary(seed: u64) -> impl Fn(Symbol, &[i128]) -> i128 {
    move |symbol, point| {
        let key = point
            .iter()
            .fold(seed * 8 + u64::from(symbol.0), |key, &part| key.wrapping_mul(1009).wrapping_add(part as u64));
        Rng::with_seed(key).i128(-6..=6)
    }
}

fn operate(operator: Operator, left: i128, right: i128) -> i128 {
    match operator {
        Operator::Multiply => left * right,
        Operator::Divide if right > 0 => left.div_euclid(right),
        Operator::Divide => 0,
        Operator::BitAnd => left & right,
    }
}

fn value(terms: &Terms, term: TermId, world: World<'_>) -> i128 {
    let node = terms.node(term);
    let children: Vec<i128> = node.children().into_iter().map(|child| value(terms, child, world)).collect();
    match node {
        Node::Argument(index) => world.arguments[usize::from(*index)],
        Node::Apply(symbol, _) => (world.symbols)(*symbol, &children),
        Node::Sum(constant, parts) => {
            constant + parts.iter().zip(children).map(|(part, child)| part.1 * child).sum::<i128>()
        }
        Node::Ite(..) => children[if children[0] == 1 { 1 } else { 2 }],
        Node::Operation(operator, ..) => operate(*operator, children[0], children[1]),
        Node::AtMost(_, bound) => (children[0] <= *bound).into(),
        Node::All(_) => (!children.contains(&0)).into(),
        Node::Any(_) => children.contains(&1).into(),
    }
}

/// Builds a term, and computes on the side the value that it ought to have.
struct Builder<'a> {
    terms: &'a mut Terms,
    random: Rng,
    world: World<'a>,
}

impl Builder<'_> {
    fn integer(&mut self, depth: u32) -> (TermId, i128) {
        let number = self.random.i128(-9..=9);
        let kind = if depth == 0 { self.random.u8(..3) } else { self.random.u8(..11) };
        let has_arguments = !self.world.arguments.is_empty();
        let mut operand = || self.integer(depth.saturating_sub(1));
        match kind {
            0 if has_arguments => {
                let index = self.random.usize(..self.world.arguments.len());
                (self.terms.argument(index as u8), self.world.arguments[index])
            }
            0 | 1 => {
                let symbol = Symbol(self.random.u32(..3));
                (self.terms.symbol(symbol), (self.world.symbols)(symbol, &[]))
            }
            2 => (self.terms.constant(number), number),
            3 => {
                let ((a, x), (b, y)) = (operand(), operand());
                (self.terms.apply(MAP, &[a, b]), (self.world.symbols)(MAP, &[x, y]))
            }
            4 | 5 => {
                let ((a, x), (b, y), k) = (operand(), operand(), self.random.i128(-4..=4));
                (self.terms.sum(number, &[(a, k), (b, 2)]), number + k * x + 2 * y)
            }
            6 => {
                let ((a, x), (b, y), (condition, holds)) = (operand(), operand(), self.formula(depth - 1));
                (self.terms.ite(condition, a, b), if holds { x } else { y })
            }
            7 => {
                let (a, x) = operand();
                (self.terms.modulo(a, number.abs() + 1), x.rem_euclid(number.abs() + 1))
            }
            _ => {
                let ((a, x), (b, y), operator) = (operand(), operand(), OPERATORS[usize::from(kind - 8)]);
                (self.terms.operation(operator, a, b), operate(operator, x, y))
            }
        }
    }

    fn formula(&mut self, depth: u32) -> (TermId, bool) {
        if depth == 0 || self.random.bool() {
            let ((a, x), (b, y), bound) = (self.integer(depth), self.integer(0), self.random.i128(-9..=9));
            return match self.random.u8(..6) {
                0 => (self.terms.at_most(a, bound), x <= bound),
                1 => (self.terms.inequality(a, bound), x <= bound),
                2 => (self.terms.less(a, b), x < y),
                3 => (self.terms.less_equal(a, b), x <= y),
                4 => (self.terms.equal(a, b), x == y),
                _ => (self.terms.differ(a, b), x != y),
            };
        }
        let ((a, x), (b, y)) = (self.formula(depth - 1), self.formula(depth - 1));
        match self.random.u8(..4) {
            0 => (self.terms.all(&[a, b]), x && y),
            1 => (self.terms.any(&[a, b]), x || y),
            2 => (self.terms.implies(a, b), !x || y),
            _ => (self.terms.not(a), !x),
        }
    }

    fn either(&mut self, depth: u32) -> (TermId, i128) {
        if self.random.bool() {
            return self.integer(depth);
        }
        let (formula, holds) = self.formula(depth);
        (formula, holds.into())
    }
}

fn for_each_seed(count: u64, test: impl Fn(&mut Builder<'_>, u64)) {
    for seed in 0..count {
        let mut random = Rng::with_seed(seed);
        let world = World { arguments: &[random.i128(-6..=6), random.i128(-6..=6)], symbols: &arbitrary(seed) };
        let mut terms = Terms::default();
        test(&mut Builder { terms: &mut terms, random, world }, seed);
        assert_eq!(terms.fault(), None, "seed {seed}");
    }
}

#[test]
fn constructors_keep_the_value() {
    for_each_seed(30_000, |builder, seed| {
        let (term, expected) = builder.either(1 + seed as u32 % 3);
        assert_eq!(value(builder.terms, term, builder.world), expected, "seed {seed}");
        if let Some(negation) = builder.terms.negation(term) {
            assert_eq!(value(builder.terms, negation, builder.world), 1 - expected, "seed {seed}");
        }
    });
}

#[test]
fn an_instance_has_the_value_of_the_body_at_its_arguments() {
    for_each_seed(5_000, |builder, seed| {
        let ((body, _), (a, x), (b, y)) = (builder.either(2), builder.integer(seed as u32 % 2), builder.integer(0));
        let instance = builder.terms.instantiate(body, &[a, b]);
        let expected = value(builder.terms, body, World { arguments: &[x, y], ..builder.world });
        assert_eq!(value(builder.terms, instance, builder.world), expected, "seed {seed}");
    });
}

#[test]
fn substitution_changes_what_the_symbols_mean_and_nothing_else() {
    for_each_seed(5_000, |builder, seed| {
        let world = builder.world;
        let mut substitution = Substitution::from([(MAP, builder.integer(1).0)]);
        let (term, _) = builder.either(2);
        builder.world.arguments = &[];
        substitution.extend([0, 1].map(|symbol| (Symbol(symbol), builder.integer(1).0)));
        let result = builder.terms.substitute(term, &mut &substitution);
        let symbols = |symbol, point: &[i128]| match substitution.get(&symbol) {
            Some(&body) => value(builder.terms, body, World { arguments: point, ..world }),
            None => (world.symbols)(symbol, point),
        };
        let expected = value(builder.terms, term, World { symbols: &symbols, ..world });
        assert_eq!(value(builder.terms, result, world), expected, "seed {seed}");
    });
}

#[test]
fn definitions_and_congruences_always_hold() {
    for_each_seed(1_500, |builder, seed| {
        builder.integer(3);
        let built: Vec<TermId> = (0..builder.terms.count() as u32).map(TermId).collect();
        for &left in &built {
            let mut axioms = vec![builder.terms.definition(left)];
            axioms.extend(built.iter().map(|&right| builder.terms.congruence(left, right)));
            for axiom in axioms.into_iter().flatten() {
                assert_eq!(value(builder.terms, axiom, builder.world), 1, "seed {seed}");
            }
        }
    });
}

/// The prover and the kernel build the same terms in different orders, and must agree on which are equal.
#[test]
fn no_result_depends_on_the_order_of_ids() {
    fn copy(from: &Terms, term: TermId, into: &mut Terms) -> TermId {
        match *from.node(term) {
            Node::AtMost(inner, bound) => {
                let inner = copy(from, inner, into);
                into.inequality(inner, bound)
            }
            ref node => into.rebuild(node, |into, child| copy(from, child, into)),
        }
    }
    for_each_seed(1_500, |builder, seed| {
        let (start, world) = (builder.random.clone(), builder.world);
        let (term, _) = builder.either(3);
        let mut built: Vec<TermId> = (0..builder.terms.count() as u32).map(TermId).collect();
        builder.random.shuffle(&mut built);
        let mut other = Terms::default();
        let copies: Vec<TermId> = built.iter().map(|&term| copy(builder.terms, term, &mut other)).collect();
        let (again, _) = Builder { terms: &mut other, random: start, world }.either(3);
        assert_eq!(copy(builder.terms, term, &mut other), again, "seed {seed}");
        for (&left, &left_copy) in built.iter().zip(&copies) {
            assert_eq!(copy(&other, left_copy, builder.terms), left, "seed {seed}");
            for (&right, &right_copy) in built.iter().zip(&copies) {
                let axiom = builder.terms.congruence(left, right).map(|axiom| copy(builder.terms, axiom, &mut other));
                assert_eq!(axiom, other.congruence(left_copy, right_copy), "seed {seed}");
            }
        }
    });
}

#[test]
fn maps_whose_pointwise_equations_hold_are_equal() {
    let agreements = std::cell::Cell::new(0);
    for_each_seed(20_000, |builder, seed| {
        let (terms, random) = (&mut *builder.terms, &mut builder.random);
        let mut layer = |_| {
            let tests = [0, 1].map(|index| {
                let (argument, point) = (terms.argument(index), random.i128(0..3));
                let point = if point == 2 { terms.symbol(Symbol(index.into())) } else { terms.constant(point) };
                [terms.equal(argument, point), terms.equal(argument, point), terms.less(argument, point), TermId::TRUE]
                    [random.usize(..4)]
            });
            (terms.all(&tests), terms.constant(random.i128(0..2)))
        };
        let layers = [0; 3].map(&mut layer);
        let [left, right] = [(); 2].map(|()| {
            let chosen = (0..random.usize(1..5)).map(|_| layers[random.usize(..3)]).collect::<Vec<_>>();
            chosen.into_iter().fold(TermId::ZERO, |below, (condition, value)| terms.ite(condition, value, below))
        });
        let (equations, whole) = (terms.pointwise_equations(left, right), terms.equal(left, right));
        let holds = |formula| {
            let mut points = (-7..=7).flat_map(|first| (-7..=7).map(move |second| [first, second]));
            points.all(|point| value(terms, formula, World { arguments: &point, ..builder.world }) == 1)
        };
        if left != right && !equations.contains(&whole) && equations.into_iter().all(holds) {
            assert!(holds(whole), "seed {seed}");
            agreements.set(agreements.get() + 1);
        }
    });
    assert!(agreements.get() > 500, "{agreements:?}");
}
