//! A cactus plot: for each tool, how many cases it proves within a given time each.

use crate::Baseline;
use crate::measure::Row;

const LEFT: f64 = 64.0;
const RIGHT: f64 = 700.0;
const TOP: f64 = 20.0;
const BOTTOM: f64 = 360.0;
const SHORTEST_SECONDS: f64 = 0.01;
/// A colour and a dash pattern for each line, so that they differ in print too.
const PENS: [(&str, &str); 4] = [("#0b5cad", "none"), ("#c2570c", "7 3"), ("#1a7f4b", "2 3"), ("#6b6b6b", "9 3 2 3")];

pub fn cactus(rows: &[Row], baselines: &[Baseline], timeout: u32) -> String {
    let own = rows.iter().filter_map(|row| Some(row.proof.as_ref()?.prove_seconds)).collect();
    let mut series: Vec<(&str, Vec<f64>)> = vec![("Goatherd", own)];
    for (index, baseline) in baselines.iter().enumerate() {
        series.push((baseline.name(), rows.iter().filter_map(|row| row.baselines[index]).collect()));
    }
    let (total, longest) = (rows.len(), f64::from(timeout.max(1)));
    let x = |count: usize| LEFT + (RIGHT - LEFT) * count as f64 / total as f64;
    let y = |seconds: f64| {
        let height = (seconds.clamp(SHORTEST_SECONDS, longest) / SHORTEST_SECONDS).log(longest / SHORTEST_SECONDS);
        BOTTOM - (BOTTOM - TOP) * height
    };
    let text = |x: f64, y: f64, anchor: &str, text: &str| {
        format!(r#"<text x="{x:.0}" y="{y:.0}" text-anchor="{anchor}">{text}</text>"#)
    };

    let mut parts = vec![
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 720 410" font-family="sans-serif" font-size="13">"#
            .into(),
        "<title>Cases proved within a given time each</title>".into(),
        r#"<rect width="720" height="410" fill="white"/>"#.into(),
        text((LEFT + RIGHT) / 2.0, BOTTOM + 40.0, "middle", &format!("cases proved, of {total}")),
    ];
    for seconds in [0.01, 0.1, 1.0, 10.0, 100.0].into_iter().filter(|&tick| tick < longest / 1.5).chain([longest]) {
        parts.push(format!(r##"<path d="M{LEFT} {:.1}H{RIGHT}" stroke="#ddd"/>"##, y(seconds)));
        parts.push(text(LEFT - 8.0, y(seconds) + 4.0, "end", &format!("{seconds} s")));
    }
    let stride = [1, 2, 5, 10, 20, 50, 100].into_iter().find(|stride| total / stride <= 10).unwrap_or(500);
    parts.extend((0..=total).step_by(stride).map(|count| text(x(count), BOTTOM + 18.0, "middle", &count.to_string())));
    for (index, ((name, mut times), (colour, dashes))) in series.into_iter().zip(PENS).enumerate() {
        times.sort_by(f64::total_cmp);
        let pen = format!(r#"fill="none" stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}""#);
        let steps = times.iter().enumerate().map(|(rank, &time)| format!("V{:.1}H{:.1}", y(time), x(rank + 1)));
        parts.push(format!(r#"<path d="M{LEFT} {BOTTOM}{}" {pen}/>"#, steps.collect::<String>()));
        let level = TOP + 20.0 * (index + 1) as f64;
        parts.push(format!(r#"<path d="M{} {level}h32" {pen}/>"#, LEFT + 70.0));
        parts.push(text(LEFT + 110.0, level + 4.0, "start", &format!("{name}: {}", times.len())));
    }
    parts.join("\n") + "\n</svg>\n"
}
