//! Runs one block of one trace, asking the solver about each `ite` on the way so that terms stay small.

use super::Flow;
use crate::budget::{Budget, Exhausted};
use crate::proof::Move;
use crate::solver::Solver;
use goatherd_format::{
    BlockId, Environment, Exit, Program, Statement, Substitution, Symbol, TermId, Terms, Trace, TraceId,
};

/// Keeps a search well under a gigabyte.
const MAX_TERMS: usize = 1_200_000;
const WORK_PER_STATEMENT: u64 = 30;

/// Where one trace is. Only live variables have values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct State {
    pub block: BlockId,
    pub values: Substitution,
    pub size: Option<TermId>,
}

impl State {
    pub fn to_trace(&self) -> Trace {
        let values = self.values.iter().map(|(&variable, &value)| (variable, value)).collect();
        Trace { block: self.block, values, size: self.size }
    }
}

/// What is known on a path, `Init` first, and the moves that its derivation has not yet taken over.
#[derive(Clone, Debug, Default)]
pub struct Path {
    pub facts: Vec<TermId>,
    pub moves: Vec<Move>,
}

impl Path {
    /// Records a formula that follows from the facts.
    pub fn learn(&mut self, fact: TermId) {
        if fact != TermId::TRUE && !self.facts.contains(&fact) {
            self.moves.push(Move::Learn(fact));
            self.facts.push(fact);
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Next {
    Goto(BlockId),
    Branch { condition: TermId, then: BlockId, otherwise: BlockId },
}

/// A block that has been evaluated, up to the choice of its successor.
#[derive(Clone, Debug)]
pub struct Pending {
    pub next: Next,
    before: State,
    values: Substitution,
    havocs: Vec<TermId>,
    using: Vec<TermId>,
    undecided: Vec<TermId>,
}

pub struct Executor<'p> {
    pub program: &'p Program,
    pub flow: &'p Flow,
    pub terms: Terms,
    pub solver: Solver,
    next_symbol: u32,
}

/// Reads variables from `values`, and asks `ask` once about each closed condition.
struct Evaluation<'a, Ask> {
    values: &'a Substitution,
    using: &'a mut Vec<TermId>,
    undecided: &'a mut Vec<TermId>,
    ask: &'a mut Ask,
}

impl<Ask: FnMut(&mut Terms, TermId) -> Option<bool>> Environment for Evaluation<'_, Ask> {
    fn value(&mut self, symbol: Symbol) -> Option<TermId> {
        self.values.get(&symbol).copied()
    }

    fn truth(&mut self, terms: &mut Terms, condition: TermId) -> Option<bool> {
        let negation = terms.not(condition);
        if let Some(&known) = self.using.iter().find(|&&known| known == condition || known == negation) {
            return Some(known == condition);
        }
        if terms.arity(condition) > 0 || self.undecided.contains(&condition) {
            return None;
        }
        let truth = (self.ask)(terms, condition);
        match truth {
            Some(truth) => self.using.push(if truth { condition } else { negation }),
            None => self.undecided.extend([condition, negation]),
        }
        truth
    }
}

impl<'p> Executor<'p> {
    pub fn new(program: &'p Program, flow: &'p Flow, budget: Budget) -> Self {
        let next_symbol = program.arities.len() as u32;
        Executor { program, flow, terms: program.terms.clone(), solver: Solver::new(budget), next_symbol }
    }

    pub fn fresh_symbol(&mut self) -> Symbol {
        self.next_symbol += 1;
        Symbol(self.next_symbol - 1)
    }

    pub fn is_full(&self) -> bool {
        self.terms.count() > MAX_TERMS
    }

    pub fn initial_path(&self) -> Path {
        Path { facts: self.program.init.clone(), moves: Vec::new() }
    }

    /// A trace at the entry, with the primary's initial values except for `changes`.
    pub fn initial_state(&mut self, changes: &Substitution) -> State {
        let mut values = Substitution::new();
        for (variable, &arity) in (0..).map(Symbol).zip(&self.program.arities) {
            if self.flow.is_live(BlockId::ENTRY, variable) {
                let own = self.terms.map(variable, arity);
                values.insert(variable, changes.get(&variable).copied().unwrap_or(own));
            }
        }
        State { block: BlockId::ENTRY, values, size: Some(TermId::ZERO) }
    }

    pub fn exit(&self, block: BlockId) -> Exit {
        self.program.blocks[block.0 as usize].exit
    }

    pub fn proves(&mut self, facts: &[TermId], goal: TermId) -> Result<bool, Exhausted> {
        Ok(self.solver.prove(&mut self.terms, facts, goal)?.is_some())
    }

    /// Learns the condition or its negation, if one of them follows.
    pub fn decide(&mut self, path: &mut Path, condition: TermId) -> Result<Option<bool>, Exhausted> {
        let truth = self.solver.decide(&mut self.terms, &path.facts, condition)?;
        if let Some(truth) = truth {
            path.learn(if truth { condition } else { self.terms.not(condition) });
        }
        Ok(truth)
    }

    /// Substitutes, and resolves the `ite`s that the facts decide. For guesses: it records nothing.
    pub fn simplify(&mut self, facts: &[TermId], term: TermId, values: &Substitution) -> Result<TermId, Exhausted> {
        let solver = &mut self.solver;
        let ask = &mut |terms: &mut Terms, condition| solver.decide(terms, facts, condition).ok().flatten();
        let mut evaluation = Evaluation { values, using: &mut Vec::new(), undecided: &mut Vec::new(), ask };
        let simplified = self.terms.substitute(term, &mut evaluation);
        self.solver.budget().check().map(|()| simplified)
    }

    /// Evaluates the block at which `state` stands, which must not end the run. `havoc` gives the term for each
    /// havoc, by its place among the statements. Lemmas go on `path`; [`Executor::take`] completes the step.
    pub fn evaluate(
        &mut self,
        path: &mut Path,
        state: &State,
        mut havoc: impl FnMut(&mut Self, usize) -> TermId,
    ) -> Result<Pending, Exhausted> {
        let block = &self.program.blocks[state.block.0 as usize];
        let places =
            (0..block.statements.len()).filter(|&place| matches!(block.statements[place], Statement::Havoc(_)));
        let havocs = places.map(|place| havoc(self, place)).collect();
        self.evaluate_asking(state, havocs, |terms, solver, condition| {
            let truth = solver.decide(terms, &path.facts, condition).ok().flatten()?;
            path.learn(if truth { condition } else { terms.not(condition) });
            Some(truth)
        })
    }

    /// Like [`Executor::evaluate`], but `ask` decides the conditions of `ite`s.
    pub fn evaluate_asking(
        &mut self,
        state: &State,
        havocs: Vec<TermId>,
        mut ask: impl FnMut(&mut Terms, &mut Solver, TermId) -> Option<bool>,
    ) -> Result<Pending, Exhausted> {
        let block = &self.program.blocks[state.block.0 as usize];
        let mut pending = Pending {
            next: Next::Goto(state.block),
            before: state.clone(),
            values: Substitution::new(),
            havocs,
            using: Vec::new(),
            undecided: Vec::new(),
        };
        let solver = &mut self.solver;
        pending.run(self.program, self.flow, &mut self.terms, &mut |terms, condition| ask(terms, solver, condition));
        self.solver.budget().spend(WORK_PER_STATEMENT * (1 + block.statements.len() as u64));
        self.solver.budget().check()?;
        if self.is_full() { Err(Exhausted) } else { Ok(pending) }
    }

    /// The move and the state for one side of a pending step. That side's condition must be on the path by now;
    /// `side` does not matter for [`Next::Goto`].
    pub fn take(&mut self, trace: TraceId, mut pending: Pending, side: bool) -> (Move, State) {
        let block = match pending.next {
            Next::Goto(block) => block,
            Next::Branch { condition, then, otherwise } => {
                let taken = if side { condition } else { self.terms.not(condition) };
                if !pending.using.contains(&taken) {
                    pending.using.push(taken);
                }
                // The kernel uses the branch's condition for the block's `ite`s too.
                if pending.undecided.contains(&taken) {
                    pending.run(self.program, self.flow, &mut self.terms, &mut |_, _| None);
                }
                if side { then } else { otherwise }
            }
        };
        let Pending { before, mut values, havocs, using, .. } = pending;
        values.retain(|&variable, _| self.flow.is_live(block, variable));
        let laps = i128::from(self.program.blocks[before.block.0 as usize].counts_lap);
        let size = before.size.map(|size| self.terms.offset(size, laps));
        (Move::Step { trace, havocs, using }, State { block, values, size })
    }
}

impl Pending {
    /// Whether some `ite` of the block was left undecided.
    pub fn has_open_choices(&self) -> bool {
        !self.undecided.is_empty()
    }

    pub fn is_undecided(&self, condition: TermId) -> bool {
        self.undecided.contains(&condition)
    }

    /// After the block.
    pub fn value(&self, variable: Symbol) -> Option<TermId> {
        self.values.get(&variable).copied()
    }

    fn run(
        &mut self,
        program: &Program,
        flow: &Flow,
        terms: &mut Terms,
        ask: &mut impl FnMut(&mut Terms, TermId) -> Option<bool>,
    ) {
        let block = &program.blocks[self.before.block.0 as usize];
        let mut values = self.before.values.clone();
        let mut evaluate = |term, values: &Substitution| {
            terms.substitute(
                term,
                &mut Evaluation { values, using: &mut self.using, undecided: &mut self.undecided, ask },
            )
        };
        let mut havocs = self.havocs.iter();
        for (place, statement) in block.statements.iter().enumerate() {
            match *statement {
                Statement::Havoc(variable) => values.extend(havocs.next().map(|&value| (variable, value))),
                Statement::Assign(variable, value) if flow.is_needed(self.before.block, place) => {
                    let value = evaluate(value, &values);
                    values.insert(variable, value);
                }
                Statement::Assign(..) => {}
            }
        }
        self.next = match block.exit {
            Exit::Goto(next) => Next::Goto(next),
            Exit::Branch { condition, then, otherwise } => match evaluate(condition, &values) {
                TermId::TRUE => Next::Goto(then),
                TermId::FALSE => Next::Goto(otherwise),
                condition => Next::Branch { condition, then, otherwise },
            },
            Exit::Fail | Exit::Stop => Next::Goto(self.before.block),
        };
        self.values = values;
    }
}
