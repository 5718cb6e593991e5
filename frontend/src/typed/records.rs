//! Structs and unions, and the questions about types that need their bodies.

use super::{BitRange, Kind, Length, Origin, Type};
use crate::floats::Float;
use crate::refusal::{Refusal, Result, invalid};
use crate::target::{BOOL, PTRDIFF_MAX, TARGET};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct RecordId(usize);

#[derive(Debug)]
pub struct Record {
    /// Such as `struct node`, or the first typedef name of one without a tag, or else just the keyword.
    pub spelling: String,
    pub is_union: bool,
    pub origin: Origin,
    /// `None` while it is incomplete. An error is raised only if the body is needed.
    pub body: Option<Result<Arc<RecordBody>>>,
}

#[derive(Debug, Default)]
pub struct RecordBody {
    /// Without the bit-fields that have no name.
    pub fields: Vec<Field>,
    pub size: i128,
    pub alignment: i128,
    /// The size of the widest scalar, or half of one, that may lie aligned in it.
    pub grain: i128,
    /// Its members and their derivations, at all depths.
    pub parts: usize,
    /// It is a struct, and each member has whole bytes of its own and lies aligned.
    pub is_regular: bool,
    /// It holds an array or an irregular record, or is one.
    pub needs_memory: bool,
    pub has_volatile: bool,
}

#[derive(Clone, Debug)]
pub struct Field {
    /// Empty for an anonymous struct or union.
    pub name: String,
    pub offset: i128,
    pub ty: Type,
    pub alignment: i128,
    /// For a bit-field, where it lies in the record.
    pub bits: Option<BitRange>,
    /// Packing may have put some scalar in it at an offset that is no multiple of its size.
    pub is_misaligned: bool,
}

#[derive(Debug, Default)]
pub struct Records(Vec<Record>);

impl Records {
    pub fn add(&mut self, record: Record) -> RecordId {
        self.0.push(record);
        RecordId(self.0.len() - 1)
    }

    pub fn get(&self, id: RecordId) -> &Record {
        &self.0[id.0]
    }

    pub fn get_mut(&mut self, id: RecordId) -> &mut Record {
        &mut self.0[id.0]
    }

    pub fn body(&self, ty: &Type) -> Result<Arc<RecordBody>> {
        let Kind::Record(id) = ty.kind else { return invalid(format!("`{}` has no members", self.spelling(ty))) };
        let Record { spelling, body, .. } = self.get(id);
        body.clone()
            .map_or_else(|| invalid(format!("`{spelling}` is incomplete")), |body| body.map_err(Refusal::for_uses))
    }

    /// The body of a record, or of the elements of an array of them.
    pub fn inner_body(&self, ty: &Type) -> Option<&RecordBody> {
        let Kind::Record(id) = ty.innermost().kind else { return None };
        self.get(id).body.as_ref()?.as_deref().ok()
    }

    pub fn is_union(&self, ty: &Type) -> bool {
        matches!(ty.kind, Kind::Record(id) if self.get(id).is_union)
    }

    /// Whether nothing is known of the size of this type.
    pub fn is_opaque(&self, ty: &Type) -> bool {
        match ty.kind {
            Kind::Record(id) => self.get(id).body.is_none(),
            _ => ty.is_void() || ty.is_function() || ty.is_open_array(),
        }
    }

    /// Such a type is never held in variables.
    pub fn needs_memory(&self, ty: &Type) -> bool {
        ty.is_array() || self.inner_body(ty).is_some_and(|body| body.needs_memory)
    }

    /// Whether the type or a member or an element, at any depth, passes the test.
    pub fn holds(&self, ty: &Type, test: &impl Fn(&Type) -> bool) -> bool {
        let fields = self.inner_body(ty).map_or(&[][..], |body| &body.fields);
        test(ty.innermost()) || fields.iter().any(|field| self.holds(&field.ty, test))
    }

    pub fn size(&self, ty: &Type) -> Result<i128> {
        let size = match &ty.kind {
            // As in gcc, for arithmetic on `void *`.
            Kind::Void => 1,
            Kind::Integer(integer) => integer.bytes(),
            Kind::Wide { .. } => 2 * TARGET.long_bytes,
            Kind::Float(float) => float.bytes(),
            Kind::Pointer(_) => TARGET.pointer_bytes,
            Kind::Array(element, Length::Fixed(length)) => self.size(element)?.saturating_mul(*length),
            Kind::Record(_) => self.body(ty)?.size,
            Kind::Array(..) | Kind::Function(_) => return invalid("a type of fixed size is needed here"),
        };
        if size > PTRDIFF_MAX { invalid("a type is larger than any object can be") } else { Ok(size) }
    }

    /// As a member, a flexible array takes no room.
    pub fn member_size(&self, ty: &Type) -> Result<i128> {
        if ty.is_open_array() { Ok(0) } else { self.size(ty) }
    }

    pub fn alignment(&self, ty: &Type) -> Result<i128> {
        match (ty.alignment, &ty.kind) {
            (Some(alignment), _) => Ok(alignment),
            (None, Kind::Array(element, _)) => self.alignment(element),
            (None, Kind::Record(_)) => Ok(self.body(ty)?.alignment),
            (None, _) => self.size(ty),
        }
    }

    /// See [`RecordBody::grain`].
    pub fn grain(&self, ty: &Type) -> Result<i128> {
        match self.inner_body(ty) {
            Some(body) => Ok(body.grain),
            None => Ok(self.size(ty.innermost())?.min(TARGET.long_bytes)),
        }
    }

    /// Whether values of both types are passed and stored alike. Each file has records of its own, so they are
    /// compared by their members.
    pub fn are_alike(&self, first: &Type, second: &Type) -> bool {
        match (&first.kind, &second.kind) {
            (Kind::Pointer(_), Kind::Pointer(_)) => true,
            (Kind::Array(first, length), Kind::Array(second, other)) => {
                length == other && self.are_alike(first, second)
            }
            (Kind::Record(one), Kind::Record(other)) if one != other => {
                let (Some(left), Some(right)) = (self.inner_body(first), self.inner_body(second)) else { return false };
                let match_up = |(left, right): (&Field, &Field)| {
                    (&left.name, left.offset, left.bits) == (&right.name, right.offset, right.bits)
                        && self.are_alike(&left.ty, &right.ty)
                };
                self.get(*one).origin != self.get(*other).origin
                    && self.is_union(first) == self.is_union(second)
                    && (left.size, left.alignment, left.fields.len())
                        == (right.size, right.alignment, right.fields.len())
                    && left.fields.iter().zip(&right.fields).all(match_up)
            }
            (first, second) => first == second,
        }
    }

    /// A type name for messages. Where the type has a name at the end of its file, this is valid C there.
    pub fn spelling(&self, ty: &Type) -> String {
        match &ty.kind {
            Kind::Void | Kind::Function(_) => "void".into(),
            Kind::Integer(BOOL) => "_Bool".into(),
            Kind::Integer(integer) => {
                let name = ["char", "short", "int", "long"][integer.bytes().ilog2() as usize];
                if integer.signed { name.into() } else { format!("unsigned {name}") }
            }
            Kind::Wide { signed } => if *signed { "__int128" } else { "unsigned __int128" }.into(),
            Kind::Float(Float::Single) => "float".into(),
            Kind::Float(Float::Double) => "double".into(),
            Kind::Float(Float::Extended) => "long double".into(),
            Kind::Pointer(target) => format!("{} *", self.spelling(target)).replace("* *", "**"),
            Kind::Array(element, Length::Fixed(length)) => format!("__typeof__({}[{length}])", self.spelling(element)),
            Kind::Array(element, _) => format!("__typeof__({}[])", self.spelling(element)),
            Kind::Record(id) => self.get(*id).spelling.clone(),
        }
    }

    /// Whether some struct in the type has bits that belong to no member.
    pub fn has_gaps(&self, ty: &Type) -> bool {
        self.holds(ty, &|part| !self.is_union(part) && self.gaps(part).is_ok_and(|gaps| !gaps.is_empty()))
    }

    /// The stretches of a struct that belong to no member, in bits.
    pub fn gaps(&self, ty: &Type) -> Result<Vec<BitRange>> {
        let body = self.body(ty)?;
        let mut gaps = Vec::new();
        let mut end = 0;
        for field in &body.fields {
            let own = field.bits.unwrap_or(BitRange::of_bytes(field.offset, self.member_size(&field.ty)?));
            gaps.push(BitRange { start: end, width: own.start - end });
            end = end.max(own.end());
        }
        gaps.push(BitRange { start: end, width: 8 * body.size - end });
        gaps.retain(|gap| gap.width > 0);
        Ok(gaps)
    }
}
