//! Linear forms and inequalities as plain vectors, so that working with them adds nothing to the store of terms.

use goatherd_format::{Node, TermId, Terms};
use smallvec::{SmallVec, smallvec};
use std::cmp::Ordering;

/// A sum of non-zero multiples of distinct atoms, in order of id. An atom is any integer term that is not a sum.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Form(SmallVec<[(TermId, i128); 3]>);

/// `form <= bound`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    pub form: Form,
    pub bound: i128,
}

/// Numbers beyond this are given up, so that a sum of a few never overflows.
const HUGE: i128 = 1 << 120;

pub fn gcd(mut left: i128, mut right: i128) -> i128 {
    while right != 0 {
        (left, right) = (right, left % right);
    }
    left.abs()
}

/// `a * x + b * y`.
pub fn combination(a: i128, x: i128, b: i128, y: i128) -> Option<i128> {
    times(a, x)?.checked_add(times(b, y)?).filter(|sum| (-HUGE..HUGE).contains(sum))
}

/// A checked product of 128 bits is slow, and most numbers are small.
pub fn times(factor: i128, value: i128) -> Option<i128> {
    let is_short = |number| i64::try_from(number).is_ok();
    match factor {
        1 => Some(value),
        _ if is_short(factor) && is_short(value) => Some(factor * value),
        _ => factor.checked_mul(value),
    }
}

/// One bit for the atom. Forms whose bits do not meet have no atom in common.
pub fn bit_of(atom: TermId) -> u128 {
    1 << (atom.0.wrapping_mul(0x9e37_79b1) >> 25)
}

impl Form {
    /// The term's form, and its constant.
    pub fn of(terms: &Terms, term: TermId) -> (Form, i128) {
        match terms.node(term) {
            Node::Sum(constant, parts) => (Form(SmallVec::from_slice(parts)), *constant),
            _ => (Form::single(term, 1), 0),
        }
    }

    pub fn single(atom: TermId, factor: i128) -> Form {
        Form(smallvec![(atom, factor)])
    }

    pub fn parts(&self) -> &[(TermId, i128)] {
        &self.0
    }

    pub fn atoms(&self) -> impl Iterator<Item = TermId> + '_ {
        self.0.iter().map(|&(atom, _)| atom)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn factor(&self, atom: TermId) -> i128 {
        self.0.iter().find(|part| part.0 == atom).map_or(0, |part| part.1)
    }

    /// The places in the other form of the atoms that have the same sign in this one.
    pub fn shared_with<'a>(&'a self, other: &'a Form) -> impl Iterator<Item = usize> + 'a {
        let mut own = self.0.iter().peekable();
        other.0.iter().enumerate().filter_map(move |(place, &(atom, factor))| {
            while own.next_if(|part| part.0 < atom).is_some() {}
            own.peek().filter(|part| part.0 == atom && (part.1 < 0) == (factor < 0)).map(|_| place)
        })
    }

    pub fn bits(&self) -> u128 {
        self.atoms().fold(0, |bits, atom| bits | bit_of(atom))
    }

    pub fn negated(&self) -> Form {
        Form(self.0.iter().map(|&(atom, factor)| (atom, -factor)).collect())
    }

    /// `a * self + b * other`.
    pub fn combined(&self, a: i128, other: &Form, b: i128) -> Option<Form> {
        let mut parts = SmallVec::new();
        let (mut left, mut right) = (self.0.iter().peekable(), other.0.iter().peekable());
        loop {
            let order = match (left.peek(), right.peek()) {
                (None, None) => return Some(Form(parts)),
                (Some(x), Some(y)) => x.0.cmp(&y.0),
                (Some(_), None) => Ordering::Less,
                (None, Some(_)) => Ordering::Greater,
            };
            let (x, y) = (left.next_if(|_| order.is_le()), right.next_if(|_| order.is_ge()));
            let factor = combination(a, x.map_or(0, |x| x.1), b, y.map_or(0, |y| y.1))?;
            if factor != 0 {
                parts.push((x.or(y)?.0, factor));
            }
        }
    }

    pub fn to_term(&self, terms: &mut Terms) -> TermId {
        terms.sum(0, &self.0)
    }
}

impl Row {
    /// `None` unless the formula is an inequality.
    pub fn of(terms: &Terms, formula: TermId) -> Option<Row> {
        let &Node::AtMost(term, bound) = terms.node(formula) else { return None };
        Some(Row { form: Form::of(terms, term).0, bound })
    }

    pub fn to_formula(&self, terms: &mut Terms) -> TermId {
        let term = self.form.to_term(terms);
        terms.inequality(term, self.bound)
    }

    /// With no common factor, and the bound rounded down.
    pub fn tightened(mut self) -> Row {
        if self.form.0.iter().all(|part| part.1.abs() != 1) {
            let common = self.form.0.iter().fold(0, |common, part| gcd(common, part.1)).max(1);
            self.form.0.iter_mut().for_each(|part| part.1 /= common);
            self.bound = self.bound.div_euclid(common);
        }
        self
    }

    /// `form >= bound`.
    pub fn mirrored(&self) -> Row {
        Row { form: self.form.negated(), bound: -self.bound }
    }

    /// A positive multiple of this row plus the multiple of the other that cancels the atom. If the atom has the same
    /// sign in both, the other must hold as an equation.
    pub fn without(&self, atom: TermId, other: &Row) -> Option<Row> {
        let (own, theirs) = (self.form.factor(atom), other.form.factor(atom));
        let common = gcd(own, theirs);
        let (a, b) = (theirs.abs() / common, -own * theirs.signum() / common);
        Some(Row { form: self.form.combined(a, &other.form, b)?, bound: combination(a, self.bound, b, other.bound)? })
    }
}
