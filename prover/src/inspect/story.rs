//! Follows the traces through a derivation that the kernel has accepted, to learn where its rules apply.

use goatherd_format::{
    BlockId, Environment, Exit, Herd, HerdId, Program, Rule, Statement, Substitution, Symbol, TermId, Terms, TraceId,
};

/// Where a trace comes from.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origin {
    Primary,
    /// This trace of the herd that the derivation starts from.
    Inherited(usize),
    /// Spawned with these changes to the primary's input.
    Spawned(Vec<(Symbol, TermId)>),
    /// A copy of the primary that went its own way at this block.
    Forked(BlockId),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    Start(Origin),
    Blame { scapegoat: Origin, failure: BlockId, primary: BlockId },
    Stop(BlockId),
    Absurd(BlockId),
    Cover { herd: HerdId, scapegoats: Vec<Origin> },
}

#[derive(Clone)]
struct State {
    block: BlockId,
    /// What the proof leaves out as dead has some value here, which no branch depends on.
    values: Substitution,
    origin: Origin,
}

struct Reader<'a> {
    values: &'a Substitution,
    using: &'a [TermId],
}

impl Environment for Reader<'_> {
    fn value(&mut self, variable: Symbol) -> Option<TermId> {
        self.values.get(&variable).copied()
    }

    fn truth(&mut self, terms: &mut Terms, condition: TermId) -> Option<bool> {
        let holds = |formula| formula == TermId::TRUE || self.using.contains(&formula);
        if holds(condition) { Some(true) } else { holds(terms.not(condition)).then_some(false) }
    }
}

/// What happens in the derivation of a herd or, for `None`, in the one from the initial state.
pub fn events(program: &Program, terms: &mut Terms, herd: Option<&Herd>, rules: &[Rule]) -> Vec<Event> {
    let at_entry = |values: &[(Symbol, TermId)], origin| State {
        block: BlockId::ENTRY,
        values: values.iter().copied().collect(),
        origin,
    };
    let mut traces = match herd {
        None => vec![at_entry(&[], Origin::Primary)],
        Some(herd) => {
            let origins = [Origin::Primary].into_iter().chain((1..).map(Origin::Inherited));
            let pairs = herd.traces.iter().zip(origins);
            pairs.map(|(trace, origin)| State { block: trace.block, ..at_entry(&trace.values, origin) }).collect()
        }
    };
    let (mut events, mut waiting) = (Vec::new(), Vec::new());
    for rule in rules {
        let primary = traces[0].block;
        let trace = |id: &TraceId| traces[id.0 as usize].clone();
        let mut leaf = None;
        match rule {
            Rule::Step { trace, havocs, using } => step(program, terms, &mut traces[trace.0 as usize], havocs, using),
            Rule::Split(_) => waiting.push(traces.clone()),
            Rule::Learn(..) => {}
            Rule::Spawn(values) => {
                events.push(Event::Start(Origin::Spawned(values.clone())));
                traces.push(at_entry(values, Origin::Spawned(values.clone())));
            }
            Rule::Fork(id) if *id == TraceId::PRIMARY => {
                events.push(Event::Start(Origin::Forked(primary)));
                traces.push(State { origin: Origin::Forked(primary), ..trace(id) });
            }
            Rule::Fork(id) => traces.push(trace(id)),
            Rule::Stop => leaf = Some(Event::Stop(primary)),
            Rule::Absurd => leaf = Some(Event::Absurd(primary)),
            Rule::Blame(id) => {
                let State { block, origin, .. } = trace(id);
                leaf = Some(Event::Blame { scapegoat: origin, failure: block, primary });
            }
            Rule::Cover { herd, scapegoats, .. } => {
                leaf = Some(Event::Cover {
                    herd: *herd,
                    scapegoats: scapegoats.iter().map(|id| trace(id).origin).collect(),
                });
            }
        }
        if let Some(leaf) = leaf {
            events.push(leaf);
            traces = waiting.pop().unwrap_or_default();
        }
    }
    events
}

fn step(program: &Program, terms: &mut Terms, state: &mut State, havocs: &[TermId], using: &[TermId]) {
    let block = &program.blocks[state.block.0 as usize];
    let mut havocs = havocs.iter().copied();
    for statement in &block.statements {
        let (variable, value) = match *statement {
            Statement::Assign(variable, term) => {
                (variable, terms.substitute(term, &mut Reader { values: &state.values, using }))
            }
            Statement::Havoc(variable) => (variable, havocs.next().unwrap_or(TermId::ZERO)),
        };
        state.values.insert(variable, value);
    }
    state.block = match block.exit {
        Exit::Goto(next) => next,
        Exit::Branch { condition, then, otherwise } => {
            let mut reader = Reader { values: &state.values, using };
            let condition = terms.substitute(condition, &mut reader);
            if reader.truth(terms, condition) == Some(true) { then } else { otherwise }
        }
        Exit::Fail | Exit::Stop => state.block,
    };
}
