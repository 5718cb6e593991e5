//! Works out where a quantified fact is worth instantiating.
//!
//! A fact is cut into pieces that mention different applications, so that an instance makes no more terms relevant than
//! it must. A piece with no trigger for all its variables is instantiated in stages, each giving a new quantifier.

mod edges;
mod triggers;

pub use triggers::Pattern;

use edges::edges;
use goatherd_format::{Node, Symbol, TermId, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use triggers::{Trigger, solved_count, triggers};

/// A fact's variables are renumbered from here, to tell them from the `Argument`s that a goal has as constants.
const FIRST_VARIABLE: usize = 8;

/// A trigger that gets a new match at an offset from its own instance stops this many generations early.
const SHIFTING_MARGIN: u8 = 2;
/// Generations that an instance adds when it gives its own trigger a new match one level deeper.
const NESTING_COST: u8 = 4;
/// Generations that an instance at an edge adds, since no term of the query has asked for it.
const EDGE_COST: u8 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct QuantifierId(u32);

impl QuantifierId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub struct Quantifier {
    pub fact: TermId,
    /// Follows from the fact at `arguments`.
    pub body: TermId,
    /// For each variable of the fact, itself or the term that it has been bound to.
    pub arguments: Vec<TermId>,
    pub triggers: Vec<Trigger>,
    /// Values of a variable at which a guard or a choice in the body changes.
    pub edges: Vec<(usize, TermId)>,
    pub edge_cost: u8,
}

/// A quantifier with some variables bound.
pub enum Bound {
    Partly(QuantifierId),
    /// A formula that follows from the fact at these arguments.
    Wholly(TermId, Vec<TermId>),
}

#[derive(Default)]
pub struct Quantifiers {
    all: Vec<Quantifier>,
    pieces: FxHashMap<TermId, Vec<QuantifierId>>,
    by_body: FxHashMap<(TermId, TermId), QuantifierId>,
}

impl Quantifiers {
    pub fn get(&self, id: QuantifierId) -> &Quantifier {
        &self.all[id.index()]
    }

    pub fn of_fact(&mut self, terms: &mut Terms, fact: TermId) -> Vec<QuantifierId> {
        if let Some(known) = self.pieces.get(&fact) {
            return known.clone();
        }
        let variables: Vec<TermId> =
            (0..terms.arity(fact)).map(|index| argument(terms, FIRST_VARIABLE + index)).collect();
        let body = terms.instantiate(fact, &variables);
        let nesting = nesting_maps(terms, body);
        let pieces = cut(terms, body, 4);
        let pieces: Vec<_> =
            pieces.into_iter().map(|piece| self.add(terms, fact, piece, &variables, &nesting)).collect();
        self.pieces.insert(fact, pieces.clone());
        pieces
    }

    pub fn bind(&mut self, terms: &mut Terms, id: QuantifierId, bindings: &[(usize, TermId)]) -> Bound {
        let Quantifier { fact, body, ref arguments, .. } = *self.get(id);
        let mut arguments = arguments.clone();
        for &(variable, value) in bindings {
            arguments[variable] = value;
        }
        let constants = (0..FIRST_VARIABLE).map(|index| argument(terms, index));
        let values: Vec<TermId> = constants.chain(arguments.iter().copied()).collect();
        let body = terms.instantiate(body, &values);
        if is_open(terms, body) {
            let nesting = nesting_maps(terms, body);
            return Bound::Partly(self.add(terms, fact, body, &arguments, &nesting));
        }
        arguments.iter_mut().filter(|value| is_open(terms, **value)).for_each(|unused| *unused = TermId::ZERO);
        Bound::Wholly(body, arguments)
    }

    fn add(
        &mut self,
        terms: &mut Terms,
        fact: TermId,
        body: TermId,
        arguments: &[TermId],
        nesting: &[Symbol],
    ) -> QuantifierId {
        *self.by_body.entry((fact, body)).or_insert_with(|| {
            let inside = open_subterms(terms, body);
            let variable_count = inside.iter().filter(|&&term| variable_of(terms, term).is_some()).count();
            let mut triggers = triggers(terms, &inside, nesting);
            let is_complete = |trigger: &Trigger| solved_count(&trigger.patterns) == variable_count;
            let has_complete = triggers.iter().any(is_complete);
            if has_complete {
                triggers.retain(is_complete);
            } else {
                // The bound of an inner loop names the lap of the outer one, so it is the place to start.
                let bounds = guard_maps(terms, body);
                for partial in &mut triggers {
                    let is_first = bounds.is_empty() || bounds.contains(&partial.map);
                    (partial.cost, partial.margin) = if is_first { (0, SHIFTING_MARGIN) } else { (NESTING_COST, 0) };
                }
            }
            let edges = if has_complete && variable_count > 1 { Vec::new() } else { edges(terms, body, &inside) };
            // The edges of a fact about linked nodes are arbitrary nodes.
            let edge_cost = if nesting_maps(terms, body).is_empty() { EDGE_COST } else { NESTING_COST };
            self.all.push(Quantifier { fact, body, arguments: arguments.to_vec(), triggers, edges, edge_cost });
            QuantifierId(self.all.len() as u32 - 1)
        })
    }
}

fn argument(terms: &mut Terms, index: usize) -> TermId {
    terms.argument(index.min(usize::from(u8::MAX)) as u8)
}

pub fn is_open(terms: &Terms, term: TermId) -> bool {
    terms.arity(term) > FIRST_VARIABLE
}

fn variable_of(terms: &Terms, term: TermId) -> Option<usize> {
    match *terms.node(term) {
        Node::Argument(index) => usize::from(index).checked_sub(FIRST_VARIABLE),
        _ => None,
    }
}

/// The subterms that mention a variable, in order of id.
fn open_subterms(terms: &Terms, root: TermId) -> Vec<TermId> {
    let mut seen = FxHashSet::default();
    let mut found = Vec::new();
    let mut pending = vec![root];
    while let Some(term) = pending.pop() {
        if is_open(terms, term) && seen.insert(term) {
            found.push(term);
            pending.extend(terms.node(term).children());
        }
    }
    found.sort_unstable();
    found
}

fn applications(terms: &Terms, root: TermId) -> Vec<TermId> {
    open_subterms(terms, root).into_iter().filter(|&term| matches!(terms.node(term), Node::Apply(..))).collect()
}

/// The applications that have no other one inside.
fn innermost_applications(terms: &Terms, root: TermId) -> Vec<TermId> {
    applications(terms, root).into_iter().filter(|&term| applications(terms, term).len() == 1).collect()
}

/// The maps that are applied to the result of another application.
fn nesting_maps(terms: &Terms, body: TermId) -> Vec<Symbol> {
    let outer = applications(terms, body).into_iter().filter(|&term| applications(terms, term).len() > 1);
    outer.filter_map(|term| map_of(terms, term)).collect()
}

/// The maps whose values are compared with a variable in a guard.
fn guard_maps(terms: &Terms, body: TermId) -> Vec<Symbol> {
    let mut maps = Vec::new();
    for disjunct in terms.node(body).children() {
        let Node::AtMost(sum, _) = *terms.node(disjunct) else { continue };
        if terms.linear(sum).1.iter().any(|&(part, _)| variable_of(terms, part).is_some()) {
            maps.extend(applications(terms, sum).into_iter().filter_map(|term| map_of(terms, term)));
        }
    }
    maps
}

fn map_of(terms: &Terms, term: TermId) -> Option<Symbol> {
    if let Node::Apply(map, _) = *terms.node(term) { Some(map) } else { None }
}

/// Formulas whose conjunction is the given one.
fn cut(terms: &mut Terms, formula: TermId, depth: u8) -> Vec<TermId> {
    match terms.node(formula).clone() {
        Node::All(conjuncts) if depth > 0 => {
            let mut groups: Vec<(Vec<TermId>, Vec<TermId>)> = Vec::new();
            for conjunct in conjuncts {
                for piece in cut(terms, conjunct, depth - 1) {
                    let key = innermost_applications(terms, piece);
                    match groups.iter_mut().find(|(known, _)| *known == key) {
                        Some((_, group)) => group.push(piece),
                        None => groups.push((key, vec![piece])),
                    }
                }
            }
            groups.iter().map(|(_, group)| terms.all(group)).collect()
        }
        Node::Any(mut disjuncts) if depth > 0 => {
            let cuts = disjuncts.iter().map(|&disjunct| cut(terms, disjunct, depth - 1)).enumerate();
            let Some((index, pieces)) = cuts.max_by_key(|(_, pieces)| pieces.len()) else { return vec![formula] };
            let with_piece = |piece| {
                disjuncts[index] = piece;
                terms.any(&disjuncts)
            };
            pieces.into_iter().map(with_piece).collect()
        }
        _ => vec![formula],
    }
}

/// A term as a variable, its factor, and a rest without variables.
fn isolate(terms: &mut Terms, term: TermId) -> Option<(usize, i128, TermId)> {
    let (constant, parts) = terms.linear(term);
    let (open, rest): (Vec<_>, Vec<_>) = parts.into_iter().partition(|&(part, _)| is_open(terms, part));
    let [(variable, factor)] = open[..] else { return None };
    Some((variable_of(terms, variable)?, factor, terms.sum(constant, &rest)))
}
