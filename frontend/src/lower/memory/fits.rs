//! Formulas that say which cell lies at a pointer. They hold only for a pointer within its object.

use super::Machine;
use super::layouts::{Layouts, Part};
use crate::lower::code::Algebra;
use crate::lower::values::Pointer;
use crate::map::{Form, VariableRole};
use crate::memory::{LAYOUT, SPAN};
use crate::target::{BOOL, Integer};
use goatherd_format::{Symbol, TermId};
use std::collections::{BTreeMap, BTreeSet};

/// With more layouts than this, each question is answered once, by a map that the entry block defines.
const INLINE_LAYOUTS: usize = 8;

#[derive(Clone, Copy)]
pub enum Cell {
    /// Of this many bytes, and of this signedness if one is given.
    Integer(i128, Option<bool>),
    Boolean,
    Pointer,
}

impl Cell {
    fn is(self, form: &Form) -> bool {
        match (self, form) {
            (Cell::Integer(bytes, signed), Form::Integer(own)) => {
                own.bytes() == bytes && signed.is_none_or(|it| it == own.signed)
            }
            (Cell::Boolean, Form::Integer(BOOL)) | (Cell::Pointer, Form::Pointer(_)) => true,
            _ => false,
        }
    }

    fn name(self) -> String {
        match self {
            Cell::Integer(bytes, None) => format!("is_int{}", 8 * bytes),
            Cell::Integer(bytes, Some(signed)) => format!("is_{}signed{}", if signed { "" } else { "un" }, 8 * bytes),
            Cell::Boolean => "is_bool".into(),
            Cell::Pointer => "is_pointer".into(),
        }
    }
}

/// Whether the part starts at `offset`, which is not negative, and repeats for `extent` bytes if that is given.
pub fn starts_at(
    terms: &Algebra,
    layouts: &Layouts,
    part: &Part,
    mut offset: TermId,
    mut extent: Option<TermId>,
) -> TermId {
    let size = layouts.all[part.layout].size;
    let mut conditions = Vec::new();
    for (index, array) in part.arrays.iter().enumerate() {
        offset = terms.subtract(offset, array.offset);
        conditions.extend((array.offset > 0).then(|| terms.less_equal(0, offset)));
        // Only the elements of the innermost array follow each other without a gap.
        let is_element = index + 1 == part.arrays.len() && array.stride == size;
        let needed = extent.take_if(|_| is_element).unwrap_or(terms.constant(1));
        let total = array.length.map(|length| length * array.stride);
        conditions.extend(total.map(|total| terms.less_equal(terms.add(offset, needed), total)));
        offset = terms.modulo(offset, array.stride);
    }
    conditions.extend(extent.map(|extent| terms.less_equal(extent, size)));
    conditions.push(if part.offset == 0 { terms.less_equal(offset, 0) } else { terms.equal(offset, part.offset) });
    terms.all(&conditions)
}

/// Whether a wanted part starts at this offset in an object of one layout.
fn in_layout(
    machine: &mut Machine,
    layout: usize,
    offset: TermId,
    extent: Option<TermId>,
    wanted: &impl Fn(&Layouts, usize) -> bool,
) -> TermId {
    let (terms, layouts) = (machine.terms, &*machine.layouts);
    machine.code.steps += layouts.object_parts[layout].len() / 16;
    let matching = layouts.object_parts[layout].iter().filter(|part| wanted(layouts, part.layout));
    terms.any(&Vec::from_iter(matching.map(|part| starts_at(terms, layouts, part, offset, extent))))
}

/// The layout of an object whose number is constant.
pub fn known_layout(machine: &Machine, object: TermId) -> Option<usize> {
    let number = machine.terms.as_constant(object).filter(|&number| number > 0 && !machine.rules.is_format_1)?;
    match number / SPAN {
        0 => machine.objects.fixed.get(number as usize - 1).filter(|fixed| fixed.is_data()).map(|fixed| fixed.layout),
        site => machine.survey.sites.get(site as usize - 1)?.layout,
    }
}

fn lies_at(
    machine: &mut Machine,
    at: Pointer,
    extent: Option<TermId>,
    wanted: impl Fn(&Layouts, usize) -> bool,
) -> TermId {
    let terms = machine.terms;
    let offset = terms.subtract(at.offset, machine.start_of(at.object));
    if let Some(layout) = known_layout(machine, at.object) {
        return in_layout(machine, layout, offset, extent, &wanted);
    }
    let mut cases: BTreeMap<TermId, Vec<usize>> = BTreeMap::new();
    for layout in machine.survey.layouts.clone() {
        cases.entry(in_layout(machine, layout, offset, extent, &wanted)).or_default().push(layout);
    }
    if cases.len() <= 1 {
        return cases.into_keys().next().unwrap_or(TermId::TRUE);
    }
    cases.remove(&TermId::FALSE);
    let case = |(place, group): (TermId, Vec<usize>)| terms.all(&[has_layout(terms, at.object, &group), place]);
    terms.any(&cases.into_iter().map(case).collect::<Vec<_>>())
}

pub fn has_layout(terms: &Algebra, object: TermId, layouts: &[usize]) -> TermId {
    let is = |&layout: &usize| terms.equal(terms.apply(LAYOUT, &[object]), layout as i128);
    terms.any(&layouts.iter().map(is).collect::<Vec<_>>())
}

/// Whether any object has such a cell.
pub fn exists(machine: &Machine, cell: Cell) -> bool {
    let Layouts { all, parts, .. } = &*machine.layouts;
    machine.survey.layouts.iter().any(|&layout| parts[layout].iter().any(|part| cell.is(&all[part.layout].form)))
}

pub fn cell_lies_at(machine: &mut Machine, at: Pointer, cell: Cell) -> TermId {
    let wanted = move |layouts: &Layouts, layout: usize| cell.is(&layouts.all[layout].form);
    let is_small = machine.rules.is_format_1 || machine.survey.layouts.len() <= INLINE_LAYOUTS;
    if is_small || known_layout(machine, at.object).is_some() {
        return lies_at(machine, at, None, wanted);
    } else if !exists(machine, cell) {
        return TermId::FALSE;
    }
    let terms = machine.terms;
    let define = |machine: &mut Machine, map: Symbol| {
        let layouts = machine.survey.layouts.clone();
        let answer =
            |layout| (layout as i128, terms.ite(in_layout(machine, layout, terms.argument(1), None, &wanted), 1, 0));
        let answers: Vec<_> = layouts.into_iter().map(answer).collect();
        machine.code.prologue.push((map, terms.table(terms.argument(0), &answers)));
    };
    let map = machine.extra(&cell.name(), VariableRole::Internal, 2, define);
    let offset = terms.subtract(at.offset, machine.start_of(at.object));
    terms.less(0, terms.apply(map, &[terms.apply(LAYOUT, &[at.object]), offset]))
}

pub fn integer_lies_at(machine: &mut Machine, at: Pointer, bytes: i128, signed: Option<bool>) -> TermId {
    cell_lies_at(machine, at, Cell::Integer(bytes, signed))
}

/// Whether the `extent` bytes from here are whole values of one layout.
pub fn values_lie_at(machine: &mut Machine, at: Pointer, extent: TermId, layout: usize) -> TermId {
    let (terms, size) = (machine.terms, machine.layouts.all[layout].size.max(1));
    let lies = lies_at(machine, at, Some(extent), |layouts, other| layouts.classes[layout] == layouts.classes[other]);
    terms.all(&[lies, terms.less_equal(terms.modulo(extent, size), 0)])
}

/// Whether the `extent` bytes from here lie in one array of characters, signed or not.
pub fn characters_lie_at(machine: &mut Machine, at: Pointer, extent: TermId) -> TermId {
    lies_at(machine, at, Some(extent), |layouts, layout| {
        matches!(layouts.all[layout].form, Form::Integer(Integer { bits: 8, .. }))
    })
}

/// The maps that hold the cells of a layout, and its padding if that can be seen.
pub fn maps(machine: &Machine, layout: usize) -> BTreeSet<Symbol> {
    machine.layouts.maps(layout, machine.survey.bytewise)
}
