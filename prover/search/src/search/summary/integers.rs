//! Templates for invariants about integers and offsets.

use super::Search;
use super::algebra::{constant_changes, factor_of, gcd, inequalities, replace};
use super::follow::Following;
use super::record::arriving_at;
use super::shape::{Shape, Sort};
use crate::symbolic::{subterms, symbols_of};
use goatherd_format::{Node, TermId, Terms};
use goatherd_frontend::memory;

use super::candidates::{Lap, Pool};

impl Search<'_, '_> {
    /// The constant steps of a slot on each path, if it has no others.
    fn steps(&mut self, shape: &Shape, index: usize, lap: &Lap) -> Vec<Option<Vec<i128>>> {
        let terms = &mut self.executor.terms;
        let now = shape.value(terms, &shape.slots[index]);
        lap.record.after[index].iter().map(|&after| constant_changes(terms, now, after)).collect()
    }

    pub fn add_integer_candidates(&mut self, pool: &mut Pool, shape: &Shape, index: usize, lap: &Lap) {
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
        let divisor = steps.iter().fold(0, |divisor, &step| gcd(divisor, step));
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

    /// Orders between two slots, and weighted sums that move at a steady rate.
    pub fn add_pair_candidates(&mut self, pool: &mut Pool, shape: &Shape, lap: &Lap) {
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
    pub fn add_tested_candidates(&mut self, pool: &mut Pool, shape: &Shape, lap: &Lap) {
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
