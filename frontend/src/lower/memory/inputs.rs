//! The entry's parameters, and the facts that every valid input satisfies.

use super::Machine;
use super::fits::{self, has_layout, starts_at};
use super::layouts::Part;
use super::objects::{self, FLEXIBLE_ITEMS, Fixed};
use crate::lower::code::Number;
use crate::lower::values::{Operand, Place, Pointer};
use crate::map::{Form, InputArray, Parameter, Storage};
use crate::memory::{
    DEAD, DEPTH, END, FIRST_CALLBACK, HEAP, KIND, LAYOUT, OWNER, PARENT, POINTER_OBJECT, POINTER_OFFSET, SLOT, SPAN,
    START, WRITABLE, map_of,
};
use crate::refusal::{Construct, Refusal, Result};
use crate::target::{PTRDIFF_MAX, TARGET};
use crate::typed::{Field, Kind, Records, Type};
use goatherd_format::{Symbol, TermId};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub struct Inputs {
    pub parameters: Vec<Parameter>,
    pub arrays: Vec<InputArray>,
    /// The layouts of the blocks with negative numbers, and whether some of them are arrays.
    pub blocks: BTreeMap<usize, bool>,
    /// Some input is a pointer to a function.
    pub has_callbacks: bool,
    /// The pointer fields of parameters in memory that the entry block points at arrays.
    links: Vec<(Pointer, TermId)>,
}

/// A pointer in an input, and the ghost values of the block that it points to.
struct Edge {
    pointer: Pointer,
    count: Option<TermId>,
    /// `PARENT`, `SLOT` and `OWNER`.
    ghosts: [TermId; 3],
    /// The input block that holds it, if that has a negative number.
    holder: Option<TermId>,
}

impl Inputs {
    /// The layout of all blocks with negative numbers, if they are nodes of one type.
    fn only_node(&self) -> Option<usize> {
        self.blocks.iter().next().filter(|&(_, &is_array)| self.blocks.len() == 1 && !is_array).map(|(&only, _)| only)
    }

    /// Whether a block with a negative number can start at an offset other than 0.
    fn offsets_vary(&self, machine: &Machine) -> bool {
        machine.rules.is_elastic && self.blocks.values().any(|&is_array| is_array)
    }
}

/// The arguments of the entry. Their variables are never assigned.
pub fn declare(machine: &mut Machine, parameters: &[(&str, Type)]) -> Result<(Vec<Operand>, Inputs)> {
    let terms = machine.terms;
    let mut inputs = Inputs::default();
    for (_, ty) in parameters {
        let layout = machine.layout(ty)?;
        find_blocks(machine, layout, &mut inputs)?;
    }
    let arguments =
        parameters.iter().map(|(name, ty)| parameter(machine, name, ty, &mut inputs)).collect::<Result<_>>()?;
    let object = terms.argument(0);
    for (&layout, &is_array) in &inputs.blocks {
        let has_layout = if inputs.only_node().is_some() { TermId::TRUE } else { has_layout(terms, object, &[layout]) };
        let guard = terms.all(&[terms.within(object, (1 - SPAN, -1)), has_layout]);
        let start = if is_array { machine.start_of(object) } else { TermId::ZERO };
        let end = if is_array { machine.end_of(object) } else { terms.constant(machine.layouts.all[layout].size) };
        describe_cells(machine, &inputs, object, guard, heap_block(layout, start, end), is_array);
    }
    zero_offsets(machine, &inputs);
    Ok((arguments, inputs))
}

fn heap_block(layout: usize, start: TermId, end: TermId) -> Fixed {
    Fixed { kind: HEAP, layout, start, end, alignment: TARGET.greatest_alignment }
}

fn pointers(machine: &Machine, parts: &[Part]) -> Vec<Part> {
    parts.iter().filter(|part| matches!(machine.layouts.all[part.layout].form, Form::Pointer(_))).cloned().collect()
}

fn target(machine: &Machine, pointer: &Part) -> Option<usize> {
    if let Form::Pointer(target) = machine.layouts.all[pointer.layout].form { target } else { None }
}

/// Finds the layouts of all that a parameter can reach.
fn find_blocks(machine: &mut Machine, parameter: usize, inputs: &mut Inputs) -> Result<()> {
    let (mut pending, mut seen) = (vec![(parameter, true)], BTreeSet::new());
    while let Some((layout, is_parameter)) = pending.pop() {
        for part in &machine.layouts.parts[layout] {
            require_plain_pointers(machine.records, &machine.layouts.types[part.layout])?;
        }
        for part in pointers(machine, &machine.layouts.parts[layout]) {
            inputs.has_callbacks |= machine.layouts.all[part.layout].is_callback;
            let ty = machine.layouts.types[part.layout].clone();
            let Some(target) = ty.target().filter(|target| !machine.records.is_opaque(target)) else { continue };
            let target = machine.layout(target)?;
            machine.layouts.all[part.layout].form = Form::Pointer(Some(target));
            if part.count.is_some() && machine.layouts.flexible(target).is_some() {
                return Err(Refusal::unsupported(Construct::Input, FLEXIBLE_ITEMS));
            } else if !(is_parameter && part.count.is_some() && part.arrays.is_empty()) {
                *inputs.blocks.entry(target).or_default() |= part.count.is_some();
            }
            pending.extend(seen.insert(target).then_some((target, false)));
        }
    }
    Ok(())
}

/// `Init` speaks of cells, so each pointer of an input needs one of its own, beside one for its count.
fn require_plain_pointers(records: &Records, ty: &Type) -> Result<()> {
    let (Kind::Record(_), Some(body)) = (&ty.kind, records.inner_body(ty)) else { return Ok(()) };
    let refuse = |what| {
        Err(Refusal::unsupported(Construct::Input, &format!("an input of type `{}`, {what},", records.spelling(ty))))
    };
    let has_cells = |field: &Field| field.bits.is_none() && !field.is_misaligned && !records.is_union(ty);
    if body.fields.iter().any(|field| !has_cells(field) && records.holds(&field.ty, &Type::is_pointer)) {
        return refuse("which has a pointer in a union or in a packed member");
    }
    let members = visible_members(records, ty, 0);
    for (depth, pointer) in
        members.iter().filter(|(_, field)| field.ty.target().is_some_and(|it| !records.is_opaque(it)))
    {
        let count = members.iter().find(|(_, field)| field.name.strip_prefix("n_") == Some(&pointer.name));
        // A pair that lies deeper is looked at with its own struct.
        match count {
            Some((other, _)) if depth != other => {
                return refuse("in which an anonymous struct parts a pointer `X` from its `n_X`");
            }
            Some((0, count)) if count.ty.is_integral() && (!has_cells(count) || count.ty.integer().is_none()) => {
                return refuse("whose `n_X` is a bit-field, is packed or has 128 bits");
            }
            _ => {}
        }
    }
    Ok(())
}

/// The members that can be named in a record, each with a number that tells which anonymous record holds it.
fn visible_members<'r>(records: &'r Records, ty: &Type, holder: usize) -> Vec<(usize, &'r Field)> {
    let mut members = Vec::new();
    for field in records.inner_body(ty).map_or(&[][..], |body| &body.fields) {
        match field.name.is_empty() {
            true => members.extend(visible_members(records, &field.ty, holder + members.len() + 1)),
            false => members.push((holder, field)),
        }
    }
    members
}

fn parameter(machine: &mut Machine, name: &str, ty: &Type, inputs: &mut Inputs) -> Result<Operand> {
    let (terms, layout) = (machine.terms, machine.layout(ty)?);
    let (size, words) = (machine.records.size(ty)?, machine.layouts.words(layout));
    let home = machine.records.needs_memory(ty).then(|| objects::new_fixed(machine, WRITABLE, layout, size, 1));
    let mut argument = match home {
        Some(home) => Operand::new(ty.clone(), Place::Copy, home.words()),
        None => machine.new_variables(name, ty, Place::Value)?,
    };
    let symbols = argument.variables(terms);
    match home.zip(machine.objects.fixed.last().copied()) {
        Some((home, object)) => describe_cells(machine, inputs, home.object, TermId::TRUE, object, false),
        None => machine.objects.facts.push(machine.in_range(&argument)),
    }
    let index_of = |offset| words.iter().position(|word| word.offset == offset).unwrap_or_default();
    for part in pointers(machine, &machine.layouts.parts[layout]).iter().filter(|part| part.arrays.is_empty()) {
        let word = |map, offset| match home {
            Some(home) => terms.apply(map, &home.plus(terms, offset).words()),
            None => argument.words[index_of(offset) + usize::from(map == POINTER_OFFSET)],
        };
        let mut pointer = Pointer { object: word(POINTER_OBJECT, part.offset), offset: TermId::ZERO };
        if let (Some((distance, integer)), Some(item)) = (part.count, target(machine, part)) {
            let (count, start) = (word(map_of(integer), part.offset + distance), word(POINTER_OFFSET, part.offset));
            pointer = array(machine, inputs, part, item, count, start);
            inputs.links.extend(home.map(|home| (home.plus(terms, part.offset), pointer.object)));
        } else if home.is_none() {
            let root = terms.constant(symbols[index_of(part.offset)].0.into());
            let edge = Edge { pointer, count: None, ghosts: [TermId::ZERO, root, root], holder: None };
            machine.objects.facts.push(edge_fact(machine, inputs, part, &edge));
        }
        if home.is_none() {
            argument.words[index_of(part.offset)..][..2].copy_from_slice(&pointer.words());
        }
    }
    let storage =
        home.and_then(|home| terms.as_constant(home.object)).map_or(Storage::Variables(symbols), Storage::Object);
    inputs.parameters.push(Parameter { name: name.into(), layout, storage });
    Ok(argument)
}

fn array(machine: &mut Machine, inputs: &mut Inputs, field: &Part, item: usize, count: TermId, at: TermId) -> Pointer {
    let (size, valid) = array_size(machine, field, item, count);
    let start = if machine.rules.is_elastic { at } else { TermId::ZERO };
    let array = heap_block(item, start, machine.terms.add(start, size));
    machine.objects.facts.push(valid);
    machine.objects.fixed.push(array);
    let number = machine.objects.fixed.len() as i128;
    inputs.arrays.push(InputArray { parameter: inputs.parameters.len(), offset: field.offset, object: number });
    let object = machine.terms.constant(number);
    describe_cells(machine, inputs, object, TermId::TRUE, array, true);
    Pointer { object, offset: start }
}

/// The size of an array in bytes, and that its count is a valid one.
fn array_size(machine: &Machine, field: &Part, item: usize, count: TermId) -> (TermId, TermId) {
    let size = machine.layouts.all[item].size;
    // The count fits its type, and the array is no larger than an object can be.
    let greatest = field.count.map_or(0, |(_, integer)| integer.range().1).min(PTRDIFF_MAX / size.max(1));
    (machine.terms.multiply(count, size), machine.terms.within(count, (0, greatest)))
}

/// States what each pointer in the object holds, if `guard` does.
fn describe_cells(machine: &mut Machine, inputs: &Inputs, object: TermId, guard: TermId, block: Fixed, is_array: bool) {
    let (terms, number) = (machine.terms, machine.terms.as_constant(object));
    let parts =
        if is_array { &machine.layouts.object_parts[block.layout] } else { &machine.layouts.parts[block.layout] };
    for part in pointers(machine, parts) {
        let (mut cell, mut guard) = (Pointer { object, offset: terms.constant(part.offset) }, guard);
        if !part.arrays.is_empty() {
            cell.offset = terms.argument(u8::from(number.is_none()));
            let inside = terms.within(cell.offset, (block.start, terms.subtract(block.end, TARGET.pointer_bytes)));
            guard = terms.all(&[
                guard,
                inside,
                starts_at(terms, machine.layouts, &part, terms.subtract(cell.offset, block.start), None),
            ]);
        } else if number.is_some() && part.count.is_some() {
            continue;
        }
        let [target, offset] = [POINTER_OBJECT, POINTER_OFFSET].map(|map| terms.apply(map, &cell.words()));
        let offset = if inputs.offsets_vary(machine) { offset } else { TermId::ZERO };
        let count = part.count.map(|(away, ty)| terms.apply(map_of(ty), &cell.plus(terms, away).words()));
        let owner = number.map_or(terms.apply(OWNER, &[object]), |number| terms.constant(-number));
        let (pointer, holder) = (Pointer { object: target, offset }, number.is_none().then_some(object));
        let edge = Edge { pointer, count, ghosts: [object, cell.offset, owner], holder };
        machine.objects.facts.push(terms.implies(guard, edge_fact(machine, inputs, &part, &edge)));
    }
}

/// A block has one parent and slot, so no two pointers share it, and it comes after its parent, so there is no cycle.
fn edge_fact(machine: &Machine, inputs: &Inputs, part: &Part, edge: &Edge) -> TermId {
    let (terms, Pointer { object: block, offset }) = (machine.terms, edge.pointer);
    let (is_null, at_zero) = (terms.equal(block, 0), terms.equal(offset, 0));
    let Some(layout) = target(machine, part) else {
        let is_callable = machine.layouts.all[part.layout].is_callback && !machine.rules.is_format_1;
        return terms.all(&[
            at_zero,
            terms.any(&[is_null, terms.less_equal(block, if is_callable { FIRST_CALLBACK } else { -SPAN })]),
        ]);
    };
    let has = |map: Symbol, value: TermId| terms.equal(terms.apply(map, &[block]), value);
    let mut facts = vec![terms.within(block, (1 - SPAN, -1))];
    facts.extend([PARENT, SLOT, OWNER].into_iter().zip(edge.ghosts).map(|(map, value)| has(map, value)));
    facts.push(match edge.holder {
        None if machine.rules.is_elastic => TermId::TRUE,
        None => has(DEPTH, TermId::ZERO),
        Some(holder) if machine.rules.is_elastic => terms.less(holder, block),
        Some(holder) => {
            let depth = terms.add(terms.apply(DEPTH, &[holder]), 1);
            terms.all(&[has(DEPTH, depth), terms.within(depth, (1, SPAN - 1))])
        }
    });
    let one = (terms.constant(machine.layouts.all[layout].size), TermId::TRUE);
    let (size, valid) = edge.count.map_or(one, |count| array_size(machine, part, layout, count));
    if inputs.only_node().is_none() {
        facts.extend([valid, has(LAYOUT, terms.constant(layout as i128)), has(END, terms.add(offset, size))]);
    }
    facts.extend(inputs.offsets_vary(machine).then(|| has(START, offset)));
    let is_block = terms.all(&facts);
    if edge.count.is_some() { is_block } else { terms.all(&[at_zero, terms.any(&[is_null, is_block])]) }
}

/// Where `Init` does not give the offsets of the pointers in an input, the entry block does.
fn zero_offsets(machine: &mut Machine, inputs: &Inputs) {
    let (terms, cell) = (machine.terms, Pointer::any(machine.terms));
    let mut layouts = machine.objects.fixed.iter().map(|object| object.layout).chain(inputs.blocks.keys().copied());
    if !inputs.offsets_vary(machine) && layouts.any(|layout| fits::maps(machine, layout).contains(&POINTER_OFFSET)) {
        let is_input = terms.less_equal(cell.object, machine.objects.fixed.len() as i128);
        machine.code.prologue.push((POINTER_OFFSET, terms.update(POINTER_OFFSET, 2, is_input, 0)));
    }
    for &(field, array) in &inputs.links {
        let set = |map, value| (map, terms.update(map, 2, cell.equals(terms, field), value));
        let assignments = [set(POINTER_OBJECT, array), set(POINTER_OFFSET, machine.start_of(array))];
        machine.code.prologue.extend(assignments);
    }
}

/// The metadata of the object that is argument 0, if its number is negative.
pub fn metadata(machine: &Machine, inputs: &Inputs) -> [(Symbol, TermId); 4] {
    let (terms, object) = (machine.terms, machine.terms.argument(0));
    let known = |map, value: Option<i128>| (map, value.map_or(terms.apply(map, &[object]), |it| it.term(terms)));
    let layout = known(LAYOUT, inputs.only_node().map(|node| node as i128));
    let end = known(END, inputs.only_node().map(|node| machine.layouts.all[node].size));
    let start = known(START, (!inputs.offsets_vary(machine)).then_some(0));
    [(KIND, terms.ite(terms.less(-SPAN, object), HEAP, DEAD)), layout, start, end]
}
