//! The stored form of a run: a checksummed tree of named, typed fields, laid out in docs/internals/checkpoint-format.md.
//!
//! [`record!`] declares what later releases read, and [`stored!`] ties a live type to keys that only this one does.

mod container;
mod format;
mod macros;
mod reader;
mod standard;
#[cfg(test)]
mod tests;
mod writer;

use std::io;

pub use container::{length, read, write};
pub(crate) use macros::{first, load_fields, record, stored, stored_enum};
pub use reader::Reader;
pub use standard::Named;
pub use writer::Writer;

/// A value that has a stored form. [`stored!`] and [`stored_enum!`] implement this.
pub trait Stored: Sized {
    fn save(&self, writer: &mut Writer) -> io::Result<()>;
    fn load(reader: &mut Reader) -> Result<Self, LoadError>;

    /// A hook through which numbers are packed.
    fn save_all(items: &[Self], writer: &mut Writer) -> io::Result<()> {
        writer.list::<Self>(items.len(), items.iter())
    }

    fn load_all(reader: &mut Reader) -> Result<Vec<Self>, LoadError> {
        reader.list()
    }
}

/// Why a stored form was refused. The messages follow the file's name.
#[derive(Debug, thiserror::Error)]
pub enum LoadError {
    #[error("it is not a Bundle checkpoint")]
    Foreign,
    #[error("it has format {0}, and this release reads up to {max}; use a newer Bundle", max = format::VERSION)]
    Newer(u32),
    #[error("it is truncated: {found} of its {expected} bytes are there")]
    Truncated { found: u64, expected: u64 },
    #[error("it is damaged: {0}")]
    Damaged(&'static str),
    /// The checksum is right, and yet the contents cannot be a run. `place` is a path of keys.
    #[error("it is inconsistent{}{place}: {cause}", if place.is_empty() { "" } else { " at " })]
    Inconsistent { place: String, cause: String },
    #[error("there is not enough memory for it")]
    OutOfMemory,
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl LoadError {
    pub fn inconsistent(cause: impl Into<String>) -> Self {
        Self::Inconsistent { place: String::new(), cause: cause.into() }
    }

    pub fn missing(key: &str) -> Self {
        Self::inconsistent("the field is missing").inside(key)
    }

    fn inside(self, key: &str) -> Self {
        match self {
            Self::Inconsistent { place, cause } => {
                Self::Inconsistent { place: format!("/{key}{place}"), cause }
            }
            other => other,
        }
    }
}

impl From<&'static str> for LoadError {
    fn from(cause: &'static str) -> Self {
        Self::inconsistent(cause)
    }
}

/// The verdict on loaded data; the error says what is wrong with it.
pub type Validity = Result<(), &'static str>;

pub fn require(holds: bool, otherwise: &'static str) -> Validity {
    if holds { Ok(()) } else { Err(otherwise) }
}
