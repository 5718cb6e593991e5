//! Binds a certificate to a source. The source and its flags fix the claim; the certificate only argues for it.

use super::{Claim, Flags, remarks};
use crate::{Rejection, Verified};
use goatherd_format::{Certificate, Dialect, FileError, Hash, Options, Version};
use goatherd_frontend::{BlockRole, Ending, Lowered, Macro, Position, Preprocessor, Refusal, Source};
use std::io::{self, Read};
use std::path::Path;
use std::{fmt, fs};

/// The variables of the environment that choose the compiler, or where it looks for headers.
const STEERING_VARIABLES: [&str; 3] = ["CC", "CPATH", "C_INCLUDE_PATH"];

/// A source with the options that it is read under.
#[derive(Clone, Debug)]
pub struct Harness {
    pub flags: Flags,
    pub options: Options,
    pub source: Source,
    /// As the claim shows them.
    linked: Vec<String>,
    environment: Vec<String>,
}

/// A claim that the kernel has verified. Only [`Harness::check`] makes one, and every good verdict comes from one.
#[derive(Clone, Debug)]
pub struct Valid {
    verified: Verified,
    claim: Claim,
}

impl Valid {
    pub fn claim(&self) -> &Claim {
        &self.claim
    }

    pub fn program_hash(&self) -> Hash {
        self.verified.program_hash()
    }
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
    /// It is about another program, and these declarations are not as in the source inside it.
    Changed(String),
    /// It is in format 1, which lowered this source wrongly, for this reason.
    Misread(String),
    Rejected(Rejection),
    Orphan,
}

impl Harness {
    pub fn read(path: &Path, command_line: &Flags) -> Result<Self, Refusal> {
        let flags = Self::flags(path, command_line)?;
        let options = flags.options();
        let source = Self::preprocessor(&flags).read_linked(path, &flags.linked, &options)?;
        let linked = flags.linked.iter().map(|file| file.display().to_string()).collect();
        let setting = |name| Some(format!("{name}={}", std::env::var_os(name).filter(|it| !it.is_empty())?.display()));
        let environment = STEERING_VARIABLES.into_iter().filter_map(setting).collect();
        Ok(Harness { flags, options, source, linked, environment })
    }

    /// The command line's flags together with the file's own.
    pub fn flags(path: &Path, command_line: &Flags) -> Result<Flags, Refusal> {
        let file = path.to_string_lossy();
        let refuse = |reason: String| Refusal::new(format!("cannot read {file}: {reason}"));
        if !fs::metadata(path).map_err(|error| refuse(error.to_string()))?.is_file() {
            return Err(refuse("it is not a regular file".into()));
        }
        let bytes = fs::read(path).map_err(|error| refuse(error.to_string()))?;
        if bytes.starts_with(&Certificate::MAGIC) && bytes.contains(&0) {
            return Err(refuse("it is a certificate, not C source (see `goatherd-check --embedded`)".into()));
        }
        let flags = command_line.with_harness(&String::from_utf8_lossy(&bytes), path.parent().unwrap_or(Path::new("")));
        flags.map_err(|(line, message)| Refusal::at(&Position { file: file.into(), line }, message))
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
        let Certificate { source, linked, options, .. } = certificate;
        let source = Source::from_texts(source, linked, options)?;
        let linked = (1..=linked.len()).map(|number| format!("(file {number} inside the certificate)")).collect();
        Ok(Harness { flags: Flags::default(), options: options.clone(), source, linked, environment: Vec::new() })
    }

    /// The program for a new certificate.
    pub fn lower(&self, dialect: Dialect) -> Result<Lowered, Refusal> {
        goatherd_frontend::lower(&self.source, &self.options, dialect)
    }

    /// The program that this certificate must be about.
    pub fn lower_for(&self, certificate: &Certificate) -> Result<Lowered, Refusal> {
        goatherd_frontend::lower_for(certificate.version, &self.source, &self.options, certificate.dialect)
    }

    /// Why no certificate can be made, if that is plain: no run can come to a good end, and something is in the way.
    pub fn refusal(&self) -> Option<Refusal> {
        let map = match self.lower(Dialect::Plain) {
            Ok(lowered) => lowered.map,
            Err(refusal) => return Some(refusal),
        };
        let can_end =
            map.blocks.iter().any(|block| matches!(block.role, BlockRole::Stop(Ending::Returned | Ending::Ignored)));
        map.obstacles.into_iter().next().filter(|_| !can_end).map(|obstacle| obstacle.refusal)
    }

    /// What the safety of this program would mean.
    pub fn claim(&self, lowered: &Lowered) -> Claim {
        Claim {
            options: self.options.clone(),
            flags: self.flags.preprocessor_words(),
            linked: self.linked.clone(),
            environment: self.environment.clone(),
            models: lowered.map.models.clone(),
            caveats: lowered.map.caveats.clone(),
        }
    }

    /// The only way to a verdict of "valid" or "proved".
    pub fn check(&self, certificate: &Certificate) -> Result<Valid, Fault> {
        let lowered = self.lower_for(certificate).map_err(Fault::Refused)?;
        if certificate.options != self.options {
            return Err(Fault::OtherOptions(certificate.options.clone()));
        }
        match (crate::check(&lowered.program, certificate), lowered.misreading) {
            (Ok(verified), None) => Ok(Valid { verified, claim: self.claim(&lowered) }),
            (Ok(_), Some(reason)) => Err(Fault::Misread(reason.into())),
            (Err(Rejection::Stale), _) => Err(self.explain_staleness(certificate, &lowered)),
            (Err(rejection), _) => Err(Fault::Rejected(rejection)),
        }
    }

    /// If the text is still that of a certificate in format 1, then it is the reading of it that has changed. Otherwise
    /// the text has, perhaps to one that can have no certificate.
    fn explain_staleness(&self, certificate: &Certificate, lowered: &Lowered) -> Fault {
        let own = Harness::embedded(certificate).ok().map(|own| own.source);
        let has_same_text = own.as_ref().is_some_and(|own| own.text() == self.source.text());
        if certificate.version != Version::One || !has_same_text {
            let changes = own.and_then(|own| remarks::changes(&own, &self.source));
            let stale = changes.map_or(Fault::Rejected(Rejection::Stale), Fault::Changed);
            return self.refusal().map_or(stale, Fault::Refused);
        }
        let obstacle =
            lowered.map.obstacles.first().map(|obstacle| format!("it passed over this: {}", obstacle.refusal));
        let general = "it gave some name, type or constant another meaning than gcc does";
        Fault::Misread(obstacle.unwrap_or(lowered.misreading.unwrap_or(general).into()))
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
            Fault::OtherOptions(_) | Fault::Changed(_) | Fault::Misread(_) => "stale",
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
            Fault::Misread(_) => "prove it again, which may now find a failure",
            Fault::Changed(_) | Fault::Rejected(Rejection::Stale) => {
                "the code or the -I and -D flags have changed: prove it again"
            }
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
            Fault::Misread(reason) => {
                write!(out, "the certificate is in format 1, which misread this source: {reason}")
            }
            Fault::Changed(changes) => write!(out, "{}; {changes}", Rejection::Stale),
            Fault::OtherSource => write!(out, "the certificate is not about the source inside it"),
            Fault::Rejected(rejection) => rejection.fmt(out),
            Fault::Orphan => write!(out, "the certificate has no harness"),
        }
    }
}
