//! Facts that are no linear inequalities over places: disjunctions, and facts about the items that a place indexes.
//! They are proposed, and kept if they hold on every path.

use super::numbers::{Form, Known, Row};
use crate::budget::Exhausted;
use crate::engine::context::{Arrival, Context};
use crate::engine::limits::{GAPS_PER_PLACE, MOST_CLAIMS};
use crate::engine::names::Place;
use crate::engine::shape::{Case, Shape};
use crate::symbolic::subterms;
use goatherd_format::{Node, Substitution, Symbol, TermId, Terms};
use goatherd_frontend::memory::POINTER_OFFSET;

/// What one path knows, in terms of places.
pub fn proposals(context: &mut Context, shape: &Shape, case: usize, known: &Known) -> Vec<TermId> {
    let renaming = renaming(context, shape, case);
    let mut facts: Vec<TermId> = known.disjunctions().collect();
    let unchanged = facts.clone();
    let terminators = known.terminators(context.terms());
    for row in known.bounds().rows() {
        if !context.limits.asks_solver && !row.form.atoms().all(|atom| terminators.contains(&atom)) {
            continue;
        }
        let is_moved_item = |atom| {
            matches!(context.terms().node(atom), Node::Apply(_, point) if !point.is_empty())
                && context.measure(atom).parameters.iter().any(|symbol| renaming.contains_key(symbol))
        };
        let says_much = |atom| if row.form.len() == 1 { known.bounds().is_narrow(atom) } else { row.bound.abs() <= 1 };
        if row.form.len() <= 3 && row.form.atoms().all(says_much) && row.form.atoms().any(is_moved_item) {
            facts.push(row.to_formula(context.terms()));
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
    // Which characters a test has ruled out is rarely needed later, and there is much of it.
    claims.retain(|&claim| context.limits.asks_solver || !is_about_a_letter(context.terms(), claim));
    claims.retain(|&claim| shape.can_mention(context, claim));
    claims.truncate(MOST_CLAIMS);
    claims
}

fn is_about_a_letter(terms: &Terms, claim: TermId) -> bool {
    let is_such = |&case: &TermId| {
        Row::of(terms, case).is_some_and(|row| {
            row.bound.abs() > 1 && matches!(row.form.parts(), [(atom, _)] if matches!(terms.node(*atom), Node::Apply(_, point) if point.len() == 2))
        })
    };
    matches!(terms.node(claim), Node::Any(cases) if cases.iter().all(is_such))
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

/// The widest gaps between the ranges that a place has on the paths, as in an enumeration with an error value.
pub fn about_gaps(context: &mut Context, shape: &Shape, arrivals: &[Arrival], first: usize) -> Vec<TermId> {
    let mut claims = Vec::new();
    for &place in shape.free.iter().filter(|_| arrivals.len() - first > 1) {
        let range = |(case, arrival): (usize, &Arrival)| {
            let (form, constant) = Form::of(context.terms(), shape.value(place, Case::Path(case))?);
            let most = |form| arrival.known.bounds().upper_by_ranges(form);
            Some((constant - most(&form.negated())?, constant + most(&form)?))
        };
        let ranges: Option<Vec<(i128, i128)>> = arrivals.iter().enumerate().skip(first).map(range).collect();
        let Some(mut ranges) = ranges else { continue };
        ranges.sort_unstable();
        let (mut reached, mut gaps) = (ranges[0].1, Vec::new());
        for (low, high) in ranges {
            gaps.extend((low > reached + 1).then_some((reached, low)));
            reached = reached.max(high);
        }
        gaps.sort_by_key(|&(below, above)| below - above);
        for (below, above) in gaps.into_iter().take(GAPS_PER_PLACE) {
            let terms = context.terms();
            let negated = terms.scale(place, -1);
            let sides = [terms.inequality(place, below), terms.inequality(negated, -above)];
            claims.push(terms.any(&sides));
        }
    }
    claims
}

/// What is tried at every herd: the facts about the frames of a recursion, and that a pointer without an object is NULL.
pub fn customary(context: &mut Context, shape: &Shape) -> Vec<TermId> {
    let mut claims = context.frames.standing.clone();
    claims.retain(|&claim| shape.can_mention(context, claim));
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
    if context.terms().arity(goal) > 0 {
        return Ok(known.facts().contains(&goal) || context.executor.proves(known.facts(), goal)?);
    }
    Ok(known.entails(context.terms(), goal) || context.solver_proves(known, goal)?)
}

pub fn state(context: &mut Context, shape: &Shape, known: &mut Known, claims: &[TermId]) {
    for &claim in claims {
        let fact = shape.restate_formula(context.terms(), claim, Case::Herd);
        let terms = &context.executor.terms;
        if terms.arity(fact) > 0 {
            let read_at_argument = |term| match terms.node(term) {
                Node::Apply(map, point) if matches!(point[..], [at] if *terms.node(at) == Node::Argument(0)) => {
                    Some(*map)
                }
                _ => None,
            };
            known.assume_for_all(fact, subterms(terms, &[fact]).into_iter().filter_map(read_at_argument));
        } else if known.truth(context.terms(), fact) != Some(true) {
            known.assume(context.terms(), fact);
        }
    }
}
