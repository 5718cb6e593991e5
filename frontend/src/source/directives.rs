//! The directives that are left in preprocessed text: line markers and pragmas.

use super::escapes::unescape_bytes;
use super::tokens::is_word_part;
use crate::refusal::{Construct, Position, Refusal, Result};
use std::collections::BTreeSet;
use std::path::PathBuf;

/// Pragmas that change neither layout nor meaning.
const HARMLESS_PRAGMAS: &str = "once,message,region,endregion,mark,STDC,GCC diagnostic,GCC visibility,GCC unroll,\
    GCC ivdep,GCC system_header,GCC poison,GCC warning,GCC push_options,GCC pop_options,clang diagnostic,clang loop";

const PACKINGS: [&str; 5] = ["1", "2", "4", "8", "16"];

/// What the directives so far have said.
#[derive(Default)]
pub struct Directives {
    pub included: BTreeSet<PathBuf>,
    pub packing: Option<&'static str>,
    pushed_packings: Vec<Option<&'static str>>,
}

impl Directives {
    /// Follows a line marker or `#pragma pack`, drops a harmless directive, and refuses any other.
    pub fn follow(&mut self, line: &str, position: &mut Position) -> Result<()> {
        let words: Vec<&str> = line.split(|next| !is_word_part(next)).filter(|word| !word.is_empty()).collect();
        let number = words.iter().find(|&&word| word != "line").and_then(|word| word.parse().ok());
        if let Some(number) = number {
            self.follow_marker(line, number, position);
            return Ok(());
        }
        let is_understood = match &words[..] {
            [] | ["pragma"] | ["ident", ..] => true,
            ["pragma", "pack", ..] => self.follow_pack(line).is_some(),
            ["pragma", rest @ ..] => {
                HARMLESS_PRAGMAS.split(',').any(|name| rest.starts_with(&Vec::from_iter(name.split(' '))))
            }
            _ => return Err(Refusal::at(position, format!("`{line}` cannot stand in preprocessed text"))),
        };
        if is_understood {
            return Ok(());
        }
        Err(Refusal::unsupported(Construct::Attribute, &format!("`{line}`")).or_at(position))
    }

    fn follow_marker(&mut self, line: &str, number: u32, position: &mut Position) {
        // The marker's own line end is still to come.
        position.line = number.saturating_sub(1);
        if let Some((name, flags)) = line.split_once('"').and_then(|(_, rest)| rest.rsplit_once('"')) {
            position.file = String::from_utf8_lossy(&unescape_bytes(name).unwrap_or_default()).into();
            if flags.starts_with(" 1") && !position.file.starts_with('<') {
                self.included.insert(PathBuf::from(&*position.file));
            }
        }
    }

    /// `None` for a form that gcc would ignore, or that names an entry of the stack.
    fn follow_pack(&mut self, line: &str) -> Option<()> {
        let list = line.split_once("pack")?.1.trim().strip_prefix('(')?.strip_suffix(')')?;
        let packing = |text: &str| PACKINGS.into_iter().find(|&known| known == text);
        match list.split(',').map(str::trim).collect::<Vec<_>>()[..] {
            [""] | ["0"] => self.packing = None,
            ["push"] => self.pushed_packings.push(self.packing),
            ["push", value] => self.pushed_packings.push(self.packing.replace(packing(value)?)),
            ["pop"] => self.packing = self.pushed_packings.pop()?,
            [value] => self.packing = Some(packing(value)?),
            _ => return None,
        }
        Some(())
    }
}
