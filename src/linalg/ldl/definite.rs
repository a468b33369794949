//! The factor as a test of definiteness.

use super::{Ldl, vectorised};

impl Ldl {
    /// Whether all pivots are clearly positive with this diagonal, which must be positive itself.
    pub fn is_definite(&mut self, diagonal: &[f64]) -> bool {
        vectorised(
            #[inline(always)]
            || self.factor_in::<1>(diagonal, diagonal.len()),
        )
    }

    /// The most entries that a row of L has, and so the most products in any of its entries.
    pub fn longest_row(&self) -> usize {
        self.lengths.iter().max().map_or(0, |&length| length as usize)
    }
}
