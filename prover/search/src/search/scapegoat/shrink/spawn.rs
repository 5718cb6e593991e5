//! Starts scapegoats on smaller inputs, just before the first loop is widened.
//!
//! Which way of shrinking is right depends on later branches, so all are carried along. Nothing here is proved: only
//! the scapegoats that end up in the proof are shown to satisfy `Init`.

use super::inputs::{Array, Bypass, Input, Word, leaves, maps_of, target_of};
use super::run::{Goat, MOST_GOATS, Pace, Run};
use super::{Miss, Search};
use crate::proof::Move;
use goatherd_format::{Substitution, TermId};
use goatherd_frontend::memory;
use std::rc::Rc;

/// New values for some words of the initial state.
type Shrink = Vec<(Word, TermId)>;

impl Search<'_, '_> {
    /// The runs, split on which inputs are large enough to shrink, each with its scapegoats.
    pub fn spawn(&mut self, run: Run) -> Result<Vec<Run>, Miss> {
        let (mut open, mut done) = (vec![run], Vec::new());
        while let Some(mut run) = open.pop() {
            let survey = self.survey(&run)?;
            if let Some(question) = survey.question {
                open.extend(self.tree.split(&mut self.executor.terms, run, question));
                continue;
            }
            let choices = survey.inputs.iter().map(|input| self.shrinks(&run, input)).collect::<Result<Vec<_>, _>>()?;
            let history = run.history.take().unwrap_or_default();
            for shrink in combinations(&choices).into_iter().filter(|it| !it.is_empty() || self.outline.draws_values) {
                let mut values = Substitution::new();
                shrink.iter().for_each(|(word, value)| word.write(&mut self.executor.terms, &mut values, *value));
                let levels = self.tactic().width as i128;
                self.outline.stack.prepare(&mut self.executor.terms, &mut values, levels);
                let state = Rc::new(self.executor.initial_state(&values));
                let (trace, paces) = (run.add_trace(Move::Spawn(values)), vec![Pace::default(); run.visits.len()]);
                run.goats.push(Goat {
                    trace,
                    family: trace,
                    state,
                    paces,
                    pass: None,
                    draws: history.clone(),
                    stalled: false,
                    is_twin: shrink.is_empty(),
                });
            }
            history.iter().for_each(|draw| self.vary(&mut run, draw));
            done.push(run);
        }
        done.reverse();
        Ok(done)
    }

    fn shrinks(&mut self, run: &Run, input: &Input) -> Result<Vec<Shrink>, Miss> {
        Ok(match input {
            Input::Count(word, descent) => {
                let value = word.read(&mut self.executor.terms);
                vec![vec![(word.clone(), self.lower(value, *descent))]]
            }
            Input::Nodes(bypasses) => bypasses.iter().map(|bypass| self.bypass(bypass)).collect(),
            Input::Array(array) if self.tactic().drops_last => vec![self.drop_last(array)],
            Input::Array(array) => {
                let is_movable = leaves(self.map, array.item).iter().all(|leaf| !leaf.repeats);
                let mut shrinks = Vec::new();
                for kept in 0..if is_movable { self.tactic().depth as i128 } else { 1 } {
                    let (needed, terms) = (kept + self.tactic().width as i128, &mut self.executor.terms);
                    let (needed, count) = (terms.constant(needed), array.count.read(terms));
                    let fits = terms.less_equal(needed, count);
                    if self.executor.proves(&run.path.facts, fits)? {
                        shrinks.push(self.drop_items(array, kept));
                    }
                }
                shrinks
            }
        })
    }

    /// The node stays as garbage, without its link.
    fn bypass(&mut self, Bypass { holder, link }: &Bypass) -> Shrink {
        let terms = &mut self.executor.terms;
        let (node, heir) = (holder.read(terms), link.read(terms));
        let ghosts =
            [memory::PARENT, memory::SLOT].map(|ghost| (Word::at(ghost, &[heir]), terms.apply(ghost, &[node])));
        [(link.clone(), TermId::ZERO), (holder.clone(), heir)].into_iter().chain(ghosts).collect()
    }

    /// Drops items after the first `kept`, which move up. All later items keep their addresses.
    fn drop_items(&mut self, array: &Array, kept: i128) -> Shrink {
        let (width, size) = (self.tactic().width as i128, self.map.layouts[array.item].size);
        let terms = &mut self.executor.terms;
        let (start, count) = (array.start.read(terms), array.count.read(terms));
        let new_start = terms.offset(start, width * size);
        let mut shrink = vec![(array.start.clone(), new_start), (array.count.clone(), terms.offset(count, -width))];
        if terms.as_constant(array.object).is_none() {
            shrink.push((Word::at(memory::START, &[array.object]), new_start));
        }
        for (item, leaf) in
            (0..kept).flat_map(|item| leaves(self.map, array.item).into_iter().map(move |it| (item, it)))
        {
            let [from, to] = [start, new_start].map(|start| terms.offset(start, item * size + leaf.offset));
            for map in maps_of(self.map, leaf) {
                shrink.push((Word::at(map, &[array.object, to]), terms.apply(map, &[array.object, from])));
            }
            if target_of(self.map, leaf).is_some() {
                let block = terms.apply(memory::POINTER_OBJECT, &[array.object, from]);
                shrink.push((Word::at(memory::SLOT, &[block]), to));
            }
        }
        shrink
    }

    fn drop_last(&mut self, array: &Array) -> Shrink {
        let (width, size) = (self.tactic().width as i128, self.map.layouts[array.item].size);
        let terms = &mut self.executor.terms;
        let count = array.count.read(terms);
        let mut shrink = vec![(array.count.clone(), terms.offset(count, -width))];
        if terms.as_constant(array.object).is_none() {
            let end = Word::at(memory::END, &[array.object]);
            let old_end = end.read(terms);
            shrink.push((end, terms.offset(old_end, -width * size)));
        }
        shrink
    }
}

/// At most one shrink for each input. If there are too many ways, those that mix shrunk and whole inputs least.
fn combinations(choices: &[Vec<Shrink>]) -> Vec<Shrink> {
    let mut partial: Vec<(usize, Shrink)> = vec![(0, Vec::new())];
    for (seen, shrinks) in choices.iter().enumerate() {
        let extended = partial
            .iter()
            .flat_map(|(count, before)| shrinks.iter().map(move |shrink| (count + 1, [&before[..], shrink].concat())));
        partial.extend(extended.collect::<Vec<_>>());
        partial.sort_by_key(|&(count, _)| count.min(seen + 2 - count));
        partial.truncate(MOST_GOATS);
    }
    partial.into_iter().map(|(_, shrink)| shrink).collect()
}
