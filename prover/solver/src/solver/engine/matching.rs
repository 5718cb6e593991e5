//! Instantiates quantified facts at the relevant applications that their triggers match under the present values.
//!
//! An instance is only a duty. It is asserted when the values break it, and its terms become relevant only as far as
//! they are needed to make it true.

use super::Engine;
use crate::solver::agenda::{Cause, DutyId, Task, entry};
use crate::solver::graph::{Function, Linear, Literal, Meaning, Span, Variable};
use crate::solver::quantifier::{Bound, Pattern, QuantifierId, Quantifiers, is_open};
use crate::solver::steps::Source;
use goatherd_format::{Node, Symbol, TermId, Terms};
use rustc_hash::FxHashMap;

/// What binding variables of a quantifier gave.
#[derive(Clone, Copy)]
enum Instance {
    Partial(QuantifierId),
    /// The formula, and its position in [`Matcher::origins`].
    Ground(Literal, u32),
}

/// The instance of a whole fact that a formula is part of.
struct Origin {
    fact: TermId,
    arguments: Span,
    /// Built when it is first needed.
    instance: Option<Literal>,
}

/// A demand on the value of one argument: less `base`, it is a multiple of `factor`, which may be 0.
struct Condition {
    position: usize,
    base: Linear,
    factor: i128,
}

/// A trigger, ready for matching.
struct Sieve {
    quantifier: QuantifierId,
    trigger: usize,
    cost: u8,
    margin: u8,
    conditions: Vec<Condition>,
}

#[derive(Default)]
struct Map {
    /// All that have ever been relevant.
    applications: Vec<Variable>,
    /// Positions in [`Matcher::sieves`], for the quantifiers that are in scope.
    sieves: Vec<usize>,
}

/// The parts of a quantifier that are built when it is first in scope.
struct Prepared {
    sieves: std::ops::Range<usize>,
    edges: Option<Vec<Instance>>,
}

#[derive(Default)]
pub struct Matcher {
    maps: FxHashMap<Symbol, Map>,
    listed: Vec<bool>,
    sieves: Vec<Sieve>,
    prepared: FxHashMap<QuantifierId, Prepared>,
    matches: FxHashMap<(usize, Variable), Instance>,
    instances: FxHashMap<(QuantifierId, Vec<(usize, TermId)>), Instance>,
    origins: Vec<Origin>,
    /// For each formula that is a duty because of an instance, the origin that is in scope for as long as the duty.
    origin_of: Vec<Option<u32>>,
}

impl Matcher {
    pub fn forget_origin(&mut self, literal: Literal) {
        *entry(&mut self.origin_of, literal.index()) = None;
    }

    pub fn retire(&mut self, quantifiers: &Quantifiers, quantifier: QuantifierId) {
        for trigger in &quantifiers.get(quantifier).triggers {
            if let Some(map) = self.maps.get_mut(&trigger.map) {
                map.sieves.retain(|&sieve| self.sieves[sieve].quantifier != quantifier);
            }
        }
    }
}

impl Engine {
    /// Called whenever a relevant application has been checked.
    pub(super) fn offer_to_quantifiers(&mut self, duty: DutyId, leaf: Variable, map: Symbol) {
        let map = self.matcher.maps.entry(map).or_default();
        if !std::mem::replace(entry(&mut self.matcher.listed, leaf.index()), true) {
            map.applications.push(leaf);
        }
        if !map.sieves.is_empty() || self.agenda.find(Task::Match(leaf)).is_some() {
            self.agenda.require(Task::Match(leaf), self.agenda.cause(duty));
        }
    }

    pub(super) fn activate(&mut self, terms: &mut Terms, duty: DutyId, quantifier: QuantifierId) {
        let cause = self.agenda.cause(duty);
        if !self.matcher.prepared.contains_key(&quantifier) {
            self.prepare(terms, quantifier);
        }
        for sieve in self.matcher.prepared[&quantifier].sieves.clone() {
            let trigger = &self.quantifiers.get(quantifier).triggers[self.matcher.sieves[sieve].trigger];
            let map = self.matcher.maps.entry(trigger.map).or_default();
            if !map.sieves.contains(&sieve) {
                map.sieves.push(sieve);
            }
            self.trail.arithmetic.work += 1 + map.applications.len() as u64 / 16;
            for &leaf in &map.applications {
                if let Some(relevant) = self.agenda.find(Task::Leaf(leaf)) {
                    self.agenda.require(Task::Match(leaf), self.agenda.cause(relevant));
                    self.agenda.wake(self.agenda.find(Task::Match(leaf)).expect("it was just required"));
                }
            }
            for condition in &self.matcher.sieves[sieve].conditions {
                for &(leaf, _) in &self.trail.graph.parts[condition.base.parts.range()] {
                    self.agenda.require(Task::Leaf(leaf), cause);
                }
            }
        }
        let is_ground = !is_open(terms, self.quantifiers.get(quantifier).body);
        let generation = cause.generation + if is_ground { 0 } else { self.quantifiers.get(quantifier).edge_cost };
        if generation > self.strategy.generations {
            return;
        }
        let edges = self.matcher.prepared.get_mut(&quantifier).and_then(|prepared| prepared.edges.take());
        let edges = edges.unwrap_or_else(|| match is_ground {
            true => vec![self.instantiate(terms, quantifier, Vec::new())],
            false => {
                let edges = self.quantifiers.get(quantifier).edges.clone();
                edges.into_iter().map(|edge| self.instantiate(terms, quantifier, vec![edge])).collect()
            }
        });
        for &instance in &edges {
            self.adopt(instance, Cause { generation, ..cause });
        }
        self.matcher.prepared.entry(quantifier).and_modify(|prepared| prepared.edges = Some(edges));
    }

    fn prepare(&mut self, terms: &Terms, quantifier: QuantifierId) {
        self.trail.arithmetic.work += 100;
        let first = self.matcher.sieves.len();
        for (index, trigger) in self.quantifiers.get(quantifier).triggers.iter().enumerate() {
            let condition = |(position, &pattern)| {
                let (base, factor) = match pattern {
                    Pattern::Equal(term) => (term, 0),
                    Pattern::Solve { factor, rest, .. } if factor.abs() > 1 => (rest, factor.abs()),
                    Pattern::Solve { .. } | Pattern::Anything => return None,
                };
                Some(Condition { position, base: self.trail.graph.linear(terms, base), factor })
            };
            let conditions = trigger.patterns.iter().enumerate().filter_map(condition).collect();
            self.matcher.sieves.push(Sieve {
                quantifier,
                trigger: index,
                cost: trigger.cost,
                margin: trigger.margin,
                conditions,
            });
        }
        self.trail.grow();
        self.matcher.prepared.insert(quantifier, Prepared { sieves: first..self.matcher.sieves.len(), edges: None });
    }

    pub(super) fn match_application(&mut self, terms: &mut Terms, duty: DutyId, leaf: Variable) {
        let Meaning::Application(Function::Map(map), arguments) = *self.trail.graph.meaning(leaf) else {
            return;
        };
        for position in 0..self.matcher.maps[&map].sieves.len() {
            let sieve = self.matcher.maps[&map].sieves[position];
            let Sieve { quantifier, cost, margin, .. } = self.matcher.sieves[sieve];
            let Some(in_scope) = self.agenda.find(Task::Quantifier(quantifier)) else { continue };
            let mut cause = self.agenda.cause(duty).and(self.agenda.cause(in_scope));
            cause.generation += cost;
            if cause.generation + margin > self.strategy.generations || !self.passes(duty, sieve, arguments) {
                continue;
            }
            let instance = match self.matcher.matches.get(&(sieve, leaf)) {
                Some(&instance) => instance,
                None => {
                    let bindings = self.solve_trigger(terms, sieve, leaf);
                    let instance = self.instantiate(terms, quantifier, bindings);
                    self.matcher.matches.insert((sieve, leaf), instance);
                    instance
                }
            };
            self.trail.arithmetic.work += 1;
            self.adopt(instance, cause);
        }
    }

    /// If the values do not pass, the duty watches those that are to blame.
    fn passes(&mut self, duty: DutyId, sieve: usize, arguments: Span) -> bool {
        let (graph, arithmetic) = (&self.trail.graph, &self.trail.arithmetic);
        for &Condition { position, base, factor } in &self.matcher.sieves[sieve].conditions {
            let Some(&argument) = graph.arguments[arguments.range()].get(position) else { return false };
            let difference = arithmetic.evaluate(graph, argument).wrapping_sub(arithmetic.evaluate(graph, base));
            if difference != 0 && (factor == 0 || difference % factor != 0) {
                for &(leaf, _) in graph.parts[argument.parts.range()].iter().chain(&graph.parts[base.parts.range()]) {
                    self.agenda.watch(duty, leaf);
                }
                return false;
            }
        }
        true
    }

    fn solve_trigger(&self, terms: &mut Terms, sieve: usize, leaf: Variable) -> Vec<(usize, TermId)> {
        let Sieve { quantifier, trigger, .. } = self.matcher.sieves[sieve];
        let patterns = &self.quantifiers.get(quantifier).triggers[trigger].patterns;
        let Node::Apply(_, point) = terms.node(self.trail.graph.term(leaf)).clone() else { return Vec::new() };
        let solve = |(&pattern, argument)| {
            let Pattern::Solve { variable, factor, rest } = pattern else { return None };
            if factor == 1 && rest == TermId::ZERO {
                return Some((variable, argument));
            }
            let multiple = terms.sum(0, &[(argument, factor.signum()), (rest, -factor.signum())]);
            Some((variable, terms.divide(multiple, factor.abs())))
        };
        patterns.iter().zip(point).filter_map(solve).collect()
    }

    fn instantiate(&mut self, terms: &mut Terms, quantifier: QuantifierId, bindings: Vec<(usize, TermId)>) -> Instance {
        let key = (quantifier, bindings);
        if let Some(&known) = self.matcher.instances.get(&key) {
            return known;
        }
        self.trail.arithmetic.work += 40;
        let instance = match self.quantifiers.bind(terms, quantifier, &key.1) {
            Bound::Partly(rest) => Instance::Partial(rest),
            Bound::Wholly(formula, arguments) => {
                let arguments = Span::append(&mut self.trail.steps.arguments, arguments);
                self.matcher.origins.push(Origin {
                    fact: self.quantifiers.get(quantifier).fact,
                    arguments,
                    instance: None,
                });
                Instance::Ground(self.literal(terms, formula), self.matcher.origins.len() as u32 - 1)
            }
        };
        self.matcher.instances.insert(key, instance);
        instance
    }

    fn adopt(&mut self, instance: Instance, cause: Cause) {
        match instance {
            Instance::Partial(quantifier) => drop(self.agenda.require(Task::Quantifier(quantifier), cause)),
            Instance::Ground(Literal::TRUE, _) => {}
            Instance::Ground(formula, origin) => {
                if self.agenda.require(Task::Formula(formula), cause) {
                    *entry(&mut self.matcher.origin_of, formula.index()) = Some(origin);
                }
            }
        }
    }

    /// The instance of a whole fact that implies this duty's formula, since a refutation can name nothing less.
    pub(super) fn whole_instance(&mut self, terms: &mut Terms, part: Literal) -> Option<(Literal, Source)> {
        let origin = (*self.matcher.origin_of.get(part.index())?)? as usize;
        let Origin { fact, arguments, instance } = self.matcher.origins[origin];
        let instance = instance.unwrap_or_else(|| {
            self.trail.arithmetic.work += 40;
            let formula = terms.instantiate(fact, &self.trail.steps.arguments[arguments.range()]);
            self.literal(terms, formula)
        });
        self.matcher.origins[origin].instance = Some(instance);
        Some((instance, Source::Fact(fact, arguments)))
    }
}
