//! The options that steer a method. The table in `solver` gives them names, ranges and descriptions.

use std::time::Instant;

use super::parameters::Parameters;
use crate::problem::Criteria;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum MethodName {
    #[default]
    Adaptive,
    Kiwiel,
    Hintermuller,
    Solodov,
    Hare,
    Noll,
}

#[derive(Debug, Clone)]
pub struct Settings {
    pub method: MethodName,
    /// On the objective, relative to 1 + |f|.
    pub tolerance: f64,
    /// The largest value of a nonsmooth constraint that counts as feasible.
    pub constraint_tolerance: f64,
    /// The largest residual of a recovered primal solution.
    pub primal_tolerance: f64,
    /// The caller's bound on the distance from the start to a minimiser.
    pub radius: f64,
    pub require_proof: bool,
    pub controllable_accuracy: bool,
    /// The longest step from the centre, in the Euclidean norm.
    pub max_step: f64,
    /// The most cuts kept; 0 lets the dimension and `memory_limit` decide.
    pub bundle_size: usize,
    /// Mebibytes for the cuts and the metric.
    pub memory_limit: f64,
    /// About how many seconds an evaluation takes.
    pub evaluation_time: f64,
    /// Threads in the large kernels.
    pub threads: usize,
    /// When the present step is to return. It is no option, but follows from `time_limit`.
    pub deadline: Option<Instant>,
    pub published: Parameters,
}

impl Settings {
    pub fn criteria(&self) -> Criteria {
        let Self {
            tolerance,
            constraint_tolerance,
            primal_tolerance,
            radius,
            require_proof,
            controllable_accuracy,
            ..
        } = *self;
        Criteria {
            tolerance,
            constraint_tolerance,
            primal_tolerance,
            radius,
            require_proof,
            controllable_accuracy,
        }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            method: MethodName::default(),
            tolerance: 1e-6,
            constraint_tolerance: 1e-6,
            primal_tolerance: 5e-5,
            radius: f64::INFINITY,
            require_proof: false,
            controllable_accuracy: false,
            max_step: f64::INFINITY,
            bundle_size: 0,
            memory_limit: 256.0,
            evaluation_time: 5e-3,
            threads: 1,
            deadline: None,
            published: Parameters::default(),
        }
    }
}
