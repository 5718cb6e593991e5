//! What a hunt reports. Every text is plain ASCII on one line; blocks are those of the program that was hunted.

use goatherd_format::BlockId;

/// A variable, such as a parameter of the entry, and its value in C's notation: `3`, `{ .s = "ab\0", .n_s = 3 }`,
/// `{ .key = 1 } -> { .key = 2 } -> NULL`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Argument {
    pub name: String,
    pub value: String,
}

/// Something that the environment chose during a run, such as `malloc returns NULL`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Choice {
    pub block: BlockId,
    pub text: String,
}

/// One run, as a user would set it up.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Example {
    pub arguments: Vec<Argument>,
    pub choices: Vec<Choice>,
}

/// One source line on the way to a failure. A loop's lines are listed once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PathStep {
    pub block: BlockId,
    /// How often the run came to this line.
    pub times: u64,
}

/// What runs of a proved harness were found to do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Vacuity {
    /// The input of a run that returns from the entry; `None` if none was found.
    pub completes: Option<Vec<Argument>>,
    /// A block of each assertion that no run was found to reach, one for each source position.
    pub unreached: Vec<BlockId>,
}
