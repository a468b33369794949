//! What the papers keep beside the model's cuts, and how they keep the bundle within its size.

use crate::linalg::{OutOfMemory, add_scaled, dot, reserve};
use crate::master::Room;
use crate::method::model::Model;
use crate::store::{Validity, require, stored};

#[derive(Debug, Clone, Default)]
pub struct Notes {
    /// The slot of a cut that is neither dropped nor aggregated: as a rule, the centre's.
    pub anchor: Option<usize>,
    /// A note of `length` numbers for each slot. An aggregate's is the same combination of its parents'.
    notes: Vec<f64>,
    length: usize,
}

stored!(Notes { anchor, notes, length });

impl Notes {
    /// If the notes' length changes, they mean nothing until [`Self::begin`].
    pub fn reserve(&mut self, room: &Room, length: usize) -> Result<(), OutOfMemory> {
        let noted = self.notes.len().checked_div(self.length).unwrap_or(0);

        reserve(&mut self.notes, noted.max(room.cuts).saturating_mul(length))?;
        self.notes.resize(noted * length, 0.0);
        self.length = length;
        Ok(())
    }

    /// Follows a change made from outside. Notes cannot follow it, so cuts that need them are dropped.
    pub fn begin(&mut self, model: &mut Model) {
        self.anchor = None;
        model.retain(|_| self.length == 0);
    }

    pub fn check(&self, model: &Model, length: usize) -> Validity {
        let noted = model.bundle.cuts().all(|(slot, _)| (slot + 1) * length <= self.notes.len());

        require(self.length == length && noted, "the method's notes do not fit the cuts")
    }

    pub fn note(&self, slot: usize) -> &[f64] {
        &self.notes[slot * self.length..][..self.length]
    }

    pub fn note_mut(&mut self, slot: usize) -> &mut [f64] {
        &mut self.notes[slot * self.length..][..self.length]
    }

    pub fn fresh_note(&mut self, slot: usize) -> &mut [f64] {
        self.notes.resize(self.notes.len().max((slot + 1) * self.length), 0.0);
        self.note_mut(slot)
    }

    /// Calls `visit` on the slot and the note of every cut.
    pub fn for_each(&mut self, model: &mut Model, mut visit: impl FnMut(&mut Model, usize, &mut [f64])) {
        for slot in 0..model.bundle.slots() {
            if model.bundle.holds(slot) {
                visit(model, slot, self.note_mut(slot));
            }
        }
    }

    /// Leaves room for `count` more cuts. The oldest idle cut goes first; if all are active, the two
    /// lightest are aggregated. Either way the last master problem keeps its solution.
    pub fn make_room(&mut self, model: &mut Model, count: usize) {
        for _ in model.capacity()..model.bundle.count() + count {
            let weights = &model.candidate.multipliers.cuts;
            let lightest = |besides: Option<usize>| {
                let cuts =
                    model.bundle.cuts().filter(|(slot, _)| ![self.anchor, besides].contains(&Some(*slot)));
                let order =
                    cuts.min_by(|a, b| weights[a.0].total_cmp(&weights[b.0]).then(a.1.birth.cmp(&b.1.birth)));
                order.map(|(slot, _)| slot)
            };
            let Some(gone) = lightest(None) else { return };
            match lightest(Some(gone)).filter(|_| weights[gone] > 0.0) {
                None => model.remove(gone),
                Some(kept) => {
                    let share = weights[gone] / (weights[gone] + weights[kept]);
                    for i in 0..self.length {
                        self.note_mut(kept)[i] += share * (self.note(gone)[i] - self.note(kept)[i]);
                    }
                    model.merge(kept, gone);
                }
            }
        }
    }
}

/// Where a cut was taken, as the first n + 1 numbers of its note: the squared distance from the centre, then
/// the offset from it. For an aggregate they are the means, which follow the centre by the same rule.
pub mod site {
    use super::{add_scaled, dot};

    pub fn length(dimension: usize) -> usize {
        dimension + 1
    }

    pub fn place(note: &mut [f64], step: &[f64]) {
        note[0] = dot(step, step);
        note[1..=step.len()].copy_from_slice(step);
    }

    /// Follows the centre along `step`.
    pub fn shift(note: &mut [f64], step: &[f64]) {
        let (square, offset) = note[..=step.len()].split_at_mut(1);
        let variance = square[0] - dot(offset, offset);
        add_scaled(offset, -1.0, step);
        // A variance at the level of rounding is that of a single point, which has none.
        square[0] = dot(offset, offset) + if variance > 1e-12 * square[0] { variance } else { 0.0 };
    }

    pub fn squared_distance(note: &[f64]) -> f64 {
        note[0]
    }

    pub fn offset(note: &[f64], dimension: usize) -> &[f64] {
        &note[1..=dimension]
    }
}
