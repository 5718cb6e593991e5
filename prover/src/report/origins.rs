//! Which macros a line uses and how its file was included. Trusted code keeps no such record, so this runs the
//! preprocessor a second time, and only when there is something to explain.

use super::{Diagnostic, Place, read_source};
use goatherd_checker::cli::{Flags, Harness};
use std::collections::BTreeMap;
use std::path::Path;

const LONGEST_EXPANSION: usize = 160;

/// The output of `cc -E -dD`, which keeps each `#define` in its place. It is empty if there is none to be had.
pub struct Origins(String);

/// What the preprocessor knew as it came to a line.
#[derive(Default)]
struct Context<'a> {
    /// The macros with parameters.
    macros: BTreeMap<&'a str, Place>,
    /// The `#include` lines that are open, outermost first.
    includes: Vec<Place>,
    expansion: String,
}

impl Origins {
    pub fn of(path: &Path, flags: &Flags) -> Self {
        let needs_none = path.extension().is_some_and(|extension| extension == "i");
        let command = Harness::preprocessor(flags).command(path).ok().filter(|_| !needs_none);
        let output = command.and_then(|mut command| command.arg("-dD").output().ok());
        Origins(output.map(|output| String::from_utf8_lossy(&output.stdout).into_owned()).unwrap_or_default())
    }

    /// Adds the macros and includes behind the diagnostic's first label.
    pub fn annotate(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        let Some(place) = diagnostic.place().cloned() else { return diagnostic };
        let Some(context) = self.context(&place) else { return diagnostic };
        let text = read_source(&place.file).unwrap_or_default();
        let line = text.lines().nth((place.line as usize).wrapping_sub(1)).unwrap_or_default();
        let names = line.split(|character: char| !character.is_alphanumeric() && character != '_');
        // Everybody knows what `assert` expands to.
        let used: Vec<_> =
            names.filter(|&name| name != "assert").filter_map(|name| context.macros.get_key_value(name)).collect();
        for (name, definition) in &used {
            diagnostic = diagnostic.label((*definition).clone(), format!("in this expansion of `{name}`"));
        }
        if !used.is_empty() {
            let expansion = context.expansion.split_whitespace().collect::<Vec<_>>().join(" ");
            let shown: String = expansion.chars().take(LONGEST_EXPANSION).collect();
            let cut = if shown.len() < expansion.len() { " ..." } else { "" };
            diagnostic = diagnostic.note(format!("line {} expands to: {shown}{cut}", place.line));
        }
        if !context.includes.is_empty() {
            let chain: Vec<String> = context.includes.iter().rev().map(Place::to_string).collect();
            diagnostic = diagnostic.note(format!("{} is included from {}", place.file, chain.join(", from ")));
        }
        diagnostic
    }

    fn context(&self, wanted: &Place) -> Option<Context<'_>> {
        let (mut context, mut here) = (Context::default(), Place { file: String::new(), line: 0 });
        for line in self.0.lines() {
            if let Some((next, flags)) = Place::from_marker(line) {
                match flags.first() {
                    Some(&"1") if context.expansion.is_empty() => context.includes.push(here),
                    Some(&"2") if context.expansion.is_empty() => drop(context.includes.pop()),
                    _ => {}
                }
                here = next;
                continue;
            }
            if here == *wanted && !line.starts_with('#') {
                context.expansion += line;
            } else if !context.expansion.is_empty() && !line.trim().is_empty() {
                break;
            } else if let Some(definition) = line.strip_prefix("#define ") {
                let head = definition.split(' ').next().unwrap_or_default();
                if let Some((name, _)) = head.split_once('(').filter(|_| !here.file.starts_with('<')) {
                    context.macros.insert(name, here.clone());
                }
            } else if let Some(name) = line.strip_prefix("#undef ") {
                context.macros.remove(name.trim());
            }
            here.line = here.line.saturating_add(1);
        }
        (!context.expansion.is_empty()).then_some(context)
    }
}
