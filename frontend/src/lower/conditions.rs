//! `&&`, `||` and `?:`. An operand that needs neither checks nor effects is evaluated whatever the condition, and any
//! other behind a branch.

use super::integers::common;
use super::operands::{Operand, Place};
use super::types::{Kind, Type};
use super::{Key, Lowerer, Result, key};
use crate::source::OMITTED_OPERAND;
use goatherd_format::{BlockId, TermId};
use lang_c::ast::*;
use lang_c::span::Node;

impl<'a> Lowerer<'a, '_> {
    pub(super) fn condition(&mut self, expression: &'a Node<Expression>) -> Result<TermId> {
        let value = self.value(expression)?;
        self.truth(&value)
    }

    pub(super) fn branch_on(
        &mut self,
        expression: &'a Node<Expression>,
        then: BlockId,
        otherwise: BlockId,
    ) -> Result<()> {
        use BinaryOperator::{LogicalAnd, LogicalOr};
        self.nested(expression.span, |this| match &expression.node {
            Expression::UnaryOperator(unary) if unary.node.operator.node == UnaryOperator::Negate => {
                this.branch_on(&unary.node.operand, otherwise, then)
            }
            Expression::BinaryOperator(binary)
                if matches!(binary.node.operator.node, LogicalAnd | LogicalOr) && !this.is_pure(key(&binary.node)) =>
            {
                let (rest, is_and) = (this.new_block(), binary.node.operator.node == LogicalAnd);
                this.branch_on(
                    &binary.node.lhs,
                    if is_and { rest } else { then },
                    if is_and { otherwise } else { rest },
                )?;
                this.start(rest);
                this.surveying_purity(key(&binary.node), |this| this.branch_on(&binary.node.rhs, then, otherwise))
            }
            _ => this.condition(expression).map(|holds| this.branch(holds, then, otherwise)),
        })
    }

    fn is_pure(&self, id: Key) -> bool {
        self.tables.survey.pure.get(&id) == Some(&true)
    }

    fn surveying_purity<T>(&mut self, id: Key, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let (effects, is_reachable) = (self.effects, self.is_reachable());
        let result = work(self);
        if is_reachable {
            *self.tables.survey.pure.entry(id).or_insert(true) &= self.effects == effects;
        }
        result
    }

    pub(super) fn logical(&mut self, binary: &'a BinaryOperatorExpression) -> Result<TermId> {
        let (left, is_and) = (self.condition(&binary.lhs)?, binary.operator.node == BinaryOperator::LogicalAnd);
        let arm = |this: &mut Self, holds: bool| {
            let settled = if holds { TermId::TRUE } else { TermId::FALSE };
            let result = if holds == is_and { this.condition(&binary.rhs)? } else { settled };
            Ok(this.truth_value(result))
        };
        let result = self.choose(key(binary), left, &arm)?;
        self.truth(&result)
    }

    pub(super) fn conditional(&mut self, conditional: &'a ConditionalExpression) -> Result<Operand> {
        let tested = self.value(&conditional.condition)?;
        let arm = |this: &mut Self, holds: bool| match &conditional.then_expression.node {
            _ if !holds => this.value(&conditional.else_expression),
            Expression::Identifier(name) if name.node.name == OMITTED_OPERAND => Ok(tested.clone()),
            _ => this.value(&conditional.then_expression),
        };
        self.choose(key(conditional), self.truth(&tested)?, &arm)
    }

    fn choose(
        &mut self,
        id: Key,
        condition: TermId,
        arm: &dyn Fn(&mut Self, bool) -> Result<Operand>,
    ) -> Result<Operand> {
        if matches!(condition, TermId::TRUE | TermId::FALSE) {
            let holds = condition == TermId::TRUE;
            let (taken, skipped) = (arm(self, holds)?, self.unevaluated(|this| arm(this, !holds)).0?);
            return self.convert(taken.clone(), &common_type(&taken, &skipped));
        }
        if self.is_pure(id) || !self.is_reachable() {
            let (then, otherwise) = self.surveying_purity(id, |this| Ok((arm(this, true)?, arm(this, false)?)))?;
            let ty = common_type(&then, &otherwise);
            let (then, otherwise) = (self.convert(then, &ty)?, self.convert(otherwise, &ty)?);
            let words = then.words.iter().zip(&otherwise.words).map(|(&a, &b)| self.select(condition, a, b)).collect();
            return Ok(Operand { words, ..either(&then, &otherwise) });
        }
        // Each arm is converted once the type of the other is known.
        let (ends, join) = ([self.new_block(), self.new_block()], self.new_block());
        let arms = self.surveying_purity(id, |this| {
            let other = this.fork(condition);
            let then = arm(this, true)?;
            this.jump(ends[0]);
            this.start(other);
            let otherwise = arm(this, false)?;
            this.jump(ends[1]);
            Ok([then, otherwise])
        })?;
        let ty = common_type(&arms[0], &arms[1]);
        let (result, mut values) = (self.new_variables("", &ty, Place::Value)?, Vec::new());
        for (value, end) in arms.into_iter().zip(ends) {
            self.start(end);
            values.push(self.convert(value, &ty)?);
            self.assign_all(&self.variables_of(&result), &values[values.len() - 1].words);
            self.jump(join);
        }
        self.start(join);
        Ok(Operand { words: result.words, ..either(&values[0], &values[1]) })
    }

    /// `ite`, except that a choice between two truth values is one truth value.
    fn select(&self, condition: TermId, then: TermId, otherwise: TermId) -> TermId {
        let terms = &self.terms;
        let [a, b] =
            [then, otherwise].map(|term| Some(terms.less(0, term)).filter(|&holds| terms.ite(holds, 1, 0) == term));
        let holds = match a.zip(b) {
            Some((TermId::TRUE, b)) => terms.any(&[condition, b]),
            Some((a, TermId::FALSE)) => terms.all(&[condition, a]),
            _ => return terms.ite(condition, then, otherwise),
        };
        terms.ite(holds, 1, 0)
    }
}

/// What is known of a value that is one of two.
fn either(first: &Operand, second: &Operand) -> Operand {
    let range = first.range.zip(second.range).map(|(first, second)| (first.0.min(second.0), first.1.max(second.1)));
    Operand { range, fresh: if first.fresh.is_empty() { &second.fresh } else { &first.fresh }.clone(), ..first.clone() }
}

fn common_type(first: &Operand, second: &Operand) -> Type {
    let points_to_void = |operand: &Operand| operand.ty.target().is_some_and(|target| target.kind == Kind::Void);
    let is_null = |operand: &Operand| points_to_void(operand) && operand.words == [TermId::ZERO; 2];
    match (&first.ty.kind, &second.ty.kind) {
        (&Kind::Integer(first), &Kind::Integer(second)) => common(first, second).into(),
        (_, Kind::Void) | (Kind::Integer(_), Kind::Pointer(_)) => second.ty.clone(),
        (Kind::Pointer(_), Kind::Pointer(_)) if is_null(first) || (points_to_void(second) && !is_null(second)) => {
            second.ty.clone()
        }
        _ => first.ty.clone(),
    }
}
