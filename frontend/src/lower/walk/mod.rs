//! The walk over the typed tree, which inlines each call.

mod allocation;
mod assignments;
mod calls;
mod conditions;
mod copies;
mod expressions;
mod formats;
mod inlining;
mod jumps;
mod order;
mod primitives;
mod recursion;
mod statements;
mod statics;
mod variables;
mod variadic;

pub use inlining::call_entry;

use super::code::{Algebra, Code, Emitter};
use super::memory::{Machine, Mode};
use super::values::Operand;
use crate::limits;
use crate::link::Linked;
use crate::refusal::{Position, Refusal, Result};
use crate::typed::{FunctionId, NodeId, Type};
use goatherd_format::BlockId;
use std::collections::{BTreeMap, BTreeSet};
use std::mem::replace;

pub struct Walk<'t> {
    pub machine: Machine<'t>,
    terms: &'t Algebra,
    linked: &'t Linked<'t>,
    /// The call that is being inlined, and those around it.
    frame: Frame<'t>,
    callers: Vec<Frame<'t>>,
    /// The nodes that could not be lowered. If there are any, the pass does not count.
    pub refused: BTreeMap<NodeId, Refusal>,
    stack: recursion::Stack,
    /// The number of variables once the entry's inputs have theirs.
    input_variables: usize,
    has_callbacks: bool,
    /// The type that `sizeof` was last applied to.
    measured: Option<Type>,
    depth: usize,
}

/// One inlined call, or else the initialiser of a global.
#[derive(Default)]
struct Frame<'t> {
    function: Option<FunctionId>,
    /// What each variable stands for, as of its latest declaration.
    variables: BTreeMap<NodeId, Operand>,
    /// A number for each open scope.
    scopes: Vec<usize>,
    /// The automatic variables whose scope has begun.
    alive: Vec<variables::Alive>,
    jumps: jumps::Jumps<'t>,
    result: Operand,
    exit: Option<BlockId>,
    alloca_sites: Vec<usize>,
    /// The variadic arguments.
    rest: Vec<Operand>,
    /// Its caller returns its result at once.
    is_tail: bool,
    tail_calls: BTreeSet<NodeId>,
    recursion: Option<recursion::Recursion>,
    /// Inside the operands of an assignment: the places that they change, by the operand that names each.
    side_effects: Option<Vec<(NodeId, Operand)>>,
}

impl<'t> Emitter<'t> for Walk<'t> {
    fn code(&mut self) -> &mut Code<'t> {
        &mut self.machine.code
    }
}

impl<'t> Walk<'t> {
    pub fn new(machine: Machine<'t>, linked: &'t Linked) -> Self {
        Walk {
            terms: machine.terms,
            machine,
            linked,
            frame: Frame::default(),
            callers: Vec::new(),
            refused: BTreeMap::new(),
            stack: recursion::Stack::default(),
            input_variables: 0,
            has_callbacks: false,
            measured: None,
            depth: 0,
        }
    }

    fn is_reachable(&self) -> bool {
        self.machine.code.is_reachable()
    }

    fn is_format_1(&self) -> bool {
        self.machine.rules.is_format_1
    }

    fn frames(&self) -> impl Iterator<Item = &Frame<'t>> {
        self.callers.iter().chain([&self.frame])
    }

    /// A number that no earlier call of this gave.
    fn serial(&mut self) -> usize {
        self.code().steps += 1;
        self.code().steps
    }

    /// Lowers a part of the tree. Every recursion of the walk goes through here.
    fn nested<T>(&mut self, position: &Position, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = (!self.machine.mode.in_library).then(|| replace(&mut self.machine.code.here, position.clone()));
        self.depth += 1;
        self.code().steps += 1;
        let result = match self.depth > limits::DEPTH {
            true => Err(Refusal::limit("the code is nested past the limit once calls are inlined")),
            false => self.code().within_limits().and_then(|()| work(self)),
        };
        let result = result.map_err(|refusal| refusal.or_at(&self.machine.code.here));
        self.depth -= 1;
        if let Some(outer) = outer {
            self.code().here = outer;
        }
        result
    }

    /// Lowers a node, or else gives `None`. A node that turns out not to be modelled has left its blocks half made, so
    /// the obstacle that takes its place is emitted only by a later pass.
    fn attempt<T>(&mut self, id: NodeId, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<Option<T>> {
        if let Some(refusal) = self.machine.survey.obstacles.get(&id).cloned() {
            self.code().obstacle(refusal);
            return Ok(None);
        }
        let was_reachable = self.is_reachable();
        match work(self) {
            Err(refusal) if refusal.is_unsupported() => {
                self.refused.insert(id, refusal.or_at(&self.machine.code.here));
                self.code().survey_on(was_reachable);
                Ok(None)
            }
            result => result.map(Some),
        }
    }

    /// Walks an operand without emitting anything.
    fn unevaluated<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let (suspension, alive) = (self.code().suspend(), self.frame.alive.len());
        let result = work(self);
        self.code().resume(suspension);
        self.frame.alive.truncate(alive);
        result
    }

    /// Format 1 walked even the operands that never run, and gave numbers to what they mention.
    fn mention(&mut self, work: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        if self.is_format_1() { self.unevaluated(work) } else { Ok(()) }
    }

    /// Runs `work` in a frame of its own, which counts as the inlined call with this index.
    fn in_frame<T>(&mut self, frame: Frame<'t>, call: usize, mode: Mode, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (replace(&mut self.code().call, call), replace(&mut self.machine.mode, mode));
        self.callers.push(replace(&mut self.frame, frame));
        let result = work(self);
        self.frame = self.callers.pop().unwrap_or_default();
        (self.machine.code.call, self.machine.mode) = outer;
        result
    }
}
