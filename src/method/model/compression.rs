//! Keeping the bundle within its size. Idle cuts go first. After that, active cuts of one part are
//! aggregated in the proportion of their multipliers, so the last master problem keeps its solution, which
//! is all that convergence needs.

use std::cmp::Reverse;

use super::Model;
use crate::master::Form;

impl Model {
    /// Counts a round for each cut that has no multiplier.
    pub(super) fn age(&mut self) {
        for (slot, &multiplier) in self.candidate.multipliers.cuts.iter().enumerate() {
            let cut = self.bundle.cut_mut(slot);
            cut.idle = std::hint::select_unpredictable(multiplier > 0.0, 0, cut.idle.saturating_add(1));
        }
    }

    /// Leaves room for `count` more cuts.
    pub(super) fn evict(&mut self, count: usize) {
        let is_crowded = |model: &Self| model.bundle.count() + count > model.limits.cuts;
        let is_full = |model @ Self { bundle, master, .. }: &Self| {
            // The room for dense subgradients is counted in cuts.
            let subgradients = if master.form() == Form::Sparse { bundle.subgradients().bytes() } else { 0 };
            is_crowded(model) || subgradients + bundle.primal_bytes() > model.limits.bytes
        };
        let mut awake = self.master.dense().map_or(0, |dense| dense.cuts());
        if !is_full(self) && awake + count <= self.capacity {
            return;
        }
        let is_active = |model: &Self, slot: usize| model.candidate.multipliers.cuts[slot] > 0.0;
        let mut queue = std::mem::take(&mut self.queue);
        queue.clear();
        queue.extend(self.bundle.cuts().map(|(slot, _)| slot));
        queue.sort_unstable_by_key(|&slot| {
            let (cut, active) = (self.bundle.cut(slot), is_active(self, slot));
            (active, Reverse(if active { 0 } else { cut.idle }), cut.birth, slot)
        });
        // Merging the lightest instead of the oldest would swallow each new cut, and freeze the model.
        for &slot in &queue {
            let has_column = self.master.dense().is_some_and(|dense| dense.column_of(slot).is_some());
            match (is_full(self), is_active(self, slot)) {
                (false, _) if awake + count <= self.capacity => break,
                (true, false) => self.remove(slot),
                (false, false) => self.put_to_sleep(slot),
                (_, true) => match self.oldest_fellow(slot) {
                    Some(kept) => self.merge(kept, slot),
                    None => continue,
                },
            }
            awake -= usize::from(has_column);
        }
        for &slot in &queue {
            if is_crowded(self) && self.bundle.holds(slot) {
                self.remove(slot);
            }
        }
        self.queue = queue;
    }

    /// Takes the cuts that have been idle for longer than this out of the master problem. They stay if there is room for dormant ones.
    pub fn retire(&mut self, rounds: f64) {
        for slot in 0..self.bundle.slots() {
            match self.bundle.holds(slot) && f64::from(self.bundle.cut(slot).idle) > rounds {
                true if self.limits.keeps_idle => self.put_to_sleep(slot),
                true => self.remove(slot),
                false => {}
            }
        }
    }

    fn put_to_sleep(&mut self, slot: usize) {
        self.master.dense().into_iter().for_each(|dense| dense.remove_cut(slot));
    }

    /// The oldest other active cut of the same part.
    fn oldest_fellow(&self, slot: usize) -> Option<usize> {
        let fellows = self
            .bundle
            .slots_of(self.bundle.cut(slot).part)
            .filter(|&other| other != slot && self.candidate.multipliers.cuts[other] > 0.0);
        fellows.min_by_key(|&other| (self.bundle.cut(other).birth, other))
    }

    /// Replaces cut `kept` by its aggregate with cut `gone` of the same part, which leaves.
    pub fn merge(&mut self, kept: usize, gone: usize) {
        let multipliers = &mut self.candidate.multipliers.cuts;
        let sum = multipliers[kept] + multipliers[gone];
        let share = if sum > 0.0 { multipliers[gone] / sum } else { 0.5 };
        (multipliers[kept], multipliers[gone]) = (sum, 0.0);
        let slopes = &mut self.candidate.trial.slopes;
        slopes[kept] = (1.0 - share) * slopes[kept] + share * slopes[gone];
        self.bundle.merge(kept, gone, share);
        self.master.dense().into_iter().for_each(|dense| dense.merge(kept, gone, share));
    }
}
