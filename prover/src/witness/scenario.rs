//! Everything that decides a run: the input, and the answers to its demands.

use super::theme::{Stream, Theme, below, fit, percent, pick};
use crate::interpreter::{Demand, Input, LeafKind, Oracle, Run, Shapes};
use fastrand::Rng;
use goatherd_format::Symbol;
use goatherd_frontend::Integer;
use std::collections::BTreeMap;

/// A source of truth values gives this many for each item of the run's theme, and then only 0.
const PATIENCE: usize = 16;

/// Answers are kept apart by source, so that an edit to one loop's answers leaves the others in place.
#[derive(Clone, Debug)]
pub struct Scenario {
    pub input: Input,
    pub answers: BTreeMap<Symbol, Vec<(Demand, i128)>>,
    /// Supplies the answers past the recorded ones. Without it they are 0.
    pub theme: Option<Theme>,
}

/// A number of a scenario that can be changed on its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    Cell { object: usize, cell: usize },
    Answer { source: Symbol, place: usize },
}

impl Scenario {
    pub fn of(input: Input, theme: Option<Theme>) -> Self {
        Scenario { input, answers: BTreeMap::new(), theme }
    }

    pub fn oracle(&self) -> impl Oracle + '_ {
        Replay { scenario: self, sources: BTreeMap::new() }
    }

    /// Records exactly the answers that a run of it took.
    pub fn settle(&mut self, run: &Run) {
        self.theme = None;
        self.answers.clear();
        for draw in run.draws.iter().filter(|draw| draw.demand != Demand::Placement) {
            self.answers.entry(draw.source).or_default().push((draw.demand, draw.value));
        }
    }

    pub fn size(&self) -> usize {
        self.input.size() + self.answers.values().map(Vec::len).sum::<usize>()
    }

    /// Each slot with the type of its number.
    pub fn slots(&self, shapes: &Shapes) -> Vec<(Slot, Integer)> {
        let mut slots = Vec::new();
        for (object, owner) in self.input.objects.iter().enumerate() {
            for (cell, leaf) in shapes.get(owner.layout).leaves.iter().cycle().take(owner.cells.len()).enumerate() {
                match leaf.kind {
                    LeafKind::Integer(integer) => slots.push((Slot::Cell { object, cell }, integer)),
                    LeafKind::Token | LeafKind::Callback => {
                        slots.push((Slot::Cell { object, cell }, Integer { bits: 4, signed: false }))
                    }
                    _ => {}
                }
            }
        }
        for (&source, answers) in &self.answers {
            slots.extend(
                answers.iter().enumerate().map(|(place, answer)| (Slot::Answer { source, place }, answer.0.integer())),
            );
        }
        slots
    }

    pub fn get(&self, slot: Slot) -> i128 {
        match slot {
            Slot::Cell { object, cell } => self.input.objects[object].cells[cell],
            Slot::Answer { source, place } => self.answers[&source][place].1,
        }
    }

    pub fn set(&mut self, slot: Slot, value: i128) {
        match slot {
            Slot::Cell { object, cell } => self.input.objects[object].cells[cell] = value,
            Slot::Answer { source, place } => self.answers.entry(source).or_default()[place].1 = value,
        }
    }

    pub fn tidy(self, shapes: &Shapes) -> Self {
        Scenario { input: self.input.tidy(shapes), ..self }
    }
}

struct Replay<'a> {
    scenario: &'a Scenario,
    /// How many answers each source has given, and how it goes on.
    sources: BTreeMap<Symbol, (usize, Option<Improviser>)>,
}

impl Oracle for Replay<'_> {
    fn draw(&mut self, source: Symbol, demand: Demand) -> i128 {
        if demand == Demand::Placement {
            return 0;
        }
        let (taken, improviser) = self.sources.entry(source).or_default();
        *taken += 1;
        if let Some(answer) = self.scenario.answers.get(&source).and_then(|answers| answers.get(*taken - 1)) {
            return answer.1;
        }
        let Some(theme) = &self.scenario.theme else { return 0 };
        improviser.get_or_insert_with(|| Improviser::new(theme, source, demand)).next(theme, demand)
    }
}

struct Improviser {
    rng: Rng,
    stream: Stream,
    /// The answer at this place is 0 and the earlier ones are not, as a loop's condition or a string needs.
    stop: Option<usize>,
    /// If set, each answer is drawn afresh, as the choice among operations needs: it is 0 with this chance in a hundred,
    /// and otherwise a small number up to the second.
    dice: Option<(u8, i128)>,
}

impl Improviser {
    fn new(theme: &Theme, source: Symbol, demand: Demand) -> Self {
        let mut rng = Rng::with_seed(Rng::with_seed(theme.seed).u64(..) ^ u64::from(source.0));
        let range = demand.range();
        let mut stream = Stream::new(theme, rng.u64(..), theme.length, range);
        if percent(&mut rng, 40) {
            stream = stream.starting_with(theme.scalar(&mut rng, range));
        }
        let stop = match rng.u8(..10) {
            0..=3 => Some(theme.length),
            4 => Some(below(&mut rng, theme.length + 1)),
            _ => None,
        };
        // All the sources of a run throw dice, or none does.
        let dice = (theme.seed % 3 == 1).then(|| (pick(&mut rng, &[5, 10, 30, 50, 50]), pick(&mut rng, &[1, 2, 3, 7])));
        Improviser { rng, stream, stop, dice }
    }

    fn next(&mut self, theme: &Theme, demand: Demand) -> i128 {
        if demand == Demand::AllocationFails {
            return i128::from(theme.seed.is_multiple_of(5) && below(&mut self.rng, 2 + theme.length / 2) == 0);
        }
        if demand == Demand::Order {
            // An operand that is tried alone ends the run, so most runs try none.
            return self.stream.next(theme, (0, if theme.seed % 8 == 3 { 2 } else { 1 }));
        }
        if let (Some((zeros, most)), false) = (self.dice, theme.is_varied) {
            return if percent(&mut self.rng, zeros) { 0 } else { fit(self.rng.i128(1..=most), demand.range()) };
        }
        let place = self.stream.place;
        match (self.stream.next(theme, demand.range()), self.stop) {
            // A loop on a truth value would otherwise never end, and use up the work of many runs.
            _ if demand.range() == (0, 1) && !theme.is_varied && place > PATIENCE * (theme.length + 1) => 0,
            _ if theme.is_varied && place > 0 => fit(self.rng.i128(-3..=4), demand.range()),
            (_, Some(stop)) if place % (stop + 1) == stop => 0,
            (0, Some(_)) => 1,
            (value, _) => value,
        }
    }
}
