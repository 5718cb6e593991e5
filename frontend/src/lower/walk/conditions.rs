//! `&&`, `||` and `?:`. An operand that needs neither checks nor effects is evaluated whatever the condition, and any
//! other behind a branch.

use super::Walk;
use super::expressions::{condition, value};
use crate::lower::code::{Algebra, Emitter};
use crate::lower::memory::conversions::{convert, truth};
use crate::lower::values::{Operand, Place};
use crate::refusal::Result;
use crate::target::INT;
use crate::typed::{Expr, ExprKind, NodeId, Type};
use goatherd_format::{BlockId, TermId};

/// Lowers the operand that is evaluated if a condition holds, or the one for when it does not.
type Arm<'f, 't> = &'f dyn Fn(&mut Walk<'t>, bool) -> Result<Operand>;

pub fn branch_on<'t>(walk: &mut Walk<'t>, expr: &'t Expr, then: BlockId, otherwise: BlockId) -> Result<()> {
    walk.nested(&expr.position, |walk| match &expr.kind {
        ExprKind::Not(operand) => branch_on(walk, operand, otherwise, then),
        ExprKind::Logical { is_and, left, right } if !is_pure(walk, expr.id) => {
            let rest = walk.code().new_block();
            let (if_true, if_false) = if *is_and { (rest, otherwise) } else { (then, rest) };
            branch_on(walk, left, if_true, if_false)?;
            walk.code().start(rest);
            surveying_purity(walk, expr.id, |walk| branch_on(walk, right, then, otherwise))
        }
        _ => condition(walk, expr).map(|holds| walk.code().branch(holds, then, otherwise)),
    })
}

fn is_pure(walk: &Walk, id: NodeId) -> bool {
    walk.machine.survey.pure.get(&id) == Some(&true)
}

fn surveying_purity<'t, T>(
    walk: &mut Walk<'t>,
    id: NodeId,
    work: impl FnOnce(&mut Walk<'t>) -> Result<T>,
) -> Result<T> {
    let (effects, is_reachable) = (walk.code().effects, walk.is_reachable());
    let result = work(walk);
    if is_reachable {
        *walk.machine.survey.pure.entry(id).or_insert(true) &= walk.machine.code.effects == effects;
    }
    result
}

pub fn short_circuit<'t>(
    walk: &mut Walk<'t>,
    expr: &Expr,
    is_and: bool,
    left: &'t Expr,
    right: &'t Expr,
) -> Result<Operand> {
    let (terms, left) = (walk.terms, condition(walk, left)?);
    choose(walk, expr.id, left, &INT.into(), &|walk, holds| match holds == is_and {
        true => condition(walk, right).map(|right| Operand::truth_value(terms, right)),
        false => Ok(Operand::literal(terms, holds.into(), INT)),
    })
}

pub fn conditional<'t>(
    walk: &mut Walk<'t>,
    expr: &Expr,
    test: &'t Expr,
    then: Option<&'t Expr>,
    otherwise: &'t Expr,
    ty: &Type,
) -> Result<Operand> {
    let tested = value(walk, test)?;
    let holds = truth(&mut walk.machine, &tested)?;
    choose(walk, expr.id, holds, ty, &|walk, holds| match if holds { then } else { Some(otherwise) } {
        Some(arm) => value(walk, arm),
        None => Ok(tested.clone()),
    })
}

fn choose<'t>(walk: &mut Walk<'t>, id: NodeId, condition: TermId, ty: &Type, arm: Arm<'_, 't>) -> Result<Operand> {
    if matches!(condition, TermId::TRUE | TermId::FALSE) {
        let holds = condition == TermId::TRUE;
        let taken = arm(walk, holds)?;
        walk.mention(|walk| arm(walk, !holds).map(drop))?;
        return convert(&mut walk.machine, taken, ty);
    } else if !is_pure(walk, id) && walk.is_reachable() {
        return choose_by_branch(walk, id, condition, ty, arm);
    }
    let (then, otherwise) = surveying_purity(walk, id, |walk| {
        let (then, otherwise) = (arm(walk, true)?, arm(walk, false)?);
        Ok((convert(&mut walk.machine, then, ty)?, convert(&mut walk.machine, otherwise, ty)?))
    })?;
    let words = then.words.iter().zip(&otherwise.words).map(|(&own, &other)| select(walk.terms, condition, own, other));
    Ok(Operand { words: words.collect(), ..either(&then, &otherwise) })
}

fn choose_by_branch<'t>(
    walk: &mut Walk<'t>,
    id: NodeId,
    condition: TermId,
    ty: &Type,
    arm: Arm<'_, 't>,
) -> Result<Operand> {
    let code = walk.code();
    let (ends, join) = ([code.new_block(), code.new_block()], code.new_block());
    let other = code.fork(condition);
    let then = surveying_purity(walk, id, |walk| arm(walk, true))?;
    walk.code().jump(ends[0]);
    walk.code().start(other);
    let otherwise = surveying_purity(walk, id, |walk| arm(walk, false))?;
    walk.code().jump(ends[1]);

    let result = walk.machine.new_variables("", ty, Place::Value)?;
    let mut finish = |value: Operand, end: BlockId| {
        walk.code().start(end);
        let value = surveying_purity(walk, id, |walk| convert(&mut walk.machine, value, ty))?;
        walk.machine.assign(&result, &value.words);
        walk.code().jump(join);
        Ok(value)
    };
    let (then, otherwise) = (finish(then, ends[0])?, finish(otherwise, ends[1])?);
    walk.code().start(join);
    Ok(Operand { words: result.words, ..either(&then, &otherwise) })
}

/// `ite`, except that a choice between two truth values is one truth value.
fn select(terms: &Algebra, condition: TermId, then: TermId, otherwise: TermId) -> TermId {
    let as_truth = |term| Some(terms.less(0, term)).filter(|&holds| terms.ite(holds, 1, 0) == term);
    let holds = match as_truth(then).zip(as_truth(otherwise)) {
        Some((TermId::TRUE, otherwise)) => terms.any(&[condition, otherwise]),
        Some((then, TermId::FALSE)) => terms.all(&[condition, then]),
        _ => return terms.ite(condition, then, otherwise),
    };
    terms.ite(holds, 1, 0)
}

/// What is known of a value that is one of two.
fn either(first: &Operand, second: &Operand) -> Operand {
    let range = first.range.zip(second.range).map(|(first, second)| (first.0.min(second.0), first.1.max(second.1)));
    let fresh = if first.fresh.is_empty() { &second.fresh } else { &first.fresh };
    Operand { range, fresh: fresh.clone(), ..first.clone() }
}
