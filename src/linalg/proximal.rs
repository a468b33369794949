//! The term ½ dᵀK⁻¹d for a small dense K, and Newton's matrix for its sum with a quadratic.
//!
//! K can be very ill-conditioned, so it is never inverted. With K = LLᵀ, the work is done on I + LᵀBL.

use super::{Cholesky, OutOfMemory, Outer, Rows, Shape, Spectrum, reserve};

/// The least eigenvalue that I + LᵀBL keeps: smaller trusts negative curvature for longer steps.
const FLOOR: f64 = 0.2;
/// A negative eigenvalue keeps this share of its size.
const FLIPPED: f64 = 0.2;

#[derive(Debug, Clone, Default)]
pub struct Proximal {
    factor: Cholesky,
    core_factor: Cholesky,
    spectrum: Spectrum,
    /// Each n × n: L, Lᵀ, I + LᵀBL, and one for products.
    root: Vec<f64>,
    transposed: Vec<f64>,
    core: Vec<f64>,
    left: Vec<f64>,
}

impl Proximal {
    pub fn reserve(&mut self, n: usize) -> Result<(), OutOfMemory> {
        self.factor.reserve(n)?;
        self.core_factor.reserve(n)?;
        self.spectrum.reserve(n)?;
        [&mut self.root, &mut self.transposed, &mut self.core, &mut self.left]
            .into_iter()
            .try_for_each(|matrix| reserve(matrix, n * n))
    }

    /// Takes the n × n matrix K. Returns false unless it is positive definite.
    pub fn set(&mut self, n: usize, matrix: &[f64]) -> bool {
        if !self.factor.factor(n, matrix, 0.0) {
            return false;
        }
        self.root.clear();
        self.transposed.clear();
        for i in 0..n {
            self.root.extend((0..n).map(|j| self.factor.entry(j, i)));
            self.transposed.extend((0..n).map(|j| self.factor.entry(i, j)));
        }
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
    pub fn invert_sum(&mut self, matrix: &mut Vec<f64>) {
        let n = self.factor.order();
        let Self { root, transposed, core, left, core_factor, spectrum, .. } = self;
        product(n, matrix, root, left);
        product(n, root, left, core);
        core.iter_mut().step_by(n + 1).for_each(|entry| *entry += 1.0);

        // The result is ZᵀZ, with Z in `left`.
        left.copy_from_slice(transposed);
        if core_factor.factor(n, core, FLOOR) {
            core_factor.forward_all(left, n);
        } else {
            let values = spectrum.decompose(n, core, left);
            for (row, value) in left.chunks_exact_mut(n).zip(values) {
                let scale = value.max(-FLIPPED * value).max(FLOOR).sqrt().recip();
                row.iter_mut().for_each(|entry| *entry *= scale);
            }
        }
        product(n, left, left, matrix);
    }
}

/// `out` = AᵀB.
fn product(n: usize, a: &[f64], b: &[f64], out: &mut Vec<f64>) {
    out.clear();
    out.resize(n * n, 0.0);
    Outer::new(n, Rows::new(a, n), Rows::new(b, n)).add_to(out, Shape::packed(n, n));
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
            let matrix = if convex { &half * half.transpose() } else { &half + half.transpose() };
            let mut core = (root.transpose() * &matrix * &root + DMatrix::identity(n, n)).symmetric_eigen();
            core.eigenvalues.apply(|value| *value = value.max(-FLIPPED * *value).max(FLOOR).recip());
            let expected = &root * core.recompose() * root.transpose();
            let mut entries = matrix.as_slice().to_vec();
            proximal(&root).invert_sum(&mut entries);
            let matrix = DMatrix::from_vec(n, n, entries);
            assert!((matrix - &expected).norm() <= 1e-10 * expected.norm(), "n = {n}, convex: {convex}");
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
