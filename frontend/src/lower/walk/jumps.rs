//! `switch`, labels, `goto`, `break` and `continue`.

use super::Walk;
use super::expressions::{steps, value};
use super::statements::substatement;
use super::variables::{self, Alive};
use crate::lower::code::Emitter;
use crate::refusal::{Result, invalid, unsupported};
use crate::typed::{Expr, Label, Stmt};
use goatherd_format::{BlockId, TermId};
use std::collections::BTreeMap;

/// The jumps that are possible at one point of a function.
#[derive(Default)]
pub struct Jumps<'t> {
    /// The targets of `break` and `continue`, each with the number of variables that are alive there.
    pub breaks: Vec<(BlockId, usize)>,
    pub continues: Vec<(BlockId, usize)>,
    switches: Vec<Switch>,
    labels: BTreeMap<&'t str, Point>,
    /// The gotos whose label is still to come.
    pending: BTreeMap<&'t str, Vec<Point>>,
}

/// One end of a goto.
#[derive(Clone)]
struct Point {
    block: BlockId,
    alive: Vec<Alive>,
    scopes: Vec<usize>,
}

#[derive(Clone, Copy)]
struct Switch {
    value: TermId,
    /// Where runs wait that no case so far has matched.
    unmatched: BlockId,
    default: Option<BlockId>,
    alive: usize,
}

pub fn leave(walk: &mut Walk, target: Option<(BlockId, usize)>) -> Result<()> {
    let Some((block, alive)) = target else { return invalid("there is no loop or switch to leave") };
    variables::end_from(walk, alive);
    walk.code().jump(block);
    Ok(())
}

pub fn switch<'t>(walk: &mut Walk<'t>, tested: &'t Expr, body: &'t Stmt) -> Result<()> {
    let value = value(walk, tested)?.number(walk.terms)?.term;
    let (unmatched, exit, alive) = (walk.code().new_block(), walk.code().new_block(), walk.frame.alive.len());
    walk.code().jump(unmatched);
    walk.frame.jumps.switches.push(Switch { value, unmatched, default: None, alive });
    walk.frame.jumps.breaks.push((exit, alive));
    let outcome = substatement(walk, body, false);
    walk.frame.jumps.breaks.pop();
    walk.code().jump(exit);
    if let Some(Switch { unmatched, default, .. }) = walk.frame.jumps.switches.pop() {
        walk.code().start(unmatched);
        // The tests run straight after the head, whatever the order in which they were emitted.
        if let Some(default) = default { walk.code().jump_unordered(default) } else { walk.code().jump(exit) }
    }
    walk.code().start(exit);
    outcome
}

pub fn label<'t>(walk: &mut Walk<'t>, label: &'t Label) -> Result<()> {
    let bounds = match label {
        Label::Named(name) => return named_label(walk, name),
        Label::Case(least, greatest, list) => steps(walk, list).map(|()| Some((*least, *greatest)))?,
        Label::Default => None,
    };
    let Some(mut switch) = walk.frame.jumps.switches.pop() else { return invalid("a case lies outside a switch") };
    let (terms, code) = (walk.terms, &mut walk.machine.code);
    let (body, entry) = (code.new_block(), code.new_block());
    code.jump(body);
    if let Some(bounds) = bounds {
        code.start(switch.unmatched);
        switch.unmatched = code.fork(terms.within(switch.value, bounds));
    } else {
        code.start_label(entry);
        switch.default = Some(entry);
    }
    walk.frame.jumps.switches.push(switch);
    let alive = walk.frame.alive.clone();
    variables::change_scopes(walk, &alive[..switch.alive], &alive)?;
    walk.code().fall_into(body);
    Ok(())
}

fn point(walk: &mut Walk) -> Point {
    walk.machine.code.steps += walk.frame.alive.len() + walk.frame.scopes.len() / 8;
    Point { block: walk.code().new_block(), alive: walk.frame.alive.clone(), scopes: walk.frame.scopes.clone() }
}

fn named_label<'t>(walk: &mut Walk<'t>, name: &'t str) -> Result<()> {
    if walk.code().is_unevaluated {
        return Ok(());
    }
    let label = point(walk);
    walk.code().jump(label.block);
    for goto in walk.frame.jumps.pending.remove(name).unwrap_or_default() {
        walk.code().start(goto.block);
        variables::change_scopes(walk, &goto.alive, &label.alive)?;
        walk.code().jump(label.block);
    }
    walk.code().start_label(label.block);
    // An operand is lowered once for each order, and a jump could then go to the wrong copy.
    match walk.frame.jumps.labels.insert(name, label) {
        Some(_) => unsupported("a label in an operand whose order of evaluation matters"),
        None => Ok(()),
    }
}

pub fn goto<'t>(walk: &mut Walk<'t>, name: &'t str) -> Result<()> {
    if !walk.is_reachable() {
        return Ok(());
    }
    let goto = point(walk);
    let Some(label) = walk.frame.jumps.labels.get(name).cloned() else {
        walk.code().jump(goto.block);
        walk.frame.jumps.pending.entry(name).or_default().push(goto);
        return Ok(());
    };
    // An object of fixed size lasts as long as its block, even where its name is not in scope.
    let is_later = |alive: &&Alive| label.alive.last().is_none_or(|last| last.serial < alive.serial);
    let is_fixed_object = |alive: &&Alive| alive.site.is_some() && !alive.place.ty.is_variable_length();
    let stays_in_block = |alive: &&Alive| label.scopes.get(alive.depth - 1) == goto.scopes.get(alive.depth - 1);
    let passed = Vec::from_iter(goto.alive.iter().filter(is_later).filter(stays_in_block));
    walk.machine
        .survey
        .passed_backwards
        .extend(passed.iter().filter(|alive| alive.site.is_none()).map(|alive| alive.id));
    for alive in passed.into_iter().filter(is_fixed_object) {
        // If it was known already, it could not be made to begin with its block.
        if !walk.machine.survey.redeclared.insert(alive.id) {
            return unsupported("a jump back over a compound literal whose address is taken");
        }
    }
    variables::change_scopes(walk, &goto.alive, &label.alive)?;
    walk.code().jump(label.block);
    Ok(())
}
