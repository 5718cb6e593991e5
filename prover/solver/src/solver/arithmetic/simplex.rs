//! Repairs the assignment over the rationals: by moving one leaf where that breaks nothing, or else by a pivot.

use super::row::{Overflow, Row, add, floor, multiply};
use super::{Arithmetic, Cell, Repair, Role};
use crate::solver::graph::{Graph, Variable};
use std::cmp::Reverse;

/// After this many pivots, choices follow Bland's rule, which cannot cycle.
const FREE_PIVOTS: u32 = 64;
/// Nudges can undo each other for ever without a pivot. After this many turns, they end as if the pivots were used up.
const FREE_TURNS: u32 = 20_000;

impl Arithmetic {
    pub fn repair(&mut self, graph: &Graph) -> Repair {
        for turn in 0.. {
            if turn == FREE_TURNS {
                self.pivots = self.pivots.max(FREE_PIVOTS);
                return Repair::Unfinished;
            }
            let Some(variable) = self.next_suspect() else { break };
            let pivots = self.pivots;
            match self.examine(graph, variable) {
                Ok(None) if self.pivots > pivots && self.pivots.is_multiple_of(FREE_PIVOTS) => {
                    return Repair::Unfinished;
                }
                Ok(None) => {}
                Ok(Some(conflict)) => {
                    self.suspect(variable);
                    self.pivots = 0;
                    return conflict;
                }
                Err(Overflow) => {
                    self.rounded_out.retain(|&form| form != variable);
                    self.clear_tableau();
                    self.suspects.retain(|&suspect| suspect != variable);
                    self.cells[variable.index()].suspect = false;
                    return Repair::Abandoned;
                }
            }
        }
        self.pivots = 0;
        self.make_whole(graph).unwrap_or_else(|Overflow| {
            self.abandon_fractions();
            self.clear_tableau();
            Repair::Abandoned
        })
    }

    fn next_suspect(&mut self) -> Option<Variable> {
        if self.pivots >= FREE_PIVOTS {
            let (least, _) = self.suspects.iter().enumerate().min_by_key(|&(_, variable)| variable)?;
            self.suspects.swap(0, least);
        }
        let variable = self.suspects.pop_front()?;
        self.cells[variable.index()].suspect = false;
        Some(variable)
    }

    /// Brings one variable into bounds, or finds a conflict.
    fn examine(&mut self, graph: &Graph, variable: Variable) -> Result<Option<Repair>, Overflow> {
        let &Cell { bounds, role, is_form, fractional, .. } = &self.cells[variable.index()];
        if bounds.is_none() {
            return Ok(None);
        }
        self.work += 1;
        let value = self.value(variable);
        let row = match role {
            Role::Column if !bounds.admit(value) => {
                self.shift_column(variable, value.clamp(bounds.lower, bounds.upper))?;
                self.suspect(variable);
                return Ok(None);
            }
            Role::Subject(_) if bounds.admit(value) && !(fractional && value == bounds.upper) => return Ok(None),
            Role::Subject(row) => self.rows[row as usize].clone(),
            _ if !is_form && bounds.admit(value) => return Ok(None),
            _ if !is_form => {
                if !self.nudge(graph, variable, value) {
                    self.set(variable, value.clamp(bounds.lower, bounds.upper), false);
                }
                return Ok(None);
            }
            _ => {
                let visible = self.sum(graph, graph.expansion(variable));
                let whole = graph.leaves(variable).iter().all(|&(leaf, _)| !self.cells[leaf.index()].fractional);
                if whole && (bounds.admit(visible) || self.nudge(graph, variable, visible)) {
                    return Ok(None);
                }
                if !whole && !bounds.admit(visible) && !self.rounded_out.contains(&variable) {
                    self.rounded_out.push(variable);
                }
                if role == Role::Column {
                    return Ok(None);
                }
                self.row_of_form(graph, variable)?
            }
        };
        let low = floor(row.total, row.scale);
        let rise = low < bounds.lower;
        if !rise && low + i128::from(!row.is_whole()) <= bounds.upper {
            return Ok(None);
        }
        let target = if rise { bounds.lower } else { bounds.upper };
        let Some((entering, factor)) = self.entering(&row, rise, target) else {
            return self.explain(graph, &row, rise).map(Some);
        };
        let beyond = self.overshoot(&row, (entering, factor), rise, target);
        let target = if rise { target + beyond } else { target - beyond };
        self.pivot(row, entering, factor, target)?;
        self.suspect(variable);
        Ok(None)
    }

    /// Brings a variable into bounds by moving one leaf, if that puts nothing else out of bounds.
    fn nudge(&mut self, graph: &Graph, variable: Variable, value: i128) -> bool {
        if self.pivots >= FREE_PIVOTS {
            return false;
        }
        for &(leaf, factor) in graph.leaves(variable).iter().rev() {
            if let Some((least, most)) = self.freedom(graph, leaf, (variable, factor), value) {
                let beyond = self.scatter(most.saturating_sub(least));
                let step = if least > 0 { least + beyond } else { most - beyond };
                let Ok(value) = add(self.value(leaf), step) else { continue };
                self.set(leaf, value, false);
                return true;
            }
        }
        false
    }

    /// The steps of a leaf that bring `broken`, now at `value`, into bounds and keep in bounds all that is.
    fn freedom(
        &mut self,
        graph: &Graph,
        leaf: Variable,
        broken: (Variable, i128),
        value: i128,
    ) -> Option<(i128, i128)> {
        const FAR: i128 = 1 << 120;
        let cell = &self.cells[leaf.index()];
        if cell.role != Role::Outside {
            return None;
        }
        let (mut least, mut most) = (-FAR, FAR);
        let mut narrow = |(variable, factor): (Variable, i128), value: i128| {
            let bounds = &self.cells[variable.index()].bounds;
            let (down, up) = (value.saturating_sub(bounds.lower), bounds.upper.saturating_sub(value));
            let (down, up) = if factor > 0 { (down, up) } else { (up, down) };
            if down < FAR {
                least = least.max(-floor(down.max(-FAR), factor.abs()));
            }
            if up < FAR {
                most = most.min(floor(up.max(-FAR), factor.abs()));
            }
            least <= most
        };
        if !narrow(broken, value) || !narrow((leaf, 1), self.value(leaf)) {
            return None;
        }
        self.work += cell.uses.len() as u64 / 4;
        for &(form, factor) in &cell.uses {
            let value = self.sum(graph, graph.expansion(form));
            if self.cells[form.index()].bounds.admit(value) && !narrow((form, factor), value) {
                return None;
            }
        }
        Some((least, most))
    }

    fn row_of_form(&mut self, graph: &Graph, form: Variable) -> Result<Row, Overflow> {
        let mut row = Row { subject: form, scale: 1, parts: graph.leaves(form).to_vec(), total: 0 };
        for &(leaf, _) in graph.leaves(form) {
            if let (Role::Subject(index), Some(factor)) = (self.cells[leaf.index()].role, row.factor(leaf)) {
                row.substitute(&self.rows[index as usize], factor, &mut self.spare)?;
                self.work += 1 + row.parts.len() as u64 / 8;
            }
        }
        row.total = self.total(&row)?;
        Ok(row)
    }

    fn total(&self, row: &Row) -> Result<i128, Overflow> {
        row.parts.iter().try_fold(0, |total, &(part, factor)| add(total, multiply(factor, self.value(part))?))
    }

    /// How far a variable of a row can go in the direction that makes the subject rise, or fall.
    fn room(&self, (part, factor): (Variable, i128), rise: bool) -> i128 {
        let (bounds, value) = (&self.cells[part.index()].bounds, self.value(part));
        if (factor > 0) == rise { bounds.upper.saturating_sub(value) } else { value.saturating_sub(bounds.lower) }
    }

    /// How far to move the row's subject past its bound, since values that stop at bounds tend to coincide.
    fn overshoot(&mut self, row: &Row, entering: (Variable, i128), rise: bool, bound: i128) -> i128 {
        if self.pivots >= FREE_PIVOTS || row.scale != 1 || entering.1.abs() != 1 {
            return 0;
        }
        let bounds = &self.cells[row.subject.index()].bounds;
        let room = self.room(entering, rise).saturating_sub(bound.saturating_sub(row.total).saturating_abs());
        self.scatter(room.min(bounds.upper.saturating_sub(bounds.lower)).max(0))
    }

    /// A variable of the row that has room to move its subject towards the target.
    fn entering(&self, row: &Row, rise: bool, target: i128) -> Option<(Variable, i128)> {
        let room = |part: &(Variable, i128)| self.room(*part, rise);
        let mut movable = row.parts.iter().copied().filter(|part| room(part) > 0);
        if self.pivots >= FREE_PIVOTS {
            return movable.next();
        }
        let distance = multiply(row.scale, target).map_or(i128::MAX, |total| (total - row.total).abs());
        movable.min_by_key(|part @ &(variable, factor)| {
            let overshoots = multiply(factor.abs(), room(part)).is_ok_and(|reach| reach < distance);
            (overshoots, factor.abs() != 1, self.cells[variable.index()].uses.len(), Reverse(variable))
        })
    }

    /// Fails if the kernel, which adds the inequalities up leaf by leaf, might overflow where the row did not.
    fn explain(&self, graph: &Graph, row: &Row, rise: bool) -> Result<Repair, Overflow> {
        let parts = row.parts.iter().map(|&(part, factor)| (part, (factor > 0) == rise, factor.abs()));
        let mut inequalities = Vec::new();
        let mut size = 0;
        for (variable, is_upper, factor) in parts.chain([(row.subject, !rise, row.scale)]) {
            let bounds = &self.cells[variable.index()].bounds;
            let (bound, reason) =
                if is_upper { (bounds.upper, bounds.upper_reason) } else { (bounds.lower, bounds.lower_reason) };
            let largest =
                graph.leaves(variable).iter().map(|&(_, inner)| inner.abs()).fold(bound.saturating_abs(), i128::max);
            size = add(size, multiply(factor, largest)?)?;
            inequalities.push((reason, factor));
        }
        Ok(Repair::Conflict(inequalities))
    }

    /// Makes the row's subject a column with the value `target`, and solves for `entering` instead.
    pub(super) fn pivot(&mut self, row: Row, entering: Variable, factor: i128, target: i128) -> Result<(), Overflow> {
        self.pivots += 1;
        self.work += 3 + self.rows.len() as u64 / 8;
        let leaving = row.subject;
        if let Role::Subject(index) = self.cells[leaving.index()].role {
            self.rows.swap_remove(index as usize);
            if let Some(moved) = self.rows.get(index as usize) {
                self.cells[moved.subject.index()].role = Role::Subject(index);
            }
        }
        let mut row = row.solve_for(entering, factor);
        for &(part, _) in &row.parts {
            self.cast(part, Role::Column);
        }
        self.set(leaving, target, false);
        for index in 0..self.rows.len() {
            if let Some(factor) = self.rows[index].factor(entering) {
                self.rows[index].substitute(&row, factor, &mut self.spare)?;
                self.rows[index].total = self.total(&self.rows[index])?;
                self.work += 1 + self.rows[index].parts.len() as u64 / 4;
                self.publish(index);
            }
        }
        if self.cells[entering.index()].is_form {
            self.cast(entering, Role::Outside);
        } else {
            row.total = self.total(&row)?;
            self.cast(entering, Role::Subject(self.rows.len() as u32));
            self.rows.push(row);
            self.publish(self.rows.len() - 1);
        }
        self.suspect(entering);
        Ok(())
    }

    fn cast(&mut self, variable: Variable, role: Role) {
        if std::mem::replace(&mut self.cells[variable.index()].role, role) == Role::Outside {
            self.in_tableau.push(variable);
        }
    }

    pub(super) fn shift_column(&mut self, column: Variable, value: i128) -> Result<(), Overflow> {
        let step = add(value, -self.value(column))?;
        self.work += 1 + self.rows.len() as u64 / 8;
        self.set(column, value, false);
        for index in 0..self.rows.len() {
            if let Some(factor) = self.rows[index].factor(column) {
                self.rows[index].total = add(self.rows[index].total, multiply(factor, step)?)?;
                self.publish(index);
            }
        }
        Ok(())
    }

    fn publish(&mut self, index: usize) {
        let row = &self.rows[index];
        self.set(row.subject, floor(row.total, row.scale), !row.is_whole());
    }
}
