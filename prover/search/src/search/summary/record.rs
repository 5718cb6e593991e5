//! The part of a summary that holds by construction: what each earlier lap assumed, assigned and stored.

use super::Search;
use super::algebra::{arguments, cases, same_point, substitute, within};
use super::choice::Choice;
use super::explore::Walk;
use super::names::{Meaning, Place};
use super::shape::{Form, Shape, Slot};
use super::writes::Write;
use crate::budget::Exhausted;
use crate::symbolic::{State, subterms, symbols_of};
use goatherd_format::{Node, Substitution, Symbol, TermId, Terms};
use goatherd_frontend::memory;

#[derive(Debug, Default)]
pub struct Record {
    pub facts: Vec<TermId>,
    /// The parameters before the first lap.
    pub start: Substitution,
    /// For each path, the parameters after one more lap.
    pub steps: Vec<Substitution>,
    /// For each slot, its value at the end of each path.
    pub after: Vec<Vec<TermId>>,
}

/// The map with one more entry: `value` at the lap that is its last argument.
fn extended(terms: &mut Terms, map: Symbol, arity: usize, lap: TermId, value: TermId) -> TermId {
    let own = terms.argument(arity as u8 - 1);
    let (here, rest) = (terms.equal(own, lap), terms.map(map, arity as u8));
    terms.ite(here, value, rest)
}

/// When a lap leaves a slot with the value `target`: on each path, and on whichever is taken.
pub fn arriving_at(terms: &mut Terms, choice: &Choice, target: TermId, after: &[TermId]) -> (Vec<TermId>, TermId) {
    let on_path = |&value: &TermId| {
        let guards: Vec<_> =
            cases(terms, value).into_iter().filter(|case| case.1 == target).map(|case| case.0).collect();
        terms.any(&guards)
    };
    let keeps: Vec<TermId> = after.iter().map(on_path).collect();
    let kept = choice.select(terms, &keeps);
    (keeps, kept)
}

impl Search<'_, '_> {
    /// The facts and starting parameters that need no look at a lap.
    pub fn basic_record(&mut self, shape: &Shape) -> Record {
        let terms = &mut self.executor.terms;
        let mut record = Record::default();
        record.facts.push(terms.less_equal(TermId::ZERO, shape.laps));
        record.start.insert(shape.counter, TermId::ZERO);
        if let Some(cut) = shape.cut {
            let cases = [terms.at_most(shape.laps, 0), terms.less_equal(shape.laps, cut)];
            record.facts.push(terms.any(&cases));
        }
        for slot in &shape.slots {
            if let Form::Free { history, .. } = slot.form {
                let (first, entry) = (terms.apply(history, &[TermId::ZERO]), Shape::recorded(terms, slot, slot.entry));
                record.facts.push(terms.equal(first, entry));
                record.start.insert(history, entry);
            }
        }
        for scattered in shape.regions.values().filter_map(|region| region.scattered.as_ref()) {
            record.start.insert(scattered.writer, terms.constant(-1));
        }
        record
    }

    pub fn record(
        &mut self,
        shape: &mut Shape,
        head: &State,
        backs: &[Walk],
        choice: &Choice,
    ) -> Result<Record, Exhausted> {
        let mut record = self.basic_record(shape);
        let next = self.executor.terms.offset(shape.laps, 1);
        record.steps = vec![Substitution::from([(shape.counter, next)]); backs.len()];
        let guarded = choice.guarded(&mut self.executor.terms);
        let converted = self.converted(&guarded, head, backs);
        for (guard, fact) in guarded {
            if !self.is_routine(shape, fact, &converted) && !self.reads_flux(shape, fact) {
                for conjunct in self.conjuncts_worth_splitting(fact) {
                    let guarded = self.executor.terms.implies(guard, conjunct);
                    record.facts.push(self.in_every_lap(shape, guarded));
                }
            }
        }
        for slot in shape.slots.clone() {
            let after = backs.iter().map(|back| self.read(back, &slot.place)).collect::<Result<Vec<_>, _>>()?;
            if let Form::Free { history, .. } = slot.form {
                let recorded: Vec<_> =
                    after.iter().map(|&v| Shape::recorded(&mut self.executor.terms, &slot, v)).collect();
                self.record_history(shape, &mut record, choice, history, next, &recorded);
                self.record_last_change(shape, &mut record, choice, &slot, &after);
            }
            record.after.push(after);
        }
        for (map, region) in shape.regions.clone() {
            for layer in &region.strided {
                let Some(stored) = layer.stored else { continue };
                let place = Place { variable: map, point: layer.point.clone() };
                let after = backs.iter().map(|back| self.read(back, &place)).collect::<Result<Vec<_>, _>>()?;
                self.record_history(shape, &mut record, choice, stored, shape.laps, &after);
            }
            if let Some(scattered) = &region.scattered {
                let mut writes = self.lap_writes(head, backs, map, region.arity)?;
                writes.iter_mut().for_each(|writes| writes.retain(|write| shape.is_scattered(map, write)));
                if scattered.constant.is_none() {
                    self.add_idle_writes(&record, backs, map, &scattered.points, &mut writes)?;
                }
                let ghosts = [scattered.writer, scattered.contents];
                self.record_scattered(shape, &mut record, choice, ghosts, region.arity, &writes);
            }
        }
        let terms = &mut self.executor.terms;
        for (&symbol, &(arity, remembered)) in &shape.per_lap {
            let now = terms.map(symbol, arity as u8);
            let value = extended(terms, remembered, arity + 1, shape.laps, now);
            record.steps.iter_mut().for_each(|step| step.extend([(remembered, value)]));
        }
        record.facts.retain(|&fact| fact != TermId::TRUE);
        Ok(record)
    }

    /// What the paths use only after a conversion, whose meaning depends on the range of its operand.
    fn converted(&self, guarded: &[(TermId, TermId)], head: &State, backs: &[Walk]) -> Vec<TermId> {
        let terms = &self.executor.terms;
        let mut tested: Vec<_> = guarded.iter().flat_map(|&(guard, fact)| [guard, fact]).collect();
        let values = backs.iter().flat_map(|back| &back.state.values);
        tested.extend(
            values.filter(|&(variable, value)| head.values.get(variable) != Some(value)).map(|(_, &value)| value),
        );
        let operand = |term| match *terms.node(term) {
            Node::Ite(_, operand, _) | Node::Operation(_, operand, _) => Some(operand),
            _ => None,
        };
        subterms(terms, &subterms(terms, &tested).into_iter().filter_map(operand).collect::<Vec<_>>())
    }

    /// The range of a value drawn, computed or converted in the lap is news; that of any other cell is not.
    fn is_routine(&self, shape: &Shape, fact: TermId, converted: &[TermId]) -> bool {
        let terms = &self.executor.terms;
        let is_news = |term| match terms.node(term) {
            Node::Apply(symbol, point) if point.is_empty() => shape.is_transient(&self.names, *symbol),
            Node::Apply(symbol, _) => memory::INTEGERS.contains(symbol) && converted.binary_search(&term).is_ok(),
            Node::Operation(_, _, right) => terms.as_constant(*right).is_none(),
            _ => false,
        };
        self.routine.contains(&fact) && !subterms(terms, &[fact]).into_iter().any(is_news)
    }

    /// Whether a term reads cells that the loop has been writing at scattered addresses. Nothing else would tell what
    /// those held in an earlier lap, so there is no point in remembering it.
    fn reads_flux(&self, shape: &Shape, term: TermId) -> bool {
        let is_flux =
            |symbol| matches!(self.names.name(symbol), Some((visit, Meaning::Contents(_))) if *visit == shape.visit);
        symbols_of(&self.executor.terms, &[term]).into_iter().any(is_flux)
    }

    /// Large conjunctions are split, so that a proof can keep only the part it uses.
    fn conjuncts_worth_splitting(&self, fact: TermId) -> Vec<TermId> {
        Some(self.executor.terms.conjuncts(fact)).filter(|parts| parts.len() > 2).unwrap_or_else(|| vec![fact])
    }

    /// A fact of the current lap, said of all earlier ones.
    fn in_every_lap(&mut self, shape: &mut Shape, fact: TermId) -> TermId {
        let terms = &mut self.executor.terms;
        let lap = terms.argument(terms.arity(fact) as u8);
        let (then, earlier) =
            (shape.in_lap(terms, &mut self.names, fact, lap), within(terms, TermId::ZERO, lap, shape.laps));
        terms.implies(earlier, then)
    }

    fn record_history(
        &mut self,
        shape: &mut Shape,
        record: &mut Record,
        choice: &Choice,
        history: Symbol,
        index: TermId,
        values: &[TermId],
    ) {
        let terms = &mut self.executor.terms;
        for (step, &value) in record.steps.iter_mut().zip(values) {
            step.insert(history, extended(terms, history, 1, index, value));
        }
        let (entry, value) = (terms.apply(history, &[index]), choice.select(terms, values));
        let same = terms.equal(entry, value);
        record.facts.push(self.in_every_lap(shape, same));
    }

    /// A slot that most laps leave alone, or count up, has the value that follows from the last lap that did otherwise.
    fn record_last_change(
        &mut self,
        shape: &mut Shape,
        record: &mut Record,
        choice: &Choice,
        slot: &Slot,
        after: &[TermId],
    ) {
        let terms = &mut self.executor.terms;
        let now = shape.value(terms, slot);
        let values: Vec<TermId> = after.iter().flat_map(|&value| cases(terms, value)).map(|case| case.1).collect();
        let changes: Vec<TermId> = values.iter().map(|&value| terms.subtract(value, now)).collect();
        let steps: Vec<i128> = changes.iter().filter_map(|&change| terms.as_constant(change)).collect();
        let is_reset =
            values.iter().any(|&value| !symbols_of(terms, &[value]).contains(&slot.history().unwrap_or(shape.counter)));
        let step = steps.into_iter().min_by_key(|step| step.abs()).filter(|_| is_reset).unwrap_or(0);
        let usual = terms.offset(now, step);
        let (keeps, kept) = arriving_at(terms, choice, usual, after);
        if kept == TermId::FALSE {
            return;
        }
        let symbol = self.names.symbol(shape.visit, Meaning::LastChange(slot.place.clone()));
        let (last, never, lap) = (terms.symbol(symbol), terms.constant(-1), terms.argument(0));
        record.start.insert(symbol, never);
        for (step, &keep) in record.steps.iter_mut().zip(&keeps) {
            step.insert(symbol, terms.ite(keep, last, shape.laps));
        }
        let since = terms.offset(last, 1);
        let [given, later] = [since, lap].map(|lap| {
            let then = shape.value_at(terms, slot, lap);
            terms.sum(0, &[(then, 1), (shape.laps, step), (lap, -step)])
        });
        let [kept_then, kept_later] = [last, lap].map(|lap| shape.in_lap(terms, &mut self.names, kept, lap));
        let (untouched, is_later) = (terms.at_most(last, -1), within(terms, since, lap, shape.laps));
        let still = [kept_later, terms.equal(later, now)];
        let still = terms.all(&still);
        record.facts.extend([
            within(terms, never, last, shape.laps),
            terms.equal(given, now),
            terms.implies(kept_then, untouched),
            terms.implies(is_later, still),
        ]);
    }

    /// A path that moves a frontier without storing there, because the value is in place, counts as storing it.
    fn add_idle_writes(
        &mut self,
        record: &Record,
        backs: &[Walk],
        map: Symbol,
        points: &[Vec<TermId>],
        paths: &mut [Vec<Write>],
    ) -> Result<(), Exhausted> {
        let [point] = points else { return Ok(()) };
        for ((back, step), writes) in backs.iter().zip(&record.steps).zip(paths) {
            let terms = &mut self.executor.terms;
            let Some(&[object, offset]) = Some(&point[..]).filter(|_| writes.is_empty()) else { continue };
            if substitute(terms, object, step) == object && substitute(terms, offset, step) != offset {
                let own = arguments(terms, point.len());
                let cells = same_point(terms, &own, point);
                let value = self.read(back, &Place { variable: map, point: point.clone() })?;
                writes.push(Write { guard: TermId::TRUE, cells, point: Some(point.clone()), value });
            }
        }
        Ok(())
    }

    /// The last writer of a cell did write it, with the value it has, and no later lap did.
    fn record_scattered(
        &mut self,
        shape: &mut Shape,
        record: &mut Record,
        choice: &Choice,
        [writer, contents]: [Symbol; 2],
        arity: usize,
        paths: &[Vec<Write>],
    ) {
        let terms = &mut self.executor.terms;
        let own = arguments(terms, arity);
        let (last, held) = (terms.apply(writer, &own), terms.apply(contents, &own));
        let (mut footprints, mut values) = (Vec::new(), Vec::new());
        let any_value = paths.iter().flatten().next().map_or(TermId::ZERO, |write| write.value);
        for (step, writes) in record.steps.iter_mut().zip(paths) {
            let each: Vec<_> = writes.iter().map(|write| write.footprint(terms)).collect();
            let oldest = writes.last().map_or(any_value, |write| write.value);
            let value =
                writes.iter().zip(&each).rev().fold(oldest, |older, (w, &cells)| terms.ite(cells, w.value, older));
            let footprint = terms.any(&each);
            step.insert(writer, terms.ite(footprint, shape.laps, last));
            step.insert(contents, terms.ite(footprint, value, held));
            footprints.push(footprint);
            values.push(value);
        }
        let (footprint, value) = (choice.select(terms, &footprints), choice.select(terms, &values));
        let is_known = !self.reads_flux(shape, value);
        let terms = &mut self.executor.terms;
        let [wrote, value] = [footprint, value].map(|term| shape.in_lap(terms, &mut self.names, term, last));
        let written = terms.less_equal(TermId::ZERO, last);
        let exactly =
            [terms.less(last, shape.laps), wrote, if is_known { terms.equal(held, value) } else { TermId::TRUE }];
        let exactly = terms.all(&exactly);
        record.facts.push(terms.implies(written, exactly));

        let mut sites: Vec<&Write> = paths.iter().flatten().collect();
        sites.sort_by_key(|write| write.cells);
        sites.dedup_by_key(|write| write.cells);
        for site in sites {
            let on_path = |writes: &Vec<Write>| {
                let guards: Vec<_> = writes.iter().filter(|w| w.cells == site.cells).map(|w| w.guard).collect();
                terms.any(&guards)
            };
            let guards: Vec<_> = paths.iter().map(on_path).collect();
            let guard = choice.select(terms, &guards);
            let lap = terms.argument(if site.point.is_some() { 0 } else { arity as u8 });
            let (happened, point) = match &site.point {
                Some(point) => {
                    (guard, point.iter().map(|&part| shape.in_lap(terms, &mut self.names, part, lap)).collect())
                }
                None => (terms.all(&[guard, site.cells]), own.clone()),
            };
            let premises =
                [within(terms, TermId::ZERO, lap, shape.laps), shape.in_lap(terms, &mut self.names, happened, lap)];
            let last = terms.apply(writer, &point);
            let (premise, not_before) = (terms.all(&premises), terms.less_equal(lap, last));
            record.facts.push(terms.implies(premise, not_before));
        }
    }
}
