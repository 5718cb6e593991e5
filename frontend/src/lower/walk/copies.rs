//! Copying and filling ranges of memory. Where a range holds whole values of one layout, that is one assignment for
//! each map; anywhere else it is a loop of the library.

use super::Walk;
use super::calls::helper;
use crate::lower::code::Emitter;
use crate::lower::format1::Flaw;
use crate::lower::memory::cells::{self, MISFIT, check_access, copy_cells, set_range, steady, steady_pointer};
use crate::lower::memory::conversions::note_pun;
use crate::lower::memory::fits::{self, Cell, characters_lie_at, integer_lies_at, values_lie_at};
use crate::lower::memory::{Machine, addresses, bytes};
use crate::lower::values::{Int, Operand, Pointer};
use crate::map::{Failure, Form, Havoc};
use crate::memory::{LAYOUT, map_of};
use crate::refusal::{Construct, Result};
use crate::target::{BYTE, CHAR, INT, Integer, SIZE};
use crate::typed::{Kind, Type};
use goatherd_format::TermId;
use std::collections::BTreeSet;

#[derive(Clone, Copy, PartialEq)]
pub enum Copying {
    /// `memcpy`.
    Apart,
    /// `memmove`.
    Overlapping,
    /// From the start of a block to that of a new one, and all of one of them.
    Relocating,
}

/// A range that is about to be written, and has been checked.
struct Destination {
    start: Pointer,
    size: TermId,
    /// Those of which it may hold whole values: that of the pointer's target, or else that of any object.
    layouts: Vec<usize>,
}

fn destination(machine: &mut Machine, to: &Operand, size: TermId) -> Destination {
    let known = to.ty.target().and_then(|target| machine.layout(target.innermost()).ok());
    let size = steady(machine, size);
    check_access(machine, to.pointer(), size, true);
    let layouts = known.map_or_else(|| machine.survey.layouts.iter().copied().collect(), |layout| vec![layout]);
    Destination { start: steady_pointer(machine, to.pointer()), size, layouts }
}

fn target_of(pointer: &Operand) -> Type {
    pointer.ty.target().map(|target| target.innermost().clone()).unwrap_or_default()
}

pub fn copy(walk: &mut Walk, how: Copying, to: &Operand, from: &Operand, size: &Operand) -> Result<Operand> {
    let (terms, machine, source) = (walk.terms, &mut walk.machine, from.pointer());
    let Destination { start, size: bytes, layouts } = destination(machine, to, size.number(terms)?.term);
    check_access(machine, source, bytes, false);
    if how != Copying::Overlapping {
        machine.code.check(start.is_apart(terms, bytes, source, bytes), Failure::Overlap);
    }
    let (mut cases, mut maps) = (vec![terms.less_equal(bytes, 0)], BTreeSet::new());
    for layout in layouts {
        cases.push(terms.all(&[start, source].map(|at| values_lie_at(machine, at, bytes, layout))));
        maps.extend(fits::maps(machine, layout));
    }
    if how == Copying::Relocating && machine.survey.layouts.iter().any(|&layout| is_open_ended(machine, layout)) {
        // The last cell may be cut short, but only if what it lacks lies outside the new block too.
        let end = start.plus(terms, bytes);
        let ends_well = terms
            .any(&[terms.less_equal(machine.end_of(end.object), end.offset), bytes::lies_between_cells(machine, end)]);
        let same_layout = terms.equal(terms.apply(LAYOUT, &[start.object]), terms.apply(LAYOUT, &[source.object]));
        cases.push(terms.all(&[same_layout, ends_well]));
    }
    let (own, other) = (target_of(to), target_of(from));
    note_pun(machine, &own, &other);
    let are_plain = [&own, &other].iter().all(|ty| !ty.is_void() && !machine.records.holds(ty, &Type::is_pointer));
    let moves_pointers =
        machine.survey.reinterprets || !(are_plain || (!own.is_void() && machine.records.are_alike(&own, &other)));
    copy_hints(machine, start, source, bytes);

    let downwards = if how == Copying::Overlapping { terms.less(source.offset, start.offset) } else { TermId::FALSE };
    let flags = [Operand::truth_value(terms, downwards), Operand::literal(terms, moves_pointers.into(), INT)];
    let arguments = [&[to.clone(), from.clone(), size.clone()][..], &flags].concat();
    walk.split(terms.any(&cases), |walk, is_whole| {
        if !is_whole {
            return copy_characters_or(walk, start, source, bytes, &arguments);
        }
        copy_cells(&mut walk.machine, start, source, bytes, &maps);
        Ok(())
    })?;
    Ok(Operand::pointing(Type::void(), start))
}

/// Whether a block of this layout may well have a size that is no multiple of the layout's.
fn is_open_ended(machine: &Machine, layout: usize) -> bool {
    machine.layouts.flexible(layout).is_some() || (machine.survey.reinterprets && machine.layouts.all[layout].size > 1)
}

fn copy_hints(machine: &mut Machine, to: Pointer, from: Pointer, size: TermId) {
    let maps = addresses::hint_maps(machine);
    if !maps.is_empty() {
        copy_cells(machine, to, from, size, &maps);
    }
}

fn has_both_characters(machine: &Machine) -> bool {
    !machine.rules.is_format_1
        && [true, false].into_iter().all(|signed| fits::exists(machine, Cell::Integer(1, Some(signed))))
}

/// Between signed and unsigned characters, each cell is converted. Anything else goes to the library's loop.
fn copy_characters_or(walk: &mut Walk, to: Pointer, from: Pointer, size: TermId, arguments: &[Operand]) -> Result<()> {
    if !has_both_characters(&walk.machine) {
        return helper(walk, "__copy", arguments.to_vec()).map(drop);
    }
    let are_characters = walk.terms.all(&[to, from].map(|at| characters_lie_at(&mut walk.machine, at, size)));
    walk.split(are_characters, |walk, are_characters| {
        if !are_characters {
            return helper(walk, "__copy", arguments.to_vec()).map(drop);
        }
        let cell = cells::source_cell(&mut walk.machine, map_of(BYTE), to, from);
        set_characters(&mut walk.machine, to, size, Int { term: cell, range: (CHAR.range().0, BYTE.range().1) });
        Ok(())
    })
}

/// Sets a range of characters to a term on [`Pointer::any`], in the signedness that they have.
fn set_characters(machine: &mut Machine, to: Pointer, size: TermId, value: Int) {
    let (terms, is_signed) = (machine.terms, integer_lies_at(machine, to, 1, Some(true)));
    set_range(
        machine,
        map_of(BYTE),
        to,
        size,
        terms.ite(is_signed, value.wrap(terms, CHAR).term, value.wrap(terms, BYTE).term),
    );
}

pub fn fill(walk: &mut Walk, to: &Operand, byte: &Operand, size: &Operand) -> Result<Operand> {
    let (terms, machine) = (walk.terms, &mut walk.machine);
    let Destination { start, size: bytes, mut layouts } = destination(machine, to, size.number(terms)?.term);
    let (filler, done) = (steady(machine, byte.number(terms)?.wrap(terms, BYTE).term), machine.code.new_block());
    if filler != TermId::ZERO {
        note_pun(machine, &target_of(to), &BYTE.into());
    }
    if let Some(own @ Integer { bits: 8, .. }) = target_of(to).integer().filter(|_| has_both_characters(machine)) {
        layouts.push(machine.layout(&Integer { signed: !own.signed, ..own }.into())?);
    }
    for layout in layouts {
        // Any byte fills integers, but only zero is known to fill everything.
        let (mut is_possible, mut value) = (terms.equal(filler, 0), TermId::ZERO);
        if let Form::Integer(integer @ Integer { bits: 8.., .. }) = machine.layouts.all[layout].form {
            let unsigned = Integer { signed: false, ..integer };
            // The greatest value has 255 in each byte.
            let repeated = Int::of(terms.multiply(filler, unsigned.range().1 / 255), unsigned);
            (is_possible, value) = (TermId::TRUE, repeated.wrap(terms, integer).term);
        }
        let lies = values_lie_at(machine, start, bytes, layout);
        let others = machine.code.fork(terms.all(&[lies, is_possible]));
        fits::maps(machine, layout).into_iter().for_each(|map| set_range(machine, map, start, bytes, value));
        machine.code.jump(done);
        machine.code.start(others);
    }
    helper(walk, "__fill", vec![to.clone(), byte.clone(), size.clone()])?;
    walk.code().fall_into(done);
    Ok(Operand::pointing(Type::void(), start))
}

/// Writes bytes from the outside world, or else text that is left open, which holds no NUL unless that is allowed.
pub fn fill_arbitrarily(
    walk: &mut Walk,
    to: &Operand,
    size: &Operand,
    is_text: bool,
    allows_nul: TermId,
) -> Result<()> {
    let terms = walk.terms;
    let Destination { start, size: bytes, .. } = destination(&mut walk.machine, to, size.number(terms)?.term);
    let are_characters = terms.any(&[terms.less_equal(bytes, 0), characters_lie_at(&mut walk.machine, start, bytes)]);
    walk.split(are_characters, |walk, are_characters| {
        if !are_characters {
            let flags = [Operand::literal(terms, is_text.into(), INT), Operand::truth_value(terms, allows_nul)];
            return helper(walk, "__fill_arbitrarily", [[to.clone(), size.clone()], flags].concat()).map(drop);
        }
        let values = walk.machine.arbitrary_values(if is_text { Havoc::Approximation } else { Havoc::Environment });
        let byte = terms.modulo(values(terms.subtract(Pointer::any(terms).offset, start.offset)), 256);
        let byte = terms.ite(terms.any(&[allows_nul, terms.less(0, byte)]), byte, i128::from(b'?'));
        set_characters(&mut walk.machine, start, bytes, Int::of(byte, BYTE));
        Ok(())
    })
}

/// Assigns a record that needs memory. `to` must be steady, and both ranges are checked.
pub fn copy_value(walk: &mut Walk, to: Pointer, value: &Operand) -> Result<()> {
    let (terms, machine) = (walk.terms, &mut walk.machine);
    let (layout, size) = (machine.layout(&value.ty)?, machine.size_term(&value.ty)?);
    let mut fits = terms.all(&[to, value.pointer()].map(|at| values_lie_at(machine, at, size, layout)));
    if machine.rules.is_format_1 || !machine.survey.reinterprets {
        machine.code.check_supported(fits, Construct::Representation, MISFIT);
        fits = TermId::TRUE;
    }
    copy_hints(machine, to, value.pointer(), size);
    walk.split(fits, |walk, fits| {
        if fits {
            let maps = fits::maps(&walk.machine, layout);
            copy_cells(&mut walk.machine, to, value.pointer(), size, &maps);
            return Ok(());
        }
        let [to, from] = [to, value.pointer()].map(|at| Operand::pointing(Type::void(), at));
        let flags = [0, 1].map(|flag| Operand::literal(terms, flag, INT));
        let arguments = [&[to, from, Operand::integer(Int::new(terms, size, SIZE.range()), SIZE)][..], &flags].concat();
        helper(walk, "__copy", arguments).map(drop)
    })?;
    forget_padding(&mut walk.machine, to, &value.ty)
}

/// gcc may assign a struct member by member, so what lies between its members is arbitrary afterwards.
fn forget_padding(machine: &mut Machine, at: Pointer, ty: &Type) -> Result<()> {
    let (terms, records) = (machine.terms, machine.records);
    if !records.has_gaps(ty) {
        return Ok(());
    } else if machine.rules.is_format_1 {
        machine.code.note_flaw(Flaw::CopiesPadding);
        return Ok(());
    } else if !machine.survey.sees_padding() || !machine.code.is_reachable() {
        return Ok(());
    }
    match &ty.kind {
        Kind::Array(element, _) => {
            let stride = records.size(element)?.max(1);
            let mut offsets = (0..records.member_size(ty)? / stride).map(|index| index * stride);
            offsets.try_for_each(|offset| forget_padding(machine, at.plus(terms, offset), element))
        }
        // A union is copied whole.
        _ if records.is_union(ty) => Ok(()),
        _ => {
            records.gaps(ty)?.into_iter().try_for_each(|gap| bytes::scramble(machine, at, gap))?;
            records
                .body(ty)?
                .fields
                .iter()
                .try_for_each(|field| forget_padding(machine, at.plus(terms, field.offset), &field.ty))
        }
    }
}
