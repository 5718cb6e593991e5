//! Where the program of format 1 falls short of today's meaning of the source.
//!
//! A certificate of format 1 is about that very program, so it is still lowered as it was. If this source plainly
//! meets one of its faults, the certificate is rejected. If it only might, the claim says what is left out.

use super::memory::Machine;
use crate::map::Caveat;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Flaw {
    /// A VLA or an `alloca` that is too large ended the run.
    HugeObject,
    /// An operand was not tried between a sibling's write and its overflow or endless loop.
    Interleaving,
    ReadsBoolean,
    /// Plain integers are copied to a type that holds a `_Bool`, or a pointer to one is taken for a pointer to the other.
    PunsBoolean,
    CopiesPadding,
    /// `memcmp` or `memchr` is given a struct that has padding.
    ComparesPadding,
    OverlaidTails,
    /// A flexible array member starts in the padding of its struct.
    TailInPadding,
    Concatenates,
    ConcatenatesItself,
    DefinesBuiltIn,
    DefinesExpandedBuiltIn,
}

/// Adds the caveats of the flaws that were met, and gives the reason for rejecting any certificate, if there is one.
pub fn conclude(machine: &mut Machine) -> Option<&'static str> {
    if !machine.rules.is_format_1 {
        return None;
    }
    let (survey, report) = (&machine.survey, &mut machine.code.report);
    let met = |flaw| report.flaws.contains(&flaw);
    let omissions = [
        (met(Flaw::HugeObject), "runs in which a VLA or an alloca is larger than PTRDIFF_MAX"),
        (
            met(Flaw::Interleaving),
            "an operand that fails only between a sibling's write and its overflow or endless loop",
        ),
        (met(Flaw::ReadsBoolean), "reads of a _Bool whose byte is neither 0 nor 1"),
        (
            met(Flaw::CopiesPadding) && (survey.sees_padding() || met(Flaw::TailInPadding)),
            "assignments of a struct that do not copy its padding",
        ),
        (met(Flaw::Concatenates), "overlap of the source of strcat or strncat with the text that it is appended to"),
        (met(Flaw::DefinesBuiltIn), "calls of a library function of the file's own that gcc replaces by its built-in"),
    ];
    let faults = [
        (met(Flaw::ReadsBoolean) && met(Flaw::PunsBoolean), "it took any byte in a _Bool for 0 or 1"),
        (
            met(Flaw::CopiesPadding) && met(Flaw::ComparesPadding),
            "it assumed that assigning a struct copies its padding",
        ),
        (met(Flaw::OverlaidTails), "it kept trailing arrays apart that start at one offset"),
        (met(Flaw::ConcatenatesItself), "it let the strings of strcat and strncat overlap"),
        (met(Flaw::DefinesExpandedBuiltIn), "it called the file's definition of a function that gcc expands itself"),
    ];
    report.caveats.extend(omissions.into_iter().filter(|&(applies, _)| applies).map(|(_, what)| Caveat::Format1(what)));
    faults.into_iter().find(|&(applies, _)| applies).map(|(_, why)| why)
}
