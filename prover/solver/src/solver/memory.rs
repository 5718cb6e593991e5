//! Answers that need no search: goals that are among the facts, and goals that were asked before.

use super::agenda::entry;
use goatherd_format::{Clause, ClauseId, Node, Refutation, TermId, Terms};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::cell::Cell;
use std::hash::BuildHasher;
use std::sync::Arc;

/// A refutation is kept until this many clauses have been added since its last use. Also bounds the failures.
const CAPACITY: usize = 1 << 19;

struct Proved {
    /// The facts that the refutation uses, latest first, as those are the likeliest to be missing.
    facts: Vec<TermId>,
    refutation: Arc<Refutation>,
    /// [`Memory::clauses`] at its last use.
    used: Cell<usize>,
}

#[derive(Default)]
pub struct Memory {
    facts: Vec<TermId>,
    /// A hash of each prefix of the facts.
    contexts: Vec<u64>,
    /// For each term, how many facts have it as a conjunct.
    known: Vec<u32>,
    proved: FxHashMap<TermId, Vec<Proved>>,
    /// How many have ever been added.
    clauses: usize,
    /// Contexts and goals, with whether the search was thorough.
    failed: FxHashSet<(u64, TermId, bool)>,
}

fn conjuncts<'a>(terms: &'a Terms, formula: &'a TermId) -> &'a [TermId] {
    match terms.node(*formula) {
        Node::All(conjuncts) => conjuncts,
        _ => std::slice::from_ref(formula),
    }
}

impl Memory {
    pub fn assume(&mut self, terms: &Terms, facts: &[TermId]) {
        let shared = self.facts.iter().zip(facts).take_while(|(old, new)| old == new).count();
        for fact in self.facts.drain(shared..) {
            conjuncts(terms, &fact).iter().for_each(|conjunct| self.known[conjunct.0 as usize] -= 1);
        }
        self.contexts.truncate(shared);
        for fact in &facts[shared..] {
            conjuncts(terms, fact).iter().for_each(|conjunct| *entry(&mut self.known, conjunct.0 as usize) += 1);
            self.facts.push(*fact);
            self.contexts.push(FxBuildHasher.hash_one((self.context(), fact, self.facts.len())));
        }
    }

    fn context(&self) -> u64 {
        self.contexts.last().copied().unwrap_or(0)
    }

    fn is_known(&self, formula: TermId) -> bool {
        self.known.get(formula.0 as usize).is_some_and(|&count| count > 0)
    }

    fn is_stated(&self, terms: &Terms, goal: TermId) -> bool {
        conjuncts(terms, &goal).iter().all(|&conjunct| self.is_known(conjunct))
    }

    fn recall(&self, goal: TermId) -> Option<&Arc<Refutation>> {
        let applies = |proved: &&Proved| proved.facts.iter().all(|&fact| self.is_known(fact));
        let proved = self.proved.get(&goal)?.iter().find(applies)?;
        proved.used.set(self.clauses);
        Some(&proved.refutation)
    }

    pub fn follows(&self, terms: &Terms, goal: TermId) -> bool {
        self.is_stated(terms, goal) || self.recall(goal).is_some()
    }

    pub fn refutation(&self, terms: &mut Terms, goal: TermId) -> Option<Arc<Refutation>> {
        if !self.is_stated(terms, goal) {
            return self.recall(goal).cloned();
        }
        let mut clauses = vec![Clause::NegatedGoal];
        let conjuncts = terms.conjuncts(goal);
        for &conjunct in &conjuncts {
            let arguments = (0..terms.arity(conjunct)).map(|index| terms.argument(index as u8)).collect();
            clauses.push(Clause::Fact(conjunct, arguments));
        }
        if conjuncts.len() > 1 {
            clauses.push(Clause::Disjuncts(terms.not(goal)));
        }
        clauses.push(Clause::Propagate(Vec::new(), (0..clauses.len() as u32).map(ClauseId).collect()));
        Some(Arc::new(clauses))
    }

    pub fn remember(&mut self, goal: TermId, refutation: &Arc<Refutation>) {
        let before = self.clauses;
        self.clauses += refutation.len();
        if before / CAPACITY < self.clauses / CAPACITY {
            for refutations in self.proved.values_mut() {
                refutations.retain(|proved| proved.used.get() + CAPACITY > before);
            }
        }
        let used = |clause: &Clause| if let Clause::Fact(fact, _) = *clause { Some(fact) } else { None };
        let mut facts: Vec<TermId> = refutation.iter().filter_map(used).collect();
        facts.sort_unstable_by(|left, right| right.cmp(left));
        facts.dedup();
        let proved = Proved { facts, refutation: Arc::clone(refutation), used: Cell::new(self.clauses) };
        self.proved.entry(goal).or_default().push(proved);
    }

    pub fn has_failed(&self, goal: TermId, thorough: bool) -> bool {
        self.failed.contains(&(self.context(), goal, thorough))
    }

    pub fn remember_failure(&mut self, goal: TermId, thorough: bool) {
        if self.failed.len() >= CAPACITY {
            self.failed.clear();
        }
        self.failed.insert((self.context(), goal, thorough));
    }
}
