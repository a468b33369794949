//! Finding the entries that are not zero, or pass some other test, without a branch on each, which could not be predicted.

use super::lanes::{Lanes, for_each_vector, vectorised, with_lanes};

pub const WORD: usize = u64::BITS as usize;

/// The positions of the ones in a word.
#[derive(Clone)]
pub struct Positions(pub u64);

impl Positions {
    /// Those of the nonzeros among at most [`WORD`] entries.
    #[inline(always)]
    pub fn of<L: Lanes>(lanes: L, entries: &[f64]) -> Self {
        let mut bits = 0;
        for_each_vector(
            entries.len(),
            #[inline(always)]
            |start, end| bits |= u64::from(lanes.nonzeros(lanes.load(&entries[start..end]))) << start,
        );
        Self(bits)
    }
}

impl Iterator for Positions {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let position = (self.0 != 0).then_some(self.0.trailing_zeros() as usize)?;
        self.0 &= self.0 - 1;
        Some(position)
    }
}

fn positions(entries: &[f64]) -> Positions {
    with_lanes!(|lanes| Positions::of(lanes, entries))
}

/// The positions of the entries that are not zero, in order.
#[inline(always)]
pub fn nonzero_positions(entries: &[f64]) -> impl Iterator<Item = usize> + Clone {
    entries.chunks(WORD).enumerate().flat_map(|(k, entries)| positions(entries).map(move |j| k * WORD + j))
}

/// The positions at which the entries of two vectors pass a test, in order.
#[inline(always)]
pub fn positions_where(
    a: &[f64],
    b: &[f64],
    test: impl Fn(f64, f64) -> bool + Copy,
) -> impl Iterator<Item = usize> {
    a.chunks(WORD).zip(b.chunks(WORD)).enumerate().flat_map(move |(k, (a, b))| {
        let marks = a.iter().zip(b).zip(0u64..).map(|((&a, &b), place)| u64::from(test(a, b)) << place);
        let bits = vectorised(
            #[inline(always)]
            || marks.fold(0, |bits, mark| bits | mark),
        );
        Positions(bits).map(move |j| k * WORD + j)
    })
}
