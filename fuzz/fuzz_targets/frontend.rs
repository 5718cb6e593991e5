//! Any text as preprocessed C. The front end must refuse it or give a well-formed program, and the text that it keeps
//! for a certificate must lower to the same program.

#![no_main]

use goatherd_format::{Dialect, Exit, Options, Program};
use goatherd_frontend::{Refusal, Source, lower};

fn read(text: &str, options: &Options, dialect: Dialect) -> Result<(Source, Program), Refusal> {
    let source = Source::from_text(text, &options.entry)?;
    let program = lower(&source, options, dialect)?.program;
    Ok((source, program))
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    // The length picks the options, so that any C file is a seed.
    let [overflow, malloc_never_fails, elastic, strict] = [1, 2, 4, 8].map(|bit| text.len() & bit != 0);
    let entry = if text.contains("int main(") { "main" } else { "test" }.to_owned();
    let options = Options { entry, overflow, malloc_never_fails, strict: strict && overflow, ..Options::default() };
    let dialect = if elastic { Dialect::Elastic } else { Dialect::Plain };
    let Ok((source, program)) = read(text, &options, dialect) else { return };

    assert_eq!(program.terms.fault(), None);
    for block in &program.blocks {
        assert!(match block.exit {
            Exit::Goto(next) => program.block(next).is_some(),
            Exit::Branch { then, otherwise, .. } => program.block(then).and(program.block(otherwise)).is_some(),
            Exit::Fail | Exit::Stop => block.statements.is_empty(),
        });
    }
    let (_, again) = read(source.text(), &options, dialect).expect("the kept text is accepted");
    assert_eq!(again.hash(), program.hash());
});
