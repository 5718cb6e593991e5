//! Writes out the wanted pieces of a plan as a proof, renumbering herds and traces.

use super::certify::{Certifier, Part};
use super::needs::Need;
use super::replay::{Ending, Item};
use goatherd_format::{Herd, HerdId, Node, Proof, Rule, Substitution, Symbol, TermId, Terms, Trace, TraceId};
use rustc_hash::{FxHashMap, FxHashSet};

/// A herd of the plan, cut down to its wanted parts.
struct Trimmed {
    id: HerdId,
    herd: Herd,
    /// For each trace of the plan's herd, whether it is kept.
    kept: Vec<bool>,
    symbols: FxHashSet<Symbol>,
}

/// The herds that the rules written so far refer to, in order of first mention.
#[derive(Default)]
struct Herds {
    trimmed: Vec<Trimmed>,
    positions: FxHashMap<HerdId, usize>,
}

/// The start of a segment that is still to be written.
#[derive(Clone)]
struct Cursor {
    segment: Need,
    /// For each trace of the plan's path, whether it is kept.
    kept: Vec<bool>,
    learned: Vec<TermId>,
}

impl Cursor {
    fn renumber(&self, trace: TraceId) -> TraceId {
        TraceId(self.kept[..trace.0 as usize].iter().filter(|&&kept| kept).count() as u32)
    }
}

impl Certifier<'_> {
    pub fn emit(&self, coverage: Need) -> Proof {
        let mut herds = Herds::default();
        let coverage = self.emit_derivation(coverage, vec![true], &mut herds);
        let mut derivations = Vec::new();
        while let Some(next) = herds.trimmed.get(derivations.len()) {
            derivations.push(self.emit_derivation(self.herds[next.id.0 as usize], next.kept.clone(), &mut herds));
        }
        Proof { coverage, herds: herds.trimmed.into_iter().map(|trimmed| trimmed.herd).zip(derivations).collect() }
    }

    fn emit_derivation(&self, root: Need, kept: Vec<bool>, herds: &mut Herds) -> Vec<Rule> {
        let mut rules = Vec::new();
        let mut todo = vec![Cursor { segment: root, kept, learned: Vec::new() }];
        while let Some(mut cursor) = todo.pop() {
            let segment = &self.segments[&cursor.segment];
            for item in &segment.items {
                self.emit_item(item, &mut cursor, &mut rules);
            }
            match segment.ending {
                Ending::Split { main, other } => {
                    match [main, other].into_iter().find(|side| !self.needs.is_wanted(side.assumption.1)) {
                        Some(suffices) => todo.push(Cursor { segment: suffices.segment, ..cursor }),
                        None => {
                            // The other side tends to be the short one, and the kernel keeps a copy of the state meanwhile.
                            rules.push(Rule::Split(other.assumption.0));
                            todo.extend([main, other].map(|side| Cursor { segment: side.segment, ..cursor.clone() }));
                        }
                    }
                }
                Ending::Stop => rules.push(Rule::Stop),
                Ending::Absurd => rules.push(Rule::Absurd),
                Ending::Blame(trace) => rules.push(Rule::Blame(cursor.renumber(trace))),
                Ending::Cover { herd, scapegoats, substitution } => {
                    let position = *herds.positions.entry(herd).or_insert_with(|| {
                        herds.trimmed.push(self.trim(herd));
                        herds.trimmed.len() - 1
                    });
                    let target = &herds.trimmed[position];
                    let chosen = scapegoats.iter().zip(&target.kept[1..]).filter(|&(_, &kept)| kept);
                    let scapegoats = chosen.map(|(&trace, _)| cursor.renumber(trace)).collect();
                    let substitution = self.changes(substitution).filter(|(symbol, _)| target.symbols.contains(symbol));
                    rules.push(Rule::Cover {
                        herd: HerdId(position as u32),
                        scapegoats,
                        substitution: substitution.collect(),
                    });
                }
            }
        }
        rules
    }

    fn emit_item(&self, item: &Item<'_>, cursor: &mut Cursor, rules: &mut Vec<Rule>) {
        let is_wanted = |need| self.needs.is_wanted(need);
        match item {
            Item::Learn(need) => {
                for (goal, refutation) in self.lemmas.get(need).into_iter().flatten() {
                    if !cursor.learned.contains(goal) {
                        cursor.learned.push(*goal);
                        rules.push(Rule::Learn(*goal, refutation.to_vec()));
                    }
                }
            }
            Item::Step { need, trace, havocs, using } if is_wanted(*need) => {
                let havoc =
                    |&(value, need)| if *trace == TraceId::PRIMARY || is_wanted(need) { value } else { TermId::ZERO };
                let using = using.iter().filter(|&&(formula, need)| formula != TermId::TRUE && is_wanted(need));
                let (havocs, using) =
                    (havocs.iter().map(havoc).collect(), using.map(|&(formula, _)| formula).collect());
                rules.push(Rule::Step { trace: cursor.renumber(*trace), havocs, using });
            }
            Item::Step { .. } => {}
            Item::Fork(need, trace) => {
                cursor.kept.push(is_wanted(*need));
                rules.extend(is_wanted(*need).then(|| Rule::Fork(cursor.renumber(*trace))));
            }
            Item::Spawn(need, changes) => {
                cursor.kept.push(is_wanted(*need));
                rules.extend(is_wanted(*need).then(|| Rule::Spawn(self.changes(changes).collect())));
            }
        }
    }

    /// The entries that do not map a symbol to itself.
    fn changes(&self, substitution: &Substitution) -> impl Iterator<Item = (Symbol, TermId)> {
        let is_own_argument = |(index, &term)| *self.terms.node(term) == Node::Argument(index as u8);
        substitution.iter().map(|(&symbol, &value)| (symbol, value)).filter(move |&(symbol, value)| {
            !matches!(self.terms.node(value), Node::Apply(own, point) if *own == symbol && point.iter().enumerate().all(is_own_argument))
        })
    }

    fn trim(&self, id: HerdId) -> Trimmed {
        let full = &self.plan.herds[id.0 as usize].0;
        let is_wanted = |part| self.parts.get(&(id, part)).is_some_and(|&need| self.needs.is_wanted(need));
        let kept: Vec<bool> = (0..full.traces.len()).map(|index| is_wanted(Part::Trace(index))).collect();
        let trim_trace = |(index, trace): (usize, &Trace)| {
            let mut values = trace.values.clone();
            values.retain(|&(variable, _)| is_wanted(Part::Value(index, variable)));
            values.sort_unstable();
            Trace { block: trace.block, values, size: trace.size.filter(|_| is_wanted(Part::Size(index))) }
        };
        let traces: Vec<Trace> =
            full.traces.iter().enumerate().filter(|&(index, _)| kept[index]).map(trim_trace).collect();
        let mut seen = FxHashSet::default();
        let conjuncts = full.facts.iter().flat_map(|&fact| self.terms.conjuncts(fact));
        let facts: Vec<TermId> = conjuncts.filter(|&fact| is_wanted(Part::Fact(fact)) && seen.insert(fact)).collect();
        let rank = if is_wanted(Part::Rank) { full.rank } else { TermId::ZERO };
        let values = traces.iter().flat_map(|trace| trace.values.iter().map(|&(_, value)| value).chain(trace.size));
        let symbols = symbols_in(self.terms, values.chain(facts.iter().copied()).chain([rank]).collect());
        Trimmed { id, herd: Herd { traces, facts, rank }, kept, symbols }
    }
}

fn symbols_in(terms: &Terms, mut todo: Vec<TermId>) -> FxHashSet<Symbol> {
    let (mut seen, mut symbols) = (FxHashSet::default(), FxHashSet::default());
    while let Some(term) = todo.pop() {
        if seen.insert(term) {
            if let Node::Apply(symbol, _) = terms.node(term) {
                symbols.insert(*symbol);
            }
            todo.extend(terms.node(term).children());
        }
    }
    symbols
}
