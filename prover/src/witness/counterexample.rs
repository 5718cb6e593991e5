//! A failing run, shrunk and confirmed.

use super::explorer::Find;
use super::findings::{Example, PathStep};
use super::scenario::Scenario;
use super::shrink::shrink;
use super::{render, reproducer};
use crate::interpreter::{BadAccess, Demand, Draw, End, Input, Interpreter, Origin, Run, Shapes};
use crate::symbolic::symbols_of;
use goatherd_format::{BlockId, Symbol};
use goatherd_frontend::{BlockRole, Ending, Lowered, Options, Source};
use std::collections::{BTreeMap, BTreeSet};

/// A valid input on which the interpreter reached a failure that is not an unsupported one.
#[derive(Clone, Debug)]
pub struct Counterexample {
    /// The `Fail` block.
    pub failure: BlockId,
    pub example: Example,
    /// The lines that the run passed, in the order in which it first came to them; but the failing line is last.
    pub path: Vec<PathStep>,
    /// What was wrong with the pointer, if an access failed.
    pub access: Option<BadAccess>,
    pub(super) shapes: Shapes,
    pub(super) input: Input,
    pub(super) draws: Vec<Draw>,
    pub(super) allocations: Vec<i128>,
    /// The sources of uninitialised values, and orders of evaluation, without which the run does not fail.
    pub(super) accidents: Vec<Symbol>,
}

impl Counterexample {
    pub(super) fn confirm(lowered: &Lowered, interpreter: &mut Interpreter<'_>, find: &Find) -> Option<Self> {
        let scenario = shrink(interpreter, find.scenario.clone(), find.end, find.work);
        let fuel = 2 * find.work + 10_000;
        let run = interpreter.run(&scenario.input, &mut scenario.oracle(), fuel);
        let (End::Fail(failure), true) = (run.end, run.end == find.end) else { return None };
        interpreter.check_init(&scenario.input).ok()?;
        if depends_on_open_text(interpreter, &scenario, &run, fuel) {
            return None;
        }
        let accidents = accidents(lowered, interpreter, &scenario, fuel);
        let shapes = interpreter.shapes().clone();
        let example = render::example(lowered, &shapes, &scenario.input, &run.draws, &accidents);
        let path = path(lowered, &run, failure);
        let Run { draws, allocations, access, .. } = run;
        Some(Counterexample {
            failure,
            example,
            path,
            access,
            shapes,
            input: scenario.input,
            draws,
            allocations,
            accidents,
        })
    }

    /// A C program that needs no other file and repeats the run. Its first lines say how to build it, and whether a
    /// native run can be relied on to show the failure.
    pub fn reproducer(&self, plain: &Lowered, source: &Source, options: &Options) -> String {
        reproducer::write(self, plain, source.text(), &options.entry)
    }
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
    let is_accidental = |demand| {
        matches!(
            demand,
            Demand::Garbage(_) | Demand::WildPointer | Demand::Order | Demand::Address | Demand::Environment(_)
        )
    };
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

fn path(lowered: &Lowered, run: &Run, failure: BlockId) -> Vec<PathStep> {
    let line = |block: BlockId| {
        let info = &lowered.map.blocks[block.0 as usize];
        (&info.position, info.call)
    };
    let mut places = BTreeMap::new();
    let mut steps: Vec<PathStep> = Vec::new();
    for &block in &run.route {
        let place = *places.entry(line(block)).or_insert_with(|| {
            steps.push(PathStep { block, times: 0 });
            steps.len() - 1
        });
        steps[place].times = steps[place].times.max(run.visits[block.0 as usize].into());
    }
    let last = steps.remove(places[&line(failure)]);
    steps.push(PathStep { block: failure, ..last });
    steps
}
