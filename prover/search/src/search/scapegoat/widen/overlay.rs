//! Builds a herd's maps from a footprint, and tells whether a scapegoat shares the primary's unknown map.

use super::sample::{Member, Place, Question};
use super::site::Site;
use super::syntax::{Area, Write, one_of, store, unshared_points, without};
use crate::budget::Exhausted;
use goatherd_format::{Node, Symbol, TermId};
use goatherd_frontend::memory;

impl Site<'_, '_> {
    /// A trace's map in a herd, from the values of the regions and the cells.
    pub fn compose(&mut self, member: Member, map: Symbol, regions: TermId, cells: &[TermId]) -> TermId {
        let mut result = self.entry_map(member, map);
        let (arity, footprint, terms) = (self.arity(map), &self.lore.footprints[&map], &mut self.executor.terms);
        // What is overlaid can go.
        if footprint.spared.is_empty() && !self.lore.entry.is_in_herd_lap() {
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

    /// A formula on the map's arguments.
    pub fn is_cell(&mut self, map: Symbol) -> TermId {
        one_of(&mut self.executor.terms, &self.lore.footprints[&map].cells)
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

    /// Forgets the scapegoats whose links or live objects have come to differ from the primary's in more than a few
    /// cells.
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
}
