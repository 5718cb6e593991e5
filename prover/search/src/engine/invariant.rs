//! The facts at the head of a loop: guessed from what holds on entry, and weakened until the laps keep them.

use super::context::{Arrival, Context};
use super::limits::MOST_CLAIMS;
use super::shape::{Case, Shape};
use crate::budget::Exhausted;
use crate::domains::inequalities::{is_vast, upper, upper_hoping};
use crate::domains::numbers::{Form, Known, Row};
use crate::domains::races::Clocks;
use crate::domains::thresholds::Thresholds;
use crate::domains::{claims, frames, inequalities};
use goatherd_format::{Node, TermId};
use std::collections::{BTreeMap, BTreeSet};
use std::mem::take;

/// A form over places, and the search for its bound.
#[derive(Clone, Debug, Default)]
struct Direction {
    /// `None` once it has been given up.
    bound: Option<i128>,
    on_entry: i128,
    /// How often a lap has broken the bound.
    strikes: u8,
}

#[derive(Clone, Debug, Default)]
pub struct Invariant {
    directions: BTreeMap<Form, Direction>,
    thresholds: Thresholds,
    /// With whether each still stands.
    claims: BTreeMap<TermId, bool>,
    clocks: Clocks,
    /// What an earlier visit of the loop found, which has yet to be tried on this entry.
    inherited: BTreeMap<Form, Direction>,
    inherited_claims: Vec<TermId>,
    /// The claims that arose here, about the frames of a recursion that this is the head of.
    of_frames: BTreeSet<TermId>,
}

/// The paths of a [`Shape`] at a loop's head: some that may be ignored, then the entry, then the ends of the laps.
pub struct Round<'a> {
    pub shape: &'a Shape,
    pub arrivals: &'a mut [Arrival],
    pub entry: usize,
}

impl Round<'_> {
    fn laps(&self) -> std::ops::Range<usize> {
        self.entry + 1..self.arrivals.len()
    }

    fn upper(&mut self, context: &mut Context, case: usize, form: &Form, enough: Option<i128>) -> Option<i128> {
        upper(context, self.shape, Case::Path(case), &mut self.arrivals[case].known, form, enough)
    }

    /// Over the laps, and no less than `least`.
    pub fn upper_after_laps(&mut self, context: &mut Context, form: &Form, least: i128) -> Option<i128> {
        self.laps().try_fold(least, |most, case| Some(most.max(self.upper(context, case, form, Some(most))?)))
    }

    pub fn can_mention(&self, context: &mut Context, form: &Form) -> bool {
        form.atoms().all(|atom| self.shape.can_mention(context, atom))
    }
}

impl Invariant {
    /// For another visit of the loop.
    pub fn resumed(mut self, forgives: bool) -> Self {
        self.inherited.append(&mut self.directions);
        for direction in self.inherited.values_mut().filter(|direction| forgives && direction.bound.is_none()) {
            *direction = Direction::default();
        }
        self.inherited_claims =
            take(&mut self.claims).into_iter().filter_map(|(claim, stands)| stands.then_some(claim)).collect();
        self.clocks = Clocks::default();
        self
    }

    /// What was given up may have failed for lack of a parameter.
    pub fn forgive(&mut self) {
        self.directions.retain(|_, direction| direction.bound.is_some());
        self.claims.retain(|_, stands| *stands);
    }

    /// Weakens what the laps do not keep. True if anything changed.
    pub fn weaken(&mut self, context: &mut Context, round: &mut Round) -> Result<bool, Exhausted> {
        let mut changed = false;
        for (form, direction) in &mut self.directions {
            let Some(bound) = direction.bound else { continue };
            let hoped = Row { form: form.clone(), bound };
            let mut most = round.can_mention(context, form).then_some(bound);
            for case in round.laps() {
                let Some(so_far) = most else { break };
                let known = &mut round.arrivals[case].known;
                most = match so_far == bound {
                    true => upper_hoping(context, round.shape, Case::Path(case), known, &hoped)?,
                    false => round.upper(context, case, form, most),
                }
                .map(|own| own.max(so_far));
            }
            if most != Some(bound) {
                direction.bound =
                    most.and_then(|most| self.thresholds.next_bound(context, form, most, direction.strikes));
                direction.strikes += 1;
                log::trace!("  {} <= {bound} gets to {most:?}; next {:?}", context.describe(form), direction.bound);
                changed = true;
            }
        }
        for (&claim, stands) in self.claims.iter_mut().filter(|(_, stands)| **stands) {
            *stands = round.shape.can_mention(context, claim);
            for case in round.laps() {
                *stands = *stands
                    && claims::holds(context, round.shape, Case::Path(case), &mut round.arrivals[case].known, claim)?;
            }
            changed |= !*stands;
        }
        Ok(changed)
    }

    /// Once the facts are inductive, so is whatever holds on entry and after the laps. True if that is more.
    pub fn narrow(&mut self, context: &mut Context, round: &mut Round) -> bool {
        let mut changed = false;
        for (form, direction) in self.directions.iter_mut().filter(|(_, direction)| direction.strikes > 0) {
            if round.can_mention(context, form)
                && let Some(most) = round.upper_after_laps(context, form, direction.on_entry)
                && direction.bound.is_none_or(|bound| most < bound)
                && (form.len() == 1 || !is_vast(most))
                && round.upper(context, 0, form, Some(most)).is_none_or(|assumed| most < assumed)
            {
                direction.bound = Some(most);
                changed = true;
            }
        }
        changed
    }

    /// Adds guesses that hold on entry. True if the last lap did not start from them anyway.
    pub fn discover(
        &mut self,
        context: &mut Context,
        round: &mut Round,
        compared: &[TermId],
    ) -> Result<bool, Exhausted> {
        let (shape, mut guesses) = (round.shape, Vec::new());
        for case in round.entry..round.arrivals.len() {
            let rows = inequalities::proposals(context, shape, case, &mut round.arrivals[case].known);
            let is_item =
                |atom| matches!(context.executor.terms.node(atom), Node::Apply(_, point) if !point.is_empty());
            let is_stray = |atom| is_item(atom) && !shape.holds(atom) && round.entry == 0;
            let is_about_laps =
                |row: &Row| row.form.atoms().any(|atom| shape.is_place(atom)) && !row.form.atoms().any(is_stray);
            let rows = rows.into_iter().filter(|row| case == round.entry || is_about_laps(row));
            guesses.extend(rows.map(|row| (row.form, Some(row.bound))));
        }
        guesses.extend(ranges(shape));
        self.thresholds.note_tests(context, shape, &round.arrivals[round.entry].known, compared);
        guesses.extend(self.thresholds.forms());
        guesses.extend(self.clocks.guesses(context, round).into_iter().map(|form| (form, Some(0))));
        guesses.extend(self.inherited.iter().map(|(form, direction)| (form.clone(), direction.bound)));
        let mut is_news = self.adopt(context, round, guesses);

        let mut guesses = claims::customary(context, shape);
        for case in round.laps() {
            let own = frames::proposals(context, shape, case, &mut round.arrivals[case].known);
            self.of_frames.extend(&own);
            guesses.extend(own);
        }
        let privileged = guesses.len();
        guesses.extend(take(&mut self.inherited_claims).into_iter().filter(|&claim| shape.can_mention(context, claim)));
        guesses.extend(claims::about_gaps(context, shape, round.arrivals, round.entry));
        for case in (round.entry..round.arrivals.len()).take(3) {
            let own = claims::proposals(context, shape, case, &round.arrivals[case].known);
            guesses.extend(own.into_iter().filter(|&claim| case == round.entry || shape.has_place(context, claim)));
        }
        for (index, claim) in guesses.into_iter().enumerate() {
            let has_room =
                index < privileged || self.claims.values().filter(|&&stands| stands).count() < privileged + MOST_CLAIMS;
            if !self.claims.contains_key(&claim) && has_room {
                let stands = claims::holds(
                    context,
                    shape,
                    Case::Path(round.entry),
                    &mut round.arrivals[round.entry].known,
                    claim,
                )?;
                is_news |=
                    stands && !claims::holds(context, shape, Case::Path(0), &mut round.arrivals[0].known, claim)?;
                self.claims.insert(claim, stands);
            }
        }
        Ok(is_news)
    }

    /// Adds the relations that the lap tests for, if they hold on entry. True if the lap did not start from them.
    pub fn adopt_tests(&mut self, context: &mut Context, round: &mut Round, compared: &[TermId]) -> bool {
        self.thresholds.note_tests(context, round.shape, &round.arrivals[round.entry].known, compared);
        let is_news = self.adopt(context, round, self.thresholds.forms());
        // The round ends here, so new parameters must not be left without their ranges.
        if is_news {
            self.adopt(context, round, ranges(round.shape).collect());
        }
        is_news
    }

    /// Each form comes with a bound that it is expected to be near.
    fn adopt(&mut self, context: &mut Context, round: &mut Round, guesses: Vec<(Form, Option<i128>)>) -> bool {
        let shape = round.shape;
        let mut is_news = false;
        for (form, near) in guesses {
            if self.directions.contains_key(&form) || !round.can_mention(context, &form) {
                continue;
            }
            let is_old = !form.atoms().any(|atom| shape.is_place(atom));
            let Some(on_entry) = round.upper(context, round.entry, &form, near.filter(|_| is_old)) else { continue };
            if form.len() > 1
                && is_vast(on_entry)
                && near.is_none_or(|near| on_entry > near && is_vast(on_entry - near))
            {
                continue;
            }
            let mut direction = Direction { bound: Some(on_entry), on_entry, strikes: 0 };
            if let Some(earlier) = self.inherited.remove(&form).filter(|earlier| earlier.strikes > 0) {
                (direction.bound, direction.strikes) = (earlier.bound.map(|bound| bound.max(on_entry)), 1);
            } else if round.entry == 0 && !self.thresholds.has(&form) {
                // The first lap ran from the entry itself, so what it breaks is no invariant.
                let most = round.upper_after_laps(context, &form, on_entry);
                if most != Some(on_entry) && !context.limits.asks_solver {
                    (direction.bound, direction.strikes) =
                        (most.filter(|&most| form.len() == 1 || !is_vast(most - on_entry)), 1);
                }
            }
            is_news |= direction
                .bound
                .is_some_and(|bound| round.upper(context, 0, &form, Some(bound)).is_none_or(|assumed| bound < assumed));
            self.directions.insert(form, direction);
        }
        is_news
    }

    pub fn facts(&self, context: &mut Context, shape: &Shape) -> Known {
        let mut known = context.initially.clone();
        let rows = self.directions.iter().filter_map(|(form, it)| Some(Row { form: form.clone(), bound: it.bound? }));
        let rows = rows.filter(|row| row.form.atoms().all(|atom| shape.can_mention(context, atom))).collect();
        inequalities::state(context, shape, &mut known, rows, true);
        let standing = self.claims.iter().filter(|&(&claim, &stands)| stands && shape.can_mention(context, claim));
        let standing: Vec<TermId> = standing.map(|(&claim, _)| claim).collect();
        claims::state(context, shape, &mut known, &standing);
        if !self.of_frames.is_empty() {
            context.frames.standing = standing.into_iter().filter(|claim| self.of_frames.contains(claim)).collect();
        }
        known
    }
}

/// Both bounds of each place that has a parameter.
fn ranges(shape: &Shape) -> impl Iterator<Item = (Form, Option<i128>)> + '_ {
    shape.free.iter().flat_map(|&place| [1, -1].map(|sign| (Form::single(place, sign), None)))
}
