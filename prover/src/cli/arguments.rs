//! The command line. Scripts depend on all of it but the hidden flags, so it can grow but never change.

use crate::inspect::View;
use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};
use goatherd_checker::cli::{Flags, Shard};
use std::num::NonZeroU16;
use std::path::PathBuf;
use std::time::Duration;

pub const FIRST_STEPS: &str =
    "`goatherd prove FILE.c` proves a harness, and `goatherd-check FILE.c` rechecks the proof";

/// Proves C code correct and memory-safe for inputs of every size
#[derive(Debug, Parser)]
#[command(name = "goatherd", version, args_override_self = true)]
#[command(after_help = format!("A harness is a C file with a function `test`.\n{FIRST_STEPS}."))]
pub struct Arguments {
    #[command(subcommand)]
    pub action: Action,
}

#[derive(Debug, Subcommand)]
pub enum Action {
    /// Prove a harness, or each one in a folder, and write certificates
    #[command(args = Flags::arguments())]
    #[command(after_help = "Exit status: 0 proved; 1 counterexample; 2 bad usage or refused input; 3 unknown.")]
    Prove(Prove),
    /// Show the claim and the proof in a certificate
    Inspect(Inspect),
    /// Copy -I, -D and -U from compile_commands.json to a `// flags:` line in each harness
    ImportFlags {
        /// compile_commands.json, or the folder that holds it
        #[arg(value_name = "DATABASE")]
        database: PathBuf,
        /// The harness to edit, or a folder of them
        #[arg(value_name = "FILE|DIR")]
        path: PathBuf,
    },
    /// Print goatherd.h, which declares the built-ins for an ordinary compiler
    Header,
    /// Print a completion script for a shell
    Completions {
        shell: clap_complete::Shell,
        /// Complete `goatherd-check` instead of `goatherd`
        #[arg(long)]
        checker: bool,
    },
}

#[derive(Debug, Args)]
pub struct Prove {
    /// A harness, or a folder of them
    #[arg(value_name = "FILE|DIR")]
    pub path: PathBuf,
    /// The certificate, or the folder for them [default: beside each harness, as NAME.herd]
    #[arg(short, long, value_name = "CERT")]
    pub output: Option<PathBuf>,
    /// Give up on a harness after this long
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = parse_timeout)]
    pub timeout: Duration,
    /// Search on this many threads [default: one for each core]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroU16>,
    /// Search again even if the certificate still checks
    #[arg(long)]
    pub force: bool,
    /// Fail, with status 3, if no run is found that reaches the end of the harness
    #[arg(long)]
    pub deny_vacuous: bool,
    /// Write a counterexample as a C program that fails under `cc -fsanitize=address`
    #[arg(long, value_name = "FILE.c", value_hint = ValueHint::FilePath)]
    pub reproducer: Option<PathBuf>,
    /// The form of the report on standard output
    #[arg(long, value_enum, default_value_t = Format::Text)]
    pub format: Format,
    #[arg(long, value_name = "K/N", value_parser = Shard::parse, help = Shard::HELP)]
    pub shard: Option<Shard>,
    /// List the files that each certificate depends on, in Make syntax
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub depfile: Option<PathBuf>,
    /// For the project's own tests and benchmark; not stable.
    #[arg(long, hide = true, value_enum, value_delimiter = ',')]
    pub internal_without: Vec<Stage>,
    /// Likewise. A limit on the search that is the same on every machine.
    #[arg(long, hide = true)]
    pub internal_work: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Sarif,
    Junit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Stage {
    Scapegoats,
    /// Both searches for invariants.
    Summaries,
    /// The second of those, which leaves the engine.
    Histories,
    /// The concrete runs, which look for counterexamples and rule out vacuity.
    Runs,
}

#[derive(Debug, Args)]
pub struct Inspect {
    /// The certificate
    #[arg(value_name = "CERT")]
    pub certificate: PathBuf,
    /// Draw the graph of herds, for Graphviz
    #[arg(long, group = "view")]
    dot: bool,
    /// Make one self-contained page, with the source beside the graph
    #[arg(long, group = "view")]
    html: bool,
    /// Print the source inside the certificate
    #[arg(long, group = "view")]
    source: bool,
    /// Export each entailment in SMT-LIB; another solver must find them all unsatisfiable
    #[arg(long, group = "view")]
    smt2: bool,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

impl Inspect {
    pub fn view(&self) -> View {
        let views =
            [(self.dot, View::Dot), (self.html, View::Html), (self.source, View::Source), (self.smt2, View::Smt)];
        views.into_iter().find(|&(chosen, _)| chosen).map_or(View::Text, |(_, view)| view)
    }
}

fn parse_timeout(text: &str) -> Result<Duration, &'static str> {
    // Far enough off to mean "never", and near enough for every clock.
    const LONGEST: f64 = 1e9;
    match text.parse::<f64>() {
        Ok(seconds) if seconds > 0.0 => Ok(Duration::from_secs_f64(seconds.min(LONGEST))),
        _ => Err("expected a positive number of seconds"),
    }
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn both_command_lines_are_well_formed() {
        super::Arguments::command().debug_assert();
        goatherd_checker::cli::command().debug_assert();
    }
}
