//! Limits on a search. Work is counted in deterministic units, so that results do not depend on the machine or on
//! the number of threads; the clock only ever turns a result into "unknown".

use crate::turns::Seat;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::Instant;

/// The work after which a search looks whether it is another's turn.
const TURN: u64 = 100_000;

/// A search ran out of work, time or memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exhausted;

/// The allowance of one search. A unit of work is meant to take about a tenth of a microsecond.
#[derive(Debug)]
pub struct Budget {
    spent: u64,
    /// Shared, so that a search which has succeeded can stop those that have already done more work.
    limit: Arc<AtomicU64>,
    deadline: Instant,
    cancelled: Arc<AtomicBool>,
    seat: Option<Seat>,
}

impl Budget {
    pub fn new(limit: Arc<AtomicU64>, deadline: Instant) -> Self {
        Budget { spent: 0, limit, deadline, cancelled: Arc::default(), seat: None }
    }

    /// Also ends once the flag is set.
    pub fn unless(self, cancelled: Arc<AtomicBool>) -> Self {
        Budget { cancelled, ..self }
    }

    /// Starts with this much spent, and takes turns with the others at the table.
    pub fn seated(self, seat: Seat, spent: u64) -> Self {
        seat.wait(spent);
        Budget { seat: Some(seat), spent, ..self }
    }

    /// An allowance for a side task, which the caller adds to this one afterwards.
    pub fn aside(&self) -> Self {
        Self::until(self.deadline).unless(self.cancelled.clone())
    }

    pub fn is_out_of_time(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed) || Instant::now() >= self.deadline
    }

    pub fn until(deadline: Instant) -> Self {
        Self::new(Arc::new(AtomicU64::new(u64::MAX)), deadline)
    }

    pub fn spend(&mut self, work: u64) {
        self.spent += work;
        if let Some(seat) = self.seat.as_ref().filter(|_| self.spent % TURN < work) {
            seat.wait(self.spent);
        }
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    pub fn check(&self) -> Result<(), Exhausted> {
        let over = self.spent > self.limit.load(Ordering::Relaxed) || self.is_out_of_time();
        if over { Err(Exhausted) } else { Ok(()) }
    }
}
