//! Values and the places that hold them: loading, storing and converting.

use super::*;

/// What an expression stands for.
#[derive(Clone, Default)]
pub struct Operand {
    pub ty: Type,
    pub place: Place,
    pub words: Vec<TermId>,
    /// Bounds on an integer, if they are tighter than those of its type.
    pub range: Option<(i128, i128)>,
    /// For a `void *` that a call has just returned: the allocation sites inside that call.
    pub fresh: Range<usize>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Place {
    /// The words are the value.
    #[default]
    Value,
    /// The value of a struct that holds an array. The words point to cells that have it until the next store.
    Copy,
    /// The words are the value of a parameter or a compound literal that the survey has not seen assigned.
    Frozen(Key),
    /// The words are the variables that hold it.
    Local(Key),
    Static(Key),
    /// The words are its address.
    Memory,
}

impl Operand {
    pub fn new(ty: Type, place: Place, words: Vec<TermId>) -> Operand {
        Operand { ty, place, words, range: None, fresh: 0..0 }
    }

    pub fn integer(value: Int, integer: Integer) -> Operand {
        Operand { range: Some(value.range), ..Operand::new(integer.into(), Place::Value, vec![value.term]) }
    }

    pub fn pointing(target: Type, pointer: Pointer) -> Operand {
        Operand::new(target.pointer(), Place::Value, pointer.words())
    }

    /// A pointer's value, or the address of what lies in memory.
    pub fn pointer(&self) -> Pointer {
        Pointer { object: self.words[0], offset: self.words[1] }
    }
}

impl Lowerer<'_> {
    pub fn literal(&self, value: i128, integer: Integer) -> Operand {
        Operand::integer(Int { term: self.terms.constant(value), range: (value, value) }, integer)
    }

    pub fn truth_value(&self, formula: TermId) -> Operand {
        Operand::integer(self.int(self.terms.ite(formula, 1, 0), (0, 1)), INT)
    }

    pub fn number(&self, value: &Operand) -> Result<Int> {
        let Some(integer) = value.ty.integer() else { return self.refuse("an integer is needed here") };
        Ok(self.int(value.words[0], value.range.unwrap_or(integer.range())))
    }

    pub fn truth(&self, value: &Operand) -> Result<TermId> {
        if value.ty.target().is_some() {
            return Ok(self.terms.not(self.same_pointer(value.pointer(), Pointer::NULL)));
        }
        Ok(self.terms.differ(self.number(value)?.term, 0))
    }

    /// New variables for a value of this type.
    pub fn new_variables(&mut self, name: &str, ty: &Type, place: Place) -> Result<Operand> {
        if ty.kind == Kind::Void && place == Place::Value {
            return Ok(Operand::default());
        }
        let has_array = self.has_array(ty);
        let layout = self.layout(&if has_array { Type::default().pointer() } else { ty.clone() })?;
        let mut words = Vec::new();
        for word in self.layouts.words(layout) {
            let path = if name.is_empty() { "" } else { &word.path };
            let variable = self.new_variable(format!("{name:.64}{path}"), word.role, 0);
            words.push(self.terms.symbol(variable));
        }
        Ok(Operand::new(ty.clone(), if has_array { Place::Copy } else { place }, words))
    }

    /// The variables that the words of an operand name.
    pub fn variables_of(&self, operand: &Operand) -> Vec<Symbol> {
        let variable = |&word| if let Term::Apply(symbol, _) = self.terms.node(word) { Some(symbol) } else { None };
        operand.words.iter().filter_map(variable).collect()
    }

    /// That the variables of an operand hold values of their types.
    pub fn in_range(&self, operand: &Operand) -> TermId {
        let range = |variable: Symbol| match self.graph.variables[variable.0 as usize].role {
            VariableRole::Integer(integer) => self.terms.within(self.terms.symbol(variable), integer.range()),
            _ => TermId::TRUE,
        };
        self.terms.all(&Vec::from_iter(self.variables_of(operand).into_iter().map(range)))
    }

    pub fn havoc_variables(&mut self, operand: &Operand, reason: &Havoc) {
        self.havoc(&self.variables_of(operand), reason);
        self.assume(self.in_range(operand), Ending::Impossible);
    }

    pub fn any_value(&mut self, ty: &Type, reason: &Havoc) -> Result<Operand> {
        let value = self.new_variables("", &ty.unqualified(), Place::Value)?;
        self.havoc_variables(&value, reason);
        Ok(value)
    }

    pub fn address(&mut self, operand: &Operand) -> Result<Pointer> {
        match operand.place {
            Place::Memory => Ok(operand.pointer()),
            Place::Value | Place::Copy => self.unsupported("the address of a value that is not stored"),
            Place::Frozen(id) | Place::Local(id) | Place::Static(id) => {
                // This changes the survey, so the pass will not count and any address will do.
                self.survey.in_memory.insert(id);
                Ok(Pointer { object: self.terms.constant(SPAN - 1), offset: TermId::ZERO })
            }
        }
    }

    pub fn member(&mut self, whole: Operand, name: &str) -> Result<Operand> {
        self.member_path(&whole.ty, name)?.into_iter().try_fold(whole, |whole, index| self.field(&whole, index))
    }

    fn field(&mut self, whole: &Operand, index: usize) -> Result<Operand> {
        let field = self.fields(&whole.ty)?.fields[index].clone();
        let ty = field.ty.qualified(whole.ty.is_const, whole.ty.is_volatile);
        if matches!(whole.place, Place::Memory | Place::Copy) {
            let at = self.advance(whole.pointer(), field.offset);
            if whole.place == Place::Memory || self.has_array(&ty) {
                return Ok(Operand::new(ty, whole.place, at.words()));
            }
            let layout = self.layout(&ty)?;
            return Ok(Operand::new(ty, Place::Value, self.read_value(at, layout)?));
        }
        let (layout, end) = (self.layout(&whole.ty)?, field.offset + self.size(&ty)?);
        let words = self.layouts.words(layout).into_iter().zip(&whole.words);
        let inside = words.filter_map(|(word, &term)| (field.offset..end).contains(&word.offset).then_some(term));
        Ok(Operand::new(ty, whole.place, inside.collect()))
    }

    fn note_variables(&mut self, operand: &Operand, write: bool) {
        for &word in &operand.words {
            match operand.place {
                Place::Local(_) => self.note(Resource::Local(word), write, None),
                Place::Static(id) => self.note(Resource::Static(id), write, Some(word)),
                _ => {}
            }
        }
    }

    /// The value of an operand. An array or a function becomes a pointer.
    pub fn load(&mut self, operand: Operand) -> Result<Operand> {
        match &operand.ty.kind {
            Kind::Float(_) => return self.unsupported("floating point"),
            Kind::Void => return Ok(Operand::default()),
            Kind::Array(..) | Kind::Function(..) => {
                return Ok(Operand::new(operand.ty.clone().decayed(), Place::Value, self.address(&operand)?.words()));
            }
            _ => {}
        }
        let (ty, events) = (operand.ty.unqualified(), self.events.len());
        let mut value = Operand { ty: ty.clone(), ..operand.clone() };
        if operand.place == Place::Memory {
            let layout = self.layout(&ty)?;
            self.check_access(operand.pointer(), self.size_term(&ty)?, false);
            if self.has_array(&ty) {
                let object = self.terms.as_constant(operand.words[0]);
                self.maps(layout).into_iter().for_each(|map| self.note(Resource::Map(map, object), false, None));
            } else {
                value.words = self.read_value(operand.pointer(), layout)?;
            }
        }
        // It is no constant expression, though its value is known here.
        self.effects += usize::from(self.graph.unevaluated && matches!(operand.place, Place::Frozen(_)));
        self.note_variables(&operand, false);
        self.merge_events(events);
        value.place = if self.has_array(&ty) { Place::Copy } else { Place::Value };
        let is_volatile = operand.ty.is_volatile || self.fields(&ty)?.has_volatile;
        self.exclude(is_volatile && ty.is_aggregate(), "reading a volatile struct as a whole")?;
        if is_volatile { self.any_value(&ty, &Havoc::Volatile) } else { Ok(value) }
    }

    /// Stores a value of the target's type. The result is the value stored if `keep` is set.
    pub fn store(&mut self, target: &Operand, mut value: Operand, keep: bool) -> Result<Operand> {
        let events = self.events.len();
        self.effects += 1;
        match target.place {
            Place::Value | Place::Copy => return self.refuse("this cannot be assigned"),
            _ if target.ty.is_const => return self.refuse("a constant is assigned"),
            // A frozen target changes the survey, so that the pass will not count.
            Place::Frozen(id) | Place::Local(id) | Place::Static(id) => {
                self.survey.assigned.entry(id).and_modify(|is_assigned| *is_assigned = true);
                self.assign_all(&self.variables_of(target), &value.words);
                self.note_variables(target, true);
                value.words.clone_from(&target.words);
            }
            Place::Memory => {
                let (layout, to) = (self.layout(&target.ty)?, target.pointer());
                self.check_access(to, self.size_term(&target.ty)?, true);
                if value.place == Place::Copy {
                    let to = self.steady_pointer(to);
                    self.copy_value(to, &value)?;
                    value.words = to.words();
                } else {
                    value = self.write_value(to, layout, value, keep)?;
                }
            }
        }
        self.merge_events(events);
        Ok(value)
    }

    /// A cast, or a conversion as if by assignment.
    pub fn convert(&mut self, value: Operand, to: &Type) -> Result<Operand> {
        let is_zero = value.words.iter().all(|&word| word == TermId::ZERO);
        let words = match (&value.ty.kind, &to.kind) {
            (_, Kind::Void) => Vec::new(),
            (Kind::Integer(_), &Kind::Integer(to)) => {
                return Ok(Operand::integer(self.wrap(self.number(&value)?, to), to));
            }
            (Kind::Pointer(_), Kind::Integer(BOOL)) => self.truth_value(self.truth(&value)?).words,
            // NULL, or the old way to write `offsetof`.
            (Kind::Pointer(_), &Kind::Integer(to)) if value.words[0] == TermId::ZERO => {
                vec![self.wrap(Int { term: value.words[1], range: UNBOUNDED }, to).term]
            }
            (Kind::Integer(_), Kind::Pointer(_)) if is_zero => Pointer::NULL.words(),
            (Kind::Integer(_), Kind::Float(_)) if is_zero => value.words,
            (Kind::Pointer(_), Kind::Integer(_)) | (Kind::Integer(_), Kind::Pointer(_)) => {
                return self.unsupported("a cast between a pointer and an integer");
            }
            (Kind::Pointer(from), Kind::Pointer(target)) => {
                self.note_conversion(&value, from.innermost(), target.innermost());
                let fresh = if target.kind == Kind::Void { value.fresh } else { 0..0 };
                return Ok(Operand { fresh, ..Operand::new(to.unqualified(), Place::Value, value.words) });
            }
            (Kind::Record(from), Kind::Record(to)) if from == to => return Ok(value),
            (_, Kind::Float(_)) => return self.unsupported("floating point"),
            _ => return self.refuse(format!("a value does not convert to `{}`", self.spelling(to))),
        };
        Ok(Operand::new(to.unqualified(), Place::Value, words))
    }

    /// Chooses layouts for new blocks, and decides whether misfits are modelled. Either choice is sound.
    fn note_conversion(&mut self, pointer: &Operand, from: &Type, to: &Type) {
        let same_size = from.integer().zip(to.integer()).is_some_and(|(from, to)| from.bytes() == to.bytes());
        if self.is_opaque(to) || from.is_like(to) || same_size || pointer.pointer() == Pointer::NULL {
            return;
        }
        self.survey.reinterprets |= pointer.fresh.is_empty() && !self.frame.in_library && self.is_reachable();
        for site in pointer.fresh.clone() {
            self.objects.sites[site].layout = self.objects.sites[site].layout.or(self.layout(to).ok());
        }
    }
}
