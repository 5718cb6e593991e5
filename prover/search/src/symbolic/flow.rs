//! What the control-flow graph alone says: loops, and which variables can still influence a failure.

use super::symbols_of;
use fixedbitset::FixedBitSet;
use goatherd_format::{Block, BlockId, Exit, Program, Statement, Symbol, TermId};
use std::collections::{BTreeMap, BTreeSet};

/// A strongly connected set of blocks. Every cycle in it passes through its head or lies in an inner loop.
#[derive(Clone, Debug)]
pub struct Loop {
    pub head: BlockId,
    /// The variables that some block of the loop writes.
    pub written: BTreeSet<Symbol>,
    blocks: FixedBitSet,
    nesting: Nesting,
}

/// Where a block or a loop lies.
#[derive(Clone, Copy, Debug, Default)]
struct Nesting {
    /// The head of the innermost loop around it.
    parent: Option<BlockId>,
    /// Rises along the edges between the parts of that loop's body, or of the program.
    rank: usize,
}

impl Loop {
    pub fn contains(&self, block: BlockId) -> bool {
        self.blocks.contains(block.0 as usize)
    }

    pub fn blocks(&self) -> impl Iterator<Item = BlockId> + '_ {
        self.blocks.ones().map(|index| BlockId(index as u32))
    }
}

#[derive(Debug)]
pub struct Flow {
    loops: BTreeMap<BlockId, Loop>,
    /// For each block, the variables that are live on entry.
    live: Vec<FixedBitSet>,
    /// For each block, whether each statement's result is live.
    needed: Vec<Vec<bool>>,
    /// For each reachable block, its place in reverse postorder.
    position: Vec<usize>,
    /// For a loop's head, the parent is that loop.
    nestings: Vec<Nesting>,
}

fn successors(block: &Block) -> Vec<usize> {
    match block.exit {
        Exit::Goto(next) => vec![next.0 as usize],
        Exit::Branch { then, otherwise, .. } => vec![then.0 as usize, otherwise.0 as usize],
        Exit::Fail | Exit::Stop => Vec::new(),
    }
}

fn target(statement: &Statement) -> Symbol {
    match *statement {
        Statement::Assign(variable, _) | Statement::Havoc(variable) => variable,
    }
}

impl Flow {
    pub fn of(program: &Program) -> Self {
        let mut reachable = FixedBitSet::with_capacity(program.blocks.len());
        reachable.insert_range(..);
        let order = reverse_postorder(program, &[0], &reachable);
        let mut position = vec![usize::MAX; program.blocks.len()];
        for (place, &block) in order.iter().enumerate() {
            position[block] = place;
        }
        let (live, needed) = liveness(program, &order);
        let (loops, nestings) = find_loops(program, &order);
        Flow { loops, live, needed, position, nestings }
    }

    /// The part of a loop's body, or of the program, that has the block: its rank, and the inner loop if it is one.
    pub fn part_of(&self, within: Option<&Loop>, block: BlockId) -> Option<(usize, Option<&Loop>)> {
        let (mut nesting, mut inner) = (self.nestings[block.0 as usize], None);
        while nesting.parent != within.map(|it| it.head) {
            let outer = &self.loops[&nesting.parent?];
            (nesting, inner) = (outer.nesting, Some(outer));
        }
        Some((nesting.rank, inner))
    }

    pub fn loop_at(&self, head: BlockId) -> Option<&Loop> {
        self.loops.get(&head)
    }

    pub fn loops(&self) -> impl Iterator<Item = &Loop> {
        self.loops.values()
    }

    pub fn is_live(&self, block: BlockId, variable: Symbol) -> bool {
        self.live[block.0 as usize].contains(variable.0 as usize)
    }

    pub fn is_needed(&self, block: BlockId, statement: usize) -> bool {
        self.needed[block.0 as usize][statement]
    }

    /// Rises along every edge that does not close a cycle.
    pub fn position(&self, block: BlockId) -> usize {
        self.position[block.0 as usize]
    }
}

fn reverse_postorder(program: &Program, roots: &[usize], within: &FixedBitSet) -> Vec<usize> {
    let mut unseen = within.clone();
    let mut order = Vec::new();
    let mut stack: Vec<(usize, bool)> = roots.iter().rev().map(|&root| (root, false)).collect();
    while let Some((block, finished)) = stack.pop() {
        if finished {
            order.push(block);
        } else if unseen.contains(block) {
            unseen.remove(block);
            stack.push((block, true));
            stack.extend(successors(&program.blocks[block]).into_iter().map(|next| (next, false)));
        }
    }
    order.reverse();
    order
}

/// Splits the graph into strongly connected components, then each of those again without its head.
fn find_loops(program: &Program, order: &[usize]) -> (BTreeMap<BlockId, Loop>, Vec<Nesting>) {
    let count = program.blocks.len();
    let mut predecessors = vec![Vec::new(); count];
    for &block in order {
        for next in successors(&program.blocks[block]) {
            predecessors[next].push(block);
        }
    }
    let (mut loops, mut nestings) = (BTreeMap::new(), vec![Nesting::default(); count]);
    let mut regions = vec![(None, order.to_vec())];
    while let Some((parent, region)) = regions.pop() {
        let mut unplaced = FixedBitSet::with_capacity(count);
        unplaced.extend(region.iter().copied());
        for (rank, head) in reverse_postorder(program, &region, &unplaced).into_iter().enumerate() {
            let mut component = Vec::new();
            let mut todo = vec![head];
            while let Some(block) = todo.pop() {
                if unplaced.contains(block) {
                    unplaced.remove(block);
                    component.push(block);
                    todo.extend(&predecessors[block]);
                }
            }
            if component.len() > 1 || (component.len() == 1 && predecessors[head].contains(&head)) {
                let mut blocks = FixedBitSet::with_capacity(count);
                blocks.extend(component.iter().copied());
                let written = blocks.ones().flat_map(|block| &program.blocks[block].statements).map(target).collect();
                let body = region.iter().copied().filter(|&block| block != head && blocks.contains(block)).collect();
                let id = BlockId(head as u32);
                regions.push((Some(id), body));
                nestings[head].parent = Some(id);
                loops.insert(id, Loop { head: id, written, blocks, nesting: Nesting { parent, rank } });
            } else if component.len() == 1 {
                nestings[head] = Nesting { parent, rank };
            }
        }
    }
    (loops, nestings)
}

/// A variable is live if a branch reads it, or a live variable is computed from it.
fn liveness(program: &Program, order: &[usize]) -> (Vec<FixedBitSet>, Vec<Vec<bool>>) {
    let mut reads: BTreeMap<TermId, BTreeSet<Symbol>> = BTreeMap::new();
    let mut read = |term: TermId, live: &mut FixedBitSet| {
        let symbols = reads.entry(term).or_insert_with(|| symbols_of(&program.terms, &[term]));
        live.extend(symbols.iter().map(|symbol| symbol.0 as usize));
    };
    let nothing = FixedBitSet::with_capacity(program.arities.len());
    let mut live = vec![nothing.clone(); program.blocks.len()];
    let mut needed: Vec<_> = program.blocks.iter().map(|block| vec![false; block.statements.len()]).collect();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &index in order.iter().rev() {
            let block = &program.blocks[index];
            let mut now = nothing.clone();
            for next in successors(block) {
                now.union_with(&live[next]);
            }
            if let Exit::Branch { condition, .. } = block.exit {
                read(condition, &mut now);
            }
            for (place, statement) in block.statements.iter().enumerate().rev() {
                let variable = target(statement).0 as usize;
                needed[index][place] = now.contains(variable);
                now.remove(variable);
                if let (true, Statement::Assign(_, value)) = (needed[index][place], statement) {
                    read(*value, &mut now);
                }
            }
            changed |= now != live[index];
            live[index] = now;
        }
    }
    (live, needed)
}
