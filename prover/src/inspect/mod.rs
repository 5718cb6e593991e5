//! `goatherd inspect`: a certificate in the names of its source, as text, a graph or a page.

mod graph;
mod names;
mod outline;
mod page;
mod story;

use crate::proof::{entailments_to_smtlib, unseal};
use crate::report::counted;
use goatherd_checker::cli::{Claim, Fault, Harness, printable, read_certificate};
use goatherd_format::{Certificate, Dialect};
use outline::Card;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    Text,
    Dot,
    Html,
    Source,
    Smt,
}

/// A valid certificate, put into words.
struct Reading {
    name: String,
    claim: Claim,
    /// The hashes and sizes, each with its name.
    particulars: Vec<(&'static str, String)>,
    /// The start, then the herds.
    cards: Vec<Card>,
}

const LEGEND: &str = "\
A herd is the primary run beside any scapegoats, which are smaller runs. x' is x in the first scapegoat, x@0 is the
primary's x at the entry, t1 is some value, and `laps` is the size of a run. A pointer is an object and a byte offset,
and memory is maps such as int32(object, offset); `start` and `end` bound an object, and its `kind` is 0 if it is dead.";

pub fn render(path: &Path, view: View) -> Result<String, String> {
    let failed = |fault: Fault| format!("{} is {}: {fault}; {}", path.display(), fault.verdict(), fault.help());
    let certificate = read_certificate(path).map_err(failed)?;
    let linked = (1..).zip(&certificate.linked).map(|(number, text)| format!("// Linked file {number}\n{text}"));
    let source = certificate.source.clone() + &String::from_iter(linked);
    if view == View::Source {
        return Ok(source);
    }
    let harness = Harness::embedded(&certificate).map_err(Fault::Refused).map_err(failed)?;
    let lowered = harness.lower_for(&certificate).map_err(Fault::Refused).map_err(failed)?;
    let malformed = |fault| format!("{} is invalid: {fault}", path.display());
    // A second opinion should not wait on the first.
    if view == View::Smt {
        return entailments_to_smtlib(&lowered.program, &certificate).map_err(malformed);
    }
    let claim = harness.check(&certificate).map_err(failed)?.claim().clone();
    let mut terms = lowered.program.terms.clone();
    let proof = unseal(&certificate, &mut terms).map_err(malformed)?;
    let cards = outline::cards(&lowered, &mut terms, &proof);
    let reading = Reading { name: path.display().to_string(), claim, particulars: particulars(&certificate), cards };
    Ok(match view {
        View::Dot => graph::dot(&reading.cards),
        View::Html => page::render(&reading, &source),
        _ => text(&reading),
    })
}

fn particulars(certificate: &Certificate) -> Vec<(&'static str, String)> {
    let herds = &certificate.proof.herds;
    let rules = certificate.proof.coverage.len() + herds.iter().map(|(_, rules)| rules.len()).sum::<usize>();
    let dialect = match certificate.dialect {
        Dialect::Plain => "plain",
        Dialect::Elastic => "elastic",
    };
    vec![
        ("status", "valid for the source inside it, which was not compared with any working tree".into()),
        ("certificate", certificate.hash().to_string()),
        ("program", certificate.program_hash.to_string()),
        ("proof", format!("{}, {}, in the {dialect} dialect", counted(herds.len(), "herd"), counted(rules, "rule"))),
    ]
}

fn text(reading: &Reading) -> String {
    let mut text = format!("{}\n{}", printable(&reading.name), reading.claim);
    text.extend(reading.particulars.iter().map(|(name, value)| format!("  {name:<12} {value}\n")));
    text += &format!("\n{LEGEND}\n");
    for card in &reading.cards {
        text += &format!("\n{}\n", printable(&card.heading()));
        for section in &card.sections {
            text += &format!("  {}\n", printable(&section.title));
            text.extend(section.lines.iter().map(|line| format!("    {}\n", printable(line))));
        }
    }
    text
}
