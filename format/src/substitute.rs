//! Substitution and beta reduction.
//!
//! Nothing can be captured: a map's value mentions only its own arguments, and all of them are replaced when the map
//! is applied.

use crate::term::{Node, Symbol, TermFault, TermId, Terms};
use foldhash::HashMap;
use std::collections::BTreeMap;

/// Values for some symbols; the others stand for themselves.
pub type Substitution = BTreeMap<Symbol, TermId>;

/// What a substitution puts in, and what it may take for granted.
pub trait Environment {
    /// The value of a symbol, or `None` to leave it.
    fn value(&mut self, symbol: Symbol) -> Option<TermId>;

    /// The truth of an `ite`'s condition, after substitution, if it is known.
    fn truth(&mut self, _terms: &mut Terms, _condition: TermId) -> Option<bool> {
        None
    }
}

impl Environment for &Substitution {
    fn value(&mut self, symbol: Symbol) -> Option<TermId> {
        self.get(&symbol).copied()
    }
}

/// One pass over a term replaces either its symbols or its arguments.
#[derive(Clone, Copy)]
enum Replace<'a> {
    Symbols,
    Arguments(&'a [TermId]),
}

impl Terms {
    /// Replaces all symbols at once, and reduces the applications of those that are maps.
    pub fn substitute(&mut self, term: TermId, environment: &mut impl Environment) -> TermId {
        self.replace(term, Replace::Symbols, environment, &mut HashMap::default())
    }

    /// A map's value at a point, or an instance of a quantified fact.
    pub fn instantiate(&mut self, body: TermId, arguments: &[TermId]) -> TermId {
        self.reduce(body, arguments, &mut &Substitution::new())
    }

    fn reduce(&mut self, body: TermId, arguments: &[TermId], environment: &mut impl Environment) -> TermId {
        self.require_integers(arguments);
        if self.arity(body) > arguments.len() {
            return self.fail(TermFault::UnboundArgument);
        }
        let in_place = |(index, &term)| matches!(*self.node(term), Node::Argument(own) if usize::from(own) == index);
        if arguments.iter().enumerate().all(in_place) {
            return body;
        }
        self.replace(body, Replace::Arguments(arguments), environment, &mut HashMap::default())
    }

    fn replace(
        &mut self,
        term: TermId,
        what: Replace<'_>,
        environment: &mut impl Environment,
        done: &mut HashMap<TermId, TermId>,
    ) -> TermId {
        if !self.spend(1) || (matches!(what, Replace::Arguments(_)) && self.arity(term) == 0) {
            return term;
        }
        if let Some(&result) = done.get(&term) {
            return result;
        }
        let result = match (self.node(term).clone(), what) {
            (Node::Argument(index), Replace::Arguments(arguments)) => arguments[usize::from(index)],
            (Node::Apply(symbol, point), Replace::Symbols) => {
                let point: Vec<_> = point.iter().map(|&part| self.replace(part, what, environment, done)).collect();
                match environment.value(symbol) {
                    Some(body) if self.is_formula(body) => self.fail(TermFault::WrongSort),
                    Some(body) => self.reduce(body, &point, environment),
                    None => self.apply(symbol, &point),
                }
            }
            (Node::Ite(condition, then, otherwise), _) => {
                let condition = self.replace(condition, what, environment, done);
                let truth = match condition {
                    TermId::TRUE => Some(true),
                    TermId::FALSE => Some(false),
                    _ => environment.truth(self, condition),
                };
                if let Some(truth) = truth {
                    self.replace(if truth { then } else { otherwise }, what, environment, done)
                } else {
                    let then = self.replace(then, what, environment, done);
                    let otherwise = self.replace(otherwise, what, environment, done);
                    self.ite(condition, then, otherwise)
                }
            }
            (node, _) => self.rebuild(&node, |terms, child| terms.replace(child, what, environment, done)),
        };
        done.insert(term, result);
        result
    }
}
