//! From a file to the syntax tree of what the entry needs.

mod cut;
mod parse;
mod preprocess;
mod tokens;

pub(crate) use parse::{Lines, Unit};
pub use preprocess::{Macro, Preprocessor};

use crate::{Refusal, on_large_stack};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Preprocessed C, cut down to the declarations that the entry needs.
#[derive(Clone, Debug)]
pub struct Source {
    text: String,
    files: Vec<PathBuf>,
    pub(crate) unit: Arc<Unit>,
}

impl Source {
    /// From C that needs no preprocessing, such as the [`Source::text`] in a certificate. Positions follow its line
    /// markers.
    pub fn from_text(text: &str, entry: &str) -> Result<Source, Refusal> {
        Source::new(text.as_bytes(), Path::new("source.i"), entry)
    }

    fn new(bytes: &[u8], path: &Path, entry: &str) -> Result<Source, Refusal> {
        // One character for each byte, so that no encoding is assumed.
        let text: String = bytes.iter().copied().map(char::from).collect();
        let (tokens, files) = tokens::split(&text, path)?;
        if let Some(token) = cut::runs_uncalled(&tokens) {
            return Err(Refusal::at(&token.position, format!("the attribute `{}` is not supported", token.text)));
        }
        let (tokens, typedefs) = cut::needed(tokens, entry);
        if tokens.iter().all(|token| token.text != entry) {
            return Err(Refusal::new(format!("{} has no function named `{entry}`", path.display())));
        }
        let unit = Arc::new(on_large_stack(|| parse::parse(&tokens, &typedefs))?);
        Ok(Source { text: tokens::join(&tokens), files, unit })
    }

    /// Lowers to the same program on its own. Its line markers name files without their folders.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The harness, then the files that its line markers name: after preprocessing, those that were read.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }
}

/// Parses text of the front end's own, whole.
pub(crate) fn parse_whole(text: &str) -> Result<Unit, Refusal> {
    parse::parse(&tokens::split(text, Path::new("library.c"))?.0, &Default::default())
}
