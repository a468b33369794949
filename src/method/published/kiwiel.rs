//! Kiwiel, "An algorithm for nonsmooth convex minimization with errors" (1985): Algorithm 2.1, with the
//! modifications of section 4. The method chooses the accuracy of every evaluation.
//!
//! | paper | here |
//! |---|---|
//! | xᵏ, yᵏ⁺¹, dᵏ | `bundle.centre`, `trial.point`, `trial.step` |
//! | εᵏ | `accuracy`; that of f(xᵏ) is `centre_accuracy` |
//! | αⱼᵏ of (10) | `cut.error + cut.excess + lift` |
//! | pᵏ, α̃ₚᵏ, −vᵏ | `candidate.aggregate`, `solution.error`, `solution.decrease` |
//! | ε¹, m_L, m_R, κ | `first_accuracy`, `descent_fraction`, `null_fraction`, `early_tightening` |
//! | εₛ | `frame.tolerance()` |
//! | Steps 1 to 3, 4, 5 | `plan`, `judge`, `update` |

use super::frame::Frame;
use super::paper::{Paper, Plan, Scope, in_order};

use crate::bundle::Evaluation;
use crate::method::protocol::Step;
use crate::method::settings::Settings;
use crate::problem::{ErrorModel, Problem};
use crate::store::stored;

#[derive(Debug, Clone, Default)]
pub struct Kiwiel {
    /// ε.
    accuracy: f64,
    /// The ε of the centre's value, which is the larger after an early tightening.
    centre_accuracy: f64,
    /// The |v| and the step size of bound (21).
    bound: Option<(f64, f64)>,
    /// The most by which an answer's error has exceeded its request, as a sum's does if each component takes it all.
    overshoot: f64,
}

stored!(Kiwiel { accuracy, centre_accuracy, bound, overshoot });

/// How far a value may lie above the true one, in units of ε. Section 4 drops these terms for lower values.
fn overestimate(problem: &Problem) -> f64 {
    f64::from(problem.error_model != ErrorModel::Lower)
}

impl Kiwiel {
    /// Step 5: the linearization (3) joins the bundle.
    fn update(&mut self, frame: &mut Frame, answer: &Evaluation, moves: bool) {
        let problem = frame.problem;
        let error = answer.value_error(problem).max(answer.parts[0].subgradient_error);
        if error > self.accuracy * (1.0 + 1e-9) && self.accuracy > 0.0 {
            self.overshoot = self.overshoot.max(error / self.accuracy());
        }
        if moves {
            frame.move_centre(answer);
            self.centre_accuracy = self.accuracy.max(frame.model.bundle.centre.value_error);
        }
        let shift = (1.0 + overestimate(problem)) * self.accuracy;
        frame.add_cuts(answer, |model, slot, _| {
            let cut = model.bundle.cut_mut(slot);
            cut.excess = cut.excess.max(shift);
        });
    }
}

impl Paper for Kiwiel {
    fn scope(&self) -> Scope {
        Scope { name: "kiwiel", convex: true, compact: false, on_demand: true, fewest_cuts: 2 }
    }

    fn check(&self, _: &Problem, settings: &Settings) -> Result<(), String> {
        let given = &settings.published.kiwiel;
        in_order(("kiwiel_ml", given.descent_fraction), ("kiwiel_mr", given.null_fraction))
    }

    fn check_answer(&self, _: &Problem, value_error: f64, subgradient_error: f64) -> Result<(), String> {
        // The caller's own arithmetic on the accuracy may round it up.
        let allowed = 0.0..=self.accuracy * (1.0 + 1e-9);
        if allowed.contains(&value_error) && allowed.contains(&subgradient_error) {
            return Ok(());
        }
        Err(format!(
            "needs known error bounds within the requested accuracy, here {:e}; set controllable_accuracy if \
             the oracle can meet such requests, or use adaptive",
            self.accuracy
        ))
    }

    fn begin(&mut self, settings: &Settings) -> f64 {
        let accuracy =
            if settings.controllable_accuracy { settings.published.kiwiel.first_accuracy } else { 0.0 };
        *self = Self { accuracy, overshoot: 1.0, ..Self::default() };
        accuracy
    }

    fn resume(&mut self, frame: &mut Frame, accuracy: f64) {
        (self.accuracy, self.centre_accuracy) =
            (accuracy, accuracy.max(frame.model.bundle.centre.value_error));
        frame.shared.units.scale = frame.shared.step_size / frame.settings.published.kiwiel.step_size;
    }

    fn take_centre(&mut self, frame: &mut Frame, answer: &Evaluation) {
        self.update(frame, answer, true);
    }

    fn plan(&mut self, frame: &mut Frame) -> Plan {
        let given = &frame.settings.published.kiwiel;
        let overestimate = overestimate(frame.problem);
        // Step 1, with the errors (10).
        let lift = overestimate * self.centre_accuracy;
        let decrease = frame.solve(given.step_size, |cut| cut.error + cut.excess + lift).decrease;

        // Step 3 goes first, since at an exact solution Step 2 would go on for ever. A lower value leaves
        // the centre's ε out of v, so the bound takes it back in.
        let gap = (decrease + self.centre_accuracy - lift).max(0.0);
        self.bound = Some((gap, frame.shared.step_size));
        if gap <= frame.threshold(frame.tolerance()) {
            return Plan::Stop;
        }

        // Step 2.
        let affordable =
            (given.null_fraction - given.descent_fraction) * decrease / (3.0 + 2.0 * overestimate);
        if self.centre_accuracy > affordable.max(frame.rounding()) {
            self.accuracy = self.accuracy.min(self.centre_accuracy / 2.0);
            if frame.model.bundle.centre.value_error > self.accuracy {
                return Plan::Centre { accuracy: self.accuracy() };
            }
            // The oracle did better than it was asked to, so its value serves for this ε too.
            self.centre_accuracy = self.accuracy;
            return Plan::Again;
        }
        // Section 4: tighten now what Step 2 would soon tighten at the cost of an evaluation.
        if self.accuracy > given.early_tightening * affordable {
            self.accuracy *= given.early_tightening;
        }
        Plan::Trial { accuracy: self.accuracy(), cutoff: f64::INFINITY }
    }

    /// Step 4: accept the trial point if test (13) holds.
    fn judge(&mut self, frame: &mut Frame, answer: &Evaluation) -> Step {
        let errors = self.accuracy + overestimate(frame.problem) * self.centre_accuracy;
        let required = frame.settings.published.kiwiel.descent_fraction
            * frame.model.candidate.solution.decrease
            + errors;
        let serious = frame.change(answer) <= -required;
        self.update(frame, answer, serious);
        if serious { Step::Serious } else { Step::Null }
    }

    fn accuracy(&self) -> f64 {
        self.accuracy / self.overshoot.max(1.0)
    }

    /// Bound (21), about the point that the caller is given. That has the lowest value plus stated error, which a null
    /// step can have.
    fn figure(&self, name: &str, distance: f64) -> Option<f64> {
        let (gap, step_size) = self.bound?;
        let slope = (gap / step_size).sqrt();
        match name {
            "kiwiel_bound_slope" => Some(slope),
            "kiwiel_bound_offset" => Some(gap + slope * distance),
            _ => None,
        }
    }
}
