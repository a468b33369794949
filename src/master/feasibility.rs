//! A point within the bounds and the rows by the interior-point method, or Farkas's proof that there is none.
//!
//! It stands behind the projection, which depends on the variables' units and may lose a thin set in rounding. Here the
//! program is to minimise the worst violation, at a high price, plus the squared distance, so it always has an interior. The
//! units are those that equilibrate the rows, and the unknowns are changes from the last point, so each round refines the last.

use std::iter::{empty, once};

use super::interior::{Extent, Interior};
use crate::linalg::{CANCELLED, Limits, OutOfMemory, reserve};
use crate::problem::{FeasibleSet, Row};

/// The price of the violation in each round, against the squared distance, both in units of the first violation. A higher one
/// follows worse conditioned rows, and leaves more rounding errors in the point.
pub const PENALTIES: [f64; 3] = [1e9, 1e18, 1e18];
/// The duality gap that ends a round, in the same units.
const GAP: f64 = 1e-9;
const EQUILIBRATION_ROUNDS: usize = 8;

#[derive(Debug, Clone, Default)]
pub struct PointFinder {
    interior: Interior,
    /// The most entries of the factor; none if not even the program fits.
    fill: Option<usize>,
    units: Vec<f64>,
    /// Work space, over the variables.
    last: Vec<f64>,
    counts: Vec<f64>,
}

impl PointFinder {
    /// It takes at most so many words, and finds nothing if they are too few.
    pub fn reserve(&mut self, set: &FeasibleSet, n: usize, words: usize) -> Result<(), OutOfMemory> {
        let extent = Extent::of(set, n).plus(2, 2 * set.rows.len() + 2);
        self.fill = extent.fill_within(words).filter(|_| !set.rows.is_empty());
        if self.fill.is_some() {
            self.interior.reserve(extent, words)?;
            for list in [&mut self.units, &mut self.last, &mut self.counts] {
                reserve(list, n)?;
                list.resize(n, 0.0);
            }
        }
        Ok(())
    }

    /// The same as [`Self::approach`], with each penalty in turn.
    pub fn find(&mut self, set: &FeasibleSet, point: &mut [f64], farkas: &mut Vec<f64>) -> bool {
        PENALTIES.into_iter().any(|penalty| self.approach(set, penalty, point, farkas))
    }

    /// Moves `point` into the bounds and towards the rows, and returns whether it meets them. `farkas` gets their multipliers.
    pub fn approach(
        &mut self,
        set: &FeasibleSet,
        penalty: f64,
        point: &mut [f64],
        farkas: &mut Vec<f64>,
    ) -> bool {
        set.clamp(point);
        let Some(entries) = self.fill.filter(|_| !set.meets_rows(point)) else {
            return set.meets_rows(point);
        };
        self.equilibrate(set);
        let worst = self.state_program(set, point, penalty);
        let Self { interior, units, last, .. } = self;
        if !interior.start(Limits { entries, work: f64::INFINITY }, penalty) {
            return false;
        }
        interior.widen();
        while interior.step() && interior.gap() > GAP {}
        let mut next = interior.multipliers();
        let mut weight = |factor: f64| {
            Some(next((f64::NEG_INFINITY, 0.0)) / penalty)
                .filter(|weight| *weight > CANCELLED)
                .map_or(0.0, |weight| factor * weight)
        };
        farkas.clear();
        farkas.extend(
            set.rows
                .iter()
                .map(|row| sides(row, units, point).map(|(factor, _)| weight(factor)).sum::<f64>()),
        );
        last.copy_from_slice(point);
        for ((x, unit), change) in point.iter_mut().zip(&*units).zip(interior.point()) {
            *x += worst * unit * change;
        }
        set.clamp(point);
        set.polish(units, last, point, |_, _| false);
        set.meets_rows(point)
    }

    /// Finds sizes of the variables with which the entries of each row and column have the same geometric mean.
    fn equilibrate(&mut self, set: &FeasibleSet) {
        let Self { units: powers, last: sums, counts, .. } = self;
        powers.fill(0.0);
        for _ in 0..EQUILIBRATION_ROUNDS {
            sums.fill(0.0);
            counts.fill(0.0);
            for row in &set.rows {
                let entries = || row.entries().filter(|(_, a)| *a != 0.0).map(|(i, a)| (i, a.abs().log2()));
                let mean =
                    entries().map(|(i, size)| size + powers[i]).sum::<f64>() / entries().count() as f64;
                entries()
                    .for_each(|(i, size)| (sums[i], counts[i]) = (sums[i] + mean - size, counts[i] + 1.0));
            }
            powers
                .iter_mut()
                .zip(sums.iter().zip(&*counts))
                .for_each(|(power, (sum, count))| *power = sum / count.max(1.0));
        }
        powers.iter_mut().for_each(|power| *power = power.round().exp2());
    }

    /// Returns the worst violation, which is the program's unit of length.
    fn state_program(&mut self, set: &FeasibleSet, point: &[f64], penalty: f64) -> f64 {
        let Self { interior, units, .. } = self;
        let worst = set
            .rows
            .iter()
            .flat_map(|row| sides(row, units, point))
            .fold(f64::MIN_POSITIVE, |worst, (_, slack)| worst.max(-slack));
        interior.clear();
        point.iter().for_each(|_| _ = interior.add_variable(empty(), 1.0, 0.0, 0.0));
        let violation = interior.add_variable(empty(), 0.0, penalty, 2.0);
        for row in &set.rows {
            for (factor, slack) in sides(row, units, point) {
                let entries =
                    row.entries().map(|(i, a)| (i, factor * a * units[i])).chain([(violation, -1.0)]);
                interior.add_constraint(
                    entries,
                    (f64::NEG_INFINITY, (slack / worst).min(f64::MAX)),
                    penalty / set.rows.len() as f64,
                );
            }
        }
        interior.add_constraint(once((violation, 1.0)), (0.0, f64::INFINITY), 0.0);
        for (i, (x, unit)) in point.iter().zip(&*units).enumerate() {
            let (lower, upper) = set.bounds(i);
            interior.add_constraint(
                once((i, 1.0)),
                ((lower - x) / unit / worst, (upper - x) / unit / worst),
                0.0,
            );
        }
        worst
    }
}

/// For each side that a row has: the factor that makes it an upper side with a largest entry of 1, and its slack then.
fn sides(row: &Row, units: &[f64], point: &[f64]) -> impl Iterator<Item = (f64, f64)> {
    let largest = row.entries().map(|(i, a)| (a * units[i]).abs()).fold(0.0, f64::max);
    let (factor, activity) = (if largest > 0.0 { largest.recip() } else { 1.0 }, row.activity(point));
    let both = [(factor, row.upper), (-factor, row.lower)].into_iter().filter(|(_, side)| side.is_finite());
    both.map(move |(factor, side)| (factor, factor * (side - activity)))
}
