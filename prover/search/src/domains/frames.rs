//! Facts about all frames of a recursion: what each saved variable holds, whichever call is waiting.
//!
//! A recursive call saves variables in maps from the depth. What holds of the values that one call saves is guessed to
//! hold of every frame that waits at that call.

use super::inequalities::is_vast;
use super::numbers::{Form, Known, Row};
use super::projection::{equation, project};
use crate::engine::context::Context;
use crate::engine::names::Place;
use crate::engine::shape::{Case, Shape};
use goatherd_format::{Block, BlockId, Node, Program, Statement, Symbol, TermId, Terms};
use goatherd_frontend::{SourceMap, VariableRole};
use std::collections::{BTreeMap, BTreeSet};

/// The variables of one recursion, and the maps that each of its calls saves to.
#[derive(Clone, Debug)]
struct Recursion {
    depth: Symbol,
    /// 0 in the outermost call, and otherwise the number of the call that waits.
    address: Symbol,
    saved_address: Symbol,
    calls: BTreeMap<i128, BTreeSet<Symbol>>,
}

#[derive(Default)]
pub struct Frames {
    recursions: Vec<Recursion>,
    /// The blocks that restore a frame.
    pub resumes: BTreeSet<BlockId>,
    /// The facts that the head of the recursion has, which every herd inside it must pass on.
    pub standing: Vec<TermId>,
}

impl Frames {
    pub fn of(program: &Program, terms: &mut Terms, source: &SourceMap) -> Self {
        let saves = |map: Symbol| {
            if let VariableRole::Saved(of) = source.variables[map.0 as usize].role { Some(of) } else { None }
        };
        let mut frames = Frames::default();
        for (id, block) in (0..).map(BlockId).zip(&program.blocks) {
            let is_restored = |(_, value)| matches!(*terms.node(value), Node::Apply(map, _) if saves(map).is_some());
            frames.resumes.extend(assignments(block).any(is_restored).then_some(id));
            frames.note_call(terms, block, saves);
        }
        frames
    }

    fn note_call(&mut self, terms: &mut Terms, block: &Block, saves: impl Fn(Symbol) -> Option<Symbol>) -> Option<()> {
        let (address, number) = assignments(block).last()?;
        let (saved_address, store) = assignments(block).find(|&(map, _)| saves(map) == Some(address))?;
        let depth = terms.fixed_point(*terms.node(store).children().first()?, 0)?;
        let Node::Apply(depth, _) = *terms.node(depth) else { return None };
        if self.recursions.iter().all(|known| known.address != address) {
            self.recursions.push(Recursion { depth, address, saved_address, calls: BTreeMap::new() });
        }
        let maps = assignments(block).map(|(map, _)| map).filter(|&map| saves(map).is_some()).collect();
        self.recursions
            .iter_mut()
            .find(|known| known.address == address)?
            .calls
            .insert(terms.as_constant(number)?, maps);
        Some(())
    }
}

fn assignments(block: &Block) -> impl Iterator<Item = (Symbol, TermId)> + '_ {
    block.statements.iter().filter_map(|statement| match *statement {
        Statement::Assign(variable, value) => Some((variable, value)),
        Statement::Havoc(_) => None,
    })
}

/// For a path that has just made a recursive call.
pub fn proposals(context: &mut Context, shape: &Shape, case: usize, known: &mut Known) -> Vec<TermId> {
    let recursions = context.frames.recursions.clone();
    recursions.iter().filter_map(|recursion| recursion.proposals(context, shape, case, known)).flatten().collect()
}

impl Recursion {
    fn proposals(&self, context: &mut Context, shape: &Shape, case: usize, known: &mut Known) -> Option<Vec<TermId>> {
        let [depth, address] =
            [self.depth, self.address].map(|it| context.names.atom(context.executor, Place::Variable(it)));
        let call = context.terms().as_constant(shape.value(address, Case::Path(case))?)?;
        let top = context.terms().offset(shape.value(depth, Case::Path(case))?, -1);
        let frame = context.terms().argument(0);
        let next = context.terms().offset(frame, 1);
        let [own_address, next_address] = [frame, next].map(|at| saved(context, self.saved_address, at));

        let terms = context.terms();
        let is_frame = [terms.less_equal(TermId::ZERO, frame), terms.less(frame, depth)];
        let (is_frame, is_top, number) = (terms.all(&is_frame), terms.less_equal(depth, next), terms.constant(call));
        let waits_at = terms.ite(is_top, address, next_address);
        let waits_here = terms.equal(waits_at, number);
        // Only the outermost call has no address to return to.
        let mut has_caller = |address, depth| {
            let cases = [terms.equal(address, TermId::ZERO), terms.less(TermId::ZERO, depth)];
            terms.any(&cases)
        };
        let (now, earlier) = (has_caller(address, depth), has_caller(own_address, frame));
        let mut claims = vec![now, terms.implies(is_frame, earlier)];

        for &map in self.calls.get(&call)?.iter().filter(|&&map| map != self.saved_address) {
            let name = context.names.atom(context.executor, Place::Variable(map));
            let Some(whole) = shape.value(name, Case::Path(case)) else { continue };
            let (value, held) = (context.terms().instantiate(whole, &[top]), saved(context, map, frame));
            let is_always_saved = self.calls.values().all(|maps| maps.contains(&map));
            let guard = if is_always_saved { is_frame } else { context.terms().all(&[is_frame, waits_here]) };
            for row in rows_about(context, shape, case, known, held, value) {
                let body = row.to_formula(context.terms());
                claims.push(context.terms().implies(guard, body));
            }
        }
        Some(claims)
    }
}

/// The atom for what the map holds at that depth.
fn saved(context: &mut Context, map: Symbol, depth: TermId) -> TermId {
    let name = context.names.atom(context.executor, Place::Variable(map));
    match *context.terms().node(name) {
        Node::Apply(symbol, _) => context.terms().apply(symbol, &[depth]),
        _ => name,
    }
}

/// Bounds on a value, alone or by one input or one cell, with `name` in its place.
fn rows_about(
    context: &mut Context,
    shape: &Shape,
    case: usize,
    known: &mut Known,
    name: TermId,
    value: TermId,
) -> Vec<Row> {
    let is_cell = |&&place: &&TermId| matches!(context.names.place(place), Some(Place::Cell { .. }));
    let mut places: Vec<_> =
        shape.free.iter().filter(is_cell).filter_map(|&it| Some((it, shape.value(it, Case::Path(case))?))).collect();
    places.retain(|_| context.terms().as_constant(value).is_none());
    places.push((name, value));
    let equations = places.iter().filter_map(|&(place, value)| equation(place, Form::of(context.terms(), value)));
    let (equations, form): (Vec<_>, _) = (equations.collect(), Form::of(context.terms(), value).0);
    known.meet_all(context.terms(), &form);
    let rows = known.bounds().rows();
    let atoms = rows.iter().chain(equations.iter().map(|(_, row)| row)).flat_map(|row| row.form.atoms());
    let kept: BTreeSet<TermId> = atoms.filter(|&atom| atom == name || shape.can_mention(context, atom)).collect();
    let mut rows = project(rows, equations, &|atom| kept.contains(&atom));
    rows.retain(|row| {
        row.form.factor(name) != 0 && row.form.len() <= 2 && row.form.parts().iter().all(|part| part.1.abs() == 1)
    });
    rows.retain(|row| form.is_empty() || !is_vast(row.bound));
    // A small lower bound may well be broken by a later call, where this one is not.
    if known.range(context.terms(), value).0.is_some_and(|low| low > 0) && !form.is_empty() {
        rows.push(Row { form: Form::single(name, -1), bound: 0 });
    }
    rows
}
