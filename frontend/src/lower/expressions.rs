//! Expressions.

use super::*;

/// The operator that a compound assignment applies.
fn applied_by(operator: &BinaryOperator) -> Option<BinaryOperator> {
    use BinaryOperator::*;
    let sums = [(AssignPlus, Plus), (AssignMinus, Minus)];
    let products = [(AssignMultiply, Multiply), (AssignDivide, Divide), (AssignModulo, Modulo)];
    let shifts = [(AssignShiftLeft, ShiftLeft), (AssignShiftRight, ShiftRight)];
    let bits = [(AssignBitwiseAnd, BitwiseAnd), (AssignBitwiseXor, BitwiseXor), (AssignBitwiseOr, BitwiseOr)];
    let mut all = sums.into_iter().chain(products).chain(shifts).chain(bits);
    all.find(|(compound, _)| compound == operator).map(|(_, plain)| plain)
}

/// The expression whose value a plain assignment stores, if that has a binary operator.
fn next_link<'a>(link: &&'a BinaryOperatorExpression) -> Option<&'a BinaryOperatorExpression> {
    let Expression::BinaryOperator(next) = &link.rhs.node else { return None };
    (link.operator.node == BinaryOperator::Assign).then_some(&next.node)
}

pub fn identifier(expression: Expr<'_>) -> Option<&str> {
    if let Expression::Identifier(identifier) = &expression.node { Some(&identifier.node.name) } else { None }
}

impl<'a> Lowerer<'a> {
    /// Evaluates an expression as far as the place that it names.
    pub fn operand(&mut self, expression: Expr<'a>) -> Result<Operand> {
        self.nested(expression.span, |this| this.evaluate(expression, true))
    }

    pub fn value(&mut self, expression: Expr<'a>) -> Result<Operand> {
        self.nested(expression.span, |this| this.evaluate(expression, true).and_then(|operand| this.load(operand)))
    }

    pub fn discard(&mut self, expression: Expr<'a>) -> Result<()> {
        self.nested(expression.span, |this| match this.evaluate(expression, false)? {
            operand if operand.place == Place::Memory => this.load(operand).map(drop),
            _ => Ok(()),
        })
    }

    pub fn type_of(&mut self, expression: Expr<'a>) -> Result<Type> {
        let ty = self.unevaluated(|this| this.operand(expression)).0?.ty;
        // The length of a VLA is not known without evaluating.
        if ty.is_variable_length() { Ok(self.operand(expression)?.ty) } else { Ok(ty) }
    }

    /// Unless `keep` is set, the value of an assignment is not needed and may be wrong.
    fn evaluate(&mut self, expression: Expr<'a>, keep: bool) -> Result<Operand> {
        match &expression.node {
            Expression::Identifier(identifier) => self.named(&identifier.node.name),
            Expression::Constant(constant) => self.constant_operand(&constant.node),
            Expression::StringLiteral(pieces) => self.string(self.string_bytes(&pieces.node)?),
            Expression::Member(access) => {
                let mut whole = self.operand(&access.node.expression)?;
                if access.node.operator.node == MemberOperator::Indirect {
                    whole = self.load(whole).and_then(|pointer| self.dereference(pointer))?;
                }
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
                Type { kind: Kind::Void, .. } => self.discard(&cast.node.expression).map(|()| Operand::default()),
                ty => self.value(&cast.node.expression).and_then(|value| self.convert(value, &ty)),
            },
            Expression::BinaryOperator(binary) => match logical(expression) {
                Some(both) => self.short_circuit(both),
                None => self.binary(&binary.node, keep),
            },
            Expression::Conditional(conditional) => self.conditional(&conditional.node),
            Expression::Comma(list) => {
                let Some((last, earlier)) = list.split_last() else { return Ok(Operand::default()) };
                earlier.iter().try_for_each(|item| self.discard(item))?;
                if keep { self.value(last) } else { self.discard(last).map(|()| Operand::default()) }
            }
            Expression::Statement(block) => self.statement_expression(block),
            Expression::GenericSelection(_) => self.unsupported("`_Generic`"),
            Expression::VaArg(_) => self.unsupported("`va_arg`"),
        }
    }

    fn named(&mut self, name: &'a str) -> Result<Operand> {
        match (self.look_up(name)?, self.frame.function) {
            (Some(Entity::Local(place)), _) => {
                // So that an initialiser can tell that it names its own object.
                (place.place == Place::Memory).then(|| self.note(Resource::Local(place.words[0]), false, None));
                Ok(place)
            }
            (Some(Entity::Enumerator(value, integer)), _) => Ok(self.literal(value, integer)),
            (Some(Entity::Global(index)), _) if self.globals[index].ty.is_function() => {
                let address = self.function_address(index);
                Ok(Operand::new(self.globals[index].ty.clone(), Place::Memory, address.words()))
            }
            (Some(Entity::Global(index)), _) => self.global_variable(index),
            (Some(_), _) => self.refuse(format!("the type `{name}` stands where a value is needed")),
            (None, Some(function)) if matches!(name, "__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__") => {
                self.string([self.globals[function].name.as_bytes(), &[0]].concat())
            }
            (None, _) => self.refuse(format!("`{name}` is not declared")),
        }
    }

    pub fn dereference(&self, pointer: Operand) -> Result<Operand> {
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
    fn step(&mut self, operand: Expr<'a>, operator: &BinaryOperator, keep: bool, is_postfix: bool) -> Result<Operand> {
        let target = self.operand(operand)?;
        let mut old = self.load(target.clone())?;
        let new = self.operate(operator, old.clone(), self.literal(1, INT))?;
        let new = self.convert(new, &target.ty)?;
        self.note_side_effect(key(operand), &target);
        if !(keep && is_postfix) {
            return self.store(&target, new, keep);
        }
        let is_variable = target.place != Place::Memory && !target.ty.is_volatile;
        for (word, &new_word) in old.words.iter_mut().zip(&new.words) {
            // A variable that moves by a constant needs no copy.
            let change = self.terms.as_constant(self.terms.subtract(new_word, *word)).filter(|_| is_variable);
            *word = change.map(|change| self.terms.subtract(*word, change)).unwrap_or_else(|| self.snapshot(*word));
        }
        self.store(&target, new, false).map(|_| old)
    }

    fn binary(&mut self, binary: &'a BinaryOperatorExpression, keep: bool) -> Result<Operand> {
        let (operator, applied) = (&binary.operator.node, applied_by(&binary.operator.node));
        let assigns = applied.is_some() || *operator == BinaryOperator::Assign;
        let lower = |this: &mut Self, index| match index {
            0 if assigns => this.operand(&binary.lhs),
            _ => this.value([&binary.lhs, &binary.rhs][index]),
        };
        let outer = assigns.then(|| self.frame.side_effects.replace(Vec::new()));
        let operands = self.in_any_order(key(binary), 2, false, &lower)?;
        let (left, mut right) = (operands[0].clone(), operands[1].clone());
        let Some(outer) = outer else { return self.operate(operator, left, right) };
        let inner = replace(&mut self.frame.side_effects, outer).unwrap_or_default();
        // In `a = b = c`, all that have one type get one value, so their order cannot matter.
        let chain = Vec::from_iter(std::iter::successors(Some(binary), next_link).map(|link| key(&*link.lhs)));
        let is_uniform = inner.iter().all(|(id, place)| !chain.contains(id) || place.ty.is_like(&left.ty));
        let mut rivals = inner.iter().filter(|(id, _)| !(is_uniform && chain.contains(id)));
        rivals.try_for_each(|(_, place)| self.keep_apart(&left, place))?;
        self.frame.side_effects.iter_mut().for_each(|outer| outer.extend(inner.iter().cloned()));
        self.note_side_effect(key(&*binary.lhs), &left);
        if let Some(applied) = applied {
            let old = self.load(left.clone())?;
            right = self.operate(&applied, old, right)?;
        }
        let value = self.convert(right, &left.ty)?;
        self.store(&left, value, keep)
    }

    /// Remembers a place that is about to change, if an assignment around it could change it too.
    fn note_side_effect(&mut self, id: Key, target: &Operand) {
        let Some(mut known) = self.frame.side_effects.take() else { return };
        // Each order of evaluation fills the same variables.
        let earlier = known.iter().find(|(own, _)| *own == id).map(|(_, slot)| slot.clone());
        let slot = earlier.unwrap_or_else(|| self.slot_for(target));
        self.assign_all(&self.variables_of(&slot), &target.words);
        known.push((id, slot));
        self.frame.side_effects = Some(known);
    }

    /// Makes sure that two stores with no sequence point between them go to different places.
    fn keep_apart(&mut self, first: &Operand, second: &Operand) -> Result<()> {
        if first.place != Place::Memory || second.place != Place::Memory {
            let is_shared = first.place == second.place && first.words.iter().any(|word| second.words.contains(word));
            return self.require(!is_shared, "a variable is changed twice with no sequence point between");
        }
        let layouts = [self.layout(&first.ty)?, self.layout(&second.ty)?];
        if self.survey.reinterprets || !self.maps(layouts[0]).is_disjoint(&self.maps(layouts[1])) {
            let (m, n) = (self.size_term(&first.ty)?, self.size_term(&second.ty)?);
            let apart = self.are_apart(first.pointer(), m, second.pointer(), n);
            self.check_supported(apart, "two stores to one place with no sequence point between");
        }
        Ok(())
    }

    /// An integer argument of a built-in, converted to its type.
    pub fn as_integer(&self, value: &Operand, integer: Integer) -> Result<Int> {
        Ok(self.wrap(self.number(value)?, integer))
    }
}
