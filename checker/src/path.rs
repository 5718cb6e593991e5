//! The state at one point of a derivation, and the guarded ways in which a certificate's terms enter it.

use crate::rejection::{Checked, Reason, require};
use foldhash::{HashMap, HashSet};
use goatherd_format::{
    Block, BlockId, Certificate, Node, Program, Proof, Substitution, Symbol, TermFault, TermId, TermTable, Terms,
    TraceId,
};

#[derive(Clone)]
pub struct Path<'a> {
    pub program: &'a Program,
    pub proof: &'a Proof,
    pub terms: Terms,
    table: TermTable,
    /// The primary, then the scapegoats.
    pub traces: Vec<State>,
    /// The rank that a `Cover` must get below; `None` in the coverage derivation and once the primary has stepped.
    pub rank: Option<TermId>,
    /// An upper bound on the values and formulas kept for this path, and for the sides of splits that wait for it.
    pub held: usize,
    notes: HashSet<Note>,
    /// The notes in the order in which they were made, except those about `Init`, which are never taken back.
    trail: Vec<Note>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Note {
    Fact(TermId),
    /// The path may depend on the symbol's value, so it is not fresh.
    Mentioned(Symbol),
    /// All symbols of the term are mentioned.
    Searched(TermId),
}

#[derive(Clone)]
pub struct State {
    pub block: BlockId,
    /// `None` for a variable that has died.
    pub values: HashMap<Symbol, Option<TermId>>,
    /// Whether the variables that `values` leaves out have the primary's initial values. Otherwise they are dead.
    pub from_entry: bool,
    pub size: Option<TermId>,
}

impl State {
    pub fn new(block: BlockId, values: Substitution, from_entry: bool, size: Option<TermId>) -> Self {
        let values = values.into_iter().map(|(variable, value)| (variable, Some(value))).collect();
        State { block, values, from_entry, size }
    }

    /// What a copy costs, in items.
    pub fn weight(&self) -> usize {
        8 + self.values.len()
    }
}

impl<'a> Path<'a> {
    /// A path with no traces, on which `Init` is known.
    pub fn new(program: &'a Program, certificate: &'a Certificate, work: u64) -> Checked<Self> {
        let mut terms = program.terms.clone();
        terms.limit_work(work);
        let table = certificate.import_terms(&mut terms)?;
        let (proof, notes) = (&certificate.proof, HashSet::default());
        let mut path =
            Path { program, proof, terms, table, traces: Vec::new(), rank: None, held: 0, notes, trail: Vec::new() };
        for &fact in &program.init {
            require(path.terms.is_formula(fact), Reason::MalformedProgram)?;
            path.assume(fact)?;
        }
        // `Init` holds in every herd only because it speaks of rigid symbols alone.
        let is_parameter = |note: &Note| matches!(*note, Note::Mentioned(symbol) if !path.is_rigid(symbol));
        require(!path.trail.iter().any(is_parameter), Reason::MalformedProgram)?;
        path.trail.clear();
        Ok(path)
    }

    /// Every loop whose length the certificate controls calls this, and so stops at the first fault.
    pub fn charge(&mut self, work: usize) -> Checked {
        self.terms.spend(work);
        Ok(self.terms.status()?)
    }

    /// Charges for work that also takes memory. A larger certificate is allowed more time, but no more of that.
    pub fn hold(&mut self, items: usize) -> Checked {
        self.held += items;
        require(self.held <= Terms::MAX_SIZE, TermFault::TooMuchWork.into())?;
        self.charge(items)
    }

    /// `None` for a parameter.
    pub fn arity(&self, variable: Symbol) -> Option<u8> {
        self.program.arities.get(variable.0 as usize).copied()
    }

    pub fn is_rigid(&self, symbol: Symbol) -> bool {
        self.arity(symbol).is_some()
    }

    pub fn trace(&self, trace: TraceId) -> Checked<&State> {
        self.traces.get(trace.0 as usize).ok_or(Reason::NoSuchTrace)
    }

    pub fn scapegoat(&self, trace: TraceId) -> Checked<&State> {
        require(trace != TraceId::PRIMARY, Reason::PrimaryAsScapegoat)?;
        self.trace(trace)
    }

    pub fn next_block(&self, state: &State) -> Checked<&'a Block> {
        self.program.block(state.block).ok_or(Reason::NoSuchBlock)
    }

    pub fn formula(&mut self, reference: TermId) -> Checked<TermId> {
        self.term(reference, true)
    }

    pub fn integer(&mut self, reference: TermId) -> Checked<TermId> {
        self.term(reference, false)
    }

    pub fn closed_formula(&mut self, reference: TermId) -> Checked<TermId> {
        self.formula(reference).and_then(|formula| self.closed(formula))
    }

    pub fn closed_integer(&mut self, reference: TermId) -> Checked<TermId> {
        self.integer(reference).and_then(|integer| self.closed(integer))
    }

    fn term(&mut self, reference: TermId, is_formula: bool) -> Checked<TermId> {
        self.charge(1)?;
        let term = self.table.get(reference)?;
        require(self.terms.is_formula(term) == is_formula, TermFault::WrongSort.into()).map(|()| term)
    }

    fn closed(&self, term: TermId) -> Checked<TermId> {
        require(self.terms.arity(term) == 0, Reason::OpenTerm).map(|()| term)
    }

    pub fn substitution(&mut self, pairs: &[(Symbol, TermId)]) -> Checked<Substitution> {
        require(pairs.is_sorted_by(|earlier, later| earlier.0 < later.0), Reason::Unordered)?;
        pairs.iter().map(|&(symbol, value)| Ok((symbol, self.integer(value)?))).collect()
    }

    /// Values for some variables of a new trace.
    pub fn values(&mut self, pairs: &[(Symbol, TermId)]) -> Checked<Substitution> {
        let values = self.substitution(pairs)?;
        for (variable, &value) in &values {
            let arity = self.arity(*variable).ok_or(Reason::NotAVariable)?;
            require(self.terms.arity(value) <= arity.into(), Reason::OpenTerm)?;
            self.mention(value)?;
        }
        Ok(values)
    }

    /// Adds a fact that restricts the path.
    pub fn assume(&mut self, formula: TermId) -> Checked {
        self.mention(formula)?;
        self.learn(formula)
    }

    /// Adds a fact that follows from the others. Its symbols stay fresh: it holds whatever their values are.
    pub fn learn(&mut self, formula: TermId) -> Checked {
        let conjuncts = self.terms.conjuncts(formula);
        for &conjunct in &conjuncts {
            self.note(Note::Fact(conjunct));
        }
        self.charge(conjuncts.len())
    }

    pub fn require_known(&mut self, formula: TermId, otherwise: Reason) -> Checked {
        let conjuncts = self.terms.conjuncts(formula);
        self.charge(conjuncts.len())?;
        require(conjuncts.into_iter().all(|conjunct| self.notes.contains(&Note::Fact(conjunct))), otherwise)
    }

    /// Records that the path may now depend on every symbol in the term.
    pub fn mention(&mut self, term: TermId) -> Checked {
        let mut todo = vec![term];
        while let Some(term) = todo.pop() {
            self.charge(1)?;
            if self.note(Note::Searched(term)) {
                if let Node::Apply(symbol, _) = *self.terms.node(term) {
                    self.note(Note::Mentioned(symbol));
                }
                todo.extend(self.terms.node(term).children());
            }
        }
        Ok(())
    }

    pub fn is_fresh(&self, symbol: Symbol) -> bool {
        !self.is_rigid(symbol) && !self.notes.contains(&Note::Mentioned(symbol))
    }

    /// Whether the note is new.
    fn note(&mut self, note: Note) -> bool {
        let is_new = self.notes.insert(note);
        self.trail.extend(is_new.then_some(note));
        is_new
    }

    /// A point to which [`Path::forget_since`] can take facts and mentions back.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn forget_since(&mut self, mark: usize) {
        for note in self.trail.drain(mark..) {
            self.notes.remove(&note);
        }
    }
}
