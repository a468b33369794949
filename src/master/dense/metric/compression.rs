//! Making room in a metric that is a diagonal D plus outer products, with too little memory for a dense matrix.
//!
//! Relative to D, the eigenvalues that are farthest from 1 stay, each as one outer product. What the others have done
//! to the diagonal goes into D. So the metric loses only its weakest directions, and the fewer the more room it has.

use super::Metric;
use crate::linalg::{SHORTEST_NARROW, round_to_single, scale_rows};
use crate::problem::size_of_variable;

/// The outer product of a smaller eigenvalue needs double precision.
const LEAST_ROUNDED: f64 = 1e-4;
/// An entry of D changes by at most this factor at a time. The kept directions turn with it.
const MOST_CHANGE: f64 = 4.0;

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
        if !work.compress(terms, signs, n) {
            return false;
        }
        let terms = &mut terms[..signs.len() * n];
        add_diagonal(terms, signs, -1.0, change);
        for (entry, change) in diagonal.iter_mut().zip(&mut *change) {
            *entry *= change.clamp(1.0 / MOST_CHANGE, MOST_CHANGE);
            *change = entry.sqrt();
        }
        scale_rows(terms, change);
        let mild = work.eigenvalues().filter(|&value| value > LEAST_ROUNDED).count();
        round_to_single(&mut terms[..if n < SHORTEST_NARROW { 0 } else { mild * n }]);
        self.terms.resize(signs.len());
        self.terms.narrow_all();
        change.iter().all(|root| root.is_normal())
    }

    /// Bounds the traces anew, just after a compression.
    pub fn measure_traces(&mut self, scale: &[f64]) {
        let values = self.compression.eigenvalues();
        let (least, most) = (values.clone().fold(1.0, f64::min), values.fold(1.0, f64::max));
        let entries =
            || self.diagonal.iter().enumerate().map(|(i, entry)| entry / size_of_variable(scale, i).powi(2));
        let (direct, inverse) = (entries().sum::<f64>(), entries().map(f64::recip).sum::<f64>());
        self.set_added_traces(most * direct, inverse / least);
    }
}

/// Adds `weight` times the diagonal of the signed outer products.
fn add_diagonal(terms: &[f64], signs: &[f64], weight: f64, diagonal: &mut [f64]) {
    for (term, sign) in terms.chunks_exact(diagonal.len()).zip(signs) {
        diagonal.iter_mut().zip(term).for_each(|(sum, entry)| *sum += weight * sign * entry * entry);
    }
}
