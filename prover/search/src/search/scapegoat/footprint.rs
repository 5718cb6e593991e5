//! How a loop's writes to a map are generalised.
//!
//! Each trace keeps the map that it entered with, overlaid with one unknown map in the *regions* that the loop writes,
//! and with a slot of its own at each of a few *cells*. Sharing the unknown map between the traces is what makes an
//! invariant about unboundedly many cells unnecessary.

use super::run::Mode;
use super::sample::{Content, Member, Place, Question};
use super::site::Site;
use super::syntax::{Area, Point, Write, one_of, store, unshared_points, without, writes};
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
    fn conditions(&self, terms: &mut Terms) -> Vec<TermId> {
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
    /// also counts as changing if it is reached from a moving pointer or the stack, and an offset unless it is a number.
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
        let (mut suspects, earlier) = (BTreeSet::new(), footprint.changed.clone());
        for sample in 1..self.lore.samples.len() {
            for member in self.present(sample) {
                for write in self.writes(sample, member, map)?.iter() {
                    suspects
                        .extend(write.area.point().filter(|point| self.is_field(point)).map(|point| (sample, point)));
                    let mut area = self.generalise(&write.area);
                    // A field that is written in a new node in every lap has a cursor that the first lap did not show.
                    let is_node =
                        |area: &Area| area.0[0].is_some_and(|node| self.executor.terms.as_constant(node).is_none());
                    let is_alike =
                        |(who, other): &(Member, Area)| *who == member && is_node(other) && other.0[1..] == area.0[1..];
                    let is_moving =
                        is_node(&area) && !earlier.contains(&(member, area.clone())) && earlier.iter().any(is_alike);
                    if is_moving || self.outline.stack.maps.contains(&map) {
                        area.0[0] = None;
                    }
                    let change = (member, area);
                    if !footprint.changed.contains(&change)
                        && !self.changes_nothing(sample, self.entry_map(member, map), write)?
                    {
                        footprint.changed.insert(change);
                    }
                }
            }
        }
        let areas: BTreeSet<&Area> = footprint.changed.iter().map(|(_, area)| area).collect();
        // A field that is always written at the same address keeps its cell even in a region: it is as good as a variable.
        let hides = |wide: &Area, area: &Area| {
            wide != area
                && wide.includes(area)
                && (area.point().is_none_or(|at| self.executor.terms.as_constant(at[0]).is_none())
                    || wide.0[0].is_some()
                    || wide.0.len() == 1)
        };
        let maximal = areas.iter().filter(|area| !areas.iter().any(|wide| hides(wide, area)));
        let (points, regions): (Vec<&Area>, Vec<&Area>) = maximal.partition(|area| area.point().is_some());
        let mut cells: BTreeSet<Point> = points.into_iter().filter_map(Area::point).collect();
        footprint.regions = regions.into_iter().cloned().collect();
        for &member in &members {
            let (primary, own, arity) = (self.entry_map(0, map), self.entry_map(member, map), self.arity(map));
            suspects
                .extend(unshared_points(&mut self.executor.terms, primary, own, arity).into_iter().map(|it| (0, it)));
        }
        for (sample, point) in suspects {
            let known: Vec<Point> = footprint.differing.iter().map(|(_, known)| known.clone()).collect();
            if !known.contains(&point)
                && (sample == 0 || known.len() < MOST_CELLS)
                && footprint.regions.iter().any(|area| area.may_hold(&mut self.executor.terms, &point))
            {
                for member in self.present(sample).into_iter().skip(1) {
                    if self.differs(sample, member, map, &point, &known)? {
                        footprint.differing.insert((member, point.clone()));
                    }
                }
            }
        }
        cells.extend(footprint.differing.iter().map(|(_, point)| point.clone()));
        footprint.cells = cells.into_iter().collect();
        footprint.spared = self.spared_objects(map, &footprint)?;
        Ok(footprint)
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

    /// Only fields of known nodes may come to differ in a lap. A scapegoat that writes other array cells is out of step.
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
    fn differs(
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

    /// A trace's map in a herd, from the values of the regions and the cells.
    pub fn compose(&mut self, member: Member, map: Symbol, regions: TermId, cells: &[TermId]) -> TermId {
        let mut result = self.entry_map(member, map);
        let (arity, footprint, terms) = (self.arity(map), &self.lore.footprints[&map], &mut self.executor.terms);
        // What is overlaid can go, unless the herd of an enclosing loop must still find its own map in it.
        if footprint.spared.is_empty() && self.lore.entry.visits.iter().all(|visit| visit.mode != Mode::Widened) {
            result = without(terms, result, &footprint.areas(), arity);
            self.lore.underlays.insert((member, map, result));
        }
        for condition in footprint.conditions(terms) {
            result = terms.ite(condition, regions, result);
        }
        footprint.cells.iter().zip(cells).fold(result, |rest, (point, &value)| store(terms, rest, point, value))
    }

    /// A short term for a sample's map in the regions: its writes to them, on top of the herd's unknown map.
    pub fn regions_in(&mut self, sample: usize, member: Member, map: Symbol) -> Result<TermId, Exhausted> {
        let unknown = [0, member].map(|owner| self.parameter(&(owner, Place::Regions(map))));
        let (mut rest, mut layers) = (self.lore.samples[sample].map(member, map), Vec::new());
        for write in self.writes(sample, member, map)?.iter() {
            let Node::Ite(condition, value, below) = *self.executor.terms.node(rest) else { break };
            if unknown.contains(&value) {
                rest = value;
                break;
            }
            let is_cell = write.area.point().is_some_and(|point| self.lore.footprints[&map].cells.contains(&point));
            layers.extend((!is_cell).then_some((condition, value)));
            rest = below;
        }
        Ok(layers.into_iter().rfold(rest, |rest, (condition, value)| self.executor.terms.ite(condition, value, rest)))
    }

    /// The scapegoats that have written another link than the primary to a cell that the herds do not list.
    pub fn newly_differing(&mut self, sample: usize) -> Result<Vec<Member>, Exhausted> {
        let (map, mut found) = (memory::POINTER_OBJECT, Vec::new());
        if !self.lore.maps.contains(&map) {
            return Ok(found);
        }
        let cells = self.lore.footprints.get(&map).map(|footprint| footprint.cells.clone()).unwrap_or_default();
        for member in self.present(sample).into_iter().skip(1) {
            let (own, other) = (self.writes(sample, 0, map)?, self.writes(sample, member, map)?);
            for write in own.iter().filter(|write| !other.contains(write)) {
                if let Some(point) = write.area.point()
                    && self.executor.terms.as_constant(point[0]).is_none()
                    && other.iter().any(|rival| rival.area == write.area)
                    && self.differs(sample, member, map, &point, &cells)?
                {
                    found.push(member);
                    break;
                }
            }
        }
        Ok(found)
    }

    /// Forgets the scapegoats whose links or live objects have come to differ from the primary's in more than a few cells.
    pub fn dismiss_strays(&mut self) -> Result<(), Exhausted> {
        for map in [memory::POINTER_OBJECT, memory::KIND] {
            let has_regions = self.lore.footprints.get(&map).is_some_and(|footprint| !footprint.regions.is_empty());
            for sample in (0..self.lore.samples.len()).filter(|_| has_regions) {
                for member in self.present(sample).into_iter().skip(1) {
                    if !self.shares_regions(sample, member, map)? {
                        self.lore.runners.retain(|&runner| runner != member);
                    }
                }
            }
        }
        Ok(())
    }

    /// Whether a scapegoat's map equals the primary's in the regions, apart from the cells.
    pub fn shares_regions(&mut self, sample: usize, member: Member, map: Symbol) -> Result<bool, Exhausted> {
        self.remember(sample, Question::SharesRegions(member, map), |site| site.compare_regions(sample, member, map))
    }

    fn compare_regions(&mut self, sample: usize, member: Member, map: Symbol) -> Result<bool, Exhausted> {
        let footprint = self.lore.footprints[&map].clone();
        let [own, other] = [0, member].map(|side| self.lore.samples[sample].map(side, map));
        let looks_shared = if sample == 0 {
            let (arity, terms) = (self.arity(map), &mut self.executor.terms);
            let mut points = unshared_points(terms, own, other, arity);
            points.retain(|at| {
                footprint.cells.contains(at) || !footprint.regions.iter().any(|it| it.may_hold(terms, at))
            });
            let areas: Vec<Area> = points.iter().map(|point| Area::at(point)).collect();
            without(terms, own, &areas, arity) == without(terms, other, &areas, arity)
        } else {
            let (own, other) = (self.writes(sample, 0, map)?, self.writes(sample, member, map)?);
            let is_in_region = |write: &&Write| write.area.point().is_none_or(|at| !footprint.cells.contains(&at));
            own.iter().filter(is_in_region).eq(other.iter().filter(is_in_region))
                && self.shares_regions(0, member, map)?
        };
        if looks_shared {
            return Ok(true);
        }
        let (is_cell, terms) = (self.is_cell(map), &mut self.executor.terms);
        let regions = footprint.conditions(terms);
        let in_region = terms.any(&regions);
        let cases = [terms.not(in_region), is_cell, terms.equal(own, other)];
        let goal = terms.any(&cases);
        self.proves(sample, goal)
    }

    /// A formula on the map's arguments.
    pub fn is_cell(&mut self, map: Symbol) -> TermId {
        one_of(&mut self.executor.terms, &self.lore.footprints[&map].cells)
    }
}
