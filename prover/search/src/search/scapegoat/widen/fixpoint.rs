//! Widens a loop: runs a lap from each herd, and generalises the herds until they cover all that comes back.

use super::frames::Frames;
use super::lap::Lap;
use super::run::{MOST_RESTARTS, Restarts, Run};
use super::shape::Shape;
use super::site::{Lore, Site};
use super::{Miss, Search};
use crate::proof::End;
use goatherd_format::{Exit, Herd, Substitution, TermId};
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;
use std::rc::Rc;
const MOST_ROUNDS: usize = 40;

const MOST_HERDS: usize = 12;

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
    pub fn site<'s>(&'s mut self, lore: &'s mut Lore) -> Site<'s, 'p> {
        Site { tactic: self.tactic(), executor: self.executor, map: self.map, outline: &self.outline, lore }
    }

    /// Covers a run that stands at the head of a loop. Gives the runs that leave the loop's herds.
    pub fn widen(&mut self, mut run: Run) -> Result<Vec<Run>, Miss> {
        self.widened.insert(run.primary.block);
        log::trace!("entry\n{}", self.describe_run(&run));
        if !run.is_in_herd_lap() {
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

    /// Resolves the choices in the traces that the facts have come to decide. Only a herd can put a term in the place
    /// of an equal one, so the run must be covered next.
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
