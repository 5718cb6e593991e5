//! The labelled cases of the corpus.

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
    /// It includes third-party code, and `$UPSTREAM` does not say where that is.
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
            lacks_upstream: text.contains("$UPSTREAM") && std::env::var_os("UPSTREAM").is_none(),
        }
    }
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
    paths
        .retain(|path| path.is_dir() || path.extension().is_some_and(|extension| extension == "c" || extension == "i"));
    paths.sort();
    paths.iter().flat_map(|path| cases_under(path)).collect()
}
