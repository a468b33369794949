//! The eigenvalues and eigenvectors of a small symmetric matrix that is packed by the rows of its lower triangle.

use super::outer::row_start;
use super::{OutOfMemory, Spectrum, reserve};

/// The entries of a packed matrix of this order.
pub fn packed_size(order: usize) -> usize {
    order.saturating_mul(order.saturating_add(1)) / 2
}

/// Appends the weights whose product with a packed matrix A is vᵀAv.
pub fn append_quadratic_form(v: &[f64], weights: &mut Vec<f64>) {
    for (i, &entry) in v.iter().enumerate() {
        weights.extend(v[..i].iter().map(|other| 2.0 * entry * other));
        weights.push(entry * entry);
    }
}

#[derive(Debug, Clone, Default)]
pub struct Eigenpairs {
    spectrum: Spectrum,
    square: Vec<f64>,
    vectors: Vec<f64>,
    /// Each eigenvalue with the row of its vector, the largest first.
    ranking: Vec<(f64, usize)>,
}

impl Eigenpairs {
    pub fn reserve(&mut self, order: usize) -> Result<(), OutOfMemory> {
        self.spectrum.reserve(order)?;
        reserve(&mut self.square, order * order)?;
        reserve(&mut self.vectors, order * order)?;
        reserve(&mut self.ranking, order)
    }

    /// The eigenvalues with their unit vectors, the largest first.
    pub fn of(&mut self, order: usize, packed: &[f64]) -> impl Iterator<Item = (f64, &[f64])> {
        debug_assert!(order > 0 && packed.len() == packed_size(order));
        let Self { spectrum, square, vectors, ranking } = self;
        square.resize(order * order, 0.0);
        vectors.clear();
        vectors.resize(order * order, 0.0);
        for i in 0..order {
            square[i * order..][..=i].copy_from_slice(&packed[row_start(i)..][..=i]);
            vectors[i * order + i] = 1.0;
        }
        ranking.clear();
        ranking.extend(spectrum.decompose(order, square, vectors).iter().copied().zip(0..));
        ranking.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        let vectors = &*vectors;
        ranking.iter().map(move |&(value, row)| (value, &vectors[row * order..][..order]))
    }
}
