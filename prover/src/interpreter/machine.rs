//! Runs the blocks of a program.

use super::addresses::Addresses;
use super::encoding::{Datum, Encoding};
use super::evaluate::{Halt, Value};
use super::footprint::{Footprint, Pin, is_unchanged};
use super::observer::Observer;
use super::run::{BadAccess, Cell, Demand, Draw, End, Oracle, Run};
use super::shadow::{Origin, Shadow};
use super::shape::integer_at;
use super::store::{Closure, Point, Store};
use goatherd_format::{BlockId, Exit, Statement, Symbol, TermId, Terms};
use goatherd_frontend::{BlockRole, Ending, Failure, Havoc, Integer, Lowered, VariableRole, memory};
use rustc_hash::FxHashMap;
use std::time::Instant;

/// Bounds the memory of one run to a few hundred megabytes.
const MAX_LOG: usize = 2_000_000;

/// What is worked out once for all runs of a program.
pub struct Plan {
    /// By symbol: its number among the maps.
    pub map_slots: Vec<usize>,
    maps: usize,
    /// By block and statement, for assignments to maps.
    footprints: Vec<Vec<Option<Footprint>>>,
}

impl Plan {
    pub fn of(lowered: &Lowered) -> Self {
        let program = &lowered.program;
        let mut maps = 0;
        let slot = |&arity: &u8| {
            maps += usize::from(arity > 0);
            maps.saturating_sub(1)
        };
        let map_slots = program.arities.iter().map(slot).collect();
        let footprint = |statement: &Statement| match *statement {
            Statement::Assign(map, value) if program.arities[map.0 as usize] > 0 => {
                Some(Footprint::of(&program.terms, map, program.arities[map.0 as usize], value))
            }
            _ => None,
        };
        let footprints = program.blocks.iter().map(|block| block.statements.iter().map(footprint).collect()).collect();
        Plan { map_slots, maps, footprints }
    }
}

/// The last value of each term, under the stamp of its frame.
pub struct Cache {
    pub stamp: u64,
    pub values: Vec<(u64, Value)>,
}

/// The state of one run.
pub struct Machine<'a> {
    pub(super) lowered: &'a Lowered,
    pub(super) terms: &'a Terms,
    pub(super) plan: &'a Plan,
    pub(super) cache: &'a mut Cache,
    encoding: &'a Encoding<'a>,
    oracle: &'a mut dyn Oracle,
    /// `None` until the first read or write.
    variables: Vec<Option<Value>>,
    pub(super) store: Store,
    /// The cells that were read before they were written, and are no part of the input.
    uninitialised: FxHashMap<(Symbol, Point), Value>,
    pub(super) shadow: Option<Shadow>,
    pub(super) observer: Option<Observer>,
    pub(super) alters_nans: bool,
    made_nan: bool,
    pub(super) work: u64,
    pub(super) fuel: u64,
    pub(super) depth: u32,
    /// Since it was last cleared, a value was read that comes from an approximation.
    pub(super) met_approximation: bool,
    /// An approximation has decided a branch, or where a store goes.
    is_doubtful: bool,
    addresses: Addresses,
    keys: i128,
    block: BlockId,
    pub(super) draws: Vec<Draw>,
    pub(super) allocations: Vec<i128>,
    writes: Vec<(Point, Value)>,
}

impl<'a> Machine<'a> {
    pub fn new(
        lowered: &'a Lowered,
        plan: &'a Plan,
        cache: &'a mut Cache,
        encoding: &'a Encoding<'a>,
        oracle: &'a mut dyn Oracle,
    ) -> Self {
        Machine {
            lowered,
            terms: &lowered.program.terms,
            plan,
            cache,
            encoding,
            oracle,
            variables: vec![None; lowered.program.arities.len()],
            store: Store::new(plan.maps),
            uninitialised: FxHashMap::default(),
            shadow: None,
            observer: None,
            alters_nans: false,
            made_nan: false,
            work: 0,
            fuel: u64::MAX,
            depth: 0,
            met_approximation: false,
            is_doubtful: false,
            addresses: Addresses::default(),
            keys: 0,
            block: BlockId::ENTRY,
            draws: Vec::new(),
            allocations: Vec::new(),
            writes: Vec::new(),
        }
    }

    pub fn run(mut self, fuel: u64, deadline: Option<Instant>) -> Run {
        self.fuel = fuel;
        let mut visits = vec![0u32; self.lowered.program.blocks.len()];
        let mut route = Vec::new();
        let end = loop {
            let count = &mut visits[self.block.0 as usize];
            if *count == 0 {
                route.push(self.block);
            }
            *count = count.saturating_add(1);
            if count.is_multiple_of(4096) && deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                break End::OutOfFuel;
            }
            match self.step() {
                Ok(None) => {}
                Ok(Some(end)) => break end,
                Err(Halt::OutOfFuel) => break End::OutOfFuel,
                Err(Halt::TooDeep | Halt::TooLarge) => break End::Abandoned,
            }
        };
        let access = match (end, &self.lowered.map.blocks[self.block.0 as usize].role) {
            (End::Fail(_), &BlockRole::Fail(Failure::Access { write, object })) => self.diagnose(object, write).ok(),
            _ => None,
        };
        let observation = self.conclude_observation();
        let Machine { draws, allocations, addresses, made_nan, shadow, work, .. } = self;
        let addresses = addresses.given();
        Run { end, access, visits, route, draws, allocations, addresses, made_nan, observation, work, shadow }
    }

    fn diagnose(&mut self, object: TermId, write: bool) -> Result<BadAccess, Halt> {
        let frame = self.frame(Point::default());
        let object = self.evaluate(object, &frame)?.number;
        let mut of = |map| self.read(map, [object, 0], None).map(|value| value.number);
        Ok(match of(memory::KIND)? {
            _ if object == 0 => BadAccess::Null,
            _ if object <= -memory::SPAN => BadAccess::Invalid,
            memory::DEAD => BadAccess::Dead,
            memory::READ_ONLY if write => BadAccess::ReadOnly { is_static: object < memory::SPAN },
            _ => BadAccess::OutOfBounds { size: of(memory::END)? - of(memory::START)? },
        })
    }

    fn step(&mut self) -> Result<Option<End>, Halt> {
        self.work += 2;
        if self.work > self.fuel {
            return Err(Halt::OutOfFuel);
        }
        if self.store.now() + self.store.captured.len() + self.draws.len() > MAX_LOG {
            return Err(Halt::TooLarge);
        }
        let block = &self.lowered.program.blocks[self.block.0 as usize];
        for (statement, footprint) in block.statements.iter().zip(&self.plan.footprints[self.block.0 as usize]) {
            self.met_approximation = false;
            match (*statement, footprint) {
                (Statement::Assign(map, body), Some(footprint)) => self.assign_map(map, body, footprint)?,
                (Statement::Assign(variable, term), None) => {
                    let frame = self.frame(Point::default());
                    let value = self.evaluate(term, &frame)?;
                    self.variables[variable.0 as usize] =
                        Some(Value { is_approximate: self.met_approximation, ..value });
                }
                (Statement::Havoc(variable), _) => self.variables[variable.0 as usize] = Some(self.havoc(variable)?),
            }
            if let (Some(_), Statement::Assign(variable, _) | Statement::Havoc(variable)) = (&self.observer, *statement)
            {
                self.observe_assignment(variable)?;
            }
        }
        self.met_approximation = false;
        self.block = match block.exit {
            Exit::Goto(next) => next,
            Exit::Branch { condition, then, otherwise } => {
                let frame = self.frame(Point::default());
                let truth = self.evaluate(condition, &frame)?;
                let (taken, other) = if truth.number != 0 { (then, otherwise) } else { (otherwise, then) };
                // A real run that went the other way would fail as well, or would not be one.
                let is_harmless =
                    |role: &BlockRole| matches!(role, BlockRole::Fail(_) | BlockRole::Stop(Ending::Impossible));
                self.is_doubtful |= self.met_approximation && !is_harmless(self.role(other));
                if let (Some(formula), Some(shadow)) = (truth.term, &mut self.shadow) {
                    shadow.record(formula, truth.number != 0, Some(other));
                }
                taken
            }
            Exit::Fail
                if self.is_doubtful && !matches!(self.role(self.block), BlockRole::Fail(Failure::Unsupported(_))) =>
            {
                return Ok(Some(End::Doubtful));
            }
            Exit::Fail => return Ok(Some(End::Fail(self.block))),
            Exit::Stop => return Ok(Some(End::Stop(self.block))),
        };
        Ok(None)
    }

    fn role(&self, block: BlockId) -> &'a BlockRole {
        &self.lowered.map.blocks[block.0 as usize].role
    }

    fn havoc(&mut self, variable: Symbol) -> Result<Value, Halt> {
        let described = &self.lowered.map.variables[variable.0 as usize];
        if let (Some(observer), Some(call)) = (&mut self.observer, described.call) {
            observer.note_choice(call, self.draws.len());
        }
        match &described.havoc {
            Some(Havoc::Optimisation) => return Ok(Value::from(0)),
            Some(Havoc::Key) => {
                self.keys += 1;
                self.observer.iter_mut().for_each(|observer| observer.note_stretch(self.keys));
                return Ok(Value::from(self.keys));
            }
            Some(Havoc::Float(operation, operands)) => {
                let frame = self.frame(Point::default());
                let operands =
                    operands.iter().map(|&operand| self.concrete(operand, &frame)).collect::<Result<Vec<_>, _>>()?;
                if let Some(result) = operation.apply(&operands).or_else(|| self.nan(operation.some_nan(&operands)?)) {
                    return Ok(Value { is_approximate: self.met_approximation, ..Value::from(result) });
                }
            }
            _ => {}
        }
        let demand = Demand::of(described);
        Ok(Value { is_approximate: matches!(demand, Demand::Approximation(_)), ..self.draw(variable, None, demand) })
    }

    fn nan(&mut self, bits: i128) -> Option<i128> {
        self.made_nan = true;
        // The highest bit of the exponent is set, and the sign lies just above it.
        let sign = 2 << bits.checked_ilog2()?;
        Some(if self.alters_nans { bits ^ sign ^ 1 } else { bits })
    }

    fn assign_map(&mut self, map: Symbol, body: TermId, footprint: &Footprint) -> Result<(), Halt> {
        let slot = self.plan.map_slots[map.0 as usize];
        self.work += 5;
        match footprint {
            Footprint::Points(points) => {
                let mut writes = std::mem::take(&mut self.writes);
                for pins in points {
                    let point = self.solve(pins)?;
                    let frame = self.frame(point);
                    let arm = self.select(body, &frame)?;
                    self.is_doubtful |= std::mem::take(&mut self.met_approximation);
                    if !is_unchanged(self.terms, map, arm) {
                        let value = self.evaluate(arm, &frame)?;
                        writes.push((
                            point,
                            Value { is_approximate: std::mem::take(&mut self.met_approximation), ..value },
                        ));
                    }
                }
                for (point, value) in writes.drain(..) {
                    if map == memory::KIND && value.number == memory::HEAP && point[0] >= memory::SPAN {
                        self.allocations.push(point[0]);
                    } else if let Some(observer) = &mut self.observer {
                        observer.note_write(map, point, value.number);
                    }
                    self.store.write(slot, point, value);
                }
                self.writes = writes;
            }
            Footprint::Region { rows, captures } => {
                let rows: Vec<Option<i128>> = match rows {
                    Some(rows) => rows.iter().map(|&pin| Ok(Some(self.solve(&[pin])?[0]))).collect::<Result<_, _>>()?,
                    None => vec![None],
                };
                self.is_doubtful |= self.met_approximation;
                let first = self.store.captured.len();
                for &variable in captures {
                    let value = self.variable(variable);
                    self.store.captured.push((variable, value));
                }
                let closure = Closure { body, time: self.store.now(), captures: first..self.store.captured.len() };
                for row in rows {
                    self.store.cover(slot, row, closure.clone());
                }
            }
        }
        Ok(())
    }

    /// The point at which the pins hold.
    fn solve(&mut self, pins: &[Pin]) -> Result<Point, Halt> {
        let origin = self.frame(Point::default());
        let mut point = Point::default();
        for (place, pin) in pins.iter().enumerate() {
            point[place] = pin.value.checked_sub(self.concrete(pin.left, &origin)?).ok_or(Halt::TooLarge)?;
        }
        Ok(point)
    }

    #[inline]
    pub(super) fn variable(&mut self, variable: Symbol) -> Value {
        self.variables[variable.0 as usize].unwrap_or_else(|| self.initial_variable(variable))
    }

    #[cold]
    fn initial_variable(&mut self, variable: Symbol) -> Value {
        let value = match (self.encoding.variable(variable), self.lowered.map.variables[variable.0 as usize].role) {
            (Some(datum), _) => self.input(datum),
            (None, VariableRole::Integer(integer)) => self.draw(variable, None, Demand::Garbage(integer)),
            (None, _) => Value::default(),
        };
        self.variables[variable.0 as usize] = Some(value);
        value
    }

    pub(super) fn initial_cell(&mut self, map: Symbol, point: Point) -> Result<Value, Halt> {
        if let Some(datum) = self.encoding.cell(map, point) {
            return Ok(self.input(datum));
        }
        if let Some(&known) = self.uninitialised.get(&(map, point)) {
            return Ok(known);
        }
        if let Some(value) = self.initial_extra(map, point)? {
            self.uninitialised.insert((map, point), value);
            return Ok(value);
        }
        let width = match memory::INTEGERS.iter().position(|&cells| cells == map) {
            Some(power) if point[0] > 0 => 1 << power,
            None if point[0] > 0 && map == memory::POINTER_OBJECT => 8,
            _ => return Ok(Value::default()),
        };
        let mut of = |map| self.read(map, [point[0], 0], None).map(|value| value.number);
        let (layout, start, end) = (of(memory::LAYOUT)?, of(memory::START)?, of(memory::END)?);
        let cell =
            Cell { object: point[0], size: end.saturating_sub(start), offset: point[1].saturating_sub(start), width };
        let demand = if map == memory::POINTER_OBJECT {
            Demand::WildPointer
        } else {
            let declared = integer_at(&self.lowered.map.layouts, layout, cell.offset);
            let either_sign = Integer { bits: 8 * width as u32 - 1, signed: false };
            Demand::Garbage(declared.filter(|integer| memory::map_of(*integer) == map).unwrap_or(either_sign))
        };
        let value = self.draw(map, Some(cell), demand);
        self.uninitialised.insert((map, point), value);
        Ok(value)
    }

    /// The first value of a map that only some programs have. `None` for any other map.
    fn initial_extra(&mut self, map: Symbol, [first, second]: Point) -> Result<Option<Value>, Halt> {
        let variables = &self.lowered.map.variables;
        let byte = Integer { bits: 8, signed: false };
        let demand = match (variables[map.0 as usize].role, &variables[map.0 as usize].havoc) {
            (VariableRole::Occupants, _) => return Ok(Some(Value::from(self.addresses.occupant(first)))),
            (VariableRole::Addresses, _) => {
                let alignments = variables.iter().position(|variable| variable.role == VariableRole::Alignments);
                let mut of = |map| self.read(map, [first, 0], None).map(|value| value.number);
                let alignment = alignments.map_or(Ok(1), |index| of(Symbol(index as u32)))?;
                let size = of(memory::END)? - of(memory::START)?;
                let choice = self.draw(map, None, Demand::Address).number;
                return Ok(Some(Value::from(self.addresses.place(first, size, alignment, choice))));
            }
            (_, Some(Havoc::Environment)) => Demand::Environment(byte),
            // Such text is too often measured to make each use of it doubtful. A counterexample is tried on others instead.
            (_, Some(Havoc::Approximation)) => Demand::Approximation(byte),
            (_, Some(_)) => Demand::Garbage(Integer { bits: 7, signed: false }),
            (_, None) => return Ok(None),
        };
        let value = self.draw(map, None, demand);
        self.draws.last_mut().into_iter().for_each(|draw| draw.stored = Some((first, second)));
        Ok(Some(value))
    }

    fn input(&mut self, datum: Datum) -> Value {
        let (Some(free), Some(_)) = (datum.free, &self.shadow) else { return Value::from(datum.number * datum.scale) };
        self.traced(datum.number * datum.scale, |shadow| {
            let unknown = shadow.unknown(free.0, free.1);
            shadow.terms.scale(unknown, datum.scale)
        })
    }

    fn draw(&mut self, source: Symbol, cell: Option<Cell>, demand: Demand) -> Value {
        let (least, greatest) = demand.range();
        let value = self.oracle.draw(source, demand).clamp(least, greatest);
        let origin = Origin::Draw(self.draws.len());
        self.draws.push(Draw { source, block: self.block, cell, stored: None, demand, value });
        self.work += 10;
        let scale = if demand == Demand::WildPointer { -memory::SPAN } else { 1 };
        let free = (demand != Demand::Placement).then_some((origin, (least, greatest)));
        self.input(Datum { number: value, scale, free })
    }
}
