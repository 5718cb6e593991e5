//! Lowers a C harness to a program.

mod map;

pub use map::*;

use goatherd_format::{Dialect, Program};
use std::ffi::OsString;
use std::fmt;
use std::path::{Path, PathBuf};

/// What the claim depends on, besides the source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Options {
    pub entry: String,
    /// Signed overflow, and pointer arithmetic that leaves its object, fail.
    pub overflow: bool,
    pub malloc_never_fails: bool,
}

impl Default for Options {
    fn default() -> Self {
        Options { entry: "test".into(), overflow: false, malloc_never_fails: false }
    }
}

/// Why a source has no program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal {
    /// `None` if no line is to blame. The message then names the file, if there is one.
    pub position: Option<Position>,
    pub message: String,
}

impl fmt::Display for Refusal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.position {
            Some(position) => write!(out, "{position}: {}", self.message),
            None => out.write_str(&self.message),
        }
    }
}

impl std::error::Error for Refusal {}

#[derive(Clone, Debug)]
pub struct Lowered {
    pub program: Program,
    pub map: SourceMap,
}

/// A `-D` or `-U` option.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Macro {
    /// `NAME` or `NAME=VALUE`.
    Define(String),
    Undefine(String),
}

/// How to run `cc -E`. No field can pass another flag to the compiler.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Preprocessor {
    /// The command, split at spaces. `None` means `$CC`, or else `cc`.
    pub compiler: Option<OsString>,
    pub includes: Vec<PathBuf>,
    /// Applied in order.
    pub macros: Vec<Macro>,
}

impl Preprocessor {
    /// Preprocesses a file, unless its name ends in `.i`, and keeps what `entry` needs.
    pub fn read(&self, _path: &Path, _entry: &str) -> Result<Source, Refusal> {
        Err(Refusal { position: None, message: "the front end is not written yet".into() })
    }
}

/// Preprocessed C, cut down to the declarations that the entry needs.
#[derive(Clone, Debug)]
pub struct Source {
    text: String,
    files: Vec<PathBuf>,
}

impl Source {
    /// From C that needs no preprocessing, such as the [`Source::text`] in a certificate.
    pub fn from_text(text: &str, _entry: &str) -> Result<Source, Refusal> {
        Ok(Source { text: text.into(), files: Vec::new() })
    }

    /// Lowers to the same program on its own. Its line markers name files without their folders.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The files that were read, the harness first.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }
}

/// Runs on a thread of its own, so it needs no stack of the caller's.
pub fn lower(_source: &Source, _options: &Options, _dialect: Dialect) -> Result<Lowered, Refusal> {
    Err(Refusal { position: None, message: "the front end is not written yet".into() })
}
