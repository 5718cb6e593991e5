//! The checker's report, as text or as the JSON of docs/json.md.

use super::{FOLDER_CLAIM, Fault, Valid};
use std::path::{Path, PathBuf};

/// The version of the JSON that both programs write.
pub const SCHEMA: u32 = 1;

pub(super) struct Outcome {
    /// `None` if the certificate was not compared with a file.
    pub source: Option<PathBuf>,
    pub certificate: PathBuf,
    pub result: Result<Valid, Fault>,
}

impl Outcome {
    fn verdict(&self) -> &'static str {
        self.result.as_ref().map_or_else(Fault::verdict, |_| "valid")
    }

    fn name(&self) -> String {
        printable(&self.source.as_ref().unwrap_or(&self.certificate).to_string_lossy())
    }
}

pub(super) fn single(outcome: &Outcome) -> String {
    let details = match &outcome.result {
        Ok(valid) => valid.claim().to_string(),
        Err(fault) => format!("  reason       {}\n  help         {}\n", printable(&fault.to_string()), fault.help()),
    };
    let origin = match &outcome.source {
        Some(_) => format!("certificate  {}", printable(&outcome.certificate.to_string_lossy())),
        None => "source       the copy inside the certificate; it was NOT compared with any working tree".into(),
    };
    format!("{}: {}\n{details}  {origin}\n", outcome.verdict(), outcome.name())
}

pub(super) fn folder(outcomes: &[Outcome], passed_over: &[PathBuf]) -> String {
    let (mut text, mut help) = (String::new(), std::collections::BTreeSet::new());
    for outcome in outcomes {
        let remark = outcome
            .result
            .as_ref()
            .map_or_else(|fault| printable(&format!(" ({fault})")), |valid| valid.claim().brief());
        text += &format!("{:<8} {}{remark}\n", outcome.verdict(), outcome.name());
        let fault = outcome.result.as_ref().err();
        help.extend(fault.map(|fault| format!("help: {}: {}\n", fault.verdict(), fault.help())));
    }
    let valid = outcomes.iter().filter(|outcome| outcome.result.is_ok()).count();
    text.extend(
        passed_over.iter().map(|path| format!("skipped  {} (no harness)\n", printable(&path.to_string_lossy()))),
    );
    let (help, claim) = (String::from_iter(help), if valid > 0 { FOLDER_CLAIM } else { "" });
    format!("{text}\n{help}{valid} of {} valid\n{claim}", outcomes.len())
}

pub(super) fn json(outcomes: &[Outcome], exit_code: u8) -> String {
    let results = outcomes.iter().map(|outcome| {
        let path = |path: &Path| json_string(&path.to_string_lossy());
        let (source, certificate) = (outcome.source.as_deref().map_or("null".into(), path), path(&outcome.certificate));
        let (claim, reason) = match &outcome.result {
            Ok(valid) => (valid.claim().json(), "null".into()),
            Err(fault) => ("null".into(), json_string(&fault.to_string())),
        };
        let verdict = outcome.verdict();
        format!(r#"{{"source":{source},"certificate":{certificate},"verdict":"{verdict}","claim":{claim},"reason":{reason}}}"#)
    });
    let (version, results) = (env!("CARGO_PKG_VERSION"), results.collect::<Vec<_>>().join(",\n"));
    let head = format!(r#""schema":{SCHEMA},"tool":"goatherd-check","version":"{version}","exit_code":{exit_code}"#);
    format!("{{{head},\"results\":[\n{results}\n]}}\n")
}

pub(super) fn json_string(text: &str) -> String {
    let escaped = text.chars().map(|character| match character {
        '"' | '\\' | '\0'..' ' => format!("\\u{:04x}", u32::from(character)),
        _ => character.to_string(),
    });
    format!("\"{}\"", escaped.collect::<String>())
}

pub(super) fn json_list(items: &[impl AsRef<str>]) -> String {
    format!("[{}]", items.iter().map(|item| json_string(item.as_ref())).collect::<Vec<_>>().join(","))
}

/// Escapes control characters, so that a name can neither forge a line of the report nor steer the terminal.
pub fn printable(text: &str) -> String {
    text.chars().map(|one| if one.is_control() { one.escape_default().to_string() } else { one.to_string() }).collect()
}
