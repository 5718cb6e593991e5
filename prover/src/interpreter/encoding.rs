//! An input as the initial state of a program, ghost maps included.

use super::input::Input;
use super::shadow::Origin;
use super::shape::{LeafKind, Shapes};
use super::store::Point;
use goatherd_format::Symbol;
use goatherd_frontend::{SourceMap, Storage, memory};

/// The longest array that a traced run may ask for.
const MAX_SOLVED_LENGTH: i128 = 70_000;

/// The initial value `number × scale`.
#[derive(Clone, Copy, Debug)]
pub struct Datum {
    pub number: i128,
    pub scale: i128,
    /// What decides the number, and its range, if it can be changed on its own.
    pub free: Option<(Origin, (i128, i128))>,
}

impl From<i128> for Datum {
    fn from(number: i128) -> Self {
        Datum { number, scale: 1, free: None }
    }
}

/// Where one object of the input lies in the program's memory.
#[derive(Clone, Copy, Debug, Default)]
struct Placement {
    /// 0 for a parameter that is kept in variables.
    number: i128,
    start: i128,
    parent: i128,
    slot: i128,
    owner: i128,
    depth: i128,
    /// For an array, the most items that its count can tell.
    longest: Option<i128>,
}

#[derive(Clone, Copy)]
enum Half {
    Value,
    Offset,
}

pub struct Encoding<'a> {
    shapes: &'a Shapes,
    input: &'a Input,
    /// By object of the input.
    placements: Vec<Placement>,
    /// The objects with positive numbers.
    fixed: Vec<(i128, usize)>,
    /// The object, cell and half that each variable of a parameter holds.
    variables: Vec<(Symbol, usize, usize, Half)>,
}

impl<'a> Encoding<'a> {
    /// The input must be tidy. Arrays start at the offset `array_start`, which must be 0 in the plain dialect.
    pub fn new(map: &SourceMap, shapes: &'a Shapes, input: &'a Input, array_start: i128) -> Self {
        let count = input.objects.len();
        let mut placements = vec![Placement::default(); count];
        let (mut fixed, mut variables) = (Vec::new(), Vec::new());
        for (index, object) in input.objects.iter().enumerate() {
            let mut symbols = match map.parameters.get(index).map(|parameter| &parameter.storage) {
                Some(Storage::Variables(symbols)) => symbols.iter(),
                Some(&Storage::Object(number)) => {
                    placements[index].number = number;
                    [].iter()
                }
                None => [].iter(),
            };
            let (shape, own) = (shapes.get(object.layout), placements[index]);
            if own.number > 0 {
                fixed.push((own.number, index));
            }
            for (cell, (leaf, &value)) in shape.leaves.iter().cycle().zip(&object.cells).enumerate() {
                let symbol = symbols.next().copied();
                variables.extend(symbol.map(|symbol| (symbol, index, cell, Half::Value)));
                if !matches!(leaf.kind, LeafKind::Integer(_) | LeafKind::Count { .. }) {
                    variables.extend(symbols.next().map(|&symbol| (symbol, index, cell, Half::Offset)));
                }
                if leaf.kind.target().is_none() || value == 0 {
                    continue;
                }
                let slot = own.start + (cell / shape.leaves.len()) as i128 * shape.size + leaf.offset;
                let mut child = match symbol.map(|symbol| i128::from(symbol.0)) {
                    Some(symbol) => Placement { slot: symbol, owner: symbol, ..Placement::default() },
                    None if own.number > 0 => Placement { slot, owner: -own.number, ..Placement::default() },
                    None => Placement { slot, owner: own.owner, depth: own.depth + 1, ..Placement::default() },
                };
                child.parent = own.number;
                child.number = value - count as i128;
                if let LeafKind::Array { longest, .. } = leaf.kind {
                    child.longest = Some(longest);
                    if let Some(array) = map.arrays.iter().find(|at| at.parameter == index && at.offset == leaf.offset)
                    {
                        (child.number, child.start) = (array.object, array_start);
                    }
                }
                placements[value as usize] = child;
            }
        }
        Encoding { shapes, input, placements, fixed, variables }
    }

    pub fn numbers(&self) -> impl Iterator<Item = i128> + '_ {
        self.placements.iter().map(|placement| placement.number)
    }

    /// The number, start and end of each object that is in memory.
    pub fn extents(&self) -> impl Iterator<Item = (i128, i128, i128)> + '_ {
        let placed = self.placements.iter().zip(&self.input.objects).filter(|(placement, _)| placement.number != 0);
        placed.map(|(at, object)| {
            (at.number, at.start, at.start + object.items as i128 * self.shapes.get(object.layout).size)
        })
    }

    pub fn variable(&self, variable: Symbol) -> Option<Datum> {
        let &(_, object, cell, half) = self.variables.iter().find(|entry| entry.0 == variable)?;
        Some(self.datum(object, cell, half))
    }

    /// `None` where the input says nothing.
    pub fn cell(&self, map: Symbol, [number, offset]: Point) -> Option<Datum> {
        let Some(index) = self.object_numbered(number) else {
            return (map == memory::LAYOUT && number < 0).then_some(Datum::from(-1));
        };
        let (object, placement) = (&self.input.objects[index], &self.placements[index]);
        let shape = self.shapes.get(object.layout);
        let metadata = match map {
            memory::LAYOUT => object.layout as i128,
            memory::END => return Some(Datum { scale: shape.size, ..self.length(index) }),
            memory::PARENT => placement.parent,
            memory::SLOT => placement.slot,
            memory::OWNER => placement.owner,
            memory::DEPTH => placement.depth,
            memory::KIND | memory::START => 0,
            _ => {
                let offset = offset.checked_sub(placement.start)?;
                let item = usize::try_from(offset.checked_div_euclid(shape.size)?).ok()?;
                let place = shape.leaves.binary_search_by_key(&(offset % shape.size), |leaf| leaf.offset).ok()?;
                let half = match (shape.leaves[place].kind, map) {
                    (LeafKind::Integer(integer) | LeafKind::Count { integer, .. }, _) => {
                        (memory::map_of(integer) == map).then_some(Half::Value)?
                    }
                    (_, memory::POINTER_OBJECT) => Half::Value,
                    (_, memory::POINTER_OFFSET) => Half::Offset,
                    _ => return None,
                };
                return (item < object.items).then(|| self.datum(index, item * shape.leaves.len() + place, half));
            }
        };
        Some(Datum::from(metadata))
    }

    fn object_numbered(&self, number: i128) -> Option<usize> {
        if number >= 0 {
            return self.fixed.iter().find(|entry| entry.0 == number).map(|entry| entry.1);
        }
        let index = usize::try_from(number + self.placements.len() as i128).ok()?;
        (self.placements[index].number == number).then_some(index)
    }

    fn length(&self, object: usize) -> Datum {
        let range = self.placements[object].longest.map(|longest| (0, longest.min(MAX_SOLVED_LENGTH)));
        let free = range.map(|range| (Origin::Length { object }, range));
        Datum { number: self.input.objects[object].items as i128, scale: 1, free }
    }

    fn datum(&self, object: usize, cell: usize, half: Half) -> Datum {
        let owner = &self.input.objects[object];
        let number = owner.cells[cell];
        match (owner.kind(self.shapes, cell), half) {
            (LeafKind::Integer(integer), _) => {
                Datum { number, scale: 1, free: Some((Origin::Cell { object, cell }, integer.range())) }
            }
            (LeafKind::Count { array, .. }, _) => {
                let width = self.shapes.get(owner.layout).leaves.len();
                self.length(owner.cells[cell - cell % width + array] as usize)
            }
            _ if number == 0 => Datum::from(0),
            (LeafKind::Token, Half::Value) => Datum::from(-memory::SPAN - number),
            (LeafKind::Callback, Half::Value) => Datum::from(memory::FIRST_CALLBACK - number),
            (LeafKind::Token | LeafKind::Callback, Half::Offset) => Datum::from(0),
            (_, Half::Value) => Datum::from(self.placements[number as usize].number),
            (_, Half::Offset) => Datum::from(self.placements[number as usize].start),
        }
    }
}
