//! Turns a plan into a proof, working backwards from what the kernel will ask for.
//!
//! Only the coverage derivation is wanted at first. Replaying it shows which steps, facts and herds its leaves depend
//! on, proving a fact shows which other facts it rests on, and so on. Whatever is never wanted is left out: lemmas,
//! scapegoats, parts of herds, whole herds, and a split whose first side does not use the condition.

use super::facts::{FactList, Facts, Source};
use super::needs::{Need, Needs};
use super::replay::{Point, Segment};
use super::{End, Move, Plan, show};
use crate::budget::Exhausted;
use crate::solver::Solver;
use goatherd_format::{Clause, HerdId, Node, Program, Proof, Refutation, Symbol, TermFault, TermId, Terms};
use rustc_hash::FxHashMap;
use std::fmt;
use std::sync::Arc;

/// `herd` counts in the plan, and is `None` for the coverage derivation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CertifyError {
    Exhausted,
    Term(TermFault),
    /// The solver could not prove a side condition.
    Unproved {
        herd: Option<HerdId>,
        purpose: Purpose,
        formula: String,
    },
    /// The plan does not fit the program, which is a bug in the search.
    Misfit {
        herd: Option<HerdId>,
        problem: String,
    },
}

/// Why a formula has to be known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Lemma,
    Step,
    Spawn,
    Absurd,
    Blame,
    Cover(HerdId, Part),
}

/// A piece of a herd that can be left out. Traces are counted in the herd.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    Trace(usize),
    Value(usize, Symbol),
    Size(usize),
    /// One conjunct of a fact.
    Fact(TermId),
    Rank,
}

impl fmt::Display for CertifyError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = |herd: &Option<HerdId>| herd.map_or("coverage".to_owned(), |herd| format!("herd {}", herd.0));
        match self {
            CertifyError::Exhausted => write!(out, "out of time or work"),
            CertifyError::Term(fault) => fault.fmt(out),
            CertifyError::Unproved { herd, purpose, formula } => {
                write!(out, "{}: for {purpose:?}, could not prove {formula}", place(herd))
            }
            CertifyError::Misfit { herd, problem } => write!(out, "{}: {problem}", place(herd)),
        }
    }
}

impl std::error::Error for CertifyError {}

impl From<Exhausted> for CertifyError {
    fn from(_: Exhausted) -> Self {
        CertifyError::Exhausted
    }
}

pub(super) enum Task<'a> {
    Herd(HerdId),
    Replay(Point, &'a [Move], &'a End),
    Prove {
        herd: Option<HerdId>,
        facts: FactList,
        goal: TermId,
        purpose: Purpose,
    },
    /// A flaw of the plan that matters only if this piece is wanted.
    Fail(CertifyError),
}

pub(super) type Lemma = (TermId, Arc<Refutation>);

pub(super) struct Certifier<'a> {
    pub program: &'a Program,
    pub plan: &'a Plan,
    pub terms: &'a mut Terms,
    pub solver: &'a mut Solver,
    pub needs: Needs<Task<'a>>,
    pub facts: Facts,
    pub init: FactList,
    /// For each herd of the plan, the need for its derivation.
    pub herds: Vec<Need>,
    pub parts: FxHashMap<(HerdId, Part), Need>,
    pub segments: FxHashMap<Need, Segment<'a>>,
    /// What must be learned for each wanted side condition that was not known already.
    pub lemmas: FxHashMap<Need, Vec<Lemma>>,
}

/// The trimmed proof, with refutations. Its terms are in `terms`, which must extend the program's.
pub fn certify(program: &Program, terms: &mut Terms, solver: &mut Solver, plan: &Plan) -> Result<Proof, CertifyError> {
    let mut needs = Needs::new();
    let herds = (0..plan.herds.len() as u32).map(|herd| needs.add_task(Vec::new(), Task::Herd(HerdId(herd)))).collect();
    let mut facts = Facts::default();
    let init =
        program.init.iter().fold(FactList::EMPTY, |list, &fact| facts.push(list, fact, Source::Path(Need::FREE)));
    let coverage =
        needs.add_task(Vec::new(), Task::Replay(Point::initial(init), &plan.coverage.moves, &plan.coverage.end));
    needs.want(coverage);
    let (parts, segments, lemmas) = Default::default();
    let mut certifier = Certifier { program, plan, terms, solver, needs, facts, init, herds, parts, segments, lemmas };
    while let Some((need, task)) = certifier.needs.next_task() {
        let result = certifier.perform(need, task);
        certifier.terms.status().map_err(CertifyError::Term).and(result)?;
    }
    Ok(certifier.emit(coverage))
}

impl<'a> Certifier<'a> {
    fn perform(&mut self, need: Need, task: Task<'a>) -> Result<(), CertifyError> {
        match task {
            Task::Herd(herd) => {
                let (point, derivation) = (self.enter(herd), &self.plan.herds[herd.0 as usize].1);
                self.replay(need, point, &derivation.moves, &derivation.end)
            }
            Task::Replay(point, moves, end) => self.replay(need, point, moves, end),
            Task::Prove { herd, facts, goal, purpose } => match self.discharge(need, facts, goal, purpose)? {
                true => Ok(()),
                false => Err(CertifyError::Unproved { herd, purpose, formula: show(self.terms, goal) }),
            },
            Task::Fail(error) => Err(error),
        }
    }

    pub fn part(&mut self, herd: HerdId, part: Part) -> Need {
        *self.parts.entry((herd, part)).or_insert_with(|| self.needs.add(Vec::new()))
    }

    /// A side condition at this point, to be proved if it turns out to be wanted.
    pub fn obligation(&mut self, point: &Point, goal: TermId, purpose: Purpose) -> Need {
        if goal == TermId::TRUE {
            return Need::FREE;
        }
        self.needs.add_task(Vec::new(), Task::Prove { herd: point.herd, facts: point.facts, goal, purpose })
    }

    /// Makes the goal known, and wants the facts that this takes. False if it cannot be proved.
    fn discharge(&mut self, need: Need, facts: FactList, goal: TermId, purpose: Purpose) -> Result<bool, Exhausted> {
        let mut used = vec![goal];
        if !self.facts.knows(self.terms, facts, goal) {
            let mut lemmas = Vec::new();
            let (listed, before) = (self.facts.to_vec(facts), self.solver.budget().spent());
            if !self.extend_fact(&listed, goal, purpose, &mut lemmas)? && !self.prove(&listed, goal, &mut lemmas)? {
                return Ok(false);
            }
            log::trace!("certified in {}: {}", self.solver.budget().spent() - before, show(self.terms, goal));
            let cited = |clause: &Clause| if let Clause::Fact(fact, _) = clause { Some(*fact) } else { None };
            used = lemmas.iter().flat_map(|(_, refutation)| refutation.iter().filter_map(cited)).collect();
            self.lemmas.insert(need, lemmas);
        }
        for conjunct in used.into_iter().flat_map(|fact| self.terms.conjuncts(fact)).collect::<Vec<_>>() {
            let source = match self.facts.source(self.terms, facts, conjunct) {
                Some(Source::Path(source)) => source,
                Some(Source::Herd(herd)) => self.part(herd, Part::Fact(conjunct)),
                // One of this goal's own lemmas.
                None => Need::FREE,
            };
            self.needs.want(source);
        }
        Ok(true)
    }

    /// A ∀ fact about all laps mostly follows from the same fact one lap earlier, and other ∀ facts only distract.
    fn extend_fact(
        &mut self,
        facts: &[TermId],
        goal: TermId,
        purpose: Purpose,
        lemmas: &mut Vec<Lemma>,
    ) -> Result<bool, Exhausted> {
        let Purpose::Cover(_, Part::Fact(earlier)) = purpose else { return Ok(false) };
        if self.terms.arity(earlier) == 0
            || !facts.contains(&earlier)
            || self.solver.remembers(self.terms, facts, goal)?
        {
            return Ok(false);
        }
        let mut few: Vec<TermId> = facts.iter().copied().filter(|&fact| self.terms.arity(fact) == 0).collect();
        few.push(earlier);
        lemmas.extend(self.solver.prove_hard(self.terms, &few, goal)?.map(|refutation| (goal, refutation)));
        Ok(!lemmas.is_empty())
    }

    /// Adds lemmas after which the goal is known. A goal that is too hard as a whole is taken apart.
    fn prove(&mut self, facts: &[TermId], goal: TermId, lemmas: &mut Vec<Lemma>) -> Result<bool, Exhausted> {
        if let Some(refutation) = self.solver.prove_hard(self.terms, facts, goal)? {
            lemmas.push((goal, refutation));
            return Ok(true);
        }
        let pieces = pieces_of(self.terms, goal);
        if pieces.is_empty() {
            return Ok(false);
        }
        for &piece in &pieces {
            if !self.prove(facts, piece, lemmas)? {
                return Ok(false);
            }
        }
        if matches!(self.terms.node(goal), Node::All(_)) {
            return Ok(true);
        }
        let refutation = self.solver.prove_hard(self.terms, &pieces, goal)?;
        Ok(refutation.map(|refutation| lemmas.push((goal, refutation))).is_some())
    }
}

/// Weaker formulas that together amount to the goal: `a` and `b` for `a ∧ b`, and `p ∨ a` and `p ∨ b` for
/// `p ∨ (a ∧ b)`. With more than two conjunctions, the pieces would multiply, so there are none.
fn pieces_of(terms: &mut Terms, goal: TermId) -> Vec<TermId> {
    match terms.node(goal).clone() {
        Node::All(conjuncts) => conjuncts,
        Node::Any(disjuncts) => {
            let (conjunctions, rest): (Vec<_>, Vec<_>) =
                disjuncts.into_iter().partition(|&disjunct| matches!(terms.node(disjunct), Node::All(_)));
            let Some(&widest) = conjunctions.iter().max_by_key(|&&all| terms.conjuncts(all).len()) else {
                return Vec::new();
            };
            if conjunctions.len() > 2 {
                return Vec::new();
            }
            let others: Vec<_> =
                rest.into_iter().chain(conjunctions.into_iter().filter(|&all| all != widest)).collect();
            terms
                .conjuncts(widest)
                .into_iter()
                .map(|conjunct| terms.any(&[&others[..], &[conjunct]].concat()))
                .collect()
        }
        _ => Vec::new(),
    }
}
