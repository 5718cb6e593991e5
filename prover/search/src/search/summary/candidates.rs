//! The pool of guesses at invariants that take induction, and the templates that suit every kind of slot.

use super::Search;
use super::algebra::{replace, within};
use super::choice::Choice;
use super::explore::{Explored, Walk};
use super::follow::Following;
use super::names::Names;
use super::record::Record;
use super::shape::{Shape, Slot, Sort};
use super::writes::writes_between;
use crate::budget::Exhausted;
use crate::symbolic::{State, subterms};
use goatherd_format::{Node, TermId, Terms};
use goatherd_frontend::memory;

/// One exploration of a loop's body.
#[derive(Debug)]
pub struct Lap {
    pub head: State,
    pub explored: Explored,
    /// Of the paths back to the head.
    pub choice: Choice,
    pub record: Record,
    /// How many of each path's conditions come from before the lap.
    pub first_condition: usize,
}

impl Lap {
    /// What the paths test and compute.
    pub fn terms(&self) -> Vec<TermId> {
        let walks = self.explored.backs.iter().chain(&self.explored.exits);
        let conditions = walks.flat_map(|walk| &walk.conditions[self.first_condition..]);
        conditions.chain(self.record.after.iter().flatten()).copied().collect()
    }

    /// The loop's first test, if it can be made at the head.
    pub fn goes_on(&self, terms: &Terms, names: &Names, shape: &Shape) -> TermId {
        let first = self.explored.backs.first().and_then(|back| back.conditions.get(self.first_condition)).copied();
        first.filter(|&test| terms.arity(test) == 0 && shape.is_at_head(terms, names, test)).unwrap_or(TermId::TRUE)
    }

    /// The numbers that the lap gives to the objects it makes.
    pub fn next_objects(&self, terms: &mut Terms) -> Vec<TermId> {
        let Some(&before) = self.head.values.get(&memory::KIND) else { return Vec::new() };
        let writes = self
            .explored
            .backs
            .iter()
            .flat_map(|back| writes_between(terms, before, back.state.values[&memory::KIND], 1));
        let mut numbers: Vec<TermId> = writes.filter_map(|write| write.point?.pop()).collect();
        numbers.retain(|&number| terms.linear(number).0 >= memory::SPAN);
        numbers.sort_unstable();
        numbers.dedup();
        numbers
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Candidate {
    pub invariant: TermId,
    /// A ∀ fact about all laps that is inductive as soon as the invariant is.
    pub consequence: Option<TermId>,
}

impl Candidate {
    pub fn plain(invariant: TermId) -> Self {
        Candidate { invariant, consequence: None }
    }
}

#[derive(Debug, Default)]
pub struct Pool {
    pub candidates: Vec<Candidate>,
    /// Each with the invariant that says it.
    pub followings: Vec<(Following, TermId)>,
    /// A slot, a value that it may follow, and what the earlier loop made of that value.
    pub repetitions: Vec<(usize, TermId, TermId)>,
}

impl Pool {
    pub fn add(&mut self, candidate: Candidate) {
        let trivial = matches!(candidate.invariant, TermId::TRUE | TermId::FALSE);
        if !trivial && !self.has(candidate.invariant) {
            self.candidates.push(candidate);
        }
    }

    pub fn add_all(&mut self, invariants: impl IntoIterator<Item = TermId>) {
        invariants.into_iter().for_each(|invariant| self.add(Candidate::plain(invariant)));
    }

    pub fn has(&self, invariant: TermId) -> bool {
        invariant == TermId::TRUE || self.candidates.iter().any(|candidate| candidate.invariant == invariant)
    }

    pub fn follow(&mut self, terms: &mut Terms, shape: &Shape, following: Following) {
        let now = shape.value(terms, &shape.slots[following.slot]);
        let same = terms.equal(now, following.value);
        let invariant = terms.implies(following.guard, same);
        self.add_all([invariant, following.guard]);
        self.followings.push((following, invariant));
    }
}

impl Search<'_, '_> {
    /// Likely invariants without which a lap's terms would be needlessly large.
    pub fn essential_candidates(&mut self, shape: &Shape) -> Pool {
        let mut pool = Pool::default();
        pool.add_all(shape.bounds.iter().copied());
        let counts_down = |slot: &Slot| slot.modulus().is_some() && slot.stride.is_some_and(|stride| stride < 0);
        for slot in shape.slots.iter().filter(|slot| slot.history().is_some() || counts_down(slot)) {
            let now = shape.value(&mut self.executor.terms, slot);
            match slot.sort {
                Sort::Object if slot.entry != TermId::ZERO => {
                    let nodes = self.input_nodes(now);
                    let terms = &mut self.executor.terms;
                    let null = terms.equal(now, TermId::ZERO);
                    pool.add_all(nodes.into_iter().map(|node| terms.any(&[null, node])));
                }
                Sort::Integer(Some(integer)) => {
                    let terms = &mut self.executor.terms;
                    let (least, greatest) = integer.range();
                    let (least, past) = (terms.constant(least), terms.constant(greatest + 1));
                    pool.add_all([within(terms, least, now, past)]);
                }
                _ => {}
            }
        }
        pool
    }

    pub fn add_candidates(&mut self, pool: &mut Pool, shape: &Shape, entry: &Walk, lap: &Lap) -> Result<(), Exhausted> {
        self.add_content_candidates(pool, shape, lap);
        pool.add_all(self.hints.iter().filter(|hint| hint.0 == shape.visit).map(|hint| hint.1));
        self.add_idle_tracks(pool, shape, entry, lap);
        if shape.free_slots().next().is_none() {
            return Ok(());
        }
        for (index, slot) in shape.free_slots() {
            match slot.sort {
                Sort::Object => self.add_pointer_candidates(pool, shape, index, entry, lap),
                _ => self.add_integer_candidates(pool, shape, index, lap),
            }
        }
        self.add_pair_candidates(pool, shape, lap);
        self.add_tested_candidates(pool, shape, lap);
        self.add_safety_candidates(pool, shape, lap);
        self.add_following(pool, shape, entry, lap)
    }

    /// That a measure of the state moves in one direction, by at least `gap` (0 or 1) in each lap.
    pub fn monotone(&mut self, shape: &Shape, measure: TermId, direction: i128, gap: i128) -> Candidate {
        let terms = &mut self.executor.terms;
        let ordered = |terms: &mut Terms, earlier, later| {
            let [then, since] = [earlier, later].map(|lap| replace(terms, measure, shape.counter, lap));
            let fall = terms.sum(0, &[(then, direction), (since, -direction)]);
            let premises = [within(terms, TermId::ZERO, earlier, later), terms.less_equal(later, shape.laps)];
            let (premise, conclusion) = (terms.all(&premises), terms.at_most(fall, -gap));
            terms.implies(premise, conclusion)
        };
        let (previous, earlier) = (terms.offset(shape.laps, -1), terms.argument(0));
        let later = if self.strategy.rich { terms.argument(1) } else { shape.laps };
        Candidate { invariant: ordered(terms, previous, shape.laps), consequence: Some(ordered(terms, earlier, later)) }
    }

    pub fn add_monotone(&mut self, pool: &mut Pool, shape: &Shape, measure: TermId) {
        for direction in [1, -1] {
            pool.add(self.monotone(shape, measure, direction, 0));
        }
    }

    /// Cells that the lap reads at an address which depends on this slot alone, like `a[best]`.
    pub fn reads_through(&mut self, shape: &Shape, slot: &Slot, lap: &Lap) -> Vec<TermId> {
        let Some(history) = slot.history() else { return Vec::new() };
        let terms = &mut self.executor.terms;
        let mut reads = subterms(terms, &lap.terms());
        reads.retain(|&term| {
            if !matches!(terms.node(term), Node::Apply(map, _) if memory::INTEGERS.contains(map))
                || terms.arity(term) > 0
            {
                return false;
            }
            let without = replace(terms, term, history, TermId::ZERO);
            without != term && !shape.varies(terms, &self.names, without)
        });
        reads
    }

    /// That the checks which the lap could not prove will pass, if it gets to them.
    fn add_safety_candidates(&mut self, pool: &mut Pool, shape: &Shape, lap: &Lap) {
        let terms = &mut self.executor.terms;
        for obligation in &lap.explored.obligations {
            let mut premises = obligation.conditions[lap.first_condition..].to_vec();
            premises.retain(|&premise| terms.arity(premise) == 0 && shape.is_at_head(terms, &self.names, premise));
            if shape.is_at_head(terms, &self.names, obligation.goal) {
                premises.truncate(1);
                let premise = terms.all(&premises);
                pool.add_all([terms.implies(premise, obligation.goal)]);
            }
        }
    }
}
