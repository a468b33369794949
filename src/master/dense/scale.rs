//! The sizes sᵢ of the variables. They make diag(sᵢ²) the base metric, which learning starts from, so a master
//! problem is the same in any units.

use super::Dense;
use crate::problem::slope_norm;

impl Dense {
    /// Sets the sizes, which are positive, or none for all ones. What the metric has learned is lost.
    pub fn set_scale(&mut self, scale: &[f64]) {
        debug_assert!([0, self.dimension].contains(&scale.len()));
        debug_assert!(scale.iter().all(|size| (size * size).is_normal() && *size > 0.0));
        self.scale.clear();
        self.scale.extend_from_slice(scale);
        self.reset_metric();
    }

    /// In the scaled variables, no eigenvalue of H or of its inverse is larger.
    pub fn metric_range(&self) -> f64 {
        let (direct, inverse) = self.metric.added_traces();
        self.dimension as f64 + direct.max(inverse)
    }

    /// Notes for [`Self::metric_range`] that H⁻¹ has gained yyᵀ / `weight`, or part of it.
    pub fn note_contraction(&mut self, y: &[f64], weight: f64) {
        self.metric.add_traces(0.0, slope_norm(&self.scale, y).powi(2) / weight);
    }
}
