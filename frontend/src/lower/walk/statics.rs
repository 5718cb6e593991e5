//! Variables that last the whole run. Each is set up where the walk first meets it.

use super::expressions::steps;
use super::variables::{self, Values};
use super::{Frame, Walk};
use crate::lower::code::Emitter;
use crate::lower::memory::{Mode, initial, objects};
use crate::lower::values::{Operand, Place};
use crate::map::Caveat;
use crate::refusal::{Cause, Construct, Refusal, Result, invalid, unsupported};
use crate::typed::{Callee, Expr, ExprKind, Global, GlobalId, Initialiser, Local, Origin};

/// The library's name for `errno`, and the function through which glibc's macro reaches it.
const ERRNO: &str = "__errno";
const ERRNO_LOCATION: &str = "__errno_location";

pub fn global(walk: &mut Walk, id: GlobalId) -> Result<Operand> {
    let own = walk.linked.global(id)?;
    let is_modelled = |model: &&Global| {
        let is_pointer = model.variable.ty.is_pointer() && own.variable.ty.is_pointer();
        !own.is_defined && model.linkage.symbol.is_some() && is_pointer && !walk.is_format_1()
    };
    let model = own.linkage.symbol.as_ref().and_then(|symbol| walk.linked.library_global(symbol)).filter(is_modelled);
    of_file(walk, model.unwrap_or(own))
}

pub fn of_library(walk: &mut Walk, name: &str) -> Result<Operand> {
    walk.linked
        .library_global(name)
        .map_or_else(|| invalid(format!("the model of `{name}` is missing")), |global| of_file(walk, global))
}

fn of_file<'t>(walk: &mut Walk<'t>, global: &'t Global) -> Result<Operand> {
    if let Some(known) = walk.machine.objects.statics.get(&global.variable.id) {
        return known.clone();
    }
    let mode = Mode { in_library: global.linkage.origin == Origin::Library, ..Mode::default() };
    walk.in_frame(Frame::default(), 0, mode, |walk| set_up_global(walk, global))
}

/// A static of a block is set up at its declaration. If that fails, only its uses are refused.
pub fn declare_in_block(walk: &mut Walk, id: GlobalId) -> Result<()> {
    match set_up_global(walk, walk.linked.definitions.global(id)) {
        Err(refusal) if !refusal.is_unsupported() => Err(refusal),
        _ => Ok(()),
    }
}

fn set_up_global<'t>(walk: &mut Walk<'t>, global: &'t Global) -> Result<Operand> {
    let initialiser = global
        .initialiser
        .as_ref()
        .map(|initialiser| initialiser.as_ref().map_err(|it| it.clone().for_uses()))
        .transpose()?;
    if global.variable.ty.is_variably_modified() {
        return unsupported("a static pointer to a VLA");
    }
    walk.unevaluated(|walk| set_up(walk, &global.variable, global.is_defined, initialiser))
}

/// If the variable is not defined, its value is arbitrary.
pub fn set_up<'t>(
    walk: &mut Walk<'t>,
    local: &Local,
    is_defined: bool,
    initialiser: Option<&'t Initialiser>,
) -> Result<Operand> {
    if let Some(known) = walk.machine.objects.statics.get(&local.id) {
        return known.clone();
    }
    let result = create(walk, local, initialiser).and_then(|place| {
        // The initialiser may take its address.
        walk.machine.objects.statics.insert(local.id, Ok(place.clone()));
        let values = constant_values(walk, local, initialiser)?;
        give_values(walk, local, place, is_defined.then_some(values))
    });
    walk.machine.objects.statics.insert(local.id, result.clone());
    result
}

fn create(walk: &mut Walk, local: &Local, initialiser: Option<&Initialiser>) -> Result<Operand> {
    if !variables::lives_in_memory(walk, local) && !walk.machine.records.is_opaque(&local.ty) {
        let variable = walk.machine.new_variables(&local.name, &local.ty, Place::Static(local.id))?;
        walk.code().variables.make_global(variable.words.len());
        return Ok(variable);
    }
    let machine = &mut walk.machine;
    if machine.records.is_opaque(&local.ty) {
        let message = format!("`{}` has no definition that gives its size", local.name);
        return Err(Refusal::new(message).because(Cause::Unsupported(Construct::NoDefinition)));
    }
    let layout = objects::layout_for(machine, &local.ty)?;
    let size = initialiser.map_or_else(|| machine.records.size(&local.ty), |initialiser| Ok(initialiser.extent))?;
    let address =
        objects::new_fixed(machine, objects::kind_for(&local.ty), layout, size, objects::alignment_of(machine, local)?);
    Ok(Operand::in_memory(local.ty.clone(), address))
}

fn constant_values<'t>(walk: &mut Walk<'t>, local: &Local, initialiser: Option<&'t Initialiser>) -> Result<Values> {
    let Some(initialiser) = initialiser else { return Ok(Values::default()) };
    steps(walk, &initialiser.steps)?;
    let values = variables::evaluate(walk, local.id, initialiser)?;
    let is_constant = |value: &Operand| {
        value.place != Place::Copy && value.words.iter().all(|&word| walk.terms.as_constant(word).is_some())
    };
    if values.all().all(is_constant) {
        return Ok(values);
    }
    let message = format!("the initialiser of `{}` is not constant, or not in a way that is supported", local.name);
    Err(Refusal::new(message).because(Cause::Unsupported(Construct::Other)))
}

fn give_values(walk: &mut Walk, local: &Local, place: Operand, values: Option<Values>) -> Result<Operand> {
    let Some(values) = values else {
        if place.place != Place::Memory {
            walk.machine.objects.facts.push(walk.machine.in_range(&place));
        }
        return Ok(place);
    };
    if place.place == Place::Memory {
        // Any pointer may lead to it, even one that only another initialiser holds.
        let may_change = !local.ty.is_const && !walk.machine.mode.in_library;
        walk.code().report.caveats.extend(may_change.then_some(Caveat::FirstCall));
        let stores = values.stores(walk, place.pointer())?;
        let machine = &mut walk.machine;
        let number = machine.terms.as_constant(place.pointer().object).unwrap_or_default();
        let contents = initial::contents(machine, &local.ty, &values.placed, local.ty.is_const && stores.is_empty())?;
        machine.objects.contents.extend(contents.into_iter().map(|(map, contents)| ((map, number), contents)));
        machine.objects.deferred.extend(stores);
        return Ok(place);
    }
    let words = initial::assemble(&mut walk.machine, &local.ty, &values.placed)?;
    if local.ty.is_const {
        return Ok(Operand::new(local.ty.clone(), Place::Frozen(local.id), words));
    }
    walk.machine.code.prologue.extend(place.variables(walk.terms).into_iter().zip(words));
    Ok(place)
}

/// `errno`, if the harness uses it.
pub fn errno(walk: &mut Walk) -> Result<Option<Operand>> {
    let is_used = walk.linked.library_function(ERRNO_LOCATION).is_some() && !walk.is_format_1();
    is_used.then(|| of_library(walk, ERRNO)).transpose()
}

/// `errno`, if this is the call that gives its address. It then needs no object.
pub fn errno_behind(walk: &mut Walk, pointer: &Expr) -> Result<Option<Operand>> {
    let ExprKind::Call(call) = &pointer.kind else { return Ok(None) };
    let Callee::Named(id) = call.callee else { return Ok(None) };
    let function = walk.linked.definitions.function(walk.linked.function(id, walk.frame.function)?);
    let is_errno = function.definition.is_none() && function.linkage.symbol.as_deref() == Some(ERRNO_LOCATION);
    let has_its_type = pointer.ty.target().is_some_and(|target| *target == crate::target::INT.into());
    if is_errno && has_its_type && call.arguments.is_empty() { errno(walk) } else { Ok(None) }
}
