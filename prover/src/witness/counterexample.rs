//! A failing run, shrunk and confirmed.

use super::choices::choices;
use super::explorer::Find;
use super::findings::{Argument, Example, PathStep};
use super::notation::number;
use super::reproducer::{self, Reproducer};
use super::scenario::Scenario;
use super::shrink::shrink;
use super::{render, world};
use crate::interpreter::{BadAccess, Demand, Draw, End, Held, Input, Interpreter, Observation, Origin, Run, Shapes};
use crate::symbolic::symbols_of;
use goatherd_format::{BlockId, Symbol};
use goatherd_frontend::{BlockRole, Ending, Integer, Lowered, Options, Source, SourceMap, VariableRole};
use std::collections::{BTreeMap, BTreeSet};

/// A valid input on which the interpreter reached a failure that is not an unsupported one.
#[derive(Debug)]
pub struct Counterexample {
    /// The `Fail` block.
    pub failure: BlockId,
    pub example: Example,
    /// The lines that the run passed, in the order in which it first came to them; but the failing line is last.
    pub path: Vec<PathStep>,
    /// What was wrong with the pointer, if an access failed.
    pub access: Option<BadAccess>,
    /// The variables of the failing function that have a plain value at the failure.
    pub variables: Vec<Argument>,
    pub(super) shapes: Shapes,
    pub(super) input: Input,
    /// It was observed.
    pub(super) run: Run,
    /// By object: its place among the heap blocks, in the order in which a reproducer makes them.
    blocks: BTreeMap<i128, usize>,
    /// The sources of uninitialised values, and of other choices that no user makes, without which the run does not fail.
    pub(super) accidents: Vec<Symbol>,
}

impl Counterexample {
    pub(super) fn confirm(lowered: &Lowered, interpreter: &mut Interpreter<'_>, find: &Find) -> Option<Self> {
        let (map, scenario) = (&lowered.map, shrink(interpreter, find.scenario.clone(), find.end, find.work));
        let fuel = 4 * find.work + 10_000;
        let run = interpreter.observe(&scenario.input, &mut scenario.oracle(), fuel, &world::watches(map));
        let (End::Fail(failure), true) = (run.end, run.end == find.end) else { return None };
        interpreter.check_init(&scenario.input).ok()?;
        if depends_on_open_text(interpreter, &scenario, &run, fuel)
            || depends_on_nans(interpreter, &scenario, &run, fuel)
            || depends_on_messages(map, interpreter, &scenario, &run, fuel)
        {
            return None;
        }
        let mut accidents = accidents(lowered, interpreter, &scenario, fuel);
        accidents
            .retain(|&source| !run.draws.iter().any(|it| it.source == source && world::is_message_length(map, it)));
        let shapes = interpreter.shapes().clone();
        let arguments = render::arguments(map, &shapes, &scenario.input);
        let of_input = interpreter.object_numbers(&scenario.input).into_iter().skip(map.parameters.len());
        Some(Counterexample {
            failure,
            example: Example { arguments, choices: choices(map, &run, &accidents) },
            path: path(map, &run, failure),
            access: run.access,
            variables: variables(map, &run, failure),
            blocks: of_input.chain(run.allocations.iter().copied()).zip(0..).collect(),
            shapes,
            input: scenario.input,
            run,
            accidents,
        })
    }

    /// A C program that needs no other file and repeats the run.
    pub fn reproducer(&self, plain: &Lowered, source: &Source, options: &Options) -> Reproducer {
        reproducer::write(self, &plain.map, source, options)
    }

    pub(super) fn observation(&self) -> &Observation {
        self.run.observation.as_ref().expect("the run was observed")
    }

    /// `None` for an object that is not on the heap.
    pub(super) fn block_number(&self, object: i128) -> Option<usize> {
        self.blocks.get(&object).copied()
    }

    /// The objects and their addresses, if the failure depends on them.
    pub(super) fn placed_objects(&self) -> &[(i128, i128)] {
        let matters = |draw: &Draw| draw.demand == Demand::Address && self.accidents.contains(&draw.source);
        if self.run.draws.iter().any(matters) { &self.run.addresses } else { &[] }
    }
}

/// Those of the innermost function that is not the library's. Of several with one name, the last to be assigned counts.
fn variables(map: &SourceMap, run: &Run, failure: BlockId) -> Vec<Argument> {
    let call = user_call(map, map.blocks[failure.0 as usize].call);
    // The map does not tell a variable that holds the bits of a float from an integer.
    let may_be_float =
        |own: Integer| map.layouts.iter().any(|it| it.float.is_some() && it.size == own.bytes() && !own.signed);
    let (mut names, mut shown) = (BTreeSet::new(), BTreeMap::new());
    for &(symbol, held) in run.observation.iter().flat_map(|observation| &observation.variables) {
        let variable = &map.variables[symbol.0 as usize];
        let value = match (held, variable.role) {
            _ if variable.call != call || !names.insert(&variable.name) => continue,
            (Held::Integer(value), VariableRole::Integer(integer)) if !may_be_float(integer) => number(integer, value),
            (Held::Integer(_), _) => continue,
            (Held::Null, _) => "NULL".into(),
            (Held::Dead, _) => "a pointer to an object that has ended".into(),
            (Held::Into { offset, size }, _) => format!("a pointer to byte {offset} of {size}"),
        };
        shown.insert(symbol, Argument { name: variable.name.escape_default().collect(), value });
    }
    shown.into_values().collect()
}

/// The model of `strerror` takes a text of any length, where the real function has a certain one.
fn depends_on_messages(
    map: &SourceMap,
    interpreter: &mut Interpreter<'_>,
    scenario: &Scenario,
    run: &Run,
    fuel: u64,
) -> bool {
    const LONGEST: i128 = 64;
    let sources =
        BTreeSet::from_iter(run.draws.iter().filter(|it| world::is_message_length(map, it)).map(|it| it.source));
    let mut fails_otherwise = |length| {
        let mut changed = scenario.clone();
        let answers = changed.answers.iter_mut().filter(|(source, _)| sources.contains(source));
        answers.flat_map(|(_, answers)| answers).for_each(|answer| answer.1 = length);
        interpreter.run(&changed.input, &mut changed.oracle(), 64 * fuel).end != run.end
    };
    !sources.is_empty() && (1..=LONGEST).any(&mut fails_otherwise)
}

/// The bits of a NaN that is computed are up to the machine.
fn depends_on_nans(interpreter: &mut Interpreter<'_>, scenario: &Scenario, run: &Run, fuel: u64) -> bool {
    run.made_nan && interpreter.run_with_other_nans(&scenario.input, &mut scenario.oracle(), fuel).visits != run.visits
}

/// The library's models write some text where the real functions write a certain one. A run is real only if it goes
/// the same way with each character in all those places, and with mixtures.
fn depends_on_open_text(interpreter: &mut Interpreter<'_>, scenario: &Scenario, run: &Run, fuel: u64) -> bool {
    const MIXTURES: i128 = 16;
    let is_text = |draw: &&Draw| draw.stored.is_some() && matches!(draw.demand, Demand::Approximation(_));
    let Some(source) = run.draws.iter().find(is_text).map(|draw| draw.source) else { return false };
    (0..256 + MIXTURES).any(|trial| {
        let (mut changed, mut rng) = (scenario.clone(), fastrand::Rng::with_seed(trial as u64));
        for answer in changed.answers.entry(source).or_default() {
            answer.1 = if trial < 256 { trial } else { rng.i128(0..256) };
        }
        interpreter.run(&changed.input, &mut changed.oracle(), fuel).visits != run.visits
    })
}

/// A source that a user has no say in matters if a branch tested it, or if other values change the outcome.
fn accidents(lowered: &Lowered, interpreter: &mut Interpreter<'_>, scenario: &Scenario, fuel: u64) -> Vec<Symbol> {
    /// Any further sources are taken to matter.
    const MAX_TRIED: usize = 40;
    let is_accidental =
        |demand| !matches!(demand, Demand::Nondet(_) | Demand::AllocationFails | Demand::Approximation(_));
    let sources = scenario.answers.iter().filter(|(_, answers)| answers.iter().any(|answer| is_accidental(answer.0)));
    let sources: Vec<Symbol> = sources.map(|(&source, _)| source).collect();
    if sources.is_empty() {
        return sources;
    }
    let run = interpreter.trace(&scenario.input, &mut scenario.oracle(), fuel.saturating_mul(10));
    let mut tested = BTreeSet::new();
    if let Some(shadow) = run.shadow.filter(|shadow| shadow.terms.fault().is_none()) {
        let is_range_check =
            |block: BlockId| lowered.map.blocks[block.0 as usize].role == BlockRole::Stop(Ending::Impossible);
        let conditions =
            shadow.conditions.iter().filter(|condition| !condition.alternative.is_some_and(is_range_check));
        let formulas: Vec<_> = conditions.map(|condition| condition.formula).collect();
        for symbol in symbols_of(&shadow.terms, &formulas) {
            if let Origin::Draw(draw) = shadow.unknowns[symbol.0 as usize].origin {
                tested.insert(run.draws[draw].source);
            }
        }
    }
    let mut changes_outcome = |source: Symbol| {
        [0, 1, -2, 90].into_iter().any(|other| {
            let mut changed = scenario.clone();
            changed.answers.entry(source).or_default().iter_mut().for_each(|answer| answer.1 = other);
            interpreter.run(&changed.input, &mut changed.oracle(), fuel).end != run.end
        })
    };
    let matters = |&(number, source): &(usize, Symbol)| {
        tested.contains(&source) || number >= MAX_TRIED || changes_outcome(source)
    };
    sources.into_iter().enumerate().filter(matters).map(|(_, source)| source).collect()
}

/// The innermost call that is not the library's, from this one outwards.
fn user_call(map: &SourceMap, call: usize) -> Option<usize> {
    let mut outwards = std::iter::successors(Some(call), |&call| map.calls[call].caller);
    outwards.find(|&call| !world::is_model(map, &map.calls[call]))
}

fn path(map: &SourceMap, run: &Run, failure: BlockId) -> Vec<PathStep> {
    let line = |block: BlockId| {
        let info = &map.blocks[block.0 as usize];
        (&info.position, user_call(map, info.call))
    };
    let mut places = BTreeMap::new();
    let mut steps: Vec<PathStep> = Vec::new();
    for &block in &run.route {
        let place = *places.entry(line(block)).or_insert_with(|| {
            steps.push(PathStep { block, times: 1 });
            steps.len() - 1
        });
        // The laps of a model are not those of the line that calls it.
        if line(block).1 == Some(map.blocks[block.0 as usize].call) {
            steps[place].times = steps[place].times.max(run.visits[block.0 as usize].into());
        }
    }
    let last = steps.remove(places[&line(failure)]);
    steps.push(PathStep { block: failure, ..last });
    steps
}
