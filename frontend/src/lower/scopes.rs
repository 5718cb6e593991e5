//! Names, and the declarations that bind them.

use super::*;

use std::sync::LazyLock;

static LIBRARY: LazyLock<Result<Unit>> = LazyLock::new(|| crate::source::parse_whole(include_str!("library.c")));

/// A tag is bound together with its keyword, as `struct node`.
pub type Scope = BTreeMap<String, Entity>;

#[derive(Clone)]
pub enum Entity {
    Type(Type),
    Enumerator(i128, Integer),
    Local(Operand),
    Global(usize),
    /// Its declaration cannot be modelled, which matters only if it is used.
    Refused(Refusal),
}

/// A function or a variable of the file, with what all its declarations say.
#[derive(Clone, Default)]
pub struct Global<'a> {
    pub name: &'a str,
    pub ty: Type,
    pub in_library: bool,
    /// It is called, but not declared.
    pub is_implicit: bool,
    /// Some declaration of the variable is not `extern`.
    pub is_defined: bool,
    pub initialiser: Option<Initialiser<'a>>,
    pub definition: Option<Code<'a>>,
}

/// An automatic variable whose scope has begun.
#[derive(Clone)]
pub struct Local {
    pub place: Operand,
    /// The allocation site, if it lives in memory.
    pub site: Option<usize>,
    /// Tells it from all other locals.
    pub id: usize,
    /// How many scopes were open at its declaration.
    pub depth: usize,
}

impl<'a> Lowerer<'a> {
    pub fn innermost_scope(&mut self) -> &mut Scope {
        let file = &mut self.file_scopes[usize::from(self.frame.in_library)];
        self.frame.scopes.last_mut().map_or(file, |(_, scope)| scope)
    }

    /// A name that has been refused stays so.
    pub fn bind(&mut self, name: &str, entity: Entity) {
        if !name.is_empty() && !matches!(self.innermost_scope().get(name), Some(Entity::Refused(_))) {
            self.innermost_scope().insert(name.into(), entity);
        }
    }

    pub fn look_up(&self, name: &str) -> Result<Option<Entity>> {
        let file = &self.file_scopes[usize::from(self.frame.in_library)];
        match self.frame.scopes.iter().rev().map(|(_, scope)| scope).chain([file]).find_map(|scope| scope.get(name)) {
            Some(Entity::Refused(refusal)) => Err(refusal.clone()),
            entity => Ok(entity.cloned()),
        }
    }

    /// Runs `work` in a new block scope, and ends the locals that it declares.
    pub fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = self.frame.locals.len();
        self.steps += 1;
        self.frame.scopes.push((self.steps, Scope::new()));
        let result = work(self);
        self.end_locals(outer);
        self.frame.locals.truncate(outer);
        self.frame.scopes.pop();
        result
    }

    /// Runs `work` with only the names of one file in scope, and emits nothing.
    pub fn at_file_scope<T>(&mut self, in_library: bool, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = replace(&mut self.frame, Frame { in_library, ..Frame::default() });
        let result = self.unevaluated(work).0;
        self.frame = outer;
        result
    }

    pub fn declare_file(&mut self, unit: &'a Unit) {
        for (index, external) in unit.tree.0.iter().enumerate() {
            self.frame.problem = unit.problem(index).cloned();
            let (specifiers, declarators, definition) = match &external.node {
                ExternalDeclaration::StaticAssert(_) => continue,
                ExternalDeclaration::Declaration(declaration) => {
                    let all = declaration.node.declarators.iter();
                    let declarators = all.map(|one| (&one.node.declarator, one.node.initializer.as_ref())).collect();
                    (&declaration.node.specifiers, declarators, None)
                }
                ExternalDeclaration::FunctionDefinition(function) => {
                    (&function.node.specifiers, vec![(&function.node.declarator, None)], Some(&function.node))
                }
            };
            let specifiers = Specifiers::of_declaration(specifiers);
            let base = self.nested(external.span, |this| this.base_type(&specifiers));
            for (declarator, initialiser) in declarators {
                let name = declared_name(&declarator.node);
                let entity = self.nested(declarator.span, |this| {
                    this.frame.problem.clone().map_or(Ok(()), Err)?;
                    let ty = this.derive(base.clone()?, Some(declarator))?;
                    if specifiers.has(StorageClassSpecifier::Typedef) {
                        return Ok(this.typedef(name, ty));
                    }
                    let initialiser = initialiser.map(Initialiser::from);
                    let is_defined = !specifiers.has(StorageClassSpecifier::Extern) || initialiser.is_some();
                    let global = Global { is_defined, initialiser, definition, ..this.new_global(name, ty) };
                    this.merge_global(global).map(Entity::Global)
                });
                self.bind(name, entity.unwrap_or_else(Entity::Refused));
            }
        }
        self.frame.problem = None;
    }

    /// What the library calls by this name.
    pub fn library_global(&mut self, name: &str) -> Result<Option<usize>> {
        if !replace(&mut self.survey.uses_library, true) {
            let unit = LIBRARY.as_ref().map_err(Refusal::clone)?;
            self.at_file_scope(true, |this| this.declare_file(unit));
        }
        Ok(if let Some(&Entity::Global(index)) = self.file_scopes[1].get(name) { Some(index) } else { None })
    }

    fn typedef(&mut self, name: &str, ty: Type) -> Entity {
        if let Kind::Record(record) = ty.kind
            && matches!(&*self.records[record].spelling, "struct" | "union")
        {
            self.records[record].spelling = name.into();
        }
        Entity::Type(ty)
    }

    fn new_global(&self, name: &'a str, ty: Type) -> Global<'a> {
        Global { name, ty, in_library: self.frame.in_library, ..Global::default() }
    }

    /// A function that is called without a declaration.
    pub fn implicit_function(&mut self, name: &'a str) -> Result<usize> {
        let ty = Kind::Function(Rc::new(INT.into()), None).into();
        self.merge_global(Global { is_implicit: true, ..self.new_global(name, ty) })
    }

    fn merge_global(&mut self, new: Global<'a>) -> Result<usize> {
        let file = &mut self.file_scopes[usize::from(self.frame.in_library)];
        let index = match file.entry(new.name.into()).or_insert(Entity::Global(self.globals.len())) {
            Entity::Global(index) => *index,
            Entity::Refused(refusal) => return Err(refusal.clone()),
            _ => return self.refuse(format!("`{}` is declared as two kinds of thing", new.name)),
        };
        let Some(old) = self.globals.get_mut(index) else {
            self.globals.push(new);
            return Ok(index);
        };
        let twice = old.initialiser.and(new.initialiser).is_some() || old.definition.and(new.definition).is_some();
        if twice || old.ty.is_function() != new.ty.is_function() {
            return self.refuse(format!("`{}` is defined twice", new.name));
        }
        let is_vague = matches!(old.ty.kind, Kind::Array(_, Length::Unknown) | Kind::Function(_, None));
        if new.definition.is_some() || (is_vague && old.definition.is_none() && self.frame.function.is_none()) {
            old.ty = new.ty;
        }
        old.is_defined |= new.is_defined;
        (old.initialiser, old.definition) = (old.initialiser.or(new.initialiser), old.definition.or(new.definition));
        Ok(index)
    }

    /// A variable of the file, set up at its first use.
    pub fn global_variable(&mut self, index: usize) -> Result<Operand> {
        let Global { name, ty, in_library, is_defined, initialiser, .. } = self.globals[index].clone();
        let id = Key(name.as_ptr().addr());
        self.at_file_scope(in_library, |this| this.new_static((id, name), ty, is_defined, initialiser))
    }

    pub fn local_declaration(&mut self, declaration: &'a Declaration) -> Result<()> {
        let specifiers = Specifiers::of_declaration(&declaration.specifiers);
        if specifiers.has(StorageClassSpecifier::ThreadLocal) && specifiers.has(StorageClassSpecifier::Register) {
            return Ok(());
        }
        let is_mention = matches!(specifiers.types[..], [TypeSpecifier::Struct(it)] if it.node.declarations.is_none());
        self.exclude(is_mention && declaration.declarators.is_empty(), "a forward declaration of a struct in a block")?;
        let base = self.base_type(&specifiers)?;
        for one in &declaration.declarators {
            self.nested(one.span, |this| this.local_declarator(&specifiers, base.clone(), &one.node))?;
        }
        Ok(())
    }

    fn local_declarator(&mut self, specifiers: &Specifiers, base: Type, one: &'a InitDeclarator) -> Result<()> {
        let (name, id) = (declared_name(&one.declarator.node), key(one));
        let ty = self.derive(base, Some(&one.declarator))?;
        let initialiser = one.initializer.as_ref().map(Into::into);
        self.exclude(!one.declarator.node.extensions.is_empty(), "an assembler name")?;
        let entity = if specifiers.has(StorageClassSpecifier::Typedef) {
            self.typedef(name, ty)
        } else if specifiers.has(StorageClassSpecifier::Extern) || ty.is_function() {
            Entity::Global(self.merge_global(self.new_global(name, ty))?)
        } else if specifiers.has(StorageClassSpecifier::Static) {
            Entity::Local(self.unevaluated(|this| this.new_static((id, name), ty, true, initialiser)).0?)
        } else {
            Entity::Local(self.automatic_variable((id, name), ty, initialiser)?)
        };
        self.bind(name, entity);
        Ok(())
    }

    /// Brings a local into being, with no value yet.
    pub fn new_local(&mut self, id: Key, name: &str, ty: Type) -> Result<Operand> {
        let site = self.lives_in_memory(id, &ty).then_some(self.objects.sites.len());
        let place =
            if site.is_some() { self.new_object(ty)? } else { self.new_variables(name, &ty, Place::Local(id))? };
        self.steps += 1;
        let depth = self.frame.scopes.len();
        self.frame.locals.push(Local { place: place.clone(), site, id: self.steps, depth });
        self.bind(name, Entity::Local(place.clone()));
        Ok(place)
    }

    pub fn lives_in_memory(&self, id: Key, ty: &Type) -> bool {
        self.has_array(ty) || self.survey.in_memory.contains(&id)
    }

    /// Ends all but the first `kept` locals of the frame, on the way out of their scopes.
    pub fn end_locals(&mut self, kept: usize) {
        self.steps += (self.frame.locals.len() - kept) / 8;
        let objects = self.frame.locals[kept..].iter().filter_map(|local| local.site.map(|_| local.place.words[0]));
        Vec::from_iter(objects).into_iter().for_each(|object| self.end_object(object));
    }

    /// On a jump, ends the locals whose scope it leaves, and begins without a value those whose scope it enters.
    pub fn change_locals(&mut self, from: &[Local], to: &[Local]) -> Result<()> {
        let shared = from.iter().zip(to).take_while(|(old, new)| old.id == new.id).count();
        self.steps += to.len();
        let left = from[shared..].iter().filter(|local| local.site.is_some());
        left.for_each(|local| self.end_object(local.place.words[0]));
        for local in &to[shared..] {
            match local.site {
                _ if local.place.ty.is_variable_length() => return self.refuse("a jump enters the scope of a VLA"),
                Some(site) => drop(self.allocate(site, self.size_term(&local.place.ty)?)),
                None => self.havoc_variables(&local.place, &Havoc::Uninitialised),
            }
        }
        Ok(())
    }
}
