//! A call of a function that is already being inlined jumps back to its start. Unless it is a tail call, it first saves
//! the live variables in maps from the depth of recursion, and the function's exit branches back to restore them.

use super::Walk;
use super::expressions::operand;
use super::inlining::outer_type;
use crate::lower::code::{Emitter, Event, Resource};
use crate::lower::memory::conversions::convert;
use crate::lower::values::{Operand, Place};
use crate::map::VariableRole;
use crate::refusal::Result;
use crate::typed::{Callee, Expr, ExprKind, FunctionId, Parameter};
use goatherd_format::{BlockId, Symbol, TermId};
use std::collections::BTreeMap;

/// The depth of recursion, and the map that saves each variable.
#[derive(Default)]
pub struct Stack {
    depth: Option<Symbol>,
    saved: BTreeMap<Symbol, Symbol>,
}

#[derive(Clone)]
pub struct Recursion {
    head: BlockId,
    /// The variables that receive the arguments.
    parameters: Vec<Operand>,
    /// Holds 0 in the outermost call, or else one more than an index of `resumes`.
    return_address: Symbol,
    resumes: Vec<BlockId>,
    /// The number of live variables that belong to callers.
    first_live: usize,
}

/// Notes the calls after which the function has nothing to do but return their result.
pub fn find_tail_calls<'t>(walk: &mut Walk<'t>, expr: &'t Expr) -> Result<()> {
    let (returned, survey) = (walk.frame.result.ty.clone(), &walk.machine.survey);
    let Some(function) = walk.frame.function.filter(|_| !survey.recursive.is_empty()) else { return Ok(()) };
    let gives_truth = !survey.wide_results.contains(&function) && returned.integer().is_some();
    // Where only the truth of a call is returned, it must be of a function that gives no other values.
    let mut pending = vec![(expr, false)];
    while let Some((expr, only_truth)) = pending.pop() {
        match &expr.kind {
            ExprKind::Call(call) => {
                let is_own = matches!(call.callee, Callee::Named(id) if walk.linked.function(id, Some(function)) == Ok(function));
                walk.frame.tail_calls.extend((is_own || !only_truth).then_some(expr.id));
            }
            ExprKind::Conditional { then, otherwise, .. } => {
                walk.mention(|walk| operand(walk, expr).map(drop))?;
                let keeps_value = walk.machine.records.are_alike(&expr.ty, &returned) || returned.is_void();
                let arms = then.iter().chain([otherwise]).map(|arm| (&**arm, only_truth || !keeps_value));
                pending.extend(arms.filter(|_| keeps_value || gives_truth));
            }
            ExprKind::Logical { right, .. } if gives_truth => pending.push((right, true)),
            _ => {}
        }
    }
    Ok(())
}

/// Gives the arguments as the body sees them, in this call and in the recursive ones.
pub fn begin(walk: &mut Walk, formals: &[&Parameter], arguments: Vec<Operand>) -> Result<Vec<Operand>> {
    let code = walk.code();
    let (first_live, return_address, head) = (code.variables.live.len(), code.temporary(), code.new_block());
    let variables =
        |formal: &&Parameter| walk.machine.new_variables(&formal.local.name, &outer_type(formal), Place::Value);
    let parameters = formals.iter().map(variables).collect::<Result<Vec<_>>>()?;
    pass_arguments(walk, &parameters, arguments)?;
    walk.code().assign(return_address, TermId::ZERO);
    walk.code().start_label(head);
    let recursion = Recursion { head, parameters, return_address, resumes: Vec::new(), first_live };
    Ok(walk.frame.recursion.insert(recursion).parameters.clone())
}

fn pass_arguments(walk: &mut Walk, parameters: &[Operand], arguments: Vec<Operand>) -> Result<()> {
    let (mut variables, mut values) = (Vec::new(), Vec::new());
    for (parameter, argument) in parameters.iter().zip(arguments) {
        variables.extend(parameter.variables(walk.terms));
        values.extend(convert(&mut walk.machine, argument, &parameter.ty)?.words);
    }
    walk.code().assign_all(&variables, &values);
    Ok(())
}

/// `result` has the variables that were made last.
pub fn recurse(
    walk: &mut Walk,
    callee: FunctionId,
    arguments: Vec<Operand>,
    result: &Operand,
    is_tail: bool,
) -> Result<()> {
    let touches = walk.machine.survey.recursive.entry(callee).or_default().clone();
    walk.code().events.push(Event::of_call(touches));
    let frames = Vec::from_iter(walk.frames().skip_while(|frame| frame.function != Some(callee)));
    // Without it, the survey has just changed and the pass will not count.
    let Some(recursion) = frames[0].recursion.clone() else { return Ok(()) };
    // A tail call abandons the frames between, so none may have work left or objects to end.
    let have_no_work = frames[1..].iter().all(|frame| frame.is_tail && frame.recursion.is_none());
    let have_no_objects = frames.iter().flat_map(|frame| &frame.alive).all(|alive| alive.site.is_none());
    let (returned, owner) = (frames[0].result.clone(), walk.callers.len() + 1 - frames.len());
    if is_tail && have_no_work && have_no_objects {
        pass_arguments(walk, &recursion.parameters, arguments)?;
        walk.code().jump(recursion.head);
        return Ok(());
    }
    let (terms, live) = (walk.terms, &walk.machine.code.variables.live);
    let live = live[recursion.first_live..live.len() - result.words.len()].to_vec();
    let resume = walk.code().new_block();
    let counter = *walk.stack.depth.get_or_insert_with(|| walk.machine.code.new_counter());
    let depth = terms.symbol(counter);
    for &variable in &live {
        let map = saved_map(walk, variable);
        walk.code().assign(map, terms.update(map, 1, terms.equal(terms.argument(0), depth), terms.symbol(variable)));
    }
    walk.code().assign(counter, terms.add(depth, 1));
    pass_arguments(walk, &recursion.parameters, arguments)?;
    walk.code().assign(recursion.return_address, terms.constant(recursion.resumes.len() as i128 + 1));
    walk.code().jump(recursion.head);
    let frame = walk.callers.get_mut(owner).unwrap_or(&mut walk.frame);
    frame.recursion.iter_mut().for_each(|recursion| recursion.resumes.push(resume));

    walk.code().start_label(resume);
    walk.machine.assign(result, &returned.words);
    walk.code().assign(counter, terms.subtract(depth, 1));
    for variable in live {
        let map = saved_map(walk, variable);
        walk.code().assign(variable, terms.apply(map, &[depth]));
    }
    Ok(())
}

fn saved_map(walk: &mut Walk, variable: Symbol) -> Symbol {
    let code = &mut walk.machine.code;
    *walk.stack.saved.entry(variable).or_insert_with(|| {
        let name = code.variables.get(variable).name.clone();
        code.new_global(&name, VariableRole::Saved(variable), 1)
    })
}

/// At a function's exit: goes back to the recursive call that is waiting, if one is.
pub fn resume(walk: &mut Walk, earlier_events: usize) {
    let (Some(recursion), Some(function)) = (walk.frame.recursion.take(), walk.frame.function) else { return };
    let (terms, code) = (walk.terms, &mut walk.machine.code);
    for (address, resume) in (1..).zip(recursion.resumes) {
        let rest = code.new_block();
        code.branch(terms.equal(terms.symbol(recursion.return_address), address), resume, rest);
        code.start(rest);
    }
    // The numbers of variables, of objects and of the maps after the first few may differ in the next pass.
    let touches = code.events[earlier_events..].iter().flat_map(|event| &event.touches);
    let lasting = touches.filter_map(|&(resource, write)| match resource {
        Resource::Local(_) => None,
        Resource::Map(map, _) => (map <= crate::memory::DEPTH).then_some((Resource::Map(map, None), write)),
        _ => Some((resource, write)),
    });
    walk.machine.survey.recursive.entry(function).or_default().extend(lasting);
}
