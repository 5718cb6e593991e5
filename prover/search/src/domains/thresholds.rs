//! What a loop tests for: the forms that it compares, and the numbers that it compares them with.

use super::inequalities::is_vast;
use super::numbers::{Form, Known, Row};
use crate::engine::context::Context;
use crate::engine::names::Place;
use crate::engine::shape::Shape;
use goatherd_format::{Node, TermId};
use goatherd_frontend::VariableRole;
use rustc_hash::FxHashSet;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Debug, Default)]
pub struct Thresholds(BTreeMap<Form, BTreeSet<i128>>);

impl Thresholds {
    pub fn has(&self, form: &Form) -> bool {
        self.0.contains_key(form)
    }

    /// Each with the number nearest to 0.
    pub fn forms(&self) -> Vec<(Form, Option<i128>)> {
        let nearest = |bounds: &BTreeSet<i128>| bounds.iter().copied().min_by_key(|bound| bound.abs());
        self.0.iter().map(|(form, bounds)| (form.clone(), nearest(bounds))).collect()
    }

    /// Notes the inequalities in the lap's tests and their negations, with each parameter read as its place.
    pub fn note_tests(&mut self, context: &mut Context, shape: &Shape, on_entry: &Known, conditions: &[TermId]) {
        let (mut todo, mut seen) = (conditions.to_vec(), FxHashSet::default());
        while let Some(formula) = todo.pop() {
            if !seen.insert(formula) {
                continue;
            } else if let Node::All(parts) | Node::Any(parts) = context.terms().node(formula) {
                todo.extend(parts);
            }
            let Some(row) = Row::of(context.terms(), formula) else { continue };
            for atom in row.form.atoms().filter(|_| row.form.len() <= 3) {
                todo.extend(hidden_tests(context, on_entry, atom));
            }
            let over_places =
                row.form.atoms().try_fold(row.clone(), |row, atom| match shape.can_mention(context, atom) {
                    true => Some(row),
                    false => row.without(atom, context.names.ties.get(&atom)?),
                });
            let Some(row) = over_places.map(Row::tightened) else { continue };
            if row.form.atoms().any(|atom| shape.varies(atom))
                && row.form.atoms().all(|atom| shape.can_mention(context, atom))
            {
                for side in [Row { form: row.form.negated(), bound: !row.bound }, row] {
                    self.0.entry(side.form).or_default().extend([side.bound, side.bound + 1]);
                }
            }
        }
    }

    /// The bound to try after a lap has reached `most`: a number that the loop tests for, or at last the type's limit.
    pub fn next_bound(&self, context: &Context, form: &Form, most: i128, strikes: u8) -> Option<i128> {
        let above = || self.0.get(form).into_iter().flat_map(|thresholds| thresholds.range(most..)).copied();
        let tested = match strikes {
            0 => above().next().or(Some(most).filter(|&most| form.len() == 1 || !is_vast(most))),
            1 | 2 => above().next(),
            3 => above().rfind(|&bound| !is_vast(bound)).or(above().next()),
            _ => None,
        };
        let [(atom, sign)] = *form.parts() else { return tested };
        let of_type = match context.names.place(atom) {
            Some(Place::Variable(variable)) => match context.role(variable) {
                VariableRole::Integer(integer) => Some(if sign > 0 { integer.range().1 } else { -integer.range().0 }),
                _ => None,
            },
            _ => None,
        };
        let not_negative = (sign < 0 && most <= 0).then_some(0);
        tested.into_iter().chain(not_negative).min().or(of_type.filter(|&limit| most <= limit))
    }
}

/// What a test of the atom's value also tests: the conditions in it, or whether it is the end of a string.
fn hidden_tests(context: &mut Context, on_entry: &Known, atom: TermId) -> Vec<TermId> {
    let (mut tests, mut todo) = (Vec::new(), Vec::from_iter(context.is_small(atom).then_some(atom)));
    let terms = context.terms();
    while let Some(term) = todo.pop() {
        match terms.node(term).clone() {
            Node::Ite(condition, then, otherwise) => {
                tests.push(condition);
                todo.extend([then, otherwise]);
            }
            Node::Apply(_, point) if point.len() == 2 => {
                for terminator in on_entry.terminators_like(terms, term) {
                    tests.push(terms.less(point[1], terms.node(terminator).children()[1]));
                }
            }
            Node::Apply(..) => {}
            node => todo.extend(node.children()),
        }
    }
    tests
}
