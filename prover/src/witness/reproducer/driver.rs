//! The `main` of a reproducer, which builds the input and calls the entry. It stores each scalar at its offset, so it
//! needs no name for a type or a member, and unions and bit-fields are no different.

use super::tables::literal;
use crate::interpreter::{Leaf, LeafKind};
use crate::witness::counterexample::Counterexample;
use crate::witness::notation::quote;
use crate::witness::render::designator;
use goatherd_frontend::{Form, Integer, SourceMap, memory};
use std::collections::BTreeSet;

const BUILDER: &str = include_str!("runtime/input.c");

/// The identities of the functions that the input points to.
pub fn callbacks(found: &Counterexample) -> BTreeSet<i128> {
    let all = (0..found.input.objects.len()).flat_map(|object| scalars(found, object));
    all.filter(|(_, leaf, _)| leaf.kind == LeafKind::Callback).map(|(.., identity)| identity).collect()
}

/// The item, the leaf and the value of each scalar of an object that is not 0.
fn scalars(found: &Counterexample, object: usize) -> impl Iterator<Item = (i128, &Leaf, i128)> {
    let object = &found.input.objects[object];
    let leaves = &found.shapes.get(object.layout).leaves;
    let cells = object.cells.iter().enumerate().filter(|&(_, &value)| value != 0);
    cells.map(|(cell, &value)| ((cell / leaves.len()) as i128, &leaves[cell % leaves.len()], value))
}

pub fn write(found: &Counterexample, map: &SourceMap, entry: &str) -> String {
    let (objects, parameters) = (&found.input.objects, map.parameters.len());
    let mut out = String::from(BUILDER);
    out += "\n// The size of each parameter and of each block, and the text that it holds.\n";
    out += "static struct goatherd_object goatherd_objects[] = {\n";
    let mut rows = String::new();
    for (index, object) in objects.iter().enumerate() {
        let layout = &map.layouts[object.layout];
        let size = object.items as i128 * layout.size;
        if let Form::Integer(Integer { bits: 8, .. }) = layout.form {
            out += &format!("    {{{size}, {}}},\n", quote(&Vec::from_iter(object.cells.iter().map(|&it| it as u8))));
            continue;
        }
        out += &format!("    {{{size}}},\n");
        for (item, leaf, value) in scalars(found, index) {
            let (offset, name) =
                (item * layout.size + leaf.offset, designator(&map.layouts, object.layout, leaf.offset));
            let owner = map.parameters.get(index).map_or_else(|| format!("[{item}]"), |it| it.name.clone());
            let name = (owner + &name).escape_default().to_string();
            rows += &format!("    {{{index}, {offset}, {}}}, // {name}\n", scalar(found, leaf, value));
        }
    }
    out += &format!(
        "    {{-1}},\n}};\nstatic const struct goatherd_cell goatherd_scalars[] = {{\n{rows}    {{-1}},\n}};\n"
    );
    let argument = |index: usize| {
        let layout = &map.layouts[objects[index].layout];
        let ty = if matches!(layout.form, Form::Pointer(_)) { "void *" } else { &layout.spelling };
        format!("*({ty} *)goatherd_objects[{index}].start")
    };
    let arguments = Vec::from_iter((0..parameters).map(argument)).join(",\n        ");
    out += &format!("\nint main(void) {{\n    goatherd_build(goatherd_objects, {parameters}, goatherd_scalars);\n");
    out + &format!("    {entry}({arguments});\n    goatherd_print(2, \"the run ended without a failure\\n\");\n}}\n")
}

/// The width and the value of a cell.
fn scalar(found: &Counterexample, leaf: &Leaf, value: i128) -> String {
    match leaf.kind {
        LeafKind::Integer(integer) | LeafKind::Count { integer, .. } => {
            format!("{}, {}", integer.bytes(), literal(value))
        }
        LeafKind::Token => {
            let placed = found.placed_objects().iter().find(|&&(object, _)| object == -memory::SPAN - value);
            format!("8, {:#x}", placed.map_or(16 * value, |&(_, address)| address))
        }
        LeafKind::Callback => format!("8, (unsigned long)goatherd_function{value}"),
        LeafKind::Node(_) | LeafKind::Array { .. } => format!("GOATHERD_POINTER, {value}"),
    }
}
