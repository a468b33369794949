//! A vector of numbers that starts at a cache line. Rows that straddle lines take up to twice as long to update.

use std::io;
use std::ops::{Deref, DerefMut};

use super::memory::map_ahead;
use super::{LANES, OutOfMemory, reserve};
use crate::store::{LoadError, Reader, Stored, Writer};

#[derive(Debug, Clone, Copy)]
#[repr(C, align(64))]
struct Line([f64; LANES]);

#[derive(Debug, Clone, Default)]
pub struct Aligned {
    /// As few as hold the numbers.
    lines: Vec<Line>,
    length: usize,
    /// The lines whose pages need not be asked for again.
    mapped: usize,
}

impl Aligned {
    pub fn with_room(length: usize) -> Result<Self, OutOfMemory> {
        let mut empty = Self::default();
        empty.reserve(length)?;
        Ok(empty)
    }

    /// Makes room for `length` numbers in all.
    pub fn reserve(&mut self, length: usize) -> Result<(), OutOfMemory> {
        if length.div_ceil(LANES) > self.lines.capacity() {
            // Growing in place would copy the pages that were never written too.
            let mut lines = Vec::new();
            reserve(&mut lines, length.div_ceil(LANES))?;
            lines.extend_from_slice(&self.lines);
            (self.mapped, self.lines) = (lines.len(), lines);
        }
        Ok(())
    }

    /// Prepares the memory for `length` numbers.
    fn expect(&mut self, length: usize) {
        if length.div_ceil(LANES) > self.mapped {
            self.mapped = map_ahead(&mut self.lines, self.mapped, length.div_ceil(LANES));
        }
    }

    /// New entries are zero.
    pub fn resize(&mut self, length: usize) {
        self.expect(length);
        let (old, held) = (self.length, self.lines.len() * LANES);
        self.lines.resize(length.div_ceil(LANES), Line([0.0; LANES]));
        self.length = length;
        if old < length.min(held) {
            self[old..length.min(held)].fill(0.0);
        }
    }

    pub fn truncate(&mut self, length: usize) {
        self.resize(length.min(self.length));
    }

    pub fn clear(&mut self) {
        self.resize(0);
    }

    pub fn extend_from_slice(&mut self, entries: &[f64]) {
        self.expect(self.length + entries.len());
        let old = self.length;
        let (head, rest) = entries.split_at((old.next_multiple_of(LANES) - old).min(entries.len()));
        let (body, tail) = rest.as_chunks();
        self.lines.extend(body.iter().map(|line| Line(*line)));
        self.lines.resize((old + entries.len()).div_ceil(LANES), Line([0.0; LANES]));
        self.length += entries.len();
        self[old..old + head.len()].copy_from_slice(head);
        self[old + entries.len() - tail.len()..].copy_from_slice(tail);
    }
}

impl Deref for Aligned {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        // SAFETY: a line is its numbers with no padding, and `resize` keeps enough lines for the length.
        unsafe { std::slice::from_raw_parts(self.lines.as_ptr().cast(), self.length) }
    }
}

impl DerefMut for Aligned {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        // SAFETY: as above, and the borrow is exclusive.
        unsafe { std::slice::from_raw_parts_mut(self.lines.as_mut_ptr().cast(), self.length) }
    }
}

/// It is stored as a plain vector is.
impl Stored for Aligned {
    fn save(&self, writer: &mut Writer) -> io::Result<()> {
        f64::save_all(self, writer)
    }

    fn load(reader: &mut Reader) -> Result<Self, LoadError> {
        reader.reals_into(
            |length| Self::with_room(length).map_err(|_| LoadError::OutOfMemory),
            Self::extend_from_slice,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_behaves_as_a_vector_does_and_stays_aligned() {
        let (mut aligned, mut plain) = (Aligned::default(), Vec::new());
        for round in 0..200 {
            let (length, entries) = (round * round % 43, vec![round as f64; round % 11]);
            aligned.resize(length);
            plain.resize(length, 0.0);
            aligned.extend_from_slice(&entries);
            plain.extend_from_slice(&entries);
            aligned = aligned.clone();
            assert!(*aligned == *plain && aligned.as_ptr().addr().is_multiple_of(64));
        }
    }
}
