//! The states in which the traces have been seen at the head of a loop, cut into slots.

use super::run::Run;
use super::syntax::{Horizon, Point, Write, equations, rewrite, solve, writes};
use crate::budget::Exhausted;
use crate::symbolic::{Executor, State};
use goatherd_format::{Substitution, Symbol, TermId, Terms, TraceId};
use goatherd_frontend::{SourceMap, VariableRole, memory};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::rc::Rc;

/// For building the terms, which the solver does not count.
pub const WORK_PER_VALUE: u64 = 60;

/// A trace of a loop's herds: 0 is the primary.
pub type Member = usize;

/// A part of a trace that a loop may change.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    /// The laps since the loop was widened. It belongs to no trace, and is filed under the primary.
    Lap,
    Size,
    Variable(Symbol),
    Cell(Symbol, Point),
    /// A whole map, as far as it lies in the regions that the loop writes.
    Regions(Symbol),
}

pub type Slot = (Member, Place);

/// What a place holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    Object,
    Offset,
    /// A number that may wrap around, in `least..least + modulus`.
    Wrapping {
        least: i128,
        modulus: i128,
    },
    Number,
}

impl Place {
    pub fn content(&self, map: &SourceMap) -> Content {
        if let Place::Cell(stack, _) = self
            && let VariableRole::Saved(variable) = map.variables[stack.0 as usize].role
        {
            return Place::Variable(variable).content(map);
        }
        match *self {
            Place::Variable(variable) => match map.variables[variable.0 as usize].role {
                VariableRole::Object => Content::Object,
                VariableRole::Offset => Content::Offset,
                VariableRole::Integer(integer) if integer.bits > 1 && (!integer.signed || integer.bits < 32) => {
                    Content::Wrapping { least: integer.range().0, modulus: 1 << integer.bits }
                }
                _ => Content::Number,
            },
            Place::Cell(memory::POINTER_OBJECT, _) => Content::Object,
            Place::Cell(memory::POINTER_OFFSET, _) => Content::Offset,
            Place::Cell(cells, _) => match memory::INTEGERS.iter().position(|&integers| integers == cells) {
                Some(width) => Content::Wrapping { least: 0, modulus: 1 << (8 << width) },
                None => Content::Number,
            },
            Place::Lap | Place::Size | Place::Regions(_) => Content::Number,
        }
    }
}

#[derive(Clone)]
pub struct Seen {
    pub trace: TraceId,
    pub state: Rc<State>,
    /// The state with its stack of recursive calls moved to the primary's depth.
    pub aligned: Rc<State>,
}

/// What is asked of a sample again in every round.
#[derive(PartialEq, Eq, Hash)]
pub enum Question {
    /// A formula over the parameters.
    Holds(TermId),
    Excuses(Symbol, TermId, Write),
    SharesRegions(Member, Symbol),
}

pub struct Sample {
    pub facts: Vec<TermId>,
    /// Where the facts of its own lap start.
    pub first_own_fact: usize,
    /// By member; `None` for a scapegoat that did not get here.
    pub members: Vec<Option<Seen>>,
    lap: TermId,
    /// Values of this lap that turned out to equal older terms, and the terms rewritten so far.
    renamed: FxHashMap<TermId, TermId>,
    values: BTreeMap<Slot, TermId>,
    writes: BTreeMap<(Member, Symbol), Rc<[Write]>>,
    verdicts: FxHashMap<TermId, bool>,
    /// Valid until the footprints change.
    pub answers: FxHashMap<Question, bool>,
}

impl Sample {
    pub fn new(
        executor: &mut Executor<'_>,
        horizon: &mut Horizon,
        run: &Run,
        first_own_fact: usize,
        members: Vec<Option<Seen>>,
        lap: TermId,
    ) -> Self {
        let terms = &mut executor.terms;
        let mut renamed = FxHashMap::default();
        for &fact in &run.path.facts[first_own_fact..] {
            for (term, value) in
                equations(terms, fact).into_iter().filter(|_| terms.arity(fact) == 0).collect::<Vec<_>>()
            {
                let value = terms.constant(value);
                renamed.extend(solve(terms, term, value, |terms, atom| !horizon.is_stable(terms, atom)));
            }
        }
        let (values, writes, verdicts, answers) = Default::default();
        Sample {
            facts: run.path.facts.clone(),
            first_own_fact,
            members,
            lap,
            renamed,
            values,
            writes,
            verdicts,
            answers,
        }
    }

    /// The member must be present.
    pub fn state(&self, member: Member) -> &State {
        &self.members[member].as_ref().expect("only members that are present have slots").aligned
    }

    pub fn map(&self, member: Member, map: Symbol) -> TermId {
        self.state(member).values[&map]
    }

    pub fn normalise(&mut self, executor: &mut Executor<'_>, term: TermId) -> Result<TermId, Exhausted> {
        executor.solver.budget().spend(WORK_PER_VALUE);
        let simple = executor.simplify(&self.facts, term, &Substitution::new())?;
        Ok(self.rename(&mut executor.terms, simple))
    }

    pub fn rename(&mut self, terms: &mut Terms, term: TermId) -> TermId {
        if self.renamed.is_empty() { term } else { rewrite(terms, term, &mut self.renamed) }
    }

    pub fn value(&mut self, executor: &mut Executor<'_>, slot: &Slot) -> Result<TermId, Exhausted> {
        if let Some(&value) = self.values.get(slot) {
            return Ok(value);
        }
        let state = self.state(slot.0);
        let raw = match &slot.1 {
            Place::Lap => self.lap,
            Place::Size => state.size.unwrap_or(TermId::ZERO),
            Place::Variable(variable) => state.values[variable],
            Place::Cell(map, point) => executor.terms.instantiate(state.values[map], point),
            Place::Regions(map) => return Ok(state.values[map]),
        };
        let value = self.normalise(executor, raw)?;
        self.values.insert(slot.clone(), value);
        Ok(value)
    }

    /// What a member has written to a map since it was one of the `bases`.
    pub fn writes(
        &mut self,
        executor: &mut Executor<'_>,
        member: Member,
        map: Symbol,
        bases: &[TermId],
    ) -> Result<Rc<[Write]>, Exhausted> {
        if let Some(known) = self.writes.get(&(member, map)) {
            return Ok(known.clone());
        }
        let arity = usize::from(executor.program.arities[map.0 as usize]);
        let mut found = writes(&mut executor.terms, self.map(member, map), bases, arity);
        for write in &mut found {
            for term in write.area.0.iter_mut().flatten().chain([&mut write.value]) {
                *term = self.normalise(executor, *term)?;
            }
            if let Some(Some(offset)) = write.area.0.get_mut(1) {
                *offset = self.as_field(executor, *offset)?;
            }
        }
        Ok(self.writes.entry((member, map)).or_insert(found.into()).clone())
    }

    /// An offset's constant part, if the rest is read from memory and is 0.
    pub fn as_field(&mut self, executor: &mut Executor<'_>, offset: TermId) -> Result<TermId, Exhausted> {
        let field = executor.terms.constant(executor.terms.linear(offset).0);
        let is_field = executor.terms.equal(offset, field);
        Ok(if self.proves(executor, is_field)? { field } else { offset })
    }

    pub fn proves(&mut self, executor: &mut Executor<'_>, goal: TermId) -> Result<bool, Exhausted> {
        if goal == TermId::TRUE || goal == TermId::FALSE {
            return Ok(goal == TermId::TRUE);
        } else if let Some(&verdict) = self.verdicts.get(&goal) {
            return Ok(verdict);
        }
        let verdict = executor.proves(&self.facts, goal)?;
        self.verdicts.insert(goal, verdict);
        Ok(verdict)
    }
}
