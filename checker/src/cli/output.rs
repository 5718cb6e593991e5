//! The checker's report, as text or as the JSON of docs/json.md.

use super::{FOLDER_CLAIM, Fault, Skipped, Valid, Warning};
use std::path::{Path, PathBuf};

/// The version of the JSON that both programs write.
pub const SCHEMA: u32 = 1;

pub(super) struct Outcome {
    /// `None` if the certificate was not compared with a file.
    pub source: Option<PathBuf>,
    pub certificate: PathBuf,
    pub result: Result<Valid, Fault>,
    warnings: Vec<Warning>,
}

impl Outcome {
    pub fn of(
        source: Option<&Path>,
        certificate: &Path,
        check: impl FnOnce(&mut Vec<Warning>) -> Result<Valid, Fault>,
    ) -> Self {
        let mut warnings = Vec::new();
        let result = check(&mut warnings);
        Outcome { source: source.map(Path::to_owned), certificate: certificate.to_owned(), result, warnings }
    }

    /// A line for each warning, which starts with this.
    fn warning_lines(&self, start: &str) -> String {
        self.warnings.iter().map(|warning| format!("{start}{}\n", printable(&warning.to_string()))).collect()
    }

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
    let warnings = outcome.warning_lines("  warning      ");
    format!("{}: {}\n{details}{warnings}  {origin}\n", outcome.verdict(), outcome.name())
}

pub(super) fn folder(outcomes: &[Outcome], skipped: &[Skipped]) -> String {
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
        skipped.iter().map(|it| format!("skipped  {} ({})\n", printable(&it.path.to_string_lossy()), it.reason)),
    );
    let warnings = String::from_iter(outcomes.iter().map(|outcome| outcome.warning_lines("warning: ")));
    let (help, claim) = (String::from_iter(help), if valid > 0 { FOLDER_CLAIM } else { "" });
    format!("{text}\n{warnings}{help}{valid} of {} valid\n{claim}", outcomes.len())
}

pub(super) fn json(outcomes: &[Outcome], skipped: &[Skipped], exit_code: u8) -> String {
    let path = |path: &Path| json_string(&path.to_string_lossy());
    let results = outcomes.iter().map(|outcome| {
        let (source, certificate) = (outcome.source.as_deref().map_or("null".into(), path), path(&outcome.certificate));
        let (claim, reason) = match &outcome.result {
            Ok(valid) => (valid.claim().json(), "null".into()),
            Err(fault) => ("null".into(), json_string(&fault.to_string())),
        };
        let verdict = outcome.verdict();
        let warnings = json_list(&Vec::from_iter(outcome.warnings.iter().map(Warning::to_string)));
        let findings = format!(r#""verdict":"{verdict}","claim":{claim},"reason":{reason},"warnings":{warnings}"#);
        format!(r#"{{"source":{source},"certificate":{certificate},{findings}}}"#)
    });
    let (version, results) = (env!("CARGO_PKG_VERSION"), results.collect::<Vec<_>>().join(",\n"));
    let head = format!(r#""schema":{SCHEMA},"tool":"goatherd-check","version":"{version}","exit_code":{exit_code}"#);
    let skipped = skipped.iter().map(|it| format!(r#"{{"path":{},"reason":"{}"}}"#, path(&it.path), it.reason));
    format!("{{{head},\"results\":[\n{results}\n],\"skipped\":[{}]}}\n", Vec::from_iter(skipped).join(","))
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
