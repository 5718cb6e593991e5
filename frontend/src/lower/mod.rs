//! From a syntax tree to a program, in one walk that types, inlines and emits.
//!
//! The walk needs facts that it only learns later, such as whose address is taken. It assumes what its [`Survey`] says
//! and corrects the survey as it goes. A pass counts only if it corrected nothing.

mod algebra;
mod builtins;
mod bytes;
mod calls;
mod cells;
mod conditions;
mod declarations;
mod expressions;
mod graph;
mod initialisers;
mod inputs;
mod integers;
mod layouts;
mod literals;
mod objects;
mod operands;
mod operators;
mod order;
mod recursion;
mod scopes;
mod statements;
mod types;

pub(crate) use literals::unescape;

use self::{
    algebra::*, builtins::*, calls::*, conditions::*, declarations::*, expressions::*, graph::*, initialisers::*,
    inputs::*, integers::*,
};
use self::{cells::*, layouts::*, objects::*, operands::*, order::*, recursion::*, scopes::*, statements::*, types::*};
use crate::map::{memory::*, *};
use crate::source::{Lines, Unit};
use crate::{Integer, Lowered, Options, Refusal, limits};
use goatherd_format::{Block, BlockId, Dialect, Exit, Node as Term, Operator, Program, Symbol, TermId};
use lang_c::ast::*;
use lang_c::span::{Node, Span};
use std::collections::{BTreeMap, BTreeSet};
use std::mem::{replace, take};
use std::{ops::Range, rc::Rc};

type Expr<'a> = &'a Node<Expression>;
type Result<T> = std::result::Result<T, Refusal>;

/// Identifies a node of the syntax tree from pass to pass. It is an address, so nothing may depend on its order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Key(usize);

fn key<T>(node: &T) -> Key {
    Key(std::ptr::from_ref(node).addr())
}

/// What earlier passes found out. All but `sites` only ever moves one way.
#[derive(Clone, Default, PartialEq)]
struct Survey {
    /// Variables whose address is taken.
    in_memory: BTreeSet<Key>,
    /// For a parameter or a compound literal: whether it is assigned.
    assigned: BTreeMap<Key, bool>,
    /// Variables that their own initialiser reads.
    read_early: BTreeSet<Key>,
    /// For an operand that may be skipped: whether it needs neither checks nor effects.
    pure: BTreeMap<Key, bool>,
    /// For an expression, the operands whose order matters, and whether each is only watched.
    unordered: BTreeMap<Key, BTreeMap<usize, bool>>,
    /// For an expression and one of its operands: what can keep the operand from giving a value.
    hazards: BTreeSet<(Key, usize, Resource)>,
    /// The functions that call themselves, and what such a call may touch.
    recursive: BTreeMap<usize, Touches>,
    /// The functions that may return something other than 0 and 1.
    wide_results: BTreeSet<usize>,
    /// The functions whose address is taken.
    targets: BTreeSet<usize>,
    /// The layouts of all objects.
    layouts: BTreeSet<usize>,
    sites: Vec<Site>,
    /// The harness converts a pointer to one of another type.
    reinterprets: bool,
    /// Some access goes byte by byte, so that padding can be seen.
    bytewise: bool,
    uses_library: bool,
}

#[derive(Default)]
struct Lowerer<'a> {
    // These last from pass to pass.
    lines: Lines,
    options: Options,
    is_elastic: bool,
    survey: Survey,
    records: Vec<Record>,
    /// The record that a specifier declared, so that lowering it again gives the same one.
    first_mentions: BTreeMap<Key, usize>,
    layouts: Layouts,
    /// The harness's, then the library's.
    file_scopes: [Scope; 2],
    globals: Vec<Global<'a>>,
    steps: usize,

    // These belong to one pass.
    terms: Algebra,
    graph: Graph,
    objects: Objects,
    /// The call that is being inlined, and those around it.
    frame: Frame<'a>,
    callers: Vec<Frame<'a>>,
    events: Vec<Event>,
    /// Counts checks and side effects, also where nothing is emitted.
    effects: usize,
    /// The offset in the harness of what is being lowered.
    here: usize,
    depth: usize,
}

pub fn lower(unit: &Unit, options: &Options, dialect: Dialect) -> Result<Lowered> {
    let (lines, is_elastic) = (unit.lines.clone(), dialect == Dialect::Elastic);
    let mut lowerer = Lowerer { lines, options: options.clone(), is_elastic, ..Lowerer::default() };
    lowerer.declare_file(unit);
    // Declarations that the entry does not reach must leave no trace.
    (lowerer.survey, lowerer.layouts) = Default::default();
    for _ in 0..limits::PASSES {
        let assumed = lowerer.survey.clone();
        let result = lowerer.pass();
        if lowerer.survey == assumed || lowerer.steps > limits::STEPS && result.is_err() {
            return result;
        }
    }
    Err(Refusal::new(format!("`{}` is past the limit of {} passes", options.entry, limits::PASSES)))
}

impl Lowerer<'_> {
    fn pass(&mut self) -> Result<Lowered> {
        (self.terms, self.graph, self.objects, self.events) = Default::default();
        self.declare_maps();
        let (entry, body) = (self.new_block(), self.new_block());
        let inputs = self.call_entry(body)?;
        self.start_label(entry);
        self.describe_objects(&inputs)?;
        self.jump_unordered(body);
        self.within_limits()?;
        let (blocks, infos) = self.graph.finish();
        let Graph { arities, variables, calls, models, .. } = take(&mut self.graph);
        let init = self.objects.facts.iter().copied().filter(|&fact| fact != TermId::TRUE).collect();
        let (layouts, models) = (self.layouts.all.clone(), Vec::from_iter(models));
        let Inputs { parameters, arrays, .. } = inputs;
        let map = SourceMap { blocks: infos, variables, calls, layouts, parameters, arrays, models };
        Ok(Lowered { program: Program { terms: take(&mut self.terms).finish(), arities, init, blocks }, map })
    }

    fn require(&self, condition: bool, otherwise: &str) -> Result<()> {
        if condition { Ok(()) } else { self.refuse(otherwise) }
    }

    fn some<T>(&self, value: Option<T>, otherwise: &str) -> Result<T> {
        value.map_or_else(|| self.refuse(otherwise), Ok)
    }

    /// Refuses a construct if it occurs.
    fn exclude(&self, occurs: bool, construct: &str) -> Result<()> {
        if occurs { self.unsupported(construct) } else { Ok(()) }
    }

    fn refuse<T>(&self, message: impl Into<String>) -> Result<T> {
        Err(Refusal::at(&self.lines.position(self.here), message))
    }

    fn unsupported<T>(&self, what: &str) -> Result<T> {
        self.refuse(format!("{what} is not supported"))
    }

    fn within_limits(&self) -> Result<()> {
        let fault = self.terms.with(|terms| terms.fault());
        fault.map_or(Ok(()), |fault| self.refuse(format!("the code is past a limit: {fault}")))?;
        self.require(self.depth <= limits::DEPTH, "the code is nested past the limit once calls are inlined")?;
        let is_small = self.steps <= limits::STEPS && self.graph.len() <= limits::BLOCKS;
        self.require(is_small, "the code is past the limit on size once calls are inlined")
    }

    /// Lowers a part of the tree. Every recursion of the walk goes through here.
    fn nested<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = self.here;
        if !self.frame.in_library {
            self.here = span.start;
        }
        self.depth += 1;
        self.steps += 1;
        let result = self.within_limits().and_then(|()| work(self));
        self.depth -= 1;
        self.here = outer;
        result
    }
}
