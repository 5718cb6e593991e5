//! How large a source may be. Past a limit it is refused.

pub const FILE_BYTES: u64 = 16 << 20;
/// gcc puts line markers around each macro of a system header, which can make a table over ten times as large.
pub const PREPROCESSED_BYTES: u64 = 64 << 20;
pub const PREPROCESSOR_SECONDS: u64 = 30;
/// In what the entry needs. A token counts once more for each bracket around it, as the parser copies it that often.
pub const TOKENS: usize = 3_000_000;
/// The tokens of all the statements and expressions that are open at one point, with [`BRACKET`] for each bracket.
pub const NESTING: usize = 6000;
pub const BRACKET: usize = 24;
/// For `++` or `--` before another operator. The parser also tries it as two signs, so a chain takes exponential time.
pub const STEP: usize = 750;
/// Of type names inside type names, on which the parser takes exponential time.
pub const TYPE_NAME_NESTING: usize = 6;
/// Functions whose syntax is not understood. Each costs one more run of the parser.
pub const UNPARSED_FUNCTIONS: usize = 16;
/// The scalars that initialisers give, in all files together.
pub const INITIALISER_ITEMS: usize = 1_000_000;
/// The members and derivations in one type, however nested.
pub const TYPE_PARTS: usize = 4096;
/// Of expressions and statements, through inlined calls.
pub const DEPTH: usize = 4000;
pub const STACK_BYTES: usize = 128 << 20;
/// The expressions, statements, blocks and variables made in all passes together, after inlining.
pub const STEPS: usize = 12_000_000;
pub const BLOCKS: usize = 600_000;
/// In the units of `Terms::limit_work`, for one pass.
pub const TERM_WORK: u64 = 30_000_000;
pub const PASSES: usize = 32;
/// The operands of one operator or call whose order matters; each order is lowered.
pub const UNORDERED_OPERANDS: usize = 3;
