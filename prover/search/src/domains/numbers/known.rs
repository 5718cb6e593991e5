//! What is known on a path, for quick decisions without the solver.
//!
//! Every answer follows from the facts by linear arithmetic and the definitions of `ite` and division. So the solver can
//! prove it later, if the proof turns out to need it.

use super::bounds::Bounds;
use super::form::{Form, Row, combination};
use goatherd_format::{Node, Operator, Symbol, TermId, Terms};
use goatherd_frontend::memory::POINTER_OFFSET;

/// How many remainders [`Bounds::upper`] looks at for a question, and for a case of a disjunction.
const EFFORT: usize = 14;
const EFFORT_PER_CASE: usize = 3;
/// An `ite` that lies under this many others gets only a range.
const DEEPEST_CHOICE: usize = 3;
/// A form with more atoms is mostly part of a hash, and gets less effort.
const LONG_FORM: usize = 4;
const MOST_TERMINATORS: usize = 4;
const MOST_PASSES: usize = 8;
/// A derived relation that is looser than this only repeats the ranges of types.
const LOOSEST_RELATION: i128 = 1 << 30;

#[derive(Clone, Debug, Default)]
pub struct Known {
    /// As the kernel and the solver have them, `Init` first.
    facts: Vec<TermId>,
    bounds: Bounds,
    /// The disjunctions of which no case is known to hold, and more than one may.
    open: Vec<Disjunction>,
    /// Facts about all values of one argument, each with the maps that it applies to that.
    universals: Vec<(Symbol, TermId)>,
    /// The bits of the atoms that were learned about since the disjunctions were last looked at.
    changed: u128,
}

#[derive(Clone, Copy, Debug)]
struct Disjunction {
    formula: TermId,
    bits: u128,
    /// It says what an `ite` means, so it need not be remembered.
    is_definition: bool,
}

impl Known {
    pub fn facts(&self) -> &[TermId] {
        &self.facts
    }

    pub fn bounds(&self) -> &Bounds {
        &self.bounds
    }

    pub fn is_absurd(&self) -> bool {
        self.bounds.is_empty()
    }

    /// The disjunctions that are still open.
    pub fn disjunctions(&self) -> impl Iterator<Item = TermId> + '_ {
        self.open.iter().filter(|open| !open.is_definition).map(|open| open.formula)
    }

    pub fn assume(&mut self, terms: &mut Terms, fact: TermId) {
        self.facts.push(fact);
        self.note(terms, fact);
    }

    /// The fact is used at each point where one of these maps is read.
    pub fn assume_for_all(&mut self, fact: TermId, maps: impl Iterator<Item = Symbol>) {
        self.facts.push(fact);
        self.universals.extend(maps.map(|map| (map, fact)));
    }

    /// For a formula that follows from the facts.
    pub fn note(&mut self, terms: &mut Terms, formula: TermId) {
        for conjunct in terms.conjuncts(formula) {
            if terms.arity(conjunct) == 0 {
                self.meet(terms, conjunct, 0);
                self.absorb(terms, conjunct, false);
            }
        }
        self.settle(terms);
    }

    pub fn truth(&mut self, terms: &mut Terms, formula: TermId) -> Option<bool> {
        self.meet(terms, formula, 0);
        self.settle(terms);
        self.evaluate(terms, formula, EFFORT)
    }

    /// Dearer than [`Known::truth`]: it also tries to refute the negation.
    pub fn entails(&mut self, terms: &mut Terms, formula: TermId) -> bool {
        self.truth(terms, formula).unwrap_or_else(|| {
            let negation = terms.not(formula);
            self.supposing(terms, negation).is_absurd()
        })
    }

    /// A copy in which the formula holds too. Its facts are left out.
    pub fn supposing(&self, terms: &mut Terms, formula: TermId) -> Known {
        let mut copy = self.without_facts();
        copy.note(terms, formula);
        copy
    }

    fn without_facts(&self) -> Known {
        self.bounds.charge(4 + self.bounds.atom_count() / 8);
        Known {
            facts: Vec::new(),
            bounds: self.bounds.clone(),
            open: self.open.clone(),
            universals: self.universals.clone(),
            changed: self.changed,
        }
    }

    /// A number that the form does not exceed. The search for a lower one ends at `enough`.
    pub fn upper(&mut self, terms: &mut Terms, form: &Form, enough: Option<i128>) -> Option<i128> {
        self.meet_all(terms, form);
        self.bounds.upper(form, enough, EFFORT)
    }

    /// Adds what the form's atoms mean.
    pub fn meet_all(&mut self, terms: &mut Terms, form: &Form) {
        form.atoms().for_each(|atom| self.meet(terms, atom, 0));
        self.settle(terms);
    }

    pub fn implies(&mut self, terms: &mut Terms, row: &Row) -> bool {
        self.upper(terms, &row.form, Some(row.bound)).is_some_and(|most| most <= row.bound)
    }

    /// The least and the most that the term can be.
    pub fn range(&mut self, terms: &mut Terms, term: TermId) -> (Option<i128>, Option<i128>) {
        let (form, constant) = Form::of(terms, term);
        let low = self.upper(terms, &form.negated(), None).and_then(|most| combination(1, constant, -1, most));
        (low, self.upper(terms, &form, None).and_then(|most| combination(1, constant, 1, most)))
    }

    /// The sum with constants in place of the quotients that can have just one value, as when nothing wraps around.
    pub fn without_fixed_quotients(&mut self, terms: &mut Terms, term: TermId) -> TermId {
        let (constant, mut parts) = terms.linear(term);
        for (atom, _) in &mut parts {
            if matches!(terms.node(*atom), Node::Operation(Operator::Divide, ..))
                && let (Some(low), Some(high)) = self.range(terms, *atom)
                && low == high
            {
                *atom = terms.constant(low);
            }
        }
        terms.sum(constant, &parts)
    }

    /// The latest items of arrays that are known to be 0.
    pub fn terminators(&self, terms: &Terms) -> Vec<TermId> {
        let mut zeros = self.bounds.zeros();
        zeros.retain(|&atom| matches!(terms.node(atom), Node::Apply(map, point) if point.len() == 2 && terms.as_constant(point[1]).is_none() && *map != POINTER_OFFSET));
        zeros.sort_unstable_by(|left, right| right.cmp(left));
        zeros.truncate(MOST_TERMINATORS);
        zeros
    }

    /// Those in the same array as the item.
    pub fn terminators_like(&self, terms: &Terms, item: TermId) -> Vec<TermId> {
        let array =
            |atom| if let Node::Apply(map, point) = terms.node(atom) { Some((*map, point.first())) } else { None };
        self.terminators(terms).into_iter().filter(|&zero| zero != item && array(zero) == array(item)).collect()
    }

    fn evaluate(&self, terms: &Terms, formula: TermId, effort: usize) -> Option<bool> {
        let (parts, neutral) = match terms.node(formula) {
            Node::All(parts) => (parts, true),
            Node::Any(parts) => (parts, false),
            _ => return self.compare(&Row::of(terms, formula)?, effort),
        };
        let disjunction = if neutral { terms.negation(formula)? } else { formula };
        if self.open.iter().any(|open| open.formula == disjunction) {
            return Some(!neutral);
        }
        let mut truth = Some(neutral);
        for &part in parts {
            match self.evaluate(terms, part, effort) {
                Some(own) if own != neutral => return Some(own),
                Some(_) => {}
                None => truth = None,
            }
        }
        truth
    }

    fn compare(&self, row: &Row, effort: usize) -> Option<bool> {
        let effort = if row.form.len() > LONG_FORM { effort.div_ceil(4) } else { effort };
        let negation = Row { form: row.form.negated(), bound: !row.bound };
        let holds = |row: &Row, effort| {
            self.bounds.upper(&row.form, Some(row.bound), effort).is_some_and(|most| most <= row.bound)
        };
        let attempts = [(true, row, 0), (false, &negation, 0), (true, row, effort), (false, &negation, effort)];
        attempts.into_iter().find(|&(_, row, effort)| holds(row, effort)).map(|(truth, ..)| truth)
    }

    /// The formula's atoms must have been met.
    fn absorb(&mut self, terms: &Terms, formula: TermId, is_definition: bool) {
        match terms.node(formula) {
            Node::All(parts) => parts.iter().for_each(|&part| self.absorb(terms, part, is_definition)),
            Node::Any(_) if self.open.iter().any(|open| open.formula == formula) => {}
            Node::Any(cases) if cases.is_empty() => self.bounds.make_empty(),
            Node::Any(_) => {
                let bits = bits_of(terms, formula);
                self.open.push(Disjunction { formula, bits, is_definition });
                self.changed |= bits;
            }
            _ => self.changed |= Row::of(terms, formula).map_or(0, |row| self.bounds.add(row)),
        }
    }

    /// Unit propagation.
    fn settle(&mut self, terms: &Terms) {
        for _ in 0..MOST_PASSES {
            let changed = std::mem::take(&mut self.changed);
            if changed == 0 || self.is_absurd() {
                return;
            }
            let mut index = 0;
            while let Some(&Disjunction { formula, bits, is_definition }) = self.open.get(index) {
                match (bits & changed != 0).then(|| self.last_case(terms, formula)).flatten() {
                    Some(case) => {
                        self.open.remove(index);
                        self.absorb(terms, case, is_definition);
                    }
                    None => index += 1,
                }
            }
        }
    }

    /// What is left of a disjunction, unless that is several cases.
    fn last_case(&self, terms: &Terms, disjunction: TermId) -> Option<TermId> {
        let Node::Any(cases) = terms.node(disjunction) else { return None };
        let mut left = Some(TermId::FALSE);
        for &case in cases {
            match self.evaluate(terms, case, EFFORT_PER_CASE) {
                Some(true) => return Some(TermId::TRUE),
                Some(false) => {}
                None => left = (left == Some(TermId::FALSE)).then_some(case),
            }
        }
        left
    }

    /// Adds what the atoms of the term mean, for those that are new.
    fn meet(&mut self, terms: &mut Terms, term: TermId, depth: usize) {
        match *terms.node(term) {
            Node::AtMost(inner, _) => self.meet(terms, inner, depth),
            Node::Sum(..) | Node::All(_) | Node::Any(_) => {
                terms.node(term).children().into_iter().for_each(|child| self.meet(terms, child, depth))
            }
            _ if !self.bounds.introduce(term) => {}
            Node::Operation(Operator::Divide, dividend, _) => {
                if let Some(definition) = terms.definition(term) {
                    self.meet(terms, dividend, depth);
                    self.absorb(terms, definition, true);
                }
            }
            Node::Apply(map, ref point) if point.len() == 1 && depth == 0 => {
                let facts: Vec<TermId> = self.universals.iter().filter(|it| it.0 == map).map(|it| it.1).collect();
                let point = point.clone();
                for fact in facts {
                    let instance = terms.instantiate(fact, &point);
                    self.meet(terms, instance, 1);
                    self.absorb(terms, instance, true);
                }
            }
            Node::Apply(_, ref point) if point.len() == 2 => {
                let index = point[1];
                // An item that is not 0 is not the terminator.
                for terminator in self.terminators_like(terms, term) {
                    let cases =
                        [terms.differ(index, terms.node(terminator).children()[1]), terms.equal(term, TermId::ZERO)];
                    let lemma = terms.any(&cases);
                    self.meet(terms, lemma, depth + 1);
                    self.absorb(terms, lemma, true);
                }
            }
            Node::Ite(condition, then, otherwise) => {
                [then, otherwise].into_iter().for_each(|value| self.meet(terms, value, depth + 1));
                if depth < DEEPEST_CHOICE {
                    self.meet(terms, condition, depth + 1);
                    self.meet_choice(terms, term, condition, [then, otherwise]);
                } else {
                    self.bound_choice(terms, term, [then, otherwise], [None, None], TermId::ZERO);
                }
            }
            _ => {}
        }
    }

    fn meet_choice(&mut self, terms: &mut Terms, choice: TermId, condition: TermId, values: [TermId; 2]) {
        self.settle(terms);
        let varies = values.map(|value| terms.as_constant(value).is_none());
        if self.evaluate(terms, condition, EFFORT).is_none() {
            let cases = [condition, terms.not(condition)].map(|case| {
                varies.contains(&true).then(|| {
                    let mut copy = self.without_facts();
                    copy.absorb(terms, case, true);
                    copy.settle(terms);
                    copy
                })
            });
            // A minimum is at most each of its operands, and so on.
            let references = values
                .into_iter()
                .zip(varies)
                .filter(|&(value, varies)| varies && terms.linear(value).1.len() <= LONG_FORM);
            let references: Vec<TermId> = references.map(|(value, _)| value).collect();
            for reference in [TermId::ZERO].into_iter().chain(references) {
                self.bound_choice(terms, choice, values, [cases[0].as_ref(), cases[1].as_ref()], reference);
            }
        }
        if let Some(definition) = terms.definition(choice) {
            self.absorb(terms, definition, true);
        }
        // One wrap may undo another, as in `(int)(n - 1u)`.
        if let Node::Ite(inner, unwrapped, _) = *terms.node(values[0])
            && terms.as_constant(unwrapped).is_none()
            && self.evaluate(terms, condition, 0).is_none()
        {
            let cases = [inner, terms.not(inner)].map(|case| self.supposing(terms, case));
            self.bound_choice(terms, choice, [choice; 2], [Some(&cases[0]), Some(&cases[1])], unwrapped);
        }
    }

    /// Bounds `choice - reference` on both sides, by what holds in each case.
    fn bound_choice(
        &mut self,
        terms: &mut Terms,
        choice: TermId,
        values: [TermId; 2],
        cases: [Option<&Known>; 2],
        reference: TermId,
    ) {
        for sign in [1, -1] {
            let mut distance = |value| {
                let term = terms.sum(0, &[(value, sign), (reference, -sign)]);
                Form::of(terms, term)
            };
            let most = values.into_iter().zip(cases).try_fold(i128::MIN, |most, (value, case)| {
                if case.is_some_and(Known::is_absurd) {
                    return Some(most);
                }
                let ((form, constant), effort) =
                    (distance(value), if case.is_some() { 2 * EFFORT_PER_CASE } else { 0 });
                let own = case.unwrap_or(self).bounds.upper(&form, None, effort)?;
                Some(most.max(combination(1, own, 1, constant)?))
            });
            let is_useful = |most: &i128| *most > i128::MIN && (reference == TermId::ZERO || *most < LOOSEST_RELATION);
            let (form, constant) = distance(choice);
            if let Some(bound) = most.filter(is_useful).and_then(|most| combination(1, most, -1, constant)) {
                self.changed |= self.bounds.add(Row { form, bound });
            }
        }
    }
}

fn bits_of(terms: &Terms, formula: TermId) -> u128 {
    match terms.node(formula) {
        Node::All(parts) | Node::Any(parts) => parts.iter().fold(0, |bits, &part| bits | bits_of(terms, part)),
        _ => Row::of(terms, formula).map_or(0, |row| row.form.bits()),
    }
}
