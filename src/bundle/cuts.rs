//! Making cuts from answers, and keeping their errors right as the centre moves.

use super::Bundle;
use super::cut::Cut;
use super::evaluation::{Evaluation, Linearization};
use super::point::Point;
use super::trial::Trial;
use crate::linalg::{OutOfMemory, View};
use crate::problem::{ErrorModel, Problem};

/// Terms up to this many times the size of f leave rounding errors that no tolerance can see.
const HARMLESS_TERMS: f64 = 1e3;
/// A cut with an equal subgradient is the same cut if their errors agree to this share of their terms.
const SAME: f64 = 4e-13;

/// # The cuts
impl Bundle {
    /// Reserves the memory for the vectors of these cuts, whose sizes are not known before.
    pub fn reserve_for<'a>(
        &mut self,
        cuts: impl Iterator<Item = &'a Linearization>,
    ) -> Result<(), OutOfMemory> {
        let (mut entries, mut primal_entries, mut longest) = (0, 0, 0);
        for Linearization { subgradient, primal, .. } in cuts {
            entries += subgradient.view().values().len();
            primal_entries += primal.view().values().len();
            longest = longest.max(primal.len());
        }
        self.reserve_entries(entries, primal_entries, longest)
    }

    /// The same for so many more entries of subgradients, and of primal vectors of at most this length.
    pub fn reserve_entries(
        &mut self,
        entries: usize,
        primal_entries: usize,
        longest: usize,
    ) -> Result<(), OutOfMemory> {
        // A merge writes a new vector before the old ones go.
        if longest > 0 {
            self.primals.reserve(self.cuts.capacity(), primal_entries.max(longest))?;
            self.departed
                .reserve(self.reference.len() + 1, primal_entries.saturating_sub(self.departed.entries()))?;
            crate::linalg::reserve(&mut self.departed_weights, self.reference.len())?;
        }
        self.vectors.reserve(self.cuts.capacity(), entries.max(self.centre.point.len()))
    }

    /// Adds a cut that was taken at the trial point, and returns its slot. A cut that its part already has is renewed.
    pub fn add(
        &mut self,
        problem: &Problem,
        part: usize,
        answer: &Linearization,
        trial: &mut Trial,
    ) -> usize {
        let (subgradient, (cut, slope)) =
            (answer.subgradient.view(), self.measure(problem, part, answer, trial));
        let terms = answer.value.abs() + slope.abs() + cut.error.abs();
        // The components of a sum often repeat a cut, and copies would only slow the master problem.
        let is_twin = |&slot: &usize| {
            (self.cuts[slot].error - cut.error).abs() <= SAME * terms && self.vectors.get(slot) == subgradient
        };
        let twin = (problem.cuts_a_round() > 1).then(|| self.chains.of(part).filter(is_twin).min()).flatten();
        let slot = twin.unwrap_or_else(|| self.occupy(part, subgradient));
        self.births += 1;
        self.steepest = self.steepest.max(subgradient.squared_norm().sqrt());
        self.primals.set(slot, answer.primal.view());
        self.cuts[slot] = Cut { weight: twin.map_or(0.0, |twin| self.cuts[twin].weight), ..cut };
        trial.slopes.resize(self.cuts.len(), 0.0);
        trial.slopes[slot] = slope;
        slot
    }

    /// The record that such a cut would get, and its subgradient times the step.
    pub fn measure(
        &self,
        problem: &Problem,
        part: usize,
        answer: &Linearization,
        trial: &Trial,
    ) -> (Cut, f64) {
        let (subgradient, slope) = (answer.subgradient.view(), trial.slope_of(answer.subgradient.view()));
        // Along a steep kink the slope's terms cancel, and so do those of the oracle's value.
        let terms = answer.value.abs() + slope.abs() + subgradient.absolute_dot(&trial.step);
        let (excess, tilt) = answer.excess_and_tilt(problem.error_model);
        let cut = Cut {
            live: true,
            part,
            error: (self.reference[part] - answer.value) + slope,
            excess: excess + tilt * trial.length + 2.0 * f64::EPSILON * terms,
            tilt,
            uncertain: answer.has_unknown_bound() && problem.error_model != ErrorModel::Lower,
            distance: trial.scaled_length,
            birth: self.births + 1,
            idle: 0,
            weight: 0.0,
        };
        (cut, slope)
    }

    /// Gives a subgradient the first vacant slot.
    fn occupy(&mut self, part: usize, subgradient: View) -> usize {
        let slot = (self.first_vacancy..).find(|&slot| !self.holds(slot)).unwrap_or_default();
        if slot == self.cuts.len() {
            self.cuts.push(Cut::default());
        }
        self.first_vacancy = slot + 1;
        self.vectors.set(slot, subgradient);
        self.chains.insert(part, slot);
        slot
    }

    /// For slopes that depend on the centre. The cut's `tilt` must allow for the change.
    pub fn replace_subgradient(&mut self, slot: usize, subgradient: &[f64]) {
        self.vectors.set(slot, subgradient.into());
    }

    pub fn remove(&mut self, slot: usize) {
        debug_assert!(self.holds(slot));
        self.release(slot);
        self.cuts[slot].live = false;
        self.first_vacancy = self.first_vacancy.min(slot);
        self.chains.remove(self.cuts[slot].part, slot);
        self.primals.remove(slot);
        self.vectors.remove(slot);
    }

    /// Replaces cut `kept` by its aggregate with cut `gone`, which has weight `share` in it and leaves.
    pub fn merge(&mut self, kept: usize, gone: usize, share: f64) {
        debug_assert!(
            kept != gone && self.cuts[kept].part == self.cuts[gone].part && (0.0..=1.0).contains(&share)
        );
        self.release(kept);
        self.release(gone);
        self.vectors.merge(kept, gone, share);
        self.primals.merge(kept, gone, share);
        let (other, own) = (self.cuts[gone].clone(), &mut self.cuts[kept]);
        let mix = |own: &mut f64, other: f64| *own = (1.0 - share) * *own + share * other;
        mix(&mut own.error, other.error);
        mix(&mut own.excess, other.excess);
        mix(&mut own.tilt, other.tilt);
        mix(&mut own.distance, other.distance);
        own.uncertain |= other.uncertain;
        own.birth = own.birth.max(other.birth);
        self.remove(gone);
    }
}

/// # The centre
impl Bundle {
    /// Makes the trial point the latest, with this answer.
    pub fn record(&mut self, problem: &Problem, trial: &Trial, answer: &Evaluation) {
        let is_repeat = self.latest.point == trial.point;
        self.repeats = if is_repeat { self.repeats.saturating_add(1) } else { 0 };
        if !is_repeat && trial.length == 0.0 && trial.point == self.centre.point {
            self.latest.assign(&self.centre);
        } else if !is_repeat {
            self.latest.point.clone_from(&trial.point);
            self.latest.forget_values();
        }
        self.latest.refine(problem, answer);
    }

    /// Puts the centre at the trial point, and measures the cuts from there. Its values are left to the caller.
    pub fn shift(&mut self, trial: &mut Trial) {
        // Along a steep kink the terms of a slope cancel. Adding them up takes a pass over the cuts.
        let may_cancel =
            self.steepest * trial.length > HARMLESS_TERMS * (1.0 + self.centre.value.abs().max(0.0));
        for (slot, cut) in self.cuts.iter_mut().enumerate().filter(|(_, cut)| cut.live) {
            let slope = trial.slopes[slot];
            let terms =
                if may_cancel { self.vectors.get(slot).absolute_dot(&trial.step) } else { slope.abs() };
            cut.error -= slope;
            cut.excess += cut.tilt * trial.length + 2.0 * f64::EPSILON * terms;
            cut.distance += trial.scaled_length;
        }
        self.centre.point.copy_from_slice(&trial.point);
        trial.stay(self);
    }

    /// Gives the centre the values of the latest point or of the best, which must be where it is.
    pub fn take_values(&mut self, from_best: bool) {
        let other: &Point = if from_best { &self.best } else { &self.latest };
        debug_assert!(other.point == self.centre.point);
        self.centre.assign(other);
        self.measure_from_centre();
    }

    pub fn measure_from_centre(&mut self) {
        self.measure_from(|bundle, part| bundle.centre.parts[part]);
    }

    /// Measures the errors of each part's cuts from this value at the centre.
    pub fn measure_from(&mut self, value: impl Fn(&Self, usize) -> f64) {
        for slot in 0..self.cuts.len() {
            if self.cuts[slot].live {
                let part = self.cuts[slot].part;
                let rise = value(self, part) - self.reference[part];
                self.cuts[slot].error += rise;
                self.cuts[slot].excess += f64::EPSILON * rise.abs();
            }
        }
        for part in 0..self.reference.len() {
            self.reference[part] = value(self, part);
        }
    }
}
