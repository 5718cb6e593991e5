//! Read-only walks over terms.

use goatherd_format::{Node, Symbol, TermId, Terms};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

/// Every distinct term under the roots, the roots included, children first.
pub fn subterms(terms: &Terms, roots: &[TermId]) -> Vec<TermId> {
    let mut seen = FxHashSet::default();
    let mut todo = roots.to_vec();
    let mut found = Vec::new();
    while let Some(term) = todo.pop() {
        if seen.insert(term) {
            found.push(term);
            todo.extend(terms.node(term).children());
        }
    }
    found.sort_unstable();
    found
}

pub fn symbols_of(terms: &Terms, roots: &[TermId]) -> BTreeSet<Symbol> {
    let symbol = |term| match terms.node(term) {
        Node::Apply(symbol, _) => Some(*symbol),
        _ => None,
    };
    subterms(terms, roots).into_iter().filter_map(symbol).collect()
}
