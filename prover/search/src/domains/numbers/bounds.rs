//! A conjunction of linear inequalities, and quick, incomplete answers to "how large can this form be?".

use super::form::{Form, Row, bit_of, combination, gcd, times};
use goatherd_format::TermId;
use rustc_hash::FxHashMap;
use std::cell::Cell;
use std::rc::Rc;

/// Two rows such as `x < y` and `y < x + 2z` can shave ranges by one for ever.
const MOST_PROPAGATIONS: usize = 24;
/// The most rows that one bound is summed from.
const LONGEST_CHAIN: usize = 5;

#[derive(Clone, Debug, Default)]
pub struct Bounds {
    /// For each atom, the most that it can be, and the most that its negation can be.
    ranges: FxHashMap<TermId, [Option<i128>; 2]>,
    /// The inequalities of several atoms, each with its [`Form::bits`].
    rows: Vec<(u128, Rc<Row>)>,
    is_empty: bool,
    /// Shared by all copies.
    work: Rc<Cell<u64>>,
}

/// `scale * asked <= offset + rest`, where `asked` is the form whose bound is sought.
struct Partial {
    rest: Form,
    scale: i128,
    offset: i128,
    rows_used: usize,
}

impl Bounds {
    /// The work done on all copies since the last call.
    pub fn take_work(&self) -> u64 {
        self.work.take()
    }

    pub fn charge(&self, work: usize) {
        self.work.set(self.work.get() + work as u64);
    }

    /// Whether the rows were found to contradict each other.
    pub fn is_empty(&self) -> bool {
        self.is_empty
    }

    pub fn make_empty(&mut self) {
        self.is_empty = true;
    }

    /// False if the atom was there already.
    pub fn introduce(&mut self, atom: TermId) -> bool {
        let count = self.ranges.len();
        self.ranges.entry(atom).or_default();
        self.ranges.len() > count
    }

    pub fn atom_count(&self) -> usize {
        self.ranges.len()
    }

    /// The atoms that are bounded on both sides, in order, each with its least and its most.
    pub fn ranges(&self) -> Vec<(TermId, i128, i128)> {
        let mut ranges =
            Vec::from_iter(self.ranges.iter().filter_map(|(&atom, &[high, low])| Some((atom, -low?, high?))));
        ranges.sort_unstable();
        ranges
    }

    /// All that is known, ranges first.
    pub fn rows(&self) -> Vec<Row> {
        let mut ranges: Vec<_> = self.ranges.iter().collect();
        ranges.sort_unstable();
        let sides = ranges.into_iter().flat_map(|(&atom, &[high, low])| [(atom, 1, high), (atom, -1, low)]);
        let single =
            sides.filter_map(|(atom, sign, bound)| Some(Row { form: Form::single(atom, sign), bound: bound? }));
        single.chain(self.rows.iter().map(|(_, row)| Row::clone(row))).collect()
    }

    fn most(&self, (atom, factor): (TermId, i128)) -> Option<i128> {
        times(factor.abs(), self.ranges.get(&atom)?[usize::from(factor < 0)]?)
    }

    /// The bound that the ranges of the atoms give.
    pub fn upper_by_ranges(&self, form: &Form) -> Option<i128> {
        form.parts().iter().try_fold(0, |sum, &part| combination(1, sum, 1, self.most(part)?))
    }

    /// Tries sums of a few rows, the shortest remainders first. It stops once the bound is `enough`, or after `effort`
    /// remainders.
    pub fn upper(&self, form: &Form, enough: Option<i128>, effort: usize) -> Option<i128> {
        let mut best = self.upper_by_ranges(form);
        let is_enough = |best: Option<i128>| best.zip(enough).is_some_and(|(best, enough)| best <= enough);
        self.charge(1);
        if form.is_empty() || is_enough(best) {
            return best;
        }
        let mut partials = vec![Partial { rest: form.clone(), scale: 1, offset: 0, rows_used: 0 }];
        let mut open = vec![0];
        for _ in 0..effort {
            let cost = |place: &usize| 2 * partials[open[*place]].rest.len() + partials[open[*place]].rows_used;
            let Some(place) = (0..open.len()).min_by_key(cost) else { break };
            let index = open.remove(place);
            let bits = partials[index].rest.bits();
            self.charge(1 + self.rows.len() / 64);
            for (_, row) in self.rows.iter().filter(|(own, _)| own & bits != 0) {
                let Some(next) = partials[index].less(row) else { continue };
                self.charge(2);
                let sum = self.upper_by_ranges(&next.rest).and_then(|rest| combination(1, rest, 1, next.offset));
                let bound = sum.map(|sum| if next.scale == 1 { sum } else { sum.div_euclid(next.scale) });
                best = best.into_iter().chain(bound).min();
                if is_enough(best) {
                    return best;
                }
                let is_known =
                    |old: &Partial| old.offset <= next.offset && old.scale == next.scale && old.rest == next.rest;
                let is_promising = !next.rest.is_empty() && next.rest.len() <= form.len() + 2;
                if is_promising && next.rows_used < LONGEST_CHAIN && !partials.iter().any(is_known) {
                    open.push(partials.len());
                    partials.push(next);
                }
            }
        }
        best
    }

    /// Gives the bits of the atoms about which more is known now.
    pub fn add(&mut self, row: Row) -> u128 {
        let row = row.tightened();
        if self.upper_by_ranges(&row.form).is_some_and(|most| most <= row.bound) {
            return 0;
        } else if row.form.is_empty() {
            self.is_empty = true;
            return 0;
        }
        let (mut bits, row) = (row.form.bits(), Rc::new(row));
        if row.form.len() > 1 {
            match self.rows.iter_mut().find(|(own, old)| *own == bits && old.form == row.form) {
                Some((_, old)) if old.bound <= row.bound => return 0,
                Some((_, old)) => *old = row.clone(),
                None => self.rows.push((bits, row.clone())),
            }
        }
        let mut todo = vec![row];
        for next in 0..MOST_PROPAGATIONS {
            let Some(row) = todo.get(next).cloned() else { break };
            self.charge(2);
            for (atom, sign) in self.narrow_ranges(&row) {
                let bit = bit_of(atom);
                bits |= bit;
                let is_helped = |(own, other): &&(u128, Rc<Row>)| own & bit != 0 && other.form.factor(atom) * sign < 0;
                todo.extend(self.rows.iter().filter(is_helped).map(|(_, other)| other.clone()));
            }
        }
        bits
    }

    /// Bounds each atom of the row by the ranges of the others. Gives the atoms and sides that have changed.
    fn narrow_ranges(&mut self, row: &Row) -> Vec<(TermId, i128)> {
        let mut changed = Vec::new();
        for &(atom, factor) in row.form.parts() {
            let mut others = row.form.parts().iter().filter(|other| other.0 != atom);
            let room =
                others.try_fold(row.bound, |sum, &(other, own)| combination(1, sum, 1, self.most((other, -own))?));
            let Some(room) = room else { continue };
            let bound = if factor.abs() == 1 { room } else { room.div_euclid(factor.abs()) };
            let range = self.ranges.entry(atom).or_default();
            let side = &mut range[usize::from(factor < 0)];
            if side.is_none_or(|old| bound < old) {
                *side = Some(bound);
                self.is_empty |= matches!(*range, [Some(high), Some(low)] if high + low < 0);
                changed.push((atom, factor.signum()));
            }
        }
        changed
    }
}

impl Partial {
    /// Takes away the multiple of the row that cancels an atom, the most valuable one that they share with one sign.
    fn less(&self, row: &Row) -> Option<Partial> {
        let pairs = self.rest.parts().iter().map(|&(atom, own)| (own, row.form.factor(atom)));
        let shared = pairs.filter(|&(own, theirs)| own.signum() == theirs.signum());
        let (own, theirs) = shared.min_by_key(|&(own, theirs)| own != theirs)?;
        let common = if own == theirs { own.abs() } else { gcd(own, theirs) };
        let (a, b) = if own == theirs { (1, 1) } else { (theirs.abs() / common, own.abs() / common) };
        Some(Partial {
            rest: self.rest.combined(a, &row.form, -b)?,
            scale: times(a, self.scale)?,
            offset: combination(a, self.offset, b, row.bound)?,
            rows_used: self.rows_used + 1,
        })
    }
}
