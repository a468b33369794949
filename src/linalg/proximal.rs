//! The term ½ dᵀK⁻¹d for a small dense K, and Newton's matrix for its sum with a quadratic.
//!
//! K can be very ill-conditioned, so it is never inverted. With K = LLᵀ, the work is done on I + LᵀBL.

use super::eigen::diagonalise;
use super::{Cholesky, OutOfMemory, Rows, reserve};

/// The least eigenvalue that I + LᵀBL keeps: smaller trusts negative curvature for longer steps.
const FLOOR: f64 = 0.2;
/// A negative eigenvalue keeps this share of its size.
const FLIPPED: f64 = 0.2;

#[derive(Debug, Clone, Default)]
pub struct Proximal {
    factor: Cholesky,
    core_factor: Cholesky,
    /// Each n × n: L, I + LᵀBL, and two for products.
    root: Vec<f64>,
    core: Vec<f64>,
    left: Vec<f64>,
    right: Vec<f64>,
    vector: Vec<f64>,
}

impl Proximal {
    pub fn reserve(&mut self, n: usize) -> Result<(), OutOfMemory> {
        self.factor.reserve(n)?;
        self.core_factor.reserve(n)?;
        reserve(&mut self.vector, n)?;
        [&mut self.root, &mut self.core, &mut self.left, &mut self.right]
            .into_iter()
            .try_for_each(|matrix| reserve(matrix, n * n))
    }

    /// Takes the n × n matrix K. Returns false unless it is positive definite.
    pub fn set(&mut self, n: usize, matrix: &[f64]) -> bool {
        if !self.factor.factor(n, matrix, 0.0, &mut self.vector) {
            return false;
        }
        self.root.clear();
        self.root.extend((0..n * n).map(|k| self.factor.lower_entry(k / n, k % n)));
        true
    }

    /// Returns dᵀK⁻¹d, and replaces d by K⁻¹d.
    pub fn measure(&self, d: &mut [f64]) -> f64 {
        self.factor.forward(d);
        let square = super::dot(d, d);
        self.factor.backward(d);
        square
    }

    /// Replaces the symmetric B by (K⁻¹ + B)⁻¹, or by a positive definite stand-in where that is not.
    pub fn invert_sum(&mut self, matrix: &mut [f64]) {
        let n = self.factor.order();
        let Self { root, core, left, right, vector, core_factor, .. } = self;
        for product in [&mut *core, &mut *left] {
            product.clear();
            product.resize(n * n, 0.0);
        }
        for (row, out) in matrix.chunks_exact(n).zip(left.chunks_exact_mut(n)) {
            Rows::new(root, n).add_combination(row, out);
        }
        vector.clear();
        vector.resize(n, 1.0);
        Rows::new(left, n).add_outer_to(vector, Rows::new(root, n), core.chunks_exact_mut(n));
        core.iter_mut().step_by(n + 1).for_each(|entry| *entry += 1.0);

        // The result is ZZᵀ, with Z in `left`.
        if core_factor.factor(n, core, FLOOR, vector) {
            left.copy_from_slice(root);
            left.chunks_exact_mut(n).for_each(|row| core_factor.forward(row));
        } else {
            right.resize(n * n, 0.0);
            diagonalise(n, core, right);
            for (row, value) in right.chunks_exact_mut(n).zip(core.iter().step_by(n + 1)) {
                let scale = value.max(-FLIPPED * value).max(FLOOR).sqrt().recip();
                row.iter_mut().for_each(|entry| *entry *= scale);
            }
            products(n, root, right, left);
        }
        products(n, left, left, matrix);
    }
}

/// `out` = ABᵀ.
fn products(n: usize, a: &[f64], b: &[f64], out: &mut [f64]) {
    out.fill(0.0);
    for (row, out) in a.chunks_exact(n).zip(out.chunks_exact_mut(n)) {
        Rows::new(b, n).add_products(row, out);
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;

    fn scattered(n: usize, seed: usize) -> DMatrix<f64> {
        DMatrix::from_fn(n, n, |i, j| (((i + 1) * (j + 2) * (i + j + seed)) as f64).sin())
    }

    fn proximal(root: &DMatrix<f64>) -> Proximal {
        let mut proximal = Proximal::default();
        proximal.reserve(root.nrows()).unwrap();
        assert!(proximal.set(root.nrows(), (root * root.transpose()).as_slice()));
        proximal
    }

    #[test]
    fn the_result_is_the_inverse_with_its_low_eigenvalues_raised() {
        for (n, convex) in (1..20).flat_map(|n| [(n, true), (n, false)]) {
            let (root, half) = (scattered(n, 1) + DMatrix::identity(n, n) * 3.0, scattered(n, 5));
            let mut matrix = if convex { &half * half.transpose() } else { &half + half.transpose() };
            let mut core = (root.transpose() * &matrix * &root + DMatrix::identity(n, n)).symmetric_eigen();
            core.eigenvalues.apply(|value| *value = value.max(-FLIPPED * *value).max(FLOOR).recip());
            let expected = &root * core.recompose() * root.transpose();
            proximal(&root).invert_sum(matrix.as_mut_slice());
            assert!((matrix - &expected).norm() <= 1e-5 * expected.norm(), "n = {n}, convex: {convex}");
        }
    }

    #[test]
    fn a_step_is_measured_by_the_inverse() {
        let (root, u) = (scattered(7, 2) + DMatrix::identity(7, 7) * 3.0, DVector::from_element(7, 2.0));
        let mut d = &root * &u;
        assert!((proximal(&root).measure(d.as_mut_slice()) - 28.0).abs() < 1e-11);
        assert!((root.transpose() * d - u).norm() < 1e-11);
        assert!(!proximal(&root).set(2, &[1.0, 2.0, 2.0, 1.0]));
    }
}
