//! From files to the syntax trees of what the entry needs.

mod attributes;
mod cut;
mod data_model;
mod declarations;
mod directives;
pub(crate) mod escapes;
mod keywords;
pub(crate) mod markers;
mod nesting;
mod parse;
mod preprocess;
mod process;
mod repair;
mod tokens;

pub(crate) use parse::{Notes, Unit};
pub use preprocess::{Macro, Preprocessor};

use crate::elaborate::elaborate;
use crate::library;
use crate::on_large_stack;
use crate::refusal::{Refusal, Result};
use crate::typed::Definitions;
use cut::Cut;
use goatherd_format::Options;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Preprocessed C, cut down to the declarations that the entry needs, and elaborated.
#[derive(Clone, Debug)]
pub struct Source {
    /// The harness, then the linked files.
    texts: Vec<String>,
    files: Vec<PathBuf>,
    definitions: Arc<Definitions>,
}

/// A preprocessed translation unit.
struct File {
    /// One character for each byte, so that no encoding is assumed.
    text: String,
    path: PathBuf,
    /// The files that its line markers name were read just now.
    is_fresh: bool,
}

impl File {
    fn new(bytes: &[u8], path: &Path, is_fresh: bool) -> File {
        File { text: bytes.iter().copied().map(char::from).collect(), path: path.into(), is_fresh }
    }
}

impl Source {
    /// From C that needs no preprocessing, such as the [`Source::text`] in a certificate. Positions follow its line
    /// markers.
    pub fn from_text(text: &str, entry: &str) -> Result<Source> {
        Source::from_texts(text, &[], &Options { entry: entry.into(), ..Options::default() })
    }

    /// The same for a harness and the files that are linked with it.
    pub fn from_texts(harness: &str, linked: &[String], options: &Options) -> Result<Source> {
        let texts = [harness].into_iter().chain(linked.iter().map(String::as_str));
        let files: Vec<File> = texts.map(|text| File::new(text.as_bytes(), Path::new("source.i"), true)).collect();
        Source::new(&files, options)
    }

    fn new(units: &[File], options: &Options) -> Result<Source> {
        let (mut tokens, mut files) = (Vec::new(), Vec::new());
        for unit in units {
            let (own_tokens, named) = tokens::split(&unit.text, &unit.path)?;
            tokens.push(own_tokens);
            let read = named.into_iter().take(if unit.is_fresh { usize::MAX } else { 1 });
            files.extend(read.filter(|file| !files.contains(file)).collect::<Vec<_>>());
        }
        let replaced = options.replacements.iter().flat_map(|pair| [pair.function.as_str(), pair.stand_in.as_str()]);
        let cuts = cut::cut(&tokens, &Vec::from_iter(replaced.chain([options.entry.as_str()])))?;
        if cuts.iter().flat_map(Cut::tokens).all(|token| token.text != options.entry) {
            return Err(Refusal::new(format!("{} has no function named `{}`", files[0].display(), options.entry)));
        }
        let definitions = on_large_stack(|| {
            let units = cuts.iter().map(parse::parse).collect::<Result<Vec<_>>>()?;
            elaborate(&models_for(&cuts)?, &units)
        })?;
        let texts = cuts.iter().map(|cut| tokens::join(cut.tokens())).collect();
        Ok(Source { texts, files, definitions: Arc::new(definitions) })
    }

    /// With [`Source::linked_texts`], lowers to the same program. Its line markers name files without their folders.
    pub fn text(&self) -> &str {
        &self.texts[0]
    }

    pub fn linked_texts(&self) -> &[String] {
        &self.texts[1..]
    }

    /// The harness, then the other files that were read.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    pub(crate) fn definitions(&self) -> &Definitions {
        &self.definitions
    }
}

/// The part of the library that these files may use.
fn models_for(cuts: &[Cut]) -> Result<Unit> {
    let mut tokens = Vec::new();
    for (name, text) in library::MODELS {
        tokens.extend(tokens::split(text, Path::new(name))?.0);
    }
    let words: BTreeSet<&str> = cuts.iter().flat_map(Cut::tokens).map(|token| token.text.trim_matches('"')).collect();
    let roots: Vec<&str> = words.into_iter().map(library::plain_name).chain(library::ALWAYS_NEEDED).collect();
    parse::parse(&cut::cut(&[tokens], &roots)?[0])
}
