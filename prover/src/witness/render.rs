//! Inputs and choices in C's notation, for people: strings as strings, lists as chains, repeats counted.

use super::findings::{Argument, Choice, Example};
use crate::interpreter::{Demand, Draw, Input, LeafKind, Shapes};
use goatherd_format::{BlockId, Symbol};
use goatherd_frontend::{Form, Havoc, Integer, Layout, Lowered};
use std::collections::BTreeMap;

/// This many equal neighbours are shown once, with their number.
const REPEATS: usize = 8;
/// A sequence shows this many entries, and a value this many levels of pointers. The reproducer has all the rest.
const MAX_ENTRIES: usize = 24;
const MAX_DEPTH: usize = 12;
const MAX_CHARACTERS: usize = 100;

/// Of the draws that a user has no say in, only those from the sources in `accidents` are shown.
pub fn example(lowered: &Lowered, shapes: &Shapes, input: &Input, draws: &[Draw], accidents: &[Symbol]) -> Example {
    let renderer = Renderer { layouts: &lowered.map.layouts, shapes, input };
    let argument = |(object, parameter): (usize, &goatherd_frontend::Parameter)| Argument {
        name: parameter.name.escape_default().collect(),
        value: renderer.value(parameter.layout, &mut Place { object, cell: 0, depth: 0 }, &[]),
    };
    let arguments = lowered.map.parameters.iter().enumerate().map(argument).collect();
    Example { arguments, choices: choices(lowered, draws, accidents) }
}

/// What the draws of one choice have in common.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Site {
    Variable(Symbol, BlockId),
    Object(i128),
}

fn choices(lowered: &Lowered, draws: &[Draw], accidents: &[Symbol]) -> Vec<Choice> {
    let is_shown = |draw: &&Draw| {
        matches!(draw.demand, Demand::Nondet(_) | Demand::AllocationFails) || accidents.contains(&draw.source)
    };
    let (mut places, mut sites) = (BTreeMap::new(), Vec::<Vec<&Draw>>::new());
    for draw in draws.iter().filter(is_shown) {
        let site = draw.cell.map_or(Site::Variable(draw.source, draw.block), |cell| Site::Object(cell.object));
        let place = *places.entry(site).or_insert(sites.len());
        sites.resize(sites.len().max(place + 1), Vec::new());
        sites[place].push(draw);
    }
    let choice = |draws: Vec<&Draw>| {
        let (first, values) = (draws[0], sequence(draws.iter().map(|draw| answer(draw)), ", "));
        let variable = &lowered.map.variables[first.source.0 as usize];
        let text = match (first.demand, first.cell, &variable.havoc) {
            (_, Some(cell), _) => format!("an uninitialised object of {} bytes holds {}", cell.size, contents(draws)),
            (_, _, Some(Havoc::Nondet(name))) => format!("__VERIFIER_nondet_{name}() returns {values}"),
            (Demand::AllocationFails, ..) if draws.iter().all(|draw| draw.value == 0) => return None,
            (Demand::AllocationFails, ..) => format!("the allocation returns {values}"),
            (Demand::Order, ..) => "the operands are evaluated in one of the orders that C allows".into(),
            (Demand::Address, ..) => "an object gets one of the addresses that it may have".into(),
            (Demand::Environment(_), ..) => format!("the outside world answers {values}"),
            (_, _, Some(Havoc::Volatile)) => format!("a volatile object reads as {values}"),
            _ if variable.name.is_empty() => format!("an indeterminate value reads as {values}"),
            _ => format!("the uninitialised `{}` reads as {values}", variable.name.escape_default()),
        };
        Some(Choice { block: first.block, text })
    };
    sites.into_iter().filter_map(choice).take(MAX_ENTRIES).collect()
}

fn answer(draw: &Draw) -> String {
    match (draw.demand, draw.value) {
        (Demand::Nondet(integer) | Demand::Garbage(integer) | Demand::Environment(integer), value) => {
            number(integer, value)
        }
        (Demand::WildPointer, 0) | (Demand::AllocationFails, 1) => "NULL".into(),
        (Demand::WildPointer, _) => "a wild pointer".into(),
        _ => "a block".into(),
    }
}

/// The cells of one object that were read, in runs of neighbours.
fn contents(mut draws: Vec<&Draw>) -> String {
    draws.sort_by_key(|draw| draw.cell);
    let adjoin = |left: &&Draw, right: &&Draw| {
        left.cell.map(|cell| cell.offset + cell.width) == right.cell.map(|cell| cell.offset)
    };
    let run = |run: &[&Draw]| {
        let offset = run[0].cell.map_or(0, |cell| cell.offset);
        format!("{} at byte {offset}", sequence(run.iter().map(|draw| answer(draw)), ", "))
    };
    sequence(draws.chunk_by(adjoin).map(run), "; ")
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
            Form::Struct(members) => {
                let mut shown = Vec::new();
                for member in members {
                    let is_hidden =
                        hidden.contains(&place.cell) && matches!(self.layouts[member.layout].form, Form::Pointer(_));
                    let value = self.value(member.layout, place, hidden);
                    match member.name.as_str() {
                        _ if is_hidden || (value == "{}" && !hidden.is_empty()) => {}
                        "" => shown.push(value),
                        name => shown.push(format!(".{} = {value}", name.escape_default())),
                    }
                }
                braces(shown.join(", "))
            }
            Form::Integer(_) | Form::Pointer(_) => {
                let (object, cell) = (&self.input.objects[place.object], place.cell);
                place.cell += 1;
                let target = &mut Place { object: object.cells[cell] as usize, cell: 0, depth: place.depth + 1 };
                match (object.kind(self.shapes, cell), object.cells[cell]) {
                    (LeafKind::Integer(integer), value) => number(integer, value),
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
                let holds =
                    |member: &&goatherd_frontend::Member| member.offset <= offset && layouts[member.layout].size > 0;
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

fn number(integer: Integer, value: i128) -> String {
    match u8::try_from(value) {
        Ok(letter @ 32..127) if integer == (Integer { bits: 8, signed: true }) => {
            format!("'{}'", escape(letter, None, '\''))
        }
        _ => value.to_string(),
    }
}

/// Each maximal run of equal items, with its length.
pub fn runs<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<(T, usize)> {
    let mut runs: Vec<(T, usize)> = Vec::new();
    for item in items {
        match runs.last_mut() {
            Some(run) if run.0 == item => run.1 += 1,
            _ => runs.push((item, 1)),
        }
    }
    runs
}

fn sequence(items: impl Iterator<Item = String>, separator: &str) -> String {
    let runs = runs(items);
    let mut left: usize = runs.iter().map(|run| run.1).sum();
    let mut entries = Vec::new();
    for (item, times) in runs {
        if entries.len() >= MAX_ENTRIES {
            entries.push(format!("... {left} more"));
            break;
        }
        entries.extend(if times < REPEATS { vec![item; times] } else { vec![format!("{item} ({times} times)")] });
        left -= times;
    }
    entries.join(separator)
}

/// Exactly these bytes: a terminator is written out.
fn string(cells: &[i128]) -> String {
    let mut pieces = Vec::new();
    let mut pending = Vec::new();
    let mut shown = 0;
    let mut left = cells.len();
    let flush = |pending: &mut Vec<u8>, pieces: &mut Vec<String>| {
        if !pending.is_empty() {
            pieces.push(quote(&std::mem::take(pending)));
        }
    };
    for (byte, times) in runs(cells.iter().map(|&cell| cell as u8)) {
        if shown >= MAX_CHARACTERS {
            break;
        }
        if times < 2 * REPEATS {
            pending.extend(std::iter::repeat_n(byte, times));
        } else {
            flush(&mut pending, &mut pieces);
            pieces.push(format!("{} ({times} times)", quote(&[byte])));
        }
        shown += times.min(2 * REPEATS);
        left -= times;
    }
    flush(&mut pending, &mut pieces);
    pieces.extend((left > 0).then(|| format!("... {left} more")));
    pieces.join(" ")
}

/// A C string literal.
pub fn quote(bytes: &[u8]) -> String {
    let escaped = bytes.iter().enumerate().map(|(place, &byte)| escape(byte, bytes.get(place + 1).copied(), '"'));
    format!("\"{}\"", escaped.collect::<String>())
}

fn escape(byte: u8, next: Option<u8>, quote: char) -> String {
    match byte {
        b'\n' => "\\n".into(),
        b'\t' => "\\t".into(),
        b'\r' => "\\r".into(),
        // Two question marks could start a trigraph.
        b'?' if next == Some(b'?') => "\\077".into(),
        _ if byte == b'\\' || char::from(byte) == quote => format!("\\{}", char::from(byte)),
        32..127 => char::from(byte).into(),
        _ if next.is_some_and(|next| next.is_ascii_digit()) => format!("\\{byte:03o}"),
        _ => format!("\\{byte:o}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_escape_never_swallows_the_next_character() {
        assert_eq!(quote(b"a\x001\0\xff\"\\??/"), r#""a\0001\0\377\"\\\077?/""#);
    }

    #[test]
    fn long_runs_are_counted() {
        let mut cells = vec![i128::from(b'a'); 256];
        cells.extend([i128::from(b'b'), 0]);
        assert_eq!(string(&cells), r#""a" (256 times) "b\0""#);
        assert_eq!(sequence((0..30).map(|index| (index / 28).to_string()), ", "), "0 (28 times), 1, 1");
    }
}
