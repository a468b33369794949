//! A positive definite [`Symmetric`] held as LᵀL, with L lower triangular in the same place. Updates cost three times
//! as much, but eigenvalues are kept down to the square of the rounding error.

use super::cholesky::Rotation;
use super::lanes::with_lanes;
use super::symmetric::row_start;
use super::{Symmetric, add_scaled, dot};

/// A squared pivot below this share of what it was computed from is rounding error.
const LOST: f64 = 4.0 * f64::EPSILON;

impl Symmetric {
    pub fn is_factored(&self) -> bool {
        self.factored
    }

    /// A variable whose pivot is lost is uncoupled from those before it, which keeps the matrix positive definite.
    pub fn factor(&mut self, diagonal: &mut Vec<f64>) {
        diagonal.clear();
        diagonal.extend((0..self.order()).map(|i| self.diagonal_entry(i)));
        for (i, whole) in diagonal.iter().enumerate().rev() {
            let (above, row) = self.entries[..row_start(i + 1)].split_at_mut(row_start(i));
            let least = (LOST * whole.abs()).max(f64::MIN_POSITIVE);
            let pivot = row[i].max(least).sqrt();
            let inverse = if row[i] > least { pivot.recip() } else { 0.0 };
            row.iter_mut().for_each(|entry| *entry *= inverse);
            row[i] = pivot;
            for j in 0..i {
                add_scaled(&mut above[row_start(j)..row_start(j + 1)], -row[j], &row[..=j]);
            }
        }
        self.factored = true;
    }

    pub(super) fn add_factored_product(&self, x: &[f64], out: &mut [f64]) {
        for i in 0..self.order() {
            add_scaled(&mut out[..=i], dot(self.row(i), &x[..=i]), self.row(i));
        }
    }

    /// A += `sign` · uuᵀ over the first variables, using up `u`. A downdate stops where it would lose a pivot.
    pub(super) fn modify_factor(&mut self, u: &mut [f64], sign: f64) {
        with_lanes!(|lanes| for i in (0..u.len()).rev() {
            let row = &mut self.entries[row_start(i)..row_start(i + 1)];
            let square = row[i] * row[i] + sign * u[i] * u[i];
            if square.is_nan() || square <= LOST * row[i] * row[i] {
                return;
            }
            let rotation = Rotation::new(row[i], u[i], square.sqrt(), sign);
            row[i] = square.sqrt();
            rotation.apply(lanes, &mut row[..i], &mut u[..i]);
        });
    }

    /// Deletes variable `gone`, and keeps the others in order.
    pub(super) fn remove_from_factor(&mut self, gone: usize, scratch: &mut Vec<f64>) {
        scratch.clear();
        scratch.extend_from_slice(&self.row(gone)[..gone]);
        for i in gone + 1..self.order() {
            let (from, to) = (row_start(i), row_start(i - 1));
            self.entries.copy_within(from..from + gone, to);
            self.entries.copy_within(from + gone + 1..=from + i, to + gone);
        }
        self.truncate(self.order() - 1);
        self.modify_factor(scratch, 1.0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_factor_keeps_an_eigenvalue_far_below_rounding() {
        let (n, mut matrix) = (9, Symmetric::default());
        (0..n).for_each(|_| matrix.push(1.0));
        matrix.factor(&mut Vec::new());
        let normal: Vec<f64> = (0..n).map(|i| (i as f64 + 1.0).sin()).collect();
        let image = |matrix: &Symmetric| {
            let mut image = vec![0.0; n];
            matrix.add_product(&normal, &mut image);
            image
        };
        // Each downdate divides normalᵀ A normal by ten.
        for _ in 0..20 {
            let image = image(&matrix);
            let weight = (0.9 / dot(&image, &normal)).sqrt();
            matrix.add_outer(&mut image.iter().map(|entry| weight * entry).collect::<Vec<_>>(), &[-1.0]);
        }
        let left = dot(&image(&matrix), &normal) / dot(&normal, &normal);
        assert!((left / 1e-20 - 1.0).abs() < 1e-3, "{left}");
    }
}
