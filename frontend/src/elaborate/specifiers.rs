//! The type that a list of specifiers spells.

use super::attributes::Attributes;
use super::context::Context;
use super::scopes::Entity;
use super::{declarators, enums, expressions, records};
use crate::floats::Float;
use crate::refusal::{Result, invalid, unsupported};
use crate::source::markers;
use crate::target::{BOOL, CHAR, INT, Integer, LONG, TARGET};
use crate::typed::{ExprKind, Kind, Step, Twin, Type};
use lang_c::ast::{
    DeclarationSpecifier, Extension, FunctionSpecifier, SpecifierQualifier, StorageClassSpecifier, TS18661FloatFormat,
    TypeOf, TypeQualifier, TypeSpecifier,
};
use lang_c::span::Node;
use std::sync::Arc;

#[derive(Default)]
pub struct Specifiers<'t> {
    pub types: Vec<&'t TypeSpecifier>,
    qualifiers: Vec<&'t TypeQualifier>,
    storage: Vec<&'t StorageClassSpecifier>,
    pub is_inline: bool,
    /// Those that follow the closing brace of a struct, union or enum.
    of_type: Vec<&'t Node<Extension>>,
    of_declared: Vec<&'t Node<Extension>>,
    follows_brace: bool,
}

impl<'t> Specifiers<'t> {
    pub fn of_declaration(list: &'t [Node<DeclarationSpecifier>]) -> Self {
        let mut found = Specifiers::default();
        for specifier in list {
            found.follows_brace &= matches!(specifier.node, DeclarationSpecifier::Extension(_));
            match &specifier.node {
                DeclarationSpecifier::TypeSpecifier(specifier) => found.add_type(&specifier.node),
                DeclarationSpecifier::TypeQualifier(qualifier) => found.qualifiers.push(&qualifier.node),
                DeclarationSpecifier::StorageClass(class) => found.storage.push(&class.node),
                DeclarationSpecifier::Function(kind) => found.is_inline |= kind.node == FunctionSpecifier::Inline,
                DeclarationSpecifier::Extension(list) => found.add_extensions(list),
                // The parser has made an attribute of `_Alignas`.
                DeclarationSpecifier::Alignment(_) => {}
            }
        }
        found
    }

    pub fn of_member(list: &'t [Node<SpecifierQualifier>]) -> Self {
        let mut found = Specifiers::default();
        for specifier in list {
            found.follows_brace &= matches!(specifier.node, SpecifierQualifier::Extension(_));
            match &specifier.node {
                SpecifierQualifier::TypeSpecifier(specifier) => found.add_type(&specifier.node),
                SpecifierQualifier::TypeQualifier(qualifier) => found.qualifiers.push(&qualifier.node),
                SpecifierQualifier::Extension(list) => found.add_extensions(list),
            }
        }
        found
    }

    fn add_type(&mut self, specifier: &'t TypeSpecifier) {
        self.types.push(specifier);
        self.follows_brace = match specifier {
            TypeSpecifier::Struct(record) => record.node.declarations.is_some(),
            TypeSpecifier::Enum(enumeration) => !enumeration.node.enumerators.is_empty(),
            _ => false,
        };
    }

    fn add_extensions(&mut self, list: &'t [Node<Extension>]) {
        for extension in list {
            let is_alignas = matches!(&extension.node, Extension::Attribute(it) if it.name.node == markers::ALIGNAS);
            self.follows_brace &= !is_alignas;
            if self.follows_brace { self.of_type.push(extension) } else { self.of_declared.push(extension) }
        }
    }

    pub fn has(&self, class: StorageClassSpecifier) -> bool {
        self.storage.contains(&&class)
    }

    pub fn is_auto_type(&self) -> bool {
        let [TypeSpecifier::TypeOf(Node { node: TypeOf::Expression(operand), .. })] = self.types[..] else {
            return false;
        };
        expressions::identifier(operand) == Some(markers::AUTO_TYPE)
    }

    /// The type, and the attributes of all that is declared with it.
    pub fn base(&self, context: &mut Context) -> Result<(Type, Attributes)> {
        let ty = match self.types[..] {
            [TypeSpecifier::Void] => Type::void(),
            [TypeSpecifier::Bool] => BOOL.into(),
            [TypeSpecifier::Struct(record)] => {
                context.at(record.span, |context| records::specifier(context, &record.node, &self.of_type))?
            }
            [TypeSpecifier::Enum(enumeration)] => enums::specifier(context, &enumeration.node, &self.of_type)?,
            [TypeSpecifier::TypedefName(name)] => typedef(context, &name.node.name)?,
            [TypeSpecifier::TypeOf(operand)] => type_of(context, &operand.node)?,
            [TypeSpecifier::Atomic(name)] => qualify(declarators::type_name(context, name)?, [&TypeQualifier::Atomic])?,
            _ => arithmetic(&self.types)?,
        };
        self.complete(context, ty)
    }

    /// The same for a type that comes from elsewhere.
    pub fn complete(&self, context: &mut Context, ty: Type) -> Result<(Type, Attributes)> {
        let attributes = Attributes::default().and(context, self.of_declared.iter().copied())?;
        Ok((qualify(ty, self.qualifiers.iter().copied())?, attributes))
    }
}

fn typedef(context: &Context, name: &str) -> Result<Type> {
    let built_in = || context.in_library(name).filter(|_| name == "__builtin_va_list");
    match context.scopes.look_up(name)?.or_else(built_in) {
        Some(Entity::Type(ty)) => Ok(ty),
        // lang-c has taken the name for a type, wrongly.
        _ => invalid(format!("`{name}` hides a typedef here; rename it")),
    }
}

fn type_of(context: &mut Context, operand: &TypeOf) -> Result<Type> {
    let operand = match operand {
        TypeOf::Type(name) => return declarators::type_name(context, name),
        TypeOf::Expression(operand) => operand,
    };
    // lang-c reads `typeof(T)` as of a variable.
    if let Some(Entity::Type(ty)) = context.scopes.look_up(expressions::identifier(operand).unwrap_or_default())? {
        return Ok(ty);
    }
    let operand = Arc::new(expressions::measured(context, operand, leads_to_array)?);
    let ty = operand.ty.clone();
    if !matches!(
        operand.kind,
        ExprKind::Local(_) | ExprKind::Global(_) | ExprKind::Member(..) | ExprKind::Dereference(_)
    ) {
        expressions::require_known_alignment(context, &ty)?;
    }
    context.steps.push(Step::Unevaluated(vec![Step::Place(operand.clone())]));
    context.steps.extend(ty.is_variably_modified().then_some(Step::Place(operand)));
    Ok(ty)
}

fn leads_to_array(ty: &Type) -> bool {
    ty.is_array() || ty.target().is_some_and(leads_to_array)
}

fn arithmetic(words: &[&TypeSpecifier]) -> Result<Type> {
    let has = |word: TypeSpecifier| words.contains(&&word);
    let mut is_wide = false;
    for word in words {
        match word {
            TypeSpecifier::Char | TypeSpecifier::Short | TypeSpecifier::Int | TypeSpecifier::Long => {}
            TypeSpecifier::Signed | TypeSpecifier::Unsigned | TypeSpecifier::Float | TypeSpecifier::Double => {}
            // This is `markers::INT128`.
            TypeSpecifier::TS18661Float(it) if it.format == TS18661FloatFormat::DecimalExtended => is_wide = true,
            TypeSpecifier::TS18661Float(_) => return unsupported("a floating type other than C's three"),
            TypeSpecifier::Complex => return unsupported("`_Complex`"),
            _ => return invalid("these type specifiers do not go together"),
        }
    }
    let longs = words.iter().filter(|&&word| *word == TypeSpecifier::Long).count();
    let signed = !has(TypeSpecifier::Unsigned);
    Ok(if has(TypeSpecifier::Float) {
        Kind::Float(Float::Single).into()
    } else if has(TypeSpecifier::Double) {
        Kind::Float(if longs > 0 { Float::Extended } else { Float::Double }).into()
    } else if is_wide {
        Kind::Wide { signed }.into()
    } else if has(TypeSpecifier::Char) && signed && !has(TypeSpecifier::Signed) {
        plain_char()
    } else if has(TypeSpecifier::Char) {
        Integer::of_size(1, signed).into()
    } else if has(TypeSpecifier::Short) {
        Integer::of_size(TARGET.short_bytes, signed).into()
    } else if longs > 0 {
        Type { twin: if longs > 1 { Twin::LongLong } else { Twin::Usual }, ..Integer { signed, ..LONG }.into() }
    } else {
        Integer { signed, ..INT }.into()
    })
}

pub fn plain_char() -> Type {
    Type { twin: Twin::PlainChar, ..CHAR.into() }
}

pub fn qualify<'t>(mut ty: Type, qualifiers: impl IntoIterator<Item = &'t TypeQualifier>) -> Result<Type> {
    for qualifier in qualifiers {
        ty = match qualifier {
            TypeQualifier::Const => ty.qualified_as(&Type { is_const: true, ..Type::void() }),
            TypeQualifier::Volatile => ty.qualified_as(&Type { is_volatile: true, ..Type::void() }),
            // It may be aligned more strictly than the plain type.
            TypeQualifier::Atomic if !ty.is_scalar() || ty.alignment.is_some() => {
                return unsupported("an `_Atomic` struct or union");
            }
            TypeQualifier::Atomic if matches!(ty.kind, Kind::Wide { .. }) => {
                return unsupported("an `_Atomic __int128`");
            }
            TypeQualifier::Atomic => Type { is_atomic: true, ..ty },
            _ => ty,
        };
    }
    Ok(ty)
}
