//! The stack of recursive calls: maps from the depth of a call to the variables that it has saved.
//!
//! A scapegoat that has skipped a call keeps the same frames as the primary, one level lower. Moving them up again lets
//! the rest of the search treat the stack like any other memory.

use super::assignments;
use crate::symbolic::{State, symbols_of};
use goatherd_format::{Node, Program, Substitution, Symbol, TermId, Terms};
use goatherd_frontend::{SourceMap, VariableRole};
use std::rc::Rc;

pub struct Stack {
    pub maps: Vec<Symbol>,
    /// The variable that holds the depth.
    pub depth: Option<Symbol>,
}

impl Stack {
    pub fn of(program: &Program, map: &SourceMap) -> Self {
        let variables = (0..).map(Symbol).zip(&map.variables);
        let maps: Vec<Symbol> =
            variables.filter(|it| matches!(it.1.role, VariableRole::Saved(_))).map(|it| it.0).collect();
        let push = assignments(program).find(|(_, variable, _)| maps.contains(variable));
        let depth = push.and_then(|(_, _, value)| match *program.terms.node(value) {
            Node::Ite(is_top, ..) => symbols_of(&program.terms, &[is_top]).first().copied(),
            _ => None,
        });
        Stack { maps, depth }
    }

    /// How many calls fewer than the primary a scapegoat is in; 0 unless that is a known number.
    pub fn shallowness(&self, terms: &mut Terms, goat: &State, primary: &State) -> i128 {
        let depth = |state: &State| state.values.get(&self.depth?).copied();
        let difference = depth(primary).zip(depth(goat)).map(|(deep, shallow)| terms.subtract(deep, shallow));
        difference.and_then(|difference| terms.as_constant(difference)).unwrap_or(0)
    }

    /// The state with each frame this many levels lower.
    pub fn shift(&self, terms: &mut Terms, state: &Rc<State>, levels: i128) -> Rc<State> {
        let mut state = state.clone();
        for map in self.maps.iter().filter(|_| levels != 0) {
            if let Some(frames) = Rc::make_mut(&mut state).values.get_mut(map) {
                *frames = lowered(terms, *frames, levels);
            }
        }
        state
    }

    /// Gives a scapegoat the primary's unused frames, lowered as its own will be, so that the two stacks agree
    /// throughout.
    pub fn prepare(&self, terms: &mut Terms, values: &mut Substitution, levels: i128) {
        for &map in &self.maps {
            let frames = terms.map(map, 1);
            values.insert(map, lowered(terms, frames, levels));
        }
    }
}

fn lowered(terms: &mut Terms, frames: TermId, levels: i128) -> TermId {
    let level = terms.argument(0);
    let above = terms.offset(level, levels);
    terms.instantiate(frames, &[above])
}
