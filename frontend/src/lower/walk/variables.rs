//! Automatic variables: their lifetimes and their initialisers.

use super::expressions::{steps, value};
use super::{Walk, copies, order, statics};
use crate::lower::code::{Emitter, Event, Resource};
use crate::lower::memory::conversions::convert;
use crate::lower::memory::initial::{self, Deferred, Placed};
use crate::lower::memory::{bytes, cells, fits, objects, places};
use crate::lower::values::{Operand, Place, Pointer};
use crate::map::Havoc;
use crate::refusal::{Construct, Refusal, Result, invalid};
use crate::target::INT;
use crate::typed::{Declared, Initialiser, ItemPlace, ItemValue, Local, NodeId, Stmt, StmtKind, Type};
use goatherd_format::TermId;

/// An automatic variable whose scope has begun.
#[derive(Clone)]
pub struct Alive {
    pub id: NodeId,
    pub place: Operand,
    /// The allocation site, if it lives in memory.
    pub site: Option<usize>,
    /// Tells it from all others, and grows with time.
    pub serial: usize,
    /// How many scopes were open at its declaration.
    pub depth: usize,
}

/// The evaluated items of an initialiser.
#[derive(Default)]
pub struct Values {
    /// Those that fit in variables and have cells of their own.
    pub placed: Vec<Placed>,
    /// All others, with their offsets.
    others: Vec<(i128, ItemPlace, Operand)>,
}

impl Values {
    pub fn all(&self) -> impl Iterator<Item = &Operand> {
        self.placed.iter().map(|(_, value)| value).chain(self.others.iter().map(|(.., value)| value))
    }

    /// The stores that complete an object whose cells have been filled from the placed values.
    pub fn stores(&self, walk: &mut Walk, object: Pointer) -> Result<Vec<Deferred>> {
        let store = |(offset, place, value): &(i128, ItemPlace, Operand)| {
            let at = object.plus(walk.terms, *offset);
            walk.machine.survey.reinterprets |=
                matches!(place, ItemPlace::Irregular | ItemPlace::Bits { is_irregular: true, .. });
            let place = match place {
                ItemPlace::Bits { record, index, .. } => places::member(
                    &mut walk.machine,
                    &Operand::in_memory(record.clone(), at),
                    *index,
                    value.ty.clone(),
                )?,
                _ => Operand::in_memory(value.ty.clone(), at),
            };
            Ok(Deferred { place, value: value.clone() })
        };
        self.others.iter().map(store).collect()
    }
}

/// Runs `work` in a new block scope, and ends the variables that it declares.
pub fn scoped<'t, T>(walk: &mut Walk<'t>, work: impl FnOnce(&mut Walk<'t>) -> Result<T>) -> Result<T> {
    let (outer, serial) = (walk.frame.alive.len(), walk.serial());
    walk.frame.scopes.push(serial);
    let result = work(walk);
    end_from(walk, outer);
    walk.frame.alive.truncate(outer);
    walk.frame.scopes.pop();
    result
}

/// Ends all but the first `kept` variables of the frame, on the way out of their scopes.
pub fn end_from(walk: &mut Walk, kept: usize) {
    walk.machine.code.steps += (walk.frame.alive.len() - kept) / 8;
    for alive in walk.frame.alive[kept..].iter().filter(|alive| alive.site.is_some()) {
        objects::end_object(&mut walk.machine, alive.place.pointer().object);
    }
}

/// On a jump, ends the variables whose scope it leaves, and begins without a value those whose scope it enters.
pub fn change_scopes(walk: &mut Walk, from: &[Alive], to: &[Alive]) -> Result<()> {
    let machine = &mut walk.machine;
    let shared = from.iter().zip(to).take_while(|(old, new)| old.serial == new.serial).count();
    machine.code.steps += to.len();
    for left in from[shared..].iter().filter(|alive| alive.site.is_some()) {
        objects::end_object(machine, left.place.pointer().object);
    }
    for Alive { id, place, site, .. } in &to[shared..] {
        match *site {
            _ if place.ty.is_variably_modified() => return invalid("a jump enters the scope of a VLA"),
            Some(site) => _ = objects::allocate(machine, site, machine.size_term(&place.ty)?),
            // It may still have the value from before a jump back.
            None if machine.survey.passed_backwards.contains(id) => machine.havoc(place, &Havoc::Approximation),
            None => machine.havoc(place, &Havoc::Uninitialised),
        }
    }
    Ok(())
}

pub fn lives_in_memory(walk: &Walk, local: &Local) -> bool {
    walk.machine.records.needs_memory(&local.ty) || walk.machine.survey.in_memory.contains(&local.id)
}

/// Brings a variable into being, with no value yet.
pub fn declare(walk: &mut Walk, local: &Local) -> Result<Operand> {
    let site = lives_in_memory(walk, local).then_some(walk.machine.objects.sites.len());
    let place = match site {
        Some(_) => objects::new_automatic(&mut walk.machine, local)?,
        None => walk.machine.new_variables(&local.name, &local.ty, Place::Local(local.id))?,
    };
    let alive =
        Alive { id: local.id, place: place.clone(), site, serial: walk.serial(), depth: walk.frame.scopes.len() };
    walk.frame.alive.push(alive);
    walk.frame.variables.insert(local.id, place.clone());
    Ok(place)
}

/// An object whose declaration a `goto` passes backwards begins with its block.
pub fn begin_redeclared(walk: &mut Walk, block: &[Stmt]) -> Result<()> {
    let lists =
        block.iter().filter_map(|item| if let StmtKind::Declaration(list) = &item.kind { Some(list) } else { None });
    for declared in lists.flatten() {
        if let Declared::Automatic(local, _) = declared
            && walk.machine.survey.redeclared.contains(&local.id)
            && !local.ty.is_variably_modified()
        {
            declare(walk, local)?;
        }
    }
    Ok(())
}

/// Reaches the declaration of an automatic variable.
pub fn automatic<'t>(walk: &mut Walk<'t>, local: &Local, initialiser: Option<&'t Initialiser>) -> Result<Operand> {
    let place = walk.attempt(local.id, |walk| {
        // Format 1 went through such an initialiser once for its length.
        initialiser.iter().filter(|it| it.completes_type).try_for_each(|it| steps(walk, &it.steps))?;
        let earlier = walk
            .frame
            .alive
            .iter()
            .find(|alive| alive.id == local.id && walk.machine.survey.redeclared.contains(&local.id));
        let earlier = earlier.map(|alive| alive.place.clone());
        let place = earlier.clone().map_or_else(|| declare(walk, local), Ok)?;
        if place.place != Place::Memory && (initialiser.is_none() || walk.machine.survey.read_early.contains(&local.id))
        {
            // An initialiser may see the members that it has set so far.
            let is_partly_set = initialiser.is_some() && local.ty.is_aggregate();
            walk.machine.havoc(&place, if is_partly_set { &Havoc::Approximation } else { &Havoc::Uninitialised });
        }
        match initialiser {
            Some(initialiser) => initialise(walk, local, &place, initialiser, earlier.is_some())?,
            None if earlier.is_some() => forget_contents(walk, &place)?,
            None => {}
        }
        Ok(place)
    })?;
    let place = place.unwrap_or_else(|| super::expressions::unknown(walk, local.ty.clone()));
    walk.frame.variables.insert(local.id, place.clone());
    Ok(place)
}

/// Each time a declaration without an initialiser is reached, the value becomes indeterminate.
fn forget_contents(walk: &mut Walk, object: &Operand) -> Result<()> {
    let machine = &mut walk.machine;
    let layout = objects::layout_for(machine, &object.ty)?;
    for map in fits::maps(machine, layout) {
        let value = machine.arbitrary_values(Havoc::Uninitialised)(Pointer::any(machine.terms).offset);
        cells::set_cells(machine, map, object.pointer().object, TermId::TRUE, value);
    }
    Ok(())
}

fn initialise<'t>(
    walk: &mut Walk<'t>,
    local: &Local,
    place: &Operand,
    initialiser: &'t Initialiser,
    is_again: bool,
) -> Result<()> {
    if initialiser.extent != walk.machine.records.size(&local.ty)? {
        return invalid("an initialiser lies outside its object");
    }
    steps(walk, &initialiser.steps)?;
    let events = walk.code().events.len();
    let mut values = evaluate(walk, local.id, initialiser)?;
    let since = &walk.machine.code.events[events..];
    let names_itself = place.words.iter().any(|&word| since.iter().any(|event| event.reads(Resource::Local(word))));
    let is_object = place.place == Place::Memory && local.ty.is_aggregate();
    let reads_memory =
        || since.iter().flat_map(|event| &event.touches).any(|(resource, _)| matches!(resource, Resource::Map(..)));
    // The members get their values one by one, so another's initialiser could see or change one. And a record is copied
    // from its source only after the object has been cleared.
    let has_copy = values.all().any(|value| value.place == Place::Copy);
    let may_see_old_value = is_again && reads_memory() && (has_copy || values.all().count() > 1);
    if is_object && (may_see_old_value || (names_itself && (has_copy || since.iter().any(Event::writes)))) {
        return Err(Refusal::unsupported(Construct::Order, "an initialiser that may read or write its own object"));
    }
    walk.machine.survey.read_early.extend(names_itself.then_some(local.id));
    if is_again || (names_itself && is_object) || !values.others.is_empty() && !walk.is_format_1() {
        let all =
            values.placed.iter_mut().map(|(_, value)| value).chain(values.others.iter_mut().map(|(.., value)| value));
        all.for_each(|value| initial::make_steady(&mut walk.machine, value));
    }
    fill(walk, place, &values)?;
    if walk.machine.survey.sees_padding() && place.place == Place::Memory {
        let events = walk.code().events.len();
        initialiser.gaps.iter().try_for_each(|&gap| bytes::scramble(&mut walk.machine, place.pointer(), gap))?;
        walk.code().events.truncate(events);
    }
    Ok(())
}

/// Evaluates each expression of an initialiser once.
pub fn evaluate<'t>(walk: &mut Walk<'t>, id: NodeId, initialiser: &'t Initialiser) -> Result<Values> {
    let lower = |walk: &mut Walk<'t>, index: usize| value(walk, &initialiser.values[index]);
    let evaluated = order::in_any_order(walk, id, initialiser.values.len(), false, &lower)?;
    walk.code().steps += initialiser.items.len();
    let mut values = Values::default();
    for item in &initialiser.items {
        let value = match item.value {
            ItemValue::Evaluated(index) => evaluated[index].clone(),
            ItemValue::Character(character) => Operand::literal(walk.terms, character, INT),
        };
        let value = convert(&mut walk.machine, value, &item.ty)?;
        match item.place {
            ItemPlace::Regular if value.place != Place::Copy => values.placed.push((item.offset, value)),
            _ => values.others.push((item.offset, item.place.clone(), value)),
        }
    }
    Ok(values)
}

/// Gives a new variable its first value, as a whole.
pub fn give_value(walk: &mut Walk, place: &Operand, value: Operand) -> Result<()> {
    let values = match value.place {
        Place::Copy => Values { others: vec![(0, ItemPlace::Regular, value)], ..Values::default() },
        _ => Values { placed: vec![(0, value)], ..Values::default() },
    };
    fill(walk, place, &values)
}

fn fill(walk: &mut Walk, place: &Operand, values: &Values) -> Result<()> {
    walk.code().effects += 1;
    if place.place != Place::Memory {
        let words = initial::assemble(&mut walk.machine, &place.ty, &values.placed)?;
        walk.machine.assign(place, &words);
        return Ok(());
    }
    let events = walk.code().events.len();
    initial::fill_object(&mut walk.machine, place, &values.placed)?;
    for Deferred { place, value } in values.stores(walk, place.pointer())? {
        match value.place {
            Place::Copy => copies::copy_value(walk, place.pointer(), &value)?,
            _ => _ = places::write(&mut walk.machine, &place, value, false)?,
        }
    }
    // Nothing else can have seen the object yet.
    walk.code().events.truncate(events);
    Ok(())
}

/// One that is neither assigned nor pointed to is just its value.
pub fn compound_literal<'t>(walk: &mut Walk<'t>, local: &Local, initialiser: &'t Initialiser) -> Result<Operand> {
    if !lives_in_memory(walk, local) && !*walk.machine.survey.assigned.entry(local.id).or_default() {
        steps(walk, &initialiser.steps)?;
        let values = evaluate(walk, local.id, initialiser)?;
        let words = initial::assemble(&mut walk.machine, &local.ty, &values.placed)?;
        Ok(Operand::new(Type::clone(&local.ty), Place::Frozen(local.id), words))
    } else if walk.frame.function.is_none() {
        statics::set_up(walk, local, true, Some(initialiser))
    } else {
        automatic(walk, local, Some(initialiser))
    }
}
