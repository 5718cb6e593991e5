//! C types, with the sizes of x86-64 Linux.

use super::*;

pub const BOOL: Integer = Integer { bits: 1, signed: false };
pub const CHAR: Integer = Integer { bits: 8, signed: true };
pub const BYTE: Integer = Integer { bits: 8, signed: false };
pub const INT: Integer = Integer { bits: 32, signed: true };
pub const UNSIGNED: Integer = Integer { bits: 32, signed: false };
pub const LONG: Integer = Integer { bits: 64, signed: true };
pub const SIZE: Integer = Integer { bits: 64, signed: false };
pub const PTRDIFF_MAX: i128 = i64::MAX as i128;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Type {
    pub kind: Kind,
    /// The qualifiers of an array are those of its elements.
    pub is_const: bool,
    pub is_volatile: bool,
}

/// Integer types of one width and sign are the same here, and an enum is its underlying type.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    #[default]
    Void,
    Integer(Integer),
    /// Of this many bytes.
    Float(i128),
    Pointer(Rc<Type>),
    Array(Rc<Type>, Length),
    Record(usize),
    /// The result, and the parameters if there is a prototype.
    Function(Rc<Type>, Option<Rc<[Type]>>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Length {
    Fixed(i128),
    Variable(TermId),
    Unknown,
}

/// A struct or a union.
pub struct Record {
    pub spelling: String,
    pub definition: Option<Key>,
    /// `None` while it is incomplete. An error is raised only if the body is needed.
    pub body: Option<std::result::Result<Rc<Body>, Refusal>>,
}

#[derive(Default)]
pub struct Body {
    pub fields: Vec<Field>,
    pub size: i128,
    pub alignment: i128,
    pub parts: usize,
    pub has_array: bool,
    pub has_volatile: bool,
}

#[derive(Clone)]
pub struct Field {
    /// Empty for an anonymous struct.
    pub name: String,
    pub offset: i128,
    pub ty: Type,
}

impl From<Kind> for Type {
    fn from(kind: Kind) -> Type {
        Type { kind, is_const: false, is_volatile: false }
    }
}

impl From<Integer> for Type {
    fn from(integer: Integer) -> Type {
        Kind::Integer(integer).into()
    }
}

impl Type {
    pub fn pointer(self) -> Type {
        Kind::Pointer(Rc::new(self)).into()
    }

    pub fn array(self, length: Length) -> Type {
        Type { is_const: self.is_const, is_volatile: self.is_volatile, kind: Kind::Array(Rc::new(self), length) }
    }

    pub fn unqualified(&self) -> Type {
        self.kind.clone().into()
    }

    pub fn qualified(&self, is_const: bool, is_volatile: bool) -> Type {
        let (is_const, is_volatile) = (self.is_const || is_const, self.is_volatile || is_volatile);
        match &self.kind {
            Kind::Array(element, length) => element.qualified(is_const, is_volatile).array(*length),
            kind => Type { kind: kind.clone(), is_const, is_volatile },
        }
    }

    /// The type of a parameter that is declared with this one.
    pub fn decayed(self) -> Type {
        match &self.kind {
            Kind::Array(element, _) => Type::clone(element).pointer(),
            Kind::Function(..) => self.pointer(),
            _ => self,
        }
    }

    pub fn integer(&self) -> Option<Integer> {
        if let Kind::Integer(integer) = self.kind { Some(integer) } else { None }
    }

    pub fn target(&self) -> Option<&Type> {
        if let Kind::Pointer(target) = &self.kind { Some(target) } else { None }
    }

    /// What is left under all array derivations.
    pub fn innermost(&self) -> &Type {
        if let Kind::Array(element, _) = &self.kind { element.innermost() } else { self }
    }

    pub fn is_function(&self) -> bool {
        matches!(self.kind, Kind::Function(..))
    }

    pub fn is_aggregate(&self) -> bool {
        matches!(self.kind, Kind::Array(..) | Kind::Record(_))
    }

    pub fn is_variable_length(&self) -> bool {
        matches!(&self.kind, Kind::Array(element, length)
            if matches!(length, Length::Variable(_)) || element.is_variable_length())
    }

    /// Whether values of both types are passed and stored alike.
    pub fn is_like(&self, other: &Type) -> bool {
        self.kind == other.kind || (self.target().is_some() && other.target().is_some())
    }

    fn derivations(&self) -> usize {
        1 + match &self.kind {
            Kind::Pointer(inner) | Kind::Array(inner, _) => inner.derivations(),
            Kind::Function(result, Some(all)) => all.iter().chain([&**result]).map(Type::derivations).sum(),
            Kind::Function(inner, None) => inner.derivations(),
            _ => 0,
        }
    }
}

impl Lowerer<'_> {
    pub fn body(&self, record: usize) -> Result<Rc<Body>> {
        let Record { spelling, body, .. } = &self.records[record];
        body.clone().unwrap_or_else(|| self.refuse(format!("`{spelling}` is incomplete")))
    }

    fn complete_body(&self, ty: &Type) -> Option<Rc<Body>> {
        let Kind::Record(record) = ty.innermost().kind else { return None };
        self.records[record].body.clone()?.ok()
    }

    /// Whether a pointer to this type is a token in an input.
    pub fn is_opaque(&self, ty: &Type) -> bool {
        match ty.kind {
            Kind::Record(record) => self.records[record].body.is_none(),
            _ => matches!(ty.kind, Kind::Void | Kind::Function(..) | Kind::Array(_, Length::Unknown)),
        }
    }

    /// Such a type is never held in variables.
    pub fn has_array(&self, ty: &Type) -> bool {
        matches!(ty.kind, Kind::Array(..)) || self.complete_body(ty).is_some_and(|body| body.has_array)
    }

    pub fn limit_parts(&mut self, ty: &Type, others: usize) -> Result<usize> {
        let parts = others + ty.derivations() + self.complete_body(ty).map_or(0, |body| body.parts);
        self.steps += ty.derivations() / 16;
        let most = limits::TYPE_PARTS;
        if parts > most { self.refuse(format!("a type is past the limit of {most} parts")) } else { Ok(parts) }
    }

    pub fn size(&self, ty: &Type) -> Result<i128> {
        let size = match &ty.kind {
            // As in gcc, for arithmetic on `void *`.
            Kind::Void => 1,
            Kind::Integer(integer) => integer.bytes(),
            Kind::Float(bytes) => *bytes,
            Kind::Pointer(_) => 8,
            Kind::Array(element, Length::Fixed(length)) => self.size(element)?.saturating_mul(*length),
            Kind::Record(record) => self.body(*record)?.size,
            Kind::Array(..) | Kind::Function(..) => return self.refuse("a type of fixed size is needed here"),
        };
        if size > PTRDIFF_MAX { self.refuse("a type is larger than any object can be") } else { Ok(size) }
    }

    pub fn size_term(&self, ty: &Type) -> Result<TermId> {
        let (element, length) = match &ty.kind {
            Kind::Array(element, Length::Variable(length)) => (element, *length),
            Kind::Array(element, Length::Fixed(length)) if ty.is_variable_length() => {
                (element, self.terms.constant(*length))
            }
            _ => return Ok(self.terms.constant(self.size(ty)?)),
        };
        Ok(self.terms.multiply(self.size_term(element)?, length))
    }

    pub fn alignment(&self, ty: &Type) -> Result<i128> {
        match ty.innermost().kind {
            Kind::Record(record) => Ok(self.body(record)?.alignment),
            _ => self.size(ty.innermost()),
        }
    }

    /// Places the members of a struct.
    pub fn lay_out(&mut self, members: Vec<(String, Type)>) -> Result<Body> {
        let round_up = |size: i128, alignment: i128| (size + alignment - 1) / alignment * alignment;
        let mut body = Body { alignment: 1, ..Body::default() };
        for (name, ty) in members {
            let size = if matches!(ty.kind, Kind::Array(_, Length::Unknown)) { 0 } else { self.size(&ty)? };
            let alignment = self.alignment(&ty)?;
            let offset = round_up(body.size, alignment);
            (body.size, body.alignment) = (offset + size, body.alignment.max(alignment));
            body.parts = self.limit_parts(&ty, body.parts)?;
            body.has_array |= self.has_array(&ty);
            body.has_volatile |= ty.is_volatile || self.complete_body(&ty).is_some_and(|inner| inner.has_volatile);
            body.fields.push(Field { name, offset, ty });
        }
        Ok(Body { size: round_up(body.size, body.alignment), ..body })
    }

    /// The indices of the fields that lead to a member, through anonymous structs.
    pub fn member_path(&self, ty: &Type, name: &str) -> Result<Vec<usize>> {
        for (index, field) in self.fields(ty)?.fields.iter().enumerate() {
            if field.name == name {
                return Ok(vec![index]);
            } else if field.name.is_empty()
                && let Ok(path) = self.member_path(&field.ty, name)
            {
                return Ok([vec![index], path].concat());
            }
        }
        self.refuse(format!("`{}` has no member `{name}`", self.spelling(ty)))
    }

    /// The fields of a struct; none for any other type.
    pub fn fields(&self, ty: &Type) -> Result<Rc<Body>> {
        if let Kind::Record(record) = ty.kind { self.body(record) } else { Ok(Rc::default()) }
    }

    pub fn spelling(&self, ty: &Type) -> String {
        match &ty.kind {
            Kind::Void | Kind::Function(..) => "void".into(),
            Kind::Integer(BOOL) => "_Bool".into(),
            Kind::Integer(integer) => {
                let name = ["char", "short", "int", "long"][integer.bytes().ilog2() as usize];
                if integer.signed { name.into() } else { format!("unsigned {name}") }
            }
            Kind::Float(bytes) => if *bytes == 4 { "float" } else { "double" }.into(),
            Kind::Pointer(target) => format!("{} *", self.spelling(target)).replace("* *", "**"),
            Kind::Array(element, Length::Fixed(length)) => format!("__typeof__({}[{length}])", self.spelling(element)),
            Kind::Array(element, _) => format!("__typeof__({}[])", self.spelling(element)),
            Kind::Record(record) => self.records[*record].spelling.clone(),
        }
    }
}
