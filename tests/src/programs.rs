//! Runs the real binaries.

use crate::repository;
use serde_json::Value;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::{env, fmt, fs};

/// Cargo builds no other package's binaries for a test, so they are built here, in the profile of the caller.
static BINARIES: LazyLock<PathBuf> = LazyLock::new(|| {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(repository()).stderr(Stdio::inherit());
    cargo.args(["build", "--quiet", "--workspace", "--message-format=json-render-diagnostics"]);
    cargo.args(["--bin", "goatherd", "--bin", "goatherd-check"]).args((!cfg!(debug_assertions)).then_some("--release"));
    // Build scripts that watch these would take the caller's values for a change, and everything would be rebuilt.
    for (name, _) in env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("CARGO_PKG_")) {
        cargo.env_remove(name);
    }
    let output = cargo.output().expect("cargo runs");
    assert!(output.status.success(), "the binaries do not build");
    let messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>();
    let mut executables = messages.flatten().filter_map(|message| Some(PathBuf::from(message["executable"].as_str()?)));
    executables.next().expect("cargo names the binaries").with_file_name("")
});

/// The path of `goatherd` or `goatherd-check`, freshly built.
pub fn program(name: &str) -> PathBuf {
    BINARIES.join(name)
}

/// A finished command.
#[derive(Clone, Debug)]
pub struct Run {
    pub command: String,
    /// -1 if a signal ended it.
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    #[track_caller]
    pub fn expect(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{self}");
        self
    }

    /// Asserts that either stream has the text.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.stdout.contains(text) || self.stderr.contains(text), "no `{text}` in:\n{self}");
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error} in:\n{self}"))
    }
}

/// A transcript, for snapshots.
impl fmt::Display for Run {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let stderr = if self.stderr.is_empty() { String::new() } else { format!("[stderr]\n{}", self.stderr) };
        writeln!(out, "$ {}\n{}{stderr}[status {}]", self.command, self.stdout, self.status)
    }
}

/// A temporary folder in which commands run, with both programs on the `PATH`.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn with(files: &[(&str, &str)]) -> Self {
        let scratch = Scratch(tempfile::tempdir().expect("there is a temporary folder"));
        files.iter().for_each(|(name, text)| scratch.write(name, text));
        scratch
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.with_file_name("")).and_then(|()| fs::write(&path, contents)).expect(name);
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).expect(name)
    }

    /// Runs a line of POSIX shell.
    pub fn shell(&self, line: &str) -> Run {
        Run { command: line.into(), ..self.run("sh", ["-c", line]) }
    }

    pub fn run(&self, name: &str, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Run {
        let inherited = env::var_os("PATH").unwrap_or_default();
        let folders = [BINARIES.clone()].into_iter().chain(env::split_paths(&inherited));
        let mut command = Command::new(name);
        command.args(arguments).current_dir(self.0.path()).stdin(Stdio::null());
        command.env("PATH", env::join_paths(folders).expect("the folders can be on a PATH")).env("LC_ALL", "C");
        let output = command.output().unwrap_or_else(|error| panic!("cannot run {name}: {error}"));
        let words: Vec<_> = command.get_args().map(OsStr::to_string_lossy).collect();
        Run {
            command: format!("{name} {}", words.join(" ")),
            status: output.status.code().unwrap_or(-1),
            stdout: String::from_utf8_lossy(&output.stdout).into(),
            stderr: String::from_utf8_lossy(&output.stderr).into(),
        }
    }
}
