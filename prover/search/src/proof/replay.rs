//! Replays a plan as the kernel would, noting what each value, position and leaf depends on.

use super::certify::{Certifier, CertifyError, Part, Purpose, Task};
use super::facts::{FactList, Source};
use super::needs::Need;
use super::{End, Move, show};
use goatherd_format::{
    BlockId, Environment, Exit, HerdId, Statement, Substitution, Symbol, TermId, Terms, Trace, TraceId,
};
use rustc_hash::FxHashMap;

/// A term, and what must be kept for the kernel to compute the same.
pub type Tracked = (TermId, Need);

/// A stretch of a derivation without a split.
pub struct Segment<'a> {
    pub items: Vec<Item<'a>>,
    pub ending: Ending<'a>,
}

/// Each is kept only if its need is wanted.
pub enum Item<'a> {
    Learn(Need),
    Step { need: Need, trace: TraceId, havocs: Vec<Tracked>, using: Vec<Tracked> },
    Spawn(Need, &'a Substitution),
    Fork(Need, TraceId),
}

pub enum Ending<'a> {
    Split { main: Side, other: Side },
    Stop,
    Absurd,
    Blame(TraceId),
    Cover { herd: HerdId, scapegoats: &'a [TraceId], substitution: &'a Substitution },
}

#[derive(Clone, Copy)]
pub struct Side {
    pub assumption: Tracked,
    pub segment: Need,
}

#[derive(Clone)]
pub struct Point {
    pub herd: Option<HerdId>,
    pub facts: FactList,
    traces: Vec<State>,
    primary_stepped: bool,
}

#[derive(Clone)]
struct State {
    block: BlockId,
    /// The trace exists and has got here.
    arrival: Need,
    values: FxHashMap<Symbol, Option<Tracked>>,
    from_entry: bool,
    size: Option<Tracked>,
}

impl State {
    fn at_entry(arrival: Need, changes: &Substitution) -> Self {
        let values = changes.iter().map(|(&variable, &value)| (variable, Some((value, Need::FREE)))).collect();
        State { block: BlockId::ENTRY, arrival, values, from_entry: true, size: Some((TermId::ZERO, Need::FREE)) }
    }
}

impl Point {
    pub fn initial(facts: FactList) -> Self {
        Point {
            herd: None,
            facts,
            traces: vec![State::at_entry(Need::FREE, &Substitution::new())],
            primary_stepped: false,
        }
    }

    fn misfit(&self, problem: String) -> CertifyError {
        CertifyError::Misfit { herd: self.herd, problem }
    }

    fn trace(&self, trace: TraceId) -> Result<&State, CertifyError> {
        self.traces.get(trace.0 as usize).ok_or_else(|| self.misfit(format!("there is no trace {}", trace.0)))
    }
}

/// Evaluates like the kernel, and collects the needs of what it looks at.
struct Reader<'a> {
    state: &'a State,
    using: &'a [Tracked],
    needs: Vec<Need>,
    read_dead: bool,
}

impl Environment for Reader<'_> {
    fn value(&mut self, variable: Symbol) -> Option<TermId> {
        let entry = self.state.values.get(&variable);
        self.read_dead |= entry.map_or(!self.state.from_entry, Option::is_none);
        let (value, need) = (*entry?)?;
        self.needs.push(need);
        Some(value)
    }

    fn truth(&mut self, terms: &mut Terms, condition: TermId) -> Option<bool> {
        let (truth, need) = truth_by(self.using, terms, condition)?;
        self.needs.push(need);
        Some(truth)
    }
}

fn truth_by(using: &[Tracked], terms: &mut Terms, condition: TermId) -> Option<(bool, Need)> {
    let listed = |formula| match formula {
        TermId::TRUE => Some(Need::FREE),
        _ => using.iter().find(|(known, _)| *known == formula).map(|&(_, need)| need),
    };
    listed(condition).map(|need| (true, need)).or_else(|| Some((false, listed(terms.not(condition))?)))
}

impl<'a> Certifier<'a> {
    pub fn enter(&mut self, id: HerdId) -> Point {
        let herd = &self.plan.herds[id.0 as usize].0;
        let mut traces = Vec::new();
        for (index, trace) in herd.traces.iter().enumerate() {
            let mut track = |term, part| (term, self.part(id, part));
            let values = trace.values.iter().map(|&(name, value)| (name, Some(track(value, Part::Value(index, name)))));
            let values = values.collect();
            let size = trace.size.map(|size| track(size, Part::Size(index)));
            traces.push(State {
                block: trace.block,
                arrival: self.part(id, Part::Trace(index)),
                values,
                from_entry: false,
                size,
            });
        }
        let facts = herd.facts.iter().fold(self.init, |list, &fact| self.facts.push(list, fact, Source::Herd(id)));
        Point { herd: Some(id), facts, traces, primary_stepped: false }
    }

    /// Replays up to the first split or the leaf, and stores the segment under `need`.
    pub fn replay(
        &mut self,
        need: Need,
        mut point: Point,
        moves: &'a [Move],
        end: &'a End,
    ) -> Result<(), CertifyError> {
        let mut items = Vec::new();
        let mut moves = moves.iter();
        let ending = loop {
            match moves.next() {
                Some(Move::Step { trace, havocs, using }) => {
                    self.step(&mut point, *trace, havocs, using, &mut items)?
                }
                Some(&Move::Learn(fact)) => {
                    let lemma = self.side_condition(&point, fact, Purpose::Lemma, &mut items);
                    point.facts = self.facts.push(point.facts, fact, Source::Path(lemma));
                }
                Some(Move::Spawn(changes)) => self.spawn(&mut point, changes, &mut items),
                Some(&Move::Fork(trace)) => {
                    let original = point.trace(trace)?;
                    let arrival = self.needs.add(vec![original.arrival]);
                    point.traces.push(State { arrival, ..original.clone() });
                    items.push(Item::Fork(arrival, trace));
                }
                Some(Move::Assume { fact, otherwise }) => {
                    break self.split(&point, *fact, (moves.as_slice(), end), (&otherwise.moves, &otherwise.end));
                }
                None => break self.end(&point, end, &mut items)?,
            }
        };
        self.needs.want(point.trace(TraceId::PRIMARY)?.arrival);
        self.segments.insert(need, Segment { items, ending });
        Ok(self.solver.budget().check()?)
    }

    fn side_condition(&mut self, point: &Point, goal: TermId, purpose: Purpose, items: &mut Vec<Item<'a>>) -> Need {
        let need = self.obligation(point, goal, purpose);
        items.push(Item::Learn(need));
        need
    }

    fn demand(&mut self, point: &Point, goal: TermId, purpose: Purpose, items: &mut Vec<Item<'a>>) {
        let need = self.side_condition(point, goal, purpose, items);
        self.needs.want(need);
    }

    fn step(
        &mut self,
        point: &mut Point,
        trace: TraceId,
        havocs: &[TermId],
        using: &[TermId],
        items: &mut Vec<Item<'a>>,
    ) -> Result<(), CertifyError> {
        let (index, at) = (trace.0 as usize, point.trace(trace)?.block);
        let misfit = |point: &Point, problem: &str| point.misfit(format!("trace {index} at block {}: {problem}", at.0));
        let block = self.program.block(at).ok_or_else(|| misfit(point, "there is no such block"))?;
        let using: Vec<Tracked> =
            using.iter().map(|&f| (f, self.side_condition(point, f, Purpose::Step, items))).collect();
        let havocs: Vec<Tracked> = havocs.iter().map(|&value| (value, self.needs.add(Vec::new()))).collect();
        let mut unused_havocs = havocs.iter();
        for statement in &block.statements {
            let (variable, value) = match *statement {
                Statement::Assign(variable, term) => (variable, self.evaluate(&point.traces[index], term, &using)),
                Statement::Havoc(variable) => {
                    (variable, Some(*unused_havocs.next().ok_or_else(|| misfit(point, "too few havocs"))?))
                }
            };
            point.traces[index].values.insert(variable, value);
        }
        let mut requires = vec![point.traces[index].arrival];
        let next = match block.exit {
            Exit::Goto(next) => next,
            Exit::Branch { condition, then, otherwise } => {
                let evaluated = self.evaluate(&point.traces[index], condition, &using);
                let (condition, value) = evaluated.ok_or_else(|| misfit(point, "the branch reads a dead variable"))?;
                let Some((truth, listed)) = truth_by(&using, self.terms, condition) else {
                    return Err(misfit(point, &format!("`using` does not decide {}", show(self.terms, condition))));
                };
                requires.extend([value, listed]);
                if truth { then } else { otherwise }
            }
            Exit::Fail | Exit::Stop => return Err(misfit(point, "the trace has ended")),
        };
        let state = &mut point.traces[index];
        state.block = next;
        state.arrival = self.needs.add(requires);
        state.size = state.size.map(|(size, need)| (self.terms.offset(size, block.counts_lap.into()), need));
        point.primary_stepped |= trace == TraceId::PRIMARY;
        items.push(Item::Step { need: state.arrival, trace, havocs, using });
        Ok(())
    }

    fn evaluate(&mut self, state: &State, term: TermId, using: &[Tracked]) -> Option<Tracked> {
        let mut reader = Reader { state, using, needs: Vec::new(), read_dead: false };
        let value = self.terms.substitute(term, &mut reader);
        (!reader.read_dead).then(|| (value, self.needs.add(reader.needs)))
    }

    fn spawn(&mut self, point: &mut Point, changes: &'a Substitution, items: &mut Vec<Item<'a>>) {
        let mut requires = Vec::new();
        for &fact in &self.program.init {
            let instance = self.terms.substitute(fact, &mut &*changes);
            if instance != fact {
                requires.push(self.side_condition(point, instance, Purpose::Spawn, items));
            }
        }
        let need = self.needs.add(requires);
        point.traces.push(State::at_entry(need, changes));
        items.push(Item::Spawn(need, changes));
    }

    /// The other side is looked at only if the main side uses the condition.
    fn split(
        &mut self,
        point: &Point,
        condition: TermId,
        main: (&'a [Move], &'a End),
        other: (&'a [Move], &'a End),
    ) -> Ending<'a> {
        let negation = self.terms.not(condition);
        let [main, other] = [(condition, main), (negation, other)].map(|(formula, (moves, end))| {
            let assumed = self.needs.add(Vec::new());
            let point = Point { facts: self.facts.push(point.facts, formula, Source::Path(assumed)), ..point.clone() };
            Side {
                assumption: (formula, assumed),
                segment: self.needs.add_task(Vec::new(), Task::Replay(point, moves, end)),
            }
        });
        self.needs.link(main.assumption.1, other.segment);
        self.needs.want(main.segment);
        Ending::Split { main, other }
    }

    fn end(&mut self, point: &Point, end: &'a End, items: &mut Vec<Item<'a>>) -> Result<Ending<'a>, CertifyError> {
        Ok(match end {
            End::Split { condition, then, otherwise } => {
                self.split(point, *condition, (&then.moves, &then.end), (&otherwise.moves, &otherwise.end))
            }
            End::Stop => Ending::Stop,
            End::Absurd => {
                self.demand(point, TermId::FALSE, Purpose::Absurd, items);
                Ending::Absurd
            }
            End::Blame(trace) => {
                let scapegoat = point.trace(*trace)?;
                let sizes = scapegoat.size.zip(point.trace(TraceId::PRIMARY)?.size);
                let (small, large) = sizes.ok_or_else(|| point.misfit("Blame needs both sizes".to_owned()))?;
                [scapegoat.arrival, small.1, large.1].into_iter().for_each(|need| self.needs.want(need));
                let is_smaller = self.terms.less(small.0, large.0);
                self.demand(point, is_smaller, Purpose::Blame, items);
                Ending::Blame(*trace)
            }
            End::Cover { herd, scapegoats, substitution } => {
                self.cover(point, *herd, scapegoats, substitution, items)?;
                Ending::Cover { herd: *herd, scapegoats, substitution }
            }
        })
    }

    /// Each part of the herd, if it is ever wanted, makes its side condition here wanted.
    fn cover(
        &mut self,
        point: &Point,
        id: HerdId,
        scapegoats: &[TraceId],
        mut substitution: &Substitution,
        items: &mut Vec<Item<'a>>,
    ) -> Result<(), CertifyError> {
        let fitting = self.plan.herds.get(id.0 as usize).filter(|(herd, _)| herd.traces.len() == 1 + scapegoats.len());
        let (herd, _) = fitting.ok_or_else(|| point.misfit(format!("no herd {} with that many scapegoats", id.0)))?;
        self.needs.want(self.herds[id.0 as usize]);
        for (index, &trace) in [TraceId::PRIMARY].iter().chain(scapegoats).enumerate() {
            for (part, actual, wanted) in self.pair_up(point.trace(trace)?, index, &herd.traces[index]) {
                let required = match actual {
                    None => {
                        let problem = format!("trace {} does not match {part:?} of herd {}", trace.0, id.0);
                        self.needs.add_task(Vec::new(), Task::Fail(point.misfit(problem)))
                    }
                    Some((actual, computed)) => {
                        let wanted = self.terms.substitute(wanted, &mut substitution);
                        let equations = match self.plan.compares_pointwise {
                            true if actual != wanted => self.terms.pointwise_equations(actual, wanted),
                            _ => vec![self.terms.equal(actual, wanted)],
                        };
                        let mut requires = vec![computed];
                        for equation in equations {
                            requires.push(self.side_condition(point, equation, Purpose::Cover(id, part), items));
                        }
                        self.needs.add(requires)
                    }
                };
                let part = self.part(id, part);
                self.needs.link(part, required);
            }
        }
        for conjunct in herd.facts.iter().flat_map(|&fact| self.terms.conjuncts(fact)).collect::<Vec<_>>() {
            let instance = self.terms.substitute(conjunct, &mut substitution);
            let holds = self.side_condition(point, instance, Purpose::Cover(id, Part::Fact(conjunct)), items);
            let part = self.part(id, Part::Fact(conjunct));
            self.needs.link(part, holds);
        }
        if let (Some(origin), false) = (point.herd, point.primary_stepped) {
            let old_rank = self.plan.herds[origin.0 as usize].0.rank;
            let new_rank = self.terms.substitute(herd.rank, &mut substitution);
            for goal in [self.terms.less_equal(TermId::ZERO, new_rank), self.terms.less(new_rank, old_rank)] {
                self.demand(point, goal, Purpose::Cover(id, Part::Rank), items);
            }
            for herd in [origin, id] {
                let rank = self.part(herd, Part::Rank);
                self.needs.want(rank);
            }
        }
        Ok(())
    }

    /// For each part of a herd's trace: what the path has there, if anything, and what the herd has.
    fn pair_up(&mut self, state: &State, index: usize, pattern: &Trace) -> Vec<(Part, Option<Tracked>, TermId)> {
        let arrival = (state.block == pattern.block).then_some((TermId::ZERO, state.arrival));
        let mut pairs = vec![(Part::Trace(index), arrival, TermId::ZERO)];
        for &(variable, wanted) in &pattern.values {
            let arity = self.program.arities.get(variable.0 as usize).filter(|_| state.from_entry);
            let actual = match state.values.get(&variable) {
                Some(value) => *value,
                None => arity.map(|&arity| (self.terms.map(variable, arity), Need::FREE)),
            };
            pairs.push((Part::Value(index, variable), actual, wanted));
        }
        pairs.extend(pattern.size.map(|wanted| (Part::Size(index), state.size, wanted)));
        pairs
    }
}
