//! Meeting each row to its own rounding error, which is in proportion to Σ |aᵢxᵢ|.
//!
//! The errors of a step are in proportion to its length, and that can be far more than the terms of a row whose
//! variables are small. So a point is polished before it is requested.

use super::feasible::{FeasibleSet, Row};
use super::scale::size_of_variable;

/// Rows are met to this share of their terms. One that is violated by more is polished,
pub const ROW_PRECISION: f64 = 1e-13;
/// and up to this share it counts as met.
pub const MET: f64 = 1e-11;
/// An entry below this share of the longest that the step has seen, in the scaled variables, may be a rounded zero.
const NOISE: f64 = 1e-12;
/// Passes over the rows. Each gains a digit or so where they are far from parallel, and few digits are missing.
const MOST_PASSES: usize = 100;

impl Row {
    /// How far the activity is above the upper side, or below the lower if negative, unless that is within `share`
    /// of its terms.
    fn excess(&self, point: &[f64], share: f64) -> Option<f64> {
        let (activity, terms) = self.activity_and_terms(point);
        let excess = activity - activity.max(self.lower).min(self.upper);
        (excess.abs() > share * terms || excess.is_nan()).then_some(excess)
    }
}

impl FeasibleSet {
    /// Whether `point` is inside the bounds exactly, and meets the rows and the ball to rounding error.
    pub fn contains(&self, point: &[f64]) -> bool {
        self.lower.iter().zip(point).all(|(lower, x)| lower <= x)
            && self.upper.iter().zip(point).all(|(upper, x)| upper >= x)
            && self.meets_rows(point)
            && self.ball.as_ref().is_none_or(|ball| ball.nearly_contains(point))
    }

    pub fn meets_rows(&self, point: &[f64]) -> bool {
        self.rows.iter().all(|row| row.excess(point, MET).is_none())
    }

    /// Removes the violations that rounding has left in a point that was reached `from` another. Returns whether
    /// there were any. A variable that is `held` at its value stays there.
    pub fn polish(
        &self,
        scale: &[f64],
        from: &[f64],
        point: &mut [f64],
        held: impl Fn(usize, f64) -> bool,
    ) -> bool {
        if self.rows.iter().all(|row| row.excess(point, ROW_PRECISION).is_none()) {
            return false;
        }
        let sizes = point.iter().zip(from).enumerate();
        let longest = sizes.map(|(i, (x, from))| x.abs().max(from.abs()) / size_of_variable(scale, i));
        let noise = NOISE * longest.fold(0.0, f64::max);
        for _ in 0..MOST_PASSES {
            let mut moved = false;
            for row in &self.rows {
                if let Some(excess) = row.excess(point, ROW_PRECISION) {
                    moved |= self.meet(row, excess, point, |i| noise * size_of_variable(scale, i), &held);
                }
            }
            if !moved {
                break;
            }
        }
        true
    }

    /// Projects on the row, with each variable measured by its own size, which disturbs other rows least. Returns
    /// whether any moved.
    fn meet(
        &self,
        row: &Row,
        excess: f64,
        point: &mut [f64],
        noise: impl Fn(usize) -> f64,
        held: impl Fn(usize, f64) -> bool,
    ) -> bool {
        let inside = |i: usize, x: f64| x.max(self.bounds(i).0).min(self.bounds(i).1);
        // Rows that force their variables to zero are met by nothing else.
        if (row.lower..=row.upper).contains(&0.0)
            && row.entries().all(|(i, _)| point[i].abs() <= noise(i) && inside(i, 0.0) == 0.0)
        {
            row.index.iter().for_each(|&i| point[i] = 0.0);
            return true;
        }
        let is_free = |i: usize, entry: f64, x: f64| {
            !held(i, x)
                && if entry * excess > 0.0 {
                    x > self.bounds(i).0
                } else {
                    entry != 0.0 && x < self.bounds(i).1
                }
        };
        let size = |i: usize, x: f64| x.abs().max(noise(i));
        let free = || row.entries().filter(|&(i, entry)| is_free(i, entry, point[i]));
        let length = free().map(|(i, entry)| (entry * size(i, point[i])).powi(2)).sum::<f64>().sqrt();
        let mut moved = false;
        for (i, entry) in row.entries().filter(|_| length >= excess.abs()) {
            let x = point[i];
            if is_free(i, entry, x) {
                point[i] = inside(i, x - excess / length * (entry * size(i, x) / length) * size(i, x));
                moved |= point[i] != x;
            }
        }
        moved
    }
}
