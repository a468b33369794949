//! The tolerance that a run works to, and the status that it ends with.

use super::proposal::BEATEN;
use super::{Adaptive, penalty};
use crate::master::Solution;
use crate::method::rules::{Context, Next, Rules};
use crate::method::{Step, Stop};
use crate::model::{Model, Problem};

/// The finest relative tolerance: a step's promise must stand clear of the rounding errors in f and in the cuts.
const FINEST: f64 = 1e-13;
/// A decrease below this share of the noise is not worth waiting for.
const NOISE_SHARE: f64 = 0.03;
/// Multiples of the usual refutations. Primal vectors are only as feasible as the aggregate subgradient is
/// small, which takes longer; noise can hide progress; and a crawl may yet get somewhere.
const PRIMAL_PATIENCE: f64 = 10.0;
const NOISE_PATIENCE: f64 = 2.0;
const CRAWL_PATIENCE: f64 = 3.0;
/// The same for a metric that has had fewer answers than there are variables.
const YOUNG_PATIENCE: f64 = 2.0;
/// The gap that the aggregate subgradient may suggest, in tolerances, where it is tested.
const CRAWL_GAP: f64 = 1.0;
/// Contradictions can pass for noise while they are below this share of all that f has fallen.
const EXPLICABLE: f64 = 0.5;
/// A fall of this many times the first value, or a journey this long, is taken to have no end.
const ENDLESS_FALL: f64 = 1e30;
const ENDLESS_JOURNEY: f64 = 1e60;
/// At the end of a run t is raised by this factor, at most so often.
const SHARPENING: f64 = 10.0;
const MOST_SHARPENINGS: usize = 6;

impl Adaptive {
    /// The absolute tolerance on the merit function, raised to what doubles can resolve.
    pub(super) fn tolerance(&self, Context { problem, settings, model }: &Context) -> f64 {
        let size = model.centre.value.abs() + model.centre_penalty(problem);
        let finest = self.rounding(problem, size).max(1e-200);
        (settings.tolerance * (1.0 + size)).max(finest)
    }

    /// What rounding does to an f of this `value`, in itself and through x.
    fn rounding(&self, problem: &Problem, value: f64) -> f64 {
        (2.0 * f64::EPSILON * self.trust.objective_slope(problem) * self.trust.centre_size)
            .max(FINEST * value.abs())
    }

    /// The tolerance, or as much as the noise lets a decrease be told from none.
    pub(super) fn resolution(&self, context: &Context) -> f64 {
        let noise = self.trust.noise(context.problem);
        let reducible = if context.settings.controllable_accuracy { 2.0 * self.centre_accuracy } else { 0.0 };
        self.tolerance(context).max(if noise > reducible { NOISE_SHARE * noise } else { 0.0 })
    }

    /// Ends the run if enough of the model's promises have been refuted.
    pub(super) fn stop_if_refuted(&mut self, context: &mut Context) -> Option<Next> {
        let resolution = self.resolution(context);
        let noisy = resolution > self.tolerance(context);
        let Context { problem, settings, model } = context;
        let primal = model.cuts().next().is_some_and(|(_, cut)| !cut.primal.is_empty());
        let refuted = |patience: f64| self.ending.is_refuted(problem.dimension, resolution, patience);
        if !(self.seen_a_bend
            && refuted(if noisy {
                NOISE_PATIENCE
            } else if primal {
                PRIMAL_PATIENCE
            } else {
                1.0
            }))
        {
            return None;
        }
        if model.centre.violation > settings.constraint_tolerance {
            if !penalty::any_saturated(model) {
                return None;
            } else if penalty::raise(problem, model, &self.trust) {
                self.ending.reopen();
                return Some(self.propose(context));
            }
        } else if !noisy && self.may_be_crawling(model, resolution) {
            if self.forgot_metric || model.master.metric_is_identity() {
                return refuted(CRAWL_PATIENCE).then(|| Next::Stop(self.give_up()));
            } else if self.ending.calls() < problem.dimension && !refuted(YOUNG_PATIENCE) {
                return None;
            }
        }
        if problem.convex {
            self.sharpen_certificate(context, resolution);
        }
        Some(self.finish(context))
    }

    /// Leaves the model solved for as large a t as keeps the aggregate error within `tolerance`. That gives the
    /// shortest aggregate subgradient, and so the best lower bound and primal vectors, for no further call.
    fn sharpen_certificate(&self, context: &mut Context, tolerance: f64) {
        let mut boost = 1.0;
        for _ in 0..MOST_SHARPENINGS {
            let Solution { decrease, error, gap, feasible, .. } = self.solve(context, boost * SHARPENING);
            if !(feasible && (0.0..=tolerance).contains(&error) && gap <= BEATEN * decrease) {
                self.solve(context, boost);
                return;
            }
            boost *= SHARPENING;
        }
    }

    /// Without a whole metric, a run among many kinks can slow to a crawl far from the optimum, and refutations
    /// then prove little. So the aggregate subgradient must be small as well, for a function that curves as f
    /// has on average.
    fn may_be_crawling(&self, model: &Model, tolerance: f64) -> bool {
        let fall = model.master.free_slope().0 * self.trust.reach;
        fall * fall > CRAWL_GAP * tolerance * self.ending.descent().max(tolerance)
    }

    /// Ends a run that has passed its stopping test, unless what was taken for noise has another explanation to try.
    pub(super) fn finish(&mut self, context: &mut Context) -> Next {
        if let Some(probe) = self.probe_flat_start(context) {
            return probe;
        }
        let Context { problem, settings, model } = context;
        let (noise, descent) = (self.trust.noise(problem), self.ending.descent());
        let promised = settings.tolerance * (1.0 + model.centre.value.abs());
        let doubted = noise > promised && self.trust.doubt_noise(problem, descent);
        if doubted {
            // These would only repeat their evidence.
            model.retain(|cut| cut.error >= -promised);
        }
        if doubted || self.trust.disbelieve() {
            self.noise_explains = noise < EXPLICABLE * descent;
            return self.begin(context);
        }

        let (noisy, broken) = (
            noise.max(0.1 * self.rounding(problem, model.centre.value)) > promised,
            self.trust.broken_by > promised,
        );
        Next::Stop(if model.centre.violation > settings.constraint_tolerance {
            Stop::Infeasible
        } else if noisy && broken && !self.noise_explains {
            Stop::Stalled
        } else if noisy || broken || (self.trust.unknown && !settings.controllable_accuracy) {
            Stop::NoiseLimited
        } else {
            Stop::Converged
        })
    }

    /// How a run ends that can get no further, and has not been shown to be at a minimum.
    pub(super) fn give_up(&self) -> Stop {
        if self.noise_explains { Stop::NoiseLimited } else { Stop::Stalled }
    }

    /// Whether, after this step, f has no bottom or the oracle nothing more to say.
    pub(super) fn hopeless(
        &self,
        Context { problem, settings, model }: &Context,
        step: Step,
    ) -> Option<Stop> {
        let size = self.trust.centre_size;
        let endless = self.first_value - model.centre.value > ENDLESS_FALL * (1.0 + self.first_value.abs())
            || (size > ENDLESS_JOURNEY && step == Step::Serious);
        // So far out, a constraint can be met only relative to the size of its terms.
        let slope = (problem.objective_parts()..problem.parts())
            .map(|part| self.trust.slope(part))
            .fold(0.0, f64::max);
        if endless && model.centre.violation <= settings.constraint_tolerance * (1.0 + size * slope) {
            return Some(Stop::Unbounded);
        }
        let declared = self.trust.is_declared_noisy(problem) && !settings.controllable_accuracy;
        let honest_noise = declared && self.trust.broken_by == 0.0;
        self.ending
            .is_confused(self.noise_explains)
            .then(|| if honest_noise { Stop::NoiseLimited } else { self.give_up() })
    }
}
