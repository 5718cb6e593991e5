//! Runs programs natively and in the interpreter, and compares what they observe and how they end.

use goatherd::interpreter::{Demand, End, Input, Interpreter};
use goatherd_format::Dialect;
use goatherd_frontend::{BlockRole, Ending, Failure, Options, Source, lower};
use std::path::Path;
use std::process::Command;

/// The interpreter is given the native values as its nondeterministic ones, so it fails at the first that differs.
const OBSERVE: &str =
    "static void observe(unsigned long value) { __VERIFIER_assert(value == __VERIFIER_nondet_ulong()); }\n";
/// `<<` wraps, and bounds are those of the whole object. Without `-fno-builtin`, gcc folds calls of the library.
const FLAGS: &str = "-O0 -w -fno-builtin -fsanitize=address,undefined,pointer-compare,pointer-subtract \
    -fno-sanitize=shift-base,bounds,object-size,alignment,pointer-overflow,null,bool -fno-sanitize-recover=all";
const FUEL: u64 = 50_000_000;

pub struct Subject {
    pub name: String,
    /// Preprocessed C. `observe` is declared for it.
    pub text: String,
    pub options: Options,
    /// The arguments of each run.
    pub runs: Vec<Vec<i128>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Returned,
    Overflow,
    Division,
    Shift,
    Free,
    Overlap,
    UnrelatedPointers,
    Access,
}

pub struct NativeRun {
    values: Vec<i128>,
    /// `None` if it did not end.
    pub outcome: Option<Outcome>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Agrees,
    /// It was refused, reached what the model does not follow, or ran too long. Until then it agreed.
    Incomplete(String),
    Disagrees(String),
}

/// Compiles the subjects as one file after `common`. The result has the runs of each.
pub fn run_natively(folder: &Path, common: &str, subjects: &[Subject]) -> Vec<Vec<NativeRun>> {
    let mut text = format!("void observe(unsigned long);\n{common}");
    let mut calls = Vec::new();
    for subject in subjects {
        text += &subject.text;
        for arguments in &subject.runs {
            let arguments: Vec<String> = arguments.iter().map(|&argument| format!("{}ul", argument as u64)).collect();
            calls.push(format!("case {}: {}({}); break;\n", calls.len(), subject.options.entry, arguments.join(", ")));
        }
    }
    text += &format!(
        "const int runs = {};\nvoid run(int number) {{ switch (number) {{\n{}}} }}\n",
        calls.len(),
        calls.concat()
    );
    std::fs::write(folder.join("batch.c"), text).unwrap();
    let compile = |arguments: &[&str]| {
        let built =
            Command::new("gcc").args(FLAGS.split_whitespace()).args(arguments).current_dir(folder).output().unwrap();
        assert!(built.status.success(), "{} and others: {}", subjects[0].name, String::from_utf8_lossy(&built.stderr));
    };
    if !folder.join("runner.o").exists() {
        std::fs::write(folder.join("runner.c"), include_str!("runner.c")).unwrap();
        compile(&["-c", "runner.c"]);
    }
    compile(&["batch.c", "runner.o", "-o", "batch"]);
    let output = Command::new(folder.join("batch")).output().unwrap();
    let output = String::from_utf8_lossy(&output.stdout);
    let mut runs = output.split_terminator("end of run\n").map(parse);
    subjects
        .iter()
        .map(|subject| subject.runs.iter().map(|_| runs.next().expect("each run is reported")).collect())
        .collect()
}

fn parse(report: &str) -> NativeRun {
    let values = report.lines().filter_map(|line| line.strip_prefix("value ")?.parse().ok()).collect();
    let signs = [
        ("\nreturned\n", Outcome::Returned),
        ("signed integer overflow", Outcome::Overflow),
        ("negation of", Outcome::Overflow),
        ("runtime error: division", Outcome::Division),
        ("shift exponent", Outcome::Shift),
        ("AddressSanitizer: attempting", Outcome::Free),
        ("param-overlap", Outcome::Overlap),
        ("invalid-pointer-pair", Outcome::UnrelatedPointers),
        ("AddressSanitizer", Outcome::Access),
    ];
    let outcome = signs.into_iter().find(|(sign, _)| report.contains(sign)).map(|(_, outcome)| outcome);
    assert!(outcome.is_some() || report.ends_with("killed\n"), "a native run ends in an unknown way:\n{report}");
    NativeRun { values, outcome }
}

/// The worst verdict over both dialects and all runs.
pub fn compare(common: &str, subject: &Subject, native: &[NativeRun]) -> Verdict {
    let text = format!("{OBSERVE}{common}# 1 \"{}\"\n{}", subject.name, subject.text);
    let source = Source::from_text(&text, &subject.options.entry);
    let verdicts = [Dialect::Plain, Dialect::Elastic].map(|dialect| {
        let lowered = match source.clone().and_then(|source| lower(&source, &subject.options, dialect)) {
            Ok(lowered) => lowered,
            Err(refusal) => return Verdict::Incomplete(format!("refused: {} at {:?}", refusal.message, refusal.position.map(|at| at.line))),
        };
        let mut interpreter = Interpreter::new(&lowered).expect("the parameters are integers");
        let verdicts = subject.runs.iter().zip(native).map(|(arguments, native)| {
            let Some(expected) = native.outcome else { return Verdict::Incomplete("does not end natively".into()) };
            let mut input = Input::least(interpreter.shapes());
            input.objects.iter_mut().zip(arguments).for_each(|(parameter, &value)| parameter.cells[0] = value);
            let (mut observed, mut rng) = (0, fastrand::Rng::with_seed(native.values.len() as u64));
            let mut oracle = |_, demand: Demand| match demand {
                Demand::Nondet(_) => {
                    observed += 1;
                    native.values.get(observed - 1).copied().unwrap_or(0)
                }
                Demand::AllocationFails => 0,
                // Nothing may depend on these.
                Demand::Order => rng.i128(0..=1),
                _ => rng.i128(demand.range().0..=demand.range().1),
            };
            let run = interpreter.run(&input, &mut oracle, FUEL);
            let (End::Fail(block) | End::Stop(block)) = run.end else {
                let is_unbounded = dialect == Dialect::Elastic && expected == Outcome::Overflow && observed >= native.values.len();
                return if is_unbounded { Verdict::Agrees } else { Verdict::Incomplete(format!("{:?}", run.end)) };
            };
            let info = &lowered.map.blocks[block.0 as usize];
            let matched = observed - usize::from(info.role == BlockRole::Fail(Failure::Assertion));
            let agrees = match &info.role {
                // Past an overflow, this dialect goes on with unbounded integers, and nothing is claimed.
                _ if dialect == Dialect::Elastic && !subject.options.overflow && expected == Outcome::Overflow => {
                    matched >= native.values.len()
                }
                BlockRole::Fail(Failure::Unsupported(refusal)) if observed <= native.values.len() => {
                    return Verdict::Incomplete(format!("unsupported: {} at {}", refusal.message, info.position.line));
                }
                role => observed == native.values.len() && outcome(role, &subject.options) == Some(expected),
            };
            if agrees {
                return Verdict::Agrees;
            }
            let call = &lowered.map.calls[info.call];
            let position = if call.function == "observe" { &call.position } else { &info.position };
            Verdict::Disagrees(format!(
                "{dialect:?} on {arguments:?}: {:?} at {position} after {observed} values (gcc has {:?} there); gcc: {expected:?} after {}",
                info.role,
                observed.checked_sub(1).and_then(|last| native.values.get(last)),
                native.values.len()
            ))
        });
        verdicts.max().expect("there is a run")
    });
    verdicts.into_iter().max().expect("there are two dialects")
}

fn outcome(role: &BlockRole, options: &Options) -> Option<Outcome> {
    Some(match role {
        BlockRole::Stop(Ending::Returned) => Outcome::Returned,
        BlockRole::Stop(Ending::Overflow) if !options.overflow => Outcome::Overflow,
        BlockRole::Fail(Failure::SignedOverflow) if options.overflow => Outcome::Overflow,
        BlockRole::Fail(Failure::DivisionByZero | Failure::DivisionOverflow) => Outcome::Division,
        BlockRole::Fail(Failure::Shift) => Outcome::Shift,
        BlockRole::Fail(Failure::Free) => Outcome::Free,
        BlockRole::Fail(Failure::Overlap) => Outcome::Overlap,
        BlockRole::Fail(Failure::UnrelatedPointers) => Outcome::UnrelatedPointers,
        BlockRole::Fail(Failure::Access { .. }) => Outcome::Access,
        // The programs leave an object only to access it at once.
        BlockRole::Fail(Failure::PointerOverflow) if options.overflow => Outcome::Access,
        _ => return None,
    })
}
