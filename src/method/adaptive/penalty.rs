//! Steering the penalties of nonsmooth constraints. A penalty is exact once it exceeds its multiplier, and
//! far above that it only makes good steps look bad.

use crate::bundle::Evaluation;
use crate::linalg::VANISHING;
use crate::method::context::Context;
use crate::method::model::Model;
use crate::problem::Problem;
use crate::store::stored;

/// The first penalty, over the multiplier that would balance the two subgradients at the start.
const FIRST_MARGIN: f64 = 4.0;
/// A multiplier beyond this share of its penalty is being held down by it.
const SATURATED: f64 = 0.7;
const RAISE: f64 = 3.0;
/// The two sides of an equation hold each other's multipliers up at any penalty, if their cuts disagree at all. So a
/// penalty rises only for a step that misses its constraint by more than this share of the tolerance.
const NEGLIGIBLE: f64 = 0.1;
/// A penalty this many times its multiplier is halved, at a serious step.
const EXCESSIVE: f64 = 8.0;
/// Halvings in a run, each group: finitely many, so that the merit function settles.
const HALVINGS: u32 = 40;
/// With the constraint's slope weighted this far above the objective's, only the violation is being minimised.
const DOMINANT: f64 = 1e9;

#[derive(Debug, Clone, Default)]
pub struct Penalties {
    /// How often penalties have been lowered.
    pub halvings: u32,
}

stored!(Penalties { halvings });

impl Penalties {
    /// Halves the penalties that are far above their multipliers.
    pub fn relax(&mut self, context: &mut Context) {
        for group in 0..context.problem.constraint_groups() {
            let (multiplier, model) = (context.constraint_multiplier(group), &mut *context.model);
            let allowed = self.halvings < HALVINGS * model.bundle.penalties.len() as u32;
            if allowed && multiplier > 0.0 && model.bundle.penalties[group] > EXCESSIVE * multiplier {
                model.bundle.penalties[group] *= 0.5;
                self.halvings += 1;
            }
        }
    }
}

/// The multiplier that balances the objective's subgradient at the centre with this group's, given each part's `slope`.
fn balance(problem: &Problem, model: &Model, slope: impl Fn(usize) -> f64, reach: f64, group: usize) -> f64 {
    let objective =
        (0..problem.objective_parts()).map(&slope).sum::<f64>() + model.bundle.known_steepness(problem);
    let worst = problem.worst_in(group, |part| model.bundle.reference(part));
    // A flat constraint is measured by its value over the distance seen, and a flat objective likewise.
    let constraint = slope(worst).max(1e-3 * model.bundle.reference(worst).abs() / reach);
    let ratio = objective.max(1e-6 * (1.0 + model.bundle.centre.value.abs()) / reach) / constraint;
    if ratio.is_finite() { ratio } else { 1.0 }
}

/// Sets the penalties from the first answer.
pub fn start(Context { problem, model, .. }: &mut Context, answer: &Evaluation) {
    let reach = Some(model.bundle.scaled_length(&model.bundle.centre.point))
        .filter(|size| *size > VANISHING)
        .unwrap_or(1.0);
    for group in 0..problem.constraint_groups() {
        let slope = |part: usize| model.bundle.steepness(&answer.parts[part].subgradient);
        model.bundle.penalties[group] = FIRST_MARGIN * balance(problem, model, slope, reach, group);
    }
}

/// Cuts of a constraint that are too high can shut out the optimum, so its penalty starts where no such cut does.
pub fn allow_for_noise(context: &mut Context) {
    for part in context.problem.constraint_parts() {
        let leeway = context.facts().leeway(part);
        context.model.bundle.set_leeway(context.problem, part, leeway);
    }
}

/// Raises the penalties that hold their multipliers down, unless they dominate. Returns whether any rose.
pub fn raise(context: &mut Context) -> bool {
    let mut raised = false;
    for group in 0..context.problem.constraint_groups() {
        let multiplier = context.constraint_multiplier(group);
        let is_negligible = |model: &Model| {
            violation_at_trial(context.problem, model, group)
                <= NEGLIGIBLE * context.settings.constraint_tolerance
        };
        if multiplier <= SATURATED * context.model.bundle.penalties[group] || is_negligible(context.model) {
            continue;
        }
        let Context { problem, model, history, .. } = context;
        let balance = || {
            balance(problem, model, |part| history.contradictions.slope(part), history.ranges.reach(), group)
        };
        if model.bundle.penalties[group] < DOMINANT * balance() {
            model.bundle.penalties[group] *= RAISE;
            raised = true;
        }
    }
    raised
}

/// By the cuts of a group of constraints, as the last master problem had them.
fn violation_at_trial(problem: &Problem, model: &Model, group: usize) -> f64 {
    let cuts = model.bundle.cuts().filter(|(_, cut)| problem.constraint_group_of(cut.part) == Some(group));
    model.violations[group]
        + cuts
            .map(|(slot, _)| model.trial().slopes[slot] - model.costs[slot])
            .fold(f64::NEG_INFINITY, f64::max)
}
