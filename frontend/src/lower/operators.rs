//! Binary operators on values.

use super::*;
use BinaryOperator::*;

impl Lowerer<'_> {
    pub fn operate(&mut self, operator: &BinaryOperator, left: Operand, right: Operand) -> Result<Operand> {
        let (Some(left_type), Some(right_type)) = (left.ty.integer(), right.ty.integer()) else {
            return self.operate_on_pointers(operator, left, right);
        };
        if matches!(operator, ShiftLeft | ShiftRight) {
            let (value, amount, integer) = (self.number(&left)?, self.number(&right)?, promoted(left_type));
            return Ok(Operand::integer(self.shift(*operator == ShiftLeft, value, amount, integer), integer));
        }
        let integer = common(left_type, right_type);
        let (left, right) = (self.as_integer(&left, integer)?, self.as_integer(&right, integer)?);
        match self.comparison(operator, left.term, right.term) {
            Some(holds) => Ok(self.truth_value(holds)),
            None => Ok(Operand::integer(self.arithmetic(operator, left, right, integer)?, integer)),
        }
    }

    fn comparison(&self, operator: &BinaryOperator, left: TermId, right: TermId) -> Option<TermId> {
        Some(match operator {
            Less => self.terms.less(left, right),
            Greater => self.terms.less(right, left),
            LessOrEqual => self.terms.less_equal(left, right),
            GreaterOrEqual => self.terms.less_equal(right, left),
            Equals => self.terms.equal(left, right),
            NotEquals => self.terms.differ(left, right),
            _ => return None,
        })
    }

    fn operate_on_pointers(&mut self, operator: &BinaryOperator, left: Operand, right: Operand) -> Result<Operand> {
        match (operator, left.ty.target().is_some(), right.ty.target().is_some()) {
            (Index, true, false) => self.displace(&left, &right, 1).and_then(|element| self.dereference(element)),
            (Index | Plus, false, true) => self.operate_on_pointers(operator, right, left),
            (Plus, true, false) => self.displace(&left, &right, 1),
            (Minus, true, false) => self.displace(&left, &right, -1),
            (Equals | NotEquals, true, false) => {
                self.convert(right, &left.ty).and_then(|null| self.operate(operator, left, null))
            }
            (Equals | NotEquals, false, true) => self.operate(operator, right, left),
            (Equals | NotEquals, true, true) => {
                let same = self.same_pointer(left.pointer(), right.pointer());
                Ok(self.truth_value(if *operator == Equals { same } else { self.terms.not(same) }))
            }
            (Minus | Less | Greater | LessOrEqual | GreaterOrEqual, true, true) => {
                let (first, second) = (left.pointer(), right.pointer());
                self.check(self.terms.equal(first.object, second.object), Failure::UnrelatedPointers);
                if let Some(holds) = self.comparison(operator, first.offset, second.offset) {
                    return Ok(self.truth_value(holds));
                }
                let size = self.size_term(&self.dereference(left)?.ty)?;
                let bytes = self.int(self.terms.subtract(first.offset, second.offset), UNBOUNDED);
                // Under `--overflow` both lie within the object, so the distance fits.
                let bytes = if self.options.overflow { bytes } else { self.settle(bytes, LONG) };
                Ok(Operand::integer(self.int(self.terms.divide(bytes.term, size), LONG.range()), LONG))
            }
            _ => self.refuse("the operands do not suit this operator"),
        }
    }

    /// The pointer moved by `direction * count` elements.
    fn displace(&mut self, pointer: &Operand, count: &Operand, direction: i128) -> Result<Operand> {
        let target = self.dereference(pointer.clone())?.ty;
        let bytes = self.terms.multiply(self.number(count)?.term, self.size_term(&target)?);
        let moved = self.advance(pointer.pointer(), self.terms.multiply(bytes, direction));
        if self.options.overflow {
            let terms = &self.terms;
            let is_object = terms.all(&[terms.differ(moved.object, 0), terms.less(-SPAN, moved.object)]);
            let stays = terms.all(&[is_object, self.in_bounds(moved, TermId::ZERO)]);
            self.check(terms.any(&[terms.equal(bytes, 0), stays]), Failure::PointerOverflow);
        }
        Ok(Operand::pointing(target, moved))
    }
}
