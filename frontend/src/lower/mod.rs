//! From the typed tree to a program, with calls inlined. Each layer uses only those before it:
//!
//! | module | job |
//! | --- | --- |
//! | `code` | terms, variables and blocks |
//! | `values` | C's arithmetic on terms |
//! | `memory` | objects, their cells and their addresses |
//! | `walk` | expressions, statements and calls |
//!
//! The walk needs facts that it only learns later, such as which layouts exist. It assumes what its [`Survey`] says
//! and corrects the survey as it goes. A pass counts only if it corrected nothing.

mod code;
mod format1;
mod memory;
mod rules;
mod survey;
mod values;
mod walk;

use crate::link::Linked;
use crate::refusal::{Refusal, Result};
use crate::typed::NodeId;
use crate::{Lowered, SourceMap, limits};
use code::{Algebra, Code, Emitter};
use goatherd_format::{Dialect, Options, Program, TermId, Version};
use memory::{Layouts, Machine, entry};
use rules::Rules;
use std::collections::BTreeMap;
use survey::Survey;
use walk::Walk;

/// What lasts from pass to pass.
struct Progress {
    survey: Survey,
    layouts: Layouts,
    steps: usize,
    /// The nodes that the last pass could not lower.
    refused: BTreeMap<NodeId, Refusal>,
}

pub fn lower(linked: &Linked, options: &Options, dialect: Dialect, version: Version) -> Result<Lowered> {
    let rules = Rules::new(options, dialect, version);
    let mut progress =
        Progress { survey: Survey::default(), layouts: Layouts::new(rules), steps: 0, refused: BTreeMap::new() };
    for _ in 0..limits::PASSES {
        let assumed = progress.survey.clone();
        let result = pass(linked, rules, &mut progress);
        let is_settled = progress.survey == assumed;
        if is_settled && result.is_ok() && !progress.refused.is_empty() {
            // No wrong assumption is to blame for these, so from now on they are obstacles.
            progress.survey.obstacles.append(&mut progress.refused);
        } else if is_settled || (result.is_err() && progress.steps > limits::STEPS) {
            return result;
        }
    }
    Err(Refusal::limit(format!("`{}` is past the limit of {} passes", options.entry, limits::PASSES)))
}

fn pass(linked: &Linked, rules: Rules, progress: &mut Progress) -> Result<Lowered> {
    let terms = Algebra::default();
    let code = Code::new(&terms, rules, progress.steps);
    let mut walk = Walk::new(Machine::new(code, linked.records(), &mut progress.layouts, &mut progress.survey), linked);
    let inputs = run_entry(&mut walk);
    let Walk { mut machine, refused, .. } = walk;
    (progress.steps, progress.refused) = (machine.code.steps, refused);
    let inputs = inputs?;

    let misreading = format1::conclude(&mut machine);
    let Machine { mut code, objects, layouts, .. } = machine;
    let (blocks, infos) = code.finish_blocks();
    let Code { variables, report, .. } = code;
    let map = SourceMap {
        blocks: infos,
        variables: variables.all,
        calls: report.calls,
        layouts: layouts.all.clone(),
        parameters: inputs.parameters,
        arrays: inputs.arrays,
        models: Vec::from_iter(report.models),
        caveats: report.caveats,
        obstacles: report.obstacles,
    };
    let init = objects.facts.into_iter().filter(|&fact| fact != TermId::TRUE).collect();
    Ok(Lowered {
        program: Program { terms: terms.finish(), arities: variables.arities, init, blocks },
        map,
        misreading,
    })
}

/// The entry block comes first in a run, but is emitted last, once all objects are known.
fn run_entry(walk: &mut Walk) -> Result<memory::Inputs> {
    let code = walk.code();
    let (entry, statics, body) = (code.new_block(), code.new_block(), code.new_block());
    code.start_label(body);
    let inputs = walk::call_entry(walk)?;

    let machine = &mut walk.machine;
    machine.code.start_label(statics);
    memory::initial::finish_statics(machine)?;
    machine.code.jump_unordered(body);
    machine.code.start_label(entry);
    entry::describe_objects(machine, &inputs)?;
    machine.code.jump_unordered(statics);
    machine.code.within_limits().map(|()| inputs)
}
