//! Steering the penalties of nonsmooth constraints. A penalty is exact once it exceeds its multiplier, and
//! far above that it only makes good steps look bad.

use crate::method::rules::Context;
use crate::model::{Evaluation, Model, Problem};
use crate::store::stored;

/// The first penalty, over the multiplier that would balance the two subgradients at the start.
const FIRST_MARGIN: f64 = 4.0;
/// A multiplier beyond this share of its penalty is being held down by it.
const SATURATED: f64 = 0.7;
const RAISE: f64 = 3.0;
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

stored!(Penalties { halvings: "halvings" });

impl Penalties {
    /// Halves the penalties that are far above their multipliers.
    pub fn relax(&mut self, model: &mut Model) {
        for group in 0..model.penalties.len() {
            let multiplier = model.constraint_multiplier(group);
            let allowed = self.halvings < HALVINGS * model.penalties.len() as u32;
            if allowed && multiplier > 0.0 && model.penalties[group] > EXCESSIVE * multiplier {
                model.penalties[group] *= 0.5;
                self.halvings += 1;
            }
        }
    }
}

/// The multiplier that balances the objective's subgradient at the centre with this group's, given each part's `slope`.
fn balance(problem: &Problem, model: &Model, slope: impl Fn(usize) -> f64, reach: f64, group: usize) -> f64 {
    let objective =
        (0..problem.objective_parts()).map(&slope).sum::<f64>() + model.steepness(&problem.linear_term);
    let worst = problem.worst_in(group, |part| model.reference(part));
    // A flat constraint is measured by its value over the distance seen, and a flat objective likewise.
    let constraint = slope(worst).max(1e-3 * model.reference(worst).abs() / reach);
    let ratio = objective.max(1e-6 * (1.0 + model.centre.value.abs()) / reach) / constraint;
    if ratio.is_finite() { ratio } else { 1.0 }
}

/// Sets the penalties from the first answer.
pub fn start(Context { problem, model, .. }: &mut Context, answer: &Evaluation) {
    let reach = Some(model.scaled_length(&model.centre.point)).filter(|size| *size > 1e-140).unwrap_or(1.0);
    for group in 0..problem.constraint_groups() {
        let slope = |part: usize| model.steepness(&answer.parts[part].subgradient);
        model.penalties[group] = FIRST_MARGIN * balance(problem, model, slope, reach, group);
    }
}

/// Cuts of a constraint that are too high can shut out the optimum, so its penalty starts where no such cut does.
pub fn allow_for_noise(Context { problem, model, verdict, .. }: &mut Context) {
    model.set_leeway(problem, |part| verdict.leeway(problem, part));
}

/// Raises the penalties that hold their multipliers down, unless they dominate. Returns whether any rose.
pub fn raise(Context { problem, model, verdict, .. }: &mut Context) -> bool {
    let mut raised = false;
    for group in 0..problem.constraint_groups() {
        let balance = || balance(problem, model, |part| verdict.slope(part), verdict.reach(), group);
        if is_saturated(model, group) && model.penalties[group] < DOMINANT * balance() {
            model.penalties[group] *= RAISE;
            raised = true;
        }
    }
    raised
}

/// Whether the centre is infeasible, and the step would mend that.
pub fn is_restoring(Context { problem, settings, model, verdict, .. }: &Context) -> bool {
    !verdict.is_feasible(problem, settings.criteria(), &model.centre)
        && !(0..model.penalties.len()).any(|group| is_saturated(model, group))
}

fn is_saturated(model: &Model, group: usize) -> bool {
    model.constraint_multiplier(group) > SATURATED * model.penalties[group]
}
