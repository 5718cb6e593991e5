//! Calls: which code runs, and whether the arguments suit it.

use super::expressions::{as_pointer, value};
use super::inlining::inline;
use super::{Walk, order, primitives};
use crate::library;
use crate::link::are_interchangeable;
use crate::lower::code::{Emitter, Event, Resource, Touches};
use crate::lower::format1::Flaw;
use crate::lower::memory::conversions::convert;
use crate::lower::memory::objects::{first_number, function_address};
use crate::lower::values::{Operand, Place};
use crate::map::{Caveat, Failure, Havoc};
use crate::memory::{FIRST_CALLBACK, SPAN};
use crate::refusal::{Cause, Construct, Refusal, Result, invalid, unsupported};
use crate::target::INT;
use crate::typed::{Call, Callee, Expr, Function, FunctionId, Origin, Signature, Type};
use goatherd_format::TermId;

/// One call, with its arguments evaluated.
#[derive(Clone)]
struct Request {
    /// Each with the type that it is passed as.
    arguments: Vec<(Operand, Type)>,
    /// What the caller takes the function to return.
    result: Type,
    is_tail: bool,
}

pub fn call<'t>(walk: &mut Walk<'t>, expr: &Expr, call: &'t Call) -> Result<Operand> {
    if call.is_assertion {
        walk.code().mark_assertion();
    }
    let mut operands: Vec<&Expr> = call.arguments.iter().map(|(argument, _)| argument).collect();
    if let Callee::Pointer(pointer) = &call.callee {
        operands.push(pointer);
    }
    let outer = walk.measured.take();
    let values = order::in_any_order(walk, expr.id, operands.len(), true, &|walk, index| value(walk, operands[index]))?;
    let measured = std::mem::replace(&mut walk.measured, outer);

    let arguments = values.iter().zip(&call.arguments).map(|(value, (_, ty))| (value.clone(), ty.clone())).collect();
    let request = Request { arguments, result: expr.ty.clone(), is_tail: walk.frame.tail_calls.contains(&expr.id) };
    let (first_site, events) = (walk.machine.objects.sites.len(), walk.code().events.len());
    let mut is_modelled = false;
    let mut result = match &call.callee {
        Callee::Named(id) => {
            let function = walk.linked.function(*id, walk.frame.function)?;
            is_modelled = walk.linked.definitions.function(function).definition.is_none();
            call_by_name(walk, function, request)?
        }
        Callee::Pointer(_) => call_through(walk, &values[values.len() - 1], &request)?,
    };
    walk.code().effects += 1;
    close_event(walk, events, first_site);

    // A block is likely to hold what the arguments took the size of.
    let gives_block = result.ty.target().is_some_and(Type::is_void);
    if gives_block || (is_modelled && !walk.is_format_1()) {
        let guess = measured.and_then(|ty| walk.machine.layout(ty.innermost()).ok());
        walk.machine.objects.sites[first_site..].iter_mut().for_each(|site| site.guess = site.guess.or(guess));
    }
    if gives_block {
        result.fresh = first_site..walk.machine.objects.sites.len();
    }
    Ok(result)
}

/// Makes one event of a call. Its own variables and objects are nobody else's concern.
fn close_event(walk: &mut Walk, earlier: usize, first_site: usize) {
    let events = &mut walk.code().events;
    let mut touches = Touches::from_iter(events.drain(earlier..).flat_map(|event| event.touches));
    touches.retain(|&(resource, _)| match resource {
        Resource::Map(_, Some(object)) => object < first_number(first_site),
        _ => !matches!(resource, Resource::Local(_) | Resource::Jump),
    });
    events.push(Event::of_call(touches));
}

/// gcc may use its own code for a library function even if a file defines it, and the library's in place of an inline
/// definition. So both are covered.
fn call_by_name(walk: &mut Walk, id: FunctionId, request: Request) -> Result<Operand> {
    let (definitions, records) = (walk.linked.definitions, walk.linked.records());
    let function = definitions.function(id);
    let is_inline = function.definition.as_ref().is_some_and(|definition| definition.inline_text.is_some());
    let is_rival = |&model: &FunctionId| {
        let model = definitions.function(model);
        (is_inline || library::is_built_in(&model.linkage)) && are_interchangeable(records, &model.ty, &function.ty)
    };
    let is_own = function.definition.is_some() && function.linkage.origin != Origin::Library;
    let Some(model) = walk.linked.model_of(function).filter(|_| is_own).filter(is_rival) else {
        return invoke(walk, id, request);
    };
    let is_always_expanded = library::is_always_expanded(&function.linkage.name);
    if walk.is_format_1() {
        walk.code().note_flaw(if is_always_expanded { Flaw::DefinesExpandedBuiltIn } else { Flaw::DefinesBuiltIn });
        return invoke(walk, id, request);
    }
    let result = walk.machine.new_variables("", &request.result, Place::Value)?;
    let choice =
        walk.code().choice(if is_always_expanded || is_inline { &Havoc::Environment } else { &Havoc::Optimisation });
    walk.split(walk.terms.less(0, choice), |walk, is_expanded| {
        let request = Request { is_tail: false, ..request.clone() };
        let value = if is_expanded { invoke_model(walk, model, request)? } else { invoke(walk, id, request)? };
        walk.machine.assign(&result, &value.words);
        Ok(())
    })?;
    Ok(result)
}

fn call_through(walk: &mut Walk, pointer: &Operand, request: &Request) -> Result<Operand> {
    let (terms, called) = (walk.terms, as_pointer(pointer)?);
    let ty = pointer.ty.target().cloned().unwrap_or_default();
    let (result, join) = (walk.machine.new_variables("", &request.result, Place::Value)?, walk.code().new_block());
    for target in walk.machine.survey.targets.clone() {
        if are_interchangeable(walk.linked.records(), &ty, &walk.linked.definitions.function(target).ty) {
            let address = function_address(&mut walk.machine, target);
            let others = walk.code().fork(called.equals(terms, address));
            let value = call_by_name(walk, target, Request { is_tail: false, ..request.clone() })?;
            walk.machine.assign(&result, &value.words);
            walk.code().jump(join);
            walk.code().start(others);
        }
    }
    if walk.is_format_1() {
        walk.code().check_supported(
            terms.less(-SPAN, called.object),
            Construct::Input,
            "a call through a pointer of the input",
        );
    } else if walk.has_callbacks {
        let others = walk
            .code()
            .fork(terms.all(&[terms.less_equal(called.object, FIRST_CALLBACK), terms.equal(called.offset, 0)]));
        if result.place == Place::Copy {
            return unsupported("a function of the input that returns a union or a struct with an array");
        }
        walk.code().note_caveat(Caveat::Callbacks);
        walk.machine.havoc(&result, &Havoc::Environment);
        walk.code().jump(join);
        walk.code().start(others);
    }
    // The function may be one that the survey has yet to find, so what follows is surveyed too.
    let was_reachable = walk.is_reachable();
    walk.code().check(TermId::FALSE, Failure::Call);
    walk.code().start(join);
    walk.code().survey_on(was_reachable);
    Ok(result)
}

/// Calls a function's definition, or else its model.
fn invoke(walk: &mut Walk, id: FunctionId, request: Request) -> Result<Operand> {
    let function = walk.linked.definitions.function(id);
    let name = function.linkage.symbol.as_ref().unwrap_or(&function.linkage.name);
    if library::always_fails(name) || library::always_fails(&function.linkage.name) {
        walk.code().check(TermId::FALSE, Failure::Assertion);
        return walk.machine.new_variables("", &request.result, Place::Value);
    } else if function.linkage.origin == Origin::Library {
        return invoke_model(walk, id, request);
    }
    let refusal = match (&function.definition, walk.linked.model_of(function)) {
        (Some(_), _) => match mismatch(walk, function, &request)? {
            None => return invoke_definition(walk, id, request),
            Some(refusal) => refusal,
        },
        (None, Some(model)) => return invoke_model(walk, model, request),
        (None, None) => {
            let refusal = Refusal::new(format!("`{}` has no definition and no built-in model", function.linkage.name));
            refusal.because(Cause::Unsupported(Construct::NoDefinition))
        }
    };
    walk.code().obstacle(refusal);
    walk.machine.new_variables("", &request.result, Place::Value)
}

fn signature(function: &Function) -> Result<&Signature> {
    function.ty.signature().map_or_else(|| invalid("a function is needed here"), Ok)
}

/// Why the definition cannot be inlined here. Without a prototype, or with another, a caller may pass one type where
/// the function takes another.
fn mismatch(walk: &Walk, function: &Function, request: &Request) -> Result<Option<Refusal>> {
    let (records, name) = (walk.linked.records(), &function.linkage.name);
    let body = match function.definition.as_ref().map(|definition| &definition.body) {
        Some(Ok(body)) => body,
        Some(Err(refusal)) if refusal.is_unsupported() || !walk.is_reachable() => return Ok(Some(refusal.clone())),
        Some(Err(refusal)) => return Err(refusal.clone()),
        None => return Ok(None),
    };
    if request.arguments.len() < body.parameters.len() {
        let refusal = Refusal::new(format!("`{name}` takes {} arguments", body.parameters.len()));
        return Ok(Some(refusal.because(Cause::Unsupported(Construct::Mismatch))));
    }
    let fill_same_bits = |own: &Type, other: &Type| {
        let widths = own.integer().zip(other.integer()).map(|(own, other)| (own.bits, other.bits));
        records.are_alike(own, other) || widths.is_some_and(|(own, other)| own == other)
    };
    // A small constant fills its whole register.
    let is_small = |value: &Operand, to: &Type| {
        let greatest =
            if to.is_pointer() { 0 } else { to.integer().map_or(-1, |integer| integer.range().1.min(INT.range().1)) };
        value.number(walk.terms).is_ok_and(|number| number.range.0 == number.range.1 && number.fits((0, greatest)))
    };
    let mut pairs = request.arguments.iter().zip(&body.parameters);
    let arguments_suit = pairs.all(|((value, ty), own)| {
        fill_same_bits(ty, &own.passed) || (ty.integer().is_some() && is_small(value, &own.passed))
    });
    let result = &signature(function)?.result;
    // An undeclared function is taken to return `int`, which does no harm while that is not used.
    let result_suits = fill_same_bits(&request.result, result) || (result.is_void() && request.result == INT.into());
    let what = format!("a call of `{name}` with other types than its definition has");
    Ok((!arguments_suit || !result_suits).then(|| Refusal::unsupported(Construct::Mismatch, &what)))
}

/// The arguments in the types that they are passed as. A pointer keeps its own, which may tell what it points to.
fn passed(walk: &mut Walk, arguments: Vec<(Operand, Type)>) -> Result<Vec<Operand>> {
    let pass = |(value, ty): (Operand, Type)| {
        if value.ty.is_pointer() && ty.is_pointer() { Ok(value) } else { convert(&mut walk.machine, value, &ty) }
    };
    arguments.into_iter().map(pass).collect()
}

fn returned(walk: &mut Walk, value: Operand, ty: &Type) -> Result<Operand> {
    if value.ty.is_void() { Ok(value) } else { convert(&mut walk.machine, value, ty) }
}

fn invoke_definition(walk: &mut Walk, id: FunctionId, request: Request) -> Result<Operand> {
    let arguments = passed(walk, request.arguments)?;
    let result = inline(walk, id, arguments, request.is_tail)?;
    // A declaration in another file may give a pointer another target, which is no conversion.
    if result.ty.is_pointer() {
        Ok(Operand { ty: request.result, ..result })
    } else {
        returned(walk, result, &request.result)
    }
}

fn invoke_model(walk: &mut Walk, id: FunctionId, mut request: Request) -> Result<Operand> {
    let linkage = &walk.linked.definitions.function(id).linkage;
    let is_own = |name: &&&str| !walk.machine.mode.in_library && walk.linked.is_defined_in_a_file(name);
    if let Some(own) = library::substitutes(&linkage.name).iter().find(is_own) {
        let what = format!("a call of `{}`, which gcc may turn into one of your own `{own}`,", linkage.name);
        return unsupported(&what);
    }
    if primitives::tests_condition(&linkage.name) {
        // A pointer is as good a condition as any, however the function is declared.
        request
            .arguments
            .iter_mut()
            .filter(|(value, _)| value.ty.is_pointer())
            .for_each(|(value, ty)| *ty = value.ty.clone());
    }
    let arguments = passed(walk, request.arguments)?;
    let result = model(walk, &linkage.name, id, arguments)?;
    returned(walk, result, &request.result)
}

/// Calls a function of the library by its name.
pub fn helper(walk: &mut Walk, name: &str, arguments: Vec<Operand>) -> Result<Operand> {
    let Some(id) = walk.linked.library_function(name) else { return invalid(format!("`{name}` has no model")) };
    model(walk, name, id, arguments)
}

fn model(walk: &mut Walk, name: &str, id: FunctionId, mut arguments: Vec<Operand>) -> Result<Operand> {
    let function = walk.linked.definitions.function(id);
    let parameters = signature(function)?.parameters.as_deref().unwrap_or_default();
    if arguments.len() < parameters.len() {
        return invalid(format!("`{name}` takes {} arguments", parameters.len()));
    }
    // A declaration may differ from the library's in the width of an integer, as old ones do.
    for (argument, ty) in arguments.iter_mut().zip(parameters) {
        let is_null = argument.words == [TermId::ZERO] && ty.is_pointer();
        if is_null || (argument.ty.is_integral() && ty.is_integral()) {
            *argument = convert(&mut walk.machine, argument.clone(), ty)?;
        } else if !walk.linked.records().are_alike(&argument.ty, ty) {
            return Err(Refusal::unsupported(
                Construct::Mismatch,
                &format!("a call of `{name}` with other types than the library's"),
            ));
        }
    }
    primitives::note_use(walk, function, &arguments);
    let old = walk.linked.library_function(&format!("__format1_{name}")).filter(|_| walk.is_format_1());
    match function.definition {
        Some(_) => inline(walk, old.unwrap_or(id), arguments, false),
        None => primitives::call(walk, function, &arguments),
    }
}
