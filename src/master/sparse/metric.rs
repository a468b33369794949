//! The metric of the sparse form, which is diagonal.

use super::Sparse;
use crate::bundle::Bundle;
use crate::master::query::Query;
use crate::problem::size_of_variable;

/// A widening leaves a variable at most so many times its own size. More would leave no digits for the others.
const WIDEST: f64 = 1e4;

impl Sparse {
    /// The roots of its entries; empty for all ones.
    pub fn sizes<'a>(&'a self, bundle: &'a Bundle) -> &'a [f64] {
        if self.diagonal.is_empty() { bundle.scale() } else { &self.diagonal }
    }

    /// Sets H, with the known terms' curvature and this one added to its inverse.
    pub(super) fn bend(&mut self, bundle: &Bundle, query: Query, curvature: f64) {
        let sizes = if self.diagonal.is_empty() { bundle.scale() } else { &self.diagonal };
        self.metric.fill(1.0);
        for i in 0..sizes.len().max(query.known.diagonal.len()) {
            self.metric[i] = query.bent(i, size_of_variable(sizes, i), curvature);
        }
    }

    pub fn has_learned(&self) -> bool {
        !self.diagonal.is_empty()
    }

    pub fn reset_metric(&mut self) {
        self.diagonal.clear();
    }

    /// gᵀHg.
    pub fn squared_length(&self, bundle: &Bundle, g: &[f64]) -> f64 {
        crate::problem::slope_norm(self.sizes(bundle), g).powi(2)
    }

    /// Makes each variable so many times its own size.
    pub fn set_diagonal(&mut self, bundle: &Bundle, factors: &[f64]) {
        self.diagonal.clear();
        self.diagonal.extend(
            factors.iter().enumerate().map(|(i, factor)| factor * size_of_variable(bundle.scale(), i)),
        );
    }

    /// The nearest that it comes to adding uuᵀ: it adds the multiple of that matrix's diagonal which does as much for the
    /// aggregate. Returns whether it did.
    pub fn widen(&mut self, bundle: &Bundle, u: &[f64], aggregate: &[f64]) -> bool {
        let terms = || u.iter().zip(aggregate).map(|(u, g)| u * g);
        let multiple =
            terms().map(f64::abs).sum::<f64>().powi(2) / terms().map(|term| term * term).sum::<f64>();
        if !multiple.is_finite() {
            return false;
        }
        let own = |i: usize| size_of_variable(bundle.scale(), i);
        self.diagonal.extend((self.diagonal.len()..u.len()).map(own));
        for (i, (size, u)) in self.diagonal.iter_mut().zip(u).enumerate() {
            *size = (*size * *size + multiple * u * u).sqrt().min(size.max(WIDEST * own(i)));
        }
        true
    }
}
