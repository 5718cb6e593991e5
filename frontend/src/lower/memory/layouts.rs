//! Layouts: where the cells of each type lie.

use super::storage::{self, Slot};
use crate::lower::rules::Rules;
use crate::map::{BitField, Form, Layout, Member, VariableRole};
use crate::memory::{POINTER_OBJECT, POINTER_OFFSET, map_of};
use crate::refusal::{Result, invalid};
use crate::target::{BOOL, BYTE, Integer, SIZE};
use crate::typed::{Kind, Length, Records, Signature, Type};
use goatherd_format::Symbol;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

pub struct Layouts {
    /// The lists are by layout number.
    pub all: Vec<Layout>,
    pub types: Vec<Type>,
    /// The layout itself, and all that it holds at any depth.
    pub parts: Vec<Vec<Part>>,
    /// The same for a whole object: the layout repeats without end, or else its flexible array member does.
    pub object_parts: Vec<Vec<Part>>,
    /// The first layout that has the same cells.
    pub classes: Vec<usize>,
    /// Those in which an array of length 0 starts where the flexible array member does.
    pub overlaid: BTreeSet<usize>,
    numbers: BTreeMap<Type, usize>,
    with_payload: BTreeMap<usize, usize>,
    /// Format 1 took a `_Bool` and an `unsigned char` for the same cell.
    tells_booleans_apart: bool,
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
    pub offset: i128,
    pub stride: i128,
    /// `None` if it goes on to the end of the object.
    pub length: Option<i128>,
}

/// One integer of a value that needs no memory. A pointer has two.
pub struct Word {
    pub offset: i128,
    /// Of the cell that it belongs to.
    pub size: i128,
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

/// The type without what cannot matter to any cell, at any depth.
fn erased(ty: &Type) -> Type {
    let kind = match &ty.kind {
        Kind::Pointer(target) => Kind::Pointer(Arc::new(erased(target))),
        Kind::Array(element, length) => Kind::Array(Arc::new(erased(element)), *length),
        Kind::Function(signature) => {
            let parameters = signature.parameters.as_ref().map(|types| types.iter().map(erased).collect());
            Kind::Function(Arc::new(Signature { result: erased(&signature.result), parameters, is_variadic: false }))
        }
        other => other.clone(),
    };
    Type { is_const: ty.is_const, is_volatile: ty.is_volatile, ..kind.into() }
}

fn bit_fields(records: &Records, ty: &Type) -> Vec<BitField> {
    let Ok(body) = records.body(ty) else { return Vec::new() };
    let described = body.fields.iter().filter_map(|field| {
        let (bits, integer) = field.bits.zip(field.ty.integer())?;
        Some(BitField { name: field.name.clone(), bits: bits.start..bits.end(), is_signed: integer.signed })
    });
    described.collect()
}

impl Layouts {
    pub fn new(rules: Rules) -> Layouts {
        Layouts {
            all: Vec::new(),
            types: Vec::new(),
            parts: Vec::new(),
            object_parts: Vec::new(),
            classes: Vec::new(),
            overlaid: BTreeSet::new(),
            numbers: BTreeMap::new(),
            with_payload: BTreeMap::new(),
            tells_booleans_apart: !rules.is_format_1,
        }
    }

    /// The number of a type's layout. The work of making one is added to `steps`.
    pub fn of(&mut self, records: &Records, ty: &Type, steps: &mut usize) -> Result<usize> {
        let ty = erased(&ty.unqualified());
        if let Some(&known) = self.numbers.get(&ty) {
            return Ok(known);
        }
        let size = records.member_size(&ty)?;
        let form = match &ty.kind {
            Kind::Integer(integer) => Form::Integer(*integer),
            Kind::Float(_) if size <= SIZE.bytes() => Form::Integer(Integer::of_size(size, false)),
            Kind::Pointer(_) => Form::Pointer(None),
            Kind::Array(element, length) => {
                let length = if let Length::Fixed(length) = length { *length } else { 0 };
                Form::Array { element: self.of(records, element, steps)?, length }
            }
            Kind::Record(_) | Kind::Float(_) | Kind::Wide { .. } => {
                Form::Struct(self.members(records, &storage::slots(records, &ty)?, steps)?)
            }
            Kind::Void | Kind::Function(_) => return invalid("an object cannot have this type"),
        };
        let is_regular_struct = matches!(ty.kind, Kind::Record(_)) && records.body(&ty)?.is_regular;
        let layout = Layout {
            spelling: records.spelling(&ty),
            size,
            float: if let Kind::Float(float) = ty.kind { Some(float) } else { None },
            is_callback: ty.target().is_some_and(Type::is_function),
            is_irregular: matches!(form, Form::Struct(_)) && !is_regular_struct,
            bit_fields: bit_fields(records, &ty),
            form,
        };
        let number = self.add(layout, ty.clone());
        self.classes[number] =
            (0..number).find(|&other| self.have_same_cells(records, other, number)).unwrap_or(number);
        *steps += self.parts[number].iter().map(|part| 1 + part.arrays.len() + part.path.len() / 64).sum::<usize>();
        self.numbers.insert(ty, number);
        Ok(number)
    }

    fn members(&mut self, records: &Records, slots: &[Slot], steps: &mut usize) -> Result<Vec<Member>> {
        let mut members = Vec::new();
        for slot in slots {
            let counts =
                |other: &Slot| other.name.strip_prefix("n_") == Some(&slot.name) && other.ty.integer().is_some();
            let is_countable = slot.ty.target().is_some_and(|target| !records.is_opaque(target));
            let counted_by = if is_countable { slots.iter().position(counts) } else { None };
            members.push(Member {
                name: slot.name.clone(),
                offset: slot.offset,
                layout: self.of(records, &slot.ty, steps)?,
                counted_by,
            });
        }
        Ok(members)
    }

    /// The layout of a block that starts with this one and goes on with bytes, or with more of the array that ends it.
    pub fn with_payload(&mut self, records: &Records, header: usize, steps: &mut usize) -> Result<usize> {
        if let Some(&known) = self.with_payload.get(&header) {
            return Ok(known);
        }
        let member = |name: &str, offset, layout| Member { name: name.into(), offset, layout, counted_by: None };
        let (mut members, mut element) =
            (vec![member("", 0, header), member("payload", self.all[header].size, 0)], BYTE.into());
        if let Form::Struct(own) = &self.all[header].form
            && let Some(Kind::Array(last, _)) = own.last().map(|last| &self.types[last.layout].kind)
        {
            (members, element) = (own.clone(), Type::clone(last));
        }
        let open = self.of(records, &element.array(Length::Unknown), steps)?;
        members.last_mut().into_iter().for_each(|last| last.layout = open);
        let form = Form::Struct(members);
        let number = self.add(Layout { form, ..self.all[header].clone() }, Type::void());
        self.with_payload.insert(header, number);
        Ok(number)
    }

    fn add(&mut self, layout: Layout, ty: Type) -> usize {
        let number = self.all.len();
        let mut parts = vec![Part { layout: number, ..Part::default() }];
        let mut last_member = 1;
        match &layout.form {
            &Form::Array { element, length } => {
                parts.extend(
                    self.parts[element].iter().map(|part| part.clone().repeated(self.all[element].size, Some(length))),
                );
            }
            Form::Struct(members) => {
                for member in members {
                    last_member = parts.len();
                    parts.extend(self.member_parts(member, members));
                }
            }
            Form::Integer(_) | Form::Pointer(_) => {}
        }
        let size = layout.size;
        self.all.push(layout);
        let mut object_parts = parts.clone();
        if let Some(tail) = self.flexible(number) {
            let (earlier, last) = object_parts.split_at_mut(last_member);
            last.iter_mut().filter_map(|part| part.arrays.first_mut()).for_each(|array| array.length = None);
            let starts_there = |array: &Repeat| array.offset == tail && array.length == Some(0);
            self.overlaid
                .extend(earlier.iter().filter_map(|part| part.arrays.first()).any(starts_there).then_some(number));
        } else {
            object_parts = object_parts.into_iter().map(|part| part.repeated(size, None)).collect();
        }
        self.parts.push(parts);
        self.object_parts.push(object_parts);
        self.types.push(ty);
        self.classes.push(number);
        number
    }

    fn member_parts(&self, member: &Member, all: &[Member]) -> Vec<Part> {
        let counter = member.counted_by.map(|index| &all[index]);
        let count =
            counter.and_then(|counter| Some((counter.offset - member.offset, self.types[counter.layout].integer()?)));
        let dot = if member.name.is_empty() { "" } else { "." };
        let inside = |part: &Part| Part {
            path: format!("{dot}{:.64}{}", member.name, part.path),
            count: count.or(part.count),
            ..part.clone().moved(member.offset)
        };
        self.parts[member.layout].iter().map(inside).collect()
    }

    fn have_same_cells(&self, records: &Records, first: usize, second: usize) -> bool {
        match (&self.all[first].form, &self.all[second].form) {
            (&Form::Integer(own), &Form::Integer(other)) => {
                let booleans_agree = (own == BOOL) == (other == BOOL) || !self.tells_booleans_apart;
                own.bytes() == other.bytes() && own.signed == other.signed && booleans_agree
            }
            (Form::Pointer(_), Form::Pointer(_)) => true,
            (Form::Struct(_), Form::Struct(_)) => records.are_alike(&self.types[first], &self.types[second]),
            _ => false,
        }
    }

    /// The offset of the flexible array member, if there is one.
    pub fn flexible(&self, layout: usize) -> Option<i128> {
        let Form::Struct(members) = &self.all[layout].form else { return None };
        let last = members.last()?;
        matches!(self.all[last.layout].form, Form::Array { length: 0, .. }).then_some(last.offset)
    }

    pub fn words(&self, layout: usize) -> Vec<Word> {
        let mut words = Vec::new();
        for part in &self.parts[layout] {
            let Layout { size, form, .. } = &self.all[part.layout];
            let word = |map, role| Word { offset: part.offset, size: *size, map, role, path: part.path.clone() };
            if let Form::Integer(integer) = *form {
                words.push(word(map_of(integer), VariableRole::Integer(integer)));
            } else if let Form::Pointer(_) = form {
                words.push(word(POINTER_OBJECT, VariableRole::Object));
                words.push(word(POINTER_OFFSET, VariableRole::Offset));
            }
        }
        words
    }

    /// The maps that hold the cells of a layout, and its padding if that is asked for.
    pub fn maps(&self, layout: usize, with_padding: bool) -> BTreeSet<Symbol> {
        let mut maps = BTreeSet::new();
        for part in &self.parts[layout] {
            match self.all[part.layout].form {
                Form::Integer(integer) => maps.extend([map_of(integer)]),
                Form::Pointer(_) => maps.extend([POINTER_OBJECT, POINTER_OFFSET]),
                Form::Struct(_) if with_padding && part.layout == layout => maps.extend([map_of(BYTE)]),
                _ => {}
            }
        }
        maps
    }
}
