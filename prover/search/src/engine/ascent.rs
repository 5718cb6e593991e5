//! The rounds at the head of one loop: each runs a lap from a herd, and then makes the herd more general until it
//! covers the ends of its own lap.

use super::context::{Arrival, Context};
use super::invariant::{Invariant, Round};
use super::limits::{LAST_GROWTH, MOST_ROUNDS, ROUNDS_OF_DISCOVERY};
use super::names::Scope;
use super::paths::{Mark, Paths};
use super::shape::Shape;
use crate::search::Miss;
use crate::symbolic::Loop;
use goatherd_format::{HerdId, Node, Substitution};

/// What a visit of a loop found. An outer loop comes back to it in each of its own rounds.
#[derive(Default)]
pub struct Visit {
    invariant: Invariant,
    /// The values on entry, and the start of the last lap.
    ends: Option<(Substitution, Arrival)>,
}

pub struct Ascent<'p> {
    the_loop: &'p Loop,
    scope: Scope,
    /// Where the proof stood before the first lap.
    mark: Mark,
    entry: Arrival,
    invariant: Invariant,
    /// Where the last lap started, unless that was the entry itself.
    start: Option<Arrival>,
    herd: Option<(HerdId, Shape)>,
    round: usize,
    discoveries: usize,
    has_narrowed: bool,
}

impl<'p> Ascent<'p> {
    pub fn new(context: &mut Context, paths: &Paths, the_loop: &'p Loop, entry: Arrival, earlier: Visit) -> Self {
        let scope = context.names.visit(the_loop.head);
        let start = earlier.ends.filter(|(values, _)| *values == entry.state.values).map(|(_, start)| start);
        Ascent {
            the_loop,
            scope,
            mark: paths.mark(context),
            entry,
            invariant: earlier.invariant.resumed(context.limits.forgives),
            // With the same values as before, only the facts need to be found again.
            round: if start.is_some() { 2 } else { 0 },
            start,
            herd: None,
            discoveries: ROUNDS_OF_DISCOVERY,
            has_narrowed: false,
        }
    }

    /// The first lap shows what changes, unless an earlier visit has.
    pub fn first_start(&self, paths: &mut Paths) -> Option<Arrival> {
        self.start.is_none().then(|| Arrival { leaf: paths.tree.try_from(self.entry.leaf), ..self.entry.clone() })
    }

    /// Takes the ends of the last lap, and gives the start of the next. `None` once they are covered.
    pub fn next_start(
        &mut self,
        context: &mut Context,
        paths: &mut Paths,
        ends: Vec<Arrival>,
    ) -> Result<Option<Arrival>, Miss> {
        let entry = usize::from(self.start.is_some());
        let mut arrivals: Vec<Arrival> = self.start.iter().chain([&self.entry]).cloned().chain(ends).collect();
        let mut shape = Shape::of(context, &mut arrivals, self.scope, Some(self.the_loop));
        let has_grown = self.herd.is_some() && arrivals[0].state.values != shape.values;
        if self.round > if has_grown { LAST_GROWTH } else { MOST_ROUNDS } {
            log::debug!("the loop at block {} does not settle", self.scope.block.0);
            return Err(Miss::Stuck(None));
        } else if has_grown {
            self.invariant.forgive();
            self.discoveries = ROUNDS_OF_DISCOVERY;
        }
        let round = &mut Round { shape: &shape, arrivals: &mut arrivals, entry };
        let compared = &paths.conditions[self.mark.conditions..];
        // The first lap from a herd shows what the loop tests for. Other facts may need that to survive.
        let is_early = self.round == 1 && self.invariant.adopt_tests(context, round, compared);
        let mut has_changed = is_early || has_grown || self.herd.is_none();
        if !is_early {
            has_changed |= self.invariant.weaken(context, round)?;
            has_changed |= self.discoveries > 0 && self.invariant.discover(context, round, compared)?;
            let is_repeat = self.herd.is_none() && entry > 0 && !context.limits.forgives;
            self.discoveries = if is_repeat { 0 } else { self.discoveries.saturating_sub(1) };
        }
        if !has_changed && !std::mem::replace(&mut self.has_narrowed, true) {
            has_changed = self.invariant.narrow(context, round);
        }
        log::trace!(
            "loop {} round {}: grown {has_grown}, early {is_early}, changed {has_changed}",
            self.scope.block.0,
            self.round
        );
        context.spend(100 * arrivals.len())?;
        match self.herd.take() {
            Some((herd, _)) if !has_changed => {
                let covers = arrivals.iter().zip(shape.covers).skip(entry);
                covers.for_each(|(arrival, cover)| paths.cover(arrival.leaf, herd, cover));
                return Ok(None);
            }
            // Without its bounds, a counter may wrap and so lose its equations for good.
            Some((_, earlier)) if is_early && has_grown && wraps(context, &shape) => shape = earlier,
            _ => {}
        }
        paths.undo(context, self.mark);
        let known = self.invariant.facts(context, &shape);
        let (herd, start) = paths.open_herd(context, self.scope.block, shape.values.clone(), known, 0);
        (self.herd, self.start) = (Some((herd, shape)), Some(start));
        self.round += 1;
        Ok(self.start.clone())
    }

    pub fn into_visit(self) -> Visit {
        Visit { invariant: self.invariant, ends: self.start.map(|start| (self.entry.state.values, start)) }
    }
}

/// Whether some lap gives a parameter a value that is more than a sum of others.
fn wraps(context: &Context, shape: &Shape) -> bool {
    let (terms, values) = (&context.executor.terms, shape.covers.iter().flat_map(Substitution::values));
    let mut atoms = values.filter(|&&value| terms.arity(value) == 0).flat_map(|&value| terms.linear(value).1);
    atoms.any(|(atom, _)| matches!(terms.node(atom), Node::Ite(..) | Node::Operation(..)))
}
