//! Finds the harnesses and certificates that a command is about.

use super::flags::{DEFAULT_ENTRY, Flags, flag_lines};
use std::path::{Path, PathBuf};
use std::{fs, io};

const CERTIFICATE_EXTENSION: &str = "herd";
const SOURCE_EXTENSIONS: [&str; 2] = ["c", "i"];

#[derive(Clone, Debug)]
pub struct Job {
    pub source: PathBuf,
    pub certificate: PathBuf,
}

#[derive(Debug, Default)]
pub struct Selection {
    pub is_folder: bool,
    pub jobs: Vec<Job>,
    /// Certificates that belong to no harness.
    pub orphans: Vec<PathBuf>,
    pub skipped: Vec<Skipped>,
}

/// A C file that is no harness, or a folder with C files that was not entered.
#[derive(Clone, Debug)]
pub struct Skipped {
    pub path: PathBuf,
    pub reason: &'static str,
}

/// Part `index` of `count`, from 1.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl Shard {
    pub const HELP: &str = "Take only the K-th of N disjoint parts of the folder";

    pub fn parse(text: &str) -> Result<Self, &'static str> {
        match text.split_once('/').map(|(index, count)| (index.parse(), count.parse())) {
            Some((Ok(index), Ok(count))) if (1..=count).contains(&index) => Ok(Shard { index, count }),
            _ => Err("expected K/N with 1 <= K <= N, such as 2/4"),
        }
    }

    fn take<T>(self, items: Vec<T>) -> Vec<T> {
        items.into_iter().skip(self.index - 1).step_by(self.count).collect()
    }
}

/// `path` is a harness and `output` its certificate, or both are folders with the same layout.
pub fn select(path: &Path, output: Option<&Path>, flags: &Flags, shard: Option<Shard>) -> Result<Selection, String> {
    if !path.is_dir() {
        let certificate = output.map_or_else(|| path.with_extension(CERTIFICATE_EXTENSION), Path::to_owned);
        let jobs = vec![Job { source: path.to_owned(), certificate }];
        return shard.map_or(Ok(Selection { jobs, ..Selection::default() }), |_| Err("--shard needs a folder".into()));
    }
    let (output, shard) = (output.unwrap_or(path), shard.unwrap_or(Shard { index: 1, count: 1 }));
    let entry = flags.entry.as_deref().unwrap_or(DEFAULT_ENTRY);
    let (mut sources, unentered) = list(path, &SOURCE_EXTENSIONS)?;
    let others: Vec<PathBuf> = sources.extract_if(.., |file| !is_harness(&path.join(file), entry)).collect();
    if sources.is_empty() {
        let wanted = format!("a .c or .i file with a function `{entry}` or a `// flags:` line");
        return Err(format!("no harness under {}: expected {wanted}", path.display()));
    }
    let certificate = |file: &Path| output.join(file).with_extension(CERTIFICATE_EXTENSION);
    let jobs =
        Vec::from_iter(sources.iter().map(|file| Job { source: path.join(file), certificate: certificate(file) }));
    let present = if output.exists() { list(output, &[CERTIFICATE_EXTENSION])?.0 } else { Vec::new() };
    let mut orphans: Vec<PathBuf> = present.iter().map(|file| output.join(file)).collect();
    orphans.retain(|file| jobs.iter().all(|job| job.certificate.as_os_str() != file.as_os_str()));
    let mut skipped = Vec::from_iter(others.iter().map(|file| Skipped { path: path.join(file), reason: "no harness" }));
    for path in unentered.iter().map(|folder| path.join(folder)) {
        let reason = if path.is_symlink() { "a link to a folder" } else { "a hidden folder" };
        let has_sources = list(&path, &SOURCE_EXTENSIONS).is_ok_and(|(files, _)| !files.is_empty());
        skipped.extend(has_sources.then_some(Skipped { path, reason }));
    }
    Ok(Selection {
        is_folder: true,
        jobs: shard.take(jobs),
        orphans: shard.take(orphans),
        skipped: shard.take(skipped),
    })
}

/// Errs on the side of yes, since a file that is wrongly taken is refused aloud. So does one that is not plain text.
fn is_harness(file: &Path, entry: &str) -> bool {
    let Some(Ok(bytes)) = file.is_file().then(|| fs::read(file)) else { return true };
    let text = String::from_utf8_lossy(&bytes);
    let names_entry = text.match_indices(entry).any(|(at, _)| {
        let (before, after) = (&text[..at], &text[at + entry.len()..]);
        let in_longer_name = before.ends_with(|last: char| last.is_alphanumeric() || "_.>".contains(last));
        let in_comment = before.rsplit(['\n', '\r']).take(1).any(|line| line.trim_start().starts_with("//"));
        ["(", ")", "/*"].iter().any(|next| after.trim_start().starts_with(next)) && !in_longer_name && !in_comment
    });
    names_entry || flag_lines(&text).next().is_some() || bytes.contains(&0)
}

/// The files with these extensions under `root`, and the hidden folders and links to folders, which are not entered.
/// Both are relative to it and sorted.
fn list(root: &Path, extensions: &[&str]) -> Result<(Vec<PathBuf>, Vec<PathBuf>), String> {
    let (mut files, mut unentered, mut folders) = (Vec::new(), Vec::new(), vec![PathBuf::new()]);
    while let Some(folder) = folders.pop() {
        let failed = |error: io::Error| format!("cannot list {}: {error}", root.join(&folder).display());
        for item in fs::read_dir(root.join(&folder)).map_err(failed)? {
            let item = item.map_err(failed)?;
            let (path, is_folder) = (folder.join(item.file_name()), item.file_type().map_err(failed)?.is_dir());
            if is_folder && !item.file_name().as_encoded_bytes().starts_with(b".") {
                folders.push(path);
            } else if !is_folder && extensions.iter().any(|&wanted| path.extension() == Some(wanted.as_ref())) {
                files.push(path);
            } else if item.path().is_dir() {
                unentered.push(path);
            }
        }
    }
    files.sort();
    unentered.sort();
    Ok((files, unentered))
}
