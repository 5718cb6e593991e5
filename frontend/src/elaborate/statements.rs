//! Statements.

use super::context::{Context, Enclosing};
use super::conversions::{promoted, require_convertible};
use super::expressions::{expression, integer, scalar};
use super::{constants, declarations};
use crate::refusal::{Construct, Refusal, Result, invalid, unsupported};
use crate::target::INT;
use crate::typed::{Expr, ExprKind, Label, Loop, Stmt, StmtKind, Type};
use lang_c::ast::{
    self, AsmStatement, BlockItem, Expression, ForInitializer, ForStatement, GnuAsmOperand, Statement, SwitchStatement,
};
use lang_c::span::{Node, Span};
use lang_c::visit::Visit;

fn enclosing<'c>(context: &'c mut Context) -> Result<&'c mut Enclosing> {
    context.function.as_mut().map_or_else(|| invalid("a statement lies outside a function"), Ok)
}

/// Whether an error can be put off until a run meets it. What follows must not depend on the text that was not read.
pub fn can_defer(context: &Context, refusal: &Refusal, span: Span) -> bool {
    refusal.is_unsupported() && !context.notes.defines_type(span)
}

/// An expression that is no part of another. If it is not modelled, it becomes an obstacle of the given type.
fn full(
    context: &mut Context,
    syntax: &Node<Expression>,
    ty: Type,
    read: impl FnOnce(&mut Context, &Node<Expression>) -> Result<Expr>,
) -> Result<Expr> {
    context.at(syntax.span, |context| match read(context, syntax) {
        Err(refusal) if can_defer(context, &refusal, syntax.span) => {
            let refusal = refusal.or_at(&context.here);
            Ok(context.node(ty, ExprKind::Obstacle(refusal)))
        }
        result => result,
    })
}

fn condition(context: &mut Context, syntax: &Node<Expression>) -> Result<Expr> {
    full(context, syntax, INT.into(), scalar)
}

fn discarded(context: &mut Context, syntax: &Node<Expression>) -> Result<Expr> {
    full(context, syntax, Type::void(), expression)
}

fn node(context: &mut Context, span: Span, read: impl FnOnce(&mut Context) -> Result<StmtKind>) -> Result<Stmt> {
    let kind = context.at(span, read)?;
    Ok(Stmt { id: context.definitions.new_node(), position: context.notes.position(span), kind })
}

fn statement(context: &mut Context, syntax: &Node<Statement>) -> Result<Stmt> {
    node(context, syntax.span, |context| match &syntax.node {
        Statement::Labeled(labelled) => {
            let label = label(context, &labelled.node.label.node)?;
            Ok(StmtKind::Labelled(label, Box::new(statement(context, &labelled.node.statement)?)))
        }
        Statement::Compound(list) => block(context, list),
        Statement::Expression(None) => Ok(StmtKind::Empty),
        Statement::Expression(Some(value)) => discarded(context, value).map(StmtKind::Expression),
        Statement::If(choice) => context.in_block(|context| {
            let condition = condition(context, &choice.node.condition)?;
            let then = Box::new(substatement(context, &choice.node.then_statement)?);
            let otherwise = choice.node.else_statement.as_ref().map(|it| substatement(context, it)).transpose()?;
            Ok(StmtKind::If { condition, then, otherwise: otherwise.map(Box::new) })
        }),
        Statement::Switch(syntax) => context.in_block(|context| switch(context, &syntax.node)),
        Statement::While(syntax) => context.in_block(|context| {
            let condition = Some(condition(context, &syntax.node.expression)?);
            let body = substatement(context, &syntax.node.statement)?;
            Ok(StmtKind::Loop(Box::new(Loop { start: None, condition, step: None, body, tests_first: true })))
        }),
        Statement::DoWhile(syntax) => context.in_block(|context| {
            let body = substatement(context, &syntax.node.statement)?;
            let condition = Some(condition(context, &syntax.node.expression)?);
            Ok(StmtKind::Loop(Box::new(Loop { start: None, condition, step: None, body, tests_first: false })))
        }),
        Statement::For(syntax) => context.in_block(|context| for_loop(context, &syntax.node)),
        Statement::Goto(label) => {
            let position = context.here.clone();
            enclosing(context)?.gotos.insert(label.node.name.clone(), position);
            Ok(StmtKind::Goto(label.node.name.clone()))
        }
        Statement::Continue => Ok(StmtKind::Continue),
        Statement::Break => Ok(StmtKind::Break),
        Statement::Return(value) => {
            value.as_ref().map(|value| returned(context, value)).transpose().map(StmtKind::Return)
        }
        Statement::Asm(assembly) => empty_assembly(context, &assembly.node),
    })
}

/// If a declaration is not modelled, the block around it becomes an obstacle, unless a jump may lead into that block.
fn block(context: &mut Context, list: &[Node<BlockItem>]) -> Result<StmtKind> {
    match context.in_block(|context| items(context, list)) {
        Err(refusal) if refusal.is_unsupported() && !has_label(list) => {
            Ok(StmtKind::Expression(context.node(Type::void(), ExprKind::Obstacle(refusal))))
        }
        result => result.map(StmtKind::Block),
    }
}

fn has_label(list: &[Node<BlockItem>]) -> bool {
    struct Search(bool);
    impl<'t> Visit<'t> for Search {
        fn visit_label(&mut self, _: &'t ast::Label, _: &'t Span) {
            self.0 = true;
        }
    }
    let mut search = Search(false);
    list.iter().for_each(|item| search.visit_block_item(&item.node, &item.span));
    search.0
}

/// The body of an `if`, a `switch` or a loop is a block, even without braces.
fn substatement(context: &mut Context, syntax: &Node<Statement>) -> Result<Stmt> {
    context.in_block(|context| statement(context, syntax))
}

/// The outermost block of a function shares its scope with the parameters.
pub fn function_body(context: &mut Context, syntax: &Node<Statement>) -> Result<Stmt> {
    let Statement::Compound(list) = &syntax.node else { return invalid("a function has no body") };
    node(context, syntax.span, |context| items(context, list).map(StmtKind::Block))
}

fn items(context: &mut Context, list: &[Node<BlockItem>]) -> Result<Vec<Stmt>> {
    let item = |item: &Node<BlockItem>| match &item.node {
        BlockItem::Statement(syntax) => statement(context, syntax),
        BlockItem::Declaration(syntax) => {
            node(context, item.span, |context| declarations::in_block(context, &syntax.node).map(StmtKind::Declaration))
        }
        BlockItem::StaticAssert(assertion) => {
            declarations::static_assertion(context, assertion);
            node(context, item.span, |_| Ok(StmtKind::Empty))
        }
    };
    list.iter().map(item).collect()
}

pub fn statement_expression(context: &mut Context, syntax: &Node<Statement>) -> Result<Expr> {
    let Statement::Compound(list) = &syntax.node else { return unsupported("this statement expression") };
    enclosing(context)?;
    context.side_effects += 1;
    context.in_block(|context| {
        let last = list
            .last()
            .and_then(|last| if let BlockItem::Statement(last) = &last.node { Some(&last.node) } else { None });
        let (statements, value) = match last {
            Some(Statement::Expression(Some(value))) => {
                (items(context, &list[..list.len() - 1])?, Some(Box::new(expression(context, value)?)))
            }
            Some(Statement::Labeled(labelled)) if labelled.node.statement.node != Statement::Expression(None) => {
                return unsupported("a label on the last statement of a statement expression");
            }
            _ => (items(context, list)?, None),
        };
        let ty = value.as_ref().map_or(Type::void(), |value| value.ty.decayed());
        Ok(context.node(ty, ExprKind::Block(statements, value)))
    })
}

fn for_loop(context: &mut Context, syntax: &ForStatement) -> Result<StmtKind> {
    let start = node(context, syntax.initializer.span, |context| match &syntax.initializer.node {
        ForInitializer::Expression(value) => discarded(context, value).map(StmtKind::Expression),
        ForInitializer::Declaration(declaration) => {
            declarations::in_block(context, &declaration.node).map(StmtKind::Declaration)
        }
        ForInitializer::StaticAssert(assertion) => {
            declarations::static_assertion(context, assertion);
            Ok(StmtKind::Empty)
        }
        ForInitializer::Empty => Ok(StmtKind::Empty),
    })?;
    let condition = syntax.condition.as_ref().map(|it| condition(context, it)).transpose()?;
    let step = syntax.step.as_ref().map(|it| discarded(context, it)).transpose()?;
    let body = substatement(context, &syntax.statement)?;
    Ok(StmtKind::Loop(Box::new(Loop { start: Some(start), condition, step, body, tests_first: true })))
}

fn switch(context: &mut Context, syntax: &SwitchStatement) -> Result<StmtKind> {
    let value = full(context, &syntax.expression, INT.into(), integer)?;
    enclosing(context)?.switches.push(promoted(&value.ty));
    let body = substatement(context, &syntax.statement);
    enclosing(context)?.switches.pop();
    Ok(StmtKind::Switch { value, body: Box::new(body?) })
}

fn label(context: &mut Context, syntax: &ast::Label) -> Result<Label> {
    let (bounds, steps) = match syntax {
        ast::Label::Identifier(name) if enclosing(context)?.labels.insert(name.node.name.clone()) => {
            return Ok(Label::Named(name.node.name.clone()));
        }
        ast::Label::Identifier(name) => return invalid(format!("the label `{}` is defined twice", name.node.name)),
        ast::Label::Default => return Ok(Label::Default),
        ast::Label::Case(value) => context.collecting_steps(|context| Ok([constants::required(context, value)?; 2]))?,
        ast::Label::CaseRange(range) => context.collecting_steps(|context| {
            Ok([constants::required(context, &range.node.low)?, constants::required(context, &range.node.high)?])
        })?,
    };
    match enclosing(context)?.switches.last().map(Type::integer) {
        Some(Some(ty)) => Ok(Label::Case(ty.convert(bounds[0]), ty.convert(bounds[1]), steps)),
        Some(None) => unsupported("a switch on an `__int128`"),
        None => invalid("a case lies outside a switch"),
    }
}

fn returned(context: &mut Context, syntax: &Node<Expression>) -> Result<Expr> {
    let result = enclosing(context)?.result.clone();
    let value = full(context, syntax, result.clone(), expression)?;
    require_convertible(context, &value.ty, &result).map(|()| value)
}

/// Assembly with no instructions only evaluates its operands.
fn empty_assembly(context: &mut Context, syntax: &AsmStatement) -> Result<StmtKind> {
    let AsmStatement::GnuExtended(extended) = syntax else { return Ok(StmtKind::Empty) };
    let is_lone_input = extended.outputs.is_empty() && extended.inputs.len() == 1;
    let mut operands = Vec::new();
    for (index, operand) in extended.inputs.iter().chain(&extended.outputs).enumerate() {
        let read = |context: &mut Context, syntax: &Node<Expression>| {
            let (value, has_effects) = context.watching(|context| expression(context, syntax))?;
            if has_effects && !is_lone_input {
                unsupported("a side effect in this operand of assembly")
            } else if index < extended.inputs.len() {
                Ok(value)
            } else {
                unchanged_output(context, &operand.node, value)
            }
        };
        operands.push(full(context, &operand.node.variable_name, Type::void(), read)?);
    }
    Ok(StmtKind::Expression(context.node(Type::void(), ExprKind::Sequence(operands))))
}

/// An output with `+` is also an input, so it is stored back as it was. Any other gets what its register happens to hold.
fn unchanged_output(context: &mut Context, syntax: &GnuAsmOperand, value: Expr) -> Result<Expr> {
    let keeps_value = syntax.constraints.node.first().is_some_and(|text| text.starts_with("\"+"));
    if !keeps_value || !(value.ty.integer().is_some() || value.ty.is_pointer()) {
        return Err(Refusal::unsupported(Construct::Assembly, "inline assembly with this output"));
    }
    context.side_effects += 1;
    let target = Box::new(expression(context, &syntax.variable_name)?);
    Ok(context.node(value.ty.unqualified(), ExprKind::Assign { target, operation: None, value: Box::new(value) }))
}
