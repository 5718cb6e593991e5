//! A proof as a search leaves it: untrimmed, and without refutations.

use goatherd_format::{Herd, HerdId, Substitution, TermId, TraceId};

/// Herds may carry facts and scapegoats that turn out to be unused, and herds that nothing covers are ignored.
#[derive(Clone, Debug)]
pub struct Plan {
    pub coverage: Derivation,
    pub herds: Vec<(Herd, Derivation)>,
    /// Whether a `Cover` compares maps by [`goatherd_format::Terms::pointwise_equations`], or as wholes.
    pub compares_pointwise: bool,
}

#[derive(Clone, Debug)]
pub struct Derivation {
    pub moves: Vec<Move>,
    pub end: End,
}

/// The rules that do not end a path. Their side conditions must follow from the facts, but need not be among them.
#[derive(Clone, Debug)]
pub enum Move {
    Step {
        trace: TraceId,
        havocs: Vec<TermId>,
        using: Vec<TermId>,
    },
    /// A lemma, kept if something depends on it.
    Learn(TermId),
    /// The new scapegoat gets the next trace number of the path.
    Spawn(Substitution),
    /// A new scapegoat that is a copy of this trace, which may be the primary.
    Fork(TraceId),
    /// A split whose negative side is a short derivation of its own.
    Assume {
        fact: TermId,
        otherwise: Box<Derivation>,
    },
}

#[derive(Clone, Debug)]
pub enum End {
    Split { condition: TermId, then: Box<Derivation>, otherwise: Box<Derivation> },
    Stop,
    Absurd,
    Blame(TraceId),
    Cover { herd: HerdId, scapegoats: Vec<TraceId>, substitution: Substitution },
}
