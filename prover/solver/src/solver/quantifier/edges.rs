//! Values of a variable that are worth trying although no application matches there.

use super::{applications, is_open, isolate, variable_of};
use goatherd_format::{Node, TermId, Terms};
use rustc_hash::FxHashSet;

/// The last values at which a guard still applies, and at which each side of a choice does.
///
/// Where there are applications, matching finds most instances, so only two kinds of edge are kept: the ends of the
/// range, and the edges of a choice that can leave no application to match.
pub fn edges(terms: &mut Terms, body: TermId, inside: &[TermId]) -> Vec<(usize, TermId)> {
    let all_applications = applications(terms, body);
    let broken = terms.not(body);
    let mut pending = terms.conjuncts(broken);
    if !all_applications.is_empty() {
        pending.retain(|&guard| matches!(terms.node(guard), Node::AtMost(..)));
        if pending.iter().any(|&guard| spans_a_type(terms, guard)) {
            pending.clear();
        }
    }
    for &term in inside {
        if let Node::Ite(condition, ..) = *terms.node(term)
            && applications(terms, term) == all_applications
        {
            pending.extend([condition, terms.not(condition)]);
        }
    }
    let mut seen = FxHashSet::default();
    let mut edges = Vec::new();
    while let Some(formula) = pending.pop() {
        if !is_open(terms, formula) || !seen.insert(formula) {
            continue;
        }
        let Node::AtMost(sum, bound) = *terms.node(formula) else {
            pending.extend(terms.node(formula).children());
            continue;
        };
        if let Some((variable, factor, rest)) = isolate(terms, sum) {
            let room = terms.sum(bound, &[(rest, -1)]);
            let steps = terms.divide(room, factor.abs());
            let edge = (variable, terms.scale(steps, factor.signum()));
            if !edges.contains(&edge) {
                edges.push(edge);
            }
        }
    }
    edges
}

/// Whether a guard bounds a variable by a constant so large that it describes a kind of value and not a loop.
fn spans_a_type(terms: &Terms, guard: TermId) -> bool {
    let Node::AtMost(sum, bound) = *terms.node(guard) else { return false };
    bound > 1 << 48 && matches!(terms.linear(sum).1[..], [(part, _)] if variable_of(terms, part).is_some())
}
