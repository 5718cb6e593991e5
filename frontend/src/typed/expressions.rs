//! Typed expressions and initialisers.
//!
//! An expression stands for a place or a value, and has the type of that. Where an operator needs a value, the place is
//! read, and an array or a function becomes a pointer. Every other conversion is named by the node that needs it.

use super::{FunctionId, GlobalId, Local, NodeId, Stmt, Type};
use crate::refusal::{Position, Refusal};
use std::sync::Arc;

#[derive(Debug)]
pub struct Expr {
    pub id: NodeId,
    pub position: Position,
    pub ty: Type,
    pub kind: ExprKind,
}

#[derive(Debug)]
pub enum ExprKind {
    /// An integer of up to 64 bits, or the bits of a `float` or a `double`.
    Constant(i128),
    /// A `long double` constant.
    Inexact,
    /// `__builtin_constant_p` of what only an optimiser could find to be constant. Unless the operand is a plain variable,
    /// gcc may even do so as it parses.
    MaybeConstant {
        is_of_variable: bool,
    },
    /// The items of a string literal, with the final 0. For `__func__`, also its function.
    Text(Vec<i128>, Option<FunctionId>),
    Local(NodeId),
    Global(GlobalId),
    Function(FunctionId),
    CompoundLiteral(Box<(Local, Initialiser)>),
    /// By its index among the fields.
    Member(Box<Expr>, usize),
    Dereference(Box<Expr>),
    Address(Box<Expr>),
    Size(Type),
    /// `offsetof`: a constant, plus each index times its stride.
    Offset(i128, Vec<(Expr, i128)>),
    /// Takes the steps of the types that an expression names, before the expression.
    Prepared(Vec<Step>, Box<Expr>),
    /// To the type of this node.
    Convert(Box<Expr>),
    /// The operand is converted to the type of this node.
    Unary(Unary, Box<Expr>),
    Not(Box<Expr>),
    Binary(Box<Operation>, Box<Expr>, Box<Expr>),
    Logical {
        is_and: bool,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    /// Each arm is converted to the common type. A missing one is the value of the condition.
    Conditional {
        condition: Box<Expr>,
        then: Option<Box<Expr>>,
        otherwise: Box<Expr>,
        common: Type,
    },
    /// The value, or the result of the operation on the target and the value, is converted to the type of the target.
    Assign {
        target: Box<Expr>,
        operation: Option<Box<Operation>>,
        value: Box<Expr>,
    },
    /// An assignment whose value is the `int` 1.
    Increment {
        target: Box<Expr>,
        operation: Box<Operation>,
        is_postfix: bool,
    },
    /// The comma operator.
    Sequence(Vec<Expr>),
    /// A statement expression, and the expression that ends it.
    Block(Vec<Stmt>, Option<Box<Expr>>),
    Call(Box<Call>),
    /// `__builtin_add_overflow` and its kin, on two integers and a pointer to a third.
    Overflowing(Operator, Box<[Expr; 3]>),
    /// A call of a function that always fails, whatever its arguments. It may be the one that `assert` calls.
    Fail {
        is_of_assert: bool,
    },
    Obstacle(Refusal),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Plus,
    Minus,
    Complement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
}

impl Operator {
    pub fn is_comparison(self) -> bool {
        self.compare(0, 0).is_some()
    }

    pub fn is_shift(self) -> bool {
        matches!(self, Operator::ShiftLeft | Operator::ShiftRight)
    }

    /// `None` unless it is a comparison.
    pub fn compare<T: PartialOrd>(self, left: T, right: T) -> Option<bool> {
        Some(match self {
            Operator::Less => left < right,
            Operator::LessOrEqual => left <= right,
            Operator::Greater => left > right,
            Operator::GreaterOrEqual => left >= right,
            Operator::Equal => left == right,
            Operator::NotEqual => left != right,
            _ => return None,
        })
    }
}

/// An operator, and the types that its operands are converted to.
#[derive(Debug)]
pub struct Operation {
    pub operator: Operator,
    pub left: Type,
    pub right: Type,
    pub result: Type,
    /// If it indexes a member array: the greatest index that stays within that array.
    pub greatest_index: Option<i128>,
}

#[derive(Debug)]
pub struct Call {
    pub callee: Callee,
    /// Each with the type that it is passed as.
    pub arguments: Vec<(Expr, Type)>,
    pub is_assertion: bool,
}

#[derive(Debug)]
pub enum Callee {
    Named(FunctionId),
    Pointer(Box<Expr>),
}

/// Something that happens when a run passes a type name or a declarator.
#[derive(Clone, Debug)]
pub enum Step {
    /// Fixes the length of a VLA.
    Length(NodeId, Arc<Expr>),
    /// Evaluates an expression as far as the place that it names.
    Place(Arc<Expr>),
    Value(Arc<Expr>),
    Discard(Arc<Expr>),
    /// Declares a parameter of a prototype.
    Parameter(Local),
    /// These never run. They are kept because format 1 gave numbers to what they mention.
    Unevaluated(Vec<Step>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct BitRange {
    pub start: i128,
    pub width: i128,
}

impl BitRange {
    pub fn of_bytes(offset: i128, size: i128) -> BitRange {
        BitRange { start: 8 * offset, width: 8 * size }
    }

    pub fn end(self) -> i128 {
        self.start + self.width
    }

    pub fn moved(self, bytes: i128) -> BitRange {
        BitRange { start: self.start + 8 * bytes, ..self }
    }
}

/// What an initialiser puts where. Every other member and element is zero.
#[derive(Debug, Default)]
pub struct Initialiser {
    /// All of them are unevaluated.
    pub steps: Vec<Step>,
    /// It gave the array its length.
    pub completes_type: bool,
    /// Each is evaluated once, in any order.
    pub values: Vec<Arc<Expr>>,
    /// In order of offset. They do not overlap.
    pub items: Vec<Item>,
    /// The gaps of the structs that have bit-fields or lie in an irregular record, if any of their members is given,
    /// and the padding of each `long double` that is given.
    pub gaps: Vec<BitRange>,
    /// The size of the object, with the items of a flexible array member.
    pub extent: i128,
}

#[derive(Debug)]
pub struct Item {
    pub offset: i128,
    /// The value is converted to it.
    pub ty: Type,
    pub place: ItemPlace,
    pub value: ItemValue,
}

#[derive(Clone, Debug)]
pub enum ItemPlace {
    Regular,
    /// Inside a union or a misaligned member.
    Irregular,
    /// A bit-field, by its index in the record that lies at the offset, which may itself lie irregularly.
    Bits {
        record: Type,
        index: usize,
        is_irregular: bool,
    },
}

#[derive(Clone, Copy, Debug)]
pub enum ItemValue {
    /// By its index among the values.
    Evaluated(usize),
    Character(i128),
}
