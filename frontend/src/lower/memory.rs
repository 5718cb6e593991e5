//! Reading and writing the cells of objects.

use super::Lowerer;
use super::algebra::Number;
use super::integers::Int;
use super::layouts::Word;
use super::order::Resource;
use super::types::{BOOL, BYTE};
use crate::memory::{END, INTEGERS, KIND, POINTER_OBJECT, POINTER_OFFSET, READ_ONLY, START, WRITABLE};
use crate::{Ending, Failure, Havoc, Integer, VariableRole};
use goatherd_format::{Dialect, Node, Symbol, TermId};

#[derive(Clone, Copy, PartialEq)]
pub struct Pointer {
    pub object: TermId,
    pub offset: TermId,
}

impl Pointer {
    pub const NULL: Pointer = Pointer { object: TermId::ZERO, offset: TermId::ZERO };

    pub fn words(self) -> Vec<TermId> {
        vec![self.object, self.offset]
    }
}

const MISFIT: &str = "an access that does not fit the type of its object";

impl Lowerer<'_, '_> {
    pub(super) fn start_of(&self, object: TermId) -> TermId {
        if self.dialect == Dialect::Plain { TermId::ZERO } else { self.terms.apply(START, &[object]) }
    }

    pub(super) fn end_of(&self, object: TermId) -> TermId {
        self.terms.apply(END, &[object])
    }

    pub(super) fn advance(&self, at: Pointer, bytes: impl Number) -> Pointer {
        Pointer { offset: self.terms.add(at.offset, bytes), ..at }
    }

    pub(super) fn same_pointer(&self, left: Pointer, right: Pointer) -> TermId {
        self.terms.all(&[self.terms.equal(left.object, right.object), self.terms.equal(left.offset, right.offset)])
    }

    /// The two arguments of a map of cells.
    pub(super) fn any_cell(&self) -> Pointer {
        Pointer { object: self.terms.argument(0), offset: self.terms.argument(1) }
    }

    pub(super) fn in_bounds(&self, at: Pointer, size: TermId) -> TermId {
        self.terms.within(at.offset, (self.start_of(at.object), self.terms.subtract(self.end_of(at.object), size)))
    }

    pub(super) fn kind_of(&mut self, object: TermId) -> TermId {
        let kind = self.terms.apply(KIND, &[object]);
        self.note(Resource::Map(KIND, self.terms.as_constant(object)), false, Some(kind));
        kind
    }

    pub(super) fn is_accessible(&mut self, at: Pointer, size: TermId, write: bool) -> TermId {
        let kind = self.kind_of(at.object);
        let permitted = self.terms.less_equal(if write { WRITABLE } else { READ_ONLY }, kind);
        self.terms.all(&[permitted, self.in_bounds(at, size)])
    }

    pub(super) fn check_access(&mut self, at: Pointer, size: TermId, write: bool) {
        let valid = self.is_accessible(at, size, write);
        self.check(valid, Failure::Access { write, object: at.object });
    }

    /// The contents of a constant object are known without asking the map.
    pub(super) fn cell(&mut self, map: Symbol, at: Pointer) -> TermId {
        let object = self.terms.as_constant(at.object);
        if let Some(table) = object.and_then(|object| self.objects.constant_contents(map, object)) {
            return self.terms.with(|terms| terms.instantiate(table, &at.words()));
        }
        let value = self.terms.apply(map, &at.words());
        self.note(Resource::Map(map, object), false, Some(value));
        value
    }

    /// Changes the cells of `object` for which `condition`, a formula on [`Self::any_cell`], holds.
    pub(super) fn set_cells(&mut self, map: Symbol, object: TermId, condition: TermId, value: TermId) {
        let condition = self.terms.all(&[self.terms.equal(self.any_cell().object, object), condition]);
        if condition != TermId::FALSE {
            self.note(Resource::Map(map, self.terms.as_constant(object)), true, None);
            self.assign(map, self.terms.update(map, 2, condition, value));
        }
    }

    pub(super) fn set_cell(&mut self, map: Symbol, at: Pointer, value: TermId) {
        self.set_cells(map, at.object, self.terms.equal(self.any_cell().offset, at.offset), value);
    }

    pub(super) fn set_range(&mut self, map: Symbol, at: Pointer, size: TermId, value: TermId) {
        let last = self.terms.subtract(self.terms.add(at.offset, size), 1);
        self.set_cells(map, at.object, self.terms.within(self.any_cell().offset, (at.offset, last)), value);
    }

    /// A term that keeps its value when these maps change.
    pub(super) fn steady(&mut self, term: TermId, maps: &[Symbol]) -> TermId {
        if maps.iter().any(|&map| self.terms.mentions(term, map)) { self.snapshot(term) } else { term }
    }

    pub(super) fn steady_pointer(&mut self, at: Pointer, maps: &[Symbol]) -> Pointer {
        Pointer { object: self.steady(at.object, maps), offset: self.steady(at.offset, maps) }
    }

    fn models_misfits(&self) -> bool {
        self.tables.survey.reinterprets || self.frame.is_bytewise
    }

    /// The words of a value that holds no array. The caller has checked the access.
    pub(super) fn read_value(&mut self, from: Pointer, layout: usize) -> Vec<TermId> {
        let words = self.tables.layouts.words(layout);
        let read = |word: Word| {
            let at = self.advance(from, word.offset);
            match word.role {
                VariableRole::Integer(BOOL) => {
                    let byte = self.read_integer(at, BYTE);
                    self.terms.ite(self.terms.less(0, byte), 1, 0)
                }
                VariableRole::Integer(integer) => self.read_integer(at, integer),
                _ => {
                    self.check_pointer_cell(word.map, at);
                    self.cell(word.map, at)
                }
            }
        };
        words.into_iter().map(read).collect()
    }

    fn check_pointer_cell(&mut self, half: Symbol, at: Pointer) {
        if half == POINTER_OBJECT {
            let fits = self.pointer_lies_at(at);
            self.check_supported(fits, MISFIT);
        }
    }

    fn read_integer(&mut self, at: Pointer, integer: Integer) -> TermId {
        let fits = self.integer_lies_at(at, integer.bytes(), None);
        if fits == TermId::TRUE || !self.models_misfits() {
            self.check_supported(fits, MISFIT);
            return self.read_cell(at, integer);
        }
        let (result, join, misfit) = (self.temporary(), self.new_block(), self.fork(fits));
        let value = self.read_cell(at, integer);
        self.assign(result, value);
        self.jump(join);
        self.start(misfit);
        let value = self.read_bytes(at, integer);
        self.assign(result, value);
        self.fall_into(join);
        self.terms.symbol(result)
    }

    /// Whether the cell here, which has the size of `integer`, has the other signedness; and that other type.
    fn opposite(&mut self, at: Pointer, integer: Integer) -> (TermId, Integer) {
        let opposite = Integer { bits: integer.bits.max(8), signed: !integer.signed };
        if self.integer_lies_at(at, integer.bytes(), Some(integer.signed)) == TermId::FALSE {
            return (TermId::TRUE, opposite);
        }
        (self.integer_lies_at(at, integer.bytes(), Some(opposite.signed)), opposite)
    }

    fn read_cell(&mut self, at: Pointer, integer: Integer) -> TermId {
        let (cell, (differs, opposite)) = (self.cell(integer.map(), at), self.opposite(at, integer));
        let terms = &self.terms;
        if matches!(terms.node(cell), Node::Apply(..)) {
            let own = terms.implies(terms.not(differs), terms.within(cell, integer.range()));
            let in_range = terms.all(&[own, terms.implies(differs, terms.within(cell, opposite.range()))]);
            self.assume(in_range, Ending::Impossible);
        }
        self.terms.ite(differs, self.wrap(Int::of(cell, opposite), integer).term, cell)
    }

    /// Writes a value that holds no array, and gives terms that still have that value if `keep` is set.
    pub(super) fn write_value(&mut self, to: Pointer, layout: usize, values: &[TermId], keep: bool) -> Vec<TermId> {
        let words = self.tables.layouts.words(layout);
        let mut maps: Vec<Symbol> = Vec::new();
        if self.models_misfits() || self.tables.survey.bytewise {
            maps.extend(INTEGERS);
        }
        let always = maps.len();
        maps.extend(words.iter().map(|word| word.map));
        self.tables.steps += words.len() * words.len() / 16;
        let to = self.steady_pointer(to, &maps[..always + words.len().saturating_sub(1)]);
        let steady = |(index, &value)| self.steady(value, if keep { &maps } else { &maps[..always + index] });
        let values: Vec<TermId> = values.iter().enumerate().map(steady).collect();
        let mut written = 0;
        for (word, &value) in words.iter().zip(&values) {
            self.scramble_padding(to, written..word.offset);
            let at = self.advance(to, word.offset);
            if let VariableRole::Integer(integer) = word.role {
                self.write_integer(at, integer, value);
                written = word.offset + integer.bytes();
            } else {
                self.check_pointer_cell(word.map, at);
                self.set_cell(word.map, at, value);
                written = word.offset + 8;
            }
        }
        self.scramble_padding(to, written..self.tables.layouts.all[layout].size);
        values
    }

    /// Assigning a struct may change its padding.
    fn scramble_padding(&mut self, to: Pointer, offsets: std::ops::Range<i128>) {
        if !offsets.is_empty() && (self.tables.survey.bytewise || self.tables.survey.reinterprets) {
            for offset in offsets {
                let any = self.choice(&Havoc::Uninitialised);
                self.write_bytes(self.advance(to, offset), 1, any);
            }
        }
    }

    fn write_integer(&mut self, at: Pointer, integer: Integer, value: TermId) {
        let fits = self.integer_lies_at(at, integer.bytes(), None);
        let misfit = (fits != TermId::TRUE && self.models_misfits()).then(|| self.fork(fits));
        if misfit.is_none() {
            self.check_supported(fits, MISFIT);
        }
        let (differs, opposite) = self.opposite(at, integer);
        let converted = self.wrap(Int::of(value, integer), opposite).term;
        self.set_cell(integer.map(), at, self.terms.ite(differs, converted, value));
        if let Some(misfit) = misfit {
            let join = self.new_block();
            self.jump(join);
            self.start(misfit);
            self.write_bytes(at, integer.bytes(), value);
            self.fall_into(join);
        }
    }

    /// Copies cells between ranges that hold whole values of the same layout. The ranges may overlap.
    pub(super) fn copy_cells(&mut self, to: Pointer, from: Pointer, size: TermId, maps: &[Symbol]) {
        let earlier = &maps[..maps.len().saturating_sub(1)];
        let (to, from) = (self.steady_pointer(to, earlier), self.steady_pointer(from, earlier));
        let size = self.steady(size, earlier);
        let source = self.advance(from, self.terms.subtract(self.any_cell().offset, to.offset));
        for &map in maps {
            let value = self.cell(map, source);
            self.set_range(map, to, size, value);
        }
    }

    /// Copies a struct that holds an array.
    pub(super) fn copy_value(&mut self, to: Pointer, from: Pointer, layout: usize) {
        let size = self.terms.constant(self.tables.layouts.all[layout].size);
        let fit = [self.values_lie_at(to, size, layout), self.values_lie_at(from, size, layout)];
        self.check_supported(self.terms.all(&fit), MISFIT);
        self.copy_cells(to, from, size, &Vec::from_iter(self.maps(layout)));
    }

    pub(super) fn data_maps() -> Vec<Symbol> {
        [&INTEGERS[..], &[POINTER_OBJECT, POINTER_OFFSET]].concat()
    }
}
