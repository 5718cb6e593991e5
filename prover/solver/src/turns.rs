//! Lets several searches, each on a thread of its own, share fewer processors. Those that have done the least work run.

use std::sync::{Arc, Condvar, Mutex, PoisonError};

#[derive(Debug)]
struct Table {
    /// What each search has spent; `None` once it has ended.
    work: Mutex<Vec<Option<u64>>>,
    changed: Condvar,
    processors: usize,
}

/// One search's place at the table, which it gives up when this is dropped.
#[derive(Debug)]
pub struct Seat {
    table: Arc<Table>,
    index: usize,
}

/// A seat for each search, given the work that it starts with.
pub fn seats(work: &[u64], processors: usize) -> Vec<Seat> {
    let own = Mutex::new(work.iter().copied().map(Some).collect());
    let table = Arc::new(Table { work: own, changed: Condvar::new(), processors: processors.max(1) });
    (0..work.len()).map(|index| Seat { table: table.clone(), index }).collect()
}

impl Seat {
    /// Returns once it is this search's turn.
    pub fn wait(&self, spent: u64) {
        let mut work = self.table.work.lock().unwrap_or_else(PoisonError::into_inner);
        work[self.index] = Some(spent);
        self.table.changed.notify_all();
        let is_behind =
            |(index, work): (usize, &Option<u64>)| work.is_some_and(|work| (work, index) < (spent, self.index));
        let must_wait = |work: &mut Vec<_>| {
            work.iter().enumerate().filter(|&other| is_behind(other)).count() >= self.table.processors
        };
        drop(self.table.changed.wait_while(work, must_wait));
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        self.table.work.lock().unwrap_or_else(PoisonError::into_inner)[self.index] = None;
        self.table.changed.notify_all();
    }
}

#[cfg(test)]
mod tests {
    use super::seats;
    use std::sync::Mutex;

    #[test]
    fn on_one_processor_the_least_work_goes_next() {
        let order = Mutex::new(Vec::new());
        std::thread::scope(|scope| {
            for (seat, steps) in seats(&[0, 5], 1).into_iter().zip([[0, 4, 20], [5, 10, 30]]) {
                let order = &order;
                scope.spawn(move || {
                    for spent in steps {
                        seat.wait(spent);
                        order.lock().unwrap().push(spent);
                    }
                });
            }
        });
        assert_eq!(order.into_inner().unwrap(), [0, 4, 5, 10, 20, 30]);
    }
}
