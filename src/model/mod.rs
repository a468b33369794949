//! What is known of the function: cuts, their errors, and the centre that they are measured from.
//!
//! The model is a sum of maxima, one for each group of parts: a summand is a group, several objectives
//! share one, and constraints enter by groups as the exact penalty ρ max(0, cⱼ).

mod chains;
mod compression;
mod cuts;
mod estimates;
mod evaluation;
mod measures;
mod merit;
mod point;
mod problem;
mod recovery;
mod reordering;
mod stored;

use crate::linalg::{Arena, OutOfMemory, reserve};
use crate::master::{Master, Query, Room, Solution};
use chains::Chains;
pub use cuts::Cut;
pub use evaluation::{Evaluation, Linearization, UNKNOWN_BOUND};
pub use point::Point;
pub use problem::{ErrorModel, Problem};
use recovery::Remainders;
pub use reordering::Permutation;

#[derive(Debug, Clone, Default)]
pub struct Model {
    pub master: Master,
    /// Its values are NaN until it has been evaluated.
    pub centre: Point,
    /// The point that was answered last, with the most accurate value that each part has had there, and how many
    /// answers in a row before the last were for it too.
    pub latest: Point,
    pub repeats: u32,
    /// ρ for each group of constraints.
    pub penalties: Vec<f64>,
    /// How far each constraint may rise above 0 without one; empty for none.
    leeway: Vec<f64>,
    /// The last master problem's.
    pub solution: Solution,
    /// By the master's slots.
    cuts: Vec<Cut>,
    primals: Arena,
    remainders: Remainders,
    chains: Chains,
    /// The value of each part that the cuts' errors are measured from: the centre's, once it is known.
    reference: Vec<f64>,
    /// The slots of the linear term, and of the zero in each group of constraints.
    linear_slot: Option<usize>,
    floor_slots: Vec<usize>,
    newest: Vec<usize>,
    /// How many cuts have been made.
    births: u64,
    /// The length of the longest subgradient among them.
    steepest: f64,
    /// Whether the master's multipliers belong to these cuts and this centre.
    solved: bool,
    capacity: usize,
    /// The most that the sparse form's vectors and the primal ones may take.
    most_bytes: usize,
    /// Work space: slots, in the order in which they give way.
    queue: Vec<u32>,
}

impl Model {
    /// Reserves all the memory that a run needs.
    pub fn reserve(&mut self, problem: &Problem, room: Room) -> Result<(), OutOfMemory> {
        let fixtures = 1 + problem.constraint_groups();
        self.master.reserve(Room { cuts: room.cuts + fixtures, ..room })?;
        let slots = (room.cuts + fixtures + room.rays + 1).max(self.cuts.len());
        reserve(&mut self.cuts, slots)?;
        reserve(&mut self.queue, slots)?;
        self.chains.reset(problem.parts(), slots)?;
        for (slot, cut) in self.cuts.iter().enumerate().filter(|(_, cut)| cut.live) {
            self.chains.insert(cut.part, slot);
        }
        reserve(&mut self.newest, room.cuts)?;
        self.centre.reserve(problem)?;
        self.latest.reserve(problem)?;
        reserve(&mut self.reference, problem.parts())?;
        self.reference.resize(problem.parts(), 0.0);
        reserve(&mut self.leeway, problem.constraints)?;
        self.penalties.resize(problem.constraint_groups(), 1.0);
        self.capacity = room.cuts;
        Ok(())
    }

    /// Cuts give way once the vectors whose size follows their nonzeros take more than this.
    pub fn limit_vectors(&mut self, bytes: usize) {
        self.most_bytes = bytes;
    }

    /// The most cuts that are kept.
    pub fn capacity(&self) -> usize {
        self.capacity
    }

    /// The point to be evaluated next.
    pub fn trial(&self) -> &[f64] {
        self.master.trial()
    }

    /// Makes `point` the trial point, in place of the master problem's.
    pub fn aim(&mut self, point: &[f64]) {
        self.master.aim(&self.centre.point, point);
    }

    /// Makes the trial point a neighbour of the centre, within the bounds.
    pub fn nudge(&mut self, problem: &Problem, reach: f64) {
        self.master.nudge(&self.centre.point, &problem.feasible, reach);
    }

    /// Keeps this share of the step to the trial point.
    pub fn shorten(&mut self, problem: &Problem, share: f64) {
        self.master.shorten(&self.centre.point, &problem.feasible, share);
    }

    /// The value of a part that the errors of its cuts are measured from.
    pub fn reference(&self, part: usize) -> f64 {
        self.reference[part]
    }

    /// Makes the centre the trial point, for it to be evaluated.
    pub fn aim_at_centre(&mut self) {
        self.master.aim_at(&self.centre.point);
    }

    /// Brings the model in line with a problem that is new or has changed, with `point` as its centre once
    /// that is projected. Returns false if the feasible set is empty.
    pub fn settle(&mut self, problem: &Problem, point: &mut [f64]) -> bool {
        self.solved = false;
        self.latest.point.clear();
        self.master.forget_feasible_set();
        self.place_fixtures(problem);
        if !self.master.project(&problem.feasible, point) {
            self.aim_at_centre();
            return false;
        }
        if *point != *self.centre.point {
            self.aim(point);
            self.shift_cuts();
            self.centre.forget_values();
        } else if self.centre.is_evaluated() {
            self.centre.total(problem);
        }
        self.aim_at_centre();
        true
    }

    fn place_fixtures(&mut self, problem: &Problem) {
        if let Some(slot) = self.linear_slot.take() {
            self.master.remove(slot);
        }
        if !problem.linear_term.is_empty() {
            self.linear_slot = Some(self.master.insert(problem.linear_group(), Some(&problem.linear_term)));
        }
        for group in self.floor_slots.len()..problem.constraint_groups() {
            self.floor_slots.push(self.master.insert(problem.linear_group() + 1 + group, None));
        }
    }

    /// Solves the master problem, and makes its solution the trial point. `error` gives the linearization
    /// error that a cut is to have in it; `precision` is the duality gap allowed, relative to the decrease.
    pub fn solve(
        &mut self,
        problem: &Problem,
        step_size: f64,
        precision: f64,
        error: impl Fn(&Cut) -> f64,
    ) -> Solution {
        let first = problem.linear_group() + 1;
        self.master.weights[..first].fill(1.0);
        self.master.weights[first - 1] = f64::from(self.linear_slot.is_some());
        self.master.weights[first..][..self.penalties.len()].copy_from_slice(&self.penalties);
        for (group, &slot) in self.floor_slots.iter().enumerate() {
            self.master.costs[slot] = self.violation(problem, group);
        }
        for (slot, cut) in self.cuts.iter().enumerate().filter(|(_, cut)| cut.live) {
            let slack =
                self.slack_under(problem, cut.part, |group| self.master.costs[self.floor_slots[group]]);
            self.master.costs[slot] = error(cut) + slack;
        }
        let query = Query { centre: &self.centre.point, feasible: &problem.feasible, step_size, precision };
        self.solution = self.master.solve(query);
        self.solved = true;
        self.solution
    }

    /// Whether the master problem's multipliers belong to these cuts and this centre.
    pub fn is_solved(&self) -> bool {
        self.solved
    }

    /// Makes the trial point the latest, with this answer.
    pub fn record(&mut self, problem: &Problem, evaluation: &Evaluation) {
        let is_repeat = self.latest.point == self.master.trial();
        self.repeats = if is_repeat { self.repeats.saturating_add(1) } else { 0 };
        if !is_repeat && self.master.step_length() == 0.0 {
            self.latest.assign(&self.centre);
        } else if !is_repeat {
            self.latest.point.clear();
            self.latest.point.extend_from_slice(self.master.trial());
            self.latest.forget_values();
        }
        self.latest.refine(problem, evaluation);
    }

    /// Makes the trial point the centre, with these values. If it is the centre already, only they change.
    pub fn move_centre(&mut self, problem: &Problem, evaluation: &Evaluation) {
        self.shift_cuts();
        self.centre.record(problem, evaluation);
        self.measure_from(|model, part| model.centre.parts[part]);
    }

    /// The same with the values of the latest point, which must be the trial point.
    pub fn move_to_latest(&mut self) {
        self.shift_cuts();
        self.centre.assign(&self.latest);
        self.measure_from(|model, part| model.centre.parts[part]);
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

    /// Keeps the variables marked, and appends `added` at zero. `entries` extends the cuts, in order;
    /// without it they are dropped if variables are added. [`Self::reserve`] and [`Self::settle`] must follow.
    pub fn reshape(
        &mut self,
        keep: &[bool],
        added: usize,
        entries: Option<&[f64]>,
    ) -> Result<(), OutOfMemory> {
        reserve(&mut self.centre.point, keep.len() + added)?;
        let mut point = crate::linalg::filled(0.0, keep.len())?;
        for ((new, old), _) in point.iter_mut().zip(&self.centre.point).zip(keep).filter(|(_, keep)| **keep) {
            *new = *old;
        }
        if point != self.centre.point {
            self.aim(&point);
            self.shift_cuts();
            self.centre.forget_values();
        }
        let (cuts, mut rows) = (&self.cuts, entries.unwrap_or_default().chunks_exact(added.max(1)));
        self.master.reshape(keep, added, |slot, new| {
            if let Some(row) = cuts.get(slot).filter(|cut| cut.live).and_then(|_| rows.next()) {
                new.copy_from_slice(row);
            }
        })?;
        self.centre.reshape(keep, added);
        self.solved = false;
        if added > 0 && entries.is_none() {
            self.retain(|_| false);
        }
        Ok(())
    }
}
