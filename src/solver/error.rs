//! Refused calls.

use super::options::OptionError;
use crate::linalg::OutOfMemory;

/// The outcome of a call that may be refused.
pub type Result<T> = std::result::Result<T, Error>;

/// A refused call. The solver is as it was, and the message says what was wrong and what to do.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// Why a call was refused, for a program to act on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An index, size or number is out of range.
    Argument,
    /// The call is not possible at this point of the loop.
    Order,
    /// An unknown name, a value that the option does not take, or an option that a run has fixed.
    Option,
    /// The method's theory excludes this problem, setting or oracle.
    Unsupported,
    /// The system refused memory.
    Memory,
    /// A file could not be read or written. From loading a checkpoint, it means that there is no such file.
    File,
    /// The checkpoint is unreadable, damaged, cut short, or from a newer release.
    Checkpoint,
    /// A bug in this library.
    Internal,
}

impl Error {
    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    pub(crate) fn argument(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Argument, message)
    }

    pub(crate) fn order(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Order, message)
    }

    pub(crate) fn unsupported(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Unsupported, message)
    }

    /// The kind of refusal.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The cause and the remedy, in words that may change between releases.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl From<OutOfMemory> for Error {
    fn from(error: OutOfMemory) -> Self {
        let advice = "free some memory, or lower memory_limit or bundle_size before the first step";
        Self::new(ErrorKind::Memory, format!("out of memory: {error}; {advice}"))
    }
}

impl From<OptionError> for Error {
    fn from(error: OptionError) -> Self {
        let unreadable = matches!(error, OptionError::Unreadable { .. });
        Self::new(if unreadable { ErrorKind::File } else { ErrorKind::Option }, error.to_string())
    }
}
