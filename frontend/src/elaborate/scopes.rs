//! What each name means at the present point of a file.

use crate::refusal::{Refusal, Result};
use crate::typed::{FunctionId, GlobalId, Local, Type};
use std::collections::BTreeMap;

#[derive(Clone)]
pub enum Entity {
    Type(Type),
    Enumerator(i128, Type),
    Local(Local),
    /// With the type that the visible declarations give it.
    Global(GlobalId, Type),
    Function(FunctionId, Type),
    /// Its declaration cannot be modelled, which matters only if it is used.
    Refused(Refusal),
}

/// A tag is bound together with its keyword, as `struct node`.
pub type Scope = BTreeMap<String, Entity>;

#[derive(Clone, Default)]
pub struct Scopes {
    pub file: Scope,
    /// Outermost first.
    pub blocks: Vec<Scope>,
    /// The functions and globals of the file, wherever they were declared.
    pub linked: Scope,
}

impl Scopes {
    pub fn innermost(&mut self) -> &mut Scope {
        self.blocks.last_mut().unwrap_or(&mut self.file)
    }

    /// A name that has been refused stays so.
    pub fn bind(&mut self, name: &str, entity: Entity) {
        let scope = self.innermost();
        if !name.is_empty() && !matches!(scope.get(name), Some(Entity::Refused(_))) {
            scope.insert(name.into(), entity);
        }
    }

    pub fn look_up(&self, name: &str) -> Result<Option<Entity>> {
        match self.blocks.iter().rev().chain([&self.file]).find_map(|scope| scope.get(name)) {
            Some(Entity::Refused(refusal)) => Err(refusal.clone().for_uses()),
            entity => Ok(entity.cloned()),
        }
    }
}
