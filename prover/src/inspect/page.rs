//! One HTML page that loads nothing: the source, the graph and the herds side by side.

use super::outline::Card;
use super::{LEGEND, Reading, graph};
use crate::report::{Place, escape_markup};
use std::collections::BTreeMap;

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

pub fn render(reading: &Reading, source: &str) -> String {
    let (listing, rows) = listing(source);
    let claim = &reading.claim;
    let mut facts = vec![("claim", claim.statement())];
    facts.extend((!claim.models.is_empty()).then(|| ("models", claim.models.join(", "))));
    facts.push(("leaves out", claim.leaves_out().join("; ")));
    facts.extend(reading.particulars.iter().cloned());
    let facts: String =
        facts.iter().map(|(name, text)| format!("<dt>{name}</dt><dd>{}</dd>\n", escape_markup(text))).collect();
    let cards: String = reading.cards.iter().enumerate().map(|(index, card)| article(index, card, &rows)).collect();
    let (name, graph, legend) = (escape_markup(&reading.name), graph::svg(&reading.cards), escape_markup(LEGEND));
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{name} - Goatherd</title>
<style>
{STYLE}</style>
</head>
<body>
<header>
<h1>{name}</h1>
<dl>
{facts}</dl>
</header>
<main>
<section id="source">
<h2>Source <small><span class="primary">primary</span> <span class="scapegoat">scapegoat</span> <span class="blame">blame</span></small></h2>
{listing}</section>
<section id="graph">
<h2>Herds <small>choose one</small></h2>
{graph}
</section>
<section id="cards">
{cards}<p>{legend}</p>
</section>
</main>
<script>
{SCRIPT}</script>
</body>
</html>
"#
    )
}

/// The source under the line numbers of its files, and the row of each place.
fn listing(source: &str) -> (String, BTreeMap<Place, usize>) {
    let (mut html, mut rows) = (String::new(), BTreeMap::new());
    let (mut here, mut shown_file) = (Place { file: String::new(), line: 1 }, String::new());
    for line in source.lines() {
        if let Some((place, _)) = Place::from_marker(line) {
            here = place;
            continue;
        }
        if !line.trim().is_empty() {
            if here.file != shown_file {
                html += &format!("<h3>{}</h3>\n", escape_markup(&here.file));
                shown_file.clone_from(&here.file);
            }
            // The preprocessor may split a line in several, which then share their row number.
            let next = rows.len();
            let row = *rows.entry(here.clone()).or_insert(next);
            html += &format!("<pre data-row=\"{row}\"><i>{}</i>{}</pre>\n", here.line, escape_markup(line));
        }
        here.line = here.line.saturating_add(1);
    }
    (html, rows)
}

fn article(index: usize, card: &Card, rows: &BTreeMap<Place, usize>) -> String {
    let numbers = |places: Vec<&Place>| -> String {
        places.into_iter().filter_map(|place| rows.get(place)).map(|row| format!("{row} ")).collect()
    };
    let mut html = format!(
        "<article id=\"card-{index}\" data-primary=\"{}\" data-scapegoat=\"{}\" data-blame=\"{}\">\n<h2>{}</h2>\n",
        numbers(vec![&card.place]),
        numbers(card.scapegoat_places.iter().collect()),
        numbers(card.blame_places.iter().collect()),
        escape_markup(&card.heading()),
    );
    for section in &card.sections {
        let items: String = section.lines.iter().map(|line| format!("<li>{}</li>\n", escape_markup(line))).collect();
        html += &format!("<h3>{}</h3>\n<ul>\n{items}</ul>\n", escape_markup(&section.title));
    }
    html + "</article>\n"
}
