//! The first values of variables and objects.

use super::cells::{set_cells, steady};
use super::fits::{self, integer_lies_at};
use super::objects::{self, Contents};
use super::{Machine, places};
use crate::lower::values::{Operand, Pointer};
use crate::memory::{READ_ONLY, map_of};
use crate::refusal::{Result, invalid};
use crate::target::BYTE;
use crate::typed::{FunctionId, Type};
use goatherd_format::{Symbol, TermId};
use std::collections::BTreeMap;

/// A value that has cells of its own, at an offset in its object.
pub type Placed = (i128, Operand);

/// A place that has no cells of its own, and its first value.
pub struct Deferred {
    pub place: Operand,
    pub value: Operand,
}

/// For each map, the offsets at which the values change it.
fn steps(machine: &mut Machine, values: &[Placed]) -> Result<BTreeMap<Symbol, Vec<(i128, TermId)>>> {
    let mut steps: BTreeMap<Symbol, Vec<(i128, TermId)>> = BTreeMap::new();
    for (offset, value) in values {
        let layout = machine.layout(&value.ty)?;
        for (word, &term) in machine.layouts.words(layout).iter().zip(&value.words) {
            let cell = [(offset + word.offset, term), (offset + word.offset + word.size, TermId::ZERO)];
            steps.entry(word.map).or_insert(vec![(0, TermId::ZERO)]).extend(cell);
        }
    }
    Ok(steps)
}

/// The words of a value of a type that needs no memory.
pub fn assemble(machine: &mut Machine, ty: &Type, values: &[Placed]) -> Result<Vec<TermId>> {
    let (steps, layout) = (steps(machine, values)?, machine.layout(ty)?);
    let at = |map, offset| {
        steps.get(&map).and_then(|steps| steps[..steps.partition_point(|&(from, _)| from <= offset)].last())
    };
    let words = machine.layouts.words(layout);
    Ok(words.iter().map(|word| at(word.map, word.offset).map_or(TermId::ZERO, |&(_, value)| value)).collect())
}

/// The cells of an object, in each of its maps.
pub fn contents(
    machine: &mut Machine,
    ty: &Type,
    values: &[Placed],
    is_constant: bool,
) -> Result<Vec<(Symbol, Contents)>> {
    let (steps, layout) = (steps(machine, values)?, objects::layout_for(machine, ty)?);
    let terms = machine.terms;
    // A flexible array member may lie past the size of its struct.
    let end = if ty.is_array() { machine.records.size(ty).ok() } else { None };
    let of_map = |map| {
        let steps = steps.get(&map).map_or(&[][..], Vec::as_slice);
        // Each cell has a step at either end, and all but the last at an offset is dropped.
        let kept = Vec::from_iter(steps.chunk_by(|(own, _), (next, _)| own == next).filter_map(<[_]>::last));
        let changes = kept.chunk_by(|(_, own), (_, next)| own == next).count();
        let inside = kept.iter().filter(|(offset, _)| end.is_none_or(|end| *offset < end));
        let numbers: Option<Vec<i128>> = inside.map(|&&(_, value)| terms.as_constant(value)).collect();
        let table = terms.table(Pointer::any(terms).offset, steps);
        (map, Contents { table, steps: changes, range: numbers.and_then(|it| range_of(&it)), is_constant })
    };
    Ok(fits::maps(machine, layout).into_iter().map(of_map).collect())
}

fn range_of(numbers: &[i128]) -> Option<(i128, i128)> {
    numbers.iter().copied().min().zip(numbers.iter().copied().max())
}

/// Gives all cells of an automatic object their values, or 0. Padding stays arbitrary.
pub fn fill_object(machine: &mut Machine, object: &Operand, values: &[Placed]) -> Result<()> {
    let any_cell = Pointer { offset: Pointer::any(machine.terms).offset, ..object.pointer() };
    for (map, contents) in contents(machine, &object.ty, values, false)? {
        let has_padding = map == map_of(BYTE) && machine.survey.bytewise && object.ty.innermost().is_aggregate();
        let is_cell = if has_padding { integer_lies_at(machine, any_cell, 1, None) } else { TermId::TRUE };
        set_cells(machine, map, any_cell.object, is_cell, contents.table);
    }
    Ok(())
}

/// Makes a value independent of the cells that an initialiser is about to change.
pub fn make_steady(machine: &mut Machine, value: &mut Operand) {
    value.words.iter_mut().for_each(|word| *word = steady(machine, *word));
}

/// Equal literals are one object, as in gcc. The `__func__` of a function is another.
pub fn string(machine: &mut Machine, items: &[i128], owner: Option<FunctionId>, ty: &Type) -> Result<Operand> {
    let Some(character) = ty.innermost().integer() else { return invalid("a string has no characters") };
    machine.code.steps += items.len() / 16;
    let key = (items.to_vec(), character.bytes() * if character.signed { -1 } else { 1 }, owner);
    if let Some(&known) = machine.objects.strings.get(&key) {
        return Ok(Operand::in_memory(ty.clone(), known));
    }
    let (terms, layout) = (machine.terms, machine.layout(&character.into())?);
    let address = objects::new_fixed(machine, READ_ONLY, layout, machine.records.size(ty)?, character.bytes());
    let cells =
        Vec::from_iter((0..).zip(items).map(|(index, &item)| (index * character.bytes(), terms.constant(item))));
    let table = terms.table(Pointer::any(terms).offset, &cells);
    let contents = Contents { table, steps: cells.len(), range: range_of(items), is_constant: true };
    machine.objects.contents.insert((map_of(character), machine.objects.fixed.len() as i128), contents);
    machine.objects.strings.insert(key, address);
    Ok(Operand::in_memory(ty.clone(), address))
}

/// The bytes before the first NUL, if a pointer is known to point into a narrow string literal.
pub fn known_text(machine: &Machine, at: Pointer) -> Option<Vec<u8>> {
    let ((items, ..), _) =
        machine.objects.strings.iter().find(|((_, width, _), start)| *width == -1 && start.object == at.object)?;
    let rest =
        items.get(usize::try_from(machine.terms.as_constant(at.offset)?).ok()?..).filter(|rest| !rest.is_empty())?;
    Some(rest.iter().take_while(|&&item| item != 0).map(|&item| item as u8).collect())
}

/// Emits the stores that complete the static objects.
pub fn finish_statics(machine: &mut Machine) -> Result<()> {
    for Deferred { place, value } in std::mem::take(&mut machine.objects.deferred) {
        places::write(machine, &place, value, false)?;
        machine.code.within_limits()?;
    }
    Ok(())
}
