//! Running the compiler, within limits on its time and its output.

use crate::limits;
use crate::refusal::Refusal;
use std::io::{self, Read, Write};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

pub struct Finished {
    pub status: ExitStatus,
    pub output: Vec<u8>,
    pub errors: String,
}

pub fn read_limited(input: impl Read, limit: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if input.take(limit + 1).read_to_end(&mut bytes)? as u64 > limit {
        return Err(io::Error::other(format!("it is larger than the limit of {} MiB", limit >> 20)));
    }
    Ok(bytes)
}

/// `input` must fit in a pipe. `failure` starts the message if a limit is passed.
pub fn run(mut command: Command, input: &str, failure: &str) -> Result<Finished, Refusal> {
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().map_err(|error| {
        let compiler = command.get_program().display();
        Refusal::new(format!("cannot run `{compiler}`: {error}; install a C compiler, set CC, or give a .i file"))
    })?;
    if let Some(mut pipe) = child.stdin.take() {
        // If it has ended without reading, its status tells why.
        let _ = pipe.write_all(input.as_bytes());
    }
    let pipes = (in_background(child.stdout.take()), in_background(child.stderr.take()));
    let streams = wait_for(pipes.0).and_then(|output| Ok((output, wait_for(pipes.1)?)));
    if streams.is_err() {
        // It may have ended already.
        let _ = child.kill();
    }
    let failed = |error| Refusal::new(format!("{failure}: {error}"));
    let status = child.wait().map_err(failed)?;
    let (output, errors) = streams.map_err(failed)?;
    Ok(Finished { status, output, errors: String::from_utf8_lossy(&errors).into() })
}

type Pending = io::Result<Receiver<io::Result<Vec<u8>>>>;

fn in_background(pipe: Option<impl Read + Send + 'static>) -> Pending {
    let (sender, receiver) = mpsc::channel();
    std::thread::Builder::new().spawn(move || {
        sender.send(pipe.map_or(Ok(Vec::new()), |pipe| read_limited(pipe, limits::PREPROCESSED_BYTES)))
    })?;
    Ok(receiver)
}

fn wait_for(pipe: Pending) -> io::Result<Vec<u8>> {
    let limit = Duration::from_secs(limits::PREPROCESSOR_SECONDS);
    pipe?.recv_timeout(limit).map_err(|_| io::Error::other(format!("it takes more than {limit:?}")))?
}
