//! A proof: herds, and the derivations that show them closed.
//!
//! A formula *is known* if it is true by construction, or if it or each of its conjuncts is among the facts of the
//! path (a fact's conjuncts count as facts). Only [`Rule::Learn`] involves reasoning; every other rule needs its side
//! conditions to be known.

use crate::program::BlockId;
use crate::term::{Symbol, TermId};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct HerdId(pub u32);

/// A position among the traces of a herd or a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct TraceId(pub u32);

impl TraceId {
    pub const PRIMARY: Self = Self(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ClauseId(pub u32);

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Proof {
    /// The derivation from the initial state.
    pub coverage: Vec<Rule>,
    /// Each herd with its derivation: a tree of rules, in preorder.
    pub herds: Vec<(Herd, Vec<Rule>)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Herd {
    /// The primary, then the scapegoats.
    pub traces: Vec<Trace>,
    pub facts: Vec<TermId>,
    pub rank: TermId,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Trace {
    /// The block that runs next.
    pub block: BlockId,
    /// In order of symbol. A variable that is left out is dead, and so is whatever is computed from it.
    pub values: Vec<(Symbol, TermId)>,
    /// The laps run so far, or `None` if the proof does not follow them.
    pub size: Option<TermId>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Rule {
    /// Runs one block. `havocs` has a term for each havoc: a fresh symbol in the primary, any term in a scapegoat.
    /// `using` lists known formulas; exactly these resolve `ite`s, and they must decide the branch unless it folds.
    Step { trace: TraceId, havocs: Vec<TermId>, using: Vec<TermId> },
    /// Followed by the derivation under the formula, then by the one under its negation.
    Split(TermId),
    /// Adds a fact whose negation is refuted.
    Learn(TermId, Refutation),
    /// Adds a scapegoat at the entry, whose initial values are the primary's except for these.
    Spawn(Vec<(Symbol, TermId)>),
    /// Adds a scapegoat that is a copy of this trace, which may be the primary.
    Fork(TraceId),
    /// Leaf: the primary has stopped.
    Stop,
    /// Leaf: `false` is known.
    Absurd,
    /// Leaf: this scapegoat has failed, and is smaller than the primary.
    Blame(TraceId),
    /// Leaf: the primary and these scapegoats are an instance of the herd. Parameters that are not listed stand for
    /// themselves.
    Cover { herd: HerdId, scapegoats: Vec<TraceId>, substitution: Vec<(Symbol, TermId)> },
}

impl Rule {
    pub fn name(&self) -> &'static str {
        match self {
            Rule::Step { .. } => "Step",
            Rule::Split(_) => "Split",
            Rule::Learn(..) => "Learn",
            Rule::Spawn(_) => "Spawn",
            Rule::Fork(_) => "Fork",
            Rule::Stop => "Stop",
            Rule::Absurd => "Absurd",
            Rule::Blame(_) => "Blame",
            Rule::Cover { .. } => "Cover",
        }
    }
}

/// Clauses, each a set of formulas of which one holds. `false` is left out of every clause, nothing else is
/// simplified or flattened, and the last clause is empty. `Argument`s are unknown constants here.
pub type Refutation = Vec<Clause>;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Clause {
    /// `[¬goal]`.
    NegatedGoal,
    /// `[fact(arguments)]`, for a known fact. A closed fact needs no arguments.
    Fact(TermId, Vec<TermId>),
    /// `[¬all, conjunct]`, for a conjunction and one of its conjuncts.
    Conjunct(TermId, TermId),
    /// `[¬any, disjuncts…]`, for a disjunction.
    Disjuncts(TermId),
    /// `[definition]`: the one formula that [`crate::Terms::definition`] gives.
    Definition(TermId),
    /// `[congruence]`: the one formula that [`crate::Terms::congruence`] gives.
    Congruence(TermId, TermId),
    /// `[¬inequality…]`, for inequalities whose sum with these positive factors is false.
    Farkas(Vec<(TermId, i128)>),
    /// The given clause: with its formulas false, one pass of unit propagation over the listed earlier clauses, in
    /// order, meets a conflict.
    Propagate(Vec<TermId>, Vec<ClauseId>),
}
