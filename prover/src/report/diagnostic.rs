//! A message about a place in the source, and its rendering in the style of rustc.

use super::Place;
use annotate_snippets::{AnnotationKind, Element, Level, Origin, Renderer, Snippet};
use goatherd_checker::cli::printable;
use serde::Serialize;
use std::ops::Range;

/// A place with what there is to say about it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Label {
    #[serde(flatten)]
    pub place: Place,
    pub text: String,
}

/// The kinds of diagnostic. Their names are part of the JSON and SARIF output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Code {
    Counterexample,
    Refused,
    NoProof,
    Timeout,
    Memory,
    Internal,
    Vacuous,
    Unreached,
    Orphan,
    Ignored,
    Erased,
    Strict,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, Serialize)]
pub struct Diagnostic {
    pub severity: Severity,
    pub code: Code,
    pub message: String,
    /// The first is where the diagnostic applies.
    pub labels: Vec<Label>,
    pub notes: Vec<String>,
    pub help: Vec<String>,
}

impl Diagnostic {
    pub fn error(code: Code, message: impl Into<String>) -> Self {
        let (labels, notes, help) = Default::default();
        Diagnostic { severity: Severity::Error, code, message: message.into(), labels, notes, help }
    }

    pub fn warning(code: Code, message: impl Into<String>) -> Self {
        Diagnostic { severity: Severity::Warning, ..Self::error(code, message) }
    }

    /// A second label on one line would only repeat the underline, so it is dropped.
    pub fn label(mut self, place: Place, text: impl Into<String>) -> Self {
        if self.labels.iter().all(|label| label.place != place) {
            self.labels.push(Label { place, text: text.into() });
        }
        self
    }

    pub fn note(mut self, text: impl Into<String>) -> Self {
        self.notes.push(text.into());
        self
    }

    pub fn help(mut self, text: impl Into<String>) -> Self {
        self.help.push(text.into());
        self
    }

    pub fn place(&self) -> Option<&Place> {
        self.labels.first().map(|label| &label.place)
    }

    /// The text, with excerpts from the files as they are on disk.
    pub fn render(&self, colour: bool) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let mut elements: Vec<Element<'_>> = Vec::new();
        let mut files: Vec<&str> = Vec::new();
        for file in self.labels.iter().map(|label| label.place.file.as_str()) {
            if !files.contains(&file) {
                files.push(file);
                elements.extend(self.excerpt(file));
            }
        }
        let lines = |text: &str| text.lines().map(printable).collect::<Vec<_>>().join("\n");
        elements.extend(self.notes.iter().map(|text| Level::NOTE.message(lines(text)).into()));
        elements.extend(self.help.iter().map(|text| Level::HELP.message(lines(text)).into()));
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[level.primary_title(printable(&self.message)).elements(elements)])
    }

    /// The labels in one file. Those whose line cannot be read, as after a `#line` directive, only name their place.
    fn excerpt(&self, file: &str) -> Vec<Element<'_>> {
        let text = read_source(file).unwrap_or_default();
        let (mut annotations, mut unread) = (Vec::new(), Vec::new());
        for (index, label) in self.labels.iter().enumerate().filter(|(_, label)| label.place.file == file) {
            let kind = if index == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
            match line_span(&text, label.place.line) {
                Some(span) => annotations.push(kind.span(span).label(printable(&label.text))),
                None => unread.push(Origin::path(printable(file)).line(label.place.line as usize).into()),
            }
        }
        if !annotations.is_empty() {
            unread.insert(0, Snippet::source(text).path(printable(file)).annotations(annotations).into());
        }
        unread
    }
}

/// A source file as text with Unix line ends. Bytes that are not UTF-8 are taken for Latin-1.
pub fn read_source(file: &str) -> Option<String> {
    // A `#line` directive may name anything, and reading a pipe or a device might never end.
    let bytes = std::fs::metadata(file).is_ok_and(|about| about.is_file()).then(|| std::fs::read(file).ok())??;
    let text =
        String::from_utf8(bytes).unwrap_or_else(|error| error.as_bytes().iter().map(|&b| char::from(b)).collect());
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
    (!text.contains('\0')).then_some(text)
}

/// The bytes of a line, without its indentation and a comment at its end.
fn line_span(text: &str, number: u32) -> Option<Range<usize>> {
    let before = number.checked_sub(1)? as usize;
    let start: usize = text.split_inclusive('\n').take(before).map(str::len).sum();
    let line = text[start..].lines().next()?;
    let comment = [" //", " /*"].iter().filter_map(|opening| line.find(opening)).min();
    let code =
        comment.map(|at| &line[..at]).filter(|code| !code.trim().is_empty() && !code.contains('"')).unwrap_or(line);
    let indentation = code.len() - code.trim_start().len();
    Some(start + indentation..start + code.trim_end().len().max(indentation))
}

#[cfg(test)]
mod tests {
    use super::line_span;

    #[test]
    fn a_span_covers_the_code_of_its_line() {
        let text = "first\n\té = 1; /* why */\n\nlast";
        let spans: Vec<_> = (0..=5).map(|line| line_span(text, line).map(|span| &text[span])).collect();
        assert_eq!(spans, [None, Some("first"), Some("é = 1;"), Some(""), Some("last"), None]);
    }
}
