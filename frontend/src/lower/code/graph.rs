//! The blocks of the program being built, and their tidying at the end.

use crate::map::{BlockInfo, BlockRole};
use goatherd_format::{Block, BlockId, Exit, Statement};
use std::collections::BTreeMap;
use std::mem::replace;

pub struct Draft {
    pub block: Block,
    pub info: BlockInfo,
    pub is_target: bool,
    /// It keeps the position of its start, and does not take that of its end.
    pub is_label: bool,
    /// The number of allocations that were emitted before it was started.
    pub started: Option<usize>,
}

#[derive(Default)]
pub struct Graph {
    drafts: Vec<Draft>,
}

impl Graph {
    pub fn len(&self) -> usize {
        self.drafts.len()
    }

    pub fn add(&mut self, info: BlockInfo) -> BlockId {
        let block = Block { counts_lap: false, statements: Vec::new(), exit: Exit::Fail };
        self.drafts.push(Draft { block, info, is_target: false, is_label: false, started: None });
        BlockId(self.drafts.len() as u32 - 1)
    }

    pub fn draft(&mut self, id: BlockId) -> &mut Draft {
        &mut self.drafts[id.0 as usize]
    }

    /// Whether nothing marks the block, so that it can be skipped or joined to the one before.
    fn is_plain(&mut self, id: BlockId) -> bool {
        !self.draft(id).block.counts_lap && self.draft(id).info.role == BlockRole::Ordinary
    }

    /// Where a jump to `id` leads after empty blocks. A cycle of them has one that counts a lap.
    fn destination(&mut self, mut id: BlockId) -> BlockId {
        let mut skipped = Vec::new();
        while let Exit::Goto(next) = self.draft(id).block.exit
            && (self.is_plain(id) && self.draft(id).block.statements.is_empty())
        {
            skipped.push(replace(&mut id, next));
        }
        skipped.into_iter().for_each(|empty| self.draft(empty).block.exit = Exit::Goto(id));
        id
    }

    /// Drops empty and unreachable blocks, joins straight runs, and numbers the rest depth first.
    pub fn finish(&mut self) -> (Vec<Block>, Vec<BlockInfo>) {
        let (mut order, mut pending, mut entries) = (Vec::new(), vec![BlockId::ENTRY], BTreeMap::new());
        while let Some(id) = pending.pop() {
            if *entries.entry(id).and_modify(|count| *count += 1).or_insert(1) == 1 {
                order.push(id);
                let mut exit = self.draft(id).block.exit;
                targets(&mut exit).into_iter().for_each(|target| *target = self.destination(*target));
                pending.extend(targets(&mut exit).into_iter().map(|target| *target));
                self.draft(id).block.exit = exit;
            }
        }
        let (mut numbers, mut blocks, mut infos) = (BTreeMap::new(), Vec::new(), Vec::new());
        let mut order = order.into_iter();
        while let Some(id) = order.next() {
            let (mut block, mut info) = (self.draft(id).block.clone(), self.draft(id).info.clone());
            // A block with only this way in comes next in the order.
            while let Exit::Goto(next) = block.exit
                && (entries[&next] == 1 && self.is_plain(next))
                && !matches!(block.statements.last(), Some(Statement::Havoc(_)))
            {
                order.next();
                block.statements.append(&mut self.draft(next).block.statements);
                block.exit = self.draft(next).block.exit;
                info = if self.is_plain(id) { self.draft(next).info.clone() } else { info };
            }
            numbers.insert(id, BlockId(blocks.len() as u32));
            blocks.push(block);
            infos.push(info);
        }
        blocks.iter_mut().flat_map(|block| targets(&mut block.exit)).for_each(|target| *target = numbers[target]);
        (blocks, infos)
    }
}

pub fn targets(exit: &mut Exit) -> Vec<&mut BlockId> {
    match exit {
        Exit::Goto(target) => vec![target],
        Exit::Branch { then, otherwise, .. } => vec![otherwise, then],
        Exit::Fail | Exit::Stop => Vec::new(),
    }
}
