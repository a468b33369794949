//! Sizes of steps and subgradients that do not depend on the variables' units.

use super::Model;
use crate::linalg::{View, norm};
use crate::master::slope_norm;

impl Model {
    /// Gives the variables these sizes, which starts the metric again. No cut is taken to be nearer than it can be.
    pub fn rescale(&mut self, scale: &[f64]) {
        let shrinkage = |(i, new): (usize, &f64)| self.master.scale().get(i).unwrap_or(&1.0) / new;
        let most = scale.iter().enumerate().map(shrinkage).fold(0.0, f64::max);
        self.cuts.iter_mut().for_each(|cut| cut.distance *= most);
        self.master.set_scale(scale);
    }

    /// The norm of a step, with each variable in units of its scale.
    pub fn scaled_length(&self, step: &[f64]) -> f64 {
        match self.master.scale() {
            [] => norm(step),
            scale => step.iter().zip(scale).map(|(entry, size)| (entry / size).powi(2)).sum::<f64>().sqrt(),
        }
    }

    /// The norm of a subgradient in those units.
    pub fn steepness<'a>(&self, subgradient: impl Into<View<'a>>) -> f64 {
        slope_norm(self.master.scale(), subgradient)
    }

    /// Σ |gᵢxᵢ|, in proportion to which g·x is rounded.
    pub fn terms_at<'a>(&self, subgradient: impl Into<View<'a>>, point: &[f64]) -> f64 {
        subgradient.into().absolute_dot(point)
    }

    pub fn terms_at_trial<'a>(&self, subgradient: impl Into<View<'a>>) -> f64 {
        self.terms_at(subgradient, self.trial())
    }
}
