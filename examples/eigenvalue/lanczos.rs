//! The largest eigenvalue of a symmetric matrix by Lanczos's method, which can stop early and go on later.

use testbed::vector::dot;

/// The Krylov basis is orthogonalised in full, which keeps the method plain at this size.
pub struct Lanczos {
    basis: Vec<Vec<f64>>,
    /// The tridiagonal matrix that the basis reduces the matrix to. The last off-diagonal entry lies outside it.
    diagonal: Vec<f64>,
    off_diagonal: Vec<f64>,
    /// Its largest eigenvalue, which is never above the matrix's, and the eigenvector.
    pub value: f64,
    weights: Vec<f64>,
}

fn normalise(vector: &mut [f64]) -> f64 {
    let length = dot(vector, vector).sqrt();
    vector.iter_mut().for_each(|entry| *entry /= length.max(f64::MIN_POSITIVE));
    length
}

impl Lanczos {
    pub fn new(mut start: Vec<f64>) -> Self {
        normalise(&mut start);
        let (diagonal, off_diagonal, weights) = Default::default();
        Self { basis: vec![start], diagonal, off_diagonal, value: f64::NEG_INFINITY, weights }
    }

    /// The matrix has an eigenvalue within this of `value`.
    pub fn residual(&self) -> f64 {
        self.off_diagonal.last().zip(self.weights.last()).map_or(f64::INFINITY, |(a, b)| (a * b).abs())
    }

    /// The unit vector v for which vᵀAv is `value`.
    pub fn vector(&self) -> Vec<f64> {
        let entry = |i: usize| self.weights.iter().zip(&self.basis).map(|(weight, q)| weight * q[i]).sum();
        (0..self.basis[0].len()).map(entry).collect()
    }

    /// Takes one more product with the matrix.
    pub fn step(&mut self, multiply: impl Fn(&[f64]) -> Vec<f64>) {
        let last = &self.basis[self.basis.len() - 1];
        let mut next = multiply(last);
        self.diagonal.push(dot(&next, last));
        for q in self.basis.iter().rev().take(2).chain(&self.basis) {
            let overlap = dot(&next, q);
            next.iter_mut().zip(q).for_each(|(entry, q)| *entry -= overlap * q);
        }
        self.off_diagonal.push(normalise(&mut next));
        self.basis.push(next);
        self.solve_tridiagonal();
    }

    /// The pivots of `shift` less the tridiagonal matrix, from its last row up.
    fn pivots(&self, shift: f64) -> impl Iterator<Item = f64> {
        let rows = self.diagonal.iter().zip(&self.off_diagonal).rev();
        rows.scan(f64::INFINITY, move |pivot, (a, b)| {
            *pivot = shift - a - b * b / *pivot;
            Some(*pivot)
        })
    }

    /// Bisects for the least shift at which all the pivots are positive. Inverse iteration then gives the vector.
    fn solve_tridiagonal(&mut self) {
        let size = |list: &[f64]| list.iter().fold(0.0, |size, entry| entry.abs().max(size));
        let reach = size(&self.diagonal) + 2.0 * size(&self.off_diagonal) + 1.0;
        let (mut low, mut high) = (self.value.max(-reach), reach);
        while high - low > 4.0 * f64::EPSILON * reach {
            let middle = 0.5 * (low + high);
            *(if self.pivots(middle).all(|pivot| pivot > 0.0) { &mut high } else { &mut low }) = middle;
        }
        let mut pivots: Vec<f64> = self.pivots(high).collect();
        pivots.reverse();
        let (x, k) = (&mut self.weights, pivots.len());
        *x = vec![1.0; k];
        for _ in 0..2 {
            (1..k).rev().for_each(|i| x[i - 1] += self.off_diagonal[i - 1] * x[i] / pivots[i]);
            x[0] /= pivots[0];
            (1..k).for_each(|i| x[i] = (x[i] + self.off_diagonal[i - 1] * x[i - 1]) / pivots[i]);
            normalise(x);
        }
        self.value = low;
    }
}
