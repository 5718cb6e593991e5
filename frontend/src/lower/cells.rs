//! Reading and writing the cells of objects.

use super::*;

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

impl Lowerer<'_> {
    pub fn start_of(&self, object: TermId) -> TermId {
        if self.is_elastic { self.terms.apply(START, &[object]) } else { TermId::ZERO }
    }

    pub fn end_of(&self, object: TermId) -> TermId {
        self.terms.apply(END, &[object])
    }

    pub fn advance(&self, at: Pointer, bytes: impl Number) -> Pointer {
        Pointer { offset: self.terms.add(at.offset, bytes), ..at }
    }

    pub fn same_pointer(&self, left: Pointer, right: Pointer) -> TermId {
        self.terms.all(&[self.terms.equal(left.object, right.object), self.terms.equal(left.offset, right.offset)])
    }

    /// The two arguments of a map of cells.
    pub fn any_cell(&self) -> Pointer {
        Pointer { object: self.terms.argument(0), offset: self.terms.argument(1) }
    }

    pub fn in_bounds(&self, at: Pointer, size: TermId) -> TermId {
        self.terms.within(at.offset, (self.start_of(at.object), self.terms.subtract(self.end_of(at.object), size)))
    }

    pub fn kind_of(&mut self, object: TermId) -> TermId {
        let kind = self.terms.apply(KIND, &[object]);
        self.note(Resource::Map(KIND, self.terms.as_constant(object)), false, Some(kind));
        kind
    }

    /// No byte is accessed if the size is 0.
    pub fn check_access(&mut self, at: Pointer, size: TermId, write: bool) {
        let (kind, terms) = (self.kind_of(at.object), &self.terms);
        let permitted = terms.less_equal(if write { WRITABLE } else { READ_ONLY }, kind);
        let valid = terms.any(&[terms.less_equal(size, 0), terms.all(&[permitted, self.in_bounds(at, size)])]);
        self.check(valid, Failure::Access { write, object: at.object });
    }

    /// The contents of a constant object are known without asking the map.
    pub fn cell(&mut self, map: Symbol, at: Pointer) -> TermId {
        let object = self.terms.as_constant(at.object);
        let constant = object.and_then(|object| self.objects.contents.get(&(map, object)));
        if let Some(&(table, true)) = constant {
            return self.terms.with(|terms| terms.instantiate(table, &at.words()));
        }
        let value = self.terms.apply(map, &at.words());
        self.note(Resource::Map(map, object), false, Some(value));
        value
    }

    /// Changes the cells of `object` for which `condition`, a formula on [`Self::any_cell`], holds.
    pub fn set_cells(&mut self, map: Symbol, object: TermId, condition: TermId, value: TermId) {
        let condition = self.terms.all(&[self.terms.equal(self.any_cell().object, object), condition]);
        if condition != TermId::FALSE {
            self.note(Resource::Map(map, self.terms.as_constant(object)), true, None);
            self.assign(map, self.terms.update(map, 2, condition, value));
        }
    }

    pub fn set_range(&mut self, map: Symbol, at: Pointer, size: TermId, value: TermId) {
        let last = self.terms.subtract(self.terms.add(at.offset, size), 1);
        self.set_cells(map, at.object, self.terms.within(self.any_cell().offset, (at.offset, last)), value);
    }

    /// A term that keeps its value when cells change.
    pub fn steady(&mut self, term: TermId) -> TermId {
        if self.terms.mentions(term, |symbol| symbol <= POINTER_OFFSET) { self.snapshot(term) } else { term }
    }

    pub fn steady_pointer(&mut self, at: Pointer) -> Pointer {
        Pointer { object: self.steady(at.object), offset: self.steady(at.offset) }
    }

    /// Checks that a cell of the word's type lies here, or else gives the condition for that, if bytes are modelled.
    fn fit(&mut self, at: Pointer, word: &Word) -> TermId {
        let fits = match word.role {
            VariableRole::Integer(integer) => self.integer_lies_at(at, integer.bytes(), None),
            VariableRole::Object => self.pointer_lies_at(at),
            _ => TermId::TRUE,
        };
        if word.role != VariableRole::Object && (self.survey.reinterprets || self.frame.is_bytewise) {
            return fits;
        }
        self.check_supported(fits, MISFIT);
        TermId::TRUE
    }

    /// The words of a value that holds no array. The caller has checked the access.
    pub fn read_value(&mut self, from: Pointer, layout: usize) -> Result<Vec<TermId>> {
        self.layouts.words(layout).iter().map(|word| self.read_word(self.advance(from, word.offset), word)).collect()
    }

    fn read_word(&mut self, at: Pointer, word: &Word) -> Result<TermId> {
        let fits = self.fit(at, word);
        let VariableRole::Integer(own) = word.role else { return Ok(self.cell(word.map, at)) };
        let (integer, result) =
            (if own == BOOL { BYTE } else { own }, (fits != TermId::TRUE).then(|| self.temporary()));
        let mut value = TermId::ZERO;
        self.split(fits, |this, fits| {
            value = if fits { this.read_cell(at, integer) } else { this.read_bytes(at, integer) };
            result.inspect(|&result| this.assign(result, value));
            Ok(())
        })?;
        Ok(self.wrap(Int::of(result.map_or(value, |result| self.terms.symbol(result)), integer), own).term)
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
        if matches!(terms.node(cell), Term::Apply(..)) {
            let own = terms.implies(terms.not(differs), terms.within(cell, integer.range()));
            let in_range = terms.all(&[own, terms.implies(differs, terms.within(cell, opposite.range()))]);
            self.assume(in_range, Ending::Impossible);
        }
        self.terms.ite(differs, self.wrap(Int::of(cell, opposite), integer).term, cell)
    }

    /// Writes a value that holds no array, and gives terms that still have that value if `keep` is set.
    pub fn write_value(&mut self, mut to: Pointer, layout: usize, mut value: Operand, keep: bool) -> Result<Operand> {
        let sees_bytes = self.survey.bytewise || self.survey.reinterprets;
        if keep || sees_bytes || value.words.len() > 1 {
            to = self.steady_pointer(to);
            value.words.iter_mut().for_each(|word| *word = self.steady(*word));
        }
        // Assigning a struct may change its padding.
        let mut padding = BTreeSet::from_iter((0..self.layouts.all[layout].size).filter(|_| sees_bytes));
        for (word, &value) in self.layouts.words(layout).iter().zip(&value.words) {
            let at = self.advance(to, word.offset);
            let fits = self.fit(at, word);
            (word.offset..word.offset + word.size).for_each(|offset| _ = padding.remove(&offset));
            self.split(fits, |this, fits| {
                if fits {
                    this.write_cell(at, word, value)
                } else {
                    let is_char = word.role == VariableRole::Integer(CHAR);
                    this.write_bytes(at, word.size, if is_char { this.terms.modulo(value, 256) } else { value })
                };
                Ok(())
            })?;
        }
        for offset in padding {
            let any = self.choice(&Havoc::Uninitialised);
            self.write_bytes(self.advance(to, offset), 1, self.terms.modulo(any, 256));
        }
        Ok(value)
    }

    fn write_cell(&mut self, at: Pointer, word: &Word, mut value: TermId) {
        if let VariableRole::Integer(integer) = word.role {
            let (differs, opposite) = self.opposite(at, integer);
            value = self.terms.ite(differs, self.wrap(Int::of(value, integer), opposite).term, value);
        }
        self.set_cells(word.map, at.object, self.terms.equal(self.any_cell().offset, at.offset), value);
    }

    /// Copies cells between ranges that hold whole values of one layout. They may overlap. `to` must be steady.
    pub fn copy_cells(&mut self, to: Pointer, from: Pointer, size: TermId, maps: &BTreeSet<Symbol>) {
        let (from, size) = (self.steady_pointer(from), self.steady(size));
        for &map in maps {
            let value = self.cell(map, self.advance(from, self.terms.subtract(self.any_cell().offset, to.offset)));
            self.set_range(map, to, size, value);
        }
    }

    /// Copies a struct that holds an array. `to` must be steady.
    pub fn copy_value(&mut self, to: Pointer, value: &Operand) -> Result<()> {
        let (layout, size) = (self.layout(&value.ty)?, self.size_term(&value.ty)?);
        let fit = [to, value.pointer()].map(|at| self.values_lie_at(at, size, layout));
        self.check_supported(self.terms.all(&fit), MISFIT);
        self.copy_cells(to, value.pointer(), size, &self.maps(layout));
        Ok(())
    }
}
