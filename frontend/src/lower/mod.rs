//! From a syntax tree to a program, in one walk that types, inlines and emits.
//!
//! The walk needs facts that it only learns later, such as whose address is taken. It assumes what its [`Survey`] says
//! and corrects the survey as it goes. A pass counts only if it corrected nothing.

mod algebra;
mod builtins;
mod bytes;
mod calls;
mod conditions;
mod declarations;
mod expressions;
mod graph;
mod initialisers;
mod inputs;
mod integers;
mod layouts;
mod literals;
mod memory;
mod objects;
mod operands;
mod operators;
mod order;
mod recursion;
mod scopes;
mod statements;
mod types;

pub(crate) use literals::unescape;

use crate::source::Unit;
use crate::{Lowered, Options, Refusal, SourceMap, limits};
use algebra::Algebra;
use goatherd_format::{Dialect, Program, Symbol, TermId};
use lang_c::span::Span;
use std::collections::{BTreeMap, BTreeSet};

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
    /// The functions that call themselves, and what such a call may touch.
    recursive: BTreeMap<usize, order::Touches>,
    /// The functions that may return something other than 0 and 1.
    wide_results: BTreeSet<usize>,
    /// The functions whose address is taken.
    targets: BTreeSet<usize>,
    /// The layouts of all objects.
    layouts: BTreeSet<usize>,
    sites: Vec<objects::Site>,
    /// The harness converts a pointer to one of another type.
    reinterprets: bool,
    /// Some access goes byte by byte, so that padding can be seen.
    bytewise: bool,
    uses_library: bool,
}

/// What lasts from pass to pass.
#[derive(Default)]
struct Tables<'a> {
    survey: Survey,
    records: Vec<types::Record>,
    record_definitions: BTreeMap<Key, usize>,
    layouts: layouts::Layouts,
    /// The harness's, then the library's.
    file_scopes: [scopes::Scope; 2],
    globals: Vec<scopes::Global<'a>>,
    steps: usize,
}

/// One pass.
struct Lowerer<'a, 't> {
    unit: &'a Unit,
    options: &'a Options,
    dialect: Dialect,
    tables: &'t mut Tables<'a>,
    terms: Algebra,
    graph: graph::Graph,
    objects: objects::Objects,
    /// The call that is being inlined, and those around it.
    frame: calls::Frame<'a>,
    callers: Vec<calls::Frame<'a>>,
    calls: Vec<crate::Call>,
    models: BTreeSet<String>,
    /// The number of variables once the entry's inputs have theirs.
    input_variables: usize,
    /// The variables that a recursive call must keep.
    live: Vec<Symbol>,
    /// The depth of recursion, and the map that saves each variable.
    stack_depth: Option<Symbol>,
    saved: BTreeMap<Symbol, Symbol>,
    events: Vec<order::Event>,
    /// Counts checks and side effects, also where nothing is emitted.
    effects: usize,
    /// The offset in the harness of what is being lowered.
    here: usize,
    depth: usize,
}

pub fn lower(unit: &Unit, options: &Options, dialect: Dialect) -> Result<Lowered> {
    let mut tables = Tables::default();
    Lowerer::new(unit, options, dialect, &mut tables).declare_file(unit);
    // Declarations that the entry does not reach must leave no trace.
    (tables.survey, tables.layouts) = Default::default();
    for _ in 0..limits::PASSES {
        let assumed = tables.survey.clone();
        let result = Lowerer::new(unit, options, dialect, &mut tables).run();
        if tables.survey == assumed || tables.steps > limits::STEPS && result.is_err() {
            return result;
        }
    }
    Err(Refusal::new(format!("`{}` is past the limit of {} passes", options.entry, limits::PASSES)))
}

impl<'a, 't> Lowerer<'a, 't> {
    fn new(unit: &'a Unit, options: &'a Options, dialect: Dialect, tables: &'t mut Tables<'a>) -> Self {
        Lowerer {
            unit,
            options,
            dialect,
            tables,
            terms: Algebra::new(),
            graph: graph::Graph::new(),
            objects: objects::Objects::default(),
            frame: calls::Frame::default(),
            callers: Vec::new(),
            calls: Vec::new(),
            models: BTreeSet::new(),
            input_variables: 0,
            live: Vec::new(),
            stack_depth: None,
            saved: BTreeMap::new(),
            events: Vec::new(),
            effects: 0,
            here: 0,
            depth: 0,
        }
    }

    fn run(mut self) -> Result<Lowered> {
        let (entry, body) = (self.new_block(), self.new_block());
        let inputs = self.call_entry(body)?;
        self.start_label(entry);
        self.describe_objects(&inputs)?;
        self.jump_unordered(body);
        self.within_limits()?;
        let (blocks, infos) = self.graph.finish();
        let inputs::Inputs { parameters, arrays, .. } = inputs;
        self.objects.facts.retain(|&fact| fact != TermId::TRUE);
        let program =
            Program { terms: self.terms.finish(), arities: self.graph.arities, init: self.objects.facts, blocks };
        let map = SourceMap {
            blocks: infos.into_iter().map(|info| info.locate(self.unit)).collect(),
            variables: self.graph.variables,
            calls: self.calls,
            layouts: self.tables.layouts.all.clone(),
            parameters,
            arrays,
            models: self.models.into_iter().collect(),
        };
        Ok(Lowered { program, map })
    }

    fn refuse<T>(&self, message: impl Into<String>) -> Result<T> {
        Err(Refusal::at(&self.unit.position(self.here), message))
    }

    fn unsupported<T>(&self, what: &str) -> Result<T> {
        self.refuse(format!("{what} is not supported"))
    }

    fn within_limits(&self) -> Result<()> {
        if let Some(fault) = self.terms.with(|terms| terms.fault()) {
            self.refuse(format!("the code is past a limit: {fault}"))
        } else if self.depth > limits::DEPTH {
            self.refuse("the code is nested past the limit once calls are inlined")
        } else if self.tables.steps > limits::STEPS || self.graph.len() > limits::BLOCKS {
            self.refuse("the code is past the limit on size once calls are inlined")
        } else {
            Ok(())
        }
    }

    /// Lowers a part of the tree. Every recursion of the walk goes through here.
    fn nested<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let outer = self.here;
        if !self.frame.in_library {
            self.here = span.start;
        }
        self.depth += 1;
        self.tables.steps += 1;
        let result = self.within_limits().and_then(|()| work(self));
        self.depth -= 1;
        self.here = outer;
        result
    }
}
