//! Inputs in C's notation, for people: strings as strings, and lists as chains.

use super::findings::Argument;
use super::notation::{float, number, sequence, string};
use crate::interpreter::{Input, LeafKind, Shapes};
use goatherd_frontend::{BitField, Form, Integer, Layout, Member, Parameter, SourceMap};
use std::collections::BTreeMap;
use std::ops::Range;

/// A value shows this many levels of pointers. The reproducer has all the rest.
const MAX_DEPTH: usize = 12;
/// A struct with more members than this leaves out those that are 0, as an initialiser may.
const MAX_MEMBERS: usize = 8;

pub fn arguments(map: &SourceMap, shapes: &Shapes, input: &Input) -> Vec<Argument> {
    let renderer = Renderer { layouts: &map.layouts, shapes, input };
    let argument = |(object, parameter): (usize, &Parameter)| Argument {
        name: parameter.name.escape_default().collect(),
        value: renderer.value(parameter.layout, &mut Place { object, cell: 0, depth: 0 }, &[]),
    };
    map.parameters.iter().enumerate().map(argument).collect()
}

/// The next cell to be shown.
struct Place {
    object: usize,
    cell: usize,
    depth: usize,
}

struct Renderer<'a> {
    layouts: &'a [Layout],
    shapes: &'a Shapes,
    input: &'a Input,
}

impl Renderer<'_> {
    /// Shows the cells that make up one value of the layout, leaving out those in `hidden`.
    fn value(&self, layout: usize, place: &mut Place, hidden: &[usize]) -> String {
        match &self.layouts[layout].form {
            Form::Array { element, length } => self.items(*element, *length as usize, place),
            Form::Struct(members) => self.record(&self.layouts[layout], members, place, hidden),
            Form::Integer(_) | Form::Pointer(_) => {
                let (object, cell) = (&self.input.objects[place.object], place.cell);
                place.cell += 1;
                let target = &mut Place { object: object.cells[cell] as usize, cell: 0, depth: place.depth + 1 };
                match (object.kind(self.shapes, cell), object.cells[cell]) {
                    (LeafKind::Integer(integer), value) => {
                        self.layouts[layout].float.and_then(|it| float(it, value)).unwrap_or(number(integer, value))
                    }
                    (LeafKind::Count { .. }, value) => value.to_string(),
                    (_, 0) => "NULL".into(),
                    (LeafKind::Token, token) => format!("token{token}"),
                    (LeafKind::Callback, token) => format!("function{token}"),
                    _ if hidden.contains(&cell) || place.depth >= MAX_DEPTH => "...".into(),
                    (LeafKind::Array { item, .. }, _) => {
                        self.items(item, self.input.objects[target.object].items, target)
                    }
                    (LeafKind::Node(layout), _) => {
                        self.chain(layout, target).unwrap_or_else(|| format!("&{}", self.value(layout, target, &[])))
                    }
                }
            }
        }
    }

    fn record(&self, layout: &Layout, members: &[Member], place: &mut Place, hidden: &[usize]) -> String {
        let (first, mut shown) = (place.cell, Vec::new());
        for member in members {
            let start = place.cell;
            let is_hidden = hidden.contains(&start) && matches!(self.layouts[member.layout].form, Form::Pointer(_));
            let value = self.value(member.layout, place, hidden);
            let is_zero = self.input.objects[place.object].cells[start..place.cell].iter().all(|&cell| cell == 0);
            let holds = |field: &BitField| {
                field.bits.start < 8 * (member.offset + self.layouts[member.layout].size)
                    && 8 * member.offset < field.bits.end
            };
            let text = match member.name.as_str() {
                _ if is_hidden || (value == "{}" && !hidden.is_empty()) => continue,
                _ if (is_zero && members.len() > MAX_MEMBERS) || layout.bit_fields.iter().any(holds) => continue,
                "" => value,
                name => format!(".{} = {value}", name.escape_default()),
            };
            shown.push((8 * member.offset, text));
        }
        let bytes = if layout.is_irregular { self.bytes(place.object, first..place.cell) } else { None };
        match (bytes, layout.float) {
            (Some(bytes), _) if layout.spelling.ends_with("__int128") => {
                let bits = bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | u128::from(byte));
                return if layout.spelling == "__int128" { (bits as i128).to_string() } else { bits.to_string() };
            }
            // The cells of a union, and the halves of a `long double`, are none of its members.
            (Some(bytes), float) if float.is_some() || members.iter().all(|it| it.name.starts_with("at_")) => {
                return format!("{{ bytes {} }}", sequence(bytes.iter().map(|byte| format!("{byte:02x}")), " "));
            }
            _ => {}
        }
        for field in &layout.bit_fields {
            let value = self.bit_field(field, place.object, first..place.cell, members[0].offset);
            shown.push((field.bits.start, format!(".{} = {value}", field.name.escape_default())));
        }
        shown.sort_by_key(|&(start, _)| start);
        braces(Vec::from_iter(shown.into_iter().map(|(_, text)| text)).join(", "))
    }

    /// The offset from the first of some cells and the value of each byte of those that are integers.
    fn integer_bytes(&self, object: usize, cells: Range<usize>) -> impl Iterator<Item = (i128, u8)> {
        let object = &self.input.objects[object];
        let leaves = &self.shapes.get(object.layout).leaves;
        let start = leaves.get(cells.start % leaves.len().max(1)).map_or(0, |leaf| leaf.offset);
        cells.flat_map(move |cell| {
            let leaf = &leaves[cell % leaves.len()];
            let width = if let LeafKind::Integer(integer) = leaf.kind { integer.bytes() } else { 0 };
            (0..width).map(move |byte| (leaf.offset - start + byte, (object.cells[cell] >> (8 * byte)) as u8))
        })
    }

    /// `None` unless all the cells are integers.
    fn bytes(&self, object: usize, cells: Range<usize>) -> Option<Vec<u8>> {
        let is_integer = |cell| matches!(self.input.objects[object].kind(self.shapes, cell), LeafKind::Integer(_));
        cells.clone().all(is_integer).then(|| self.integer_bytes(object, cells).map(|(_, byte)| byte).collect())
    }

    /// The cells are those of its record, and the first lies at `start` in it.
    fn bit_field(&self, field: &BitField, object: usize, cells: Range<usize>, start: i128) -> i128 {
        let bytes = BTreeMap::from_iter(self.integer_bytes(object, cells));
        let bit = |bit: i128| i128::from(bytes.get(&(bit / 8 - start)).map_or(0, |byte| byte >> (bit % 8) & 1));
        let sign = if field.is_signed { -bit(field.bits.end - 1) } else { 0 };
        field.bits.clone().rev().fold(sign, |value, place| value << 1 | bit(place))
    }

    fn items(&self, layout: usize, count: usize, place: &mut Place) -> String {
        if self.layouts[layout].size == 0 {
            return "{}".into();
        }
        if let Form::Integer(Integer { bits: 8, signed }) = self.layouts[layout].form {
            let bytes = &self.input.objects[place.object].cells[place.cell..place.cell + count];
            if count > 0 && (signed || (bytes[0] != 0 && bytes.iter().all(|byte| matches!(byte, 0 | 32..127)))) {
                place.cell += count;
                return string(bytes);
            }
        }
        braces(sequence((0..count).map(|_| self.value(layout, place, &[])), ", "))
    }

    /// `a -> b -> NULL`, if each node uses the same one link. With several to choose from, the arrows name it.
    fn chain(&self, layout: usize, head: &Place) -> Option<String> {
        let leaves = &self.shapes.get(layout).leaves;
        let links: Vec<usize> = (0..leaves.len()).filter(|&cell| leaves[cell].kind == LeafKind::Node(layout)).collect();
        let cells = |node: usize| &self.input.objects[node].cells;
        let link = match links[..] {
            [only] => only,
            _ => links.iter().copied().find(|&link| cells(head.object)[link] != 0)?,
        };
        let next = |&node: &usize| Some(cells(node)[link] as usize).filter(|&next| next != 0);
        let nodes: Vec<usize> = std::iter::successors(Some(head.object), next).collect();
        if nodes.iter().any(|&node| links.iter().any(|&other| other != link && cells(node)[other] != 0)) {
            return None;
        }
        let arrow = match links.len() {
            1 => " -> ".into(),
            _ => format!(
                " -{}-> ",
                designator(self.layouts, layout, leaves[link].offset).trim_start_matches('.').escape_default()
            ),
        };
        let node = |&object: &usize| self.value(layout, &mut Place { object, cell: 0, depth: head.depth }, &links);
        Some(format!("{}{arrow}NULL", sequence(nodes.iter().map(node), &arrow)))
    }
}

/// The members and indices that lead to the scalar at an offset, such as `.names[2].length`.
pub fn designator(layouts: &[Layout], mut layout: usize, mut offset: i128) -> String {
    let mut path = String::new();
    loop {
        match &layouts[layout].form {
            Form::Array { element, .. } => {
                path += &format!("[{}]", offset / layouts[*element].size);
                (layout, offset) = (*element, offset % layouts[*element].size);
            }
            Form::Struct(members) => {
                let holds = |member: &&Member| member.offset <= offset && layouts[member.layout].size > 0;
                let Some(member) = members.iter().rfind(holds) else { return path };
                if !member.name.is_empty() {
                    path += &format!(".{}", member.name);
                }
                (layout, offset) = (member.layout, offset - member.offset);
            }
            Form::Integer(_) | Form::Pointer(_) => return path,
        }
    }
}

fn braces(inside: String) -> String {
    if inside.is_empty() { "{}".into() } else { format!("{{ {inside} }}") }
}
