//! The `goatherd-check` command, and what the prover's command line shares with it. Internal: not a stable interface.

mod claim;
mod flags;
mod folder;
mod harness;
mod output;
mod remarks;

pub use claim::{Claim, FOLDER_CLAIM};
pub use flags::{DEFAULT_ENTRY, Flags};
pub use folder::{Job, Selection, Shard, Skipped, select};
pub use harness::{Fault, Harness, Valid, read_certificate};
pub use output::{SCHEMA, printable};
pub use remarks::{Warning, erased_assertions, ignored_flags};

use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use output::Outcome;
use rayon::prelude::*;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

/// Enough for the recursion over terms of the greatest depth.
pub const STACK_BYTES: usize = 64 << 20;

pub fn command() -> Command {
    let path = |name, shown| Arg::new(name).value_name(shown).value_parser(value_parser!(PathBuf));
    let embedded = Arg::new("embedded").long("embedded").action(ArgAction::SetTrue).conflicts_with("certificate");
    let embedded =
        embedded.conflicts_with_all(Flags::arguments().map(|flag| flag.get_id().clone())).conflicts_with("shard");
    let format = Arg::new("format").long("format").value_name("FORMAT").value_parser(["text", "json"]);
    Command::new("goatherd-check")
        .version(env!("CARGO_PKG_VERSION"))
        .about("Rechecks Goatherd certificates against their C source")
        .after_help("Exit status: 0 valid; 1 missing, stale, damaged or invalid; 2 bad usage or refused source.")
        .arg_required_else_help(true)
        .arg(path("path", "FILE|DIR").required(true).help("A harness, or a folder of them"))
        .arg(path("certificate", "CERT").help("Its certificate, or their folder [default: beside each harness]"))
        .arg(embedded.help("FILE is a certificate: check it against the source inside it, with no compiler"))
        .arg(format.default_value("text").help("The form of the report"))
        .arg(Arg::new("shard").long("shard").value_name("K/N").value_parser(Shard::parse).help(Shard::HELP))
        .args(Flags::arguments())
        .args_override_self(true)
}

pub fn main() -> ExitCode {
    let matches = command().get_matches();
    let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build().map_err(|error| error.to_string());
    ExitCode::from(pool.and_then(|pool| pool.install(|| run(&matches))).unwrap_or_else(|message| {
        let _ = writeln!(std::io::stderr(), "error: {}", printable(&message));
        2
    }))
}

fn run(matches: &ArgMatches) -> Result<u8, String> {
    let path: &PathBuf = matches.get_one("path").ok_or("no file is given")?;
    let (outcomes, selection) = if matches.get_flag("embedded") {
        (vec![Outcome::of(None, path, |warnings| check_embedded(path, warnings))], Selection::default())
    } else {
        let flags = Flags::from_matches(matches);
        let certificate = matches.get_one::<PathBuf>("certificate").map(PathBuf::as_path);
        let selection = select(path, certificate, &flags, matches.get_one("shard").copied())?;
        let checked = selection.jobs.par_iter().map(|Job { source, certificate }| {
            Outcome::of(Some(source), certificate, |warnings| check_file(source, certificate, &flags, warnings))
        });
        let orphan = |path: &PathBuf| Outcome::of(None, path, |_| Err(Fault::Orphan));
        (checked.chain(selection.orphans.par_iter().map(orphan)).collect(), selection)
    };
    // A rejection outranks a refusal, as a counterexample does in the prover.
    let faults = outcomes.iter().filter_map(|outcome| outcome.result.as_ref().err());
    let exit_code = faults.map(|fault| if matches!(fault, Fault::Refused(_)) { 2 } else { 1 }).min().unwrap_or(0);
    let report = match matches.get_one::<String>("format").map(String::as_str) {
        Some("json") => output::json(&outcomes, &selection.skipped, exit_code),
        _ if selection.is_folder => output::folder(&outcomes, &selection.skipped),
        _ => outcomes.iter().map(output::single).collect(),
    };
    std::io::stdout().write_all(report.as_bytes()).map_err(|error| format!("cannot write the report: {error}"))?;
    Ok(exit_code)
}

fn check_file(source: &Path, certificate: &Path, flags: &Flags, warnings: &mut Vec<Warning>) -> Result<Valid, Fault> {
    warnings.extend(ignored_flags(source));
    let harness = Harness::read(source, flags).map_err(Fault::Refused)?;
    warnings.extend(erased_assertions(&harness.source));
    match read_certificate(certificate) {
        Ok(certificate) => harness.check(&certificate),
        // If the source can have no certificate, that is the thing to say.
        Err(fault) => Err(harness.refusal().map_or(fault, Fault::Refused)),
    }
}

fn check_embedded(path: &Path, warnings: &mut Vec<Warning>) -> Result<Valid, Fault> {
    let certificate = read_certificate(path)?;
    let harness = Harness::embedded(&certificate).map_err(Fault::Refused)?;
    warnings.extend(erased_assertions(&harness.source));
    match harness.check(&certificate) {
        Err(Fault::Rejected(crate::Rejection::Stale)) => Err(Fault::OtherSource),
        result => result,
    }
}
