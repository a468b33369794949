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
        let is_crowded = |model: &Self| model.bundle.count() + count > model.capacity;
        let is_full = |model @ Self { bundle, master, .. }: &Self| {
            // The room for dense subgradients is counted in cuts.
            let subgradients = if master.form() == Form::Sparse { bundle.subgradients().bytes() } else { 0 };
            is_crowded(model) || subgradients + bundle.primal_bytes() > model.most_bytes
        };
        if !is_full(self) {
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
            if !is_full(self) {
                break;
            } else if !is_active(self, slot) {
                self.remove(slot);
            } else if let Some(kept) = self.oldest_fellow(slot) {
                self.merge(kept, slot);
            }
        }
        for &slot in &queue {
            if is_crowded(self) && self.bundle.holds(slot) {
                self.remove(slot);
            }
        }
        self.queue = queue;
    }

    /// The oldest other cut of the same part.
    fn oldest_fellow(&self, slot: usize) -> Option<usize> {
        let fellows = self.bundle.slots_of(self.bundle.cut(slot).part).filter(|&other| other != slot);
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
