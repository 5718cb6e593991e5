//! One entry into a loop that is being widened: the samples so far, and which of them share a herd.

use super::Tactic;
use super::footprint::Footprint;
use super::outline::Outline;
use super::run::{Goat, Mode, Restarts, Run};
use super::sample::{Content, Member, Place, Question, Sample, Seen, Slot, WORK_PER_VALUE};
use super::syntax::{Horizon, residue};
use crate::budget::Exhausted;
use crate::symbolic::{Executor, State};
use goatherd_format::{Symbol, TermId, TraceId};
use goatherd_frontend::SourceMap;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// A difference that takes more constant values than this is drifting, and tells no phases apart.
const MOST_DIFFERENCES: usize = 3;

pub struct Site<'s, 'p> {
    pub executor: &'s mut Executor<'p>,
    pub map: &'s SourceMap,
    pub outline: &'s Outline,
    pub tactic: Tactic,
    pub lore: &'s mut Lore,
}

/// What is kept from round to round. The herds are a function of it.
pub struct Lore {
    /// Its scapegoats are members 1 and up.
    pub entry: Run,
    pub horizon: Horizon,
    /// The integer variables and the maps that the loop writes and that are live at its head.
    pub variables: Vec<Symbol>,
    pub maps: Vec<Symbol>,
    /// The scapegoats that run the loop, and those that stand still elsewhere.
    pub runners: Vec<Member>,
    pub bystanders: Vec<Member>,
    /// The first is the entry.
    pub samples: Vec<Sample>,
    pub footprints: BTreeMap<Symbol, Footprint>,
    /// The nodes at which the pointers that the loop moves stood on entry.
    pub first_stops: BTreeSet<TermId>,
    /// The shortened entry maps that herds have been built on.
    pub underlays: BTreeSet<(Member, Symbol, TermId)>,
    /// By member, how many recursive calls fewer than the primary it is in.
    pub shallowness: Vec<i128>,
    parameters: BTreeMap<Slot, Symbol>,
}

/// What tells phases apart: for each runner that is present, the constant differences of its places from the primary's.
pub type Phase = Vec<Option<Vec<Option<i128>>>>;

/// By member; `None` for a scapegoat that did not get back to the head.
pub type Traces = Vec<Option<(TraceId, Rc<State>)>>;

impl Lore {
    pub fn new(executor: &mut Executor<'_>, outline: &Outline, entry: Run) -> Self {
        let head = entry.primary.block;
        let written = executor.flow.loop_at(head).into_iter().flat_map(|cycle| &cycle.written).copied();
        let live = written.filter(|variable| entry.primary.values.contains_key(variable));
        let (variables, maps) = live.partition(|variable| executor.program.arities[variable.0 as usize] == 0);
        let (runners, bystanders) =
            (1..=entry.goats.len()).partition(|member| entry.goats[member - 1].state.block == head);
        let horizon = Horizon::new(executor.fresh_symbol());
        let goats = entry.goats.iter().map(|goat| (goat.trace, goat.state.clone()));
        let traces: Vec<_> = [(TraceId::PRIMARY, entry.primary.clone())].into_iter().chain(goats).collect();
        let shallowness = traces
            .iter()
            .map(|(_, state)| outline.stack.shallowness(&mut executor.terms, state, &entry.primary))
            .collect();
        let (samples, footprints, first_stops, underlays, parameters) = Default::default();
        let mut lore = Lore {
            entry: entry.clone(),
            horizon,
            variables,
            maps,
            runners,
            bystanders,
            samples,
            footprints,
            first_stops,
            underlays,
            shallowness,
            parameters,
        };
        lore.add_sample(
            executor,
            outline,
            &entry,
            entry.path.facts.len(),
            traces.into_iter().map(Some).collect(),
            TermId::ZERO,
        );
        lore
    }

    pub fn restarts(&self) -> Restarts {
        match self.entry.at_head().map(|visit| visit.mode) {
            Some(Mode::Settling(restarts)) => restarts,
            _ => Restarts::default(),
        }
    }

    /// Turns the run of a sample into one that is about to widen the loop afresh.
    pub fn restart(&self, mut run: Run, sample: usize, restarts: Restarts) -> Run {
        let members = self.runners.iter().chain(&self.bystanders);
        let goat = |&member: &Member| {
            let Seen { trace, state, .. } = self.samples[sample].members[member].clone()?;
            Some(Goat { trace, state, ..self.entry.goats[member - 1].clone() })
        };
        run.goats = members.filter_map(goat).collect();
        run.visits.clone_from(&self.entry.visits);
        run.set_mode(Mode::Settling(restarts));
        run
    }

    /// `known` counts the facts that the run's herd had. Gives the sample's number.
    pub fn add_sample(
        &mut self,
        executor: &mut Executor<'_>,
        outline: &Outline,
        run: &Run,
        known: usize,
        traces: Traces,
        lap: TermId,
    ) -> usize {
        let see = |(found, &shift): (Option<(TraceId, Rc<State>)>, &i128)| {
            let (trace, state) = found?;
            let aligned = outline.stack.shift(&mut executor.terms, &state, -shift);
            Some(Seen { trace, state, aligned })
        };
        let members = traces.into_iter().zip(&self.shallowness).map(see).collect();
        self.samples.push(Sample::new(executor, &mut self.horizon, run, known, members, lap));
        self.samples.len() - 1
    }
}
impl Site<'_, '_> {
    /// The symbol that stands for a slot in all of the loop's herds.
    pub fn symbol(&mut self, slot: &Slot) -> Symbol {
        match self.lore.parameters.get(slot) {
            Some(&symbol) => symbol,
            None => *self.lore.parameters.entry(slot.clone()).or_insert(self.executor.fresh_symbol()),
        }
    }

    pub fn parameter(&mut self, slot: &Slot) -> TermId {
        let symbol = self.symbol(slot);
        let arity = if let Place::Regions(map) = slot.1 { self.arity(map) } else { 0 };
        self.executor.terms.map(symbol, arity as u8)
    }

    pub fn arity(&self, map: Symbol) -> usize {
        usize::from(self.executor.program.arities[map.0 as usize])
    }

    pub fn is_stable(&mut self, term: TermId) -> bool {
        self.lore.horizon.is_stable(&self.executor.terms, term)
    }

    pub fn value(&mut self, sample: usize, slot: &Slot) -> Result<TermId, Exhausted> {
        match slot.1 {
            Place::Regions(map) => self.regions_in(sample, slot.0, map),
            // The offset of a pointer that was read from memory is usually known to be 0, but only to the solver.
            _ if slot.1.content(self.map) == Content::Offset => {
                let offset = self.lore.samples[sample].value(self.executor, slot)?;
                self.lore.samples[sample].as_field(self.executor, offset)
            }
            _ => self.lore.samples[sample].value(self.executor, slot),
        }
    }

    pub fn proves(&mut self, sample: usize, goal: TermId) -> Result<bool, Exhausted> {
        self.lore.samples[sample].proves(self.executor, goal)
    }

    pub fn remember(
        &mut self,
        sample: usize,
        question: Question,
        find_out: impl FnOnce(&mut Self) -> Result<bool, Exhausted>,
    ) -> Result<bool, Exhausted> {
        if let Some(&answer) = self.lore.samples[sample].answers.get(&question) {
            return Ok(answer);
        }
        self.executor.solver.budget().spend(WORK_PER_VALUE);
        let answer = find_out(self)?;
        self.lore.samples[sample].answers.insert(question, answer);
        Ok(answer)
    }

    /// The primary and the runners that a sample has.
    pub fn present(&self, sample: usize) -> Vec<Member> {
        let members = &self.lore.samples[sample].members;
        [0].into_iter().chain(self.lore.runners.iter().copied().filter(|&member| members[member].is_some())).collect()
    }

    /// The variables and cells that each trace has a slot for.
    pub fn places(&self) -> Vec<Place> {
        let cells = self
            .lore
            .footprints
            .iter()
            .flat_map(|(&map, footprint)| footprint.cells.iter().map(move |point| Place::Cell(map, point.clone())));
        self.lore.variables.iter().map(|&variable| Place::Variable(variable)).chain(cells).collect()
    }

    /// A scapegoat's value less the primary's, disregarding wrapping.
    pub fn difference(&mut self, sample: usize, slot: &Slot) -> Result<TermId, Exhausted> {
        let (own, primary) = (self.value(sample, slot)?, self.value(sample, &(0, slot.1.clone()))?);
        let difference = self.executor.terms.subtract(own, primary);
        Ok(match slot.1.content(self.map) {
            Content::Wrapping { modulus, .. } => residue(&mut self.executor.terms, difference, modulus),
            Content::Object | Content::Offset if self.executor.terms.as_constant(difference).is_none() => {
                let same = self.executor.terms.equal(own, primary);
                if self.proves(sample, same)? { TermId::ZERO } else { difference }
            }
            _ => difference,
        })
    }

    pub fn phase(&mut self, sample: usize) -> Result<Phase, Exhausted> {
        let (places, mut phase) = (self.places(), Vec::new());
        for member in self.lore.runners.clone() {
            let mut differences = Vec::new();
            let is_present = self.lore.samples[sample].members[member].is_some();
            for place in places.iter().filter(|_| is_present) {
                let difference = self.difference(sample, &(member, place.clone()))?;
                differences.push(self.executor.terms.as_constant(difference));
            }
            phase.push(is_present.then_some(differences));
        }
        Ok(phase)
    }

    /// The samples of each herd. The entry is the first of the first.
    pub fn groups(&mut self) -> Result<Vec<Vec<usize>>, Exhausted> {
        let mut phases =
            (0..self.lore.samples.len()).map(|sample| self.phase(sample)).collect::<Result<Vec<_>, _>>()?;
        for runner in 0..self.lore.runners.len() {
            for place in 0..self.places().len() {
                let seen: BTreeSet<i128> = phases.iter().filter_map(|phase| phase[runner].as_ref()?[place]).collect();
                if seen.len() > MOST_DIFFERENCES {
                    phases.iter_mut().filter_map(|phase| phase[runner].as_mut()).for_each(|row| row[place] = None);
                }
            }
        }
        let mut groups: Vec<Vec<usize>> = Vec::new();
        for (sample, phase) in phases.iter().enumerate() {
            match groups.iter_mut().find(|group| phases[group[0]] == *phase) {
                Some(group) => group.push(sample),
                None => groups.push(vec![sample]),
            }
        }
        Ok(groups)
    }
}
