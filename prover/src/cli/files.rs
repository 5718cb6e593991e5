//! Writing files, and naming them in commands and makefiles.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

/// Replaces the file in one step, so that a reader or an interruption never meets half of it.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), String> {
    replace(path, bytes).map_err(|error| format!("cannot write {}: {error}", path.display()))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let present = fs::metadata(path).ok();
    // Renaming would destroy a device or a pipe, such as /dev/null.
    if present.as_ref().is_some_and(|about| !about.is_file()) {
        return fs::write(path, bytes);
    }
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().ok_or(io::ErrorKind::InvalidInput)?;
    fs::create_dir_all(folder)?;
    // Created like any other file, and so with the permissions that the user's umask gives.
    let mut file = tempfile::Builder::new().prefix(".goatherd").make_in(folder, |name| fs::File::create_new(name))?;
    file.write_all(bytes)?;
    if let Some(about) = present {
        file.as_file().set_permissions(about.permissions())?;
    }
    file.persist(&path)?;
    Ok(())
}

/// Guards against a slip such as `-o list.c`.
pub fn refuse_to_overwrite(output: &Path, inputs: &[impl AsRef<Path>]) -> Result<(), String> {
    let Ok(real) = fs::canonicalize(output) else { return Ok(()) };
    if inputs.iter().any(|input| fs::canonicalize(input).is_ok_and(|input| input == real)) {
        return Err(format!("{} is an input, and would be overwritten", output.display()));
    }
    Ok(())
}

/// Guards against a slip such as `-o other.c`. A source may be replaced only if it starts with the signature of what is
/// to be written.
pub fn refuse_to_replace_source(output: &Path, signature: Option<&[u8]>) -> Result<(), String> {
    const SOURCES: [&str; 7] = ["c", "h", "i", "cc", "cpp", "hpp", "inc"];
    let is_source = SOURCES.iter().any(|&extension| output.extension() == Some(extension.as_ref()));
    let present = (is_source && output.is_file()).then(|| fs::read(output).ok()).flatten().unwrap_or_default();
    if present.is_empty() || signature.is_some_and(|signature| present.starts_with(signature)) {
        return Ok(());
    }
    Err(format!("{} is a source file, and would be overwritten: choose another path, or delete it", output.display()))
}

/// The word as it is typed in a POSIX shell.
pub fn shell_word(word: &str) -> String {
    let is_plain = |character: char| character.is_alphanumeric() || "/._-+=:,@%".contains(character);
    if !word.is_empty() && word.chars().all(is_plain) {
        word.into()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

/// The path as it is typed in a POSIX shell, where it cannot be taken for a flag.
pub fn shell_path(path: &Path) -> String {
    let path = path.to_string_lossy();
    shell_word(&if path.starts_with(['-', '@']) { format!("./{path}") } else { path.into() })
}

/// A rule in the syntax of Make. The empty rules after it keep Make going when a header is deleted.
pub fn make_rule(target: &Path, inputs: &[impl AsRef<Path>]) -> String {
    let inputs: Vec<String> = inputs.iter().map(|input| make_word(input.as_ref())).collect();
    let empty_rules: String = inputs.iter().skip(1).map(|input| format!("{input}:\n")).collect();
    format!("{}: {}\n{empty_rules}", make_word(target), inputs.join(" \\\n  "))
}

fn make_word(path: &Path) -> String {
    let mut word = String::new();
    for character in path.to_string_lossy().chars() {
        match character {
            '$' => word.push_str("$$"),
            ' ' | '\t' | '#' | ':' => word.extend(['\\', character]),
            // Make cannot spell these. As a wildcard each still matches, and starts no recipe or assignment.
            '\n' | '\r' | ';' | '=' | '|' => word.push('?'),
            _ => word.push(character),
        }
    }
    word
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_names() {
        assert_eq!(shell_path(Path::new("-it's $x.c")), r"'./-it'\''s $x.c'");
        let rule = make_rule(Path::new("a b.herd"), &["a b.c", "$(x)#;.h"]);
        assert_eq!(rule, "a\\ b.herd: a\\ b.c \\\n  $$(x)\\#?.h\n$$(x)\\#?.h:\n");
    }

    #[cfg(unix)]
    #[test]
    fn a_link_is_written_through() {
        let folder = tempfile::tempdir().unwrap();
        let (real, link) = (folder.path().join("new/real"), folder.path().join("link"));
        write_atomically(&real, b"old").unwrap();
        std::os::unix::fs::symlink(&real, &link).unwrap();
        write_atomically(&link, b"new").unwrap();
        assert_eq!((fs::read(&real).unwrap(), link.is_symlink()), (b"new".to_vec(), true));
    }
}
