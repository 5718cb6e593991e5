//! The duties that a model must meet, and which of them need checking again.
//!
//! A duty that has been checked watches the leaves that it read, and sleeps until one of them moves. It lasts as long
//! as the lowest scope that asked for it.

use super::graph::{Literal, Variable};
use super::quantifier::QuantifierId;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct DutyId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    /// The formula is true.
    Formula(Literal),
    /// The leaf has the value that its arguments give it. Such a leaf is *relevant*.
    Leaf(Variable),
    /// The quantified facts are instantiated at this application.
    Match(Variable),
    /// The quantifier takes part in matching.
    Quantifier(QuantifierId),
}

impl Task {
    /// A table of [`Agenda::by_task`], and a position in it.
    fn slot(self) -> (usize, usize) {
        match self {
            Task::Formula(literal) => (0, literal.index()),
            Task::Leaf(leaf) => (1, leaf.index()),
            Task::Match(leaf) => (2, leaf.index()),
            Task::Quantifier(quantifier) => (3, quantifier.index()),
        }
    }
}

/// What a duty inherits from the one that causes it.
#[derive(Clone, Copy, Debug)]
pub struct Cause {
    pub scope: u32,
    /// How far instantiation has come from the terms of the query.
    pub generation: u8,
}

impl Cause {
    pub fn and(self, other: Cause) -> Cause {
        Cause { scope: self.scope.max(other.scope), generation: self.generation.max(other.generation) }
    }
}

struct Duty {
    task: Task,
    cause: Cause,
    /// Tells the watches of the latest check from earlier ones.
    version: u32,
    awake: bool,
}

#[derive(Default)]
pub struct Agenda {
    duties: Vec<Duty>,
    free: Vec<DutyId>,
    by_task: [Vec<Option<DutyId>>; 4],
    /// A duty that has moved to a lower scope stays listed in the higher one too.
    by_scope: Vec<Vec<DutyId>>,
    watches: Vec<Vec<(DutyId, u32)>>,
    awake: BinaryHeap<Reverse<u64>>,
}

impl Agenda {
    pub fn find(&self, task: Task) -> Option<DutyId> {
        let (table, position) = task.slot();
        *self.by_task[table].get(position)?
    }

    pub fn task(&self, duty: DutyId) -> Task {
        self.duties[duty.0 as usize].task
    }

    pub fn cause(&self, duty: DutyId) -> Cause {
        self.duties[duty.0 as usize].cause
    }

    pub fn is_awake(&self, duty: DutyId) -> bool {
        self.duties[duty.0 as usize].awake
    }

    /// Adds a duty, or lowers its scope and generation. True if it is new or its scope fell.
    pub fn require(&mut self, task: Task, cause: Cause) -> bool {
        let (duty, longer) = match self.find(task) {
            Some(duty) => {
                let known = &mut self.duties[duty.0 as usize].cause;
                let longer = cause.scope < known.scope;
                if !longer && cause.generation >= known.generation {
                    return false;
                }
                *known =
                    Cause { scope: known.scope.min(cause.scope), generation: known.generation.min(cause.generation) };
                (duty, longer)
            }
            None => (self.create(task, cause), true),
        };
        if longer {
            entry(&mut self.by_scope, cause.scope as usize).push(duty);
        }
        self.wake(duty);
        longer
    }

    fn create(&mut self, task: Task, cause: Cause) -> DutyId {
        let duty = self.free.pop().unwrap_or_else(|| {
            self.duties.push(Duty { task, cause, version: 0, awake: false });
            DutyId(self.duties.len() as u32 - 1)
        });
        let reused = &mut self.duties[duty.0 as usize];
        (reused.task, reused.cause) = (task, cause);
        let (table, position) = task.slot();
        *entry(&mut self.by_task[table], position) = Some(duty);
        duty
    }

    /// Ends the duties of the scopes above this one, and reports each.
    pub fn return_to_scope(&mut self, scope: u32, open: u32, mut ended: impl FnMut(Task)) {
        for closing in (scope + 1..=open).rev() {
            for id in entry(&mut self.by_scope, closing as usize).drain(..) {
                let duty = &mut self.duties[id.0 as usize];
                if duty.cause.scope == closing {
                    duty.version = duty.version.wrapping_add(1);
                    duty.awake = false;
                    let (table, position) = duty.task.slot();
                    self.by_task[table][position] = None;
                    self.free.push(id);
                    ended(duty.task);
                }
            }
        }
    }

    pub fn wake(&mut self, id: DutyId) {
        let duty = &mut self.duties[id.0 as usize];
        if !std::mem::replace(&mut duty.awake, true) {
            duty.version = duty.version.wrapping_add(1);
            self.awake.push(Reverse(Self::priority(id, duty)));
        }
    }

    /// Inner leaves come before outer ones and late facts before early ones. Matching at the query's own terms is
    /// nearly always needed, so it comes first; any further matching waits for a model of the rest.
    fn priority(id: DutyId, duty: &Duty) -> u64 {
        const ORDER: u32 = (1 << 24) - 1;
        let Cause { scope, generation } = duty.cause;
        let matching = if generation == 0 { 0 } else { 2 + generation };
        let (class, order) = match duty.task {
            Task::Leaf(leaf) => (1, leaf.0),
            Task::Formula(_) => (2, u32::from(generation) << 16 | (!scope & 0xffff)),
            Task::Quantifier(_) => (matching, 0),
            Task::Match(_) => (matching, !scope),
        };
        u64::from(class) << 56 | u64::from(order & ORDER) << 32 | u64::from(id.0)
    }

    /// The most urgent duty, which goes to sleep watching nothing.
    pub fn next(&mut self) -> Option<DutyId> {
        loop {
            let Reverse(priority) = self.awake.pop()?;
            let id = DutyId(priority as u32);
            let duty = &mut self.duties[id.0 as usize];
            if !std::mem::replace(&mut duty.awake, false) {
                continue;
            }
            // The entry may be left over from an earlier duty with this id.
            if Self::priority(id, duty) <= priority {
                return Some(id);
            }
            self.wake(id);
        }
    }

    pub fn watch(&mut self, duty: DutyId, leaf: Variable) {
        let watch = (duty, self.duties[duty.0 as usize].version);
        let watches = entry(&mut self.watches, leaf.index());
        if watches.last() == Some(&watch) {
            return;
        }
        if watches.len() == watches.capacity() {
            watches.retain(|&(duty, version)| self.duties[duty.0 as usize].version == version);
            watches.reserve(watches.len());
        }
        watches.push(watch);
    }

    pub fn wake_watchers(&mut self, leaf: Variable) {
        while let Some((duty, version)) = self.watches.get_mut(leaf.index()).and_then(Vec::pop) {
            if self.duties[duty.0 as usize].version == version {
                self.wake(duty);
            }
        }
    }
}

/// The entry of a table that grows on demand.
pub fn entry<T: Default>(table: &mut Vec<T>, index: usize) -> &mut T {
    if index >= table.len() {
        table.resize_with(index + 1, T::default);
    }
    &mut table[index]
}
