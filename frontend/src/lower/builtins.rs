//! The functions that have a meaning without a definition, other than those modelled in `library.c`.

use super::integers::Int;
use super::memory::Pointer;
use super::operands::Operand;
use super::order::Resource;
use super::types::*;
use super::{Lowerer, Result};
use crate::memory::{HEAP, KIND, WRITABLE};
use crate::{Ending, Failure, Form, Havoc, Integer};
use goatherd_format::{Symbol, TermId};
use std::collections::BTreeSet;

/// Calling one of these fails, even if the file defines it.
pub fn always_fails(name: &str) -> bool {
    matches!(name, "__VERIFIER_fail" | "reach_error" | "__VERIFIER_error" | "__assert_fail")
        || matches!(name, "__builtin_unreachable" | "__builtin_trap")
}

fn nondet_type(name: &str) -> Option<Integer> {
    Some(match name {
        "bool" => BOOL,
        "char" => CHAR,
        "uchar" => BYTE,
        "short" | "ushort" => Integer { bits: 16, signed: name == "short" },
        "int" => INT,
        "uint" | "unsigned" => UNSIGNED,
        "long" | "longlong" => LONG,
        "ulong" | "ulonglong" | "size_t" => SIZE,
        _ => return None,
    })
}

impl Lowerer<'_, '_> {
    pub(super) fn fail(&mut self) -> Operand {
        self.check(TermId::FALSE, Failure::Assertion);
        Operand::void()
    }

    /// `None` if the function is not built in.
    pub(super) fn builtin(&mut self, name: &str, arguments: &[Operand]) -> Result<Option<Operand>> {
        if let Some(suffix) = name.strip_prefix("__VERIFIER_nondet_")
            && let Some(integer) = nondet_type(suffix)
        {
            return self.any_value(&integer.into(), &Havoc::Nondet(suffix.into())).map(Some);
        }
        match (name, arguments) {
            ("__VERIFIER_assert" | "assert", [condition]) => self.check(self.truth(condition)?, Failure::Assertion),
            ("__VERIFIER_assume", [condition]) => self.ignore_unless(self.truth(condition)?),
            ("__VERIFIER_ignore" | "abort", []) | ("exit" | "_Exit" | "_exit", [_]) => {
                self.ignore_unless(TermId::FALSE)
            }

            ("free", [block]) => {
                let block = self.address_argument(block)?;
                self.check_freeable(block);
                self.note(Resource::Map(KIND, self.terms.as_constant(block.object)), true, None);
                self.end_object(block.object);
            }
            ("__goatherd_readable", [from, size]) if self.frame.in_library => {
                self.check_range(from.pointer(), self.number(size)?.term, false);
            }
            ("__goatherd_apart", [first, first_size, second, second_size]) if self.frame.in_library => {
                let sizes = (self.number(first_size)?.term, self.number(second_size)?.term);
                self.check_apart((first.pointer(), sizes.0), (second.pointer(), sizes.1));
            }
            _ => return self.memory_builtin(name, arguments),
        }
        Ok(Some(Operand::void()))
    }

    fn memory_builtin(&mut self, name: &str, arguments: &[Operand]) -> Result<Option<Operand>> {
        let pointer = match (name, arguments) {
            ("malloc", [size]) => self.malloc(self.as_integer(size, SIZE)?.term, false),
            ("calloc", [count, size]) => {
                let (count, size) = (self.as_integer(count, SIZE)?.term, self.as_integer(size, SIZE)?.term);
                self.malloc(self.terms.multiply(count, size), true)
            }
            ("alloca", [size]) => self.alloca(self.as_integer(size, SIZE)?.term)?,
            ("memcpy" | "memmove", [to, from, size]) => self.copy(to, from, size, name == "memmove")?,
            ("memset", [to, byte, size]) => self.fill(to, byte, size)?,
            ("__goatherd_block_size", [block]) if self.frame.in_library => {
                let block = block.pointer();
                self.check_freeable(block);
                let size = Int::of(self.terms.subtract(self.end_of(block.object), block.offset), SIZE);
                return Ok(Some(Operand::integer(size, SIZE)));
            }
            ("__ctype_b_loc", []) => {
                let Some(table) = self.library_global("__class_table")? else { return Ok(None) };
                let table = self.global_variable(table)?;
                self.note_model("<ctype.h>");
                return Ok(Some(Operand::pointing(table.ty.clone(), self.address(&table)?)));
            }
            _ => return Ok(None),
        };
        if name.starts_with("mem") {
            self.note_model(name);
        }
        Ok(Some(Operand::pointing(Type::default(), pointer)))
    }

    fn address_argument(&mut self, argument: &Operand) -> Result<Pointer> {
        Ok(self.convert(argument.clone(), &Type::default().pointer())?.pointer())
    }

    fn ignore_unless(&mut self, condition: TermId) {
        self.note(Resource::Run, true, None);
        self.assume(condition, Ending::Ignored);
    }

    fn check_freeable(&mut self, block: Pointer) {
        let (kind, terms) = (self.kind_of(block.object), &self.terms);
        let is_block =
            terms.all(&[terms.less_equal(HEAP, kind), terms.equal(block.offset, self.start_of(block.object))]);
        self.check(terms.any(&[self.same_pointer(block, Pointer::NULL), is_block]), Failure::Free);
    }

    fn malloc(&mut self, size: TermId, is_zeroed: bool) -> Pointer {
        let (site, fits) = (self.new_site(HEAP, size), self.terms.less_equal(size, PTRDIFF_MAX));
        let failure = if self.options.malloc_never_fails {
            self.assume(fits, Ending::Overflow);
            None
        } else {
            let fails = self.choice(&Havoc::AllocationFails);
            Some(self.fork(self.terms.all(&[self.terms.less_equal(fails, 0), fits])))
        };
        let block = self.allocate(site, size);
        let (zeroed, events) = (self.site_layout(site).filter(|_| is_zeroed), self.events.len());
        for map in zeroed.map(|layout| self.maps(layout)).unwrap_or_default() {
            self.set_cells(map, block.object, TermId::TRUE, TermId::ZERO);
        }
        self.events.truncate(events);
        let Some(failure) = failure else { return block };
        let (result, join) = ([self.temporary(), self.temporary()], self.new_block());
        self.assign_all(&result, &block.words());
        self.jump(join);
        self.start(failure);
        self.assign_all(&result, &Pointer::NULL.words());
        self.fall_into(join);
        let offset = if block.offset == TermId::ZERO { TermId::ZERO } else { self.terms.symbol(result[1]) };
        Pointer { object: self.terms.symbol(result[0]), offset }
    }

    fn alloca(&mut self, size: TermId) -> Result<Pointer> {
        if self.callers.iter().chain([&self.frame]).any(|frame| frame.recursion.is_some()) {
            return self.unsupported("`alloca` during recursion");
        }
        self.assume(self.terms.less_equal(size, PTRDIFF_MAX), Ending::Overflow);
        let site = self.new_site(WRITABLE, size);
        self.frame.alloca_sites.push(site);
        Ok(self.allocate(site, size))
    }

    /// No byte is accessed if the size is 0.
    fn check_range(&mut self, at: Pointer, size: TermId, write: bool) {
        let valid = self.is_accessible(at, size, write);
        self.check(
            self.terms.any(&[self.terms.less_equal(size, 0), valid]),
            Failure::Access { write, object: at.object },
        );
    }

    fn check_apart(&mut self, (first, first_size): (Pointer, TermId), (second, second_size): (Pointer, TermId)) {
        let terms = &self.terms;
        let before = |at: Pointer, size, other: Pointer| {
            terms.any(&[terms.less_equal(size, 0), terms.less_equal(terms.add(at.offset, size), other.offset)])
        };
        let ways = [
            terms.differ(first.object, second.object),
            before(first, first_size, second),
            before(second, second_size, first),
        ];
        self.check(terms.any(&ways), Failure::Overlap);
    }

    /// The layouts of which a range may hold whole values: that of the pointer's target, or else that of any object.
    fn likely_layouts(&mut self, pointers: &[&Operand]) -> Vec<usize> {
        let mut targets = pointers.iter().filter_map(|pointer| pointer.ty.target());
        let known = targets.find_map(|target| self.layout(target.innermost()).ok());
        known.map_or_else(|| self.tables.survey.layouts.iter().copied().collect(), |layout| vec![layout])
    }

    /// Runs `whole` if the condition holds, and else calls the model of a byte loop.
    fn whole_or_bytes(
        &mut self,
        condition: TermId,
        whole: impl FnOnce(&mut Self),
        model: &str,
        arguments: Vec<Operand>,
    ) -> Result<()> {
        let (bytewise, join) = (self.fork(condition), self.new_block());
        whole(self);
        self.jump(join);
        self.start(bytewise);
        if self.is_reachable() && !self.tables.survey.layouts.is_empty() {
            self.model(model, arguments)?;
        }
        self.fall_into(join);
        Ok(())
    }

    fn copy(&mut self, to: &Operand, from: &Operand, size: &Operand, may_overlap: bool) -> Result<Pointer> {
        let (layouts, maps) = (self.likely_layouts(&[to, from]), Self::data_maps());
        let (to, from) = (self.address_argument(to)?, self.address_argument(from)?);
        let (to, size) = (self.steady_pointer(to, &maps), self.as_integer(size, SIZE)?);
        self.check_range(from, size.term, false);
        self.check_range(to, size.term, true);
        if !may_overlap {
            self.check_apart((to, size.term), (from, size.term));
        }
        let (mut cases, mut maps) = (vec![self.terms.less_equal(size.term, 0)], BTreeSet::new());
        for layout in layouts {
            let both = [self.values_lie_at(to, size.term, layout), self.values_lie_at(from, size.term, layout)];
            cases.push(self.terms.all(&both));
            maps.extend(self.maps(layout));
        }
        let whole = |this: &mut Self| this.copy_cells(to, from, size.term, &Vec::from_iter(maps));
        let arguments = vec![
            Operand::pointing(BYTE.into(), to),
            Operand::pointing(BYTE.into(), from),
            Operand::integer(size, SIZE),
        ];
        let downwards =
            self.truth_value(if may_overlap { self.terms.less(from.offset, to.offset) } else { TermId::FALSE });
        self.whole_or_bytes(self.terms.any(&cases), whole, "__copy", [arguments, vec![downwards]].concat())?;
        Ok(to)
    }

    fn fill(&mut self, to: &Operand, byte: &Operand, size: &Operand) -> Result<Pointer> {
        let (layouts, all_maps, to) = (self.likely_layouts(&[to]), Self::data_maps(), self.address_argument(to)?);
        let (to, byte, size) =
            (self.steady_pointer(to, &all_maps), self.as_integer(byte, BYTE)?, self.as_integer(size, SIZE)?);
        let (byte, size) = (
            Int { term: self.steady(byte.term, &all_maps), ..byte },
            Int { term: self.steady(size.term, &all_maps), ..size },
        );
        self.check_range(to, size.term, true);
        let (mut cases, mut fillings) =
            (vec![self.terms.less_equal(size.term, 0)], Vec::<(Symbol, TermId, TermId)>::new());
        for layout in layouts {
            // Any byte fills integers, but only zero is known to fill everything.
            let (possible, value) = match self.tables.layouts.all[layout].form {
                Form::Integer(integer) => {
                    let unsigned = Integer { bits: integer.bits.max(8), signed: false };
                    let repeated = Int::of(self.terms.multiply(byte.term, unsigned.range().1 / 255), unsigned);
                    (TermId::TRUE, self.wrap(repeated, Integer { signed: integer.signed, ..unsigned }).term)
                }
                _ => (self.terms.equal(byte.term, 0), TermId::ZERO),
            };
            let lies = self.values_lie_at(to, size.term, layout);
            let case = self.terms.all(&[lies, possible]);
            cases.push(case);
            fillings.extend(self.maps(layout).into_iter().map(|map| (map, case, value)));
        }
        let whole = |this: &mut Self| {
            for &(map, case, value) in &fillings {
                let applies = if cases.len() == 2 { TermId::TRUE } else { case };
                this.set_range(map, to, this.terms.ite(applies, size.term, 0), value);
            }
        };
        let arguments =
            vec![Operand::pointing(BYTE.into(), to), Operand::integer(byte, BYTE), Operand::integer(size, SIZE)];
        self.whole_or_bytes(self.terms.any(&cases), whole, "__fill", arguments)?;
        Ok(to)
    }
}
