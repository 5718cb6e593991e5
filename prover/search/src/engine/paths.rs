//! Extends the proof at one block: by a step of a path, or by a herd that several paths go on as.

use super::choices::{choice_of_object, rule_out_stores};
use super::context::{Arrival, Context};
use super::limits::LONGEST_PATH;
use super::names::Place;
use super::shape::{Case, Shape};
use super::tree::{self, Leaf, Tree};
use crate::budget::Exhausted;
use crate::domains::numbers::Known;
use crate::domains::{claims, inequalities};
use crate::proof::{End, Move};
use crate::symbolic::{Next, Pending, State};
use goatherd_format::{BlockId, Exit, Herd, HerdId, Statement, Substitution, TermId, TraceId};
use goatherd_frontend::Ending;

/// A check that the cheap facts do not settle. It waits until the loops around it have their invariants.
pub struct Obligation {
    pub facts: Vec<TermId>,
    pub goal: TermId,
    pub failure: BlockId,
}

#[derive(Clone, Copy)]
pub struct Mark {
    tree: tree::Mark,
    names: usize,
    obligations: usize,
    pub conditions: usize,
}

#[derive(Default)]
pub struct Paths {
    pub tree: Tree,
    pub obligations: Vec<Obligation>,
    /// What the branches so far have tested.
    pub conditions: Vec<TermId>,
    /// The branches that constants alone have decided, since this was last emptied.
    pub folded: Vec<BlockId>,
    pub steps: u64,
}

impl Paths {
    pub fn mark(&self, context: &Context) -> Mark {
        let (obligations, conditions) = (self.obligations.len(), self.conditions.len());
        Mark { tree: self.tree.mark(), names: context.names.mark(), obligations, conditions }
    }

    pub fn undo(&mut self, context: &mut Context, mark: Mark) {
        self.tree.undo(mark.tree);
        context.names.undo(mark.names);
        self.obligations.truncate(mark.obligations);
        self.conditions.truncate(mark.conditions);
    }

    /// Runs one block, and adds the paths that go on.
    pub fn step(
        &mut self,
        context: &mut Context,
        mut arrival: Arrival,
        onward: &mut Vec<Arrival>,
    ) -> Result<(), Exhausted> {
        let block = arrival.state.block;
        if self.ends(context, &arrival) {
            return Ok(());
        }
        self.steps += 1;
        let pending = evaluate(context, &mut arrival)?;
        if let Some(condition) = choice_of_object(context, &mut arrival, &pending) {
            let (leaves, sides) =
                (self.tree.split(arrival.leaf, condition), [condition, context.terms().not(condition)]);
            for (leaf, side) in leaves.into_iter().zip(sides) {
                let mut known = arrival.known.clone();
                known.assume(context.terms(), side);
                self.step(context, Arrival { known, leaf, state: arrival.state.clone(), ..arrival }, onward)?;
            }
            return Ok(());
        }
        let Next::Branch { condition, then, otherwise } = pending.next else {
            self.folded.push(block);
            self.take(context, arrival, pending, true, onward);
            return Ok(());
        };
        self.conditions.push(condition);
        let sides = [(true, condition, then), (false, context.terms().not(condition), otherwise)];
        let exits = [then, otherwise].map(|target| context.executor.exit(target));
        // An assumption is cheaper to make than to prove.
        let is_assumed = [then, otherwise].iter().any(|&target| context.ending(target) == Some(Ending::Impossible));
        let mut truth = if is_assumed { None } else { arrival.known.truth(context.terms(), condition) };
        if truth.is_none()
            && let Some(failing) = exits.iter().position(|&exit| exit == Exit::Fail)
        {
            let (side, goal, _) = sides[1 - failing];
            self.obligations.push(Obligation {
                facts: arrival.known.facts().to_vec(),
                goal,
                failure: sides[failing].2,
            });
            self.tree.push(arrival.leaf, Move::Learn(goal));
            arrival.known.assume(context.terms(), goal);
            truth = Some(side);
        } else if truth.is_none() && context.limits.asks_solver && !exits.contains(&Exit::Stop) {
            let executor = &mut *context.executor;
            truth = executor.solver.decide(&mut executor.terms, arrival.known.facts(), condition)?;
            truth.inspect(|&side| arrival.known.note(context.terms(), sides[usize::from(!side)].1));
        }
        if let Some(side) = truth {
            self.take(context, arrival, pending, side, onward);
            return Ok(());
        }
        let leaves = self.tree.split(arrival.leaf, condition);
        // The side that stops goes first, and needs no copy of the facts.
        let (first, second) = if exits[1] == Exit::Stop { (1, 0) } else { (0, 1) };
        let known = if exits[first] == Exit::Stop { Known::default() } else { arrival.known.clone() };
        let copy = Arrival { known, state: State { values: Substitution::new(), ..arrival.state }, ..arrival };
        for (index, mut arrival, pending) in [(first, copy, pending.clone()), (second, arrival, pending)] {
            if exits[index] != Exit::Stop {
                arrival.known.assume(context.terms(), sides[index].1);
                rule_out_stores(context, &mut arrival.known, condition)?;
            }
            self.take(context, Arrival { leaf: leaves[index], ..arrival }, pending, sides[index].0, onward);
        }
        Ok(())
    }

    fn take(
        &mut self,
        context: &mut Context,
        arrival: Arrival,
        pending: Pending,
        side: bool,
        onward: &mut Vec<Arrival>,
    ) {
        if arrival.known.is_absurd() {
            return self.tree.close(arrival.leaf, End::Absurd);
        }
        let (step, state) = context.executor.take(TraceId::PRIMARY, pending, side);
        self.tree.push(arrival.leaf, step);
        // Restored pointers are constants again only after a herd.
        let steps =
            if context.frames.resumes.contains(&arrival.state.block) { LONGEST_PATH } else { arrival.steps + 1 };
        let arrival = Arrival { state, steps, ..arrival };
        if !self.ends(context, &arrival) {
            onward.push(arrival);
        }
    }

    fn ends(&mut self, context: &Context, arrival: &Arrival) -> bool {
        match context.executor.exit(arrival.state.block) {
            Exit::Stop => self.tree.close(arrival.leaf, End::Stop),
            Exit::Fail => {
                let (facts, failure) = (arrival.known.facts().to_vec(), arrival.state.block);
                self.obligations.push(Obligation { facts, goal: TermId::FALSE, failure });
                self.tree.close(arrival.leaf, End::Absurd);
            }
            _ => return false,
        }
        true
    }

    /// One path in place of these, which stand at one block.
    pub fn join(&mut self, context: &mut Context, mut arrivals: Vec<Arrival>) -> Result<Arrival, Exhausted> {
        let scope = context.names.visit(arrivals[0].state.block);
        let shape = Shape::of(context, &mut arrivals, scope, None);
        let rows = inequalities::agreed(context, &shape, &mut arrivals)?;
        let mut guesses = claims::customary(context, &shape);
        guesses.extend(claims::about_gaps(context, &shape, &arrivals, 0));
        for (case, arrival) in arrivals.iter().enumerate().take(2) {
            let own = claims::proposals(context, &shape, case, &arrival.known);
            guesses.extend(own.into_iter().filter(|claim| !guesses.contains(claim)).collect::<Vec<_>>());
        }
        for (case, arrival) in arrivals.iter_mut().enumerate() {
            for claim in std::mem::take(&mut guesses) {
                let holds = claims::holds(context, &shape, Case::Path(case), &mut arrival.known, claim)?;
                guesses.extend(holds.then_some(claim));
            }
        }
        let mut known = context.initially.clone();
        inequalities::state(context, &shape, &mut known, rows, false);
        claims::state(context, &shape, &mut known, &guesses);
        let (herd, start) = self.open_herd(context, scope.block, shape.values, known, 1);
        arrivals.iter().zip(shape.covers).for_each(|(arrival, cover)| self.cover(arrival.leaf, herd, cover));
        context.spend(40 * arrivals.len())?;
        Ok(start)
    }

    /// A join may lead to the herd of a loop without a step, so its rank must be the higher.
    pub fn open_herd(
        &mut self,
        context: &mut Context,
        block: BlockId,
        values: Substitution,
        known: Known,
        rank: i128,
    ) -> (HerdId, Arrival) {
        let (state, facts) =
            (State { block, values, size: None }, known.facts()[context.initially.facts().len()..].to_vec());
        if log::log_enabled!(log::Level::Trace) {
            context.log_herd(&state, &facts);
        }
        let (herd, leaf) =
            self.tree.add_herd(Herd { traces: vec![state.to_trace()], facts, rank: context.terms().constant(rank) });
        (herd, Arrival { state, known, leaf, steps: 0 })
    }

    pub fn cover(&mut self, leaf: Leaf, herd: HerdId, substitution: Substitution) {
        self.tree.close(leaf, End::Cover { herd, scapegoats: Vec::new(), substitution });
    }
}

fn evaluate(context: &mut Context, arrival: &mut Arrival) -> Result<Pending, Exhausted> {
    let (block, mut scope, mut havocs) = (arrival.state.block, None, Vec::new());
    for (index, statement) in context.executor.program.blocks[block.0 as usize].statements.iter().enumerate() {
        if matches!(statement, Statement::Havoc(_)) {
            let scope = *scope.get_or_insert_with(|| context.names.visit(block));
            let symbol = context.names.parameter(context.executor, scope, Place::Havoc(index));
            havocs.push(context.terms().symbol(symbol));
        }
    }
    let (known, asks_solver) = (&mut arrival.known, context.limits.asks_solver);
    let pending = context.executor.evaluate_asking(&arrival.state, havocs, |terms, solver, condition| {
        known.truth(terms, condition).or_else(|| {
            let truth = asks_solver.then(|| solver.decide(terms, known.facts(), condition).ok().flatten()).flatten()?;
            let learned = if truth { condition } else { terms.not(condition) };
            known.note(terms, learned);
            Some(truth)
        })
    })?;
    context.spend(0).map(|()| pending)
}
