//! Where the elaborator is in one file.

use super::scopes::{Entity, Scope, Scopes};
use crate::refusal::{Position, Refusal, Result};
use crate::source::{Notes, Unit};
use crate::typed::{Definitions, Expr, ExprKind, FunctionId, Local, Origin, Records, Step, Type};
use lang_c::span::Span;
use std::collections::{BTreeMap, BTreeSet};
use std::mem::{replace, take};

pub struct Library<'a> {
    pub unit: &'a Unit,
    pub scopes: Scopes,
}

pub struct Context<'a> {
    pub definitions: &'a mut Definitions,
    pub notes: &'a Notes,
    pub origin: Origin,
    /// `None` while the library itself is read.
    pub library: Option<&'a Library<'a>>,
    pub scopes: Scopes,
    pub function: Option<Enclosing>,
    pub here: Position,
    /// Why the present top-level declaration cannot be used.
    pub problem: Option<Refusal>,
    /// The first static assertion that is false.
    pub false_assertion: Option<Refusal>,
    /// Those of the types that have been named since the last [`Context::collecting_steps`].
    pub steps: Vec<Step>,
    /// Counts the assignments, calls and statements that have been met.
    pub side_effects: usize,
    /// Some array so far has a length of which gcc may judge otherwise whether it is constant.
    pub has_doubtful_length: bool,
}

/// The function whose body is being read.
pub struct Enclosing {
    pub id: FunctionId,
    pub result: Type,
    pub is_variadic: bool,
    pub rest: Option<Local>,
    pub labels: BTreeSet<String>,
    pub gotos: BTreeMap<String, Position>,
    /// The promoted types of the open switches.
    pub switches: Vec<Type>,
}

impl<'a> Context<'a> {
    pub fn new(
        definitions: &'a mut Definitions,
        notes: &'a Notes,
        origin: Origin,
        library: Option<&'a Library>,
    ) -> Self {
        Context {
            definitions,
            notes,
            origin,
            library,
            scopes: Scopes::default(),
            function: None,
            here: Position::default(),
            problem: None,
            false_assertion: None,
            steps: Vec::new(),
            side_effects: 0,
            has_doubtful_length: false,
        }
    }

    pub fn records(&self) -> &Records {
        &self.definitions.records
    }

    /// What the library calls by this name.
    pub fn in_library(&self, name: &str) -> Option<Entity> {
        self.library.map_or(&self.scopes, |library| &library.scopes).file.get(name).cloned()
    }

    /// Works on a part of the source, which is blamed for any error that no smaller part is.
    pub fn at<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = replace(&mut self.here, self.notes.position(span));
        let result = work(self).map_err(|refusal| refusal.or_at(&self.here));
        self.here = outer;
        result
    }

    pub fn in_block<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.scopes.blocks.push(Scope::new());
        let result = work(self);
        self.scopes.blocks.pop();
        result
    }

    pub fn collecting_steps<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<(T, Vec<Step>)> {
        let outer = take(&mut self.steps);
        let result = work(self);
        let steps = replace(&mut self.steps, outer);
        Ok((result?, steps))
    }

    /// Marks the steps of `work` as never run.
    pub fn unevaluated<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let (result, steps) = self.collecting_steps(work)?;
        self.steps.extend((!steps.is_empty()).then_some(Step::Unevaluated(steps)));
        Ok(result)
    }

    /// Also says whether what `work` reads may have a side effect.
    pub fn watching<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<(T, bool)> {
        let before = self.side_effects;
        Ok((work(self)?, self.side_effects != before))
    }

    pub fn node(&mut self, ty: Type, kind: ExprKind) -> Expr {
        Expr { id: self.definitions.new_node(), position: self.here.clone(), ty, kind }
    }

    pub fn constant(&mut self, value: i128, ty: impl Into<Type>) -> Expr {
        self.node(ty.into(), ExprKind::Constant(value))
    }

    pub fn after_steps(&mut self, steps: Vec<Step>, expr: Expr) -> Expr {
        if steps.is_empty() { expr } else { self.node(expr.ty.clone(), ExprKind::Prepared(steps, Box::new(expr))) }
    }

    pub fn new_local(&mut self, name: &str, ty: Type) -> Local {
        Local { id: self.definitions.new_node(), name: name.into(), ty, alignment: None }
    }
}
