//! Learning the metric. Each answer contracts space along y, the new subgradient less the aggregate, which
//! is the normal of a kink or the direction of curvature. It then expands space along the part of the step
//! that did not cross y, which is how steps stay long in a valley.
//!
//! BFGS is the member of this family whose weights make Hy equal the step. Across a kink that asks for
//! unbounded changes, while here each is bounded, and sized by the predicted decrease.

use super::step_size::Outcome;
use crate::linalg::{OutOfMemory, dot, reserve, vectorised};
use crate::master::{Master, Side};
use crate::method::model::Model;
use crate::problem::Problem;
use crate::store::stored;

/// H⁻¹ gains yyᵀ / w, with w this multiple of the predicted decrease: smaller learns faster, and forgets less.
const WEIGHT: f64 = 0.9;
/// w also holds this share of yᵀHy, which limits one contraction to a factor of about its inverse.
const DAMPING: f64 = 0.2;
/// The logarithm of the expansion.
const EXPANSION: f64 = 0.5;
/// Fades the expansion where the step is so short, against the predicted decrease, that its direction is noise.
const EXPANSION_DAMPING: f64 = 0.07;
/// After this many null steps in a row the expansion is halved. Else it can undo every contraction, for ever.
const FADING: f64 = 15.0;
/// Steps that a variable must stay off its bounds before the metric couples it to others. Each coupling that
/// has to be undone costs about as much as a step, and uncoupled variables move less well.
const PROBATION: u32 = 20;
/// Outer products that the metric keeps room for: those of one answer, and one for a widening.
const SPARE_TERMS: usize = 3;

#[derive(Debug, Clone, Default)]
pub struct Learner {
    /// How many more steps each variable must stay off its bounds before the metric couples it.
    waits: Vec<u32>,
    /// In a row.
    null_steps: u32,
    /// Over the columns.
    weights: Vec<f64>,
    contrast: Vec<f64>,
    /// The expansion's vector, then the contraction's.
    terms: Vec<f64>,
}

stored!(Learner { waits, null_steps } scratch { weights, contrast, terms });

impl Learner {
    pub fn reserve(&mut self, problem: &Problem, columns: usize) -> Result<(), OutOfMemory> {
        reserve(&mut self.weights, columns)?;
        let bounded = if problem.may_hold_variables() { problem.dimension } else { 0 };
        reserve(&mut self.waits, bounded)?;
        self.waits.resize(bounded, 0);
        reserve(&mut self.contrast, problem.dimension)?;
        reserve(&mut self.terms, 2 * problem.dimension)
    }

    /// Takes y from the newest cuts and the last solution. The predicted decrease over t was `decrease`.
    pub fn learn(&mut self, problem: &Problem, model: &mut Model, outcome: Outcome, decrease: f64) {
        if !outcome.informative {
            return;
        }
        let n = problem.dimension;
        model.master.dense().into_iter().for_each(|dense| dense.make_room_in_metric(2));
        self.weigh(problem, model);
        self.contrast.resize(n, 0.0);
        self.terms.resize(2 * n, 0.0);
        let (y, (step, image)) = (&mut self.contrast, self.terms.split_at_mut(n));
        let Some(master) = model.master.dense() else { return };
        master.combine_near_aggregate(&mut self.weights, y, image);
        step.iter_mut().zip(master.aggregate_image()).for_each(|(step, image)| *step = -image);
        for (i, (side, wait)) in master.sides().iter().zip(&mut self.waits).enumerate() {
            *wait = match side {
                Side::Held => PROBATION,
                Side::Free => wait.saturating_sub(1),
                // By a widening, say. A contraction that left it out could make H indefinite.
                Side::Coupled => 0,
            };
            if *wait > 0 {
                (step[i], image[i]) = (0.0, 0.0);
            }
        }
        let along = -dot(step, master.aggregate());
        let (across, size) = (dot(step, y), dot(y, image));
        if !(size > 1e-12 * along && size > 0.0) {
            return;
        }
        let weight = WEIGHT * decrease + DAMPING * size;
        let total = weight + size;

        self.null_steps = if outcome.serious { 0 } else { self.null_steps.saturating_add(1) };
        let expansion = EXPANSION / (1.0 + (f64::from(self.null_steps) / FADING).powi(2));
        // The step as it would be after the contraction, and its squared length in the new metric.
        let remainder = (along - across * across / total).max(0.0);
        let stretch = (expansion.exp_m1() / (remainder + EXPANSION_DAMPING * decrease)).sqrt();
        let (turn, shrink) = (across / total, total.sqrt().recip());
        vectorised(
            #[inline(always)]
            || {
                for (step, image) in step.iter_mut().zip(image) {
                    (*step, *image) = (stretch * (*step - turn * *image), shrink * *image);
                }
            },
        );
        if (stretch + turn + shrink).is_finite() {
            master.learn(&[1.0, -1.0], &mut self.terms);
            master.note_contraction(y, weight);
            master.keep_metric_accurate(y, size);

            master.uncouple_resting(&model.bundle.centre.point, &problem.feasible);
            master.make_room_in_metric(SPARE_TERMS);
        }
    }

    /// y is the change in the Lagrangian's subgradient: each active cut passes its multiplier to the new cut of
    /// its part, or to the nearest if there are several, which is likely to come from the same smooth piece.
    fn weigh(&mut self, problem: &Problem, model: &Model) {
        let Master::Dense(master) = &model.master else { return };
        let (bundle, (main, further)) = (&model.bundle, model.newest().split_at(problem.cuts_a_round()));
        let column = |slot: usize| master.column_of(slot).unwrap_or_default();
        self.weights.clear();
        self.weights.resize(master.columns().len(), 0.0);
        for (slot, weight) in model.candidate.multipliers.active() {
            let (part, distance) =
                (bundle.cut(slot).part, |other: usize| master.squared_distance(column(slot), column(other)));
            let nearer = |best: usize, &other: &usize| {
                if bundle.cut(other).part == part && distance(other) < distance(best) { other } else { best }
            };
            self.weights[column(slot)] -= weight;
            self.weights[column(further.iter().fold(main[problem.place_in_round(part)], nearer))] += weight;
        }
    }
}
