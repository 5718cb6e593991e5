//! The functions that the library only declares, since they cannot be written in C.

use super::copies::{self, Copying};
use super::{Walk, allocation, formats, statics};
use crate::library;
use crate::lower::code::{Emitter, Resource};
use crate::lower::format1::Flaw;
use crate::lower::memory::cells::check_access;
use crate::lower::memory::conversions::{convert, truth};
use crate::lower::memory::fits::{Cell, cell_lies_at};
use crate::lower::memory::{initial, operators, places};
use crate::lower::values::{Int, Operand, Pointer, bits};
use crate::map::{Caveat, Ending, Failure, Havoc};
use crate::refusal::{Construct, Refusal, Result, invalid};
use crate::target::SIZE;
use crate::typed::{Function, Operator, Type};
use goatherd_format::TermId;

/// The claim does not list these among its models, since they are part of what a harness means.
const UNLISTED: [&str; 9] = ["malloc", "calloc", "free", "alloca", "abort", "exit", "_Exit", "_exit", "assert"];

pub fn tests_condition(name: &str) -> bool {
    matches!(name, "__VERIFIER_assert" | "assert" | "__VERIFIER_assume")
}

/// Records a call of any library function from the harness, for the claim.
pub fn note_use(walk: &mut Walk, function: &Function, arguments: &[Operand]) {
    if walk.machine.mode.in_library || !walk.is_reachable() {
        return;
    }
    let records = walk.machine.records;
    let has_padding = |pointer: &Operand| pointer.ty.target().is_some_and(|target| records.has_gaps(target));
    let (name, code) = (function.linkage.name.as_str(), walk.code());
    if function.linkage.symbol.is_some() && !name.starts_with("__") && !UNLISTED.contains(&name) {
        code.report.models.insert(name.into());
    }
    match (name, arguments) {
        ("abort", _) if !code.rules.strict => code.note_caveat(Caveat::Abort),
        ("realloc" | "reallocarray", _) => code.note_caveat(Caveat::Realloc),
        ("strcat" | "strncat", [to, from, ..]) if to.words[0] == from.words[0] => {
            code.note_flaw(Flaw::ConcatenatesItself)
        }
        ("strcat" | "strncat", _) => code.note_flaw(Flaw::Concatenates),
        ("memcmp" | "memchr", _) if arguments.iter().any(has_padding) => code.note_flaw(Flaw::ComparesPadding),
        _ => {}
    }
}

/// The arguments have the types of the function's prototype, but for the targets of pointers.
pub fn call(walk: &mut Walk, function: &Function, arguments: &[Operand]) -> Result<Operand> {
    let (terms, name) = (walk.terms, function.linkage.name.as_str());
    let result = function.ty.signature().map(|signature| signature.result.clone()).unwrap_or_default();
    if let Some(suffix) = name.strip_prefix("__VERIFIER_nondet_") {
        return walk.machine.any_value(&result, &Havoc::Nondet(suffix.into()));
    } else if &*function.linkage.position.file == library::MATH {
        return open_number(walk, &result);
    }
    let term = |argument: &Operand| argument.words[0];
    let value = match (name, arguments) {
        ("malloc", [size]) => allocation::malloc(walk, term(size), false)?,
        ("calloc", [count, size]) => allocation::malloc(walk, terms.multiply(term(count), term(size)), true)?,
        ("alloca", [size]) => allocation::alloca(walk, term(size))?,
        ("memcpy", [to, from, size]) => copies::copy(walk, Copying::Apart, to, from, size)?,
        ("memmove", [to, from, size]) => copies::copy(walk, Copying::Overlapping, to, from, size)?,
        ("__relocate", [to, from, size]) => copies::copy(walk, Copying::Relocating, to, from, size)?,
        ("memset", [to, byte, size]) => copies::fill(walk, to, byte, size)?,
        ("__format", [to, room, format]) => formats::print(walk, to, room, format, None)?,
        ("__format_list", [to, room, format, list]) => formats::print(walk, to, room, format, Some(list))?,
        ("__ctype_b_loc", []) => {
            let table = statics::of_library(walk, "__class_table")?;
            if walk.is_reachable() {
                walk.code().report.models.insert("<ctype.h>".into());
            }
            Operand::pointing(table.ty.clone(), places::address(&mut walk.machine, &table)?)
        }
        ("__block_size", [block]) => {
            let Pointer { object, offset } = block.pointer();
            allocation::check_freeable(walk, block.pointer());
            Operand::integer(Int::of(terms.subtract(walk.machine.end_of(object), offset), SIZE), SIZE)
        }
        ("__is_pointer_cell", [at]) => {
            Operand::truth_value(terms, cell_lies_at(&mut walk.machine, at.pointer(), Cell::Pointer))
        }
        ("__is_input", [pointer]) => Operand::truth_value(terms, terms.less(pointer.pointer().object, 0)),
        ("__pointer_to_nothing", [address]) => {
            Operand::pointing(Type::void(), Pointer { offset: term(address), ..Pointer::NULL })
        }
        ("__new_object", [size]) => allocation::new_object(walk, term(size)),
        ("__product", [count, size]) => {
            let exact =
                operators::exact(&mut walk.machine, Operator::Multiply, count.number(terms)?, size.number(terms)?);
            let capped = terms.ite(exact.lies_within(terms, SIZE.range()), exact.term, SIZE.range().1);
            Operand::integer(Int::new(terms, capped, SIZE.range()), SIZE)
        }
        ("__any", []) => walk.machine.any_value(&result, &Havoc::Environment)?,
        ("__open", []) => walk.machine.any_value(&result, &Havoc::Approximation)?,
        ("__digits" | "__lowest_bit" | "__population", [value, size]) => {
            let Some(size) = terms.as_constant(term(size)).filter(|size| (2..=64).contains(size)) else {
                return invalid(format!("`{name}` needs a constant"));
            };
            let count = match name {
                "__digits" => bits::digits(terms, value.number(terms)?, size),
                "__lowest_bit" => bits::lowest_bit(terms, term(value), size),
                _ => bits::population(terms, term(value), size),
            };
            Operand::integer(count, SIZE)
        }
        _ => return act(walk, name, arguments).map(|()| Operand::default()),
    };
    if value.ty.is_pointer() { Ok(value) } else { convert(&mut walk.machine, value, &result) }
}

/// The functions that give no value.
fn act(walk: &mut Walk, name: &str, arguments: &[Operand]) -> Result<()> {
    let terms = walk.terms;
    let mut holds = |condition| truth(&mut walk.machine, condition);
    match (name, arguments) {
        ("__VERIFIER_assert" | "assert", [condition]) => {
            holds(condition).map(|it| walk.code().check(it, Failure::Assertion))?
        }
        ("__require", [condition]) => holds(condition).map(|it| walk.code().check(it, Failure::Precondition))?,
        ("__require_argument", [condition]) => holds(condition).map(|it| walk.code().check(it, Failure::Argument))?,
        ("__VERIFIER_assume", [condition]) => holds(condition).map(|it| end_unless(walk, it, Ending::Ignored))?,
        ("__fill_text", [to, size, allows_nul]) => {
            holds(allows_nul).and_then(|it| copies::fill_arbitrarily(walk, to, size, true, it))?
        }
        ("__fill_data", [to, size]) => copies::fill_arbitrarily(walk, to, size, false, TermId::TRUE)?,
        ("__require_modelled", [condition, what]) => {
            let condition = holds(condition)?;
            let what = String::from_utf8_lossy(&initial::known_text(&walk.machine, what.pointer()).unwrap_or_default())
                .into_owned();
            walk.code().check_supported(condition, Construct::Format, &what);
        }
        ("abort", []) if walk.machine.rules.strict => walk.code().check(TermId::FALSE, Failure::Abort),
        ("exit" | "_Exit" | "_exit", [status]) if status.words == [TermId::ZERO] => {
            end_unless(walk, TermId::FALSE, Ending::Returned)
        }
        ("__VERIFIER_ignore" | "abort", []) | ("exit" | "_Exit" | "_exit", [_]) => {
            end_unless(walk, TermId::FALSE, Ending::Ignored)
        }
        ("free", [block]) => allocation::free(walk, block.pointer()),
        ("__seal", [object, ended]) => allocation::seal(walk, object.pointer(), ended.pointer()),
        ("__check_readable", [at, size]) => check_access(&mut walk.machine, at.pointer(), size.words[0], false),
        ("__check_writable", [at, size]) => check_access(&mut walk.machine, at.pointer(), size.words[0], true),
        ("__check_apart", [first, size, second, other_size]) => {
            walk.code().check(
                first.pointer().is_apart(terms, size.words[0], second.pointer(), other_size.words[0]),
                Failure::Overlap,
            );
        }
        _ if tests_condition(name) => return invalid(format!("`{name}` takes 1 argument")),
        _ => {
            return Err(Refusal::unsupported(Construct::Mismatch, &format!("a call of `{name}` with these arguments")));
        }
    }
    Ok(())
}

fn end_unless(walk: &mut Walk, condition: TermId, ending: Ending) {
    walk.code().note(Resource::Run, true, None);
    walk.code().assume(condition, ending);
}

/// The result of a function of `<math.h>`, which may also set `errno`.
fn open_number(walk: &mut Walk, ty: &Type) -> Result<Operand> {
    walk.code().note_caveat(Caveat::Floats);
    if statics::errno(walk)?.is_some() {
        super::calls::helper(walk, "__may_set_range_error", Vec::new())?;
    }
    walk.machine.any_value(ty, &Havoc::Approximation)
}
