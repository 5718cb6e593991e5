//! Which of the paths that meet at a block are better kept apart.

use super::context::{Arrival, Context};
use super::limits::LOOKAHEAD;
use crate::domains::stores::{Chain, Store, small_object_cells};
use crate::symbolic::symbols_of;
use goatherd_format::{BlockId, Exit, Node, Statement, Substitution, Symbol, TermId};
use goatherd_frontend::memory::{END, KIND, POINTER_OBJECT, SPAN};
use goatherd_frontend::{BlockRole, Ending, Failure, VariableRole};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::rc::Rc;

/// A class for each path, where it has one.
type Feature = Vec<Option<i128>>;

/// An inequality on the variables at a block, which a branch soon after it looks at.
struct Test {
    formula: TermId,
    variables: Vec<Symbol>,
}

#[derive(Default)]
pub struct Partitioner {
    tests: FxHashMap<BlockId, Rc<[Test]>>,
}

impl Partitioner {
    pub fn split(&mut self, context: &mut Context, mut arrivals: Vec<Arrival>, looks_ahead: bool) -> Vec<Vec<Arrival>> {
        if arrivals.len() <= context.limits.unjoined {
            return arrivals.into_iter().map(|arrival| vec![arrival]).collect();
        }
        let (mut features, constants) = held_constants(context, &arrivals);
        if looks_ahead {
            let block = arrivals[0].state.block;
            let tests = self.tests.entry(block).or_insert_with(|| tests_after(context, block).into()).clone();
            features.extend(tests.iter().filter_map(|test| outcomes(context, &mut arrivals, test)));
        }
        features.extend(constants);
        let (mut groups, mut count) = (vec![0; arrivals.len()], 1);
        for feature in features {
            let mut classes = feature.iter().flatten();
            if classes.next().is_some_and(|first| classes.any(|other| other != first)) {
                let mut numbers = BTreeMap::new();
                let number = |key| {
                    let next = numbers.len();
                    *numbers.entry(key).or_insert(next)
                };
                let finer: Vec<usize> = groups.iter().copied().zip(feature).map(number).collect();
                if numbers.len() <= context.limits.partitions {
                    (groups, count) = (finer, numbers.len());
                }
            }
        }
        let mut parts = vec![Vec::new(); count];
        arrivals.into_iter().zip(groups).for_each(|(arrival, group)| parts[group].push(arrival));
        parts
    }
}

/// For each pointer: its object, or the site that the object comes from. Then the same for integers that are constants
/// on all paths, if the level wants them.
fn held_constants(context: &mut Context, arrivals: &[Arrival]) -> (Vec<Feature>, Vec<Feature>) {
    let mut places: Vec<(Symbol, Vec<Option<TermId>>)> = Vec::new();
    let is_pointer =
        |context: &Context, variable| variable == POINTER_OBJECT || context.role(variable) == VariableRole::Object;
    for (&variable, &first) in &arrivals[0].state.values {
        if arrivals.iter().all(|arrival| arrival.state.values[&variable] == first)
            || !(context.limits.parts_by_constants || is_pointer(context, variable))
        {
            continue;
        } else if context.arity(variable) == 0 {
            places.push((variable, arrivals.iter().map(|arrival| Some(arrival.state.values[&variable])).collect()));
        } else if variable < KIND {
            places.extend(cells(context, arrivals, variable).into_iter().map(|values| (variable, values)));
        }
    }
    let (terms, mut pointers, mut integers) = (&context.executor.terms, Vec::new(), Vec::new());
    let site = |object: Option<TermId>| match terms.node(object?) {
        Node::Sum(number, parts) if parts.is_empty() => Some(*number),
        Node::Sum(number, _) if *number >= SPAN / 2 => Some((number + SPAN / 2) / SPAN * SPAN),
        _ => None,
    };
    for (variable, values) in places {
        if is_pointer(context, variable) {
            pointers.push(values.into_iter().map(site).collect());
        } else {
            let feature: Feature = values.into_iter().map(|value| terms.as_constant(value?)).collect();
            integers.extend(feature.iter().all(Option::is_some).then_some(feature));
        }
    }
    (pointers, integers)
}

/// The values of the cells that only some paths have written so.
fn cells(context: &mut Context, arrivals: &[Arrival], map: Symbol) -> Vec<Vec<Option<TermId>>> {
    let terms = &mut context.executor.terms;
    let mut chains =
        Vec::from_iter(arrivals.iter().map(|it| context.stores.chain(terms, map, 2, it.state.values[&map])));
    let mut counts: BTreeMap<(TermId, TermId), (Store, usize)> = BTreeMap::new();
    for chain in &mut chains {
        chain.index(terms);
        chain
            .stores
            .iter()
            .for_each(|store| counts.entry((store.condition, store.value)).or_insert((*store, 0)).1 += 1);
    }
    let mut addresses = BTreeSet::new();
    for (store, _) in counts.into_values().filter(|&(_, count)| count != chains.len()) {
        // A small struct may have been copied whole.
        let size = arrivals[0].state.values.get(&END).map(|&ends| terms.instantiate(ends, &[store.object]));
        let members = small_object_cells(terms, map, size.filter(|_| store.offset.is_none()));
        addresses.extend(store.offset.into_iter().chain(members).map(|offset| (store.object, offset)));
    }
    let cell = |(object, offset)| {
        let value = |chain: &Chain| {
            let part = chain.look_up(terms, object, offset);
            (part != chain.bottom).then(|| terms.instantiate(part, &[object, offset]))
        };
        chains.iter().map(value).collect()
    };
    addresses.into_iter().map(cell).collect()
}

/// At first only constants count, such as flags and return codes.
fn outcomes(context: &mut Context, arrivals: &mut [Arrival], test: &Test) -> Option<Feature> {
    let differs =
        |variable| arrivals.iter().any(|it| it.state.values.get(variable) != arrivals[0].state.values.get(variable));
    let is_eager = context.limits.parts_by_constants;
    if !is_eager && !test.variables.iter().any(differs) {
        return None;
    }
    let formulas: Vec<TermId> =
        arrivals.iter().map(|it| context.terms().substitute(test.formula, &mut &it.state.values)).collect();
    let has_constant = formulas.iter().any(|&formula| formula == TermId::TRUE || formula == TermId::FALSE);
    if !has_constant && !is_eager {
        return None;
    }
    let outcome =
        |(formula, arrival): (TermId, &mut Arrival)| arrival.known.truth(context.terms(), formula).map(i128::from);
    let feature: Feature = formulas.into_iter().zip(arrivals).map(outcome).collect();
    Some(feature.into_iter().map(|outcome| outcome.or(has_constant.then_some(2))).collect())
}

fn tests_after(context: &mut Context, start: BlockId) -> Vec<Test> {
    let (program, unknown) = (context.executor.program, context.executor.fresh_symbol());
    let (mut todo, mut seen) = (VecDeque::from([(start, Substitution::new())]), BTreeSet::from([start]));
    let mut formulas = Vec::new();
    for _ in 0..LOOKAHEAD {
        let Some((id, mut values)) = todo.pop_front() else { break };
        let (block, terms) = (&program.blocks[id.0 as usize], &mut context.executor.terms);
        for statement in &block.statements {
            let (variable, value) = match *statement {
                Statement::Assign(variable, value) => (variable, terms.substitute(value, &mut &values)),
                Statement::Havoc(variable) => (variable, terms.symbol(unknown)),
            };
            values.insert(variable, value);
        }
        let role = |id: BlockId| &context.source.blocks[id.0 as usize].role;
        let mut next = match block.exit {
            Exit::Goto(next) => vec![next],
            Exit::Branch { condition, then, otherwise } => {
                let is_routine = |id| match role(id) {
                    BlockRole::Fail(failure) => *failure != Failure::Assertion,
                    role => matches!(role, BlockRole::Stop(Ending::Impossible | Ending::Overflow)),
                };
                if !is_routine(then) && !is_routine(otherwise) {
                    let condition = terms.substitute(condition, &mut &values);
                    let is_compound = matches!(terms.node(condition), Node::All(_) | Node::Any(_));
                    formulas.push(condition);
                    formulas.extend(terms.node(condition).children().into_iter().filter(|_| is_compound).take(6));
                }
                vec![then, otherwise]
            }
            Exit::Fail | Exit::Stop => Vec::new(),
        };
        next.retain(|&id| !matches!(role(id), BlockRole::Fail(_) | BlockRole::Stop(_)) && seen.insert(id));
        todo.extend(next.into_iter().map(|id| (id, values.clone())));
    }
    formulas.retain(|&formula| context.is_small(formula));
    let test = |formula| Test { formula, variables: Vec::from_iter(symbols_of(&context.executor.terms, &[formula])) };
    formulas.into_iter().map(test).collect()
}
