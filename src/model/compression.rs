//! Keeping the bundle within its size. Idle cuts go first. After that, active cuts of one part are
//! aggregated in the proportion of their multipliers, so the last master problem keeps its solution, which
//! is all that convergence needs.

use super::Model;

impl Model {
    /// Leaves room for `count` more cuts. The cut in slot `protected` stays as it is.
    pub fn make_room(&mut self, count: usize, protected: Option<usize>) {
        for (slot, cut) in self.cuts.iter_mut().enumerate().filter(|(_, cut)| cut.live) {
            cut.idle = if self.master.is_active(slot) { 0 } else { cut.idle.saturating_add(1) };
        }
        self.evict(count, protected);
    }

    /// The same between two answers, which makes no cut older.
    pub(super) fn evict(&mut self, count: usize, protected: Option<usize>) {
        for _ in self.capacity..self.cuts().count() + count {
            let cuts = || self.cuts().filter(|(slot, _)| Some(*slot) != protected);
            let idle = cuts().filter(|(slot, _)| !self.master.is_active(*slot));
            if let Some((slot, _)) = idle.min_by_key(|(_, cut)| (std::cmp::Reverse(cut.idle), cut.birth)) {
                self.remove(slot);
            } else if let Some((kept, gone)) = self.oldest_pair(protected) {
                self.merge(kept, gone);
            } else if let Some((slot, _)) = cuts().min_by_key(|(_, cut)| cut.birth) {
                self.remove(slot);
            }
        }
    }

    /// The oldest cut that has a fellow in its part, and the oldest such fellow. Merging the lightest instead
    /// would swallow each new cut, and freeze the model.
    fn oldest_pair(&self, protected: Option<usize>) -> Option<(usize, usize)> {
        let cuts = || self.cuts().filter(|(slot, _)| Some(*slot) != protected);
        let mut passed = 0;
        loop {
            let (first, old) =
                cuts().filter(|(_, cut)| cut.birth > passed).min_by_key(|(_, cut)| cut.birth)?;
            let fellows = cuts().filter(|(slot, cut)| *slot != first && cut.part == old.part);
            if let Some((second, _)) = fellows.min_by_key(|(_, cut)| cut.birth) {
                return Some((second, first));
            }
            passed = old.birth;
        }
    }

    /// Replaces cut `kept` by its aggregate with cut `gone` of the same part, which leaves.
    pub fn merge(&mut self, kept: usize, gone: usize) {
        let multipliers = self.master.multipliers();
        let sum = multipliers[kept] + multipliers[gone];
        let share = if sum > 0.0 { multipliers[gone] / sum } else { 0.5 };
        let mix = |kept: &mut f64, gone: f64| *kept = (1.0 - share) * *kept + share * gone;
        self.master.merge(kept, gone, share);
        let Ok([kept, gone]) = self.cuts.get_disjoint_mut([kept, gone]) else { return };
        mix(&mut kept.error, gone.error);
        mix(&mut kept.excess, gone.excess);
        mix(&mut kept.tilt, gone.tilt);
        mix(&mut kept.distance, gone.distance);
        kept.primal.iter_mut().zip(&gone.primal).for_each(|(kept, &gone)| mix(kept, gone));
        kept.uncertain |= gone.uncertain;
        kept.birth = kept.birth.max(gone.birth);
        gone.live = false;
    }
}
