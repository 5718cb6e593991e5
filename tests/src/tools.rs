//! Tools that some tests use, and that a machine with only Rust and a C compiler lacks.

use std::io::Write;
use std::process::{Command, Stdio};

/// Whether the command is installed. If not, the test must skip what needs it, and this says so. CI skips nothing.
pub fn has_tool(name: &str) -> bool {
    let found = Command::new("sh").args(["-c", "command -v \"$0\"", name]).stdout(Stdio::null()).status();
    let is_installed = found.is_ok_and(|status| status.success());
    if !is_installed {
        report_missing(name);
    }
    is_installed
}

pub fn report_missing(what: &str) {
    assert!(std::env::var_os("CI").is_none(), "{what} must be installed in CI");
    report_skipped(&format!("needs {what}, which is not installed"));
}

pub(crate) fn report_skipped(reason: &str) {
    let test = std::thread::current().name().unwrap_or("a test").to_owned();
    // The test runner would hide what `eprintln!` prints.
    let _ = writeln!(std::io::stderr(), "skipped: {test} {reason}");
}
