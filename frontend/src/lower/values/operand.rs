//! What an expression stands for.

use super::Int;
use crate::lower::code::{Algebra, Number};
use crate::refusal::{Result, invalid};
use crate::target::{INT, Integer};
use crate::typed::{BitRange, NodeId, Type};
use goatherd_format::{Node, Symbol, TermId};
use std::ops::Range;

#[derive(Clone, Default)]
pub struct Operand {
    pub ty: Type,
    pub place: Place,
    pub words: Vec<TermId>,
    /// Bounds on an integer, if they are not those of its type.
    pub range: Option<(i128, i128)>,
    /// For a `void *` that a call has just returned: the allocation sites inside that call.
    pub fresh: Range<usize>,
    /// For a bit-field, whose words are the address of its record.
    pub bit_field: Option<BitField>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Place {
    /// The words are the value.
    #[default]
    Value,
    /// The value of a record that needs memory. The words point to cells that have it until the next store.
    Copy,
    /// The words are the value of a parameter, a compound literal or a constant that the survey has not seen assigned.
    Frozen(NodeId),
    /// The words are the variables that hold it.
    Local(NodeId),
    Static(NodeId),
    /// The words are its address.
    Memory,
}

#[derive(Clone, PartialEq)]
pub struct BitField {
    pub bits: BitRange,
    pub is_signed: bool,
    /// The offset and the type of each unsigned integer that holds some of it.
    pub units: Vec<(i128, Integer)>,
}

impl Operand {
    pub fn new(ty: Type, place: Place, words: Vec<TermId>) -> Operand {
        Operand { ty, place, words, ..Operand::default() }
    }

    pub fn integer(value: Int, integer: Integer) -> Operand {
        Operand { range: Some(value.range), ..Operand::new(integer.into(), Place::Value, vec![value.term]) }
    }

    pub fn literal(terms: &Algebra, value: i128, integer: Integer) -> Operand {
        Operand::integer(Int::constant(terms, value), integer)
    }

    pub fn truth_value(terms: &Algebra, formula: TermId) -> Operand {
        Operand::integer(Int::new(terms, terms.ite(formula, 1, 0), (0, 1)), INT)
    }

    pub fn pointing(target: Type, pointer: Pointer) -> Operand {
        Operand::new(target.pointer(), Place::Value, pointer.words())
    }

    pub fn in_memory(ty: Type, address: Pointer) -> Operand {
        Operand::new(ty, Place::Memory, address.words())
    }

    /// A pointer's value, or the address of what lies in memory.
    pub fn pointer(&self) -> Pointer {
        Pointer { object: self.words[0], offset: self.words[1] }
    }

    pub fn number(&self, terms: &Algebra) -> Result<Int> {
        let Some(integer) = self.ty.integer() else { return invalid("an integer is needed here") };
        Ok(Int::new(terms, self.words[0], self.range.unwrap_or(integer.range())))
    }

    /// The variables that its words name.
    pub fn variables(&self, terms: &Algebra) -> Vec<Symbol> {
        let variable = |&word| if let Node::Apply(symbol, _) = terms.node(word) { Some(symbol) } else { None };
        self.words.iter().filter_map(variable).collect()
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct Pointer {
    pub object: TermId,
    pub offset: TermId,
}

impl Pointer {
    pub const NULL: Pointer = Pointer { object: TermId::ZERO, offset: TermId::ZERO };

    /// The two arguments of a map of cells.
    pub fn any(terms: &Algebra) -> Pointer {
        Pointer { object: terms.argument(0), offset: terms.argument(1) }
    }

    pub fn words(self) -> Vec<TermId> {
        vec![self.object, self.offset]
    }

    pub fn plus(self, terms: &Algebra, bytes: impl Number) -> Pointer {
        Pointer { offset: terms.add(self.offset, bytes), ..self }
    }

    pub fn equals(self, terms: &Algebra, other: Pointer) -> TermId {
        terms.all(&[terms.equal(self.object, other.object), terms.equal(self.offset, other.offset)])
    }

    /// That `size` bytes from here share none with `other_size` bytes from `other`.
    pub fn is_apart(self, terms: &Algebra, size: TermId, other: Pointer, other_size: TermId) -> TermId {
        let reaches = |from: Pointer, size, to: Pointer| {
            terms.all(&[terms.less(0, size), terms.less(to.offset, terms.add(from.offset, size))])
        };
        terms.not(terms.all(&[
            terms.equal(self.object, other.object),
            reaches(self, size, other),
            reaches(other, other_size, self),
        ]))
    }
}
