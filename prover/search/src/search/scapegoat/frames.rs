//! What stays known about a map in the regions that a loop writes.
//!
//! Each fact says that a cell is as it was on entry, or else has some *excuse*: a formula on its address and its new
//! value. An excuse is tested on the writes alone, so that no query has a quantified goal.

use super::sample::{Content, Place};
use super::site::Site;
use super::syntax::{Area, Point, Write, strongest, writes};
use crate::budget::Exhausted;
use crate::symbolic::subterms;
use goatherd_format::{Node, Symbol, TermId};
use goatherd_frontend::memory;
use std::collections::BTreeSet;

const MOST_KEPT_CELLS: usize = 10;
const MOST_WRITTEN_VALUES: usize = 2;

impl Site<'_, '_> {
    /// The facts about the primary's map, which hold in all herds.
    pub fn frames(&mut self, map: Symbol, landmarks: &[TermId]) -> Result<Vec<TermId>, Exhausted> {
        if self.lore.footprints[&map].regions.is_empty() {
            return Ok(Vec::new());
        }
        let (now, before) = (self.parameter(&(0, Place::Regions(map))), self.entry_map(0, map));
        let mut written = Vec::new();
        for sample in 1..self.lore.samples.len() {
            for write in self.writes(sample, 0, map)?.iter() {
                let is_cell = write.area.point().is_some_and(|point| self.lore.footprints[&map].cells.contains(&point));
                if write.value != now && !is_cell {
                    written.push((sample, write.clone()));
                }
            }
        }
        let (is_cell, unchanged) = (self.is_cell(map), self.executor.terms.equal(now, before));
        let exempt = self.executor.terms.any(&[is_cell, unchanged]);
        let mut excuses = Vec::new();
        for excuse in self.excuses(map, landmarks, &written) {
            if self.always_excused(map, &written, exempt, excuse)? {
                excuses.push(excuse);
            }
        }
        let excuses = strongest(&self.executor.terms, excuses);
        let mut facts: Vec<TermId> = excuses.into_iter().map(|it| self.executor.terms.any(&[exempt, it])).collect();
        for point in self.cells_accessed_before(map) {
            let here = Area::at(&point).condition(&mut self.executor.terms);
            let elsewhere = self.executor.terms.not(here);
            if self.always_excused(map, &written, exempt, elsewhere)? {
                facts.push(self.executor.terms.instantiate(exempt, &point));
            }
        }
        Ok(facts)
    }

    fn always_excused(
        &mut self,
        map: Symbol,
        written: &[(usize, Write)],
        exempt: TermId,
        excuse: TermId,
    ) -> Result<bool, Exhausted> {
        let (symbol, fact) = (self.symbol(&(0, Place::Regions(map))), self.executor.terms.any(&[exempt, excuse]));
        for (sample, write) in written {
            let mut goals = [excuse, fact];
            for goal in &mut goals {
                let terms = &mut self.executor.terms;
                let at = (0..).zip(&write.area.0).map(|(index, part)| part.unwrap_or_else(|| terms.argument(index)));
                let at: Vec<TermId> = at.collect();
                // The address may read the map too, as it was before the lap, so it goes in last.
                let with_value = terms.substitute(*goal, &mut &[(symbol, write.value)].into());
                *goal = terms.instantiate(with_value, &at);
            }
            if !self.proves(*sample, goals[0])? && !self.proves(*sample, goals[1])? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn excuses(&mut self, map: Symbol, landmarks: &[TermId], written: &[(usize, Write)]) -> Vec<TermId> {
        let now = self.parameter(&(0, Place::Regions(map)));
        let mut values: BTreeSet<TermId> = written.iter().map(|(_, write)| write.value).collect();
        values.retain(|&value| self.executor.terms.as_constant(value).is_some());
        let terms = &mut self.executor.terms;
        let mut excuses = Vec::new();
        if (1..=MOST_WRITTEN_VALUES).contains(&values.len()) {
            let options: Vec<TermId> = values.into_iter().map(|value| terms.equal(now, value)).collect();
            excuses.push(terms.any(&options));
        }
        if self.lore.footprints[&map].regions.iter().any(|area| area.0[0].is_none()) {
            let object = terms.argument(0);
            excuses.extend([terms.less(TermId::ZERO, object), terms.less(object, TermId::ZERO)]);
        }
        if map == memory::POINTER_OBJECT {
            excuses.push(terms.at_most(now, 0));
            for &landmark in landmarks {
                excuses.extend([terms.less(landmark, now), terms.differ(landmark, now)]);
            }
        }
        excuses
    }

    /// The cells in the regions that the primary wrote or read before the loop, latest first.
    fn cells_accessed_before(&mut self, map: Symbol) -> Vec<Point> {
        let (before, arity) = (self.entry_map(0, map), self.arity(map));
        let (terms, entry) = (&mut self.executor.terms, &self.lore.entry);
        let mut points: Vec<Point> =
            writes(terms, before, None, arity).iter().filter_map(|it| it.area.point()).collect();
        let applied = |term: TermId| match terms.node(term) {
            Node::Apply(symbol, point) if point.len() == 2 => Some((*symbol, point.clone(), terms.arity(term) > 0)),
            _ => None,
        };
        let layers = subterms(terms, &[before]).into_iter().filter_map(applied).filter(|&(_, _, is_open)| is_open);
        let layers: Vec<Symbol> = layers.map(|(symbol, ..)| symbol).collect();
        let mut roots = entry.path.facts[self.executor.program.init.len()..].to_vec();
        roots.extend(entry.primary.values.values());
        let reads = subterms(terms, &roots).into_iter().rev().filter_map(applied).filter(|&(_, _, is_open)| !is_open);
        if map == memory::KIND {
            let is_object = |variable: Symbol| Place::Variable(variable).content(self.map) == Content::Object;
            let held = entry.primary.values.iter().filter(|&(&variable, _)| is_object(variable));
            points.extend(held.map(|(_, &object)| object).chain(reads.map(|(_, at, _)| at[0])).map(|it| vec![it]));
        } else {
            points.extend(reads.filter(|(symbol, ..)| layers.contains(symbol)).map(|(_, point, _)| point));
        }
        let footprint = &self.lore.footprints[&map];
        let mut seen: BTreeSet<Point> = footprint.cells.iter().cloned().collect();
        points.retain(|at| footprint.regions.iter().any(|area| area.may_hold(terms, at)) && seen.insert(at.clone()));
        points.truncate(MOST_KEPT_CELLS);
        points
    }
}
