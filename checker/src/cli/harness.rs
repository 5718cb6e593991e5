//! Binds a certificate to a source. The source and its flags fix the claim; the certificate only argues for it.

use super::{Claim, DEFAULT_ENTRY, Flags};
use crate::Rejection;
use goatherd_format::{Certificate, Dialect, FileError, Options};
use goatherd_frontend::{Lowered, Macro, Position, Preprocessor, Refusal, Source};
use std::io::{self, Read};
use std::path::Path;
use std::{fmt, fs};

/// A source with the options that it is read under.
#[derive(Clone, Debug)]
pub struct Harness {
    pub flags: Flags,
    pub options: Options,
    pub source: Source,
}

/// Why a claim is not established.
#[derive(Debug)]
pub enum Fault {
    Refused(Refusal),
    Missing(io::Error),
    /// The certificate was made under these options, and others are asked for.
    OtherOptions(Options),
    /// The certificate is not about the source inside it.
    OtherSource,
    Rejected(Rejection),
    Orphan,
}

impl Harness {
    pub fn read(path: &Path, command_line: &Flags) -> Result<Self, Refusal> {
        let flags = Self::flags(path, command_line)?;
        let entry = flags.entry.clone().unwrap_or(DEFAULT_ENTRY.into());
        let source = Self::preprocessor(&flags).read(path, &entry)?;
        let options = Options { entry, overflow: flags.overflow, malloc_never_fails: flags.malloc_never_fails };
        Ok(Harness { flags, options, source })
    }

    /// The command line's flags together with the file's own.
    pub fn flags(path: &Path, command_line: &Flags) -> Result<Flags, Refusal> {
        let file = path.to_string_lossy();
        let refuse = |reason: String| Refusal { position: None, message: format!("cannot read {file}: {reason}") };
        if !fs::metadata(path).map_err(|error| refuse(error.to_string()))?.is_file() {
            return Err(refuse("it is not a regular file".into()));
        }
        let bytes = fs::read(path).map_err(|error| refuse(error.to_string()))?;
        if bytes.starts_with(&Certificate::MAGIC) && bytes.contains(&0) {
            return Err(refuse("it is a certificate, not C source (see `goatherd-check --embedded`)".into()));
        }
        let flags = command_line.with_harness(&String::from_utf8_lossy(&bytes), path.parent().unwrap_or(Path::new("")));
        flags.map_err(|(line, message)| Refusal { position: Some(Position { file: file.into(), line }), message })
    }

    pub fn preprocessor(flags: &Flags) -> Preprocessor {
        let macros = flags.macros.iter().map(|word| match word.split_at(2) {
            ("-D", text) => Macro::Define(text.into()),
            (_, name) => Macro::Undefine(name.into()),
        });
        Preprocessor { includes: flags.includes.clone(), macros: macros.collect(), ..Preprocessor::default() }
    }

    /// The source and options that a certificate carries. Whoever made the certificate chose them.
    pub fn embedded(certificate: &Certificate) -> Result<Self, Refusal> {
        let source = Source::from_text(&certificate.source, &certificate.options.entry)?;
        Ok(Harness { flags: Flags::default(), options: certificate.options.clone(), source })
    }

    pub fn lower(&self, dialect: Dialect) -> Result<Lowered, Refusal> {
        goatherd_frontend::lower(&self.source, &self.options, dialect)
    }

    pub fn claim(&self, lowered: &Lowered) -> Claim {
        let flags = self.flags.preprocessor_words();
        Claim { options: self.options.clone(), flags, models: lowered.map.models.clone() }
    }

    /// The only way to a verdict of "valid".
    pub fn check(&self, certificate: &Certificate) -> Result<Claim, Fault> {
        let lowered = self.lower(certificate.dialect).map_err(Fault::Refused)?;
        if certificate.options != self.options {
            return Err(Fault::OtherOptions(certificate.options.clone()));
        }
        crate::check(&lowered.program, certificate).map_err(Fault::Rejected)?;
        Ok(self.claim(&lowered))
    }
}

pub fn read_certificate(path: &Path) -> Result<Certificate, Fault> {
    let mut bytes = Vec::new();
    let file = fs::File::open(path).map_err(Fault::Missing)?;
    file.take(Certificate::MAX_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(Fault::Missing)?;
    Certificate::decode(&bytes).map_err(|error| Fault::Rejected(Rejection::Damaged(error)))
}

impl Fault {
    pub fn verdict(&self) -> &'static str {
        match self {
            Fault::Refused(_) => "refused",
            Fault::Missing(_) => "missing",
            Fault::OtherOptions(_) => "stale",
            Fault::OtherSource => "invalid",
            Fault::Rejected(rejection) => rejection.kind(),
            Fault::Orphan => "orphan",
        }
    }

    pub fn help(&self) -> &'static str {
        match self {
            Fault::Refused(_) => "`goatherd prove` on the same file shows the cause in context",
            Fault::Missing(_) => "`goatherd prove` writes the certificate",
            Fault::OtherOptions(_) => "give both programs the same options, best on a `// flags:` line of the harness",
            Fault::Rejected(Rejection::Stale) => "the code or the -I and -D flags have changed: prove it again",
            Fault::Rejected(Rejection::Damaged(FileError::Newer { .. })) => "install the latest goatherd-check",
            Fault::Rejected(Rejection::Damaged(_)) => "restore the file (store it as binary), or prove again",
            Fault::Rejected(_) | Fault::OtherSource => "this file proves nothing; replace it with `goatherd prove`",
            Fault::Orphan => "delete it, or move it along with its harness",
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Fault::Refused(refusal) => refusal.fmt(out),
            Fault::Missing(error) => write!(out, "cannot read the certificate: {error}"),
            Fault::OtherOptions(options) => match Claim::option_words(options).join(" ").as_str() {
                "" => write!(out, "the certificate was made with the default options"),
                words => write!(out, "the certificate was made with other options: {words}"),
            },
            Fault::OtherSource => write!(out, "the certificate is not about the source inside it"),
            Fault::Rejected(rejection) => rejection.fmt(out),
            Fault::Orphan => write!(out, "the certificate has no harness"),
        }
    }
}
