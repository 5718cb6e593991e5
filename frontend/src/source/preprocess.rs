//! Reading a file through the system's preprocessor.

use super::Source;
use crate::{Position, Refusal, limits};
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

/// A `-D` or `-U` option.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Macro {
    /// `NAME` or `NAME=VALUE`.
    Define(String),
    Undefine(String),
}

/// How to run `cc -E`. No folder, macro or file name can pass another flag to the compiler.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Preprocessor {
    /// A program, or a command that is split at spaces. `None` means `$CC`, or else `cc`.
    pub compiler: Option<OsString>,
    pub includes: Vec<PathBuf>,
    /// Applied in order.
    pub macros: Vec<Macro>,
}

impl Preprocessor {
    /// Preprocesses a file, unless its name ends in `.i`, and keeps what `entry` needs.
    pub fn read(&self, path: &Path, entry: &str) -> Result<Source, Refusal> {
        let unreadable = |error| Refusal::new(format!("cannot read {}: {error}", path.display()));
        if !path.metadata().map_err(unreadable)?.is_file() {
            return Err(Refusal::new(format!("{} is not a regular file", path.display())));
        }
        let bytes = File::open(path).and_then(read_limited).map_err(unreadable)?;
        if bytes.starts_with(b"\xff\xfe") || bytes.starts_with(b"\xfe\xff") || bytes.iter().take(64).any(|&b| b == 0) {
            return Err(Refusal::new(format!("{} is UTF-16 or binary; save it as UTF-8", path.display())));
        }
        if path.extension().is_some_and(|extension| extension == "i") {
            let source = Source::new(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&bytes), path, entry)?;
            return Ok(Source { files: vec![path.into()], ..source });
        }
        Source::new(&run(self.command(path)?, path)?, &not_an_option(path), entry)
    }

    /// The command that prints the preprocessed file.
    pub fn command(&self, path: &Path) -> Result<Command, Refusal> {
        let compiler = self.compiler.clone().or_else(|| std::env::var_os("CC")).unwrap_or_default();
        let text = compiler.to_string_lossy();
        let mut words = text.split_whitespace();
        let mut command = Command::new(&compiler);
        if !Path::new(&compiler).is_file() {
            command = Command::new(words.next().unwrap_or("cc"));
            command.args(words);
        }
        // gcc passes the file's bare name on to its own programs, which take `@name` for a file of options.
        if path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"@")) {
            command.args(["-dumpbase", "harness"]);
        }
        command.args(["-E", "-w", "-x", "c"]);
        for folder in &self.includes {
            command.arg("-I").arg(not_an_option(folder));
        }
        for option in &self.macros {
            let (flag, text) = match option {
                Macro::Define(text) => ("-D", text),
                Macro::Undefine(text) => ("-U", text),
            };
            if !text.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_') || text.contains('\n') {
                return Err(Refusal::new(format!("{flag} needs the name of a macro, not {text:?}")));
            }
            command.arg(format!("{flag}{text}"));
        }
        command.arg(not_an_option(path)).env("LC_ALL", "C").stdin(Stdio::null());
        Ok(command)
    }
}

fn not_an_option(path: &Path) -> PathBuf {
    match path.as_os_str().as_encoded_bytes().first() {
        None | Some(b'-' | b'@' | b'=' | b'$') => Path::new(".").join(path),
        _ => path.into(),
    }
}

fn read_limited(input: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if input.take(limits::SOURCE_BYTES + 1).read_to_end(&mut bytes)? as u64 > limits::SOURCE_BYTES {
        return Err(io::Error::other(format!("it is larger than the limit of {} MiB", limits::SOURCE_BYTES >> 20)));
    }
    Ok(bytes)
}

fn run(mut command: Command, path: &Path) -> Result<Vec<u8>, Refusal> {
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().map_err(|error| {
        let compiler = command.get_program().display();
        Refusal::new(format!("cannot run `{compiler}`: {error}; install a C compiler, set CC, or give a .i file"))
    })?;
    let failed = |error| Refusal::new(format!("cannot preprocess {}: {error}", path.display()));
    let pipes = (in_background(child.stdout.take()), in_background(child.stderr.take()));
    let wait = |pipe: io::Result<mpsc::Receiver<io::Result<Vec<u8>>>>| {
        let limit = Duration::from_secs(limits::PREPROCESSOR_SECONDS);
        pipe?.recv_timeout(limit).map_err(|_| io::Error::other(format!("it takes more than {limit:?}")))?
    };
    let streams = wait(pipes.0).and_then(|output| Ok((output, wait(pipes.1)?)));
    if streams.is_err() {
        // It may have ended already.
        let _ = child.kill();
    }
    let (status, (output, errors)) = (child.wait().map_err(failed)?, streams.map_err(failed)?);
    if status.success() {
        return Ok(output);
    }
    let errors = String::from_utf8_lossy(&errors);
    let first = errors.lines().find_map(located_error);
    Err(first.unwrap_or_else(|| failed(io::Error::other(format!("{status}\n{errors}").trim_end()))))
}

fn in_background(pipe: Option<impl Read + Send + 'static>) -> io::Result<mpsc::Receiver<io::Result<Vec<u8>>>> {
    let (sender, receiver) = mpsc::channel();
    std::thread::Builder::new().spawn(move || sender.send(pipe.map_or(Ok(Vec::new()), read_limited)))?;
    Ok(receiver)
}

/// Reads `file:line:column: error: message`, where the column may be missing.
fn located_error(text: &str) -> Option<Refusal> {
    let (place, message) = text.split_once(": fatal error: ").or_else(|| text.split_once(": error: "))?;
    let split = |place| str::rsplit_once(place, ':').and_then(|(file, line)| Some((file, line.parse().ok()?)));
    let (file, line) = split(place).map(|(rest, last)| split(rest).unwrap_or((rest, last)))?;
    Some(Refusal::at(&Position { file: file.into(), line }, message))
}
