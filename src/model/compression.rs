//! Keeping the bundle within its size. Idle cuts go first. After that, active cuts of one part are
//! aggregated in the proportion of their multipliers, so the last master problem keeps its solution, which
//! is all that convergence needs.

use std::cmp::Reverse;
use std::hint::select_unpredictable;

use super::Model;
use crate::master::Column;

impl Model {
    /// Leaves room for `count` more cuts. The cut in slot `protected` stays as it is.
    pub fn make_room(&mut self, count: usize, protected: Option<usize>) {
        for (slot, cut) in self.cuts.iter_mut().enumerate().filter(|(_, cut)| cut.live) {
            cut.idle = select_unpredictable(self.master.is_active(slot), 0, cut.idle.saturating_add(1));
        }
        self.evict(count, protected);
    }

    /// Brings the sparse form down to so many cuts, in the lowest slots. The dense form's memory follows the square of
    /// the highest.
    pub fn shrink(&mut self, capacity: usize) {
        self.capacity = capacity;
        self.evict(0, None);
        self.master.remove_columns(Column::is_ray);
        for slot in 0..self.master.columns().len() {
            let new =
                if self.master.columns()[slot] == Column::Vacant { slot } else { self.master.relocate(slot) };
            let fixtures = self.linear_slot.iter_mut().chain(&mut self.floor_slots);
            fixtures.filter(|fixture| **fixture == slot).for_each(|fixture| *fixture = new);
            if new != slot && self.cuts.get(slot).is_some_and(|cut| cut.live) {
                self.chains.remove(self.cuts[slot].part, slot);
                self.chains.insert(self.cuts[slot].part, new);
                self.primals.relocate(slot, new);
                self.cuts.swap(slot, new);
            }
        }
        self.master.trim();
        self.cuts.truncate(self.master.columns().len());
        self.newest.clear();
        self.solved = false;
    }

    /// Leaves room for `count` more cuts between two answers, which makes no cut older.
    pub(super) fn evict(&mut self, count: usize, protected: Option<usize>) {
        let is_crowded = |model: &Self| model.chains.count() + count > model.capacity;
        let is_full = |model: &Self| {
            let is_heavy = model.master.sparse_bytes() + model.primal_bytes() > model.most_bytes;
            is_crowded(model) || is_heavy
        };
        if !is_full(self) {
            return;
        }
        let mut queue = std::mem::take(&mut self.queue);
        queue.clear();
        queue.extend(
            self.cuts().map(|(slot, _)| slot as u32).filter(|&slot| Some(slot as usize) != protected),
        );
        queue.sort_unstable_by_key(|&slot| {
            let (cut, active) = (&self.cuts[slot as usize], self.master.is_active(slot as usize));
            (active, Reverse(if active { 0 } else { cut.idle }), cut.birth, slot)
        });
        // Merging the lightest instead of the oldest would swallow each new cut, and freeze the model.
        for slot in queue.iter().map(|&slot| slot as usize) {
            if !is_full(self) {
                break;
            } else if !self.master.is_active(slot) {
                self.remove(slot);
            } else if let Some(kept) = self.oldest_fellow(slot, protected) {
                self.merge(kept, slot);
            }
        }
        for slot in queue.iter().map(|&slot| slot as usize) {
            if is_crowded(self) && self.cuts[slot].live {
                self.remove(slot);
            }
        }
        self.queue = queue;
    }

    /// The oldest other cut of the same part.
    fn oldest_fellow(&self, slot: usize, protected: Option<usize>) -> Option<usize> {
        let fellows =
            self.chains.of(self.cuts[slot].part).filter(|&other| other != slot && Some(other) != protected);
        fellows.min_by_key(|&other| (self.cuts[other].birth, other))
    }

    /// Replaces cut `kept` by its aggregate with cut `gone` of the same part, which leaves.
    pub fn merge(&mut self, kept: usize, gone: usize) {
        let multipliers = self.master.multipliers();
        let sum = multipliers[kept] + multipliers[gone];
        let share = if sum > 0.0 { multipliers[gone] / sum } else { 0.5 };
        let mix = |kept: &mut f64, gone: f64| *kept = (1.0 - share) * *kept + share * gone;
        self.release(kept);
        self.release(gone);
        self.master.merge(kept, gone, share);
        self.primals.merge(kept, gone, share);
        self.chains.remove(self.cuts[gone].part, gone);
        let Ok([kept, gone]) = self.cuts.get_disjoint_mut([kept, gone]) else { return };
        mix(&mut kept.error, gone.error);
        mix(&mut kept.excess, gone.excess);
        mix(&mut kept.tilt, gone.tilt);
        mix(&mut kept.distance, gone.distance);
        kept.uncertain |= gone.uncertain;
        kept.birth = kept.birth.max(gone.birth);
        gone.live = false;
    }
}
