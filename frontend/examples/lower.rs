//! Prints the program of a harness: `cargo run -p goatherd-frontend --example lower -- FILE [OPTION]…`.
//!
//! The options are `--elastic`, `--overflow`, `--strict`, `--malloc-never-fails`, `--entry=NAME`, `-IFOLDER` and `-DMACRO`.

use goatherd_format::{Dialect, Exit, Node, Statement, TermId};
use goatherd_frontend::{Lowered, Macro, Options, Preprocessor, Refusal, lower};
use std::process::ExitCode;

fn main() -> ExitCode {
    match read() {
        Ok(lowered) => {
            print(&lowered);
            ExitCode::SUCCESS
        }
        Err(refusal) => {
            eprintln!("{refusal}");
            ExitCode::from(2)
        }
    }
}

fn read() -> Result<Lowered, Refusal> {
    let (mut options, mut preprocessor) = (Options::default(), Preprocessor::default());
    let (mut dialect, mut file) = (Dialect::Plain, String::new());
    for argument in std::env::args().skip(1) {
        match argument.as_str() {
            "--elastic" => dialect = Dialect::Elastic,
            "--overflow" => options.overflow = true,
            "--strict" => options.strict = true,
            "--malloc-never-fails" => options.malloc_never_fails = true,
            _ if argument.starts_with("--entry=") => options.entry = argument[8..].into(),
            _ if argument.starts_with("-I") => preprocessor.includes.push(argument[2..].into()),
            _ if argument.starts_with("-D") => preprocessor.macros.push(Macro::Define(argument[2..].into())),
            _ => file = argument,
        }
    }
    lower(&preprocessor.read(file.as_ref(), &options.entry)?, &options, dialect)
}

fn print(lowered: &Lowered) {
    for &fact in &lowered.program.init {
        println!("init {}", show(lowered, fact));
    }
    for (index, (block, info)) in lowered.program.blocks.iter().zip(&lowered.map.blocks).enumerate() {
        let lap = if block.counts_lap { ", a lap" } else { "" };
        println!("b{index}: line {}, {:?}{lap}", info.position.line, info.role);
        for statement in &block.statements {
            match *statement {
                Statement::Assign(variable, value) => {
                    println!("  {} := {}", name(lowered, variable.0), show(lowered, value))
                }
                Statement::Havoc(variable) => println!("  havoc {}", name(lowered, variable.0)),
            }
        }
        match block.exit {
            Exit::Goto(next) => println!("  goto b{}", next.0),
            Exit::Branch { condition, then, otherwise } => {
                println!("  if {} then b{} else b{}", show(lowered, condition), then.0, otherwise.0);
            }
            Exit::Fail | Exit::Stop => {}
        }
    }
}

fn name(lowered: &Lowered, symbol: u32) -> String {
    format!("{}'{symbol}", lowered.map.variables[symbol as usize].name)
}

fn show(lowered: &Lowered, term: TermId) -> String {
    let node = lowered.program.terms.node(term);
    let children: Vec<String> = node.children().into_iter().map(|child| show(lowered, child)).collect();
    match node {
        Node::Argument(index) => format!("#{index}"),
        Node::Apply(symbol, point) if point.is_empty() => name(lowered, symbol.0),
        Node::Apply(symbol, _) => format!("{}({})", name(lowered, symbol.0), children.join(", ")),
        Node::Sum(constant, parts) => {
            let multiples = parts.iter().zip(children).map(|(part, child)| format!("{}*{child}", part.1));
            let constant = (*constant != 0 || parts.is_empty()).then(|| constant.to_string());
            multiples.chain(constant).collect::<Vec<_>>().join(" + ")
        }
        Node::Ite(..) => format!("ite({})", children.join(", ")),
        Node::Operation(operator, ..) => format!("{operator:?}({})", children.join(", ")),
        Node::AtMost(_, bound) => format!("{} <= {bound}", children[0]),
        Node::All(_) => format!("all({})", children.join(", ")),
        Node::Any(_) => format!("any({})", children.join(", ")),
    }
}
