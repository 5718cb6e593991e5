//! Tests of the whole front end, from text to what the program does.

mod compiler;
mod extensions;
mod files;
mod options;
mod refusals;
mod semantics;
mod traps;

use crate::memory::SPAN;
use crate::{BlockRole, Ending, Failure, Havoc, Lowered, Options, Refusal, Source, VariableRole, lower};
use goatherd_format::{BlockId, Dialect, Exit, Statement, Substitution, Symbol, TermId};
use std::collections::BTreeSet;

const PRELUDE: &str = "typedef unsigned long size_t; void *malloc(size_t), *calloc(size_t, size_t), free(void *);";

fn lower_text(text: &str, dialect: Dialect) -> Result<Lowered, Refusal> {
    lower(&Source::from_text(&format!("{PRELUDE}{text}"), "test")?, &Options::default(), dialect)
}

/// How the runs end, over all orders of evaluation and failures of `malloc`. Everything else that is arbitrary is 7.
fn outcomes(lowered: &Lowered) -> BTreeSet<String> {
    let (program, mut terms) = (&lowered.program, lowered.program.terms.clone());
    let seven = terms.constant(7);
    let mut initial: Substitution = (0..program.arities.len() as u32).map(|symbol| (Symbol(symbol), seven)).collect();
    if let Some(map) = lowered.map.variables.iter().position(|variable| variable.role == VariableRole::Addresses) {
        // The objects of a small program lie far apart.
        let object = terms.argument(0);
        let (site, index) = (terms.divide(object, SPAN), terms.modulo(object, SPAN));
        initial.insert(Symbol(map as u32), terms.sum(1 << 32, &[(site, 1 << 24), (index, 1 << 16)]));
    }
    let (mut pending, mut found) = (vec![(BlockId::ENTRY, initial)], BTreeSet::new());
    while let Some((id, mut state)) = pending.pop() {
        let (block, mut forks) = (&program.blocks[id.0 as usize], None);
        for statement in &block.statements {
            let (variable, value) = match *statement {
                Statement::Assign(variable, value) => (variable, terms.substitute(value, &mut &state)),
                Statement::Havoc(variable) => {
                    let reason = &lowered.map.variables[variable.0 as usize].havoc;
                    forks = matches!(reason, Some(Havoc::Order | Havoc::AllocationFails)).then_some(variable);
                    (variable, seven)
                }
            };
            state.insert(variable, value);
        }
        let next = match (block.exit, &lowered.map.blocks[id.0 as usize].role) {
            (Exit::Goto(next), _) => next,
            (Exit::Branch { condition, then, otherwise }, _) => match terms.substitute(condition, &mut &state) {
                TermId::TRUE => then,
                TermId::FALSE => otherwise,
                _ => panic!("a concrete state leaves a branch open"),
            },
            (_, role) => {
                found.insert(match role {
                    BlockRole::Fail(Failure::Access { write, .. }) => if *write { "Write" } else { "Read" }.into(),
                    BlockRole::Fail(Failure::Unsupported(_)) => "Unsupported".into(),
                    BlockRole::Fail(Failure::Assertion) => "Assertion".into(),
                    BlockRole::Fail(failure) => format!("{failure:?}"),
                    BlockRole::Stop(Ending::Returned) => "Returned".into(),
                    BlockRole::Stop(ending) => format!("{ending:?}"),
                    _ => panic!("a block that ends the run is {role:?}"),
                });
                continue;
            }
        };
        pending.extend(
            forks.map(|variable| (next, state.clone().into_iter().chain([(variable, TermId::ZERO)]).collect())),
        );
        pending.push((next, state));
    }
    assert_eq!(terms.fault(), None);
    found
}

/// Asserts that the runs end in just these ways, in both dialects. `A` asserts.
#[track_caller]
fn ends(expected: &str, text: &str) {
    let text = text.replace("A(", "__VERIFIER_assert(");
    for dialect in [Dialect::Plain, Dialect::Elastic] {
        let lowered = lower_text(&text, dialect).unwrap_or_else(|refusal| panic!("{refusal}\n{text}"));
        assert_eq!(Vec::from_iter(outcomes(&lowered)).join(" "), expected, "{dialect:?}\n{text}");
    }
}

/// As [`ends`], for the body of the entry.
#[track_caller]
fn body_ends(expected: &str, body: &str) {
    ends(expected, &format!("void test(void) {{ {body} }}"));
}
