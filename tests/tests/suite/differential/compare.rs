//! Runs programs in the interpreter against their native runs, and counts the verdicts.

use super::native::{Compiler, NativeRun, Outcome, Subject};
use goatherd::interpreter::{Demand, End, Input, Interpreter};
use goatherd_format::{Dialect, Symbol};
use goatherd_frontend::{BlockInfo, BlockRole, Failure, Havoc, Lowered, Options, Refusal, Source, lower};
use std::collections::BTreeMap;
use std::path::Path;

/// The interpreter is given the native values as its nondeterministic ones, so it fails at the first that differs.
const PRELUDE: &str = "static void needs(_Bool holds) {}
static void observe(unsigned long value) { __VERIFIER_assert(value == __VERIFIER_nondet_ulong()); }\n";
const FUEL: u64 = 50_000_000;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Agrees,
    /// It was refused, reached what the model does not follow, or ran too long. Until then it agreed.
    Incomplete(String),
    Disagrees(String),
}

/// Decides whether the lowered program fits a native run that ended in this way.
pub type Judge = fn(&mut Trial, Outcome) -> Verdict;

/// One native run, and the means to repeat it in the interpreter.
pub struct Trial<'a, 'p> {
    lowered: &'p Lowered,
    interpreter: &'a mut Interpreter<'p>,
    arguments: &'a [i128],
    pub options: &'a Options,
    pub dialect: Dialect,
    pub values: &'a [i128],
}

/// One run in the interpreter.
pub struct Attempt<'p> {
    pub end: End,
    pub last: &'p BlockInfo,
    /// How many of the native values it observed.
    pub matched: usize,
}

impl<'p> Trial<'_, 'p> {
    /// `answer` settles all that the program leaves open.
    pub fn run(&mut self, mut answer: impl FnMut(Symbol, Demand) -> i128) -> Attempt<'p> {
        let mut input = Input::least(self.interpreter.shapes());
        input.objects.iter_mut().zip(self.arguments).for_each(|(parameter, &value)| parameter.cells[0] = value);
        let mut observed = 0;
        let mut oracle = |source, demand| match demand {
            Demand::Nondet(_) => {
                observed += 1;
                self.values.get(observed - 1).copied().unwrap_or(0)
            }
            _ => answer(source, demand),
        };
        let run = self.interpreter.run(&input, &mut oracle, FUEL);
        // The block that ends a run is entered once, so it is the last to be entered for the first time.
        let last = &self.lowered.map.blocks[run.route.last().expect("a run has a block").0 as usize];
        let matched = observed - usize::from(last.role == BlockRole::Fail(Failure::Assertion));
        Attempt { end: run.end, last, matched }
    }

    pub fn uses_model(&self, name: &str) -> bool {
        self.lowered.map.models.iter().any(|model| model == name)
    }

    pub fn disagreement(&self, attempt: &Attempt, expected: Outcome) -> Verdict {
        let call = &self.lowered.map.calls[attempt.last.call];
        let position = if call.function == "observe" { &call.position } else { &attempt.last.position };
        Verdict::Disagrees(format!(
            "{:?} on {:?}: {:?} at line {} after {} equal values (gcc's next is {:?}); gcc: {expected:?} after {}",
            self.dialect,
            self.arguments,
            attempt.last.role,
            position.line,
            attempt.matched,
            self.values.get(attempt.matched).map(|&value| value as i64),
            self.values.len()
        ))
    }
}

impl Attempt<'_> {
    /// No approximation led to its end.
    pub fn is_certain(&self) -> bool {
        self.end != End::Doubtful
    }

    pub fn unsupported(&self, refusal: &Refusal) -> Verdict {
        Verdict::Incomplete(format!("{} at line {}", refusal.message, self.last.position.line))
    }
}

/// The worst verdict over both dialects and all runs.
pub fn compare(common: &str, subject: &Subject, native: &[NativeRun], judge: Judge) -> Verdict {
    let Subject { name, text, options, runs } = subject;
    let source = Source::from_text(&format!("{PRELUDE}{common}# 1 \"{name}\"\n{text}"), &options.entry);
    let verdicts = [Dialect::Plain, Dialect::Elastic].map(|dialect| {
        let mut lowered = match source.clone().and_then(|source| lower(&source, options, dialect)) {
            Ok(lowered) => lowered,
            Err(refusal) => return Verdict::Incomplete(format!("refused: {refusal}")),
        };
        // The interpreter would settle these by itself, as a compiler that folds nothing.
        for variable in lowered.map.variables.iter_mut().filter(|it| it.havoc == Some(Havoc::Optimisation)) {
            variable.havoc = Some(Havoc::Environment);
        }
        let interpreter = &mut Interpreter::new(&lowered).expect("the parameters are integers");
        let verdicts = runs.iter().zip(native).map(|(arguments, NativeRun { values, outcome })| {
            let Some(expected) = *outcome else { return Verdict::Incomplete("no native run ends".into()) };
            judge(&mut Trial { lowered: &lowered, interpreter, arguments, options, dialect, values }, expected)
        });
        verdicts.max().expect("there is a run")
    });
    verdicts.into_iter().max().expect("there are two dialects")
}

pub struct Comparison {
    pub compiler: Compiler,
    judge: Judge,
    programs: usize,
    agreed: usize,
    outcomes: BTreeMap<Outcome, usize>,
    disagreements: Vec<String>,
}

impl Comparison {
    pub fn new(flags: &'static str, judge: Judge) -> Self {
        let compiler = Compiler::new(flags);
        Comparison { compiler, judge, programs: 0, agreed: 0, outcomes: BTreeMap::new(), disagreements: Vec::new() }
    }

    /// `common` stands before the subjects, on both sides.
    pub fn add(&mut self, common: &str, subjects: &[Subject]) {
        self.add_with(common, common, subjects);
    }

    pub fn add_with(&mut self, common_to_native: &str, common_to_lowered: &str, subjects: &[Subject]) {
        for (subject, native) in subjects.iter().zip(self.compiler.run(common_to_native, subjects)) {
            self.programs += 1;
            match compare(common_to_lowered, subject, &native, self.judge) {
                Verdict::Agrees => {
                    self.agreed += 1;
                    for outcome in native.iter().filter_map(|run| run.outcome) {
                        *self.outcomes.entry(outcome).or_default() += 1;
                    }
                    continue;
                }
                Verdict::Incomplete(why) => println!("{}: {why}", subject.name),
                Verdict::Disagrees(how) => self.disagreements.push(format!("{}: {how}", subject.name)),
            }
            let saved = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{}.c", subject.name));
            std::fs::write(saved, &subject.text).unwrap();
        }
    }

    /// Refusing everything must not pass, so this share of the programs has to be compared to the end.
    pub fn conclude(&self, least_percent: usize) {
        println!("{} programs, {} compared to the end of every run: {:?}", self.programs, self.agreed, self.outcomes);
        let folder = env!("CARGO_TARGET_TMPDIR");
        assert!(self.disagreements.is_empty(), "{}\nThe programs are in {folder}", self.disagreements.join("\n"));
        assert!(self.agreed * 100 >= self.programs * least_percent, "too few programs were compared to their end");
    }
}
