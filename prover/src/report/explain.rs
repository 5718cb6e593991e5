//! Turns what the stages found into diagnostics, each of which says what to do next.

use super::origins::Origins;
use super::refusals;
use super::{Code, Diagnostic, FailingRun, Input, Place, Severity, Step, counted, read_source};
use crate::interpreter::BadAccess;
use crate::search::{GaveUp, StopReason};
use crate::witness::{Counterexample, Vacuity};
use goatherd_checker::cli::{Harness, Warning};
use goatherd_format::{BlockId, Node, Operator, TermId, Terms};
use goatherd_frontend::{BlockRole, Caveat, Failure, Lowered, Obstacle, SourceMap};
use std::cell::OnceCell;
use std::path::Path;
use std::time::Duration;

/// How much of a long path the text shows. JSON and SARIF have all of it.
const LONGEST_PATH: usize = 40;
const PATH_NOTE: &str = "the path, by line:";
const LINE_WIDTH: usize = 100;
/// How many assertions outside the harness get a warning each for not being reached.
const MOST_UNREACHED: usize = 3;

pub fn timeout(limit: Duration) -> Diagnostic {
    let seconds = limit.as_secs_f64();
    Diagnostic::error(Code::Timeout, format!("no verdict within {seconds} s")).help(more_time(limit))
}

fn more_time(limit: Duration) -> String {
    format!("allow more time, as with `--timeout {}`", (limit.as_secs() * 5).max(10))
}

pub fn bug(message: &str) -> Diagnostic {
    Diagnostic::error(Code::Internal, format!("internal error: {message}"))
        .note("this says nothing about the harness, and no certificate was written")
        .help("please report it, with the output of `cc -E` on the harness")
}

pub fn warning(code: Code, Warning { position, message, help }: &Warning) -> Diagnostic {
    Diagnostic::warning(code, message).label(position.into(), "").help(*help)
}

/// Explains findings about the blocks of one program.
pub struct Explainer<'a> {
    path: &'a Path,
    harness: &'a Harness,
    map: &'a SourceMap,
    terms: &'a Terms,
    origins: OnceCell<Origins>,
}

impl<'a> Explainer<'a> {
    pub fn new(path: &'a Path, harness: &'a Harness, lowered: &'a Lowered) -> Self {
        Explainer { path, harness, map: &lowered.map, terms: &lowered.program.terms, origins: OnceCell::new() }
    }

    pub fn counterexample(&self, found: &Counterexample) -> (Diagnostic, FailingRun) {
        let arguments = found.example.arguments.iter();
        let inputs: Vec<Input> =
            arguments.map(|one| Input { name: one.name.clone(), value: one.value.clone() }).collect();
        let choices = found.example.choices.iter();
        let choices: Vec<_> =
            choices.map(|one| super::Label { place: self.place(one.block), text: one.text.clone() }).collect();
        let mut path: Vec<Step> =
            found.path.iter().map(|step| Step { place: self.place(step.block), times: step.times }).collect();
        // What sets up the inputs shares the entry's line, and so may a call and the function that it calls.
        path.dedup_by(|later, earlier| later.place == earlier.place && later.times == earlier.times);

        let diagnostic = Diagnostic::error(Code::Counterexample, self.headline(found));
        let mut diagnostic = self.at(diagnostic, found.failure, "fails here");
        let given = inputs.iter().map(|input| format!("\n  {} = {}", input.name, input.value));
        let chosen = choices.iter().map(|choice| format!("\n  at {}, {}", self.brief(&choice.place), choice.text));
        let setting: String = given.chain(chosen).collect();
        diagnostic.notes.extend((!setting.is_empty()).then(|| format!("in this run:{setting}")));
        let variables = self.variables_on_failing_line(found);
        let values = String::from_iter(variables.iter().map(|it| format!("\n  {} = {}", it.name, it.value)));
        diagnostic.notes.extend((!values.is_empty()).then(|| format!("at the failure:{values}")));
        diagnostic.notes.extend((!path.is_empty()).then(|| self.path_note(&path)));
        if choices.iter().any(|choice| choice.text.starts_with("the allocation")) {
            diagnostic =
                diagnostic.help("check for NULL, or leave such runs out of the claim with `--malloc-never-fails`");
        } else if !setting.is_empty() {
            diagnostic =
                diagnostic.help("fix the code, or if this input cannot occur, exclude it with `__VERIFIER_assume`");
        }
        (diagnostic, FailingRun { inputs, choices, variables, path, reproducer: None })
    }

    /// For a harness that is proved, and has this counterexample with `--strict`.
    pub fn beyond_claim(&self, found: &Counterexample) -> Diagnostic {
        let (Diagnostic { message, labels, mut notes, .. }, _) = self.counterexample(found);
        notes.retain(|note| !note.starts_with(PATH_NOTE));
        let warning = Diagnostic::warning(Code::Strict, format!("outside the claim, {message}"));
        Diagnostic { labels, notes, ..warning }.help("`--strict` counts this as a failure; without it the proof holds")
    }

    fn variables_on_failing_line(&self, found: &Counterexample) -> Vec<Input> {
        let Place { file, line } = self.place(found.failure);
        let text = read_source(&file).unwrap_or_default();
        let line = text.lines().nth((line as usize).wrapping_sub(1)).unwrap_or_default();
        let words = Vec::from_iter(line.split(|letter: char| !letter.is_alphanumeric() && letter != '_'));
        let named = found.variables.iter().filter(|it| it.name.split('.').all(|part| words.contains(&part)));
        named.map(|it| Input { name: it.name.clone(), value: it.value.clone() }).collect()
    }

    fn headline(&self, found: &Counterexample) -> String {
        let (Some(&Failure::Access { write, .. }), Some(access)) = (self.failure(found.failure), &found.access) else {
            return self.failure(found.failure).map_or("a check fails", happening).into();
        };
        let (noun, preposition) = if write { ("a write", "to") } else { ("a read", "of") };
        match access {
            BadAccess::Null => format!("{noun} through NULL"),
            BadAccess::Invalid => format!("{noun} through a pointer that is uninitialised or opaque"),
            BadAccess::Dead => format!("{noun} {preposition} a freed block or a local that has ended"),
            BadAccess::ReadOnly { .. } => format!("{noun} {preposition} a constant or a string literal"),
            BadAccess::OutOfBounds { size: 1 } => format!("{noun} outside an object of 1 byte"),
            BadAccess::OutOfBounds { size } => format!("{noun} outside an object of {size} bytes"),
        }
    }

    /// Such as `a.c:20, 8 (3 times), list.h:12, 13, a.c:9`: a file is named where the path enters it.
    fn path_note(&self, path: &[Step]) -> String {
        let skipped = path.len().saturating_sub(LONGEST_PATH);
        let mut lines = vec![format!("{PATH_NOTE}{}", if skipped > 0 { " ...," } else { "" })];
        let mut file = None;
        for Step { place, times } in &path[skipped..] {
            let name = match (file.replace(&place.file) == Some(&place.file), Path::new(&place.file).file_name()) {
                (false, Some(name)) => format!("{}:{}", name.display(), place.line),
                _ => place.line.to_string(),
            };
            let step = if *times > 1 { format!(" {name} ({times} times),") } else { format!(" {name},") };
            match lines.last_mut() {
                Some(line) if line.len() + step.len() <= LINE_WIDTH => *line += &step,
                _ => lines.push(format!(" {step}")),
            }
        }
        lines.join("\n").trim_end_matches(',').to_owned()
    }

    /// One error for each construct that is not modelled: first those at the blocks that runs were found to reach.
    pub fn obstacles(&self, reached: &[BlockId]) -> Vec<Diagnostic> {
        self.all_obstacles(reached, "a run gets here")
    }

    /// The same if the search has stopped at such a construct, which no run was found to reach.
    pub fn obstacles_in_way(&self, gave_up: &GaveUp, limit: Duration) -> Option<Vec<Diagnostic>> {
        let stuck = gave_up.stuck.as_ref()?.failure;
        let Failure::Unsupported(refusal) = self.failure(stuck)? else { return None };
        // Ordinary code has checks that it stays within the model too, such as that an access fits its object's type.
        self.map.obstacles.iter().find(|obstacle| obstacle.refusal == *refusal)?;
        let mut diagnostics = self.all_obstacles(&[stuck], "the proof could not show that no run gets here");
        let first = diagnostics.first_mut()?;
        first.notes.push("no run was found that gets here, and none that fails".into());
        first.help.extend((gave_up.reason == StopReason::Timeout).then(|| more_time(limit)));
        Some(diagnostics)
    }

    /// Those at the blocks come first, with this label.
    fn all_obstacles(&self, blocks: &[BlockId], label: &str) -> Vec<Diagnostic> {
        let met = blocks.iter().filter_map(|&block| {
            let Failure::Unsupported(refusal) = self.failure(block)? else { return None };
            let info = &self.map.blocks[block.0 as usize];
            Some((Obstacle { refusal: refusal.clone(), position: info.position.clone(), call: info.call }, Some(label)))
        });
        let mut all: Vec<(Obstacle, Option<&str>)> = Vec::new();
        for (obstacle, label) in met.chain(self.map.obstacles.iter().map(|obstacle| (obstacle.clone(), None))) {
            if all.iter().all(|(known, _)| known.refusal != obstacle.refusal) {
                all.push((obstacle, label));
            }
        }
        all.iter().map(|(obstacle, label)| self.obstacle(obstacle, *label)).collect()
    }

    fn obstacle(&self, Obstacle { refusal, position, call }: &Obstacle, label: Option<&str>) -> Diagnostic {
        let own = refusal.position.as_ref().unwrap_or(position);
        let mut diagnostic =
            Diagnostic::error(Code::Refused, &refusal.message).label(own.into(), label.unwrap_or_default());
        if own != position {
            diagnostic = diagnostic.label(position.into(), "through this call");
        }
        diagnostic = self.in_calls(diagnostic, *call);
        if label.is_none() {
            diagnostic =
                diagnostic.note("no run was found that gets here; that is no obstacle if a proof shows that none can");
        }
        diagnostic.help.extend(refusals::advice(refusal).map(String::from));
        diagnostic
    }

    pub fn unknown(&self, gave_up: &GaveUp, limit: Duration) -> Diagnostic {
        let (code, limit_met) = match gave_up.reason {
            StopReason::NoProof => (Code::NoProof, String::new()),
            StopReason::Timeout => (Code::Timeout, format!(" within {} s", limit.as_secs_f64())),
            StopReason::Memory => (Code::Memory, " within the memory budget".into()),
        };
        let failure = gave_up.stuck.as_ref().and_then(|stuck| self.failure(stuck.failure));
        let goal = failure.map_or("that the harness is safe", goal);
        let mut diagnostic = Diagnostic::error(code, format!("could not prove{limit_met} {goal}"));
        match &gave_up.stuck {
            Some(stuck) => {
                diagnostic = self.at(diagnostic, stuck.failure, "this check");
                for &head in &stuck.loops {
                    diagnostic = diagnostic.label(self.place(head), "it depends on this loop");
                }
            }
            None => diagnostic = diagnostic.label(self.entry(), "the search did not narrow it down to one check"),
        }
        diagnostic = diagnostic.note("no failing input was found either");
        diagnostic.help.extend((gave_up.reason == StopReason::Timeout).then(|| more_time(limit)));
        if self.is_nonlinear() {
            diagnostic = diagnostic
                .note("the code multiplies, divides or masks two unknowns, which the prover barely reasons about");
        }
        if let Some(Failure::Unsupported(refusal)) = failure {
            diagnostic = diagnostic.note(format!("the check is there because {}", refusal.message));
        }
        if self.map.caveats.contains(&Caveat::Floats) {
            diagnostic = diagnostic.note("to a proof, whatever is computed or compared in floating point is arbitrary");
        }
        let obstacles = self.map.obstacles.iter().map(|obstacle| format!("\n  {}", obstacle.refusal));
        let obstacles: String = obstacles.collect();
        if !obstacles.is_empty() {
            diagnostic =
                diagnostic.note(format!("a proof must also show that no run gets to what is not modelled:{obstacles}"));
        }
        diagnostic.help(hint(failure))
    }

    fn is_nonlinear(&self) -> bool {
        (0..self.terms.count() as u32).any(|id| match *self.terms.node(TermId(id)) {
            Node::Operation(Operator::Divide, _, divisor) => self.terms.as_constant(divisor).is_none(),
            ref node => matches!(node, Node::Operation(..)),
        })
    }

    pub fn vacuity(&self, vacuity: &Vacuity, deny: bool) -> Vec<Diagnostic> {
        let mut diagnostics = Vec::new();
        if vacuity.completes.is_none() {
            let message = format!("no run was found that reaches the end of `{}`", self.harness.options.entry);
            let mut diagnostic = Diagnostic::warning(Code::Vacuous, message)
                .label(self.entry(), "")
                .note("the proof holds, but perhaps only because every run is discarded or never ends")
                .help("look for assumptions that contradict each other, or a call of `abort` or a failing `exit` on every path");
            match deny {
                true => diagnostic.severity = Severity::Error,
                false => diagnostic = diagnostic.help("`--deny-vacuous` makes this an error"),
            }
            diagnostics.push(diagnostic);
        }
        let (mut shown, others): (Vec<BlockId>, Vec<BlockId>) =
            vacuity.unreached.iter().partition(|&&block| self.place(block).is_in(self.path));
        // A library has many assertions that are meant never to run.
        if others.len() > MOST_UNREACHED {
            let message = format!("no run was found that reaches {} assertions in other files", others.len());
            let places = others.iter().take(MOST_UNREACHED).map(|&block| self.place(block));
            let diagnostic =
                places.fold(Diagnostic::warning(Code::Unreached, message), |it, place| it.label(place, ""));
            diagnostics.push(diagnostic.note(format!("only the first {MOST_UNREACHED} are shown")));
        } else {
            shown.extend(others);
        }
        for block in shown {
            let diagnostic = Diagnostic::warning(Code::Unreached, "no run was found that reaches this assertion");
            let help = "if it is meant to run, look at the assumptions and conditions before it";
            diagnostics.push(self.at(diagnostic, block, "it may hold only because it never runs").help(help));
        }
        diagnostics
    }

    /// Points at a block, and at the macros and calls that lead there.
    fn at(&self, diagnostic: Diagnostic, block: BlockId, text: &str) -> Diagnostic {
        self.in_calls(diagnostic.label(self.place(block), text), self.map.blocks[block.0 as usize].call)
    }

    fn in_calls(&self, mut diagnostic: Diagnostic, call: usize) -> Diagnostic {
        const DEEPEST: usize = 8;
        let innermost = &self.map.calls[call];
        let calls = std::iter::successors(Some(innermost), |call| Some(&self.map.calls[call.caller?]));
        let calls: Vec<_> = calls.filter(|call| call.caller.is_some() && !call.is_inside_model).collect();
        for call in calls.iter().take(DEEPEST) {
            diagnostic = diagnostic.label((&call.position).into(), format!("in this call of `{}`", call.function));
        }
        if calls.len() > DEEPEST {
            diagnostic = diagnostic.note(format!("{} not shown", counted(calls.len() - DEEPEST, "outer call")));
        }
        self.origins.get_or_init(|| Origins::of(self.path, &self.harness.flags)).annotate(diagnostic)
    }

    fn place(&self, block: BlockId) -> Place {
        Place::of_block(self.map, block)
    }

    fn entry(&self) -> Place {
        (&self.map.calls[0].position).into()
    }

    fn brief(&self, place: &Place) -> String {
        match Path::new(&place.file).file_name().filter(|_| !place.is_in(self.path)) {
            Some(name) => format!("{}:{}", name.display(), place.line),
            None => format!("line {}", place.line),
        }
    }

    fn failure(&self, block: BlockId) -> Option<&'a Failure> {
        match &self.map.blocks[block.0 as usize].role {
            BlockRole::Fail(failure) => Some(failure),
            _ => None,
        }
    }
}

/// The failure as something that happens.
pub fn happening(failure: &Failure) -> &'static str {
    match failure {
        Failure::Assertion => "an assertion fails",
        Failure::Access { write: false, .. } => "a read is invalid",
        Failure::Access { write: true, .. } => "a write is invalid",
        Failure::Free => "what is freed is not the start of a live heap block",
        Failure::DivisionByZero => "a divisor is zero",
        Failure::DivisionOverflow => "the least integer is divided by -1",
        Failure::Shift => "a shift count is out of range",
        Failure::UnrelatedPointers => "pointers into different objects are ordered or subtracted",
        Failure::SignedOverflow => "signed arithmetic overflows",
        Failure::PointerOverflow => "a pointer leaves its object",
        Failure::Overlap => "the two sides of a copy overlap",
        Failure::Call => "a pointer is called that is not to a function of its type",
        Failure::Abort => "abort is called",
        Failure::Argument => "a variadic argument is missing or has another type",
        Failure::Boolean => "a _Bool is read whose byte is neither 0 nor 1",
        Failure::Length => "the length of a VLA is not positive",
        Failure::Size => "an allocation is larger than any object can be",
        Failure::MemberIndex => "an index lies outside a member array",
        Failure::NullMember => "a member's address is taken through NULL",
        Failure::Precondition => "a library function or a built-in gets an argument that it does not allow",
        Failure::Unsupported(_) => "the run leaves what Goatherd models",
    }
}

/// The absence of the failure, as something to prove.
fn goal(failure: &Failure) -> &'static str {
    match failure {
        Failure::Assertion => "that an assertion holds",
        Failure::Access { write: false, .. } => "that a read is valid",
        Failure::Access { write: true, .. } => "that a write is valid",
        Failure::Free => "that what is freed is a live heap block",
        Failure::DivisionByZero => "that a divisor is not zero",
        Failure::DivisionOverflow => "that a division does not overflow",
        Failure::Shift => "that a shift count is in range",
        Failure::UnrelatedPointers => "that two pointers are into the same object",
        Failure::SignedOverflow => "that signed arithmetic does not overflow",
        Failure::PointerOverflow => "that a pointer stays in its object",
        Failure::Overlap => "that the two sides of a copy do not overlap",
        Failure::Call => "that a called pointer is to a function of its type",
        Failure::Abort => "that abort is not called",
        Failure::Argument => "that a variadic argument is there and has its type",
        Failure::Boolean => "that a _Bool is 0 or 1",
        Failure::Length => "that the length of a VLA is valid",
        Failure::Size => "that an allocation is not too large",
        Failure::MemberIndex => "that an index stays in its member array",
        Failure::NullMember => "that a member's address is not taken through NULL",
        Failure::Precondition => "that the argument of a library function or a built-in is allowed",
        Failure::Unsupported(_) => "that no run leaves what Goatherd models",
    }
}

fn hint(failure: Option<&Failure>) -> &'static str {
    match failure {
        Some(Failure::SignedOverflow | Failure::DivisionOverflow | Failure::Shift | Failure::DivisionByZero) => {
            "bound the operands with `__VERIFIER_assume`"
        }
        Some(Failure::Assertion) => {
            "assert one property per harness, and state it with a loop that walks the data in the same order as the code"
        }
        Some(_) => "state what the code relies on, such as lengths and terminators, with `__VERIFIER_assume` up front",
        None => "split the harness, so that each part has fewer loops and one property",
    }
}
