//! What the search needs to know about the program before it runs any of it.

mod roles;
mod stack;

pub use roles::with_pointer_roles;

use super::shrink::inputs::{leaves, target_of};
use crate::symbolic::{Flow, subterms, symbols_of};
use goatherd_format::{Block, BlockId, Exit, Node, Operator, Program, Statement, Symbol, TermId, Terms};
use goatherd_frontend::{BlockRole, Ending, Form, Havoc, SourceMap, VariableRole, memory};
use stack::Stack;
use std::collections::{BTreeMap, BTreeSet};

/// How a loop uses up an integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Descent {
    Count,
    Divide(i128),
}

pub struct Outline {
    /// For each block, the heads of the loops that it is in, outermost first.
    enclosing: Vec<Vec<BlockId>>,
    /// For each block, whether a run fails from there without another choice.
    doomed: Vec<bool>,
    /// For each block, whether it ends a run on a value that is out of range.
    impossible: Vec<bool>,
    /// For each block, whether it branches on which objects pointers lead to, and on no integer in memory.
    compares_objects: Vec<bool>,
    /// For each block, whether a successor lies outside its innermost loop.
    may_leave_loop: Vec<bool>,
    /// For a havoc that places an allocation, what is added to it to give the object number or the end offset.
    anchors: BTreeMap<Symbol, TermId>,
    descents: BTreeMap<Symbol, Descent>,
    /// Whether the harness draws values, so that a run on the same input can still be smaller.
    pub draws_values: bool,
    /// The layouts that input pointers lead to, if `Init` has to tell them apart.
    pub node_layouts: Vec<usize>,
    /// Whether several pointers in the parameters lead to linked blocks, which `Init` gives different owners.
    pub has_several_roots: bool,
    pub stack: Stack,
}

impl Outline {
    pub fn of(program: &Program, flow: &Flow, map: &SourceMap, terms: &mut Terms) -> Self {
        let mut enclosing = vec![Vec::new(); program.blocks.len()];
        let mut loops: Vec<_> = flow.loops().collect();
        loops.sort_by_key(|cycle| flow.position(cycle.head));
        for cycle in loops {
            cycle.blocks().for_each(|block| enclosing[block.0 as usize].push(cycle.head));
        }
        let doomed = (0..program.blocks.len()).map(|block| is_doomed(program, block)).collect();
        let impossible = map.blocks.iter().map(|info| info.role == BlockRole::Stop(Ending::Impossible)).collect();
        let compares_objects = program.blocks.iter().map(|block| compares_objects(program, map, block.exit)).collect();
        let leaves_loop = |(block, heads): (&Block, &Vec<BlockId>)| match block.exit {
            Exit::Branch { then, otherwise, .. } => {
                [then, otherwise].iter().any(|side| !enclosing[side.0 as usize].starts_with(heads))
            }
            _ => false,
        };
        let may_leave_loop = program.blocks.iter().zip(&enclosing).map(leaves_loop).collect();
        let draws_values = map.variables.iter().any(|variable| matches!(variable.havoc, Some(Havoc::Nondet(_))));
        let descents = descents(program, &enclosing);
        let targets = map.layouts.iter().filter_map(|layout| match layout.form {
            Form::Pointer(target) => target,
            _ => None,
        });
        let tells_layouts = symbols_of(terms, &program.init).contains(&memory::LAYOUT);
        let node_layouts = targets.filter(|_| tells_layouts).collect::<BTreeSet<_>>().into_iter().collect();
        let roots = map.parameters.iter().flat_map(|parameter| leaves(map, parameter.layout));
        let has_links = |layout| leaves(map, layout).into_iter().any(|leaf| target_of(map, leaf).is_some());
        let has_several_roots = roots.filter_map(|leaf| target_of(map, leaf)).filter(|&it| has_links(it)).count() > 1;
        let (anchors, stack) = (anchors(program, map, terms), Stack::of(program, map));
        Outline {
            enclosing,
            doomed,
            impossible,
            compares_objects,
            may_leave_loop,
            anchors,
            descents,
            draws_values,
            node_layouts,
            has_several_roots,
            stack,
        }
    }

    pub fn enclosing(&self, block: BlockId) -> &[BlockId] {
        &self.enclosing[block.0 as usize]
    }

    pub fn is_head(&self, block: BlockId) -> bool {
        self.enclosing(block).last() == Some(&block)
    }

    /// If a branch is a check, the side that passes it.
    pub fn passing_side(&self, then: BlockId, otherwise: BlockId) -> Option<bool> {
        other_side(&self.doomed, then, otherwise)
    }

    /// If a branch only states the range of a value, the side that real runs take.
    pub fn possible_side(&self, then: BlockId, otherwise: BlockId) -> Option<bool> {
        other_side(&self.impossible, then, otherwise)
    }

    pub fn compares_objects(&self, block: BlockId) -> bool {
        self.compares_objects[block.0 as usize]
    }

    pub fn may_leave_loop(&self, block: BlockId) -> bool {
        self.may_leave_loop[block.0 as usize]
    }

    pub fn anchor(&self, havoc: Symbol) -> Option<TermId> {
        self.anchors.get(&havoc).copied()
    }

    pub fn descent(&self, variable: Symbol) -> Option<Descent> {
        self.descents.get(&variable).copied()
    }
}

fn other_side(marked: &[bool], then: BlockId, otherwise: BlockId) -> Option<bool> {
    let (then, otherwise) = (marked[then.0 as usize], marked[otherwise.0 as usize]);
    (then != otherwise).then_some(otherwise)
}

fn compares_objects(program: &Program, map: &SourceMap, exit: Exit) -> bool {
    let Exit::Branch { condition, .. } = exit else { return false };
    let symbols = symbols_of(&program.terms, &[condition]);
    let is_object = |symbol: &Symbol| {
        *symbol == memory::POINTER_OBJECT || map.variables[symbol.0 as usize].role == VariableRole::Object
    };
    symbols.iter().any(is_object) && !symbols.iter().any(|symbol| memory::INTEGERS.contains(symbol))
}

fn is_doomed(program: &Program, mut block: usize) -> bool {
    const LONGEST_DETOUR: usize = 4;
    for _ in 0..LONGEST_DETOUR {
        let here = &program.blocks[block];
        match here.exit {
            Exit::Goto(next) if !matches!(here.statements.last(), Some(Statement::Havoc(_))) => block = next.0 as usize,
            exit => return exit == Exit::Fail,
        }
    }
    false
}

fn assignments(program: &Program) -> impl Iterator<Item = (usize, Symbol, TermId)> {
    program.blocks.iter().enumerate().flat_map(|(index, block)| {
        block.statements.iter().filter_map(move |statement| match *statement {
            Statement::Assign(variable, value) => Some((index, variable, value)),
            Statement::Havoc(_) => None,
        })
    })
}

fn anchors(program: &Program, map: &SourceMap, terms: &mut Terms) -> BTreeMap<Symbol, TermId> {
    let values: Vec<TermId> = assignments(program).map(|(_, _, value)| value).collect();
    let mut anchors = BTreeMap::new();
    for term in subterms(terms, &values) {
        let Node::Sum(_, parts) = terms.node(term).clone() else { continue };
        for &(part, factor) in &parts {
            if let Some(variable) = as_variable(terms, part)
                && matches!(map.variables[variable.0 as usize].havoc, Some(Havoc::Gap | Havoc::Start))
                && factor == 1
                && parts.len() > 1
                && terms.arity(term) == 0
            {
                anchors.entry(variable).or_insert_with(|| terms.subtract(term, part));
            }
        }
    }
    anchors
}

fn as_variable(terms: &Terms, term: TermId) -> Option<Symbol> {
    match terms.node(term) {
        Node::Apply(symbol, point) if point.is_empty() => Some(*symbol),
        _ => None,
    }
}

/// The variables that a value is computed from, other than as an address or a condition.
fn operands(terms: &Terms, term: TermId, found: &mut Vec<Symbol>) {
    match terms.node(term) {
        Node::Apply(..) => found.extend(as_variable(terms, term)),
        Node::Ite(_, then, otherwise) => [*then, *otherwise].into_iter().for_each(|side| operands(terms, side, found)),
        node => node.children().into_iter().for_each(|child| operands(terms, child, found)),
    }
}

/// How an assignment changes its own variable, if by a constant amount or factor.
fn descent_of(terms: &Terms, value: TermId) -> Option<Descent> {
    match *terms.node(value) {
        Node::Sum(constant, ref parts) if constant != 0 && !parts.is_empty() => Some(Descent::Count),
        Node::Ite(_, then, otherwise) => descent_of(terms, then).or(descent_of(terms, otherwise)),
        Node::Operation(Operator::Divide, _, divisor) => terms.as_constant(divisor).map(Descent::Divide),
        _ => None,
    }
}

/// The variables that are copied to, or compared with, a variable that a loop counts or divides.
fn descents(program: &Program, enclosing: &[Vec<BlockId>]) -> BTreeMap<Symbol, Descent> {
    let terms = &program.terms;
    let mut descents = BTreeMap::new();
    let mut groups = Vec::new();
    for (block, variable, value) in assignments(program).filter(|&(_, _, value)| terms.arity(value) == 0) {
        let mut group = Vec::new();
        operands(terms, value, &mut group);
        if !enclosing[block].is_empty()
            && let Some(descent) = descent_of(terms, value)
            && group.iter().all(|&operand| operand == group[0])
            && !group.is_empty()
        {
            descents.insert(group[0], descent);
        }
        group.push(variable);
        groups.push(group);
    }
    let conditions = program.blocks.iter().filter_map(|block| match block.exit {
        Exit::Branch { condition, .. } => Some(condition),
        _ => None,
    });
    for atom in subterms(terms, &conditions.collect::<Vec<_>>()) {
        if let Node::AtMost(compared, _) = *terms.node(atom) {
            let mut group = Vec::new();
            operands(terms, compared, &mut group);
            groups.push(group);
        }
    }
    let mut known = 0;
    while std::mem::replace(&mut known, descents.len()) < descents.len() {
        for group in &groups {
            if let Some(descent) = group.iter().filter_map(|variable| descents.get(variable).copied()).min() {
                for &variable in group {
                    descents.entry(variable).or_insert(descent);
                }
            }
        }
    }
    descents
}
