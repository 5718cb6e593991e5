//! Runs the proof search alone on corpus cases, for working on it.
//!
//! usage: search [--summaries | --scapegoats] [-v | -vv] [--timeout=SECONDS] [--work=MILLIONS] CASE...

use goatherd_format::Dialect;
use goatherd_frontend::{Macro, Options, Preprocessor, lower};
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
    let text = String::from_utf8_lossy(&std::fs::read(case)?).into_owned();
    let flags = text.lines().find_map(|line| line.strip_prefix("// flags:")).unwrap_or_default();
    let flags = flags.replace("$UPSTREAM", &std::env::var("UPSTREAM").unwrap_or_default());
    let (mut options, mut preprocessor) = (Options::default(), Preprocessor::default());
    let mut words = flags.split_whitespace();
    while let Some(word) = words.next() {
        match word {
            "--overflow" => options.overflow = true,
            "--malloc-never-fails" => options.malloc_never_fails = true,
            "--entry" => options.entry = words.next().unwrap_or_default().into(),
            _ if word.starts_with("-I") => preprocessor.includes.push(word[2..].into()),
            _ if word.starts_with("-D") => preprocessor.macros.push(Macro::Define(word[2..].into())),
            _ => return Err(format!("unknown flag {word}").into()),
        }
    }
    let source = preprocessor.read(Path::new(case), &options.entry)?;
    let (plain, elastic) = (lower(&source, &options, Dialect::Plain)?, lower(&source, &options, Dialect::Elastic)?);
    settings.deadline = Instant::now() + timeout;
    let found = search(&plain, &elastic, &settings).map_err(|gave_up| format!("{:?}", gave_up.reason))?;
    let program = if found.dialect == Dialect::Plain { &plain.program } else { &elastic.program };
    let certificate = seal(program, &options, found.dialect, (source.text(), &[]), &found.terms, &found.proof);
    goatherd_checker::check(program, &certificate).map_err(|rejection| format!("REJECTED {rejection}"))?;
    let (herds, kibibytes) = (found.proof.herds.len(), certificate.encode().len() / 1024);
    Ok(format!("{:?}, work {}k, {herds} herds, {kibibytes} KiB", found.dialect, found.work / 1000))
}

fn main() -> Result<(), Box<dyn Error>> {
    log::set_logger(&Logger).map_err(|error| error.to_string())?;
    let mut settings = Settings { jobs: 2, ..Settings::until(Instant::now()) };
    let mut timeout = Duration::from_secs(30);
    for argument in std::env::args().skip(1) {
        match argument.split_once('=').unwrap_or((&argument, "")) {
            ("--summaries", _) => settings.scapegoats = false,
            ("--scapegoats", _) => settings.summaries = false,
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
