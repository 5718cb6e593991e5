//! The `Step` rule: runs one block of one trace.

use crate::path::{Path, State};
use crate::rejection::{Checked, Reason, require};
use foldhash::HashSet;
use goatherd_format::{Environment, Exit, Node, Statement, Symbol, TermId, Terms, TraceId};

/// Reads a trace's variables, and notices if one of those it is asked for is dead.
struct Reader<'a> {
    state: &'a State,
    variable_count: usize,
    using: &'a HashSet<TermId>,
    read_dead: bool,
}

impl Environment for Reader<'_> {
    fn value(&mut self, variable: Symbol) -> Option<TermId> {
        match self.state.values.get(&variable) {
            Some(&Some(value)) => Some(value),
            // A variable's initial value is the rigid symbol of the same number.
            None if self.state.from_entry && (variable.0 as usize) < self.variable_count => None,
            _ => {
                self.read_dead = true;
                None
            }
        }
    }

    fn truth(&mut self, terms: &mut Terms, condition: TermId) -> Option<bool> {
        truth_by(self.using, terms, condition)
    }
}

fn truth_by(using: &HashSet<TermId>, terms: &mut Terms, condition: TermId) -> Option<bool> {
    let holds = |formula| formula == TermId::TRUE || using.contains(&formula);
    if holds(condition) { Some(true) } else { holds(terms.not(condition)).then_some(false) }
}

impl Path<'_> {
    pub fn check_step(&mut self, trace: TraceId, havocs: &[TermId], listed: &[TermId]) -> Checked {
        let block = self.next_block(self.trace(trace)?)?;
        let mut using = HashSet::default();
        for &formula in listed {
            let formula = self.closed_formula(formula)?;
            self.require_known(formula, Reason::UnknownFormula)?;
            using.insert(formula);
        }
        self.hold(block.statements.len())?;
        let index = trace.0 as usize;
        let mut havocs = havocs.iter();
        for statement in &block.statements {
            let (variable, value) = match *statement {
                Statement::Assign(variable, term) => (variable, self.evaluate(trace, term, &using)?),
                Statement::Havoc(variable) => {
                    require(self.arity(variable) == Some(0), Reason::MalformedProgram)?;
                    let &value = havocs.next().ok_or(Reason::HavocCount)?;
                    (variable, Some(self.havoc(trace, value)?))
                }
            };
            self.traces[index].values.insert(variable, value);
        }
        require(havocs.next().is_none(), Reason::HavocCount)?;
        self.traces[index].block = match block.exit {
            Exit::Goto(next) => next,
            Exit::Branch { condition, then, otherwise } => {
                let condition = self.evaluate(trace, condition, &using)?.ok_or(Reason::DeadVariable)?;
                let truth = truth_by(&using, &mut self.terms, condition).ok_or(Reason::UndecidedBranch)?;
                if truth { then } else { otherwise }
            }
            Exit::Fail | Exit::Stop => return Err(Reason::TraceHasEnded),
        };
        let size = &mut self.traces[index].size;
        *size = size.map(|size| self.terms.offset(size, block.counts_lap.into()));
        if trace == TraceId::PRIMARY {
            self.rank = None;
        }
        Ok(())
    }

    /// A term of the program in the trace's current state; `None` if that takes a dead variable.
    fn evaluate(&mut self, trace: TraceId, term: TermId, using: &HashSet<TermId>) -> Checked<Option<TermId>> {
        self.charge(1)?;
        let state = &self.traces[trace.0 as usize];
        let mut reader = Reader { state, variable_count: self.program.arities.len(), using, read_dead: false };
        let value = self.terms.substitute(term, &mut reader);
        Ok((!reader.read_dead).then_some(value))
    }

    /// The primary stands for every run, so its havoc must be free to take any value. A scapegoat is one run of the
    /// certificate's choosing.
    fn havoc(&mut self, trace: TraceId, value: TermId) -> Checked<TermId> {
        let value = self.closed_integer(value)?;
        if trace == TraceId::PRIMARY {
            let is_fresh =
                matches!(self.terms.node(value), Node::Apply(s, point) if point.is_empty() && self.is_fresh(*s));
            require(is_fresh, Reason::NotFresh)?;
        }
        self.mention(value)?;
        Ok(value)
    }
}
