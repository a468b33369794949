//! Judging the answer at a trial point.

use super::locality::Locality;
use super::step_size::{Outcome, detail};
use crate::method::rules::Context;
use crate::model::Evaluation;
use crate::verdict::ASSUMED_CURVATURE;

/// m: the share of the predicted decrease that makes a step serious.
const DESCENT: f64 = 0.05;
/// A cut says something new if it raises the model at the trial point by this share of the predicted decrease.
const INFORMATIVE: f64 = 0.45;
/// An answer is poor if its unusual error is this share of the predicted decrease.
const POOR: f64 = 0.3;

/// A step, and what the oracle made of it.
#[derive(Clone, Copy)]
pub struct Trial {
    /// In the scaled norm.
    length: f64,
    pub predicted: f64,
    /// The part of the prediction that is t‖G‖².
    proximity: f64,
    /// What was at stake. Under noise, the prediction can be far below that.
    pub scale: f64,
    /// In the merit function: by the answer's values, and with their unusual errors counted against them.
    pub change: f64,
    change_at_most: f64,
    pub serious: bool,
}

impl Trial {
    /// For a step that kept this share of the master problem's. The `plain` method takes values as they come.
    pub fn measure(
        Context { problem, model, verdict, .. }: &Context,
        answer: &Evaluation,
        kept: f64,
        plain: bool,
    ) -> Self {
        let predicted = kept * model.solution.decrease;
        let proximity = predicted - kept * model.solution.error;
        let unseen = answer.unseen.unwrap_or(0.0);
        let change = model.merit_change(problem, answer) + unseen;
        let at_most = |part: usize| model.latest.parts[part] + verdict.surplus_at_latest(model, part);
        let is_plain = plain || (0..problem.parts()).all(|part| at_most(part) == answer.parts[part].value);
        let change_at_most = if is_plain { change } else { model.merit_change_to(problem, at_most) + unseen };
        Self {
            length: model.master.scaled_step_length(),
            predicted,
            proximity,
            scale: predicted.max(proximity).max(verdict.noise(problem)),
            change,
            change_at_most,
            serious: change_at_most <= -DESCENT * predicted,
        }
    }

    pub fn fall(self) -> f64 {
        if self.serious { -self.change_at_most } else { 0.0 }
    }

    /// What a model may still promise at the trial point after a null step, if that was informative.
    pub fn unrefuted(self) -> f64 {
        (1.0 - INFORMATIVE) * self.predicted
    }

    /// Whether the answer was too poor to move the centre or to improve the model, through no fault of the step.
    pub fn is_inconclusive(self, outcome: Outcome) -> bool {
        !outcome.informative && self.change_at_most - self.change > POOR * self.predicted
    }

    /// Sums up the step, once its cuts are in the model.
    pub fn assess(
        self,
        Context { problem, model, verdict, .. }: &Context,
        answer: &Evaluation,
        locality: &mut Locality,
    ) -> Outcome {
        let Self { length, predicted, proximity, scale, change, serious, .. } = self;
        let over_merit = |value: &dyn Fn(usize) -> f64| -> f64 {
            model.merit_parts(problem, answer).map(|(part, weight)| weight * value(part)).sum()
        };
        let newest = |part: usize| model.cut(model.newest()[problem.place_in_round(part)]);
        let slope = over_merit(&|part| {
            if serious { model.steepness(&answer.parts[part].subgradient) } else { verdict.slope(part) }
        });
        let reach = if serious { verdict.reach().max(length) } else { verdict.reach() };
        let error = over_merit(&|part| newest(part).error);
        locality.spare(ASSUMED_CURVATURE * slope / reach * length * length, error, predicted, serious);
        let lowering = over_merit(&|part| locality.error(problem, verdict, newest(part))) - error;
        Outcome {
            serious,
            miss: ((if serious { self.change_at_most } else { change } + predicted) / scale).max(1e-3).ln(),
            overshoot: (error.abs() / scale).max(1e-3).ln(),
            share: (proximity / predicted.max(proximity)).clamp(0.0, 1.0),
            detail: detail(problem.summands, problem.dimension, model.master.breadth()),
            informative: serious || change - lowering >= -self.unrefuted(),
        }
    }
}
