//! What a run shows to one who watches it closely: the effects of some calls, and the variables at its end.

use super::evaluate::Halt;
use super::machine::Machine;
use super::store::Point;
use goatherd_format::{Node, Symbol, TermId};
use goatherd_frontend::{Lowered, VariableRole, memory};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// The library's variable. If the program takes its address, it is an object instead.
const ERRNO: &str = "__errno";

/// An inlined call of a library function whose effects are wanted.
#[derive(Clone, Copy, Debug)]
pub struct Watch {
    pub call: usize,
    /// The two words of the argument that it stores through.
    pub buffer: Option<[TermId; 2]>,
}

/// What one execution of a watched call did, from its first choice on.
#[derive(Clone, Debug, Default)]
pub struct Exchange {
    pub call: usize,
    /// For a pointer, its object.
    pub result: i128,
    /// Its part of the run's draws.
    pub draws: Range<usize>,
    /// The numbers by which [`super::Draw::stored`] names the stretches of bytes that it stored.
    pub stretches: Vec<i128>,
    /// The offset from the buffer, the width and the value of each cell that it stored singly.
    pub cells: Vec<(i128, i128, i128)>,
    /// What it left in `errno`, if the program can read that.
    pub error: Option<i128>,
}

/// The value of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Held {
    Integer(i128),
    Null,
    Dead,
    Into { offset: i128, size: i128 },
}

#[derive(Clone, Debug, Default)]
pub struct Observation {
    pub exchanges: Vec<Exchange>,
    /// The variables with a name, the one that was assigned last first.
    pub variables: Vec<(Symbol, Held)>,
    /// The size of the largest block that was allocated.
    pub largest_block: i128,
}

pub(super) struct Observer {
    /// By the first variable of its result.
    watches: FxHashMap<Symbol, Watch>,
    /// By call: it is watched, or lies inside one that is.
    is_watched: Vec<bool>,
    /// The exchange that has begun.
    open: Option<Exchange>,
    /// The place, the width and the value of each cell that was written since.
    writes: Vec<(Point, i128, i128)>,
    exchanges: Vec<Exchange>,
    /// By symbol: how many assignments the run had made when it last assigned this one.
    assigned: Vec<u64>,
    assignments: u64,
}

impl Observer {
    pub fn new(lowered: &Lowered, watches: &[Watch]) -> Self {
        let calls = &lowered.map.calls;
        let mut is_watched = vec![false; calls.len()];
        watches.iter().for_each(|watch| is_watched[watch.call] = true);
        for (index, call) in calls.iter().enumerate() {
            is_watched[index] |= call.caller.is_some_and(|caller| is_watched[caller]);
        }
        let by_result = |watch: &Watch| match lowered.program.terms.node(*calls[watch.call].result.first()?) {
            Node::Apply(variable, _) => Some((*variable, *watch)),
            _ => None,
        };
        Observer {
            watches: watches.iter().filter_map(by_result).collect(),
            is_watched,
            open: None,
            writes: Vec::new(),
            exchanges: Vec::new(),
            assigned: vec![0; lowered.map.variables.len()],
            assignments: 0,
        }
    }

    /// `call` is about to make a choice, after `draws` of the run.
    pub fn note_choice(&mut self, call: usize, draws: usize) {
        if self.is_watched[call] && self.open.is_none() {
            self.open = Some(Exchange { draws: draws..draws, ..Exchange::default() });
        }
    }

    pub fn note_stretch(&mut self, key: i128) {
        self.open.iter_mut().for_each(|exchange| exchange.stretches.push(key));
    }

    pub fn note_write(&mut self, map: Symbol, point: Point, value: i128) {
        if let (Some(_), Some(power)) = (&self.open, memory::INTEGERS.iter().position(|&it| it == map)) {
            self.writes.push((point, 1 << power, value));
        }
    }
}

impl Machine<'_> {
    /// To be called just after the variable has got its value.
    pub(super) fn observe_assignment(&mut self, variable: Symbol) -> Result<(), Halt> {
        let draws = self.draws.len();
        let is_errno = self.lowered.map.variables[variable.0 as usize].name == ERRNO;
        let error = is_errno.then(|| self.variable(variable).number);
        let Some(observer) = &mut self.observer else { return Ok(()) };
        observer.open.iter_mut().for_each(|exchange| exchange.error = error.or(exchange.error));
        observer.assignments += 1;
        observer.assigned[variable.0 as usize] = observer.assignments;
        let Some(&Watch { call, buffer }) = observer.watches.get(&variable) else { return Ok(()) };
        observer.note_choice(call, draws);
        let (mut exchange, writes) = (observer.open.take().unwrap_or_default(), std::mem::take(&mut observer.writes));
        (exchange.call, exchange.result, exchange.draws.end) = (call, self.variable(variable).number, draws);
        let (frame, mut start) = (self.frame(Point::default()), Point::default());
        for (place, &word) in buffer.iter().flatten().enumerate() {
            start[place] = self.evaluate(word, &frame)?.number;
        }
        for ([object, offset], width, value) in writes {
            if object == start[0] {
                exchange.cells.push((offset - start[1], width, value));
            } else if width == 4 && (0..memory::SPAN).contains(&object) {
                // It is the only static `int` that the library writes.
                exchange.error = Some(value);
            }
        }
        self.observer.iter_mut().for_each(|observer| observer.exchanges.push(exchange.clone()));
        Ok(())
    }

    pub(super) fn conclude_observation(&mut self) -> Option<Observation> {
        let Observer { exchanges, assigned, .. } = self.observer.take()?;
        let described = &self.lowered.map.variables;
        let mut named = Vec::from_iter((0..described.len()).filter(|&it| assigned[it] > 0));
        named.retain(|&index| !described[index].name.is_empty());
        named.sort_by_key(|&index| std::cmp::Reverse(assigned[index]));
        let symbols = named.into_iter().map(|index| Symbol(index as u32));
        let variables = symbols.filter_map(|symbol| Some((symbol, self.held(symbol)?))).collect();
        let blocks = self.allocations.clone().into_iter();
        let ends = blocks.filter_map(|object| self.read(memory::END, [object, 0], None).ok());
        let largest_block = ends.map(|end| end.number).max().unwrap_or(0);
        Some(Observation { exchanges, variables, largest_block })
    }

    /// `None` for what has no plain description, such as a token, or only stands in for the real value.
    fn held(&mut self, variable: Symbol) -> Option<Held> {
        let value = Some(self.variable(variable)).filter(|value| !value.is_approximate)?.number;
        match self.lowered.map.variables[variable.0 as usize].role {
            VariableRole::Integer(_) => Some(Held::Integer(value)),
            VariableRole::Object if value > -memory::SPAN => {
                let offset = self.variable(Symbol(variable.0 + 1)).number;
                let mut of = |map| self.read(map, [value, 0], None).ok().map(|value| value.number);
                let (kind, start, end) = (of(memory::KIND)?, of(memory::START)?, of(memory::END)?);
                match kind {
                    _ if value == 0 => (offset == 0).then_some(Held::Null),
                    // A function has a fixed number, and is no live object either.
                    memory::DEAD => (!(0..memory::SPAN).contains(&value)).then_some(Held::Dead),
                    _ => Some(Held::Into { offset: offset - start, size: end - start }),
                }
            }
            _ => None,
        }
    }
}
