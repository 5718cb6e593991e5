//! Frama-C's Eva as a baseline. It gets the harness with a `main` that builds inputs of every size, and has proved the
//! case if it raises no alarm.

use crate::measure::run;
use goatherd_checker::cli::{Flags, Harness};
use goatherd_format::Dialect;
use goatherd_frontend::{Form, SourceMap};
use std::path::Path;
use std::process::Command;
use std::{fs, io};

const PRELUDE: &str = include_str!("eva.h");
/// From 0 to 11: the higher, the more loop unrolling and the more domains.
const PRECISION: &str = "3";
const TIMED_OUT: i32 = 124;

#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    Proved { seconds: f64 },
    NotProved,
    NotAnalysed,
}

pub fn is_installed() -> bool {
    Command::new("frama-c").arg("-version").output().is_ok_and(|output| output.status.success())
}

pub fn analyse(case: &Path, scratch: &Path, timeout: u32) -> io::Result<Verdict> {
    let lowered =
        Harness::read(case, &Flags::default()).and_then(|harness| Ok((harness.lower(Dialect::Plain)?, harness)));
    let Ok((lowered, harness)) = lowered else { return Ok(Verdict::NotAnalysed) };
    let text = without_own_built_ins(&String::from_utf8_lossy(&fs::read(case)?));
    let [file, log] = ["eva.c", "eva.log"].map(|name| scratch.join(name));
    fs::write(&file, format!("{PRELUDE}{text}\n{}", driver(&lowered.map, &harness.options.entry)))?;

    let mut command = Command::new("timeout");
    command.arg(timeout.to_string()).args(["frama-c", "-c11", "-machdep", "gcc_x86_64", "-main", "eva_main"]);
    command.args(["-eva", "-eva-precision", PRECISION, "-eva-warn-undefined-pointer-comparison", "none"]);
    command.args((!harness.options.overflow).then_some("-no-warn-signed-overflow"));
    command.args(harness.options.malloc_never_fails.then_some("-eva-no-alloc-returns-null"));
    command.args(harness.flags.preprocessor_words().iter().map(|word| format!("-cpp-extra-args={word}")));
    let usage = run(command.arg(&file), &log)?;
    let log = String::from_utf8_lossy(&fs::read(log)?).into_owned();
    // Eva passes over a function that it has neither the code nor a specification of.
    let is_clean = log.contains(" 0 alarms generated") && !log.contains("[eva:alarm]") && !log.contains("missing-spec");
    Ok(match usage.status {
        Some(0) if is_clean => Verdict::Proved { seconds: usage.seconds },
        Some(0 | TIMED_OUT) => Verdict::NotProved,
        _ => Verdict::NotAnalysed,
    })
}

/// Renames the built-ins where the file declares or defines them, so that the macros of the prelude apply.
fn without_own_built_ins(text: &str) -> String {
    let names: Vec<&str> =
        PRELUDE.lines().filter_map(|line| Some(line.strip_prefix("#define ")?.split_once('(')?.0)).collect();
    let rename = |line: &str| {
        let declared = line.split('(').next().filter(|_| line.starts_with(char::is_alphabetic));
        match declared.and_then(|head| head.split_whitespace().skip(1).last()).filter(|name| names.contains(name)) {
            Some(name) => line.replacen(name, &format!("own_{name}"), 1) + "\n",
            None => format!("{line}\n"),
        }
    };
    text.lines().map(rename).collect()
}

/// Eva follows no recursion, so a loop makes the nodes, and each points to any node that was made before. That allows
/// sharing, which valid inputs do not have; but Eva keeps one summary for all nodes of a loop, and so could not tell.
fn driver(map: &SourceMap, entry: &str) -> String {
    let mut pointees = Vec::new();
    let mut body = String::new();
    for (index, parameter) in map.parameters.iter().enumerate() {
        body += &format!("__typeof__({}) input{index};\n", map.layouts[parameter.layout].spelling);
        body += &fill(map, parameter.layout, &format!("(char *)&input{index}"), &mut pointees);
    }
    let (mut nodes, mut next) = (String::new(), 0);
    while let Some(&layout) = pointees.get(next) {
        let (size, filling) = (map.layouts[layout].size, fill(map, layout, "node", &mut pointees));
        nodes += &format!(
            "if (eva_any) {{\nchar *node = eva_block({size});\n{filling}if (eva_any) pool{layout} = node;\n}}\n"
        );
        next += 1;
    }
    let pools: String = pointees.iter().map(|layout| format!("void *pool{layout} = 0;\n")).collect();
    let inputs: Vec<String> = (0..map.parameters.len()).map(|index| format!("input{index}")).collect();
    let nodes = if nodes.is_empty() { nodes } else { format!("while (eva_any) {{\n{nodes}}}\n") };
    format!("void eva_main(void) {{\n{pools}{nodes}{body}{entry}({});\n}}\n", inputs.join(", "))
}

/// Statements that put any valid input at the address `at`.
fn fill(map: &SourceMap, layout: usize, at: &str, pointees: &mut Vec<usize>) -> String {
    let items = |element: usize, start: &str, count: &str, pointees: &mut Vec<usize>| {
        let (size, counter) = (map.layouts[element].size, format!("item{}", start.len()));
        match map.layouts[element].form {
            Form::Integer(_) => format!("Frama_C_make_unknown({start}, {count} * {size});\n"),
            _ => {
                let item = fill(map, element, &format!("({start} + {counter} * {size})"), pointees);
                format!("for (unsigned long {counter} = 0; {counter} < {count}; {counter}++) {{\n{item}}}\n")
            }
        }
    };
    let spelling = &map.layouts[layout].spelling;
    match &map.layouts[layout].form {
        Form::Integer(_) => format!("*({spelling} *){at} = eva_any;\n"),
        Form::Pointer(None) => format!("*(void **){at} = eva_any ? 0 : eva_any ? &eva_tokens[0] : &eva_tokens[1];\n"),
        &Form::Pointer(Some(pointee)) => {
            pointees.extend((!pointees.contains(&pointee)).then_some(pointee));
            format!("*(void **){at} = eva_any ? 0 : pool{pointee};\n")
        }
        &Form::Array { element, length } => items(element, at, &length.to_string(), pointees),
        Form::Struct(members) => {
            let address = |index: usize| format!("({at} + {})", members[index].offset);
            let plain = (0..members.len()).filter(|&index| members[index].counted_by.is_none());
            let mut text: String =
                plain.map(|index| fill(map, members[index].layout, &address(index), pointees)).collect();
            for (index, member) in members.iter().enumerate() {
                let (Some(count), &Form::Pointer(Some(element))) =
                    (member.counted_by, &map.layouts[member.layout].form)
                else {
                    continue;
                };
                let size = map.layouts[element].size.max(1);
                let count = format!("(*({} *){})", map.layouts[members[count].layout].spelling, address(count));
                let start = format!("(*(char **){})", address(index));
                text += &format!("__VERIFIER_assume({count} >= 0 && {count} <= {} / {size});\n", i64::MAX);
                text += &format!("{start} = eva_block((unsigned long){count} * {size});\n");
                text += &items(element, &start, &count, pointees);
            }
            text
        }
    }
}
