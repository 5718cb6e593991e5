//! Makes a harness fit for an ordinary compiler.

use super::tokens::{Token, TokenKind, tokenize};
use std::collections::BTreeSet;

/// These fail even if the harness defines them.
const FAILING: [&str; 4] = ["__VERIFIER_fail", "reach_error", "__VERIFIER_error", "__assert_fail"];
const ALLOCATING: [&str; 5] = ["malloc", "calloc", "realloc", "strdup", "strndup"];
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

const ALLOCA: &str = "#define __builtin_alloca(size) \
    ({ unsigned long goatherd_size = (size); goatherd_on_stack(__builtin_alloca(goatherd_size), goatherd_size); })\n";
const PRAGMAS: &str = r#"
#pragma GCC diagnostic ignored "-Wpragmas"
#pragma GCC diagnostic ignored "-Wattributes"
#pragma GCC diagnostic ignored "-Wbuiltin-declaration-mismatch"
#pragma GCC diagnostic ignored "-Wimplicit-function-declaration"
#pragma GCC diagnostic ignored "-Wimplicit-int"
#pragma GCC diagnostic ignored "-Wincompatible-pointer-types"
#pragma GCC diagnostic ignored "-Wint-conversion"
#pragma GCC diagnostic ignored "-Wreturn-mismatch"
"#;

/// A preprocessed harness whose built-ins are macros for what the surrounding program provides: `goatherd_fail(file,
/// line)`, `goatherd_ignore()`, `goatherd_nondet(suffix)`, `goatherd_on_stack(block, size)` for
/// what `alloca` returns, and `free` and the allocating functions with the prefix
/// `goatherd_`. A `main` of its own is called `harness_main`.
pub struct NativeHarness {
    pub text: String,
    /// The suffixes of the `__VERIFIER_nondet_` functions that it uses.
    pub nondet_types: Vec<&'static str>,
    pub allocates: bool,
    pub uses_alloca: bool,
}

impl NativeHarness {
    pub fn of(source: &str) -> Self {
        let tokens = tokenize(source);
        let bodies = definitions(&tokens);
        let mut wanted: BTreeSet<&str> = tokens.iter().map(|token| token.text).collect();
        wanted.retain(|&word| bodies.iter().all(|body| body.0 != word));
        let mut macros = Vec::new();
        let mut define = |names: &[&str], rest: &str| {
            let before = macros.len();
            let names = names.iter().filter_map(|&name| wanted.get(name).copied());
            macros.extend(names.map(|name| (name, rest.replace("NAME", name))));
            macros.len() > before
        };
        define(&FAILING, "(...) goatherd_fail(__FILE__, __LINE__)");
        define(&["__VERIFIER_ignore", "abort", "exit", "_Exit", "_exit"], "(...) goatherd_ignore()");
        define(&["__VERIFIER_assert", "assert"], "(...) ((__VA_ARGS__) ? (void)0 : goatherd_fail(__FILE__, __LINE__))");
        define(&["__VERIFIER_assume"], "(...) ((__VA_ARGS__) ? (void)0 : goatherd_ignore())");
        let uses_alloca = define(&["alloca"], " __builtin_alloca") || wanted.contains("__builtin_alloca");
        define(&["free"], " goatherd_free");
        let allocates = define(&ALLOCATING, " goatherd_NAME");
        let is_used = |(suffix, spelling): &(&str, &str)| {
            define(&[&format!("__VERIFIER_nondet_{suffix}")], &format!("() (({spelling})goatherd_nondet({suffix}))"))
        };
        let nondet_types = NONDET.into_iter().filter(is_used).map(|(suffix, _)| suffix).collect();
        let mut text = String::from(PRAGMAS);
        text.extend(macros.iter().map(|(name, rest)| format!("#define {name}{rest}\n")));
        text += if uses_alloca { ALLOCA } else { "" };
        text += "#define main harness_main\n\n";
        text += &harness(&tokens, &bodies, |word| macros.iter().any(|&(name, _)| name == word));
        text += "\n#line 1 \"<driver>\"\n#undef main\n";
        NativeHarness { text, nondet_types, allocates, uses_alloca }
    }
}

/// The name of each function that is defined, with the index of the brace that opens its body.
fn definitions<'a>(tokens: &[Token<'a>]) -> Vec<(&'a str, usize)> {
    let mut found = Vec::new();
    let (mut name, mut parentheses) = (None, 0usize);
    let mut previous: Option<Token<'a>> = None;
    for (index, &token) in
        tokens.iter().enumerate().filter(|(_, token)| token.kind != TokenKind::Trivia && token.depth == 0)
    {
        match (token.text, previous) {
            ("(", Some(word))
                if parentheses == 0 && word.kind == TokenKind::Word && !word.text.starts_with("__attribute") =>
            {
                name = Some(word.text);
            }
            ("{", Some(Token { text: ")", .. })) => found.extend(name.take().map(|name| (name, index))),
            (";" | "=", _) => name = None,
            _ => {}
        }
        parentheses = (parentheses + usize::from(token.text == "(")).saturating_sub(usize::from(token.text == ")"));
        previous = Some(token);
    }
    found
}

/// The source, with the declarations of built-ins renamed so that the macros leave them alone.
fn harness(tokens: &[Token<'_>], bodies: &[(&str, usize)], is_macro: impl Fn(&str) -> bool) -> String {
    let mut out = String::new();
    let mut before = ["", ""];
    for (index, token) in tokens.iter().enumerate() {
        if token.kind == TokenKind::Word && is_macro(token.text) {
            let is_type =
                |word| matches!(word, "void" | "int" | "char" | "short" | "long" | "unsigned" | "_Bool" | "size_t");
            let follows_type = is_type(before[1]) || (before[1] == "*" && is_type(before[0]));
            let next = tokens[index + 1..].iter().find(|next| next.kind != TokenKind::Trivia);
            if next.is_some_and(|next| next.text == "(") && (token.depth == 0 || follows_type) {
                out += "declared_";
            }
        }
        out += token.text;
        if token.text == "{" && bodies.iter().any(|&(name, brace)| brace == index && FAILING.contains(&name)) {
            out += " goatherd_fail(__FILE__, __LINE__); ";
        }
        if token.kind != TokenKind::Trivia {
            before = [before[1], token.text];
        }
    }
    out
}
