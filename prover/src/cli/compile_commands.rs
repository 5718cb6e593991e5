//! `goatherd import-flags`. The flags are written into the harness, and not just used once, so that the checker reads
//! the same ones without trusting or even having the build's database.

use super::files::write_atomically;
use super::print;
use goatherd_checker::cli::{Flags, Harness, printable, select};
use serde::Deserialize;
use std::fs;
use std::path::{Component, Path, PathBuf};

/// Flags that change what the code means and that a harness cannot carry.
const NOT_MODELLED: [&str; 8] =
    ["-include", "-imacros", "-funsigned-char", "-fshort-", "-fpack-struct", "-m32", "--target", "@"];

#[derive(Debug, Deserialize)]
struct Entry {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

pub fn import(database: &Path, path: &Path) -> Result<(), String> {
    let database = if database.is_dir() { database.join("compile_commands.json") } else { database.to_owned() };
    let unreadable = |reason: String| format!("cannot read {}: {reason}", database.display());
    let bytes = fs::read(&database).map_err(|error| unreadable(error.to_string()))?;
    let json = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
    let mut entries: Vec<Entry> = serde_json::from_slice(json).map_err(|error| unreadable(error.to_string()))?;
    for entry in &mut entries {
        entry.directory = real(&database.with_file_name("").join(&entry.directory));
        entry.file = real(&entry.directory.join(&entry.file));
    }
    let jobs = select(path, None, &Flags::default(), None)?.jobs;
    let mut matched = false;
    for job in &jobs {
        let remark = import_into(&job.source, &entries)?;
        matched |= remark.is_some();
        let remark = remark.unwrap_or("neither it nor a file that it includes is in the database".into());
        print(&format!("{}\n", printable(&format!("{}: {remark}", job.source.display()))))?;
    }
    if matched {
        Ok(())
    } else {
        Err("nothing was imported: a harness must #include a .c file that the build compiles".into())
    }
}

/// Says what was done, or `None` if the database has nothing for this harness.
fn import_into(harness: &Path, entries: &[Entry]) -> Result<Option<String>, String> {
    let present = Harness::flags(harness, &Flags::default()).map_err(|refusal| refusal.to_string())?;
    let bytes = fs::read(harness).map_err(|error| format!("cannot read {}: {error}", harness.display()))?;
    let relevant = entries_for(&real(harness), &String::from_utf8_lossy(&bytes), entries);
    if relevant.is_empty() {
        return Ok(None);
    }
    let folder = real(harness).with_file_name("");
    let mut known = present.macros.clone();
    known.extend(present.includes.iter().map(|include| format!("-I{}", relative(&real(include), &folder).display())));
    let (mut added, mut dropped, mut is_release) = (Vec::new(), Vec::new(), false);
    for entry in relevant {
        let words = entry.arguments.clone().or_else(|| shlex::split(entry.command.as_ref()?));
        let words = words.ok_or_else(|| format!("the entry for {} has no readable command", entry.file.display()))?;
        dropped.extend(words.iter().filter(|word| NOT_MODELLED.iter().any(|flag| word.starts_with(flag))).cloned());
        for flag in preprocessor_flags(&words, &entry.directory, &folder) {
            if flag.split('=').next() == Some("-DNDEBUG") {
                is_release = true;
            } else if !known.contains(&flag) {
                added.push(quoted(&flag)?);
                known.push(flag);
            }
        }
    }
    let mut remark = "its flags are up to date".to_owned();
    if !added.is_empty() {
        let line = format!("// flags: {}", added.join(" "));
        Flags::default()
            .with_harness(&line, &folder)
            .map_err(|(_, reason)| format!("{}: {reason}", harness.display()))?;
        write_atomically(harness, &with_first_line(&bytes, &line))?;
        remark = format!("added `{line}`");
    }
    if is_release {
        remark += "; -DNDEBUG is left out, since it would disable the assertions";
    }
    if !dropped.is_empty() {
        remark += &format!("; warning: the build also passes {}, which the proof will ignore", dropped.join(" "));
    }
    Ok(Some(remark))
}

/// The harness's own entry, or else the first for each file that it includes.
fn entries_for<'e>(harness: &Path, text: &str, entries: &'e [Entry]) -> Vec<&'e Entry> {
    if let Some(own) = entries.iter().find(|entry| entry.file == harness) {
        return vec![own];
    }
    let includes = text.lines().filter_map(|line| {
        let line = line.trim_start_matches('\u{feff}').trim_start().strip_prefix('#')?;
        line.trim_start().strip_prefix("include")?.split(['"', '<', '>']).nth(1)
    });
    let entry_for = |name: &str| {
        let beside = real(&harness.with_file_name(name));
        entries.iter().find(|entry| if beside.exists() { entry.file == beside } else { entry.file.ends_with(name) })
    };
    includes.filter_map(entry_for).collect()
}

/// The `-I`, `-D` and `-U` among a command's words, with folders relative to `base`.
fn preprocessor_flags(words: &[String], directory: &Path, base: &Path) -> Vec<String> {
    let (mut words, mut flags, mut late) = (words.iter(), Vec::new(), Vec::new());
    while let Some(word) = words.next() {
        let names = ["-D", "-U", "-I", "-iquote", "-isystem", "-idirafter"];
        let Some((name, joined)) = names.into_iter().find_map(|name| Some((name, word.strip_prefix(name)?))) else {
            continue;
        };
        let Some(value) = Some(joined).filter(|value| !value.is_empty()).or_else(|| Some(words.next()?)) else { break };
        let include = || format!("-I{}", relative(&real(&directory.join(value)), base).display());
        match name {
            "-D" | "-U" => flags.push(format!("{name}{value}")),
            "-I" | "-iquote" => flags.push(include()),
            _ => late.push(include()),
        }
    }
    [flags, late].concat()
}

fn real(path: &Path) -> PathBuf {
    fs::canonicalize(path).or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned())
}

/// The way from `base` to `path`. One that would go through the root stays absolute.
fn relative(path: &Path, base: &Path) -> PathBuf {
    let shared = path.components().zip(base.components()).take_while(|(left, right)| left == right).count();
    if shared <= 1 {
        return path.to_owned();
    }
    let way: PathBuf =
        base.components().skip(shared).map(|_| Component::ParentDir).chain(path.components().skip(shared)).collect();
    if way.as_os_str().is_empty() { ".".into() } else { way }
}

/// The flag as one word of a `// flags:` line.
fn quoted(flag: &str) -> Result<String, String> {
    // Either of these would end the comment early or continue it on the next line.
    if flag.contains(char::is_control) {
        return Err(format!("the flag {flag:?} cannot be written on a line"));
    }
    let is_plain = !flag.contains(|one: char| one.is_whitespace() || "'\"\\?".contains(one));
    Ok(if is_plain { flag.into() } else { format!("'{}'", flag.replace('\'', r#"'"'"'"#)) })
}

/// Keeps the file's byte-order mark and its kind of line end.
fn with_first_line(bytes: &[u8], line: &str) -> Vec<u8> {
    let mark = "\u{feff}".as_bytes();
    let (mark, body) = bytes.split_at(if bytes.starts_with(mark) { mark.len() } else { 0 });
    let ending: &[u8] = if body.windows(2).any(|pair| pair == b"\r\n") { b"\r\n" } else { b"\n" };
    [mark, line.as_bytes(), ending, body].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_preprocessor_flags_are_taken() {
        let command =
            r#"cc -isystem /nowhere/vendor -O2 -I ../include -DNAME=\"x\" -fplugin=p.so -U OLD -I../proofs -c a.c"#;
        let words = shlex::split(command).unwrap();
        let root = tempfile::tempdir().unwrap();
        let [build, proofs, _] = ["build", "proofs", "include"].map(|name| {
            fs::create_dir(root.path().join(name)).unwrap();
            real(&root.path().join(name))
        });
        let flags = preprocessor_flags(&words, &build, &proofs);
        assert_eq!(flags, ["-I../include", "-DNAME=\"x\"", "-UOLD", "-I.", "-I/nowhere/vendor"]);
    }

    #[test]
    fn a_quoted_flag_reads_back_the_same() {
        for flag in ["-DA", "-DA=\"it's here\"", "-DA='\\'"] {
            let line = format!("// flags: {}", quoted(flag).unwrap());
            assert_eq!(Flags::default().with_harness(&line, Path::new("")).unwrap().macros, [flag]);
        }
        assert!(quoted("-DA=1\nint injected;").is_err());
    }
}
