//! Working with less than whole, exact rounds: the model stands in for a part that was not evaluated.

use super::Bundle;
use super::evaluation::{Evaluation, Linearization, UNKNOWN_BOUND};
use super::multipliers::Multipliers;
use super::trial::Trial;
use crate::linalg::{OutOfMemory, filled};
use crate::problem::{ErrorModel, Problem};

impl Bundle {
    /// The value at the trial point of a cut that has been lowered by its known errors.
    fn height(&self, trial: &Trial, slot: usize) -> f64 {
        let cut = &self.cuts[slot];
        self.reference[cut.part] + (trial.slopes[slot] - cut.error - cut.excess)
    }

    /// For each summand, the level that its cuts prove it to reach at the trial point, if it is convex. Cuts whose
    /// errors are unknown, or grow with the distance, prove none.
    pub fn find_floors(&self, trial: &Trial, floors: &mut [f64]) {
        floors.fill(f64::NEG_INFINITY);
        if self.cuts().any(|(_, cut)| cut.uncertain || cut.tilt > 0.0) {
            return;
        }
        for (slot, cut) in self.cuts() {
            if let Some(floor) = floors.get_mut(cut.part) {
                *floor = floor.max(self.height(trial, slot));
            }
        }
    }

    /// About how far the floors lie below the model at the trial point, because the cuts have errors.
    pub fn floors_shortfall(&self, multipliers: &Multipliers) -> f64 {
        multipliers.active().map(|(slot, weight)| weight * self.cuts[slot].excess).sum()
    }

    /// Answers for each part that is `missing` with the cut that gives its floor. So it does for a minorant that lies
    /// below the floor by no more than its error, which then shrinks. Returns false if a missing part has no cut.
    pub fn stand_in(
        &self,
        problem: &Problem,
        trial: &Trial,
        parts: &mut [Linearization],
        missing: impl Fn(usize) -> bool,
    ) -> Result<bool, OutOfMemory> {
        let mut tops: Vec<Option<usize>> = filled(None, parts.len())?;
        for (slot, cut) in self.cuts().filter(|(_, cut)| !cut.uncertain && cut.tilt == 0.0) {
            if tops[cut.part].is_none_or(|top| self.height(trial, slot) > self.height(trial, top)) {
                tops[cut.part] = Some(slot);
            }
        }
        for (part, answer) in parts.iter_mut().enumerate() {
            let Some(slot) = tops[part] else {
                if missing(part) {
                    return Ok(false);
                }
                continue;
            };
            let (floor, is_minorant) = (self.height(trial, slot), problem.error_model == ErrorModel::Lower);
            if missing(part) {
                (answer.value, answer.value_error, answer.subgradient_error) = (floor, 0.0, 0.0);
            } else if !(is_minorant
                && raise_within_error(&mut answer.value, &mut answer.value_error, floor) > 0.0)
            {
                continue;
            }
            answer.primal.assign(self.primal(slot))?;
            answer.subgradient.assign(self.subgradient(slot))?;
        }
        Ok(true)
    }

    /// Raises the centre's values to what the stored cuts and those of `answer` prove: as far as their errors allow,
    /// or without limit if they are `estimates`. Returns the rise that is due to `answer`.
    pub fn raise_centre(
        &mut self,
        problem: &Problem,
        trial: &Trial,
        answer: Option<&Evaluation>,
        estimates: bool,
    ) -> f64 {
        let Self { centre, reference, cuts, .. } = self;
        let mut raise = |part: usize, level: f64| {
            let error = if estimates { &mut { UNKNOWN_BOUND } } else { &mut centre.errors[part] };
            if part < problem.summands {
                raise_within_error(&mut centre.parts[part], error, level)
            } else {
                0.0
            }
        };
        for cut in cuts.iter().filter(|cut| cut.live && !cut.uncertain) {
            raise(cut.part, reference[cut.part] - cut.error - cut.excess);
        }
        let mut total = 0.0;
        for (part, cut) in answer.iter().flat_map(|answer| answer.parts.iter().enumerate()) {
            let (excess, tilt) = cut.excess_and_tilt(problem.error_model);
            total += raise(
                part,
                cut.value - trial.slope_of(cut.subgradient.view()) - excess - tilt * trial.length,
            );
        }
        if self.centre.value_error > 0.0 {
            self.centre.value_error = self.centre.errors[..problem.summands].iter().sum();
        }
        self.centre.total(problem);
        self.measure_from_centre();
        total
    }
}

/// Raises a value to a `level` that the function is known to reach, and returns the rise. A level beyond its error is
/// a contradiction, which is left for the history to see.
fn raise_within_error(value: &mut f64, error: &mut f64, level: f64) -> f64 {
    let rise = level - *value;
    if !(rise > 0.0 && (*error < 0.0 || rise <= *error)) {
        return 0.0;
    }
    (*value, *error) = (level, if *error < 0.0 { *error } else { *error - rise });
    rise
}
