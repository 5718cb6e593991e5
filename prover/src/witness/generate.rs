//! Random valid inputs.

use super::theme::{Constants, Stream, Theme, below, percent, pick};
use crate::interpreter::{Input, LeafKind, Object, Shapes};
use fastrand::Rng;
use goatherd_frontend::Lowered;
use std::collections::BTreeMap;

/// Nested structures stop growing at this many cells.
const MAX_CELLS: usize = 600_000;

/// How a recursive structure shares its nodes among the links of each node.
#[derive(Clone, Copy)]
enum Growth {
    /// All go to the link with this number.
    Spine(usize),
    Path,
    Random,
    Balanced,
}

/// How the characters of an array are made into a string.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    OnlyZero,
    LastIsZero,
    AsDrawn,
}

/// Valid inputs of a program, the same for the same seed. Their structures have up to about `longest` items.
pub fn sample_inputs(lowered: &Lowered, shapes: &Shapes, seed: u64, longest: usize) -> impl Iterator<Item = Input> {
    let (mut rng, constants) = (Rng::with_seed(seed), Constants::of(lowered));
    std::iter::repeat_with(move || {
        let length = below(&mut rng, longest + 1);
        generate(shapes, &Theme::new(&mut rng, &constants, length))
    })
}

pub fn generate(shapes: &Shapes, theme: &Theme) -> Input {
    let mut rng = Rng::with_seed(theme.seed);
    let objects = shapes.parameters.iter().map(|&layout| Object::zeroed(shapes, layout, 1)).collect();
    let twin_seed = percent(&mut rng, 40).then(|| rng.u64(..));
    let same_length = percent(&mut rng, 40);
    let mut generator = Generator { shapes, theme, objects, cells: 0, twin_seed, same_length };
    for parameter in 0..shapes.parameters.len() {
        generator.complete(parameter, theme.length, false, &mut rng.fork());
    }
    Input { objects: generator.objects }.tidy(shapes)
}

struct Generator<'a> {
    shapes: &'a Shapes,
    theme: &'a Theme,
    objects: Vec<Object>,
    cells: usize,
    /// If set, all outermost structures grow from this seed, so those of one type are equal.
    twin_seed: Option<u64>,
    same_length: bool,
}

impl Generator<'_> {
    fn allocate(&mut self, layout: usize, items: usize) -> usize {
        let width = self.shapes.get(layout).leaves.len().max(1);
        let items = items.min((MAX_CELLS.saturating_sub(self.cells) / width).max(1));
        self.cells += items * width;
        self.objects.push(Object::zeroed(self.shapes, layout, items));
        self.objects.len() - 1
    }

    /// The cells of an object through which its own type recurs.
    fn links(&self, object: usize, known: &mut BTreeMap<usize, Vec<usize>>) -> Vec<usize> {
        let Object { layout, items, .. } = self.objects[object];
        let leaves = &self.shapes.get(layout).leaves;
        let recurs =
            |&place: &usize| leaves[place].kind.target().is_some_and(|target| self.shapes.reaches(target, layout));
        let places = known.entry(layout).or_insert_with(|| (0..leaves.len()).filter(recurs).collect());
        (0..items).flat_map(|item| places.iter().map(move |place| item * leaves.len() + place)).collect()
    }

    /// Hangs `nodes` more items of recursive types under an object, and fills them all in.
    fn complete(&mut self, root: usize, nodes: usize, nested: bool, rng: &mut Rng) {
        enum Task {
            Grow(usize, usize),
            Fill(usize),
        }
        let spine = Growth::Spine(pick(rng, &[0, 0, 0, 1, 1, 2]));
        let growth = pick(rng, &[spine, spine, spine, Growth::Path, Growth::Random, Growth::Balanced]);
        let (mut known, mut order) = (BTreeMap::new(), Vec::new());
        let mut tasks = vec![Task::Grow(root, nodes)];
        // A node comes after its first subtree, so that rising keys make a search tree.
        while let Some(task) = tasks.pop() {
            let (object, nodes) = match task {
                Task::Grow(object, nodes) => (object, if self.cells < MAX_CELLS { nodes } else { 0 }),
                Task::Fill(object) => {
                    order.push(object);
                    continue;
                }
            };
            let links = self.links(object, &mut known);
            let shares = share(rng, growth, nodes, links.len());
            if links.len() < 2 {
                order.push(object);
            }
            for (number, (&cell, &share)) in links.iter().zip(&shares).enumerate().rev() {
                if number == 0 && links.len() >= 2 {
                    tasks.push(Task::Fill(object));
                }
                let (layout, items) = match self.objects[object].kind(self.shapes, cell) {
                    LeafKind::Array { item, .. } if share > 0 => (item, 1 + below(rng, share.min(3))),
                    LeafKind::Node(layout) if share > 0 => (layout, 1),
                    _ => continue,
                };
                let child = self.allocate(layout, items);
                self.objects[object].cells[cell] = child as i128;
                tasks.push(Task::Grow(child, share - items));
            }
        }
        self.fill(&order, nested, rng);
    }

    fn fill(&mut self, order: &[usize], nested: bool, rng: &mut Rng) {
        let (shapes, theme) = (self.shapes, self.theme);
        let items: usize = order.iter().map(|&object| self.objects[object].items).sum();
        let ending = match rng.u8(..10) {
            0..=6 => Ending::OnlyZero,
            7 => Ending::LastIsZero,
            _ => Ending::AsDrawn,
        };
        let mut streams = BTreeMap::new();
        for &object in order {
            let (layout, cells) = (self.objects[object].layout, self.objects[object].cells.len());
            let leaves = &shapes.get(layout).leaves;
            let field = |cell: usize| (cell < cells).then(|| leaves[cell % leaves.len()].field);
            for (cell, leaf) in leaves.iter().cycle().take(cells).enumerate() {
                let is_block = object >= shapes.parameters.len();
                let in_run = field(cell + 1) == field(cell) || (cell > 0 && field(cell - 1) == field(cell));
                self.objects[object].cells[cell] = match leaf.kind {
                    LeafKind::Integer(integer) if !is_block && !in_run => theme.scalar(rng, integer.range()),
                    LeafKind::Integer(integer) => {
                        let new = || Stream::new(theme, rng.u64(..), items, integer.range());
                        let value =
                            streams.entry((layout, leaf.field)).or_insert_with(new).next(theme, integer.range());
                        let is_text = match integer.bits {
                            8 => in_run || leaves.len() == 1,
                            _ => leaves.len() == 1 && theme.seed % 8 == 1,
                        };
                        match ending {
                            _ if !is_text || ending == Ending::AsDrawn => value,
                            _ if field(cell + 1) != field(cell) => 0,
                            Ending::OnlyZero if value == 0 => i128::from(b'a'),
                            _ => value,
                        }
                    }
                    LeafKind::Token | LeafKind::Callback => rng.i128(0..3),
                    LeafKind::Node(target) | LeafKind::Array { item: target, .. }
                        if !shapes.reaches(target, layout) =>
                    {
                        self.structure(leaf.kind, target, nested || items > 1, rng)
                    }
                    _ => continue,
                };
            }
        }
    }

    /// A new array, list, tree or single block.
    fn structure(&mut self, pointer: LeafKind, layout: usize, nested: bool, outer: &mut Rng) -> i128 {
        let twin = self.twin_seed.filter(|_| !nested);
        let rng = &mut Rng::with_seed(twin.unwrap_or_else(|| outer.u64(..)));
        let length = self.theme.length;
        let size = match rng.u8(..4) {
            _ if self.cells >= MAX_CELLS => 0,
            _ if nested && self.same_length => 1 + (self.theme.seed % 3) as usize,
            _ if nested => pick(rng, &[0, 1, 1, 2, 2, 3, 4]),
            _ if self.same_length => length,
            0 => below(rng, length + 1),
            1 => (length + below(rng, 5)).saturating_sub(2),
            2 => length + below(rng, length + 2),
            _ => length,
        };
        let recurs = self.shapes.get(layout).leaves.iter().filter_map(|leaf| leaf.kind.target());
        let recurs = recurs.into_iter().any(|target| self.shapes.reaches(target, layout));
        let (items, nodes) = match pointer {
            LeafKind::Array { longest, .. } => (size.min(longest as usize), size.min(4)),
            _ if recurs && size > 0 => (1, size - 1),
            _ if !recurs && (length > 20 || percent(outer, 90)) => (1, 0),
            _ => return 0,
        };
        let root = self.allocate(layout, items);
        self.complete(root, nodes, nested, rng);
        root as i128
    }
}

fn share(rng: &mut Rng, growth: Growth, mut nodes: usize, links: usize) -> Vec<usize> {
    let mut shares = vec![0; links];
    match growth {
        _ if links == 0 => {}
        Growth::Spine(link) => shares[link % links] = nodes,
        Growth::Path => shares[below(rng, links)] = nodes,
        Growth::Random | Growth::Balanced => {
            for (link, share) in shares.iter_mut().enumerate() {
                let balanced = link + 1 == links || matches!(growth, Growth::Balanced);
                *share = if balanced { nodes.div_ceil(links - link) } else { below(rng, nodes + 1) };
                nodes -= *share;
            }
        }
    }
    shares
}
