//! Judging the answer at a trial point, and learning from it.

use super::curved::Advice;
use super::step_size::{self, Outcome};
use super::{Adaptive, penalty};
use crate::method::Step;
use crate::method::rules::Context;
use crate::model::{ErrorModel, Evaluation, Model, Problem};

/// m: the share of the predicted decrease that makes a step serious.
const DESCENT: f64 = 0.05;
/// A cut says something new if it raises the model at the trial point by this share of the predicted decrease.
const INFORMATIVE: f64 = 0.45;
/// The assumed curvature lowers a new cut by at most this share of the predicted decrease.
const SPARED: f64 = 0.3;
/// The same while f looks convex and the run is far from its end. Only cuts from many steps away are then
/// lowered much.
const INNOCENT: f64 = 5e-3;
/// With a miss above this, f has been seen to bend.
const BEND: f64 = -2.0;
/// A step has strayed if f rose by this share of 1 + |f|, and by so many times what was at stake.
const STRAY: f64 = 0.01;
const STRAY_MISS: f64 = 1e3;
/// What such a step counts for as a refutation.
const STRAY_WEIGHT: f64 = 0.25;
/// The metric waits while more variables than this come to a bound or leave one in a step. Coupling them would
/// cost much, and say little of the variables that stay free.
const SETTLED_CHURN: usize = 100;
/// A cut is dropped after so many idle rounds, and so many more for each active cut of its part. Longer
/// saves few calls, and every cut costs time in every step.
const IDLE_ROUNDS: f64 = 10.0;
const IDLE_ROUNDS_PER_CUT: f64 = 2.0;

/// A step, and what the oracle made of it.
#[derive(Clone, Copy)]
pub struct Trial {
    length: f64,
    pub predicted: f64,
    /// The part of the prediction that is t‖G‖².
    proximity: f64,
    /// What was at stake. Under noise, the prediction can be far below that.
    scale: f64,
    /// In the merit function.
    pub change: f64,
    pub serious: bool,
}

impl Adaptive {
    pub(super) fn take_trial(&mut self, context: &mut Context, answer: &Evaluation) -> Step {
        let (resolution, decrease) = (self.resolution(context), context.model.solution.decrease);
        let trial = self.measure(context, answer);
        self.look_for_contradictions(context, answer, trial);
        let unit = self.pending.is_curved().then_some(self.pending.kept * self.step_size);
        let foreseen = self.curved.take_trial(context.problem, context.model, answer, trial, unit);
        if trial.serious {
            penalty::relax(context.model, &mut self.halvings);
            self.move_centre(context, answer);
        }
        let Context { problem, model, .. } = context;
        model.add_cuts(problem, answer);
        let outcome = self.assess(problem, model, answer, trial);
        self.seen_a_bend |= outcome.miss > BEND;

        // A step refutes nothing if failures cut it short or the cuts did not choose it. It refutes little if it
        // taught nothing or ended where f is of another order, unless the pieces saw no gain and foresaw its answer.
        let strayed = trial.change > STRAY * (1.0 + model.centre.value.abs()) + STRAY_MISS * trial.scale;
        let weight = match self.pending.advice {
            _ if self.pending.retreated => 0.0,
            Advice::Step => 0.0,
            Advice::Exhausted if foreseen => 1.0,
            _ if !outcome.informative => 0.0,
            _ if strayed => STRAY_WEIGHT,
            _ => 1.0,
        };
        let fall = if trial.serious { -trial.change } else { 0.0 };
        self.ending.record(decrease, weight, fall, outcome.informative, resolution);
        self.pace.record(trial.scale, fall);
        if !self.pending.retreated || fall > resolution {
            self.failures = 0;
        }
        self.adapt(problem, model, outcome, trial.scale / self.pending.kept);
        if trial.serious { Step::Serious } else { Step::Null }
    }

    fn measure(&self, Context { problem, model, .. }: &Context, answer: &Evaluation) -> Trial {
        let predicted = self.pending.kept * model.solution.decrease;
        let proximity = predicted - self.pending.kept * model.solution.error;
        let change = model.merit_change(problem, answer);
        Trial {
            length: model.master.step_length(),
            predicted,
            proximity,
            scale: predicted.max(proximity).max(self.trust.noise(problem)),
            change,
            serious: change <= -DESCENT * predicted,
        }
    }

    fn look_for_contradictions(&mut self, context: &Context, answer: &Evaluation, trial: Trial) {
        let Context { problem, settings, model } = context;
        self.trust.note_step(trial.length, trial.serious, self.seen_a_bend);
        // An oracle that stopped at the cutoff may have given a value far below the true one.
        let unbounded_error = settings.controllable_accuracy && answer.value_error(problem) < 0.0;
        if trial.change < 0.0 || !(problem.error_model == ErrorModel::Lower || unbounded_error) {
            self.trust.compare_with_trial(problem, model, answer);
        }
        self.trust.compare_with_point(problem, answer, &model.centre, model.master.step(), trial.length);
    }

    /// Sums up the step, once its cuts are in the model.
    fn assess(&mut self, problem: &Problem, model: &Model, answer: &Evaluation, trial: Trial) -> Outcome {
        let Trial { length, predicted, proximity, scale, change, serious } = trial;
        let over_merit = |value: &dyn Fn(usize) -> f64| -> f64 {
            model.merit_parts(problem, answer).map(|(part, weight)| weight * value(part)).sum()
        };
        let newest = |part: usize| model.cut(model.newest()[problem.place_in_round(part)]);
        let slope = over_merit(&|part| self.trust.slope(part));
        let error = over_merit(&|part| newest(part).error);
        if !self.trust.is_wary() {
            self.trust.spare(slope, length, INNOCENT * predicted);
        }
        if !serious {
            self.trust.spare(slope, length, error.max(0.0) + SPARED * predicted);
        }
        let lowering = over_merit(&|part| self.trust.error(problem, newest(part))) - error;
        let informative = serious
            || if self.pending.is_curved() {
                !self.curved.persist(problem, model, (1.0 - INFORMATIVE) * predicted)
            } else {
                change - lowering + predicted >= INFORMATIVE * predicted
            };
        Outcome {
            serious,
            miss: ((change + predicted) / scale).max(1e-3).ln(),
            overshoot: (error.abs() / scale).max(1e-3).ln(),
            share: (proximity / predicted.max(proximity)).clamp(0.0, 1.0),
            detail: ((problem.summands - 1) as f64 / problem.dimension as f64).min(1.0),
            informative,
        }
    }

    /// Lets the metric, t and the bundle follow a step whose full length was about a decrease of `scale`.
    fn adapt(&mut self, problem: &Problem, model: &mut Model, outcome: Outcome, scale: f64) {
        let settled = model.solution.churn <= SETTLED_CHURN;

        let learns = self.learns && settled && model.master.ball_multiplier() == 0.0;
        if learns && model.master.metric_has_room(2) {
            self.learner.learn(problem, model, outcome, self.curved.surprise(), scale / self.step_size);
        } else if learns {
            self.forget_metric(model);
            self.forgot_metric = true;
        }
        self.streak = if outcome.serious { self.streak.saturating_add(1) } else { 0 };
        let factor = step_size::factor(outcome, self.streak, learns)
            * self.pace.factor(outcome, self.ending.calls(), problem.dimension);
        let factor = if self.pending.is_curved() {
            step_size::after_curved_step(factor, self.ending.calls(), problem.dimension)
        } else {
            factor
        };
        self.step_size *= step_size::after_shortening(factor, self.pending.kept);

        // Without a metric, the cuts are all the memory there is.
        if self.learns {
            let active = model.cuts().filter(|(_, cut)| cut.idle == 0).count() / problem.cuts_a_round();
            let patience = IDLE_ROUNDS + IDLE_ROUNDS_PER_CUT * active as f64;
            model.retain(|cut| f64::from(cut.idle) <= patience);
        }
    }
}
