//! Taking terms apart.

use goatherd_format::{Node, Substitution, Symbol, TermId, Terms};
use rustc_hash::FxHashMap;

/// More cases than this are not worth telling apart.
const MAX_CASES: usize = 24;
/// A change by a multiple of this is taken for a wrap-around.
const SMALLEST_MODULUS: i128 = 256;

/// Rebuilds a term bottom-up; `change` may replace any application. Unlike a substitution, it can bring in arguments.
pub fn rewrite(
    terms: &mut Terms,
    term: TermId,
    change: &mut impl FnMut(&mut Terms, Symbol, &[TermId]) -> Option<TermId>,
    done: &mut FxHashMap<TermId, TermId>,
) -> TermId {
    if let Some(&result) = done.get(&term) {
        return result;
    }
    let result = match terms.node(term).clone() {
        Node::Apply(symbol, point) => {
            let point: Vec<_> = point.iter().map(|&part| rewrite(terms, part, change, done)).collect();
            change(terms, symbol, &point).unwrap_or_else(|| terms.apply(symbol, &point))
        }
        node => terms.rebuild(&node, |terms, child| rewrite(terms, child, change, done)),
    };
    done.insert(term, result);
    result
}

/// Replaces every application of `symbol`, whatever its arguments.
pub fn replace(terms: &mut Terms, term: TermId, symbol: Symbol, value: TermId) -> TermId {
    rewrite(terms, term, &mut |_, found, _| (found == symbol).then_some(value), &mut FxHashMap::default())
}

pub fn substitute(terms: &mut Terms, term: TermId, mut values: &Substitution) -> TermId {
    terms.substitute(term, &mut values)
}

pub fn arguments(terms: &mut Terms, count: usize) -> Vec<TermId> {
    (0..count as u8).map(|index| terms.argument(index)).collect()
}

/// `low <= term < high`.
pub fn within(terms: &mut Terms, low: TermId, term: TermId, high: TermId) -> TermId {
    let bounds = [terms.less_equal(low, term), terms.less(term, high)];
    terms.all(&bounds)
}

pub fn same_point(terms: &mut Terms, left: &[TermId], right: &[TermId]) -> TermId {
    let equations: Vec<_> = left.iter().zip(right).map(|(&left, &right)| terms.equal(left, right)).collect();
    terms.all(&equations)
}

/// The factor of `atom` in a sum.
pub fn factor_of(terms: &Terms, sum: TermId, atom: TermId) -> i128 {
    terms.linear(sum).1.iter().find(|&&(part, _)| part == atom).map_or(0, |&(_, factor)| factor)
}

/// The values that a term takes, each under its condition, with the outermost `ite`s resolved.
pub fn cases(terms: &mut Terms, term: TermId) -> Vec<(TermId, TermId)> {
    let mut todo = vec![(TermId::TRUE, term)];
    let mut found = Vec::new();
    while let Some((guard, value)) = todo.pop() {
        let choice = terms.linear(value).1.into_iter().rev().find_map(|(atom, factor)| match *terms.node(atom) {
            Node::Ite(condition, then, otherwise) => Some((atom, factor, condition, then, otherwise)),
            _ => None,
        });
        match choice {
            _ if guard == TermId::FALSE => {}
            Some((atom, factor, condition, then, otherwise)) if found.len() + todo.len() < MAX_CASES => {
                for (side, branch) in [(terms.not(condition), otherwise), (condition, then)] {
                    todo.push((
                        terms.all(&[guard, side]),
                        terms.sum(0, &[(value, 1), (atom, -factor), (branch, factor)]),
                    ));
                }
            }
            _ => found.push((guard, value)),
        }
    }
    found
}

/// The constants by which `after` can differ from `before`, wrap-arounds aside; `None` if it can differ otherwise.
pub fn constant_changes(terms: &mut Terms, before: TermId, after: TermId) -> Option<Vec<i128>> {
    let change = terms.subtract(after, before);
    let change = without_wrapping(terms, change);
    let cases = cases(terms, change);
    let mut changes = cases.into_iter().map(|(_, value)| terms.as_constant(value)).collect::<Option<Vec<_>>>()?;
    changes.sort_unstable_by_key(|change| change.abs());
    let mut kept: Vec<i128> = Vec::new();
    for change in changes {
        if kept.iter().all(|smaller| (change - smaller) % SMALLEST_MODULUS != 0) {
            kept.push(change);
        }
    }
    Some(kept)
}

/// Leaves out the multiples of a modulus that a remainder subtracts.
fn without_wrapping(terms: &mut Terms, sum: TermId) -> TermId {
    let (constant, mut parts) = terms.linear(sum);
    parts.retain(|&(atom, factor)| factor % SMALLEST_MODULUS != 0 || !matches!(terms.node(atom), Node::Operation(..)));
    terms.sum(constant, &parts)
}

pub fn gcd(left: i128, right: i128) -> i128 {
    if right == 0 { left.abs() } else { gcd(right, left % right) }
}

/// The greatest number that visibly divides every value of the term; 0 for zero.
pub fn evident_divisor(terms: &Terms, term: TermId) -> i128 {
    let (constant, parts) = terms.linear(term);
    parts.into_iter().fold(constant.abs(), |divisor, (atom, factor)| {
        let inner = match *terms.node(atom) {
            Node::Ite(_, then, otherwise) => gcd(evident_divisor(terms, then), evident_divisor(terms, otherwise)),
            _ => 1,
        };
        gcd(divisor, factor.checked_mul(inner).unwrap_or(factor))
    })
}

/// The quotient by a divisor of [`evident_divisor`], without a division.
pub fn divide_exactly(terms: &mut Terms, term: TermId, divisor: i128) -> TermId {
    let (constant, mut parts) = terms.linear(term);
    for (atom, factor) in &mut parts {
        match *terms.node(*atom) {
            Node::Ite(condition, then, otherwise) if *factor % divisor != 0 => {
                let [then, otherwise] = [then, otherwise].map(|branch| {
                    let scaled = terms.scale(branch, *factor);
                    divide_exactly(terms, scaled, divisor)
                });
                (*atom, *factor) = (terms.ite(condition, then, otherwise), 1);
            }
            _ => *factor /= divisor,
        }
    }
    terms.sum(constant / divisor, &parts)
}

/// The inequalities anywhere in the roots, in order of id, each in one polarity only.
pub fn inequalities(terms: &Terms, roots: &[TermId]) -> Vec<TermId> {
    let mut found = crate::symbolic::subterms(terms, roots);
    found.retain(|&term| matches!(terms.node(term), Node::AtMost(..)) && terms.arity(term) == 0);
    for term in &mut found {
        *term = terms.negation(*term).map_or(*term, |negation| negation.min(*term));
    }
    found.sort_unstable();
    found.dedup();
    found
}
