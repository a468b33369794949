//! A positive definite [`Symmetric`] held as LᵀL, with L lower triangular in the same place. Updates cost three times
//! as much, but eigenvalues are kept down to the square of the rounding error.

use super::cholesky::Rotation;
use super::lanes::with_lanes;
use super::outer::row_start;
use super::{Outer, Rows, Shape, Symmetric, add_scaled, dot};

/// A squared pivot below this share of what it was computed from is rounding error.
const LOST: f64 = 4.0 * f64::EPSILON;

impl Symmetric {
    /// The most rows that [`Self::factor`] has a use for in its work space.
    pub const PANEL: usize = 32;

    pub fn is_factored(&self) -> bool {
        self.factored
    }

    /// A variable whose pivot is lost is uncoupled from those before it, which keeps the matrix positive definite.
    /// `panel` is work space, for one row at least. The rows that it holds are taken from the rest in one pass.
    pub fn factor(&mut self, diagonal: &mut Vec<f64>, panel: &mut [f64]) {
        diagonal.clear();
        diagonal.extend((0..self.order()).map(|i| self.diagonal_entry(i)));
        let height = (panel.len() / self.order().max(1)).clamp(1, Self::PANEL);
        for first in (0..self.order()).step_by(height).rev() {
            let rows = first..self.order().min(first + height);
            rows.clone().rev().for_each(|i| self.eliminate(i, first, diagonal[i]));
            for (r, i) in rows.clone().enumerate() {
                panel[r * first..][..first].copy_from_slice(&self.row(i)[..first]);
            }
            let (panel, signs) = (Rows::new(panel, first), &[-1.0; Self::PANEL][..rows.len()]);
            Outer::signed(signs, panel, panel).add_to(&mut self.entries, Shape::Triangle(first));
        }
        self.factored = true;
    }

    /// Makes row `i` the factor's, and takes it from the rows between `first` and itself. `whole` was its diagonal entry.
    fn eliminate(&mut self, i: usize, first: usize, whole: f64) {
        let (above, row) = self.entries[..row_start(i + 1)].split_at_mut(row_start(i));
        let least = (LOST * whole.abs()).max(f64::MIN_POSITIVE);
        let pivot = row[i].max(least).sqrt();
        let inverse = if row[i] > least { pivot.recip() } else { 0.0 };
        row.iter_mut().for_each(|entry| *entry *= inverse);
        row[i] = pivot;
        for j in first..i {
            add_scaled(&mut above[row_start(j)..row_start(j + 1)], -row[j], &row[..=j]);
        }
    }

    pub(super) fn add_factored_product(&self, x: &[f64], out: &mut [f64]) {
        for i in 0..self.order() {
            add_scaled(&mut out[..=i], dot(self.row(i), &x[..=i]), self.row(i));
        }
    }

    /// A += Σ signs[r] uᵣuᵣᵀ over the first `order` variables, in one pass. The `vectors` uᵣ lie end to end, and are used
    /// up. A downdate stops where it would lose a pivot.
    pub(super) fn modify_factor(&mut self, order: usize, vectors: &mut [f64], signs: &[f64]) {
        with_lanes!(|lanes| for i in (0..order).rev() {
            let row = &mut self.entries[row_start(i)..row_start(i + 1)];
            for (u, &sign) in vectors.chunks_exact_mut(order).zip(signs) {
                let square = row[i] * row[i] + sign * u[i] * u[i];
                if square.is_nan() || square <= LOST * row[i] * row[i] {
                    u.fill(0.0);
                    continue;
                }
                let rotation = Rotation::new(row[i], u[i], square.sqrt(), sign);
                row[i] = square.sqrt();
                rotation.apply(lanes, &mut row[..i], &mut u[..i]);
            }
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
        self.modify_factor(gone, scratch, &[1.0]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_factor_gives_the_matrix_back_whatever_the_panel() {
        for (n, height) in [1, 2, 9, 33, 70].into_iter().flat_map(|n| [1, 3, 50].map(|height| (n, height))) {
            let mut matrix = Symmetric::default();
            (0..n).for_each(|_| matrix.push(1.0));
            let mut terms: Vec<f64> = (0..5 * n).map(|i| ((i * i) as f64).sin()).collect();
            matrix.add_outer(&mut terms, &[1.0; 5]);
            let (mut factored, mut found, mut expected) = (matrix.clone(), Vec::new(), Vec::new());
            factored.factor(&mut Vec::new(), &mut vec![0.0; height * n]);
            for i in 0..n {
                factored.write_column(i, &mut found);
                matrix.write_column(i, &mut expected);
                assert!(crate::linalg::distance(&found, &expected) < 1e-12, "n = {n}, {height} rows");
            }
        }
    }

    #[test]
    fn the_factor_keeps_an_eigenvalue_far_below_rounding() {
        let (n, mut matrix) = (9, Symmetric::default());
        (0..n).for_each(|_| matrix.push(1.0));
        matrix.factor(&mut Vec::new(), &mut vec![0.0; n]);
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
