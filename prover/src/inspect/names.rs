//! Terms as text, in the names of the source.

use goatherd_format::{Herd, Node, Operator, Symbol, TermId, Terms};
use goatherd_frontend::{SourceMap, VariableRole};
use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};

/// Shared subterms are spelled out, so a small term can have an exponentially long text.
const MOST_NODES: usize = 200;

/// A name for each variable, as short as will tell it from the others in `used`.
pub fn variable_names(map: &SourceMap, used: &BTreeSet<Symbol>) -> Vec<String> {
    let spell = |index: usize, precision: usize| {
        let variable = &map.variables[index];
        let function = variable.call.filter(|&call| precision >= 1 && call > 0).map(|call| &map.calls[call].function);
        let scope = function.map(|function| format!("{function}::")).unwrap_or_default();
        // Both halves of a pointer get the same number.
        let number = index - usize::from(variable.role == VariableRole::Offset);
        let name = match variable.name.as_str() {
            "" => format!("tmp{number}"),
            name if precision >= 2 => format!("{scope}{name}#{number}"),
            name => format!("{scope}{name}"),
        };
        match variable.role {
            VariableRole::Object => format!("{name}.object"),
            VariableRole::Offset => format!("{name}.offset"),
            _ => name,
        }
    };
    let mut names: Vec<String> = (0..map.variables.len()).map(|index| spell(index, 0)).collect();
    for precision in 1..=2 {
        let mut sharing: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
        used.iter().for_each(|symbol| sharing.entry(&names[symbol.0 as usize]).or_default().push(symbol.0 as usize));
        let ambiguous: Vec<usize> = sharing.into_values().filter(|group| group.len() > 1).flatten().collect();
        ambiguous.into_iter().for_each(|index| names[index] = spell(index, precision));
    }
    names
}

/// Writes the terms of one herd.
pub struct Printer<'a> {
    terms: &'a Terms,
    pub variables: &'a [String],
    parameters: RefCell<BTreeMap<Symbol, String>>,
    unnamed: Cell<usize>,
    nodes_left: Cell<usize>,
}

impl<'a> Printer<'a> {
    /// A parameter takes the name of the first variable whose value it is.
    pub fn new(terms: &'a Terms, variables: &'a [String], herd: Option<&Herd>) -> Self {
        let mut parameters = BTreeMap::new();
        for (index, trace) in herd.iter().flat_map(|herd| herd.traces.iter().enumerate()) {
            let values = trace.values.iter().map(|&(variable, value)| (variables[variable.0 as usize].as_str(), value));
            for (name, value) in values.chain(trace.size.map(|size| ("laps", size))) {
                if let Some(symbol) = bare_symbol(terms, value).filter(|symbol| symbol.0 as usize >= variables.len()) {
                    parameters.entry(symbol).or_insert_with(|| primed(name, index));
                }
            }
        }
        Printer { terms, variables, parameters: parameters.into(), unnamed: 0.into(), nodes_left: 0.into() }
    }

    /// `name = value`, where a map is shown at a point. `None` if that would say nothing.
    pub fn equation(&self, name: &str, arity: u8, value: TermId) -> Option<String> {
        let point = if arity > 0 { format!("({})", arguments(arity.into())) } else { String::new() };
        let (left, right) = (format!("{name}{point}"), self.term(value));
        (left != right).then(|| format!("{left} = {right}"))
    }

    pub fn term(&self, term: TermId) -> String {
        self.nodes_left.set(MOST_NODES);
        self.write(term)
    }

    /// A line for each fact, except that two bounds that make an equation share one.
    pub fn facts(&self, facts: &[TermId]) -> Vec<String> {
        let facts: Vec<TermId> = facts.iter().flat_map(|&fact| self.terms.conjuncts(fact)).collect();
        let lines = self.pair_up(&facts, true).into_iter().map(|(fact, paired)| {
            self.nodes_left.set(MOST_NODES);
            let text = if paired { self.comparison(fact, Some("==")) } else { self.write(fact) };
            match self.terms.arity(fact) {
                0 => text,
                arity => format!("for all {}: {text}", arguments(arity)),
            }
        });
        lines.collect()
    }

    fn write(&self, term: TermId) -> String {
        let Some(left) = self.nodes_left.get().checked_sub(1) else { return "...".into() };
        self.nodes_left.set(left);
        match self.terms.node(term) {
            _ if term == TermId::TRUE => "true".into(),
            _ if term == TermId::FALSE => "false".into(),
            Node::Argument(index) => argument((*index).into()),
            Node::Apply(symbol, point) if point.is_empty() => self.symbol(*symbol),
            Node::Apply(symbol, point) => {
                let point: Vec<String> = point.iter().map(|&part| self.write(part)).collect();
                format!("{}({})", self.symbol(*symbol), point.join(", "))
            }
            Node::Sum(constant, parts) => self.sum(*constant, parts),
            &Node::Ite(condition, then, otherwise) => {
                format!("{} ? {} : {}", self.write(condition), self.branch(then), self.write(otherwise))
            }
            &Node::Operation(operator, left, right) => {
                let sign = match operator {
                    Operator::Multiply => "*",
                    Operator::Divide => "/",
                    Operator::BitAnd => "&",
                };
                format!("{} {sign} {}", self.operand(left), self.operand(right))
            }
            Node::AtMost(..) => self.comparison(term, None),
            Node::All(parts) => self.connective(parts, true),
            Node::Any(parts) => self.connective(parts, false),
        }
    }

    fn branch(&self, term: TermId) -> String {
        if matches!(self.terms.node(term), Node::Ite(..)) { self.operand(term) } else { self.write(term) }
    }

    fn operand(&self, term: TermId) -> String {
        let is_atom = matches!(self.terms.node(term), Node::Argument(_) | Node::Apply(..));
        if is_atom || self.terms.as_constant(term).is_some() {
            self.write(term)
        } else {
            format!("({})", self.write(term))
        }
    }

    fn symbol(&self, symbol: Symbol) -> String {
        if let Some(name) = self.variables.get(symbol.0 as usize) {
            return format!("{name}@0");
        }
        let invent = || format!("t{}", self.unnamed.replace(self.unnamed.get() + 1) + 1);
        self.parameters.borrow_mut().entry(symbol).or_insert_with(invent).clone()
    }

    fn sum(&self, constant: i128, parts: &[(TermId, i128)]) -> String {
        let mut parts = parts.to_vec();
        parts.sort_by_key(|&(_, factor)| factor < 0);
        let products = parts.into_iter().map(|(term, factor)| match factor.abs() {
            1 => (factor < 0, self.operand(term)),
            size => (factor < 0, format!("{}*{}", number(size), self.operand(term))),
        });
        let mut text = String::new();
        for (negative, part) in products.chain((constant != 0).then(|| (constant < 0, number(constant.abs())))) {
            text += match (text.is_empty(), negative) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            text += &part;
        }
        if text.is_empty() { "0".into() } else { text }
    }

    /// An inequality with the negative terms moved to the right. Given a `relation`, it stands for the pair of bounds
    /// that it is one of.
    fn comparison(&self, inequality: TermId, relation: Option<&str>) -> String {
        let &Node::AtMost(term, bound) = self.terms.node(inequality) else { return self.write(inequality) };
        let (left, right): (Vec<_>, Vec<_>) =
            self.terms.linear(term).1.into_iter().partition(|&(_, factor)| factor > 0);
        let right: Vec<_> = right.into_iter().map(|(term, factor)| (term, -factor)).collect();
        let (sign, mirrored, bound) = match relation {
            Some("!=") => ("!=", "!=", bound.saturating_add(1)),
            Some(sign) => (sign, sign, bound),
            None if bound == -1 => ("<", ">", 0),
            None => ("<=", ">=", bound),
        };
        let bound = bound.max(-i128::MAX);
        match left.is_empty() {
            true => format!("{} {mirrored} {}", self.sum(0, &right), self.sum(-bound, &[])),
            false => format!("{} {sign} {}", self.sum(0, &left), self.sum(bound, &right)),
        }
    }

    fn connective(&self, parts: &[TermId], is_conjunction: bool) -> String {
        let (relation, separator) = if is_conjunction { ("==", " && ") } else { ("!=", " || ") };
        let parts = self.pair_up(parts, is_conjunction).into_iter().map(|(part, paired)| {
            let text = if paired { self.comparison(part, Some(relation)) } else { self.write(part) };
            let is_compound = matches!(self.terms.node(part), Node::All(inner) | Node::Any(inner) if inner.len() > 2)
                || (matches!(self.terms.node(part), Node::All(_) | Node::Any(_)) && text.contains(['&', '|']));
            if is_compound { format!("({text})") } else { text }
        });
        parts.collect::<Vec<_>>().join(separator)
    }

    /// Of two bounds that together say `==` (in a conjunction) or `!=`, keeps one and marks it.
    fn pair_up(&self, formulas: &[TermId], is_conjunction: bool) -> Vec<(TermId, bool)> {
        // The negation of `-t <= b` is `t <= -b - 1`, so the partner of a bound shows by its negation.
        let are_partners = |first: TermId, second: TermId| {
            let negation = self.terms.negation(second).map(|negation| self.terms.node(negation));
            let (Node::AtMost(term, bound), Some(Node::AtMost(same, other))) = (self.terms.node(first), negation)
            else {
                return false;
            };
            term == same && bound.checked_sub(*other) == Some(if is_conjunction { 1 } else { -1 })
        };
        let starts_positive =
            |bound| matches!(self.terms.node(bound), &Node::AtMost(term, _) if self.terms.linear(term).1[0].1 > 0);
        let mut kept: Vec<(TermId, bool)> = Vec::new();
        for &formula in formulas {
            match kept.iter_mut().find(|(first, _)| are_partners(*first, formula)) {
                Some(pair) => *pair = (if starts_positive(formula) { formula } else { pair.0 }, true),
                None => kept.push((formula, false)),
            }
        }
        kept
    }
}

/// The symbol, if the term is nothing but an integer symbol or a whole map.
pub fn bare_symbol(terms: &Terms, term: TermId) -> Option<Symbol> {
    let Node::Apply(symbol, point) = terms.node(term) else { return None };
    (0..).zip(point).all(|(index, &part)| *terms.node(part) == Node::Argument(index)).then_some(*symbol)
}

/// The name of a variable in trace number `trace`.
pub fn primed(name: &str, trace: usize) -> String {
    format!("{name}{}", "'".repeat(trace))
}

fn argument(index: usize) -> String {
    ["$x", "$y", "$z"].get(index).map_or_else(|| format!("${index}"), |&name| name.into())
}

fn arguments(count: usize) -> String {
    (0..count).map(argument).collect::<Vec<_>>().join(", ")
}

/// The limits of types and the numbers of objects are easier to recognise as powers of two.
fn number(value: i128) -> String {
    let near_power = (16..126).find(|&bits| (value - (1 << bits)).abs() <= 2);
    match near_power.map(|bits| (bits, value - (1 << bits))) {
        Some((bits, 0)) => format!("2^{bits}"),
        Some((bits, rest)) => format!("(2^{bits}{rest:+})"),
        None => value.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_read_as_c() {
        let mut terms = Terms::default();
        let [i, n, zero, big] =
            [terms.symbol(Symbol(0)), terms.symbol(Symbol(7)), TermId::ZERO, terms.constant((1 << 31) - 1)];
        let next = terms.offset(n, 1);
        let (equal, differ, less) = (terms.equal(i, next), terms.differ(i, next), terms.less(i, n));
        let (positive, bounded) = (terms.less(zero, n), terms.less_equal(i, big));
        let either = terms.any(&[equal, less]);
        let variables = ["i".to_owned()];
        let lines = Printer::new(&terms, &variables, None).facts(&[equal, differ, positive, bounded, either]);
        let expected = ["i@0 == t1 + 1", "i@0 != t1 + 1", "t1 > 0", "i@0 <= (2^31-1)", "i@0 == t1 + 1 || i@0 < t1"];
        assert_eq!(lines, expected);
    }
}
