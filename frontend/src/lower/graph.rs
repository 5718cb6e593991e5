//! The blocks and variables of the program being built.
//!
//! Blocks are started in the order of the source. So every cycle has a jump back to a block that is already started,
//! and each block of the cycle was started between the two ends of such a jump.

use super::Lowerer;
use super::order::Resource;
use crate::source::Unit;
use crate::{BlockInfo, BlockRole, Ending, Failure, Havoc, Variable, VariableRole};
use goatherd_format::{Block, BlockId, Exit, Statement, Symbol, TermId};

pub struct Origin {
    offset: usize,
    call: usize,
    role: BlockRole,
}

impl Origin {
    pub fn locate(self, unit: &Unit) -> BlockInfo {
        BlockInfo { position: unit.position(self.offset), call: self.call, role: self.role }
    }
}

struct Draft {
    block: Block,
    origin: Origin,
    is_target: bool,
    /// It keeps the position of its start, and does not take that of its branch.
    is_label: bool,
    /// The number of allocations that were emitted before it was started.
    started: Option<usize>,
}

pub struct Graph {
    drafts: Vec<Draft>,
    /// `None` in code that cannot be reached. It is still typed, but nothing is emitted.
    current: Option<BlockId>,
    /// Inside an operand that is not evaluated, where not even a label can be reached.
    pub unevaluated: bool,
    pub arities: Vec<u8>,
    pub variables: Vec<Variable>,
}

impl Graph {
    pub fn new() -> Self {
        let names =
            "int8 int16 int32 int64 pointer_object pointer_offset kind layout start end parent slot owner depth";
        let map = |name: &str| Variable { name: name.into(), call: None, role: VariableRole::Memory, havoc: None };
        let variables: Vec<Variable> = names.split(' ').map(map).collect();
        let arities = (0..variables.len()).map(|index| if index < 6 { 2 } else { 1 }).collect();
        Graph { drafts: Vec::new(), current: None, unevaluated: false, arities, variables }
    }

    pub fn len(&self) -> usize {
        self.drafts.len()
    }

    fn draft(&mut self, id: BlockId) -> &mut Draft {
        &mut self.drafts[id.0 as usize]
    }

    /// Whether nothing marks the block, so that it can be skipped or joined to the one before.
    fn is_plain(&mut self, id: BlockId) -> bool {
        !self.draft(id).block.counts_lap && self.draft(id).origin.role == BlockRole::Ordinary
    }

    /// Where a jump to `id` leads after empty blocks. A cycle of them has one that counts a lap.
    fn destination(&mut self, mut id: BlockId) -> BlockId {
        let mut skipped = Vec::new();
        while let (true, Exit::Goto(next)) =
            (self.is_plain(id) && self.draft(id).block.statements.is_empty(), self.exit(id))
        {
            skipped.push(std::mem::replace(&mut id, next));
        }
        skipped.into_iter().for_each(|empty| self.draft(empty).block.exit = Exit::Goto(id));
        id
    }

    fn exit(&self, id: BlockId) -> Exit {
        self.drafts[id.0 as usize].block.exit
    }

    /// Drops empty and unreachable blocks, joins straight runs, and numbers the rest depth first.
    pub fn finish(&mut self) -> (Vec<Block>, Vec<Origin>) {
        let (mut order, mut pending, mut entries) = (Vec::new(), vec![BlockId::ENTRY], vec![0; self.len()]);
        while let Some(id) = pending.pop() {
            entries[id.0 as usize] += 1;
            if entries[id.0 as usize] == 1 {
                order.push(id);
                self.draft(id).block.exit = redirect(self.exit(id), |target| {
                    pending.push(self.destination(target));
                    pending[pending.len() - 1]
                });
            }
        }
        let (mut numbers, mut kept) = (vec![BlockId::ENTRY; self.len()], Vec::new());
        for id in order {
            if entries[id.0 as usize] == 0 {
                continue;
            }
            while let Exit::Goto(next) = self.exit(id)
                && entries[next.0 as usize] == 1
                && self.is_plain(next)
                && !matches!(self.draft(id).block.statements.last(), Some(Statement::Havoc(_)))
            {
                entries[next.0 as usize] = 0;
                let statements = std::mem::take(&mut self.draft(next).block.statements);
                let Origin { offset, call, .. } = self.draft(next).origin;
                if self.is_plain(id) {
                    self.draft(id).origin = Origin { offset, call, role: BlockRole::Ordinary };
                }
                self.draft(id).block.statements.extend(statements);
                self.draft(id).block.exit = self.exit(next);
            }
            numbers[id.0 as usize] = BlockId(kept.len() as u32);
            kept.push(id);
        }
        let renumber = |id| {
            let Draft { block, origin, .. } = self.draft(id);
            let exit = redirect(block.exit, |target| numbers[target.0 as usize]);
            (Block { exit, ..block.clone() }, Origin { role: origin.role.clone(), ..*origin })
        };
        kept.into_iter().map(renumber).unzip()
    }
}

fn redirect(exit: Exit, mut change: impl FnMut(BlockId) -> BlockId) -> Exit {
    match exit {
        Exit::Goto(target) => Exit::Goto(change(target)),
        Exit::Branch { condition, then, otherwise } => {
            let otherwise = change(otherwise);
            Exit::Branch { condition, then: change(then), otherwise }
        }
        Exit::Fail | Exit::Stop => exit,
    }
}

impl Lowerer<'_, '_> {
    pub(super) fn is_reachable(&self) -> bool {
        self.graph.current.is_some()
    }

    /// Types an operand without emitting anything, and says whether it would have had checks or effects.
    pub(super) fn unevaluated<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, bool) {
        let (current, effects, events) = (self.graph.current.take(), self.effects, self.events.len());
        let (live, locals) = (self.live.len(), self.frame.locals.len());
        let outer = std::mem::replace(&mut self.graph.unevaluated, true);
        let result = (work(self), self.effects != effects);
        (self.graph.current, self.graph.unevaluated, self.effects) = (current, outer, effects);
        self.events.truncate(events);
        self.live.truncate(live);
        self.frame.locals.truncate(locals);
        result
    }

    pub(super) fn new_variable(&mut self, name: String, role: VariableRole) -> Symbol {
        let symbol = Symbol(self.graph.variables.len() as u32);
        self.tables.steps += 1;
        self.graph.variables.push(Variable { name, call: Some(self.frame.call), role, havoc: None });
        self.graph.arities.push(u8::from(matches!(role, VariableRole::Saved(_))));
        self.live.push(symbol);
        symbol
    }

    pub(super) fn temporary(&mut self) -> Symbol {
        self.new_variable(String::new(), VariableRole::Internal)
    }

    /// Makes the last `count` variables last the whole run, so that recursion does not restore them.
    pub(super) fn make_global(&mut self, count: usize) {
        for symbol in self.live.drain(self.live.len() - count..) {
            self.graph.variables[symbol.0 as usize].call = None;
        }
    }

    /// A variable of the whole run that starts at 0.
    pub(super) fn new_counter(&mut self) -> Symbol {
        let counter = self.temporary();
        self.make_global(1);
        self.objects.prologue.push((counter, TermId::ZERO));
        counter
    }

    /// A block that fails until it is given another exit.
    pub(super) fn new_block(&mut self) -> BlockId {
        let block = Block { counts_lap: false, statements: Vec::new(), exit: Exit::Fail };
        let role = BlockRole::Fail(Failure::Unsupported("a jump into an expression"));
        let origin = Origin { offset: self.here, call: self.frame.call, role };
        self.tables.steps += 1;
        self.graph.drafts.push(Draft { block, origin, is_target: false, is_label: false, started: None });
        BlockId(self.graph.len() as u32 - 1)
    }

    /// Goes on in a block that no later code will jump to.
    pub(super) fn start(&mut self, id: BlockId) {
        let reachable = self.graph.draft(id).is_target && !self.graph.unevaluated;
        self.graph.current = reachable.then_some(id);
        if reachable {
            let draft = self.graph.draft(id);
            draft.started = Some(self.objects.allocations.len());
            draft.origin = Origin { offset: self.here, call: self.frame.call, role: BlockRole::Ordinary };
        }
    }

    /// Falls into a block that later code may jump to.
    pub(super) fn start_label(&mut self, id: BlockId) {
        self.jump(id);
        (self.graph.draft(id).is_target, self.graph.draft(id).is_label) = (true, true);
        self.start(id);
    }

    pub(super) fn fall_into(&mut self, id: BlockId) {
        self.jump(id);
        self.start(id);
    }

    pub(super) fn mark_assertion(&mut self) {
        if self.is_reachable() {
            let block = self.new_block();
            self.start_label(block);
            self.graph.draft(block).origin.role = BlockRole::Assertion;
        }
    }

    fn leave(&mut self, exit: Exit) {
        let Some(current) = self.graph.current.take() else { return };
        let draft = self.graph.draft(current);
        if !draft.is_label && !matches!(exit, Exit::Goto(_)) {
            (draft.origin.offset, draft.origin.call) = (self.here, self.frame.call);
        }
        draft.block.exit = exit;
        redirect(exit, |target| {
            let draft = self.graph.draft(target);
            draft.is_target = true;
            if let Some(earlier) = draft.started {
                draft.block.counts_lap = true;
                self.objects.repeat_since(earlier);
            }
            target
        });
    }

    pub(super) fn jump(&mut self, target: BlockId) {
        self.leave(Exit::Goto(target));
    }

    /// A jump that closes no cycle, although its target was started first.
    pub(super) fn jump_unordered(&mut self, target: BlockId) {
        if let Some(current) = self.graph.current.take() {
            self.graph.draft(current).block.exit = Exit::Goto(target);
        }
    }

    pub(super) fn branch(&mut self, condition: TermId, then: BlockId, otherwise: BlockId) {
        self.leave(match condition {
            TermId::TRUE => Exit::Goto(then),
            TermId::FALSE => Exit::Goto(otherwise),
            _ => Exit::Branch { condition, then, otherwise },
        });
    }

    /// Goes on where the condition holds, and gives the block for where it does not.
    pub(super) fn fork(&mut self, condition: TermId) -> BlockId {
        let (then, otherwise) = (self.new_block(), self.new_block());
        self.branch(condition, then, otherwise);
        self.start(then);
        otherwise
    }

    fn end_unless(&mut self, condition: TermId, exit: Exit, role: BlockRole) {
        self.effects += usize::from(condition != TermId::TRUE);
        if condition != TermId::TRUE && self.is_reachable() {
            let end = self.fork(condition);
            (self.graph.draft(end).block.exit, self.graph.draft(end).origin.role) = (exit, role);
        }
    }

    pub(super) fn check(&mut self, condition: TermId, failure: Failure) {
        if condition != TermId::TRUE {
            self.note(Resource::Run, false, None);
        }
        self.end_unless(condition, Exit::Fail, BlockRole::Fail(failure));
    }

    /// The condition may rest on an unfinished survey, so the code that follows is surveyed even if it is false.
    pub(super) fn check_supported(&mut self, condition: TermId, what: &'static str) {
        let was_reachable = self.is_reachable();
        self.check(condition, Failure::Unsupported(what));
        self.survey_on(was_reachable);
    }

    /// Lowers what follows as if it could be reached, provided that the code before could.
    pub(super) fn survey_on(&mut self, was_reachable: bool) {
        if was_reachable && !self.is_reachable() {
            let rest = self.new_block();
            self.start_label(rest);
        }
    }

    pub(super) fn assume(&mut self, condition: TermId, ending: Ending) {
        self.end_unless(condition, Exit::Stop, BlockRole::Stop(ending));
    }

    pub(super) fn assign(&mut self, variable: Symbol, value: TermId) {
        if let Some(current) = self.graph.current {
            self.tables.steps += 1;
            self.graph.draft(current).block.statements.push(Statement::Assign(variable, value));
        }
    }

    /// Assigns integer variables all at once.
    pub(super) fn assign_all(&mut self, variables: &[Symbol], values: &[TermId]) {
        let mut delayed = Vec::new();
        for (index, (&variable, &value)) in variables.iter().zip(values).enumerate() {
            self.tables.steps += (values.len() - index) / 8;
            if value == self.terms.symbol(variable) {
                continue;
            } else if values[index + 1..].iter().any(|&later| self.terms.mentions(later, variable)) {
                delayed.push((variable, self.snapshot(value)));
            } else {
                self.assign(variable, value);
            }
        }
        delayed.into_iter().for_each(|(variable, value)| self.assign(variable, value));
    }

    /// The present value of a term, whatever is assigned later.
    pub(super) fn snapshot(&mut self, value: TermId) -> TermId {
        if self.terms.as_constant(value).is_some() {
            return value;
        }
        let copy = self.temporary();
        self.assign(copy, value);
        self.terms.symbol(copy)
    }

    /// Havocs end their block, so that a proof can name the new values before anything depends on them.
    pub(super) fn havoc(&mut self, variables: &[Symbol], reason: &Havoc) {
        self.effects += 1;
        let Some(current) = self.graph.current else { return };
        for &variable in variables {
            self.graph.variables[variable.0 as usize].havoc = Some(reason.clone());
            self.graph.draft(current).block.statements.push(Statement::Havoc(variable));
        }
        let draft = self.graph.draft(current);
        if !draft.is_label {
            (draft.origin.offset, draft.origin.call) = (self.here, self.frame.call);
        }
        let next = self.new_block();
        self.fall_into(next);
    }

    pub(super) fn choice(&mut self, reason: &Havoc) -> TermId {
        let variable = self.temporary();
        self.havoc(&[variable], reason);
        self.terms.symbol(variable)
    }
}
