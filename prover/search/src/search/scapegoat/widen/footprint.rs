//! How a loop's writes to a map are generalised.
//!
//! Each trace keeps the map that it entered with, overlaid with one unknown map in the *regions* that the loop writes,
//! and with a slot of its own at each of a few *cells*. Sharing the unknown map between the traces is what makes an
//! invariant about unboundedly many cells unnecessary.

use super::sample::{Content, Member, Place};
use super::site::Site;
use super::syntax::{Area, Point, Write, one_of, unshared_points, writes};
use crate::budget::Exhausted;
use crate::symbolic::subterms;
use goatherd_format::{Node, Symbol, TermId, Terms};
use goatherd_frontend::memory;
use std::collections::BTreeSet;
use std::rc::Rc;

const MOST_CELLS: usize = 12;

#[derive(Clone, Debug, Default)]
pub struct Footprint {
    pub regions: Vec<Area>,
    /// Those that are written outside the regions, and those in which the traces differ.
    pub cells: Vec<Point>,
    /// Objects that are left out of the regions, since they were filled differently as a whole.
    pub spared: Vec<TermId>,
    /// What each member has been seen to change, and where it has differed from the primary. This outlasts the samples.
    changed: BTreeSet<(Member, Area)>,
    differing: BTreeSet<(Member, Point)>,
}
impl Footprint {
    pub fn areas(&self) -> Vec<Area> {
        self.regions.iter().cloned().chain(self.cell_areas()).collect()
    }

    /// For each region, a formula on the map's arguments.
    pub fn conditions(&self, terms: &mut Terms) -> Vec<TermId> {
        let object = terms.argument(0);
        let others: Vec<TermId> = self.spared.iter().map(|&spared| terms.differ(object, spared)).collect();
        let condition = |area: &Area| {
            let inside = area.condition(terms);
            terms.all(&[&others[..], &[inside]].concat())
        };
        self.regions.iter().map(condition).collect()
    }

    pub fn cell_areas(&self) -> Vec<Area> {
        self.cells.iter().map(|point| Area::at(point)).collect()
    }
}

fn is_in_node(terms: &Terms, area: &Area) -> bool {
    area.0[0].is_some_and(|object| terms.as_constant(object).is_none())
}

/// A field that is written in another node than in earlier laps has a cursor that the first lap did not show.
fn moves_on(terms: &Terms, earlier: &BTreeSet<(Member, Area)>, change: &(Member, Area)) -> bool {
    let (member, area) = change;
    let is_alike =
        |(who, other): &(Member, Area)| who == member && is_in_node(terms, other) && other.0[1..] == area.0[1..];
    is_in_node(terms, area) && !earlier.contains(change) && earlier.iter().any(is_alike)
}

/// Whether an area needs no mention beside a wider one. A field at a fixed address is as good as a variable, and keeps
/// its cell among the fields of other objects.
fn hides(terms: &Terms, wide: &Area, area: &Area) -> bool {
    let is_variable = area.point().is_some() && !is_in_node(terms, area) && matches!(wide.0[..], [None, _]);
    wide != area && wide.includes(area) && !is_variable
}

impl Site<'_, '_> {
    pub fn entry_map(&self, member: Member, map: Symbol) -> TermId {
        self.lore.samples[0].map(member, map)
    }

    pub fn writes(&mut self, sample: usize, member: Member, map: Symbol) -> Result<Rc<[Write]>, Exhausted> {
        let mut bases = vec![self.entry_map(member, map)];
        bases.extend(self.lore.underlays.iter().filter(|it| (it.0, it.1) == (member, map)).map(|it| it.2));
        self.lore.samples[sample].writes(self.executor, member, map, &bases)
    }

    /// Whether any has grown.
    pub fn update_footprints(&mut self) -> Result<bool, Exhausted> {
        self.find_first_stops()?;
        let mut has_grown = false;
        for map in self.lore.maps.clone() {
            let old = self.lore.footprints.remove(&map).unwrap_or_default();
            let new = self.grow(old.clone(), map)?;
            has_grown |= new.regions.iter().any(|area| !old.regions.contains(area));
            has_grown |= new.cells.iter().any(|point| !old.cells.contains(point));
            if (&new.regions, &new.cells, &new.spared) != (&old.regions, &old.cells, &old.spared) {
                self.lore.samples.iter_mut().for_each(|sample| sample.answers.clear());
            }
            self.lore.footprints.insert(map, new);
        }
        Ok(has_grown)
    }

    fn find_first_stops(&mut self) -> Result<(), Exhausted> {
        for sample in 1..self.lore.samples.len() {
            for member in self.present(sample) {
                let mut places: Vec<Place> = self.lore.variables.iter().map(|&it| Place::Variable(it)).collect();
                if self.lore.maps.contains(&memory::POINTER_OBJECT) {
                    let writes = self.writes(sample, member, memory::POINTER_OBJECT)?;
                    let points = writes.iter().filter_map(|write| write.area.point());
                    let points = points.filter(|point| point.iter().all(|&part| self.is_stable(part)));
                    places.extend(points.map(|point| Place::Cell(memory::POINTER_OBJECT, point)));
                }
                for place in places.into_iter().filter(|place| place.content(self.map) == Content::Object) {
                    let slot = (member, place);
                    let first = self.value(0, &slot)?;
                    if self.executor.terms.as_constant(first).is_none() && self.value(sample, &slot)? != first {
                        self.lore.first_stops.insert(first);
                    }
                }
            }
        }
        Ok(())
    }

    /// Frees the parts of an address that change from lap to lap. The first laps have known addresses, so an object
    /// also counts as changing if it is reached from a moving pointer or the stack, and an offset unless it is a
    /// number.
    fn generalise(&mut self, area: &Area) -> Area {
        let mut area = Area(area.0.iter().map(|part| part.filter(|&part| self.is_stable(part))).collect());
        let terms = &self.executor.terms;
        area.0[0].take_if(|object| {
            let is_saved = |part: &TermId| matches!(terms.node(*part), Node::Apply(_, level) if level.len() == 1);
            subterms(terms, &[*object]).iter().any(|part| self.lore.first_stops.contains(part) || is_saved(part))
        });
        for offset in &mut area.0[1..] {
            offset.take_if(|offset| terms.as_constant(*offset).is_none());
        }
        area
    }

    fn grow(&mut self, mut footprint: Footprint, map: Symbol) -> Result<Footprint, Exhausted> {
        let members = self.present(0);
        footprint.changed.retain(|(member, _)| members.contains(member));
        footprint.differing.retain(|(member, _)| members.contains(member));
        let mut suspects = self.note_changes(&mut footprint, map)?;
        let areas: BTreeSet<&Area> = footprint.changed.iter().map(|(_, area)| area).collect();
        let shown = areas.iter().filter(|area| !areas.iter().any(|wide| hides(&self.executor.terms, wide, area)));
        let (points, regions): (Vec<&Area>, Vec<&Area>) = shown.partition(|area| area.point().is_some());
        let mut cells: BTreeSet<Point> = points.into_iter().filter_map(Area::point).collect();
        footprint.regions = regions.into_iter().cloned().collect();
        for &member in &members {
            let (primary, own, arity) = (self.entry_map(0, map), self.entry_map(member, map), self.arity(map));
            let points = unshared_points(&mut self.executor.terms, primary, own, arity);
            suspects.extend(points.into_iter().map(|point| (0, point)));
        }
        for (sample, point) in suspects {
            self.note_differences(&mut footprint, map, sample, &point)?;
        }
        cells.extend(footprint.differing.iter().map(|(_, point)| point.clone()));
        footprint.cells = cells.into_iter().collect();
        footprint.spared = self.spared_objects(map, &footprint)?;
        Ok(footprint)
    }

    /// Gives the known fields that are written, each with its sample.
    fn note_changes(&mut self, footprint: &mut Footprint, map: Symbol) -> Result<BTreeSet<(usize, Point)>, Exhausted> {
        let (mut fields, earlier) = (BTreeSet::new(), footprint.changed.clone());
        for sample in 1..self.lore.samples.len() {
            for member in self.present(sample) {
                for write in self.writes(sample, member, map)?.iter() {
                    fields.extend(write.area.point().filter(|point| self.is_field(point)).map(|point| (sample, point)));
                    let mut change = (member, self.generalise(&write.area));
                    if self.outline.stack.maps.contains(&map) || moves_on(&self.executor.terms, &earlier, &change) {
                        change.1.0[0] = None;
                    }
                    if !footprint.changed.contains(&change)
                        && !self.changes_nothing(sample, self.entry_map(member, map), write)?
                    {
                        footprint.changed.insert(change);
                    }
                }
            }
        }
        Ok(fields)
    }

    fn note_differences(
        &mut self,
        footprint: &mut Footprint,
        map: Symbol,
        sample: usize,
        point: &Point,
    ) -> Result<(), Exhausted> {
        let known: Vec<Point> = footprint.differing.iter().map(|(_, known)| known.clone()).collect();
        let is_in_region = footprint.regions.iter().any(|area| area.may_hold(&mut self.executor.terms, point));
        if is_in_region && !known.contains(point) && (sample == 0 || known.len() < MOST_CELLS) {
            for member in self.present(sample).into_iter().skip(1) {
                if self.differs(sample, member, map, point, &known)? {
                    footprint.differing.insert((member, point.clone()));
                }
            }
        }
        Ok(())
    }

    /// The variables in memory that were initialised differently, and that the loop writes at most in listed cells.
    fn spared_objects(&mut self, map: Symbol, footprint: &Footprint) -> Result<Vec<TermId>, Exhausted> {
        let mut objects = BTreeSet::new();
        if footprint.regions.iter().any(|region| region.0.len() > 1 && region.0[0].is_none()) {
            let own = writes(&mut self.executor.terms, self.lore.samples[0].map(0, map), &[], 2);
            for &member in &self.lore.runners {
                let other = writes(&mut self.executor.terms, self.lore.samples[0].map(member, map), &[], 2);
                let unshared = own.iter().filter(|write| !other.contains(write) && write.area.0[1].is_none());
                objects.extend(unshared.filter_map(|write| write.area.0[0]));
            }
        }
        let mut spared = Vec::new();
        'objects: for object in objects {
            for sample in 1..self.lore.samples.len() {
                for write in self.writes(sample, 0, map)?.iter() {
                    let Some(target) = write.area.0[0] else { continue };
                    let is_elsewhere = self.executor.terms.differ(target, object);
                    let is_cell = write.area.point().is_some_and(|point| footprint.cells.contains(&point));
                    if !is_cell && !self.proves(sample, is_elsewhere)? {
                        continue 'objects;
                    }
                }
            }
            spared.push(object);
        }
        Ok(spared)
    }

    /// Only fields of known nodes may come to differ in a lap. A scapegoat that writes other array cells is out of
    /// step.
    fn is_field(&mut self, point: &[TermId]) -> bool {
        self.is_stable(point[0]) && point[1..].iter().all(|&offset| self.executor.terms.as_constant(offset).is_some())
    }

    fn changes_nothing(&mut self, sample: usize, before: TermId, write: &Write) -> Result<bool, Exhausted> {
        let Some(point) = write.area.point() else { return Ok(false) };
        let old = self.executor.terms.instantiate(before, &point);
        let same = self.executor.terms.equal(old, write.value);
        self.proves(sample, same)
    }

    /// Whether a scapegoat may differ from the primary at a point, even if that is none of the `known` ones.
    pub fn differs(
        &mut self,
        sample: usize,
        member: Member,
        map: Symbol,
        point: &[TermId],
        known: &[Point],
    ) -> Result<bool, Exhausted> {
        let place = Place::Cell(map, point.to_vec());
        let (own, primary) = (self.value(sample, &(member, place.clone()))?, self.value(sample, &(0, place))?);
        if own == primary {
            return Ok(false);
        }
        let terms = &mut self.executor.terms;
        let is_known = one_of(terms, known);
        let cases = [terms.equal(own, primary), terms.instantiate(is_known, point)];
        let harmless = terms.any(&cases);
        Ok(!self.proves(sample, harmless)?)
    }
}
