//! The stages that take one harness to its verdict. Nothing here writes a file, so an attempt can be abandoned.

use super::arguments::Stage;
use crate::proof::seal;
use crate::report::{CertificateFile, Code, Diagnostic, Explainer, Outcome, Verdict, explain, refusals};
use crate::search::{Found, GaveUp, Settings, StopReason, search};
use crate::witness::{Counterexample, Hunt, Reproducer};
use goatherd_checker::cli::{Claim, Flags, Harness, Job, Valid, erased_assertions, ignored_flags, read_certificate};
use goatherd_format::{BlockId, Certificate, Dialect};
use goatherd_frontend::{Caveat, Lowered, Refusal};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

pub const STACK_BYTES: usize = 256 << 20;
/// The stages watch the clock themselves. One that is this late is left behind.
const GRACE: Duration = Duration::from_millis(750);
/// Most proofs take less than this. After it, the hunt for a counterexample joins in.
const HEAD_START: Duration = Duration::from_secs(1);
/// On one thread, the hunt soon pauses until the last fifth of the time, or until this much is left.
const LONGEST_RESERVE: Duration = Duration::from_secs(5);

#[derive(Clone, Debug)]
pub struct Request {
    pub flags: Flags,
    pub timeout: Duration,
    pub threads: usize,
    pub force: bool,
    pub deny_vacuous: bool,
    pub wants_reproducer: bool,
    pub without: Vec<Stage>,
    pub work: u64,
}

impl Request {
    fn has(&self, stage: Stage) -> bool {
        !self.without.contains(&stage)
    }
}

#[derive(Debug)]
pub struct Attempt {
    pub outcome: Outcome,
    /// The files that were read.
    pub inputs: Vec<PathBuf>,
    /// The bytes of a new certificate, which the kernel has accepted.
    pub certificate: Option<Vec<u8>>,
    pub reproducer: Option<Reproducer>,
}

impl From<Outcome> for Attempt {
    fn from(outcome: Outcome) -> Self {
        Attempt { outcome, inputs: Vec::new(), certificate: None, reproducer: None }
    }
}

/// Runs the attempt on a thread of its own, so that neither a panic nor a stage that overruns keeps back a verdict.
pub fn supervise(job: &Job, request: &Request) -> Attempt {
    let start = Instant::now();
    let (sender, receiver) = mpsc::channel();
    let has_proof = Arc::new(AtomicBool::new(false));
    let (own_job, own_request, own_flag) = (job.clone(), request.clone(), has_proof.clone());
    detach(move || {
        let (job, request) = (&own_job, &own_request);
        let refuse =
            |refusal| ended(job, Verdict::Refused, refusals::diagnostic(&refusal, &job.source, &request.flags));
        drop(sender.send(attempt(job, request, start + request.timeout, &own_flag).unwrap_or_else(refuse)));
    });
    let result = match receiver.recv_timeout(request.timeout + GRACE) {
        // What follows a proof is bounded by work, so that its warnings do not depend on the machine's load.
        Err(_) if has_proof.load(Ordering::Relaxed) => receiver.recv().map_err(RecvTimeoutError::from),
        result => result,
    };
    let mut attempt = result.unwrap_or_else(|error| match error {
        RecvTimeoutError::Timeout => ended(job, Verdict::Unknown, explain::timeout(request.timeout)),
        RecvTimeoutError::Disconnected => ended(job, Verdict::Unknown, explain::bug("the prover crashed")),
    });
    let outcome = &mut attempt.outcome;
    outcome.diagnostics.extend(ignored_flags(&job.source).iter().map(|it| explain::warning(Code::Ignored, it)));
    outcome.seconds = start.elapsed().as_millis() as f64 / 1000.0;
    attempt
}

fn ended(job: &Job, verdict: Verdict, diagnostic: Diagnostic) -> Attempt {
    Outcome::new(job.source.display().to_string(), verdict, vec![diagnostic]).into()
}

/// If the thread cannot start, the channels that it holds close, which reads as a crash.
fn detach(work: impl FnOnce() + Send + 'static) {
    drop(thread::Builder::new().stack_size(STACK_BYTES).spawn(work));
}

struct Programs {
    plain: Lowered,
    elastic: Lowered,
}

impl Programs {
    fn of(&self, dialect: Dialect) -> &Lowered {
        match dialect {
            Dialect::Plain => &self.plain,
            Dialect::Elastic => &self.elastic,
        }
    }
}

enum Finding {
    Proof {
        valid: Box<Valid>,
        certificate: Box<Certificate>,
        reused: bool,
    },
    Failure(Box<Counterexample>),
    /// Runs of the plain program get to these blocks, which are not modelled.
    Obstacles(Vec<BlockId>),
    GaveUp(GaveUp),
    Bug(String),
}

fn attempt(job: &Job, request: &Request, deadline: Instant, has_proof: &AtomicBool) -> Result<Attempt, Refusal> {
    let harness = Harness::read(&job.source, &request.flags)?;
    let programs =
        Arc::new(Programs { plain: harness.lower(Dialect::Plain)?, elastic: harness.lower(Dialect::Elastic)? });
    let mut hunt = request.has(Stage::Runs).then(|| Hunt::new(&programs.plain));
    let finding = if let Some(counterexample) = hunt.as_mut().and_then(Hunt::quick) {
        Finding::Failure(Box::new(counterexample))
    } else if let Some(hunt) = hunt.as_mut().filter(|hunt| !hunt.obstacles().is_empty()) {
        // There is no proof, but a failure elsewhere would be worth more than a refusal.
        let found = hunt.moderate(deadline);
        conclude_hunt(hunt, found).unwrap_or(Finding::Obstacles(Vec::new()))
    } else if let Some(proof) = still_valid(job, request, &harness) {
        proof
    } else {
        race(&harness, &programs, request, deadline)
    };

    let mut attempt = Attempt::from(Outcome::new(job.source.display().to_string(), Verdict::Unknown, Vec::new()));
    attempt.inputs = harness.source.files().to_vec();
    let outcome = &mut attempt.outcome;
    outcome.claim = Some(harness.claim(&programs.plain));
    let explainer = |dialect| Explainer::new(&job.source, &harness, programs.of(dialect));
    match finding {
        Finding::Proof { valid, certificate, reused } => {
            has_proof.store(true, Ordering::Relaxed);
            // A new certificate was checked against its own copy of the source, which knows nothing of the flags.
            let Claim { flags, linked, environment, .. } = harness.claim(&programs.plain);
            outcome.claim = Some(Claim { flags, linked, environment, ..valid.claim().clone() });
            if let Some(vacuity) = hunt.as_mut().map(Hunt::vacuity) {
                (outcome.vacuous, outcome.unreached) = (vacuity.completes.is_none(), vacuity.unreached.len());
                outcome.diagnostics = explainer(Dialect::Plain).vacuity(&vacuity, request.deny_vacuous);
                outcome.diagnostics.extend(strict_failure(job, &harness));
            }
            if !(outcome.vacuous && request.deny_vacuous) {
                let (path, hash) = (job.certificate.display().to_string(), certificate.hash().to_string());
                let bytes = certificate.encode();
                outcome.verdict = Verdict::Proved;
                outcome.certificate =
                    Some(CertificateFile { path, hash, bytes: bytes.len(), reused, recheck: String::new() });
                attempt.certificate = (!reused).then_some(bytes);
            }
        }
        Finding::Failure(counterexample) => {
            let (diagnostic, run) = explainer(Dialect::Plain).counterexample(&counterexample);
            (outcome.verdict, outcome.counterexample) = (Verdict::Counterexample, Some(run));
            outcome.diagnostics.push(diagnostic);
            let reproducer = || counterexample.reproducer(&programs.plain, &harness.source, &harness.options);
            attempt.reproducer = request.wants_reproducer.then(reproducer);
        }
        Finding::Obstacles(blocks) => {
            (outcome.verdict, outcome.claim) = (Verdict::Refused, None);
            outcome.diagnostics = explainer(Dialect::Plain).obstacles(&blocks);
        }
        Finding::GaveUp(gave_up) => {
            let dialect = gave_up.stuck.as_ref().map_or(Dialect::Plain, |stuck| stuck.dialect);
            if let Some(diagnostics) = explainer(dialect).obstacles_in_way(&gave_up, request.timeout) {
                (outcome.verdict, outcome.claim, outcome.diagnostics) = (Verdict::Refused, None, diagnostics);
            } else {
                outcome.diagnostics.push(explainer(dialect).unknown(&gave_up, request.timeout));
            }
        }
        Finding::Bug(message) => outcome.diagnostics.push(explain::bug(&message)),
    }
    outcome.diagnostics.extend(erased_assertions(&harness.source).map(|it| explain::warning(Code::Erased, &it)));
    Ok(attempt)
}

/// A proof leaves out the runs that overflow or abort. If a brief hunt finds one, the user should know.
fn strict_failure(job: &Job, proved: &Harness) -> Option<Diagnostic> {
    let mut harness = Some(proved).filter(|harness| !harness.options.strict)?.clone();
    (harness.options.strict, harness.options.overflow) = (true, true);
    let lowered = harness.lower(Dialect::Plain).ok()?;
    let found = Hunt::new(&lowered).quick()?;
    Some(Explainer::new(&job.source, &harness, &lowered).beyond_claim(&found))
}

/// A certificate of an earlier format is kept too, unless its claim leaves out more than a new one would.
fn still_valid(job: &Job, request: &Request, harness: &Harness) -> Option<Finding> {
    if request.force || !job.certificate.is_file() {
        return None;
    }
    let certificate = read_certificate(&job.certificate).ok()?;
    let valid = harness.check(&certificate).ok()?;
    let is_weaker = valid.claim().caveats.iter().any(|it| matches!(it, Caveat::Format1(_)));
    (!is_weaker).then(|| Finding::Proof { valid: Box::new(valid), certificate: Box::new(certificate), reused: true })
}

/// `None` if the hunt has ruled out nothing.
fn conclude_hunt(hunt: &Hunt, found: Option<Counterexample>) -> Option<Finding> {
    let obstacles = Some(hunt.obstacles()).filter(|blocks| !blocks.is_empty());
    found.map(|counterexample| Finding::Failure(Box::new(counterexample))).or(obstacles.map(Finding::Obstacles))
}

/// Runs the search for a proof and the long hunt for a counterexample. At most one of them can succeed, so the verdict
/// does not depend on which is faster.
fn race(harness: &Harness, programs: &Arc<Programs>, request: &Request, deadline: Instant) -> Finding {
    let takes_turns = request.has(Stage::Runs) && request.threads == 1;
    let reserve = if takes_turns { (request.timeout / 5).min(LONGEST_RESERVE) } else { Duration::ZERO };
    let cancelled = Arc::new(AtomicBool::new(false));
    let settings = Settings {
        deadline: deadline - reserve,
        cancelled: cancelled.clone(),
        work: request.work,
        jobs: request.threads,
        scapegoats: request.has(Stage::Scapegoats),
        summaries: request.has(Stage::Summaries) && request.has(Stage::Histories),
        flow: request.has(Stage::Summaries),
    };
    let (findings, receiver) = mpsc::channel();
    // The search sends word if it has a proof, and otherwise just hangs up.
    let (proved, news_of_search) = mpsc::channel();
    if request.has(Stage::Runs) {
        let first_turn = Instant::now() + HEAD_START.min(request.timeout / 2);
        let second_turn = if takes_turns { settings.deadline } else { first_turn };
        let (findings, programs) = (findings.clone(), programs.clone());
        detach(move || {
            let found = hunt_in_turns(&programs.plain, &news_of_search, [first_turn, second_turn], deadline);
            drop(found.map(|finding| findings.send(finding)));
        });
    }
    let (harness, programs) = (harness.clone(), programs.clone());
    detach(move || {
        let finding = catch_unwind(AssertUnwindSafe(|| {
            let found = search(&programs.plain, &programs.elastic, &settings);
            found.map_or_else(Finding::GaveUp, |found| confirm(&harness, &programs, &found))
        }));
        if matches!(finding, Ok(Finding::Proof { .. })) {
            let _ = proved.send(());
        }
        drop(findings.send(finding.unwrap_or_else(|_| Finding::Bug("the search crashed".into()))));
    });

    let mut best = Finding::GaveUp(GaveUp { reason: StopReason::Timeout, stuck: None });
    while let Ok(finding) = receiver.recv_timeout(time_until(deadline + GRACE / 2)) {
        best = finding;
        if matches!(best, Finding::Proof { .. } | Finding::Failure(_) | Finding::Obstacles(_)) {
            break;
        }
    }
    cancelled.store(true, Ordering::Relaxed);
    best
}

/// A moderate hunt and a thorough one. Each starts at its turn, or as soon as the search has given up.
fn hunt_in_turns(plain: &Lowered, proved: &Receiver<()>, turns: [Instant; 2], deadline: Instant) -> Option<Finding> {
    let is_needed = |turn| proved.recv_timeout(time_until(turn)).is_err();
    let mut hunt = is_needed(turns[0]).then(|| Hunt::new(plain))?;
    let found = hunt.moderate(deadline);
    conclude_hunt(&hunt, found).or_else(|| {
        let found = is_needed(turns[1]).then(|| hunt.thorough(deadline))?;
        conclude_hunt(&hunt, found)
    })
}

fn time_until(instant: Instant) -> Duration {
    instant.saturating_duration_since(Instant::now())
}

/// Has the kernel check the very bytes that will be written, against the source that they carry.
fn confirm(harness: &Harness, programs: &Programs, found: &Found) -> Finding {
    let program = &programs.of(found.dialect).program;
    let texts = (harness.source.text(), harness.source.linked_texts());
    let bytes = seal(program, &harness.options, found.dialect, texts, &found.terms, &found.proof).encode();
    let checked = Certificate::decode(&bytes).map_err(|error| error.to_string()).and_then(|certificate| {
        let embedded = Harness::embedded(&certificate).map_err(|refusal| refusal.to_string())?;
        let valid = embedded.check(&certificate).map_err(|fault| fault.to_string())?;
        Ok((valid, certificate))
    });
    match checked {
        Ok((valid, certificate)) => {
            Finding::Proof { valid: Box::new(valid), certificate: Box::new(certificate), reused: false }
        }
        Err(reason) => Finding::Bug(format!("the kernel rejects the proof that was found: {reason}")),
    }
}
