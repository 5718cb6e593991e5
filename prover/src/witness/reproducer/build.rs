//! The command that builds a reproducer, and the reasons why its run may not show the failure.

use crate::interpreter::{BadAccess, Demand, Draw};
use crate::witness::counterexample::Counterexample;
use crate::witness::world::{self, Answerer};
use goatherd_frontend::{BlockRole, Failure, SourceMap, memory};

/// Stands for the path of the reproducer.
pub const THIS_FILE: &str = "THIS_FILE.c";
/// A larger block may well be refused.
const LARGEST_BLOCK: i128 = 1 << 32;

/// The file is compiled once more for each linked one, so that each has its own names.
pub fn command(found: &Counterexample, map: &SourceMap, is_strict: bool, linked: usize) -> String {
    let checks = match failure(found, map) {
        Some(Failure::UnrelatedPointers) => "pointer-compare,pointer-subtract",
        Some(Failure::Shift) => "shift-exponent",
        Some(Failure::SignedOverflow) if is_strict => "signed-integer-overflow,shift",
        Some(Failure::SignedOverflow | Failure::DivisionOverflow) => "signed-integer-overflow",
        Some(Failure::DivisionByZero) => "integer-divide-by-zero",
        Some(Failure::Boolean) => "bool",
        Some(Failure::Length | Failure::Size) => "vla-bound",
        Some(Failure::MemberIndex) => "bounds",
        Some(Failure::NullMember) => "null",
        Some(Failure::Precondition) => "builtin",
        _ => "",
    };
    let mut compile = String::from("cc -g -w -fsanitize=address");
    if !checks.is_empty() {
        compile += &format!(",{checks} -fno-sanitize-recover=all");
    }
    if accidents(found).any(|draw| draw.demand == Demand::Expansion && draw.value == 0) {
        compile += " -fno-builtin";
    }
    let objects = (1..=linked).map(|unit| format!(" unit{unit}.o"));
    let units = (1..=linked).map(|unit| format!("{compile} -DGOATHERD_UNIT={unit} -c {THIS_FILE} -o unit{unit}.o && "));
    format!("{}{compile} {THIS_FILE}{} -lm && ./a.out", String::from_iter(units), String::from_iter(objects))
}

pub fn doubts(found: &Counterexample, map: &SourceMap) -> Vec<String> {
    let mut doubts = Vec::from_iter(unseen(found, map).map(String::from));
    if found.observation().largest_block > LARGEST_BLOCK {
        doubts.push(format!("it needs a block of {} bytes", found.observation().largest_block));
    }
    for doubt in accidents(found).filter_map(|draw| beyond_control(found, map, draw)) {
        if !doubts.contains(&doubt) {
            doubts.push(doubt);
        }
    }
    let callbacks = super::tables::callback_draws(found, map);
    if callbacks.windows(2).any(|pair| pair[0].block == pair[1].block && pair[0].source != pair[1].source) {
        doubts.push("it depends on a struct that a function of the input returns".into());
    }
    doubts
}

fn failure<'m>(found: &Counterexample, map: &'m SourceMap) -> Option<&'m Failure> {
    if let BlockRole::Fail(failure) = &map.blocks[found.failure.0 as usize].role { Some(failure) } else { None }
}

fn accidents(found: &Counterexample) -> impl Iterator<Item = &Draw> {
    found.run.draws.iter().filter(|draw| found.accidents.contains(&draw.source))
}

/// Why no sanitizer need see the failure.
fn unseen(found: &Counterexample, map: &SourceMap) -> Option<&'static str> {
    let library_call = world::library_call(map, map.blocks[found.failure.0 as usize].call);
    let is_formatting = library_call.is_some_and(|call| call.function.ends_with("printf"));
    Some(match (failure(found, map)?, found.access) {
        (Failure::PointerOverflow, _) => "no sanitizer sees a pointer that only leaves its object",
        (Failure::Call, _) => "no sanitizer of gcc checks the type of a called function",
        (Failure::Argument, _) => "no sanitizer checks variadic arguments",
        (Failure::Size, _) => "no sanitizer checks the size in bytes of an array on the stack",
        _ if library_call.is_some_and(|call| call.function.starts_with("is")) => {
            "no sanitizer checks the argument of a function of <ctype.h>"
        }
        (Failure::Overlap, _) if is_formatting => "no sanitizer checks that a formatted string is not also read",
        (_, Some(BadAccess::Null)) if is_formatting => "glibc prints a NULL string as `(null)`",
        (_, Some(BadAccess::ReadOnly { is_static: false })) => "only a static constant is kept from being written",
        _ => return None,
    })
}

/// What the run needs of this draw that the reproducer cannot arrange.
fn beyond_control(found: &Counterexample, map: &SourceMap, draw: &Draw) -> Option<String> {
    let is_on_heap = |object| found.block_number(object).is_some();
    let what = match (draw.demand, draw.cell, world::answerer(map, draw)) {
        (.., Some(Answerer::Library(call))) if world::traffic(&call.function).is_none() => {
            return Some(format!("it depends on what `{}` chooses to do", call.function));
        }
        (.., Some(_)) | (Demand::Environment(_) | Demand::Expansion, ..) => return None,
        (_, Some(cell), _) if is_on_heap(cell.object) => return None,
        (Demand::Address, ..) => {
            let is_placed = |&(object, _): &(i128, i128)| is_on_heap(object) || object <= -memory::SPAN;
            (!found.run.addresses.iter().all(is_placed))
                .then_some("the address of an object that is not on the heap")?
        }
        (Demand::Order, ..) => "the order of evaluation that the compiler picks",
        _ => "the value of an uninitialised or volatile variable",
    };
    Some(format!("it depends on {what}"))
}
