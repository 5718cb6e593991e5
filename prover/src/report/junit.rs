//! JUnit XML: a test case for each harness, of which only the proved ones pass.

use super::{Outcome, Report, Verdict, escape_markup, orphan_warning};
use goatherd_checker::cli::Skipped;

pub fn render(report: &Report) -> String {
    let failures = report.count(Verdict::Counterexample) + report.count(Verdict::Unknown);
    let seconds: f64 = report.outcomes.iter().map(|outcome| outcome.seconds).sum();
    let totals = format!(
        r#"name="goatherd" tests="{}" failures="{failures}" errors="{}" skipped="{}" time="{:.3}""#,
        report.outcomes.len() + report.skipped.len(),
        report.count(Verdict::Refused),
        report.skipped.len(),
        seconds.abs(),
    );
    let mut lines = vec![r#"<?xml version="1.0" encoding="UTF-8"?>"#.to_owned()];
    lines.extend([format!("<testsuites {totals}>"), format!("  <testsuite {totals}>")]);
    lines.extend(report.outcomes.iter().map(test_case));
    for Skipped { path, reason } in &report.skipped {
        let attributes = format!(r#"classname="goatherd" name="{}""#, escape_markup(&path.to_string_lossy()));
        lines.push(format!("    <testcase {attributes}>\n      <skipped message=\"{reason}\"/>\n    </testcase>"));
    }
    if !report.orphans.is_empty() {
        let warnings: Vec<String> = report.orphans.iter().map(|path| orphan_warning(path).render(false)).collect();
        lines.push(format!("    <system-err>{}</system-err>", escape_markup(&warnings.join("\n"))));
    }
    lines.push("  </testsuite>\n</testsuites>\n".into());
    lines.join("\n")
}

fn test_case(outcome: &Outcome) -> String {
    let rendered = outcome.diagnostics.iter().map(|diagnostic| diagnostic.render(false));
    let claim = outcome.claim.as_ref().filter(|_| outcome.verdict == Verdict::Proved).map(ToString::to_string);
    let details = escape_markup(&rendered.chain(claim).collect::<Vec<_>>().join("\n"));
    let message = escape_markup(outcome.diagnostics.first().map_or("", |diagnostic| &diagnostic.message));
    let kind = outcome.verdict.name();
    let body = match outcome.verdict {
        Verdict::Proved => format!("<system-out>{details}</system-out>"),
        Verdict::Refused => format!(r#"<error type="{kind}" message="{message}">{details}</error>"#),
        _ => format!(r#"<failure type="{kind}" message="{message}">{details}</failure>"#),
    };
    let (name, seconds) = (escape_markup(&outcome.source), outcome.seconds);
    let attributes = format!(r#"classname="goatherd" name="{name}" file="{name}" time="{seconds:.3}""#);
    format!("    <testcase {attributes}>\n      {body}\n    </testcase>")
}
