//! The master problem for many sparse columns, with work and memory that follow their nonzeros.
//!
//! It has no Gram matrix of all columns, and its metric is diagonal. A solve repeats a cycle: [`solution`]
//! measures the present multipliers against the stored vectors; [`packing`] copies each group's cuts into a small
//! dense [`block`], anchored there; [`passes`] improves the multipliers of the blocks and the [`rows`]; and the
//! changes go back. As each cycle sees only what the last one left, it is also iterative refinement.
//!
//! It reads the cuts from the bundle, and starts from the last multipliers. Only the metric and the count of the passes
//! last from one solve to the next.

mod block;
mod choice;
mod columns;
mod metric;
mod packing;
mod passes;
mod rows;
mod simplex;
mod small;
mod solution;
mod storage;
mod teams;
mod variables;

use super::ball::{self, Polyhedral};
use super::query::{Query, Solution};
use crate::bundle::Multipliers;
use crate::linalg::Team;
use crate::problem::Ball;
use crate::store::stored;
pub use choice::Workload;
pub use columns::Columns;
use packing::{Blocks, Cuts, Groups};
use passes::{Goal, Passes};
use rows::Price;
use solution::Measures;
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
    /// The sizes that the metric gives the variables; empty while those are the bundle's.
    pub(super) diagonal: Vec<f64>,
    /// The passes of the present solve, or of the last.
    passes: usize,
    /// The words that passes have visited since this was last taken.
    visited: f64,
    /// The share of the variables in which a group's cuts differ, on average, as of the last blocks.
    breadth: f64,
    /// The most words that the blocks may take.
    budget: usize,
    threads: usize,
    /// The entries of H in this solve, and the weight of each group.
    metric: Vec<f64>,
    weights: Vec<f64>,
    /// Over the columns.
    costs: Vec<f64>,
    multipliers: Vec<f64>,
    slopes: Vec<f64>,
    /// The ball's multiplier, and that times the cost of its tangent.
    ball: f64,
    ball_cost: f64,
    /// Σ λⱼaⱼ, d, x + d and ‖d‖.
    pub aggregate: Vec<f64>,
    pub step: Vec<f64>,
    pub trial: Vec<f64>,
    pub step_length: f64,
    groups: Groups,
    blocks: Blocks,
    variables: Variables,
    /// One for each row.
    prices: Vec<Price>,
}

stored!(Sparse { diagonal: "diagonal", passes: "passes", visited: "visited", breadth: "breadth" } scratch {
    budget, threads, metric, weights, costs, multipliers, slopes, ball, ball_cost, aggregate, step, trial, step_length,
    groups, blocks, variables, prices
});

/// The sparse form during a solve.
struct Solving<'a> {
    sparse: &'a mut Sparse,
    columns: Columns<'a>,
}

impl Polyhedral for Solving<'_> {
    fn solve_with(&mut self, query: Query, ball: Option<(&Ball, f64)>) -> Solution {
        let Self { sparse, columns } = self;
        (sparse.ball, sparse.ball_cost) =
            ball.map_or((0.0, 0.0), |(ball, weight)| (weight, weight * ball::slack(ball, query.centre)));
        Team::gather(teams::useful_threads(sparse.threads, columns.entries()), |team| {
            sparse.cycle(*columns, query, team)
        })
    }

    fn diagonal(&self) -> Option<&[f64]> {
        Some(self.sparse.sizes(self.columns.bundle))
    }

    fn bend(&mut self, curvature: f64) {
        self.sparse.bend(self.columns.bundle, curvature);
    }

    fn is_factored(&self) -> bool {
        false
    }

    fn trial(&self) -> (&[f64], f64) {
        (&self.sparse.trial, self.sparse.step_length)
    }
}

impl Sparse {
    /// Solves the master problem from these multipliers, and replaces them. `costs` has those of the zeros and those of
    /// the cuts, and without it the centre is only projected.
    pub fn solve(
        &mut self,
        columns: Columns,
        costs: Option<(&[f64], &[f64])>,
        query: Query,
        multipliers: &mut Multipliers,
    ) -> Solution {
        let Columns { problem, bundle } = columns;
        self.weights.clear();
        self.costs.clear();
        if let Some((zeros, cuts)) = costs {
            self.weights.resize(problem.linear_group() + 1, 1.0);
            self.weights.extend_from_slice(&bundle.penalties);
            self.costs.extend(zeros.iter().chain(cuts));
        }
        self.weights.resize(problem.groups(), 0.0);
        self.costs.resize(columns.count(), 0.0);
        self.slopes.resize(columns.count(), 0.0);
        self.multipliers.clear();
        self.multipliers.extend_from_slice(&self.weights[problem.linear_group() + 1..]);
        self.multipliers.extend_from_slice(&multipliers.cuts);
        self.multipliers.resize(columns.count(), 0.0);
        // A zero has what the cuts of its group leave.
        for (slot, weight) in multipliers.active() {
            if let Some(group) = problem.constraint_group_of(bundle.cut(slot).part) {
                self.multipliers[group] = (self.multipliers[group] - weight).max(0.0);
            }
        }
        self.prices.clear();
        self.prices.extend(multipliers.rows.iter().map(|&anchor| Price { anchor, ..Price::default() }));
        self.prices.resize(query.feasible.rows.len(), Price::default());
        self.bend(bundle, 0.0);
        let solution = ball::solve(&mut Solving { sparse: self, columns }, query, multipliers.ball);
        multipliers.cuts.clear();
        multipliers.cuts.extend_from_slice(&self.multipliers[columns.first_cut()..]);
        multipliers.rows.clear();
        multipliers.rows.extend(self.prices.iter().map(|price| price.anchor + price.drift));
        multipliers.ball = self.ball;
        solution
    }

    /// Each cut's slope along the last step, by slot.
    pub fn slopes(&self, columns: Columns) -> &[f64] {
        &self.slopes[columns.first_cut()..]
    }

    fn cycle(&mut self, columns: Columns, query: Query, team: &Team) -> Solution {
        self.warm_start(columns, query);
        let size = columns.entries() + query.centre.len() + columns.count() + query.feasible.rows.len();
        let per_digit = PASSES_PER_DIGIT * (SMALL / size as f64).max(1.0).sqrt();
        let most_passes = (per_digit * (1.0 - query.precision.clamp(1e-16, 1.0).log10())) as usize;
        let mut row_passes = (per_digit * ROW_DIGITS) as usize;

        let (mut best, mut idle, mut next_group, mut is_cramped) = (Measures::WORST, 0, 0, false);
        // Batches are judged only once every group has had its turn.
        let (mut precision, mut stuck, mut lapped) = (query.precision, false, true);
        let was_short = std::mem::take(&mut self.passes) < LEAN_PASSES;
        let measures = loop {
            let measures = self.measure(columns, query, team);
            if lapped {
                idle = if measures.improves_on(&mut best) { 0 } else { idle + 1 };
            }
            let spent = self.passes >= most_passes;
            let optimises = !measures.is_precise(query.precision) && !spent && !stuck && idle < IDLE_CYCLES;
            let restores = measures.violation > 1.0 && row_passes > 0 && idle < 2 * IDLE_CYCLES;
            if !(optimises || restores) || !measures.is_finite() {
                break measures;
            }
            self.anchor_variables(query);
            let first_group = next_group;
            let is_short = was_short && self.passes < LEAN_PASSES;
            let is_lean = (is_short || is_cramped) && idle == 0;
            let whole = !optimises || self.pack(columns, is_lean, &mut next_group, team);
            (lapped, is_cramped) = (next_group <= first_group, is_cramped || !whole);
            let Self { blocks, variables, prices, passes: made, visited, .. } = self;
            let words = blocks.numbers.len() + query.centre.len();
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
                self.prices.iter_mut().for_each(Price::follow_drift);
            }
            self.take_changes(columns, query);
        };

        measures.solution
    }

    /// The work of the passes since the last call, in the units of [`Workload`].
    pub fn take_work(&mut self) -> f64 {
        choice::PER_WORD * std::mem::take(&mut self.visited)
    }

    /// The share of the variables that a part of a sum has its kinks in.
    pub fn breadth(&self) -> f64 {
        self.breadth
    }

    /// Returns whether the blocks hold the whole problem.
    fn pack(&mut self, vectors: Columns, is_lean: bool, next_group: &mut usize, team: &Team) -> bool {
        let budget = self.block_words(vectors, 0);
        let Self { groups, blocks, variables, multipliers, costs, slopes, .. } = self;
        let cuts = Cuts { vectors, multipliers, costs, slopes, is_lean };
        let whole = blocks.choose(cuts, groups, next_group, budget);
        blocks.fill(cuts, variables, team);
        self.breadth =
            blocks.supports.len() as f64 / blocks.shapes.len().max(1) as f64 / self.step.len() as f64;
        whole
    }
}
