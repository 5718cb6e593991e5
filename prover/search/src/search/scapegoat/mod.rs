//! Scapegoating size descent, after Sotoudeh, "Automated Verification of Monotonic Data Structure Traversals in C".
//!
//! A traversal does almost the same on an input as on that input less one item. So the *primary* run is explored side
//! by side with *scapegoats*, runs on smaller inputs. Wherever the primary may fail, one of them must fail too, in
//! fewer laps; then no failing run is the shortest, and so there is none. This takes no invariant about the many cells
//! in which the runs agree, only about the few in which they differ.
//!
//! - [`paths`] explores the primary as a tree, with the scapegoats following as far as the facts decide their branches.
//! - [`shrink`] starts the scapegoats, when the primary has run the first laps of its first long loop.
//! - [`widen`] covers the remaining laps of each loop with herds, whose exits are explored in turn.
//! - [`tactic`] says how deep to shrink, and retries the paths below a set of scapegoats that did not do.
//!
//! `docs/scapegoats.md` has the longer account.

mod describe;
mod outline;
mod paths;
mod run;
mod shrink;
mod syntax;
mod tactic;
mod tree;
mod widen;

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
    let map = &outline::with_pointer_roles(executor.program, map);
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
        favours: paths::explore::FAVOURS,
    };
    let (level, widened) = (&tactic::LEVELS[level], BTreeSet::new());
    let (tactic_limit, level_limit) = (u64::MAX, executor.solver.budget().spent() + level.total);
    let mut search = Search { executor, map, outline, tree, level, tactic: 0, tactic_limit, level_limit, widened };
    search.explore(vec![run], None)?;
    Ok(search.tree.into_plan(coverage))
}
