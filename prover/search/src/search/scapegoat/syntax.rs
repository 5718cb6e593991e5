//! Reads shapes out of terms: equations, choices, wrapping, and the writes that make up a map.

use crate::symbolic::subterms;
use goatherd_format::{Node, Symbol, TermId, Terms};
use rustc_hash::FxHashMap;

/// Tells the terms that mean the same in every lap of a loop: those whose symbols are all older than the loop.
pub struct Horizon {
    first_new: Symbol,
    known: FxHashMap<TermId, bool>,
}

impl Horizon {
    pub fn new(first_new: Symbol) -> Self {
        Horizon { first_new, known: FxHashMap::default() }
    }

    pub fn is_new(&self, symbol: Symbol) -> bool {
        symbol >= self.first_new
    }

    pub fn is_stable(&mut self, terms: &Terms, term: TermId) -> bool {
        if let Some(&stable) = self.known.get(&term) {
            return stable;
        }
        let node = terms.node(term);
        let stable = !matches!(node, Node::Apply(symbol, _) if *symbol >= self.first_new)
            && node.children().into_iter().all(|child| self.is_stable(terms, child));
        self.known.insert(term, stable);
        stable
    }
}

/// Replaces whole subterms, outermost first. `done` starts as the replacements.
pub fn rewrite(terms: &mut Terms, term: TermId, done: &mut FxHashMap<TermId, TermId>) -> TermId {
    if let Some(&result) = done.get(&term) {
        return result;
    }
    let node = terms.node(term).clone();
    let result = terms.rebuild(&node, |terms, child| rewrite(terms, child, done));
    done.insert(term, result);
    result
}

/// The terms that a conjunction fixes, each with its value. An equation shows up once, with either sign.
pub fn equations(terms: &mut Terms, formula: TermId) -> Vec<(TermId, i128)> {
    let conjuncts = terms.conjuncts(formula);
    let mut found = Vec::new();
    for &conjunct in &conjuncts {
        if let Node::AtMost(term, bound) = *terms.node(conjunct) {
            let below = terms.inequality(term, bound - 1);
            let opposite = terms.not(below);
            if conjunct < opposite && conjuncts.contains(&opposite) {
                found.push((term, bound));
            }
        }
    }
    found
}

/// If `term = value` can be solved for an atom that `wanted` accepts, that atom and what it equals.
pub fn solve(
    terms: &mut Terms,
    term: TermId,
    value: TermId,
    mut wanted: impl FnMut(&Terms, TermId) -> bool,
) -> Option<(TermId, TermId)> {
    let parts = terms.linear(term).1;
    let [(atom, factor @ (1 | -1))] =
        parts.into_iter().filter(|&(atom, _)| wanted(terms, atom)).collect::<Vec<_>>()[..]
    else {
        return None;
    };
    Some((atom, terms.sum(0, &[(value, factor), (term, -factor), (atom, 1)])))
}

/// The conditions of the closed `ite`s in a term, innermost first, except those that only wrap a number.
pub fn choices(terms: &mut Terms, term: TermId) -> Vec<TermId> {
    let mut conditions = Vec::new();
    for part in subterms(terms, &[term]) {
        if let Node::Ite(condition, then, otherwise) = *terms.node(part)
            && terms.arity(condition) == 0
        {
            let gap = terms.subtract(then, otherwise);
            if residue(terms, gap, SMALLEST_MODULUS) != TermId::ZERO {
                conditions.push(condition);
            }
        }
    }
    conditions
}

/// Leaves out the formulas that another plainly implies, case by case. No two may be the same.
pub fn strongest(terms: &Terms, formulas: Vec<TermId>) -> Vec<TermId> {
    let is_tighter = |strong: TermId, weak: TermId| match (terms.node(strong), terms.node(weak)) {
        (Node::AtMost(left, low), Node::AtMost(right, high)) => left == right && low <= high,
        _ => strong == weak,
    };
    let cases = |formula: &TermId| match terms.node(*formula) {
        Node::Any(cases) => cases.clone(),
        _ => vec![*formula],
    };
    let mut kept: Vec<(TermId, Vec<TermId>)> = Vec::new();
    let implies =
        |strong: &[TermId], weak: &[TermId]| strong.iter().all(|&case| weak.iter().any(|&it| is_tighter(case, it)));
    for formula in formulas {
        let own = cases(&formula);
        if !kept.iter().any(|(_, other)| implies(other, &own)) {
            kept.retain(|(_, other)| !implies(&own, other));
            kept.push((formula, own));
        }
    }
    kept.into_iter().map(|(formula, _)| formula).collect()
}

const SMALLEST_MODULUS: i128 = 1 << 8;

/// A simple term that is congruent to this one: without wrapping, and with a constant part near 0.
pub fn residue(terms: &mut Terms, term: TermId, modulus: i128) -> TermId {
    let (constant, mut parts) = terms.linear(term);
    parts.retain(|&(_, factor)| factor % modulus != 0);
    for (atom, _) in &mut parts {
        if let Node::Ite(_, then, otherwise) = *terms.node(*atom) {
            let then = residue(terms, then, modulus);
            if then == residue(terms, otherwise, modulus) {
                *atom = then;
            }
        }
    }
    let unwrapped = terms.sum(constant, &parts);
    let (constant, parts) = terms.linear(unwrapped);
    terms.sum((constant % modulus + modulus / 2).rem_euclid(modulus) - modulus / 2, &parts)
}

/// Some cells of a map: for each argument its value, or `None` for any.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Area(pub Vec<Option<TermId>>);

pub type Point = Vec<TermId>;

impl Area {
    pub fn at(point: &[TermId]) -> Self {
        Area(point.iter().copied().map(Some).collect())
    }

    /// The least area that holds the cells whose arguments meet the condition.
    fn meeting(terms: &mut Terms, condition: TermId, arity: usize) -> Self {
        let mut area = vec![None; arity];
        for (term, value) in equations(terms, condition) {
            let value = terms.constant(value);
            if let Some((atom, solution)) = solve(terms, term, value, |terms, atom| terms.arity(atom) > 0)
                && let Node::Argument(index) = *terms.node(atom)
            {
                area[usize::from(index)] = Some(solution);
            }
        }
        Area(area)
    }

    pub fn point(&self) -> Option<Point> {
        self.0.iter().copied().collect()
    }

    pub fn condition(&self, terms: &mut Terms) -> TermId {
        let mut equations = Vec::new();
        for (index, value) in (0..).zip(&self.0) {
            let argument = terms.argument(index);
            equations.extend(value.map(|value| terms.equal(argument, value)));
        }
        terms.all(&equations)
    }

    /// The point with an argument for each free part.
    pub fn any_point(&self, terms: &mut Terms) -> Point {
        (0..).zip(&self.0).map(|(index, part)| part.unwrap_or_else(|| terms.argument(index))).collect()
    }

    pub fn overlaps(&self, terms: &mut Terms, other: &Area) -> bool {
        self.0
            .iter()
            .zip(&other.0)
            .all(|(own, other)| own.zip(*other).is_none_or(|(own, other)| terms.equal(own, other) != TermId::FALSE))
    }

    pub fn includes(&self, other: &Area) -> bool {
        self.0.iter().zip(&other.0).all(|(own, other)| own.is_none() || own == other)
    }

    pub fn may_hold(&self, terms: &mut Terms, point: &[TermId]) -> bool {
        self.overlaps(terms, &Area::at(point))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Write {
    pub area: Area,
    pub value: TermId,
}

/// The writes that turned one of the `bases` into `map`, latest first. Without bases, all that can be seen.
pub fn writes(terms: &mut Terms, mut map: TermId, bases: &[TermId], arity: usize) -> Vec<Write> {
    let mut found = Vec::new();
    while !bases.contains(&map) {
        match *terms.node(map) {
            Node::Ite(condition, value, rest) if terms.arity(map) > 0 => {
                found.push(Write { area: Area::meeting(terms, condition, arity), value });
                map = rest;
            }
            _ => {
                found.extend(bases.first().map(|_| Write { area: Area(vec![None; arity]), value: map }));
                break;
            }
        }
    }
    found
}

pub fn written_points(terms: &mut Terms, map: TermId, arity: usize) -> Vec<Point> {
    let mut points: Vec<Point> = Vec::new();
    for point in writes(terms, map, &[], arity).iter().filter_map(|write| write.area.point()) {
        if !points.contains(&point) {
            points.push(point);
        }
    }
    points
}

/// The formula that a map's arguments are one of these points.
pub fn one_of(terms: &mut Terms, points: &[Point]) -> TermId {
    let cases: Vec<TermId> = points.iter().map(|point| Area::at(point).condition(terms)).collect();
    terms.any(&cases)
}

/// A shorter map that agrees with this one outside the areas.
pub fn without(terms: &mut Terms, map: TermId, areas: &[Area], arity: usize) -> TermId {
    let Node::Ite(condition, value, rest) = *terms.node(map) else { return map };
    let area = Area::meeting(terms, condition, arity);
    if areas.iter().any(|hidden| hidden.includes(&area)) {
        return without(terms, rest, areas, arity);
    }
    let covered = (area.condition(terms) == condition).then_some(area);
    let rest = without(terms, rest, &areas.iter().cloned().chain(covered).collect::<Vec<_>>(), arity);
    terms.ite(condition, value, rest)
}

/// The map with another value at one point.
pub fn store(terms: &mut Terms, map: TermId, point: &[TermId], value: TermId) -> TermId {
    let condition = Area::at(point).condition(terms);
    terms.ite(condition, value, map)
}

/// The points that one of two maps has been written at, and the other not, or with another value.
pub fn unshared_points(terms: &mut Terms, left: TermId, right: TermId, arity: usize) -> Vec<Point> {
    if left == right {
        return Vec::new();
    }
    let (left, right) = (writes(terms, left, &[], arity), writes(terms, right, &[], arity));
    let unshared = left.iter().chain(&right).filter(|write| !left.contains(write) || !right.contains(write));
    let mut points: Vec<Point> = unshared.filter_map(|write| write.area.point()).collect();
    points.sort_unstable();
    points.dedup();
    points
}

#[cfg(test)]
mod tests {
    use super::*;

    fn numbers<const N: usize>(terms: &mut Terms) -> [TermId; N] {
        std::array::from_fn(|index| terms.symbol(Symbol(1 + index as u32)))
    }

    #[test]
    fn wrapping_is_neither_a_difference_nor_a_choice() {
        let terms = &mut Terms::default();
        let [count] = numbers(terms);
        let (is_zero, turned, lowered) = (terms.at_most(count, 0), terms.offset(count, 255), terms.offset(count, -1));
        let wrapped = terms.ite(is_zero, turned, lowered);
        assert_eq!(residue(terms, wrapped, 256), lowered);
        assert_eq!(residue(terms, wrapped, 512), wrapped);
        assert_eq!(choices(terms, wrapped), []);
        let clamped = terms.ite(is_zero, count, lowered);
        assert_eq!(choices(terms, clamped), [is_zero]);
    }

    #[test]
    fn stores_are_read_back_compared_and_left_out() {
        let terms = &mut Terms::default();
        let ([first, second, value], base, field) = (numbers(terms), terms.map(Symbol(0), 2), terms.constant(8));
        let once = store(terms, base, &[first, field], value);
        let twice = store(terms, once, &[second, field], first);
        let latest = Write { area: Area::at(&[second, field]), value: first };
        assert_eq!(writes(terms, twice, &[once], 2), std::slice::from_ref(&latest));
        assert_eq!(unshared_points(terms, once, twice, 2), [[second, field]]);
        assert_eq!(without(terms, twice, &[latest.area], 2), once);
        assert_eq!(without(terms, twice, &[Area(vec![None, Some(field)])], 2), base);
        assert_eq!(without(terms, twice, &[Area(vec![None, Some(TermId::ZERO)])], 2), twice);
    }

    #[test]
    fn a_strict_order_makes_its_consequences_redundant() {
        let terms = &mut Terms::default();
        let [node, cursor] = numbers(terms);
        let (later, no_earlier) = (terms.less(node, cursor), terms.less_equal(node, cursor));
        let (other, not_null) = (terms.differ(node, cursor), terms.differ(cursor, TermId::ZERO));
        assert_eq!(strongest(terms, vec![other, no_earlier, not_null, later]), [not_null, later]);
    }
}
