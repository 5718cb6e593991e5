//! What each load, store and call touches. This decides whether the order of operands matters.

use crate::typed::NodeId;
use goatherd_format::{Symbol, TermId};
use std::collections::BTreeSet;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Resource {
    Local(TermId),
    Static(NodeId),
    /// A map, in one object if that is known.
    Map(Symbol, Option<i128>),
    /// Ending the run writes this, and a check reads it: the one can hide a failure of the other.
    Run,
    /// Only ever read: by an operation that may overflow, and by a jump backwards.
    Overflow,
    Loop,
    /// Read by a jump, which may leave a statement expression. It commutes with no write.
    Jump,
}

impl Resource {
    /// Reading it can keep an operand from giving a value.
    pub fn is_hazard(self) -> bool {
        matches!(self, Resource::Run | Resource::Overflow | Resource::Loop | Resource::Jump)
    }

    fn overlaps(self, other: Resource) -> bool {
        match (self, other) {
            (Resource::Map(map, None), Resource::Map(other, _))
            | (Resource::Map(map, _), Resource::Map(other, None)) => map == other,
            _ => self == other || self == Resource::Jump || other == Resource::Jump,
        }
    }
}

/// Resources, and whether each is written.
pub type Touches = BTreeSet<(Resource, bool)>;

#[derive(Clone, Copy)]
pub enum Reading {
    Term(TermId),
    /// Whichever cells hold this many bytes at this object and offset.
    Bytes(TermId, TermId, i128),
}

#[derive(Clone)]
pub struct Event {
    pub touches: Touches,
    /// What it reads, if that can be listed.
    pub readings: Option<Vec<Reading>>,
    pub kind: EventKind,
}

#[derive(Clone, Copy, PartialEq)]
pub enum EventKind {
    Plain,
    Call,
    /// The read by which gcc may get the value of an assignment. Only a call can come between the two.
    Reread,
}

impl Event {
    pub fn of_call(touches: Touches) -> Event {
        Event { touches, readings: None, kind: EventKind::Call }
    }

    pub fn writes(&self) -> bool {
        self.touches.iter().any(|&(_, write)| write)
    }

    pub fn reads(&self, resource: Resource) -> bool {
        self.touches.contains(&(resource, false))
    }

    /// The resources on which two events do not commute.
    pub fn conflicts<'e>(&'e self, other: &'e Event) -> impl Iterator<Item = Resource> + 'e {
        let clashes = move |&&(own, write): &&(Resource, bool)| {
            other.touches.iter().any(|&(theirs, they_write)| (write || they_write) && own.overlaps(theirs))
        };
        let kinds = [self.kind, other.kind];
        let can_meet = !kinds.contains(&EventKind::Reread) || kinds.contains(&EventKind::Call);
        self.touches.iter().filter(move |_| can_meet).filter(clashes).map(|&(resource, _)| resource)
    }

    pub fn races(&self, other: &Event) -> bool {
        self.conflicts(other).any(|resource| resource != Resource::Run)
    }

    pub fn merged(mut self, next: Event) -> Event {
        self.touches.extend(next.touches);
        self.readings = self.readings.zip(next.readings).map(|(own, next)| [own, next].concat());
        self
    }
}
