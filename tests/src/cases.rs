//! The labelled cases of the corpus.

use crate::tools::report_skipped;
use goatherd_checker::cli::{Flags, Harness};
use goatherd_format::Dialect;
use goatherd_frontend::Lowered;
use std::fs;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expectation {
    Safe,
    Unsafe,
    Refused,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub path: PathBuf,
    /// The name of its folder.
    pub class: String,
    pub expectation: Expectation,
    /// It includes third-party code that has not been fetched.
    pub lacks_upstream: bool,
}

impl Case {
    /// Such as `lists/append.c`.
    pub fn name(&self) -> String {
        self.path.strip_prefix(repository().join("corpus")).unwrap_or(&self.path).display().to_string()
    }

    /// `None` if the front end refuses it.
    pub fn lowered(&self, dialect: Dialect) -> Option<(Harness, Lowered)> {
        let harness = Harness::read(&self.path, &Flags::default()).ok()?;
        let lowered = harness.lower(dialect).ok()?;
        Some((harness, lowered))
    }

    fn read(path: &Path) -> Case {
        let bytes = fs::read(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
        let text = String::from_utf8_lossy(&bytes);
        let expectation = match text.lines().find_map(|line| line.strip_prefix("// expect:")).map(str::trim) {
            Some("safe") => Expectation::Safe,
            Some("unsafe") => Expectation::Unsafe,
            Some("refused") => Expectation::Refused,
            _ => panic!("{} needs a line `// expect: safe`, `unsafe` or `refused`", path.display()),
        };
        Case {
            path: path.to_owned(),
            class: path.parent().and_then(Path::file_name).unwrap_or_default().display().to_string(),
            expectation,
            lacks_upstream: lacks_includes(path),
        }
    }
}

/// Whether a case names folders to include from, none of which is there.
fn lacks_includes(path: &Path) -> bool {
    let includes = Harness::flags(path, &Flags::default()).map(|flags| flags.includes).unwrap_or_default();
    !includes.is_empty() && !includes.iter().any(|folder| folder.is_dir())
}

/// Leaves out the cases whose third-party code has not been fetched, and says so.
pub fn runnable(cases: Vec<Case>) -> Vec<Case> {
    let (lacking, present): (Vec<Case>, _) = cases.into_iter().partition(|case| case.lacks_upstream);
    for class in lacking.chunk_by(|first, second| first.class == second.class) {
        let (count, name) = (class.len(), &class[0].class);
        report_skipped(&format!(
            "leaves out {count} cases of {name}, whose code is not fetched (see corpus/README.md)"
        ));
    }
    present
}

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("this crate is in the workspace")
}

pub fn corpus() -> Vec<Case> {
    cases_under(&repository().join("corpus"))
}

/// The cases in a folder, sorted, or the one in a file.
pub fn cases_under(path: &Path) -> Vec<Case> {
    if !path.is_dir() {
        return vec![Case::read(path)];
    }
    let listing = fs::read_dir(path).and_then(|items| items.map(|item| Ok(item?.path())).collect());
    let mut paths: Vec<PathBuf> = listing.unwrap_or_else(|error| panic!("{}: {error}", path.display()));
    paths.retain(|path| may_hold_cases(path));
    paths.sort();
    paths.iter().flat_map(|path| cases_under(path)).collect()
}

/// A hidden folder holds fetched code, and one called `parts` the files that cases link.
fn may_hold_cases(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    if path.is_dir() { !name.starts_with('.') && name != "parts" } else { name.ends_with(".c") || name.ends_with(".i") }
}
