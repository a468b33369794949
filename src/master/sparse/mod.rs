//! The master problem for many sparse columns, with work and memory that follow their nonzeros.
//!
//! It has no Gram matrix of all columns, and its metric is diagonal. A solve repeats a cycle: [`solution`]
//! measures the present multipliers against the stored vectors; [`packing`] copies each group's cuts into a small
//! dense [`block`], anchored there; [`passes`] improves the multipliers of the blocks and the [`rows`]; and the
//! changes go back. As each cycle sees only what the last one left, it is also iterative refinement.
//!
//! Only the vectors, the multipliers and the count of the passes last from one solve to the next.

mod block;
mod choice;
mod packing;
mod passes;
mod rows;
mod simplex;
mod small;
mod solution;
mod storage;
mod teams;
mod variables;

use super::{Master, Query, Solution};
use crate::linalg::{Arena, Team};
use crate::store::stored;
pub use choice::{Form, Workload};
use packing::{Blocks, Cuts, Groups};
use passes::{Goal, Passes};
use rows::Price;
use solution::Measures;
pub use solution::measure_slopes;
pub use storage::SparseRoom;
use variables::Variables;

/// The passes allowed for each digit that is asked for, and for one more. A solve that runs out returns its gap, and
/// the next one goes on from there, but without the momentum that the last digits depend on.
const PASSES_PER_DIGIT: f64 = 1500.0;
/// A problem with fewer entries than this is allowed more passes, by the root of the ratio, as they cost it so little.
const SMALL: f64 = 2e3;
/// While solves take fewer passes than this, or memory is short, their blocks are lean, and a further cycle brings in the
/// cuts that were missed. In a long solve that cycle would take as many passes as the first.
const LEAN_PASSES: usize = 100;
/// Their passes aim at this share of the gap, which leaves the rest for those cuts and often saves that cycle.
const LEAN_AIM: f64 = 0.5;
/// The passes for the rows alone, in the same units. They are cheap, and a step that misses the rows is useless.
const ROW_DIGITS: f64 = 40.0;
/// The passes for one batch, where memory does not hold all blocks at once.
const PASSES_A_BATCH: usize = 12;
/// Each counts for so many, with the packing that goes with it.
const BATCH_COST: usize = 3;
/// Each cycle aims this much lower than the last, since meeting the rows afterwards widens the gap again.
const TIGHTENING: f64 = 0.5;
/// Cycles in a row without progress, after which rounding is taken to have had the last word.
const IDLE_CYCLES: usize = 3;

#[derive(Debug, Clone, Default)]
pub struct Sparse {
    /// The aⱼ.
    pub vectors: Arena,
    /// The passes of the present solve, or of the last.
    passes: usize,
    /// The words that passes have visited since this was last taken.
    visited: f64,
    /// The share of the variables in which a group's cuts differ, on average, as of the last blocks.
    breadth: f64,
    /// The most words that the blocks may take.
    budget: usize,
    /// The most columns, and the entries of all rows.
    columns: usize,
    row_entries: usize,
    groups: Groups,
    blocks: Blocks,
    variables: Variables,
    /// One for each row.
    prices: Vec<Price>,
}

stored!(Sparse {
    vectors: "vectors",
    passes: "passes" = 0,
    visited: "visited" = 0.0,
    breadth: "breadth" = 0.0,
} scratch { budget, columns, row_entries, groups, blocks, variables, prices });

impl Master {
    pub(super) fn solve_sparse(&mut self, query: Query) -> Solution {
        // An empty one stands in, so that the columns of the rows are laid out for this form.
        let Some(mut sparse) = self.sparse.as_mut().map(std::mem::take) else { return Solution::default() };
        let threads = teams::useful_threads(self.threads, sparse.vectors.entries());
        let solution = Team::gather(threads, |team| self.cycle(&mut sparse, query, team));
        self.sparse = Some(sparse);
        solution
    }

    fn cycle(&mut self, sparse: &mut Sparse, query: Query, team: &Team) -> Solution {
        self.warm_start(sparse, query);
        let size = sparse.vectors.entries() + self.dimension + self.columns.len() + query.feasible.rows.len();
        let per_digit = PASSES_PER_DIGIT * (SMALL / size as f64).max(1.0).sqrt();
        let most_passes = (per_digit * (1.0 - query.precision.clamp(1e-16, 1.0).log10())) as usize;
        let mut row_passes = (per_digit * ROW_DIGITS) as usize;

        let (mut best, mut idle, mut next_group, mut is_cramped) = (Measures::WORST, 0, 0, false);
        // Batches are judged only once every group has had its turn.
        let (mut precision, mut stuck, mut lapped) = (query.precision, false, true);
        let was_short = std::mem::take(&mut sparse.passes) < LEAN_PASSES;
        let measures = loop {
            let measures = self.measure(sparse, query, team);
            if lapped {
                idle = if measures.improves_on(&mut best) { 0 } else { idle + 1 };
            }
            let spent = sparse.passes >= most_passes;
            let optimises = !measures.is_precise(query.precision) && !spent && !stuck && idle < IDLE_CYCLES;
            let restores = measures.violation > 1.0 && row_passes > 0 && idle < 2 * IDLE_CYCLES;
            if !(optimises || restores) || !measures.is_finite() {
                break measures;
            }
            self.anchor_variables(&mut sparse.variables, query);
            let first_group = next_group;
            let is_short = was_short && sparse.passes < LEAN_PASSES;
            let is_lean = (is_short || is_cramped) && idle == 0;
            let whole = !optimises || self.pack(sparse, is_lean, &mut next_group, team);
            (lapped, is_cramped) = (next_group <= first_group, is_cramped || !whole);
            let Sparse { blocks, variables, prices, passes: made, visited, .. } = &mut *sparse;
            let words = blocks.numbers.len() + self.dimension;
            let mut passes = Passes { blocks, variables, prices, rows: &query.feasible.rows, team };
            if optimises {
                let (aim, most_passes) = match (whole, is_lean && is_short) {
                    (true, true) => (LEAN_AIM * precision, LEAN_PASSES - *made),
                    (true, false) => (precision, most_passes - *made),
                    (false, _) => (precision, PASSES_A_BATCH),
                };
                let goal =
                    Goal { precision: aim, value: measures.value, gap: measures.solution.gap, most_passes };
                let count = passes.optimise(goal);
                *made += if whole { count } else { BATCH_COST * count };
                *visited += count as f64 * words as f64;
                precision *= if lapped && !(is_lean && is_short && whole) { TIGHTENING } else { 1.0 };
            }
            match passes.restore_rows(row_passes) {
                Some(count) => row_passes -= count,
                None => (row_passes, stuck) = (0, true),
            }
            if stuck && self.weights.iter().all(|&weight| weight == 0.0) {
                sparse.prices.iter_mut().for_each(Price::follow_drift);
            }
            self.take_changes(sparse, query);
        };
        self.list_rows(sparse, query);
        measures.solution
    }

    /// The work of the sparse form's passes since the last call, in the units of [`Workload`].
    pub fn take_work(&mut self) -> f64 {
        self.sparse.as_mut().map_or(0.0, |sparse| choice::PER_WORD * std::mem::take(&mut sparse.visited))
    }

    /// The share of the variables that a part of a sum has its kinks in; 0 in the dense form, which does not measure it.
    pub fn breadth(&self) -> f64 {
        self.sparse.as_ref().map_or(0.0, |sparse| sparse.breadth)
    }

    /// Returns whether the blocks hold the whole problem.
    fn pack(&self, sparse: &mut Sparse, is_lean: bool, next_group: &mut usize, team: &Team) -> bool {
        let budget = sparse.block_words(self.dimension, self.columns.len(), 0);
        let Sparse { vectors, groups, blocks, variables, breadth, .. } = sparse;
        let cuts = Cuts {
            vectors,
            multipliers: &self.multipliers,
            costs: &self.costs,
            slopes: &self.slopes,
            is_lean,
        };
        let whole = blocks.choose(cuts, groups, next_group, budget);
        blocks.fill(cuts, variables, team);
        *breadth = blocks.supports.len() as f64 / blocks.shapes.len().max(1) as f64 / self.dimension as f64;
        whole
    }
}
