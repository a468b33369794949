//! From the model to a request.

use super::curved::Advice;
use super::{Adaptive, Pending, accuracy, penalty, safeguard};
use crate::master::{Level, Quality, Stabiliser};
use crate::method::closing::{LEVEL, Move};
use crate::method::context::Context;
use crate::method::rules::Next;
use crate::verdict::{Reason, patience};

/// Below this many times the level the run is near its end, where no distant cut is taken on trust.
const NEAR_END: f64 = 30.0;
/// There, one step in so many is made to go along what is left of the aggregate subgradient.
const WIDENING_PERIOD: usize = 4;
/// The pieces choose no step that promises less than this many times the noise.
const CLEAR_OF_NOISE: f64 = 10.0;
/// t grows beyond the cuts' liking while the pieces choose the steps. So when those see no more to gain, the search for the
/// level starts again from this share of it.
const AFTER_PIECES: f64 = 1e-6;

impl Adaptive {
    pub(super) fn choose(&mut self, context: &mut Context) -> Next {
        let plain = safeguard::is_on(context);
        safeguard::bound_metric(context, &mut self.step_size);
        accuracy::allow_for_poor_centre(context, plain);
        if !plain {
            penalty::allow_for_noise(context);
        }
        let Some((level, lack)) = self.find_level_step(context, plain) else { return Next::Rest };
        if let Some(next) = self.limit.ending(context) {
            return next;
        }
        let decrease = context.model.candidate.solution.decrease.max(level);
        if let Some(accuracy) = self.accuracy.refine_centre(context, decrease) {
            return self.ask_for_centre(context, accuracy);
        }
        let advice = if plain { Advice::Silent } else { self.consult_pieces(context, level) };
        let for_centre = self.accuracy.for_decrease(context.facts().tolerance());
        match self.closing.choose(context, lack, level, &mut self.step_size) {
            Move::Step => self.request(context, advice, plain),
            Move::Probe => {
                self.limit.shorten(context, plain);
                self.pending = Pending { probe: true, accuracy: for_centre, kept: 1.0, ..Pending::default() };
                Next::Evaluate { accuracy: for_centre, cutoff: f64::INFINITY }
            }
            Move::Centre => self.ask_for_centre(context, for_centre),
            Move::Nothing => Next::Rest,
        }
    }

    /// Solves for the level, and again whenever the solution calls for another centre, model or metric. Returns the level and what
    /// the evidence lacks, unless it supports an ending.
    fn find_level_step(&mut self, context: &mut Context, plain: bool) -> Option<(f64, Reason)> {
        let (mut may_raise, mut may_widen) = (true, !plain);
        loop {
            let (level, longest) = (self.closing.level(context), self.limit.longest(context, plain));
            let had_metric = context.model.master.has_learned();
            let quality = self.locality.solve(
                context,
                Stabiliser::Level(Level { decrease: level, step_size: self.step_size, longest }),
                plain,
            );
            let (decrease, step_size) =
                (context.model.candidate.solution.decrease, context.model.candidate.step_size);
            let is_raised = quality != Quality::Good || step_size > self.step_size;
            if step_size < self.step_size || had_metric != context.model.master.has_learned() {
                self.step_size = step_size;
            }
            let is_near_end = quality != Quality::Good
                || decrease < NEAR_END * level.max(LEVEL * context.facts().tolerance());
            let lack = context.lack()?;
            let is_redone = lack.wants_cuts()
                && (((std::mem::take(&mut may_raise) || is_raised) && penalty::raise(context))
                    || (is_near_end
                        && (self.locality.come_near_end(context, quality != Quality::Good)
                            || self.return_to_best(context, quality)))
                    || (is_near_end
                        && std::mem::take(&mut may_widen)
                        && self.reshape_metric(context, level, quality)));
            if !is_redone {
                return Some((level, lack));
            }
        }
    }

    /// Without convexity the cuts speak only of the centre's neighbourhood, so the run must end at the best point. A centre that
    /// is infeasible goes there only when it gets no further. Returns whether it went.
    fn return_to_best(&mut self, context: &mut Context, quality: Quality) -> bool {
        let facts = context.facts();
        let (best, centre) = (&facts.bundle.best, &facts.bundle.centre);
        let is_due = facts.is_feasible(centre) || quality != Quality::Good || patience(facts) >= 1.0;
        if facts.is_convex()
            || !(is_due && facts.is_feasible(best))
            || best.point == centre.point
            || self.revisited == Some(best.value)
        {
            return false;
        }
        self.revisited = Some(best.value);
        let is_far = !facts.is_feasible(centre);
        let Context { model, history, evidence, .. } = context;
        model.move_to_best();
        evidence.forget_estimates();
        if is_far {
            history.progress.reopen();
        }
        true
    }

    /// The certificate needs an aggregate that is short over the ranges, and the metric may have shut off the direction in which
    /// it is long. This expands space there, until that direction alone would promise the level. Returns whether H changed.
    fn reshape_metric(&mut self, context: &mut Context, level: f64, quality: Quality) -> bool {
        if context.model.master.has_learned() && self.closing.blames_metric(quality) {
            self.step_size *= context.model.reset_metric();
            return true;
        }
        let is_due = quality != Quality::Good || context.history.progress.idle % WIDENING_PERIOD == 1;
        let direction = &mut self.closing.direction;
        if !(is_due && context.evidence.descent(context.facts(), direction)) {
            return false;
        }
        let level = level.max(LEVEL * context.facts().tolerance());
        let model = &mut *context.model;
        let step_size = if quality == Quality::Good { model.candidate.step_size } else { self.step_size };
        let gain = (2.0 * level - model.candidate.solution.error).max(level) / step_size;
        direction.iter_mut().for_each(|entry| *entry *= gain.sqrt());
        let widens = model.master.widen(&model.bundle, direction, &model.candidate.aggregate);
        if widens {
            self.step_size = step_size;
        }
        widens
    }

    /// Lets the pieces replace the step that was found, or shorten it if they see no more to gain.
    fn consult_pieces(&mut self, context: &mut Context, level: f64) -> Advice {
        if context.model.candidate.quality != Quality::Good {
            return Advice::Silent;
        }
        self.step_size = context.model.candidate.step_size;
        let least = level.max(CLEAR_OF_NOISE * context.facts().objective_allowance());

        let advice = self.curved.advise(context.problem, context.model, self.step_size, least);
        if advice == Advice::Exhausted && context.model.candidate.solution.decrease > 2.0 * least {
            self.locality.solve(
                context,
                Stabiliser::Level(Level {
                    decrease: least,
                    step_size: AFTER_PIECES * self.step_size,
                    longest: f64::INFINITY,
                }),
                false,
            );
            self.step_size = self.step_size.min(context.model.candidate.step_size);
        }
        advice
    }

    pub(super) fn ask_for_centre(&mut self, context: &mut Context, accuracy: f64) -> Next {
        context.model.aim_at_centre();
        let accuracy = if context.settings.controllable_accuracy { accuracy } else { 0.0 };
        self.pending = Pending { at_centre: true, accuracy, ..Pending::default() };
        Next::Evaluate { accuracy, cutoff: f64::INFINITY }
    }

    fn request(&mut self, context: &mut Context, advice: Advice, plain: bool) -> Next {
        let candidate = &context.model.candidate;
        debug_assert!(candidate.solution.decrease > 0.0, "a step must promise a decrease");
        debug_assert!(!plain || advice == Advice::Silent, "only the cuts may choose a plain step");
        if candidate.quality == Quality::Good {
            self.step_size = candidate.step_size;
        }
        let kept = self.limit.shorten(context, plain);
        let (accuracy, cutoff) = (self.accuracy.for_trial(context, kept), accuracy::cutoff(context));
        let allows_estimates = !plain && advice != Advice::Step;
        self.pending = Pending { accuracy, kept, advice, allows_estimates, ..Pending::default() };
        Next::Evaluate { accuracy, cutoff }
    }
}
