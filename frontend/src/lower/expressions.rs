//! Expressions.

use super::integers::Int;
use super::memory::Pointer;
use super::operands::{Operand, Place};
use super::order::Resource;
use super::scopes::Entity;
use super::types::{INT, Kind, SIZE, Type};
use super::{Lowerer, Result, key};
use goatherd_format::TermId;
use lang_c::ast::*;
use lang_c::span::Node;

/// For an assignment, the operator that it applies first, if any.
fn assignment_operator(operator: &BinaryOperator) -> Option<Option<BinaryOperator>> {
    use BinaryOperator::*;
    Some(Some(match operator {
        Assign => return Some(None),
        AssignMultiply => Multiply,
        AssignDivide => Divide,
        AssignModulo => Modulo,
        AssignPlus => Plus,
        AssignMinus => Minus,
        AssignShiftLeft => ShiftLeft,
        AssignShiftRight => ShiftRight,
        AssignBitwiseAnd => BitwiseAnd,
        AssignBitwiseXor => BitwiseXor,
        AssignBitwiseOr => BitwiseOr,
        _ => return None,
    }))
}

impl<'a> Lowerer<'a, '_> {
    /// Evaluates an expression as far as the place that it names.
    pub(super) fn operand(&mut self, expression: &'a Node<Expression>) -> Result<Operand> {
        self.nested(expression.span, |this| this.evaluate(expression, true))
    }

    pub(super) fn value(&mut self, expression: &'a Node<Expression>) -> Result<Operand> {
        self.nested(expression.span, |this| this.evaluate(expression, true).and_then(|operand| this.load(operand)))
    }

    pub(super) fn discard(&mut self, expression: &'a Node<Expression>) -> Result<()> {
        self.nested(expression.span, |this| match this.evaluate(expression, false)? {
            operand if operand.place == Place::Memory => this.load(operand).map(drop),
            _ => Ok(()),
        })
    }

    pub(super) fn type_of(&mut self, expression: &'a Node<Expression>) -> Result<Type> {
        let ty = self.unevaluated(|this| this.operand(expression)).0?.ty;
        // The length of a VLA is not known without evaluating.
        if ty.is_variable_length() { Ok(self.operand(expression)?.ty) } else { Ok(ty) }
    }

    /// Unless `keep` is set, the value of an assignment is not needed and may be wrong.
    fn evaluate(&mut self, expression: &'a Node<Expression>, keep: bool) -> Result<Operand> {
        match &expression.node {
            Expression::Identifier(identifier) => self.identifier(&identifier.node.name),
            Expression::Constant(constant) => self.constant_operand(&constant.node),
            Expression::StringLiteral(pieces) => self.string(self.string_bytes(&pieces.node)?),
            Expression::Member(access) => {
                let whole = match access.node.operator.node {
                    MemberOperator::Direct => self.operand(&access.node.expression)?,
                    MemberOperator::Indirect => {
                        self.value(&access.node.expression).and_then(|to| self.dereference(to))?
                    }
                };
                self.member(whole, &access.node.identifier.node.name)
            }
            Expression::Call(call) => self.call(&call.node),
            Expression::CompoundLiteral(literal) => self.compound_literal(&literal.node),
            Expression::SizeOfTy(operand) => self.type_name(&operand.node.0).and_then(|ty| self.size_of(ty)),
            Expression::SizeOfVal(operand) => self.type_of(&operand.node.0).and_then(|ty| self.size_of(ty)),
            Expression::AlignOf(operand) => {
                let ty = self.unevaluated(|this| this.type_name(&operand.node.0)).0?;
                Ok(self.literal(self.alignment(&ty)?, SIZE))
            }
            Expression::OffsetOf(operands) => self.offset_of(&operands.node),
            Expression::UnaryOperator(unary) => self.unary(&unary.node, keep),
            Expression::Cast(cast) => match self.type_name(&cast.node.type_name)? {
                Type { kind: Kind::Void, .. } => self.discard(&cast.node.expression).map(|()| Operand::void()),
                ty => self.value(&cast.node.expression).and_then(|value| self.convert(value, &ty)),
            },
            Expression::BinaryOperator(binary) => self.binary(&binary.node, keep),
            Expression::Conditional(conditional) => self.conditional(&conditional.node),
            Expression::Comma(list) => {
                let Some((last, earlier)) = list.split_last() else { return Ok(Operand::void()) };
                earlier.iter().try_for_each(|item| self.discard(item))?;
                if keep { self.value(last) } else { self.discard(last).map(|()| Operand::void()) }
            }
            Expression::Statement(block) => self.statement_expression(block),
            Expression::GenericSelection(_) => self.unsupported("`_Generic`"),
            Expression::VaArg(_) => self.unsupported("`va_arg`"),
        }
    }

    fn identifier(&mut self, name: &'a str) -> Result<Operand> {
        match (self.look_up(name)?, self.frame.function) {
            (Some(Entity::Local(place)), _) => Ok(place),
            (Some(Entity::Enumerator(value, integer)), _) => Ok(self.literal(value, integer)),
            (Some(Entity::Global(index)), _) if self.tables.globals[index].ty.is_function() => {
                let address = self.function_address(index);
                Ok(Operand::new(self.tables.globals[index].ty.clone(), Place::Memory, address.words()))
            }
            (Some(Entity::Global(index)), _) => self.global_variable(index),
            (Some(_), _) => self.refuse(format!("the type `{name}` stands where a value is needed")),
            (None, Some(function)) if matches!(name, "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__") => {
                self.string([self.tables.globals[function].name.as_bytes(), &[0]].concat())
            }
            (None, _) => self.refuse(format!("`{name}` is not declared")),
        }
    }

    pub(super) fn dereference(&self, pointer: Operand) -> Result<Operand> {
        let Some(target) = pointer.ty.target() else { return self.refuse("a pointer is needed here") };
        Ok(Operand::new(target.clone(), Place::Memory, pointer.words))
    }

    fn size_of(&mut self, ty: Type) -> Result<Operand> {
        let size = self.int(self.size_term(&ty)?, (0, i128::MAX));
        self.objects.measured = Some(ty);
        Ok(Operand::integer(self.wrap(size, SIZE), SIZE))
    }

    fn offset_of(&mut self, operands: &'a OffsetOfExpression) -> Result<Operand> {
        let whole = Operand::new(self.type_name(&operands.type_name)?, Place::Memory, Pointer::NULL.words());
        let mut part = self.member(whole, &operands.designator.node.base.node.name)?;
        for step in &operands.designator.node.members {
            part = match (&step.node, part.ty.kind.clone()) {
                (OffsetMember::Member(name), _) => self.member(part, &name.node.name)?,
                (OffsetMember::Index(index), Kind::Array(element, _)) => {
                    let index = self.value(index)?;
                    let bytes = self.terms.multiply(self.number(&index)?.term, self.size(&element)?);
                    Operand::new(Type::clone(&element), Place::Memory, self.advance(part.pointer(), bytes).words())
                }
                _ => return self.unsupported("this form of `offsetof`"),
            };
        }
        self.convert(Operand::pointing(part.ty.clone(), part.pointer()), &SIZE.into())
    }

    fn unary(&mut self, unary: &'a UnaryOperatorExpression, keep: bool) -> Result<Operand> {
        let operand = &*unary.operand;
        let (operator, left) = match unary.operator.node {
            UnaryOperator::PostIncrement => return self.step(operand, &BinaryOperator::Plus, keep, true),
            UnaryOperator::PostDecrement => return self.step(operand, &BinaryOperator::Minus, keep, true),
            UnaryOperator::PreIncrement => return self.step(operand, &BinaryOperator::Plus, keep, false),
            UnaryOperator::PreDecrement => return self.step(operand, &BinaryOperator::Minus, keep, false),
            UnaryOperator::Address => {
                let place = self.operand(operand)?;
                return Ok(Operand::pointing(place.ty.clone(), self.address(&place)?));
            }
            UnaryOperator::Indirection => return self.value(operand).and_then(|pointer| self.dereference(pointer)),
            UnaryOperator::Negate => {
                return self.condition(operand).map(|holds| self.truth_value(self.terms.not(holds)));
            }
            UnaryOperator::Plus => (BinaryOperator::Plus, 0),
            UnaryOperator::Minus => (BinaryOperator::Minus, 0),
            // `~x` is `-1 - x`, which never overflows.
            UnaryOperator::Complement => (BinaryOperator::Minus, -1),
        };
        let value = self.value(operand)?;
        self.number(&value)?;
        self.operate(&operator, self.literal(left, INT), value)
    }

    /// `++` or `--`.
    fn step(
        &mut self,
        operand: &'a Node<Expression>,
        operator: &BinaryOperator,
        keep: bool,
        is_postfix: bool,
    ) -> Result<Operand> {
        let target = self.operand(operand)?;
        let mut old = self.load(target.clone())?;
        let new = self.operate(operator, old.clone(), self.literal(1, INT))?;
        let new = self.convert(new, &target.ty)?;
        if !(keep && is_postfix) {
            return self.store(&target, new, keep);
        }
        for (word, &new_word) in old.words.iter_mut().zip(&new.words) {
            // A variable that moves by a constant needs no copy.
            let change = self.terms.as_constant(self.terms.subtract(new_word, *word));
            *word = match change {
                Some(change) if target.place != Place::Memory && !target.ty.is_volatile => {
                    self.terms.subtract(*word, change)
                }
                _ => self.snapshot(*word),
            };
        }
        self.store(&target, new, false).map(|_| old)
    }

    fn binary(&mut self, binary: &'a BinaryOperatorExpression, keep: bool) -> Result<Operand> {
        let operator = &binary.operator.node;
        if matches!(operator, BinaryOperator::LogicalAnd | BinaryOperator::LogicalOr) {
            return self.logical(binary).map(|holds| self.truth_value(holds));
        }
        let (assignment, events) = (assignment_operator(operator), self.events.len());
        let lower = |this: &mut Self, index| match index {
            0 if assignment.is_some() => this.operand(&binary.lhs),
            0 => this.value(&binary.lhs),
            _ => this.value(&binary.rhs),
        };
        let operands = self.in_any_order(key(binary), 2, &lower)?;
        let (left, mut right) = (operands[0].clone(), operands[1].clone());
        let Some(applied) = assignment else { return self.operate(operator, left, right) };
        if matches!(left.place, Place::Local(_)) && self.has_touched(events, &left.words, true) {
            return self.refuse("a variable is changed twice with no sequence point between");
        }
        if let Some(applied) = applied {
            let old = self.load(left.clone())?;
            right = self.operate(&applied, old, right)?;
        }
        let value = self.convert(right, &left.ty)?;
        self.store(&left, value, keep)
    }

    /// Whether one of the events after the first `earlier` reads, or writes, one of these local variables.
    pub(super) fn has_touched(&self, earlier: usize, variables: &[TermId], write: bool) -> bool {
        let mut touches = self.events[earlier..].iter().flat_map(|event| &event.touches);
        touches.any(
            |touch| matches!(*touch, (Resource::Local(word), writes) if writes == write && variables.contains(&word)),
        )
    }

    /// An integer argument of a built-in, converted to its type.
    pub(super) fn as_integer(&self, value: &Operand, integer: crate::Integer) -> Result<Int> {
        Ok(self.wrap(self.number(value)?, integer))
    }
}
