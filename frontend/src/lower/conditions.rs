//! `&&`, `||` and `?:`. An operand that needs neither checks nor effects is evaluated whatever the condition, and any
//! other behind a branch.

use super::*;

/// Lowers the operand that is evaluated if a condition holds, or the one for when it does not.
type Arm<'f, L> = &'f dyn Fn(&mut L, bool) -> Result<Operand>;

/// For `&&` or `||`: its operands, and whether it is `&&`.
pub fn logical(expression: Expr<'_>) -> Option<(&BinaryOperatorExpression, bool)> {
    let Expression::BinaryOperator(both) = &expression.node else { return None };
    let is_and = both.node.operator.node == BinaryOperator::LogicalAnd;
    (is_and || both.node.operator.node == BinaryOperator::LogicalOr).then_some((&both.node, is_and))
}

impl<'a> Lowerer<'a> {
    pub fn condition(&mut self, expression: Expr<'a>) -> Result<TermId> {
        let value = self.value(expression)?;
        self.truth(&value)
    }

    pub fn branch_on(&mut self, expression: Expr<'a>, then: BlockId, otherwise: BlockId) -> Result<()> {
        self.nested(expression.span, |this| match (&expression.node, logical(expression)) {
            (Expression::UnaryOperator(unary), _) if unary.node.operator.node == UnaryOperator::Negate => {
                this.branch_on(&unary.node.operand, otherwise, then)
            }
            (_, Some((both, is_and))) if !this.is_pure(key(both)) => {
                let rest = this.new_block();
                let (if_true, if_false) = if is_and { (rest, otherwise) } else { (then, rest) };
                this.branch_on(&both.lhs, if_true, if_false)?;
                this.start(rest);
                this.surveying_purity(key(both), |this| this.branch_on(&both.rhs, then, otherwise))
            }
            _ => this.condition(expression).map(|holds| this.branch(holds, then, otherwise)),
        })
    }

    fn is_pure(&self, id: Key) -> bool {
        self.survey.pure.get(&id) == Some(&true)
    }

    fn surveying_purity<T>(&mut self, id: Key, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let (effects, is_reachable) = (self.effects, self.is_reachable());
        let result = work(self);
        if is_reachable {
            *self.survey.pure.entry(id).or_insert(true) &= self.effects == effects;
        }
        result
    }

    pub fn short_circuit(&mut self, (both, is_and): (&'a BinaryOperatorExpression, bool)) -> Result<Operand> {
        let left = self.condition(&both.lhs)?;
        self.choose(key(both), left, &|this, holds| match holds == is_and {
            true => this.condition(&both.rhs).map(|right| this.truth_value(right)),
            false => Ok(this.literal(holds.into(), INT)),
        })
    }

    pub fn conditional(&mut self, conditional: &'a ConditionalExpression) -> Result<Operand> {
        let holds = self.condition(&conditional.condition)?;
        let arms = [&conditional.else_expression, &conditional.then_expression];
        self.choose(key(conditional), holds, &|this, holds| this.value(arms[usize::from(holds)]))
    }

    fn choose(&mut self, id: Key, condition: TermId, arm: Arm<Self>) -> Result<Operand> {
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
        let (other, mut arms) = (self.fork(condition), Vec::new());
        for (holds, end) in [true, false].into_iter().zip(ends) {
            arms.push(self.surveying_purity(id, |this| arm(this, holds))?);
            self.jump(end);
            holds.then(|| self.start(other));
        }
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
        (_, Kind::Pointer(_)) if is_null(first) || (points_to_void(second) && !is_null(second)) => second.ty.clone(),
        _ => first.ty.clone(),
    }
}
