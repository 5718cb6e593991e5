//! `goatherd prove`: hands out the harnesses, writes the files and prints the report.

use super::arguments::{Format, Prove};
use super::attempt::{self, Attempt, Request};
use super::files::{
    make_rule, refuse_to_overwrite, refuse_to_replace_source, shell_path, shell_word, write_atomically,
};
use super::progress::Progress;
use super::{has_colour, print};
use crate::report::{Code, Diagnostic, Outcome, Report, Verdict, junit, sarif, text};
use crate::witness::SIGNATURE;
use goatherd_checker::cli::{Flags, Job, STACK_BYTES, Selection, select};
use goatherd_format::Certificate;
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, SystemTime};
use std::{fs, thread};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(250);

pub fn run(arguments: &Prove, flags: Flags) -> Result<u8, String> {
    let selection = select(&arguments.path, arguments.output.as_deref(), &flags, arguments.shard)?;
    check_outputs(arguments, &selection)?;
    let cores = || thread::available_parallelism().map_or(1, usize::from);
    let threads = arguments.jobs.map_or_else(cores, |jobs| jobs.get().into());
    // The kernel checks large certificates on this pool.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.min(cores())).stack_size(STACK_BYTES);
    pool.build_global().map_err(|error| format!("cannot start threads: {error}"))?;
    let workers = threads.min(selection.jobs.len()).max(1);
    let request = Request {
        flags,
        timeout: arguments.timeout,
        threads: threads / workers,
        force: arguments.force,
        deny_vacuous: arguments.deny_vacuous,
        wants_reproducer: arguments.reproducer.is_some(),
        without: arguments.internal_without.clone(),
        work: arguments.internal_work.unwrap_or(u64::MAX),
    };
    let (outcomes, rules) = attempt_all(arguments, &selection, &request, workers)?;
    let names = |paths: &[PathBuf]| paths.iter().map(|path| path.display().to_string()).collect();
    let report = Report { outcomes, orphans: names(&selection.orphans), skipped: selection.skipped.clone() };
    if let Some(depfile) = arguments.depfile.as_ref().filter(|_| !rules.is_empty()) {
        write_atomically(depfile, rules.as_bytes())?;
    }
    let colour = has_colour(&io::stdout());
    print(&match arguments.format {
        Format::Text if selection.is_folder => text::summary(&report, colour),
        Format::Text => report.outcomes.iter().map(|outcome| single(outcome, colour)).collect(),
        Format::Json => report.json(),
        Format::Sarif => sarif::render(&report),
        Format::Junit => junit::render(&report),
    })?;
    Ok(report.exit_code())
}

/// The text for one harness, except that an error in the input goes to standard error.
fn single(outcome: &Outcome, colour: bool) -> String {
    if outcome.verdict == Verdict::Refused {
        let _ = io::stderr().write_all(text::diagnostics(outcome, has_colour(&io::stderr())).as_bytes());
        return text::verdict(outcome, colour);
    }
    text::diagnostics(outcome, colour) + &text::verdict(outcome, colour)
}

/// Finds the mistakes that would otherwise show only after the search.
fn check_outputs(arguments: &Prove, selection: &Selection) -> Result<(), String> {
    if selection.is_folder && arguments.reproducer.is_some() {
        return Err("--reproducer needs a single harness, not a folder".into());
    }
    arguments.reproducer.iter().try_for_each(|path| refuse_to_replace_source(path, Some(SIGNATURE.as_bytes())))?;
    arguments.depfile.iter().try_for_each(|path| refuse_to_replace_source(path, None))?;
    let mut owners = BTreeMap::new();
    for Job { source, certificate } in &selection.jobs {
        refuse_to_replace_source(certificate, Some(&Certificate::MAGIC))?;
        if certificate.is_dir() {
            return Err(format!("{} is a folder; the certificate of one harness is a file", certificate.display()));
        }
        if let Some(other) = owners.insert(certificate, source) {
            let (other, source, certificate) = (other.display(), source.display(), certificate.display());
            return Err(format!("{other} and {source} would share {certificate}: rename one"));
        }
    }
    Ok(())
}

/// The outcomes in the order of the jobs, and the rules of the depfile. A folder's lines are printed as they come.
fn attempt_all(
    arguments: &Prove,
    selection: &Selection,
    request: &Request,
    workers: usize,
) -> Result<(Vec<Outcome>, String), String> {
    let jobs = &selection.jobs;
    let (next, (sender, receiver)) = (&AtomicUsize::new(0), mpsc::channel());
    thread::scope(|scope| {
        for sender in vec![sender; workers] {
            scope.spawn(move || {
                let tickets = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
                for index in tickets.take_while(|&index| index < jobs.len()) {
                    let attempt = save(arguments, request, &jobs[index], attempt::supervise(&jobs[index], request));
                    if sender.send((index, attempt)).is_err() {
                        break;
                    }
                }
            });
        }
        let (receiver, mut progress) = (receiver, Progress::new(jobs.len()));
        let (mut early, mut outcomes, mut rules) = (BTreeMap::new(), Vec::new(), String::new());
        while let Some(job) = jobs.get(outcomes.len()) {
            let Some(Attempt { outcome, inputs, .. }) = early.remove(&outcomes.len()) else {
                match receiver.recv_timeout(PROGRESS_INTERVAL) {
                    Ok((index, attempt)) => early.extend([(index, attempt)]),
                    Err(RecvTimeoutError::Timeout) => {
                        progress.show(outcomes.len() + early.len(), &job.source.to_string_lossy())
                    }
                    Err(RecvTimeoutError::Disconnected) => return Err("internal error: a worker has stopped".into()),
                }
                continue;
            };
            progress.erase();
            if selection.is_folder && arguments.format == Format::Text {
                print(&text::line(&outcome, has_colour(&io::stdout())))?;
            }
            if !inputs.is_empty() {
                rules += &make_rule(&job.certificate, &inputs);
            }
            outcomes.push(outcome);
        }
        Ok((outcomes, rules))
    })
}

/// Writes what an attempt has made. A proof that cannot be saved is not a success.
fn save(arguments: &Prove, request: &Request, job: &Job, mut attempt: Attempt) -> Attempt {
    if let Err(message) = write_files(arguments, job, &mut attempt) {
        let outcome = &mut attempt.outcome;
        outcome.diagnostics.insert(0, Diagnostic::error(Code::Refused, message).help("choose another path"));
        outcome.verdict = outcome.verdict.max(Verdict::Refused);
        outcome.certificate = None;
    }
    if let Some(certificate) = &mut attempt.outcome.certificate {
        certificate.recheck = recheck_command(job, arguments.output.is_some(), &request.flags);
    }
    attempt
}

fn write_files(arguments: &Prove, job: &Job, attempt: &mut Attempt) -> Result<(), String> {
    let Attempt { outcome, inputs, certificate, reproducer } = attempt;
    for output in [&job.certificate].into_iter().chain(&arguments.reproducer).chain(&arguments.depfile) {
        // Without its inputs the attempt has no rule, so that the depfile is not written either.
        refuse_to_overwrite(output, inputs).inspect_err(|_| inputs.clear())?;
    }
    if let Some(bytes) = certificate {
        write_atomically(&job.certificate, bytes)?;
    } else if outcome.certificate.is_some() && arguments.depfile.is_some() {
        // Or else the build would go on finding the certificate older than its inputs.
        let touched = fs::File::open(&job.certificate).and_then(|file| file.set_modified(SystemTime::now()));
        touched.map_err(|error| format!("cannot touch {}: {error}", job.certificate.display()))?;
    }
    let (Some(run), Some(diagnostic)) = (&mut outcome.counterexample, outcome.diagnostics.first_mut()) else {
        return Ok(());
    };
    if let (Some(path), Some(program)) = (&arguments.reproducer, reproducer) {
        write_atomically(path, program.text.as_bytes())?;
        run.reproducer = Some(path.display().to_string());
        diagnostic.help.push(format!("to see it fail: {}", program.command(&shell_path(path))));
        diagnostic.notes.extend(program.doubts.iter().map(|it| format!("a native run may not show the failure: {it}")));
    } else {
        diagnostic.help.push("`--reproducer FILE.c` writes this run as a program for your debugger".into());
    }
    Ok(())
}

/// The harness's own flags are left out, since the checker reads them too.
fn recheck_command(job: &Job, names_certificate: bool, flags: &Flags) -> String {
    let mut words = vec!["goatherd-check".to_owned(), shell_path(&job.source)];
    words.extend(names_certificate.then(|| shell_path(&job.certificate)));
    words.extend(flags.preprocessor_words().iter().map(|word| shell_word(word)));
    words.extend(flags.entry.as_ref().map(|entry| format!("--entry {}", shell_word(entry))));
    words.extend(flags.linked.iter().map(|file| format!("--link {}", shell_path(file))));
    words.extend(
        flags
            .replacements
            .iter()
            .map(|it| format!("--replace {}", shell_word(&format!("{}={}", it.function, it.stand_in)))),
    );
    words.extend(flags.strict.then(|| "--strict".into()));
    words.extend(flags.overflow.then(|| "--overflow".into()));
    words.extend(flags.malloc_never_fails.then(|| "--malloc-never-fails".into()));
    words.join(" ")
}
