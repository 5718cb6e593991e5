//! The applications in a quantifier's body, as patterns to match ground applications against.

use super::{NESTING_COST, SHIFTING_MARGIN, applications, is_open, isolate};
use goatherd_format::{Node, Symbol, TermId, Terms};

/// What a trigger asks of one argument of an application.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pattern {
    Anything,
    /// The same value as this term.
    Equal(TermId),
    /// `factor × variable + rest`.
    Solve {
        variable: usize,
        factor: i128,
        rest: TermId,
    },
}

#[derive(Clone, Debug)]
pub struct Trigger {
    pub map: Symbol,
    pub patterns: Vec<Pattern>,
    /// The generations between the application and the instance.
    pub cost: u8,
    /// How far below the highest generation the instance must stay.
    pub margin: u8,
}

pub fn solved_count(patterns: &[Pattern]) -> usize {
    patterns.iter().filter(|pattern| matches!(pattern, Pattern::Solve { .. })).count()
}

/// `inside` has the open subterms of the body, and `nesting` the maps that the whole fact applies to applications.
pub fn triggers(terms: &mut Terms, inside: &[TermId], nesting: &[Symbol]) -> Vec<Trigger> {
    let applications: Vec<(TermId, Symbol, Vec<TermId>)> = inside
        .iter()
        .filter_map(|&term| match terms.node(term) {
            Node::Apply(map, point) => Some((term, *map, point.clone())),
            _ => None,
        })
        .collect();
    let points = applications.iter().flat_map(|(_, _, point)| point);
    let nested: Vec<TermId> = points.flat_map(|&argument| self::applications(terms, argument)).collect();
    let mut triggers = Vec::new();
    for (term, map, point) in &applications {
        let shifts = applications.iter().any(|(other, other_map, other_point)| {
            let may_match = |(&own, &other): (&TermId, &TermId)| {
                own == other || (is_open(terms, own) && self::applications(terms, other).is_empty())
            };
            other != term && other_map == map && point.iter().zip(other_point).all(may_match)
        });
        let cost = match applications.len() {
            1 => 0,
            _ if !nested.is_empty() && !nested.contains(term) && nesting.contains(map) => NESTING_COST,
            _ => 1,
        };
        let margin = if shifts { SHIFTING_MARGIN - u8::from(nested.contains(term)) } else { 0 };
        let useful = point_patterns(terms, point).into_iter().filter(|patterns| solved_count(patterns) > 0);
        triggers.extend(useful.map(|patterns| Trigger { map: *map, patterns, cost, margin }));
    }
    triggers
}

/// The ways to match the arguments of an application, with each variable solved for at most once.
fn point_patterns(terms: &mut Terms, point: &[TermId]) -> Vec<Vec<Pattern>> {
    const MOST_WAYS: usize = 8;
    let mut ways = vec![Vec::new()];
    for &argument in point {
        let patterns = patterns(terms, argument, 3);
        let extend = |way: &Vec<Pattern>, pattern: Pattern| {
            let solved = |pattern: &Pattern| match *pattern {
                Pattern::Solve { variable, .. } => Some(variable),
                _ => None,
            };
            let repeats = solved(&pattern).is_some() && way.iter().any(|earlier| solved(earlier) == solved(&pattern));
            [&way[..], &[if repeats { Pattern::Anything } else { pattern }]].concat()
        };
        ways =
            ways.iter().flat_map(|way| patterns.iter().map(|&pattern| extend(way, pattern))).take(MOST_WAYS).collect();
    }
    ways
}

/// One pattern for each way in which the choices in the argument can go.
fn patterns(terms: &mut Terms, argument: TermId, depth: u8) -> Vec<Pattern> {
    if !is_open(terms, argument) {
        return vec![Pattern::Equal(argument)];
    }
    if let Some((variable, factor, rest)) = isolate(terms, argument) {
        return vec![Pattern::Solve { variable, factor, rest }];
    }
    for (part, factor) in terms.linear(argument).1 {
        if let (&Node::Ite(_, then, otherwise), true) = (terms.node(part), depth > 0 && is_open(terms, part)) {
            let cases = [then, otherwise].map(|case| terms.sum(0, &[(argument, 1), (part, -factor), (case, factor)]));
            let mut found: Vec<Pattern> = cases.into_iter().flat_map(|case| patterns(terms, case, depth - 1)).collect();
            found.dedup();
            return found;
        }
    }
    vec![Pattern::Anything]
}
