//! Reading a file through the system's preprocessor.

use super::data_model;
use super::process::{self, Finished, read_limited};
use super::{File as SourceFile, Source};
use crate::limits;
use crate::refusal::{Position, Refusal};
use goatherd_format::Options;
use std::ffi::OsString;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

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
        self.read_linked(path, &[], &Options { entry: entry.into(), ..Options::default() })
    }

    /// The same for a harness and the files that are linked with it.
    pub fn read_linked(&self, harness: &Path, linked: &[PathBuf], options: &Options) -> Result<Source, Refusal> {
        let paths = [harness].into_iter().chain(linked.iter().map(PathBuf::as_path));
        Source::new(&paths.map(|path| self.preprocess(path)).collect::<Result<Vec<_>, _>>()?, options)
    }

    fn preprocess(&self, path: &Path) -> Result<SourceFile, Refusal> {
        let unreadable = |error| Refusal::new(format!("cannot read {}: {error}", path.display()));
        if !path.metadata().map_err(unreadable)?.is_file() {
            return Err(Refusal::new(format!("{} is not a regular file", path.display())));
        }
        let bytes = File::open(path).and_then(|file| read_limited(file, limits::FILE_BYTES)).map_err(unreadable)?;
        if bytes.starts_with(b"\xff\xfe") || bytes.starts_with(b"\xfe\xff") || bytes.iter().take(64).any(|&b| b == 0) {
            return Err(Refusal::new(format!("{} is UTF-16 or binary; save it as UTF-8", path.display())));
        }
        if path.extension().is_some_and(|extension| extension == "i") {
            return Ok(SourceFile::new(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&bytes), path, false));
        }
        let output = run(self.command(path)?, path)?;
        // The `cc` of an x86-64 Linux machine is the target's own compiler.
        if self.chosen_compiler().is_some() || !cfg!(all(target_arch = "x86_64", target_os = "linux")) {
            data_model::confirm(self.compiler_command())?;
        }
        Ok(SourceFile::new(&output, &not_an_option(path), true))
    }

    fn chosen_compiler(&self) -> Option<OsString> {
        self.compiler.clone().or_else(|| std::env::var_os("CC"))
    }

    /// The compiler, with no arguments but those that are part of its name.
    pub fn compiler_command(&self) -> Command {
        let compiler = self.chosen_compiler().unwrap_or_default();
        if Path::new(&compiler).is_file() {
            return Command::new(&compiler);
        }
        let text = compiler.to_string_lossy();
        let mut words = text.split_whitespace();
        let mut command = Command::new(words.next().unwrap_or("cc"));
        command.args(words);
        command
    }

    /// The command that prints the preprocessed file.
    pub fn command(&self, path: &Path) -> Result<Command, Refusal> {
        let mut command = self.compiler_command();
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

fn run(command: Command, path: &Path) -> Result<Vec<u8>, Refusal> {
    let finished = process::run(command, "", &format!("cannot preprocess {}", path.display()))?;
    if finished.status.success() {
        return Ok(finished.output);
    }
    let Finished { status, errors, .. } = finished;
    let unlocated = || Refusal::new(format!("cannot preprocess {}: {status}\n{errors}", path.display()).trim_end());
    Err(errors.lines().find_map(located_error).unwrap_or_else(unlocated))
}

/// Reads `file:line:column: error: message`, where the column may be missing.
fn located_error(text: &str) -> Option<Refusal> {
    let (place, message) = text.split_once(": fatal error: ").or_else(|| text.split_once(": error: "))?;
    let split = |place| str::rsplit_once(place, ':').and_then(|(file, line)| Some((file, line.parse().ok()?)));
    let (file, line) = split(place).map(|(rest, last)| split(rest).unwrap_or((rest, last)))?;
    Some(Refusal::at(&Position { file: file.into(), line }, message))
}
