//! Statements.

use super::*;

/// The jumps that are possible at one point of a function.
#[derive(Default)]
pub struct Jumps<'a> {
    /// The targets of `break` and `continue`, each with the number of locals that are alive there.
    breaks: Vec<(BlockId, usize)>,
    continues: Vec<(BlockId, usize)>,
    switches: Vec<Switch>,
    labels: BTreeMap<&'a str, Point>,
    /// The gotos whose label is still to come.
    pub pending: BTreeMap<&'a str, Vec<Point>>,
}

/// One end of a goto.
#[derive(Clone)]
pub struct Point {
    block: BlockId,
    locals: Vec<Local>,
    scopes: Vec<usize>,
}

#[derive(Clone, Copy)]
struct Switch {
    value: TermId,
    integer: Integer,
    /// Where runs wait that no case so far has matched.
    unmatched: BlockId,
    default: Option<BlockId>,
    locals: usize,
}

type Loop<'a> = (Option<Expr<'a>>, &'a Node<Statement>, Option<Expr<'a>>);

impl<'a> Lowerer<'a> {
    /// `is_last` says that the function returns right after it.
    pub fn statement(&mut self, statement: &'a Node<Statement>, is_last: bool) -> Result<()> {
        let (live, locals) = (self.graph.live.len(), self.frame.locals.len());
        if let Statement::Goto(_) | Statement::Continue | Statement::Break | Statement::Return(_) = statement.node {
            self.note(Resource::Jump, false, None);
        }
        self.nested(statement.span, |this| match &statement.node {
            Statement::Labeled(labeled) => {
                this.label(&labeled.node.label.node)?;
                this.statement(&labeled.node.statement, is_last)
            }
            Statement::Compound(items) => this.scoped(|this| this.items(items, is_last)),
            Statement::Expression(None) => Ok(()),
            Statement::Expression(Some(expression)) => {
                if is_last && this.frame.result.ty.kind == Kind::Void {
                    this.find_tail_calls(expression)?;
                }
                this.discard(expression)
            }
            Statement::If(choice) => this.scoped(|this| this.if_statement(&choice.node, is_last)),
            Statement::Switch(switch) => this.scoped(|this| this.switch(&switch.node)),
            Statement::While(it) => this.repeat((Some(&it.node.expression), &it.node.statement, None), true),
            Statement::DoWhile(it) => this.repeat((Some(&it.node.expression), &it.node.statement, None), false),
            Statement::For(looped) => this.scoped(|this| this.for_statement(&looped.node)),
            Statement::Goto(label) => this.goto(&label.node.name),
            Statement::Continue => this.leave_to(this.frame.jumps.continues.last().copied()),
            Statement::Break => this.leave_to(this.frame.jumps.breaks.last().copied()),
            Statement::Return(value) => this.return_statement(value.as_deref()),
            Statement::Asm(_) => this.exclude(this.is_reachable(), "inline assembly"),
        })?;
        // Its temporaries are dead, unless a compound literal outlives it.
        if self.frame.locals.len() == locals {
            self.graph.live.truncate(live);
        }
        Ok(())
    }

    fn items(&mut self, items: &'a [Node<BlockItem>], is_last: bool) -> Result<()> {
        let returns = |item: &BlockItem| matches!(item, BlockItem::Statement(it) if it.node == Statement::Return(None));
        for (index, item) in items.iter().enumerate() {
            let is_last = items.get(index + 1).map_or(is_last, |next| returns(&next.node));
            match &item.node {
                BlockItem::Declaration(it) => self.nested(item.span, |this| this.local_declaration(&it.node))?,
                BlockItem::StaticAssert(_) => {}
                BlockItem::Statement(statement) => self.statement(statement, is_last)?,
            }
        }
        Ok(())
    }

    pub fn statement_expression(&mut self, block: &'a Node<Statement>) -> Result<Operand> {
        let Statement::Compound(items) = &block.node else { return self.unsupported("this statement expression") };
        self.effects += 1;
        self.scoped(|this| {
            if let Some((Node { node: BlockItem::Statement(last), .. }, earlier)) = items.split_last()
                && let Statement::Expression(Some(value)) = &last.node
            {
                this.items(earlier, false)?;
                return this.value(value);
            }
            this.items(items, false).map(|()| Operand::default())
        })
    }

    /// The body of an `if`, a `switch` or a loop is a block, even without braces.
    fn substatement(&mut self, statement: &'a Node<Statement>, is_last: bool) -> Result<()> {
        self.scoped(|this| this.statement(statement, is_last))
    }

    fn if_statement(&mut self, choice: &'a IfStatement, is_last: bool) -> Result<()> {
        if choice.else_statement.as_deref().is_some_and(is_failed_assertion) {
            self.mark_assertion();
        }
        let (then, otherwise, join) = (self.new_block(), self.new_block(), self.new_block());
        self.branch_on(&choice.condition, then, otherwise)?;
        self.start(then);
        self.substatement(&choice.then_statement, is_last)?;
        self.jump(join);
        self.start(otherwise);
        choice.else_statement.iter().try_for_each(|statement| self.substatement(statement, is_last))?;
        self.fall_into(join);
        Ok(())
    }

    fn for_statement(&mut self, looped: &'a ForStatement) -> Result<()> {
        match &looped.initializer.node {
            ForInitializer::Expression(expression) => self.discard(expression)?,
            ForInitializer::Declaration(declaration) => self.local_declaration(&declaration.node)?,
            ForInitializer::Empty | ForInitializer::StaticAssert(_) => {}
        }
        self.repeat((looped.condition.as_deref(), &looped.statement, looped.step.as_deref()), true)
    }

    fn repeat(&mut self, (condition, body, step): Loop<'a>, tests_first: bool) -> Result<()> {
        self.scoped(|this| {
            let (head, inside, next, exit) = (this.new_block(), this.new_block(), this.new_block(), this.new_block());
            let locals = this.frame.locals.len();
            this.start_label(head);
            match condition {
                Some(condition) if tests_first => this.branch_on(condition, inside, exit)?,
                _ => this.jump(inside),
            }
            this.start(inside);
            this.frame.jumps.breaks.push((exit, this.frame.locals.len()));
            this.frame.jumps.continues.push((next, this.frame.locals.len()));
            let result = this.substatement(body, false);
            this.frame.jumps.breaks.pop();
            this.frame.jumps.continues.pop();
            result?;
            this.fall_into(next);
            step.into_iter().try_for_each(|step| this.discard(step))?;
            match condition {
                Some(condition) if !tests_first => this.branch_on(condition, head, exit)?,
                _ => this.jump(head),
            }
            this.start(exit);
            // It would have to be one object in all laps.
            let has_object = this.frame.locals[locals..].iter().any(|local| local.site.is_some());
            this.exclude(has_object, "the address of a compound literal in the condition or step of a loop")
        })
    }

    fn leave_to(&mut self, target: Option<(BlockId, usize)>) -> Result<()> {
        let Some((block, locals)) = target else { return self.refuse("there is no loop or switch to leave") };
        self.end_locals(locals);
        self.jump(block);
        Ok(())
    }

    fn switch(&mut self, switch: &'a SwitchStatement) -> Result<()> {
        let value = self.value(&switch.expression)?;
        let (term, integer) = (self.number(&value)?.term, promoted(value.ty.integer().unwrap_or(INT)));
        let (unmatched, exit, locals) = (self.new_block(), self.new_block(), self.frame.locals.len());
        self.jump(unmatched);
        self.frame.jumps.switches.push(Switch { value: term, integer, unmatched, default: None, locals });
        self.frame.jumps.breaks.push((exit, locals));
        let result = self.substatement(&switch.statement, false);
        self.frame.jumps.breaks.pop();
        self.jump(exit);
        if let Some(Switch { unmatched, default, .. }) = self.frame.jumps.switches.pop() {
            self.start(unmatched);
            // The tests run straight after the head, whatever the order in which they were emitted.
            if let Some(default) = default { self.jump_unordered(default) } else { self.jump(exit) }
        }
        self.start(exit);
        result
    }

    fn label(&mut self, label: &'a Label) -> Result<()> {
        let bounds = match label {
            Label::Identifier(name) => return self.named_label(&name.node.name),
            Label::Case(value) => Some([self.constant(value)?; 2]),
            Label::CaseRange(range) => Some([self.constant(&range.node.low)?, self.constant(&range.node.high)?]),
            Label::Default => None,
        };
        let (switch, body, entry) = (self.frame.jumps.switches.pop(), self.new_block(), self.new_block());
        let mut switch = self.some(switch, "a case lies outside a switch")?;
        self.jump(body);
        if let Some(bounds) = bounds {
            let bounds =
                bounds.map(|bound| self.wrap(self.int(self.terms.constant(bound), UNBOUNDED), switch.integer).term);
            self.start(switch.unmatched);
            switch.unmatched = self.fork(self.terms.within(switch.value, (bounds[0], bounds[1])));
        } else {
            self.start_label(entry);
            switch.default = Some(entry);
        }
        self.frame.jumps.switches.push(switch);
        let locals = self.frame.locals.clone();
        self.change_locals(&locals[..switch.locals], &locals)?;
        self.fall_into(body);
        Ok(())
    }

    fn point(&mut self) -> Point {
        self.steps += self.frame.locals.len() + self.frame.scopes.len() / 8;
        let scopes = self.frame.scopes.iter().map(|&(id, _)| id).collect();
        Point { block: self.new_block(), locals: self.frame.locals.clone(), scopes }
    }

    fn named_label(&mut self, name: &'a str) -> Result<()> {
        if self.graph.unevaluated {
            return Ok(());
        }
        let label = self.point();
        self.jump(label.block);
        for goto in self.frame.jumps.pending.remove(name).unwrap_or_default() {
            self.start(goto.block);
            self.change_locals(&goto.locals, &label.locals)?;
            self.jump(label.block);
        }
        self.start_label(label.block);
        let is_new = self.frame.jumps.labels.insert(name, label).is_none();
        self.require(is_new, &format!("the label `{name}` is defined twice"))
    }

    fn goto(&mut self, name: &'a str) -> Result<()> {
        if !self.is_reachable() {
            return Ok(());
        }
        let goto = self.point();
        let Some(label) = self.frame.jumps.labels.get(name).cloned() else {
            self.jump(goto.block);
            self.frame.jumps.pending.entry(name).or_default().push(goto);
            return Ok(());
        };
        // Such an object would have to outlive the scope of its name.
        let stays_in_block = |local: &Local| label.scopes.get(local.depth - 1) == goto.scopes.get(local.depth - 1);
        let is_fixed_object = |local: &&Local| local.site.is_some() && !local.place.ty.is_variable_length();
        let is_later = |local: &&Local| label.locals.last().is_none_or(|last| last.id < local.id);
        let outlives = goto.locals.iter().filter(is_later).filter(is_fixed_object).any(stays_in_block);
        self.exclude(outlives, "a jump back over the declaration of an array or of an addressed variable")?;
        self.change_locals(&goto.locals, &label.locals)?;
        self.jump(label.block);
        Ok(())
    }
}

/// Whether the statement is the call that glibc's `assert` makes.
fn is_failed_assertion(statement: &Node<Statement>) -> bool {
    let Statement::Expression(Some(expression)) = &statement.node else { return false };
    matches!(&expression.node, Expression::Call(call) if identifier(&call.node.callee) == Some("__assert_fail"))
}
