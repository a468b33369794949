//! The columns that stand for a bundle's cuts. They are copies, laid out for the kernels, and can be made anew from it.
//!
//! A cut without a column is *dormant*. It costs one product for each solve, and wakes when a solution violates it.

use super::Dense;
use super::column::Column;
use crate::bundle::{Bundle, Multipliers};
use crate::linalg::{OutOfMemory, View, reserve};
use crate::master::candidate::Task;
use crate::master::query::Query;
use crate::master::room::Room;
use crate::problem::Problem;
use crate::store::{Validity, require};

/// So many dormant cuts wake at a time. More saves passes over them, and fills the columns with cuts that go idle.
const WAKING: usize = 8;

impl Dense {
    /// Reserves the room, with columns for the known terms, and gives a new master problem the cuts that fit.
    pub fn load(&mut self, problem: &Problem, bundle: &Bundle, room: Room) -> Result<(), OutOfMemory> {
        let is_new = self.dimension == 0;
        reserve(&mut self.column_of, room.cuts.max(bundle.slots()))?;
        reserve(&mut self.zero_columns, problem.constraint_groups())?;
        self.reserve(Room { cuts: room.cuts + 1 + problem.constraint_groups(), ..room })?;
        if is_new {
            self.set_scale(bundle.scale());
            self.follow_problem(problem);
            let cuts = |are_idle: bool| {
                bundle.cuts().filter(move |(_, cut)| (cut.idle > 0) == are_idle).map(|(slot, _)| slot)
            };
            self.admit(problem, bundle, cuts(false).chain(cuts(true)).take(room.cuts));
        }
        self.cut_room = room.cuts;
        Ok(())
    }

    pub fn reserve_slots(&mut self, slots: usize) -> Result<(), OutOfMemory> {
        reserve(&mut self.column_of, slots)
    }

    /// Follows a change of the known terms or of the feasible set.
    pub fn follow_problem(&mut self, problem: &Problem) {
        self.forget_feasible_set();
        if let Some(column) = self.linear_column.take() {
            self.remove(column);
        }
        if !problem.terms.is_empty() {
            self.linear_column = Some(self.insert(problem.linear_group(), View::zero(self.dimension)));
        }
        for group in self.zero_columns.len()..problem.constraint_groups() {
            let column = self.insert(problem.linear_group() + 1 + group, View::zero(self.dimension));
            self.zero_columns.push(column);
        }
    }

    /// Puts the known terms' slope in their column.
    pub fn set_known_slope(&mut self, slope: &[f64]) {
        if let Some(column) = self.linear_column
            && slope.len() == self.dimension
            && self.vector_mut(column) != slope
        {
            self.vector_mut(column).copy_from_slice(slope);
            self.compute_gram_column(column);
            self.dual.basis.stale |= self.is_active(column);
        }
    }

    /// Gives a column to each of these cuts that has none.
    pub fn admit(&mut self, problem: &Problem, bundle: &Bundle, slots: impl Iterator<Item = usize>) {
        self.column_of.resize(bundle.slots(), None);
        for slot in slots {
            if self.column_of[slot].is_none() {
                self.column_of[slot] =
                    Some(self.insert(problem.group_of(bundle.cut(slot).part), bundle.subgradient(slot)));
            }
        }
    }

    pub fn column_of(&self, slot: usize) -> Option<usize> {
        self.column_of.get(slot).copied().flatten()
    }

    /// How many cuts have a column.
    pub fn cuts(&self) -> usize {
        self.column_of.iter().flatten().count()
    }

    /// Completes the `slopes` along the last step with those of the dormant cuts, and wakes the ones that lie highest above the
    /// model there. Returns whether any did, after which the problem must be solved again.
    pub fn wake(
        &mut self,
        Task { problem, bundle, costs, .. }: Task,
        slack: f64,
        slopes: &mut [f64],
    ) -> bool {
        let mut highest = [(slack, None); WAKING];
        for (slot, cut) in bundle.cuts().filter(|(slot, _)| self.column_of(*slot).is_none()) {
            slopes[slot] = self.slope_of(bundle.subgradient(slot));
            let excess = slopes[slot] - costs[slot] - self.work.levels[problem.group_of(cut.part)];
            if excess > highest[0].0 {
                highest[0] = (excess, Some(slot));
                highest.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            }
        }
        if highest[WAKING - 1].1.is_none() {
            return false;
        }
        if self.cuts() + WAKING > self.cut_room {
            for slot in 0..self.column_of.len() {
                if self.column_of(slot).is_some_and(|column| !self.is_active(column)) {
                    self.remove_cut(slot);
                }
            }
        }
        let room = self.cut_room.saturating_sub(self.cuts());
        self.admit(problem, bundle, highest.iter().rev().filter_map(|(_, slot)| *slot).take(room));
        room > 0
    }

    /// Takes away a cut's column, if it has one.
    pub fn remove_cut(&mut self, slot: usize) {
        if let Some(column) = self.column_of.get_mut(slot).and_then(Option::take) {
            self.remove(column);
        }
    }

    /// Follows [`Bundle::merge`].
    pub fn merge(&mut self, kept: usize, gone: usize, share: f64) {
        if let (Some(own), Some(other)) = (self.column_of(kept), self.column_of(gone)) {
            self.merge_columns(own, other, share);
            self.column_of[gone] = None;
        } else {
            [kept, gone].into_iter().for_each(|slot| self.remove_cut(slot));
        }
    }

    /// Follows subgradients that have been replaced.
    pub fn copy_subgradients(&mut self, bundle: &Bundle) {
        for (slot, _) in bundle.cuts() {
            self.column_of(slot)
                .inspect(|&column| bundle.subgradient(slot).write_to(self.vector_mut(column)));
        }
        self.refresh();
    }

    /// Gives each group its weight in the merit function.
    pub fn weigh_groups(&mut self, problem: &Problem, penalties: &[f64]) {
        let first = problem.linear_group() + 1;
        self.weights[..first].fill(1.0);
        self.weights[first - 1] = f64::from(self.linear_column.is_some());
        self.weights[first..][..penalties.len()].copy_from_slice(penalties);
    }

    /// Takes the costs of the cuts by slot, and those of the zeros by group of constraints.
    pub fn set_costs(&mut self, cuts: &[f64], zeros: &[f64]) {
        let of_cuts =
            self.column_of.iter().zip(cuts).filter_map(|(column, cost)| Some((column.as_ref()?, cost)));
        of_cuts
            .chain(self.zero_columns.iter().zip(zeros))
            .for_each(|(&column, &cost)| self.costs[column] = cost);
    }

    /// Writes out a figure of the cuts' columns by slot.
    pub fn by_slot(&self, figures: &[f64], out: &mut Vec<f64>) {
        out.clear();
        out.extend(self.column_of.iter().map(|column| column.map_or(0.0, |column| figures[column])));
    }

    /// Those of the last solution, or with `shortest` those of its active columns that leave the shortest aggregate.
    pub fn write_multipliers(&mut self, rows: usize, shortest: bool, out: &mut Multipliers) {
        if shortest {
            self.shorten_aggregate();
        }
        let weights = if shortest { &self.dual.multipliers } else { &self.multipliers };
        self.by_slot(weights, &mut out.cuts);
        out.rows.clear();
        out.rows.resize(rows, 0.0);
        for (column, weight) in self.columns.iter().zip(weights).filter(|_| rows > 0) {
            if let Column::Row { row, upper } = *column {
                out.rows[row] += if upper { *weight } else { -weight };
            }
        }
        out.ball = self.ball_multiplier();
    }

    /// Solves with no weight on any cut. Returns whether the set was met, and where.
    pub fn project(&mut self, query: Query, multipliers: &mut Multipliers) -> (bool, &mut [f64]) {
        self.weights.fill(0.0);
        self.dual.clear();
        let found = self.solve(query).feasible;
        self.write_multipliers(query.feasible.rows.len(), false, multipliers);
        self.dual.clear();
        self.multipliers.fill(0.0);
        self.recentre();
        (found, &mut self.trial)
    }

    /// Refuses a loaded master problem that does not fit the bundle.
    pub fn check(&self, problem: &Problem, bundle: &Bundle) -> Validity {
        self.check_columns(problem.dimension, problem.groups(), &problem.feasible)?;
        let holds = |column: usize, group: usize| self.columns.get(column) == Some(&Column::Cut { group });
        let is_its_cut = |slot: usize| match self.column_of(slot) {
            Some(column) => bundle.holds(slot) && holds(column, problem.group_of(bundle.cut(slot).part)),
            None => true,
        };
        let mut named: Vec<_> = self.column_of.iter().flatten().chain(&self.zero_columns).collect();
        named.sort_unstable();
        let sound = self.column_of.len() == bundle.slots()
            && (0..bundle.slots()).all(is_its_cut)
            && named.is_sorted_by(|a, b| a < b)
            && self.linear_column.is_none_or(|column| holds(column, problem.linear_group()))
            && self.zero_columns.len() == problem.constraint_groups()
            && self
                .zero_columns
                .iter()
                .zip(problem.linear_group() + 1..)
                .all(|(&column, group)| holds(column, group));
        require(sound, "the master problem does not fit the cuts")
    }
}
