//! Solodov, "On approximations with finite precision in bundle methods for nonsmooth optimization" (2003):
//! Algorithm 2.1. Every cut is a minorant, at most a known ε̃ below the function where it was taken.
//!
//! | paper | here |
//! |---|---|
//! | xᵏ, f̄ₖ, zᵏ⁺¹ | `bundle.centre`, its `value`, `trial.point` |
//! | f̃ₖ, yᵏ, ε̃ₖ | an answer's `value`, `subgradient` and `value_error` |
//! | 1 / γₖ | `step_size` |
//! | δₖ of (9) | `predicted_descent` |
//! | the largest ε̃ᵢ in Iₖᶜ | `largest_error` |
//! | Δ_opt | `frame.tolerance()`, or `guarantee` if the errors are too large for that |
//! | σ, γ₀ | `descent_fraction`, `first_weight` |
//! | Steps 2 to 4, 6 and 7, 8 and 1 | `plan`, `judge`, `update` |

use super::frame::{Frame, unchanged};
use super::paper::{Paper, Plan, Scope};
use crate::bundle::Evaluation;
use crate::method::protocol::Step;
use crate::method::settings::Settings;
use crate::problem::{ErrorModel, Problem};
use crate::store::{require, stored};

/// The share of rule (6)'s limit that is asked for. The rest lets |f| shrink before the centre's value
/// has to be computed again.
const REQUESTED_SHARE: f64 = 0.5;
/// The last section's guarantee needs a tolerance strictly above its formula; closer takes more null steps.
const GUARANTEE_MARGIN: f64 = 1.01;
/// The paper leaves γ open. It is halved after a step that gains this share of the model's decrease,
const GOOD_SHARE: f64 = 0.5;
/// and doubled after a null step that loses this many times as much, unless that would undo a restart.
const BAD_MULTIPLE: f64 = 10.0;

#[derive(Debug, Clone, Default)]
pub struct Solodov {
    /// 1 / γ.
    step_size: f64,
    /// The largest ε̃ in Iᶜ: of the centre's cut and those after it. Older cuts count as aggregates.
    largest_error: f64,
    /// The accuracy of the pending request, and the largest one that Iᶜ was asked for.
    accuracy: f64,
    largest_accuracy: f64,
    /// The Δ for which test (10) is sure to hold in the end, and whether that is more than was wanted.
    guarantee: Option<f64>,
    limited: bool,
}

stored!(Solodov { step_size, largest_error, accuracy, largest_accuracy, guarantee, limited }
    check |state: &Solodov| require(state.step_size >= 0.0, "the step size is impossible"));

/// Rule (6): the errors must stay below this share of Δ.
fn error_share(settings: &Settings) -> f64 {
    let sigma = settings.published.solodov.descent_fraction;
    (1.0 - sigma) / (2.0 * (2.0 - sigma))
}

/// δ by (9), which counts only half of the step's share in the model's decrease.
fn predicted_descent(frame: &Frame) -> f64 {
    (frame.model.candidate.solution.decrease + frame.model.candidate.solution.error) / 2.0
}

impl Solodov {
    fn request(&mut self, settings: &Settings, tolerance: f64) -> f64 {
        let share = if settings.controllable_accuracy { REQUESTED_SHARE } else { 0.0 };
        self.accuracy = share * error_share(settings) * tolerance;
        self.accuracy
    }

    /// Steps 8 and 1.
    fn update(&mut self, frame: &mut Frame, answer: &Evaluation, moves: bool) {
        if moves {
            frame.move_centre(answer);
            (self.largest_error, self.largest_accuracy) = (0.0, 0.0);
        }
        frame.add_anchored(answer, moves, unchanged);
        self.largest_error = self.largest_error.max(answer.value_error(frame.problem));
        self.largest_accuracy = self.largest_accuracy.max(self.accuracy);
    }
}

impl Paper for Solodov {
    fn scope(&self) -> Scope {
        Scope { name: "solodov", convex: true, compact: false, on_demand: true, fewest_cuts: 3 }
    }

    fn check(&self, problem: &Problem, settings: &Settings) -> Result<(), String> {
        if settings.controllable_accuracy && problem.error_model != ErrorModel::Lower {
            return Err(NEEDS_MINORANTS.into());
        }
        Ok(())
    }

    fn check_answer(
        &self,
        problem: &Problem,
        value_error: f64,
        subgradient_error: f64,
    ) -> Result<(), String> {
        if problem.error_model != ErrorModel::Lower && (value_error != 0.0 || subgradient_error != 0.0) {
            Err(NEEDS_MINORANTS.into())
        } else if value_error < 0.0 {
            Err("needs a known f_error for every answer; use adaptive if there is none".into())
        } else {
            Ok(())
        }
    }

    fn begin(&mut self, settings: &Settings) -> f64 {
        *self = Self::default();
        self.request(settings, settings.tolerance)
    }

    fn resume(&mut self, frame: &mut Frame, accuracy: f64) {
        (self.step_size, self.largest_error) =
            (frame.shared.step_size, frame.model.bundle.centre.value_error.max(0.0));
        (self.accuracy, self.largest_accuracy) = (accuracy, accuracy);
    }

    fn take_centre(&mut self, frame: &mut Frame, answer: &Evaluation) {
        if self.step_size == 0.0 {
            self.step_size = frame.step_size_or_unit(frame.settings.published.solodov.first_weight.recip());
        }
        self.update(frame, answer, true);
    }

    fn plan(&mut self, frame: &mut Frame) -> Plan {
        // Steps 2 and 3. The excess of a minorant is its rounding error.
        frame.solve(self.step_size, |cut| cut.error + cut.excess);
        let measure = predicted_descent(frame) + 2.0 * self.largest_error;

        // Step 4: test (10), for the wanted Δ or else the one that the last section guarantees.
        let (wanted, share) = (frame.threshold(frame.tolerance()), error_share(frame.settings));
        let guarantee = wanted.max(GUARANTEE_MARGIN * self.largest_error / share);
        self.limited = measure > wanted && guarantee > wanted;
        self.guarantee = Some(if self.limited { guarantee } else { wanted });
        let accuracy = self.request(frame.settings, wanted);
        if measure > guarantee {
            Plan::Trial { accuracy, cutoff: f64::INFINITY }
        } else if self.limited && self.largest_accuracy > accuracy {
            // The tolerance has shrunk since these cuts were asked for.
            Plan::Centre { accuracy }
        } else {
            Plan::Stop
        }
    }

    /// Steps 6 and 7: the descent test (12).
    fn judge(&mut self, frame: &mut Frame, answer: &Evaluation) -> Step {
        let (gain, predicted) = (-frame.change(answer), frame.model.candidate.solution.decrease);
        let required = frame.settings.published.solodov.descent_fraction * predicted_descent(frame);
        let serious = gain - answer.value_error(frame.problem) >= required;
        if serious && gain >= GOOD_SHARE * predicted {
            self.step_size *= 2.0;
        } else if gain < -BAD_MULTIPLE * predicted && !frame.shared.units.are_remedied() {
            self.step_size /= 2.0;
        }
        self.update(frame, answer, serious);
        if serious { Step::Serious } else { Step::Null }
    }

    fn accuracy(&self) -> f64 {
        self.accuracy
    }

    fn noise(&self) -> f64 {
        if self.limited { self.largest_error } else { 0.0 }
    }

    fn figure(&self, name: &str, _: f64) -> Option<f64> {
        self.guarantee.filter(|_| name == "solodov_tolerance")
    }
}

const NEEDS_MINORANTS: &str =
    "needs every inexact cut to be a minorant; set error_model to lower if yours are, or use adaptive";
