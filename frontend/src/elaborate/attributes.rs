//! The attributes of layout. The parser has taken out all others.

use super::constants;
use super::context::Context;
use crate::refusal::{Construct, Refusal, Result, invalid};
use crate::source::markers;
use crate::target::TARGET;
use lang_c::ast::Extension;
use lang_c::span::Node;

/// gcc's limit.
const GREATEST_ALIGNMENT: i128 = 1 << 28;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Attributes {
    pub is_packed: bool,
    /// The greatest that is asked for.
    pub alignment: Option<i128>,
    /// From `#pragma pack`.
    pub packing: Option<i128>,
}

impl Attributes {
    /// With these extensions as well.
    pub fn and<'t>(
        mut self,
        context: &mut Context,
        list: impl IntoIterator<Item = &'t Node<Extension>>,
    ) -> Result<Self> {
        for extension in list {
            let Extension::Attribute(attribute) = &extension.node else { continue };
            let argument = attribute.arguments.first().map(|argument| constants::required(context, argument));
            match (attribute.name.node.as_str(), argument.transpose()?) {
                ("packed", None) => self.is_packed = true,
                (markers::PACKING, packing) => self.packing = packing,
                (markers::ALIGNAS, Some(0)) => {}
                ("aligned" | markers::ALIGNAS, alignment) => {
                    let alignment = alignment.unwrap_or(TARGET.greatest_alignment);
                    if !(1..=GREATEST_ALIGNMENT).contains(&alignment) || alignment.count_ones() != 1 {
                        return invalid("an alignment is not a power of two, or is too large");
                    }
                    // Whether the last or the greatest counts depends on what is declared.
                    if self.alignment.is_some_and(|earlier| earlier > alignment) {
                        return Err(Refusal::unsupported(Construct::Attribute, "an alignment after a greater one"));
                    }
                    self.alignment = Some(alignment);
                }
                (name, _) => {
                    return Err(Refusal::unsupported(Construct::Attribute, &format!("the attribute `{name}`")));
                }
            }
        }
        Ok(self)
    }

    /// For the places where gcc has rules of its own.
    pub fn require_none(self) -> Result<()> {
        if self == Attributes::default() {
            return Ok(());
        }
        Err(Refusal::unsupported(Construct::Attribute, "`packed` or `aligned` in this place"))
    }
}
