//! What `goatherd prove` has found, and the formats that it is written in. The serialised form of these types is the
//! JSON of docs/json.md, so a field can be added but never changed.

mod diagnostic;
pub mod explain;
pub mod junit;
mod origins;
mod place;
pub mod refusals;
pub mod sarif;
pub mod text;

pub use diagnostic::{Code, Diagnostic, Label, Severity, read_source};
pub use explain::Explainer;
pub use place::Place;

use goatherd_checker::cli::{Claim, SCHEMA, Skipped};
use serde::{Serialize, Serializer};
use serde_json::json;

/// In order of how much attention each needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Proved,
    Unknown,
    Refused,
    Counterexample,
}

impl Verdict {
    pub fn exit_code(self) -> u8 {
        match self {
            Verdict::Proved => 0,
            Verdict::Counterexample => 1,
            Verdict::Refused => 2,
            Verdict::Unknown => 3,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Verdict::Proved => "proved",
            Verdict::Counterexample => "counterexample",
            Verdict::Refused => "refused",
            Verdict::Unknown => "unknown",
        }
    }
}

/// The result for one harness.
#[derive(Clone, Debug, Serialize)]
pub struct Outcome {
    pub source: String,
    pub verdict: Verdict,
    /// There is a proof, but no run was found that reaches the end of the harness.
    pub vacuous: bool,
    /// How many assertions no run was found to reach.
    #[serde(skip)]
    pub unreached: usize,
    #[serde(serialize_with = "serialize_claim")]
    pub claim: Option<Claim>,
    pub certificate: Option<CertificateFile>,
    pub counterexample: Option<FailingRun>,
    pub diagnostics: Vec<Diagnostic>,
    pub seconds: f64,
}

impl Outcome {
    pub fn new(source: String, verdict: Verdict, diagnostics: Vec<Diagnostic>) -> Self {
        let (vacuous, unreached, claim, certificate, counterexample, seconds) = Default::default();
        Outcome { source, verdict, vacuous, unreached, claim, certificate, counterexample, diagnostics, seconds }
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct CertificateFile {
    pub path: String,
    pub hash: String,
    pub bytes: usize,
    /// It was there already, and still checks.
    pub reused: bool,
    /// The shell command that rechecks it.
    #[serde(skip)]
    pub recheck: String,
}

#[derive(Clone, Debug, Serialize)]
pub struct FailingRun {
    pub inputs: Vec<Input>,
    /// What the environment did, such as an allocation that failed.
    pub choices: Vec<Label>,
    /// Those of the failing line, with their values at the failure.
    pub variables: Vec<Input>,
    /// The lines that run, up to the one that fails. Those of a loop are listed once.
    pub path: Vec<Step>,
    pub reproducer: Option<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Step {
    #[serde(flatten)]
    pub place: Place,
    pub times: u64,
}

#[derive(Clone, Debug, Serialize)]
pub struct Input {
    pub name: String,
    pub value: String,
}

/// The result of one command.
#[derive(Debug)]
pub struct Report {
    pub outcomes: Vec<Outcome>,
    /// Certificates without a harness.
    pub orphans: Vec<String>,
    pub skipped: Vec<Skipped>,
}

impl Report {
    pub fn exit_code(&self) -> u8 {
        self.outcomes.iter().map(|outcome| outcome.verdict).max().map_or(0, Verdict::exit_code)
    }

    pub fn count(&self, verdict: Verdict) -> usize {
        self.outcomes.iter().filter(|outcome| outcome.verdict == verdict).count()
    }

    pub fn json(&self) -> String {
        let skipped = self.skipped.iter().map(|it| json!({ "path": it.path.to_string_lossy(), "reason": it.reason }));
        let document = json!({
            "schema": SCHEMA,
            "tool": "goatherd",
            "version": env!("CARGO_PKG_VERSION"),
            "exit_code": self.exit_code(),
            "results": self.outcomes,
            "orphans": self.orphans,
            "skipped": Vec::from_iter(skipped),
        });
        format!("{document:#}\n")
    }
}

fn orphan_warning(path: &str) -> Diagnostic {
    Diagnostic::warning(Code::Orphan, format!("{path} is a certificate without a harness"))
        .help("delete it, or move it along with its harness; until then `goatherd-check` fails on this folder")
}

/// The checker writes the JSON of a claim, so both programs give the same.
fn serialize_claim<S: Serializer>(claim: &Option<Claim>, out: S) -> Result<S::Ok, S::Error> {
    let value = claim.as_ref().map(|claim| serde_json::from_str::<serde_json::Value>(&claim.json())).transpose();
    value.map_err(serde::ser::Error::custom)?.serialize(out)
}

/// Text that means only itself in XML and HTML, in an element or a quoted attribute.
pub fn escape_markup(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&#39;"),
            '\n' | '\t' => escaped.push(character),
            // XML has no way to write these.
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => escaped.push('\u{fffd}'),
            _ => escaped.push(character),
        }
    }
    escaped
}

/// `1 herd`, `2 herds`.
pub fn counted(count: usize, noun: &str) -> String {
    let ending = match count {
        1 => "",
        _ if noun.ends_with('s') => "es",
        _ => "s",
    };
    format!("{count} {noun}{ending}")
}
