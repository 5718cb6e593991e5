//! The results by class, in Markdown.

use crate::Baseline;
use crate::measure::{Proof, Row};
use std::collections::BTreeMap;

const KIB: f64 = 1024.0;

pub fn render(rows: &[Row], baselines: &[Baseline], timeout: u32) -> String {
    let mut classes: BTreeMap<&str, Vec<&Row>> = BTreeMap::new();
    rows.iter().for_each(|row| classes.entry(&row.class).or_default().push(row));
    let groups: Vec<(&str, Vec<&Row>)> = classes.into_iter().chain([("all", rows.iter().collect())]).collect();

    let names = baselines.iter().map(|baseline| baseline.name());
    let heading: Vec<&str> = ["class", "safe cases", "Goatherd"].into_iter().chain(names).collect();
    let power = markdown(&heading, groups.iter().map(|(class, rows)| counts(class, rows, baselines.len())));
    let heading = ["class", "prove / gcc", "prove, s", "peak memory, MiB", "check / gcc", "certificate, KiB"];
    let cost = markdown(&heading, groups.iter().map(|(class, rows)| costs(class, rows)));
    let eva = match rows.iter().filter(|row| row.eva_failed_to_run).count() {
        0 => String::new(),
        count => format!(
            "\nEva could not analyse {count} of the cases (it follows no recursion, for one); they count as not proved.\n"
        ),
    };
    format!(
        "Cases proved within {timeout} s:\n\n{power}{eva}\n\
         Median (and worst) over the proved cases, where gcc is `gcc -O2 -c` of the same file; memory is over all cases:\n\n{cost}"
    )
}

fn counts(class: &str, rows: &[&Row], baselines: usize) -> Vec<String> {
    let proved = rows.iter().filter(|row| row.proof.is_some()).count();
    let others = (0..baselines).map(|index| rows.iter().filter(|row| row.baselines[index].is_some()).count());
    let numbers = [rows.len(), proved].into_iter().chain(others).map(|count| count.to_string());
    [class.to_owned()].into_iter().chain(numbers).collect()
}

fn costs(class: &str, rows: &[&Row]) -> Vec<String> {
    let over_proofs = |digits, figure: fn(&Proof) -> Option<f64>| {
        spread(rows.iter().filter_map(|row| figure(row.proof.as_ref()?)).collect(), digits)
    };
    vec![
        class.to_owned(),
        over_proofs(1, |proof| Some(proof.prove_seconds / proof.gcc_seconds?)),
        over_proofs(2, |proof| Some(proof.prove_seconds)),
        spread(rows.iter().map(|row| row.peak_bytes as f64 / KIB / KIB).collect(), 0),
        over_proofs(2, |proof| Some(proof.check_seconds / proof.gcc_seconds?)),
        over_proofs(1, |proof| Some(proof.bytes as f64 / KIB)),
    ]
}

fn spread(mut values: Vec<f64>, digits: usize) -> String {
    values.sort_by(f64::total_cmp);
    let Some(worst) = values.last() else { return "-".into() };
    let median = (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0;
    format!("{median:.digits$} ({worst:.digits$})")
}

/// The first column is aligned left and the others right, also as plain text.
fn markdown(heading: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    let mut rows: Vec<Vec<String>> =
        [heading.iter().map(|&name| name.into()).collect()].into_iter().chain(rows).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..heading.len()).map(width).collect();
    let rule = |(column, width): (usize, &usize)| "-".repeat(width - 1) + if column == 0 { "-" } else { ":" };
    rows.insert(1, widths.iter().enumerate().map(rule).collect());
    let line = |row: &Vec<String>| {
        let rest: String = row.iter().zip(&widths).skip(1).map(|(cell, &width)| format!(" {cell:>width$} |")).collect();
        format!("| {:width$} |{rest}\n", row[0], width = widths[0])
    };
    rows.iter().map(line).collect()
}
