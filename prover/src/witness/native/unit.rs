//! The text of one translation unit for an ordinary compiler.

use super::outline::Outline;
use std::collections::BTreeMap;

/// Changes to a file, by the index of a token. None moves code to another line.
#[derive(Default)]
pub struct Edits {
    renamed: BTreeMap<usize, String>,
    appended: BTreeMap<usize, String>,
}

impl Edits {
    pub fn rename(&mut self, index: usize, name: String) {
        self.renamed.insert(index, name);
    }

    pub fn append(&mut self, index: usize, text: &str) {
        *self.appended.entry(index).or_default() += text;
    }

    pub fn text<'t>(&'t self, outline: &Outline<'t>, index: usize) -> &'t str {
        self.renamed.get(&index).map_or(outline.text(index), String::as_str)
    }

    pub fn apply(&self, outline: &Outline<'_>) -> String {
        let mut out = String::new();
        for (index, (space, _)) in outline.code.iter().enumerate() {
            out.extend([
                space.as_str(),
                self.text(outline, index),
                self.appended.get(&index).map_or("", String::as_str),
            ]);
        }
        out
    }
}

/// Renames the declarations of what has become a macro, so that the macro leaves them alone.
pub fn hide_declarations(outline: &Outline<'_>, is_macro: impl Fn(&str) -> bool, edits: &mut Edits) {
    let is_type = |word| matches!(word, "void" | "int" | "char" | "short" | "long" | "unsigned" | "_Bool" | "size_t");
    let in_blocks = (2..outline.code.len()).filter(|&index| {
        let (second_last, last) = (outline.text(index - 2), outline.text(index - 1));
        outline.text(index + 1) == "(" && (is_type(last) || (last == "*" && is_type(second_last)))
    });
    let at_file_scope = outline.declared.iter().filter(|declared| declared.is_function).map(|declared| declared.at);
    for index in at_file_scope.chain(in_blocks).filter(|&index| is_macro(outline.text(index))) {
        edits.rename(index, format!("declared_{}", outline.text(index)));
    }
}
