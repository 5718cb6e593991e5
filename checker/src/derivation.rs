//! Walks a derivation, and checks the rules that are short.

use crate::path::{Path, State};
use crate::rejection::{Checked, Invalid, Reason, Rejection, require};
use goatherd_format::{BlockId, Exit, Herd, HerdId, Rule, Substitution, Symbol, TermId, TraceId};

/// The negative side of a `Split`, waiting for the positive side to be closed.
struct OtherSide {
    traces: Vec<State>,
    rank: Option<TermId>,
    held: usize,
    mark: usize,
    assumption: TermId,
}

impl Path<'_> {
    /// Checks the derivation of a herd or, for `None`, the coverage derivation.
    pub fn check_derivation(&mut self, herd: Option<HerdId>) -> Result<(), Rejection> {
        let mut at = Invalid { herd, rule: None, clause: None, reason: Reason::Unfinished };
        let result = self.replay(&mut at);
        // Whatever was computed after a fault means nothing, be it success or another reason.
        self.charge(0).and(result).map_err(|reason| Rejection::Invalid(Invalid { reason, ..at }))
    }

    /// Keeps `at` pointing at what is being checked.
    fn replay(&mut self, at: &mut Invalid) -> Checked {
        self.forget_since(0);
        self.held = 0;
        let rules = match at.herd {
            Some(HerdId(index)) => {
                let (herd, rules) = &self.proof.herds[index as usize];
                self.enter(herd)?;
                rules
            }
            None => {
                self.traces = vec![State::new(BlockId::ENTRY, Substitution::new(), true, Some(TermId::ZERO))];
                self.rank = None;
                &self.proof.coverage
            }
        };
        let mut waiting = Vec::new();
        let mut is_open = true;
        for (position, rule) in rules.iter().enumerate() {
            at.rule = Some((position, rule.name()));
            require(is_open, Reason::RuleAfterEnd)?;
            match rule {
                Rule::Step { trace, havocs, using } => self.check_step(*trace, havocs, using)?,
                Rule::Split(formula) => waiting.push(self.check_split(*formula)?),
                Rule::Learn(goal, refutation) => self.check_learn(*goal, refutation, &mut at.clause)?,
                Rule::Spawn(values) => self.check_spawn(values)?,
                Rule::Fork(trace) => self.check_fork(*trace)?,
                Rule::Stop => self.check_stop()?,
                Rule::Absurd => self.require_known(TermId::FALSE, Reason::NotAbsurd)?,
                Rule::Blame(trace) => self.check_blame(*trace)?,
                Rule::Cover { herd, scapegoats, substitution } => self.check_cover(*herd, scapegoats, substitution)?,
            }
            self.charge(1)?;
            if matches!(rule, Rule::Stop | Rule::Absurd | Rule::Blame(_) | Rule::Cover { .. }) {
                match waiting.pop() {
                    Some(side) => self.resume(side)?,
                    None => is_open = false,
                }
            }
        }
        at.rule = None;
        require(!is_open, Reason::Unfinished)
    }

    fn enter(&mut self, herd: &Herd) -> Checked {
        require(!herd.traces.is_empty(), Reason::NoSuchTrace)?;
        self.traces.clear();
        for trace in &herd.traces {
            let values = self.values(&trace.values)?;
            let size = trace.size.map(|size| self.closed_integer(size)).transpose()?;
            self.mention(size.unwrap_or(TermId::ZERO))?;
            self.traces.push(State::new(trace.block, values, false, size));
        }
        for &fact in &herd.facts {
            let fact = self.formula(fact)?;
            self.assume(fact)?;
        }
        let rank = self.closed_integer(herd.rank)?;
        self.rank = Some(rank);
        self.mention(rank)
    }

    /// The formula is closed, since a quantified one and its negation could both be false.
    fn check_split(&mut self, formula: TermId) -> Checked<OtherSide> {
        let formula = self.closed_formula(formula)?;
        self.hold(self.traces.iter().map(State::weight).sum())?;
        let assumption = self.terms.not(formula);
        let (traces, rank, held) = (self.traces.clone(), self.rank, self.held);
        let other_side = OtherSide { traces, rank, held, mark: self.mark(), assumption };
        self.assume(formula)?;
        Ok(other_side)
    }

    fn resume(&mut self, side: OtherSide) -> Checked {
        self.forget_since(side.mark);
        (self.traces, self.rank, self.held) = (side.traces, side.rank, side.held);
        self.assume(side.assumption)
    }

    /// Values that satisfy `Init` start a real run.
    fn check_spawn(&mut self, values: &[(Symbol, TermId)]) -> Checked {
        let values = self.values(values)?;
        for &fact in &self.program.init {
            let fact = self.terms.substitute(fact, &mut &values);
            self.require_known(fact, Reason::OutsideInit)?;
        }
        self.traces.push(State::new(BlockId::ENTRY, values, true, Some(TermId::ZERO)));
        Ok(())
    }

    /// Every trace is the beginning of a real run, and so is its copy.
    fn check_fork(&mut self, trace: TraceId) -> Checked {
        let copy = self.trace(trace)?.clone();
        self.hold(copy.weight())?;
        self.traces.push(copy);
        Ok(())
    }

    fn check_stop(&self) -> Checked {
        let primary = self.trace(TraceId::PRIMARY)?;
        require(self.next_block(primary)?.exit == Exit::Stop, Reason::NotStopped)
    }

    /// Sizes only grow. So wherever the primary is, if it goes on to fail, it is not a smallest run that does.
    fn check_blame(&mut self, trace: TraceId) -> Checked {
        let (primary, scapegoat) = (self.trace(TraceId::PRIMARY)?, self.scapegoat(trace)?);
        require(self.next_block(scapegoat)?.exit == Exit::Fail, Reason::NotFailed)?;
        let (small, large) = scapegoat.size.zip(primary.size).ok_or(Reason::SizeNotFollowed)?;
        let is_smaller = self.terms.less(small, large);
        self.require_known(is_smaller, Reason::NotSmaller)
    }
}
