//! How a loop's writes to a map are generalised.
//!
//! Each trace keeps the map that it entered with, overlaid with one unknown map in the *regions* that the loop writes,
//! and with a slot of its own at each of a few *cells*. Sharing the unknown map between the traces is what makes an
//! invariant about unboundedly many cells unnecessary.

use super::sample::{Member, Place};
use super::site::Site;
use super::syntax::{Area, Point, Write, store, unshared_points, writes};
use crate::budget::Exhausted;
use crate::symbolic::subterms;
use goatherd_format::{Node, Symbol, TermId};
use goatherd_frontend::memory;
use std::collections::BTreeSet;
use std::rc::Rc;

const MOST_KEPT_CELLS: usize = 8;
const MOST_WRITTEN_VALUES: usize = 2;

#[derive(Clone, Debug, Default)]
pub struct Footprint {
    pub regions: Vec<Area>,
    /// Those that are written outside the regions, and those in which the traces differ.
    pub cells: Vec<Point>,
}

impl Site<'_, '_> {
    fn entry_map(&self, member: Member, map: Symbol) -> TermId {
        self.lore.samples[0].map(member, map)
    }

    fn writes(&mut self, sample: usize, member: Member, map: Symbol) -> Result<Rc<[Write]>, Exhausted> {
        let base = self.entry_map(member, map);
        self.lore.samples[sample].writes(self.executor, member, map, base)
    }

    pub fn update_footprints(&mut self) -> Result<(), Exhausted> {
        for map in self.lore.maps.clone() {
            let footprint = self.footprint(map)?;
            self.lore.footprints.insert(map, footprint);
        }
        Ok(())
    }

    fn footprint(&mut self, map: Symbol) -> Result<Footprint, Exhausted> {
        let (mut areas, mut changed) = (BTreeSet::new(), BTreeSet::new());
        for sample in 1..self.lore.samples.len() {
            for member in self.present(sample) {
                for write in self.writes(sample, member, map)?.iter() {
                    let area =
                        Area(write.area.0.iter().map(|part| part.filter(|&part| self.is_stable(part))).collect());
                    let is_known = area.point().map_or(areas.contains(&area), |point| changed.contains(&point));
                    if is_known || self.changes_nothing(sample, self.entry_map(member, map), write)? {
                        continue;
                    }
                    match area.point() {
                        Some(point) => changed.insert(point),
                        None => areas.insert(area),
                    };
                }
            }
        }
        let is_maximal = |area: &&Area| !areas.iter().any(|other| other != *area && other.includes(area));
        let regions: Vec<Area> = areas.iter().filter(is_maximal).cloned().collect();
        let mut suspects = changed.clone();
        for member in self.present(0) {
            let (primary, own, arity) = (self.entry_map(0, map), self.entry_map(member, map), self.arity(map));
            let terms = &mut self.executor.terms;
            let points = unshared_points(terms, primary, own, arity);
            suspects.extend(points.into_iter().filter(|point| regions.iter().any(|area| area.may_hold(terms, point))));
        }
        let mut cells = Vec::new();
        for point in suspects {
            let is_outside = !regions.iter().any(|area| area.includes(&Area::at(&point)));
            if (is_outside && changed.contains(&point)) || self.traces_differ(map, &point)? {
                cells.push(point);
            }
        }
        Ok(Footprint { regions, cells })
    }

    fn changes_nothing(&mut self, sample: usize, before: TermId, write: &Write) -> Result<bool, Exhausted> {
        let Some(point) = write.area.point() else { return Ok(false) };
        let old = self.executor.terms.instantiate(before, &point);
        let same = self.executor.terms.equal(old, write.value);
        self.proves(sample, same)
    }

    fn traces_differ(&mut self, map: Symbol, point: &[TermId]) -> Result<bool, Exhausted> {
        let place = Place::Cell(map, point.to_vec());
        for sample in 0..self.lore.samples.len() {
            for member in self.present(sample).into_iter().skip(1) {
                let (own, primary) =
                    (self.value(sample, &(member, place.clone()))?, self.value(sample, &(0, place.clone()))?);
                let same = self.executor.terms.equal(own, primary);
                if !self.proves(sample, same)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// A trace's map in a herd, from the values of the regions and the cells.
    pub fn compose(&mut self, member: Member, map: Symbol, regions: TermId, cells: &[TermId]) -> TermId {
        let mut result = self.entry_map(member, map);
        let (footprint, terms) = (&self.lore.footprints[&map], &mut self.executor.terms);
        for area in &footprint.regions {
            let condition = area.condition(terms);
            result = terms.ite(condition, regions, result);
        }
        footprint.cells.iter().zip(cells).fold(result, |rest, (point, &value)| store(terms, rest, point, value))
    }

    /// Whether a scapegoat's map equals the primary's in the regions, apart from the cells.
    pub fn shares_regions(&mut self, sample: usize, member: Member, map: Symbol) -> Result<bool, Exhausted> {
        let footprint = self.lore.footprints[&map].clone();
        let mut stripped = Vec::new();
        for side in [0, member] {
            let (base, arity) = (self.entry_map(side, map), self.arity(map));
            let mut all = self.writes(sample, side, map)?.to_vec();
            let terms = &mut self.executor.terms;
            all.extend(writes(terms, base, None, arity));
            let bottom = std::iter::successors(Some(base), |&rest| match *terms.node(rest) {
                Node::Ite(_, _, rest) => Some(rest),
                _ => None,
            });
            let bottom = bottom.last();
            all.retain(|write| {
                write.area.point().is_none_or(|point| {
                    !footprint.cells.contains(&point)
                        && footprint.regions.iter().any(|area| area.may_hold(terms, &point))
                })
            });
            stripped.push((all, bottom));
        }
        if stripped[0] == stripped[1] {
            return Ok(true);
        }
        let is_cell = self.is_cell(map);
        let (seen, terms) = (&self.lore.samples[sample], &mut self.executor.terms);
        let regions: Vec<TermId> = footprint.regions.iter().map(|area| area.condition(terms)).collect();
        let in_region = terms.any(&regions);
        let parts = [terms.not(in_region), is_cell, terms.equal(seen.map(0, map), seen.map(member, map))];
        let goal = terms.any(&parts);
        self.proves(sample, goal)
    }

    /// A formula on the map's arguments.
    fn is_cell(&mut self, map: Symbol) -> TermId {
        let terms = &mut self.executor.terms;
        let cells = self.lore.footprints[&map].cells.iter().map(|point| Area::at(point).condition(terms));
        let cells: Vec<TermId> = cells.collect();
        terms.any(&cells)
    }

    /// What is known about the primary's map in the regions: facts of the form "a cell is as it was, or else…". Each
    /// is tested on the writes alone, so that no query has a quantified goal.
    pub fn region_facts(&mut self, map: Symbol, landmarks: &[TermId]) -> Result<Vec<TermId>, Exhausted> {
        if self.lore.footprints[&map].regions.is_empty() {
            return Ok(Vec::new());
        }
        let slot = (0, Place::Regions(map));
        let (symbol, now, before) = (self.symbol(&slot), self.parameter(&slot), self.entry_map(0, map));
        let mut written = Vec::new();
        for sample in 1..self.lore.samples.len() {
            for write in self.writes(sample, 0, map)?.iter() {
                let is_listed =
                    write.area.point().is_some_and(|point| self.lore.footprints[&map].cells.contains(&point));
                if write.value != now && !is_listed {
                    written.push((sample, write.clone()));
                }
            }
        }
        let kept = self.cells_accessed_before(map);
        let mut excuses = self.excuses_for_change(map, landmarks, &written);
        let is_cell = self.is_cell(map);
        let terms = &mut self.executor.terms;
        let unchanged = terms.equal(now, before);
        let mut candidates: Vec<_> = excuses.drain(..).map(|excuse| (excuse, None)).collect();
        for point in kept {
            let here = Area::at(&point).condition(terms);
            candidates.push((terms.not(here), Some(point)));
        }
        let mut facts = Vec::new();
        'candidates: for (excuse, point) in candidates {
            let fact = self.executor.terms.any(&[is_cell, unchanged, excuse]);
            for (sample, write) in &written {
                let terms = &mut self.executor.terms;
                let at = (0..).zip(&write.area.0).map(|(index, part)| part.unwrap_or_else(|| terms.argument(index)));
                let at: Vec<TermId> = at.collect();
                // The value may mention the parameter too, as the map before the lap.
                let marker = self.executor.fresh_symbol();
                let terms = &mut self.executor.terms;
                let marked = terms.symbol(marker);
                let goal = terms.substitute(fact, &mut &[(symbol, marked)].into());
                let goal = terms.instantiate(goal, &at);
                let goal = terms.substitute(goal, &mut &[(marker, write.value)].into());
                if !self.proves(*sample, goal)? {
                    continue 'candidates;
                }
            }
            facts.push(point.map_or(fact, |point| self.executor.terms.instantiate(fact, &point)));
        }
        Ok(facts)
    }

    /// Guesses about every cell that the loop changes, on its address and its new value.
    fn excuses_for_change(&mut self, map: Symbol, landmarks: &[TermId], written: &[(usize, Write)]) -> Vec<TermId> {
        let now = self.parameter(&(0, Place::Regions(map)));
        let mut values: Vec<TermId> = written.iter().map(|(_, write)| write.value).collect();
        values.retain(|&value| self.is_stable(value));
        values.sort_unstable();
        values.dedup();
        let terms = &mut self.executor.terms;
        let object = terms.argument(0);
        let mut excuses = Vec::new();
        if (1..=MOST_WRITTEN_VALUES).contains(&values.len()) {
            let options: Vec<TermId> = values.into_iter().map(|value| terms.equal(now, value)).collect();
            excuses.push(terms.any(&options));
        }
        if self.lore.footprints[&map].regions.iter().any(|area| area.0[0].is_none()) {
            excuses.push(terms.less(TermId::ZERO, object));
        }
        if map == memory::POINTER_OBJECT {
            for &landmark in landmarks {
                excuses.extend([terms.less(landmark, now), terms.differ(landmark, now)]);
            }
        }
        excuses
    }

    /// The cells in the regions that the primary wrote or read before the loop, latest first.
    fn cells_accessed_before(&mut self, map: Symbol) -> Vec<Point> {
        let (before, arity) = (self.entry_map(0, map), self.arity(map));
        let terms = &mut self.executor.terms;
        let mut points: Vec<Point> =
            writes(terms, before, None, arity).iter().filter_map(|it| it.area.point()).collect();
        let applied = |term: TermId| match terms.node(term) {
            Node::Apply(symbol, point) if point.len() == arity => Some((*symbol, point.clone(), terms.arity(term) > 0)),
            _ => None,
        };
        let layers = subterms(terms, &[before]).into_iter().filter_map(applied).filter(|&(_, _, is_open)| is_open);
        let layers: Vec<Symbol> = layers.map(|(symbol, ..)| symbol).collect();
        let entry = &self.lore.entry;
        let mut roots = entry.path.facts[self.executor.program.init.len()..].to_vec();
        roots.extend(entry.primary.values.values());
        let reads = subterms(terms, &roots).into_iter().rev().filter_map(applied);
        points.extend(
            reads.filter(|(symbol, _, is_open)| !is_open && layers.contains(symbol)).map(|(_, point, _)| point),
        );
        let footprint = &self.lore.footprints[&map];
        let mut seen: BTreeSet<Point> = footprint.cells.iter().cloned().collect();
        points.retain(|point| {
            footprint.regions.iter().any(|area| area.may_hold(terms, point)) && seen.insert(point.clone())
        });
        points.truncate(MOST_KEPT_CELLS);
        points
    }
}
