//! A conjunction of linear inequalities, and quick, incomplete answers to "how large can this form be?".

use super::form::{Form, Row, bit_of, combination, gcd, times};
use goatherd_format::TermId;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use std::cell::Cell;
use std::rc::Rc;

/// Two rows such as `x < y` and `y < x + 2z` can shave ranges by one for ever.
const MOST_PROPAGATIONS: usize = 24;
/// The most rows that one bound is summed from.
const LONGEST_CHAIN: usize = 6;
/// A remainder with more atoms must shrink with each row.
const LONGEST_REST: usize = 5;
/// The rows that are tried for one atom.
const MOST_HELPERS: usize = 12;

#[derive(Clone, Debug, Default)]
pub struct Bounds {
    /// For each atom, the most that it can be, and the most that its negation can be.
    ranges: FxHashMap<TermId, [Option<i128>; 2]>,
    /// The inequalities of several atoms, each with its [`key_of`].
    rows: Vec<(u128, Rc<Row>)>,
    is_empty: bool,
    /// Shared by all copies.
    work: Rc<Cell<u64>>,
}

type Indices = SmallVec<[usize; LONGEST_CHAIN]>;

/// `scale * asked <= offset + rest`, where `asked` is the form whose bound is sought.
struct Partial {
    rest: Form,
    scale: i128,
    offset: i128,
    rows: Indices,
}

/// The bits of the atoms that a row is tried for. A long row mostly defines its latest atom, such as a quotient.
fn key_of(form: &Form) -> u128 {
    form.atoms().last().filter(|_| form.len() > LONGEST_REST + 1).map_or_else(|| form.bits(), bit_of)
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

    /// Whether the atom has fewer values than a byte, so that its range says more than a type does.
    pub fn is_narrow(&self, atom: TermId) -> bool {
        matches!(self.ranges.get(&atom), Some(&[Some(high), Some(low)]) if high + low < i128::from(u8::MAX))
    }

    /// The atoms that are 0, in no order.
    pub fn zeros(&self) -> Vec<TermId> {
        self.ranges.iter().filter(|(_, range)| **range == [Some(0); 2]).map(|(&atom, _)| atom).collect()
    }

    pub fn atom_count(&self) -> usize {
        self.ranges.len()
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
        if form.is_empty() || effort == 0 || is_enough(best) {
            return best;
        }
        let key = key_of(form);
        let stated = self.rows.iter().find(|(own, row)| *own == key && row.form == *form);
        best = best.into_iter().chain(stated.map(|(_, row)| row.bound)).min();
        if is_enough(best) {
            return best;
        }
        let mut open = vec![Partial { rest: form.clone(), scale: 1, offset: 0, rows: Indices::new() }];
        for _ in 0..effort {
            let cost = |index: &usize| 2 * open[*index].rest.len() + open[*index].rows.len();
            let Some(partial) = (0..open.len()).min_by_key(cost).map(|index| open.swap_remove(index)) else { break };
            for next in self.successors(partial) {
                self.charge(3);
                let sum = self.upper_by_ranges(&next.rest).and_then(|rest| combination(1, rest, 1, next.offset));
                let bound = sum.map(|sum| if next.scale == 1 { sum } else { sum.div_euclid(next.scale) });
                best = best.into_iter().chain(bound).min();
                if is_enough(best) {
                    return best;
                } else if !next.rest.is_empty() && next.rows.len() < LONGEST_CHAIN {
                    open.push(next);
                }
            }
        }
        best
    }

    /// The ways to be rid of one atom. Each must go sooner or later, so it is the one with the fewest.
    fn successors(&self, mut partial: Partial) -> Vec<Partial> {
        let (bits, length) = (partial.rest.bits(), partial.rest.len());
        let mut helpers: SmallVec<[Indices; 4]> = smallvec![Indices::new(); length];
        self.charge(2 + self.rows.len() / 32);
        for (index, (_, row)) in self.rows.iter().enumerate().filter(|(_, (own, _))| own & bits != 0) {
            let shared = || row.form.shared_with(&partial.rest);
            let is_short = |shared: usize| row.form.len() + length - 2 * shared <= LONGEST_REST.max(length - 1);
            if !partial.rows.contains(&index) && (is_short(1) || is_short(shared().count())) {
                shared().for_each(|place| helpers[place].push(index));
            }
        }
        let (parts, mut chosen) = (partial.rest.clone(), None);
        for (part, helpers) in parts.parts().iter().zip(helpers) {
            if helpers.is_empty() {
                let Some(shorter) = self.by_range(&partial, part.0) else { return Vec::new() };
                partial = shorter;
            } else if chosen.as_ref().is_none_or(|(_, fewest): &(_, Indices)| helpers.len() <= fewest.len()) {
                chosen = Some((part.0, helpers));
            }
        }
        let Some((atom, helpers)) = chosen else { return Vec::new() };
        let latest = helpers.into_iter().rev().take(MOST_HELPERS);
        let by_rows = latest.filter_map(|index| partial.less(atom, index, &self.rows[index].1));
        by_rows.chain(self.by_range(&partial, atom)).collect()
    }

    fn by_range(&self, partial: &Partial, atom: TermId) -> Option<Partial> {
        let factor = partial.rest.factor(atom);
        let offset = combination(1, partial.offset, 1, self.most((atom, factor))?)?;
        let rest = partial.rest.combined(1, &Form::single(atom, factor), -1)?;
        Some(Partial { rest, scale: partial.scale, offset, rows: partial.rows.clone() })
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
        let (key, mut bits, row) = (key_of(&row.form), row.form.bits(), Rc::new(row));
        if row.form.len() > 1 {
            match self.rows.iter_mut().find(|(own, old)| *own == key && old.form == row.form) {
                Some((_, old)) if old.bound <= row.bound => return 0,
                Some((_, old)) => *old = row.clone(),
                None => self.rows.push((key, row.clone())),
            }
        }
        let mut todo = vec![row];
        for next in 0..MOST_PROPAGATIONS {
            let Some(row) = todo.get(next).cloned() else { break };
            self.charge(2);
            for (atom, sign, is_news) in self.narrow_ranges(&row) {
                let bit = bit_of(atom);
                bits |= bit;
                if todo.len() >= MOST_PROPAGATIONS || !is_news {
                    continue;
                }
                let is_helped = |(own, other): &&(u128, Rc<Row>)| own & bit != 0 && other.form.factor(atom) * sign < 0;
                todo.extend(self.rows.iter().filter(is_helped).map(|(_, other)| other.clone()));
            }
        }
        bits
    }

    /// Bounds each atom of the row by the ranges of the others. Gives the atoms and sides that have changed, and whether
    /// the change is worth passing on: one more step down from the limit of a type is not.
    fn narrow_ranges(&mut self, row: &Row) -> Vec<(TermId, i128, bool)> {
        let mut changed = Vec::new();
        let slacks: SmallVec<[_; 4]> =
            row.form.parts().iter().map(|&(atom, factor)| self.most((atom, -factor))).collect();
        let unbounded = slacks.iter().filter(|slack| slack.is_none()).count();
        let total = slacks.iter().flatten().try_fold(row.bound, |sum, &slack| combination(1, sum, 1, slack));
        for (&(atom, factor), slack) in row.form.parts().iter().zip(slacks) {
            let Some(total) = total.filter(|_| unbounded == usize::from(slack.is_none())) else { continue };
            let room = total - slack.unwrap_or(0);
            let bound = if factor.abs() == 1 { room } else { room.div_euclid(factor.abs()) };
            let range = self.ranges.entry(atom).or_default();
            let side = &mut range[usize::from(factor < 0)];
            if side.is_none_or(|old| bound < old) {
                let is_news = side.replace(bound).is_none_or(|old| old - bound > bound >> 8);
                self.is_empty |= matches!(*range, [Some(high), Some(low)] if high + low < 0);
                changed.push((atom, factor.signum(), is_news));
            }
        }
        changed
    }
}

impl Partial {
    /// Takes away the multiple of the row that cancels the atom.
    fn less(&self, atom: TermId, index: usize, row: &Row) -> Option<Partial> {
        let (own, theirs) = (self.rest.factor(atom), row.form.factor(atom));
        let common = if own == theirs { own.abs() } else { gcd(own, theirs) };
        let (a, b) = if own == theirs { (1, 1) } else { (theirs.abs() / common, own.abs() / common) };
        Some(Partial {
            rest: self.rest.combined(a, &row.form, -b)?,
            scale: times(a, self.scale)?,
            offset: combination(a, self.offset, b, row.bound)?,
            rows: self.rows.iter().copied().chain([index]).collect(),
        })
    }
}
