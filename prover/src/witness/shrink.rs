//! Makes a failing scenario small and plain, keeping each edit after which it still fails in the same place.

use super::mutate::pointers;
use super::scenario::{Scenario, Slot};
use crate::interpreter::{Demand, End, Interpreter, LeafKind, Shapes};
use goatherd_format::Symbol;
use goatherd_frontend::Integer;
use std::collections::BTreeMap;

/// The work for one counterexample: about a third of a second.
const ALLOWANCE: u64 = 30_000_000;

struct Shrinker<'a, 'p> {
    interpreter: &'a mut Interpreter<'p>,
    shapes: Shapes,
    best: Scenario,
    end: End,
    fuel: u64,
    spent: u64,
    edits: usize,
}

/// `work` is what the scenario's run took.
pub fn shrink(interpreter: &mut Interpreter<'_>, scenario: Scenario, end: End, work: u64) -> Scenario {
    let shapes = interpreter.shapes().clone();
    let mut shrinker =
        Shrinker { interpreter, shapes, best: scenario, end, fuel: 2 * work + 10_000, spent: 0, edits: 0 };
    if work > ALLOWANCE / 100 {
        // Few attempts can be made, and this one does the most for a reader.
        shrinker.level_numbers();
    }
    loop {
        let before = shrinker.edits;
        shrinker.shorten_all_arrays();
        shrinker.shorten_structures();
        shrinker.drop_laps();
        shrinker.shorten_answers();
        shrinker.level_numbers();
        shrinker.simplify_numbers();
        if shrinker.edits == before || shrinker.is_spent() {
            return shrinker.best;
        }
    }
}

impl Shrinker<'_, '_> {
    fn is_spent(&self) -> bool {
        self.spent > ALLOWANCE + self.fuel
    }

    fn attempt(&mut self, edit: impl FnOnce(&mut Scenario)) -> bool {
        if self.is_spent() {
            return false;
        }
        let mut candidate = self.best.clone();
        edit(&mut candidate);
        let mut candidate = candidate.tidy(&self.shapes);
        let run = self.interpreter.run(&candidate.input, &mut candidate.oracle(), self.fuel);
        self.spent += run.work + 500 + 10 * candidate.size() as u64;
        candidate.settle(&run);
        let unchanged = candidate.input == self.best.input && candidate.answers == self.best.answers;
        let better = run.end == self.end && !unchanged && candidate.input.size() <= self.best.input.size();
        if better {
            self.best = candidate;
            self.edits += 1;
        }
        better
    }

    /// Removes ever smaller runs from a sequence. Of a long one, only the runs near its ends are tried.
    fn remove_runs(&mut self, length: impl Fn(&Scenario) -> usize, remove: impl Fn(&mut Scenario, usize, usize)) {
        let mut count = length(&self.best).next_power_of_two();
        while count > 0 {
            let before = length(&self.best);
            let starts = before.checked_sub(count).map_or(Vec::new(), |last| {
                let mut starts: Vec<usize> =
                    (0..last.saturating_sub(1)).step_by(count).take(if before > 32 { 2 } else { 32 }).collect();
                starts.extend(last.saturating_sub(1)..=last);
                starts
            });
            let removed = starts.into_iter().any(|first| self.attempt(|scenario| remove(scenario, first, count)));
            if !removed || length(&self.best) >= before {
                count /= 2;
            }
        }
    }

    /// For arrays whose lengths are tied to each other.
    fn shorten_all_arrays(&mut self) {
        let parameters = self.shapes.parameters.len();
        let longest = |scenario: &Scenario| scenario.input.objects.iter().map(|object| object.items).max().unwrap_or(0);
        self.remove_runs(longest, |scenario, first, count| {
            for block in scenario.input.objects[parameters..].iter_mut().filter(|block| block.items >= first + count) {
                block.remove_items(first, count);
            }
        });
    }

    fn shorten_structures(&mut self) {
        let mut next = 0;
        // An edit under one pointer leaves the numbers of the earlier pointers alone.
        while let (Some(&(object, cell)), false) = (pointers(&self.best.input, &self.shapes).get(next), self.is_spent())
        {
            next += 1;
            self.spent += self.best.input.size() as u64;
            let target = move |scenario: &Scenario| scenario.input.objects[object].cells[cell] as usize;
            match self.best.input.objects[object].kind(&self.shapes, cell) {
                _ if target(&self.best) == 0 => {}
                LeafKind::Array { .. } => self.remove_runs(
                    |scenario| scenario.input.objects[target(scenario)].items,
                    |scenario, first, count| {
                        let array = target(scenario);
                        scenario.input.objects[array].remove_items(first, count);
                    },
                ),
                _ if self.attempt(|scenario| scenario.input.objects[object].cells[cell] = 0) => {}
                kind => {
                    let leaves = self.shapes.get(self.best.input.objects[target(&self.best)].layout).leaves.clone();
                    // Further down a long chain, the same edits have been tried from its head.
                    if next <= 40 {
                        for link in (0..leaves.len()).filter(|&link| leaves[link].kind == kind) {
                            self.shorten_chain((object, cell), link);
                        }
                    }
                }
            }
            if next > 60 && self.best.input.objects.len() > 120 {
                return;
            }
        }
    }

    fn shorten_chain(&mut self, head: (usize, usize), link: usize) {
        // The pointers along the chain, the last of which is NULL.
        let chain = move |scenario: &Scenario| -> Vec<(usize, usize)> {
            let next = |&(object, cell): &(usize, usize)| match scenario.input.objects[object].cells[cell] {
                0 => None,
                node => Some((node as usize, link)),
            };
            std::iter::successors(Some(head), next).collect()
        };
        let is_head = head.1 != link
            || self.best.input.objects[head.0].kind(&self.shapes, head.1).target()
                != Some(self.best.input.objects[head.0].layout);
        if is_head {
            self.remove_runs(
                |scenario| chain(scenario).len() - 1,
                |scenario, first, count| {
                    let chain = chain(scenario);
                    let (from, to) = (chain[first], chain[first + count]);
                    scenario.input.objects[from.0].cells[from.1] = scenario.input.objects[to.0].cells[to.1];
                },
            );
        }
    }

    /// Removes the answers of all sources from one answer of a source up to its next, which is one lap of some loop.
    fn drop_laps(&mut self) {
        const MOST_DRAWS: usize = 200;
        while self.best.answers.len() > 1 && !self.is_spent() {
            let run = self.interpreter.run(&self.best.input, &mut self.best.oracle(), self.fuel);
            self.spent += run.work;
            let answered = run.draws.iter().filter(|draw| draw.demand != Demand::Placement);
            let sources: Vec<Symbol> = answered.map(|draw| draw.source).take(MOST_DRAWS).collect();
            let mut drop_lap = |first: usize| {
                let Some(length) = sources[first + 1..].iter().position(|&it| it == sources[first]) else {
                    return false;
                };
                self.attempt(|scenario| {
                    for &source in &sources[first..=first + length] {
                        let place = sources[..first].iter().filter(|&&earlier| earlier == source).count();
                        scenario.answers.entry(source).or_default().remove(place);
                    }
                })
            };
            if !(0..sources.len()).any(&mut drop_lap) {
                return;
            }
        }
    }

    fn shorten_answers(&mut self) {
        let sources: Vec<Symbol> = self.best.answers.keys().copied().collect();
        for source in sources {
            self.remove_runs(
                |scenario| {
                    scenario.answers.get(&source).map_or(0, |answers| {
                        answers.iter().rposition(|answer| answer.1 != 0).map_or(0, |last| last + 1)
                    })
                },
                |scenario, first, count| drop(scenario.answers.entry(source).or_default().drain(first..first + count)),
            );
        }
    }

    /// Gives all the numbers of one type the same plain value, if there are many.
    fn level_numbers(&mut self) {
        let mut by_type: BTreeMap<Integer, Vec<Slot>> = BTreeMap::new();
        for (slot, integer) in self.best.slots(&self.shapes).into_iter().filter(|&(slot, _)| self.best.get(slot) != 0) {
            by_type.entry(integer).or_default().push(slot);
        }
        for (integer, group) in by_type.into_iter().filter(|(_, group)| group.len() > 8) {
            plain_values(integer).iter().any(|&value| self.assign(&group, integer, value));
        }
    }

    /// First all numbers that are equal, which may have to stay so, and then each on its own.
    fn simplify_numbers(&mut self) {
        let slots = self.best.slots(&self.shapes);
        let mut by_value: BTreeMap<(i128, Integer), Vec<Slot>> = BTreeMap::new();
        for &(slot, integer) in slots.iter().filter(|&&(slot, _)| self.best.get(slot) != 0) {
            by_value.entry((self.best.get(slot), integer)).or_default().push(slot);
        }
        for ((_, integer), group) in by_value.into_iter().filter(|(_, group)| group.len() > 1) {
            self.simplify(&group, integer);
        }
        // Numbers of different types can be tied too, as a character is to the `int` that a search is given.
        for &(slot, integer) in slots.iter().take(4) {
            let low_byte = |slot| self.value(slot).map(|value| value as u8);
            let tied: Vec<Slot> =
                slots.iter().map(|other| other.0).filter(|&other| low_byte(other) == low_byte(slot)).collect();
            if tied.len() > 1 && low_byte(slot) != Some(0) {
                self.assign(&tied, integer, 0);
            }
        }
        // In a long input, one number that differs from its neighbours is no simpler.
        for &(slot, integer) in slots.iter().take(if slots.len() > 64 { 4 } else { 64 }) {
            self.simplify(&[slot], integer);
        }
    }

    /// Only if that is plainer on the whole, so that edits cannot undo each other.
    fn assign(&mut self, slots: &[Slot], integer: Integer, value: i128) -> bool {
        if self.is_spent() {
            return false;
        }
        let old: Option<i128> = slots.iter().map(|&slot| Some(oddness(integer, self.value(slot)?))).sum();
        self.spent += slots.len() as u64;
        old.is_some_and(|old| oddness(integer, value) * (slots.len() as i128) < old)
            && self.attempt(|scenario| slots.iter().for_each(|&slot| scenario.set(slot, value)))
    }

    /// `None` for an answer that is no longer asked for.
    fn value(&self, slot: Slot) -> Option<i128> {
        match slot {
            Slot::Answer { source, place } => Some(self.best.answers.get(&source)?.get(place)?.1),
            Slot::Cell { .. } => Some(self.best.get(slot)),
        }
    }

    fn simplify(&mut self, slots: &[Slot], integer: Integer) {
        let Some(mut value) = self.value(slots[0]) else { return };
        if plain_values(integer).iter().any(|&plain| plain == value || self.assign(slots, integer, plain)) {
            return;
        }
        let printable = integer.bits == 8 && (32..127).contains(&value);
        let mut refused = if printable && integer.signed { value } else { 0 };
        while (value - refused).abs() > 1 {
            let middle = refused + (value - refused) / 2;
            *if self.assign(slots, integer, middle) { &mut value } else { &mut refused } = middle;
        }
    }
}

/// How much a number distracts a reader.
pub fn oddness(integer: Integer, value: i128) -> i128 {
    plain_values(integer).iter().position(|&plain| plain == value).map_or(4 + value.abs(), |place| place as i128)
}

/// The plainest first.
fn plain_values(integer: Integer) -> &'static [i128] {
    match integer {
        Integer { bits: 1, .. } => &[0, 1],
        Integer { bits: 8, signed: true } => &[0, b'a' as i128, b'b' as i128, b'c' as i128],
        Integer { signed: true, .. } => &[0, 1, 2, -1],
        _ => &[0, 1, 2],
    }
}
