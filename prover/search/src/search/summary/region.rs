//! What a loop has done to a map.
//!
//! A store to a fixed address makes the cell a slot. A store whose address is linear in the lap counter can be solved
//! for the lap, which gives a closed form. Any other store is described by a ghost map from each cell to the last lap
//! that wrote it.

use super::Search;
use super::algebra::{arguments, factor_of, replace, same_point, within};
use super::choice::Choice;
use super::explore::Walk;
use super::names::{Meaning, Place};
use super::shape::Shape;
use super::writes::{Write, writes_between};
use crate::budget::Exhausted;
use crate::symbolic::State;
use goatherd_format::{Substitution, Symbol, TermId, Terms};
use std::cmp::Reverse;

/// How much a region's description commits to. It only ever goes down this list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Precision {
    /// Strided stores have their values spelt out.
    Values,
    /// Their values are in a history.
    Addresses,
    /// No store counts as strided.
    Scattered,
}

#[derive(Clone, Debug)]
pub struct Strided {
    /// The address in the current lap.
    pub point: Vec<TermId>,
    /// The history of the values, unless they are spelt out.
    pub stored: Option<Symbol>,
    cells: TermId,
    value: TermId,
}

#[derive(Clone, Debug)]
pub struct Scattered {
    pub writer: Symbol,
    pub contents: Symbol,
    /// Set if every store has this value.
    pub constant: Option<TermId>,
    /// What all written cells have in common, on each store.
    filters: Vec<TermId>,
    /// A guess at which cells which lap wrote, so that reads of other cells can be resolved.
    pub footprint: TermId,
    /// The addresses of the stores to single cells.
    pub points: Vec<Vec<TermId>>,
}

#[derive(Clone, Debug)]
pub struct Region {
    pub arity: usize,
    pub precision: Precision,
    /// Later ones lie on top.
    pub strided: Vec<Strided>,
    pub scattered: Option<Scattered>,
}

impl Region {
    pub fn untouched(arity: usize) -> Self {
        Region { arity, precision: Precision::Values, strided: Vec::new(), scattered: None }
    }

    pub fn value(&self, terms: &mut Terms, entry: TermId) -> TermId {
        let mut value = entry;
        if let Some(scattered) = &self.scattered {
            let [writer, contents] = [scattered.writer, scattered.contents].map(|map| terms.map(map, self.arity as u8));
            let conditions = [terms.any(&scattered.filters), terms.less_equal(TermId::ZERO, writer)];
            let written = terms.all(&conditions);
            value = terms.ite(written, scattered.constant.unwrap_or(contents), value);
        }
        self.strided.iter().fold(value, |below, layer| terms.ite(layer.cells, layer.value, below))
    }

    /// False if it was as weak as can be.
    pub fn weaken(&mut self) -> bool {
        let weaker = match self.precision {
            Precision::Values if !self.strided.is_empty() => Precision::Addresses,
            _ => Precision::Scattered,
        };
        let changed = weaker != self.precision;
        *self = Region { precision: weaker, ..Region::untouched(self.arity) };
        changed
    }
}

impl Shape {
    /// After a change to the terms that addresses are made of.
    pub fn forget_memory(&mut self, cells_too: bool) {
        for region in self.regions.values_mut() {
            *region = Region { precision: region.precision, ..Region::untouched(region.arity) };
        }
        if cells_too {
            self.retired.extend(self.slots.extract_if(.., |slot| !slot.place.point.is_empty()));
        }
    }

    /// Whether a store is left to the ghost map.
    pub fn is_scattered(&self, map: Symbol, write: &Write) -> bool {
        let Some(point) = &write.point else { return true };
        !self.slots.iter().any(|slot| slot.place.variable == map && slot.place.point == *point)
            && !self.regions[&map].strided.iter().any(|layer| layer.point == *point)
    }
}

impl Search<'_, '_> {
    /// The stores of each path to a map. A path that changes nothing has none.
    pub fn lap_writes(
        &mut self,
        head: &State,
        backs: &[Walk],
        map: Symbol,
        arity: usize,
    ) -> Result<Vec<Vec<Write>>, Exhausted> {
        let mut paths = Vec::new();
        for back in backs {
            let mut writes =
                writes_between(&mut self.executor.terms, head.values[&map], back.state.values[&map], arity);
            for coordinate in writes.iter_mut().filter_map(|write| write.point.as_mut()).flatten() {
                *coordinate = self.executor.simplify(&back.path.facts, *coordinate, &Substitution::new())?;
            }
            paths.push(writes);
        }
        Ok(paths)
    }

    /// Makes slots of the cells at fixed addresses that the lap writes. True if the slots changed.
    pub fn guess_cells(
        &mut self,
        shape: &mut Shape,
        entry: &Walk,
        head: &State,
        backs: &[Walk],
    ) -> Result<bool, Exhausted> {
        let mut places = Vec::new();
        for (&map, region) in &shape.regions {
            for point in self.lap_writes(head, backs, map, region.arity)?.into_iter().flatten().filter_map(|w| w.point)
            {
                let fixed = point.iter().all(|&part| !shape.varies(&self.executor.terms, &self.names, part));
                let place = Place { variable: map, point };
                if fixed && !places.contains(&place) {
                    places.push(place);
                }
            }
        }
        let known = shape.slots.len();
        shape
            .retired
            .extend(shape.slots.extract_if(.., |slot| !slot.place.point.is_empty() && !places.contains(&slot.place)));
        let mut changed = shape.slots.len() < known;
        places.retain(|place| shape.slots.iter().all(|slot| slot.place != *place));
        let added = places.len();
        for place in places {
            changed = true;
            shape.slots.push(match shape.retired.iter().position(|slot| slot.place == place) {
                Some(index) => shape.retired.remove(index),
                None => {
                    let value = self.read(entry, &place)?;
                    self.slot(place, value)
                }
            });
        }
        if changed {
            shape.forget_memory(false);
            self.guess_forms(shape, backs, shape.slots.len() - added)?;
        }
        Ok(changed)
    }

    /// Describes the stores that the regions do not yet account for. True if there were any.
    pub fn guess_regions(
        &mut self,
        shape: &mut Shape,
        head: &State,
        backs: &[Walk],
        choice: &Choice,
    ) -> Result<bool, Exhausted> {
        let mut changed = false;
        for (map, region) in shape.regions.clone() {
            let mut loose = Vec::new();
            for (back, writes) in backs.iter().zip(self.lap_writes(head, backs, map, region.arity)?) {
                for write in writes {
                    if shape.is_scattered(map, &write) && !self.is_idle(back, head.values[&map], &write)? {
                        loose.push(write);
                    }
                }
            }
            let region = if self.may_collide(shape, &loose) {
                Region { precision: Precision::Scattered, ..region }
            } else {
                region
            };
            let mut grown = region.clone();
            let mut scattered = Vec::new();
            for write in loose {
                match write.point.as_ref().filter(|_| region.precision != Precision::Scattered) {
                    Some(point) if grown.strided.iter().any(|layer| layer.point == *point) => {}
                    Some(point) if self.stride_of(shape, point).is_some() => {
                        let place = Place { variable: map, point: point.clone() };
                        grown.strided.extend(self.strided(shape, place, backs, choice)?);
                    }
                    _ => scattered.push(write),
                }
            }
            // Where two stores reach one cell, the one that trails in address comes later in time.
            grown.strided.sort_by_key(|layer| {
                let (axis, stride) = self.stride_of(shape, &layer.point).unwrap_or((0, 1));
                Reverse(self.executor.terms.linear(layer.point[axis]).0 * stride.signum())
            });
            changed |= grown.strided.len() > region.strided.len();
            changed |= self.scatter(shape, map, &mut grown, &scattered);
            shape.regions.insert(map, grown);
        }
        Ok(changed)
    }

    /// Whether a strided store and another one go to the same array, in which case neither lies on top throughout.
    fn may_collide(&mut self, shape: &Shape, writes: &[Write]) -> bool {
        let (strided, others): (Vec<_>, Vec<_>) = writes
            .iter()
            .filter_map(|write| write.point.as_ref())
            .partition(|point| self.stride_of(shape, point).is_some());
        strided.iter().any(|strided| others.iter().any(|other| other.len() == 2 && other[0] == strided[0]))
    }

    /// Whether a store of a constant finds it there already, as with the offset of a pointer to a node.
    fn is_idle(&mut self, back: &Walk, before: TermId, write: &Write) -> Result<bool, Exhausted> {
        let terms = &mut self.executor.terms;
        let (Some(point), Some(_)) = (&write.point, terms.as_constant(write.value)) else { return Ok(false) };
        let old = terms.instantiate(before, point);
        let same = terms.equal(old, write.value);
        self.executor.proves(&back.path.facts, same)
    }

    /// The coordinate that moves, and its step, if the address is linear in the lap counter.
    pub fn stride_of(&mut self, shape: &Shape, point: &[TermId]) -> Option<(usize, i128)> {
        let terms = &mut self.executor.terms;
        let mut moving = None;
        for (axis, &coordinate) in point.iter().enumerate() {
            let stride = factor_of(terms, coordinate, shape.laps);
            let start = terms.sum(0, &[(coordinate, 1), (shape.laps, -stride)]);
            if shape.varies(terms, &self.names, start) {
                return None;
            }
            moving = moving.or((stride != 0).then_some((axis, stride)));
        }
        moving
    }

    fn strided(
        &mut self,
        shape: &mut Shape,
        place: Place,
        backs: &[Walk],
        choice: &Choice,
    ) -> Result<Option<Strided>, Exhausted> {
        let Some((axis, stride)) = self.stride_of(shape, &place.point) else { return Ok(None) };
        let after = backs.iter().map(|back| self.read(back, &place)).collect::<Result<Vec<_>, _>>()?;
        let terms = &mut self.executor.terms;
        let own = arguments(terms, place.point.len());
        let start = replace(terms, place.point[axis], shape.counter, TermId::ZERO);
        let distance = terms.sum(0, &[(own[axis], stride.signum()), (start, -stride.signum())]);
        let lap = terms.divide(distance, stride.abs());
        let address: Vec<_> = place.point.iter().map(|&part| replace(terms, part, shape.counter, lap)).collect();
        let conditions = [same_point(terms, &own, &address), within(terms, TermId::ZERO, lap, shape.laps)];
        let cells = terms.all(&conditions);
        let (stored, value) = if shape.regions[&place.variable].precision == Precision::Values {
            let value = choice.select(terms, &after);
            (None, shape.in_lap(terms, &mut self.names, value, lap))
        } else {
            let stored = self.names.symbol(shape.visit, Meaning::Stored(place.clone()));
            (Some(stored), terms.apply(stored, &[lap]))
        };
        Ok(Some(Strided { point: place.point, stored, cells, value }))
    }

    /// Lets the ghost map cover these stores. True if it did not before.
    fn scatter(&mut self, shape: &mut Shape, map: Symbol, region: &mut Region, writes: &[Write]) -> bool {
        if writes.is_empty() {
            return false;
        }
        let terms = &mut self.executor.terms;
        let [writer, contents] =
            [Meaning::LastWriter(map), Meaning::Contents(map)].map(|m| self.names.symbol(shape.visit, m));
        let mut filters = region.scattered.as_ref().map_or_else(Vec::new, |old| old.filters.clone());
        let known = filters.len();
        for write in writes {
            let mut fixed = terms.conjuncts(write.cells);
            fixed.retain(|&conjunct| !shape.varies(terms, &self.names, conjunct));
            let filter = terms.all(&fixed);
            if !filters.contains(&filter) {
                filters.push(filter);
            }
        }
        let mut points = Vec::new();
        for point in writes.iter().filter_map(|write| write.point.clone()) {
            if !points.contains(&point) {
                points.push(point);
            }
        }
        let first = writes[0].value;
        let constant = Some(first).filter(|_| {
            writes.iter().all(|write| write.value == first)
                && terms.arity(first) == 0
                && !shape.varies(terms, &self.names, first)
                && region.scattered.as_ref().is_none_or(|old| old.constant == Some(first))
        });
        if let Some(old) = region.scattered.as_mut().filter(|old| filters.len() == known && old.constant == constant) {
            old.points = points;
            return false;
        }
        let lap = terms.map(writer, region.arity as u8);
        let cells: Vec<_> = writes.iter().map(|write| write.cells).collect();
        let cells = terms.any(&cells);
        let written = [shape.in_lap(terms, &mut self.names, cells, lap), terms.less(lap, shape.laps)];
        let cases = [terms.at_most(lap, -1), terms.all(&written)];
        region.scattered =
            Some(Scattered { writer, contents, constant, filters, footprint: terms.any(&cases), points });
        true
    }
}
