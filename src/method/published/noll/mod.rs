//! Noll, "Bundle method for non-convex minimization with inexact subgradients and function values" (2013):
//! Algorithm 1, with the stopping test of section 8 and the accuracy of section 9. Cutting planes are tangents,
//! shifted down.
//!
//! | paper | here |
//! |---|---|
//! | xʲ, yᵏ | `bundle.centre`, `trial.point` |
//! | f(xʲ) − mₖ(xʲ, xʲ) | `cut.error` |
//! | τₖ, τⱼ♯ | `proximity`, `memory` |
//! | Qⱼ | `second_order` |
//! | c of (6) | `downshift` |
//! | f(xʲ) − Φₖ(yᵏ, xʲ), ρₖ | `predicted`, `quotient` |
//! | γ, γ̃, Γ | `acceptable`, `too_bad`, `good` |
//! | τ₁♯, T, q, ζ | `first_proximity`, `largest_proximity`, `largest_curvature`, `definite_margin` |
//! | Steps 1, 4, 5 to 7, 8 and 3 | `take_centre`, `plan`, `judge`, `start_inner_loop` |

mod accuracy;
mod curvature;

use super::frame::Frame;
use super::notes::site;
use super::paper::{Paper, Plan, Scope, in_order};
use crate::bundle::Evaluation;
use crate::linalg::{OutOfMemory, norm};
use crate::master::{MetricRoom, Room};
use crate::method::model::Model;
use crate::method::parameters::Curvature;
use crate::method::protocol::Step;
use crate::method::settings::Settings;
use crate::problem::Problem;
use crate::store::{Validity, require, stored};
use accuracy::Accuracy;
use curvature::SecondOrder;

/// Section 8: this many short trial steps in a row end the inner loop.
const SHORT_STEPS: u32 = 3;
/// Unless given, c is this share of ‖g‖² / (1 + |f|) at a centre, which has the units of a curvature. More
/// makes distant planes useless; less leaves planes from beyond a ridge in the way for longer.
const DOWNSHIFT_SHARE: f64 = 1e-2;
/// Section 3.7 lets distant planes go. One that lies above the new centre, or without convexity within its
/// next shift of it, is recycled only from within this many serious steps' length: from further it would
/// block every step until its shifts had added up.
const NEARBY: f64 = 3.0;
/// The floor that (12) puts under τ, as a share of c. While planes alone limit the steps, each is good and
/// halves τ, which would else go on until the master problem had no digits left.
const LEAST_PROXIMITY: f64 = 1e-4;

#[derive(Debug, Clone, Default)]
pub struct Noll {
    /// τ, or 0 before the first answer.
    proximity: f64,
    /// c, and the 1 + |f| at which it was chosen.
    downshift: f64,
    downshift_level: f64,
    second_order: SecondOrder,
    accuracy: Accuracy,
    /// The null steps of this inner loop, and how many of the last were short.
    inner_steps: usize,
    short_steps: u32,
}

stored!(Noll { proximity, downshift, downshift_level, second_order, accuracy, inner_steps, short_steps }
    check |state: &Noll| require(state.proximity >= 0.0, "the proximity parameter is impossible"));

/// The down-shift (6), which is also how section 3.7 recycles a plane.
fn shift_down(model: &mut Model, slot: usize, site: &[f64], downshift: f64) {
    let cut = model.bundle.cut_mut(slot);
    cut.error = cut.error.max(0.0) + downshift * site::squared_distance(site);
}

impl Noll {
    /// Adds the answer's cutting plane. At the centre that is the exactness plane, which stays.
    fn add_plane(&self, frame: &mut Frame, answer: &Evaluation, at_centre: bool) -> usize {
        let downshift = frame.shared.units.curvature(self.downshift);
        frame.add_anchored(answer, at_centre, |model, slot, site| {
            site::place(site, &model.trial().step);
            shift_down(model, slot, site, downshift);
        })
    }

    /// A steep start would leave c far too large, so it may fall whenever 1 + |f| has halved. That happens
    /// only finitely often, and the paper's fixed c is the last.
    fn choose_downshift(&mut self, frame: &Frame, value: f64) {
        let (given, level) = (frame.settings.published.noll.downshift, 1.0 + value.abs());
        if level <= self.downshift_level / 2.0 {
            let natural = DOWNSHIFT_SHARE * norm(&frame.shared.vector).powi(2) / level;
            self.downshift = if given > 0.0 { given } else { natural.min(self.downshift) };
            self.downshift_level = level;
        }
    }

    /// Step 8, and Step 3 of the next outer iteration. `memory` is τ♯ before Q has had its say.
    fn start_inner_loop(&mut self, frame: &mut Frame, answer: &Evaluation, memory: f64) {
        self.choose_downshift(frame, answer.value(frame.problem, &frame.model.trial().point));
        let (given, downshift) =
            (&frame.settings.published.noll, frame.shared.units.curvature(self.downshift));
        self.second_order.update(given, frame.model, answer);
        let definite = -self.second_order.lowest_eigenvalue() * (1.0 + given.definite_margin);
        let least = definite + (LEAST_PROXIMITY * self.downshift).max(f64::MIN_POSITIVE);
        self.proximity = memory.max(least).min(given.largest_proximity.max(definite));

        let suspicion = if frame.problem.convex { 0.0 } else { downshift };
        let reach = NEARBY * frame.model.trial().length;
        frame.shared.notes.for_each(frame.model, |model, _, site| site::shift(site, &model.trial().step));
        frame.move_centre(answer);
        frame.shared.notes.for_each(frame.model, |model, slot, site| {
            let square = site::squared_distance(site);
            if model.bundle.cut(slot).error < suspicion * square && square > reach * reach {
                model.remove(slot);
            } else {
                shift_down(model, slot, site, downshift);
            }
        });
        self.add_plane(frame, answer, true);
        self.accuracy.recentre(frame);
        (self.accuracy.curvature, self.inner_steps) = (self.proximity, 0);
    }
}

impl Paper for Noll {
    fn scope(&self) -> Scope {
        Scope { name: "noll", convex: false, compact: false, on_demand: true, fewest_cuts: 3 }
    }

    fn check(&self, problem: &Problem, settings: &Settings) -> Result<(), String> {
        let given = &settings.published.noll;
        in_order(("noll_gamma", given.acceptable), ("noll_gamma_tilde", given.too_bad))?;
        in_order(("noll_gamma", given.acceptable), ("noll_gamma_good", given.good))?;
        in_order(("noll_q", given.largest_curvature), ("noll_tau_max", given.largest_proximity))?;
        let needed = curvature::mebibytes(problem.dimension);
        if given.curvature != Curvature::None && needed > settings.memory_limit {
            return Err(format!(
                "needs a memory_limit of {needed:.0} for noll_curvature in so many variables"
            ));
        }
        Ok(())
    }

    fn check_loaded(&self, problem: &Problem, _: &Settings) -> Validity {
        self.second_order.check(problem.dimension)
    }

    fn reserve(
        &mut self,
        problem: &Problem,
        settings: &Settings,
        room: &mut Room,
    ) -> Result<(), OutOfMemory> {
        if settings.published.noll.curvature == Curvature::None {
            return Ok(());
        }
        room.metric = MetricRoom { terms: 0, dense: true };
        self.second_order.reserve(problem.dimension)
    }

    fn note_length(&self, dimension: usize) -> usize {
        site::length(dimension)
    }

    fn begin(&mut self, settings: &Settings) -> f64 {
        self.second_order.clear();
        // No scale is known yet.
        self.accuracy.asked = if settings.controllable_accuracy { settings.tolerance } else { 0.0 };
        self.accuracy.asked
    }

    /// Q starts again, and c is chosen anew from the exactness plane.
    fn resume(&mut self, frame: &mut Frame, accuracy: f64) {
        let (bundle, slope) = (&frame.model.bundle, &mut frame.shared.vector);
        slope.clone_from(&frame.problem.terms.linear);
        slope.resize(frame.problem.dimension, 0.0);
        frame.shared.notes.anchor.inspect(|&slot| bundle.subgradient(slot).add_to(1.0, slope));
        (self.downshift, self.downshift_level) = (f64::INFINITY, f64::INFINITY);
        self.choose_downshift(frame, frame.model.bundle.centre.value);
        self.proximity = frame.shared.step_size.recip();
        self.accuracy = Accuracy { asked: accuracy, at_centre: accuracy, curvature: self.proximity };
    }

    fn step_size(&self) -> Option<f64> {
        (self.proximity > 0.0).then(|| self.proximity.recip())
    }

    /// Step 1. A more accurate value for the same centre only gives the inner loop a new exactness plane.
    fn take_centre(&mut self, frame: &mut Frame, answer: &Evaluation) {
        let is_same = frame.model.bundle.centre.is_evaluated() && frame.model.trial().length == 0.0;
        if is_same && frame.settings.controllable_accuracy {
            frame.move_centre(answer);
            self.add_plane(frame, answer, true);
            return self.accuracy.recentre(frame);
        }
        frame.model.reset_metric();
        let given = &frame.settings.published.noll;
        (self.downshift, self.downshift_level) = (f64::INFINITY, f64::INFINITY);
        let step_size = frame.step_size_or_unit(given.first_proximity.recip());
        self.start_inner_loop(frame, answer, step_size.recip());
    }

    /// Step 4: the tangent program (7). The stopping test has been delegated to the inner loop.
    fn plan(&mut self, frame: &mut Frame) -> Plan {
        // A restart may have raised c since the planes were shifted, or a new value may have lowered the centre.
        let downshift = frame.shared.units.curvature(self.downshift);
        frame.shared.notes.for_each(frame.model, |model, slot, site| {
            let cut = model.bundle.cut_mut(slot);
            cut.error = cut.error.max(downshift * site::squared_distance(site));
        });
        let step_size = self.second_order.install(frame.model, self.proximity);
        frame.solve(step_size, |cut| cut.error);
        if self.short_steps >= SHORT_STEPS {
            Plan::Stop
        } else if self.inner_steps >= frame.settings.published.noll.most_inner_steps {
            Plan::GiveUp
        } else if self.accuracy.choose(frame) {
            Plan::Centre { accuracy: self.accuracy.asked }
        } else {
            // Section 9: a value above the centre's need not be accurate at all.
            Plan::Trial { accuracy: self.accuracy.asked, cutoff: frame.model.bundle.centre.value }
        }
    }

    fn judge(&mut self, frame: &mut Frame, answer: &Evaluation) -> Step {
        let (given, step) = (&frame.settings.published.noll, &frame.model.trial().step);
        let is_short = norm(step)
            < frame.threshold(frame.settings.tolerance) * (1.0 + norm(&frame.model.bundle.centre.point));
        let second_order = self.second_order.along(step) / frame.shared.units.scale;
        let linear_change = frame.problem.terms.change(&frame.model.bundle.centre.point, step);
        let predicted = frame.model.candidate.solution.decrease - second_order;

        // Step 5: the quotient ρ.
        let quotient = -frame.change(answer) / predicted;
        if quotient >= given.acceptable && predicted > 0.0 {
            let memory = if quotient >= given.good { self.proximity / 2.0 } else { self.proximity };
            self.start_inner_loop(frame, answer, memory);
            // One short serious step is enough to stop.
            self.short_steps = if is_short { SHORT_STEPS } else { 0 };
            return Step::Serious;
        }
        // Steps 7 and 6: the new plane, and the quotient ρ̃ of (10), which says how little it has changed.
        let slot = self.add_plane(frame, answer, false);
        let height = frame.model.trial().slopes[slot] + linear_change - frame.model.bundle.cut(slot).error;
        if -(height + second_order) >= given.too_bad * predicted {
            self.proximity *= 2.0;
        }
        self.inner_steps = self.inner_steps.saturating_add(1);
        self.short_steps = if is_short { self.short_steps.saturating_add(1) } else { 0 };
        Step::Null
    }

    fn accuracy(&self) -> f64 {
        self.accuracy.asked
    }

    fn restore_cuts(&mut self, frame: &mut Frame) {
        self.accuracy.choose_finest(frame);
        if frame.model.master.has_learned() {
            self.second_order.uninstall(frame.model);
        }
    }

    /// The next plan shifts it down.
    fn take_check(&mut self, frame: &mut Frame, answer: &Evaluation) -> usize {
        frame.add_cuts(answer, |model, _, site| site::place(site, &model.trial().step))
    }

    fn restart(&mut self) {
        (self.inner_steps, self.short_steps) = (0, 0);
    }

    /// A point without a value is as bad as a point can be.
    fn step_back(&mut self) {
        self.proximity *= 2.0;
    }

    fn figure(&self, name: &str, _: f64) -> Option<f64> {
        (name == "noll_tau" && self.proximity > 0.0).then_some(self.proximity)
    }
}
