//! Widens a loop: runs a lap from each herd, and generalises the herds until they cover all that comes back.

use super::explore::{FAVOURS, Fence};
use super::follow::MOST_GOATS;
use super::frames::Frames;
use super::run::{Goat, Mode, Pace, Restarts, Run};
use super::sample::{Content, Place};
use super::shape::Shape;
use super::site::{Lore, Site};
use super::syntax::written_points;
use super::tree::NodeId;
use super::{Miss, Search};
use crate::proof::End;
use crate::symbolic::{Path, State};
use goatherd_format::{Exit, Herd, Substitution, TermId, TraceId};
use goatherd_frontend::memory;
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;
use std::rc::Rc;

const MOST_ROUNDS: usize = 40;
/// A link that comes to differ again and again moves with the cursor, and no restart will catch up with it.
const MOST_RESTARTS: Restarts = Restarts { for_phases: 2, for_links: 1 };
const MOST_HERDS: usize = 12;

/// The derivation of one herd.
struct Lap {
    shape: Shape,
    root: NodeId,
    /// Each with the number of its sample.
    arrivals: Vec<(Run, usize)>,
    exits: Vec<Run>,
}

/// The herds that can be reached from the entry.
enum Herds {
    /// Each as its samples and the number of its lap.
    Closed(Vec<(Vec<usize>, usize)>),
    /// One that has no lap yet, and a sample of it.
    Open {
        shape: Shape,
        origin: usize,
    },
    TooMany,
}

impl Site<'_, '_> {
    /// The first lap is the one from the exact entry.
    fn survey_herds(&mut self, laps: &[Lap]) -> Result<Herds, Miss> {
        let (groups, frames) = (self.groups()?, self.frames()?);
        let (mut reached, mut herds) = (vec![0], Vec::<(Vec<usize>, usize)>::new());
        while let Some(group) = reached.get(herds.len()).map(|&group| &groups[group]) {
            let shape = self.shape(group, &frames)?;
            let is_free = |lap: usize| herds.iter().all(|herd| herd.1 != lap);
            let lap = (0..laps.len())
                .find(|&lap| if lap == 0 { group[..] == [0] } else { laps[lap].shape == shape && is_free(lap) });
            let Some(lap) = lap else { return Ok(Herds::Open { shape, origin: group[0] }) };
            for (_, sample) in &laps[lap].arrivals {
                let next = groups.iter().position(|group| group.contains(sample));
                reached.extend(next.filter(|next| !reached.contains(next)));
            }
            herds.push((group.clone(), lap));
            if reached.len() > MOST_HERDS {
                return Ok(Herds::TooMany);
            }
        }
        Ok(Herds::Closed(herds))
    }
}

impl<'p> Search<'_, 'p> {
    fn site<'s>(&'s mut self, lore: &'s mut Lore) -> Site<'s, 'p> {
        Site { tactic: self.tactic(), executor: self.executor, map: self.map, outline: &self.outline, lore }
    }

    /// Covers a run that stands at the head of a loop. Gives the runs that leave the loop's herds.
    pub fn widen(&mut self, mut run: Run) -> Result<Vec<Run>, Miss> {
        self.widened.insert(run.primary.block);
        log::trace!("entry\n{}", self.describe_run(&run));
        if run.visits.iter().all(|visit| visit.mode != Mode::Widened) {
            self.tidy(&mut run)?;
        }
        self.select_members(&mut run)?;
        log::debug!("widen {} with {} scapegoats", self.place(run.primary.block), run.goats.len());

        let mut lore = Lore::new(self.executor, &self.outline, run);
        let exact = self.site(&mut lore).shape(&[0], &Frames::default())?;
        let mut laps = vec![self.run_lap(&mut lore, exact, 0)?];
        if self.starts_afresh(&mut lore, &mut laps[0])? {
            return self.close_loop(&mut lore, laps, &[(vec![0], 0)]);
        }
        let exact_samples = lore.samples.len();
        for _ in 0..MOST_ROUNDS {
            self.check_allowance()?;
            let mut site = self.site(&mut lore);
            // Laps from herds with a smaller footprint knew less than they should have.
            if site.update_footprints()? {
                site.lore.samples.truncate(exact_samples);
                laps.truncate(1);
            }
            site.dismiss_strays()?;
            match site.survey_herds(&laps)? {
                Herds::Closed(herds) => return self.close_loop(&mut lore, laps, &herds),
                Herds::Open { shape, origin } => laps.push(self.run_lap(&mut lore, shape, origin)?),
                Herds::TooMany => break,
            }
        }
        log::debug!("no fixpoint");
        Err(Miss::Stuck(None))
    }

    /// If the first lap has only led to another phase, widening there is more exact: what the lap has found out and
    /// drawn is then older than the loop. Makes the arrival an exit.
    fn starts_afresh(&mut self, lore: &mut Lore, lap: &mut Lap) -> Result<bool, Miss> {
        let restarts = Restarts { for_phases: lore.restarts().for_phases + 1, ..lore.restarts() };
        let mut site = self.site(lore);
        site.update_footprints()?;
        let [(_, sample)] = lap.arrivals[..] else { return Ok(false) };
        if restarts.for_phases > MOST_RESTARTS.for_phases || site.phase(sample)? == site.phase(0)? {
            return Ok(false);
        }
        lap.exits.extend(lap.arrivals.drain(..).map(|(run, sample)| lore.restart(run, sample, restarts)));
        Ok(true)
    }

    /// Resolves the choices in the traces that the facts have come to decide. Only a herd can put a term in the place of
    /// an equal one, so the run must be covered next.
    fn tidy(&mut self, run: &mut Run) -> Result<(), Miss> {
        let mut tidied = FxHashMap::default();
        for state in [&mut run.primary].into_iter().chain(run.goats.iter_mut().map(|goat| &mut goat.state)) {
            for value in Rc::make_mut(state).values.values_mut() {
                *value = match tidied.entry(*value) {
                    Entry::Occupied(known) => *known.get(),
                    Entry::Vacant(new) => {
                        *new.insert(self.executor.simplify(&run.path.facts, *value, &Substitution::new())?)
                    }
                };
            }
        }
        Ok(())
    }

    /// Forgets the scapegoats that are stuck, repeated, or out of step with a sibling that is in step.
    fn select_members(&mut self, run: &mut Run) -> Result<(), Miss> {
        let mut kept: Vec<(Goat, usize)> = Vec::new();
        for goat in std::mem::take(&mut run.goats) {
            let is_useful = if goat.state.block == run.primary.block {
                goat.pass.is_none() && goat.state != run.primary
            } else {
                let has_run = goat.paces.last().is_some_and(|pace| pace.laps > 0);
                !has_run && !self.is_behind(run, &goat) && self.executor.exit(goat.state.block) != Exit::Stop
            };
            let is_repeated =
                |(other, _): &(Goat, usize)| other.state == goat.state && other.outer_members() == goat.outer_members();
            if is_useful && !kept.iter().any(is_repeated) {
                let agreement = self.agreement(&run.path, &run.primary, &goat.state)?;
                kept.push((goat, agreement));
            }
        }
        let is_outdone = |goat: &Goat, agreement: usize| {
            goat.state.block == run.primary.block
                && kept.iter().any(|(other, better)| other.family == goat.family && *better > agreement)
        };
        let best = kept.iter().filter(|(goat, agreement)| !is_outdone(goat, *agreement));
        run.goats =
            best.map(|(goat, _)| Goat { draws: Vec::new(), stalled: false, ..goat.clone() }).take(MOST_GOATS).collect();
        Ok(())
    }

    /// How well a scapegoat at the same head is in step: the number of moving pointers that are the same as the primary's.
    fn agreement(&mut self, path: &Path, primary: &State, goat: &State) -> Result<usize, Miss> {
        let Some(cycle) = self.executor.flow.loop_at(primary.block).filter(|_| goat.block == primary.block) else {
            return Ok(0);
        };
        let terms = &mut self.executor.terms;
        let mut count = usize::from(
            self.outline.stack.shallowness(terms, goat, primary) == self.level.tactics[self.tactic].width as i128,
        );
        let mut pairs = Vec::new();
        for variable in &cycle.written {
            let (Some(&own), Some(&other)) = (primary.values.get(variable), goat.values.get(variable)) else {
                continue;
            };
            if matches!(Place::Variable(*variable).content(self.map), Content::Object | Content::Offset) {
                pairs.push((own, other));
            } else if *variable == memory::POINTER_OBJECT {
                let mut points = written_points(terms, own, 2);
                points.retain(|point| terms.as_constant(point[0]).is_some());
                pairs.extend(
                    points.iter().map(|point| (terms.instantiate(own, point), terms.instantiate(other, point))),
                );
            }
        }
        for (own, other) in pairs {
            let difference = self.executor.terms.subtract(own, other);
            count +=
                usize::from(self.executor.simplify(&path.facts, difference, &Substitution::new())? == TermId::ZERO);
        }
        Ok(count)
    }

    /// The run that starts at a herd.
    fn start(&mut self, lore: &Lore, shape: &Shape) -> Run {
        let entry = &lore.entry;
        let path = Path { facts: [&entry.path.facts[..], &shape.facts].concat(), moves: Vec::new() };
        let bystanders = lore.bystanders.iter().map(|&member| (member, entry.goats[member - 1].state.clone()));
        let mut goats = Vec::new();
        for (trace, (member, state)) in (1..).map(TraceId).zip(shape.traces[1..].iter().cloned().chain(bystanders)) {
            let pass = (state.block == entry.primary.block).then_some(state.block);
            let mut goat = Goat { trace, state, pass, ..entry.goats[member - 1].clone() };
            goat.paces.pop();
            goat.paces.push(Pace { laps: 1, sat_out: 0, member: Some(member) });
            goats.push(goat);
        }
        let (primary, trace_count) = (shape.traces[0].1.clone(), 1 + goats.len() as u32);
        let mut visits = entry.visits.clone();
        visits.last_mut().into_iter().for_each(|visit| (visit.laps, visit.mode) = (0, Mode::Widened));
        Run { node: self.tree.open(), path, primary, goats, trace_count, visits, history: None, favours: FAVOURS }
    }

    /// `origin` is a sample of the herd.
    fn run_lap(&mut self, lore: &mut Lore, shape: Shape, origin: usize) -> Result<Lap, Miss> {
        let (mut run, started) = (self.start(lore, &shape), self.executor.solver.budget().spent());
        log::trace!("lap from\n{}", self.describe_herd(&run, &shape.facts));
        let (root, head, known) = (run.node, run.primary.block, run.path.facts.len());
        let mut idlers = Vec::new();
        for index in 0..shape.traces.len() - 1 {
            let agreement = self.agreement(&run.path, &run.primary, &run.goats[index].state)?;
            if agreement
                < self.agreement(&run.path, &run.primary, &run.primary)?
                    + usize::from(self.outline.stack.depth.is_some_and(|depth| run.primary.values.contains_key(&depth)))
            {
                idlers.push((run.fork(index), agreement));
            }
        }
        let mut fence = Fence { head, arrivals: Vec::new(), exits: Vec::new() };
        self.explore(vec![run], Some(&mut fence))?;
        let mut lap = Lap { shape, root, arrivals: Vec::new(), exits: fence.exits };
        let next = self.executor.terms.offset(lap.shape.lap, 1);
        let mut survivals = vec![0; lore.entry.goats.len() + 1];
        for mut run in fence.arrivals {
            if self.is_absurd(&run)? {
                self.tree.close(run, End::Absurd);
                continue;
            }
            log::trace!("arrival\n{}", self.describe_herd(&run, &run.path.facts[known..]));
            let members = self.members_of(lore, &run, &idlers)?;
            let number = lore.add_sample(self.executor, &self.outline, &run, known, members, next);
            let mut site = self.site(lore);
            if site.phase(number)? != site.phase(origin)? && self.finishes_soon(&mut run)? {
                lore.samples.pop();
                lap.exits.push(run);
                continue;
            }
            let (differing, present) = (self.site(lore).newly_differing(number)?, self.site(lore).present(number));
            let restarts = Restarts { for_links: lore.restarts().for_links + 1, ..lore.restarts() };
            let has_spare = differing.len() + 1 < present.len() && !self.tactic().keeps_partial;
            if has_spare || restarts.for_links > MOST_RESTARTS.for_links {
                lore.runners.retain(|runner| !differing.contains(runner));
            } else if !differing.is_empty() {
                lap.exits.push(lore.restart(run, number, restarts));
                lore.samples.pop();
                continue;
            }
            self.site(lore).present(number).into_iter().for_each(|member| survivals[member] += 1);
            lap.arrivals.push((run, number));
        }
        let needed =
            if self.tactic().keeps_partial { usize::from(origin == 0).min(survivals[0]) } else { survivals[0] };
        lore.runners.retain(|&member| survivals[member] >= needed);
        let (arrivals, exits, work) = (lap.arrivals.len(), lap.exits.len(), self.executor.solver.budget().spent());
        log::debug!(
            "  work {}k..{}k: {arrivals} arrivals, {exits} exits, runners {:?}",
            started / 1000,
            work / 1000,
            lore.runners
        );
        Ok(lap)
    }

    /// For each member, the descendant that is best in step. One that has sat out the lap counts if that helped.
    fn members_of(
        &mut self,
        lore: &Lore,
        run: &Run,
        idlers: &[(Goat, usize)],
    ) -> Result<Vec<Option<(TraceId, Rc<State>)>>, Miss> {
        let mut best: Vec<Option<(usize, &Goat)>> = vec![None; lore.entry.goats.len() + 1];
        let descendants = run.goats.iter().map(|goat| (goat, None));
        for (goat, before) in descendants.chain(idlers.iter().map(|(goat, before)| (goat, Some(*before)))) {
            let Some(member) = goat.paces.last().and_then(|pace| pace.member) else { continue };
            let is_back = goat.state.block == run.primary.block && (goat.pass.is_none() || before.is_some());
            if is_back || lore.bystanders.contains(&member) {
                let agreement = self.agreement(&run.path, &run.primary, &goat.state)?;
                if before < Some(agreement) && best[member].is_none_or(|(other, _)| other < agreement) {
                    best[member] = Some((agreement, goat));
                }
            }
        }
        let mut members: Vec<_> =
            best.into_iter().map(|found| found.map(|(_, goat)| (goat.trace, goat.state.clone()))).collect();
        members[0] = Some((TraceId::PRIMARY, run.primary.clone()));
        Ok(members)
    }

    /// Adds the herds, each given with its samples, and covers the entry and the arrivals.
    fn close_loop(&mut self, lore: &mut Lore, laps: Vec<Lap>, herds: &[(Vec<usize>, usize)]) -> Result<Vec<Run>, Miss> {
        let (mut arrivals, mut exits, mut targets) = (vec![(lore.entry.clone(), 0)], Vec::new(), Vec::new());
        for (number, lap) in laps.into_iter().enumerate() {
            let Some((group, _)) = herds.iter().find(|herd| herd.1 == number) else { continue };
            let run = self.start(lore, &lap.shape);
            log::debug!("herd\n{}", self.describe_herd(&run, &lap.shape.facts));
            let traces = [&run.primary].into_iter().chain(run.goats.iter().map(|goat| &goat.state));
            let traces = traces.map(|state| state.to_trace()).collect();
            let facts = run.path.facts[self.executor.program.init.len()..].to_vec();
            let herd = self.tree.add_herd(Herd { traces, facts, rank: TermId::ZERO }, lap.root);
            targets.push((group, herd, lap.shape));
            arrivals.extend(lap.arrivals);
            exits.extend(lap.exits);
        }
        for (run, sample) in arrivals {
            let (_, herd, shape) = targets.iter().find(|target| target.0.contains(&sample)).ok_or(Miss::Stuck(None))?;
            let substitution = self.site(lore).instance(sample, &shape.free)?;
            let members = shape.traces[1..].iter().map(|trace| trace.0).chain(lore.bystanders.iter().copied());
            let scapegoats =
                members.filter_map(|member| Some(lore.samples[sample].members[member].as_ref()?.trace)).collect();
            self.tree.close(run, End::Cover { herd: *herd, scapegoats, substitution });
        }
        if self.outline.draws_values {
            exits.iter_mut().for_each(Run::add_twin);
        }
        // Failures are popped first, since one that cannot be excused ends the attempt.
        exits.sort_by_key(|run| self.executor.exit(run.primary.block) == Exit::Fail);
        Ok(exits)
    }
}
