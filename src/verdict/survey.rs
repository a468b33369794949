//! What the run has explored: how far each variable has ranged, how steep f has been in it, and how far f has fallen.

use super::{Case, Verdict};
use crate::linalg::{OutOfMemory, copied, reserve, vectorised};
use crate::model::{Evaluation, Model, Permutation, Problem};
use crate::store::{Validity, require, stored};

/// A fall of this many times the first value is taken to have no end, and so is a journey of so many times the start's size.
const ENDLESS: f64 = 1e30;
/// A subgradient this many times as long as any on the way down is that of a wall.
const WALL: f64 = 10.0;

#[derive(Debug, Clone, Default)]
pub struct Survey {
    /// The caller's start.
    origin: Vec<f64>,
    /// The least and the greatest value of each variable at any point evaluated.
    low: Vec<f64>,
    high: Vec<f64>,
    /// The largest size of each entry of the objective's subgradients.
    peaks: Vec<f64>,
    /// The largest scaled norm of those at points no worse than the centre.
    pub(super) steepest: f64,
    /// The scaled length of the longest serious step if `moved`, and else of the first step; 0 before that.
    pub(super) reach: f64,
    moved: bool,
    /// That of the step which was answered last.
    step: f64,
    /// Σ |gᵢxᵢ| over the objective's parts at the centre: the size of what rounding x does to f.
    terms: f64,
    /// The objective at the first centre, the most that it has fallen below that, and the most that any answer has
    /// differed from the centre's.
    first_value: Option<f64>,
    deepest_fall: f64,
    variation: f64,
}

stored!(Survey {
    origin: "origin",
    low: "low",
    high: "high",
    peaks: "peaks",
    steepest: "steepest" = 0.0,
    reach: "reach",
    moved: "moved",
    step: "step",
    terms: "terms",
    first_value: "first_value",
    deepest_fall: "deepest_fall",
    variation: "variation",
});

impl Verdict {
    pub fn reorder(&mut self, order: &mut Permutation) {
        self.kept.void();
        self.checks.reshaped = true;
        self.bounds.forget();
        let Survey { origin, low, high, peaks, .. } = &mut self.survey;
        [origin, low, high, peaks].into_iter().for_each(|list| order.apply(list));
    }
}

impl Survey {
    pub fn new(start: &[f64]) -> Result<Self, OutOfMemory> {
        Ok(Self { origin: copied(start)?, ..Self::default() })
    }

    /// What has no record yet starts from the centre.
    pub fn reserve(&mut self, problem: &Problem, centre: &[f64]) -> Result<(), OutOfMemory> {
        for list in [&mut self.origin, &mut self.low, &mut self.high] {
            reserve(list, problem.dimension)?;
            list.extend_from_slice(&centre[list.len()..]);
        }
        reserve(&mut self.peaks, problem.dimension)?;
        self.peaks.resize(problem.dimension, 0.0);
        Ok(())
    }

    pub fn check(&self, n: usize) -> Validity {
        let lists = [&self.origin, &self.low, &self.high, &self.peaks];
        require(
            lists.iter().all(|list| [0, n].contains(&list.len())),
            "the record of the run has the wrong size",
        )
    }

    /// A start that had to be projected is no part of what was explored.
    pub fn begin(&mut self, centre: &[f64]) {
        if self.first_value.is_none() {
            self.forget(centre);
        }
    }

    pub fn forget(&mut self, centre: &[f64]) {
        self.low.copy_from_slice(centre);
        self.high.copy_from_slice(centre);
        self.peaks.fill(0.0);
        (self.reach, self.moved, self.first_value) = (0.0, false, None);
        (self.deepest_fall, self.variation, self.steepest) = (0.0, 0.0, 0.0);
    }

    pub fn make_room(&mut self, dimension: usize) -> Result<(), OutOfMemory> {
        let lists = [&mut self.origin, &mut self.low, &mut self.high, &mut self.peaks];
        lists.into_iter().try_for_each(|list| reserve(list, dimension))
    }

    pub fn reshape(&mut self, keep: &[bool], added: usize) {
        for list in [&mut self.origin, &mut self.low, &mut self.high, &mut self.peaks] {
            let mut keep = keep.iter();
            list.retain(|_| keep.next() != Some(&false));
            list.resize(list.len() + added, 0.0);
        }
    }

    pub fn rescale(&mut self) {
        (self.reach, self.moved, self.steepest) = (0.0, false, 0.0);
    }

    pub fn observe(&mut self, Case { problem, model, .. }: Case, answer: &Evaluation) {
        // Far up a steep wall, a subgradient says little of the slopes near the solution.
        let (rise, band) = (model.latest.value - model.centre.value, 1.0 + model.centre.value.abs());
        let slope = problem.over_objective(|part| model.steepness(&answer.parts[part].subgradient));
        if rise.is_nan() || rise <= 0.0 {
            self.steepest = self.steepest.max(slope);
        }
        let discount =
            (if rise > band { band / rise } else { 1.0 }).min(self.wall_discount(problem, model, slope));
        let Self { low, high, peaks, .. } = self;
        vectorised(
            #[inline(always)]
            || {
                for ((low, high), &x) in low.iter_mut().zip(high).zip(model.trial()) {
                    (*low, *high) = (if x < *low { x } else { *low }, if x > *high { x } else { *high });
                }
                let parts =
                    answer.parts[..problem.objective_parts()].iter().map(|part| part.subgradient.view());
                let raise = |peak: &mut f64, entry: f64| {
                    let size = discount * entry.abs();
                    *peak = if size > *peak { size } else { *peak };
                };
                for subgradient in parts.chain([(&problem.linear_term).into()]) {
                    match subgradient.as_dense() {
                        Some(entries) => {
                            peaks.iter_mut().zip(entries).for_each(|(peak, &entry)| raise(peak, entry))
                        }
                        None => subgradient.for_each(|i, entry| raise(&mut peaks[i], entry)),
                    }
                }
            },
        );
        self.step = model.master.scaled_step_length();
        self.variation = self.variation.max(rise.abs());
        if self.reach == 0.0 {
            self.reach = self.step;
        }
    }

    /// The share that counts of a subgradient with this scaled norm.
    pub fn wall_discount(&self, problem: &Problem, model: &Model, slope: f64) -> f64 {
        let usual = WALL * (self.steepest + model.steepness(&problem.linear_term));
        if usual > 0.0 { (usual / slope).min(1.0) } else { 1.0 }
    }

    /// The last answer has become the centre's.
    pub fn recentre(&mut self, Case { problem, model, .. }: Case, answer: &Evaluation) {
        if self.step > 0.0 {
            self.reach = if self.moved { self.reach.max(self.step) } else { self.step };
            self.moved = true;
        }
        let first = *self.first_value.get_or_insert(model.centre.value);
        self.deepest_fall = self.deepest_fall.max(first - model.centre.value);
        self.terms = model.terms_at_trial(&problem.linear_term)
            + problem.over_objective(|part| model.terms_at_trial(&answer.parts[part].subgradient));
    }

    /// Whether the last answer was for another point than the centre.
    pub fn has_stepped(&self) -> bool {
        self.step > 0.0
    }

    pub fn origin(&self) -> &[f64] {
        &self.origin
    }

    pub fn peaks(&self) -> &[f64] {
        &self.peaks
    }

    pub fn deepest_fall(&self) -> f64 {
        self.deepest_fall
    }

    pub fn terms(&self) -> f64 {
        self.terms
    }

    /// The size that the oracle's own terms may have had at the farthest points, for a function of the size `band`. Along
    /// a flat direction they cancel, and no subgradient shows them.
    pub fn farthest_terms(&self, band: f64) -> f64 {
        let share = band / self.origin.len() as f64;
        let term =
            |i: usize| self.peaks[i].max(share / (1.0 + self.origin[i].abs())) * (self.high[i] - self.low[i]);
        (0..self.origin.len()).map(term).sum()
    }

    pub fn reach(&self) -> f64 {
        if self.reach > 0.0 { self.reach } else { 1.0 }
    }

    /// The distance over which variable `i` is taken to matter: its range, or, as it may hardly have been moved, the
    /// distance in which its steepest slope, or the slope `terms`, would change f by `share`.
    #[inline(always)]
    pub fn distance(&self, i: usize, terms: f64, share: f64) -> f64 {
        (self.high[i] - self.low[i]).max(self.natural_distance(i, terms, share))
    }

    /// The second of those.
    #[inline(always)]
    pub fn natural_distance(&self, i: usize, terms: f64, share: f64) -> f64 {
        let slope = self.peaks[i].max(terms);
        if slope > 0.0 { share / slope } else { 0.0 }
    }

    /// The widest range of any variable.
    pub fn extent(&self) -> f64 {
        // Ranges are not negative, so their bits are in their order, and integers can be compared many at a time.
        let ranges = self.low.iter().zip(&self.high).map(|(low, high)| (high - low).to_bits() as i64);
        f64::from_bits(vectorised(
            #[inline(always)]
            || ranges.fold(0, i64::max),
        ) as u64)
    }

    /// The Euclidean diameter of the ranges.
    pub fn diameter(&self) -> f64 {
        crate::linalg::distance(&self.low, &self.high)
    }

    /// Whether f has varied by more than this, though every subgradient was zero.
    pub fn varies_without_slope(&self, tolerance: f64) -> bool {
        self.variation > tolerance && self.peaks.iter().all(|&peak| peak == 0.0)
    }

    /// Whether f, or the centre in its wake, has gone beyond every scale of the start.
    pub fn is_endless(&self, model: &Model) -> bool {
        let Some(first) = self.first_value else { return false };
        let size = |point: &[f64]| point.iter().fold(1.0, |largest, x| x.abs().max(largest));
        first - model.centre.at_most() > ENDLESS * (1.0 + first.abs())
            || (first > model.centre.at_most()
                && self.reach > ENDLESS.sqrt()
                && size(&model.centre.point) > ENDLESS * size(&self.origin))
    }
}
