//! Typed statements.

use super::{Expr, GlobalId, Initialiser, Local, NodeId, Step};
use crate::refusal::{Position, Refusal};

#[derive(Debug)]
pub struct Stmt {
    pub id: NodeId,
    pub position: Position,
    pub kind: StmtKind,
}

#[derive(Debug)]
pub enum StmtKind {
    Empty,
    Declaration(Vec<Declared>),
    /// Its value is not used.
    Expression(Expr),
    /// The variables that it declares end with it.
    Block(Vec<Stmt>),
    If {
        condition: Expr,
        then: Box<Stmt>,
        otherwise: Option<Box<Stmt>>,
    },
    /// The value has a promoted integer type, and so have the labels.
    Switch {
        value: Expr,
        body: Box<Stmt>,
    },
    Loop(Box<Loop>),
    Labelled(Label, Box<Stmt>),
    Goto(String),
    Continue,
    Break,
    /// The value is converted to the result type of the function.
    Return(Option<Expr>),
}

/// What a declaration does when it is reached.
#[derive(Debug)]
pub enum Declared {
    Steps(Vec<Step>),
    Automatic(Local, Option<Box<Initialiser>>),
    Static(GlobalId),
    /// Its initialiser is not modelled.
    Obstacle(Refusal),
}

#[derive(Debug)]
pub struct Loop {
    /// A declaration or an expression.
    pub start: Option<Stmt>,
    pub condition: Option<Expr>,
    pub step: Option<Expr>,
    pub body: Stmt,
    /// False for `do`.
    pub tests_first: bool,
}

#[derive(Debug)]
pub enum Label {
    Named(String),
    /// The least and the greatest value.
    Case(i128, i128, Vec<Step>),
    Default,
}
