//! Facts that are no linear inequalities over places: disjunctions, and facts about the items that a place indexes.
//! They are proposed, and kept if they hold on every path.

use super::numbers::{Form, Known};
use crate::budget::Exhausted;
use crate::engine::context::Context;
use crate::engine::limits::MOST_CLAIMS;
use crate::engine::names::Place;
use crate::engine::shape::{Case, Shape};
use goatherd_format::{Node, Substitution, Symbol, TermId};
use goatherd_frontend::memory::POINTER_OFFSET;

/// What one path knows, in terms of places.
pub fn proposals(context: &mut Context, shape: &Shape, case: usize, known: &Known) -> Vec<TermId> {
    let renaming = renaming(context, shape, case);
    let mut facts: Vec<TermId> = known.disjunctions().collect();
    let unchanged = facts.clone();
    // A range of an item says something if it is narrower than a byte's.
    for (atom, low, high) in known.bounds().ranges().into_iter().filter(|&(_, low, high)| high - low < 255) {
        let is_item = matches!(context.terms().node(atom), Node::Apply(_, point) if !point.is_empty());
        if is_item && context.measure(atom).parameters.iter().any(|symbol| renaming.contains_key(symbol)) {
            let terms = context.terms();
            let negated = terms.scale(atom, -1);
            facts.extend([terms.inequality(atom, high), terms.inequality(negated, -low)]);
        }
    }
    let mut claims = Vec::new();
    for fact in facts.into_iter().rev().take(2 * MOST_CLAIMS) {
        if context.is_small(fact) && context.measure(fact).parameters.iter().any(|symbol| renaming.contains_key(symbol))
        {
            claims.push(context.terms().substitute(fact, &mut &renaming));
        }
    }
    claims.extend(unchanged.into_iter().rev());
    claims.retain(|&claim| shape.can_mention(context, claim));
    claims.truncate(MOST_CLAIMS);
    claims
}

/// The parameters of a path that are a place's value, give or take what the herd inherits.
fn renaming(context: &mut Context, shape: &Shape, case: usize) -> Substitution {
    let mut renaming = Substitution::new();
    for &place in &shape.free {
        let value = shape.value(place, Case::Path(case)).unwrap_or(place);
        let (form, _) = Form::of(context.terms(), value);
        let mut lost: Vec<_> = form.parts().iter().filter(|part| !shape.can_mention(context, part.0)).collect();
        if lost.is_empty() && form.len() == 1 {
            lost.push(&form.parts()[0]);
        }
        if let [&(atom, sign @ (1 | -1))] = lost[..]
            && let Node::Apply(symbol, point) = context.terms().node(atom).clone()
            && point.is_empty()
        {
            let solved = context.terms().sum(0, &[(place, sign), (value, -sign), (atom, 1)]);
            renaming.entry(symbol).or_insert(solved);
        }
    }
    renaming
}

/// A pointer without an object is NULL.
pub fn about_pointers(context: &mut Context, shape: &Shape) -> Vec<TermId> {
    let mut claims = Vec::new();
    for &object in &shape.moving_pointers {
        let other_half = match context.names.place(object) {
            Some(Place::Variable(variable)) => Place::Variable(Symbol(variable.0 + 1)),
            Some(Place::Cell { object, offset, .. }) => Place::Cell { map: POINTER_OFFSET, object, offset },
            _ => continue,
        };
        let offset = context.names.atom(context.executor, other_half);
        if shape.is_place(offset) {
            let terms = context.terms();
            let cases = [terms.differ(object, TermId::ZERO), terms.equal(offset, TermId::ZERO)];
            claims.push(terms.any(&cases));
        }
    }
    claims
}

pub fn holds(
    context: &mut Context,
    shape: &Shape,
    case: Case,
    known: &mut Known,
    claim: TermId,
) -> Result<bool, Exhausted> {
    let goal = shape.restate_formula(context.terms(), claim, case);
    Ok(known.entails(context.terms(), goal) || context.solver_proves(known, goal)?)
}

pub fn state(context: &mut Context, shape: &Shape, known: &mut Known, claims: &[TermId]) {
    for &claim in claims {
        let fact = shape.restate_formula(context.terms(), claim, Case::Herd);
        if known.truth(context.terms(), fact) != Some(true) {
            known.assume(context.terms(), fact);
        }
    }
}
