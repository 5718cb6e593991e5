//! The store of hash-consed terms.

use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use std::fmt;

/// A term of one [`Terms`] store. Children always have smaller ids than their parents.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct TermId(pub u32);

impl TermId {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);
    pub const ZERO: Self = Self(2);
}

/// An integer or a map. In a program it names a variable. In a proof the same number names that variable's initial
/// value in the primary, which is rigid, and all higher numbers are parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Symbol(pub u32);

/// Operations that are not linear. They become linear once an operand is a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Operator {
    Multiply,
    /// Rounds down if the divisor is positive, and is 0 otherwise.
    Divide,
    /// On two's complement numbers of unbounded width.
    BitAnd,
}

/// One node of a term. The first five kinds are mathematical integers, the last three are formulas.
///
/// There are no binders. A term that mentions `Argument`s is a lambda when it is the value of a map, and is
/// universally quantified when it is a fact.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Node {
    Argument(u8),
    /// A map at a point or, with no arguments, an integer symbol.
    Apply(Symbol, Vec<TermId>),
    /// A constant plus non-zero multiples of distinct terms, in order of id, none of them a sum.
    Sum(i128, Vec<(TermId, i128)>),
    Ite(TermId, TermId, TermId),
    Operation(Operator, TermId, TermId),
    /// `term <= bound`, where the term has no constant part and its coefficients have no common factor.
    AtMost(TermId, i128),
    All(Vec<TermId>),
    Any(Vec<TermId>),
}

impl Node {
    pub fn children(&self) -> Vec<TermId> {
        match self {
            Node::Argument(_) => Vec::new(),
            Node::Apply(_, children) | Node::All(children) | Node::Any(children) => children.clone(),
            Node::Sum(_, parts) => parts.iter().map(|&(term, _)| term).collect(),
            Node::Ite(condition, then, otherwise) => vec![*condition, *then, *otherwise],
            Node::Operation(_, left, right) => vec![*left, *right],
            Node::AtMost(term, _) => vec![*term],
        }
    }

    fn is_formula(&self) -> bool {
        matches!(self, Node::AtMost(..) | Node::All(_) | Node::Any(_))
    }
}

/// Why a term could not be built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TermFault {
    Overflow,
    WrongSort,
    UnboundArgument,
    Dangling,
    TooDeep,
    TooMuchWork,
}

impl fmt::Display for TermFault {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            TermFault::Overflow => "a number does not fit in 128 bits",
            TermFault::WrongSort => "a formula and an integer are mixed up",
            TermFault::UnboundArgument => "a map is applied to too few arguments",
            TermFault::Dangling => "a term is used before it is defined",
            TermFault::TooDeep => "a term is nested too deeply",
            TermFault::TooMuchWork => "terms grow past the limit",
        })
    }
}

impl std::error::Error for TermFault {}

#[derive(Clone, Debug)]
struct Entry {
    node: Node,
    /// One more than the highest `Argument` in the term.
    arity: u16,
    depth: u16,
    /// Set for formulas, and only for them.
    negation: Option<TermId>,
}

/// A store in which equal nodes have equal ids, and whose constructors keep terms in normal form.
///
/// A constructor that cannot give the right term records a [`TermFault`] and returns some other term. The fault is
/// never cleared, so **nothing computed in a store counts until [`Terms::fault`] has been found empty**.
#[derive(Clone, Debug)]
pub struct Terms {
    entries: Vec<Entry>,
    ids: HashMap<Node, TermId>,
    /// The number of nodes and children stored.
    size: usize,
    fault: Option<TermFault>,
    work_left: u64,
}

impl Default for Terms {
    fn default() -> Self {
        let mut terms =
            Terms { entries: Vec::new(), ids: HashMap::default(), size: 0, fault: None, work_left: u64::MAX };
        terms.intern_formula(Node::All(Vec::new()), Node::Any(Vec::new()));
        terms.intern(Node::Sum(0, Vec::new()));
        terms
    }
}

impl Terms {
    /// Bounds the recursion of everything that walks a term.
    pub const MAX_DEPTH: u16 = 2000;
    /// Bounds the memory of a store: the number of its nodes and their children.
    pub const MAX_SIZE: usize = 1 << 23;

    pub fn fault(&self) -> Option<TermFault> {
        self.fault
    }

    /// [`Terms::fault`], for use with `?`.
    pub fn status(&self) -> Result<(), TermFault> {
        self.fault.map_or(Ok(()), Err)
    }

    /// Allows `work` more units, one for each node or child that is built or visited.
    pub fn limit_work(&mut self, work: u64) {
        self.work_left = work;
    }

    /// The number of terms; their ids are the numbers below it.
    pub fn count(&self) -> usize {
        self.entries.len()
    }

    pub fn node(&self, term: TermId) -> &Node {
        &self.entry(term).node
    }

    /// The number of arguments that the term needs; 0 if it is closed.
    pub fn arity(&self, term: TermId) -> usize {
        usize::from(self.entry(term).arity)
    }

    pub fn is_formula(&self, term: TermId) -> bool {
        self.entry(term).negation.is_some()
    }

    pub fn not(&mut self, formula: TermId) -> TermId {
        self.entry(formula).negation.unwrap_or_else(|| self.fail(TermFault::WrongSort))
    }

    /// The negation of a formula; `None` for an integer.
    pub fn negation(&self, term: TermId) -> Option<TermId> {
        self.entry(term).negation
    }

    pub fn argument(&mut self, index: u8) -> TermId {
        self.intern(Node::Argument(index))
    }

    pub fn apply(&mut self, map: Symbol, arguments: &[TermId]) -> TermId {
        self.require_integers(arguments);
        self.intern(Node::Apply(map, arguments.to_vec()))
    }

    pub fn symbol(&mut self, symbol: Symbol) -> TermId {
        self.apply(symbol, &[])
    }

    /// The symbol as a value: applied to its own arguments.
    pub fn map(&mut self, symbol: Symbol, arity: u8) -> TermId {
        let arguments: Vec<TermId> = (0..arity).map(|index| self.argument(index)).collect();
        self.apply(symbol, &arguments)
    }

    /// The normal form of `node` after each child has gone through `child`.
    pub fn rebuild(&mut self, node: &Node, mut child: impl FnMut(&mut Self, TermId) -> TermId) -> TermId {
        let children: Vec<TermId> = node.children().into_iter().map(|term| child(self, term)).collect();
        match node {
            Node::Argument(index) => self.argument(*index),
            Node::Apply(map, _) => self.apply(*map, &children),
            Node::Sum(constant, parts) => {
                let parts: Vec<_> = children.into_iter().zip(parts.iter().map(|&(_, factor)| factor)).collect();
                self.sum(*constant, &parts)
            }
            Node::Ite(..) => self.ite(children[0], children[1], children[2]),
            Node::Operation(operator, ..) => self.operation(*operator, children[0], children[1]),
            Node::AtMost(_, bound) => self.at_most(children[0], *bound),
            Node::All(_) => self.all(&children),
            Node::Any(_) => self.any(&children),
        }
    }

    fn entry(&self, term: TermId) -> &Entry {
        &self.entries[term.0 as usize]
    }

    pub(crate) fn fail(&mut self, fault: TermFault) -> TermId {
        self.fault.get_or_insert(fault);
        TermId::ZERO
    }

    pub(crate) fn require_integers(&mut self, terms: &[TermId]) {
        if terms.iter().any(|&term| self.is_formula(term)) {
            self.fail(TermFault::WrongSort);
        }
    }

    /// Counts work towards the limit. False once the limit is reached.
    pub fn spend(&mut self, work: usize) -> bool {
        self.work_left = self.work_left.saturating_sub(work as u64);
        if self.work_left == 0 {
            self.fail(TermFault::TooMuchWork);
        }
        self.work_left > 0
    }

    /// Pays beforehand for taking a term apart, so that this is never free, and never done past the limit.
    pub(crate) fn spend_on(&mut self, term: TermId) -> bool {
        self.spend(match self.node(term) {
            Node::Sum(_, parts) => parts.len().max(1),
            Node::All(conjuncts) => conjuncts.len().max(1),
            _ => 1,
        })
    }

    pub(crate) fn find(&self, node: &Node) -> Option<TermId> {
        self.ids.get(node).copied()
    }

    pub(crate) fn intern(&mut self, node: Node) -> TermId {
        if let Some(known) = self.find(&node) {
            return known;
        }
        let children = node.children();
        let depth = 1 + children.iter().map(|&child| self.entry(child).depth).max().unwrap_or(0);
        if depth > Self::MAX_DEPTH {
            return self.fail(TermFault::TooDeep);
        }
        self.size += 1 + children.len();
        if self.size > Self::MAX_SIZE || !self.spend(1 + children.len()) {
            return self.fail(TermFault::TooMuchWork);
        }
        let index = self.entries.len() as u32;
        let arity = match node {
            Node::Argument(index) => u16::from(index) + 1,
            _ => children.iter().map(|&child| self.entry(child).arity).max().unwrap_or(0),
        };
        self.ids.insert(node.clone(), TermId(index));
        self.entries.push(Entry { node, arity, depth, negation: None });
        TermId(index)
    }

    /// Formulas are stored in pairs, so that negation is a look-up.
    pub(crate) fn intern_formula(&mut self, node: Node, negated: Node) -> TermId {
        let (formula, negation) = (self.intern(node), self.intern(negated));
        if !self.node(formula).is_formula() || !self.node(negation).is_formula() {
            return TermId::ZERO;
        }
        self.entries[formula.0 as usize].negation = Some(negation);
        self.entries[negation.0 as usize].negation = Some(formula);
        formula
    }
}
