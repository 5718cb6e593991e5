//! A standalone C program that repeats a counterexample: the built-ins, the preprocessed harness, and a `main` that
//! builds the input.

use super::counterexample::Counterexample;
use super::native::NativeHarness;
use super::render::{designator, quote, runs};
use crate::interpreter::{Demand, LeafKind};
use goatherd_frontend::{BlockRole, Failure, Form, Havoc, Integer, Lowered, memory};
use std::collections::BTreeSet;

const SUPPORT: &str = include_str!("runtime/support.c");
const ALLOCATOR: &str = include_str!("runtime/allocator.c");

pub fn write(found: &Counterexample, lowered: &Lowered, source: &str, entry: &str) -> String {
    let native = NativeHarness::of(source);
    let mut out = header(found, lowered) + SUPPORT;
    if native.allocates {
        out += &allocator_tables(found);
        out += ALLOCATOR;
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
            (_, Some([object, _])) if found.allocations.contains(&object) => continue,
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
    let mut out = String::from("\n") + &answers("goatherd_refusals", refusals);
    out += "static const struct goatherd_cell goatherd_cells[] = {\n";
    for draw in found.draws.iter().filter(|draw| draw.value != 0) {
        let Some([object, offset]) = draw.cell else { continue };
        let Some(block) = found.allocations.iter().position(|&allocated| allocated == object) else { continue };
        let width = memory::INTEGERS.iter().position(|&map| map == draw.source).map_or(8, |power| 1 << power);
        out += &format!("    {{{block}, {offset}, {width}, {}}},\n", literal(draw.value));
    }
    out + "    {-1, 0, 0, 0},\n};\n"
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
    // A block's type may have no name, but it is always what a field of its owner points to.
    let mut declared = BTreeSet::new();
    for (index, object) in objects.iter().enumerate() {
        if index < parameters && declared.insert(object.layout) {
            out += &format!(
                "    typedef __typeof__({}) goatherd_type{};\n",
                layouts[object.layout].spelling, object.layout
            );
        }
        for leaf in &found.shapes.get(object.layout).leaves {
            if let Some(target) = leaf.kind.target().filter(|&target| declared.insert(target)) {
                let field = designator(layouts, object.layout, leaf.offset);
                out += &format!(
                    "    typedef __typeof__(*(*(goatherd_type{} *)0){field}) goatherd_type{target};\n",
                    object.layout
                );
            }
        }
    }
    for (index, object) in objects.iter().enumerate().skip(parameters).rev() {
        let (layout, items) = (object.layout, object.items);
        let size = items as i128 * layouts[layout].size;
        let contents = match layouts[layout].form {
            _ if size == 0 => "0".into(),
            Form::Integer(Integer { bits: 8, .. }) => {
                quote(&object.cells.iter().map(|&cell| cell as u8).collect::<Vec<_>>())
            }
            _ => format!("(goatherd_type{layout}[{items}]){}", initialiser(found, lowered, index)),
        };
        out += &format!("    void *goatherd_block{index} = goatherd_input({size}, {contents});\n");
    }
    let argument =
        |index: usize| format!("(goatherd_type{}[1]){}[0]", objects[index].layout, initialiser(found, lowered, index));
    let arguments: Vec<String> = (0..parameters).map(argument).collect();
    out += &format!("    {entry}({});\n", arguments.join(",\n        "));
    out + "    goatherd_print(2, \"the run ended without a failure\\n\");\n    return 0;\n}\n"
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
            LeafKind::Token => format!("(void *){}", 16 * value),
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
