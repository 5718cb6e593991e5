//! Goatherd's kernel: replays a certificate against a program, without search. It knows nothing of C.
//!
//! Suppose that some run fails, and fix one with the fewest laps. The coverage derivation starts where that run
//! starts. Every rule keeps the primary in step with the run, and each scapegoat in step with some other valid run. The
//! run cannot arrive at `Stop` or `Absurd`, nor at `Blame`, which exhibits a failing run with fewer laps. So it arrives
//! at a `Cover`, and goes on in that herd's derivation, for ever. But each time it has fewer steps left, or as many and a
//! lower rank that is not negative. So no run fails. `docs/format.md` has the details.

#[doc(hidden)]
pub mod cli;
mod cover;
mod derivation;
mod path;
mod refutation;
mod rejection;
mod step;

pub use rejection::{Invalid, Reason, Rejection};

use goatherd_format::{Certificate, Hash, HerdId, Program};
use path::Path;
use rayon::prelude::*;

/// The work allowed for any certificate, and then for each byte of its proof and each term of the program.
const BASE_WORK: u64 = 1 << 22;
const WORK_PER_ITEM: u64 = 64;

/// Herds are checked in batches, each on a thread and with an allowance of its own. Their number depends on the
/// certificate alone, and so does the verdict.
const BYTES_PER_BATCH: usize = 128 << 10;
const MAX_BATCHES: usize = 4;

/// Evidence that no run of a program fails. Only [`check`] makes one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verified {
    program_hash: Hash,
}

impl Verified {
    pub fn program_hash(&self) -> Hash {
        self.program_hash
    }
}

/// Checks that the certificate proves the program safe. Its options, dialect and source are the caller's business:
/// they say how to obtain a program, and play no part here.
///
/// The deepest terms take up to 8 MiB of stack, on this thread and on those of the current rayon pool.
pub fn check(program: &Program, certificate: &Certificate) -> Result<Verified, Rejection> {
    let program_hash = program.hash();
    if program_hash != certificate.program_hash {
        return Err(Rejection::Stale);
    }
    let bytes = certificate.proof_bytes();
    let work = BASE_WORK + WORK_PER_ITEM * (bytes + program.terms.count()) as u64;
    let mut path = Path::new(program, certificate, work).map_err(Rejection::Terms)?;
    path.check_derivation(None)?;

    let herds: Vec<HerdId> = (0..).map(HerdId).take(certificate.proof.herds.len()).collect();
    let check_batch = |mut path: Path, batch: &[HerdId]| batch.iter().try_for_each(|&h| path.check_derivation(Some(h)));
    if bytes <= BYTES_PER_BATCH {
        check_batch(path, &herds)?;
    } else {
        let batch_length = herds.len().div_ceil(bytes.div_ceil(BYTES_PER_BATCH).min(MAX_BATCHES)).max(1);
        let first_error = herds.par_chunks(batch_length).find_map_first(|batch| check_batch(path.clone(), batch).err());
        first_error.map_or(Ok(()), Err)?;
    }
    Ok(Verified { program_hash })
}
