//! Linear integer arithmetic: bounds on variables, and an assignment that is repaired until it meets them.
//!
//! The assignment outlives each query, so a query pays only for the bounds that it breaks. The tableau does not: it
//! starts empty, and holds a row only for each leaf that a pivot has solved for. The row of a form is computed when
//! the form is found out of bounds. A leaf's visible value is its exact value rounded down.

mod integers;
mod row;
mod simplex;

use super::graph::{Graph, Linear, Literal, Meaning, Span, Variable};
use row::Row;
use std::collections::VecDeque;

/// What [`Arithmetic::repair`] found.
pub enum Repair {
    /// The values meet all bounds.
    Done,
    /// True inequalities whose sum with these factors is false.
    Conflict(Vec<(Literal, i128)>),
    /// The values lie strictly between `sum <= bound` and its negation.
    /// It is `decisive` if both sides fail at once.
    Branch { sum: Vec<(Variable, i128)>, bound: i128, decisive: bool },
    /// A number overflowed, so some bound stays broken until its variable moves again.
    Abandoned,
    /// Call again; this lets the caller look at its limits.
    Unfinished,
}

#[derive(Clone, Copy, Debug)]
struct Bounds {
    lower: i128,
    upper: i128,
    lower_reason: Literal,
    upper_reason: Literal,
}

impl Bounds {
    const NONE: Self =
        Bounds { lower: i128::MIN, upper: i128::MAX, lower_reason: Literal::TRUE, upper_reason: Literal::TRUE };

    fn is_none(&self) -> bool {
        self.lower == i128::MIN && self.upper == i128::MAX
    }

    fn admit(&self, value: i128) -> bool {
        self.lower <= value && value <= self.upper
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Role {
    /// In no row. The value of a form is then not stored.
    Outside,
    /// On the right side of rows. Its value is whole.
    Column,
    /// The subject of this row. Only for leaves.
    Subject(u32),
}

struct Cell {
    bounds: Bounds,
    role: Role,
    is_form: bool,
    /// The exact value is above the visible one.
    fractional: bool,
    suspect: bool,
    /// How often the value has changed in this query.
    moves: u8,
    /// For a leaf, the forms with bounds that mention it, and its factor in each.
    uses: Vec<(Variable, i128)>,
}

pub struct Arithmetic {
    values: Vec<i128>,
    cells: Vec<Cell>,
    /// Earlier bounds, for backtracking.
    history: Vec<(Variable, Bounds)>,
    /// Every variable that may be out of bounds is here or in `rounded_out`.
    suspects: VecDeque<Variable>,
    /// Forms whose exact value is in bounds while their visible value is not.
    rounded_out: Vec<Variable>,
    rows: Vec<Row>,
    in_tableau: Vec<Variable>,
    spare: Vec<(Variable, i128)>,
    /// Since the values last met all bounds, or a conflict was found.
    pivots: u32,
    /// The values that this query found.
    journal: Vec<(Variable, i128)>,
    /// Leaves that have moved, with their values before; the caller empties it.
    pub moved: Vec<(Variable, i128)>,
    /// Rises whenever a value changes.
    pub clock: u64,
    pub work: u64,
    /// Values are scattered over about this range, since values that coincide by accident cost lemmas.
    spread: u64,
    noise: u64,
}

impl Arithmetic {
    pub fn new(spread: u64) -> Self {
        Arithmetic {
            values: Vec::new(),
            cells: Vec::new(),
            history: Vec::new(),
            suspects: VecDeque::new(),
            rounded_out: Vec::new(),
            rows: Vec::new(),
            in_tableau: Vec::new(),
            spare: Vec::new(),
            pivots: 0,
            journal: Vec::new(),
            moved: Vec::new(),
            clock: 1,
            work: 0,
            spread,
            noise: 0,
        }
    }

    /// Catches up with the graph's variables.
    pub fn grow(&mut self, graph: &Graph) {
        for index in self.cells.len()..graph.variable_count() {
            let is_form = matches!(graph.meaning(Variable(index as u32)), Meaning::Form);
            let value = self.scatter(i128::MAX);
            self.values.push(value);
            self.cells.push(Cell {
                bounds: Bounds::NONE,
                role: Role::Outside,
                is_form,
                fractional: false,
                suspect: false,
                moves: 0,
                uses: Vec::new(),
            });
        }
    }

    /// A repeatable, arbitrary number in `0..=room`.
    fn scatter(&mut self, room: i128) -> i128 {
        self.noise = self.noise.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        let room = room.min(i128::from(self.spread)) as u64;
        i128::from(((self.noise >> 32) * (room + 1)) >> 32)
    }

    pub fn value(&self, leaf: Variable) -> i128 {
        self.values[leaf.index()]
    }

    /// Wraps on overflow. That can spoil a model but no refutation, which rests on checked rows alone.
    pub fn sum(&self, graph: &Graph, parts: Span) -> i128 {
        let product = |&(leaf, factor): &(Variable, i128)| self.value(leaf).wrapping_mul(factor);
        graph.parts[parts.range()].iter().map(product).fold(0, i128::wrapping_add)
    }

    pub fn evaluate(&self, graph: &Graph, linear: Linear) -> i128 {
        linear.constant.wrapping_add(self.sum(graph, linear.parts))
    }

    /// A true literal that contradicts `variable <= bound`.
    pub fn excludes_at_most(&self, variable: Variable, bound: i128) -> Option<Literal> {
        let bounds = &self.cells[variable.index()].bounds;
        (bounds.lower > bound).then_some(bounds.lower_reason)
    }

    /// A true literal that contradicts `variable >= bound`.
    pub fn excludes_at_least(&self, variable: Variable, bound: i128) -> Option<Literal> {
        let bounds = &self.cells[variable.index()].bounds;
        (bounds.upper < bound).then_some(bounds.upper_reason)
    }

    /// The bound must not be excluded.
    pub fn bound_above(&mut self, graph: &Graph, variable: Variable, upper: i128, upper_reason: Literal) {
        let bounds = self.cells[variable.index()].bounds;
        if upper < bounds.upper {
            self.tighten(graph, variable, Bounds { upper, upper_reason, ..bounds });
        }
    }

    /// The bound must not be excluded.
    pub fn bound_below(&mut self, graph: &Graph, variable: Variable, lower: i128, lower_reason: Literal) {
        let bounds = self.cells[variable.index()].bounds;
        if lower > bounds.lower {
            self.tighten(graph, variable, Bounds { lower, lower_reason, ..bounds });
        }
    }

    fn tighten(&mut self, graph: &Graph, variable: Variable, bounds: Bounds) {
        let cell = &mut self.cells[variable.index()];
        let before = std::mem::replace(&mut cell.bounds, bounds);
        if cell.is_form && before.is_none() {
            for &(leaf, factor) in graph.leaves(variable) {
                self.cells[leaf.index()].uses.push((variable, factor));
            }
        }
        self.history.push((variable, before));
        self.suspect(variable);
    }

    pub fn bound_count(&self) -> usize {
        self.history.len()
    }

    pub fn retract(&mut self, graph: &Graph, bound_count: usize) {
        for (variable, before) in self.history.drain(bound_count..).rev() {
            let cell = &mut self.cells[variable.index()];
            cell.bounds = before;
            if cell.is_form && before.is_none() {
                for &(leaf, _) in graph.leaves(variable) {
                    self.cells[leaf.index()].uses.pop();
                }
            }
        }
    }

    pub fn is_settled(&self) -> bool {
        self.suspects.is_empty() && self.rounded_out.is_empty()
    }

    pub fn moves(&self, leaf: Variable) -> u8 {
        self.cells[leaf.index()].moves
    }

    /// Gives a leaf a value if that is easy, and the leaf has not been pushed back and forth in this query.
    pub fn try_move(&mut self, leaf: Variable, value: i128) -> bool {
        let cell = &self.cells[leaf.index()];
        let patience = if cell.uses.is_empty() && cell.bounds.is_none() { 16 } else { 2 };
        let easy = cell.role == Role::Outside && cell.moves < patience && cell.bounds.admit(value);
        let possible = easy && value.unsigned_abs() < 1 << 100;
        if possible {
            self.set(leaf, value, false);
        }
        possible
    }

    /// Leaves the bounds broken that rounding breaks, until their variables move again.
    pub fn abandon_fractions(&mut self) {
        self.rounded_out.clear();
    }

    fn clear_tableau(&mut self) {
        self.rows.clear();
        self.pivots = 0;
        while let Some(variable) = self.in_tableau.pop() {
            let cell = &mut self.cells[variable.index()];
            (cell.role, cell.fractional) = (Role::Outside, false);
        }
        while let Some(form) = self.rounded_out.pop() {
            self.suspect(form);
        }
    }

    /// Either keeps the values or goes back to those that the query found.
    pub fn end_query(&mut self, keep_values: bool) {
        self.clear_tableau();
        while let Some((variable, before)) = self.journal.pop() {
            if !keep_values && !self.cells[variable.index()].is_form {
                self.set(variable, before, false);
                self.suspect(variable);
            }
            self.cells[variable.index()].moves = 0;
        }
    }

    fn suspect(&mut self, variable: Variable) {
        if !std::mem::replace(&mut self.cells[variable.index()].suspect, true) {
            self.suspects.push_back(variable);
        }
    }

    fn set(&mut self, variable: Variable, value: i128, fractional: bool) {
        let before = std::mem::replace(&mut self.values[variable.index()], value);
        let cell = &mut self.cells[variable.index()];
        if before == value && !fractional && !cell.fractional {
            return;
        }
        if cell.moves == 0 {
            self.journal.push((variable, before));
        }
        cell.moves = cell.moves.saturating_add(1);
        cell.fractional = fractional;
        if cell.is_form {
            return;
        }
        self.clock += 1;
        self.moved.push((variable, before));
        let uses = cell.uses.len();
        self.work += 1 + uses as u64 / 8;
        if fractional || !cell.bounds.admit(value) {
            self.suspect(variable);
        }
        for index in 0..uses {
            self.suspect(self.cells[variable.index()].uses[index].0);
        }
    }
}
