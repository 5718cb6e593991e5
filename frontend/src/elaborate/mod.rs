//! From syntax trees to the typed tree. Each file is read once, in the order of its source, as a compiler reads it.

mod attributes;
mod builtins;
mod calls;
mod compatibility;
mod constants;
mod context;
mod conversions;
mod declarations;
mod declarators;
mod enums;
mod expressions;
mod functions;
mod initialisers;
mod literals;
mod operators;
mod placement;
mod records;
mod scopes;
mod specifiers;
mod statements;

use crate::refusal::Result;
use crate::source::Unit;
use crate::typed::{Definitions, Origin};
use context::{Context, Library};

/// The library comes first, since a file may use its functions without declaring them.
pub fn elaborate(library: &Unit, files: &[Unit]) -> Result<Definitions> {
    let mut definitions = Definitions::default();
    let mut context = Context::new(&mut definitions, &library.notes, Origin::Library, None);
    declarations::file(&mut context, &library.tree)?;
    let library = Library { unit: library, scopes: context.scopes };
    for (index, file) in files.iter().enumerate() {
        let mut context = Context::new(&mut definitions, &file.notes, Origin::File(index), Some(&library));
        declarations::file(&mut context, &file.tree)?;
    }
    Ok(definitions)
}
