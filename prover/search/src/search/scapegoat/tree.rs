//! The derivations under construction. Their leaves are closed in any order, and may be closed again after a retry.

use super::run::Run;
use crate::proof::{Derivation, End, Move, Plan};
use goatherd_format::{Herd, HerdId, TermId, Terms};

#[derive(Clone, Copy, Debug)]
pub struct NodeId(usize);

#[derive(Default)]
struct Node {
    moves: Vec<Move>,
    tip: Tip,
}

#[derive(Default)]
enum Tip {
    #[default]
    Open,
    Split(TermId, NodeId, NodeId),
    Closed(End),
}

#[derive(Default)]
pub struct Tree {
    nodes: Vec<Node>,
    herds: Vec<(Herd, NodeId)>,
}

impl Tree {
    pub fn open(&mut self) -> NodeId {
        self.nodes.push(Node::default());
        NodeId(self.nodes.len() - 1)
    }

    pub fn close(&mut self, run: Run, end: End) {
        self.nodes[run.node.0] = Node { moves: run.path.moves, tip: Tip::Closed(end) };
    }

    /// The run under the condition, and under its negation.
    pub fn split(&mut self, terms: &mut Terms, mut run: Run, condition: TermId) -> [Run; 2] {
        let (then, otherwise) = (self.open(), self.open());
        let moves = std::mem::take(&mut run.path.moves);
        self.nodes[run.node.0] = Node { moves, tip: Tip::Split(condition, then, otherwise) };
        [(run.clone(), then, condition), (run, otherwise, terms.not(condition))].map(|(mut side, node, fact)| {
            side.node = node;
            side.path.facts.push(fact);
            side
        })
    }

    pub fn add_herd(&mut self, herd: Herd, derivation: NodeId) -> HerdId {
        self.herds.push((herd, derivation));
        HerdId(self.herds.len() as u32 - 1)
    }

    pub fn into_plan(mut self, coverage: NodeId) -> Plan {
        let herds = std::mem::take(&mut self.herds);
        let herds = herds.into_iter().map(|(herd, node)| (herd, self.take(node))).collect();
        Plan { coverage: self.take(coverage), herds, compares_pointwise: false }
    }

    fn take(&mut self, node: NodeId) -> Derivation {
        let Node { moves, tip } = std::mem::take(&mut self.nodes[node.0]);
        let end = match tip {
            // Only in herds of abandoned attempts, which nothing covers.
            Tip::Open => End::Absurd,
            Tip::Split(condition, then, otherwise) => {
                End::Split { condition, then: Box::new(self.take(then)), otherwise: Box::new(self.take(otherwise)) }
            }
            Tip::Closed(end) => end,
        };
        Derivation { moves, end }
    }
}
