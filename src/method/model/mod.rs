//! The bundle together with its master problem and the last solution, which follow each change to the cuts.

mod compression;
mod separation;

use crate::bundle::{Bundle, Cut, Evaluation, Linearization, Multipliers, Trial};
use crate::linalg::{OutOfMemory, copied, reserve};
use crate::master::{Candidate, Dense, Master, PointFinder, Room, polish};
use crate::problem::Problem;
use crate::store::{Validity, stored};
use crate::verdict::{Stop, judge_empty_set};
use separation::Separation;

/// Beyond these, cuts give way.
#[derive(Debug, Clone, Copy, Default)]
pub struct Limits {
    /// With the dormant ones.
    pub cuts: usize,
    /// For their vectors, where those follow the nonzeros.
    pub bytes: usize,
    /// Idle cuts stay for as long as these allow.
    pub keeps_idle: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Model {
    pub bundle: Bundle,
    pub master: Master,
    /// The last solution. Its trial point is the one to be evaluated next, which a method may have moved.
    pub candidate: Candidate,
    /// Whether its multipliers belong to these cuts and this centre.
    pub is_solved: bool,
    /// The cost that each slot had in it.
    pub costs: Vec<f64>,
    /// The slots of the last answer's cuts: the objective's parts, the groups of constraints, and the further cuts.
    newest: Vec<usize>,
    /// The most cuts that a master problem works with.
    capacity: usize,
    limits: Limits,
    /// Work space: each group's violation, further multipliers, and slots or places in some order.
    pub violations: Vec<f64>,
    pub spare: Multipliers,
    queue: Vec<usize>,
    separation: Separation,
    /// For the trial points that the master problem has left outside the rows.
    pub finder: PointFinder,
}

stored!(Model { bundle, master, candidate, is_solved, costs }
    scratch { newest, capacity, limits, violations, spare, queue, finder, separation });

/// # Memory
impl Model {
    /// Reserves all the memory that a run needs.
    pub fn reserve(&mut self, problem: &Problem, room: Room, limits: Limits) -> Result<(), OutOfMemory> {
        let limits = Limits { cuts: limits.cuts.max(room.cuts), ..limits };
        let slots = limits.cuts.max(self.bundle.slots());
        self.bundle.reserve(problem, slots, if room.sparse.is_some() { 0 } else { limits.cuts })?;
        self.candidate.reserve(problem, slots)?;
        self.spare.reserve(problem, slots)?;
        reserve(&mut self.costs, slots)?;
        reserve(&mut self.violations, problem.constraint_groups())?;
        reserve(&mut self.queue, slots)?;
        reserve(&mut self.newest, room.cuts)?;
        (self.capacity, self.limits) = (room.cuts, limits);
        if room.form() != self.master.form() {
            self.evict(0);
        }
        self.master.reserve(problem, &self.bundle, room)?;
        self.master.dense().map_or(Ok(()), |dense| dense.reserve_slots(slots))?;
        self.reserve_separation(problem, None)
    }

    /// Reserves the memory for the vectors of these cuts, whose sizes are not known before.
    pub fn reserve_for<'a>(
        &mut self,
        problem: &Problem,
        cuts: impl Iterator<Item = &'a Linearization> + Clone,
    ) -> Result<(), OutOfMemory> {
        self.reserve_separation(problem, None)?;
        self.bundle.reserve_for(cuts.clone())?;
        self.master.reserve_entries(
            problem,
            &self.bundle,
            cuts.clone().count(),
            cuts.map(|cut| cut.subgradient.view().values().len()).sum(),
        )
    }

    /// No cut will have a slot from this one up.
    pub fn most_slots(&self) -> usize {
        self.limits.cuts.max(self.bundle.slots())
    }

    pub fn capacity(&self) -> usize {
        self.capacity
    }

    /// Refuses a loaded model that does not fit its problem.
    pub fn check(&self, problem: &Problem) -> Validity {
        self.bundle.check(problem)?;
        self.master.check(problem, &self.bundle)?;
        self.candidate.check(problem, &self.bundle)
    }
}

/// # The trial point and the centre
impl Model {
    pub fn trial(&self) -> &Trial {
        &self.candidate.trial
    }

    pub fn aim(&mut self, point: &[f64]) {
        self.candidate.trial.aim(&self.bundle, point);
    }

    pub fn aim_at_centre(&mut self) {
        self.candidate.trial.stay(&self.bundle);
    }

    /// Keeps this share of the step to the trial point.
    pub fn shorten(&mut self, problem: &Problem, share: f64) {
        self.candidate.trial.shorten(&self.bundle, &problem.feasible, share);
    }

    /// The merit at the trial point by this answer, less that at the centre.
    pub fn merit_change(&self, problem: &Problem, answer: &Evaluation) -> f64 {
        self.bundle.merit_change(problem, &self.trial().step, answer)
    }

    /// Moves `point` into the feasible set. If there is none, the spare multipliers have the rows' hint at why.
    pub fn find_point(
        &mut self,
        problem: &Problem,
        words: usize,
        point: &mut [f64],
    ) -> Result<bool, OutOfMemory> {
        let is_proof =
            |point: &[f64], rows: &[f64]| Ok(judge_empty_set(problem, point, rows)?.stop == Stop::Infeasible);
        self.master.find_point(problem, &self.bundle, words, point, &mut self.spare, is_proof)
    }

    /// The same for a point near the set. It allocates nothing, and may fail.
    pub fn project(&mut self, problem: &Problem, point: &mut [f64]) -> bool {
        let Self { master, bundle, finder, spare, .. } = self;
        master.project(problem, bundle, false, point, spare)
            || finder.find(&problem.feasible, point, &mut spare.rows) && problem.feasible.contains(point)
    }

    /// Makes the trial point meet each row to its own rounding error.
    pub fn polish(&mut self, problem: &Problem) {
        polish(problem, &self.bundle, &mut self.candidate.trial, &mut self.finder, &mut self.spare);
    }

    /// Puts the centre at the trial point, and leaves its values to the caller.
    pub fn shift_centre(&mut self) {
        self.bundle.shift(&mut self.candidate.trial);
        self.master.dense().into_iter().for_each(Dense::recentre);
        self.is_solved = false;
    }

    /// Makes the trial point the centre, with the best values that it has had.
    pub fn move_to_latest(&mut self) {
        self.shift_centre();
        self.bundle.take_values(false);
    }

    /// Makes the best point the centre.
    pub fn move_to_best(&mut self) {
        self.candidate.trial.point.copy_from_slice(&self.bundle.best.point);
        self.candidate.trial.measure(&self.bundle);
        self.shift_centre();
        self.bundle.take_values(true);
    }

    /// Makes `point` the centre, which then has no values unless it is there already.
    pub fn place_centre(&mut self, point: &[f64]) {
        if *point != *self.bundle.centre.point {
            self.aim(point);
            self.shift_centre();
            self.bundle.centre.forget_values();
        }
        self.aim_at_centre();
    }

    /// Follows a change of the feasible set or of the known terms.
    pub fn follow_problem(&mut self, problem: &Problem) {
        self.is_solved = false;
        self.bundle.latest.point.clear();
        self.candidate.multipliers.rows.truncate(problem.feasible.rows.len());
        self.master.dense().into_iter().for_each(|dense| dense.follow_problem(problem));
    }

    /// Goes back to the metric of the variables' scale. Returns the factor on t that keeps the last step's length.
    pub fn reset_metric(&mut self) -> f64 {
        self.master.reset_metric(&self.bundle, &self.candidate.aggregate)
    }
}

/// # The cuts
impl Model {
    /// Adds the cuts of an answer at the trial point, making room for them first. Of a group of constraints
    /// only the worst gives one, and further cuts get at most half of the bundle, the highest first.
    pub fn add_cuts(&mut self, problem: &Problem, answer: &Evaluation) {
        let round = problem.cuts_a_round();
        let further = answer.extra.len().min((self.capacity / 2).saturating_sub(round));
        self.age();
        self.evict(round + further);
        answer.highest_further_cuts(further, &mut self.queue);
        let Self { bundle, candidate, newest, queue, .. } = self;
        newest.clear();
        for place in 0..round {
            let overstep = |part| bundle.overstep(problem, part, answer.parts[part].value);
            let part = place
                .checked_sub(problem.objective_parts())
                .map_or(place, |group| problem.worst_in(group, overstep));
            newest.push(bundle.add(problem, part, &answer.parts[part], &mut candidate.trial));
        }
        for (part, cut) in queue.iter().map(|&place| &answer.extra[place]) {
            newest.push(bundle.add(problem, *part, cut, &mut candidate.trial));
        }
        self.admit_newest(problem);
    }

    /// Adds one cut that was taken at the trial point, and returns its slot. There must be room.
    pub fn add_cut(&mut self, problem: &Problem, part: usize, answer: &Linearization) -> usize {
        debug_assert!(self.bundle.count() < self.limits.cuts.max(self.bundle.slots()));
        let slot = self.bundle.add(problem, part, answer, &mut self.candidate.trial);
        self.newest.clear();
        self.newest.push(slot);
        self.admit_newest(problem);
        slot
    }

    fn admit_newest(&mut self, problem: &Problem) {
        self.candidate.multipliers.cuts.resize(self.bundle.slots(), 0.0);
        if let Some(dense) = self.master.dense() {
            dense.admit(problem, &self.bundle, self.newest.iter().copied());
        }
    }

    /// Adds cuts that were taken at `point`. The trial point stays.
    pub fn add_cuts_at(
        &mut self,
        problem: &Problem,
        point: &[f64],
        cuts: &[(usize, &Linearization)],
    ) -> Result<(), OutOfMemory> {
        let trial = copied(&self.trial().point)?;
        self.reserve_for(problem, cuts.iter().map(|(_, cut)| *cut))?;
        self.aim(point);
        for batch in cuts.chunks((self.capacity / 2).max(1)) {
            self.evict(batch.len());
            for &(part, cut) in batch {
                self.add_cut(problem, part, cut);
            }
        }
        self.aim(&trial);
        Ok(())
    }

    pub fn newest(&self) -> &[usize] {
        &self.newest
    }

    pub fn remove(&mut self, slot: usize) {
        self.is_solved &= std::mem::take(&mut self.candidate.multipliers.cuts[slot]) == 0.0;
        self.bundle.remove(slot);
        self.master.dense().into_iter().for_each(|dense| dense.remove_cut(slot));
    }

    pub fn retain(&mut self, wanted: impl Fn(&Cut) -> bool) {
        for slot in 0..self.bundle.slots() {
            if self.bundle.holds(slot) && !wanted(self.bundle.cut(slot)) {
                self.remove(slot);
            }
        }
    }

    /// Adds to each cut's constant in turn, or drops the cut where there is nothing to add. The centre loses its values.
    pub fn shift_constants(&mut self, mut shifts: impl Iterator<Item = Option<f64>>) {
        for slot in 0..self.bundle.slots() {
            if !self.bundle.holds(slot) {
                continue;
            }
            match shifts.next().flatten() {
                Some(shift) => {
                    let cut = self.bundle.cut_mut(slot);
                    (cut.error, cut.excess) = (cut.error - shift, cut.excess + f64::EPSILON * shift.abs());
                }
                None => self.remove(slot),
            }
        }
        self.bundle.centre.forget_values();
        self.bundle.start.point.clear();
        self.is_solved = false;
    }
}
