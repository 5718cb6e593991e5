//! What stays known about a map in the regions that a loop writes.
//!
//! Each fact says that a cell is as it was on entry, or else has some *excuse*: a formula on its address and its new
//! value. An excuse is tested on the writes alone, so that no query has a quantified goal.

use super::sample::{Content, Place, Question};

use super::site::Site;
use super::syntax::{Area, Point, Write, strongest, without, written_points};
use crate::budget::Exhausted;
use crate::symbolic::subterms;
use goatherd_format::{Node, Symbol, TermId};
use goatherd_frontend::memory;
use std::collections::BTreeSet;

const MOST_KEPT_CELLS: usize = 10;
const MOST_WRITTEN_VALUES: usize = 3;

#[derive(Default)]
pub struct Frames {
    /// The objects that a cursor had better stay away from: those in which the traces differ.
    pub landmarks: Vec<TermId>,
    /// The facts about the primary's maps, which hold in all herds.
    pub common: Vec<TermId>,
    /// What holds of each frame that the loop pushes on the stack of recursive calls.
    pub on_stack: Vec<(Symbol, TermId)>,
}

impl Site<'_, '_> {
    pub fn frames(&mut self) -> Result<Frames, Exhausted> {
        let mut frames = Frames { landmarks: self.landmarks(), ..Frames::default() };
        for map in self.lore.maps.clone() {
            self.add_frames(map, &mut frames)?;
        }
        Ok(frames)
    }

    fn add_frames(&mut self, map: Symbol, frames: &mut Frames) -> Result<(), Exhausted> {
        if self.lore.footprints[&map].regions.is_empty() {
            return Ok(());
        }
        let (now, before) = (self.parameter(&(0, Place::Regions(map))), self.entry_map(0, map));
        let mut written = Vec::new();
        for sample in 1..self.lore.samples.len() {
            for write in self.writes(sample, 0, map)?.iter() {
                let is_cell = write.area.point().is_some_and(|point| self.lore.footprints[&map].cells.contains(&point));
                if write.value != now && !is_cell && !self.restores(before, write) {
                    written.push((sample, write.clone()));
                }
            }
        }
        let (cells, arity) = (self.lore.footprints[&map].cell_areas(), self.arity(map));
        let before = without(&mut self.executor.terms, before, &cells, arity);
        let (is_cell, unchanged) = (self.is_cell(map), self.executor.terms.equal(now, before));
        let exempt = self.executor.terms.any(&[is_cell, unchanged]);
        for region in self.lore.footprints[&map].regions.clone() {
            let mut within = written.clone();
            within.retain(|(_, write)| region.overlaps(&mut self.executor.terms, &write.area));
            let mut excuses = Vec::new();
            for excuse in self.excuses(map, &region, &frames.landmarks, &within) {
                if self.always_excused(map, &within, excuse)? {
                    excuses.push(excuse);
                }
            }
            frames.common.extend(self.newborn_fact(map, &region, &within, &excuses)?);
            let terms = &mut self.executor.terms;
            let excuses = strongest(terms, excuses);
            if !excuses.is_empty() {
                let excused = terms.all(&excuses);
                if self.outline.stack.maps.contains(&map) {
                    frames.on_stack.push((map, terms.any(&[is_cell, excused])));
                    continue;
                }
                let (fact, at) = (terms.any(&[exempt, excused]), region.any_point(terms));
                frames.common.push(terms.instantiate(fact, &at));
            }
        }
        for point in self.cells_accessed_before(map) {
            let here = Area::at(&point).condition(&mut self.executor.terms);
            let elsewhere = self.executor.terms.not(here);
            let spared = self.executor.terms.any(&[elsewhere, unchanged]);
            if self.always_excused(map, &written, elsewhere)? || self.always_excused(map, &written, spared)? {
                frames.common.push(self.executor.terms.instantiate(exempt, &point));
            }
        }
        Ok(())
    }

    /// Whether a write only puts back what the cell held on entry, as a herd does for a cell that it lists.
    fn restores(&mut self, before: TermId, write: &Write) -> bool {
        write.area.point().is_some_and(|point| self.executor.terms.instantiate(before, &point) == write.value)
    }

    /// What holds of a field in every object that the loop has allocated: it is not left as it was, uninitialised.
    fn newborn_fact(
        &mut self,
        map: Symbol,
        region: &Area,
        written: &[(usize, Write)],
        excuses: &[TermId],
    ) -> Result<Option<TermId>, Exhausted> {
        let allocates = self.lore.footprints.get(&memory::KIND).is_some_and(|it| !it.regions.is_empty());
        let (true, &[None, field]) = (allocates, &region.0[..]) else { return Ok(None) };
        let (is_cell, mut births) = (self.is_cell(map), Vec::new());
        for sample in 1..self.lore.samples.len() {
            for write in self.writes(sample, 0, memory::KIND)?.iter() {
                if let Some(object) = write.area.0[0]
                    && self.executor.terms.as_constant(write.value) > Some(memory::DEAD)
                {
                    let (area, now) = (Area(vec![Some(object), field]), self.lore.samples[sample].map(0, map));
                    let at = area.any_point(&mut self.executor.terms);
                    births.push((sample, Write { area, value: self.executor.terms.instantiate(now, &at) }));
                }
            }
        }
        if births.is_empty() {
            return Ok(None);
        }
        births.extend_from_slice(written);
        let mut kept = Vec::new();
        for &excuse in excuses {
            if self.always_excused(map, &births, excuse)? {
                kept.push(excuse);
            }
        }
        let (now, before) = (self.parameter(&(0, Place::Regions(memory::KIND))), self.entry_map(0, memory::KIND));
        let terms = &mut self.executor.terms;
        let (is_dead, was_dead) = (terms.at_most(now, memory::DEAD), terms.at_most(before, memory::DEAD));
        let (kept, at) = (strongest(terms, kept), region.any_point(terms));
        let cases = [is_dead, terms.not(was_dead), is_cell, terms.all(&kept)];
        let fact = terms.any(&cases);
        Ok((fact != TermId::TRUE).then(|| terms.instantiate(fact, &at)))
    }

    /// Guesses that the links of the input nodes which a cursor has yet to reach are as they were.
    pub fn guess_frontier(&mut self, cursor: TermId, guesses: &mut Vec<TermId>) {
        let map = memory::POINTER_OBJECT;
        let Some(footprint) = self.lore.footprints.get(&map).cloned() else { return };
        let (now, before, is_cell) =
            (self.parameter(&(0, Place::Regions(map))), self.entry_map(0, map), self.is_cell(map));
        let terms = &mut self.executor.terms;
        let (object, before) = (terms.argument(0), without(terms, before, &footprint.cell_areas(), 2));
        let (unchanged, is_no_input) = (terms.equal(now, before), terms.less(TermId::ZERO, object));
        for region in footprint.regions.iter().filter(|region| region.0[0].is_none()) {
            for is_passed in [terms.less(object, cursor), terms.less_equal(object, cursor)] {
                let (guess, at) = (terms.any(&[is_cell, unchanged, is_no_input, is_passed]), region.any_point(terms));
                guesses.push(terms.instantiate(guess, &at));
            }
        }
    }

    fn always_excused(&mut self, map: Symbol, written: &[(usize, Write)], excuse: TermId) -> Result<bool, Exhausted> {
        for (sample, write) in written {
            let question = Question::Excuses(map, excuse, write.clone());
            if !self.remember(*sample, question, |site| site.is_excused(map, *sample, write, excuse))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether a write has the excuse, or needs none because it is to one of the cells.
    fn is_excused(&mut self, map: Symbol, sample: usize, write: &Write, excuse: TermId) -> Result<bool, Exhausted> {
        let (symbol, is_cell) = (self.symbol(&(0, Place::Regions(map))), self.is_cell(map));
        let terms = &mut self.executor.terms;
        // The address may read the map too, as it was before the lap, so it goes in last.
        let (with_value, at) =
            (terms.substitute(excuse, &mut &[(symbol, write.value)].into()), write.area.any_point(terms));
        let (goal, is_cell) = (terms.instantiate(with_value, &at), terms.instantiate(is_cell, &at));
        let (is_no_cell, either) = (terms.not(is_cell), terms.any(&[goal, is_cell]));
        let goal = if self.proves(sample, is_no_cell)? { goal } else { either };
        self.proves(sample, goal)
    }

    fn excuses(&mut self, map: Symbol, region: &Area, landmarks: &[TermId], written: &[(usize, Write)]) -> Vec<TermId> {
        let now = self.parameter(&(0, Place::Regions(map)));
        let mut values: BTreeSet<TermId> = written.iter().map(|(_, write)| write.value).collect();
        values.retain(|&value| self.executor.terms.as_constant(value).is_some());
        let terms = &mut self.executor.terms;
        let mut excuses = Vec::new();
        if (1..=MOST_WRITTEN_VALUES).contains(&values.len()) {
            let options: Vec<TermId> = values.into_iter().map(|value| terms.equal(now, value)).collect();
            excuses.push(terms.any(&options));
        }
        let is_stack = self.outline.stack.maps.contains(&map);
        if region.0[0].is_none() && !is_stack {
            let object = terms.argument(0);
            let is_no_input = terms.less(TermId::ZERO, object);
            excuses.extend([is_no_input, terms.less(object, TermId::ZERO)]);
            let kin = self
                .lore
                .first_stops
                .first()
                .filter(|_| map == memory::POINTER_OBJECT && self.outline.has_several_roots);
            if let Some(&kin) = kin {
                let [own, theirs] = [object, kin].map(|node| terms.apply(memory::OWNER, &[node]));
                let same = terms.equal(own, theirs);
                excuses.push(terms.any(&[is_no_input, same]));
            }
        }
        if map == memory::POINTER_OBJECT {
            let holder = terms.argument(0);
            let (is_fixed, is_null) = (terms.less(TermId::ZERO, now), terms.equal(now, TermId::ZERO));
            let (is_earlier, is_later) = (terms.less(now, holder), terms.less(holder, now));
            excuses.extend([is_later, is_earlier, terms.any(&[is_null, is_later]), terms.any(&[is_fixed, is_earlier])]);
        }
        if Place::Cell(map, Vec::new()).content(self.map) == Content::Object {
            excuses.extend([
                terms.at_most(now, 0),
                terms.less_equal(TermId::ZERO, now),
                terms.differ(now, TermId::ZERO),
            ]);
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
        let mut points = written_points(terms, before, arity);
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
