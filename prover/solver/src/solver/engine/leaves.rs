//! Gives leaves the values that their meanings demand: by moving them where that is easy, or else through a lemma.

use super::{Check, Engine};
use crate::solver::agenda::{DutyId, Task, entry};
use crate::solver::graph::{Function, Linear, Meaning, Span, Variable};
use crate::solver::model::operate;
use crate::solver::steps::Source;
use crate::solver::trail::Conflict;
use goatherd_format::{Operator, TermId, Terms};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

/// The relevant applications and quotients, in chains by a hash of their function and the values of their arguments.
#[derive(Default)]
pub struct Points {
    first: FxHashMap<u64, Variable>,
    links: Vec<Link>,
}

#[derive(Clone, Copy, Default)]
struct Link {
    point: Option<u64>,
    next: Option<Variable>,
}

impl Points {
    fn at(&self, point: u64) -> impl Iterator<Item = Variable> {
        std::iter::successors(self.first.get(&point).copied(), |leaf| self.links[leaf.index()].next)
    }

    fn file(&mut self, leaf: Variable, point: u64) {
        if entry(&mut self.links, leaf.index()).point == Some(point) {
            return;
        }
        self.remove(leaf);
        self.links[leaf.index()].point = Some(point);
        match self.at(point).last() {
            Some(last) => self.links[last.index()].next = Some(leaf),
            None => drop(self.first.insert(point, leaf)),
        }
    }

    pub fn remove(&mut self, leaf: Variable) {
        let Some(&Link { point: Some(point), next }) = self.links.get(leaf.index()) else { return };
        let previous = self.at(point).take_while(|&other| other != leaf).last();
        match (previous, next) {
            (Some(previous), _) => self.links[previous.index()].next = next,
            (None, Some(next)) => drop(self.first.insert(point, next)),
            (None, None) => drop(self.first.remove(&point)),
        }
        self.links[leaf.index()] = Link::default();
    }
}

impl Engine {
    /// The value of a sum. Nothing has kept irrelevant leaves up to date, so they first take their natural values.
    pub(super) fn read(&mut self, parts: Span) -> i128 {
        for index in parts.range() {
            let (leaf, _) = self.trail.graph.parts[index];
            if self.agenda.find(Task::Leaf(leaf)).is_none()
                && !self.is_fresh(leaf)
                && let Some(value) = self.natural_value(leaf)
            {
                self.try_move(leaf, value);
            }
        }
        self.trail.arithmetic.sum(&self.trail.graph, parts)
    }

    pub(super) fn read_linear(&mut self, linear: Linear) -> i128 {
        linear.constant.wrapping_add(self.read(linear.parts))
    }

    fn natural_value(&mut self, leaf: Variable) -> Option<i128> {
        self.trail.arithmetic.work += 1;
        match *self.trail.graph.meaning(leaf) {
            Meaning::Form | Meaning::Unknown => None,
            Meaning::Choice(condition, then, otherwise) => {
                let chosen = if self.holds(condition) { then } else { otherwise };
                Some(self.read_linear(chosen))
            }
            Meaning::Quotient(dividend, divisor) => Some(self.read_linear(dividend).div_euclid(divisor)),
            Meaning::Application(function, arguments) => {
                let point = self.point(function, arguments);
                self.points.at(point).next().map(|other| self.trail.arithmetic.value(other))
            }
        }
    }

    fn point(&mut self, function: Function, arguments: Span) -> u64 {
        let commutes = matches!(function, Function::Operator(Operator::Multiply | Operator::BitAnd));
        let mut point = FxBuildHasher.hash_one(function);
        for index in arguments.range() {
            let hash = hash(self.read_linear(self.trail.graph.arguments[index]));
            point = if commutes { point.wrapping_add(hash) } else { mix(point ^ hash) };
        }
        point
    }

    fn try_move(&mut self, leaf: Variable, value: i128) -> bool {
        let there = self.trail.arithmetic.value(leaf) == value || self.trail.arithmetic.try_move(leaf, value);
        self.wake_moved();
        there
    }

    /// Makes the leaves of a sum relevant, and has the duty watch them.
    pub(super) fn depend(&mut self, duty: DutyId, parts: Span) {
        let cause = self.agenda.cause(duty);
        for &(leaf, _) in &self.trail.graph.parts[parts.range()] {
            self.agenda.require(Task::Leaf(leaf), cause);
            self.agenda.watch(duty, leaf);
        }
    }

    /// A lemma that is met although the leaf is wrong rests on ignored bounds, so the leaf then counts as right.
    pub(super) fn check_leaf(&mut self, terms: &mut Terms, duty: DutyId, leaf: Variable) -> Result<Check, Conflict> {
        let meaning = *self.trail.graph.meaning(leaf);
        let check = match meaning {
            Meaning::Form | Meaning::Unknown => return Ok(Check::Met),
            Meaning::Application(function, arguments) => self.check_application(terms, duty, leaf, function, arguments),
            Meaning::Quotient(dividend, divisor) => self.check_quotient(terms, duty, leaf, dividend, divisor),
            Meaning::Choice(..) => self.check_definition(terms, duty, leaf),
        };
        if let Check::Again = check? {
            return Ok(Check::Again);
        }
        match meaning {
            Meaning::Form | Meaning::Unknown => {}
            Meaning::Application(function, arguments) => {
                for index in arguments.range() {
                    self.depend(duty, self.trail.graph.arguments[index].parts);
                }
                if let Function::Map(map) = function {
                    self.offer_to_quantifiers(duty, leaf, map);
                }
            }
            Meaning::Quotient(dividend, _) => self.depend(duty, dividend.parts),
            Meaning::Choice(condition, then, otherwise) => {
                let (case, chosen) = if self.holds(condition) { (condition, then) } else { (!condition, otherwise) };
                self.support(duty, case);
                self.depend(duty, chosen.parts);
            }
        }
        self.agenda.watch(duty, leaf);
        Ok(Check::Met)
    }

    fn check_definition(&mut self, terms: &mut Terms, duty: DutyId, leaf: Variable) -> Result<Check, Conflict> {
        if self.natural_value(leaf).is_none_or(|value| self.try_move(leaf, value)) {
            return Ok(Check::Met);
        }
        self.enforce_lemma(terms, duty, leaf, leaf)
    }

    /// Congruence comes before the definition, since it needs no reasoning about integers.
    fn check_quotient(
        &mut self,
        terms: &mut Terms,
        duty: DutyId,
        leaf: Variable,
        dividend: Linear,
        divisor: i128,
    ) -> Result<Check, Conflict> {
        let dividend = self.read_linear(dividend);
        self.points.file(leaf, mix(hash(dividend) ^ hash(divisor).rotate_left(1)));
        if self.try_move(leaf, dividend.div_euclid(divisor)) {
            return Ok(Check::Met);
        }
        self.enforce_lemma(terms, duty, leaf, self.rival(leaf).unwrap_or(leaf))
    }

    fn check_application(
        &mut self,
        terms: &mut Terms,
        duty: DutyId,
        leaf: Variable,
        function: Function,
        arguments: Span,
    ) -> Result<Check, Conflict> {
        self.trail.arithmetic.work += 1;
        let point = self.point(function, arguments);
        self.points.file(leaf, point);
        if let (Function::Operator(operator), true) = (function, self.strategy.lifelike) {
            let [left, right] = [0, 1].map(|index| self.trail.graph.arguments[arguments.range()][index]);
            if let Some(value) = operate(operator, self.read_linear(left), self.read_linear(right)) {
                self.try_move(leaf, value);
            }
        }
        let Some(rival) = self.rival(leaf) else { return Ok(Check::Met) };
        // The one that has moved more often is likely to have its value for a reason.
        let moves = |leaf| self.trail.arithmetic.moves(leaf);
        let (first, second) = if moves(leaf) <= moves(rival) { (leaf, rival) } else { (rival, leaf) };
        let [first_value, second_value] = [first, second].map(|leaf| self.trail.arithmetic.value(leaf));
        if self.try_move(first, second_value) || self.try_move(second, first_value) {
            return Ok(Check::Again);
        }
        self.enforce_lemma(terms, duty, leaf, rival)
    }

    /// A leaf that has passed its check at the same point, with another value.
    fn rival(&self, leaf: Variable) -> Option<Variable> {
        let differs = |other| self.trail.arithmetic.value(other) != self.trail.arithmetic.value(leaf);
        let is_checked = |other| self.agenda.find(Task::Leaf(other)).is_some_and(|duty| !self.agenda.is_awake(duty));
        self.points.at(self.points.links[leaf.index()].point?).find(|&other| differs(other) && is_checked(other))
    }

    /// The congruence of two leaves, or the definition of one that is given twice.
    fn enforce_lemma(
        &mut self,
        terms: &mut Terms,
        duty: DutyId,
        leaf: Variable,
        other: Variable,
    ) -> Result<Check, Conflict> {
        let key = (leaf.min(other), leaf.max(other));
        let (left, right) = (self.trail.graph.term(key.0), self.trail.graph.term(key.1));
        let lemma = match self.lemmas.get(&key) {
            Some(&lemma) => lemma,
            None => {
                let formula = if left == right { terms.definition(left) } else { terms.congruence(left, right) };
                let lemma = self.literal(terms, formula.unwrap_or(TermId::TRUE));
                self.lemmas.insert(key, lemma);
                lemma
            }
        };
        self.enforce(
            duty,
            lemma,
            if left == right { Source::Definition(left) } else { Source::Congruence(left, right) },
        )
    }
}

fn hash(value: i128) -> u64 {
    mix(value as u64 ^ mix((value >> 64) as u64))
}

/// Scrambles the bits of a word. Should two points ever share a hash, a refutation may be missed, but none is wrong.
fn mix(word: u64) -> u64 {
    let product = u128::from(word ^ 0x2545_f491_4f6c_dd1d) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ product as u64
}
