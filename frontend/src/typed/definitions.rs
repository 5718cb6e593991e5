//! The functions and the variables of static duration, of all files together.

use super::{Initialiser, Records, Step, Stmt, Type};
use crate::refusal::{Position, Refusal, Result};
use std::collections::BTreeMap;

/// Tells an expression, a statement or a variable from all others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct NodeId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct FunctionId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct GlobalId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    Library,
    /// The harness is file 0.
    File(usize),
}

/// Each function and global has one entry for each file that declares it, in the order of first declarations.
#[derive(Debug, Default)]
pub struct Definitions {
    pub records: Records,
    pub functions: Vec<Function>,
    pub globals: Vec<Global>,
    /// The names of which some declaration cannot be modelled. This matters only if they are used.
    pub refused: BTreeMap<String, Refusal>,
    pub nodes: u32,
    pub initialiser_items: usize,
}

/// How a function or a global is known.
#[derive(Clone, Debug)]
pub struct Linkage {
    pub name: String,
    /// The name that the linker sees. `None` if it is static.
    pub symbol: Option<String>,
    pub origin: Origin,
    /// Of its definition, or else of its first declaration.
    pub position: Position,
}

#[derive(Debug)]
pub struct Function {
    pub linkage: Linkage,
    /// That of its definition, or else what all its declarations say together.
    pub ty: Type,
    pub definition: Option<Definition>,
}

#[derive(Debug)]
pub struct Definition {
    pub body: Result<Body>,
    /// Its text and the meaning of its names, if it is `inline` and not static, since other files may then have a copy.
    pub inline_text: Option<String>,
}

#[derive(Debug)]
pub struct Body {
    pub parameters: Vec<Parameter>,
    /// If it uses `va_start`: one more parameter, which points to the variadic arguments.
    pub rest: Option<Parameter>,
    pub statement: Stmt,
}

#[derive(Debug)]
pub struct Parameter {
    pub local: Local,
    pub steps: Vec<Step>,
    /// The type that a caller must pass. An old-style definition converts from it.
    pub passed: Type,
}

/// An automatic variable or a compound literal.
#[derive(Clone, Debug)]
pub struct Local {
    pub id: NodeId,
    pub name: String,
    pub ty: Type,
    /// If its declaration gives one.
    pub alignment: Option<i128>,
}

/// A variable of a file, or a static one of a function.
#[derive(Debug)]
pub struct Global {
    pub linkage: Linkage,
    /// With the type that it has once all declarations are read.
    pub variable: Local,
    /// Some declaration is not just `extern`.
    pub is_defined: bool,
    pub initialiser: Option<Result<Initialiser>>,
}

impl Definitions {
    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.0]
    }

    pub fn global(&self, id: GlobalId) -> &Global {
        &self.globals[id.0]
    }

    pub fn new_node(&mut self) -> NodeId {
        self.nodes += 1;
        NodeId(self.nodes)
    }
}
