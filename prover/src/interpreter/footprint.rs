//! Where an assignment to a map can change it. Every store is a lambda; seeing that it touches one point, or one
//! object, is what makes long runs cheap.

use goatherd_format::{Node, Symbol, TermId, Terms};
use rustc_hash::FxHashSet;

/// The equation `argument + rest = value`, given by its left side. The rest is closed.
#[derive(Clone, Copy, Debug)]
pub struct Pin {
    pub left: TermId,
    pub value: i128,
}

#[derive(Debug)]
pub enum Footprint {
    /// Each point has a pin for each argument.
    Points(Vec<Vec<Pin>>),
    /// Only points with one of these first arguments change, or any point if there is no list. The lambda is kept,
    /// together with the integer variables that it reads.
    Region { rows: Option<Vec<Pin>>, captures: Vec<Symbol> },
}

impl Footprint {
    pub fn of(terms: &Terms, map: Symbol, arity: u8, value: TermId) -> Self {
        let mut regions = Vec::new();
        let bounded = collect_regions(terms, map, arity, value, &mut regions);
        if bounded && regions.iter().all(|pins| pins.len() == usize::from(arity)) {
            return Footprint::Points(regions);
        }
        let rows = bounded.then(|| regions.iter().map(|pins| pins[0]).collect());
        Footprint::Region { rows, captures: integer_variables(terms, value) }
    }
}

/// Whether the term is the map applied to its own arguments.
pub fn is_unchanged(terms: &Terms, map: Symbol, term: TermId) -> bool {
    let in_place = |(index, &part)| matches!(*terms.node(part), Node::Argument(own) if usize::from(own) == index);
    matches!(terms.node(term), Node::Apply(symbol, point) if *symbol == map && point.iter().enumerate().all(in_place))
}

/// False if some change is not confined to a first argument.
fn collect_regions(terms: &Terms, map: Symbol, arity: u8, value: TermId, regions: &mut Vec<Vec<Pin>>) -> bool {
    let mut seen = FxHashSet::default();
    let mut todo = vec![value];
    while let Some(term) = todo.pop() {
        if is_unchanged(terms, map, term) || !seen.insert(term) {
            continue;
        }
        let &Node::Ite(condition, then, otherwise) = terms.node(term) else { return false };
        for (guard, arm) in [(Some(condition), then), (terms.negation(condition), otherwise)] {
            let pins: Vec<Pin> = (0..arity).map_while(|argument| pin(terms, guard?, argument)).collect();
            if pins.is_empty() {
                todo.push(arm);
            } else {
                regions.push(pins);
            }
        }
    }
    true
}

/// An equation for the argument among the conjuncts of the guard.
fn pin(terms: &Terms, guard: TermId, argument: u8) -> Option<Pin> {
    let Node::All(conjuncts) = terms.node(guard) else { return None };
    conjuncts.iter().find_map(|&conjunct| {
        let &Node::AtMost(left, value) = terms.node(conjunct) else { return None };
        let (_, parts) = terms.linear(left);
        let mut open = parts.iter().filter(|&&(part, _)| terms.arity(part) > 0);
        let (&(part, 1), None) = (open.next()?, open.next()) else { return None };
        let &Node::AtMost(negated, _) = terms.node(terms.negation(conjunct)?) else { return None };
        let from_below = |&other: &TermId| *terms.node(other) == Node::AtMost(negated, -value);
        (*terms.node(part) == Node::Argument(argument) && conjuncts.iter().any(from_below))
            .then_some(Pin { left, value })
    })
}

fn integer_variables(terms: &Terms, root: TermId) -> Vec<Symbol> {
    let mut seen = FxHashSet::default();
    let mut variables = Vec::new();
    let mut todo = vec![root];
    while let Some(term) = todo.pop() {
        match terms.node(term) {
            _ if !seen.insert(term) => {}
            Node::Apply(variable, point) if point.is_empty() => variables.push(*variable),
            node => todo.extend(node.children()),
        }
    }
    variables
}
