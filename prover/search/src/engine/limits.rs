//! How much precision the engine pays for, at each level.

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Whether the solver is asked what the cheap facts leave open. It is always asked about checks.
    pub asks_solver: bool,
    /// The most states that go on from one block, kept apart by their pointers or by a test that comes soon.
    pub partitions: usize,
    /// Whether any variable that holds different constants keeps paths apart.
    pub parts_by_constants: bool,
    /// This many paths are not joined at all.
    pub unjoined: usize,
    /// The most laps of a loop that are run one by one, while constants decide whether it goes on.
    pub unrolled_laps: usize,
    /// The same for any other loop, which may still end soon: one that aligns a pointer, say.
    pub tried_laps: usize,
    /// Whether the first lap of every loop stands apart, as it often starts from NULL.
    pub peels: bool,
    /// Whether a bound that an inner loop broke gets another chance in each round of the outer one.
    pub forgives: bool,
    /// The contents of an object are forgotten if their term is larger. Each herd would carry it.
    pub largest_contents: u32,
}

/// Cheapest first.
pub const LEVELS: [Limits; 3] = [
    Limits {
        asks_solver: false,
        partitions: 4,
        parts_by_constants: false,
        tried_laps: 0,
        unjoined: 1,
        unrolled_laps: 0,
        peels: false,
        forgives: false,
        largest_contents: 600,
    },
    Limits {
        asks_solver: true,
        partitions: 10,
        parts_by_constants: true,
        tried_laps: 0,
        unjoined: 1,
        unrolled_laps: 20,
        peels: false,
        forgives: true,
        largest_contents: 6_000,
    },
    Limits {
        asks_solver: true,
        partitions: 48,
        parts_by_constants: true,
        tried_laps: 9,
        unjoined: 8,
        unrolled_laps: 1_100,
        peels: true,
        forgives: true,
        largest_contents: 6_000,
    },
];

/// A path gets a herd after this many steps, so that terms and facts stay small in long, straight code.
pub const LONGEST_PATH: usize = 60;
/// An integer whose term is larger, such as a hash, becomes a parameter at the next herd.
pub const LARGEST_VALUE: u32 = 150;
/// Little follows from a bitwise operation on two unknowns, so it counts for this much.
pub const SIZE_OF_BIT_AND: u32 = 50;
/// With one that is larger than this, the next herd comes at once.
pub const HUGE_VALUE: u32 = 1_000;
/// The blocks after a join that are searched for tests.
pub const LOOKAHEAD: usize = 14;
/// The cells of one object that are followed like variables: those at fixed offsets, and the others.
pub const FIXED_CELLS: usize = 48;
pub const MOVING_CELLS: usize = 4;
/// A map that all paths agree on is rebuilt only once this many of its stores are useless.
pub const USELESS_STORES: usize = 6;
/// A herd has facts about at most this many terms, such as items of arrays, that none of its values mentions.
pub const LOOSE_ATOMS: usize = 8;
pub const LARGEST_LOOSE_ATOM: u32 = 10;
/// The facts of a herd that are no inequalities.
pub const MOST_CLAIMS: usize = 24;
pub const GAPS_PER_PLACE: usize = 3;
/// The inequalities that a herd has for each parameter.
pub const ROWS_PER_PARAMETER: usize = 12;
/// A loop gets new candidates for this many rounds after its values last changed.
pub const ROUNDS_OF_DISCOVERY: usize = 2;
/// A loop is given up if its values, or its facts, still change after this round.
pub const LAST_GROWTH: usize = 16;
pub const MOST_ROUNDS: usize = 32;
/// The steps that may go into running one loop lap by lap: one that constants count, and any other.
pub const UNROLLED_STEPS: u64 = 20_000;
pub const TRIED_STEPS: u64 = 300;
