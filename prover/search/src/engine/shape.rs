//! The values of a herd that has several paths as instances.

use super::context::{Arrival, Context};
use super::names::{Place, Scope};
use crate::domains::affine::Lattice;
use crate::domains::memory::{Anchor, MemoryJoin};
use crate::domains::numbers::{Form, combination};
use crate::domains::projection::equation;
use crate::domains::reader::Reader;
use crate::symbolic::{Loop, subterms};
use goatherd_format::{Environment, Node, Substitution, Symbol, TermId, Terms};
use goatherd_frontend::VariableRole;
use goatherd_frontend::memory::POINTER_OBJECT;
use rustc_hash::{FxHashMap, FxHashSet};

/// Whose values a place's atom stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Case {
    Herd,
    Path(usize),
}

/// A place that holds an integer.
struct Slot {
    in_herd: TermId,
    on_paths: Vec<TermId>,
}

pub struct Shape {
    pub values: Substitution,
    /// For each path, the values of the parameters.
    pub covers: Vec<Substitution>,
    /// The atoms of the places that have a parameter of their own.
    pub free: Vec<TermId>,
    /// Those of the other places that vary, where that is by more than a multiple of one parameter.
    pub tied: Vec<TermId>,
    /// The atoms of the places that hold the object of a pointer, where that varies.
    pub moving_pointers: Vec<TermId>,
    slots: FxHashMap<TermId, Slot>,
    by_symbol: FxHashMap<Symbol, TermId>,
    /// The parameters of the paths that the herd still mentions.
    inherited: FxHashSet<Symbol>,
    /// The atoms of its integers.
    atoms: FxHashSet<TermId>,
}

struct Values<'a>(&'a Shape, Case);

impl Environment for Values<'_> {
    fn value(&mut self, symbol: Symbol) -> Option<TermId> {
        self.0.value(*self.0.by_symbol.get(&symbol)?, self.1)
    }
}

fn symbol_of(terms: &Terms, atom: TermId) -> Option<Symbol> {
    if let Node::Apply(symbol, _) = *terms.node(atom) { Some(symbol) } else { None }
}

impl Shape {
    /// `within` is the loop whose head this is. The herd mentions none of the parameters that arise in it.
    pub fn of(context: &mut Context, arrivals: &mut [Arrival], scope: Scope, within: Option<&Loop>) -> Shape {
        let (mut maps, variables): (Vec<Symbol>, Vec<Symbol>) =
            arrivals[0].state.values.keys().partition(|&&variable| context.arity(variable) > 0);
        let stacks: Vec<Symbol> =
            maps.extract_if(.., |map| matches!(context.role(*map), VariableRole::Saved(_))).collect();
        let of_variable = |variable| arrivals.iter().map(|arrival| arrival.state.values[variable]).collect();
        let tuples: Vec<Vec<TermId>> = variables.iter().map(of_variable).collect();

        let mut memory = MemoryJoin::new(Reader::new(context, arrivals, within), scope);
        let mut places: Vec<(Place, TermId, Vec<TermId>)> = Vec::new();
        let mut add = |memory: &mut MemoryJoin, place, values, is_object| {
            let (name, numbers) = (
                memory.paths.context.names.atom(memory.paths.context.executor, place),
                memory.paths.settled(values, is_object),
            );
            memory.pointers.extend(is_object.then(|| Anchor { name, numbers: numbers.clone() }));
            places.push((place, name, numbers));
        };
        for (&variable, values) in variables.iter().zip(tuples) {
            let is_object = memory.paths.context.role(variable) == VariableRole::Object;
            add(&mut memory, Place::Variable(variable), values, is_object);
        }
        // The pointers in memory name objects for the other maps.
        maps.sort_by_key(|&map| map != POINTER_OBJECT);
        let mut joined = Vec::new();
        for map in maps {
            let layers = memory.join(map);
            for cell in &layers.cells {
                let place = Place::Cell { map, object: cell.object, offset: cell.offset };
                add(&mut memory, place, cell.values.clone(), map == POINTER_OBJECT);
            }
            joined.push((map, layers));
        }
        let MemoryJoin { covers, mut pointers, .. } = memory;
        pointers.retain(|pointer| pointer.numbers.iter().any(|&number| number != pointer.numbers[0]));
        let moving_pointers = pointers.iter().map(|pointer| pointer.name).collect();

        let (values, free, tied, slots, by_symbol, inherited, atoms) = Default::default();
        let mut shape = Shape { values, covers, free, tied, moving_pointers, slots, by_symbol, inherited, atoms };
        let mut integers = shape.generalise(context, places, scope, within).into_iter();
        shape.values = variables.into_iter().zip(integers.by_ref()).collect();
        for (map, layers) in joined {
            let cells: Vec<TermId> = integers.by_ref().take(layers.cells.len()).collect();
            let value = layers.build(context, map, |name| shape.value(name, Case::Herd).unwrap_or(name), &cells);
            shape.values.insert(map, value);
        }
        for map in stacks {
            shape.add_stack(context, arrivals, map, scope, within);
        }
        shape.add_wanted_cells(context, arrivals);
        for &value in shape.values.values() {
            shape.inherited.extend(context.measure(value).parameters.iter());
        }
        shape.inherited.retain(|&symbol| !shape.covers[0].contains_key(&symbol) && !context.stores.is_junk(symbol));
        // Where a string ends matters even when no variable says so any more.
        for terminator in arrivals[0].known.terminators(context.terms()) {
            let map = symbol_of(context.terms(), terminator)
                .filter(|map| shape.inherited.contains(map) || context.names.birth(*map).is_none());
            if map.is_some() && context.is_steady(terminator, within) && context.is_small(terminator) {
                shape.inherited.extend(context.measure(terminator).parameters.iter());
            }
        }
        shape
    }

    /// Gives each place's term in the herd.
    fn generalise(
        &mut self,
        context: &mut Context,
        places: Vec<(Place, TermId, Vec<TermId>)>,
        scope: Scope,
        within: Option<&Loop>,
    ) -> Vec<TermId> {
        let (mut lattice, mut results) = (Lattice::default(), Vec::new());
        for (place, name, on_paths) in places {
            let (is_small, mut lost) = (context.is_small(on_paths[0]), context.terms().linear(on_paths[0]).1);
            lost.retain(|&(atom, _)| !is_small || !context.is_steady(atom, within));
            let mut in_herd = on_paths[0];
            if !lost.is_empty() || on_paths.iter().any(|&value| value != on_paths[0]) {
                let (symbol, count) =
                    (context.names.parameter(context.executor, scope, place), lattice.parameters.len());
                let may_keep = |_: &Terms, atom| lost.iter().all(|part| part.0 != atom);
                in_herd = lattice.generalise(context.terms(), &on_paths, may_keep, |terms| terms.symbol(symbol));
                if let Some(parameter) = lattice.parameters.get(count) {
                    self.free.push(name);
                    self.covers
                        .iter_mut()
                        .zip(&parameter.values)
                        .for_each(|(cover, &value)| cover.extend([(symbol, value)]));
                    let tie = equation(name, Form::of(context.terms(), in_herd));
                    context.names.ties.extend(tie.map(|(_, row)| (parameter.term, row)));
                } else if Form::of(context.terms(), in_herd).0.len() > 1 {
                    self.tied.push(name);
                }
            }
            self.add_slot(context.terms(), name, Slot { in_herd, on_paths });
            results.push(in_herd);
        }
        results
    }

    /// The saved values of a variable become one parameter as soon as they differ.
    fn add_stack(
        &mut self,
        context: &mut Context,
        arrivals: &[Arrival],
        map: Symbol,
        scope: Scope,
        within: Option<&Loop>,
    ) {
        let on_paths: Vec<TermId> = arrivals.iter().map(|arrival| arrival.state.values[&map]).collect();
        let mut in_herd = on_paths[0];
        if on_paths.iter().any(|&value| value != in_herd) || !context.is_steady(in_herd, within) {
            let symbol = context.names.parameter(context.executor, scope, Place::Floor(map));
            self.covers.iter_mut().zip(&on_paths).for_each(|(cover, &value)| cover.extend([(symbol, value)]));
            in_herd = context.terms().map(symbol, 1);
        }
        self.values.insert(map, in_herd);
        let name = context.names.atom(context.executor, Place::Variable(map));
        self.add_slot(context.terms(), name, Slot { in_herd, on_paths });
    }

    /// Facts about frames may mention cells that no path has changed here.
    fn add_wanted_cells(&mut self, context: &mut Context, arrivals: &[Arrival]) {
        for name in subterms(&context.executor.terms, &context.frames.standing) {
            if let Some(Place::Cell { map, object, offset }) =
                context.names.place(name).filter(|_| !self.is_place(name))
                && let Some(&whole) = self.values.get(&map).filter(|_| context.names.place(object).is_none())
            {
                let mut read = |whole| context.terms().instantiate(whole, &[object, offset]);
                let slot = Slot {
                    in_herd: read(whole),
                    on_paths: arrivals.iter().map(|it| read(it.state.values[&map])).collect(),
                };
                self.add_slot(context.terms(), name, slot);
            }
        }
    }

    fn add_slot(&mut self, terms: &Terms, name: TermId, slot: Slot) {
        self.atoms.extend(Form::of(terms, slot.in_herd).0.atoms());
        self.by_symbol.extend(symbol_of(terms, name).map(|symbol| (symbol, name)));
        self.slots.insert(name, slot);
    }

    /// What the place with this atom holds.
    pub fn value(&self, place: TermId, case: Case) -> Option<TermId> {
        self.slots.get(&place).map(|slot| match case {
            Case::Herd => slot.in_herd,
            Case::Path(index) => slot.on_paths[index],
        })
    }

    pub fn is_place(&self, atom: TermId) -> bool {
        self.slots.contains_key(&atom)
    }

    pub fn has_place(&self, context: &mut Context, term: TermId) -> bool {
        context.measure(term).parameters.iter().any(|symbol| self.by_symbol.contains_key(symbol))
    }

    /// Whether it is a place that holds different terms on the paths.
    pub fn varies(&self, atom: TermId) -> bool {
        self.slots.get(&atom).is_some_and(|slot| slot.on_paths.iter().any(|&value| value != slot.on_paths[0]))
    }

    /// Whether one of the herd's integers has the atom.
    pub fn holds(&self, atom: TermId) -> bool {
        self.atoms.contains(&atom)
    }

    /// Whether a fact of the herd may mention the term, once places are replaced by their values.
    pub fn can_mention(&self, context: &mut Context, term: TermId) -> bool {
        let is_there = |symbol| self.inherited.contains(symbol) || self.by_symbol.contains_key(symbol);
        context.is_small(term) && context.measure(term).parameters.iter().all(is_there)
    }

    /// A form over places, as a form and a constant over their values.
    pub fn restate(&self, terms: &Terms, form: &Form, case: Case) -> Option<(Form, i128)> {
        let (mut result, mut constant) = (Form::default(), 0);
        for &(atom, factor) in form.parts() {
            let (value, own) = Form::of(terms, self.value(atom, case).unwrap_or(atom));
            (result, constant) = (result.combined(1, &value, factor)?, combination(1, constant, factor, own)?);
        }
        Some((result, constant))
    }

    pub fn restate_formula(&self, terms: &mut Terms, formula: TermId, case: Case) -> TermId {
        terms.substitute(formula, &mut Values(self, case))
    }
}
