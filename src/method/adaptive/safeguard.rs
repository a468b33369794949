//! The safeguards under which the method provably converges; docs/internals/convergence.md has the theorem. After very
//! many trials without progress it becomes the plain proximal bundle method, until it has made some: the metric is
//! frozen, t does not fall, and every step is the master problem's own.

use crate::method::context::Context;

/// Trials without progress that are left to the heuristics: so many, so many for each variable, and as many as came
/// before them. Fewer would freeze a metric that is still learning.
const PATIENCE: usize = 500;
const PATIENCE_PER_VARIABLE: usize = 5;
/// The eigenvalues of the metric, relative to the variables' scale, stay within this factor of 1.
const METRIC_RANGE: f64 = 1e100;

/// Whether the method is now the plain one.
pub fn is_on(Context { problem, history, .. }: &Context) -> bool {
    let progress = &history.progress;
    progress.idle > PATIENCE + PATIENCE_PER_VARIABLE * problem.dimension + (progress.recent - progress.idle)
}

/// Comes before each step.
pub fn bound_metric(Context { model, .. }: &mut Context, step_size: &mut f64) {
    if model.master.dense().is_some_and(|dense| dense.metric_range() > METRIC_RANGE) {
        *step_size *= model.reset_metric();
    }
}
