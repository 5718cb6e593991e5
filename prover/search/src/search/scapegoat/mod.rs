//! Scapegoating size descent.

mod blame;
mod describe;
mod explore;
mod fixpoint;
mod focus;
mod follow;
mod footprint;
mod frames;
mod guess;
mod inputs;
mod outline;
mod roles;
mod run;
mod sample;
mod shape;
mod site;
mod spawn;
mod stack;
mod syntax;
mod tactic;
mod tree;

use super::Miss;
use crate::proof::Plan;
use crate::symbolic::Executor;
use goatherd_format::{BlockId, Substitution};
use goatherd_frontend::SourceMap;
use outline::Outline;
use run::Run;
use std::collections::BTreeSet;
use std::rc::Rc;
use tactic::{Level, Tactic};
use tree::Tree;

pub const LEVELS: usize = tactic::LEVELS.len();

struct Search<'e, 'p> {
    executor: &'e mut Executor<'p>,
    map: &'e SourceMap,
    outline: Outline,
    tree: Tree,
    level: &'static Level,
    /// Its place among the level's.
    tactic: usize,
    /// The work at which the tactic is given up, and the level.
    tactic_limit: u64,
    level_limit: u64,
    /// The heads of the loops that have been widened.
    widened: BTreeSet<BlockId>,
}

pub fn attempt(executor: &mut Executor<'_>, map: &SourceMap, level: usize) -> Result<Plan, Miss> {
    let map = &roles::with_pointer_roles(executor.program, map);
    let outline = Outline::of(executor.program, executor.flow, map, &mut executor.terms);
    let mut tree = Tree::default();
    let coverage = tree.open();
    let run = Run {
        node: coverage,
        path: executor.initial_path(),
        primary: Rc::new(executor.initial_state(&Substitution::new())),
        goats: Vec::new(),
        trace_count: 1,
        visits: Vec::new(),
        history: Some(Vec::new()),
        favours: explore::FAVOURS,
    };
    let (level, widened) = (&tactic::LEVELS[level], BTreeSet::new());
    let (tactic_limit, level_limit) = (u64::MAX, executor.solver.budget().spent() + level.total);
    let mut search = Search { executor, map, outline, tree, level, tactic: 0, tactic_limit, level_limit, widened };
    search.explore(vec![run], None)?;
    Ok(search.tree.into_plan(coverage))
}
