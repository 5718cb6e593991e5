//! Where the cells of an object lie.

use super::memory::Pointer;
use super::types::{Kind, Length, Type};
use super::{Lowerer, Result};
use crate::memory::{INTEGERS, LAYOUT, POINTER_OBJECT, POINTER_OFFSET};
use crate::{Form, Integer, Layout, Member, VariableRole};
use goatherd_format::{Symbol, TermId};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub struct Layouts {
    pub all: Vec<Layout>,
    pub types: Vec<Type>,
    /// For each layout: itself, and all that it holds at any depth.
    pub parts: Vec<Vec<Part>>,
    numbers: BTreeMap<Type, usize>,
}

/// A member or an element, at all the places where it occurs.
#[derive(Clone, Default)]
pub struct Part {
    pub layout: usize,
    /// The arrays around it, outermost first. Each offset is within an element of the array before.
    pub arrays: Vec<Repeat>,
    pub offset: i128,
    /// As in `.pair.first`.
    pub path: String,
    /// For a pointer `X`: how far on `n_X` lies, and its type.
    pub count: Option<(i128, Integer)>,
}

#[derive(Clone, Copy)]
pub struct Repeat {
    offset: i128,
    stride: i128,
    /// `None` if it goes on to the end of the object.
    length: Option<i128>,
}

/// One integer of a value that holds no array. A pointer has two.
pub struct Word {
    pub offset: i128,
    pub map: Symbol,
    pub role: VariableRole,
    pub path: String,
}

impl Part {
    fn moved(mut self, by: i128) -> Part {
        *self.arrays.first_mut().map_or(&mut self.offset, |array| &mut array.offset) += by;
        self
    }

    fn repeated(mut self, stride: i128, length: Option<i128>) -> Part {
        self.arrays.insert(0, Repeat { offset: 0, stride: stride.max(1), length });
        self
    }
}

impl Layouts {
    /// The offset of the flexible array member, if there is one.
    pub fn flexible(&self, layout: usize) -> Option<i128> {
        let Form::Struct(members) = &self.all[layout].form else { return None };
        let last = members.last()?;
        matches!(self.all[last.layout].form, Form::Array { length: 0, .. }).then_some(last.offset)
    }

    /// The parts of a whole object: its layout repeats without end, or else its flexible array member does.
    pub fn object_parts(&self, layout: usize) -> Vec<Part> {
        let (size, flexible) = (self.all[layout].size, self.flexible(layout));
        let extend = |mut part: Part| match (flexible, part.arrays.first_mut()) {
            (None, _) => part.repeated(size, None),
            (Some(tail), Some(array)) if array.offset == tail && array.length == Some(0) => {
                array.length = None;
                part
            }
            _ => part,
        };
        self.parts[layout].iter().cloned().map(extend).collect()
    }

    /// Whether every cell lies at a multiple of its size, as it does unless a struct is packed.
    pub fn is_aligned(&self, layout: usize) -> bool {
        self.object_parts(layout).iter().all(|part| {
            let Layout { size, form: Form::Integer(_) | Form::Pointer(_), .. } = self.all[part.layout] else {
                return true;
            };
            part.offset % size == 0
                && part.arrays.iter().all(|array| array.offset % size == 0 && array.stride % size == 0)
        })
    }

    /// Whether the cells of two layouts are the same.
    pub fn agree(&self, first: usize, second: usize) -> bool {
        match (&self.all[first].form, &self.all[second].form) {
            (Form::Integer(first), Form::Integer(second)) => {
                (first.map(), first.signed) == (second.map(), second.signed)
            }
            (Form::Pointer(_), Form::Pointer(_)) => true,
            _ => first == second,
        }
    }

    pub fn words(&self, layout: usize) -> Vec<Word> {
        let mut words = Vec::new();
        for part in &self.parts[layout] {
            let word = |map, role| Word { offset: part.offset, map, role, path: part.path.clone() };
            match self.all[part.layout].form {
                Form::Integer(integer) => words.push(word(integer.map(), VariableRole::Integer(integer))),
                Form::Pointer(_) => {
                    words.extend([
                        word(POINTER_OBJECT, VariableRole::Object),
                        word(POINTER_OFFSET, VariableRole::Offset),
                    ]);
                }
                _ => {}
            }
        }
        words
    }
}

impl Lowerer<'_, '_> {
    /// The number of a type's layout.
    pub(super) fn layout(&mut self, ty: &Type) -> Result<usize> {
        let ty = ty.unqualified();
        if let Some(&known) = self.tables.layouts.numbers.get(&ty) {
            return Ok(known);
        }
        let (form, mut parts) = match &ty.kind {
            Kind::Integer(integer) => (Form::Integer(*integer), Vec::new()),
            Kind::Float(bytes @ (4 | 8)) => {
                (Form::Integer(Integer { bits: *bytes as u32 * 8, signed: false }), Vec::new())
            }
            Kind::Float(_) => return self.unsupported("floating point"),
            Kind::Pointer(_) => (Form::Pointer(None), Vec::new()),
            Kind::Array(element, length) => {
                let (element, stride) = (self.layout(element)?, self.size(element)?);
                let length = if let Length::Fixed(length) = length { *length } else { 0 };
                let parts = self.tables.layouts.parts[element].iter();
                (
                    Form::Array { element, length },
                    parts.map(|part| part.clone().repeated(stride, Some(length))).collect(),
                )
            }
            Kind::Record(_) => self.struct_layout(&ty)?,
            Kind::Void | Kind::Function(..) => return self.refuse("an object cannot have this type"),
        };
        let size = if matches!(ty.kind, Kind::Array(_, Length::Unknown)) { 0 } else { self.size(&ty)? };
        let (spelling, layouts) = (self.spelling(&ty), &mut self.tables.layouts);
        let layout = layouts.all.len();
        parts.insert(0, Part { layout, ..Part::default() });
        self.tables.steps += parts.iter().map(|part| 1 + part.arrays.len() + part.path.len() / 64).sum::<usize>();
        layouts.all.push(Layout { spelling, size, form });
        layouts.parts.push(parts);
        layouts.types.push(ty.clone());
        layouts.numbers.insert(ty, layout);
        self.within_limits().map(|()| layout)
    }

    fn struct_layout(&mut self, ty: &Type) -> Result<(Form, Vec<Part>)> {
        let (body, mut members, mut parts) = (self.fields(ty)?, Vec::new(), Vec::new());
        for field in &body.fields {
            let layout = self.layout(&field.ty)?;
            let counted_by = field.ty.target().filter(|target| !self.is_opaque(target)).and_then(|_| {
                let counts = |name: &str| name.strip_prefix("n_") == Some(&field.name);
                body.fields.iter().position(|other| counts(&other.name) && other.ty.integer().is_some())
            });
            let counter = counted_by.map(|index| &body.fields[index]);
            let count = counter.and_then(|counter| Some((counter.offset - field.offset, counter.ty.integer()?)));
            let dot = if field.name.is_empty() { "" } else { "." };
            for part in &self.tables.layouts.parts[layout] {
                let path = format!("{dot}{:.64}{}", field.name, part.path);
                parts.push(Part { path, count: count.or(part.count), ..part.clone().moved(field.offset) });
            }
            members.push(Member { name: field.name.clone(), offset: field.offset, layout, counted_by });
        }
        Ok((Form::Struct(members), parts))
    }

    /// The layout of an object of this type: that of its elements.
    pub(super) fn object_layout(&mut self, ty: &Type) -> Result<usize> {
        let layout = self.layout(ty.innermost())?;
        if ty.innermost() != ty && self.tables.layouts.flexible(layout).is_some() {
            return self.unsupported("an array of structs with a flexible array member");
        }
        Ok(layout)
    }

    /// The maps that hold the cells of a layout, and its padding if that can be seen.
    pub(super) fn maps(&self, layout: usize) -> BTreeSet<Symbol> {
        let is_struct = matches!(self.tables.layouts.all[layout].form, Form::Struct(_));
        let padding = (self.tables.survey.bytewise && is_struct).then_some(INTEGERS[0]);
        self.tables.layouts.words(layout).iter().map(|word| word.map).chain(padding).collect()
    }

    /// Whether the part starts at `offset`, which is not negative, and repeats for `extent` bytes if that is given.
    pub(super) fn starts_at(&self, part: &Part, mut offset: TermId, mut extent: Option<TermId>) -> TermId {
        let (terms, size) = (&self.terms, self.tables.layouts.all[part.layout].size);
        let mut conditions = Vec::new();
        for (index, array) in part.arrays.iter().enumerate() {
            offset = terms.subtract(offset, array.offset);
            conditions.extend((array.offset > 0).then(|| terms.less_equal(0, offset)));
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

    /// Whether a part whose layout is `wanted` starts at a pointer that lies within its object.
    pub(super) fn lies_at(
        &mut self,
        at: Pointer,
        extent: Option<TermId>,
        wanted: impl Fn(&Layouts, usize) -> bool,
    ) -> TermId {
        let (terms, layouts) = (&self.terms, &self.tables.layouts);
        let offset = terms.subtract(at.offset, self.start_of(at.object));
        let mut cases: BTreeMap<TermId, Vec<usize>> = BTreeMap::new();
        for &layout in &self.tables.survey.layouts {
            let parts = layouts.object_parts(layout);
            self.tables.steps += parts.len() / 4;
            let matching = parts.iter().filter(|part| wanted(layouts, part.layout));
            let places: Vec<TermId> = matching.map(|part| self.starts_at(part, offset, extent)).collect();
            cases.entry(terms.any(&places)).or_default().push(layout);
        }
        if cases.len() <= 1 {
            return cases.into_keys().next().unwrap_or(TermId::TRUE);
        }
        let case = |(place, group): (TermId, Vec<usize>)| terms.all(&[self.has_layout(at.object, &group), place]);
        terms.any(&cases.into_iter().filter(|case| case.0 != TermId::FALSE).map(case).collect::<Vec<_>>())
    }

    pub(super) fn has_layout(&self, object: TermId, layouts: &[usize]) -> TermId {
        let is = |&layout: &usize| self.terms.equal(self.terms.apply(LAYOUT, &[object]), layout as i128);
        self.terms.any(&layouts.iter().map(is).collect::<Vec<_>>())
    }

    /// Whether an integer cell of this size starts here, and has this signedness if one is given.
    pub(super) fn integer_lies_at(&mut self, at: Pointer, bytes: i128, signed: Option<bool>) -> TermId {
        self.lies_at(at, None, |layouts, layout| {
            matches!(layouts.all[layout].form, Form::Integer(cell)
                if cell.bytes() == bytes && signed.is_none_or(|signed| signed == cell.signed))
        })
    }

    pub(super) fn pointer_lies_at(&mut self, at: Pointer) -> TermId {
        self.lies_at(at, None, |layouts, layout| matches!(layouts.all[layout].form, Form::Pointer(_)))
    }

    /// Whether the `extent` bytes from here are whole values of one layout.
    pub(super) fn values_lie_at(&mut self, at: Pointer, extent: TermId, layout: usize) -> TermId {
        let size = self.tables.layouts.all[layout].size.max(1);
        let lies = self.lies_at(at, Some(extent), |layouts, other| layouts.agree(layout, other));
        self.terms.all(&[lies, self.terms.less_equal(self.terms.modulo(extent, size), 0)])
    }
}
