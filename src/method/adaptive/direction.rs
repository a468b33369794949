//! Finding a step that is worth an evaluation. A small predicted decrease proves nothing, since a small t gives one
//! anywhere. So t is raised until the model promises the level, and the step is then a check for the verdict.

use super::accuracy::Accuracy;
use super::curved::{Advice, Curved};
use super::locality::Locality;
use super::penalty;
use crate::linalg::dot;
use crate::master::Solution;
use crate::method::rules::Context;
use crate::model::Model;

/// A duality gap beyond this share of the predicted decrease means that rounding has beaten the master problem.
const BEATEN: f64 = 0.5;
/// The true predicted decrease may then be as little as this share of the computed one.
const TRUSTED_SHARE: f64 = 1e-3;
/// Master problems for one request: enough for t to cross the range of a double.
const MOST_SOLVES: usize = 120;
/// The metric is conditioned so often for one request, which can cost more than all its solves.
const MOST_CONDITIONINGS: u32 = 5;
/// A widening that the sparse form's passes cannot solve for is cut back so often. A shorter t would leave it as ill-conditioned.
const MOST_NARROWINGS: u32 = 2;
/// A raise of t that fails after so many changes of the active bounds is not tried again, as each try takes very long.
const DEAR_CHURN: usize = 200;
/// Cuts are given up for a raise only so often without progress, since the next steps may just ask for them again.
const MOST_SACRIFICES: u32 = 3;
/// Each raise of t towards the level lies between these factors.
const LEAST_BOOST: f64 = 3.0;
const MOST_BOOST: f64 = 300.0;
/// An aggregate subgradient this small against its terms is rounding error, which a longer step would only follow.
const CANCELLED: f64 = 1e-14;
/// Below this many times the level the run is near its end, where no distant cut is taken on trust,
const NEAR_END: f64 = 30.0;
/// and below this many a step is a check.
const CHECK: f64 = 20.0;
/// The pieces choose no step that promises less than this many times the noise.
const CLEAR_OF_NOISE: f64 = 10.0;
/// t grows beyond the cuts' liking while the pieces choose the steps. So when those see no more to gain, the cuts may
/// promise only this many times the level.
const AFTER_EXHAUSTION: f64 = 2.0;
/// t comes down to that in at most so many solves, by at most this factor in each.
const MOST_REDUCTIONS: u32 = 12;
const DEEPEST_REDUCTION: f64 = 0.01;

pub enum Found {
    /// The trial point promises the level.
    Step,
    /// The centre must first be evaluated again, with this accuracy.
    CoarseCentre(f64),
    ReviewDue,
    /// No t makes the promise, as far as rounding lets the master problem tell.
    Nothing,
}

/// The search for one step.
pub struct Direction<'a> {
    pub step_size: &'a mut f64,
    pub locality: &'a mut Locality,
    pub accuracy: &'a Accuracy,
    pub ray: &'a mut Vec<f64>,
    /// The least decrease that a step must promise.
    pub level: f64,
    /// How often cuts have been given up for a raise of t since the last progress.
    pub sacrifices: &'a mut u32,
    /// The safeguard is on.
    pub plain: bool,
}

impl Direction<'_> {
    /// With `directed`, the verdict wants a check along a direction of its own.
    pub fn find(&mut self, context: &mut Context, directed: bool) -> Found {
        let level = self.level;
        let (mut boost, mut repairs, mut may_raise, mut may_direct) = (1.0, 0, true, true);
        let (mut conditionings, mut narrowings) = (0, 0);
        for _ in 0..MOST_SOLVES {
            let solution = self.locality.solve(context, boost * *self.step_size, self.plain);
            let Solution { decrease, error, .. } = solution;
            // A step that restores feasibility is due however little it gains.
            let promising = decrease > if penalty::is_restoring(context) { 0.0 } else { level };

            let is_solved = solution.gap <= BEATEN * decrease.max(level);
            if narrowings > 0 && !is_solved {
                context.model.master.narrow_diagonal(self.ray);
                narrowings -= 1;
                continue;
            }
            narrowings = 0;
            if self.is_beaten(context, promising) {
                context.show_multipliers();
                let is_dear = solution.churn > DEAR_CHURN;
                if boost > 1.0 && (is_dear || context.verdict.could_do_without_checks(context.case())) {
                    break;
                }
                // A metric that the ball overrules is first given up, since conditioning would keep it for good.
                let may_condition =
                    conditionings < MOST_CONDITIONINGS && (repairs > 0 || !ball_overrules(context));
                if may_condition && self.condition(context, boost) {
                    conditionings += 1;
                    continue;
                }
                repairs += 1;
                if !self.repair(context, repairs, &mut boost) {
                    break;
                }
                continue;
            }
            if (may_raise || !promising) && penalty::raise(context) {
                may_raise = false;
                continue;
            }
            if decrease < NEAR_END * level && self.locality.come_near_end(context) {
                continue;
            }
            if let Some(accuracy) = self.accuracy.refine_centre(context, decrease.max(level)) {
                return Found::CoarseCentre(accuracy);
            }
            context.show_multipliers();
            if !promising && boost > 1.0 {
                show_shortest_aggregate(context);
            }
            if context.verdict.is_due(context.case()) && !(directed && may_direct) {
                *self.step_size *= if promising { boost } else { 1.0 };
                return Found::ReviewDue;
            }
            if (directed || decrease < CHECK * level)
                && std::mem::take(&mut may_direct)
                && self.widen(context, directed, boost)
            {
                narrowings = if context.model.master.is_sparse() { MOST_NARROWINGS } else { 0 };
                continue;
            }
            if promising && context.model.master.step_length() > 0.0 {
                *self.step_size *= boost;
                return Found::Step;
            }
            let (slope, terms) = context.model.master.free_slope();
            if slope <= CANCELLED * terms {
                break;
            }
            boost *= ((2.0 * level - error) / (decrease - error).max(1e-300)).clamp(LEAST_BOOST, MOST_BOOST);
        }
        Found::Nothing
    }

    fn is_beaten(&self, Context { model, .. }: &Context, promising: bool) -> bool {
        let Solution { decrease, error, gap, feasible, .. } = model.solution;
        let is_finite = (decrease + gap + model.master.step_length()).is_finite();
        !(feasible && is_finite) || decrease < error - self.level || (promising && gap > BEATEN * decrease)
    }

    /// The remedy for a master problem that failed because its terms cancel. Returns whether it applied.
    fn condition(&self, context: &mut Context, boost: f64) -> bool {
        let is_of_use = !self.plain && (boost == 1.0 || is_worth_raising(context));
        let model = &mut *context.model;
        let decrease = (TRUSTED_SHARE * model.solution.decrease).max(self.level);
        let applies = is_of_use && model.master.condition(boost * *self.step_size, decrease);
        if applies {
            model.master.recover();
        }
        applies
    }

    /// Ever stronger remedies for a master problem that failed. Returns false when none is left.
    fn repair(&mut self, context: &mut Context, attempt: u32, boost: &mut f64) -> bool {
        let is_overruled = ball_overrules(context);
        let may_sacrifice = *self.sacrifices < MOST_SACRIFICES && is_worth_raising(context);
        let Context { problem, model, .. } = context;
        match attempt {
            _ if is_overruled => forget_metric(model, self.step_size),
            1 => {}
            _ if self.plain => return false,
            2..=5 if *boost > 1.0 => *boost = (*boost / 10.0).max(1.0),
            2..=5 => *self.step_size /= 10.0,
            6 => forget_metric(model, self.step_size),
            7..=12 if *boost == 1.0 || may_sacrifice => {
                *self.sacrifices = self.sacrifices.saturating_add((*boost > 1.0).into());
                let held = model.cuts().count();
                model
                    .make_room(model.capacity().saturating_sub((held / 2).max(problem.cuts_a_round())), None);
                (*self.step_size, *boost) = (*self.step_size / 10.0, 1.0);
            }
            _ => return false,
        }
        model.master.recover();
        true
    }

    /// Expands space along the direction that the verdict wants checked, which the metric may have shut off, until
    /// that direction alone would promise the level. Returns whether it did.
    fn widen(&mut self, context: &mut Context, forced: bool, boost: f64) -> bool {
        let (verdict, case) = context.hearing();
        if verdict.direction_to_check(case, forced, self.ray).is_none() || self.plain {
            return false;
        }
        let master = &mut context.model.master;
        let gain =
            (2.0 * self.level - context.model.solution.error).max(self.level) / (boost * *self.step_size);
        self.ray.iter_mut().for_each(|entry| *entry *= gain.sqrt());
        self.ray
            .iter_mut()
            .zip(master.sides())
            .filter(|(_, side)| side.is_held())
            .for_each(|(entry, _)| *entry = 0.0);
        let size = dot(self.ray, self.ray);
        if master.is_sparse() {
            return size > 0.0 && size.is_finite() && master.widen_diagonal(self.ray);
        }
        let widens =
            size > 0.0 && size.is_finite() && master.metric_has_room(1) && master.ball_multiplier() == 0.0;
        if widens {
            master.update_metric(&[1.0], self.ray);
        }
        widens
    }

    /// Lets the pieces replace the step that was found, or shorten it if they see no more to gain. None if the master
    /// problem is lost on the way.
    pub fn consult_pieces(&mut self, context: &mut Context, curved: &mut Curved) -> Option<Advice> {
        if self.plain {
            return Some(Advice::Silent);
        }
        let least = self.level.max(CLEAR_OF_NOISE * context.verdict.noise(context.problem));
        let advice = curved.advise(context.problem, context.model, *self.step_size, least);
        if advice != Advice::Exhausted {
            return Some(advice);
        }
        let ceiling = AFTER_EXHAUSTION * least;
        for _ in 0..MOST_REDUCTIONS {
            let (decrease, before) = (context.model.solution.decrease, *self.step_size);
            if decrease <= ceiling {
                break;
            }
            *self.step_size *= (0.5 * ceiling / decrease).max(DEEPEST_REDUCTION);
            self.locality.solve(context, *self.step_size, false);
            if self.is_beaten(context, true)
                || context.model.solution.decrease <= 0.0
                || context.model.master.step_length() == 0.0
            {
                *self.step_size = before;
                self.locality.solve(context, before, false);
                return (!self.is_beaten(context, true)).then_some(advice);
            }
        }
        Some(advice)
    }

    /// Shows the verdict the best aggregates that the cuts allow.
    pub fn support(&mut self, context: &mut Context) {
        let step_size = *self.step_size;
        context.show_longer_steps(|context, factor| {
            self.locality.solve(context, 0.1 * factor * step_size, self.plain);
        });
    }
}

/// Whether a raise of t that rounding has beaten deserves the metric or the cuts that it would cost. As a rule its step
/// is very long, and useless if its cut must be lowered. Under a penalty, short steps are beaten too.
fn is_worth_raising(Context { problem, model, verdict, .. }: &Context) -> bool {
    verdict.trusts_far_cuts(problem) || verdict.is_penalty(model.master.free_slope().1, model.centre.value)
}

fn ball_overrules(Context { problem, model, .. }: &Context) -> bool {
    !model.solution.feasible && problem.feasible.ball.is_some() && !model.master.metric_is_identity()
}

fn show_shortest_aggregate(context: &mut Context) {
    context.model.master.shorten_aggregate();
    context.show_multipliers();
}

/// Goes back to the base metric, with the t that keeps the last step's length.
pub fn forget_metric(model: &mut Model, step_size: &mut f64) {
    let (aggregate, image) = (model.master.aggregate(), model.master.aggregate_image());
    let scale = dot(aggregate, image) / model.steepness(aggregate).powi(2);
    *step_size *= if scale > 0.0 && scale.is_finite() { scale } else { 1.0 };
    model.master.reset_metric();
}
