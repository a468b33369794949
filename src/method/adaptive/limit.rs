//! Limits on the length of a step: the caller's, the distance seen so far, and a radius after failures.

use super::step_size::Outcome;
use crate::history::most_repeats;
use crate::linalg::norm;
use crate::method::closing::LONGEST_REACH;
use crate::method::context::Context;
use crate::method::model::Model;
use crate::method::rules::Next;
use crate::store::stored;

/// The radius after a failure, relative to the step, and its growth with each answer after. Their product is
/// above 1, so that an oracle that fails every other time still gets full steps.
const RETREAT: f64 = 0.35;
const ADVANCE: f64 = 5.0;
/// The centre is creeping up to a wall once it has made so many shortened steps, with failures and no full step among them.
const CREEPING: u32 = 2;
/// So many failures without progress end the run. The oracle is blamed if one was within this share of the longest step.
const MOST_FAILURES: u32 = 40;
const VERY_NEAR: f64 = 1e-3;
/// After a change, the first step is at most so many times as long as it takes f's slope to change it by its own size.
const AFTER_CHANGE: f64 = 3.0;
/// Full steps in a row that may end outside the domain. More suit a domain with few faces, and fewer a curved one.
const FULL_STEPS_OUTSIDE: u32 = 3;
/// With a miss above this, f has been seen to bend. No step is then more than a multiple of the distance seen.
const BEND: f64 = -2.0;
/// That multiple where distant cuts are lowered, and so teach little.
const LONGEST_LOCAL_REACH: f64 = 10.0;
/// The run is confined once the steps that `max_step` has cut lead by this many. The lead counts up to twice that.
/// Fewer would take the metric from runs that only start some way off.
const CONFINING_STEPS: u32 = 50;
/// A step counts as cut from this share of `max_step` on, since t soon follows the limit.
const NEARLY_CUT: f64 = 0.5;
/// A point whose answers decide nothing is asked for again a few times, and then one at this share of the step.
const SIDESTEP: f64 = 0.8;

#[derive(Debug, Clone)]
pub struct StepLimit {
    /// The longest step allowed next.
    pub radius: f64,
    /// Those since the last progress, the scaled length of the shortest, and the steps that the centre has crept.
    pub failures: u32,
    nearest_failure: f64,
    crept: u32,
    /// Requests in a row that feasibility cuts have cut off.
    pub outside: u32,
    /// f has departed from the model, so t has met the scale of the problem.
    pub bent: bool,
    /// The steps that `max_step` has cut, less those since that it has not.
    pub cut_steps: u32,
}

stored!(StepLimit { radius, failures, nearest_failure, crept, outside, bent, cut_steps });

impl Default for StepLimit {
    fn default() -> Self {
        Self {
            radius: f64::INFINITY,
            failures: 0,
            nearest_failure: f64::INFINITY,
            crept: 0,
            outside: 0,
            bent: false,
            cut_steps: 0,
        }
    }
}

impl StepLimit {
    /// Follows a change. The last steps before it were made long on purpose, and the run would go off along any flat direction if
    /// the next ones began from there.
    pub fn lift(&mut self, Context { problem, model, history, .. }: &Context) {
        let slope = problem.over_objective(|part| history.contradictions.slope(part))
            + model.bundle.known_steepness(problem);
        let radius = AFTER_CHANGE * (history.ranges.unit() + model.bundle.centre.value.abs()) / slope;
        let is_known = radius.is_normal() && model.bundle.scale().is_empty() && history.progress.trials > 0;
        *self = Self {
            bent: self.bent,
            radius: if is_known { radius } else { f64::INFINITY },
            ..Self::default()
        };
    }

    pub fn step_back(&mut self, model: &Model, at_centre: bool) {
        self.failures = self.failures.saturating_add(1);
        self.nearest_failure = self.nearest_failure.min(model.trial().scaled_length);
        if !at_centre {
            self.radius = RETREAT * model.trial().length;
        }
    }

    /// Follows a point outside the domain, which kept this share of its step. Cuts close in on a curved domain from
    /// the outside only, so after a few the step is halved: that point is inside sooner, or else gives a deeper cut.
    pub fn step_inside(&mut self, model: &Model, kept: f64) {
        self.outside = self.outside.saturating_add(1);
        if self.outside >= FULL_STEPS_OUTSIDE && kept > 0.0 {
            self.radius = 0.5 * model.trial().length / kept;
        }
    }

    pub fn is_jammed(&self) -> bool {
        self.crept >= CREEPING
    }

    /// How the run ends, if failures have ended it.
    pub fn ending(&self, context: &Context) -> Option<Next> {
        let is_near = self.nearest_failure <= VERY_NEAR * context.history.ranges.reach();
        (self.failures > MOST_FAILURES).then_some(if is_near { Next::GiveUp } else { Next::Rest })
    }

    /// Whether the run has a long way to go in steps of `max_step`. What counts then is the fall for each unit of length,
    /// which a metric knows nothing of, and the plain method with all its cuts does much better.
    pub fn is_confining(&self) -> bool {
        self.cut_steps >= CONFINING_STEPS
    }

    /// Follows any answer.
    pub fn advance(&mut self) {
        self.radius *= ADVANCE;
        self.outside = 0;
    }

    /// Follows the answer for a step that kept this share of its length.
    pub fn record(&mut self, context: &Context, outcome: Outcome, kept: f64, fall: f64) {
        self.bent |= outcome.miss > BEND;
        self.crept = if kept == 1.0 && self.failures == 0 {
            0
        } else {
            self.crept.saturating_add((outcome.serious && self.failures > 0).into())
        };
        if kept == 1.0 || fall > context.facts().resolution() {
            (self.failures, self.nearest_failure) = (0, f64::INFINITY);
        }
    }

    /// Follows an answer that was too poor to decide anything, and so has left the master problem as it was.
    pub fn ask_again(&mut self, Context { problem, model, .. }: &Context) {
        if model.bundle.repeats + 1 >= most_repeats(problem)
            || self.radius <= ADVANCE * 1.01 * model.trial().length
        {
            self.radius = SIDESTEP * model.trial().length;
        }
    }

    /// The scaled length beyond which a step has no warrant in what has been seen. The `plain` method has none.
    pub fn longest(&self, context: &Context, plain: bool) -> f64 {
        let multiple = if context.facts().trusts_far_cuts() { LONGEST_REACH } else { LONGEST_LOCAL_REACH };
        if self.bent && !plain { multiple * context.history.ranges.reach() } else { f64::INFINITY }
    }

    /// Shortens the step to the limits. Returns the share that
    /// is kept.
    pub fn shorten(&mut self, context: &mut Context, plain: bool) -> f64 {
        let longest = self.longest(context, plain);
        let Context { problem, settings, model, .. } = context;
        let (length, max_step) = (model.trial().length, settings.max_step);
        let mut kept = (self.radius / length).min(longest / model.trial().scaled_length).min(1.0);
        if max_step.is_finite() {
            let change = if length >= NEARLY_CUT * max_step { 1 } else { -1 };
            self.cut_steps = self.cut_steps.saturating_add_signed(change).min(2 * CONFINING_STEPS);
            // Rounding the trial point must not take it beyond the caller's limit.
            let allowed =
                max_step - 2.0 * f64::EPSILON * (norm(&model.bundle.centre.point) + max_step.min(length));
            kept = kept.min(allowed.max(0.5 * max_step) / length);
        }
        if kept < 1.0 {
            model.shorten(problem, kept);
        }
        kept
    }
}
