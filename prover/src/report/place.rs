//! A line of a source file.

use goatherd_format::BlockId;
use goatherd_frontend::{Position, SourceMap};
use serde::Serialize;
use std::path::{Component, Path, PathBuf};
use std::{fmt, fs};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Place {
    pub file: String,
    pub line: u32,
}

impl Place {
    pub fn new(file: &str, line: u32) -> Self {
        Place { file: tidy(file), line }
    }

    /// What sets up the inputs has no line of its own, and goes with the entry.
    pub fn of_block(map: &SourceMap, block: BlockId) -> Self {
        let position = &map.blocks[block.0 as usize].position;
        Place::from(if position.line == 0 { &map.calls[0].position } else { position })
    }

    pub fn is_in(&self, path: &Path) -> bool {
        self.file == tidy(&path.to_string_lossy())
    }

    /// Reads a line marker such as `# 12 "file" 1 3`: the place of the next line, and the flags.
    pub fn from_marker(line: &str) -> Option<(Self, Vec<&str>)> {
        let (number, rest) = line.strip_prefix("# ")?.split_once(" \"")?;
        let (file, flags) = rest.rsplit_once('"')?;
        let file = file.replace("\\\"", "\"").replace("\\\\", "\\");
        Some((Place::new(&file, number.parse().ok()?), flags.split_whitespace().collect()))
    }
}

impl From<&Position> for Place {
    fn from(position: &Position) -> Self {
        Place::new(&position.file, position.line)
    }
}

impl fmt::Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}", self.file, self.line)
    }
}

/// `./proofs/../src/a.c` is `src/a.c`, unless `proofs` is a link.
fn tidy(file: &str) -> String {
    let mut path = PathBuf::new();
    for part in Path::new(file).components() {
        let can_go_up = || path.file_name().is_some() && fs::symlink_metadata(&path).is_ok_and(|about| about.is_dir());
        match part {
            Component::CurDir => {}
            Component::ParentDir if can_go_up() => drop(path.pop()),
            _ => path.push(part),
        }
    }
    path.display().to_string()
}

#[cfg(test)]
mod tests {
    use super::tidy;

    #[test]
    fn only_real_folders_cancel() {
        assert_eq!(["./src/../a.c", "../../a.c", "absent/../a.c"].map(tidy), ["a.c", "../../a.c", "absent/../a.c"]);
    }
}
