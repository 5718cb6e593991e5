//! Makes a harness, and the files that are linked with it, fit for an ordinary compiler.

mod outline;
mod replace;
mod tokens;
mod unit;

pub use tokens::{Token, TokenKind, tokenize};

use goatherd_format::Replacement;
use goatherd_frontend::MODELS;
use outline::{Declared, Outline};
use std::collections::{BTreeMap, BTreeSet};
use unit::Edits;

/// These fail even if the harness defines them.
const FAILING: [&str; 6] =
    ["__VERIFIER_fail", "reach_error", "__VERIFIER_error", "__assert_fail", "__builtin_trap", "__builtin_unreachable"];
/// Each stands for the function of `interface.h` that has its name behind `goatherd_`.
const PROVIDED: [&str; 11] = [
    "abort",
    "exit",
    "free",
    "malloc",
    "calloc",
    "realloc",
    "reallocarray",
    "aligned_alloc",
    "posix_memalign",
    "strdup",
    "strndup",
];
const NONDET: [(&str, &str); 13] = [
    ("bool", "_Bool"),
    ("char", "char"),
    ("uchar", "unsigned char"),
    ("short", "short"),
    ("ushort", "unsigned short"),
    ("int", "int"),
    ("uint", "unsigned"),
    ("long", "long"),
    ("ulong", "unsigned long"),
    ("unsigned", "unsigned"),
    ("longlong", "long long"),
    ("ulonglong", "unsigned long long"),
    ("size_t", "unsigned long"),
];

const INTERFACE: &str = include_str!("interface.h");
const ALLOCA: &str = "#define __builtin_alloca(size) \
    ({ unsigned long goatherd_size = (size); goatherd_on_stack(__builtin_alloca(goatherd_size), goatherd_size); })\n";

/// Preprocessed files whose built-ins are macros for what the surrounding program provides: the functions of
/// [`NativeHarness::INTERFACE`], and a macro `goatherd_nondet(suffix)`. A `main` of their own is called `harness_main`.
pub struct NativeHarness {
    /// The harness, then the linked files.
    pub units: Vec<String>,
    /// The suffixes of the `__VERIFIER_nondet_` functions that they use.
    pub nondet_types: BTreeSet<&'static str>,
    pub uses_alloca: bool,
}

impl NativeHarness {
    /// What must come before each unit.
    pub const INTERFACE: &'static str = INTERFACE;

    /// `provided` are further library functions that stand for `goatherd_NAME`.
    pub fn of(sources: &[&str], replacements: &[Replacement], provided: &[&str]) -> Self {
        let outlines: Vec<Outline<'_>> = sources.iter().map(|source| Outline::of(source)).collect();
        let all = outlines.iter().flat_map(|outline| &outline.declared);
        let exported = BTreeSet::from_iter(all.filter(|it| it.is_definition() && !it.is_static).map(|it| it.name));
        let library = BTreeSet::from_iter(MODELS.iter().flat_map(|(_, text)| names_in(text)));
        let mut native = NativeHarness { units: Vec::new(), nondet_types: BTreeSet::new(), uses_alloca: false };
        for (number, outline) in outlines.iter().enumerate() {
            let is_defined = |name: &str| exported.contains(name) || outline.definition(name).is_some();
            let macros = native.macros(outline, &is_defined, provided);
            let mut edits = Edits::default();
            unit::hide_declarations(outline, |name| macros.contains_key(name), &mut edits);
            let failing = outline.declared.iter().filter(|declared| FAILING.contains(&declared.name));
            for body in failing.filter_map(|declared| declared.body.as_ref()) {
                edits.append(body.start, " goatherd_fail(__FILE__, __LINE__);");
            }
            replacements.iter().for_each(|replacement| replace::redirect(outline, replacement, &mut edits));

            let mut text = String::from_iter(macros.iter().map(|(name, rest)| format!("#define {name}{rest}\n")));
            text += if macros.contains_key("alloca") || outline.mentions("__builtin_alloca") { ALLOCA } else { "" };
            // The sanitizer and the surrounding program need the library's own functions of these names.
            let own = PROVIDED.into_iter().filter(|name| is_defined(name) && outline.mentions(name));
            text.extend(own.chain(["main"]).map(|name| format!("#define {name} harness_{name}\n")));
            // No run gets to a call of a function that is defined nowhere, but the linker would look for it.
            let is_lost = |name: &str| !is_defined(name) && !library.contains(name) && !macros.contains_key(name);
            let lost = outline.declared.iter().filter(|it| it.is_function && !it.is_static && is_lost(it.name));
            text.extend(BTreeSet::from_iter(lost.map(|it| format!("#pragma weak {}\n", it.name))));
            text += &format!("\n{}\n#line 1 \"<driver>\"\n", edits.apply(outline));
            let defines = |name: &str| outlines.iter().position(|outline| outline.definition(name).is_some());
            text.extend(replacements.iter().filter(|it| defines(&it.stand_in) == Some(number)).map(replace::alias));
            text.extend(BTreeSet::from_iter(outline.declared.iter().filter_map(|it| completion(it, is_lost(it.name)))));
            native.units.push(text + "#undef main\n");
        }
        native
    }

    /// The name and the rest of the definition of each macro that a file needs.
    fn macros(
        &mut self,
        outline: &Outline<'_>,
        is_defined: &dyn Fn(&str) -> bool,
        provided: &[&str],
    ) -> BTreeMap<String, String> {
        let mut macros = BTreeMap::new();
        let mut define = |names: &[&str], rest: &str| {
            let before = macros.len();
            let wanted = names.iter().filter(|name| !is_defined(name) && outline.mentions(name));
            macros.extend(wanted.map(|&name| (name.to_owned(), rest.replace("NAME", name))));
            macros.len() > before
        };
        define(&FAILING, "(...) goatherd_fail(__FILE__, __LINE__)");
        define(&["__VERIFIER_ignore"], "(...) goatherd_ignore()");
        define(&["__VERIFIER_assert", "assert"], "(...) ((__VA_ARGS__) ? (void)0 : goatherd_fail(__FILE__, __LINE__))");
        define(&["__VERIFIER_assume"], "(...) ((__VA_ARGS__) ? (void)0 : goatherd_ignore())");
        define(&["_Exit", "_exit"], " goatherd_exit");
        define(provided, " goatherd_NAME");
        for name in PROVIDED {
            define(&[name, &format!("__builtin_{name}")], &format!(" goatherd_{name}"));
        }
        self.uses_alloca |= define(&["alloca"], " __builtin_alloca") || outline.mentions("__builtin_alloca");
        let is_used = |(suffix, spelling): &(&str, &str)| {
            define(&[&format!("__VERIFIER_nondet_{suffix}")], &format!("() (({spelling})goatherd_nondet({suffix}))"))
        };
        self.nondet_types.extend(NONDET.into_iter().filter(is_used).map(|(suffix, _)| suffix));
        macros
    }
}

/// The functions and streams that a model declares, and some other words.
fn names_in(model: &str) -> impl Iterator<Item = &str> {
    let code = model.lines().map(|line| line.split("//").next().unwrap_or_default());
    let declarations = code.filter(|line| !line.starts_with([' ', '}']));
    let words = declarations.flat_map(|line| line.split_inclusive(|it: char| !it.is_alphanumeric() && it != '_'));
    let streams = ["stdin", "stdout", "stderr"].into_iter();
    words.filter_map(|word| word.strip_suffix('(')).chain(streams)
}

/// The definition that the linker needs for a name, if the files give none. A lost name is defined nowhere.
fn completion(declared: &Declared<'_>, is_lost: bool) -> Option<String> {
    let name = declared.name;
    match declared {
        Declared { is_static: true, .. } => None,
        // A definition that is only inline gives no code to call, and several files may have it.
        Declared { is_inline: true, body: Some(_), .. } => {
            Some(format!("extern __typeof__({name}) {name} __attribute__((weak));\n"))
        }
        _ if !is_lost || declared.is_function => None,
        _ => {
            let storage = if declared.is_thread_local { "__thread " } else { "" };
            Some(format!("{storage}long goatherd_{name}_room[4096] __asm__(\"{name}\") __attribute__((weak));\n"))
        }
    }
}
