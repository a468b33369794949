//! Hintermüller, "A proximal bundle method based on approximate subgradients" (2001): Algorithm 1, with the
//! inner iteration of section 4. Values are exact, and subgradients are ε-subgradients for an unknown ε.
//!
//! | paper | here |
//! |---|---|
//! | xᵏ, yᵢ, dᵢ | `bundle.centre`, `trial.point`, `trial.step` |
//! | αₖⱼ | `cut.error` |
//! | ζ, σ, −v | `candidate.aggregate`, `solution.error`, `solution.decrease` |
//! | ‖ζᵏ⁻¹‖, σᵏ⁻¹ | `last_norm`, `last_error` |
//! | t, T, l, u | `step_size`, `ceiling`, `low`, `high` |
//! | t̃ | `descent_step_size` |
//! | k̂ ≠ 0 or ĩ > 0 | `enlarged` |
//! | ν₁, ν₂, ν₃, ξ | `descent_fraction`, `slope_fraction`, `error_fraction`, `growth` |
//! | t⁰, T¹ / t⁰, t_ε / T | `first_step_size`, `first_ceiling`, `ceiling_margin` |
//! | Step 1; the right branch; the left and middle ones; Steps 3 and 4 | `take_centre`; `plan`; `judge`; `finish` |

use super::frame::{Frame, unchanged};
use super::paper::{Paper, Plan, Scope, in_order};
use crate::bundle::Evaluation;
use crate::linalg::{OutOfMemory, norm, reserve};
use crate::master::{Room, Solution};
use crate::method::protocol::Step;
use crate::method::settings::Settings;
use crate::problem::Problem;
use crate::store::{Validity, require, stored};

/// Theorem 1 needs a continuous oracle. With any other, the bisection is ended after this many evaluations.
const MOST_PROBES: u32 = 40;
/// T¹ / t⁰ where t doubles. The text's 10 would end the doubling after four steps.
const DOUBLING_CEILING: f64 = 1e5;

#[derive(Debug, Clone, Default)]
pub struct Hintermuller {
    /// t, its upper bound T, and the bisection's interval from l to u.
    step_size: f64,
    ceiling: f64,
    low: f64,
    high: f64,
    /// k̂ ≠ 0: the right branch was taken since the last serious step, so t must not fall.
    enlarged: bool,
    /// t̃, or 0: a step size that gave descent in this inner iteration. With it, that point and its answer.
    descent_step_size: f64,
    descent_point: Vec<f64>,
    descent_answer: Evaluation,
    /// ‖ζ‖ and σ of the last outer iteration.
    last_norm: f64,
    last_error: f64,
    probes: u32,
}

stored!(Hintermuller {
    step_size, ceiling, low, high, enlarged, descent_step_size, descent_point, descent_answer, last_norm,
    last_error, probes
} check |state: &Hintermuller| require(state.step_size >= 0.0 && state.ceiling >= 0.0, "the step size is impossible"));

impl Hintermuller {
    /// Problem (9). The excess of an exact cut is its rounding error, which must not pass for an ε.
    fn solve(&self, frame: &mut Frame) -> Solution {
        let exact = f64::from(!frame.history.errors.is_unknown() && frame.history.errors.stated(0) == 0.0);
        frame.solve(self.step_size, |cut| cut.error + exact * cut.excess)
    }

    fn start_from(&mut self, step_size: f64, settings: &Settings) {
        let given = &settings.published.hintermuller;
        self.step_size = step_size;
        let least_ceiling = if given.doubling { DOUBLING_CEILING } else { 0.0 };
        self.ceiling = given.first_ceiling.max(least_ceiling) * self.step_size;
    }

    fn is_near_ceiling(&self, settings: &Settings) -> bool {
        self.step_size >= (1.0 - settings.published.hintermuller.ceiling_margin) * self.ceiling
    }

    fn bisect(&mut self) {
        self.step_size = (self.low + self.high) / 2.0;
    }

    /// Steps 3 and 4: the reset keeps the youngest cut whose error is not positive, and then the update.
    fn finish(&mut self, frame: &mut Frame, answer: &Evaluation, step: Step) -> Step {
        (self.last_norm, self.last_error) =
            (norm(&frame.model.candidate.aggregate), frame.model.candidate.solution.error);
        let reaching = frame.model.bundle.cuts().filter(|(_, cut)| cut.error <= 0.0);
        let kept = reaching.max_by_key(|(_, cut)| cut.birth).map(|(slot, _)| slot);
        if step != Step::Null {
            frame.move_centre(answer);
            self.enlarged = false;
        }
        if step == Step::Serious && frame.settings.published.hintermuller.doubling {
            self.step_size = (2.0 * self.step_size).min(self.ceiling);
        }
        frame.shared.notes.anchor = kept;
        frame.add_cuts(answer, unchanged);
        self.restart();
        step
    }

    /// The exit SS(t̃). The master problem is solved again for the aggregate that belongs to that step.
    fn fall_back(&mut self, frame: &mut Frame) -> Step {
        self.step_size = self.descent_step_size;
        self.solve(frame);
        frame.model.aim(&self.descent_point);
        let answer = std::mem::take(&mut self.descent_answer);
        self.finish(frame, &answer, Step::Serious)
    }
}

impl Paper for Hintermuller {
    fn scope(&self) -> Scope {
        Scope { name: "hintermuller", convex: true, compact: false, on_demand: false, fewest_cuts: 3 }
    }

    fn check(&self, _: &Problem, settings: &Settings) -> Result<(), String> {
        let given = &settings.published.hintermuller;
        in_order(("hintermuller_nu1", given.descent_fraction), ("hintermuller_nu2", given.slope_fraction))
    }

    fn check_answer(&self, _: &Problem, value_error: f64, _: f64) -> Result<(), String> {
        if value_error == 0.0 {
            return Ok(());
        }
        Err("needs exact values, so f_error must be 0; use adaptive for inexact ones".into())
    }

    fn check_loaded(&self, problem: &Problem, _: &Settings) -> Validity {
        let (n, Evaluation { parts, extra, .. }) = (problem.dimension, &self.descent_answer);
        let mut cuts = parts.iter().chain(extra.iter().map(|(_, cut)| cut));
        let point_fits = self.descent_point.len() == n && self.descent_point.iter().all(|x| x.is_finite());
        let fits = point_fits && parts.len() == 1 && cuts.all(|cut| cut.subgradient.len() == n);
        require(self.descent_step_size == 0.0 || fits, "the inner iteration's point has the wrong size")
    }

    fn reserve(&mut self, problem: &Problem, _: &Settings, _: &mut Room) -> Result<(), OutOfMemory> {
        reserve(&mut self.descent_point, problem.dimension)
    }

    fn begin(&mut self, _: &Settings) -> f64 {
        0.0
    }

    fn resume(&mut self, frame: &mut Frame, _: f64) {
        self.start_from(frame.shared.step_size, frame.settings);
        (self.last_norm, self.last_error) =
            (norm(&frame.model.candidate.aggregate), frame.model.candidate.solution.error);
        self.restart();
    }

    /// Step 1.
    fn take_centre(&mut self, frame: &mut Frame, answer: &Evaluation) {
        let given = &frame.settings.published.hintermuller;
        self.start_from(frame.step_size_or_unit(given.first_step_size), frame.settings);
        self.finish(frame, answer, Step::Centre);
        (self.last_norm, self.last_error) = (norm(&frame.shared.vector), 0.0);
    }

    fn plan(&mut self, frame: &mut Frame) -> Plan {
        let solution = self.solve(frame);
        // Test (21). It does not involve t, so a restart with longer steps must tighten it.
        let threshold = frame.threshold(frame.settings.tolerance);
        let slope = norm(&frame.model.candidate.aggregate) * frame.shared.units.scale.max(1.0);
        if slope <= threshold && solution.error <= threshold {
            return Plan::Stop;
        }
        // Twice w, by (22).
        if solution.decrease + solution.error > 0.0 {
            return Plan::EXACT_TRIAL;
        }
        // The right branch: a cut above f blocks descent, so the search region grows.
        if self.is_near_ceiling(frame.settings) {
            self.ceiling *= frame.settings.published.hintermuller.growth;
        }
        (self.low, self.high, self.enlarged) = (self.step_size, self.ceiling, true);
        self.bisect();
        Plan::Again
    }

    fn judge(&mut self, frame: &mut Frame, answer: &Evaluation) -> Step {
        let given = &frame.settings.published.hintermuller;
        let (expected, change, slope) =
            (-frame.model.candidate.solution.decrease, frame.change(answer), frame.slope());
        let worn_out = self.probes >= MOST_PROBES;
        if change <= given.descent_fraction * expected {
            // The left branch: SS(1) holds, and SS(2) asks whether a longer step might do better.
            if slope >= given.slope_fraction * expected || self.is_near_ceiling(frame.settings) || worn_out {
                return self.finish(frame, answer, Step::Serious);
            }
            if given.fall_back {
                self.descent_step_size = self.step_size;
                self.descent_point.clear();
                self.descent_point.extend_from_slice(&frame.model.trial().point);
                self.descent_answer.clone_from(answer);
            }
            self.low = self.step_size;
        } else {
            // The middle branch: NS(1) holds, and NS(2) asks whether the new cut is a local one.
            let is_local = slope - change <= given.error_fraction * self.last_error.abs()
                || change.abs() <= self.last_norm.max(self.last_error);
            if !is_local && self.descent_step_size != 0.0 {
                return self.fall_back(frame);
            }
            if is_local || self.enlarged || worn_out {
                return self.finish(frame, answer, Step::Null);
            }
            self.high = self.step_size;
        }
        self.probes += 1;
        self.bisect();
        Step::Probe
    }

    fn restart(&mut self) {
        (self.low, self.high, self.descent_step_size, self.probes) = (0.0, self.ceiling, 0.0, 0);
    }
}
