//! The types of inputs, flattened into their scalar fields.

use goatherd_frontend::{Form, Integer, Layout, SourceMap};
use std::collections::BTreeMap;

/// Inputs of a type with more scalars than this are not built.
const MAX_LEAVES: usize = 1 << 18;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LeafKind {
    Integer(Integer),
    Token,
    /// A token that can be called.
    Callback,
    /// NULL, or a block with one item of this layout.
    Node(usize),
    /// The `X` of an `X`/`n_X` pair: a block with up to `longest` items of the layout `item`.
    Array {
        item: usize,
        longest: i128,
    },
    /// The `n_X` of the leaf with this index.
    Count {
        array: usize,
        integer: Integer,
    },
}

#[derive(Clone, Debug)]
pub struct Leaf {
    pub offset: i128,
    pub kind: LeafKind,
    /// The same for corresponding leaves in the elements of a member array, and different otherwise.
    pub field: usize,
}

#[derive(Clone, Debug)]
pub struct Shape {
    pub size: i128,
    /// In order of offset.
    pub leaves: Vec<Leaf>,
}

/// The shape of each layout that a parameter or an input block can have.
#[derive(Clone, Debug)]
pub struct Shapes {
    by_layout: BTreeMap<usize, Shape>,
    /// The layout of each parameter.
    pub parameters: Vec<usize>,
}

impl Shapes {
    pub fn of(map: &SourceMap) -> Option<Self> {
        let parameters: Vec<usize> = map.parameters.iter().map(|parameter| parameter.layout).collect();
        let mut by_layout = BTreeMap::new();
        let mut todo = parameters.clone();
        while let Some(layout) = todo.pop() {
            if by_layout.contains_key(&layout) {
                continue;
            }
            let mut leaves = Vec::new();
            flatten(&map.layouts, layout, 0, &mut leaves)?;
            todo.extend(leaves.iter().filter_map(|leaf| leaf.kind.target()));
            by_layout.insert(layout, Shape { size: map.layouts[layout].size, leaves });
        }
        Some(Shapes { by_layout, parameters })
    }

    pub fn get(&self, layout: usize) -> &Shape {
        &self.by_layout[&layout]
    }

    /// Whether an object of the first layout can own, at any depth, one of the second, or is one.
    pub fn reaches(&self, from: usize, to: usize) -> bool {
        let mut found = vec![from];
        let mut next = 0;
        while next < found.len() && !found.contains(&to) {
            for target in self.get(found[next]).leaves.iter().filter_map(|leaf| leaf.kind.target()) {
                if !found.contains(&target) {
                    found.push(target);
                }
            }
            next += 1;
        }
        found.contains(&to)
    }
}

/// The value of the type that equals `value` modulo the type's width.
pub fn wrap(value: i128, (least, greatest): (i128, i128)) -> i128 {
    if (least..=greatest).contains(&value) { value } else { (value - least).rem_euclid(greatest - least + 1) + least }
}

impl LeafKind {
    /// The layout of the items of the block that the leaf can own.
    pub fn target(self) -> Option<usize> {
        match self {
            LeafKind::Node(item) | LeafKind::Array { item, .. } => Some(item),
            _ => None,
        }
    }
}

fn flatten(layouts: &[Layout], layout: usize, offset: i128, leaves: &mut Vec<Leaf>) -> Option<()> {
    let field = leaves.len();
    match &layouts[layout].form {
        Form::Integer(integer) => leaves.push(Leaf { offset, kind: LeafKind::Integer(*integer), field }),
        Form::Pointer(target) => {
            let token = if layouts[layout].is_callback { LeafKind::Callback } else { LeafKind::Token };
            leaves.push(Leaf { offset, kind: target.map_or(token, LeafKind::Node), field })
        }
        Form::Array { element, .. } if layouts[*element].size == 0 => {}
        Form::Array { element, length } => {
            for index in 0..*length {
                let first = leaves.len();
                flatten(layouts, *element, offset + index * layouts[*element].size, leaves)?;
                for place in first..leaves.len() {
                    leaves[place].field = leaves[place - first + field].field;
                }
            }
        }
        Form::Struct(members) => {
            let mut firsts = Vec::new();
            for member in members {
                firsts.push(leaves.len());
                flatten(layouts, member.layout, offset + member.offset, leaves)?;
            }
            for (member, &array) in members.iter().zip(&firsts) {
                let Some(count) = member.counted_by.map(|count| firsts[count]) else { continue };
                if let (LeafKind::Node(item), LeafKind::Integer(integer)) = (leaves[array].kind, leaves[count].kind) {
                    leaves[array].kind = LeafKind::Array { item, longest: integer.range().1 };
                    leaves[count].kind = LeafKind::Count { array, integer };
                }
            }
        }
    }
    (leaves.len() <= MAX_LEAVES).then_some(())
}

/// The integer that starts at an offset in an array of the layout with this number.
pub fn integer_at(layouts: &[Layout], layout: i128, mut offset: i128) -> Option<Integer> {
    let mut layout = layouts.get(usize::try_from(layout).ok()?)?;
    loop {
        offset = offset.checked_rem_euclid(layout.size)?;
        layout = match &layout.form {
            Form::Integer(integer) => return (offset == 0).then_some(*integer),
            Form::Pointer(_) => return None,
            Form::Array { element, .. } => &layouts[*element],
            Form::Struct(members) => {
                let member = members.iter().rfind(|member| member.offset <= offset)?;
                offset -= member.offset;
                &layouts[member.layout]
            }
        };
    }
}
