//! Looks ahead of the primary, to keep its state exact where that is cheap.

use super::run::{Mode, Run};
use super::syntax::equations;
use super::{Miss, Search};
use crate::symbolic::{Next, Path, Pending, State, subterms, symbols_of};
use goatherd_format::{BlockId, Exit, Node, Statement, TermId, TraceId};
use goatherd_frontend::{BlockRole, Failure, VariableRole};

impl Search<'_, '_> {
    /// An open condition on which a step chooses between objects, as when a link that it reads may have been written,
    /// or between fields, as in `link = key < n->key ? &n->left : &n->right`. Splitting on it keeps addresses simple.
    pub fn focus(&mut self, run: &Run, pending: &Pending) -> Result<Option<TermId>, Miss> {
        let block = &self.executor.program.blocks[run.primary.block.0 as usize];
        let mut pointers = Vec::new();
        for statement in &block.statements {
            if let Statement::Assign(variable, _) = *statement
                && let role @ (VariableRole::Object | VariableRole::Offset) =
                    self.map.variables[variable.0 as usize].role
            {
                pointers.push((self.executor.terms.symbol(variable), role));
            }
        }
        if let Exit::Branch { otherwise, .. } = block.exit
            && let BlockRole::Fail(Failure::Access { object, .. }) = self.map.blocks[otherwise.0 as usize].role
        {
            pointers.push((object, VariableRole::Object));
        }
        if pointers.is_empty() {
            return Ok(None);
        }
        let (_, after) = self.executor.take(TraceId::PRIMARY, pending.clone(), true);
        for (pointer, role) in pointers {
            if !symbols_of(&self.executor.terms, &[pointer]).iter().all(|part| after.values.contains_key(part)) {
                continue;
            }
            let value = self.executor.simplify(&run.path.facts, pointer, &after.values)?;
            let terms = &self.executor.terms;
            let choice = subterms(terms, &[value]).into_iter().find_map(|part| match *terms.node(part) {
                Node::Ite(condition, then, otherwise) => {
                    let is_field = terms.as_constant(then).and(terms.as_constant(otherwise)).is_some();
                    (role == VariableRole::Object || (is_field && !run.visits.is_empty())).then_some(condition)
                }
                _ => None,
            });
            if let Some(choice) = choice
                && self.is_open(&run.path, choice)?
            {
                return Ok(Some(choice));
            }
        }
        Ok(None)
    }

    /// Whether an open branch ends a loop at `NULL` or a sentinel. Then nothing is known of the nodes that follow.
    fn may_go_on(&mut self, block: BlockId, open: TermId) -> bool {
        let terms = &mut self.executor.terms;
        let sides = [open, terms.not(open)];
        let is_end =
            sides.into_iter().any(|side| equations(terms, side).iter().any(|it| terms.linear(it.0).1.len() == 1));
        is_end && self.outline.may_leave_loop(block) && self.outline.compares_objects(block)
    }

    /// Whether the primary, at the head of a loop, is bound to leave it within a few laps. If so, it will run them.
    /// Laps without a choice count for little, so that small constant loops are unrolled.
    pub fn finishes_soon(&mut self, run: &mut Run) -> Result<bool, Miss> {
        const MOST_LAPS: usize = 12;
        const MOST_STEPS: usize = 600;
        let Some(visit) = run.at_head() else { return Ok(false) };
        let most_forks = self.tactic().peel() + 1;
        let path = Path { facts: run.path.facts.clone(), moves: Vec::new() };
        let mut open = vec![(path, State::clone(&run.primary), 0, 0, false)];
        let mut longest = 0;
        for _ in 0..MOST_STEPS {
            let Some((mut path, state, mut laps, mut forks, mut forked)) = open.pop() else {
                run.set_mode(Mode::Finishing(visit.laps + longest));
                return Ok(true);
            };
            if self.outline.is_head(state.block) {
                (laps, forks) = (laps + 1, forks + usize::from(std::mem::take(&mut forked)));
                longest = longest.max(laps);
                if laps > MOST_LAPS || forks > most_forks {
                    break;
                }
            }
            let (pending, _) = self.evaluate_primary(&mut path, &state)?;
            let sides = match pending.next {
                Next::Goto(_) => vec![(true, TermId::TRUE)],
                Next::Branch { condition, then, otherwise } => {
                    let sure =
                        self.outline.passing_side(then, otherwise).or(self.outline.possible_side(then, otherwise));
                    let sure = if sure.is_some() { sure } else { self.executor.decide(&mut path, condition)? };
                    if sure.is_none() && self.may_go_on(state.block, condition) {
                        return Ok(false);
                    }
                    let sides = [(true, condition), (false, self.executor.terms.not(condition))];
                    sides.into_iter().filter(|&(side, _)| sure.is_none_or(|sure| sure == side)).collect()
                }
            };
            forked |= sides.len() > 1;
            for (side, fact) in sides {
                let (_, next) = self.executor.take(TraceId::PRIMARY, pending.clone(), side);
                if self.outline.enclosing(next.block).contains(&visit.head) {
                    let mut path = Path { facts: path.facts.clone(), moves: Vec::new() };
                    path.learn(fact);
                    open.push((path, next, laps, forks, forked));
                }
            }
        }
        Ok(false)
    }
}
