//! Decides by native runs on random inputs that a harness fails. Neither the lowering of its code nor the interpreter
//! has a part in that.

use goatherd::interpreter::{Input, LeafKind, Shapes};
use goatherd::witness::{NativeHarness, sample_inputs};
use goatherd_checker::cli::Harness;
use goatherd_frontend::{Havoc, Lowered, Options};
use std::process::Command;

const MACROS: &str = "unsigned long goatherd_any(void);
#define goatherd_nondet(type) goatherd_any()
#define goatherd_on_stack(block, size) block
#define goatherd_abort goatherd_ignore
#define goatherd_exit(status) goatherd_ignore()
";

/// How many inputs have at most how many items.
const INPUTS: [(usize, usize); 3] = [(400, 4), (200, 12), (10, 300)];

pub struct Oracle {
    folder: tempfile::TempDir,
    options: Options,
    call: String,
}

impl Oracle {
    pub fn new() -> Self {
        let oracle = Oracle { folder: tempfile::tempdir().unwrap(), options: Options::default(), call: String::new() };
        std::fs::write(oracle.folder.path().join("oracle.c"), include_str!("oracle.c")).unwrap();
        assert!(oracle.gcc("-O1 -c oracle.c"));
        oracle
    }

    /// It builds one file with the default checks, and has no outside world.
    pub fn can_run(harness: &Harness, lowered: &Lowered) -> bool {
        let is_plain = harness.flags.linked.is_empty() && harness.options.replacements.is_empty();
        let meets_world = lowered.map.variables.iter().any(|variable| variable.havoc == Some(Havoc::Environment));
        is_plain && !harness.options.strict && !meets_world
    }

    fn gcc(&self, arguments: &str) -> bool {
        let mut gcc = Command::new("gcc");
        gcc.arg("-w").args(arguments.split(' ')).current_dir(&self.folder).output().unwrap().status.success()
    }

    /// Draws the inputs for the mutants of a harness, which all have its parameters.
    pub fn prepare(&mut self, original: &Lowered, options: &Options) {
        let shapes = Shapes::of(&original.map).expect("the inputs can be built");
        let inputs =
            INPUTS.iter().flat_map(|&(count, longest)| sample_inputs(original, &shapes, 7, longest).take(count));
        let bytes: Vec<u8> = inputs
            .flat_map(|input| numbers(&input, &shapes))
            .flat_map(|number| (number as u64).to_le_bytes())
            .collect();
        std::fs::write(self.folder.path().join("inputs"), bytes).unwrap();
        let argument = |(index, &layout): (usize, &usize)| {
            format!("*(__typeof__({}) *)goatherd_at[{index}]", original.map.layouts[layout].spelling)
        };
        let arguments: Vec<String> = shapes.parameters.iter().enumerate().map(argument).collect();
        let entry = if options.entry == "main" { "harness_main" } else { &options.entry };
        self.call = format!("void goatherd_call(void **goatherd_at) {{ {entry}({}); }}\n", arguments.join(", "));
        self.options = options.clone();
    }

    /// `None` if gcc rejects the text.
    pub fn fails(&self, source: &str) -> Option<bool> {
        let text =
            [NativeHarness::INTERFACE, MACROS, &NativeHarness::of(&[source], &[], &[]).units[0], &self.call].concat();
        std::fs::write(self.folder.path().join("mutant.c"), text).unwrap();
        let checks = "-fsanitize=address,signed-integer-overflow,integer-divide-by-zero,shift-exponent";
        if !self.gcc(&format!("-fno-builtin {checks} -c mutant.c")) {
            return None;
        }
        assert!(self.gcc("-fsanitize=address mutant.o oracle.o -o mutant"), "a mutant does not link:\n{source}");
        // Earlier runs may have changed globals, so a failure counts only if it recurs on its own.
        Some(self.first_failure(None).is_some_and(|input| self.first_failure(Some(input)).is_some()))
    }

    fn first_failure(&self, only: Option<String>) -> Option<String> {
        let switches = [self.options.overflow, self.options.malloc_never_fails].map(|on| if on { "1" } else { "0" });
        let mut mutant = Command::new(self.folder.path().join("mutant"));
        let output = mutant.arg("inputs").args(switches).args(only).current_dir(&self.folder).output().unwrap();
        String::from_utf8_lossy(&output.stdout).lines().next().map(String::from)
    }
}

/// An input in the format of `oracle.c`.
fn numbers(input: &Input, shapes: &Shapes) -> Vec<i128> {
    let mut numbers = vec![input.objects.len() as i128];
    numbers.extend(input.objects.iter().map(|object| object.items as i128 * shapes.get(object.layout).size));
    numbers.push(input.objects.iter().map(|object| object.cells.len() as i128).sum());
    for (index, object) in input.objects.iter().enumerate() {
        let shape = shapes.get(object.layout);
        for (cell, (leaf, &value)) in shape.leaves.iter().cycle().zip(&object.cells).enumerate() {
            let width = match leaf.kind {
                LeafKind::Integer(integer) | LeafKind::Count { integer, .. } => integer.bytes(),
                LeafKind::Node(_) | LeafKind::Array { .. } if value != 0 => 0,
                _ => 8,
            };
            numbers.extend([
                index as i128,
                (cell / shape.leaves.len()) as i128 * shape.size + leaf.offset,
                width,
                value,
            ]);
        }
    }
    numbers
}
