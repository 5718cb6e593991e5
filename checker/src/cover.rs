//! The `Cover` rule: the path has arrived at an instance of a herd.

use crate::path::Path;
use crate::rejection::{Checked, Reason, require};
use goatherd_format::{HerdId, Substitution, Symbol, TermId, Trace, TraceId};

impl Path<'_> {
    /// The substitution gives the herd's parameters values under which it describes these traces.
    pub fn check_cover(&mut self, herd: HerdId, scapegoats: &[TraceId], pairs: &[(Symbol, TermId)]) -> Checked {
        let (herd, _) = self.proof.herds.get(herd.0 as usize).ok_or(Reason::NoSuchHerd)?;
        let substitution = self.substitution(pairs)?;
        require(!substitution.keys().any(|&symbol| self.is_rigid(symbol)), Reason::RigidSymbol)?;
        require(herd.traces.len() == 1 + scapegoats.len(), Reason::ScapegoatCount)?;
        self.match_trace(TraceId::PRIMARY, &herd.traces[0], &substitution)?;
        for (&scapegoat, pattern) in scapegoats.iter().zip(&herd.traces[1..]) {
            self.scapegoat(scapegoat)?;
            self.match_trace(scapegoat, pattern, &substitution)?;
        }
        for &fact in &herd.facts {
            let fact = self.formula(fact)?;
            let fact = self.terms.substitute(fact, &mut &substitution);
            self.require_known(fact, Reason::HerdFactUnknown)?;
        }
        // Without a step of the primary, only the rank keeps the argument from going round in a circle.
        if let Some(old_rank) = self.rank {
            let new_rank = self.closed_integer(herd.rank)?;
            let new_rank = self.terms.substitute(new_rank, &mut &substitution);
            let is_natural = self.terms.less_equal(TermId::ZERO, new_rank);
            self.require_known(is_natural, Reason::NegativeRank)?;
            let is_lower = self.terms.less(new_rank, old_rank);
            self.require_known(is_lower, Reason::NoProgress)?;
        }
        Ok(())
    }

    fn match_trace(&mut self, trace: TraceId, pattern: &Trace, substitution: &Substitution) -> Checked {
        require(self.trace(trace)?.block == pattern.block, Reason::OtherBlock)?;
        for &(variable, wanted) in &pattern.values {
            let arity = self.arity(variable).ok_or(Reason::NotAVariable)?;
            let state = self.trace(trace)?;
            let value = match state.values.get(&variable) {
                Some(&Some(value)) => value,
                None if state.from_entry => self.terms.map(variable, arity),
                _ => return Err(Reason::DeadVariable),
            };
            self.match_term(value, wanted, substitution, Reason::OtherValue)?;
        }
        if let Some(wanted) = pattern.size {
            let size = self.trace(trace)?.size.ok_or(Reason::SizeNotFollowed)?;
            self.match_term(size, wanted, substitution, Reason::OtherSize)?;
        }
        Ok(())
    }

    /// The equation of two maps mentions their arguments, so it is quantified.
    fn match_term(&mut self, actual: TermId, wanted: TermId, substitution: &Substitution, reason: Reason) -> Checked {
        let wanted = self.integer(wanted)?;
        let wanted = self.terms.substitute(wanted, &mut &*substitution);
        if actual == wanted {
            return Ok(());
        }
        let whole = self.terms.equal(actual, wanted);
        if self.require_known(whole, reason).is_err() {
            for equation in self.terms.pointwise_equations(actual, wanted) {
                self.require_known(equation, reason)?;
            }
        }
        Ok(())
    }
}
