//! Compiles programs with gcc and runs them.

use goatherd_frontend::Options;
use std::process::Command;
use tempfile::TempDir;

/// `<<` wraps, and bounds are those of the whole object. Without `-fno-builtin`, gcc folds calls of the library.
pub const SANITIZED: &str = "-O0 -fno-builtin -fsanitize=address,undefined,pointer-compare,pointer-subtract \
    -fno-sanitize=shift-base,bounds,object-size,alignment,pointer-overflow,null -fno-sanitize-recover=all";

pub struct Subject {
    pub name: String,
    /// Preprocessed C. `observe` and `needs` are declared for it.
    pub text: String,
    pub options: Options,
    /// The arguments of each run.
    pub runs: Vec<Vec<i128>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Returned,
    /// It stopped at a call of `needs`, ahead of something invalid.
    Invalid,
    Overflow,
    Division,
    Shift,
    Free,
    Overlap,
    UnrelatedPointers,
    Boolean,
    Length,
    Precondition,
    Access,
}

pub struct NativeRun {
    /// What it passed to `observe`.
    pub values: Vec<i128>,
    /// `None` if it did not end, or if gcc crashed on the program.
    pub outcome: Option<Outcome>,
}

pub struct Compiler {
    folder: TempDir,
    flags: &'static str,
}

impl Compiler {
    pub fn new(flags: &'static str) -> Self {
        let compiler = Compiler { folder: tempfile::tempdir().unwrap(), flags };
        compiler.compile("runner.c", include_str!("runner.c"), &["-c"]).unwrap();
        compiler
    }

    /// Gives what gcc prints, or `None` if gcc itself crashes.
    fn compile(&self, name: &str, text: &str, arguments: &[&str]) -> Option<String> {
        std::fs::write(self.folder.path().join(name), text).unwrap();
        let mut gcc = Command::new("gcc");
        gcc.args(["-w", name]).args(self.flags.split_whitespace()).args(arguments);
        let built = gcc.current_dir(&self.folder).output().unwrap();
        let errors = String::from_utf8_lossy(&built.stderr);
        assert!(built.status.success() || errors.contains("internal compiler error"), "{errors}");
        built.status.success().then(|| String::from_utf8(built.stdout).unwrap())
    }

    pub fn preprocess(&self, text: &str) -> String {
        self.compile("macros.c", text, &["-E", "-P"]).unwrap()
    }

    /// Compiles the subjects as one file after `common`. The result has the runs of each.
    pub fn run(&self, common: &str, subjects: &[Subject]) -> Vec<Vec<NativeRun>> {
        let mut text = format!("void observe(unsigned long), needs(_Bool);\n{common}");
        let mut calls = Vec::new();
        for Subject { name, text: own, options, runs } in subjects {
            text += &format!("# 1 \"{name}\"\n{own}");
            for arguments in runs {
                let arguments: Vec<String> = arguments.iter().map(|&value| format!("{}ul", value as u64)).collect();
                calls.push(format!("case {}: {}({}); break;\n", calls.len(), options.entry, arguments.join(", ")));
            }
        }
        text += &format!("const int runs = {};\n", calls.len());
        text += &format!("void run(int number) {{ switch (number) {{\n{}}} }}\n", calls.concat());
        if self.compile("batch.i", &text, &["runner.o", "-lm", "-o", "batch"]).is_none() {
            return match subjects {
                [only] => vec![only.runs.iter().map(|_| NativeRun { values: Vec::new(), outcome: None }).collect()],
                _ => subjects.chunks(subjects.len() / 2).flat_map(|part| self.run(common, part)).collect(),
            };
        }
        let output = Command::new(self.folder.path().join("batch")).output().unwrap();
        let output = String::from_utf8_lossy(&output.stderr);
        let mut runs = output.split_terminator("end of run\n").map(parse);
        let mut next = || runs.next().expect("each run is reported");
        subjects.iter().map(|subject| subject.runs.iter().map(|_| next()).collect()).collect()
    }
}

fn parse(report: &str) -> NativeRun {
    let values = report.lines().filter_map(|line| line.strip_prefix("value ")?.parse().ok()).collect();
    let signs = [
        ("\nreturned\n", Outcome::Returned),
        ("a need is not met", Outcome::Invalid),
        ("signed integer overflow", Outcome::Overflow),
        ("negation of", Outcome::Overflow),
        ("runtime error: division", Outcome::Division),
        ("shift exponent", Outcome::Shift),
        ("not a valid value for type '_Bool'", Outcome::Boolean),
        ("variable length array bound", Outcome::Length),
        ("passing zero to", Outcome::Precondition),
        ("AddressSanitizer: attempting", Outcome::Free),
        ("param-overlap", Outcome::Overlap),
        ("invalid-pointer-pair", Outcome::UnrelatedPointers),
        ("AddressSanitizer", Outcome::Access),
        ("\ncrashed\n", Outcome::Access),
    ];
    let outcome = signs.into_iter().find(|(sign, _)| report.contains(sign)).map(|(_, outcome)| outcome);
    assert!(outcome.is_some() || report.ends_with("killed\n"), "a native run ends in an unknown way:\n{report}");
    NativeRun { values, outcome }
}
