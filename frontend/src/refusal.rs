//! Why some C has no meaning here.

use std::fmt;
use std::sync::Arc;

pub type Result<T> = std::result::Result<T, Refusal>;

/// A line of a source file. Code from a macro is on the line that uses it, and a library model on the line of its call.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position {
    pub file: Arc<str>,
    pub line: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Refusal {
    /// `None` if no line is to blame. The message then names the file, if there is one.
    pub position: Option<Position>,
    pub message: String,
    pub cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    /// A file or an option cannot be used, or the text is not C.
    Invalid,
    Limit,
    /// Inside a function, this matters only if a run gets there.
    Unsupported(Construct),
}

/// The kinds of thing that are not modelled. Each calls for different advice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Construct {
    Assembly,
    Attribute,
    /// A call or a link that joins two different types.
    Mismatch,
    NoDefinition,
    /// An expression whose outcome may depend on the order of evaluation.
    Order,
    /// An access to part of a pointer, or to a cell of another type.
    Representation,
    Format,
    Input,
    Syntax,
    Other,
}

impl Refusal {
    pub fn new(message: impl Into<String>) -> Self {
        Refusal { position: None, message: message.into(), cause: Cause::Invalid }
    }

    pub fn at(position: &Position, message: impl Into<String>) -> Self {
        Refusal::new(message).or_at(position)
    }

    pub(crate) fn limit(message: impl Into<String>) -> Self {
        Refusal::new(message).because(Cause::Limit)
    }

    pub(crate) fn unsupported(construct: Construct, what: &str) -> Self {
        Refusal::new(format!("{what} is not supported")).because(Cause::Unsupported(construct))
    }

    pub(crate) fn because(self, cause: Cause) -> Self {
        Refusal { cause, ..self }
    }

    /// Blames this line, unless a line is blamed already.
    pub(crate) fn or_at(mut self, position: &Position) -> Self {
        self.position.get_or_insert_with(|| position.clone());
        self
    }

    /// For the fault of a declaration, which each use of it is to be blamed for.
    pub(crate) fn for_uses(self) -> Self {
        let Some(position) = &self.position else { return self };
        // Through a chain of declarations, the first is the one to look at.
        let message =
            if self.message.contains(" (see ") { self.message } else { format!("{} (see {position})", self.message) };
        Refusal { position: None, message, ..self }
    }

    pub(crate) fn is_unsupported(&self) -> bool {
        matches!(self.cause, Cause::Unsupported(_))
    }
}

pub fn invalid<T>(message: impl Into<String>) -> Result<T> {
    Err(Refusal::new(message))
}

pub fn unsupported<T>(what: &str) -> Result<T> {
    Err(Refusal::unsupported(Construct::Other, what))
}

impl fmt::Display for Position {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}:{}", self.file, self.line)
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.position {
            Some(position) => write!(out, "{position}: {}", self.message),
            None => out.write_str(&self.message),
        }
    }
}

impl std::error::Error for Refusal {}
