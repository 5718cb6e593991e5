//! `cargo benchmark`: runs the programs on the safe cases of the corpus, as whole processes, one at a time.

mod eva;
mod measure;
mod plot;
mod table;

use clap::{Parser, ValueEnum};
use goatherd_tests::{Expectation, cases_under, repository, runnable};
use std::error::Error;
use std::path::PathBuf;

/// Prints how many safe cases are proved, by class, and at what cost in relation to `gcc -O2 -c`
#[derive(Parser)]
#[command(name = "cargo benchmark")]
struct Arguments {
    /// Cases, or folders of them [default: the corpus]
    paths: Vec<PathBuf>,
    /// For each case and each tool
    #[arg(long, value_name = "SECONDS", default_value_t = 30)]
    timeout: u32,
    /// What to compare with; give the flag alone for none [default: all that are installed]
    #[arg(long, value_enum, value_delimiter = ',', num_args = 0..=1, require_equals = true)]
    baselines: Option<Vec<Baseline>>,
    /// Draw a cactus plot
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Baseline {
    ScapegoatsOff,
    ScapegoatsOnly,
    Eva,
}

impl Baseline {
    fn name(self) -> &'static str {
        match self {
            Baseline::ScapegoatsOff => "scapegoats off",
            Baseline::ScapegoatsOnly => "scapegoats only",
            Baseline::Eva => "Frama-C Eva",
        }
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let Arguments { mut paths, timeout, baselines, plot } = Arguments::parse();
    paths.extend(paths.is_empty().then(|| repository().join("corpus")));
    let mut baselines = baselines.unwrap_or_else(|| Baseline::value_variants().to_vec());
    if baselines.contains(&Baseline::Eva) && !eva::is_installed() {
        eprintln!("frama-c is not installed, so Eva is left out");
        baselines.retain(|&baseline| baseline != Baseline::Eva);
    }
    let mut cases: Vec<_> = paths.iter().flat_map(|path| cases_under(path)).collect();
    cases.retain(|case| case.expectation == Expectation::Safe);
    let cases = runnable(cases);
    if cases.is_empty() {
        return Err("there is no safe case to run".into());
    }
    let mut rows = Vec::new();
    for (index, case) in cases.iter().enumerate() {
        let row = measure::row(case, timeout, &baselines).map_err(|error| format!("{}: {error}", case.name()))?;
        let result = row.proof.as_ref().map_or("not proved".into(), |proof| format!("{:.2} s", proof.prove_seconds));
        eprintln!("[{}/{}] {}: {result}", index + 1, cases.len(), case.name());
        rows.push(row);
    }
    print!("{}", table::render(&rows, &baselines, timeout));
    if let Some(path) = plot {
        std::fs::write(path, plot::cactus(&rows, &baselines, timeout))?;
    }
    Ok(())
}
