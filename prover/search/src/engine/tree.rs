//! The derivations so far, whose open leaves are the paths that are being followed.

use crate::proof::{Derivation, End, Move, Plan};
use goatherd_format::{Herd, HerdId, TermId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Leaf(usize);

enum Ending {
    Open,
    Then(Leaf),
    Split(TermId, [Leaf; 2]),
    Closed(End),
}

struct Segment {
    moves: Vec<Move>,
    ending: Ending,
}

#[derive(Clone, Copy)]
pub struct Mark {
    segments: usize,
    herds: usize,
}

#[derive(Default)]
pub struct Tree {
    segments: Vec<Segment>,
    herds: Vec<(Herd, Leaf)>,
}

impl Tree {
    pub fn start(&mut self) -> Leaf {
        self.segments.push(Segment { moves: Vec::new(), ending: Ending::Open });
        Leaf(self.segments.len() - 1)
    }

    pub fn push(&mut self, leaf: Leaf, step: Move) {
        self.segments[leaf.0].moves.push(step);
    }

    /// A continuation that [`Tree::undo`] can take back. The old leaf is then free to end in another way.
    pub fn try_from(&mut self, leaf: Leaf) -> Leaf {
        let next = self.start();
        self.segments[leaf.0].ending = Ending::Then(next);
        next
    }

    /// The leaves under the condition, and under its negation.
    pub fn split(&mut self, leaf: Leaf, condition: TermId) -> [Leaf; 2] {
        let sides = [self.start(), self.start()];
        self.segments[leaf.0].ending = Ending::Split(condition, sides);
        sides
    }

    pub fn close(&mut self, leaf: Leaf, end: End) {
        self.segments[leaf.0].ending = Ending::Closed(end);
    }

    pub fn add_herd(&mut self, herd: Herd) -> (HerdId, Leaf) {
        let root = self.start();
        self.herds.push((herd, root));
        (HerdId(self.herds.len() as u32 - 1), root)
    }

    pub fn mark(&self) -> Mark {
        Mark { segments: self.segments.len(), herds: self.herds.len() }
    }

    pub fn undo(&mut self, mark: Mark) {
        self.segments.truncate(mark.segments);
        self.herds.truncate(mark.herds);
    }

    pub fn into_plan(mut self, coverage: Leaf) -> Plan {
        let herds = std::mem::take(&mut self.herds).into_iter().map(|(herd, root)| (herd, self.take(root))).collect();
        Plan { coverage: self.take(coverage), herds, compares_pointwise: true }
    }

    fn take(&mut self, mut leaf: Leaf) -> Derivation {
        let mut moves = Vec::new();
        let end = loop {
            let segment = &mut self.segments[leaf.0];
            moves.append(&mut segment.moves);
            match std::mem::replace(&mut segment.ending, Ending::Open) {
                Ending::Then(next) => leaf = next,
                Ending::Closed(end) => break end,
                Ending::Split(condition, sides) => {
                    let [then, otherwise] = sides.map(|side| Box::new(self.take(side)));
                    break End::Split { condition, then, otherwise };
                }
                // Certifying then fails, as it should.
                Ending::Open => break End::Absurd,
            }
        };
        Derivation { moves, end }
    }
}
