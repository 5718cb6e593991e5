//! SARIF 2.1.0: a result for each diagnostic.

use super::{Code, Diagnostic, Place, Report, orphan_warning};
use serde_json::{Value, json};

const RULES: [(Code, &str); 12] = [
    (Code::Counterexample, "The harness fails on some valid input."),
    (Code::Refused, "The harness cannot be read or modelled."),
    (Code::NoProof, "Neither a proof nor a failing input was found."),
    (Code::Timeout, "The search ran out of time."),
    (Code::Memory, "The search ran out of memory."),
    (Code::Internal, "The prover has a bug."),
    (Code::Vacuous, "No run was found that reaches the end of the harness."),
    (Code::Unreached, "No run was found that reaches an assertion."),
    (Code::Orphan, "A certificate has no harness."),
    (Code::Ignored, "Flags in the harness have no effect."),
    (Code::Erased, "NDEBUG disables an assertion."),
    (Code::Strict, "The harness is proved, but fails a check of --strict."),
];

pub fn render(report: &Report) -> String {
    let mut results = Vec::new();
    for outcome in &report.outcomes {
        for diagnostic in &outcome.diagnostics {
            let mut result = result(diagnostic, &outcome.source);
            if let Some(run) = outcome.counterexample.as_ref().filter(|run| !run.path.is_empty()) {
                let steps: Vec<Value> =
                    run.path.iter().map(|step| json!({ "location": location(&step.place) })).collect();
                result["codeFlows"] = json!([{ "threadFlows": [{ "locations": steps }] }]);
            }
            results.push(result);
        }
    }
    results.extend(report.orphans.iter().map(|path| result(&orphan_warning(path), path)));
    let rules = RULES.map(|(code, text)| json!({ "id": code, "shortDescription": { "text": text } }));
    let harnesses = report.outcomes.iter().map(|outcome| {
        let properties = json!({ "verdict": outcome.verdict });
        json!({ "location": { "uri": uri(&outcome.source) }, "roles": ["analysisTarget"], "properties": properties })
    });
    let document = json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": { "name": "goatherd", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
            "invocations": [{ "executionSuccessful": true, "exitCode": report.exit_code() }],
            "artifacts": harnesses.collect::<Vec<_>>(),
            "results": results,
        }],
    });
    format!("{document:#}\n")
}

/// A diagnostic without a place applies to the whole of `file`.
fn result(diagnostic: &Diagnostic, file: &str) -> Value {
    let whole_file = Place::new(file, 1);
    let lines = [&diagnostic.message].into_iter().chain(&diagnostic.notes).chain(&diagnostic.help);
    let related = diagnostic.labels.iter().enumerate().skip(1).map(|(id, label)| {
        let mut related = location(&label.place);
        related["id"] = json!(id);
        related["message"] = message(&label.text);
        related
    });
    json!({
        "ruleId": diagnostic.code,
        "level": diagnostic.severity,
        "message": message(&lines.map(String::as_str).collect::<Vec<_>>().join("\n")),
        "locations": [location(diagnostic.place().unwrap_or(&whole_file))],
        "relatedLocations": related.collect::<Vec<_>>(),
    })
}

/// In a message, square brackets would make a link.
fn message(text: &str) -> Value {
    json!({ "text": text.replace("](", "] (") })
}

fn location(place: &Place) -> Value {
    let region = json!({ "startLine": place.line.max(1) });
    json!({ "physicalLocation": { "artifactLocation": { "uri": uri(&place.file) }, "region": region } })
}

fn uri(path: &str) -> String {
    let mut uri = String::from(if path.starts_with('/') { "file://" } else { "" });
    for byte in path.trim_start_matches("./").bytes() {
        match byte {
            b'/' | b'-' | b'.' | b'_' | b'~' | b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' => uri.push(byte.into()),
            _ => uri.push_str(&format!("%{byte:02X}")),
        }
    }
    uri
}

#[cfg(test)]
mod tests {
    use super::uri;

    #[test]
    fn paths_become_uris() {
        assert_eq!(uri("./proofs/é #1.c"), "proofs/%C3%A9%20%231.c");
        assert_eq!(uri("/usr/include/a:b.h"), "file:///usr/include/a%3Ab.h");
    }
}
