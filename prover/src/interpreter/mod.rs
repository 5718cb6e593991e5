//! Runs a lowered program on a concrete input. It confirms counterexamples and is the oracle of the tests.

mod addresses;
mod encoding;
mod evaluate;
mod footprint;
mod input;
mod machine;
mod observer;
mod run;
mod shadow;
mod shape;
mod store;

pub use input::{Input, Object};
pub use observer::{Exchange, Held, Observation, Watch};
pub use run::{BadAccess, Cell, Demand, Draw, End, Oracle, Run};
pub(crate) use shadow::{Origin, Shadow};
pub(crate) use shape::wrap;
pub use shape::{Leaf, LeafKind, Shape, Shapes};

use encoding::Encoding;
use evaluate::Value;
use goatherd_format::TermId;
use goatherd_frontend::{Lowered, memory};
use machine::{Cache, Machine, Plan};
use observer::Observer;
use std::time::Instant;

pub struct Interpreter<'p> {
    lowered: &'p Lowered,
    shapes: Shapes,
    plan: Plan,
    cache: Cache,
    array_start: i128,
    deadline: Option<Instant>,
}

/// An instance of a fact of `Init` that an input does not satisfy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Violation {
    pub fact: TermId,
    pub arguments: [i128; 2],
}

impl<'p> Interpreter<'p> {
    /// `None` if the type of an input is too large to be built.
    pub fn new(lowered: &'p Lowered) -> Option<Self> {
        let cache = Cache { stamp: 0, values: vec![(0, Value::default()); lowered.program.terms.count()] };
        Some(Interpreter {
            lowered,
            shapes: Shapes::of(&lowered.map)?,
            plan: Plan::of(lowered),
            cache,
            array_start: 0,
            deadline: None,
        })
    }

    pub fn shapes(&self) -> &Shapes {
        &self.shapes
    }

    /// Makes the arrays of the parameters start at an offset other than 0, as only the elastic dialect allows.
    pub fn start_arrays_at(&mut self, offset: i128) {
        self.array_start = offset;
    }

    /// Makes runs that are still going at the deadline end as if they had no fuel left.
    pub fn stop_at(&mut self, deadline: Option<Instant>) {
        self.deadline = deadline;
    }

    /// Runs a tidy input until the program ends or has used `fuel`.
    pub fn run(&mut self, input: &Input, oracle: &mut dyn Oracle, fuel: u64) -> Run {
        self.execute(input, oracle, fuel, |_| {})
    }

    /// Also records what the watched calls do, and the variables at the end.
    pub fn observe(&mut self, input: &Input, oracle: &mut dyn Oracle, fuel: u64, watches: &[Watch]) -> Run {
        let observer = Observer::new(self.lowered, watches);
        self.execute(input, oracle, fuel, |machine| machine.observer = Some(observer))
    }

    /// Each NaN that the run computes gets another sign and payload than in other runs.
    pub(crate) fn run_with_other_nans(&mut self, input: &Input, oracle: &mut dyn Oracle, fuel: u64) -> Run {
        self.execute(input, oracle, fuel, |machine| machine.alters_nans = true)
    }

    /// The number that each object of the input has in a run; 0 for a parameter that is kept in variables.
    pub fn object_numbers(&self, input: &Input) -> Vec<i128> {
        Encoding::new(&self.lowered.map, &self.shapes, input, self.array_start).numbers().collect()
    }

    /// Also records what the branches say about the input's integers and lengths and about the draws.
    pub(crate) fn trace(&mut self, input: &Input, oracle: &mut dyn Oracle, fuel: u64) -> Run {
        self.execute(input, oracle, fuel, |machine| machine.shadow = Some(Shadow::default()))
    }

    fn execute(
        &mut self,
        input: &Input,
        oracle: &mut dyn Oracle,
        fuel: u64,
        prepare: impl FnOnce(&mut Machine<'_>),
    ) -> Run {
        let encoding = Encoding::new(&self.lowered.map, &self.shapes, input, self.array_start);
        let mut machine = Machine::new(self.lowered, &self.plan, &mut self.cache, &encoding, oracle);
        prepare(&mut machine);
        machine.run(fuel, self.deadline)
    }

    /// Evaluates `Init` on the input. A quantified fact is tried on every offset in and around each object of the
    /// input, and on numbers of each kind that no object has.
    pub fn check_init(&mut self, input: &Input) -> Result<(), Violation> {
        const MARGIN: i128 = 16;
        let encoding = Encoding::new(&self.lowered.map, &self.shapes, input, self.array_start);
        let below = -(input.objects.len() as i128) - 1;
        let span = memory::SPAN;
        let others = [-span - 1, -span, 1 - span, below, below + 1, -1, 0, 1, 2, 3, span, span + 1, 2 * span];
        let extents: Vec<_> = encoding.extents().chain(others.map(|number| (number, 0, 2 * MARGIN))).collect();
        let zeros = &mut |_, _| 0;
        let mut machine = Machine::new(self.lowered, &self.plan, &mut self.cache, &encoding, zeros);
        for &fact in &self.lowered.program.init {
            let arity = self.lowered.program.terms.arity(fact);
            for &(number, start, end) in &extents[..if arity == 0 { 1 } else { extents.len() }] {
                for offset in if arity < 2 { 0..1 } else { start - MARGIN..end + MARGIN } {
                    let frame = machine.frame([number, offset]);
                    if !machine.evaluate(fact, &frame).is_ok_and(|truth| truth.number == 1) {
                        return Err(Violation { fact, arguments: [number, offset] });
                    }
                }
            }
        }
        Ok(())
    }
}
