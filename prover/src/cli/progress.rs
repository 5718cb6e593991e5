//! One line on the terminal that says what is being worked on.

use goatherd_checker::cli::printable;
use std::io::{self, Write};
use std::time::Instant;

/// Short enough not to wrap, since only the last line of the terminal can be erased.
const NAME_WIDTH: usize = 40;

pub struct Progress {
    enabled: bool,
    visible: bool,
    start: Instant,
    total: usize,
}

impl Progress {
    pub fn new(total: usize) -> Self {
        Progress { enabled: super::is_terminal(&io::stderr()), visible: false, start: Instant::now(), total }
    }

    pub fn show(&mut self, done: usize, waiting_for: &str) {
        if !self.enabled {
            return;
        }
        let name: Vec<char> = printable(waiting_for).chars().collect();
        let name = String::from_iter(&name[name.len().saturating_sub(NAME_WIDTH)..]);
        let count = if self.total > 1 { format!("{done}/{} done, ", self.total) } else { String::new() };
        let _ = write!(io::stderr(), "\r\x1b[Kproving {name} ({count}{} s)", self.start.elapsed().as_secs());
        self.visible = true;
    }

    pub fn erase(&mut self) {
        if std::mem::take(&mut self.visible) {
            let _ = write!(io::stderr(), "\r\x1b[K");
        }
    }
}
