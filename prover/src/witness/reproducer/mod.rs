//! A standalone C program that repeats a counterexample: the run's choices, a runtime that makes them, the preprocessed
//! files, and a `main` that builds the input.

mod build;
mod driver;
mod tables;

use super::counterexample::Counterexample;
use super::native::NativeHarness;
use super::world;
use goatherd_frontend::{Options, Source, SourceMap};
use std::collections::{BTreeMap, BTreeSet};

const TYPES: &str = include_str!("runtime/types.h");
const SUPPORT: &str = include_str!("runtime/support.c");
const ALLOCATOR: &str = include_str!("runtime/allocator.c");
const STACK: &str = include_str!("runtime/stack.c");
const CALLBACK: &str = include_str!("runtime/callback.c");
const CTYPE: &str = include_str!("runtime/ctype.c");
const WORLD_INTERFACE: &str = include_str!("runtime/world.h");
const WORLD: &str = include_str!("runtime/world.c");

/// The function through which glibc's macros get the table of character classes.
const CLASS_TABLE: &str = "__ctype_b_loc";

/// How every reproducer starts.
pub const SIGNATURE: &str = "// Written by goatherd.";

#[derive(Clone, Debug)]
pub struct Reproducer {
    pub text: String,
    /// Why a native run may not show the failure.
    pub doubts: Vec<String>,
    command: String,
}

impl Reproducer {
    /// The line of shell that builds and runs it, given its path as a word of the shell.
    pub fn command(&self, path: &str) -> String {
        self.command.replace(build::THIS_FILE, path)
    }
}

pub fn write(found: &Counterexample, map: &SourceMap, source: &Source, options: &Options) -> Reproducer {
    let texts = [source.text()].into_iter().chain(source.linked_texts().iter().map(String::as_str));
    let texts: Vec<String> = texts.map(|text| with_folders(text, source, map)).collect();
    let replayed = world::replayed(map);
    let provided = [&replayed[..], &[CLASS_TABLE]].concat();
    let native = NativeHarness::of(&Vec::from_iter(texts.iter().map(String::as_str)), &options.replacements, &provided);
    let (command, doubts) = (build::command(found, map, options.strict, texts.len() - 1), build::doubts(found, map));

    let mut text = header(found, map, &command, &doubts) + NativeHarness::INTERFACE + TYPES;
    text += if replayed.is_empty() { "" } else { WORLD_INTERFACE };
    text.extend(
        native.nondet_types.iter().map(|it| format!("extern struct goatherd_answer goatherd_{it}_answers[];\n")),
    );
    text += "\n#ifndef GOATHERD_UNIT\n";
    text += &runtime(found, map, options, &native, !replayed.is_empty());
    text += &format!("\n{}", native.units[0]);
    text += &driver::write(found, map, if options.entry == "main" { "harness_main" } else { &options.entry });
    for (number, unit) in native.units.iter().enumerate().skip(1) {
        text += &format!("\n#elif GOATHERD_UNIT == {number}\n{unit}");
    }
    Reproducer { text: text + "#endif\n", doubts, command }
}

fn header(found: &Counterexample, map: &SourceMap, command: &str, doubts: &[String]) -> String {
    let position = map.blocks[found.failure.0 as usize].position.to_string();
    let mut out = format!("{SIGNATURE} Repeats a run that fails at {}.\n", position.escape_default());
    out.extend(found.example.arguments.iter().map(|it| format!("//     {} = {}\n", it.name, it.value)));
    out += &format!("// Build and run: {command}\n");
    out.extend(doubts.iter().map(|doubt| format!("// A native run may not show the failure: {doubt}.\n")));
    out + "\n"
}

/// The tables of choices, then the parts of the runtime that the program needs.
fn runtime(
    found: &Counterexample,
    map: &SourceMap,
    options: &Options,
    native: &NativeHarness,
    has_world: bool,
) -> String {
    let (strict, never_fails) = (u8::from(options.strict), u8::from(options.malloc_never_fails));
    let mut tables = format!("enum {{ GOATHERD_STRICT = {strict}, GOATHERD_MALLOC_NEVER_FAILS = {never_fails} }};\n");
    tables.extend(native.nondet_types.iter().map(|suffix| tables::nondet(found, map, suffix)));
    tables += &tables::allocator(found);
    let mut code = [SUPPORT, ALLOCATOR, CTYPE].concat();
    if native.uses_alloca {
        tables += &tables::stack(found);
        code += STACK;
    }
    if has_world {
        tables += &tables::world(found, map);
        code += WORLD;
    }
    let callbacks = driver::callbacks(found);
    if !callbacks.is_empty() {
        tables += &tables::answers("goatherd_callback_answers", tables::callback_draws(found, map));
        code += CALLBACK;
    }
    for identity in callbacks {
        code += &format!("static struct goatherd_either goatherd_function{identity}(void) ");
        code += "{ return goatherd_callback(); }\n";
    }
    tables + &code
}

/// Puts the folders back into the line markers, so that a debugger finds the files. Of several files with one name, that
/// needs exactly one to have code in the program.
fn with_folders(text: &str, source: &Source, map: &SourceMap) -> String {
    let has_code: BTreeSet<&str> = map.blocks.iter().map(|block| &*block.position.file).collect();
    let mut by_name: BTreeMap<String, Vec<&str>> = BTreeMap::new();
    for path in source.files().iter().filter_map(|path| path.to_str()) {
        let name = path.rsplit('/').next().unwrap_or(path);
        by_name.entry(name.as_bytes().escape_ascii().to_string()).or_default().push(path);
    }
    let restored = |line: &str| {
        let (start, name) = line.strip_prefix("# ")?.strip_suffix('"')?.split_once(" \"")?;
        let mut paths = by_name.get(name)?.clone();
        if paths.len() > 1 {
            paths.retain(|path| has_code.contains(path));
        }
        let [path] = paths[..] else { return None };
        Some(format!("# {start} {}", super::notation::quote(path.as_bytes())))
    };
    text.lines().map(|line| restored(line).unwrap_or_else(|| line.into()) + "\n").collect()
}
