//! Terms in the form that the search reads: densely numbered, with a formula and its negation sharing one entry.

use goatherd_format::{Node, Operator, Symbol, TermId, Terms};
use rustc_hash::FxHashMap;
use std::ops::{Not, Range};

/// A formula or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal(u32);

impl Literal {
    pub const TRUE: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The same for a literal and its negation.
    pub fn formula(self) -> usize {
        self.index() / 2
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// A *leaf*, which is an integer term that is not a sum, or a *form*, which is a sum of leaves that an inequality bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Variable(pub u32);

impl Variable {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Consecutive entries of an arena.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    pub fn append<T>(arena: &mut Vec<T>, items: impl IntoIterator<Item = T>) -> Self {
        let start = arena.len() as u32;
        arena.extend(items);
        Span { start, end: arena.len() as u32 }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A constant plus a span of [`Graph::parts`].
#[derive(Clone, Copy, Debug)]
pub struct Linear {
    pub constant: i128,
    pub parts: Span,
}

/// The spans are of [`Graph::children`].
#[derive(Clone, Copy, Debug)]
pub enum Shape {
    AtMost(Variable, i128),
    AtLeast(Variable, i128),
    All(Span),
    Any(Span),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    Map(Symbol),
    Operator(Operator),
}

#[derive(Clone, Copy, Debug)]
pub enum Meaning {
    Form,
    Unknown,
    /// The span is of [`Graph::arguments`].
    Application(Function, Span),
    Choice(Literal, Linear, Linear),
    Quotient(Linear, i128),
}

#[derive(Default)]
pub struct Graph {
    literals: FxHashMap<TermId, Literal>,
    variables: FxHashMap<TermId, Variable>,
    shapes: Vec<Shape>,
    literal_terms: Vec<TermId>,
    /// For each formula, its leaf with the highest id.
    newest: Vec<TermId>,
    meanings: Vec<Meaning>,
    variable_terms: Vec<TermId>,
    /// Each variable as a span of `parts`.
    expansions: Vec<Span>,
    pub parts: Vec<(Variable, i128)>,
    pub children: Vec<Literal>,
    pub arguments: Vec<Linear>,
}

impl Graph {
    pub fn new(terms: &Terms) -> Self {
        let mut graph = Graph::default();
        graph.literal(terms, TermId::TRUE);
        graph
    }

    pub fn literal_count(&self) -> usize {
        self.shapes.len()
    }

    pub fn variable_count(&self) -> usize {
        self.meanings.len()
    }

    pub fn shape(&self, literal: Literal) -> Shape {
        self.shapes[literal.index()]
    }

    pub fn formula_term(&self, literal: Literal) -> TermId {
        self.literal_terms[literal.index()]
    }

    pub fn newest_leaf(&self, literal: Literal) -> TermId {
        self.newest[literal.formula()]
    }

    pub fn meaning(&self, variable: Variable) -> &Meaning {
        &self.meanings[variable.index()]
    }

    pub fn term(&self, variable: Variable) -> TermId {
        self.variable_terms[variable.index()]
    }

    pub fn expansion(&self, variable: Variable) -> Span {
        self.expansions[variable.index()]
    }

    /// The variable as multiples of leaves, in order.
    pub fn leaves(&self, variable: Variable) -> &[(Variable, i128)] {
        &self.parts[self.expansion(variable).range()]
    }

    /// A store with a fault may hand out an integer for a formula. Nothing counts then, so it is taken as true.
    pub fn literal(&mut self, terms: &Terms, formula: TermId) -> Literal {
        if let Some(&known) = self.literals.get(&formula) {
            return known;
        }
        let Some(negation) = terms.negation(formula) else { return Literal::TRUE };
        let (shapes, newest) = match terms.node(formula) {
            &Node::AtMost(sum, bound) if !starts_negative(terms, sum) => {
                let variable = self.variable(terms, sum);
                let newest = self.leaves(variable).iter().map(|&(leaf, _)| self.term(leaf)).max();
                ([Shape::AtMost(variable, bound), Shape::AtLeast(variable, bound.saturating_add(1))], newest)
            }
            Node::All(conjuncts) => {
                let mut children: Vec<Literal> = conjuncts.iter().map(|&part| self.literal(terms, part)).collect();
                // Inequalities first: they are the cheapest to evaluate.
                children.sort_by_key(|&child| matches!(self.shape(child), Shape::All(_) | Shape::Any(_)));
                let all = Span::append(&mut self.children, children.iter().copied());
                let any = Span::append(&mut self.children, children.iter().map(|&child| !child));
                ([Shape::All(all), Shape::Any(any)], children.iter().map(|&child| self.newest_leaf(child)).max())
            }
            _ => return !self.literal(terms, negation),
        };
        let literal = Literal(self.shapes.len() as u32);
        self.shapes.extend(shapes);
        self.literal_terms.extend([formula, negation]);
        self.newest.push(newest.unwrap_or(TermId::ZERO));
        self.literals.extend([(formula, literal), (negation, !literal)]);
        literal
    }

    pub fn linear(&mut self, terms: &Terms, term: TermId) -> Linear {
        let Node::Sum(constant, parts) = terms.node(term) else {
            let leaf = self.variable(terms, term);
            return Linear { constant: 0, parts: self.expansion(leaf) };
        };
        let mut parts: Vec<_> = parts.iter().map(|&(part, factor)| (self.variable(terms, part), factor)).collect();
        parts.sort_unstable();
        Linear { constant: *constant, parts: Span::append(&mut self.parts, parts) }
    }

    fn variable(&mut self, terms: &Terms, term: TermId) -> Variable {
        if let Some(&known) = self.variables.get(&term) {
            return known;
        }
        let mut expansion = None;
        let meaning = match *terms.node(term) {
            Node::Sum(..) => {
                expansion = Some(self.linear(terms, term).parts);
                Meaning::Form
            }
            Node::Apply(map, ref point) if !point.is_empty() => self.application(terms, Function::Map(map), point),
            Node::Ite(condition, then, otherwise) => {
                Meaning::Choice(self.literal(terms, condition), self.linear(terms, then), self.linear(terms, otherwise))
            }
            Node::Operation(operator, left, right) => match (operator, terms.as_constant(right)) {
                (Operator::Divide, Some(divisor)) => Meaning::Quotient(self.linear(terms, left), divisor),
                _ => self.application(terms, Function::Operator(operator), &[left, right]),
            },
            _ => Meaning::Unknown,
        };
        let variable = Variable(self.meanings.len() as u32);
        self.meanings.push(meaning);
        self.variable_terms.push(term);
        self.expansions.push(expansion.unwrap_or_else(|| Span::append(&mut self.parts, [(variable, 1)])));
        self.variables.insert(term, variable);
        variable
    }

    fn application(&mut self, terms: &Terms, function: Function, point: &[TermId]) -> Meaning {
        let point: Vec<Linear> = point.iter().map(|&argument| self.linear(terms, argument)).collect();
        Meaning::Application(function, Span::append(&mut self.arguments, point))
    }
}

/// Of a sum and its negative, the one that starts with a positive factor becomes the variable.
fn starts_negative(terms: &Terms, sum: TermId) -> bool {
    matches!(terms.node(sum), Node::Sum(_, parts) if parts.first().is_some_and(|&(_, factor)| factor < 0))
}
