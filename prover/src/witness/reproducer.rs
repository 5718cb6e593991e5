//! A standalone C program that repeats a counterexample: the built-ins, the preprocessed harness, and a `main` that
//! builds the input.

use super::counterexample::Counterexample;
use super::native::NativeHarness;
use super::render::{designator, quote, runs};
use crate::interpreter::{Cell, Demand, Draw, LeafKind};
use goatherd_frontend::{BlockRole, Failure, Form, Havoc, Integer, Layout, Lowered};
use std::collections::{BTreeMap, BTreeSet};

const SUPPORT: &str = include_str!("runtime/support.c");
const ALLOCATOR: &str = include_str!("runtime/allocator.c");
const STACK: &str = include_str!("runtime/stack.c");

pub fn write(found: &Counterexample, lowered: &Lowered, source: &str, entry: &str) -> String {
    let native = NativeHarness::of(source);
    let mut out = header(found, lowered) + SUPPORT;
    if native.allocates {
        out += &allocator_tables(found);
        out += ALLOCATOR;
    }
    if native.uses_alloca {
        out += &stack_tables(found);
        out += STACK;
    }
    out += "\n#define goatherd_nondet(type) goatherd_next(goatherd_##type##_answers)\n";
    for suffix in native.nondet_types {
        let havoc = Some(Havoc::Nondet(suffix.into()));
        let draws = found.draws.iter().filter(|draw| lowered.map.variables[draw.source.0 as usize].havoc == havoc);
        out += &answers(&format!("goatherd_{suffix}_answers"), draws.map(|draw| draw.value));
    }
    out += &native.text;
    out + &main(found, lowered, if entry == "main" { "harness_main" } else { entry })
}

fn header(found: &Counterexample, lowered: &Lowered) -> String {
    let info = &lowered.map.blocks[found.failure.0 as usize];
    let mut flags = String::from("-fsanitize=address");
    let mut doubts = Vec::new();
    match info.role {
        BlockRole::Fail(Failure::UnrelatedPointers) => flags += ",pointer-compare,pointer-subtract",
        BlockRole::Fail(
            Failure::Shift | Failure::SignedOverflow | Failure::DivisionByZero | Failure::DivisionOverflow,
        ) => {
            flags += ",undefined -fno-sanitize-recover=all";
        }
        BlockRole::Fail(Failure::PointerOverflow) => {
            doubts.push("no sanitizer sees a pointer that only leaves its object")
        }
        BlockRole::Fail(Failure::Call) => doubts.push("no sanitizer of gcc checks the type of a called function"),
        _ => {}
    }
    for draw in found.draws.iter().filter(|draw| found.accidents.contains(&draw.source)) {
        let doubt = match (draw.demand, draw.cell) {
            (_, Some(cell)) if found.allocations.contains(&cell.object) => continue,
            (Demand::Order, _) => "it depends on the order of evaluation that the compiler picks",
            _ => "it depends on the value of an uninitialised or volatile variable",
        };
        if !doubts.contains(&doubt) {
            doubts.push(doubt);
        }
    }
    let mut out = format!(
        "// Written by goatherd. Repeats a run that fails at {}.\n",
        info.position.to_string().escape_default()
    );
    out.extend(
        found.example.arguments.iter().map(|argument| format!("//     {} = {}\n", argument.name, argument.value)),
    );
    out += &format!("// Build and run: cc -g {flags} THIS_FILE.c && ./a.out\n");
    out.extend(doubts.iter().map(|doubt| format!("// A native run may not show the failure: {doubt}.\n")));
    out + "\n"
}

fn answers(name: &str, values: impl Iterator<Item = i128>) -> String {
    let entries = runs(values).into_iter().map(|(value, times)| format!("{{{}, {times}}}, ", literal(value)));
    format!("static struct goatherd_answer {name}[] = {{{}{{0, -1}}}};\n", entries.collect::<String>())
}

fn allocator_tables(found: &Counterexample) -> String {
    let refusals = found.draws.iter().filter(|draw| draw.demand == Demand::AllocationFails).map(|draw| draw.value);
    format!("\n{}{}", answers("goatherd_refusals", refusals), cells("goatherd_heap_cells", found, &found.allocations))
}

/// The program does not tell the blocks of `alloca` from other automatic objects, so they are matched by size.
fn stack_tables(found: &Counterexample) -> String {
    let heap: BTreeSet<i128> = found.allocations.iter().copied().collect();
    let read = found.draws.iter().filter_map(|draw| draw.cell).filter(|cell| !heap.contains(&cell.object));
    let sizes: BTreeMap<i128, i128> = read.map(|cell| (cell.object, cell.size)).collect();
    let entries: String = sizes.values().map(|size| format!("{size}, ")).collect();
    let objects: Vec<i128> = sizes.into_keys().collect();
    format!(
        "\nstatic long goatherd_stack_sizes[] = {{{entries}-1}};\n{}",
        cells("goatherd_stack_cells", found, &objects)
    )
}

/// A table of the uninitialised cells of these objects that are not 0.
fn cells(name: &str, found: &Counterexample, objects: &[i128]) -> String {
    let numbers: BTreeMap<i128, usize> = objects.iter().copied().zip(0..).collect();
    let row = |draw: &Draw| {
        let Cell { object, offset, width, .. } = draw.cell.filter(|_| draw.value != 0)?;
        Some(format!("    {{{}, {offset}, {width}, {}}},\n", numbers.get(&object)?, literal(draw.value)))
    };
    let rows: String = found.draws.iter().filter_map(row).collect();
    format!("static const struct goatherd_cell {name}[] = {{\n{rows}    {{-1, 0, 0, 0}},\n}};\n")
}

fn literal(value: i128) -> String {
    match i64::try_from(value) {
        Ok(i64::MIN) => format!("({} - 1)", value + 1),
        Ok(_) => value.to_string(),
        Err(_) => format!("{value}u"),
    }
}

fn main(found: &Counterexample, lowered: &Lowered, entry: &str) -> String {
    let (layouts, parameters) = (&lowered.map.layouts, lowered.map.parameters.len());
    let objects = &found.input.objects;
    let mut out = String::from("\nint main(void) {\n");
    for (index, object) in objects.iter().enumerate().skip(parameters).rev() {
        let (layout, items) = (object.layout, object.items);
        let size = items as i128 * layouts[layout].size;
        let contents = match layouts[layout].form {
            _ if size == 0 => "0".into(),
            Form::Integer(Integer { bits: 8, .. }) => {
                quote(&object.cells.iter().map(|&cell| cell as u8).collect::<Vec<_>>())
            }
            _ => format!("({}[{items}]){}", type_name(layouts, layout), initialiser(found, lowered, index)),
        };
        out += &format!("    void *goatherd_block{index} = goatherd_input({size}, {contents});\n");
    }
    let argument = |index: usize| {
        format!("({}[1]){}[0]", type_name(layouts, objects[index].layout), initialiser(found, lowered, index))
    };
    let arguments: Vec<String> = (0..parameters).map(argument).collect();
    out += &format!("    {entry}({});\n", arguments.join(",\n        "));
    out + "    goatherd_print(2, \"the run ended without a failure\\n\");\n    return 0;\n}\n"
}

/// Every pointer is a `void *`. A struct that has no name is spelled out, with its padding.
fn type_name(layouts: &[Layout], layout: usize) -> String {
    let Layout { spelling, size, form, .. } = &layouts[layout];
    match form {
        Form::Pointer(_) => "void *".into(),
        Form::Array { element, length } => format!("__typeof__({}[{length}])", type_name(layouts, *element)),
        Form::Struct(members) if spelling == "struct" => {
            let (mut text, mut end) = (String::from("struct __attribute__((packed)) { "), 0);
            for member in members {
                text += &"char : 8; ".repeat((member.offset - end) as usize);
                text += &format!("{} {}; ", type_name(layouts, member.layout), member.name);
                end = member.offset + layouts[member.layout].size;
            }
            text + &"char : 8; ".repeat((size - end) as usize) + "}"
        }
        Form::Integer(_) | Form::Struct(_) => spelling.clone(),
    }
}

/// For an array of an object's items. Cells that are 0 are left out.
fn initialiser(found: &Counterexample, lowered: &Lowered, object: usize) -> String {
    let object = &found.input.objects[object];
    let leaves = &found.shapes.get(object.layout).leaves;
    let entry = |(cell, &value): (usize, &i128)| {
        let leaf = &leaves[cell % leaves.len()];
        let value = match leaf.kind {
            _ if value == 0 => return None,
            LeafKind::Integer(_) | LeafKind::Count { .. } => literal(value),
            LeafKind::Token | LeafKind::Callback => format!("(void *){}", 16 * value),
            LeafKind::Node(_) | LeafKind::Array { .. } => format!("goatherd_block{value}"),
        };
        Some(format!(
            "[{}]{} = {value}",
            cell / leaves.len(),
            designator(&lowered.map.layouts, object.layout, leaf.offset)
        ))
    };
    format!("{{{}}}", object.cells.iter().enumerate().filter_map(entry).collect::<Vec<_>>().join(", "))
}
