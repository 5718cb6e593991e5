//! Runs one lap from a herd, and turns what comes back to the head into samples.

use super::explore::{FAVOURS, Fence};
use super::run::{Goat, MOST_RESTARTS, Mode, Pace, Restarts, Run, Visit};
use super::shape::Shape;
use super::site::{Lore, Traces};
use super::tree::NodeId;
use super::{Miss, Search};
use crate::proof::End;
use crate::symbolic::Path;
use goatherd_format::TraceId;

/// The derivation of one herd.
pub struct Lap {
    pub shape: Shape,
    pub root: NodeId,
    /// Each with the number of its sample.
    pub arrivals: Vec<(Run, usize)>,
    pub exits: Vec<Run>,
}

/// What becomes of a run that is back at the head.
enum Arrival {
    Stays(Run),
    /// It is better off without these herds: it runs its last laps exactly, or is widened afresh.
    Leaves(Run),
}

impl Search<'_, '_> {
    /// The run that starts at a herd.
    pub fn start(&mut self, lore: &Lore, shape: &Shape) -> Run {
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
        visits.pop();
        visits.push(Visit { head: primary.block, laps: 0, mode: Mode::Widened });
        Run { node: self.tree.open(), path, primary, goats, trace_count, visits, history: None, favours: FAVOURS }
    }

    /// `origin` is a sample of the herd.
    pub fn run_lap(&mut self, lore: &mut Lore, shape: Shape, origin: usize) -> Result<Lap, Miss> {
        let mut run = self.start(lore, &shape);
        log::trace!("lap from\n{}", self.describe_herd(&run, &shape.facts));
        let (root, head, known) = (run.node, run.primary.block, run.path.facts.len());
        let idlers = self.fork_idlers(&mut run)?;
        let mut fence = Fence { head, arrivals: Vec::new(), exits: Vec::new() };
        self.explore(vec![run], Some(&mut fence))?;
        let mut lap = Lap { shape, root, arrivals: Vec::new(), exits: fence.exits };
        let mut survivals = vec![0; lore.entry.goats.len() + 1];
        let next = self.executor.terms.offset(lap.shape.lap, 1);
        for run in fence.arrivals {
            if self.is_absurd(&run)? {
                self.tree.close(run, End::Absurd);
                continue;
            }
            log::trace!("arrival\n{}", self.describe_herd(&run, &run.path.facts[known..]));
            let members = self.members_of(lore, &run, &idlers)?;
            let sample = lore.add_sample(self.executor, &self.outline, &run, known, members, next);
            match self.receive(lore, run, sample, origin)? {
                Arrival::Stays(run) => {
                    self.site(lore).present(sample).into_iter().for_each(|member| survivals[member] += 1);
                    lap.arrivals.push((run, sample));
                }
                Arrival::Leaves(run) => {
                    lore.samples.pop();
                    lap.exits.push(run);
                }
            }
        }
        // A runner must get through every path, or with partial ones kept, through some path from the entry's herd.
        let needed =
            if self.tactic().keeps_partial { usize::from(origin == 0).min(survivals[0]) } else { survivals[0] };
        lore.runners.retain(|&member| survivals[member] >= needed);
        log::debug!("  {} arrivals, {} exits, runners {:?}", lap.arrivals.len(), lap.exits.len(), lore.runners);
        Ok(lap)
    }

    fn receive(&mut self, lore: &mut Lore, mut run: Run, sample: usize, origin: usize) -> Result<Arrival, Miss> {
        let mut site = self.site(lore);
        if site.phase(sample)? != site.phase(origin)? && self.finishes_soon(&mut run)? {
            return Ok(Arrival::Leaves(run));
        }
        let (differing, present) = (self.site(lore).newly_differing(sample)?, self.site(lore).present(sample));
        let restarts = Restarts { for_links: lore.restarts().for_links + 1, ..lore.restarts() };
        let has_spare = differing.len() + 1 < present.len() && !self.tactic().keeps_partial;
        if has_spare || restarts.for_links > MOST_RESTARTS.for_links {
            lore.runners.retain(|runner| !differing.contains(runner));
        } else if !differing.is_empty() {
            return Ok(Arrival::Leaves(lore.restart(run, sample, restarts)));
        }
        Ok(Arrival::Stays(run))
    }

    /// Copies of the scapegoats that are out of step, which sit out the lap, each with its agreement so far.
    fn fork_idlers(&mut self, run: &mut Run) -> Result<Vec<(Goat, usize)>, Miss> {
        let has_stack = self.outline.stack.depth.is_some_and(|depth| run.primary.values.contains_key(&depth));
        let perfect = self.agreement(&run.path, &run.primary, &run.primary)? + usize::from(has_stack);
        let mut idlers = Vec::new();
        for index in 0..run.goats.len() {
            let agreement = self.agreement(&run.path, &run.primary, &run.goats[index].state)?;
            if run.goats[index].pass.is_some() && agreement < perfect {
                idlers.push((run.fork(index), agreement));
            }
        }

        Ok(idlers)
    }

    /// For each member, the descendant that is best in step. One that has sat out the lap counts if that helped.
    fn members_of(&mut self, lore: &Lore, run: &Run, idlers: &[(Goat, usize)]) -> Result<Traces, Miss> {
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
}
