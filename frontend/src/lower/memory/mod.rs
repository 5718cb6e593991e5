//! Objects, their cells and their addresses, and the operations on values that need them.

pub mod addresses;
pub mod bit_fields;
pub mod booleans;
pub mod bytes;
pub mod cells;
pub mod conversions;
pub mod entry;
pub mod fits;
pub mod initial;
pub mod inputs;
mod layouts;
pub mod objects;
pub mod operators;
pub mod places;
mod storage;

pub use inputs::Inputs;
pub use layouts::Layouts;
pub use objects::Site;

use super::code::{Algebra, Code, Emitter};
use super::rules::Rules;
use super::survey::Survey;
use super::values::{Operand, Place};
use crate::map::{Ending, Havoc, VariableRole};
use crate::memory::{END, START};
use crate::refusal::{Result, invalid};
use crate::typed::{Kind, Length, NodeId, Records, Type};
use goatherd_format::{Symbol, TermId};
use objects::Objects;
use std::collections::BTreeMap;

/// The state of one pass, as far as it does not depend on the place in the tree.
pub struct Machine<'t> {
    pub code: Code<'t>,
    pub terms: &'t Algebra,
    pub rules: Rules,
    pub records: &'t Records,
    pub layouts: &'t mut Layouts,
    pub survey: &'t mut Survey,
    pub objects: Objects,
    /// The present length of each VLA.
    pub lengths: BTreeMap<NodeId, TermId>,
    pub mode: Mode,
    /// The variables that only some programs have, by name.
    extras: BTreeMap<String, Symbol>,
    byte_terms: bytes::Shared,
}

/// Whose code is being lowered.
#[derive(Clone, Copy, Default)]
pub struct Mode {
    pub in_library: bool,
    /// A model that looks at the bytes of any object.
    pub is_bytewise: bool,
    /// A model whose caller has checked the ranges that it accesses.
    pub is_checked: bool,
}

impl<'t> Emitter<'t> for Machine<'t> {
    fn code(&mut self) -> &mut Code<'t> {
        &mut self.code
    }
}

impl<'t> Machine<'t> {
    pub fn new(mut code: Code<'t>, records: &'t Records, layouts: &'t mut Layouts, survey: &'t mut Survey) -> Self {
        // In the order of their symbols.
        let of_cells = ["int8", "int16", "int32", "int64", "pointer_object", "pointer_offset"].map(|name| (name, 2));
        let of_objects = ["kind", "layout", "start", "end", "parent", "slot", "owner", "depth"].map(|name| (name, 1));
        for (name, arity) in of_cells.into_iter().chain(of_objects) {
            code.new_global(name, VariableRole::Memory, arity);
        }
        Machine {
            terms: code.terms,
            rules: code.rules,
            code,
            records,
            layouts,
            survey,
            objects: Objects::default(),
            lengths: BTreeMap::new(),
            mode: Mode::default(),
            extras: BTreeMap::new(),
            byte_terms: bytes::Shared::default(),
        }
    }

    /// The global variable of this name. At its first use it is made, and `set_up` runs.
    pub fn extra(
        &mut self,
        name: &str,
        role: VariableRole,
        arity: u8,
        set_up: impl FnOnce(&mut Self, Symbol),
    ) -> Symbol {
        if let Some(&known) = self.extras.get(name) {
            return known;
        }
        let symbol = self.code.new_global(name, role, arity);
        self.extras.insert(name.into(), symbol);
        set_up(self, symbol);
        symbol
    }

    /// An integer or a map that is 0 at the start.
    pub fn zeroed_extra(&mut self, name: &str, arity: u8) -> Symbol {
        self.extra(name, VariableRole::Internal, arity, |machine, symbol| {
            machine.code.prologue.push((symbol, TermId::ZERO))
        })
    }

    /// A function from an index to values that nothing has seen so far.
    pub fn arbitrary_values(&mut self, reason: Havoc) -> impl Fn(TermId) -> TermId + use<'t> {
        let name = format!("{reason:?}").to_lowercase();
        let map = self.extra(&name, VariableRole::Internal, 2, |machine, map| {
            machine.code.variables.get(map).havoc = Some(reason)
        });
        let (terms, key) = (self.terms, self.code.choice(&Havoc::Key));
        move |index| terms.apply(map, &[key, index])
    }

    pub fn start_of(&self, object: TermId) -> TermId {
        if self.rules.is_elastic { self.terms.apply(START, &[object]) } else { TermId::ZERO }
    }

    pub fn end_of(&self, object: TermId) -> TermId {
        self.terms.apply(END, &[object])
    }

    /// The number of a type's layout.
    pub fn layout(&mut self, ty: &Type) -> Result<usize> {
        // Format 1 gave a pointer to a VLA another layout for each term that its length had.
        let in_key = |id| match self.lengths.get(&id) {
            Some(length) if self.rules.is_format_1 => Length::Variable(NodeId(length.0)),
            _ => Length::Unknown,
        };
        let layout = self.layouts.of(self.records, &ty.with_lengths(&in_key), &mut self.code.steps)?;
        self.code.within_limits().map(|()| layout)
    }

    pub fn size_term(&self, ty: &Type) -> Result<TermId> {
        let (element, length) = match &ty.kind {
            Kind::Array(element, Length::Variable(id)) => match self.lengths.get(id) {
                Some(&length) => (element, length),
                None => return invalid("the length of a VLA is used where it was never evaluated"),
            },
            Kind::Array(element, Length::Fixed(length)) if ty.is_variable_length() => {
                (element, self.terms.constant(*length))
            }
            _ => return Ok(self.terms.constant(self.records.size(ty)?)),
        };
        Ok(self.terms.multiply(self.size_term(element)?, length))
    }

    /// New variables for a value of this type.
    pub fn new_variables(&mut self, name: &str, ty: &Type, place: Place) -> Result<Operand> {
        if ty.is_void() && place == Place::Value {
            return Ok(Operand::default());
        }
        let needs_memory = self.records.needs_memory(ty);
        let layout = self.layout(&if needs_memory { Type::void().pointer() } else { ty.clone() })?;
        let mut words = Vec::new();
        for word in self.layouts.words(layout) {
            let path = if name.is_empty() { "" } else { &word.path };
            let variable = self.code.new_variable(format!("{name:.64}{path}"), word.role);
            words.push(self.terms.symbol(variable));
        }
        Ok(Operand::new(ty.clone(), if needs_memory { Place::Copy } else { place }, words))
    }

    /// Gives the variables of an operand the words of a value.
    pub fn assign(&mut self, variables: &Operand, words: &[TermId]) {
        self.code.assign_all(&variables.variables(self.terms), words);
    }

    /// That the variables of an operand hold values of their types.
    pub fn in_range(&self, operand: &Operand) -> TermId {
        let range = |variable: Symbol| match self.code.variables.all[variable.0 as usize].role {
            VariableRole::Integer(integer) => self.terms.within(self.terms.symbol(variable), integer.range()),
            _ => TermId::TRUE,
        };
        self.terms.all(&Vec::from_iter(operand.variables(self.terms).into_iter().map(range)))
    }

    pub fn havoc(&mut self, operand: &Operand, reason: &Havoc) {
        self.code.havoc(&operand.variables(self.terms), reason);
        self.code.assume(self.in_range(operand), Ending::Impossible);
    }

    pub fn any_value(&mut self, ty: &Type, reason: &Havoc) -> Result<Operand> {
        let value = self.new_variables("", &ty.unqualified(), Place::Value)?;
        self.havoc(&value, reason);
        Ok(value)
    }
}
