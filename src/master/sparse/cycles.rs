//! One solve over the bounds and the rows: cycles of passes, and the finish if they are too slow.

use super::Sparse;
use super::columns::Columns;
use super::packing::Cuts;
use super::passes::{Goal, Passes};
use super::solution::Measures;
use crate::linalg::Team;
use crate::master::query::{Query, Solution};

/// The passes that are made before the finish is tried: at first, and at most. Their number grows by this factor whenever
/// the finish would cost far more than they did.
const FIRST_PATIENCE: usize = 16;
const MOST_PATIENCE: usize = 4096;
const PATIENCE_GROWTH: usize = 4;
/// A factor may take so many multiplications for each entry that those passes have visited. The finish then costs about as
/// much as twice the passes.
const FACTOR_SHARE: f64 = 0.03;
/// The passes for one batch, where memory does not hold all blocks at once.
const PASSES_A_BATCH: usize = 12;
/// Each cycle aims at this share of the last one's gap, since missed cuts and meeting the rows widen it again.
const TIGHTENING: f64 = 0.5;
/// Cycles in a row without progress, after which rounding is taken to have had the last word.
const IDLE_CYCLES: usize = 3;

impl Sparse {
    pub(super) fn solve_on_polyhedron(&mut self, columns: Columns, query: Query, team: &Team) -> Solution {
        self.warm_start(columns, query);
        if query.known.quadratic.is_some() {
            // The passes have no place for it.
            self.measure(columns, query, false, team);
            let work = FACTOR_SHARE * MOST_PATIENCE as f64 * columns.extent().entries as f64;
            return self
                .finish(columns, query, work, team)
                .map_or(Solution::default(), |measures| measures.solution);
        }
        self.passes = 0;
        self.patience = self.patience.clamp(FIRST_PATIENCE, MOST_PATIENCE);
        // Where the passes keep failing, they are tried ever more seldom.
        let mut most_passes =
            if self.finishes > 0 && !self.finishes.is_power_of_two() { 0 } else { self.patience };
        loop {
            let (measures, has_stalled) = self.cycle(columns, query, most_passes, team);
            if measures.is_solved(query.precision, self.level) || self.is_late() {
                self.finishes = if self.passes > 0 { 0 } else { self.finishes };
                return measures.solution;
            }
            let patience = if has_stalled { MOST_PATIENCE } else { self.patience };
            let work = FACTOR_SHARE * patience as f64 * columns.extent().entries as f64;
            if let Some(measures) = self.finish(columns, query, work, team) {
                self.finishes = self.finishes.wrapping_add(1);
                return measures.solution;
            }
            self.finishes = 0;
            if most_passes > 0 {
                if patience == MOST_PATIENCE {
                    return measures.solution;
                }
                self.patience = (PATIENCE_GROWTH * patience).min(MOST_PATIENCE);
            }
            most_passes = self.patience;
        }
    }

    /// Makes passes until the problem is solved or the patience is spent. Also returns whether they have stalled before that.
    fn cycle(&mut self, columns: Columns, query: Query, patience: usize, team: &Team) -> (Measures, bool) {
        let (mut best, mut idle, mut next_group, mut is_cramped) = (Measures::WORST, 0, 0, false);
        // Batches are judged only once every group has had its turn.
        let (mut precision, mut lapped, mut row_passes) = (query.precision, true, patience);
        loop {
            let measures = self.measure(columns, query, false, team);
            if lapped {
                idle = if measures.improves_on(&mut best) { 0 } else { idle + 1 };
            }
            let optimises = !measures.is_precise(query.precision, self.level) && self.passes < patience;
            let has_stalled = idle == IDLE_CYCLES || !measures.is_finite();
            if !(optimises || measures.violation > 1.0) || row_passes == 0 || has_stalled || self.is_late() {
                return (measures, has_stalled);
            }
            self.anchor_variables(query);
            // Where memory is short the blocks are lean, and a further cycle brings in the cuts that were missed.
            let first_group = next_group;
            let whole = !optimises || self.pack(columns, is_cramped && idle == 0, &mut next_group, team);
            (lapped, is_cramped) = (next_group <= first_group, is_cramped || !whole);
            let Self { blocks, variables, prices, coupling, passes: made, level, deadline, .. } = self;
            let mut passes =
                Passes { blocks, variables, prices, rows: &query.feasible.rows, team, deadline: *deadline };
            if optimises {
                let most_passes = if whole { patience - *made } else { PASSES_A_BATCH };
                *made += passes.optimise(
                    Goal {
                        precision,
                        level: *level,
                        value: measures.value,
                        gap: measures.solution.gap,
                        most_passes,
                    },
                    coupling,
                );
                precision *= if lapped { TIGHTENING } else { 1.0 };
            }
            row_passes -= passes.restore_rows(row_passes);
            self.take_changes(columns, query);
        }
    }

    /// Returns whether the blocks hold the whole problem.
    fn pack(&mut self, vectors: Columns, is_lean: bool, next_group: &mut usize, team: &Team) -> bool {
        let budget = self.block_words(vectors, 0);
        let Self { groups, blocks, variables, multipliers, costs, slopes, .. } = self;
        let cuts = Cuts { vectors, multipliers, costs, slopes, is_lean };
        let whole = blocks.choose(cuts, groups, next_group, budget);
        blocks.fill(cuts, variables, team);
        whole
    }
}
