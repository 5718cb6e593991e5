//! The report for people.

use super::{Code, Outcome, Report, Verdict, counted, orphan_warning};
use anstyle::{AnsiColor, Style};
use goatherd_checker::cli::{FOLDER_CLAIM, printable};

/// Of the column of verdicts in a folder.
const WIDTH: usize = "counterexample".len();

/// One harness in full: the verdict, with the claim if it is proved.
pub fn verdict(outcome: &Outcome, colour: bool) -> String {
    let mut text = format!("{}: {}{}\n", word(outcome, 0, colour), printable(&outcome.source), remark(outcome));
    if let (Some(claim), Some(certificate)) = (&outcome.claim, &outcome.certificate) {
        let size = certificate.bytes as f64 / 1024.0;
        text += &claim.to_string();
        text += &format!("  certificate  {} ({size:.1} KiB)\n", printable(&certificate.path));
        text += &format!("  recheck      {}\n", printable(&certificate.recheck));
    }
    text
}

pub fn diagnostics(outcome: &Outcome, colour: bool) -> String {
    outcome.diagnostics.iter().map(|diagnostic| diagnostic.render(colour) + "\n\n").collect()
}

/// One harness of a folder.
pub fn line(outcome: &Outcome, colour: bool) -> String {
    let options = outcome.claim.as_ref().map(|claim| claim.brief()).unwrap_or_default();

    format!("{} {}{options}{}\n", word(outcome, WIDTH, colour), printable(&outcome.source), remark(outcome))
}

/// What follows the lines of a folder.
pub fn summary(report: &Report, colour: bool) -> String {
    let skipped = report
        .skipped
        .iter()
        .map(|it| format!("{:WIDTH$} {} ({})\n", "skipped", printable(&it.path.to_string_lossy()), it.reason));
    let mut text = skipped.collect::<String>() + "\n";
    text.extend(report.outcomes.iter().map(|outcome| diagnostics(outcome, colour)));
    text.extend(report.orphans.iter().map(|path| orphan_warning(path).render(colour) + "\n\n"));
    let count = |wanted: fn(&Outcome) -> bool| report.outcomes.iter().filter(|&outcome| wanted(outcome)).count();
    let nonzero = |counts: &[(usize, &str)]| -> String {
        let parts = counts.iter().filter(|&&(count, _)| count > 0).map(|(count, what)| format!(", {count} {what}"));
        parts.collect()
    };
    let proved = report.count(Verdict::Proved);
    text += &format!("{}: {proved} proved", counted(report.outcomes.len(), "harness"));
    let vacuous = count(|outcome| outcome.vacuous && outcome.verdict == Verdict::Proved);
    if let Some(among) = nonzero(&[(count(is_reused), "up to date"), (vacuous, "VACUOUS")]).strip_prefix(", ") {
        text += &format!(" ({among})");
    }
    text += &nonzero(&[
        (report.count(Verdict::Counterexample), "with a counterexample"),
        (report.count(Verdict::Refused), "refused"),
        (report.count(Verdict::Unknown), "unknown"),
    ]);
    text + "\n" + if proved > 0 { FOLDER_CLAIM } else { "" }
}

fn is_reused(outcome: &Outcome) -> bool {
    outcome.certificate.as_ref().is_some_and(|certificate| certificate.reused)
}

fn word(outcome: &Outcome, width: usize, colour: bool) -> String {
    let (word, hue) = match outcome.verdict {
        Verdict::Proved if outcome.vacuous => ("VACUOUS", AnsiColor::Yellow),
        Verdict::Proved => (outcome.verdict.name(), AnsiColor::Green),
        Verdict::Unknown => (outcome.verdict.name(), AnsiColor::Yellow),
        Verdict::Refused | Verdict::Counterexample => (outcome.verdict.name(), AnsiColor::Red),
    };
    let style = if colour { hue.on_default().bold() } else { Style::new() };
    format!("{style}{word:width$}{style:#}")
}

/// The gist of the outcome, for the line that has its verdict.
fn remark(outcome: &Outcome) -> String {
    if outcome.verdict == Verdict::Proved {
        let unreached = outcome.unreached;
        let has = |code| outcome.diagnostics.iter().any(|diagnostic| diagnostic.code == code);
        let remarks = [
            outcome.vacuous.then(|| "proved, but no run was found that reaches its end".to_owned()),
            is_reused(outcome).then(|| "up to date".to_owned()),
            has(Code::Ignored).then(|| "some flags are ignored".to_owned()),
            has(Code::Erased).then(|| "NDEBUG disables assertions".to_owned()),
            has(Code::Strict).then(|| "fails with --strict".to_owned()),
            (unreached > 0).then(|| format!("{} not reached", counted(unreached, "assertion"))),
        ];
        let remarks = remarks.into_iter().flatten().collect::<Vec<_>>().join("; ");
        return if remarks.is_empty() { remarks } else { format!(" ({remarks})") };
    }
    let Some(diagnostic) = outcome.diagnostics.first() else { return String::new() };
    let place = match diagnostic.place() {
        Some(place) if place.is_in(outcome.source.as_ref()) => format!("line {}: ", place.line),
        Some(place) => format!("{place}: "),
        None => String::new(),
    };
    printable(&format!(" ({place}{})", diagnostic.message))
}
