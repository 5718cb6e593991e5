//! Finds linear inequalities over the places of a herd, and bounds them on paths.

use super::numbers::{Form, Known, Row, combination};
use super::projection::{equation, project};
use crate::budget::Exhausted;
use crate::engine::context::{Arrival, Context};
use crate::engine::limits::{LARGEST_LOOSE_ATOM, LOOSE_ATOMS, ROWS_PER_PARAMETER};
use crate::engine::shape::{Case, Shape};
use goatherd_format::{Node, TermId};
use goatherd_frontend::memory::{DEPTH, PARENT};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// A bound that is this far from 0 comes from the range of a type, and not from the code.
const VAST: i128 = 1 << 30;

pub fn is_vast(bound: i128) -> bool {
    bound.abs() >= VAST
}

/// What one path knows, in terms of places and of what the herd inherits.
pub fn proposals(context: &mut Context, shape: &Shape, case: usize, known: &mut Known) -> Vec<Row> {
    let mut equations = Vec::new();
    for &place in shape.free.iter().chain(&shape.tied).rev() {
        let value = Form::of(context.terms(), shape.value(place, Case::Path(case)).unwrap_or(place));
        known.meet_all(context.terms(), &value.0);
        equations.extend(equation(place, value));
    }
    let rows = known.bounds().rows();
    let mut verdicts: FxHashMap<TermId, bool> = FxHashMap::default();
    for atom in rows.iter().chain(equations.iter().map(|(_, row)| row)).flat_map(|row| row.form.atoms()) {
        verdicts.entry(atom).or_insert_with(|| shape.can_mention(context, atom));
    }
    // Items of arrays would pile up, so only the latest stay.
    let is_loose = |&atom: &TermId| verdicts[&atom] && !shape.holds(atom) && context.measure(atom).size > 1;
    let mut loose: Vec<TermId> = verdicts.keys().copied().filter(is_loose).collect();
    let related: FxHashSet<TermId> =
        rows.iter().filter(|row| row.form.len() > 1).flat_map(|row| row.form.atoms()).collect();
    loose.retain(|&atom| {
        let is_plain = (related.contains(&atom) || known.bounds().is_narrow(atom))
            && context.measure(atom).size <= LARGEST_LOOSE_ATOM
            && match *context.terms().node(atom) {
                // `Init` says all there is to say of these.
                Node::Apply(map, _) => !(PARENT..=DEPTH).contains(&map),
                ref node => !matches!(node, Node::Ite(..)),
            };
        verdicts.insert(atom, is_plain);
        is_plain
    });
    let terminators = known.terminators(context.terms());
    loose.sort_unstable_by_key(|atom| (terminators.contains(atom), *atom));
    verdicts.extend(loose.into_iter().rev().skip(LOOSE_ATOMS).map(|atom| (atom, false)));
    known.bounds().charge(4 * rows.len());
    let mut rows = project(rows, equations, &|atom| verdicts[&atom]);
    // Quotients breed rows. Those that no value has are kept only for what they say of their dividends.
    let terms = &context.executor.terms;
    let is_stray = |atom| matches!(terms.node(atom), Node::Operation(..)) && !shape.holds(atom);
    rows.retain(|row| {
        !row.form.atoms().any(is_stray)
            || row.form.len() <= 3
                && row.bound.abs() < 256
                && row.form.atoms().filter(|&atom| is_stray(atom)).count() == 1
    });
    rows
}

/// The most that a form over places can be on a path. Finding less than `enough` is not worth any effort.
pub fn upper(
    context: &mut Context,
    shape: &Shape,
    case: Case,
    known: &mut Known,
    form: &Form,
    enough: Option<i128>,
) -> Option<i128> {
    let (form, constant) = shape.restate(context.terms(), form, case)?;
    let enough = enough.and_then(|enough| combination(1, enough, -1, constant));
    combination(1, known.upper(context.terms(), &form, enough)?, 1, constant)
}

/// Like [`upper`], but the solver is asked too before more than `hoped` is given.
pub fn upper_hoping(
    context: &mut Context,
    shape: &Shape,
    case: Case,
    known: &mut Known,
    hoped: &Row,
) -> Result<Option<i128>, Exhausted> {
    let most = upper(context, shape, case, known, &hoped.form, Some(hoped.bound));
    if most.is_none_or(|most| most > hoped.bound) && context.limits.asks_solver {
        let formula = hoped.to_formula(context.terms());
        let goal = shape.restate_formula(context.terms(), formula, case);
        if context.solver_proves(known, goal)? {
            return Ok(Some(hoped.bound));
        }
    }
    Ok(most)
}

/// The inequalities that some path proposes, each as weak as it must be to hold on all.
pub fn agreed(context: &mut Context, shape: &Shape, arrivals: &mut [Arrival]) -> Result<Vec<Row>, Exhausted> {
    let mut proposed: BTreeMap<Form, Vec<Option<i128>>> = BTreeMap::new();
    let count = arrivals.len();
    for (case, arrival) in arrivals.iter_mut().enumerate() {
        for row in proposals(context, shape, case, &mut arrival.known) {
            let own = &mut proposed.entry(row.form).or_insert_with(|| vec![None; count])[case];
            *own = Some(own.map_or(row.bound, |old| old.min(row.bound)));
        }
    }
    for (&place, sign) in shape.free.iter().flat_map(|place| [(place, 1), (place, -1)]) {
        proposed.entry(Form::single(place, sign)).or_insert_with(|| vec![None; count]);
    }
    let mut rows = Vec::new();
    'forms: for (form, bounds) in proposed {
        let least = bounds.iter().flatten().copied().min();
        let modest = bounds.iter().flatten().copied().filter(|&bound| !is_vast(bound)).max();
        let is_range = form.len() == 1 && shape.is_place(form.parts()[0].0);
        // One path may take the solver to see what is plain on another, such as a string going on after a digit.
        if let Some(bound) = least.filter(|&least| context.limits.asks_solver && modest == Some(least + 1)) {
            let (hoped, mut holds) = (Row { form: form.clone(), bound }, true);
            for (case, arrival) in arrivals.iter_mut().enumerate().filter(|&(case, _)| bounds[case] != least) {
                holds = holds
                    && upper_hoping(context, shape, Case::Path(case), &mut arrival.known, &hoped)?
                        .is_some_and(|most| most <= bound);
            }
            if holds {
                rows.push(hoped);
                continue;
            }
        }
        let mut bound: Option<i128> = None;
        for (case, (arrival, own)) in arrivals.iter_mut().zip(bounds).enumerate() {
            let (case, known) = (Case::Path(case), &mut arrival.known);
            let most = match (own, modest.max(bound)) {
                (Some(own), hoped) if !is_range && (Some(own) <= hoped || least == Some(own)) => Some(own),
                (_, Some(hoped)) if !is_range => {
                    upper_hoping(context, shape, case, known, &Row { form: form.clone(), bound: hoped })?
                }
                _ => upper(context, shape, case, known, &form, bound),
            };
            let most = most.into_iter().chain(own).min();
            if modest.is_some() && form.len() == 2 && most.is_none_or(is_vast) {
                log::trace!("  lost on {case:?}: {} <= {modest:?}", context.describe(&form));
            }
            let Some(most) = most else { continue 'forms };
            if form.len() > 1 && is_vast(most) && least.is_some_and(|least| is_vast(most - least)) {
                continue 'forms;
            }
            bound = bound.max(Some(most));
        }
        rows.extend(bound.map(|bound| Row { form, bound }));
    }
    Ok(rows)
}

/// Adds rows over places to what the herd knows, but for those that say nothing new.
pub fn state(context: &mut Context, shape: &Shape, known: &mut Known, mut rows: Vec<Row>, is_complete: bool) {
    let has_place = |row: &Row| row.form.atoms().any(|atom| shape.is_place(atom));
    // A bound by a recent parameter often implies those by earlier ones.
    let latest =
        |row: &Row| Reverse(row.form.atoms().filter(|&atom| !shape.is_place(atom)).last().unwrap_or(TermId(u32::MAX)));
    rows.sort_by_cached_key(|row| (is_vast(row.bound), has_place(row), row.form.len(), latest(row)));
    let (mut room, mut seen) = (ROWS_PER_PARAMETER * (1 + shape.free.len()), FxHashSet::default());
    for over_places in rows {
        let Some((form, constant)) = shape.restate(context.terms(), &over_places.form, Case::Herd) else { continue };
        let Some(bound) = combination(1, over_places.bound, -1, constant) else { continue };
        let row = Row { form, bound }.tightened();
        known.meet_all(context.terms(), &row.form);
        let is_compound = |atom| !matches!(context.executor.terms.node(atom), Node::Apply(..));
        let effort = usize::from(row.form.atoms().any(is_compound));
        if known.bounds().upper(&row.form, Some(row.bound), effort).is_some_and(|most| most <= row.bound) {
            continue;
        }
        // A bound by the inputs is what other paths are likeliest to share, even if it follows from others here.
        let parameters = row.form.atoms().filter(|&atom| !context.measure(atom).parameters.is_empty()).count();
        let is_skewed = over_places.form.parts().iter().any(|part| part.1.abs() > 1);
        if has_place(&over_places) && (parameters > 1 || row.form.len() > 2 || is_vast(row.bound) || is_skewed) {
            if (room == 0 && !is_complete) || known.implies(context.terms(), &row) {
                continue;
            }
            room = room.saturating_sub(1);
        }
        let fact = row.to_formula(context.terms());
        if seen.insert(fact) {
            known.assume(context.terms(), fact);
        }
    }
}
