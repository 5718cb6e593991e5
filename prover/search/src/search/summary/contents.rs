//! Templates for what the cells that a loop writes hold.

use super::Search;
use super::algebra::{factor_of, replace, within};
use super::candidates::{Lap, Pool};
use super::region::Scattered;
use super::shape::{Shape, Sort};
use goatherd_format::{Symbol, TermId};
use goatherd_frontend::{VariableRole, memory};

/// A moving end of a run of cells, such as a write index or a stack pointer.
struct Frontier {
    now: TermId,
    /// The cell at which the frontier stands when it has the value of argument 0.
    cell: Vec<TermId>,
}

impl Search<'_, '_> {
    pub fn add_content_candidates(&mut self, pool: &mut Pool, shape: &Shape, lap: &Lap) {
        for (&map, region) in &shape.regions {
            for layer in
                region.strided.iter().filter(|layer| layer.stored.is_some() && self.strategy.rich).collect::<Vec<_>>()
            {
                // Running totals, each computed from the cell before.
                let terms = &mut self.executor.terms;
                let previous = terms.offset(shape.laps, -1);
                let cell: Vec<_> =
                    layer.point.iter().map(|&part| replace(terms, part, shape.counter, previous)).collect();
                let latest = terms.instantiate(lap.head.values[&map], &cell);
                self.add_monotone(pool, shape, latest);
            }
            let Some(scattered) = &region.scattered else { continue };
            pool.add_all([scattered.footprint]);
            for frontier in self.frontiers(shape, scattered) {
                self.add_coverage(pool, shape, scattered, &frontier);
                self.add_stack_contents(pool, shape, map, lap.head.values[&map], &frontier);
            }
            if memory::INTEGERS.contains(&map) && self.strategy.rich {
                // The cells of a table of counts only go up, by at most one in each lap.
                let terms = &mut self.executor.terms;
                let [writer, held] =
                    [scattered.writer, scattered.contents].map(|ghost| terms.map(ghost, region.arity as u8));
                let unwritten = terms.at_most(writer, -1);
                let growth = terms.subtract(held, shape.entry.values[&map]);
                for bound in [terms.less_equal(TermId::ZERO, growth), terms.less_equal(growth, shape.laps)] {
                    pool.add_all([terms.any(&[unwritten, bound])]);
                }
            }
        }
    }

    fn frontiers(&mut self, shape: &Shape, scattered: &Scattered) -> Vec<Frontier> {
        let terms = &mut self.executor.terms;
        let frontier = |point: &Vec<TermId>| {
            let mut moving: Vec<TermId> =
                point.iter().flat_map(|&part| terms.linear(part).1).map(|(atom, _)| atom).collect();
            moving.retain(|&atom| shape.varies(terms, &self.names, atom));
            let [now] = moving[..] else { return None };
            if shape.has_transient(terms, &self.names, now) || !shape.is_counting(terms, now) {
                return None;
            }
            let index = terms.argument(0);
            let at_index = |&part: &TermId| {
                let factor = factor_of(terms, part, now);
                terms.sum(0, &[(part, 1), (now, -factor), (index, factor)])
            };
            Some(Frontier { now, cell: point.iter().map(at_index).collect() })
        };
        scattered.points.iter().filter_map(frontier).collect()
    }

    /// That the frontier leaves no unwritten cell behind it, whichever way it moves.
    fn add_coverage(&mut self, pool: &mut Pool, shape: &Shape, scattered: &Scattered, frontier: &Frontier) {
        let terms = &mut self.executor.terms;
        let (index, first) = (terms.argument(0), replace(terms, frontier.now, shape.counter, TermId::ZERO));
        let (above, writer) = (terms.offset(index, -1), terms.apply(scattered.writer, &frontier.cell));
        let written = terms.less_equal(TermId::ZERO, writer);
        let passed = [within(terms, first, index, frontier.now), within(terms, frontier.now, above, first)];
        pool.add_all(passed.map(|passed| terms.implies(passed, written)));
    }

    /// That the pointers on a stack are to nodes, and that only its bottom frame returns to the outermost caller.
    fn add_stack_contents(
        &mut self,
        pool: &mut Pool,
        shape: &Shape,
        map: Symbol,
        contents: TermId,
        frontier: &Frontier,
    ) {
        let saved = match self.map.variables[map.0 as usize].role {
            VariableRole::Saved(variable) => Some(variable),
            _ => None,
        };
        let item = self.executor.terms.instantiate(contents, &frontier.cell);
        let nodes = self.input_nodes(item);
        let sort = self.sort_of(saved.unwrap_or(map));
        let terms = &mut self.executor.terms;
        let (index, zero) = (terms.argument(0), terms.equal(item, TermId::ZERO));
        let mut properties = Vec::new();
        match (sort, saved) {
            (Sort::Object, _) => properties.extend(nodes.into_iter().flat_map(|node| [node, terms.any(&[zero, node])])),
            (Sort::Offset, _) => properties.push(zero),
            (Sort::Integer(_), None) => {}
            (Sort::Integer(_), Some(variable)) => {
                let bottom = terms.at_most(index, 0);
                properties.extend([
                    terms.less_equal(TermId::ZERO, item),
                    terms.implies(bottom, zero),
                    terms.implies(zero, bottom),
                ]);
                if let Some(slot) = shape.slots.iter().find(|slot| slot.place.variable == variable) {
                    let (top, empty) = (shape.value(terms, slot), terms.at_most(frontier.now, 0));
                    let zero = terms.equal(top, TermId::ZERO);
                    pool.add_all([terms.implies(empty, zero), terms.implies(zero, empty)]);
                }
            }
        }
        let below = within(terms, TermId::ZERO, index, frontier.now);
        pool.add_all(properties.into_iter().map(|property| terms.implies(below, property)));
    }
}
