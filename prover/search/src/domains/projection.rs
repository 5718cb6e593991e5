//! Restates what is known on a path in terms of the places that hold its values.

use super::numbers::{Form, Row};
use goatherd_format::TermId;
use std::collections::BTreeMap;

/// An atom is dropped with its rows if eliminating it would take more new rows than this.
const MOST_SUMS: usize = 24;
const LONGEST_ROW: usize = 5;

/// Consequences of the rows and the equations, with only the atoms that may be kept. A row is an equation here if
/// `form = bound`, and each comes with the place that it defines.
pub fn project(mut rows: Vec<Row>, mut equations: Vec<(TermId, Row)>, may_keep: &dyn Fn(TermId) -> bool) -> Vec<Row> {
    let mut kept = Vec::new();
    while let Some((place, equation)) = equations.pop() {
        let lost = equation.form.parts().iter().filter(|part| !may_keep(part.0)).min_by_key(|part| part.1.abs());
        let Some(&(atom, _)) = lost else {
            kept.push((place, equation));
            continue;
        };
        let rewrite =
            |row: &mut Row| row.form.factor(atom) == 0 || row.without(atom, &equation).map(|new| *row = new).is_some();
        rows.retain_mut(rewrite);
        equations.retain_mut(|(_, other)| rewrite(other));
    }
    eliminate_the_rest(&mut rows, may_keep);
    // With `p = i + 1` and `i < n`, it is `p <= n` that another path may agree with.
    let mut stated = Vec::new();
    for (place, equation) in kept.into_iter().rev() {
        for atom in equation.form.atoms().filter(|&atom| atom != place && equation.form.len() <= 4) {
            let mention = rows.iter().filter(|row| row.form.factor(atom) != 0 && row.form.factor(place) == 0);
            let copies = mention.filter_map(|row| row.without(atom, &equation));
            let copies: Vec<Row> = copies.filter(|row| row.form.len() < LONGEST_ROW).collect();
            rows.extend(copies);
        }
        stated.extend([equation.mirrored(), equation]);
    }
    stated.into_iter().chain(rows).filter(|row| !row.form.is_empty()).map(Row::tightened).collect()
}

/// Fourier and Motzkin's method, the cheapest atom first.
fn eliminate_the_rest(rows: &mut Vec<Row>, may_keep: &dyn Fn(TermId) -> bool) {
    let (mut done, mut open): (Vec<Row>, Vec<Row>) = rows.drain(..).partition(|row| row.form.atoms().all(may_keep));
    loop {
        let mut signs: BTreeMap<TermId, [usize; 2]> = BTreeMap::new();
        for &(atom, factor) in open.iter().flat_map(|row| row.form.parts()).filter(|part| !may_keep(part.0)) {
            signs.entry(atom).or_default()[usize::from(factor < 0)] += 1;
        }
        // An atom that is bounded on one side only, or by its range alone, says nothing of others.
        let count = open.len();
        let is_idle = |atom| signs.get(&atom).is_some_and(|sides| sides.contains(&0));
        let related: Vec<TermId> =
            open.iter().filter(|row| row.form.len() > 1).flat_map(|row| row.form.atoms()).collect();
        open.retain(|row| !row.form.atoms().any(|atom| is_idle(atom) || !related.contains(&atom)));
        if open.len() < count {
            continue;
        }
        let Some((&atom, &[above, below])) = signs.iter().min_by_key(|(_, sides)| sides[0] * sides[1]) else { break };
        let (with, others): (Vec<Row>, Vec<Row>) = open.into_iter().partition(|row| row.form.factor(atom) != 0);
        open = others;
        let (upper, lower): (Vec<Row>, Vec<Row>) = with.into_iter().partition(|row| row.form.factor(atom) > 0);
        let pairs = upper.iter().flat_map(|high| lower.iter().map(move |low| (high, low)));
        let is_affordable =
            |(high, low): &(&Row, &Row)| above * below <= MOST_SUMS || high.form.len() + low.form.len() <= 4;
        for row in pairs.filter(is_affordable).filter_map(|(high, low)| high.without(atom, low)).take(2 * MOST_SUMS) {
            if (1..=LONGEST_ROW).contains(&row.form.len()) {
                let row = row.tightened();
                keep_tightest(if row.form.atoms().all(may_keep) { &mut done } else { &mut open }, row);
            }
        }
    }
    *rows = done;
}

fn keep_tightest(rows: &mut Vec<Row>, row: Row) {
    match rows.iter_mut().find(|old| old.form == row.form) {
        Some(old) => old.bound = old.bound.min(row.bound),
        None => rows.push(row),
    }
}

/// `place = form + constant`, as [`project`] takes it.
pub fn equation(place: TermId, (form, constant): (Form, i128)) -> Option<(TermId, Row)> {
    Some((place, Row { form: Form::single(place, 1).combined(1, &form, -1)?, bound: constant }))
}
