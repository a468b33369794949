//! The sparse form's memory, and the change from one form to the other.

use super::Sparse;
use super::packing::MOST_CUTS;
use crate::linalg::{Arena, OutOfMemory, Vector, filled, reserve};
use crate::master::{Column, Form, Master, Room};
use crate::store::{Validity, require};

/// The blocks get up to so many words for each entry of the cuts, and for each column. That holds them all at once
/// unless a group's cuts have few variables in common.
const WORDS_PER_ENTRY: usize = 16;
const WORDS_PER_COLUMN: usize = 160;

impl Sparse {
    /// The most words that the blocks take, once the vectors have `more` entries. Two cuts always fit.
    pub(super) fn block_words(&self, n: usize, columns: usize, more: usize) -> usize {
        let wanted = WORDS_PER_ENTRY * (self.vectors.entries() + more) + WORDS_PER_COLUMN * columns;
        (wanted + 2 * MOST_CUTS * MOST_CUTS.min(columns)).min(self.budget).max(3 * n + 64)
    }

    fn reserve_for(&mut self, n: usize, columns: usize, entries: usize) -> Result<(), OutOfMemory> {
        // The ball's column and the rows' come and go during a solve.
        let more = entries + n + self.row_entries;
        self.vectors.reserve(columns, more)?;
        self.blocks.reserve_words(self.block_words(n, columns, more))
    }

    pub(in crate::master) fn check(&self, n: usize, columns: &[Column]) -> Validity {
        let length = |slot: usize| {
            if columns.get(slot).is_none_or(|&column| column == Column::Vacant) { 0 } else { n }
        };
        let slots = 0..columns.len().max(self.vectors.slots());
        require(
            slots.into_iter().all(|slot| self.vectors.get(slot).len() == length(slot)),
            "a column has the wrong size",
        )
    }

    /// The vectors over the variables marked and `added` more, whose entries `extend` writes.
    pub(in crate::master) fn reshaped(
        &self,
        keep: &[bool],
        added: usize,
        mut extend: impl FnMut(usize, &mut [f64]),
    ) -> Result<Arena, OutOfMemory> {
        let (mut places, mut new, mut entries) = (filled(0, keep.len())?, filled(0.0, added)?, Vec::new());
        reserve(&mut entries, keep.len() + added)?;
        let mut kept = 0;
        for (place, &keep) in places.iter_mut().zip(keep) {
            (*place, kept) = (kept, kept + usize::from(keep));
        }
        let (mut arena, mut vector) = (Arena::default(), Vector::default());
        for slot in (0..self.vectors.slots()).filter(|&slot| !self.vectors.get(slot).is_empty()) {
            new.fill(0.0);
            extend(slot, &mut new);
            entries.clear();
            entries.extend(
                self.vectors
                    .get(slot)
                    .nonzeros()
                    .filter(|(i, _)| keep[*i])
                    .map(|(i, entry)| (places[i], entry)),
            );
            entries.extend((kept..).zip(new.iter().copied()).filter(|(_, entry)| *entry != 0.0));
            vector.set_terms(kept + added, entries.len(), |k| entries[k])?;
            arena.reserve(self.vectors.slots(), vector.view().values().len())?;
            arena.set(slot, vector.view());
        }
        Ok(arena)
    }
}

/// What the sparse form is given.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SparseRoom {
    /// The most words for the blocks.
    pub block_words: usize,
    /// The entries of all rows.
    pub row_entries: usize,
}

impl Master {
    pub fn is_sparse(&self) -> bool {
        self.sparse.is_some()
    }

    pub fn form(&self) -> Form {
        if self.is_sparse() { Form::Sparse } else { Form::Dense }
    }

    /// The bytes that the sparse form's vectors take.
    pub fn sparse_bytes(&self) -> usize {
        self.sparse.as_ref().map_or(0, |sparse| sparse.vectors.bytes())
    }

    /// Reserves what further cuts with this many entries in all will need.
    pub fn reserve_entries(&mut self, entries: usize) -> Result<(), OutOfMemory> {
        let Some(sparse) = &mut self.sparse else { return Ok(()) };
        sparse.reserve_for(self.dimension, sparse.columns, entries)
    }

    /// Reserves the sparse form's memory, and moves the columns there if they are dense.
    pub(in crate::master) fn reserve_sparse(
        &mut self,
        room: Room,
        given: SparseRoom,
        columns: usize,
    ) -> Result<(), OutOfMemory> {
        let (n, mut fresh) = (room.dimension, None);
        let sparse = match &mut self.sparse {
            Some(sparse) => sparse,
            None => fresh.insert(Sparse::default()),
        };
        (sparse.budget, sparse.row_entries, sparse.columns) = (given.block_words, given.row_entries, columns);
        sparse.groups.reserve(room.groups + 1, columns)?;
        sparse.blocks.reserve(n, room.groups + 1, columns)?;
        sparse.variables.reserve(n, room.bounded)?;
        reserve(&mut sparse.prices, room.rays)?;
        reserve(&mut self.diagonal, n)?;
        // The linear term is still to come.
        sparse.reserve_for(n, columns, n + self.vectors.len())?;
        let Some(mut sparse) = fresh else { return Ok(()) };
        let mut vector = Vector::default();
        for slot in (0..self.columns.len()).filter(|&slot| self.columns[slot] != Column::Vacant) {
            if !self.columns[slot].is_bound() {
                vector.set_dense(1.0, self.vector(slot))?;
                sparse.vectors.set(slot, vector.view());
            }
        }
        self.reset_metric();
        self.dual.clear();
        (self.vectors, self.images, self.gram) = Default::default();
        self.sparse = Some(sparse);
        Ok(())
    }

    /// Moves a cut of the sparse form to the first vacant slot, and returns that.
    pub fn relocate(&mut self, slot: usize) -> usize {
        let Some(sparse) = &mut self.sparse else { return slot };
        let mut vacant = (self.first_vacancy..slot).filter(|&other| self.columns[other] == Column::Vacant);
        let Some(new) = vacant.next() else { return slot };
        sparse.vectors.relocate(slot, new);
        self.first_vacancy = new;
        self.columns.swap(slot, new);
        for list in [&mut self.costs, &mut self.multipliers, &mut self.slopes] {
            list.swap(slot, new);
        }
        new
    }

    /// Moves the columns to the dense form, whose memory has been reserved. The rows come back when they bind.
    pub(in crate::master) fn densify(&mut self) {
        self.remove_columns(Column::is_ray);
        self.reset_metric();
        let Some(sparse) = self.sparse.take() else { return };
        self.vectors.resize(self.columns.len() * self.dimension);
        for slot in 0..self.columns.len() {
            sparse.vectors.get(slot).for_each(|i, entry| self.vectors[slot * self.dimension + i] = entry);
            self.gram.grow();
        }
        self.recover();
    }
}
