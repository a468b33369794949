//! Constraints' cuts that are too high can shut out the optimum, which inflates their multipliers and with them the
//! noise. So before a run ends, the master problem is also solved with those cuts lowered by their errors.

use super::{Direction, show_shortest_aggregate};
use crate::master::Solution;
use crate::method::rules::Context;
use crate::model::Cut;

/// Master problems that are solved for their multipliers alone: how many, and the duality gap allowed.
const SUPPORT_SOLVES: usize = 6;
const SUPPORT_PRECISION: f64 = 1e-7;
/// The factor on t between them.
const GROWTH: f64 = 300.0;

impl Direction<'_> {
    /// Shows the verdict the aggregates of ever longer steps.
    pub(super) fn support_with_valid_constraints(&mut self, context: &mut Context) {
        let mut boost = 1.0;
        for _ in 0..SUPPORT_SOLVES {
            if self.solve_with_valid_constraints(context, boost).is_none() {
                break;
            }
            context.show_multipliers();
            if !self.is_beaten(context, true) {
                show_shortest_aggregate(context);
                boost *= GROWTH;
            } else if !self.condition(context, boost) {
                break;
            }
        }
    }

    /// Makes that master problem's solution the trial point, if the verdict wants it tried.
    pub(super) fn steps_beyond_constraints(&self, context: &mut Context) -> bool {
        let Some(solution) = self.solve_with_valid_constraints(context, 1.0) else { return false };
        let is_step =
            !self.plain && !self.is_beaten(context, true) && context.model.master.step_length() > 0.0;
        let (verdict, case) = context.hearing();
        is_step && verdict.takes_step_beyond(case, solution.decrease)
    }

    /// None if the constraints are exact.
    fn solve_with_valid_constraints(&self, context: &mut Context, boost: f64) -> Option<Solution> {
        let Context { problem, model, verdict, .. } = context;
        let constraints = problem.objective_parts()..problem.parts();
        let lowering = |part| if constraints.contains(&part) { verdict.allowance(part) } else { 0.0 };
        let error = |cut: &Cut| self.locality.error(problem, verdict, cut) + lowering(cut.part);
        let is_noisy = constraints.clone().any(|part| lowering(part) > 0.0);
        is_noisy.then(|| model.solve(problem, boost * *self.step_size, SUPPORT_PRECISION, error))
    }
}
