//! Statements.

use super::conditions::branch_on;
use super::expressions::{discard, steps, value};
use super::variables::scoped;
use super::{Walk, inlining, jumps, recursion, statics, variables};
use crate::lower::code::{Emitter, Resource};
use crate::lower::values::Operand;
use crate::refusal::{Result, unsupported};
use crate::typed::{Declared, Expr, ExprKind, Loop, Stmt, StmtKind};

/// `is_last` says that the function returns right after it.
pub fn statement<'t>(walk: &mut Walk<'t>, stmt: &'t Stmt, is_last: bool) -> Result<()> {
    let (live, alive) = (walk.code().variables.live.len(), walk.frame.alive.len());
    if let StmtKind::Goto(_) | StmtKind::Continue | StmtKind::Break | StmtKind::Return(_) = stmt.kind {
        walk.code().note(Resource::Jump, false, None);
    }
    run(walk, stmt, is_last)?;
    // Its temporaries are dead, unless it declares something or a compound literal outlives it.
    if walk.frame.alive.len() == alive && !matches!(stmt.kind, StmtKind::Declaration(_)) {
        walk.code().variables.live.truncate(live);
    }
    Ok(())
}

fn run<'t>(walk: &mut Walk<'t>, stmt: &'t Stmt, is_last: bool) -> Result<()> {
    walk.nested(&stmt.position, |walk| match &stmt.kind {
        StmtKind::Empty => Ok(()),
        StmtKind::Declaration(list) => list.iter().try_for_each(|declared| declaration(walk, declared)),
        StmtKind::Expression(expr) => {
            if is_last && walk.frame.result.ty.is_void() {
                recursion::find_tail_calls(walk, expr)?;
            }
            discard(walk, expr)
        }
        StmtKind::Block(list) => scoped(walk, |walk| items(walk, list, is_last)),
        StmtKind::If { condition, then, otherwise } => {
            scoped(walk, |walk| choice(walk, condition, then, otherwise.as_deref(), is_last))
        }
        StmtKind::Switch { value, body } => scoped(walk, |walk| jumps::switch(walk, value, body)),
        StmtKind::Loop(looped) => scoped(walk, |walk| {
            looped.start.iter().try_for_each(|start| run(walk, start, false))?;
            scoped(walk, |walk| repeat(walk, looped))
        }),
        StmtKind::Labelled(label, inner) => jumps::label(walk, label).and_then(|()| statement(walk, inner, is_last)),
        StmtKind::Goto(label) => walk.attempt(stmt.id, |walk| jumps::goto(walk, label)).map(drop),
        StmtKind::Continue => jumps::leave(walk, walk.frame.jumps.continues.last().copied()),
        StmtKind::Break => jumps::leave(walk, walk.frame.jumps.breaks.last().copied()),
        StmtKind::Return(value) => walk.attempt(stmt.id, |walk| inlining::return_from(walk, value.as_ref())).map(drop),
    })
}

fn declaration<'t>(walk: &mut Walk<'t>, declared: &'t Declared) -> Result<()> {
    match declared {
        Declared::Steps(list) => steps(walk, list),
        Declared::Automatic(local, initialiser) => variables::automatic(walk, local, initialiser.as_deref()).map(drop),
        Declared::Static(id) => statics::declare_in_block(walk, *id),
        Declared::Obstacle(refusal) => {
            walk.code().obstacle(refusal.clone());
            Ok(())
        }
    }
}

fn items<'t>(walk: &mut Walk<'t>, list: &'t [Stmt], is_last: bool) -> Result<()> {
    variables::begin_redeclared(walk, list)?;
    for (index, item) in list.iter().enumerate() {
        let is_last = list.get(index + 1).map_or(is_last, |next| matches!(next.kind, StmtKind::Return(None)));
        statement(walk, item, is_last)?;
    }
    Ok(())
}

pub fn statement_expression<'t>(walk: &mut Walk<'t>, list: &'t [Stmt], last: Option<&'t Expr>) -> Result<Operand> {
    walk.code().effects += 1;
    scoped(walk, |walk| {
        items(walk, list, false)?;
        last.map_or(Ok(Operand::default()), |last| value(walk, last))
    })
}

/// The body of an `if`, a `switch` or a loop is a block, even without braces.
pub fn substatement<'t>(walk: &mut Walk<'t>, stmt: &'t Stmt, is_last: bool) -> Result<()> {
    scoped(walk, |walk| statement(walk, stmt, is_last))
}

fn choice<'t>(
    walk: &mut Walk<'t>,
    condition: &'t Expr,
    then: &'t Stmt,
    otherwise: Option<&'t Stmt>,
    is_last: bool,
) -> Result<()> {
    let code = walk.code();
    // This is how glibc's `assert` is written.
    if let Some(Stmt { kind: StmtKind::Expression(Expr { kind: ExprKind::Fail { is_of_assert: true }, .. }), .. }) =
        otherwise
    {
        code.mark_assertion();
    }
    let (if_true, if_false, join) = (code.new_block(), code.new_block(), code.new_block());
    branch_on(walk, condition, if_true, if_false)?;
    walk.code().start(if_true);
    substatement(walk, then, is_last)?;
    walk.code().jump(join);
    walk.code().start(if_false);
    otherwise.into_iter().try_for_each(|otherwise| substatement(walk, otherwise, is_last))?;
    walk.code().fall_into(join);
    Ok(())
}

fn repeat<'t>(walk: &mut Walk<'t>, looped: &'t Loop) -> Result<()> {
    let code = walk.code();
    let (head, inside, next, exit) = (code.new_block(), code.new_block(), code.new_block(), code.new_block());
    code.start_label(head);
    let alive = walk.frame.alive.len();
    match &looped.condition {
        Some(condition) if looped.tests_first => branch_on(walk, condition, inside, exit)?,
        _ => walk.code().jump(inside),
    }
    walk.code().start(inside);
    walk.frame.jumps.breaks.push((exit, walk.frame.alive.len()));
    walk.frame.jumps.continues.push((next, walk.frame.alive.len()));
    let outcome = substatement(walk, &looped.body, false);
    walk.frame.jumps.breaks.pop();
    walk.frame.jumps.continues.pop();
    outcome?;
    walk.code().fall_into(next);
    looped.step.iter().try_for_each(|step| discard(walk, step))?;
    match &looped.condition {
        Some(condition) if !looped.tests_first => branch_on(walk, condition, head, exit)?,
        _ => walk.code().jump(head),
    }
    walk.code().start(exit);
    // It would have to be one object in all laps.
    for id in
        Vec::from_iter(walk.frame.alive[alive..].iter().filter(|alive| alive.site.is_some()).map(|alive| alive.id))
    {
        walk.attempt(id, |_| {
            unsupported::<()>("the address of a compound literal in the condition or step of a loop")
        })?;
    }
    Ok(())
}
