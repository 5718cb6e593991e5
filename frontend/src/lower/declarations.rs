//! The types that specifiers and declarators spell.

use super::*;

/// The part of a list of specifiers that makes up the type.
#[derive(Default)]
pub struct Specifiers<'a> {
    pub types: Vec<&'a TypeSpecifier>,
    qualifiers: Vec<&'a TypeQualifier>,
    pub storage: Vec<&'a StorageClassSpecifier>,
}

impl<'a> Specifiers<'a> {
    pub fn of_declaration(list: &'a [Node<DeclarationSpecifier>]) -> Self {
        let mut found = Specifiers::default();
        for specifier in list {
            match &specifier.node {
                DeclarationSpecifier::TypeSpecifier(specifier) => found.types.push(&specifier.node),
                DeclarationSpecifier::TypeQualifier(qualifier) => found.qualifiers.push(&qualifier.node),
                DeclarationSpecifier::StorageClass(class) => found.storage.push(&class.node),
                // No run can see the alignment of a variable, and attributes are gone by now.
                _ => {}
            }
        }
        found
    }

    fn of_member(list: &'a [Node<SpecifierQualifier>]) -> Self {
        let mut found = Specifiers::default();
        for specifier in list {
            match &specifier.node {
                SpecifierQualifier::TypeSpecifier(specifier) => found.types.push(&specifier.node),
                SpecifierQualifier::TypeQualifier(qualifier) => found.qualifiers.push(&qualifier.node),
                SpecifierQualifier::Extension(_) => {}
            }
        }
        found
    }

    pub fn has(&self, class: StorageClassSpecifier) -> bool {
        self.storage.contains(&&class)
    }
}

/// The declared name, or the empty string.
pub fn declared_name(declarator: &Declarator) -> &str {
    match &declarator.kind.node {
        DeclaratorKind::Abstract => "",
        DeclaratorKind::Identifier(identifier) => &identifier.node.name,
        DeclaratorKind::Declarator(inner) => declared_name(&inner.node),
    }
}

pub fn parameter_name(parameter: &ParameterDeclaration) -> &str {
    parameter.declarator.as_ref().map_or("", |declarator| declared_name(&declarator.node))
}

/// In the order in which they apply: stars from the left, suffixes from the right, then what is in parentheses.
pub fn derivations(declarator: &Declarator) -> Vec<&DerivedDeclarator> {
    let all = declarator.derived.iter().map(|derived| &derived.node);
    let (mut order, suffixes): (Vec<_>, Vec<_>) = all.partition(|part| matches!(part, DerivedDeclarator::Pointer(_)));
    order.extend(suffixes.into_iter().rev());
    if let DeclaratorKind::Declarator(inner) = &declarator.kind.node {
        order.extend(derivations(&inner.node));
    }
    order
}

impl<'a> Lowerer<'a> {
    pub fn type_name(&mut self, name: &'a Node<TypeName>) -> Result<Type> {
        self.nested(name.span, |this| {
            let base = this.base_type(&Specifiers::of_member(&name.node.specifiers))?;
            this.derive(base, name.node.declarator.as_ref())
        })
    }

    pub fn base_type(&mut self, specifiers: &Specifiers<'a>) -> Result<Type> {
        let ty = match specifiers.types[..] {
            [TypeSpecifier::Void] => Type::default(),
            [TypeSpecifier::Bool] => BOOL.into(),
            [TypeSpecifier::Struct(record)] => self.nested(record.span, |this| this.record(record))?,
            [TypeSpecifier::Enum(definition)] => self.enumeration(&definition.node)?,
            [TypeSpecifier::TypedefName(name)] => match self.look_up(&name.node.name)? {
                Some(Entity::Type(ty)) => ty,
                None if name.node.name == "__builtin_va_list" => return self.unsupported("`va_list`"),
                _ => return self.refuse(format!("`{}` hides a typedef here; rename it", name.node.name)),
            },
            [TypeSpecifier::TypeOf(operand)] => match &operand.node {
                TypeOf::Type(name) => self.type_name(name)?,
                // lang-c reads `typeof(T)` as of a variable.
                TypeOf::Expression(operand) => match self.look_up(identifier(operand).unwrap_or_default())? {
                    Some(Entity::Type(ty)) => ty,
                    _ => self.type_of(operand)?,
                },
            },
            _ => self.arithmetic_type(&specifiers.types)?,
        };
        self.qualify(ty, specifiers.qualifiers.iter().copied())
    }

    fn arithmetic_type(&self, words: &[&TypeSpecifier]) -> Result<Type> {
        let (mut integer, mut float) = (INT, None);
        for word in words {
            match word {
                TypeSpecifier::Char => integer.bits = 8,
                TypeSpecifier::Short => integer.bits = 16,
                TypeSpecifier::Long => integer.bits = 64,
                TypeSpecifier::Unsigned => integer.signed = false,
                TypeSpecifier::Int | TypeSpecifier::Signed => {}
                TypeSpecifier::Float => float = Some(4),
                TypeSpecifier::Double => float = Some(8),
                TypeSpecifier::Atomic(_) => return self.unsupported("`_Atomic`"),
                TypeSpecifier::Complex | TypeSpecifier::TS18661Float(_) => return self.unsupported("floating point"),
                _ => return self.refuse("these type specifiers do not go together"),
            }
        }
        Ok(float.map_or(integer.into(), |bytes| Kind::Float(if integer.bits == 64 { 16 } else { bytes }).into()))
    }

    fn qualify(&self, ty: Type, mut qualifiers: impl Iterator<Item = &'a TypeQualifier>) -> Result<Type> {
        qualifiers.try_fold(ty, |ty, qualifier| match qualifier {
            TypeQualifier::Atomic => self.unsupported("`_Atomic`"),
            _ => Ok(ty.qualified(*qualifier == TypeQualifier::Const, *qualifier == TypeQualifier::Volatile)),
        })
    }

    fn record(&mut self, node: &'a Node<StructType>) -> Result<Type> {
        let is_union = node.node.kind.node == StructKind::Union;
        let keyword = if is_union { "union" } else { "struct" };
        let tag = node.node.identifier.as_ref().map(|name| format!("{keyword} {}", name.node.name));
        // A definition completes only a declaration of its own scope.
        let declared = tag.as_ref().and_then(|tag| match node.node.declarations {
            Some(_) => self.innermost_scope().get(tag).cloned(),
            None => self.look_up(tag).unwrap_or(None),
        });
        let is_visible = declared.is_some();
        let id = match declared {
            Some(Entity::Type(Type { kind: Kind::Record(id), .. })) => id,
            _ => *self.first_mentions.entry(key(node)).or_insert(self.records.len()),
        };
        if id == self.records.len() {
            self.records.push(Record { spelling: tag.clone().unwrap_or(keyword.into()), definition: None, body: None });
        }
        if let Some(tag) = tag.filter(|_| !is_visible) {
            // The cut drops `struct s;`, so a prototype that is the first to name a tag declares it for the file.
            let is_global = self.frame.function.is_none() && node.node.declarations.is_none();
            let scope = if is_global { &mut self.file_scopes[0] } else { self.innermost_scope() };
            scope.insert(tag, Entity::Type(Kind::Record(id).into()));
        }
        if let Some(declarations) = &node.node.declarations {
            let is_only = *self.records[id].definition.get_or_insert(key(node)) == key(node);
            self.require(is_only, &format!("`{}` is defined twice", self.records[id].spelling))?;
            let body = match (self.members(declarations), &self.frame.problem) {
                (_, Some(problem)) => Err(problem.clone()),
                _ if is_union => self.unsupported("a union"),
                (members, None) => members.and_then(|members| self.lay_out(members)),
            };
            self.records[id].body = Some(body.map(Rc::new));
        }
        Ok(Kind::Record(id).into())
    }

    /// Reads all members even after an error, since they may define tags and enumerators.
    fn members(&mut self, declarations: &'a [Node<StructDeclaration>]) -> Result<Vec<(String, Type)>> {
        let mut members = Vec::new();
        for declaration in declarations {
            let StructDeclaration::Field(field) = &declaration.node else { continue };
            let specifiers = Specifiers::of_member(&field.node.specifiers);
            let base = self.nested(field.span, |this| this.base_type(&specifiers));
            if let ([], [TypeSpecifier::Struct(inner)]) = (&field.node.declarators[..], &specifiers.types[..])
                && inner.node.identifier.is_none()
            {
                members.push(base.clone().map(|ty| (String::new(), ty)));
            }
            for member in &field.node.declarators {
                members.push(self.nested(member.span, |this| match &member.node {
                    StructDeclarator { declarator: Some(declarator), bit_width: None } => {
                        let ty = this.unevaluated(|this| this.derive(base.clone()?, Some(declarator))).0?;
                        Ok((declared_name(&declarator.node).into(), ty))
                    }
                    _ => this.unsupported("a bit-field"),
                }));
            }
        }
        members.into_iter().collect()
    }

    fn enumeration(&mut self, definition: &'a EnumType) -> Result<Type> {
        let tag = definition.identifier.as_ref().map(|name| format!("enum {}", name.node.name));
        if definition.enumerators.is_empty() {
            let known = self.look_up(&tag.unwrap_or_default())?;
            return if let Some(Entity::Type(ty)) = known { Ok(ty) } else { self.refuse("an enum is incomplete") };
        }
        let (mut value, mut least, mut greatest) = (-1, 0, 0);
        for enumerator in &definition.enumerators {
            value = enumerator.node.expression.as_ref().map_or(Ok(value + 1), |given| self.constant(given))?;
            (least, greatest) = (least.min(value), greatest.max(value));
            let integer = if value > INT.range().1 { UNSIGNED } else { INT };
            self.bind(&enumerator.node.identifier.node.name, Entity::Enumerator(value, integer));
        }
        let underlying = Integer { bits: 32, signed: least < 0 };
        let fits = underlying.range().0 <= least && greatest <= underlying.range().1;
        let problem = self.frame.problem.clone().map_or(self.exclude(!fits, "an enum of more than 32 bits"), Err);
        let ty = problem.map(|()| Type::from(underlying));
        if let Err(refusal) = &ty {
            for enumerator in &definition.enumerators {
                self.bind(&enumerator.node.identifier.node.name, Entity::Refused(refusal.clone()));
            }
        }
        self.bind(&tag.unwrap_or_default(), ty.clone().map_or_else(Entity::Refused, Entity::Type));
        ty
    }

    pub fn derive(&mut self, base: Type, declarator: Option<&'a Node<Declarator>>) -> Result<Type> {
        let parts = declarator.map(|declarator| derivations(&declarator.node)).unwrap_or_default();
        parts.into_iter().try_fold(base, |ty, part| self.derive_once(ty, part))
    }

    fn derive_once(&mut self, ty: Type, part: &'a DerivedDeclarator) -> Result<Type> {
        self.limit_parts(&ty, 0)?;
        match part {
            DerivedDeclarator::Pointer(list) | DerivedDeclarator::Block(list) => {
                let qualifiers = list.iter().filter_map(|item| match &item.node {
                    PointerQualifier::TypeQualifier(qualifier) => Some(&qualifier.node),
                    PointerQualifier::Extension(_) => None,
                });
                self.qualify(ty.pointer(), qualifiers)
            }
            DerivedDeclarator::Array(array) => Ok(ty.array(self.length(&array.node.size)?)),
            DerivedDeclarator::KRFunction(names) if !names.is_empty() => self.unsupported("an old-style definition"),
            DerivedDeclarator::KRFunction(_) => Ok(Kind::Function(Rc::new(ty.unqualified()), None).into()),
            DerivedDeclarator::Function(function) => {
                let declare = |this: &mut Self| this.scoped(|this| this.prototype(&function.node.parameters));
                let parameters = self.unevaluated(declare).0?;
                Ok(Kind::Function(Rc::new(ty.unqualified()), Some(parameters.into())).into())
            }
        }
    }

    fn prototype(&mut self, parameters: &'a [Node<ParameterDeclaration>]) -> Result<Vec<Type>> {
        let mut types = Vec::new();
        for parameter in parameters {
            let ty = self.parameter_type(&parameter.node)?;
            if ty.kind != Kind::Void {
                // A later parameter may use this one in a length.
                let place = if ty.integer().is_some() { Place::Value } else { Place::Memory };
                let unknown = Operand::new(ty.clone(), place, vec![self.choice(&Havoc::Uninitialised); 2]);
                self.bind(parameter_name(&parameter.node), Entity::Local(unknown));
                types.push(ty.unqualified());
            }
        }
        Ok(types)
    }

    pub fn parameter_type(&mut self, parameter: &'a ParameterDeclaration) -> Result<Type> {
        let base = self.base_type(&Specifiers::of_declaration(&parameter.specifiers))?;
        let mut parts = parameter.declarator.as_ref().map(|named| derivations(&named.node)).unwrap_or_default();
        let outermost = parts.pop_if(|part| matches!(part, DerivedDeclarator::Array(_)));
        let ty = parts.into_iter().try_fold(base, |ty, part| self.derive_once(ty, part))?;
        let Some(DerivedDeclarator::Array(array)) = outermost else { return Ok(ty.decayed()) };
        if let ArraySize::VariableExpression(length) | ArraySize::StaticExpression(length) = &array.node.size {
            self.discard(length)?;
        }
        self.qualify(ty.pointer(), array.node.qualifiers.iter().map(|qualifier| &qualifier.node))
    }

    fn length(&mut self, size: &'a ArraySize) -> Result<Length> {
        let (ArraySize::VariableExpression(length) | ArraySize::StaticExpression(length)) = size else {
            return Ok(Length::Unknown);
        };
        match self.try_constant(length)? {
            Some(length) if length >= 0 => Ok(Length::Fixed(length)),
            _ if self.frame.scopes.is_empty() => self.refuse("the length of an array is negative or not constant"),
            _ if self.frame.function.is_none() => Ok(Length::Unknown),
            _ => {
                let value = self.value(length)?;
                let length = self.number(&value)?.term;
                self.check_supported(self.terms.less_equal(0, length), "an array of negative length");
                Ok(Length::Variable(self.snapshot(length)))
            }
        }
    }

    pub fn try_constant(&mut self, expression: Expr<'a>) -> Result<Option<i128>> {
        let (value, has_effects) = self.unevaluated(|this| this.value(expression));
        let term = self.number(&value?)?.term;
        Ok(self.terms.as_constant(term).filter(|_| !has_effects))
    }

    pub fn constant(&mut self, expression: Expr<'a>) -> Result<i128> {
        self.try_constant(expression).and_then(|value| self.some(value, "an integer constant is needed here"))
    }
}
