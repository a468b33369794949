//! The constants of the file format. None of them may change, except that `VERSION` may rise.

/// The non-ASCII byte and the line end show up a transfer in text mode.
pub const MAGIC: [u8; 8] = *b"\x89BUNDLE\n";

/// Raise this when a file gains something that an older release must not skip.
pub const VERSION: u32 = 2;

/// The bytes of an integer or a real.
pub const WORD: usize = 8;

/// Numbers and checksums are handled in blocks of this many bytes: enough to hide the cost of a call, and
/// little enough for a small thread's stack.
pub const BLOCK: usize = 8192;

/// The byte before each value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tag {
    Nothing = 0,
    Natural = 1,
    Integer = 2,
    Real = 3,
    Text = 4,
    Reals = 5,
    List = 6,
    Record = 7,
}

impl Tag {
    pub fn from_byte(byte: u8) -> Option<Self> {
        use Tag::*;
        [Nothing, Natural, Integer, Real, Text, Reals, List, Record]
            .into_iter()
            .find(|tag| *tag as u8 == byte)
    }
}
