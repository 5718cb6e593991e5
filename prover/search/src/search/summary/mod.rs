//! Proofs by loop summaries, with no scapegoat.
//!
//! Each loop becomes a herd that remembers everything the loop has done: a lap counter, a closed form or a history
//! map for each variable, a lambda for the memory it wrote, and ∀ facts that say what happened in each lap. That much
//! holds by construction. What takes induction, such as "this cursor retraces the earlier walk", is guessed from
//! templates and kept if it survives a lap.

mod algebra;
mod candidates;
mod choice;
mod contents;
mod explore;
mod fixpoint;
mod follow;
mod hints;
mod integers;
mod loops;
mod names;
mod nested;
mod pointers;
mod record;
mod region;
mod shape;
mod trace;
mod tree;
mod writes;

use super::Miss;
use crate::proof::Plan;
use crate::solver::Solver;
use crate::symbolic::{Executor, State};
use explore::Walk;
use goatherd_format::{Substitution, TermId};
use goatherd_frontend::SourceMap;
use hints::Hint;
use names::Names;
use rustc_hash::FxHashSet;
use tree::Tree;

/// How one level treats every loop.
#[derive(Clone, Copy, Debug)]
struct Strategy {
    /// Laps to run before summarising.
    peel: usize,
    /// Start a new summary where a cursor leaves the path of an earlier loop.
    phases: bool,
    /// Run a loop with a small constant bound to its end.
    unroll: bool,
    /// Summarise several laps as one where the loop works in residues.
    group: bool,
    /// Use the costly templates too.
    rich: bool,
    /// Give the solver more time for the likelier candidates.
    patient: bool,
    /// The work that the level may take.
    work: u64,
}

const BASIC: Strategy =
    Strategy { peel: 0, phases: false, unroll: false, group: false, rich: false, patient: false, work: 10_000_000 };

const STRATEGIES: [Strategy; 9] = [
    BASIC,
    Strategy { phases: true, ..BASIC },
    Strategy { group: true, ..BASIC },
    Strategy { unroll: true, ..BASIC },
    Strategy { rich: true, ..BASIC },
    Strategy { phases: true, patient: true, work: 25_000_000, ..BASIC },
    Strategy { rich: true, patient: true, work: 25_000_000, ..BASIC },
    Strategy { peel: 1, phases: true, work: 25_000_000, ..BASIC },
    Strategy { phases: true, rich: true, patient: true, work: 100_000_000, ..BASIC },
];

/// How often one level starts again with the hints from its failures.
const MAX_RETRIES: usize = 4;

pub const LEVELS: usize = STRATEGIES.len();

struct Search<'s, 'p> {
    executor: &'s mut Executor<'p>,
    map: &'s SourceMap,
    strategy: Strategy,
    names: Names,
    tree: Tree,
    /// Assumptions that every read of the same cell makes again, and that a summary need not keep.
    routine: FxHashSet<TermId>,
    hints: Vec<Hint>,
    /// The loops whose summaries are being sought.
    open_loops: usize,
    work_limit: u64,
    /// For questions about a few formulas alone, which would make the main solver drop its context.
    side_solver: Solver,
}

pub fn attempt(executor: &mut Executor<'_>, map: &SourceMap, level: usize) -> Result<Plan, Miss> {
    let strategy = STRATEGIES[level];
    let mut search = Search {
        map,
        strategy,
        names: Names::after(executor.program.arities.len()),
        tree: Tree::default(),
        routine: FxHashSet::default(),
        hints: Vec::new(),
        open_loops: 0,
        work_limit: executor.solver.budget().spent() + strategy.work,
        side_solver: Solver::new(executor.solver.budget().aside()),
        executor,
    };
    let mut retries = 0;
    loop {
        let (root, hints) = (search.tree.node(), search.hints.len());
        let state = State { size: None, ..search.executor.initial_state(&Substitution::new()) };
        match search.explore_program(Walk::new(root, search.executor.initial_path(), state)) {
            Ok(()) => return Ok(search.tree.into_plan(root, &mut search.executor.terms)),
            Err(Miss::Stuck(_)) if search.hints.len() > hints && retries < MAX_RETRIES => retries += 1,
            Err(miss) => return Err(miss),
        }
    }
}
