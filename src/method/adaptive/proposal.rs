//! From the model to the next request, or to the end of the run.

use super::curved::Advice;
use super::ending::LEVEL;
use super::{Adaptive, Pending, penalty};
use crate::master::Solution;
use crate::method::rules::{Context, Next};
use crate::model::Problem;

/// The duality gap allowed in the master problem, relative to the predicted decrease.
const PRECISION: f64 = 0.1;
/// With constraints, where a gap is a violation of their model.
const CONSTRAINED_PRECISION: f64 = 1e-7;
/// A gap beyond this share means that rounding has beaten the master problem.
pub const BEATEN: f64 = 0.5;
/// Master problems for one request: enough for t to cross the range of a double.
const MOST_SOLVES: usize = 120;
/// Each raise of t towards the level lies between these factors.
const LEAST_BOOST: f64 = 3.0;
const MOST_BOOST: f64 = 300.0;
/// An aggregate subgradient this small against its terms is zero.
const CANCELLED: f64 = 1e-13;
/// Where rounding keeps t from growing further, a model that promised nothing is believed if the aggregate had
/// cancelled this far, or t had grown this much.
const TELLING_SLOPE: f64 = 1e-7;
const TELLING_BOOST: f64 = 1e3;
/// An aggregate above this share of its terms has not cancelled, and may only be hidden by the metric.
const SUSPECT_SLOPE: f64 = 1e-4;
/// A better point is looked for within this many times the distance seen so far.
const HORIZON: f64 = 1e6;
/// No step is more than this many times that distance.
const LONGEST_REACH: f64 = 100.0;
/// A step that failures have cut below this share says little of the full one.
const RETREATED: f64 = 0.3;
/// The accuracy asked for, relative to the predicted decrease: more saves the oracle work, and costs calls.
const ACCURACY: f64 = 0.1;
/// The centre is evaluated again once its error is this multiple of the predicted decrease.
const STALE_CENTRE: f64 = 2.0;
/// Below this many times the least decrease, the run is near its end, where no distant cut is taken on trust.
const WARY_LEVEL: f64 = 30.0;
/// The pieces choose no step that promises less than this many times the noise.
const CLEAR_OF_NOISE: f64 = 10.0;
/// t grows beyond the cuts' liking while the pieces choose the steps. So when the cuts take over, they may promise
/// only this many times as much as the last step, or as the level if the pieces see no more to gain.
const AFTER_PIECES: f64 = 8.0;
const AFTER_EXHAUSTION: f64 = 2.0;
/// t comes down to that in at most so many solves, by at most this factor in each.
const MOST_REDUCTIONS: u32 = 12;
const DEEPEST_REDUCTION: f64 = 0.01;

impl Adaptive {
    pub(super) fn solve(&self, Context { problem, model, .. }: &mut Context, boost: f64) -> Solution {
        let precision = if problem.constraints > 0 { CONSTRAINED_PRECISION } else { PRECISION };
        model.solve(problem, boost * self.step_size, precision, |cut| self.trust.error(problem, cut))
    }

    pub(super) fn propose(&mut self, context: &mut Context) -> Next {
        let level = LEVEL * self.tolerance(context) * self.ending.ambition();
        let (mut boost, mut repairs, mut may_raise) = (1.0, 0, true);
        let mut may_widen = self.ending.doubts_the_metric() && !context.model.master.metric_is_identity();
        // The last boost at which the model promised nothing, if that is enough once rounding hides the rest.
        let mut telling = None;
        let last = if self.pending.is_curved() { context.model.solution.decrease } else { f64::INFINITY };
        let (mut advice, mut ceiling, mut reductions) = (Advice::Silent, AFTER_PIECES * last.max(level), 0);
        for _ in 0..MOST_SOLVES {
            let Solution { decrease, error, gap, feasible, .. } = self.solve(context, boost);
            let (problem, model) = (context.problem, &mut *context.model);
            let length = model.master.step_length();
            let saturated = penalty::any_saturated(model);
            // A step that restores feasibility is due however little it gains.
            let restoring = model.centre.violation > context.settings.constraint_tolerance && !saturated;
            let promising = decrease > if restoring { 0.0 } else { level };
            let lost = !(feasible && (decrease + gap + length).is_finite()) || decrease < error - level;

            if lost || (promising && gap > BEATEN * decrease) {
                if telling.is_some() && !self.ball_needs_identity(context, feasible) {
                    break;
                }
                repairs += 1;
                telling = None;
                if !self.repair(context, repairs, &mut boost, feasible) {
                    break;
                }
            } else if (may_raise || !promising) && penalty::raise(problem, model, &self.trust) {
                (may_raise, telling) = (false, None);
            } else if decrease < WARY_LEVEL * level && self.trust.grow_wary(problem) {
                telling = None;
            } else if let Some(again) = self.sharpen_centre(context, decrease.max(level)) {
                return again;
            } else if promising && length > 0.0 {
                self.step_size *= std::mem::replace(&mut boost, 1.0);
                if reductions == 0 {
                    if let Some(next) = self.stop_if_refuted(context) {
                        return next;
                    }
                    let least = level.max(CLEAR_OF_NOISE * self.trust.noise(problem));
                    advice = self.curved.advise(problem, context.model, self.step_size, least);
                    if advice == Advice::Exhausted {
                        ceiling = AFTER_EXHAUSTION * least;
                    }
                }
                if advice == Advice::Step || decrease <= ceiling || reductions == MOST_REDUCTIONS {
                    return self.request(context, advice);
                }
                self.step_size *= (0.5 * ceiling / decrease).max(DEEPEST_REDUCTION);
                (reductions, telling) = (reductions + 1, None);
            } else {
                let (slope, terms) = context.model.master.free_slope();
                if slope <= CANCELLED * terms || slope * self.horizon(context.problem) <= level {
                    return self.finish(context);
                }
                let enough = slope <= TELLING_SLOPE * terms || (self.seen_a_bend && boost >= TELLING_BOOST);
                telling = (enough && !restoring).then_some(boost);
                if std::mem::take(&mut may_widen) && slope > SUSPECT_SLOPE * terms {
                    self.learner.widen(context.model, (2.0 * level - error).max(level) / self.step_size);
                } else {
                    boost *= ((2.0 * level - error) / (decrease - error).max(1e-300))
                        .clamp(LEAST_BOOST, MOST_BOOST);
                }
            }
        }
        // Rounding has beaten the master problem, or has kept its step at zero for every t.
        let Some(boost) = telling else { return Next::Stop(self.give_up()) };
        // The certificate comes from the last solve, so that must be a sound one.
        self.solve(context, boost);
        self.finish(context)
    }

    /// How far from the centre a better point is looked for.
    fn horizon(&self, problem: &Problem) -> f64 {
        let seen = if self.seen_a_bend {
            HORIZON * self.trust.reach.max(self.trust.centre_size)
        } else {
            f64::INFINITY
        };
        problem.feasible.ball.as_ref().map_or(seen, |ball| seen.min(2.0 * ball.radius))
    }

    /// Asks for the centre again, if its error hides a decrease of this size and the oracle can do better.
    fn sharpen_centre(&mut self, context: &mut Context, decrease: f64) -> Option<Next> {
        let error =
            if self.trust.unknown { self.centre_accuracy } else { self.trust.known_noise(context.problem) };
        let stale = context.settings.controllable_accuracy
            && error.min(2.0 * self.centre_accuracy) > STALE_CENTRE * decrease;
        stale.then(|| {
            self.ask_for_centre(context, ACCURACY * decrease.max(0.1 * self.centre_accuracy.min(error)))
        })
    }

    pub(super) fn ask_for_centre(&mut self, context: &mut Context, accuracy: f64) -> Next {
        context.model.aim_at_centre();
        let accuracy = if context.settings.controllable_accuracy { accuracy } else { 0.0 };
        self.pending = Pending { at_centre: true, accuracy, ..Pending::default() };
        Next::Evaluate { accuracy, cutoff: f64::INFINITY }
    }

    fn request(&mut self, Context { problem, settings, model }: &mut Context, advice: Advice) -> Next {
        let length = model.master.step_length();
        let reach = if self.seen_a_bend { LONGEST_REACH * self.trust.reach } else { f64::INFINITY };
        // Rounding the trial point must not take it beyond the caller's limit.
        let allowed =
            settings.max_step - 2.0 * f64::EPSILON * (self.trust.centre_size + settings.max_step.min(length));
        let kept = (self.radius.min(reach).min(allowed.max(0.5 * settings.max_step)) / length).min(1.0);
        if kept < 1.0 {
            model.shorten(problem, kept);
        }
        let accuracy =
            if settings.controllable_accuracy { ACCURACY * kept * model.solution.decrease } else { 0.0 };
        self.pending = Pending {
            accuracy,
            kept,
            advice,
            retreated: self.radius < RETREATED * length,
            ..Pending::default()
        };
        let judged_alone = problem.objectives == 1 && problem.constraints == 0;
        let cutoff = if judged_alone { model.centre.value } else { f64::INFINITY };
        Next::Evaluate { accuracy, cutoff }
    }
}
