//! Valid inputs as C sees them: parameters that own trees of heap blocks.

use super::shape::{Leaf, LeafKind, Shapes, wrap};

/// A parameter or a heap block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Object {
    pub layout: usize,
    pub items: usize,
    /// For each item, a number for each leaf: an integer's value, a token's identity, or the index of the object that
    /// a pointer owns. 0 is NULL.
    pub cells: Vec<i128>,
}

/// The parameters, then the blocks. Edits may leave it untidy; [`Input::tidy`] makes it valid again.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Input {
    pub objects: Vec<Object>,
}

impl Object {
    pub fn zeroed(shapes: &Shapes, layout: usize, items: usize) -> Self {
        Object { layout, items, cells: vec![0; items * shapes.get(layout).leaves.len()] }
    }

    pub fn kind(&self, shapes: &Shapes, cell: usize) -> LeafKind {
        let leaves = &shapes.get(self.layout).leaves;
        leaves[cell % leaves.len()].kind
    }

    pub fn remove_items(&mut self, first: usize, count: usize) {
        let width = self.cells.len() / self.items;
        self.cells.drain(first * width..(first + count) * width);
        self.items -= count;
    }

    /// Adds copies of an item just before it. They own nothing.
    pub fn repeat_item(&mut self, shapes: &Shapes, item: usize, count: usize) {
        let leaves = &shapes.get(self.layout).leaves;
        let first = item * leaves.len();
        let scalar = |(place, leaf): (usize, &Leaf)| match leaf.kind.target() {
            None => self.cells.get(first + place).copied().unwrap_or(0),
            Some(_) => 0,
        };
        let copy: Vec<i128> = leaves.iter().enumerate().map(scalar).collect();
        self.cells.splice(first..first, copy.repeat(count));
        self.items += count;
    }

    /// Keeps the last item, which is often a terminator.
    pub fn resize(&mut self, shapes: &Shapes, items: usize) {
        if items < self.items {
            self.remove_items(items.saturating_sub(1), self.items - items);
        } else {
            self.repeat_item(shapes, self.items.saturating_sub(2), items - self.items);
        }
    }
}

impl Input {
    /// The input in which every number is 0, every array empty and every other pointer NULL.
    pub fn least(shapes: &Shapes) -> Self {
        let objects = shapes.parameters.iter().map(|&layout| Object::zeroed(shapes, layout, 1)).collect();
        Input { objects }.tidy(shapes)
    }

    /// Drops the blocks that nothing owns, numbers the others after their owners, gives every array a block and its
    /// count, and brings integers into range. A block with two owners goes to the first.
    pub fn tidy(self, shapes: &Shapes) -> Self {
        let mut old: Vec<Option<Object>> = self.objects.into_iter().map(Some).collect();
        let mut objects: Vec<Object> = old[..shapes.parameters.len()].iter_mut().filter_map(Option::take).collect();
        let mut next = 0;
        while next < objects.len() {
            let leaves = &shapes.get(objects[next].layout).leaves;
            let mut cells = std::mem::take(&mut objects[next].cells);
            for item in cells.chunks_mut(leaves.len().max(1)) {
                for (cell, leaf) in item.iter_mut().zip(leaves) {
                    let mut owned = |layout| old.get_mut(*cell as usize)?.take_if(|block| block.layout == layout);
                    let block = match leaf.kind {
                        LeafKind::Integer(integer) => {
                            *cell = wrap(*cell, integer.range());
                            continue;
                        }
                        LeafKind::Token | LeafKind::Callback => {
                            *cell = cell.rem_euclid(1 << 16);
                            continue;
                        }
                        LeafKind::Count { .. } => continue,
                        LeafKind::Node(layout) => owned(layout).map(|block| (block, 1..=1)),
                        LeafKind::Array { item, longest } => {
                            let block = owned(item).unwrap_or_else(|| Object::zeroed(shapes, item, 0));
                            Some((block, 0..=longest as usize))
                        }
                    };
                    *cell = block.map_or(0, |(mut block, allowed)| {
                        block.resize(shapes, block.items.clamp(*allowed.start(), *allowed.end()));
                        objects.push(block);
                        objects.len() as i128 - 1
                    });
                }
                for (place, leaf) in leaves.iter().enumerate() {
                    if let LeafKind::Count { array, .. } = leaf.kind {
                        item[place] = objects[item[array] as usize].items as i128;
                    }
                }
            }
            objects[next].cells = cells;
            next += 1;
        }
        Input { objects }
    }

    /// The number of scalars and blocks.
    pub fn size(&self) -> usize {
        self.objects.iter().map(|object| 1 + object.cells.len()).sum()
    }
}
