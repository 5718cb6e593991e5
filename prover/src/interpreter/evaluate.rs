//! The values of terms.

use super::footprint::is_unchanged;
use super::machine::Machine;
use super::shadow::Shadow;
use super::store::{Change, Point, Time};
use ethnum::I256;
use goatherd_format::{Node, Operator, Symbol, TermId};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// Lambdas that read lambdas nest; this keeps them within a thread's stack.
const MAX_DEPTH: u32 = 2200;

/// An integer, or 0 or 1 for a formula.
#[derive(Clone, Copy, Debug, Default)]
pub struct Value {
    pub number: i128,
    /// In a traced run, the same as a term of the shadow, if it depends on an unknown.
    pub term: Option<TermId>,
    /// For a value that is stored: it was computed from an approximation.
    pub is_approximate: bool,
}

impl From<i128> for Value {
    fn from(number: i128) -> Self {
        Value { number, term: None, is_approximate: false }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    OutOfFuel,
    TooDeep,
    TooLarge,
}

/// What a term is evaluated in: the present state, or the one that a closure captured.
pub struct Frame {
    pub point: Point,
    pub past: Option<(Time, Range<usize>)>,
    /// Tells this frame's entries in the cache from all others.
    pub stamp: u64,
}

impl Machine<'_> {
    pub(super) fn frame(&mut self, point: Point) -> Frame {
        self.cache.stamp += 1;
        Frame { point, past: None, stamp: self.cache.stamp }
    }

    /// The exact value, even if a part of the term needs more than 128 bits, as a product of two words does.
    pub(super) fn evaluate(&mut self, term: TermId, frame: &Frame) -> Result<Value, Halt> {
        match self.narrow(term, frame) {
            Err(Halt::TooLarge) => {
                let wide = self.wide(term, frame, &mut FxHashMap::default())?;
                i128::try_from(wide).map(Value::from).map_err(|_| Halt::TooLarge)
            }
            result => result,
        }
    }

    /// The number alone. A traced run notes that it relied on it.
    pub(super) fn concrete(&mut self, term: TermId, frame: &Frame) -> Result<i128, Halt> {
        let value = self.evaluate(term, frame)?;
        if let (Some(term), Some(shadow)) = (value.term, &mut self.shadow) {
            let number = shadow.terms.constant(value.number);
            let equal = shadow.terms.equal(term, number);
            shadow.record(equal, true, None);
        }
        Ok(value.number)
    }

    /// The arm of a lambda that applies at the frame's point.
    pub(super) fn select(&mut self, mut body: TermId, frame: &Frame) -> Result<TermId, Halt> {
        let terms = self.terms;
        while let (&Node::Ite(condition, then, otherwise), 1..) = (terms.node(body), terms.arity(body)) {
            let truth = self.evaluate(condition, frame)?;
            if let (Some(formula), Some(shadow)) = (truth.term, &mut self.shadow) {
                shadow.record(formula, truth.number != 0, None);
            }
            body = if truth.number != 0 { then } else { otherwise };
        }
        Ok(body)
    }

    /// A map at a point, now or at an earlier time.
    pub(super) fn read(&mut self, map: Symbol, point: Point, then: Option<Time>) -> Result<Value, Halt> {
        let outer = std::mem::take(&mut self.met_approximation);
        let value = self.look_up(map, point, then)?;
        self.met_approximation = outer || value.is_approximate;
        Ok(value)
    }

    fn look_up(&mut self, map: Symbol, point: Point, then: Option<Time>) -> Result<Value, Halt> {
        let slot = self.plan.map_slots[map.0 as usize];
        let mut cursor = self.store.cursor(slot, point);
        let mut time = then.unwrap_or(Time::MAX);
        let value = loop {
            let closure = match self.store.last_change(&mut cursor, time, &mut self.work) {
                Some(&Change::Cell(value)) if time == Time::MAX => return Ok(value),
                Some(&Change::Cell(value)) => break value,
                Some(Change::Lambda(closure)) => closure.clone(),
                None => break self.initial_cell(map, point)?,
            };
            time = closure.time;
            let frame = Frame { past: Some((time, closure.captures)), ..self.frame(point) };
            let arm = self.select(closure.body, &frame)?;
            if !is_unchanged(self.terms, map, arm) {
                break self.evaluate(arm, &frame)?;
            }
        };
        let value = Value { is_approximate: value.is_approximate || self.met_approximation, ..value };
        if then.is_none() {
            // The next read need not go through the lambdas again.
            self.store.write(slot, point, value);
        }
        Ok(value)
    }

    #[inline]
    fn narrow(&mut self, term: TermId, frame: &Frame) -> Result<Value, Halt> {
        self.work += 1;
        let terms = self.terms;
        match terms.node(term) {
            Node::Sum(constant, parts) if parts.is_empty() => Ok(Value::from(*constant)),
            Node::Apply(variable, point) if point.is_empty() => Ok(self.variable_in(*variable, frame)),
            node => self.cached(term, node, frame),
        }
    }

    fn cached(&mut self, term: TermId, node: &Node, frame: &Frame) -> Result<Value, Halt> {
        let (stamp, value) = self.cache.values[term.0 as usize];
        if stamp == frame.stamp {
            return Ok(value);
        }
        if self.depth >= MAX_DEPTH {
            return Err(Halt::TooDeep);
        }
        self.depth += 1;
        let value = self.compute(node, frame);
        self.depth -= 1;
        self.cache.values[term.0 as usize] = (frame.stamp, value?);
        value
    }

    #[inline]
    fn variable_in(&mut self, variable: Symbol, frame: &Frame) -> Value {
        let value = match &frame.past {
            None => self.variable(variable),
            Some((_, captures)) => {
                let captured = self.store.captured[captures.clone()].iter().find(|&&(symbol, _)| symbol == variable);
                captured.expect("a closure captures the variables of its body").1
            }
        };
        self.met_approximation |= value.is_approximate;
        value
    }

    #[inline]
    fn compute(&mut self, node: &Node, frame: &Frame) -> Result<Value, Halt> {
        match *node {
            Node::Argument(index) => Ok(Value::from(frame.point[usize::from(index)])),
            Node::Apply(map, ref arguments) => self.apply(map, arguments, frame),
            Node::Sum(constant, ref parts) => self.sum(constant, parts, frame),
            Node::Ite(condition, then, otherwise) => {
                let truth = self.narrow(condition, frame)?;
                let value = self.narrow(if truth.number != 0 { then } else { otherwise }, frame)?;
                let Some(formula) = truth.term.filter(|_| self.is_tracing()) else { return Ok(value) };
                let (then, otherwise) = (self.narrow(then, frame)?, self.narrow(otherwise, frame)?);
                Ok(self.traced(value.number, |shadow| {
                    let (then, otherwise) = (shadow.integer(then), shadow.integer(otherwise));
                    shadow.terms.ite(formula, then, otherwise)
                }))
            }
            Node::Operation(operator, left, right) => {
                let (left, right) = (self.narrow(left, frame)?, self.narrow(right, frame)?);
                let number = operate(operator, left.number, right.number).ok_or(Halt::TooLarge)?;
                // One operand counts as a constant, which keeps the shadow linear.
                let (term, constant) = match (left.term, right.term) {
                    (Some(term), _) => (term, right.number),
                    (None, Some(term)) if operator != Operator::Divide => (term, left.number),
                    _ => return Ok(Value::from(number)),
                };
                Ok(self.traced(number, |shadow| {
                    let constant = shadow.terms.constant(constant);
                    shadow.terms.operation(operator, term, constant)
                }))
            }
            Node::AtMost(left, bound) => {
                let left = self.narrow(left, frame)?;
                let number = i128::from(left.number <= bound);
                let Some(term) = left.term else { return Ok(Value::from(number)) };
                Ok(self.traced(number, |shadow| shadow.terms.at_most(term, bound)))
            }
            Node::All(ref parts) => self.connect(parts, 0, frame),
            Node::Any(ref parts) => self.connect(parts, 1, frame),
        }
    }

    #[inline(never)]
    fn apply(&mut self, map: Symbol, arguments: &[TermId], frame: &Frame) -> Result<Value, Halt> {
        if self.work > self.fuel {
            return Err(Halt::OutOfFuel);
        }
        let mut point = Point::default();
        for (place, &argument) in arguments.iter().enumerate() {
            point[place] = self.concrete(argument, frame)?;
        }
        self.work += 3;
        self.read(map, point, frame.past.as_ref().map(|past| past.0))
    }

    fn sum(&mut self, constant: i128, parts: &[(TermId, i128)], frame: &Frame) -> Result<Value, Halt> {
        let mut known = constant;
        let mut symbolic = Vec::new();
        for &(part, factor) in parts {
            let value = self.narrow(part, frame)?;
            let multiple = multiply(value.number, factor).ok_or(Halt::TooLarge)?;
            known = known.checked_add(multiple).ok_or(Halt::TooLarge)?;
            if let Some(term) = value.term {
                symbolic.push((term, factor, multiple));
            }
        }
        if symbolic.is_empty() {
            return Ok(Value::from(known));
        }
        let rest = symbolic.iter().try_fold(known, |rest, part| rest.checked_sub(part.2)).ok_or(Halt::TooLarge)?;
        let parts: Vec<_> = symbolic.into_iter().map(|(term, factor, _)| (term, factor)).collect();
        Ok(self.traced(known, |shadow| shadow.terms.sum(rest, &parts)))
    }

    /// A conjunction if `decisive` is 0, a disjunction if it is 1.
    fn connect(&mut self, parts: &[TermId], decisive: i128, frame: &Frame) -> Result<Value, Halt> {
        let mut number = 1 - decisive;
        let mut symbolic = Vec::new();
        for &part in parts {
            let value = self.narrow(part, frame)?;
            match value.term {
                None if value.number == decisive => return Ok(value),
                None => {}
                Some(formula) => {
                    symbolic.push(formula);
                    number = if value.number == decisive { decisive } else { number };
                }
            }
        }
        if symbolic.is_empty() {
            return Ok(Value::from(number));
        }
        Ok(self.traced(number, |shadow| match decisive {
            0 => shadow.terms.all(&symbolic),
            _ => shadow.terms.any(&symbolic),
        }))
    }

    fn is_tracing(&self) -> bool {
        self.shadow.as_ref().is_some_and(|shadow| !shadow.is_full())
    }

    #[cold]
    pub(super) fn traced(&mut self, number: i128, build: impl FnOnce(&mut Shadow) -> TermId) -> Value {
        let Some(shadow) = self.shadow.as_mut().filter(|shadow| !shadow.is_full()) else { return Value::from(number) };
        self.work += 40;
        let term = build(shadow);
        let known = matches!(term, TermId::TRUE | TermId::FALSE) || shadow.terms.as_constant(term).is_some();
        Value { number, term: (!known).then_some(term), is_approximate: false }
    }

    #[cold]
    fn wide(&mut self, term: TermId, frame: &Frame, done: &mut FxHashMap<TermId, I256>) -> Result<I256, Halt> {
        if let Some(&known) = done.get(&term) {
            return Ok(known);
        }
        if self.depth >= MAX_DEPTH {
            return Err(Halt::TooDeep);
        }
        self.work += 10;
        self.depth += 4;
        let value = self.compute_wide(term, frame, done);
        self.depth -= 4;
        done.insert(term, value?);
        value
    }

    fn compute_wide(&mut self, term: TermId, frame: &Frame, done: &mut FxHashMap<TermId, I256>) -> Result<I256, Halt> {
        let node = self.terms.node(term);
        let mut of = |child| self.wide(child, frame, done);
        let value = match *node {
            Node::Argument(_) | Node::Apply(..) => Some(I256::from(self.narrow(term, frame)?.number)),
            Node::Sum(constant, ref parts) => {
                let mut total = Some(I256::from(constant));
                for &(part, factor) in parts {
                    let multiple = of(part)?.checked_mul(factor.into());
                    total = total.zip(multiple).and_then(|(total, multiple)| total.checked_add(multiple));
                }
                total
            }
            Node::Ite(condition, then, otherwise) => {
                let arm = if of(condition)? != 0 { then } else { otherwise };
                Some(of(arm)?)
            }
            Node::Operation(operator, left, right) => match (operator, of(left)?, of(right)?) {
                (Operator::Multiply, left, right) => left.checked_mul(right),
                (Operator::Divide, left, right) => Some(if right > 0 { left.div_euclid(right) } else { I256::ZERO }),
                (Operator::BitAnd, left, right) => Some(left & right),
            },
            Node::AtMost(left, bound) => Some(I256::from(of(left)? <= bound)),
            Node::All(ref parts) => Some(parts.iter().try_fold(I256::ONE, |all, &part| Ok(all & of(part)?))?),
            Node::Any(ref parts) => Some(parts.iter().try_fold(I256::ZERO, |any, &part| Ok(any | of(part)?))?),
        };
        value.ok_or(Halt::TooLarge)
    }
}

#[inline]
fn multiply(left: i128, right: i128) -> Option<i128> {
    match (i64::try_from(left), i64::try_from(right)) {
        (Ok(left), Ok(right)) => Some(i128::from(left) * i128::from(right)),
        _ => left.checked_mul(right),
    }
}

fn operate(operator: Operator, left: i128, right: i128) -> Option<i128> {
    match operator {
        Operator::Multiply => multiply(left, right),
        Operator::Divide if right <= 0 => Some(0),
        Operator::Divide if right & (right - 1) == 0 => Some(left >> right.trailing_zeros()),
        Operator::Divide => Some(left.div_euclid(right)),
        Operator::BitAnd => Some(left & right),
    }
}
