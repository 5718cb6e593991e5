//! The calls through which the outside world has a say in a run: those of the library that read and write, and those of
//! the input's functions.

use crate::interpreter::{Demand, Draw, Exchange, Watch};
use goatherd_frontend::{Call, Havoc, SourceMap};
use std::collections::BTreeMap;

/// How a library function meets the outside world.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Traffic {
    /// It stores through the argument that starts at this word.
    Stores(usize),
    /// The same, and it returns that argument or NULL.
    StoresLine,
    Returns,
    /// It has a usual result, which is not worth a word.
    Prints,
}

/// A reproducer has its own version of each of these, in `runtime/world.c`.
const REPLAYED: [(Traffic, &str); 5] = [
    (Traffic::Stores(1), "read recv"),
    (Traffic::Stores(0), "fread"),
    (Traffic::StoresLine, "fgets"),
    (Traffic::Returns, "write send getchar fgetc getc feof ferror"),
    (Traffic::Prints, "fwrite putchar fputc putc puts fputs fflush printf vprintf fprintf vfprintf dprintf vdprintf"),
];

pub fn traffic(function: &str) -> Option<Traffic> {
    REPLAYED.iter().find(|(_, names)| names.split(' ').any(|name| name == function)).map(|&(traffic, _)| traffic)
}

/// The functions of a program that a reproducer replays.
pub fn replayed(map: &SourceMap) -> Vec<&str> {
    map.models.iter().map(String::as_str).filter(|name| traffic(name).is_some()).collect()
}

pub fn watches(map: &SourceMap) -> Vec<Watch> {
    let watch = |(index, call): (usize, &Call)| {
        let buffer = match traffic(&call.function).filter(|_| is_model(map, call) && !call.is_inside_model)? {
            Traffic::Stores(word) => Some(word),
            Traffic::StoresLine => Some(0),
            Traffic::Returns | Traffic::Prints => None,
        };
        Some(Watch { call: index, buffer: buffer.and_then(|word| call.arguments.get(word..word + 2)?.try_into().ok()) })
    };
    map.calls.iter().enumerate().filter_map(watch).collect()
}

pub fn is_model(map: &SourceMap, call: &Call) -> bool {
    call.is_inside_model || call.function.starts_with("__atomic_") || map.models.contains(&call.function)
}

/// The library function that the user's code has called, if this call is that one or lies inside it.
pub fn library_call(map: &SourceMap, call: usize) -> Option<&Call> {
    let mut outwards = std::iter::successors(Some(&map.calls[call]), |call| Some(&map.calls[call.caller?]));
    outwards.find(|call| !call.is_inside_model).filter(|call| is_model(map, call))
}

/// Who answers a draw from the outside world.
pub enum Answerer<'m> {
    Library(&'m Call),
    Callback,
}

/// `None` for any other draw, and for the bytes that a call has stored.
pub fn answerer<'m>(map: &'m SourceMap, draw: &Draw) -> Option<Answerer<'m>> {
    let variable = &map.variables[draw.source.0 as usize];
    let is_answer = variable.havoc == Some(Havoc::Environment) && draw.demand != Demand::Expansion;
    let call = variable.call.filter(|_| is_answer && draw.stored.is_none())?;
    Some(library_call(map, call).map_or(Answerer::Callback, Answerer::Library))
}

/// Whether a draw is the length of a text of `strerror`.
pub fn is_message_length(map: &SourceMap, draw: &Draw) -> bool {
    matches!(answerer(map, draw), Some(Answerer::Library(call)) if call.function == "strerror")
}

/// By their offset in a buffer.
pub type Bytes = BTreeMap<i128, u8>;

/// For each exchange, what it is known to have stored. Of a stretch, that is the bytes that the run went on to read.
pub fn stored_bytes(exchanges: &[Exchange], draws: &[Draw]) -> Vec<Bytes> {
    let mut stretches: BTreeMap<i128, Vec<(i128, u8)>> = BTreeMap::new();
    for (draw, (stretch, offset)) in draws.iter().filter_map(|draw| Some((draw, draw.stored?))) {
        stretches.entry(stretch).or_default().push((offset, draw.value as u8));
    }
    let bytes = |exchange: &Exchange| {
        let of_cells = exchange.cells.iter().flat_map(|&(offset, width, value)| {
            (0..width).map(move |byte| (offset + byte, (value >> (8 * byte)) as u8))
        });
        let of_stretches = exchange.stretches.iter().filter_map(|stretch| stretches.get(stretch)).flatten();
        of_stretches.copied().chain(of_cells).filter(|&(offset, _)| offset >= 0).collect()
    };
    exchanges.iter().map(bytes).collect()
}
