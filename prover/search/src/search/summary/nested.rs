//! Lets the inner loop of one nest retrace the inner loop of an earlier nest, lap for lap.

use super::Search;
use super::algebra::{replace, within};
use super::candidates::{Lap, Pool};
use super::explore::{Passed, Walk};
use super::follow::{Summary, Track};
use super::shape::{Shape, Sort};
use goatherd_format::TermId;
use std::rc::Rc;

impl Search<'_, '_> {
    /// The summaries of the lap's inner loops, said of the outer lap whose number is this loop's counter.
    pub fn inner_summaries(&mut self, shape: &mut Shape, lap: &Lap, earlier: usize) -> Vec<Summary> {
        let mut inner: Vec<Summary> = Vec::new();
        for summary in lap.explored.backs.iter().flat_map(|back| back.summaries().skip(earlier)) {
            let is_own =
                !shape.before.contains(summary.visit) && inner.iter().all(|known| known.visit != summary.visit);
            if is_own && !summary.tracks.is_empty() {
                let counter = shape.laps;
                inner.push(
                    summary.renamed(|term| shape.in_lap(&mut self.executor.terms, &mut self.names, term, counter)),
                );
            }
        }
        inner
    }

    /// Shows a lap the inner loops that earlier nests ran in the lap of the same number.
    pub fn recall_inner_loops(&mut self, shape: &Shape, walk: &mut Walk) {
        let mut recalled = Vec::new();
        for old in walk.summaries() {
            for inner in &old.inner {
                let summary = inner.renamed(|term| replace(&mut self.executor.terms, term, old.counter, shape.laps));
                recalled.push(Passed { summary: Rc::new(summary), exit: 0..0 });
            }
        }
        walk.past.extend(recalled);
    }

    /// An inner loop can only be seen to retrace another if the outer loops are taken to be in step from the start.
    pub fn add_lockstep(&mut self, pool: &mut Pool, shape: &Shape, entry: &Walk) {
        let terms = &mut self.executor.terms;
        for old in entry.summaries().filter(|old| !old.inner.is_empty()) {
            let past = terms.offset(old.laps, 1);
            pool.add_all([within(terms, TermId::ZERO, shape.laps, past)]);
            for (_, slot) in shape.free_slots() {
                for track in old.tracks.iter().filter(|track| track.sort == slot.sort && slot.sort != Sort::Offset) {
                    let (now, then) = (shape.value(terms, slot), terms.instantiate(track.value, &[shape.laps]));
                    pool.add_all([terms.equal(now, then)]);
                }
            }
        }
    }
}

impl Summary {
    /// Just the tracks and the lap count, in other terms.
    fn renamed(&self, mut rename: impl FnMut(TermId) -> TermId) -> Summary {
        Summary {
            visit: self.visit,
            visits: self.visits.clone(),
            counter: self.counter,
            laps: rename(self.laps),
            tracks: self
                .tracks
                .iter()
                .map(|track| Track { value: rename(track.value), next: rename(track.next), ..*track })
                .collect(),
            is_guessed: false,
            frontiers: Vec::new(),
            next_objects: Vec::new(),
            stops: Vec::new(),
            streams: Vec::new(),
            inner: Vec::new(),
        }
    }
}
