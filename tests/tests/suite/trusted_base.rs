//! The trusted code stays small, and depends on nothing that `docs/trust.md` does not name.

use goatherd_tests::repository;
use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

/// Lines of Rust that are neither blank nor comments, leaving out folders and files of tests.
fn code_lines(path: &Path) -> usize {
    if path.file_stem() == Some("tests".as_ref()) {
        0
    } else if path.is_dir() {
        fs::read_dir(path).unwrap().map(|entry| code_lines(&entry.unwrap().path())).sum()
    } else if path.extension() == Some("rs".as_ref()) {
        let is_code = |line: &&str| !line.is_empty() && !line.starts_with("//");
        fs::read_to_string(path).unwrap().lines().map(str::trim).filter(is_code).count()
    } else {
        0
    }
}

#[test]
fn the_trusted_code_is_within_its_budget() {
    let [format, checker, frontend] =
        ["format", "checker", "frontend"].map(|name| code_lines(&repository().join(name)));
    let counts = format!("format {format}, checker {checker}, frontend {frontend}");
    assert!(format.min(checker).min(frontend) > 500, "code was overlooked: {counts}");
    assert!(format + checker <= 2500, "{counts}");
    assert!(format + checker + frontend < 7000, "{counts}");
}

/// The packages whose code is linked into this one. Macros and build scripts are left out.
fn linked_into(package: &str) -> BTreeSet<String> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(repository()).args([
        "tree",
        "--offline",
        "--edges=normal,no-proc-macro",
        "--prefix=none",
        "-p",
        package,
    ]);
    let output = cargo.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout)
        .unwrap()
        .lines()
        .filter_map(|line| Some(line.split_once(' ')?.0.to_owned()))
        .collect()
}

#[test]
fn the_checker_does_not_depend_on_the_prover() {
    let own: Vec<String> =
        linked_into("goatherd-checker").into_iter().filter(|name| name.starts_with("goatherd")).collect();
    assert_eq!(own, ["goatherd-checker", "goatherd-format", "goatherd-frontend"]);
}

#[test]
fn every_dependency_of_the_checker_is_listed_as_trusted() {
    let page = fs::read_to_string(repository().join("docs/trust.md")).unwrap();
    let mut unlisted = linked_into("goatherd-checker");
    unlisted.retain(|name| !page.contains(&format!("`{name}`")));
    assert!(unlisted.is_empty(), "docs/trust.md does not name {unlisted:?}");
}
