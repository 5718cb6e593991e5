//! The `ite`s that are worth more than the cheap facts spend on them.

use super::context::{Arrival, Context};
use crate::budget::Exhausted;
use crate::domains::numbers::Known;
use crate::symbolic::{Pending, subterms};
use goatherd_format::{Node, Statement, TermId, Terms};
use goatherd_frontend::VariableRole;

/// A test of an item may show that it is not one that was stored, such as a terminator.
pub fn rule_out_stores(context: &mut Context, known: &mut Known, condition: TermId) -> Result<(), Exhausted> {
    if !context.limits.asks_solver || !context.is_small(condition) {
        return Ok(());
    }
    for term in subterms(&context.executor.terms, &[condition]) {
        let terms = context.terms();
        if let Node::Ite(is_stored, value, _) = *terms.node(term)
            && terms.as_constant(value).is_some()
            && matches!(terms.node(is_stored), Node::All(_))
            && known.truth(terms, is_stored).is_none()
        {
            let is_other = terms.not(is_stored);
            context.solver_proves(known, is_other)?;
        }
    }
    Ok(())
}

/// A condition on which it depends where a pointer that the block has set points to.
pub fn choice_of_object(context: &mut Context, arrival: &mut Arrival, pending: &Pending) -> Option<TermId> {
    let block = &context.executor.program.blocks[arrival.state.block.0 as usize];
    let mut assigned = block.statements.iter().filter_map(|statement| match *statement {
        Statement::Assign(variable, _) if context.role(variable) == VariableRole::Object => pending.value(variable),
        _ => None,
    });
    assigned.find_map(|value| match *context.executor.terms.node(value) {
        Node::Ite(condition, ..) if pending.is_undecided(condition) && !arrival.known.facts().contains(&condition) => {
            let negation = context.executor.terms.negation(condition)?;
            let leaves = count_objects(&context.executor.terms, value)?;
            (leaves <= context.limits.partitions && !arrival.known.facts().contains(&negation)).then_some(condition)
        }
        _ => None,
    })
}

/// The cases of a choice, if there are few and none of them is read from memory.
fn count_objects(terms: &Terms, choice: TermId) -> Option<usize> {
    let (mut todo, mut count) = (vec![choice], 0);
    while let Some(term) = todo.pop().filter(|_| count < 64) {
        match *terms.node(term) {
            Node::Ite(_, then, otherwise) => todo.extend([then, otherwise]),
            Node::Apply(_, ref point) if !point.is_empty() => return None,
            _ => count += 1,
        }
    }
    Some(count)
}
