//! Runs the proof search alone on corpus cases, for working on it.
//!
//! usage: search [--flow | --summaries | --scapegoats] [-v | -vv] [--timeout=SECONDS] [--work=MILLIONS] CASE...

use goatherd_checker::cli::{Flags, Harness};
use goatherd_format::Dialect;
use goatherd_search::proof::seal;
use goatherd_search::search::{Settings, search};
use std::error::Error;
use std::path::Path;
use std::time::{Duration, Instant};

struct Logger;

impl log::Log for Logger {
    fn enabled(&self, _: &log::Metadata<'_>) -> bool {
        true
    }

    fn log(&self, record: &log::Record<'_>) {
        println!("{}", record.args());
    }

    fn flush(&self) {}
}

fn run(case: &str, mut settings: Settings, timeout: Duration) -> Result<String, Box<dyn Error>> {
    let harness = Harness::read(Path::new(case), &Flags::default())?;
    let (plain, elastic) = (harness.lower(Dialect::Plain)?, harness.lower(Dialect::Elastic)?);
    let start = Instant::now();
    settings.deadline = Instant::now() + timeout;
    let found = search(&plain, &elastic, &settings).map_err(|gave_up| format!("{:?}", gave_up.reason))?;
    let program = if found.dialect == Dialect::Plain { &plain.program } else { &elastic.program };
    let texts = (harness.source.text(), harness.source.linked_texts());
    let certificate = seal(program, &harness.options, found.dialect, texts, &found.terms, &found.proof);
    let searched = start.elapsed().as_secs_f64();
    goatherd_checker::check(program, &certificate).map_err(|rejection| format!("REJECTED {rejection}"))?;
    let (herds, kibibytes) = (found.proof.herds.len(), certificate.encode().len() / 1024);
    let (dialect, work, checked) = (found.dialect, found.work / 1000, start.elapsed().as_secs_f64() - searched);
    Ok(format!("{dialect:?}, work {work}k in {searched:.2}s, {herds} herds, {kibibytes} KiB, checked in {checked:.2}s"))
}

fn main() -> Result<(), Box<dyn Error>> {
    log::set_logger(&Logger).map_err(|error| error.to_string())?;
    let mut settings = Settings { jobs: 2, ..Settings::until(Instant::now()) };
    let mut timeout = Duration::from_secs(30);
    for argument in std::env::args().skip(1) {
        match argument.split_once('=').unwrap_or((&argument, "")) {
            ("--flow", _) => (settings.scapegoats, settings.summaries) = (false, false),
            ("--summaries", _) => (settings.scapegoats, settings.flow) = (false, false),
            ("--scapegoats", _) => (settings.summaries, settings.flow) = (false, false),
            ("-v", _) => log::set_max_level(log::LevelFilter::Debug),
            ("-vv", _) => log::set_max_level(log::LevelFilter::Trace),
            ("--work", millions) => settings.work = (millions.parse::<f64>()? * 1e6) as u64,
            ("--timeout", seconds) => timeout = Duration::from_secs_f64(seconds.parse()?),
            _ => {
                let start = Instant::now();
                let outcome = run(&argument, settings.clone(), timeout);
                let (verdict, detail) = outcome.map_or_else(|why| ("miss", why.to_string()), |how| ("ok  ", how));
                println!("{verdict} {argument} {:.2}s {detail}", start.elapsed().as_secs_f64());
            }
        }
    }
    Ok(())
}
