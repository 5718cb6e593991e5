//! Templates for the invariants that take induction.

use super::Search;
use super::algebra::{cases, constant_changes, factor_of, inequalities, replace, within};
use super::choice::Choice;
use super::explore::{Explored, Walk};
use super::follow::Following;
use super::names::Names;
use super::record::{Record, arriving_at};
use super::shape::{Shape, Slot, Sort};
use super::writes::writes_between;
use crate::budget::Exhausted;
use crate::symbolic::{State, subterms, symbols_of};
use goatherd_format::{Node, TermId, Terms};
use goatherd_frontend::{Form as LayoutForm, memory};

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

    /// For each type of node, that the object is an input block of that type.
    pub fn input_nodes(&mut self, object: TermId) -> Vec<TermId> {
        let pointee = |layout: &goatherd_frontend::Layout| match layout.form {
            LayoutForm::Pointer(Some(pointee)) if matches!(self.map.layouts[pointee].form, LayoutForm::Struct(_)) => {
                Some(pointee)
            }
            _ => None,
        };
        let mut layouts: Vec<usize> = self.map.layouts.iter().filter_map(pointee).collect();
        layouts.sort_unstable();
        layouts.dedup();
        let terms = &mut self.executor.terms;
        let first = terms.constant(1 - memory::SPAN);
        let is_input = within(terms, first, object, TermId::ZERO);
        if !symbols_of(terms, &self.executor.program.init).contains(&memory::LAYOUT) {
            return layouts.first().map(|_| is_input).into_iter().collect();
        }
        let node = |layout: usize| {
            let mut conjuncts = vec![is_input];
            for (map, value) in [(memory::LAYOUT, layout as i128), (memory::END, self.map.layouts[layout].size)] {
                let (found, value) = (terms.apply(map, &[object]), terms.constant(value));
                conjuncts.push(terms.equal(found, value));
            }
            terms.all(&conjuncts)
        };
        layouts.into_iter().map(node).collect()
    }

    fn add_pointer_candidates(&mut self, pool: &mut Pool, shape: &Shape, index: usize, entry: &Walk, lap: &Lap) {
        let slot = &shape.slots[index];
        let now = shape.value(&mut self.executor.terms, slot);
        let nodes = self.input_nodes(now);
        let allocated = self.allocated_ranges(entry, lap, now);
        let terms = &mut self.executor.terms;
        let (null, unmoved) = (terms.equal(now, TermId::ZERO), terms.equal(now, slot.entry));
        let first_lap = terms.at_most(shape.laps, 0);
        pool.add_all([terms.not(null), terms.any(&[null, unmoved])]);
        let mut properties = nodes.clone();
        for &range in &allocated {
            properties.extend(nodes.iter().map(|&node| terms.any(&[node, range])));
        }
        for (_, target) in lap.record.after[index].iter().flat_map(|&after| cases(terms, after)).collect::<Vec<_>>() {
            if target != TermId::ZERO && !shape.varies(terms, &self.names, target) {
                properties.push(terms.equal(now, target));
            }
        }
        let [depth, first_depth] = [now, slot.entry].map(|object| terms.apply(memory::DEPTH, &[object]));
        // This is what keeps a count of nodes from wrapping.
        let deepest = terms.constant(memory::SPAN);
        let bounded = within(terms, TermId::ZERO, depth, deepest);
        let outside = terms.less_equal(TermId::ZERO, now);
        pool.add_all([terms.any(&[outside, bounded])]);
        if terms.as_constant(slot.entry).is_none() {
            for step in [1, 2] {
                let expected = terms.sum(0, &[(first_depth, 1), (shape.laps, step)]);
                let deep = terms.equal(depth, expected);
                pool.add_all([terms.any(&[null, deep])]);
            }
            let deeper = terms.less_equal(first_depth, depth);
            pool.add_all([terms.any(&[null, deeper])]);
            let [owner, first_owner] = [now, slot.entry].map(|object| terms.apply(memory::OWNER, &[object]));
            properties.push(terms.equal(owner, first_owner));
        } else {
            // A cursor that starts outside the input, as `&head` does, is at a root after one lap.
            let expected = terms.offset(shape.laps, -1);
            let deep = terms.equal(depth, expected);
            pool.add_all([terms.any(&[null, first_lap, deep])]);
            for &after in &lap.record.after[index] {
                let first = self.in_first_lap(shape, after);
                let terms = &mut self.executor.terms;
                let [owner, first_owner] = [now, first].map(|object| terms.apply(memory::OWNER, &[object]));
                properties.push(terms.equal(owner, first_owner));
            }
        }
        let terms = &mut self.executor.terms;
        if !allocated.is_empty() {
            // Nodes from one site are numbered in order, so a walk along them often counts.
            for step in [1, -1] {
                let expected = terms.sum(0, &[(slot.entry, 1), (shape.laps, step)]);
                let counting = terms.equal(now, expected);
                pool.add_all([terms.any(&[null, counting])]);
            }
            pool.add(self.monotone(shape, now, -1, 1));
        }
        let terms = &mut self.executor.terms;
        for property in properties.into_iter().chain(allocated) {
            pool.add_all([terms.any(&[null, property]), terms.any(&[null, unmoved, property])]);
        }
        if self.strategy.rich {
            for observed in self.reads_through(shape, slot, lap) {
                self.add_monotone(pool, shape, observed);
            }
        }
    }

    /// A term of the lap with every slot at its entry value.
    fn in_first_lap(&mut self, shape: &Shape, term: TermId) -> TermId {
        let start = self.basic_record(shape).start;
        let first = super::algebra::substitute(&mut self.executor.terms, term, &start);
        if shape.varies(&self.executor.terms, &self.names, first) { TermId::ZERO } else { first }
    }

    /// For each site that allocates in some loop, that the object is one of those that it has made so far.
    fn allocated_ranges(&mut self, entry: &Walk, lap: &Lap, object: TermId) -> Vec<TermId> {
        let terms = &mut self.executor.terms;
        let mut numbers = entry.summaries().flat_map(|old| old.next_objects.iter().copied()).collect::<Vec<_>>();
        numbers.extend(lap.next_objects(terms));
        let range = |next: TermId| {
            let first = terms.constant(terms.linear(next).0.div_euclid(memory::SPAN) * memory::SPAN);
            within(terms, first, object, next)
        };
        numbers.into_iter().map(range).collect()
    }

    /// That a measure of the state moves in one direction, by at least `gap` (0 or 1) in each lap.
    fn monotone(&mut self, shape: &Shape, measure: TermId, direction: i128, gap: i128) -> Candidate {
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

    fn add_monotone(&mut self, pool: &mut Pool, shape: &Shape, measure: TermId) {
        for direction in [1, -1] {
            pool.add(self.monotone(shape, measure, direction, 0));
        }
    }

    /// The constant steps of a slot on each path, if it has no others.
    fn steps(&mut self, shape: &Shape, index: usize, lap: &Lap) -> Vec<Option<Vec<i128>>> {
        let terms = &mut self.executor.terms;
        let now = shape.value(terms, &shape.slots[index]);
        lap.record.after[index].iter().map(|&after| constant_changes(terms, now, after)).collect()
    }

    fn add_integer_candidates(&mut self, pool: &mut Pool, shape: &Shape, index: usize, lap: &Lap) {
        let slot = &shape.slots[index];
        let steps: Vec<i128> = self.steps(shape, index, lap).into_iter().flatten().flatten().collect();
        let terms = &mut self.executor.terms;
        let now = shape.value(terms, slot);
        pool.add_all([terms.less_equal(slot.entry, now), terms.less_equal(now, slot.entry)]);
        pool.add_all([terms.less_equal(TermId::ZERO, now)]);
        let constants: Vec<i128> =
            lap.record.after[index].iter().filter_map(|&after| terms.as_constant(after)).collect();
        if let Some(&greatest) = constants.iter().max() {
            pool.add_all([terms.at_most(now, greatest)]);
        }
        let mut rates = vec![slot.unit()];
        rates.extend(steps.iter().min().into_iter().chain(steps.iter().max()));
        if let (true, Some(modulus)) = (steps.is_empty(), self.largest_addend(shape, index, lap)) {
            rates.push(modulus);
        }
        let terms = &mut self.executor.terms;
        for rate in rates {
            let line = terms.sum(0, &[(slot.entry, 1), (shape.laps, rate)]);
            pool.add_all([terms.less_equal(now, line), terms.less_equal(line, now)]);
        }
        // A slot that moves in step until it comes to rest, and then stays.
        if let Some(&step) = steps.iter().find(|&&step| step != 0) {
            let line = terms.sum(0, &[(slot.entry, 1), (shape.laps, step)]);
            let cases = [terms.equal(now, line), arriving_at(terms, &lap.choice, now, &lap.record.after[index]).1];
            let invariant = terms.any(&cases);
            let is_about_slot = replace(terms, cases[1], slot.history().unwrap_or(shape.counter), TermId::ZERO);
            if !shape.varies(terms, &self.names, is_about_slot) {
                pool.add_all([invariant]);
            }
        }
        if steps.is_empty() {
            // A slot that is loaded may still count, up to a final value that ends the loop.
            let goes_on = lap.goes_on(terms, &self.names, shape);
            for step in [slot.unit(), -slot.unit()] {
                let line = terms.sum(0, &[(slot.entry, 1), (shape.laps, step)]);
                let counts = terms.equal(now, line);
                pool.add_all([terms.implies(goes_on, counts)]);
            }
        }
        if let Some(stride) = slot.stride {
            let line = terms.sum(0, &[(slot.entry, 1), (shape.laps, stride)]);
            for modulus in slot.modulus().map_or(vec![1 << 32, 1 << 64], |modulus| vec![modulus]) {
                let value = terms.modulo(line, modulus);
                pool.follow(terms, shape, Following { slot: index, value, guard: TermId::TRUE, end: None });
            }
        }
        let divisor = steps.iter().fold(0, |divisor, &step| super::algebra::gcd(divisor, step));
        if divisor > slot.unit() {
            let distance = terms.subtract(now, slot.entry);
            let rest = terms.modulo(distance, divisor);
            pool.add_all([terms.at_most(rest, 0)]);
        }
        self.add_monotone(pool, shape, now);
        for observed in self.reads_through(shape, slot, lap) {
            self.add_monotone(pool, shape, observed);
        }
    }

    /// The greatest value of a narrow cell that the slot adds up.
    fn largest_addend(&mut self, shape: &Shape, index: usize, lap: &Lap) -> Option<i128> {
        let terms = &mut self.executor.terms;
        let now = shape.value(terms, &shape.slots[index]);
        let sums = subterms(terms, &lap.record.after[index]);
        let addends =
            sums.into_iter().filter(|&sum| factor_of(terms, sum, now) == 1).flat_map(|sum| terms.linear(sum).1);
        let greatest = |(addend, _)| match terms.node(addend) {
            Node::Apply(map, _) => {
                memory::INTEGERS[..3].iter().position(|known| known == map).map(|at| (1 << (8 << at)) - 1)
            }
            _ => None,
        };
        addends.filter_map(greatest).max()
    }

    /// Cells that the lap reads at an address which depends on this slot alone, like `a[best]`.
    fn reads_through(&mut self, shape: &Shape, slot: &Slot, lap: &Lap) -> Vec<TermId> {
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

    /// Orders between two slots, and weighted sums that move at a steady rate.
    fn add_pair_candidates(&mut self, pool: &mut Pool, shape: &Shape, lap: &Lap) {
        let integers: Vec<_> = shape.free_slots().filter(|(_, slot)| slot.sort != Sort::Object).collect();
        let steps: Vec<_> = integers.iter().map(|&(index, _)| self.steps(shape, index, lap)).collect();
        let terms = &mut self.executor.terms;
        let mut moves = Vec::new();
        for (_, slot) in &integers {
            let now = shape.value(terms, slot);
            let distance = terms.subtract(now, slot.entry);
            moves.push(terms.divide(distance, slot.unit()));
        }
        let in_items = |at: usize, path: usize| match steps[at][path].as_deref() {
            Some(&[step]) => Some(step / integers[at].1.unit()),
            _ => None,
        };
        for left in 0..integers.len() {
            for right in left + 1..integers.len() {
                let mut weights = vec![(1, 1), (1, -1)];
                let points: Vec<_> =
                    (0..steps[left].len()).filter_map(|p| in_items(left, p).zip(in_items(right, p))).collect();
                if let Some(other) = points.iter().find(|point| point.0 != points[0].0 && point.1 != points[0].1) {
                    weights.push((other.1 - points[0].1, points[0].0 - other.0));
                }
                for (a, b) in weights {
                    let mut rates: Vec<i128> = points.iter().map(|point| a * point.0 + b * point.1).collect();
                    rates.sort_unstable();
                    let extremes = [rates.first().copied(), rates.last().copied(), Some(0), (b == 1).then_some(1)];
                    for rate in extremes.into_iter().flatten() {
                        let excess = terms.sum(0, &[(moves[left], a), (moves[right], b), (shape.laps, -rate)]);
                        pool.add_all([terms.at_most(excess, 0), terms.less_equal(TermId::ZERO, excess)]);
                    }
                }
                let [left, right] = [left, right].map(|at| shape.value(terms, integers[at].1));
                pool.add_all([terms.less_equal(left, right), terms.less_equal(right, left)]);
            }
        }
        if moves.len() > 2 {
            let mut parts: Vec<_> = moves.iter().map(|&distance| (distance, 1)).collect();
            parts.push((shape.laps, -1));
            let excess = terms.sum(0, &parts);
            pool.add_all([terms.at_most(excess, 0), terms.less_equal(TermId::ZERO, excess)]);
        }
    }

    /// The comparisons of slots that the lap makes, each way round and with a slack of one.
    fn add_tested_candidates(&mut self, pool: &mut Pool, shape: &Shape, lap: &Lap) {
        let terms = &mut self.executor.terms;
        let integers = shape.free_slots().filter(|(_, slot)| slot.sort != Sort::Object);
        let slots: Vec<TermId> =
            integers.filter_map(|(_, slot)| Some(terms.apply(slot.history()?, &[shape.laps]))).collect();
        let mut tested = lap.terms();
        tested.retain(|condition| !self.routine.contains(condition));
        let (mut bounds, mut limits) = (Vec::new(), Vec::new());
        for inequality in inequalities(terms, &tested) {
            let Node::AtMost(sum, bound) = *terms.node(inequality) else { continue };
            let parts = terms.linear(sum).1;
            let is_simple = |&(atom, _): &(TermId, i128)| {
                slots.contains(&atom) || atom == shape.laps || !shape.varies(terms, &self.names, atom)
            };
            if parts.iter().any(|(atom, _)| slots.contains(atom))
                && parts.iter().all(is_simple)
                && bound.abs() < 1 << 30
            {
                let fixed: Vec<_> =
                    parts.iter().copied().filter(|&(atom, _)| !shape.varies(terms, &self.names, atom)).collect();
                match fixed[..] {
                    [] => limits
                        .extend([bound.abs(), bound.abs() + 1, bound.abs() + 2].map(|limit| terms.constant(limit))),
                    [(limit, _)] => limits.push(limit),
                    _ => {}
                }
                let negated = terms.scale(sum, -1);
                bounds.extend([terms.at_most(sum, bound), terms.at_most(negated, -bound - 1)]);
                pool.add_all([terms.at_most(sum, bound + 1), terms.at_most(negated, -bound)]);
            }
        }
        pool.add_all(bounds.iter().copied());
        if self.strategy.rich {
            add_ring_candidates(terms, pool, shape, &limits);
        }
        if self.strategy.rich && bounds.len() <= 24 {
            for (at, &left) in bounds.iter().enumerate() {
                for &right in &bounds[at + 1..] {
                    if symbols_of(terms, &[left]) != symbols_of(terms, &[right]) {
                        pool.add_all([terms.any(&[left, right])]);
                    }
                }
            }
        }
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

/// That two slots add up to a third but for one turn of a ring, as the head, count and tail of a queue do.
fn add_ring_candidates(terms: &mut Terms, pool: &mut Pool, shape: &Shape, sizes: &[TermId]) {
    let integers = shape.free_slots().filter(|(_, slot)| matches!(slot.sort, Sort::Integer(_)));
    let values: Vec<TermId> = integers.map(|(_, slot)| shape.value(terms, slot)).take(4).collect();
    for (at, &first) in values.iter().enumerate() {
        for &second in &values[at + 1..] {
            for &total in values.iter().filter(|&&total| total != first && total != second) {
                let excess = terms.sum(0, &[(first, 1), (second, 1), (total, -1)]);
                for &size in sizes {
                    let turns = [terms.equal(excess, TermId::ZERO), terms.equal(excess, size)];
                    pool.add_all([terms.any(&turns)]);
                }
            }
        }
    }
}
