//! Asks a compiler whether its types are the target's. If not, headers and users would mean another program.

use super::process;
use crate::refusal::{Refusal, Result};
use crate::target::TARGET;
use std::collections::BTreeSet;
use std::process::Command;
use std::sync::{Mutex, PoisonError};

/// The commands that have passed, so that a folder of harnesses asks only once.
static CONFIRMED: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());

const MARK: &str = "other data model: ";

/// A file that compiles only for the target. The `#if`s also work for a `CC` that can only preprocess.
fn probe() -> String {
    let size = |name: &str, bytes: i128, ty: &str| {
        (format!("__SIZEOF_{name}__ == {bytes}"), format!("{ty} is not {bytes} bytes"))
    };
    let macros = [
        size("POINTER", TARGET.pointer_bytes, "a pointer"),
        size("LONG", TARGET.long_bytes, "long"),
        size("INT", TARGET.int_bytes, "int"),
        size("SHORT", TARGET.short_bytes, "short"),
        size("WCHAR_T", TARGET.wide_char_bytes, "wchar_t"),
        size("LONG_DOUBLE", TARGET.long_double_bytes, "long double"),
        (format!("!defined __CHAR_UNSIGNED__ == {}", u8::from(TARGET.char_is_signed)), "char is unsigned".into()),
        ("__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__".into(), "it is not little-endian".into()),
    ];
    let layouts = [
        ("sizeof(enum { E }) == sizeof(int)", "enums are short"),
        ("sizeof(struct { char c; long l; }) == 2 * sizeof(long)", "structs are packed"),
        ("sizeof(struct { char c : 1; int i : 1; }) == sizeof(int)", "bit-fields are laid out in another way"),
        ("sizeof(((struct { long l : 32; } *)0)->l + 0) == sizeof(int)", "bit-fields are promoted in another way"),
        ("_Generic(((struct { int i : 32; } *)0)->i + 0, int: 1, default: 0)", "plain bit-fields are unsigned"),
        ("sizeof 1.0 == sizeof(double)", "floating constants are single"),
    ];
    let macros = macros.map(|(holds, otherwise)| format!("#if !({holds})\n#error {MARK}{otherwise}\n#endif\n"));
    let layouts = layouts.map(|(holds, otherwise)| format!("_Static_assert({holds}, \"{MARK}{otherwise}\");\n"));
    macros.concat() + &layouts.concat()
}

pub fn confirm(mut compiler: Command) -> Result<()> {
    let words = [compiler.get_program()].into_iter().chain(compiler.get_args());
    let name = words.map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" ");
    let confirmed = || CONFIRMED.lock().unwrap_or_else(PoisonError::into_inner);
    if confirmed().contains(&name) {
        return Ok(());
    }
    compiler.args(["-fsyntax-only", "-w", "-x", "c", "-"]).env("LC_ALL", "C");
    let failure = format!("cannot learn the data model of `{name}`");
    let finished = process::run(compiler, &probe(), &failure)?;
    if finished.status.success() {
        confirmed().insert(name);
        return Ok(());
    }
    let difference = finished.errors.lines().find_map(|line| line.split_once(MARK));
    Err(Refusal::new(match difference {
        Some((_, how)) => {
            format!("`{name}` does not have the data model of x86-64 Linux: {}", how.trim_end_matches('"'))
        }
        None => format!("{failure}: {}\n{}", finished.status, finished.errors.trim_end()),
    }))
}
