//! `--replace F=G` for an ordinary compiler. Each use of `F` becomes one of `goatherd_F_stand_in`, which every file
//! declares with the type that it gives `F`, and which is another symbol for `G`. So `G` may be static, or come later.

use super::outline::Outline;
use super::unit::Edits;
use goatherd_format::Replacement;
use std::ops::Range;

pub fn redirect(outline: &Outline<'_>, Replacement { function, stand_in }: &Replacement, edits: &mut Edits) {
    let name = format!("goatherd_{function}_stand_in");
    let stand_in_body = outline.definition(stand_in).and_then(|declared| declared.body.clone()).unwrap_or_default();
    let mut kept = names_of_other_things(outline);
    // Its parameters lie between its name and its body.
    kept.extend(outline.definition(stand_in).map(|declared| declared.at..stand_in_body.end));
    for declared in outline.declared.iter().filter(|declared| declared.name == function) {
        kept.push(declared.at..declared.at + 1);
        let declaration = format!(" extern __typeof__({}) {name};", edits.text(outline, declared.at));
        declared.body.iter().for_each(|body| edits.append(body.start, &declaration));
        edits.append(declared.end, &declaration);
    }
    let is_use = |&index: &usize| outline.text(index) == function && !kept.iter().any(|kept| kept.contains(&index));
    (0..outline.code.len()).filter(is_use).for_each(|index| edits.rename(index, name.clone()));
}

/// For the end of the file that defines `G`.
pub fn alias(Replacement { function, stand_in }: &Replacement) -> String {
    let symbol = format!("__asm__(\"goatherd_{function}_stand_in\") __attribute__((alias(\"{stand_in}\")))");
    format!("extern __typeof__({stand_in}) goatherd_{function}_alias {symbol};\n")
}

/// The tokens that are members, tags or attributes. A local variable needs no care, since all its uses change alike.
fn names_of_other_things(outline: &Outline<'_>) -> Vec<Range<usize>> {
    let range = |index: usize| match outline.text(index) {
        "." | "->" => Some(index..index + 2),
        "__builtin_offsetof" | "__attribute__" | "__attribute" => Some(index..outline.closing(index + 1)),
        _ => outline.tagged_type(index).map(|(last, brace)| index..brace.map_or(last, |it| outline.closing(it)) + 1),
    };
    (0..outline.code.len()).filter_map(range).collect()
}
