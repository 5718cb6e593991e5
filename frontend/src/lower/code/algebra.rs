//! Term constructors that nest in one expression and take plain numbers.

use crate::limits;
use goatherd_format::{Node, Operator, Symbol, TermId, Terms};
use std::cell::RefCell;
use std::collections::HashSet;

pub struct Algebra(RefCell<Terms>);

/// A term or a number.
pub trait Number: Copy {
    fn term(self, terms: &Algebra) -> TermId;
}

impl Number for TermId {
    fn term(self, _: &Algebra) -> TermId {
        self
    }
}

impl Number for i128 {
    fn term(self, terms: &Algebra) -> TermId {
        terms.with(|terms| terms.constant(self))
    }
}

macro_rules! binary {
    ($($name:ident),*) => {$(
        pub fn $name(&self, left: impl Number, right: impl Number) -> TermId {
            let (left, right) = (left.term(self), right.term(self));
            self.with(|terms| terms.$name(left, right))
        }
    )*};
}

macro_rules! forward {
    ($($name:ident($($parameter:ident: $type:ty),*)),*) => {$(
        pub fn $name(&self, $($parameter: $type),*) -> TermId {
            self.with(|terms| terms.$name($($parameter),*))
        }
    )*};
}

impl Default for Algebra {
    fn default() -> Self {
        let mut terms = Terms::default();
        terms.limit_work(limits::TERM_WORK);
        Algebra(RefCell::new(terms))
    }
}

impl Algebra {
    binary!(add, subtract, less, less_equal, equal, differ, implies);
    forward!(constant(value: i128), symbol(symbol: Symbol), argument(index: u8), apply(map: Symbol, at: &[TermId]));
    forward!(not(formula: TermId), all(formulas: &[TermId]), any(formulas: &[TermId]), modulo(term: TermId, by: i128));

    pub fn as_constant(&self, term: TermId) -> Option<i128> {
        self.with(|terms| terms.as_constant(term))
    }

    pub fn finish(self) -> Terms {
        let mut terms = self.0.into_inner();
        terms.limit_work(u64::MAX);
        terms
    }

    pub fn with<T>(&self, work: impl FnOnce(&mut Terms) -> T) -> T {
        work(&mut self.0.borrow_mut())
    }

    pub fn node(&self, term: TermId) -> Node {
        self.with(|terms| terms.node(term).clone())
    }

    /// `least <= term <= greatest`.
    pub fn within(&self, term: TermId, (least, greatest): (impl Number, impl Number)) -> TermId {
        self.all(&[self.less_equal(least, term), self.less_equal(term, greatest)])
    }

    pub fn ite(&self, condition: TermId, then: impl Number, otherwise: impl Number) -> TermId {
        let (then, otherwise) = (then.term(self), otherwise.term(self));
        self.with(|terms| terms.ite(condition, then, otherwise))
    }

    pub fn operation(&self, operator: Operator, left: impl Number, right: impl Number) -> TermId {
        let (left, right) = (left.term(self), right.term(self));
        self.with(|terms| terms.operation(operator, left, right))
    }

    pub fn multiply(&self, left: impl Number, right: impl Number) -> TermId {
        self.operation(Operator::Multiply, left, right)
    }

    /// Rounds down.
    pub fn divide(&self, left: impl Number, right: impl Number) -> TermId {
        self.operation(Operator::Divide, left, right)
    }

    /// The step function that has each value from its key up to the next key, and the first value below that too.
    /// Keys must not fall; of equal keys the last counts.
    pub fn table(&self, index: TermId, steps: &[(i128, TermId)]) -> TermId {
        let last_of_key = steps.chunk_by(|left, right| left.0 == right.0).filter_map(<[_]>::last);
        let mut steps: Vec<_> = last_of_key.copied().collect();
        steps.dedup_by_key(|step| step.1);
        self.balanced(index, &steps)
    }

    fn balanced(&self, index: TermId, steps: &[(i128, TermId)]) -> TermId {
        if steps.len() <= 1 {
            return steps.first().map_or(TermId::ZERO, |step| step.1);
        }
        let (low, high) = steps.split_at(steps.len() / 2);
        self.ite(self.less(index, high[0].0), self.balanced(index, low), self.balanced(index, high))
    }

    /// The map with another value wherever `condition`, a formula on its arguments, holds.
    pub fn update(&self, map: Symbol, arity: u8, condition: TermId, value: impl Number) -> TermId {
        self.ite(condition, value, self.with(|terms| terms.map(map, arity)))
    }

    /// `width` bits of a number in two's complement, from bit `start` on.
    pub fn bits(&self, term: TermId, start: i128, width: i128) -> TermId {
        self.modulo(self.divide(term, 1 << start), 1 << width)
    }

    /// The number with other bits there. `new` must lie in `0..2^width`.
    pub fn with_bits(&self, term: TermId, start: i128, width: i128, new: TermId) -> TermId {
        let above = self.multiply(self.divide(self.divide(term, 1 << start), 1 << width), 1 << width);
        self.add(self.modulo(term, 1 << start), self.multiply(self.add(above, new), 1 << start))
    }

    pub fn mentions(&self, term: TermId, wanted: impl Fn(Symbol) -> bool) -> bool {
        let (mut pending, mut seen) = (vec![term], HashSet::new());
        while let Some(node) = pending.pop().map(|term| self.node(term)) {
            if matches!(node, Node::Apply(applied, _) if wanted(applied)) {
                return true;
            }
            pending.extend(node.children().into_iter().filter(|&child| seen.insert(child)));
        }
        false
    }
}
