//! The safeguards under which the method provably converges; docs/internals/convergence.md has the theorem. After very
//! many trials without progress it becomes the plain proximal bundle method, until it has made some: the metric is
//! frozen, t does not fall, and every step is the master problem's own.

use super::curved::Advice;
use super::direction::forget_metric;
use crate::method::rules::Context;
use crate::store::stored;

/// Trials without progress that are left to the heuristics: so many, so many for each variable, and as many as came
/// before them. Fewer would freeze a metric that is still learning.
const PATIENCE: usize = 500;
const PATIENCE_PER_VARIABLE: usize = 5;
/// The eigenvalues of the metric, relative to the variables' scale, stay within this factor of 1.
const METRIC_RANGE: f64 = 1e100;

#[derive(Debug, Clone, Default)]
pub struct Safeguard {
    /// While it is on, the last t and the metric's trace.
    frozen: Option<(f64, f64)>,
}

stored!(Safeguard { frozen: "frozen" });

impl Safeguard {
    pub fn is_on(&self) -> bool {
        self.frozen.is_some()
    }

    /// Comes before each step.
    pub fn follow(&mut self, Context { problem, model, verdict, .. }: &mut Context, step_size: &mut f64) {
        let (trials, idle) = verdict.trials();
        let is_due =
            idle > PATIENCE + PATIENCE_PER_VARIABLE * problem.dimension + trials.saturating_sub(idle);
        let traces = model.master.metric_trace();
        if traces.direct.max(traces.inverse) > METRIC_RANGE {
            forget_metric(model, step_size);
        }
        self.frozen = is_due.then(|| self.frozen.unwrap_or((*step_size, model.master.metric_trace().direct)));
    }

    /// The theorem's conditions on a step that is about to be requested.
    pub fn assert_conditions(
        &mut self,
        Context { problem, model, .. }: &Context,
        step_size: f64,
        advice: Advice,
    ) {
        let Some((last_step_size, trace)) = &mut self.frozen else { return };
        debug_assert!(model.solution.decrease > 0.0, "a step must promise a decrease");
        debug_assert!(advice == Advice::Silent, "only the cuts may choose the step");
        // Bounds and a ball can take variables out of the metric, which happens finitely often.
        let is_free = !problem.feasible.has_bounds() && problem.feasible.ball.is_none();
        debug_assert!(!is_free || model.master.metric_trace().direct == *trace, "the metric must not change");
        debug_assert!(!is_free || step_size >= *last_step_size, "t must not fall");
        *last_step_size = step_size;
    }
}
