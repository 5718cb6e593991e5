//! The blocks and variables of the program being built.
//!
//! Blocks are started in the order of the source. So every cycle has a jump back to a block that is already started,
//! and each block of the cycle was started between the two ends of such a jump.

use super::*;

use goatherd_format::Statement as Action;

struct Draft {
    block: Block,
    info: BlockInfo,
    is_target: bool,
    /// It keeps the position of its start, and does not take that of its end.
    is_label: bool,
    /// The number of allocations that were emitted before it was started.
    started: Option<usize>,
}

#[derive(Default)]
pub struct Graph {
    drafts: Vec<Draft>,
    /// `None` in code that cannot be reached. It is still typed, but nothing is emitted.
    current: Option<BlockId>,
    /// Inside an operand that is not evaluated, where not even a label can be reached.
    pub unevaluated: bool,
    pub arities: Vec<u8>,
    pub variables: Vec<Variable>,
    /// The number of variables once the entry's inputs have theirs.
    pub input_variables: usize,
    /// The variables that a recursive call must keep.
    pub live: Vec<Symbol>,
    /// The depth of recursion, and the map that saves each variable.
    pub stack_depth: Option<Symbol>,
    pub saved: BTreeMap<Symbol, Symbol>,
    pub calls: Vec<Call>,
    pub models: BTreeSet<String>,
}

impl Graph {
    pub fn len(&self) -> usize {
        self.drafts.len()
    }

    fn draft(&mut self, id: BlockId) -> &mut Draft {
        &mut self.drafts[id.0 as usize]
    }

    /// Whether nothing marks the block, so that it can be skipped or joined to the one before.
    fn is_plain(&mut self, id: BlockId) -> bool {
        !self.draft(id).block.counts_lap && self.draft(id).info.role == BlockRole::Ordinary
    }

    /// Where a jump to `id` leads after empty blocks. A cycle of them has one that counts a lap.
    fn destination(&mut self, mut id: BlockId) -> BlockId {
        let mut skipped = Vec::new();
        while let Exit::Goto(next) = self.draft(id).block.exit
            && (self.is_plain(id) && self.draft(id).block.statements.is_empty())
        {
            skipped.push(replace(&mut id, next));
        }
        skipped.into_iter().for_each(|empty| self.draft(empty).block.exit = Exit::Goto(id));
        id
    }

    /// Drops empty and unreachable blocks, joins straight runs, and numbers the rest depth first.
    pub fn finish(&mut self) -> (Vec<Block>, Vec<BlockInfo>) {
        let (mut order, mut pending, mut entries) = (Vec::new(), vec![BlockId::ENTRY], BTreeMap::new());
        while let Some(id) = pending.pop() {
            if *entries.entry(id).and_modify(|count| *count += 1).or_insert(1) == 1 {
                order.push(id);
                let mut exit = self.draft(id).block.exit;
                targets(&mut exit).into_iter().for_each(|target| *target = self.destination(*target));
                pending.extend(targets(&mut exit).into_iter().map(|target| *target));
                self.draft(id).block.exit = exit;
            }
        }
        let (mut numbers, mut blocks, mut infos) = (BTreeMap::new(), Vec::new(), Vec::new());
        let mut order = order.into_iter();
        while let Some(id) = order.next() {
            let (mut block, mut info) = (self.draft(id).block.clone(), self.draft(id).info.clone());
            // A block with only this way in comes next in the order.
            while let Exit::Goto(next) = block.exit
                && (entries[&next] == 1 && self.is_plain(next))
                && !matches!(block.statements.last(), Some(Action::Havoc(_)))
            {
                order.next();
                block.statements.append(&mut self.draft(next).block.statements);
                block.exit = self.draft(next).block.exit;
                info = if self.is_plain(id) { self.draft(next).info.clone() } else { info };
            }
            numbers.insert(id, BlockId(blocks.len() as u32));
            blocks.push(block);
            infos.push(info);
        }
        blocks.iter_mut().flat_map(|block| targets(&mut block.exit)).for_each(|target| *target = numbers[target]);
        (blocks, infos)
    }
}

fn targets(exit: &mut Exit) -> Vec<&mut BlockId> {
    match exit {
        Exit::Goto(target) => vec![target],
        Exit::Branch { then, otherwise, .. } => vec![otherwise, then],
        Exit::Fail | Exit::Stop => Vec::new(),
    }
}

impl Lowerer<'_> {
    /// In the order of their symbols.
    pub fn declare_maps(&mut self) {
        let of_cells = ["int8", "int16", "int32", "int64", "pointer_object", "pointer_offset"].map(|name| (name, 2));
        let of_objects = ["kind", "layout", "start", "end", "parent", "slot", "owner", "depth"].map(|name| (name, 1));
        for (name, arity) in of_cells.into_iter().chain(of_objects) {
            self.new_variable(name.into(), VariableRole::Memory, arity);
            self.make_global(1);
        }
    }

    fn info(&self, role: BlockRole) -> BlockInfo {
        BlockInfo { position: self.lines.position(self.here), call: self.frame.call, role }
    }

    pub fn is_reachable(&self) -> bool {
        self.graph.current.is_some()
    }

    /// Types an operand without emitting anything, and says whether it would have had checks or effects.
    pub fn unevaluated<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, bool) {
        let (current, effects, events) = (self.graph.current.take(), self.effects, self.events.len());
        let (live, locals) = (self.graph.live.len(), self.frame.locals.len());
        let outer = replace(&mut self.graph.unevaluated, true);
        let result = (work(self), self.effects != effects);
        (self.graph.current, self.graph.unevaluated, self.effects) = (current, outer, effects);
        self.events.truncate(events);
        self.graph.live.truncate(live);
        self.frame.locals.truncate(locals);
        result
    }

    pub fn new_variable(&mut self, name: String, role: VariableRole, arity: u8) -> Symbol {
        let symbol = Symbol(self.graph.variables.len() as u32);
        self.steps += 2;
        self.graph.variables.push(Variable { name, call: Some(self.frame.call), role, havoc: None });
        self.graph.arities.push(arity);
        self.graph.live.push(symbol);
        symbol
    }

    pub fn temporary(&mut self) -> Symbol {
        self.new_variable(String::new(), VariableRole::Internal, 0)
    }

    /// Makes the last `count` variables last the whole run, so that recursion does not restore them.
    pub fn make_global(&mut self, count: usize) {
        for symbol in self.graph.live.drain(self.graph.live.len() - count..) {
            self.graph.variables[symbol.0 as usize].call = None;
        }
    }

    /// A variable of the whole run that starts at 0.
    pub fn new_counter(&mut self) -> Symbol {
        let counter = self.temporary();
        self.make_global(1);
        self.objects.prologue.push((counter, TermId::ZERO));
        counter
    }

    /// A block that fails until it is given another exit.
    pub fn new_block(&mut self) -> BlockId {
        let block = Block { counts_lap: false, statements: Vec::new(), exit: Exit::Fail };
        let info = self.info(BlockRole::Fail(Failure::Unsupported("a jump into an expression")));
        self.steps += 1;
        self.graph.drafts.push(Draft { block, info, is_target: false, is_label: false, started: None });
        BlockId(self.graph.len() as u32 - 1)
    }

    /// Goes on in a block that no later code will jump to.
    pub fn start(&mut self, id: BlockId) {
        let reachable = self.graph.draft(id).is_target && !self.graph.unevaluated;
        self.graph.current = reachable.then_some(id);
        if reachable {
            self.graph.draft(id).started = Some(self.objects.allocations.len());
            self.graph.draft(id).info = self.info(BlockRole::Ordinary);
        }
    }

    /// Falls into a block that later code may jump to.
    pub fn start_label(&mut self, id: BlockId) {
        self.jump(id);
        (self.graph.draft(id).is_target, self.graph.draft(id).is_label) = (true, true);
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
        let Some(current) = self.graph.current else { return };
        if !self.graph.draft(current).is_label {
            self.graph.draft(current).info = self.info(BlockRole::Ordinary);
        }
        self.graph.draft(current).block.exit = exit;
        for &mut target in targets(&mut exit) {
            let draft = self.graph.draft(target);
            draft.is_target = true;
            if let Some(earlier) = draft.started {
                draft.block.counts_lap = true;
                self.objects.allocations[earlier..].iter().for_each(|&site| self.objects.sites[site].repeats = true);
                self.note(Resource::Loop, false, None);
            }
        }
        self.graph.current = None;
    }

    pub fn jump(&mut self, target: BlockId) {
        self.leave(Exit::Goto(target));
    }

    /// A jump that closes no cycle, although its target was started first.
    pub fn jump_unordered(&mut self, target: BlockId) {
        if let Some(current) = self.graph.current.take() {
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

    /// Emits `work(true)` where the condition holds and `work(false)` where not, and joins the two.
    pub fn split(&mut self, condition: TermId, mut work: impl FnMut(&mut Self, bool) -> Result<()>) -> Result<()> {
        if condition == TermId::TRUE {
            return work(self, true);
        }
        let (join, otherwise) = (self.new_block(), self.fork(condition));
        work(self, true)?;
        self.jump(join);
        self.start(otherwise);
        work(self, false)?;
        self.fall_into(join);
        Ok(())
    }

    fn end_unless(&mut self, condition: TermId, exit: Exit, role: BlockRole) {
        self.effects += usize::from(condition != TermId::TRUE);
        if condition != TermId::TRUE && self.is_reachable() {
            let end = self.fork(condition);
            (self.graph.draft(end).block.exit, self.graph.draft(end).info.role) = (exit, role);
        }
    }

    pub fn check(&mut self, condition: TermId, failure: Failure) {
        if condition != TermId::TRUE {
            self.note(Resource::Run, false, None);
        }
        self.end_unless(condition, Exit::Fail, BlockRole::Fail(failure));
    }

    /// The condition may rest on an unfinished survey, so the code that follows is surveyed even if it is false.
    pub fn check_supported(&mut self, condition: TermId, what: &'static str) {
        let was_reachable = self.is_reachable();
        self.check(condition, Failure::Unsupported(what));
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
        self.end_unless(condition, Exit::Stop, BlockRole::Stop(ending));
    }

    pub fn assign(&mut self, variable: Symbol, value: TermId) {
        if let Some(current) = self.graph.current {
            self.steps += 1;
            self.graph.draft(current).block.statements.push(Action::Assign(variable, value));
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
        if self.terms.as_constant(value).is_some() {
            return value;
        }
        let copy = self.temporary();
        self.assign(copy, value);
        self.terms.symbol(copy)
    }

    /// Havocs end their block, so that a proof can name the new values before anything depends on them.
    pub fn havoc(&mut self, variables: &[Symbol], reason: &Havoc) {
        self.effects += 1;
        let Some(current) = self.graph.current else { return };
        for &variable in variables {
            self.graph.variables[variable.0 as usize].havoc = Some(reason.clone());
            self.graph.draft(current).block.statements.push(Action::Havoc(variable));
        }

        let next = self.new_block();
        self.fall_into(next);
    }

    pub fn choice(&mut self, reason: &Havoc) -> TermId {
        let variable = self.temporary();
        self.havoc(&[variable], reason);
        self.terms.symbol(variable)
    }
}
