//! The functions that have a meaning without a definition, other than those modelled in `library.c`.

use super::*;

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

impl Lowerer<'_> {
    /// `None` if the function is not built in.
    pub fn builtin(&mut self, name: &str, arguments: &[Operand]) -> Result<Option<Operand>> {
        if let Some((suffix, Some(integer))) = name.strip_prefix("__VERIFIER_nondet_").map(|ty| (ty, nondet_type(ty))) {
            return self.any_value(&integer.into(), &Havoc::Nondet(suffix.into())).map(Some);
        }
        let mut result = Operand::default();
        match (name, arguments) {
            ("__VERIFIER_assert" | "assert", [condition]) => self.check(self.truth(condition)?, Failure::Assertion),
            ("__VERIFIER_assume", [condition]) => self.ignore_unless(self.truth(condition)?),
            ("__VERIFIER_ignore" | "abort", []) | ("exit" | "_Exit", [_]) => self.ignore_unless(TermId::FALSE),
            ("malloc", [size]) => result = self.malloc(self.as_size(size)?, false)?,
            ("calloc", [n, size]) => {
                result = self.malloc(self.terms.multiply(self.as_size(n)?, self.as_size(size)?), true)?
            }
            ("alloca", [size]) => result = self.alloca(self.as_size(size)?)?,
            ("free", [block]) => {
                let block = self.check_freeable(block)?;
                self.note(Resource::Map(KIND, self.terms.as_constant(block.object)), true, None);
                self.end_object(block.object);
            }
            ("memcpy" | "memmove", [to, from, size]) => result = self.copy(name, to, from, size)?,
            ("memset", [to, byte, size]) => result = self.fill(to, byte, size)?,
            ("__ctype_b_loc", []) => {
                let table = self.library_global("__class_table")?;
                let table = self.global_variable(self.some(table, "the model of <ctype.h> is missing")?)?;
                self.note_model("<ctype.h>");
                result = Operand::pointing(table.ty.clone(), self.address(&table)?);
            }
            _ if !self.frame.in_library => return Ok(None),
            ("__check_readable", [from, size]) => self.check_access(from.pointer(), size.words[0], false),
            ("__check_apart", [a, m, b, n]) => {
                self.check(self.are_apart(a.pointer(), m.words[0], b.pointer(), n.words[0]), Failure::Overlap)
            }
            ("__block_size", [block]) => {
                let Pointer { object, offset } = self.check_freeable(block)?;
                result = Operand::integer(Int::of(self.terms.subtract(self.end_of(object), offset), SIZE), SIZE);
            }
            _ => return Ok(None),
        }
        Ok(Some(result))
    }

    fn as_size(&self, argument: &Operand) -> Result<TermId> {
        Ok(self.as_integer(argument, SIZE)?.term)
    }

    fn address_argument(&mut self, argument: &Operand) -> Result<Pointer> {
        Ok(self.convert(argument.clone(), &Type::default().pointer())?.pointer())
    }

    fn ignore_unless(&mut self, condition: TermId) {
        self.note(Resource::Run, true, None);
        self.assume(condition, Ending::Ignored);
    }

    fn check_freeable(&mut self, block: &Operand) -> Result<Pointer> {
        let block = self.address_argument(block)?;
        let (kind, terms) = (self.kind_of(block.object), &self.terms);
        let is_start =
            terms.all(&[terms.less_equal(HEAP, kind), terms.equal(block.offset, self.start_of(block.object))]);
        self.check(terms.any(&[self.same_pointer(block, Pointer::NULL), is_start]), Failure::Free);
        Ok(block)
    }

    fn malloc(&mut self, size: TermId, is_zeroed: bool) -> Result<Operand> {
        let (site, fits) = (self.new_site(HEAP, size), self.terms.less_equal(size, PTRDIFF_MAX));
        let result = self.new_variables("", &Type::default().pointer(), Place::Value)?;
        let succeeds = if self.options.malloc_never_fails {
            self.assume(fits, Ending::Overflow);
            TermId::TRUE
        } else {
            let fails = self.choice(&Havoc::AllocationFails);
            self.terms.all(&[self.terms.less_equal(fails, 0), fits])
        };
        // The layout is the one that the last pass settled on.
        let zeroed = self.survey.sites.get(site).and_then(|site| site.layout).filter(|_| is_zeroed);
        let events = self.events.len();
        self.split(succeeds, |this, succeeds| {
            let block = if succeeds { this.allocate(site, size) } else { Pointer::NULL };
            for map in zeroed.filter(|_| succeeds).map(|layout| this.maps(layout)).unwrap_or_default() {
                this.set_cells(map, block.object, TermId::TRUE, TermId::ZERO);
            }
            this.assign_all(&this.variables_of(&result), &block.words());
            Ok(())
        })?;
        // Nothing else can have seen the block yet.
        self.events.truncate(events);
        Ok(result)
    }

    fn alloca(&mut self, size: TermId) -> Result<Operand> {
        self.exclude(self.frames().any(|frame| frame.recursion.is_some()), "`alloca` during recursion")?;
        self.assume(self.terms.less_equal(size, PTRDIFF_MAX), Ending::Overflow);
        let site = self.new_site(WRITABLE, size);
        self.frame.alloca_sites.push(site);
        Ok(Operand::pointing(Type::default(), self.allocate(site, size)))
    }

    pub fn are_apart(&self, a: Pointer, m: TermId, b: Pointer, n: TermId) -> TermId {
        let terms = &self.terms;
        let reaches = |at: Pointer, size, other: Pointer| {
            terms.all(&[terms.less(0, size), terms.less(other.offset, terms.add(at.offset, size))])
        };
        terms.not(terms.all(&[terms.equal(a.object, b.object), reaches(a, m, b), reaches(b, n, a)]))
    }

    /// Checks the range that is written, and gives the layouts of which it may hold whole values: that of the
    /// pointer's target, or else that of any object.
    fn destination(&mut self, to: &Operand, size: &Operand) -> Result<(Pointer, TermId, Vec<usize>)> {
        let known = to.ty.target().and_then(|target| self.layout(target.innermost()).ok());
        let (to, size) = (self.address_argument(to)?, self.steady(self.as_size(size)?));
        self.check_access(to, size, true);
        let layouts = known.map_or_else(|| self.survey.layouts.iter().copied().collect(), |layout| vec![layout]);
        Ok((self.steady_pointer(to), size, layouts))
    }

    fn copy(&mut self, name: &str, to: &Operand, from: &Operand, size: &Operand) -> Result<Operand> {
        let (source, (target, bytes, layouts)) = (self.address_argument(from)?, self.destination(to, size)?);
        self.note_model(name);
        self.check_access(source, bytes, false);
        if name == "memcpy" {
            self.check(self.are_apart(target, bytes, source, bytes), Failure::Overlap);
        }
        let (mut cases, mut maps) = (vec![self.terms.less_equal(bytes, 0)], BTreeSet::new());
        for layout in layouts {
            let both = [target, source].map(|at| self.values_lie_at(at, bytes, layout));
            cases.push(self.terms.all(&both));
            maps.extend(self.maps(layout));
        }
        let downwards = if name == "memcpy" { TermId::FALSE } else { self.terms.less(source.offset, target.offset) };
        let arguments = [to.clone(), from.clone(), size.clone(), self.truth_value(downwards)];
        self.split(self.terms.any(&cases), |this, is_whole| {
            is_whole.then(|| this.copy_cells(target, source, bytes, &maps));
            if is_whole { Ok(()) } else { this.model("__copy", arguments.to_vec()).map(drop) }
        })?;
        Ok(Operand::pointing(Type::default(), target))
    }

    fn fill(&mut self, to: &Operand, byte: &Operand, size: &Operand) -> Result<Operand> {
        let (target, bytes, layouts) = self.destination(to, size)?;
        let (filler, done) = (self.steady(self.as_integer(byte, BYTE)?.term), self.new_block());
        self.note_model("memset");
        for layout in layouts {
            // Any byte fills integers, but only zero is known to fill everything.
            let (mut possible, mut value) = (self.terms.equal(filler, 0), TermId::ZERO);
            if let Form::Integer(integer @ Integer { bits: 8.., .. }) = self.layouts.all[layout].form {
                let unsigned = Integer { signed: false, ..integer };
                let repeated = Int::of(self.terms.multiply(filler, unsigned.range().1 / 255), unsigned);
                (possible, value) = (TermId::TRUE, self.wrap(repeated, integer).term);
            }
            let lies = self.values_lie_at(target, bytes, layout);
            let others = self.fork(self.terms.all(&[lies, possible]));
            self.maps(layout).into_iter().for_each(|map| self.set_range(map, target, bytes, value));
            self.jump(done);
            self.start(others);
        }
        self.model("__fill", vec![to.clone(), byte.clone(), size.clone()])?;
        self.fall_into(done);
        Ok(Operand::pointing(Type::default(), target))
    }
}
