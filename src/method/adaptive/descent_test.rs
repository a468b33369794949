//! Judging the answer at a trial point.

use super::locality::Locality;
use super::step_size::Outcome;
use crate::bundle::Evaluation;
use crate::history::ASSUMED_CURVATURE;
use crate::method::context::Context;

/// m: the share of the predicted decrease that makes a step serious.
const DESCENT: f64 = 0.05;
/// A cut says something new if it raises the model at the trial point by this share of the predicted decrease.
const INFORMATIVE: f64 = 0.45;
/// An answer is poor if its unusual error is this share of the predicted decrease.
const POOR: f64 = 0.3;

/// A step, and what the oracle made of it.
#[derive(Clone, Copy)]
pub struct Test {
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

impl Test {
    /// For a step that kept this share of the master problem's. The `plain` method takes values as they come.
    pub fn measure(context: &Context, answer: &Evaluation, kept: f64, plain: bool) -> Self {
        let (Context { problem, model, .. }, facts) = (context, context.facts());
        let predicted = kept * model.candidate.solution.decrease;
        let proximity = predicted - kept * model.candidate.solution.error;
        let unseen = answer.unseen.unwrap_or(0.0);
        let change = model.merit_change(problem, answer) + unseen;
        let at_most = |part: usize| model.bundle.latest.parts[part] + facts.surplus_at_latest(part);
        let is_plain = plain || (0..problem.parts()).all(|part| at_most(part) == answer.parts[part].value);
        let change_at_most = if is_plain {
            change
        } else {
            model.bundle.merit_change_to(problem, &model.trial().step, at_most) + unseen
        };
        Self {
            length: model.trial().scaled_length,
            predicted,
            proximity,
            scale: predicted.max(proximity).max(facts.objective_allowance()),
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
    pub fn assess(self, context: &Context, answer: &Evaluation, locality: &mut Locality) -> Outcome {
        let (Context { problem, model, history, .. }, facts) = (context, context.facts());
        let Self { length, predicted, proximity, scale, change, serious, .. } = self;
        let over_merit = |value: &dyn Fn(usize) -> f64| -> f64 {
            model.bundle.merit_parts(problem, answer).map(|(part, weight)| weight * value(part)).sum()
        };
        let newest = |part: usize| model.bundle.cut(model.newest()[problem.place_in_round(part)]);
        let slope = over_merit(&|part| {
            if serious {
                model.bundle.steepness(&answer.parts[part].subgradient)
            } else {
                history.contradictions.slope(part)
            }
        });
        let reach = if serious { history.ranges.reach().max(length) } else { history.ranges.reach() };
        let error = over_merit(&|part| newest(part).error);
        locality.spare(facts, ASSUMED_CURVATURE * slope / reach * length * length, error, predicted, serious);
        let lowering = over_merit(&|part| locality.error(facts, newest(part))) - error;
        let logarithm = |size: f64| (size / scale).max(1e-3).ln();
        Outcome {
            serious,
            miss: logarithm(if serious { self.change_at_most } else { change } + predicted),
            overshoot: logarithm(error.abs()),
            share: (proximity / predicted.max(proximity)).clamp(0.0, 1.0),
            detail: ((problem.summands - 1) as f64 / problem.dimension as f64).min(1.0),
            informative: serious || change - lowering >= -self.unrefuted(),
        }
    }
}
