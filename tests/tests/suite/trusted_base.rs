//! The trusted code stays small, and depends on nothing that `docs/trust.md` does not name.

use goatherd_tests::{has_tool, repository};
use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

/// All the lines of the Rust files directly in a folder, as rustfmt writes them when nothing configures it.
fn lines_in_default_style(folder: &str) -> usize {
    // rustfmt takes the settings for its standard input from this file, and not from the workspace's.
    let no_settings = tempfile::NamedTempFile::new().unwrap();
    let count = |path: PathBuf| {
        let mut rustfmt = Command::new("rustfmt");
        rustfmt.args(["--edition", "2024", "--config-path"]).arg(no_settings.path());
        let output = rustfmt.stdin(fs::File::open(path).unwrap()).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap().lines().count()
    };
    let paths = fs::read_dir(repository().join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let (folders, files): (Vec<_>, Vec<_>) = paths.partition(|path| path.is_dir());
    assert!(folders.iter().all(|folder| folder.ends_with("checker/src/cli")), "not counted: {folders:?}");
    files.into_iter().map(count).sum()
}

#[test]
fn the_format_and_the_kernel_are_within_their_budget() {
    if has_tool("rustfmt") {
        let [format, kernel] = ["format/src", "checker/src"].map(lines_in_default_style);
        println!("format {format}, kernel {kernel}");
        assert!(format.min(kernel) > 500, "code was overlooked");
        assert!(format + kernel <= 2500);
    }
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
