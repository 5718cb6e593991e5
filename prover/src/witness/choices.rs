//! What was chosen for a run besides its input, in words.

use super::findings::Choice;
use super::notation::{MAX_ENTRIES, number, sequence, string};
use super::world::{self, Answerer, Bytes, Traffic};
use crate::interpreter::{Demand, Draw, Exchange, Run};
use goatherd_format::{BlockId, Symbol};
use goatherd_frontend::{Havoc, SourceMap};
use std::collections::BTreeMap;

/// What the draws of one choice have in common.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Site {
    Variable(Symbol, BlockId),
    Object(i128),
    Addresses,
}

/// Of the draws that a user has no say in, only those from the sources in `accidents` are shown.
pub fn choices(map: &SourceMap, run: &Run, accidents: &[Symbol]) -> Vec<Choice> {
    let is_shown = |(_, draw): &(usize, &Draw)| match (draw.demand, world::answerer(map, draw)) {
        (Demand::Nondet(_) | Demand::AllocationFails, _) => true,
        (_, Some(Answerer::Library(call))) if world::traffic(&call.function).is_some() => false,
        (Demand::Environment(_), None) | (Demand::Placement, _) => false,
        _ => accidents.contains(&draw.source),
    };
    let mut sites: BTreeMap<Site, (usize, Vec<&Draw>)> = BTreeMap::new();
    for (index, draw) in run.draws.iter().enumerate().filter(is_shown) {
        let site = match draw.cell {
            Some(cell) => Site::Object(cell.object),
            None if draw.demand == Demand::Address => Site::Addresses,
            None => Site::Variable(draw.source, draw.block),
        };
        sites.entry(site).or_insert((index, Vec::new())).1.push(draw);
    }
    let of_site = |(index, draws): (usize, Vec<&Draw>)| Some((index, describe(map, run, draws)?));
    let mut all: Vec<(usize, String)> = sites.into_values().filter_map(of_site).collect();
    all.extend(exchanges(map, run, accidents));
    all.sort_by_key(|&(index, _)| index);
    let position = |draw: usize| &map.blocks[run.draws[draw].block.0 as usize].position;
    all.dedup_by(|(later, text), (earlier, same)| text == same && position(*later) == position(*earlier));
    all.into_iter().map(|(index, text)| Choice { block: run.draws[index].block, text }).take(MAX_ENTRIES).collect()
}

fn describe(map: &SourceMap, run: &Run, draws: Vec<&Draw>) -> Option<String> {
    let (first, values) = (draws[0], sequence(draws.iter().map(|draw| answer(draw)), ", "));
    let variable = &map.variables[first.source.0 as usize];
    Some(match (first.demand, &variable.havoc, world::answerer(map, first)) {
        _ if first.cell.is_some() => {
            format!("an uninitialised object of {} bytes holds {}", first.cell?.size, contents(draws))
        }
        (_, Some(Havoc::Nondet(name)), _) => format!("__VERIFIER_nondet_{name}() returns {values}"),
        (Demand::AllocationFails, ..) if draws.iter().all(|draw| draw.value == 0) => return None,
        (Demand::AllocationFails, ..) => format!("the allocation returns {values}"),
        (Demand::Order, ..) => "the operands are evaluated in one of the orders that C allows".into(),
        (Demand::Expansion, ..) if first.value == 0 => "the call goes to the file's own definition".into(),
        (Demand::Expansion, ..) => "the compiler uses its built-in function, and not the file's definition".into(),
        (Demand::Address, ..) => {
            let addresses = sequence(run.addresses.iter().map(|(_, address)| format!("{address:#x}")), ", ");
            match run.addresses.len() {
                1 => format!("the object whose address is taken lies at {addresses}"),
                _ => format!("the objects whose addresses are taken lie at {addresses}, in that order"),
            }
        }
        (.., Some(Answerer::Callback)) => format!("a function of the input returns {values}"),
        (.., Some(Answerer::Library(call))) => format!("`{}` does one of the things that it may do", call.function),
        (_, Some(Havoc::Volatile), _) => format!("a volatile object reads as {values}"),
        _ if variable.name.is_empty() => format!("an indeterminate value reads as {values}"),
        _ => format!("the uninitialised `{}` reads as {values}", variable.name.escape_default()),
    })
}

fn answer(draw: &Draw) -> String {
    match (draw.demand, draw.value) {
        (Demand::WildPointer, 0) | (Demand::AllocationFails, 1) => "NULL".into(),
        (Demand::WildPointer, _) => "a wild pointer".into(),
        (Demand::AllocationFails, _) => "a block".into(),
        (demand, value) => number(demand.integer(), value),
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

/// For each call in the source whose answers matter: the index of its first draw, and what it did each time.
fn exchanges(map: &SourceMap, run: &Run, accidents: &[Symbol]) -> Vec<(usize, String)> {
    let all = run.observation.as_ref().map_or(&[][..], |observation| &observation.exchanges);
    let mut by_call: BTreeMap<usize, Vec<(&Exchange, Bytes)>> = BTreeMap::new();
    for (exchange, bytes) in all.iter().zip(world::stored_bytes(all, &run.draws)) {
        by_call.entry(exchange.call).or_default().push((exchange, bytes));
    }
    let describe = |(call, times): (usize, Vec<(&Exchange, Bytes)>)| {
        let name = &map.calls[call].function;
        let traffic = world::traffic(name)?;
        let mut draws = times.iter().flat_map(|(exchange, _)| exchange.draws.clone()).peekable();
        let first = *draws.peek()?;
        let is_unusual = |draw: &Draw| draw.value != 0 && accidents.contains(&draw.source);
        let matters = traffic != Traffic::Prints || draws.any(|index| is_unusual(&run.draws[index]));
        let effects = sequence(times.iter().map(|(exchange, bytes)| effect(traffic, exchange, bytes)), "; then ");
        matters.then(|| (first, format!("`{name}` {effects}")))
    };
    by_call.into_iter().filter_map(describe).collect()
}

/// Such as `stores "ab" and returns 2`.
fn effect(traffic: Traffic, exchange: &Exchange, bytes: &Bytes) -> String {
    let result = match (traffic, exchange.result) {
        (Traffic::StoresLine, 0) => "NULL".into(),
        (Traffic::StoresLine, _) => "its buffer".into(),
        (_, result) => result.to_string(),
    };
    let bytes = Vec::from_iter(bytes);
    let stretch = |stretch: &[(&i128, &u8)]| {
        let text = string(&Vec::from_iter(stretch.iter().map(|&(_, &byte)| byte.into())));
        if *stretch[0].0 == 0 { text } else { format!("{text} at byte {}", stretch[0].0) }
    };
    let stored = sequence(bytes.chunk_by(|left, right| left.0 + 1 == *right.0).map(stretch), ", ");
    let stores = if stored.is_empty() { stored } else { format!("stores {stored} and ") };
    let error = exchange.error.filter(|&error| error != 0).map(|error| format!(" with errno {error}"));
    format!("{stores}returns {result}{}", error.unwrap_or_default())
}
