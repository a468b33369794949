//! What to do when rounding, or a ball that binds, has beaten the master problem.

use super::Adaptive;
use crate::linalg::dot;
use crate::method::rules::Context;
use crate::model::Model;

impl Adaptive {
    pub(super) fn ball_needs_identity(
        &self,
        Context { problem, model, .. }: &Context,
        feasible: bool,
    ) -> bool {
        !feasible && problem.feasible.ball.is_some() && !model.master.metric_is_identity()
    }

    /// Ever stronger remedies for a master problem that failed. Returns false when none is left.
    pub(super) fn repair(
        &mut self,
        context: &mut Context,
        attempt: u32,
        boost: &mut f64,
        feasible: bool,
    ) -> bool {
        let ball_binds = self.ball_needs_identity(context, feasible);
        let (problem, model) = (context.problem, &mut *context.model);
        match attempt {
            _ if ball_binds => self.forget_metric(model),
            1 => {}
            2..=5 if *boost > 1.0 => *boost = (*boost / 10.0).max(1.0),
            2..=5 => self.step_size /= 10.0,
            6 => self.forget_metric(model),
            7..=12 => {
                let held = model.cuts().count();
                model
                    .make_room(model.capacity().saturating_sub((held / 2).max(problem.cuts_a_round())), None);
                (self.step_size, *boost) = (self.step_size / 10.0, 1.0);
            }
            _ => return false,
        }
        // The failed multipliers may be huge, and would pass for terms that cancel.
        model.master.recover();
        true
    }

    /// Goes back to H = I, with the t that keeps the last step's length.
    pub(super) fn forget_metric(&mut self, model: &mut Model) {
        let (aggregate, image) = (model.master.aggregate(), model.master.aggregate_image());
        let scale = dot(aggregate, image) / dot(aggregate, aggregate);
        self.step_size *= if scale > 0.0 && scale.is_finite() { scale } else { 1.0 };
        model.master.reset_metric();
    }
}
