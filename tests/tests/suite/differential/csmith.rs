//! Programs from csmith.

use super::native::Subject;
use goatherd_frontend::{Options, Preprocessor};
use std::path::Path;
use std::process::Command;

/// A `volatile` read is arbitrary, so it cannot be compared.
const OPTIONS: &str = "--no-argc --concise --bitfields --unions --packed-struct --inline-function --no-volatiles \
    --no-volatile-pointers --max-funcs 3 --max-block-depth 3 --max-block-size 3 --max-expr-complexity 4 \
    --max-array-dim 2 --max-array-len-per-dim 4 --max-struct-fields 6";

/// Takes the place of csmith's own, to observe each global instead of a checksum of them all.
const HEADER: &str = "#include <float.h>
#include <limits.h>
#include <stdint.h>
#define STATIC static
#define FUNC_NAME(name) (safe_##name)
#define UNDEFINED(value) (value)
#define LOG_EXEC
#define LOG_INDEX
#include <csmith/safe_math.h>
#define transparent_crc(value, name, flag) observe(value)
#define printf(...) (void)0
#define platform_main_begin()
#define platform_main_end(checksum, flag)
#define crc32_gentab()
#define main test
";

pub fn is_installed() -> bool {
    // csmith leaves a file in the folder where it runs.
    let folder = tempfile::tempdir().unwrap();
    let runs = Command::new("csmith").arg("--version").current_dir(&folder).output().is_ok();
    runs && Path::new("/usr/include/csmith/safe_math.h").exists()
}

pub fn subject(folder: &Path, seed: u64) -> Subject {
    let mut csmith = Command::new("csmith");
    csmith.args(OPTIONS.split_whitespace()).args(["--seed", &seed.to_string(), "--output", "random.c"]);
    assert!(csmith.current_dir(folder).status().unwrap().success());
    std::fs::write(folder.join("csmith.h"), HEADER).unwrap();
    let output = Preprocessor::default().command(&folder.join("random.c")).unwrap().arg("-P").output().unwrap();
    assert!(output.status.success(), "{seed}: {}", String::from_utf8_lossy(&output.stderr));
    let text = String::from_utf8(output.stdout).unwrap();
    let options = Options { overflow: seed % 2 == 1, ..Options::default() };
    Subject { name: format!("csmith-{seed}"), text, options, runs: vec![Vec::new()] }
}
