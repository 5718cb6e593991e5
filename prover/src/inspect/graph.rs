//! The graph of herds, for Graphviz and as an SVG that needs no other program.

use super::outline::Card;
use crate::report::{counted, escape_markup};
use goatherd_checker::cli::printable;
use std::collections::VecDeque;

const WIDTH: f64 = 132.0;
const HEIGHT: f64 = 54.0;
const COLUMN: f64 = 176.0;
const ROW: f64 = 96.0;
const MARGIN: f64 = 48.0;
const MOST_COLUMNS: usize = 4;

fn caption(card: &Card) -> [String; 3] {
    let scapegoats = match card.scapegoat_places.len() {
        0 => String::new(),
        count if card.blame_places.is_empty() => counted(count, "scapegoat"),
        count => counted(count, "scapegoat") + ", blame",
    };
    [card.name.clone(), printable(&format!("{}:{}", card.function, card.place.line)), scapegoats]
}

pub fn dot(cards: &[Card]) -> String {
    let escape = |text: &str| printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    let mut text = String::from("digraph herds {\n  node [shape=box, style=rounded, fontname=\"sans-serif\"];\n");
    for (index, card) in cards.iter().enumerate() {
        let label: Vec<String> =
            caption(card).iter().filter(|line| !line.is_empty()).map(|line| escape(line)).collect();
        let colour = if card.blame_places.is_empty() { "" } else { ", color=darkorange" };
        text += &format!(
            "  n{index} [label=\"{}\", tooltip=\"{}\"{colour}];\n",
            label.join("\\n"),
            escape(&card.heading())
        );
        text.extend(card.successors.iter().map(|next| format!("  n{index} -> n{next};\n")));
    }
    text + "}\n"
}

/// Each node is a link to `#card-N`.
pub fn svg(cards: &[Card]) -> String {
    let rows = rows(cards);
    let columns = rows.iter().map(Vec::len).max().unwrap_or(1);
    let mut centres = vec![(0.0, 0.0); cards.len()];
    for (level, row) in rows.iter().enumerate() {
        for (position, &card) in row.iter().enumerate() {
            let column = position as f64 + (columns - row.len()) as f64 / 2.0;
            centres[card] = (MARGIN + (column + 0.5) * COLUMN, (level as f64 + 0.5) * ROW);
        }
    }
    let (width, height) = (2.0 * MARGIN + columns as f64 * COLUMN, rows.len() as f64 * ROW);
    let mut lines = vec![
        format!(r#"<svg viewBox="0 0 {width} {height}" style="max-width:{width}px" aria-label="The graph of herds">"#),
        r#"<marker id="tip" viewBox="0 0 10 10" refX="9" refY="5" markerWidth="9" markerHeight="9" markerUnits="userSpaceOnUse" orient="auto">"#.into(),
        r#"<path d="M0 0 L10 5 L0 10z"/></marker>"#.into(),
    ];
    for (from, card) in cards.iter().enumerate() {
        let edge = |&to: &usize| {
            format!(r#"<path class="edge" data-from="{from}" d="{}"/>"#, curve(centres[from], centres[to]))
        };
        lines.extend(card.successors.iter().map(edge));
    }
    for (index, (card, (x, y))) in cards.iter().zip(centres).enumerate() {
        let class = if card.blame_places.is_empty() { "node" } else { "node blames" };
        lines.push(format!(
            r##"<a href="#card-{index}" class="{class}"><title>{}</title>"##,
            escape_markup(&card.heading())
        ));
        let (left, top) = (x - WIDTH / 2.0, y - HEIGHT / 2.0);
        lines.push(format!(r#"<rect x="{left}" y="{top}" width="{WIDTH}" height="{HEIGHT}" rx="8"/>"#));
        for (line, offset) in caption(card).iter().zip([-11.0, 4.0, 19.0]) {
            lines.push(format!(r#"<text x="{x}" y="{}">{}</text>"#, y + offset, escape_markup(&shortened(line))));
        }
        lines.push("</a>".into());
    }
    lines.join("\n") + "\n</svg>"
}

fn shortened(line: &str) -> String {
    const LONGEST: usize = 20;
    let excess = line.chars().count().saturating_sub(LONGEST);
    if excess == 0 { line.into() } else { format!("…{}", line.chars().skip(excess + 1).collect::<String>()) }
}

/// The cards by their distance from the start, with long rows wrapped. Any that nothing leads to come last.
fn rows(cards: &[Card]) -> Vec<Vec<usize>> {
    let (mut levels, mut seen): (Vec<Vec<usize>>, _) = (Vec::new(), vec![false; cards.len()]);
    let mut queue = VecDeque::from([(0, 0)]);
    while let Some((card, level)) = queue.pop_front() {
        if !std::mem::replace(&mut seen[card], true) {
            levels.resize(levels.len().max(level + 1), Vec::new());
            levels[level].push(card);
            queue.extend(cards[card].successors.iter().map(|&next| (next, level + 1)));
        }
    }
    levels.push((0..cards.len()).filter(|&card| !seen[card]).collect());
    levels.iter().flat_map(|level| level.chunks(MOST_COLUMNS)).map(<[usize]>::to_vec).collect()
}

/// An edge to the next row is nearly straight. The others swing out to the side, so as not to hide behind nodes.
fn curve((x1, y1): (f64, f64), (x2, y2): (f64, f64)) -> String {
    let (side, edge) = (WIDTH / 2.0, HEIGHT / 2.0);
    let points = if (x1, y1) == (x2, y2) {
        [(x1 + side, y1 - 12.0), (x1 + side + 36.0, y1 - 26.0), (x1 + side + 36.0, y1 + 26.0), (x1 + side, y1 + 12.0)]
    } else if y1 == y2 {
        let (height, lift) = if x1 < x2 { (y1 + edge, 26.0) } else { (y1 - edge, -26.0) };
        let inset = 30.0_f64.copysign(x2 - x1);
        [
            (x1 + inset, height),
            (x1 + 2.0 * inset, height + lift),
            (x2 - 2.0 * inset, height + lift),
            (x2 - inset, height),
        ]
    } else if y2 - y1 == ROW {
        let (end, middle) = (x2 + (x1 - x2) / 10.0, (y1 + y2) / 2.0);
        [(x1, y1 + edge), (x1, middle), (end, middle - 8.0), (end, y2 - edge)]
    } else {
        let swing = side + (24.0 + (y2 - y1).abs() / 10.0).min(70.0);
        let (sign, shift) = if y2 > y1 { (1.0, 20.0) } else { (-1.0, -10.0) };
        let (start, end) = (y1 + shift, y2 - shift);
        [
            (x1 + sign * side, start),
            (x1 + sign * swing, start + shift),
            (x2 + sign * swing, end - shift),
            (x2 + sign * side, end),
        ]
    };
    let [start, first, second, end] = points.map(|(x, y)| format!("{x:.0} {y:.0}"));
    format!("M{start} C{first} {second} {end}")
}
