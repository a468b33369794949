//! One proximal problem, as either form is asked it, and the figures of its solution.

use std::time::Instant;

use crate::problem::FeasibleSet;
use crate::store::stored;

/// The most by which a solution may miss a row, as a share of its terms.
pub const TOLERABLE: f64 = 1e-10;

/// What one solve is asked.
#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub centre: &'a [f64],
    pub feasible: &'a FeasibleSet,
    /// t.
    pub step_size: f64,
    /// The duality gap allowed, relative to the predicted decrease.
    pub precision: f64,
}

/// The figures of a solution.
#[derive(Debug, Clone, Copy, Default)]
pub struct Solution {
    /// δ: how far the aggregate cut lies below the centre's value at the trial point.
    pub decrease: f64,
    /// The aggregate linearization error, with the feasible set's share. δ less this is t‖G‖².
    pub error: f64,
    /// How far the model lies above the aggregate cut at the trial point: zero for an exact solution.
    pub gap: f64,
    /// The trial point is in the feasible set. It can only fail to be if the set is empty, if the rows
    /// need more room, or if the ball overrules a learned metric.
    pub feasible: bool,
    /// How many times a variable came to a bound or left one during the solve.
    pub churn: usize,
}

stored!(Solution { decrease: "decrease", error: "error", gap: "gap", feasible: "feasible", churn: "churn" });

pub fn is_past(deadline: Option<Instant>) -> bool {
    deadline.is_some_and(|deadline| Instant::now() >= deadline)
}
