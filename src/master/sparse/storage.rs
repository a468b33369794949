//! The sparse form's memory.

use super::Sparse;
use super::columns::Columns;
use super::packing::MOST_CUTS;
use crate::linalg::{OutOfMemory, reserve};
use crate::master::room::{Room, SparseRoom};
use crate::store::{Validity, require};

/// The blocks get up to so many words for each entry of the cuts, and for each column. That holds them all at once
/// unless a group's cuts have few variables in common.
const WORDS_PER_ENTRY: usize = 16;
const WORDS_PER_COLUMN: usize = 160;

impl Sparse {
    /// The most words that the blocks take, once the vectors have `more` entries. Two cuts always fit.
    pub(super) fn block_words(&self, columns: Columns, more: usize) -> usize {
        let count = columns.count() + 2 * columns.problem.cuts_a_round();
        let wanted = WORDS_PER_ENTRY * (columns.entries() + more) + WORDS_PER_COLUMN * count;
        (wanted + 2 * MOST_CUTS * MOST_CUTS.min(count))
            .min(self.budget)
            .max(3 * columns.problem.dimension + 64)
    }

    pub fn reserve(&mut self, columns: Columns, room: Room, given: SparseRoom) -> Result<(), OutOfMemory> {
        let (n, count) = (room.dimension, columns.count().max(columns.first_cut() + room.cuts));
        (self.budget, self.threads) = (given.block_words, room.threads);
        self.groups.reserve(room.groups, count)?;
        self.blocks.reserve(n, room.groups, count)?;
        self.variables.reserve(n, room.bounded, columns.problem.terms.absolute.is_some())?;
        reserve(&mut self.prices, room.rays)?;
        self.coupling.reserve(n, &columns.problem.feasible.rows)?;
        reserve(&mut self.diagonal, n)?;
        reserve(&mut self.weights, room.groups)?;
        for list in [&mut self.costs, &mut self.multipliers, &mut self.slopes] {
            reserve(list, count)?;
        }
        for list in [&mut self.metric, &mut self.aggregate, &mut self.step, &mut self.trial] {
            reserve(list, n)?;
            list.resize(n, 0.0);
        }
        self.reserve_entries(columns, 0, n)
    }

    /// Reserves what so many further cuts with this many entries in all will need.
    pub fn reserve_entries(
        &mut self,
        columns: Columns,
        cuts: usize,
        entries: usize,
    ) -> Result<(), OutOfMemory> {
        self.interior.reserve(columns.extent().plus(cuts, entries + cuts), self.budget)?;
        self.blocks.reserve_words(self.block_words(columns, entries + columns.problem.dimension))
    }

    pub fn check(&self, n: usize) -> Validity {
        let is_metric = [0, n].contains(&self.diagonal.len())
            && self.diagonal.iter().all(|&size| size > 0.0 && size.is_finite());
        require(is_metric, "a variable has no size")
    }
}
