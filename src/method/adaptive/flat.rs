//! A start whose subgradient is zero. That is a minimum, a saddle point or a subgradient that was never filled
//! in, and two more answers nearby tell which.

use crate::method::rules::Context;
use crate::model::Evaluation;
use crate::store::stored;

/// How far the two probes are, relative to each entry.
const NUDGE: f64 = 1e-2;
const PROBES: u32 = 2;

#[derive(Debug, Clone, Default)]
pub struct FlatStart {
    probes: u32,
}

stored!(FlatStart { probes: "probes" });

impl FlatStart {
    /// Makes the next probe the trial point, if the run is about to end on no evidence but a zero.
    pub fn aim(&mut self, Context { problem, settings, model, verdict, .. }: &mut Context) -> bool {
        let feasible = &problem.feasible;
        let plain = problem.objectives == 1 && problem.constraints == 0 && problem.linear_term.is_empty();
        let boxed = feasible.rows.is_empty() && feasible.ball.is_none();
        let flat = verdict.trials().0 <= self.probes as usize
            && problem.over_objective(|part| verdict.slope(part)) == 0.0;
        let noisy = verdict.has_unknown_errors() || verdict.stated_noise(problem) > 0.0;
        if !(plain && boxed && flat) || noisy || self.probes >= PROBES {
            return false;
        }
        model.nudge(problem, if self.probes == 0 { NUDGE } else { -NUDGE });
        if model.master.step_length() > settings.max_step {
            model.shorten(problem, 0.5 * settings.max_step / model.master.step_length());
        }
        self.probes += 1;
        true
    }
}

/// Whether a probe has found a lower point, with a subgradient to go on from.
pub fn is_lower(Context { problem, model, .. }: &Context, answer: &Evaluation) -> bool {
    let has_slope = answer.parts.iter().any(|part| model.steepness(&part.subgradient) > 0.0);
    has_slope && model.merit_change(problem, answer) < 0.0
}
