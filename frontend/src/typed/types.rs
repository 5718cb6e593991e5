//! C's types.

use super::{NodeId, RecordId};
use crate::floats::Float;
use crate::target::Integer;
use std::sync::Arc;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Type {
    pub kind: Kind,
    /// The qualifiers of an array are those of its elements.
    pub is_const: bool,
    pub is_volatile: bool,
    pub is_atomic: bool,
    pub twin: Twin,
    /// From an attribute on a typedef.
    pub alignment: Option<i128>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    #[default]
    Void,
    Integer(Integer),
    /// `__int128`.
    Wide {
        signed: bool,
    },
    Float(Float),
    Pointer(Arc<Type>),
    Array(Arc<Type>, Length),
    Record(RecordId),
    Function(Arc<Signature>),
}

/// Tells apart integer types that have the same values. Only `_Generic` and its kin can see the difference.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Twin {
    #[default]
    Usual,
    PlainChar,
    LongLong,
    Enum(NodeId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Length {
    Fixed(i128),
    /// Set by the [`super::Step::Length`] with this id.
    Variable(NodeId),
    Unknown,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Signature {
    pub result: Type,
    /// `None` without a prototype.
    pub parameters: Option<Vec<Type>>,
    pub is_variadic: bool,
}

impl From<Kind> for Type {
    fn from(kind: Kind) -> Type {
        Type { kind, ..Type::default() }
    }
}

impl From<Integer> for Type {
    fn from(integer: Integer) -> Type {
        Kind::Integer(integer).into()
    }
}

impl From<Signature> for Type {
    fn from(signature: Signature) -> Type {
        Kind::Function(Arc::new(signature)).into()
    }
}

impl Type {
    pub fn void() -> Type {
        Type::default()
    }

    pub fn pointer(self) -> Type {
        Kind::Pointer(Arc::new(self)).into()
    }

    pub fn array(self, length: Length) -> Type {
        let Type { is_const, is_volatile, .. } = self;
        Type { is_const, is_volatile, ..Kind::Array(Arc::new(self), length).into() }
    }

    pub fn unqualified(&self) -> Type {
        Type { twin: self.twin, ..self.kind.clone().into() }
    }

    /// With the qualifiers of `other` as well.
    pub fn qualified_as(&self, other: &Type) -> Type {
        if let Kind::Array(element, length) = &self.kind {
            return Type { alignment: self.alignment, ..element.qualified_as(other).array(*length) };
        }
        Type {
            is_const: self.is_const || other.is_const,
            is_volatile: self.is_volatile || other.is_volatile,
            ..self.clone()
        }
    }

    /// The type of the value of an operand: an array or a function becomes a pointer.
    pub fn decayed(&self) -> Type {
        match &self.kind {
            Kind::Array(element, _) => Type::clone(element).pointer(),
            Kind::Function(_) => self.clone().pointer(),
            _ => self.unqualified(),
        }
    }

    /// With `change` applied to each variable length.
    pub fn with_lengths(&self, change: &impl Fn(NodeId) -> Length) -> Type {
        let kind = match &self.kind {
            Kind::Pointer(target) => Kind::Pointer(Arc::new(target.with_lengths(change))),
            Kind::Array(element, length) => {
                let length = if let Length::Variable(id) = *length { change(id) } else { *length };
                Kind::Array(Arc::new(element.with_lengths(change)), length)
            }
            other => other.clone(),
        };
        Type { kind, ..self.clone() }
    }

    pub fn integer(&self) -> Option<Integer> {
        if let Kind::Integer(integer) = self.kind { Some(integer) } else { None }
    }

    pub fn target(&self) -> Option<&Type> {
        if let Kind::Pointer(target) = &self.kind { Some(target) } else { None }
    }

    pub fn signature(&self) -> Option<&Signature> {
        if let Kind::Function(signature) = &self.kind { Some(signature) } else { None }
    }

    /// What is left under all array derivations.
    pub fn innermost(&self) -> &Type {
        if let Kind::Array(element, _) = &self.kind { element.innermost() } else { self }
    }

    pub fn is_void(&self) -> bool {
        self.kind == Kind::Void
    }

    pub fn is_integral(&self) -> bool {
        matches!(self.kind, Kind::Integer(_) | Kind::Wide { .. })
    }

    pub fn is_float(&self) -> bool {
        matches!(self.kind, Kind::Float(_))
    }

    pub fn is_arithmetic(&self) -> bool {
        self.is_integral() || self.is_float()
    }

    pub fn is_pointer(&self) -> bool {
        self.target().is_some()
    }

    pub fn is_scalar(&self) -> bool {
        self.is_arithmetic() || self.is_pointer()
    }

    pub fn is_function(&self) -> bool {
        self.signature().is_some()
    }

    pub fn is_array(&self) -> bool {
        matches!(self.kind, Kind::Array(..))
    }

    pub fn is_open_array(&self) -> bool {
        matches!(self.kind, Kind::Array(_, Length::Unknown))
    }

    pub fn is_aggregate(&self) -> bool {
        matches!(self.kind, Kind::Array(..) | Kind::Record(_))
    }

    /// Its size is known only at run time.
    pub fn is_variable_length(&self) -> bool {
        matches!(&self.kind, Kind::Array(element, length)
            if matches!(length, Length::Variable(_)) || element.is_variable_length())
    }

    /// It is a VLA, or is derived from one.
    pub fn is_variably_modified(&self) -> bool {
        match &self.kind {
            Kind::Array(_, Length::Variable(_)) => true,
            Kind::Array(inner, _) | Kind::Pointer(inner) => inner.is_variably_modified(),
            Kind::Function(signature) => signature.result.is_variably_modified(),
            _ => false,
        }
    }

    /// The number of nodes in it, not counting the members of records.
    pub fn derivations(&self) -> usize {
        1 + match &self.kind {
            Kind::Pointer(inner) | Kind::Array(inner, _) => inner.derivations(),
            Kind::Function(signature) => {
                signature.parameters.iter().flatten().chain([&signature.result]).map(Type::derivations).sum()
            }
            _ => 0,
        }
    }
}
