//! Hare, Sagastizábal and Solodov, "A proximal bundle method for nonsmooth nonconvex functions with inexact
//! information" (2016): Algorithm 4, as run in section 6. The model is that of f + η‖· − centre‖² / 2.
//!
//! | paper | here |
//! |---|---|
//! | x̂ᵏ, f̂ᵏ, xᵏ⁺¹, dᵏ | `bundle.centre`, its `value`, `trial.point`, `trial.step` |
//! | eⱼᵏ, gʲ, xʲ − x̂ᵏ | `ERROR`, `SUBGRADIENT` and `site::offset` in a cut's note |
//! | cⱼᵏ of (7), sⱼᵏ of (8) | `cut.error`, `bundle.subgradient(slot)` |
//! | ηᵏ | `convexification` |
//! | δᵏ of (19) | `predicted_decrease` |
//! | m, γ, t, σ̄ | `descent_fraction`, `safeguard`, `step_size`, `noise_bound` |
//! | D | `problem.feasible` |
//! | Steps 1, 2 and 3, 4 | `plan`, `judge`, `update` |

use super::frame::{Frame, Shared};
use super::notes::site;
use super::paper::{Paper, Plan, Scope};

use crate::bundle::{Bundle, Cut, Evaluation};
use crate::linalg::{add_scaled, dot, norm};
use crate::method::model::Model;
use crate::method::protocol::Step;
use crate::method::settings::Settings;
use crate::problem::Problem;
use crate::store::stored;

/// The model holds each cut shifted and tilted. After its site, its note holds it as it came: these three
/// numbers of [`crate::bundle::Cut`], the rounding in its error, then its subgradient.
const ERROR: usize = 0;
const EXCESS: usize = 1;
const TILT: usize = 2;
const ROUNDING: usize = 3;
const SUBGRADIENT: usize = 4;

/// The rounding allowed for in a number, the oracle's included. Less lets η grow without end near a solution.
const ROUNDING_SHARE: f64 = 8.0 * f64::EPSILON;

#[derive(Debug, Clone, Default)]
pub struct Hare {
    /// η.
    convexification: Option<f64>,
    /// σ̄: the option, or the stated error of the centre's value if that is larger.
    noise_bound: f64,
    /// Whether σ̄ has taken the tolerance's place in the stopping test.
    limited: bool,
}

stored!(Hare { convexification, noise_bound, limited });

impl Hare {
    /// η by (9), with equality. An error that is negative by rounding alone shows no concavity. Nor, once a
    /// stop has been found premature, does one within the noise, which would else drive η up for ever.
    fn choose_convexification(&self, frame: &Frame) -> f64 {
        let (slope_error, doubt) =
            (frame.history.errors.tilt(0), f64::from(frame.shared.units.are_remedied()));
        let allowance = doubt * 2.0 * self.noise_bound.max(frame.noise);
        let needs = frame.model.bundle.cuts().map(|(slot, _)| {
            let (site, original) =
                frame.shared.notes.note(slot).split_at(site::length(frame.problem.dimension));
            let square = site::squared_distance(site);
            let error =
                original[ERROR] + original[ROUNDING] + allowance + doubt * slope_error * square.sqrt();
            if square > 0.0 { -2.0 * error / square } else { 0.0 }
        });
        needs.fold(0.0, f64::max) + frame.shared.units.curvature(frame.settings.published.hare.safeguard)
    }

    /// Gives every cut the intercept (7) and the slope (8), or without an η those that it came with.
    fn convexify(frame: &mut Frame, eta: Option<f64>) {
        let (n, least, eta) =
            (frame.problem.dimension, eta.map_or(f64::NEG_INFINITY, |_| 0.0), eta.unwrap_or(0.0));
        let Shared { notes, vector: slope, .. } = frame.shared;
        notes.for_each(frame.model, |model, slot, note| {
            let (site, original) = note.split_at(site::length(n));
            slope.clear();
            slope.extend_from_slice(&original[SUBGRADIENT..]);
            add_scaled(slope, eta, site::offset(site, n));
            model.bundle.replace_subgradient(slot, slope);
            let cut = model.bundle.cut_mut(slot);
            cut.error = (original[ERROR] + eta / 2.0 * site::squared_distance(site)).max(least);
            // The certificate is about f itself, for which the tilt is one more error in the slope.
            (cut.excess, cut.tilt) = (original[EXCESS], original[TILT] + eta * norm(site::offset(site, n)));
        });
        frame.model.master.dense().into_iter().for_each(|dense| dense.copy_subgradients(&frame.model.bundle));
    }

    /// Step 4: the active cuts stay, with the centre's and the new one.
    fn update(&mut self, frame: &mut Frame, answer: &Evaluation, moves: bool) {
        let (split, anchor) = (site::length(frame.problem.dimension), frame.shared.notes.anchor);
        let rise = answer.parts[0].value - frame.model.bundle.centre.parts[0];
        frame.shared.notes.for_each(frame.model, |model, slot, note| {
            if model.candidate.multipliers.cuts[slot] == 0.0 && (moves || Some(slot) != anchor) {
                model.remove(slot);
            } else if moves {
                let ((site, original), step) = (note.split_at_mut(split), &model.trial().step);
                let change = rise - dot(&original[SUBGRADIENT..], step);
                original[ERROR] += change;
                original[ROUNDING] += ROUNDING_SHARE * (rise.abs() + change.abs());
                original[EXCESS] += original[TILT] * norm(step);
                site::shift(site, step);
            }
        });
        if moves {
            frame.move_centre(answer);
        }
        Self::add_cuts(frame, answer, moves);
        self.noise_bound =
            frame.settings.published.hare.noise_bound.max(frame.model.bundle.centre.value_error);
    }

    fn add_cuts(frame: &mut Frame, answer: &Evaluation, at_centre: bool) -> usize {
        frame.add_anchored(answer, at_centre, |model, slot, note| {
            let value = answer.parts[0].value;
            site::place(
                Self::note_cut(&model.bundle, slot, (value, &model.trial().point), note),
                &model.trial().step,
            );
        })
    }

    /// Notes a cut that has not been tilted, and that has this value at this point. Returns the place of its site.
    fn note_cut<'a>(
        bundle: &Bundle,
        slot: usize,
        (value, point): (f64, &[f64]),
        note: &'a mut [f64],
    ) -> &'a mut [f64] {
        let ((site, original), cut) = (note.split_at_mut(site::length(point.len())), bundle.cut(slot));
        (original[ERROR], original[EXCESS], original[TILT]) =
            (cut.error - lift(bundle), cut.excess, cut.tilt);
        bundle.subgradient(slot).write_to(&mut original[SUBGRADIENT..]);
        let terms = bundle.subgradient(slot).norm() * norm(point);
        original[ROUNDING] = ROUNDING_SHARE * (value.abs() + bundle.centre.parts[0].abs() + terms);
        site
    }
}

/// A check measures from so far above a poor centre's value, and the notes from that value itself.
fn lift(bundle: &Bundle) -> f64 {
    if bundle.centre.is_evaluated() { bundle.reference(0) - bundle.centre.parts[0] } else { 0.0 }
}

impl Paper for Hare {
    fn scope(&self) -> Scope {
        Scope { name: "hare", convex: false, compact: true, on_demand: false, fewest_cuts: 3 }
    }

    /// Rows are taken on trust to bound the variables that they hold.
    fn check(&self, problem: &Problem, _: &Settings) -> Result<(), String> {
        let set = &problem.feasible;
        let mut held: Vec<_> = set.rows.iter().flat_map(|row| row.index.iter().copied()).collect();
        held.sort_unstable();
        let is_loose = |&i: &usize| {
            let (lower, upper) = set.bounds(i);
            !(lower.is_finite() && upper.is_finite()) && held.binary_search(&i).is_err()
        };
        if set.ball.is_none() && (0..problem.dimension).any(|i| is_loose(&i)) {
            return Err("needs a bounded feasible set; give a ball, or bounds on both sides of every \
                        variable, or use adaptive or noll"
                .into());
        }
        Ok(())
    }

    fn note_length(&self, dimension: usize) -> usize {
        site::length(dimension) + SUBGRADIENT + dimension
    }

    fn begin(&mut self, _: &Settings) -> f64 {
        *self = Self::default();
        0.0
    }

    fn resume(&mut self, frame: &mut Frame, _: f64) {
        frame.shared.units.scale = frame.shared.step_size / frame.settings.published.hare.step_size;
        frame.shared.notes.for_each(frame.model, |Model { bundle, .. }, slot, note| {
            Self::note_cut(bundle, slot, (bundle.reference(0), &bundle.centre.point), note);
        });
    }

    fn untilt<'a>(&self, bundle: &Bundle, note: &'a [f64], cut: &mut Cut) -> Option<&'a [f64]> {
        let original = &note[site::length(bundle.centre.point.len())..];
        (cut.error, cut.excess, cut.tilt) =
            (original[ERROR] + lift(bundle), original[EXCESS], original[TILT]);
        Some(&original[SUBGRADIENT..])
    }

    fn take_centre(&mut self, frame: &mut Frame, answer: &Evaluation) {
        self.update(frame, answer, true);
    }

    /// Step 1, with the stopping test of section 6.3, which without noise is that of section 6.2.
    fn plan(&mut self, frame: &mut Frame) -> Plan {
        let eta = self.choose_convexification(frame);
        self.convexification = Some(eta);
        Self::convexify(frame, Some(eta));
        frame.solve(frame.settings.published.hare.step_size, |cut| cut.error);
        self.limited = self.noise_bound > frame.tolerance();
        let level = frame.settings.tolerance.max(self.noise_bound)
            * (frame.history.ranges.unit() + frame.model.bundle.centre.value.abs());
        if predicted_decrease(frame) <= frame.threshold(level) { Plan::Stop } else { Plan::EXACT_TRIAL }
    }

    /// Step 2: the descent test (21).
    fn judge(&mut self, frame: &mut Frame, answer: &Evaluation) -> Step {
        let required = frame.settings.published.hare.descent_fraction * predicted_decrease(frame);
        let serious = frame.change(answer) <= -required;
        self.update(frame, answer, serious);
        if serious { Step::Serious } else { Step::Null }
    }

    fn noise(&self) -> f64 {
        if self.limited { self.noise_bound } else { 0.0 }
    }

    /// The tilt could cancel any subgradient.
    fn restore_cuts(&mut self, frame: &mut Frame) {
        Self::convexify(frame, None);
    }

    fn take_check(&mut self, frame: &mut Frame, answer: &Evaluation) -> usize {
        Self::add_cuts(frame, answer, false)
    }

    fn figure(&self, name: &str, _: f64) -> Option<f64> {
        self.convexification.filter(|_| name == "hare_eta")
    }
}

/// δ by (19): E + t‖G + ν‖². The model's own decrease has the feasible set's share of the error as well.
fn predicted_decrease(frame: &Frame) -> f64 {
    let (model, weights) = (&frame.model, &frame.model.candidate.multipliers.cuts);
    let error: f64 = model.bundle.cuts().map(|(slot, cut)| weights[slot] * cut.error).sum();
    error + dot(&model.trial().step, &model.trial().step) / frame.shared.step_size
}
