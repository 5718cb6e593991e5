//! What the parts of the engine share, and a path as they see it.

use super::limits::{LARGEST_VALUE, Limits};
use super::names::{Measure, Measures, Names, Place};
use super::tree::Leaf;
use crate::budget::Exhausted;
use crate::domains::frames::Frames;
use crate::domains::numbers::{Form, Known};
use crate::domains::stores::Stores;
use crate::proof::show;
use crate::symbolic::{Executor, Loop, State};
use goatherd_format::{BlockId, Environment, Substitution, Symbol, TermId, Terms};
use goatherd_frontend::{BlockRole, Ending, SourceMap, VariableRole};

/// A path that has got to a block.
#[derive(Clone, Debug)]
pub struct Arrival {
    pub state: State,
    pub known: Known,
    pub leaf: Leaf,
    /// Since its herd.
    pub steps: usize,
}

pub struct Context<'e, 'p> {
    pub executor: &'e mut Executor<'p>,
    pub source: &'e SourceMap,
    pub limits: Limits,
    pub names: Names,
    pub stores: Stores,
    pub frames: Frames,
    /// What `Init` says.
    pub initially: Known,
    measures: Measures,
}

/// Puts in values, and resolves the `ite`s that the cheap facts decide.
struct Resolver<'a> {
    values: &'a Substitution,
    known: &'a mut Known,
}

impl Environment for Resolver<'_> {
    fn value(&mut self, symbol: Symbol) -> Option<TermId> {
        self.values.get(&symbol).copied()
    }

    fn truth(&mut self, terms: &mut Terms, condition: TermId) -> Option<bool> {
        if terms.arity(condition) == 0 {
            return self.known.truth(terms, condition);
        }
        // A store to another object is out of the way at any offset.
        let mut conjuncts = terms.conjuncts(condition);
        conjuncts.retain(|&conjunct| terms.arity(conjunct) == 0);
        let closed = terms.all(&conjuncts);
        self.known.truth(terms, closed).filter(|&truth| !truth)
    }
}

impl<'e, 'p> Context<'e, 'p> {
    pub fn new(executor: &'e mut Executor<'p>, source: &'e SourceMap, limits: Limits) -> Self {
        let mut initially = Known::default();
        executor.program.init.iter().for_each(|&fact| initially.assume(&mut executor.terms, fact));
        let measures = Measures::new(Symbol(executor.program.arities.len() as u32));
        let (stores, frames) = (Stores::default(), Frames::of(executor.program, &mut executor.terms, source));
        Context { executor, source, limits, names: Names::default(), stores, frames, initially, measures }
    }

    pub fn terms(&mut self) -> &mut Terms {
        &mut self.executor.terms
    }

    pub fn role(&self, variable: Symbol) -> VariableRole {
        self.source.variables[variable.0 as usize].role
    }

    /// Why runs end at this block, if they do so without failing.
    pub fn ending(&self, block: BlockId) -> Option<Ending> {
        if let BlockRole::Stop(ending) = self.source.blocks[block.0 as usize].role { Some(ending) } else { None }
    }

    pub fn arity(&self, variable: Symbol) -> u8 {
        self.executor.program.arities[variable.0 as usize]
    }

    pub fn measure(&mut self, term: TermId) -> Measure {
        self.measures.of(&self.executor.terms, term)
    }

    /// Whether the term means the same before and after a `Cover` of a herd at the head of this loop, or at a join.
    pub fn is_steady(&mut self, term: TermId, within: Option<&Loop>) -> bool {
        let is_local = |names: &Names, symbol| within.zip(names.birth(symbol)).is_some_and(|(it, at)| it.contains(at));
        let parameters = self.measure(term).parameters;
        !parameters.iter().any(|&symbol| self.stores.is_junk(symbol) || is_local(&self.names, symbol))
    }

    pub fn is_small(&mut self, term: TermId) -> bool {
        self.measure(term).size <= LARGEST_VALUE
    }

    pub fn resolve(&mut self, known: &mut Known, term: TermId, values: &Substitution) -> TermId {
        self.executor.terms.substitute(term, &mut Resolver { values, known })
    }

    /// Whether the solver proves the goal, at a level that asks it. The cheap facts then take note.
    pub fn solver_proves(&mut self, known: &mut Known, goal: TermId) -> Result<bool, Exhausted> {
        let follows = self.limits.asks_solver && self.executor.proves(known.facts(), goal)?;
        if follows {
            known.note(self.terms(), goal);
        }
        Ok(follows)
    }

    /// A form over places, for the log.
    pub fn describe(&self, form: &Form) -> String {
        let terms = &self.executor.terms;
        let name = |atom| match self.names.place(atom) {
            Some(Place::Variable(variable)) => {
                format!("{}#{}", self.source.variables[variable.0 as usize].name, variable.0)
            }
            Some(Place::Cell { map, object, offset }) => {
                format!("m{}[{}, {}]", map.0, show(terms, object), show(terms, offset))
            }
            _ => show(terms, atom),
        };
        Vec::from_iter(form.parts().iter().map(|&(atom, factor)| format!("{factor:+}*{}", name(atom)))).join(" ")
    }

    pub fn log_herd(&mut self, state: &State, facts: &[TermId]) {
        log::trace!(
            "herd at block {}, line {}",
            state.block.0,
            self.source.blocks[state.block.0 as usize].position.line
        );
        for (&variable, &value) in &state.values {
            let (name, arity) = (&self.source.variables[variable.0 as usize].name, self.arity(variable));
            let terms = &mut self.executor.terms;
            if arity == 0 {
                log::trace!("    {name}#{} = {}", variable.0, show(terms, value));
            }
            for store in self.stores.chain(terms, variable, arity, value).stores.iter().filter(|_| arity > 0) {
                let offset = store.offset.map_or("..".into(), |offset| show(terms, offset));
                log::trace!("    {name}[{}, {offset}] = {}", show(terms, store.object), show(terms, store.value));
            }
        }
        log::trace!(
            "  given {}",
            Vec::from_iter(facts.iter().map(|&fact| show(&self.executor.terms, fact))).join("; ")
        );
    }

    /// Counts this work and that of the cheap facts.
    pub fn spend(&mut self, work: usize) -> Result<(), Exhausted> {
        let budget = self.executor.solver.budget();
        budget.spend(work as u64 + self.initially.bounds().take_work());
        budget.check()
    }
}
