//! Hashes, and the one that identifies a program.

use crate::certificate::to_bytes;
use crate::program::{Exit, Program, Statement};
use crate::term::{Node, Operator, TermId};
use serde::{Deserialize, Serialize};
use std::fmt;

/// A BLAKE3 hash, displayed in hexadecimal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Hash(pub [u8; 32]);

impl Hash {
    pub fn of(bytes: &[u8]) -> Self {
        Hash(blake3::hash(bytes).into())
    }
}

impl fmt::Display for Hash {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(&blake3::Hash::from(self.0).to_hex())
    }
}

impl Program {
    /// Depends neither on the ids of terms nor on terms that the program does not use. It only tells a stale
    /// certificate from an invalid one: the kernel replays the proof on the program itself.
    pub fn hash(&self) -> Hash {
        let mut done = vec![None; self.terms.count()];
        let mut hash = |term| self.hash_term(term, &mut done);
        let init: Vec<Hash> = self.init.iter().map(|&fact| hash(fact)).collect();
        let mut bytes = to_bytes(&(&self.arities, init));
        for block in &self.blocks {
            let statements = block.statements.iter().map(|statement| match *statement {
                Statement::Assign(variable, value) => (variable, Some(hash(value))),
                Statement::Havoc(variable) => (variable, None),
            });
            bytes.extend(to_bytes(&(block.counts_lap, Vec::from_iter(statements))));
            bytes.extend(match block.exit {
                Exit::Goto(target) => to_bytes(&(0u8, target)),
                Exit::Branch { condition, then, otherwise } => to_bytes(&(1u8, hash(condition), then, otherwise)),
                Exit::Fail => vec![2],
                Exit::Stop => vec![3],
            });
        }
        Hash::of(&bytes)
    }

    fn hash_term(&self, term: TermId, done: &mut [Option<Hash>]) -> Hash {
        if let Some(hash) = done[term.0 as usize] {
            return hash;
        }
        let node = self.terms.node(term);
        let mut children: Vec<_> = node.children().into_iter().map(|child| (self.hash_term(child, done), 1)).collect();
        let (kind, number, ordered): (u8, i128, bool) = match node {
            Node::Argument(index) => (0, (*index).into(), true),
            Node::Apply(symbol, _) => (1, symbol.0.into(), true),
            Node::Sum(constant, parts) => {
                for (child, part) in children.iter_mut().zip(parts) {
                    child.1 = part.1;
                }
                (2, *constant, false)
            }
            Node::Ite(..) => (3, 0, true),
            Node::Operation(operator, ..) => (4, *operator as i128, *operator == Operator::Divide),
            Node::AtMost(_, bound) => (5, *bound, true),
            Node::All(_) => (6, 0, false),
            Node::Any(_) => (7, 0, false),
        };
        if !ordered {
            children.sort_unstable();
        }
        *done[term.0 as usize].insert(Hash::of(&to_bytes(&(kind, number, children))))
    }
}
