//! The history of all maps in one log, so that a lambda can read them as they were when it was assigned.

use super::Value;
use goatherd_format::{Symbol, TermId};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// The arguments of a map. Those that it does not take are 0.
pub type Point = [i128; 2];

/// The state after this many entries of the log.
pub type Time = usize;

#[derive(Clone, Debug)]
pub struct Closure {
    pub body: TermId,
    pub time: Time,
    /// Its part of [`Store::captured`].
    pub captures: Range<usize>,
}

#[derive(Clone, Debug)]
pub enum Change {
    Cell(Value),
    Lambda(Closure),
}

/// The time just after the latest entry for each point, for each first argument, and for the whole map.
#[derive(Clone, Default)]
struct Heads {
    points: FxHashMap<Point, Time>,
    rows: FxHashMap<i128, Time>,
    whole: Time,
}

/// Walks back through the changes that may concern one point.
pub struct Cursor([Time; 3]);

pub struct Store {
    /// Each change, with the head that it replaced.
    log: Vec<(Change, Time)>,
    heads: Vec<Heads>,
    /// No closure can see the entries from here on, so they may be overwritten.
    unseen: Time,
    pub captured: Vec<(Symbol, Value)>,
}

impl Store {
    pub fn new(maps: usize) -> Self {
        Store { log: Vec::new(), heads: vec![Heads::default(); maps], unseen: 0, captured: Vec::new() }
    }

    pub fn now(&self) -> Time {
        self.log.len()
    }

    pub fn write(&mut self, map: usize, point: Point, value: Value) {
        let head = self.heads[map].points.entry(point).or_insert(0);
        if *head > self.unseen {
            self.log[*head - 1].0 = Change::Cell(value);
        } else {
            self.log.push((Change::Cell(value), *head));
            *head = self.log.len();
        }
    }

    /// Lays a lambda over one row, or over the whole map.
    pub fn cover(&mut self, map: usize, row: Option<i128>, closure: Closure) {
        let heads = &mut self.heads[map];
        let head = match row {
            Some(row) => heads.rows.entry(row).or_insert(0),
            None => &mut heads.whole,
        };
        self.log.push((Change::Lambda(closure), *head));
        *head = self.log.len();
        self.unseen = self.log.len();
    }

    pub fn cursor(&self, map: usize, point: Point) -> Cursor {
        let heads = &self.heads[map];
        let (cell, row) = (heads.points.get(&point), heads.rows.get(&point[0]));
        Cursor([cell.copied().unwrap_or(0), row.copied().unwrap_or(0), heads.whole])
    }

    /// The last change made by `time`, which must not rise between calls. Adds the entries passed to `work`.
    pub fn last_change(&self, cursor: &mut Cursor, time: Time, work: &mut u64) -> Option<&Change> {
        for head in &mut cursor.0 {
            while *head > time {
                *head = self.log[*head - 1].1;
                *work += 1;
            }
        }
        let latest = cursor.0.into_iter().max()?;
        Some(&self.log[latest.checked_sub(1)?].0)
    }
}
