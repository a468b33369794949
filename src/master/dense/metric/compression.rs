//! Making room in a metric that is a diagonal D plus outer products, with too little memory for a dense matrix.
//!
//! Relative to D, the eigenvalues that are farthest from 1 stay, each as one outer product. What the others have done
//! to the diagonal goes into D. So the metric loses only its weakest directions, and the fewer the more room it has.

use super::Metric;
use crate::linalg::{
    OutOfMemory, SHORTEST_NARROW, SPAN, SPECTRUM_SCRATCH, Symmetric, combine_block, decompose, pack, reserve,
    round_to_single, scale_rows,
};

use crate::problem::size_of_variable;

/// The share of the outer products that stays. More loses less, and is compressed more often.
const KEPT: f64 = 0.5;
/// Added to the diagonal of the outer products' Gram matrix, relative to it, since they depend on each other.
const RIDGE: f64 = 1e-12;
/// No eigenvalue is left below this share of the outer products' trace, where rounding could change its sign.
const LEAST_EIGENVALUE: f64 = 1e-13;
/// The outer product of a smaller eigenvalue needs double precision.
const LEAST_ROUNDED: f64 = 1e-4;
/// An entry of D changes by at most this factor at a time. The kept directions turn with it.
const MOST_CHANGE: f64 = 4.0;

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
}

impl Metric {
    /// Frees at least half of the room. Returns false if rounding has spoilt the metric, which must then be reset.
    pub fn compress(&mut self, change: &mut Vec<f64>) -> bool {
        let Self { diagonal, terms, signs, compression: work, .. } = self;
        let (n, terms) = (diagonal.len(), terms.widen_all());
        change.clear();
        change.extend(diagonal.iter().map(|entry| entry.sqrt().recip()));
        scale_rows(terms, change);
        change.fill(1.0);
        add_diagonal(terms, signs, 1.0, change);
        let Some(trace) = work.factor_gram(terms, n) else { return false };
        work.find_eigenvectors(signs);
        work.select(signs, (LEAST_EIGENVALUE * trace).clamp(LEAST_EIGENVALUE, 0.5));
        for start in (0..n).step_by(SPAN) {
            pack(terms, n, start, &mut work.block);
            let length = SPAN.min(n - start);
            combine_block(&work.kept, &work.block, |j, row| {
                terms[j * n + start..][..length].copy_from_slice(&row[..length]);
            });
        }
        let terms = &mut terms[..signs.len() * n];
        add_diagonal(terms, signs, -1.0, change);
        for (entry, change) in diagonal.iter_mut().zip(&mut *change) {
            *entry *= change.clamp(1.0 / MOST_CHANGE, MOST_CHANGE);
            *change = entry.sqrt();
        }
        scale_rows(terms, change);
        let mild = work.order.iter().filter(|&&j| 1.0 + work.values[j] > LEAST_ROUNDED).count();
        round_to_single(&mut terms[..if n < SHORTEST_NARROW { 0 } else { mild * n }]);
        self.terms.resize(signs.len());
        self.terms.narrow_all();
        change.iter().all(|root| root.is_normal())
    }

    /// Bounds the traces anew, just after a compression.
    pub fn measure_traces(&mut self, scale: &[f64]) {
        let values = &self.compression.values;
        let (least, most) = values
            .iter()
            .fold((1.0f64, 1.0f64), |(least, most), value| (least.min(1.0 + value), most.max(1.0 + value)));
        let entries =
            || self.diagonal.iter().enumerate().map(|(i, entry)| entry / size_of_variable(scale, i).powi(2));
        let (direct, inverse) = (entries().sum::<f64>(), entries().map(f64::recip).sum::<f64>());
        self.set_added_traces(most * direct, inverse / least.max(LEAST_EIGENVALUE));
    }
}

fn most_kept(terms: usize) -> usize {
    (KEPT * terms as f64) as usize
}

/// Adds `weight` times the diagonal of the signed outer products.
fn add_diagonal(terms: &[f64], signs: &[f64], weight: f64, diagonal: &mut [f64]) {
    for (term, sign) in terms.chunks_exact(diagonal.len()).zip(signs) {
        diagonal.iter_mut().zip(term).for_each(|(sum, entry)| *sum += weight * sign * entry * entry);
    }
}
