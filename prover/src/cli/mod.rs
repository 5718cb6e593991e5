//! The `goatherd` command.

mod arguments;
mod attempt;
mod compile_commands;
mod files;
mod progress;
mod prove;

use crate::inspect::View;
use arguments::{Action, Arguments};
use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{CommandFactory, FromArgMatches};
use goatherd_checker::cli::{Flags, printable};
use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

const HEADER: &str = include_str!("../../include/goatherd.h");

pub fn main() -> ExitCode {
    let matches = Arguments::command().try_get_matches().unwrap_or_else(|mut error| {
        if error.kind() == ErrorKind::InvalidSubcommand {
            error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![arguments::FIRST_STEPS.into()]));
        }
        error.exit()
    });
    let Arguments { action } = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let result = match action {
        Action::Prove(arguments) => {
            let flags = matches.subcommand().map(|(_, matches)| Flags::from_matches(matches)).unwrap_or_default();
            prove::run(&arguments, flags)
        }
        Action::Inspect(arguments) => inspect(&arguments).map(|()| 0),
        Action::ImportFlags { database, path } => compile_commands::import(&database, &path).map(|()| 0),
        Action::Header => print(HEADER).map(|()| 0),
        Action::Completions { shell, checker } => {
            let mut command = if checker { goatherd_checker::cli::command() } else { Arguments::command() };
            let (name, mut script) = (command.get_name().to_owned(), Vec::new());
            clap_complete::generate(shell, &mut command, name, &mut script);
            print(&String::from_utf8_lossy(&script)).map(|()| 0)
        }
    };
    ExitCode::from(result.unwrap_or_else(|message| {
        let _ = writeln!(io::stderr(), "error: {}", printable(&message));
        2
    }))
}

fn inspect(arguments: &arguments::Inspect) -> Result<(), String> {
    let text = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(attempt::STACK_BYTES);
        let running = thread.spawn_scoped(scope, || crate::inspect::render(&arguments.certificate, arguments.view()));
        running.map_err(|error| error.to_string())?.join().map_err(|_| "internal error: please report it")?
    })?;
    match &arguments.output {
        Some(path) => {
            files::refuse_to_overwrite(path, &[&arguments.certificate])?;
            // The embedded source starts with a line marker, as the output of `cc -E` does.
            files::refuse_to_replace_source(path, (arguments.view() == View::Source).then_some(b"# "))?;
            files::write_atomically(path, text.as_bytes())
        }
        None => print(&text),
    }
}

/// A reader that has seen enough, such as `head`, is no error.
fn print(text: &str) -> Result<(), String> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(format!("cannot write the output: {error}")),
        _ => Ok(()),
    }
}

fn is_terminal(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

fn has_colour(stream: &impl IsTerminal) -> bool {
    is_terminal(stream) && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}
