//! What a paper's rules work on: the model, in the units that the run has arrived at.

use super::notes::Notes;
use super::units::Units;
use crate::bundle::{Cut, Evaluation};
use crate::history::History;
use crate::linalg::{dot, norm};
use crate::master::{Solution, Stabiliser};
use crate::method::context::Context;
use crate::method::model::Model;
use crate::method::settings::Settings;
use crate::problem::Problem;
use crate::store::stored;
use crate::verdict::Evidence;

/// The papers assume that the master problem is solved exactly. Tighter than this only costs refinements.
const PRECISION: f64 = 1e-9;

/// The state that is the same for all five.
#[derive(Debug, Clone, Default)]
pub struct Shared {
    pub notes: Notes,
    pub units: Units,
    /// The last master problem's, with the units.
    pub step_size: f64,
    /// While an answer is judged, its subgradient with the linear term.
    pub vector: Vec<f64>,
}

stored!(Shared { notes, units, step_size } scratch { vector });

pub struct Frame<'a> {
    pub problem: &'a Problem,
    pub settings: &'a Settings,
    pub model: &'a mut Model,
    pub history: &'a mut History,
    evidence: &'a mut Evidence,
    pub shared: &'a mut Shared,
    /// The error in the values, as far as it is stated or has been seen.
    pub noise: f64,
}

impl<'a> Frame<'a> {
    pub fn new(context: &'a mut Context, shared: &'a mut Shared) -> Self {
        let noise = context.facts().objective_allowance();
        let Context { problem, settings, model, history, evidence } = context;
        Self { problem, settings, model, history, evidence, shared, noise }
    }

    /// The option `tolerance` as an absolute one.
    pub fn tolerance(&self) -> f64 {
        self.settings.tolerance * (self.history.ranges.unit() + self.model.bundle.centre.value.abs())
    }

    /// The decrease that cannot be told from none.
    pub fn rounding(&self) -> f64 {
        4.0 * f64::EPSILON * self.model.bundle.centre.value.abs().max(self.model.bundle.centre.parts[0].abs())
    }

    /// The threshold that a stopping test is to use for this tolerance.
    pub fn threshold(&self, tolerance: f64) -> f64 {
        self.shared.units.strictness * tolerance
    }

    /// Solves the master problem, with the linearization errors that `error` gives.
    pub fn solve(&mut self, step_size: f64, error: impl Fn(&Cut) -> f64) -> Solution {
        /// Beyond these the master problem's squares leave the range of numbers.
        const STEP_SIZES: (f64, f64) = (1e-100, 1e100);
        let Units { scale, damping, .. } = self.shared.units;
        self.shared.step_size = (step_size * scale * damping).clamp(STEP_SIZES.0, STEP_SIZES.1);
        let Self { problem, settings, model, history, evidence, .. } = self;
        Context { problem, settings, model, history, evidence }.solve(
            Stabiliser::Proximal(self.shared.step_size),
            PRECISION,
            |_, cut| error(cut),
        );
        model.candidate.solution
    }

    /// Comes first for every answer.
    pub fn observe(&mut self, answer: &Evaluation) {
        self.model.bundle.merit_subgradient(self.problem, answer, &mut self.shared.vector);
    }

    /// The answer's value less the centre's.
    pub fn change(&self, answer: &Evaluation) -> f64 {
        self.model.merit_change(self.problem, answer)
    }

    /// The answer's subgradient times the step.
    pub fn slope(&self) -> f64 {
        dot(&self.shared.vector, &self.model.trial().step)
    }

    /// `given` if that is positive, else the step size with which the answer's subgradient gives a step of
    /// length 1.
    pub fn step_size_or_unit(&self, given: f64) -> f64 {
        let unit = 1.0 / norm(&self.shared.vector);
        [given, unit].into_iter().find(|size| size.is_finite() && *size > 0.0).unwrap_or(1.0)
    }

    /// Makes the trial point the centre.
    pub fn move_centre(&mut self, answer: &Evaluation) {
        self.model.shift_centre();
        self.model.bundle.centre.record(self.problem, answer);
        self.model.bundle.measure_from_centre();
        self.shared.notes.anchor = None;
    }

    /// Adds the answer's cuts, each as `adjust` leaves it and its note. Returns the slot of the first.
    pub fn add_cuts(
        &mut self,
        answer: &Evaluation,
        mut adjust: impl FnMut(&mut Model, usize, &mut [f64]),
    ) -> usize {
        let Self { problem, model, shared, .. } = self;
        // Two places are kept for the aggregate and the anchor, and one is the first cut's.
        let extra = &answer.extra[..answer.extra.len().min(model.capacity().saturating_sub(3))];
        shared.notes.make_room(model, 1 + extra.len());
        let mut add = |cut| {
            let slot = model.add_cut(problem, 0, cut);

            adjust(model, slot, shared.notes.fresh_note(slot));
            slot
        };
        let first = add(&answer.parts[0]);
        for (_, cut) in extra {
            add(cut);
        }
        first
    }

    /// As [`Self::add_cuts`]; a cut at the centre becomes the anchor.
    pub fn add_anchored(
        &mut self,
        answer: &Evaluation,
        at_centre: bool,
        adjust: impl FnMut(&mut Model, usize, &mut [f64]),
    ) -> usize {
        let slot = self.add_cuts(answer, adjust);
        if at_centre {
            self.shared.notes.anchor = Some(slot);
        }
        slot
    }
}

/// For a paper that takes cuts as they come.
pub fn unchanged(_: &mut Model, _: usize, _: &mut [f64]) {}
