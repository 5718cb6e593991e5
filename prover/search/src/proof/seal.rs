//! Moves a proof between a store of terms and a certificate's own table.

use goatherd_checker::Rejection;
use goatherd_format::{
    Block, Certificate, Clause, Dialect, Exit, Node, Options, Program, Proof, Rule, TermFault, TermId, Terms, Version,
};
use rustc_hash::FxHashMap;

/// The certificate for a proof whose terms are in `terms`. It is not checked here.
pub fn seal(
    program: &Program,
    options: &Options,
    dialect: Dialect,
    (source, linked): (&str, &[String]),
    terms: &Terms,
    proof: &Proof,
) -> Certificate {
    let mut table = Table { terms, nodes: Vec::new(), references: FxHashMap::default() };
    let mut proof = proof.clone();
    visit_proof(&mut proof, &mut |term| *term = table.reference(*term));
    let (options, source, linked) = (options.clone(), source.to_owned(), linked.to_vec());
    let (version, program_hash) = (Version::LATEST, program.hash());
    Certificate { version, program_hash, options, dialect, source, linked, terms: table.nodes, proof }
}

/// The certificate's proof with ids of `terms`, into which its table is imported. For reading only: nothing is checked.
pub fn unseal(certificate: &Certificate, terms: &mut Terms) -> Result<Proof, TermFault> {
    let table = certificate.import_terms(terms)?;
    let mut proof = certificate.proof.clone();
    let mut status = Ok(());
    visit_proof(&mut proof, &mut |term| status = status.and(table.get(*term).map(|imported| *term = imported)));
    status.map(|()| proof)
}

/// Has the kernel replay one refutation, for testing a solver. Takes time in proportion to the store.
pub fn check_refutation(terms: &Terms, facts: &[TermId], goal: TermId, refutation: &[Clause]) -> Result<(), Rejection> {
    let symbol_count = |id| match terms.node(TermId(id)) {
        Node::Apply(symbol, _) => symbol.0 as usize + 1,
        _ => 0,
    };
    let program = Program {
        terms: terms.clone(),
        arities: vec![0; (0..terms.count() as u32).map(symbol_count).max().unwrap_or(0)],
        init: facts.to_vec(),
        blocks: vec![Block { counts_lap: false, statements: Vec::new(), exit: Exit::Stop }],
    };
    let proof = Proof { coverage: vec![Rule::Learn(goal, refutation.to_vec()), Rule::Stop], herds: Vec::new() };
    let certificate = seal(&program, &Options::default(), Dialect::Plain, ("", &[]), terms, &proof);
    goatherd_checker::check(&program, &certificate).map(drop)
}

struct Table<'a> {
    terms: &'a Terms,
    nodes: Vec<Node>,
    references: FxHashMap<TermId, TermId>,
}

impl Table<'_> {
    fn reference(&mut self, term: TermId) -> TermId {
        if let Some(&known) = self.references.get(&term) {
            return known;
        }
        let negation = self.terms.negation(term);
        let stored = negation.filter(|&negation| self.is_cheaper(negation, term)).unwrap_or(term);
        let mut node = self.terms.node(stored).clone();
        visit_node(&mut node, &mut |child| *child = self.reference(*child));
        let reference = 2 * self.nodes.len() as u32;
        self.nodes.push(node);
        self.references.insert(stored, TermId(reference));
        self.references.extend(self.terms.negation(stored).map(|negation| (negation, TermId(reference + 1))));
        self.references[&term]
    }

    /// One entry serves a formula and its negation. Of `t <= k` and `-t <= -k - 1`, always storing the same sign lets
    /// all bounds of `t` share it, and needs no sum for a lone atom.
    fn is_cheaper(&self, negation: TermId, formula: TermId) -> bool {
        match (self.terms.node(negation), self.terms.node(formula)) {
            (Node::AtMost(term, _), Node::AtMost(..)) => self.terms.linear(*term).1[0].1 > 0,
            _ => false,
        }
    }
}

/// Calls `visit` on each child.
pub fn visit_node(node: &mut Node, visit: &mut impl FnMut(&mut TermId)) {
    match node {
        Node::Argument(_) => {}
        Node::Apply(_, children) | Node::All(children) | Node::Any(children) => children.iter_mut().for_each(visit),
        Node::Sum(_, parts) => parts.iter_mut().for_each(|(term, _)| visit(term)),
        Node::Ite(condition, then, otherwise) => [condition, then, otherwise].into_iter().for_each(visit),
        Node::Operation(_, left, right) => [left, right].into_iter().for_each(visit),
        Node::AtMost(term, _) => visit(term),
    }
}

/// Calls `visit` on each term that the proof names.
pub fn visit_proof(proof: &mut Proof, visit: &mut impl FnMut(&mut TermId)) {
    for (herd, _) in &mut proof.herds {
        for trace in &mut herd.traces {
            trace.values.iter_mut().map(|(_, value)| value).chain(&mut trace.size).for_each(&mut *visit);
        }
        herd.facts.iter_mut().chain([&mut herd.rank]).for_each(&mut *visit);
    }
    for rule in proof.coverage.iter_mut().chain(proof.herds.iter_mut().flat_map(|(_, rules)| rules)) {
        match rule {
            Rule::Step { havocs, using, .. } => havocs.iter_mut().chain(using).for_each(&mut *visit),
            Rule::Split(formula) => visit(formula),
            Rule::Learn(goal, refutation) => {
                visit(goal);
                refutation.iter_mut().for_each(|clause| visit_clause(clause, visit));
            }
            Rule::Spawn(pairs) | Rule::Cover { substitution: pairs, .. } => {
                pairs.iter_mut().for_each(|(_, value)| visit(value));
            }
            Rule::Fork(_) | Rule::Stop | Rule::Absurd | Rule::Blame(_) => {}
        }
    }
}

fn visit_clause(clause: &mut Clause, visit: &mut impl FnMut(&mut TermId)) {
    match clause {
        Clause::NegatedGoal => {}
        Clause::Fact(fact, arguments) => [fact].into_iter().chain(arguments).for_each(visit),
        Clause::Conjunct(left, right) | Clause::Congruence(left, right) => [left, right].into_iter().for_each(visit),
        Clause::Disjuncts(term) | Clause::Definition(term) => visit(term),
        Clause::Farkas(inequalities) => inequalities.iter_mut().for_each(|(inequality, _)| visit(inequality)),
        Clause::Propagate(formulas, _) => formulas.iter_mut().for_each(visit),
    }
}
