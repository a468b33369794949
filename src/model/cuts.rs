//! The cuts: making them from answers, and keeping their errors right as the centre moves.

use super::{ErrorModel, Evaluation, Linearization, Model, Problem};
use crate::linalg::{OutOfMemory, nonzero_positions};

/// Terms up to this many times the size of f leave rounding errors that no tolerance can see.
const HARMLESS_TERMS: f64 = 1e3;

/// What is known of a cut besides its vectors.
///
/// For a convex part f with known error bounds, cut(y) ≤ f(y) + `excess` + `tilt` · ‖y − centre‖.
#[derive(Debug, Clone, Default)]
pub struct Cut {
    pub(super) live: bool,
    pub part: usize,
    /// α: the part's value at the centre, as the oracle gave it, less the cut's. Noise and nonconvexity
    /// can make it negative.
    pub error: f64,
    pub excess: f64,
    pub tilt: f64,
    /// A bound that `excess` and `tilt` depend on is unknown.
    pub uncertain: bool,
    /// An upper bound on the scaled distance from the centre to where the cut was taken.
    pub distance: f64,
    /// Numbers the cuts in the order made; an aggregate has its younger parent's.
    pub birth: u64,
    /// For how many answers it has had no multiplier.
    pub idle: u32,
    /// Its weight in the mixture of primal vectors.
    pub(super) weight: f64,
    /// Empty, except while a checkpoint of release 0.1 is being read.
    pub(super) old_primal: Vec<f64>,
}

impl Model {
    /// The cuts, with their slots in the master problem.
    pub fn cuts(&self) -> impl Iterator<Item = (usize, &Cut)> {
        self.cuts.iter().enumerate().filter(|(_, cut)| cut.live)
    }

    /// Those that have a multiplier.
    pub fn active_cuts(&self) -> impl Iterator<Item = (usize, &Cut)> {
        let multipliers = self.master.multipliers();
        let slots = nonzero_positions(multipliers).filter(|&slot| multipliers[slot] > 0.0);
        slots.filter_map(|slot| Some((slot, self.cuts.get(slot).filter(|cut| cut.live)?)))
    }

    pub fn cut(&self, slot: usize) -> &Cut {
        &self.cuts[slot]
    }

    pub fn cut_mut(&mut self, slot: usize) -> &mut Cut {
        &mut self.cuts[slot]
    }

    pub fn remove(&mut self, slot: usize) {
        self.solved &= self.master.multipliers()[slot] == 0.0;
        self.release(slot);
        self.cuts[slot].live = false;
        self.chains.remove(self.cuts[slot].part, slot);
        self.primals.remove(slot);
        self.master.remove(slot);
    }

    pub fn retain(&mut self, wanted: impl Fn(&Cut) -> bool) {
        for slot in 0..self.cuts.len() {
            if self.cuts[slot].live && !wanted(&self.cuts[slot]) {
                self.remove(slot);
            }
        }
    }

    /// Measures the cuts from the trial point, and puts the centre there.
    pub(super) fn shift_cuts(&mut self) {
        let (length, scaled_length) = (self.master.step_length(), self.master.scaled_step_length());
        // Along a steep kink the terms of a slope cancel. Adding them up takes a pass over the cuts.
        let may_cancel = self.steepest * length > HARMLESS_TERMS * (1.0 + self.centre.value.abs().max(0.0));
        for slot in 0..self.cuts.len() {
            if self.cuts[slot].live {
                let slope = self.master.slopes()[slot];
                let terms = if may_cancel {
                    self.terms_at(self.master.view(slot), self.master.step())
                } else {
                    slope.abs()
                };
                let cut = &mut self.cuts[slot];
                cut.error -= slope;
                cut.excess += cut.tilt * length + 2.0 * f64::EPSILON * terms;
                cut.distance += scaled_length;
            }
        }
        self.centre.point.copy_from_slice(self.master.trial());
        self.master.recentre();
        self.solved = false;
    }

    /// Adds the cuts of an answer at the trial point, making room for them first. Of a group of constraints
    /// only the worst gives one, and further cuts get at most half of the bundle, the highest first.
    pub fn add_cuts(&mut self, problem: &Problem, evaluation: &Evaluation) {
        let round = problem.cuts_a_round();
        let extra = evaluation.extra.len().min((self.capacity / 2).saturating_sub(round));
        self.make_room(round + extra, None);
        self.newest.clear();
        for place in 0..round {
            let overstep = |part| self.overstep(problem, part, evaluation.parts[part].value);
            let group = place.checked_sub(problem.objective_parts());
            let part = group.map_or(place, |group| problem.worst_in(group, overstep));
            let slot = self.place_cut(problem, part, &evaluation.parts[part]);
            self.newest.push(slot);
        }
        for place in evaluation.highest_further_cuts().take(extra) {
            let (part, cut) = &evaluation.extra[place];
            let slot = self.place_cut(problem, *part, cut);
            self.newest.push(slot);
        }
        self.master.admit_arrivals();
    }

    /// The slots of the last answer's cuts: the objective's parts, the groups of constraints, and the further cuts.
    pub fn newest(&self) -> &[usize] {
        &self.newest
    }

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
        if longest > 0 {
            // A merge writes a new vector before the old ones go.
            self.primals.reserve(self.cuts.capacity(), primal_entries.max(longest))?;
            self.remainders.reserve(self.reference.len(), primal_entries)?;
        }
        self.master.reserve_entries(entries)
    }

    /// Adds one cut taken at the trial point, and returns its slot. There must be room.
    pub fn add_cut(&mut self, problem: &Problem, part: usize, answer: &Linearization) -> usize {
        let slot = self.place_cut(problem, part, answer);
        self.master.admit_arrivals();
        slot
    }

    /// The same for one of several, which the master problem then admits together.
    fn place_cut(&mut self, problem: &Problem, part: usize, answer: &Linearization) -> usize {
        let distance = self.master.step_length();
        // The components of a sum often repeat a cut, and copies would only slow the master problem.
        let twin = (problem.cuts_a_round() > 1).then(|| self.twin(part, answer)).flatten();
        let slot = twin.unwrap_or_else(|| {
            let slot = self.master.place_cut(problem.group_of(part), answer.subgradient.view());
            self.chains.insert(part, slot);
            slot
        });
        let (error, rounding) = self.error_at_centre(part, answer, self.master.slopes()[slot]);
        // Along a steep kink the slope's terms cancel, and so do those of the oracle's value.
        let rounding = rounding + 2.0 * f64::EPSILON * self.terms_at(&answer.subgradient, self.master.step());
        let (excess, tilt) = answer.excess_and_tilt(problem.error_model);
        if slot >= self.cuts.len() {
            self.cuts.resize_with(slot + 1, Cut::default);
        }
        self.births += 1;
        self.steepest = self.steepest.max(answer.subgradient.view().squared_norm().sqrt());
        self.primals.set(slot, answer.primal.view());
        self.cuts[slot] = Cut {
            live: true,
            part,
            error,
            excess: excess + tilt * distance + rounding,
            tilt,
            uncertain: answer.has_unknown_bound() && problem.error_model != ErrorModel::Lower,
            distance: self.master.scaled_step_length(),
            birth: self.births,
            idle: 0,
            weight: twin.map_or(0.0, |twin| self.cuts[twin].weight),
            old_primal: Vec::new(),
        };
        slot
    }

    /// The linearization error of a cut with this slope along the step, and the rounding error in that.
    fn error_at_centre(&self, part: usize, answer: &Linearization, slope: f64) -> (f64, f64) {
        (
            (self.reference[part] - answer.value) + slope,
            2.0 * f64::EPSILON * (answer.value.abs() + slope.abs()),
        )
    }

    fn twin(&self, part: usize, answer: &Linearization) -> Option<usize> {
        let same = |&slot: &usize| {
            let (error, rounding) = self.error_at_centre(part, answer, self.master.slopes()[slot]);
            (self.cuts[slot].error - error).abs() <= 1e3 * rounding + 1e-13 * error.abs()
                && self.master.view(slot) == answer.subgradient.view()
        };
        self.chains.of(part).filter(same).min()
    }
}
