//! Emits the blocks of a program.
//!
//! Blocks are started in the order of the source. So every cycle has a jump back to a block that is already started,
//! and each block of the cycle was started between the two ends of such a jump.

mod algebra;
mod events;
mod graph;
mod variables;

pub use algebra::{Algebra, Number};
pub use events::{Event, EventKind, Reading, Resource, Touches};

use super::format1::Flaw;
use super::rules::Rules;
use crate::limits;
use crate::map::{BlockInfo, BlockRole, Call, Caveat, Ending, Failure, Havoc, Obstacle, VariableRole};
use crate::refusal::{Construct, Position, Refusal, Result};
use goatherd_format::{Block, BlockId, Exit, Statement, Symbol, TermId};
use graph::Graph;
use std::collections::BTreeSet;
use variables::Variables;

/// What the claim and the diagnostics need to know.
#[derive(Default)]
pub struct Report {
    pub calls: Vec<Call>,
    pub models: BTreeSet<String>,
    pub caveats: BTreeSet<Caveat>,
    pub obstacles: Vec<Obstacle>,
    pub flaws: BTreeSet<Flaw>,
}

pub struct Code<'t> {
    pub terms: &'t Algebra,
    pub rules: Rules,
    graph: Graph,
    /// `None` in code that cannot be reached. It is still walked, but nothing is emitted.
    current: Option<BlockId>,
    /// Inside an operand that is not evaluated, where not even a label can be reached.
    pub is_unevaluated: bool,
    pub variables: Variables,
    /// Assignments for the entry block.
    pub prologue: Vec<(Symbol, TermId)>,
    pub events: Vec<Event>,
    /// Counts checks and side effects, also where nothing is emitted.
    pub effects: usize,
    /// The site of each allocation emitted so far, and those of them that lie on a cycle.
    pub allocations: Vec<usize>,
    pub repeating_sites: BTreeSet<usize>,
    /// The line, and the index of the inlined call, that new blocks and variables belong to.
    pub here: Position,
    pub call: usize,
    /// The inlined call in which a signed overflow is an obstacle just now.
    pub must_not_overflow: Option<usize>,
    pub report: Report,
    /// The work of all passes so far.
    pub steps: usize,
}

/// What [`Code::resume`] goes back to.
pub struct Suspension {
    current: Option<BlockId>,
    was_unevaluated: bool,
    effects: usize,
    events: usize,
    live: usize,
}

impl<'t> Code<'t> {
    pub fn new(terms: &'t Algebra, rules: Rules, steps: usize) -> Self {
        Code {
            terms,
            rules,
            graph: Graph::default(),
            current: None,
            is_unevaluated: false,
            variables: Variables::default(),
            prologue: Vec::new(),
            events: Vec::new(),
            effects: 0,
            allocations: Vec::new(),
            repeating_sites: BTreeSet::new(),
            here: Position::default(),
            call: 0,
            must_not_overflow: None,
            report: Report::default(),
            steps,
        }
    }

    pub fn within_limits(&self) -> Result<()> {
        if let Some(fault) = self.terms.with(|terms| terms.fault()) {
            return Err(Refusal::limit(format!("the code is past a limit: {fault}")).or_at(&self.here));
        } else if self.steps > limits::STEPS || self.graph.len() > limits::BLOCKS {
            return Err(Refusal::limit("the code is past the limit on size once calls are inlined").or_at(&self.here));
        }
        Ok(())
    }

    pub fn finish_blocks(&mut self) -> (Vec<Block>, Vec<BlockInfo>) {
        self.graph.finish()
    }

    pub fn is_reachable(&self) -> bool {
        self.current.is_some()
    }

    /// Nothing is emitted from here until [`Code::resume`].
    pub fn suspend(&mut self) -> Suspension {
        let was_unevaluated = std::mem::replace(&mut self.is_unevaluated, true);
        let (effects, events, live) = (self.effects, self.events.len(), self.variables.live.len());
        Suspension { current: self.current.take(), was_unevaluated, effects, events, live }
    }

    pub fn resume(&mut self, from: Suspension) {
        (self.current, self.is_unevaluated, self.effects) = (from.current, from.was_unevaluated, from.effects);
        self.events.truncate(from.events);
        self.variables.live.truncate(from.live);
    }

    // Variables.

    pub fn new_variable(&mut self, name: String, role: VariableRole) -> Symbol {
        self.steps += 2;
        self.variables.add(name, role, 0, Some(self.call))
    }

    pub fn temporary(&mut self) -> Symbol {
        self.new_variable(String::new(), VariableRole::Internal)
    }

    /// An integer or a map that lasts the whole run.
    pub fn new_global(&mut self, name: &str, role: VariableRole, arity: u8) -> Symbol {
        self.variables.add(name.into(), role, arity, None)
    }

    /// A variable of the whole run that starts at 0.
    pub fn new_counter(&mut self) -> Symbol {
        let counter = self.new_global("", VariableRole::Internal, 0);
        self.prologue.push((counter, TermId::ZERO));
        counter
    }

    pub fn assign(&mut self, variable: Symbol, value: TermId) {
        if let Some(current) = self.current {
            self.steps += 1;
            self.graph.draft(current).block.statements.push(Statement::Assign(variable, value));
        }
    }

    /// Assigns integer variables all at once.
    pub fn assign_all(&mut self, variables: &[Symbol], values: &[TermId]) {
        let mut delayed = Vec::new();
        for (index, (&variable, &value)) in variables.iter().zip(values).enumerate() {
            self.steps += (values.len() - index) / 8;
            if values[index + 1..].iter().any(|&later| self.terms.mentions(later, |symbol| symbol == variable)) {
                delayed.push((variable, self.snapshot(value)));
            } else if value != self.terms.symbol(variable) {
                self.assign(variable, value);
            }
        }
        delayed.into_iter().for_each(|(variable, value)| self.assign(variable, value));
    }

    /// The present value of a term, whatever is assigned later.
    pub fn snapshot(&mut self, value: TermId) -> TermId {
        if self.terms.as_constant(value).is_some() { value } else { self.in_variable(value) }
    }

    pub fn in_variable(&mut self, value: TermId) -> TermId {
        let copy = self.temporary();
        self.assign(copy, value);
        self.terms.symbol(copy)
    }

    /// Havocs end their block, so that a proof can name the new values before anything depends on them.
    pub fn havoc(&mut self, variables: &[Symbol], reason: &Havoc) {
        self.effects += 1;
        let Some(current) = self.current else { return };
        for &variable in variables {
            self.variables.get(variable).havoc = Some(reason.clone());
            self.graph.draft(current).block.statements.push(Statement::Havoc(variable));
        }
        let next = self.new_block();
        self.fall_into(next);
    }

    pub fn choice(&mut self, reason: &Havoc) -> TermId {
        let variable = self.temporary();
        self.havoc(&[variable], reason);
        self.terms.symbol(variable)
    }

    // Control.

    fn info(&self, role: BlockRole) -> BlockInfo {
        BlockInfo { position: self.here.clone(), call: self.call, role }
    }

    /// A block that fails until it is given another exit.
    pub fn new_block(&mut self) -> BlockId {
        self.steps += 1;
        self.graph.add(self.info(BlockRole::Fail(Failure::Precondition)))
    }

    /// Goes on in a block that no later code will jump to.
    pub fn start(&mut self, id: BlockId) {
        let is_reachable = self.graph.draft(id).is_target && !self.is_unevaluated;
        self.current = is_reachable.then_some(id);
        if is_reachable {
            self.graph.draft(id).started = Some(self.allocations.len());
            self.graph.draft(id).info = self.info(BlockRole::Ordinary);
        }
    }

    /// Falls into a block that later code may jump to.
    pub fn start_label(&mut self, id: BlockId) {
        self.jump(id);
        let draft = self.graph.draft(id);
        (draft.is_target, draft.is_label) = (true, true);
        self.start(id);
    }

    pub fn fall_into(&mut self, id: BlockId) {
        self.jump(id);
        self.start(id);
    }

    pub fn mark_assertion(&mut self) {
        if self.is_reachable() {
            let block = self.new_block();
            self.start_label(block);
            self.graph.draft(block).info.role = BlockRole::Assertion;
        }
    }

    fn leave(&mut self, mut exit: Exit) {
        let Some(current) = self.current else { return };
        if !self.graph.draft(current).is_label {
            self.graph.draft(current).info = self.info(BlockRole::Ordinary);
        }
        self.graph.draft(current).block.exit = exit;
        for &mut target in graph::targets(&mut exit) {
            let draft = self.graph.draft(target);
            draft.is_target = true;
            if let Some(earlier) = draft.started {
                draft.block.counts_lap = true;
                self.repeating_sites.extend(&self.allocations[earlier..]);
                self.note(Resource::Loop, false, None);
            }
        }
        self.current = None;
    }

    pub fn jump(&mut self, target: BlockId) {
        self.leave(Exit::Goto(target));
    }

    /// A jump that closes no cycle, although its target was started first.
    pub fn jump_unordered(&mut self, target: BlockId) {
        if let Some(current) = self.current.take() {
            self.graph.draft(current).block.exit = Exit::Goto(target);
        }
    }

    pub fn branch(&mut self, condition: TermId, then: BlockId, otherwise: BlockId) {
        self.leave(match condition {
            TermId::TRUE => Exit::Goto(then),
            TermId::FALSE => Exit::Goto(otherwise),
            _ => Exit::Branch { condition, then, otherwise },
        });
    }

    /// Goes on where the condition holds, and gives the block for where it does not.
    pub fn fork(&mut self, condition: TermId) -> BlockId {
        let (then, otherwise) = (self.new_block(), self.new_block());
        self.branch(condition, then, otherwise);
        self.start(then);
        otherwise
    }

    // Checks and assumptions.

    fn end_unless(&mut self, condition: TermId, exit: Exit, role: impl FnOnce() -> BlockRole) {
        self.effects += usize::from(condition != TermId::TRUE);
        if condition != TermId::TRUE && self.is_reachable() {
            let end = self.fork(condition);
            let draft = self.graph.draft(end);
            (draft.block.exit, draft.info.role) = (exit, role());
        }
    }

    pub fn check(&mut self, condition: TermId, failure: Failure) {
        if condition != TermId::TRUE {
            self.note(Resource::Run, false, None);
        }
        self.end_unless(condition, Exit::Fail, || BlockRole::Fail(failure));
    }

    /// The condition may rest on an unfinished survey, so the code that follows is surveyed even if it is false.
    pub fn check_supported(&mut self, condition: TermId, construct: Construct, what: &str) {
        if condition != TermId::TRUE {
            let was_reachable = self.is_reachable();
            self.check(condition, Failure::Unsupported(Refusal::unsupported(construct, what).or_at(&self.here)));
            self.survey_on(was_reachable);
        }
    }

    /// No run may get here. What follows is still walked, so that all obstacles are found at once.
    pub fn obstacle(&mut self, refusal: Refusal) {
        let (was_reachable, refusal) = (self.is_reachable(), refusal.or_at(&self.here));
        if was_reachable && self.report.obstacles.iter().all(|known| known.refusal != refusal) {
            self.report.obstacles.push(Obstacle {
                refusal: refusal.clone(),
                position: self.here.clone(),
                call: self.call,
            });
        }
        self.check(TermId::FALSE, Failure::Unsupported(refusal));
        self.survey_on(was_reachable);
    }

    /// Lowers what follows as if it could be reached, provided that the code before could.
    pub fn survey_on(&mut self, was_reachable: bool) {
        if was_reachable && !self.is_reachable() {
            let rest = self.new_block();
            self.start_label(rest);
        }
    }

    pub fn assume(&mut self, condition: TermId, ending: Ending) {
        if condition != TermId::TRUE && ending == Ending::Overflow {
            self.note(Resource::Overflow, false, None);
        }
        self.end_unless(condition, Exit::Stop, || BlockRole::Stop(ending));
    }

    // Records of what reachable code does.

    pub fn note(&mut self, resource: Resource, write: bool, value: Option<TermId>) {
        let readings = if resource.is_hazard() { Some(Vec::new()) } else { value.map(|it| vec![Reading::Term(it)]) };
        if self.is_reachable() {
            self.events.push(Event { touches: [(resource, write)].into(), readings, kind: EventKind::Plain });
        }
    }

    /// Makes one event of all but the first `kept`.
    pub fn merge_events(&mut self, kept: usize) {
        let merged = self.events.drain(kept..).reduce(Event::merged);
        self.events.extend(merged);
    }

    pub fn note_caveat(&mut self, caveat: Caveat) {
        self.report.caveats.extend(self.current.map(|_| caveat));
    }

    pub fn note_flaw(&mut self, flaw: Flaw) {
        self.report.flaws.extend(self.current.map(|_| flaw));
    }
}

/// Something that emits through a [`Code`].
pub trait Emitter<'t>: Sized {
    fn code(&mut self) -> &mut Code<'t>;

    /// Emits `work(true)` where the condition holds and `work(false)` where not, and joins the two.
    fn split(&mut self, condition: TermId, mut work: impl FnMut(&mut Self, bool) -> Result<()>) -> Result<()> {
        if condition == TermId::TRUE {
            return work(self, true);
        }
        let (join, otherwise) = (self.code().new_block(), self.code().fork(condition));
        work(self, true)?;
        self.code().jump(join);
        self.code().start(otherwise);
        work(self, false)?;
        self.code().fall_into(join);
        Ok(())
    }
}
