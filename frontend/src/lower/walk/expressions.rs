//! Expressions.

use super::{Walk, assignments, calls, conditions, order, statements, statics, variables};
use crate::lower::code::{Emitter, Resource};
use crate::lower::memory::conversions::{convert, truth};
use crate::lower::memory::{initial, objects, operators, places};
use crate::lower::values::integers::NOT_NEGATIVE;
use crate::lower::values::{Int, Operand, Place, Pointer, UNBOUNDED};
use crate::map::{Failure, Havoc};
use crate::refusal::{Result, invalid};
use crate::target::{BOOL, SIZE};
use crate::typed::{Expr, ExprKind, Kind, Operation, Operator, Step, Type};
use goatherd_format::TermId;

/// Evaluates an expression as far as the place that it names.
pub fn operand<'t>(walk: &mut Walk<'t>, expr: &'t Expr) -> Result<Operand> {
    lower(walk, expr, expr.ty.clone(), |walk| evaluate(walk, expr, true))
}

pub fn value<'t>(walk: &mut Walk<'t>, expr: &'t Expr) -> Result<Operand> {
    let lowered = lower(walk, expr, expr.ty.decayed(), |walk| {
        let operand = evaluate(walk, expr, true)?;
        if operand.ty.is_array() {
            check_member_address(walk, expr, &operand);
        }
        places::load(&mut walk.machine, operand)
    })?;
    // Only what stands in for a refused node can still be a place.
    if lowered.place == Place::Memory { walk.machine.new_variables("", &lowered.ty, Place::Value) } else { Ok(lowered) }
}

pub fn discard<'t>(walk: &mut Walk<'t>, expr: &'t Expr) -> Result<()> {
    let read = |walk: &mut Walk<'t>| match evaluate(walk, expr, false)? {
        operand if operand.place == Place::Memory => places::load(&mut walk.machine, operand),
        operand => Ok(operand),
    };
    lower(walk, expr, Type::void(), read).map(drop)
}

pub fn condition<'t>(walk: &mut Walk<'t>, expr: &'t Expr) -> Result<TermId> {
    let value = value(walk, expr)?;
    truth(&mut walk.machine, &value)
}

/// If the expression is not modelled, an unknown place of this type stands in for it.
fn lower<'t>(
    walk: &mut Walk<'t>,
    expr: &Expr,
    ty: Type,
    work: impl FnOnce(&mut Walk<'t>) -> Result<Operand>,
) -> Result<Operand> {
    walk.nested(&expr.position, |walk| Ok(walk.attempt(expr.id, work)?.unwrap_or_else(|| unknown(walk, ty))))
}

pub fn unknown(walk: &mut Walk, ty: Type) -> Operand {
    let word = walk.terms.symbol(walk.code().temporary());
    Operand::in_memory(ty, Pointer { object: word, offset: word })
}

/// Unless `keep` is set, the value of an assignment is not needed and may be wrong.
fn evaluate<'t>(walk: &mut Walk<'t>, expr: &'t Expr, keep: bool) -> Result<Operand> {
    let terms = walk.terms;
    match &expr.kind {
        ExprKind::Constant(value) => Ok(match expr.ty.integer() {
            Some(integer) => Operand::literal(terms, *value, integer),
            None => Operand::new(expr.ty.clone(), Place::Value, vec![terms.constant(*value)]),
        }),
        ExprKind::Inexact => walk.machine.any_value(&expr.ty, &Havoc::Approximation),
        // The initialiser of a static does not wait for the optimiser.
        ExprKind::MaybeConstant { is_of_variable: true } if walk.code().is_unevaluated => {
            Ok(Operand::truth_value(terms, TermId::FALSE))
        }
        ExprKind::MaybeConstant { .. } => {
            Ok(Operand::truth_value(terms, terms.less(0, walk.code().choice(&Havoc::Optimisation))))
        }
        ExprKind::Text(items, owner) => initial::string(&mut walk.machine, items, *owner, &expr.ty),
        ExprKind::Local(id) => {
            let Some(place) = walk.frame.variables.get(id).cloned() else {
                return invalid("a variable is used outside its function");
            };
            if place.place == Place::Memory {
                // So that an initialiser can tell that it names its own object.
                walk.code().note(Resource::Local(place.words[0]), false, None);
            }
            Ok(place)
        }
        ExprKind::Global(id) => Ok(Operand { ty: expr.ty.clone(), ..statics::global(walk, *id)? }),
        ExprKind::Function(id) => {
            let function = walk.linked.function(*id, walk.frame.function)?;
            Ok(Operand::in_memory(expr.ty.clone(), objects::function_address(&mut walk.machine, function)))
        }
        ExprKind::CompoundLiteral(literal) => variables::compound_literal(walk, &literal.0, &literal.1),
        ExprKind::Member(whole, index) => {
            let whole = operand(walk, whole)?;
            places::member(&mut walk.machine, &whole, *index, expr.ty.clone())
        }
        ExprKind::Dereference(pointer) => match statics::errno_behind(walk, pointer)? {
            Some(errno) => Ok(errno),
            None => Ok(Operand::in_memory(expr.ty.clone(), as_pointer(&value(walk, pointer)?)?)),
        },
        ExprKind::Address(place) => {
            let operand = operand(walk, place)?;
            check_member_address(walk, place, &operand);
            Ok(Operand::pointing(place.ty.clone(), places::address(&mut walk.machine, &operand)?))
        }
        ExprKind::Size(ty) => {
            walk.measured = Some(ty.clone());
            Ok(Operand::integer(Int::new(terms, walk.machine.size_term(ty)?, NOT_NEGATIVE).wrap(terms, SIZE), SIZE))
        }
        ExprKind::Offset(start, indices) => {
            let mut offset = terms.constant(*start);
            for (index, stride) in indices {
                offset = terms.add(offset, terms.multiply(value(walk, index)?.number(terms)?.term, *stride));
            }
            Ok(Operand::integer(Int::new(terms, offset, UNBOUNDED).wrap(terms, SIZE), SIZE))
        }
        ExprKind::Prepared(list, inner) => steps(walk, list).and_then(|()| evaluate(walk, inner, keep)),
        ExprKind::Convert(inner) if expr.ty.is_void() => discard(walk, inner).map(|()| Operand::default()),
        ExprKind::Convert(inner) => cast(walk, inner, &expr.ty),
        ExprKind::Unary(unary, inner) => {
            value(walk, inner).and_then(|value| operators::unary(&mut walk.machine, *unary, value, &expr.ty))
        }
        ExprKind::Not(inner) => Ok(Operand::truth_value(terms, terms.not(condition(walk, inner)?))),
        ExprKind::Binary(operation, left, right) => binary(walk, expr, operation, [left, right]),
        ExprKind::Logical { is_and, left, right } => conditions::short_circuit(walk, expr, *is_and, left, right),
        ExprKind::Conditional { condition, then, otherwise, common } => {
            let chosen = conditions::conditional(walk, expr, condition, then.as_deref(), otherwise, common)?;
            Ok(Operand { ty: expr.ty.clone(), ..chosen })
        }
        ExprKind::Assign { target, operation, value } => {
            assignments::assign(walk, expr, target, operation.as_deref(), value, keep)
        }
        ExprKind::Increment { target, operation, is_postfix } => {
            assignments::increment(walk, target, operation, *is_postfix, keep)
        }
        ExprKind::Sequence(items) => {
            let Some((last, earlier)) = items.split_last() else { return Ok(Operand::default()) };
            earlier.iter().try_for_each(|item| discard(walk, item))?;
            if keep { value(walk, last) } else { discard(walk, last).map(|()| Operand::default()) }
        }
        ExprKind::Block(items, last) => statements::statement_expression(walk, items, last.as_deref()),
        ExprKind::Call(call) => calls::call(walk, expr, call),
        ExprKind::Overflowing(operator, operands) => overflowing(walk, expr, *operator, operands),
        ExprKind::Fail { .. } => {
            walk.code().check(TermId::FALSE, Failure::Assertion);
            Ok(Operand::default())
        }
        ExprKind::Obstacle(refusal) => {
            walk.code().obstacle(refusal.clone());
            walk.machine.new_variables("", &expr.ty, Place::Value)
        }
    }
}

/// `container_of` goes through `char *`, but leads to an object of the right type. Its program is spared the accesses
/// that do not fit, which is sound since each is then an obstacle.
fn cast<'t>(walk: &mut Walk<'t>, operand: &'t Expr, ty: &Type) -> Result<Operand> {
    let before = (walk.machine.survey.reinterprets, walk.machine.survey.reads_addresses);
    let result = value(walk, operand).and_then(|value| convert(&mut walk.machine, value, ty));
    if !walk.is_format_1() && ty.is_pointer() && finds_container(operand) {
        (walk.machine.survey.reinterprets, walk.machine.survey.reads_addresses) = before;
    }
    result
}

/// Whether this takes an `offsetof`, in either spelling, from the address of a record.
fn finds_container(expr: &Expr) -> bool {
    let ExprKind::Binary(operation, member, offset) = &uncast(expr).kind else { return false };
    let is_record = |ty: &Type| matches!(ty.kind, Kind::Record(_));
    operation.operator == Operator::Subtract
        && uncast(member).ty.target().is_some_and(is_record)
        && matches!(uncast(offset).kind, ExprKind::Offset(..) | ExprKind::Address(_))
}

fn uncast(expr: &Expr) -> &Expr {
    if let ExprKind::Convert(inner) | ExprKind::Prepared(_, inner) = &expr.kind { uncast(inner) } else { expr }
}

pub fn as_pointer(value: &Operand) -> Result<Pointer> {
    if value.ty.is_pointer() { Ok(value.pointer()) } else { invalid("a pointer is needed here") }
}

/// With `--strict`, a member has no address through NULL, except in the old way to write `offsetof`.
fn check_member_address(walk: &mut Walk, place: &Expr, lowered: &Operand) {
    let is_member = matches!(place.kind, ExprKind::Member(..)) && lowered.place == Place::Memory;
    if walk.machine.rules.strict && is_member && !starts_at_constant(place) {
        let is_object = walk.terms.differ(lowered.pointer().object, 0);
        walk.code().check(is_object, Failure::NullMember);
    }
}

/// Whether a place or a pointer is reached from a cast of a constant.
pub fn starts_at_constant(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Member(inner, _)
        | ExprKind::Dereference(inner)
        | ExprKind::Convert(inner)
        | ExprKind::Prepared(_, inner) => starts_at_constant(inner),
        ExprKind::Binary(_, array, _) => array.ty.is_array() && starts_at_constant(array),
        kind => matches!(kind, ExprKind::Constant(_)),
    }
}

fn binary<'t>(walk: &mut Walk<'t>, expr: &Expr, operation: &Operation, operands: [&'t Expr; 2]) -> Result<Operand> {
    let lowered = order::in_any_order(walk, expr.id, 2, false, &|walk, index| value(walk, operands[index]))?;
    if operation.operator == Operator::Add && !walk.is_format_1() {
        operands.into_iter().try_for_each(|operand| note_header(walk, operand))?;
    }
    // The old way to write `offsetof` moves a pointer that has no object.
    let overflow = walk.machine.rules.overflow;
    walk.machine.rules.overflow &= walk.is_format_1() || !starts_at_constant(expr);
    let result = operators::binary(&mut walk.machine, operation, lowered[0].clone(), lowered[1].clone());
    walk.machine.rules.overflow = overflow;
    result
}

/// A struct whose size is added to something is likely to be followed by a payload.
fn note_header(walk: &mut Walk, summand: &Expr) -> Result<()> {
    match &summand.kind {
        ExprKind::Prepared(_, inner) => note_header(walk, inner)?,
        ExprKind::Size(ty @ Type { kind: Kind::Record(_), .. }) => {
            let layout = walk.machine.layout(ty)?;
            walk.machine.survey.headers.insert(layout);
        }
        _ => {}
    }
    Ok(())
}

fn overflowing<'t>(walk: &mut Walk<'t>, expr: &Expr, operator: Operator, operands: &'t [Expr; 3]) -> Result<Operand> {
    let terms = walk.terms;
    let lowered = order::in_any_order(walk, expr.id, 3, true, &|walk, index| value(walk, &operands[index]))?;
    let target = Operand::in_memory(lowered[2].ty.target().cloned().unwrap_or_default(), as_pointer(&lowered[2])?);
    let Some(integer) = target.ty.integer() else { return invalid("an integer is needed here") };
    let exact = operators::exact(&mut walk.machine, operator, lowered[0].number(terms)?, lowered[1].number(terms)?);
    places::store(&mut walk.machine, &target, Operand::integer(exact.wrap(terms, integer), integer), false)?;
    let overflows = Operand::truth_value(terms, terms.not(exact.lies_within(terms, integer.range())));
    convert(&mut walk.machine, overflows, &BOOL.into())
}

/// Takes the steps of a type name or a declarator.
pub fn steps<'t>(walk: &mut Walk<'t>, list: &'t [Step]) -> Result<()> {
    let terms = walk.terms;
    for step in list {
        match step {
            Step::Length(id, length) => {
                let length = value(walk, length)?.number(terms)?.term;
                let (is_valid, is_format_1) =
                    (terms.less_equal(i128::from(walk.machine.rules.strict), length), walk.is_format_1());
                let was_reachable = walk.is_reachable();
                walk.code().check(is_valid, Failure::Length);
                walk.code().survey_on(was_reachable && is_format_1);
                let length = walk.code().snapshot(length);
                walk.machine.lengths.insert(*id, length);
            }
            Step::Place(expr) => _ = operand(walk, expr)?,
            Step::Value(expr) => _ = value(walk, expr)?,
            Step::Discard(expr) => discard(walk, expr)?,
            Step::Parameter(parameter) => {
                let mut place = unknown(walk, parameter.ty.clone());
                place.place = if parameter.ty.integer().is_some() { Place::Value } else { Place::Memory };
                walk.frame.variables.insert(parameter.id, place);
            }
            Step::Unevaluated(inner) => walk.mention(|walk| steps(walk, inner))?,
        }
    }
    Ok(())
}
