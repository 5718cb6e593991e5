//! The choices of a run, as tables for the runtime.

use crate::interpreter::{Cell, Demand, Draw};
use crate::witness::counterexample::Counterexample;
use crate::witness::notation::runs;
use crate::witness::world::{self, Answerer};
use goatherd_frontend::{Havoc, SourceMap};
use std::collections::BTreeMap;

pub fn nondet(found: &Counterexample, map: &SourceMap, suffix: &str) -> String {
    let havoc = Some(Havoc::Nondet(suffix.into()));
    let draws = found.run.draws.iter().filter(|draw| map.variables[draw.source.0 as usize].havoc == havoc);
    answers(&format!("goatherd_{suffix}_answers"), draws)
}

pub fn allocator(found: &Counterexample) -> String {
    let refusals = found.run.draws.iter().filter(|draw| draw.demand == Demand::AllocationFails);
    let place =
        |&(object, address): &(i128, i128)| Some(format!("{{{}, {address:#x}}}, ", found.block_number(object)?));
    let places: String = found.placed_objects().iter().filter_map(place).collect();
    let contents = uninitialised("goatherd_heap_cells", found, |object| found.block_number(object));
    let places = format!("static struct goatherd_place goatherd_places[] = {{{places}{{-1}}}};\n");
    answers("goatherd_refusals", refusals) + &places + &contents
}

/// The program does not tell the blocks of `alloca` from other automatic objects, so they are matched by size.
pub fn stack(found: &Counterexample) -> String {
    let read = found.run.draws.iter().filter_map(|draw| draw.cell);
    let on_stack = read.filter(|cell| found.block_number(cell.object).is_none());
    let sizes: BTreeMap<i128, i128> = on_stack.map(|cell| (cell.object, cell.size)).collect();
    let entries: String = sizes.values().map(|size| format!("{size}, ")).collect();
    let contents = uninitialised("goatherd_stack_cells", found, |object| sizes.keys().position(|&it| it == object));
    format!("static long goatherd_stack_sizes[] = {{{entries}-1}};\n{contents}")
}

pub fn world(found: &Counterexample, map: &SourceMap) -> String {
    let exchanges = &found.observation().exchanges;
    let mut out = String::from("static const struct goatherd_reply goatherd_replies[] = {\n");
    for exchange in exchanges {
        let function = &map.calls[exchange.call].function;
        let is_pointer = world::traffic(function) == Some(world::Traffic::StoresLine);
        let result = if is_pointer { i128::from(exchange.result != 0) } else { exchange.result };
        out += &format!("    {{{}, {}}}, // {function}\n", literal(result), exchange.error.unwrap_or(0));
    }
    let stored = world::stored_bytes(exchanges, &found.run.draws).into_iter().enumerate();
    let rows = stored.flat_map(|(number, bytes)| bytes.into_iter().map(move |(at, byte)| (number, at, 1, byte.into())));
    out + "    {0},\n};\n" + &cells("goatherd_reply_cells", rows)
}

pub fn callback_draws<'f>(found: &'f Counterexample, map: &SourceMap) -> Vec<&'f Draw> {
    let answers = found.run.draws.iter().filter(|draw| matches!(world::answerer(map, draw), Some(Answerer::Callback)));
    // That is the offset of a pointer.
    answers.filter(|draw| draw.demand != Demand::Placement).collect()
}

pub fn answers<'d>(name: &str, draws: impl IntoIterator<Item = &'d Draw>) -> String {
    let values = runs(draws.into_iter().map(|draw| draw.value));
    let entries =
        String::from_iter(values.into_iter().map(|(value, times)| format!("{{{}, {times}}}, ", literal(value))));
    format!("struct goatherd_answer {name}[] = {{{entries}{{0, -1}}}};\n")
}

/// The uninitialised cells that are not 0, of the objects that have a number.
fn uninitialised(name: &str, found: &Counterexample, number: impl Fn(i128) -> Option<usize>) -> String {
    let row = |draw: &Draw| {
        let Cell { object, offset, width, .. } = draw.cell.filter(|_| draw.value != 0)?;
        Some((number(object)?, offset, width, draw.value))
    };
    cells(name, found.run.draws.iter().filter_map(row))
}

fn cells(name: &str, rows: impl Iterator<Item = (usize, i128, i128, i128)>) -> String {
    let row = |(number, offset, width, value)| format!("    {{{number}, {offset}, {width}, {}}},\n", literal(value));
    format!("static const struct goatherd_cell {name}[] = {{\n{}    {{-1}},\n}};\n", String::from_iter(rows.map(row)))
}

pub fn literal(value: i128) -> String {
    match i64::try_from(value) {
        Ok(i64::MIN) => format!("({} - 1)", value + 1),
        Ok(_) => value.to_string(),
        Err(_) => format!("{value}u"),
    }
}
