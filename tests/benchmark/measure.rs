//! Runs each tool on one case.

use crate::{Baseline, eva};
use goatherd_checker::cli::{Flags, Harness};
use goatherd_tests::{Case, program};
use std::error::Error;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{fs, io};
use wait4::Wait4;

/// The checker and the compiler are so quick that the best of a few runs is taken.
const REPEATS: usize = 3;

pub struct Row {
    pub class: String,
    pub proof: Option<Proof>,
    /// Of the prover, whether or not it succeeded.
    pub peak_bytes: u64,
    /// For each baseline, the seconds that it took, if it proved the case.
    pub baselines: Vec<Option<f64>>,
    pub eva_failed_to_run: bool,
}

pub struct Proof {
    pub prove_seconds: f64,
    pub check_seconds: f64,
    /// `None` if gcc does not compile the file.
    pub gcc_seconds: Option<f64>,
    pub bytes: u64,
}

pub struct Usage {
    pub status: Option<i32>,
    pub seconds: f64,
    pub peak_bytes: u64,
}

pub fn run(command: &mut Command, log: &Path) -> io::Result<Usage> {
    let log = fs::File::create(log)?;
    command.stdin(Stdio::null()).stderr(log.try_clone()?).stdout(log);
    let start = Instant::now();
    let ended = command.spawn()?.wait4()?;
    Ok(Usage { status: ended.status.code(), seconds: start.elapsed().as_secs_f64(), peak_bytes: ended.rusage.maxrss })
}

pub fn row(case: &Case, timeout: u32, baselines: &[Baseline]) -> Result<Row, Box<dyn Error>> {
    let scratch = tempfile::tempdir()?;
    let [certificate, log, object] = ["case.herd", "log", "case.o"].map(|name| scratch.path().join(name));
    let prove = |flags: &[&str]| -> Result<Usage, Box<dyn Error>> {
        let mut command = Command::new(program("goatherd"));
        command.args(["prove", "--force", &format!("--timeout={timeout}")]).args(flags);
        let usage = run(command.arg("-o").arg(&certificate).arg(&case.path), &log)?;
        if matches!(usage.status, Some(0 | 2 | 3)) { Ok(usage) } else { Err(fs::read_to_string(&log)?.into()) }
    };
    let best = |command: &mut Command| -> io::Result<Option<f64>> {
        let runs = (0..REPEATS).map(|_| run(command, &log)).collect::<io::Result<Vec<Usage>>>()?;
        let succeeded = runs.iter().all(|usage| usage.status == Some(0));
        Ok(runs.iter().map(|usage| usage.seconds).reduce(f64::min).filter(|_| succeeded))
    };

    let usage = prove(&[])?;
    let (class, peak_bytes) = (case.class.clone(), usage.peak_bytes);
    let mut row = Row { class, proof: None, peak_bytes, baselines: Vec::new(), eva_failed_to_run: false };
    if usage.status == Some(0) {
        let flags = Harness::flags(&case.path, &Flags::default())?.preprocessor_words();
        let check_seconds = best(Command::new(program("goatherd-check")).arg(&case.path).arg(&certificate))?;
        row.proof = Some(Proof {
            prove_seconds: usage.seconds,
            check_seconds: check_seconds.ok_or("the checker rejects the certificate")?,
            gcc_seconds: best(
                Command::new("gcc").args(["-w", "-O2", "-c"]).args(flags).arg(&case.path).arg("-o").arg(&object),
            )?,
            bytes: fs::metadata(&certificate)?.len(),
        });
    }
    for baseline in baselines {
        let proved = |usage: Usage| (usage.status == Some(0)).then_some(usage.seconds);
        row.baselines.push(match baseline {
            Baseline::ScapegoatsOff => proved(prove(&["--internal-without=scapegoats"])?),
            Baseline::ScapegoatsOnly => proved(prove(&["--internal-without=summaries"])?),
            Baseline::Eva => match eva::analyse(&case.path, scratch.path(), timeout)? {
                eva::Verdict::Proved { seconds } => Some(seconds),
                verdict => {
                    row.eva_failed_to_run = verdict == eva::Verdict::NotAnalysed;
                    None
                }
            },
        });
    }
    Ok(row)
}
