//! The facts of all paths of a plan, as lists that share their beginnings.

use super::needs::Need;
use goatherd_format::{HerdId, Node, TermId, Terms};

/// What has to be kept for a fact to be known.
#[derive(Clone, Copy, Debug)]
pub enum Source {
    Path(Need),
    Herd(HerdId),
}

#[derive(Clone, Copy, Debug)]
pub struct FactList(Option<usize>);

impl FactList {
    pub const EMPTY: Self = Self(None);
}

struct Link {
    fact: TermId,
    source: Source,
    earlier: FactList,
}

#[derive(Default)]
pub struct Facts {
    links: Vec<Link>,
}

impl Facts {
    pub fn push(&mut self, earlier: FactList, fact: TermId, source: Source) -> FactList {
        self.links.push(Link { fact, source, earlier });
        FactList(Some(self.links.len() - 1))
    }

    fn newest_first(&self, list: FactList) -> impl Iterator<Item = &Link> {
        let link = |list: FactList| list.0.map(|index| &self.links[index]);
        std::iter::successors(link(list), move |newer| link(newer.earlier))
    }

    /// Oldest first, as the search gave them to the solver.
    pub fn to_vec(&self, list: FactList) -> Vec<TermId> {
        let mut facts: Vec<TermId> = self.newest_first(list).map(|link| link.fact).collect();
        facts.reverse();
        facts
    }

    /// The oldest fact that has this conjunct. A newer one would often be derived from it.
    pub fn source(&self, terms: &Terms, list: FactList, conjunct: TermId) -> Option<Source> {
        let provides = |link: &&Link| match terms.node(link.fact) {
            Node::All(conjuncts) => conjuncts.contains(&conjunct),
            _ => link.fact == conjunct,
        };
        self.newest_first(list).filter(provides).last().map(|link| link.source)
    }

    pub fn knows(&self, terms: &Terms, list: FactList, formula: TermId) -> bool {
        terms.conjuncts(formula).into_iter().all(|conjunct| self.source(terms, list, conjunct).is_some())
    }
}
