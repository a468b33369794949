//! The sizes sᵢ of the variables. They make diag(sᵢ²) the base metric, which learning starts from, so a master
//! problem is the same in any units.

use super::Master;
use crate::linalg::{View, norm};

/// Upper bounds on the traces of S⁻¹HS⁻¹ and of its inverse, for S = diag(sᵢ). So in the scaled variables H's
/// eigenvalues lie between 1 / `inverse` and `direct`. Both are n for the base metric.
#[derive(Debug, Clone, Copy)]
pub struct Traces {
    pub direct: f64,
    pub inverse: f64,
}

/// The norm of the sᵢgᵢ: a subgradient's length in the scaled variables.
pub fn slope_norm<'a>(scale: &[f64], g: impl Into<View<'a>>) -> f64 {
    if scale.is_empty() {
        return g.into().norm();
    }
    let mut square = 0.0;
    g.into().for_each(|i, entry| square += (entry * scale[i]).powi(2));
    square.sqrt()
}

/// The norm of the dᵢ / sᵢ: a step's length in the scaled variables.
pub fn step_norm(scale: &[f64], d: &[f64]) -> f64 {
    if scale.is_empty() {
        norm(d)
    } else {
        d.iter().zip(scale).map(|(d, s)| (d / s).powi(2)).sum::<f64>().sqrt()
    }
}

/// sᵢ.
#[inline]
pub fn size_of_variable(scale: &[f64], i: usize) -> f64 {
    *scale.get(i).unwrap_or(&1.0)
}

impl Master {
    /// Sets the sizes, which are positive, or none for all ones. What the metric has learned is lost.
    pub fn set_scale(&mut self, scale: &[f64]) {
        debug_assert!([0, self.dimension].contains(&scale.len()));
        debug_assert!(scale.iter().all(|size| (size * size).is_normal() && *size > 0.0));
        self.scale.clear();
        self.scale.extend_from_slice(scale);
        self.reset_metric();
    }

    /// Gives the sparse form the metric diag(sᵢ² `factors`[i]²), until the metric is reset.
    pub fn set_diagonal(&mut self, factors: &[f64]) {
        debug_assert!(self.is_sparse() && factors.len() == self.dimension);
        self.diagonal.clear();
        self.diagonal
            .extend(factors.iter().enumerate().map(|(i, factor)| factor * size_of_variable(&self.scale, i)));
        self.follow_diagonal();
    }

    fn follow_diagonal(&mut self) {
        self.metric.set_base(&self.diagonal, 0.0);
        self.image
            .iter_mut()
            .zip(&self.aggregate)
            .zip(self.metric.base())
            .for_each(|((image, g), entry)| *image = entry * g);
    }

    /// The nearest that the sparse form comes to adding uuᵀ to its metric: it adds the multiple of that matrix's
    /// diagonal which does as much for the aggregate. Returns whether the metric changed, and then leaves in `u` the
    /// factor by which each variable has grown.
    pub fn widen_diagonal(&mut self, u: &mut [f64]) -> bool {
        /// More would leave the passes no digits for the other variables.
        const MOST_GROWTH: f64 = 1e12;
        let terms = || u.iter().zip(&self.aggregate).map(|(u, g)| u * g);
        let multiple =
            terms().map(f64::abs).sum::<f64>().powi(2) / terms().map(|term| term * term).sum::<f64>();
        if !multiple.is_finite() {
            return false;
        }
        for (i, entry) in u.iter_mut().enumerate() {
            let (size, own) = (size_of_variable(self.base_sizes(), i), size_of_variable(&self.scale, i));
            *entry =
                (size * size + multiple * *entry * *entry).sqrt().min(size.max(own * MOST_GROWTH.sqrt()))
                    / size;
        }
        self.stretch_diagonal(u.iter().copied());
        true
    }

    /// Takes back two thirds of the digits of that `growth`.
    pub fn narrow_diagonal(&mut self, growth: &mut [f64]) {
        growth.iter_mut().for_each(|factor| *factor = factor.cbrt());
        self.stretch_diagonal(growth.iter().map(|factor| (factor * factor).recip()));
    }

    fn stretch_diagonal(&mut self, factors: impl Iterator<Item = f64>) {
        if self.diagonal.is_empty() {
            self.diagonal.extend((0..self.dimension).map(|i| size_of_variable(&self.scale, i)));
        }
        self.diagonal.iter_mut().zip(factors).for_each(|(size, factor)| *size *= factor);
        self.follow_diagonal();
    }

    /// The roots of the base metric's entries, before a ball has bent it; empty for all ones.
    pub(super) fn base_sizes(&self) -> &[f64] {
        if self.diagonal.is_empty() { &self.scale } else { &self.diagonal }
    }

    /// Empty for all ones.
    pub fn scale(&self) -> &[f64] {
        &self.scale
    }

    pub fn scaled_step_length(&self) -> f64 {
        if self.scale.is_empty() { self.step_length } else { step_norm(&self.scale, &self.step) }
    }

    pub fn metric_trace(&self) -> Traces {
        let (n, (direct, inverse)) = (self.dimension as f64, self.metric.added_traces());
        Traces { direct: n + direct, inverse: n + inverse }
    }

    /// Notes for [`Self::metric_trace`] that H⁻¹ has gained yyᵀ / `weight`, or part of it.
    pub fn note_contraction(&mut self, y: &[f64], weight: f64) {
        self.metric.add_traces(0.0, slope_norm(&self.scale, y).powi(2) / weight);
    }
}
