//! The state at a loop's head after any number of laps. It starts as "nothing changes" and gives way lap by lap.

use super::Search;
use super::algebra::{
    arguments, constant_changes, divide_exactly, evident_divisor, factor_of, gcd, replace, rewrite, same_point,
    substitute,
};
use super::explore::Walk;
use super::names::{Meaning, Names, Place, Visit, Visits};
use super::region::Region;
use crate::budget::Exhausted;
use crate::symbolic::{Loop, State, symbols_of};
use goatherd_format::{Substitution, Symbol, TermId, Terms};
use goatherd_frontend::{Integer, VariableRole, memory};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// A larger step is an accident of the first lap, such as NULL turning into an object's number.
const MAX_STRIDE: i128 = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Fixed,
    /// A term over the lap counter.
    Closed(TermId),
    /// The history at the lap counter; if `unit` is not 1, the entry value plus that many units.
    Free {
        history: Symbol,
        unit: i128,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Object,
    Offset,
    Integer(Option<Integer>),
}

/// A variable, or a cell at a fixed address, that the loop may write.
#[derive(Clone, Debug)]
pub struct Slot {
    pub place: Place,
    pub sort: Sort,
    pub entry: TermId,
    pub form: Form,
    /// Whether a closed form from an invariant has been tried.
    pub promoted: bool,
    /// Whether its closed form is what the lap before computed from other slots.
    pub is_delayed: bool,
    /// The step that it makes in every lap, but for wrapping.
    pub stride: Option<i128>,
}

impl Slot {
    pub fn history(&self) -> Option<Symbol> {
        match self.form {
            Form::Free { history, .. } => Some(history),
            _ => None,
        }
    }

    pub fn is_promoted(&self) -> bool {
        self.promoted && !self.is_delayed && self.history().is_none()
    }

    pub fn unit(&self) -> i128 {
        match self.form {
            Form::Free { unit, .. } => unit,
            _ => 1,
        }
    }

    /// Where the slot wraps around, if it is unsigned.
    pub fn modulus(&self) -> Option<i128> {
        match self.sort {
            Sort::Integer(Some(integer)) if !integer.signed && integer.bits > 1 => Some(1 << integer.bits),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Shape {
    pub visit: Visit,
    pub counter: Symbol,
    /// The counter as a term.
    pub laps: TermId,
    pub entry: State,
    pub slots: Vec<Slot>,
    /// Cells that were slots once, in case they come back.
    pub retired: Vec<Slot>,
    pub regions: BTreeMap<Symbol, Region>,
    /// The summary ends after this many laps.
    pub cut: Option<TermId>,
    /// Laps of the program in one lap of the summary.
    pub group: usize,
    /// Bounds on the counter that closed forms rely on.
    pub bounds: Vec<TermId>,
    /// Symbols of one lap that the summary remembers, with their arity and their per-lap version.
    pub per_lap: BTreeMap<Symbol, (usize, Symbol)>,
    /// Symbols of these visits are the same in all laps.
    pub before: Visits,
}

impl Shape {
    pub fn value_at(&self, terms: &mut Terms, slot: &Slot, lap: TermId) -> TermId {
        match slot.form {
            Form::Fixed => slot.entry,
            Form::Closed(term) => replace(terms, term, self.counter, lap),
            Form::Free { history, unit } => {
                let recorded = terms.apply(history, &[lap]);
                if unit == 1 { recorded } else { terms.sum(0, &[(slot.entry, 1), (recorded, unit)]) }
            }
        }
    }

    pub fn value(&self, terms: &mut Terms, slot: &Slot) -> TermId {
        self.value_at(terms, slot, self.laps)
    }

    pub fn free_slots(&self) -> impl Iterator<Item = (usize, &Slot)> {
        self.slots.iter().enumerate().filter(|(_, slot)| matches!(slot.form, Form::Free { .. }))
    }

    /// Whether the term is what makes some slot that is not a pointer's object move.
    pub fn is_counting(&self, terms: &mut Terms, atom: TermId) -> bool {
        self.slots.iter().filter(|slot| slot.sort != Sort::Object).any(|slot| {
            let value = self.value(terms, slot);
            factor_of(terms, value, atom) != 0
        })
    }

    /// Replaces a slot's history by a closed form, in the other closed forms too.
    pub fn close(&mut self, terms: &mut Terms, index: usize, value: TermId) {
        if let Some(history) = self.slots[index].history() {
            let (recorded, lap) = (Self::recorded(terms, &self.slots[index], value), terms.argument(0));
            let history = Substitution::from([(history, replace(terms, recorded, self.counter, lap))]);
            for slot in &mut self.slots {
                if let Form::Closed(term) = &mut slot.form {
                    *term = substitute(terms, *term, &history);
                }
            }
        }
        (self.slots[index].form, self.slots[index].promoted) = (Form::Closed(value), true);
    }

    pub fn head(&self, terms: &mut Terms) -> State {
        let mut state = self.entry.clone();
        for (&map, region) in &self.regions {
            state.values.insert(map, region.value(terms, self.entry.values[&map]));
        }
        for slot in &self.slots {
            let point = arguments(terms, slot.place.point.len());
            let here = same_point(terms, &point, &slot.place.point);
            let value = self.value(terms, slot);
            state.values.entry(slot.place.variable).and_modify(|rest| *rest = terms.ite(here, value, *rest));
        }
        state
    }

    /// Whether the symbol stands for something within the current lap only.
    pub fn is_transient(&self, names: &Names, symbol: Symbol) -> bool {
        names.name(symbol).is_some_and(|(visit, meaning)| {
            if *visit == self.visit { meaning.is_mutable() } else { !self.before.contains(*visit) }
        })
    }

    /// Whether the term has a meaning at the head: it mentions nothing drawn or summarised within a lap.
    pub fn is_at_head(&self, terms: &Terms, names: &Names, term: TermId) -> bool {
        let at_head = |symbol| names.name(symbol).is_none_or(|(visit, _)| self.before.contains(*visit));
        symbols_of(terms, &[term]).into_iter().all(at_head)
    }

    pub fn has_transient(&self, terms: &Terms, names: &Names, term: TermId) -> bool {
        symbols_of(terms, &[term]).into_iter().any(|symbol| self.is_transient(names, symbol))
    }

    pub fn varies(&self, terms: &Terms, names: &Names, term: TermId) -> bool {
        let own = |symbol| names.name(symbol).is_some_and(|(visit, _)| *visit == self.visit);
        symbols_of(terms, &[term]).into_iter().any(|symbol| own(symbol) || self.is_transient(names, symbol))
    }

    /// What a term of the current lap was in an earlier one.
    pub fn in_lap(&mut self, terms: &mut Terms, names: &mut Names, term: TermId, lap: TermId) -> TermId {
        let change = &mut |terms: &mut Terms, symbol, point: &[TermId]| {
            if !self.is_transient(names, symbol) {
                return (symbol == self.counter).then_some(lap);
            }
            let remembered = names.symbol(self.visit, Meaning::PerLap(symbol));
            self.per_lap.insert(symbol, (point.len(), remembered));
            Some(terms.apply(remembered, &[point, &[lap]].concat()))
        };
        rewrite(terms, term, change, &mut FxHashMap::default())
    }

    /// The number that the history holds when the slot has this value.
    pub fn recorded(terms: &mut Terms, slot: &Slot, value: TermId) -> TermId {
        match slot.form {
            Form::Free { unit, .. } if unit != 1 => {
                let distance = terms.subtract(value, slot.entry);
                divide_exactly(terms, distance, unit)
            }
            _ => value,
        }
    }
}

impl Search<'_, '_> {
    /// The shape in which nothing changes. `entry` has already counted `visit`.
    pub fn first_shape(&mut self, entry: &Walk, scope: &Loop, visit: Visit) -> Shape {
        let counter = self.names.symbol(visit, Meaning::Laps);
        let mut shape = Shape {
            visit,
            counter,
            laps: self.executor.terms.symbol(counter),
            entry: entry.state.clone(),
            slots: Vec::new(),
            retired: Vec::new(),
            regions: BTreeMap::new(),
            cut: None,
            group: 1,
            bounds: Vec::new(),
            per_lap: BTreeMap::new(),
            before: entry.visits.clone(),
        };
        for (&variable, &value) in entry.state.values.iter().filter(|(variable, _)| scope.written.contains(variable)) {
            match self.executor.program.arities[variable.0 as usize] {
                0 => shape.slots.push(self.slot(Place { variable, point: Vec::new() }, value)),
                arity => drop(shape.regions.insert(variable, Region::untouched(usize::from(arity)))),
            }
        }
        shape
    }

    pub fn sort_of(&self, variable: Symbol) -> Sort {
        match (variable, self.map.variables[variable.0 as usize].role) {
            (memory::POINTER_OBJECT, _) | (_, VariableRole::Object) => Sort::Object,
            (memory::POINTER_OFFSET, _) | (_, VariableRole::Offset) => Sort::Offset,
            (_, VariableRole::Integer(integer)) => Sort::Integer(Some(integer)),
            _ => Sort::Integer(None),
        }
    }

    pub fn slot(&self, place: Place, entry: TermId) -> Slot {
        let sort = self.sort_of(place.variable);
        Slot { place, sort, entry, form: Form::Fixed, promoted: false, is_delayed: false, stride: None }
    }

    /// The value of a place on a path.
    pub fn read(&mut self, walk: &Walk, place: &Place) -> Result<TermId, Exhausted> {
        let value = walk.state.values[&place.variable];
        if place.point.is_empty() {
            return Ok(value);
        }
        // The point may mention the map's initial value, so the map goes by a name that nothing else has.
        let unused = Symbol(u32::MAX);
        let cell = self.executor.terms.apply(unused, &place.point);
        self.executor.simplify(&walk.path.facts, cell, &Substitution::from([(unused, value)]))
    }

    /// Weakens the forms, from slot `first` on, that the lap plainly contradicts. True if any changed.
    pub fn guess_forms(&mut self, shape: &mut Shape, backs: &[Walk], first: usize) -> Result<bool, Exhausted> {
        let (mut changed, mut addresses_changed) = (false, false);
        for index in first..shape.slots.len() {
            let after = backs.iter().map(|back| self.read(back, &shape.slots[index].place));
            let after = after.collect::<Result<Vec<_>, _>>()?;
            if self.guess_form(shape, index, backs, &after)? {
                changed = true;
                addresses_changed |= shape.slots[index].place.point.is_empty();
            }
        }
        if changed {
            shape.forget_memory(addresses_changed);
        }
        Ok(changed)
    }

    fn guess_form(
        &mut self,
        shape: &mut Shape,
        index: usize,
        backs: &[Walk],
        after: &[TermId],
    ) -> Result<bool, Exhausted> {
        let slot = shape.slots[index].clone();
        let terms = &mut self.executor.terms;
        if let Form::Free { unit, .. } = slot.form {
            let divisor = unit_of(terms, &slot, after, unit);
            shape.slots[index].form = self.free_form(shape, &slot, divisor);
            return Ok(divisor != unit);
        }
        let next = terms.offset(shape.laps, 1);
        let expected = shape.value_at(terms, &slot, next);
        let mut changes = Vec::new();
        for (back, &value) in backs.iter().zip(after) {
            let terms = &mut self.executor.terms;
            let same = terms.equal(expected, value);
            changes.push(match constant_changes(terms, expected, value).as_deref() {
                _ if slot.promoted => Some(0),
                Some(&[change]) => Some(change),
                _ => self.executor.proves(&back.path.facts, same)?.then_some(0),
            });
        }
        if changes.iter().all(|&change| change == Some(0)) {
            return Ok(false);
        }
        let terms = &mut self.executor.terms;
        let stride = changes[0].filter(|stride| stride.abs() <= MAX_STRIDE && changes.iter().all(|&c| c == changes[0]));
        let stride = stride.filter(|_| slot.form == Form::Fixed);
        shape.slots[index].stride = stride;
        shape.slots[index].form = match stride {
            Some(stride) => Form::Closed(terms.sum(0, &[(slot.entry, 1), (shape.laps, stride)])),
            None => {
                let unit = unit_of(terms, &slot, after, 0);
                self.free_form(shape, &slot, unit)
            }
        };
        Ok(true)
    }

    pub fn free_form(&mut self, shape: &Shape, slot: &Slot, unit: i128) -> Form {
        Form::Free { history: self.names.symbol(shape.visit, Meaning::History(slot.place.clone())), unit }
    }
}

/// An offset that moves in whole items is counted in items, so that its alignment stays evident.
fn unit_of(terms: &mut Terms, slot: &Slot, values: &[TermId], so_far: i128) -> i128 {
    if slot.sort != Sort::Offset {
        return 1;
    }
    let divisor = |unit, &value| {
        let distance = terms.subtract(value, slot.entry);
        gcd(unit, evident_divisor(terms, distance))
    };
    values.iter().fold(so_far, divisor).max(1)
}
