//! Guesses that a loop retraces an earlier one: that its cursor or accumulator is the earlier loop's history, from some
//! lap on, forwards or backwards.

use super::Search;
use super::algebra::{evident_divisor, factor_of, replace, within};
use super::candidates::{Candidate, Lap, Pool};
use super::explore::Walk;
use super::names::{Visit, Visits};
use super::region::Region;
use super::shape::{Form, Shape, Slot, Sort};
use crate::budget::Exhausted;
use crate::symbolic::subterms;
use goatherd_format::{Node, Symbol, TermId, Terms};
use goatherd_frontend::memory;

/// What later loops may want to know about a finished one.
#[derive(Debug)]
pub struct Summary {
    pub visit: Visit,
    /// The visits up to and including that one.
    pub visits: Visits,
    pub counter: Symbol,
    pub laps: TermId,
    /// Whether any part of the state lacks a closed form.
    pub is_guessed: bool,
    /// How far the loop has come, by each of its measures.
    pub frontiers: Vec<TermId>,
    /// For each site that allocates in the loop, the number that its next object would get.
    pub next_objects: Vec<TermId>,
    /// Where the loop stopped: its own laps, and its cursors' places in the histories that they retraced.
    pub stops: Vec<TermId>,
    pub tracks: Vec<Track>,
    pub streams: Vec<Stream>,
    /// Its inner loops, in terms of `counter` as the number of one of its laps.
    pub inner: Vec<Summary>,
}

/// A slot with a history.
#[derive(Debug)]
pub struct Track {
    pub sort: Sort,
    /// Over one argument, the lap.
    pub value: TermId,
    /// Over the same argument: what that lap computed from the value.
    pub next: TermId,
    pub unit: i128,
}

/// Reads of one array at a constant stride.
#[derive(Debug, PartialEq, Eq)]
pub struct Stream {
    map: Symbol,
    object: TermId,
    start: TermId,
    stride: i128,
}

/// The new loop is where the old one was after `start + direction × progress` laps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Alignment {
    start: TermId,
    direction: i128,
    /// The new loop's laps, unless it moves by varying steps.
    progress: Option<TermId>,
}

/// A slot's value for as long as a guard on the lap counter holds.
#[derive(Clone, Copy, Debug)]
pub struct Following {
    pub slot: usize,
    pub value: TermId,
    pub guard: TermId,
    /// The number of laps after which the guard ends, if the loop may go on from there in a new phase.
    pub end: Option<TermId>,
}

impl Alignment {
    fn position(self, terms: &mut Terms, laps: TermId) -> TermId {
        terms.sum(0, &[(self.start, 1), (self.progress.unwrap_or(laps), self.direction)])
    }

    /// That the position is one at which the old loop has been.
    fn guard(self, terms: &mut Terms, laps: TermId, old: &Summary) -> TermId {
        let (position, past) = (self.position(terms, laps), terms.offset(old.laps, 1));
        within(terms, TermId::ZERO, position, past)
    }
}

fn cursors_and_tracks<'a>(
    shape: &'a Shape,
    entry: &'a Walk,
) -> impl Iterator<Item = (&'a Slot, &'a Summary, &'a Track)> {
    let tracks = entry.summaries().flat_map(|old| old.tracks.iter().map(move |track| (old, track)));
    let tracks = tracks.filter(|(_, track)| track.sort == Sort::Object);
    let cursors = shape.free_slots().filter(|(_, slot)| slot.sort == Sort::Object);
    cursors.flat_map(move |(_, slot)| tracks.clone().map(move |(old, track)| (slot, old, track)))
}

impl Search<'_, '_> {
    /// `earlier` is the number of loops that the path had been through before.
    pub fn summary(&mut self, shape: &mut Shape, lap: &Lap, earlier: usize) -> Summary {
        let inner = self.inner_summaries(shape, lap, earlier);
        let terms = &mut self.executor.terms;
        let argument = terms.argument(0);
        let mut tracks = Vec::new();
        for (slot, after) in shape.slots.iter().zip(&lap.record.after) {
            if slot.history().is_some() || (slot.is_delayed && slot.sort == Sort::Object) {
                let next = if after.is_empty() { TermId::ZERO } else { lap.choice.select(terms, after) };
                let (value, next) =
                    (shape.value_at(terms, slot, argument), replace(terms, next, shape.counter, argument));
                tracks.push(Track { sort: slot.sort, value, next, unit: slot.unit() });
            }
        }
        let mut frontiers = vec![shape.laps];
        for slot in shape.slots.iter().filter(|slot| slot.sort != Sort::Object && slot.form != Form::Fixed) {
            let value = shape.value(terms, slot);
            let item = if slot.sort == Sort::Offset { evident_divisor(terms, value).max(1) } else { 1 };
            frontiers.push(terms.divide(value, item));
        }
        let mut stops = vec![shape.laps];
        for slot in shape.slots.iter().filter(|slot| slot.sort == Sort::Object && slot.is_promoted()) {
            let value = shape.value(terms, slot);
            for term in subterms(terms, &[value]) {
                let Node::Apply(_, point) = terms.node(term) else { continue };
                let &[place] = &point[..] else { continue };
                let moving = terms.linear(place).1;
                let place = terms.sum(0, &moving);
                if factor_of(terms, place, shape.laps) != 0 && !stops.contains(&place) {
                    stops.push(place);
                }
            }
        }
        let is_written =
            |region: &Region| region.scattered.is_some() || region.strided.iter().any(|layer| layer.stored.is_some());
        Summary {
            visit: shape.visit,
            visits: shape.before.clone(),
            counter: shape.counter,
            inner,
            laps: shape.laps,
            is_guessed: shape.free_slots().next().is_some() || shape.regions.values().any(is_written),
            frontiers,
            stops,
            next_objects: lap.next_objects(terms),
            tracks,
            streams: self.streams(shape, lap),
        }
    }

    fn streams(&mut self, shape: &Shape, lap: &Lap) -> Vec<Stream> {
        let mut streams = Vec::new();
        for term in subterms(&self.executor.terms, &lap.terms()) {
            let Node::Apply(map, point) = self.executor.terms.node(term).clone() else { continue };
            if let (&[object, offset], Some((1, stride))) = (&point[..], self.stride_of(shape, &point)) {
                let start = replace(&mut self.executor.terms, offset, shape.counter, TermId::ZERO);
                streams.push(Stream { map, object, start, stride });
            }
        }
        streams
    }

    pub fn add_following(&mut self, pool: &mut Pool, shape: &Shape, entry: &Walk, lap: &Lap) -> Result<(), Exhausted> {
        let mut alignments = vec![Alignment { start: TermId::ZERO, direction: 1, progress: None }];
        for age in 0..entry.past.len() {
            alignments.extend(self.add_cursors(pool, shape, entry, age)?);
        }
        for old in entry.summaries().filter(|old| !old.tracks.is_empty()) {
            let alignments =
                [alignments.clone(), self.array_alignments(shape, lap, old), self.scan_alignments(shape, lap, old)]
                    .concat();
            self.add_accumulators(pool, shape, entry, old, &alignments)?;
            self.add_counted_laps(pool, shape, lap, old, &alignments);
        }
        Ok(())
    }

    /// Whether a cursor may be on a structure that an earlier loop has walked.
    pub fn may_retrace(&mut self, shape: &Shape, entry: &Walk) -> Result<bool, Exhausted> {
        for (slot, _, track) in cursors_and_tracks(shape, entry) {
            let terms = &mut self.executor.terms;
            let first = terms.instantiate(track.value, &[TermId::ZERO]);
            let [owner, first_owner] = [slot.entry, first].map(|object| terms.apply(memory::OWNER, &[object]));
            let apart = [
                terms.differ(owner, first_owner),
                terms.equal(slot.entry, TermId::ZERO),
                terms.equal(first, TermId::ZERO),
            ];
            let apart = terms.any(&apart);
            if slot.entry != TermId::ZERO && !self.executor.proves(&entry.path.facts, apart)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether some cursor starts where an earlier loop has been.
    pub fn is_anchored(&mut self, shape: &Shape, entry: &Walk) -> Result<bool, Exhausted> {
        for (slot, old, track) in cursors_and_tracks(shape, entry) {
            if !self.anchors(entry, slot, old, track)?.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The laps at which a track may have had the slot's entry value.
    fn anchors(&mut self, entry: &Walk, slot: &Slot, old: &Summary, track: &Track) -> Result<Vec<TermId>, Exhausted> {
        let terms = &mut self.executor.terms;
        let mut starts: Vec<TermId> = (0..=2 + self.strategy.peel as i128).map(|lap| terms.constant(lap)).collect();
        if slot.sort == Sort::Object {
            let reach = if self.strategy.phases { -2..=3 } else { -1..=1 };
            for &stop in entry.summaries().flat_map(|other| &other.stops) {
                starts.extend(reach.clone().map(|shift| terms.offset(stop, shift)));
            }
        } else {
            starts.push(old.laps);
        }
        let past = terms.offset(old.laps, 1);
        let guards: Vec<_> = starts.iter().map(|&start| within(terms, TermId::ZERO, start, past)).collect();
        let matching = |(&start, &guard): (&TermId, &TermId)| {
            let then = terms.instantiate(track.value, &[start]);
            let same = terms.equal(then, slot.entry);
            terms.implies(guard, same)
        };
        let goals: Vec<_> = starts.iter().zip(&guards).map(matching).collect();
        let holds = self.executor.solver.which_follow(terms, &entry.path.facts, &goals)?;
        let mut anchors = Vec::new();
        for index in (0..starts.len()).filter(|&index| holds[index]) {
            let terms = &mut self.executor.terms;
            let mut useless = vec![terms.not(guards[index])];
            useless.extend(anchors.iter().map(|&known| terms.equal(known, starts[index])));
            if !self.executor.solver.which_follow(terms, &entry.path.facts, &useless)?.contains(&true) {
                anchors.push(starts[index]);
            }
        }
        Ok(anchors)
    }

    fn add_cursors(
        &mut self,
        pool: &mut Pool,
        shape: &Shape,
        entry: &Walk,
        age: usize,
    ) -> Result<Vec<Alignment>, Exhausted> {
        let old = &*entry.past[age].summary;
        let mut found = Vec::new();
        for (index, slot) in shape.free_slots().filter(|(_, slot)| slot.sort == Sort::Object) {
            for track in old.tracks.iter().filter(|track| track.sort == Sort::Object) {
                for start in self.anchors(entry, slot, old, track)? {
                    let terms = &mut self.executor.terms;
                    let is_constant = terms.as_constant(start).is_some();
                    let directions =
                        [(1, start != old.laps), (-1, !is_constant), (2, is_constant && self.strategy.rich)];
                    for (direction, _) in directions.into_iter().filter(|&(_, sensible)| sensible) {
                        let alignment = Alignment { start, direction, progress: None };
                        let position = alignment.position(terms, shape.laps);
                        let value = terms.instantiate(track.value, &[position]);
                        let guard = alignment.guard(terms, shape.laps, old);
                        let end = match direction {
                            1 => Some(terms.subtract(old.laps, start)),
                            -1 => Some(start),
                            _ => None,
                        };
                        pool.follow(terms, shape, Following { slot: index, value, guard, end });
                        found.push(alignment);
                        // A later loop may have changed the structure where it stopped.
                        let stops = entry.summaries().skip(age + 1).flat_map(|later| &later.stops);
                        for &stop in stops.filter(|_| self.strategy.phases && direction == 1) {
                            for shift in [0, -1] {
                                let end = terms.sum(shift, &[(stop, 1), (start, -1)]);
                                let guard = terms.less_equal(shape.laps, end);
                                pool.follow(terms, shape, Following { slot: index, value, guard, end: Some(end) });
                            }
                        }
                    }
                }
            }
        }
        Ok(found)
    }

    /// Alignments under which both loops read the same cell of some array.
    fn array_alignments(&mut self, shape: &Shape, lap: &Lap, old: &Summary) -> Vec<Alignment> {
        let mut found = Vec::new();
        for new in self.streams(shape, lap) {
            for old in old.streams.iter().filter(|old| (old.map, old.object) == (new.map, new.object)) {
                let terms = &mut self.executor.terms;
                let direction = new.stride / old.stride;
                let distance = terms.sum(0, &[(new.start, old.stride.signum()), (old.start, -old.stride.signum())]);
                let first = terms.divide(distance, old.stride.abs());
                if new.stride % old.stride == 0 && terms.scale(first, old.stride.abs()) == distance {
                    found.push(Alignment {
                        start: terms.offset(first, i128::from(direction < 0)),
                        direction,
                        progress: None,
                    });
                }
            }
        }
        found
    }

    /// Alignments for a cursor that moves by varying steps over an array which the old loop read cell by cell.
    fn scan_alignments(&mut self, shape: &Shape, lap: &Lap, old: &Summary) -> Vec<Alignment> {
        let terms = &mut self.executor.terms;
        let mut found = Vec::new();
        for read in subterms(terms, &lap.terms()) {
            let Node::Apply(map, point) = terms.node(read).clone() else { continue };
            let &[_, offset] = &point[..] else { continue };
            for stream in old.streams.iter().filter(|stream| stream.map == map && stream.stride > 0) {
                for (_, slot) in shape.free_slots().filter(|(_, slot)| slot.sort != Sort::Object) {
                    let Some(recorded) = slot.history().map(|history| terms.apply(history, &[shape.laps])) else {
                        continue;
                    };
                    let factor = factor_of(terms, offset, recorded);

                    if factor > 0 && factor % stream.stride == 0 {
                        let first = Shape::recorded(terms, slot, slot.entry);
                        let mut base = terms.linear(offset).1;
                        base.retain(|&(atom, _)| !shape.varies(terms, &self.names, atom));
                        base.extend([(first, factor), (stream.start, -1)]);
                        let distance = terms.sum(0, &base);
                        let progress = Some(terms.subtract(recorded, first));
                        let start = terms.divide(distance, stream.stride);
                        let alignment = Alignment { start, direction: factor / stream.stride, progress };
                        found.extend(Some(alignment).filter(|new| !found.contains(new)));
                    }
                }
            }
        }
        found
    }

    /// A scanner may take one lap for each item that an earlier loop counted.
    fn add_counted_laps(&mut self, pool: &mut Pool, shape: &Shape, lap: &Lap, old: &Summary, alignments: &[Alignment]) {
        let terms = &mut self.executor.terms;
        let goes_on = lap.goes_on(terms, &self.names, shape);
        for alignment in alignments.iter().filter(|alignment| alignment.progress.is_some()) {
            for track in old.tracks.iter().filter(|track| track.sort != Sort::Object) {
                let position = alignment.position(terms, shape.laps);
                let [now, first] = [position, alignment.start].map(|lap| terms.instantiate(track.value, &[lap]));
                let (counted, premises) =
                    (terms.subtract(now, first), [goes_on, alignment.guard(terms, shape.laps, old)]);
                let (premise, same) = (terms.all(&premises), terms.equal(counted, shape.laps));
                pool.add_all([terms.implies(premise, same)]);
            }
        }
    }

    /// While an inner loop skips a run of like cells, what an earlier loop had accumulated there often stands still.
    pub fn add_idle_tracks(&mut self, pool: &mut Pool, shape: &Shape, entry: &Walk, lap: &Lap) {
        if self.open_loops < 2 && !self.strategy.rich {
            return;
        }
        for old in entry.summaries() {
            let tracks: Vec<_> = old.tracks.iter().filter(|track| track.sort != Sort::Object).collect();
            for alignment in if tracks.is_empty() { Vec::new() } else { self.array_alignments(shape, lap, old) } {
                let terms = &mut self.executor.terms;
                let laps = [
                    alignment.position(terms, shape.laps),
                    alignment.start,
                    terms.offset(alignment.start, alignment.direction),
                ];
                let guard = alignment.guard(terms, shape.laps, old);
                let (outside, first_lap) = (terms.not(guard), terms.at_most(shape.laps, 0));
                for track in &tracks {
                    let [now, first, second] = laps.map(|lap| terms.instantiate(track.value, &[lap]));
                    let counted = terms.add(first, shape.laps);
                    for value in [first, second, counted] {
                        let same = terms.equal(now, value);
                        pool.add_all([terms.any(&[outside, first_lap, same])]);
                    }
                }
            }
        }
    }

    fn add_accumulators(
        &mut self,
        pool: &mut Pool,
        shape: &Shape,
        entry: &Walk,
        old: &Summary,
        alignments: &[Alignment],
    ) -> Result<(), Exhausted> {
        for (index, slot) in shape.free_slots().filter(|(_, slot)| slot.sort != Sort::Object) {
            for track in old.tracks.iter().filter(|track| track.sort != Sort::Object) {
                let mut alignments = alignments.to_vec();
                for start in self.anchors(entry, slot, old, track)? {
                    alignments.push(Alignment {
                        start,
                        direction: if start == old.laps { -1 } else { 1 },
                        progress: None,
                    });
                }
                for alignment in alignments {
                    self.add_accumulator(pool, shape, index, old, track, alignment);
                }
            }
        }
        Ok(())
    }

    fn add_accumulator(
        &mut self,
        pool: &mut Pool,
        shape: &Shape,
        index: usize,
        old: &Summary,
        track: &Track,
        alignment: Alignment,
    ) {
        let terms = &mut self.executor.terms;
        let slot = &shape.slots[index];
        let position = alignment.position(terms, shape.laps);
        let guard = alignment.guard(terms, shape.laps, old);
        let [then, first] = [position, alignment.start].map(|lap| terms.instantiate(track.value, &[lap]));
        let change = terms.sum(0, &[(then, alignment.direction.signum()), (first, -alignment.direction.signum())]);
        let items = terms.divide(change, track.unit);
        let (change, every_lap) = (terms.scale(items, slot.unit()), terms.scale(shape.laps, slot.unit()));
        let same_change = terms.add(slot.entry, change);
        let mut values = vec![
            then,
            same_change,
            terms.subtract(slot.entry, change),
            terms.sum(0, &[(slot.entry, 1), (every_lap, 1), (change, -1)]),
        ];
        if let Some(modulus) = slot.modulus() {
            let undone = values[2];
            values.extend([same_change, undone].map(|value| terms.modulo(value, modulus)));
        }
        for value in values {
            pool.follow(terms, shape, Following { slot: index, value, guard, end: None });
        }
        if alignment.direction == 1 {
            let next = terms.instantiate(track.next, &[position]);
            pool.repetitions.push((index, then, next));
        }
        let now = shape.value(terms, slot);
        let mut relations = vec![terms.less_equal(now, same_change), terms.less_equal(same_change, now)];
        for (_, other) in shape.free_slots().filter(|&(at, other)| at > index && other.sort == slot.sort) {
            // Two slots share between them what one had in the old loop.
            let parts = [(now, 1), (shape.value(terms, other), 1), (other.entry, -1), (same_change, -1)];
            let excess = terms.sum(0, &parts);
            let excess = slot.modulus().map_or(excess, |modulus| terms.modulo(excess, modulus));
            relations.push(terms.equal(excess, TermId::ZERO));
        }
        for relation in relations {
            pool.add(Candidate::plain(terms.implies(guard, relation)));
        }
    }
}
