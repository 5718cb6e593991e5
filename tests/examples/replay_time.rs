//! Prints how long the kernel takes on each certificate given, without the front end: decoding and replay, on one
//! thread, the best of 20 runs.

use goatherd_checker::cli::Harness;
use goatherd_format::Certificate;
use std::error::Error;
use std::time::{Duration, Instant};

fn main() -> Result<(), Box<dyn Error>> {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    println!("{:>10} {:>9} {:>8}  certificate", "proof KiB", "ms", "µs/KiB");
    for path in std::env::args().skip(1) {
        let file = std::fs::read(&path)?;
        let certificate = Certificate::decode(&file)?;
        let program = Harness::embedded(&certificate)?.lower(certificate.dialect)?.program;
        let mut best = Duration::MAX;
        for _ in 0..20 {
            let start = Instant::now();
            goatherd_checker::check(&program, &Certificate::decode(&file)?)?;
            best = best.min(start.elapsed());
        }
        let (size, time) = (certificate.proof_bytes() as f64 / 1024.0, best.as_secs_f64());
        println!("{size:10.1} {:9.2} {:8.0}  {path}", time * 1e3, time * 1e6 / size);
    }
    Ok(())
}
