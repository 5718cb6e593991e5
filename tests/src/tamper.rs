//! Structural mutations of a certificate, for the tampering test and the kernel's fuzz target.

use fastrand::Rng;
use goatherd_format::{Certificate, Clause, Herd, HerdId, Node, Proof, Rule, Symbol, TermId, TraceId};

/// A rule's herd (`None` for the coverage derivation) and its position.
pub type Place = (Option<HerdId>, usize);

/// Makes one random change. It tends to be at `place`, or else at some other rule, or in what that rule refers to.
pub fn tamper(certificate: &mut Certificate, place: Option<Place>, random: &mut Rng) {
    let Certificate { terms, proof, .. } = certificate;
    let (herd, position) = place.filter(|_| random.u8(..4) > 0).unwrap_or_else(|| any_place(proof, random));
    let (donor_herd, donor_position) = any_place(proof, random);
    let donor = rules_of(proof, donor_herd).get(donor_position).cloned().unwrap_or(Rule::Stop);
    let mut forger = Forger { terms, random };
    let rules = rules_of(proof, herd);
    if position >= rules.len() {
        return rules.push(donor);
    }
    match forger.random.u8(..10) {
        0 => drop(rules.remove(position)),
        1 => rules.insert(position, donor),
        2 => {
            let leaf = forger.leaf(herd, donor);
            let start = position.saturating_sub(forger.random.usize(..3));
            rules.splice(start..subtree_end(rules, start), [leaf]);
        }
        3 | 4 => {
            let (target, wished) = match rules[position] {
                Rule::Cover { herd, .. } => (Some(herd), None),
                Rule::Learn(goal, _) => (herd, Some(goal)),
                _ => (herd, None),
            };
            if wished.is_some() && target.is_some() {
                rules.remove(position);
            }
            if let Some((herd, _)) = target.and_then(|herd| proof.herds.get_mut(herd.0 as usize)) {
                match wished {
                    Some(goal) => herd.facts.push(goal),
                    None => forger.herd(herd),
                }
            }
        }
        _ => forger.rule(&mut rules[position]),
    }
}

fn any_place(proof: &mut Proof, random: &mut Rng) -> Place {
    let herd = random.u32(..=proof.herds.len() as u32).checked_sub(1).map(HerdId);
    (herd, random.usize(..rules_of(proof, herd).len().max(1)))
}

fn rules_of(proof: &mut Proof, herd: Option<HerdId>) -> &mut Vec<Rule> {
    herd.and_then(|herd| proof.herds.get_mut(herd.0 as usize)).map_or(&mut proof.coverage, |(_, rules)| rules)
}

fn is_leaf(rule: &Rule) -> bool {
    matches!(rule, Rule::Stop | Rule::Absurd | Rule::Blame(_) | Rule::Cover { .. })
}

fn subtree_end(rules: &[Rule], start: usize) -> usize {
    let mut open = 1;
    let closes = |rule: &Rule| {
        open += i32::from(matches!(rule, Rule::Split(_))) - i32::from(is_leaf(rule));
        open == 0
    };
    rules[start..].iter().position(closes).map_or(rules.len(), |length| start + length + 1)
}

struct Forger<'a> {
    terms: &'a mut Vec<Node>,
    random: &'a mut Rng,
}

impl Forger<'_> {
    fn leaf(&mut self, herd: Option<HerdId>, donor: Rule) -> Rule {
        match self.random.u8(..5) {
            0 => Rule::Stop,
            1 => Rule::Absurd,
            2 => Rule::Blame(TraceId(self.random.u32(..3))),
            3 if is_leaf(&donor) => donor,
            _ => {
                let scapegoats = (1..=self.random.u32(..3)).map(TraceId).collect();
                Rule::Cover { herd: herd.unwrap_or(HerdId(0)), scapegoats, substitution: Vec::new() }
            }
        }
    }

    fn rule(&mut self, rule: &mut Rule) {
        let choice = self.random.u8(..4);
        match rule {
            Rule::Step { trace, .. } if choice == 0 => self.index(&mut trace.0),
            Rule::Step { havocs, .. } if choice == 1 => self.list(havocs, Self::term),
            Rule::Step { using, .. } => self.list(using, Self::term),
            Rule::Learn(_, clauses) if choice > 0 => self.list(clauses, Self::clause),
            Rule::Split(formula) | Rule::Learn(formula, _) => self.term(formula),
            Rule::Cover { herd, .. } if choice == 0 => self.index(&mut herd.0),
            Rule::Cover { scapegoats, .. } if choice == 1 => {
                self.list(scapegoats, |forger, trace| forger.index(&mut trace.0))
            }
            Rule::Spawn(pairs) | Rule::Cover { substitution: pairs, .. } => self.list(pairs, Self::pair),
            Rule::Fork(trace) | Rule::Blame(trace) => self.index(&mut trace.0),
            Rule::Stop | Rule::Absurd => *rule = self.leaf(None, Rule::Stop),
        }
    }

    fn herd(&mut self, herd: &mut Herd) {
        match self.random.u8(..5) {
            0 => self.term(&mut herd.rank),
            1 | 2 => self.list(&mut herd.facts, Self::term),
            _ => self.list(&mut herd.traces, |forger, trace| match (forger.random.u8(..5), &mut trace.size) {
                (0, _) => forger.index(&mut trace.block.0),
                (1, Some(size)) => forger.term(size),
                _ => forger.list(&mut trace.values, Self::pair),
            }),
        }
    }

    fn clause(&mut self, clause: &mut Clause) {
        let choice = self.random.bool();
        match clause {
            Clause::NegatedGoal => *clause = Clause::Propagate(Vec::new(), Vec::new()),
            Clause::Fact(_, terms) | Clause::Propagate(terms, _) if choice => self.list(terms, Self::term),
            Clause::Conjunct(_, term) | Clause::Congruence(_, term) if choice => self.term(term),
            Clause::Fact(term, _) | Clause::Conjunct(term, _) | Clause::Congruence(term, _) => self.term(term),
            Clause::Disjuncts(term) | Clause::Definition(term) => self.term(term),
            Clause::Farkas(parts) => self.list(parts, Self::part),
            Clause::Propagate(_, reasons) => self.list(reasons, |forger, reason| forger.index(&mut reason.0)),
        }
    }

    /// Negates a reference, points it elsewhere, or changes what it refers to: for it alone, or for all its users.
    fn term(&mut self, term: &mut TermId) {
        let (entry, count) = (term.0 as usize / 2, self.terms.len() as u32);
        match (self.random.u8(..6), self.terms.get(entry).cloned()) {
            (0, _) => term.0 ^= 1,
            (1, _) | (_, None) => term.0 = 2 * self.random.u32(..=count),
            (2, Some(mut node)) => {
                self.node(&mut node);
                self.terms[entry] = node;
            }
            (_, Some(mut node)) => {
                self.node(&mut node);
                term.0 = 2 * self.terms.len() as u32 + term.0 % 2;
                self.terms.push(node);
            }
        }
    }

    fn node(&mut self, node: &mut Node) {
        // Descending ends with a probability of a half at each level, even if a mutation has made a cycle.
        let descends = self.random.bool();
        match node {
            Node::Apply(_, children) | Node::All(children) | Node::Any(children) if descends => {
                self.list(children, Self::term)
            }
            Node::Sum(_, parts) if descends => self.list(parts, Self::part),
            Node::Ite(child, ..) | Node::Operation(_, child, _) | Node::AtMost(child, _) if descends => {
                self.term(child)
            }
            Node::Argument(index) => *index ^= 1,
            Node::Apply(symbol, _) => self.index(&mut symbol.0),
            Node::Sum(number, _) | Node::AtMost(_, number) => self.number(number),
            Node::Ite(_, left, right) | Node::Operation(_, left, right) => std::mem::swap(left, right),
            Node::All(children) => *node = Node::Any(children.clone()),
            Node::Any(children) => *node = Node::All(children.clone()),
        }
    }

    fn pair(&mut self, (symbol, value): &mut (Symbol, TermId)) {
        if self.random.u8(..4) == 0 { self.index(&mut symbol.0) } else { self.term(value) }
    }

    fn part(&mut self, (term, factor): &mut (TermId, i128)) {
        if self.random.bool() { self.number(factor) } else { self.term(term) }
    }

    fn number(&mut self, number: &mut i128) {
        let nearby = number.wrapping_add(self.random.i128(-4..=4));
        *number = [nearby, nearby, nearby, number.wrapping_neg(), 0, number.wrapping_shl(126), i128::MAX]
            [self.random.usize(..7)];
    }

    fn index(&mut self, index: &mut u32) {
        *index = [index.wrapping_add(1), index.wrapping_sub(1), self.random.u32(..=*index)][self.random.usize(..3)];
    }

    fn list<T: Clone>(&mut self, items: &mut Vec<T>, change: impl FnOnce(&mut Self, &mut T)) {
        if items.is_empty() {
            return;
        }
        let [one, other] = [(); 2].map(|()| self.random.usize(..items.len()));
        match self.random.u8(..9) {
            0 | 1 => drop(items.remove(one)),
            2 => items.truncate(one),
            3 => items.insert(other, items[one].clone()),
            4 => items.swap(one, other),
            _ => change(self, &mut items[one]),
        }
    }
}
