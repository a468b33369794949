//! The best approximation of half the rank to a sum of signed outer products, as a change of the identity.

use super::{
    OutOfMemory, SPAN, SPECTRUM_SCRATCH, Symmetric, combine_block, decompose, pack, reserve, scale_rows,
};

/// The share of the outer products that stays. More loses less, and is compressed more often.
const KEPT: f64 = 0.5;
/// Added to the diagonal of the outer products' Gram matrix, relative to it, since they depend on each other.
const RIDGE: f64 = 1e-12;
/// No eigenvalue is left below this share of the outer products' trace, where rounding could change its sign.
const LEAST_EIGENVALUE: f64 = 1e-13;

const _: () = assert!(SPECTRUM_SCRATCH <= SPAN, "the eigenvalues are found in the block's memory");

/// Work space, over the outer products.
#[derive(Debug, Clone, Default)]
pub struct Compression {
    /// Their Gram matrix, its factor, and then the matrix whose eigenvalues are wanted.
    triangle: Symmetric,
    /// Square, and the rows of it that stay.
    factor: Vec<f64>,
    kept: Vec<f64>,
    /// The eigenvalues, and their order.
    values: Vec<f64>,
    order: Vec<usize>,
    block: Vec<f64>,
}

impl Compression {
    /// What the work space for so many outer products takes.
    pub fn words(terms: usize) -> usize {
        terms * (2 * terms + 4 + SPAN)
    }

    pub fn reserve(&mut self, terms: usize) -> Result<(), OutOfMemory> {
        self.triangle.reserve(terms)?;
        reserve(&mut self.factor, terms * terms)?;
        reserve(&mut self.kept, most_kept(terms) * terms)?;
        reserve(&mut self.values, terms)?;
        reserve(&mut self.order, terms)?;
        reserve(&mut self.block, terms * SPAN)
    }

    /// Leaves in `factor` the R of RᵀR = VVᵀ, for the rows V of `terms`. Returns the trace, unless it has overflowed.
    fn factor_gram(&mut self, terms: &[f64], n: usize) -> Option<f64> {
        let (k, Self { triangle, factor, values, block, .. }) = (terms.len() / n, self);
        block.resize(k * SPAN, 0.0);
        triangle.reset(k);
        triangle.add_row_products(terms, n, &[], block);
        let trace = Some((0..k).map(|i| triangle.diagonal_entry(i)).sum::<f64>())
            .filter(|trace| trace.is_finite())?;
        triangle.map_diagonal(|entry| entry + RIDGE * entry.max(1e-100));
        triangle.factor(values, block);
        factor.clear();
        for i in 0..k {
            factor.extend_from_slice(triangle.row(i));
            factor.resize((i + 1) * k, 0.0);
        }
        Some(trace)
    }

    /// The eigenvalues of VᵀΣV are those of RΣRᵀ = QΛQᵀ, and its eigenvectors are the rows of Λ⁻¹QᵀRΣV. Leaves Λ
    /// in `values` and QᵀRΣ in `factor`.
    fn find_eigenvectors(&mut self, signs: &[f64]) {
        let (k, Self { triangle, factor, values, block, .. }) = (signs.len(), self);
        triangle.reset(k);
        triangle.add_row_products(factor, k, signs, block);
        scale_rows(factor, signs);
        decompose(triangle, factor, values, block);
    }

    /// Leaves in `kept` the combinations of the old outer products that stay, and gives `signs` theirs.
    fn select(&mut self, signs: &mut Vec<f64>, least: f64) {
        let (k, Self { factor, kept, values, order, .. }) = (signs.len(), self);
        let eigenvalue = |j: usize| (1.0 + values[j]).max(least);
        let strength = |j: usize| eigenvalue(j).max(eigenvalue(j).recip());
        order.clear();
        order.extend((0..k).filter(|&j| values[j].abs() > least));
        order.sort_unstable_by(|&i, &j| strength(j).total_cmp(&strength(i)).then(i.cmp(&j)));
        order.truncate(most_kept(k));
        // With the expansions first, every partial sum is positive definite.
        order.sort_unstable_by(|&i, &j| values[j].total_cmp(&values[i]).then(i.cmp(&j)));
        kept.clear();
        signs.clear();
        for &j in &*order {
            let weight = (eigenvalue(j) - 1.0).abs().sqrt() / values[j];
            kept.extend(factor[j * k..][..k].iter().map(|entry| weight * entry));
            signs.push(values[j].signum());
        }
    }

    /// Replaces the outer products, whose vectors have `n` entries, by those of the strongest eigenvalues of I plus their sum, at
    /// most half as many and the largest first. Returns false if their size has overflowed.
    pub fn compress(&mut self, terms: &mut [f64], signs: &mut Vec<f64>, n: usize) -> bool {
        let Some(trace) = self.factor_gram(terms, n) else { return false };
        self.find_eigenvectors(signs);
        self.select(signs, (LEAST_EIGENVALUE * trace).clamp(LEAST_EIGENVALUE, 0.5));
        for start in (0..n).step_by(SPAN) {
            pack(terms, n, start, &mut self.block);
            let length = SPAN.min(n - start);
            combine_block(&self.kept, &self.block, |j, row| {
                terms[j * n + start..][..length].copy_from_slice(&row[..length])
            });
        }
        true
    }

    /// The eigenvalues that the last compression kept.
    pub fn eigenvalues(&self) -> impl Iterator<Item = f64> + Clone {
        self.order.iter().map(|&j| (1.0 + self.values[j]).max(LEAST_EIGENVALUE))
    }
}

fn most_kept(terms: usize) -> usize {
    (KEPT * terms as f64) as usize
}
