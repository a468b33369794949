//! The accuracy that the oracle is asked for, and what to do about a centre that has too little.

use crate::bundle::{Bundle, Evaluation, Point};
use crate::history::most_repeats;
use crate::method::context::Context;
use crate::problem::ErrorModel;
use crate::store::stored;

/// The accuracy first asked for. No scale is known yet, and the centre is asked for again if this was too coarse.
const FIRST_ACCURACY: f64 = 0.01;
/// The accuracy asked for at the centre, relative to the predicted decrease: more saves the oracle work, and costs calls.
const ACCURACY: f64 = 0.1;
/// The same for a trial point: at first, and once it may be accepted. A coarse cut of a convex function often rejects
/// the point. Coarser still saves little more, and costs a call for each halving.
const COARSE: f64 = 0.4;
const FINE: f64 = 0.2;
/// An oracle that states no bound may pass a stale cut as accurate. That bears the model out, so t grows, and with it
/// the error allowed. The loop is broken by letting that error grow only by this factor from one point to the next.
const MOST_COARSENING: f64 = 2.0;
/// An oracle whose error is below this share of what it was allowed has saved no work.
const USED: f64 = 0.01;
/// The centre is evaluated again once its error is this multiple of the predicted decrease,
const STALE_CENTRE: f64 = 2.0;
/// or once the unusual part of that error, which the prediction includes, is this share of it.
const POOR_CENTRE: f64 = 0.5;

#[derive(Debug, Clone, Default)]
pub struct Accuracy {
    /// What was asked for at the centre, and how often that has been evaluated at this accuracy.
    pub at_centre: f64,
    pub retries: u32,
    /// The accuracy that the trial point is about to be asked for again with.
    pub finer: Option<f64>,
    /// What the last trial point was first asked for with; 0 before that.
    pub at_trial: f64,
}

stored!(Accuracy { at_centre, retries, at_trial } scratch { finer });

impl Accuracy {
    pub fn recentre(&mut self, asked: f64, same_point: bool) {
        self.retries = if same_point && asked >= self.at_centre { self.retries.saturating_add(1) } else { 0 };
        self.at_centre = asked;
    }

    /// Whether the oracle has made use of what it was allowed at the centre.
    pub fn is_used(&self, centre: &Point) -> bool {
        self.at_centre > 0.0 && !(0.0..USED * self.at_centre).contains(&centre.value_error)
    }

    pub fn for_new_centre(&self, is_first: bool) -> f64 {
        if is_first && self.at_centre == 0.0 { FIRST_ACCURACY } else { self.at_centre }
    }

    /// The accuracy to ask for the centre again with, if its error hides a decrease of this size and the oracle can
    /// do better.
    pub fn refine_centre(&self, context: &Context, decrease: f64) -> Option<f64> {
        let (Context { problem, settings, model, history, .. }, facts) = (context, context.facts());
        let error = if history.errors.is_unknown() {
            self.at_centre
        } else {
            problem.over_objective(|part| history.errors.stated(part))
        };
        let stale =
            settings.controllable_accuracy && error.min(2.0 * self.at_centre) > STALE_CENTRE * decrease;
        if stale {
            return Some(ACCURACY * decrease.max(0.1 * self.at_centre.min(error)));
        }
        let weight = |part: usize| {
            problem.constraint_group_of(part).map_or(1.0, |group| {
                if model.bundle.reference(part) > 0.0 { model.bundle.penalties[group] } else { 0.0 }
            })
        };
        let surplus = |part: usize| {
            if weight(part) > 0.0 { weight(part) * facts.surplus_at_centre(part) } else { 0.0 }
        };
        let is_poor = (0..problem.parts()).map(surplus).sum::<f64>() > POOR_CENTRE * decrease;
        let is_finer = settings.controllable_accuracy && ACCURACY * decrease < 0.5 * self.at_centre;
        (is_poor && (is_finer || self.retries < most_repeats(problem))).then(|| self.for_decrease(decrease))
    }

    /// The accuracy that the centre needs for a decrease of this size to show.
    pub fn for_decrease(&self, decrease: f64) -> f64 {
        self.at_centre.min(ACCURACY * decrease)
    }

    /// The accuracy first asked for at a trial point that keeps this share of the master problem's step.
    pub fn for_trial(
        &mut self,
        Context { problem, settings, model, history, .. }: &Context,
        kept: f64,
    ) -> f64 {
        if !settings.controllable_accuracy {
            return 0.0;
        }
        let is_limited = history.errors.is_unknown() && self.at_trial > 0.0;
        let most = if is_limited { MOST_COARSENING * self.at_trial } else { f64::INFINITY };
        self.at_trial =
            most.min((if problem.convex { COARSE } else { FINE }) * kept * model.candidate.solution.decrease);
        self.at_trial
    }
}

/// Where a value's error is far above the oracle's usual, takes the centre to be as high as it may be. A value that is
/// too low would else hide every descent. The `plain` method takes values as they come.
pub fn allow_for_poor_centre(Context { problem, model, history, .. }: &mut Context, plain: bool) {
    let value = |bundle: &Bundle, part: usize| {
        let surplus = if plain { 0.0 } else { history.errors.surplus_at_centre(&bundle.centre, part) };
        bundle.centre.parts[part] + if surplus.is_finite() { surplus } else { 0.0 }
    };
    if (0..problem.parts()).any(|part| value(&model.bundle, part) != model.bundle.reference(part)) {
        model.bundle.measure_from(value);
    }
}

/// The level above which a trial point is rejected.
pub fn cutoff(Context { problem, model, .. }: &Context) -> f64 {
    let judged_alone = problem.objectives == 1 && problem.constraints == 0;
    let lift =
        || problem.over_objective(|part| model.bundle.reference(part) - model.bundle.centre.parts[part]);
    if judged_alone { model.bundle.centre.value + lift() } else { f64::INFINITY }
}

/// The accuracy to ask for the trial point again with, if it may be accepted and its error is too large to say.
pub fn refine_trial(context: &Context, answer: &Evaluation, asked: f64, kept: f64) -> Option<f64> {
    let Context { problem, model, .. } = context;
    let finest = FINE * kept * model.candidate.solution.decrease;
    if asked <= finest || answer.unseen.is_some() {
        return None;
    }
    let error = Some(model.bundle.latest.value_error).filter(|error| *error >= 0.0).unwrap_or(asked);
    let gain = -model.merit_change(problem, answer);
    let certain = if problem.error_model == ErrorModel::Lower { 0.0 } else { error };
    let enough = gain.max(finest);
    (gain + certain > 0.0 && error > enough).then(|| enough.min(0.5 * asked).max(finest))
}
