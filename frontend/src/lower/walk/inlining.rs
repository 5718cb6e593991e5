//! The body of a function, in place of its call.

use super::expressions::{steps, value};
use super::{Frame, Walk, recursion, statements, variables, variadic};
use crate::lower::code::Emitter;
use crate::lower::memory::conversions::convert;
use crate::lower::memory::{Inputs, Mode, inputs, objects};
use crate::lower::values::{Operand, Place};
use crate::map::{Call, Ending, Havoc};
use crate::memory::DEPTH;
use crate::refusal::{Construct, Result, invalid};
use crate::typed::{Body, Expr, FunctionId, Length, Origin, Parameter, Type};
use goatherd_format::{Node, TermId};

/// The models that move bytes for a caller that has checked both ranges.
const CHECKED_MODELS: [&str; 3] = ["__copy", "__fill", "__fill_arbitrarily"];

pub fn call_entry(walk: &mut Walk) -> Result<Inputs> {
    let entry = walk.linked.entry;
    walk.code().here = walk.linked.definitions.function(entry).linkage.position.clone();
    let body = body_of(walk, entry)?;
    let parameters =
        Vec::from_iter(body.parameters.iter().map(|parameter| (parameter.local.name.as_str(), outer_type(parameter))));
    let (arguments, inputs) =
        inputs::declare(&mut walk.machine, &parameters).map_err(|it| it.or_at(&walk.machine.code.here))?;
    (walk.input_variables, walk.has_callbacks) = (walk.machine.code.variables.all.len(), inputs.has_callbacks);
    inline(walk, entry, arguments, false).map_err(|refusal| refusal.or_at(&walk.machine.code.here))?;
    walk.code().assume(TermId::FALSE, Ending::Returned);
    Ok(inputs)
}

fn body_of<'t>(walk: &Walk<'t>, id: FunctionId) -> Result<&'t Body> {
    let Some(definition) = &walk.linked.definitions.function(id).definition else {
        return invalid("a function has no body");
    };
    definition.body.as_ref().map_err(Clone::clone)
}

/// The type of a parameter before the lengths in it are evaluated.
pub fn outer_type(parameter: &Parameter) -> Type {
    parameter.local.ty.unqualified().with_lengths(&|_| Length::Unknown)
}

pub fn inline(walk: &mut Walk, id: FunctionId, mut arguments: Vec<Operand>, is_tail: bool) -> Result<Operand> {
    let body = body_of(walk, id)?;
    let rest = arguments.split_off(body.parameters.len().min(arguments.len()));
    if body.rest.is_none() || !walk.is_reachable() {
        return enter(walk, id, arguments, rest, is_tail);
    }
    let list = variadic::pack(walk, body, &rest)?;
    let result = enter(walk, id, [arguments, vec![list.clone()]].concat(), rest, false);
    objects::end_object(&mut walk.machine, list.pointer().object);
    result
}

fn enter(
    walk: &mut Walk,
    id: FunctionId,
    arguments: Vec<Operand>,
    rest: Vec<Operand>,
    is_tail: bool,
) -> Result<Operand> {
    let (function, body) = (walk.linked.definitions.function(id), body_of(walk, id)?);
    let returned = function.ty.signature().map(|signature| signature.result.clone()).unwrap_or_default();
    let is_tail =
        is_tail && (walk.machine.records.are_alike(&returned, &walk.frame.result.ty) || walk.frame.result.ty.is_void());
    let result = walk.machine.new_variables("", &returned, Place::Value)?;
    if !walk.is_reachable() {
        return Ok(result);
    } else if walk.frames().any(|frame| frame.function == Some(id)) {
        return recursion::recurse(walk, id, arguments, &result, is_tail).map(|()| result);
    }
    let (name, has_caller) = (function.linkage.name.as_str(), walk.frame.function.is_some());
    let in_library = function.linkage.origin == Origin::Library;
    let is_checked = in_library && CHECKED_MODELS.contains(&name);
    let is_bytewise = is_checked || (in_library && (name.starts_with("mem") || name.starts_with("__format1___")));

    let is_inside_model = in_library && (walk.machine.mode.in_library || is_checked);
    let code = walk.code();
    let (live, events, exit) = (code.variables.live.len(), code.events.len(), code.new_block());
    let shown = name.strip_prefix("__format1_").unwrap_or(name);
    let (position, caller) = (code.here.clone(), has_caller.then_some(code.call));
    code.report.calls.push(Call {
        function: shown.into(),
        position,
        caller,
        is_inside_model,
        arguments: arguments.iter().flat_map(|argument| argument.words.clone()).collect(),
        result: result.words.clone(),
    });
    let call = code.report.calls.len() - 1;
    let frame =
        Frame { function: Some(id), result: result.clone(), exit: Some(exit), rest, is_tail, ..Frame::default() };
    let outcome = walk.in_frame(frame, call, Mode { in_library, is_bytewise, is_checked }, |walk| {
        let outcome = variables::scoped(walk, |walk| run_body(walk, id, body, arguments));
        walk.code().fall_into(exit);
        for site in walk.frame.alloca_sites.clone() {
            objects::end_all_objects(&mut walk.machine, site);
        }
        recursion::resume(walk, events);
        outcome
    });
    walk.code().variables.live.truncate(live);
    outcome.map(|()| result)
}

fn run_body<'t>(walk: &mut Walk<'t>, id: FunctionId, body: &'t Body, mut arguments: Vec<Operand>) -> Result<()> {
    let parameters = Vec::from_iter(body.parameters.iter().chain(&body.rest));
    let is_recursive = walk.machine.survey.recursive.contains_key(&id);
    if is_recursive {
        arguments = recursion::begin(walk, &parameters, arguments)?;
    }
    for (parameter, argument) in parameters.into_iter().zip(arguments) {
        bind(walk, parameter, argument, is_recursive)?;
    }
    statements::statement(walk, &body.statement, true)?;
    return_from(walk, None)
}

/// A parameter that is never assigned and is given a constant or an input needs no variable.
fn bind<'t>(walk: &mut Walk<'t>, parameter: &'t Parameter, argument: Operand, is_recursive: bool) -> Result<()> {
    let local = &parameter.local;
    steps(walk, &parameter.steps)?;
    let value = convert(&mut walk.machine, argument, &local.ty)?;
    let is_assigned = walk.machine.survey.assigned.get(&local.id) != Some(&false);
    let is_frozen = !is_assigned && value.words.iter().all(|&word| never_changes(walk, word));
    walk.machine.survey.assigned.entry(local.id).or_default();
    if variables::lives_in_memory(walk, local) || !(is_frozen || is_recursive) {
        let place = variables::declare(walk, local)?;
        return variables::give_value(walk, &place, value);
    }
    let place = if is_recursive { Place::Local(local.id) } else { Place::Frozen(local.id) };
    walk.frame.variables.insert(local.id, Operand::new(local.ty.clone(), place, value.words));
    Ok(())
}

fn never_changes(walk: &Walk, word: TermId) -> bool {
    match walk.terms.node(word) {
        Node::Apply(symbol, _) => symbol > DEPTH && (symbol.0 as usize) < walk.input_variables,
        _ => walk.terms.as_constant(word).is_some(),
    }
}

pub fn return_from<'t>(walk: &mut Walk<'t>, returned: Option<&'t Expr>) -> Result<()> {
    let (result, mut is_truth_value) = (walk.frame.result.clone(), false);
    if let Some(expr) = returned {
        recursion::find_tail_calls(walk, expr)?;
        let value = value(walk, expr)?;
        let value = convert(&mut walk.machine, value, &result.ty)?;
        is_truth_value = value.number(walk.terms).is_ok_and(|number| number.fits((0, 1)));
        walk.machine.assign(&result, &value.words);
    } else if result.place == Place::Copy {
        walk.code().check_supported(
            TermId::FALSE,
            Construct::Other,
            "a missing return value that is a union or holds an array",
        );
    } else if !result.ty.is_void() && (walk.callers.len() > 1 || walk.frame.recursion.is_some()) {
        walk.machine.havoc(&result, &Havoc::Uninitialised);
    }
    if walk.is_reachable() && !is_truth_value && walk.frame.recursion.is_some() {
        walk.machine.survey.wide_results.extend(walk.frame.function);
    }
    variables::end_from(walk, 0);
    if let Some(exit) = walk.frame.exit {
        walk.code().jump(exit);
    }
    Ok(())
}
