//! Why a certificate is not accepted.

use goatherd_format::{ClauseId, FileError, HerdId, TermFault};
use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rejection {
    /// The bytes are not a certificate.
    Damaged(FileError),
    /// It is about another program.
    Stale,
    /// It is invalid before any rule is looked at.
    Terms(Reason),
    Invalid(Invalid),
}

/// The first rule that does not hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Invalid {
    /// `None` for the coverage derivation.
    pub herd: Option<HerdId>,
    /// Its position in the derivation and its name; `None` if the herd or the derivation as a whole is at fault.
    pub rule: Option<(usize, &'static str)>,
    /// The position in a `Learn`'s refutation.
    pub clause: Option<ClauseId>,
    pub reason: Reason,
}

/// One for each side condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    Term(TermFault),
    OpenTerm,
    Unordered,
    NotAVariable,
    MalformedProgram,
    NoSuchBlock,
    NoSuchTrace,
    NoSuchHerd,
    NoSuchClause,
    Unfinished,
    RuleAfterEnd,
    UnknownFormula,
    TraceHasEnded,
    HavocCount,
    NotFresh,
    DeadVariable,
    UndecidedBranch,
    OutsideInit,
    NotStopped,
    NotAbsurd,
    PrimaryAsScapegoat,
    NotFailed,
    SizeNotFollowed,
    NotSmaller,
    RigidSymbol,
    ScapegoatCount,
    OtherBlock,
    OtherValue,
    OtherSize,
    HerdFactUnknown,
    NegativeRank,
    NoProgress,
    WrongShape,
    FactorNotPositive,
    SumNotFalse,
    NoConflict,
    NotRefuted,
}

impl fmt::Display for Reason {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Reason::Term(fault) => return fault.fmt(out),
            Reason::OpenTerm => "a term mentions an argument that nothing binds",
            Reason::Unordered => "symbols are not in increasing order",
            Reason::NotAVariable => "a value is given to a symbol that is not a variable",
            Reason::MalformedProgram => "the program is malformed",
            Reason::NoSuchBlock => "there is no such block",
            Reason::NoSuchTrace => "there is no such trace",
            Reason::NoSuchHerd => "there is no such herd",
            Reason::NoSuchClause => "there is no such earlier clause",
            Reason::Unfinished => "the derivation leaves a path open",
            Reason::RuleAfterEnd => "every path is closed already",
            Reason::UnknownFormula => "a formula is used that is not known",
            Reason::TraceHasEnded => "the trace has already failed or stopped",
            Reason::HavocCount => "the block has another number of havocs",
            Reason::NotFresh => "a havoc of the primary is not a fresh symbol",
            Reason::DeadVariable => "a variable is needed that was left out as dead",
            Reason::UndecidedBranch => "the listed formulas do not decide the branch",
            Reason::OutsideInit => "the scapegoat's input is not known to be valid",
            Reason::NotStopped => "the primary has not stopped",
            Reason::NotAbsurd => "the facts are not known to be contradictory",
            Reason::PrimaryAsScapegoat => "the primary is not a scapegoat",
            Reason::NotFailed => "the scapegoat has not failed",
            Reason::SizeNotFollowed => "a size is needed that was left out",
            Reason::NotSmaller => "the scapegoat is not known to be smaller than the primary",
            Reason::RigidSymbol => "the substitution replaces a rigid symbol",
            Reason::ScapegoatCount => "the herd has another number of scapegoats",
            Reason::OtherBlock => "a trace is not at the herd's block",
            Reason::OtherValue => "a variable is not known to have the herd's value",
            Reason::OtherSize => "a trace is not known to have the herd's size",
            Reason::HerdFactUnknown => "a fact of the herd is not known",
            Reason::NegativeRank => "the primary took no step, and the rank may be negative",
            Reason::NoProgress => "the primary took no step, and the rank is not known to fall",
            Reason::WrongShape => "the clause does not apply to these terms",
            Reason::FactorNotPositive => "a Farkas factor is not positive",
            Reason::SumNotFalse => "the inequalities do not add up to a contradiction",
            Reason::NoConflict => "propagation meets no conflict",
            Reason::NotRefuted => "the refutation does not end in the empty clause",
        })
    }
}

impl fmt::Display for Invalid {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.herd {
            Some(HerdId(herd)) => write!(out, "herd {herd}")?,
            None => write!(out, "coverage")?,
        }
        if let Some((position, name)) = self.rule {
            write!(out, ", rule {position} ({name})")?;
        }
        if let Some(ClauseId(clause)) = self.clause {
            write!(out, ", clause {clause}")?;
        }
        write!(out, ": {}", self.reason)
    }
}

impl Rejection {
    /// `damaged`, `stale` or `invalid`. `Display` gives the details.
    pub fn kind(&self) -> &'static str {
        match self {
            Rejection::Damaged(_) => "damaged",
            Rejection::Stale => "stale",
            Rejection::Terms(_) | Rejection::Invalid(_) => "invalid",
        }
    }
}

impl fmt::Display for Rejection {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Rejection::Damaged(error) => error.fmt(out),
            Rejection::Stale => write!(out, "the certificate is about another program"),
            Rejection::Terms(reason) => write!(out, "the table of terms: {reason}"),
            Rejection::Invalid(invalid) => invalid.fmt(out),
        }
    }
}

impl std::error::Error for Rejection {}

impl From<TermFault> for Reason {
    fn from(fault: TermFault) -> Self {
        Reason::Term(fault)
    }
}

pub(crate) type Checked<T = ()> = Result<T, Reason>;

pub(crate) fn require(condition: bool, otherwise: Reason) -> Checked {
    if condition { Ok(()) } else { Err(otherwise) }
}
