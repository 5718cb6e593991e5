//! From a rational solution to an integer one: by a step that makes a row whole, or else by a branch.

use super::row::{Overflow, Row, add, floor, gcd, multiply};
use super::{Arithmetic, Repair, Role};
use crate::solver::graph::{Graph, Variable};
use std::collections::BTreeMap;

/// A column that has moved this often in one query is no longer moved to make a row whole.
const STEP_PATIENCE: u8 = 3;
/// The same for a subject, and exchanging it with a column.
const EXCHANGE_PATIENCE: u8 = 32;

/// A sum of leaves, and its value rounded down.
type Split = (Vec<(Variable, i128)>, i128);

impl Arithmetic {
    /// All exact values are in bounds. Only the fractions matter whose rounding breaks a bound.
    pub(super) fn make_whole(&mut self, graph: &Graph) -> Result<Repair, Overflow> {
        let mut forms = std::mem::take(&mut self.rounded_out);
        forms.retain(|&form| !self.cells[form.index()].bounds.admit(self.sum(graph, graph.expansion(form))));
        self.rounded_out = forms;
        if self.rounded_out.is_empty() {
            return Ok(Repair::Done);
        }
        let mut fractional = Vec::new();
        for &(leaf, _) in self.rounded_out.iter().flat_map(|&form| graph.leaves(form)) {
            let cell = &self.cells[leaf.index()];
            if let (Role::Subject(row), true) = (cell.role, cell.fractional) {
                fractional.push(row as usize);
            }
        }
        // Taking turns keeps one unbounded variable from being branched on for ever.
        fractional.sort_by_key(|&row| (self.moves(self.rows[row].subject), row));
        fractional.dedup();
        self.work += 4 * fractional.len() as u64;
        let bounds = |part: Variable| self.cells[part.index()].bounds;
        for &row in &fractional {
            let is_fixed = |part| bounds(part).lower == bounds(part).upper;
            if let Some((sum, bound)) = self.split(graph, &self.rows[row], is_fixed)? {
                return Ok(Repair::Branch { sum, bound, decisive: true });
            }
        }
        for &row in &fractional {
            if let Some((column, factor, value)) = self.exchange(&self.rows[row]) {
                self.pivot(self.rows[row].clone(), column, factor, value)?;
                return Ok(Repair::Unfinished);
            }
        }
        for &row in &fractional {
            if let Some((column, value)) = self.whole_step(&self.rows[row]) {
                self.shift_column(column, value)?;
                self.suspect(column);
                return Ok(Repair::Unfinished);
            }
        }
        for &row in &fractional {
            let row = &self.rows[row];
            let is_held = |part| self.is_at_bound(part) || self.is_narrow(part, row.scale);
            if let Some((sum, bound)) = self.split(graph, row, is_held)? {
                return Ok(Repair::Branch { sum, bound, decisive: false });
            }
        }
        // Without a fraction, the visible value is wrong because it has wrapped.
        let row = &self.rows[*fractional.first().ok_or(Overflow)?];
        Ok(Repair::Branch { sum: vec![(row.subject, 1)], bound: self.value(row.subject), decisive: false })
    }

    fn is_at_bound(&self, column: Variable) -> bool {
        let bounds = &self.cells[column.index()].bounds;
        [bounds.lower, bounds.upper].contains(&self.value(column))
    }

    /// Whether the column cannot take every remainder twice over, as a remainder itself cannot.
    fn is_narrow(&self, column: Variable, scale: i128) -> bool {
        let bounds = &self.cells[column.index()].bounds;
        bounds.upper.saturating_sub(bounds.lower) / 2 < scale
    }

    /// A column with factor ±1 and room to spare, its factor, and a whole value for the subject. Solving for that
    /// column, as for a dividend instead of its quotient, makes the row whole for good.
    fn exchange(&self, row: &Row) -> Option<(Variable, i128, i128)> {
        if self.moves(row.subject) >= EXCHANGE_PATIENCE {
            return None;
        }
        let mut units =
            row.parts.iter().filter(|&&(column, factor)| factor.abs() == 1 && !self.is_narrow(column, row.scale));
        units.find_map(|&(column, factor)| {
            let (below, remainder) = (self.value(row.subject), row.total.rem_euclid(row.scale));
            let choices = [(below, -remainder), (below + 1, row.scale - remainder)];
            let fits = |&(_, change): &(i128, i128)| {
                self.cells[column.index()].bounds.admit(self.value(column) + change * factor)
            };
            choices.into_iter().find(fits).map(|(value, _)| (column, factor, value))
        })
    }

    /// If no integers for the other variables make the row whole while the `held` ones stay, a sum of those others that
    /// has a fractional value. Both branches on it fail at once when the held variables are fixed.
    fn split(&self, graph: &Graph, row: &Row, held: impl Fn(Variable) -> bool) -> Result<Option<Split>, Overflow> {
        let loose = row.parts.iter().filter(|&&(part, _)| !held(part));
        let common = loose.fold(row.scale, |common, &(_, factor)| gcd(factor, common));
        if row.total % common == 0 {
            return Ok(None);
        }
        let mut sum = BTreeMap::from([(row.subject, row.scale / common)]);
        let mut rest = 0;
        for &(part, factor) in &row.parts {
            // The nearest multiple leaves the smallest factor behind, and so cuts deepest.
            let multiple = floor(factor + common / 2, common);
            rest = add(rest, multiply(add(factor, -multiply(multiple, common)?)?, self.value(part))?)?;
            for &(leaf, inner) in graph.leaves(part) {
                let entry = sum.entry(leaf).or_default();
                *entry = add(*entry, multiply(-multiple, inner)?)?;
            }
        }
        Ok(Some((sum.into_iter().collect(), floor(rest, common))))
    }

    /// A new value for one column that makes the row whole, and keeps whole the rows that are.
    fn whole_step(&self, row: &Row) -> Option<(Variable, i128)> {
        row.parts.iter().find_map(|&(column, factor)| {
            let cell = &self.cells[column.index()];
            if cell.moves >= STEP_PATIENCE || cell.bounds.lower == cell.bounds.upper || factor % row.scale == 0 {
                return None;
            }
            let mut stride = 1;
            for other in self.rows.iter().filter(|other| other.scale > 1 && other.is_whole()) {
                let needed = other.scale / gcd(other.factor(column).unwrap_or(0), other.scale);
                stride = multiply(stride / gcd(stride, needed), needed).ok()?;
            }
            let (up, period) = solve_congruence(multiply(factor, stride).ok()?, -row.total, row.scale)?;
            let counts = if up <= period - up { [up, up - period] } else { [up - period, up] };
            let values = counts.map(|count| add(self.value(column), multiply(count, stride).ok()?).ok());
            Some((column, values.into_iter().flatten().find(|&value| cell.bounds.admit(value))?))
        })
    }
}

/// The least `x >= 0` with `factor·x = target` modulo `modulus`, and the distance between solutions.
fn solve_congruence(factor: i128, target: i128, modulus: i128) -> Option<(i128, i128)> {
    let (mut common, mut next) = (modulus, factor.rem_euclid(modulus));
    let (mut inverse, mut next_inverse) = (0, 1);
    while next != 0 {
        let quotient = common / next;
        (common, next) = (next, common - quotient * next);
        (inverse, next_inverse) = (next_inverse, inverse - quotient * next_inverse);
    }
    let period = modulus / common;
    (target % common == 0).then_some(())?;
    Some((multiply(inverse, target / common % period).ok()?.rem_euclid(period), period))
}
