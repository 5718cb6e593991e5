//! An open leaf of a derivation: where the primary and its scapegoats are, and what is known there.

use super::tree::NodeId;
use crate::proof::Move;
use crate::symbolic::{Path, State};
use goatherd_format::{BlockId, Symbol, TermId, TraceId};
use std::rc::Rc;

pub const MOST_GOATS: usize = 40;
/// A link that comes to differ again and again moves with the cursor, and no restart will catch up with it.
pub const MOST_RESTARTS: Restarts = Restarts { for_phases: 2, for_links: 1 };

#[derive(Clone)]
pub struct Run {
    pub node: NodeId,
    pub path: Path,
    pub primary: Rc<State>,
    pub goats: Vec<Goat>,
    /// The traces that the derivation has by now, forgotten scapegoats included.
    pub trace_count: u32,
    /// The loops that the primary is in, outermost first.
    pub visits: Vec<Visit>,
    /// The primary's havocs since the entry, until scapegoats have been spawned.
    pub history: Option<Vec<Draw>>,
    /// How many more splits may be made for the sake of scapegoats before the next lap.
    pub favours: usize,
}

#[derive(Clone, Copy)]
pub struct Visit {
    pub head: BlockId,
    /// The laps that the primary has started, since it entered the loop or since the loop's herd.
    pub laps: usize,
    pub mode: Mode,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// The first laps, which the primary runs alone.
    Peeling,
    /// The lags are chosen, and the loop is about to be widened, for the second time or later.
    Settling(Restarts),
    /// A lap from a herd.
    Widened,
    /// The loop is known to end by this lap.
    Finishing(usize),
}

/// How often a loop has been widened afresh on a path, and why.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Restarts {
    pub for_phases: usize,
    pub for_links: usize,
}

#[derive(Clone)]
pub struct Goat {
    pub trace: TraceId,
    /// The same for the copies that differ only in their lag in the latest loop.
    pub family: TraceId,
    pub state: Rc<State>,
    /// One for each of the primary's visits.
    pub paces: Vec<Pace>,
    /// The head of the primary's loop at which it may start a lap.
    pub pass: Option<BlockId>,
    /// The havocs of the primary that it has yet to copy, oldest first.
    pub draws: Vec<Draw>,
    /// It met a branch that it could not decide, and is only worth trying again where it is needed.
    pub stalled: bool,
    /// It is on the primary's input and has drawn the same values.
    pub is_twin: bool,
}

/// How a scapegoat keeps up with the primary in one loop.
#[derive(Clone, Copy, Default)]
pub struct Pace {
    /// The primary's laps that it has started or sat out.
    pub laps: usize,
    pub sat_out: usize,
    /// The member of the loop's herd that it descends from.
    pub member: Option<usize>,
}

/// A havoc of the primary.
#[derive(Clone)]
pub struct Draw {
    pub variable: Symbol,
    /// The value, or for an allocation the address that it led to.
    pub aim: TermId,
    /// The lap of each enclosing loop in which it was made.
    pub laps: Rc<[(BlockId, usize)]>,
}

impl Goat {
    pub fn outer_members(&self) -> Vec<Option<usize>> {
        self.paces.iter().map(|pace| pace.member).collect()
    }
}

impl Run {
    /// Records a move that adds a trace, and gives that trace's number.
    pub fn add_trace(&mut self, origin: Move) -> TraceId {
        self.path.moves.push(origin);
        self.trace_count += 1;
        TraceId(self.trace_count - 1)
    }

    /// A copy of a scapegoat, which is not yet among the run's.
    pub fn fork(&mut self, index: usize) -> Goat {
        let trace = self.add_trace(Move::Fork(self.goats[index].trace));
        Goat { trace, ..self.goats[index].clone() }
    }

    /// Adds a copy of the primary. It becomes a smaller run once it copies a havoc differently.
    pub fn add_twin(&mut self) {
        let trace = self.add_trace(Move::Fork(TraceId::PRIMARY));
        let paces = self.visits.iter().map(|visit| Pace { laps: visit.laps, ..Pace::default() }).collect();
        let state = self.primary.clone();
        self.goats.push(Goat {
            trace,
            family: trace,
            state,
            paces,
            pass: None,
            draws: Vec::new(),
            stalled: false,
            is_twin: true,
        });
    }

    /// Makes the visits those of these loops, outermost first.
    pub fn enter(&mut self, heads: &[BlockId]) {
        let kept = self.visits.iter().zip(heads).take_while(|&(visit, &head)| visit.head == head).count();
        if kept == heads.len() && kept == self.visits.len() {
            return;
        }
        self.visits.truncate(kept);
        self.visits.extend(heads[kept..].iter().map(|&head| Visit { head, laps: 0, mode: Mode::Peeling }));
        for goat in &mut self.goats {
            goat.paces.truncate(kept);
            goat.paces.resize(heads.len(), Pace::default());
            goat.pass = goat.pass.filter(|head| heads.contains(head));
        }
    }

    /// The visit of the loop at whose head the primary stands.
    pub fn at_head(&self) -> Option<Visit> {
        self.visits.last().copied().filter(|visit| visit.head == self.primary.block)
    }

    /// Whether the primary is in a lap from a herd, which must find its own maps again in what comes back.
    pub fn is_in_herd_lap(&self) -> bool {
        self.visits.iter().any(|visit| visit.mode == Mode::Widened)
    }

    pub fn set_mode(&mut self, mode: Mode) {
        if let Some(visit) = self.visits.last_mut() {
            visit.mode = mode;
        }
    }
}
