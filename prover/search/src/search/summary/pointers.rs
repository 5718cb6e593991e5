//! Templates for invariants about what a pointer points to.

use super::Search;
use super::algebra::{cases, substitute, within};
use super::explore::Walk;
use super::shape::Shape;
use crate::symbolic::symbols_of;
use goatherd_format::TermId;
use goatherd_frontend::{Form as LayoutForm, memory};

use super::candidates::{Lap, Pool};

impl Search<'_, '_> {
    /// For each type of node, that the object is an input block of that type.
    pub fn input_nodes(&mut self, object: TermId) -> Vec<TermId> {
        let pointee = |layout: &goatherd_frontend::Layout| match layout.form {
            LayoutForm::Pointer(Some(pointee)) if matches!(self.map.layouts[pointee].form, LayoutForm::Struct(_)) => {
                Some(pointee)
            }
            _ => None,
        };
        let mut layouts: Vec<usize> = self.map.layouts.iter().filter_map(pointee).collect();
        layouts.sort_unstable();
        layouts.dedup();
        let terms = &mut self.executor.terms;
        let first = terms.constant(1 - memory::SPAN);
        let is_input = within(terms, first, object, TermId::ZERO);
        if !symbols_of(terms, &self.executor.program.init).contains(&memory::LAYOUT) {
            return layouts.first().map(|_| is_input).into_iter().collect();
        }
        let node = |layout: usize| {
            let mut conjuncts = vec![is_input];
            for (map, value) in [(memory::LAYOUT, layout as i128), (memory::END, self.map.layouts[layout].size)] {
                let (found, value) = (terms.apply(map, &[object]), terms.constant(value));
                conjuncts.push(terms.equal(found, value));
            }
            terms.all(&conjuncts)
        };
        layouts.into_iter().map(node).collect()
    }

    pub fn add_pointer_candidates(&mut self, pool: &mut Pool, shape: &Shape, index: usize, entry: &Walk, lap: &Lap) {
        let slot = &shape.slots[index];
        let now = shape.value(&mut self.executor.terms, slot);
        let nodes = self.input_nodes(now);
        let allocated = self.allocated_ranges(entry, lap, now);
        let terms = &mut self.executor.terms;
        let (null, unmoved) = (terms.equal(now, TermId::ZERO), terms.equal(now, slot.entry));
        let first_lap = terms.at_most(shape.laps, 0);
        pool.add_all([terms.not(null), terms.any(&[null, unmoved])]);
        let mut properties = nodes.clone();
        for &range in &allocated {
            properties.extend(nodes.iter().map(|&node| terms.any(&[node, range])));
        }
        for (_, target) in lap.record.after[index].iter().flat_map(|&after| cases(terms, after)).collect::<Vec<_>>() {
            if target != TermId::ZERO && !shape.varies(terms, &self.names, target) {
                properties.push(terms.equal(now, target));
            }
        }
        let [depth, first_depth] = [now, slot.entry].map(|object| terms.apply(memory::DEPTH, &[object]));
        // This is what keeps a count of nodes from wrapping.
        let deepest = terms.constant(memory::SPAN);
        let bounded = within(terms, TermId::ZERO, depth, deepest);
        let outside = terms.less_equal(TermId::ZERO, now);
        pool.add_all([terms.any(&[outside, bounded])]);
        if terms.as_constant(slot.entry).is_none() {
            for step in [1, 2] {
                let expected = terms.sum(0, &[(first_depth, 1), (shape.laps, step)]);
                let deep = terms.equal(depth, expected);
                pool.add_all([terms.any(&[null, deep])]);
            }
            let deeper = terms.less_equal(first_depth, depth);
            pool.add_all([terms.any(&[null, deeper])]);
            let [owner, first_owner] = [now, slot.entry].map(|object| terms.apply(memory::OWNER, &[object]));
            properties.push(terms.equal(owner, first_owner));
        } else {
            // A cursor that starts outside the input, as `&head` does, is at a root after one lap.
            let expected = terms.offset(shape.laps, -1);
            let deep = terms.equal(depth, expected);
            pool.add_all([terms.any(&[null, first_lap, deep])]);
            for &after in &lap.record.after[index] {
                let first = self.in_first_lap(shape, after);
                let terms = &mut self.executor.terms;
                let [owner, first_owner] = [now, first].map(|object| terms.apply(memory::OWNER, &[object]));
                properties.push(terms.equal(owner, first_owner));
            }
        }
        let terms = &mut self.executor.terms;
        if !allocated.is_empty() {
            // Nodes from one site are numbered in order, so a walk along them often counts.
            for step in [1, -1] {
                let expected = terms.sum(0, &[(slot.entry, 1), (shape.laps, step)]);
                let counting = terms.equal(now, expected);
                pool.add_all([terms.any(&[null, counting])]);
            }
            pool.add(self.monotone(shape, now, -1, 1));
        }
        let terms = &mut self.executor.terms;
        for property in properties.into_iter().chain(allocated) {
            pool.add_all([terms.any(&[null, property]), terms.any(&[null, unmoved, property])]);
        }
        if self.strategy.rich {
            for observed in self.reads_through(shape, slot, lap) {
                self.add_monotone(pool, shape, observed);
            }
        }
    }

    /// A term of the lap with every slot at its entry value.
    fn in_first_lap(&mut self, shape: &Shape, term: TermId) -> TermId {
        let start = self.basic_record(shape).start;
        let first = substitute(&mut self.executor.terms, term, &start);
        if shape.varies(&self.executor.terms, &self.names, first) { TermId::ZERO } else { first }
    }

    /// For each site that allocates in some loop, that the object is one of those that it has made so far.
    fn allocated_ranges(&mut self, entry: &Walk, lap: &Lap, object: TermId) -> Vec<TermId> {
        let terms = &mut self.executor.terms;
        let mut numbers = entry.summaries().flat_map(|old| old.next_objects.iter().copied()).collect::<Vec<_>>();
        numbers.extend(lap.next_objects(terms));
        let range = |next: TermId| {
            let first = terms.constant(terms.linear(next).0.div_euclid(memory::SPAN) * memory::SPAN);
            within(terms, first, object, next)
        };
        numbers.into_iter().map(range).collect()
    }
}
