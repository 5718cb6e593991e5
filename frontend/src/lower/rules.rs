//! The choices that hold for a whole program.

use goatherd_format::{Dialect, Options, Version};

#[derive(Clone, Copy)]
pub struct Rules {
    /// The program must be the very one that format 1 gave.
    pub is_format_1: bool,
    pub is_elastic: bool,
    pub overflow: bool,
    pub strict: bool,
    pub malloc_never_fails: bool,
}

impl Rules {
    pub fn new(options: &Options, dialect: Dialect, version: Version) -> Rules {
        Rules {
            is_format_1: version == Version::One,
            is_elastic: dialect == Dialect::Elastic,
            overflow: options.overflow || options.strict,
            strict: options.strict,
            malloc_never_fails: options.malloc_never_fails,
        }
    }
}
