//! From a rational solution to an integer one: by a step that makes a row whole, or else by a branch.

use super::row::{Overflow, Row, add, floor, gcd, multiply};
use super::{Arithmetic, Repair, Role};
use crate::solver::graph::{Graph, Variable};
use std::collections::BTreeMap;

/// A column that has moved this often in one query is no longer moved to make a row whole.
const PATIENCE: u8 = 8;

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
        let fixed = |part: Variable| self.cells[part.index()].bounds.lower == self.cells[part.index()].bounds.upper;
        for &row in &fractional {
            if let Some(branch) = self.split(graph, &self.rows[row], fixed)? {
                return Ok(branch);
            }
        }
        for &row in &fractional {
            if let Some((column, value)) = self.whole_step(&self.rows[row]) {
                self.shift_column(column, value)?;
                self.suspect(column);
                return Ok(Repair::Unfinished);
            }
        }
        let bounded = |part: Variable| {
            let bounds = &self.cells[part.index()].bounds;
            [bounds.lower, bounds.upper].contains(&self.value(part))
        };
        for &row in &fractional {
            if let Some(branch) = self.split(graph, &self.rows[row], bounded)? {
                return Ok(branch);
            }
        }
        // Without a fraction, the visible value is wrong because it has wrapped.
        let row = &self.rows[*fractional.first().ok_or(Overflow)?];
        Ok(Repair::Branch { sum: vec![(row.subject, 1)], bound: self.value(row.subject) })
    }

    /// If no integers for the other variables make the row whole while the `held` ones stay, a sum of those others that
    /// has a fractional value. Both branches on it fail at once when the held variables are fixed.
    fn split(&self, graph: &Graph, row: &Row, held: impl Fn(Variable) -> bool) -> Result<Option<Repair>, Overflow> {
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
        Ok(Some(Repair::Branch { sum: sum.into_iter().collect(), bound: floor(rest, common) }))
    }

    /// A new value for one column that makes the row whole, and keeps whole the rows that are.
    fn whole_step(&self, row: &Row) -> Option<(Variable, i128)> {
        row.parts.iter().find_map(|&(column, factor)| {
            let cell = &self.cells[column.index()];
            if cell.moves >= PATIENCE || cell.bounds.lower == cell.bounds.upper || factor % row.scale == 0 {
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
