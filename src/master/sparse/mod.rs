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
mod coupling;
mod cycles;
mod finish;
mod metric;
mod packing;
mod passes;
mod rows;
mod simplex;

mod solution;
mod storage;
mod teams;
mod variables;

use std::time::Instant;

use super::ball::{self, Polyhedral};
use super::candidate::Task;
use super::interior::Interior;
use super::query::{Query, Solution, is_past};
use crate::bundle::Multipliers;
use crate::linalg::Team;
use crate::problem::{Ball, ROW_PRECISION};
use crate::store::stored;
pub use choice::Workload;
pub use columns::Columns;
use coupling::Coupling;
use packing::{Blocks, Groups};
use rows::Price;

use variables::Variables;

#[derive(Debug, Clone, Default)]
pub struct Sparse {
    /// The sizes that the metric gives the variables; empty while those are the bundle's.
    pub(super) diagonal: Vec<f64>,
    /// The passes of the present solve, or of the last.
    passes: usize,
    /// The passes that a solve makes before it tries the finish.
    patience: usize,
    /// The solves in a row that have needed it.
    finishes: u32,
    /// The most words that the blocks may take, and the finish.
    budget: usize,
    threads: usize,
    /// A gap counts against at least this decrease.
    level: f64,
    deadline: Option<Instant>,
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
    /// How far the quadratic term's tangent at the trial point lies below it at the centre, if that is in the aggregate.
    tangent_cost: f64,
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
    coupling: Coupling,
    interior: Interior,
}

stored!(Sparse {
    diagonal, passes, patience, finishes
} scratch {
    budget, threads, metric, weights, costs, multipliers, slopes, ball, ball_cost, tangent_cost,
    aggregate, step, trial, step_length, groups, blocks, variables, prices, coupling, interior, level,
    deadline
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
            sparse.solve_on_polyhedron(*columns, query, team)
        })
    }

    fn diagonal(&self) -> Option<&[f64]> {
        Some(self.sparse.sizes(self.columns.bundle))
    }

    fn bend(&mut self, query: Query, curvature: f64) {
        self.sparse.bend(self.columns.bundle, query, curvature);
    }

    fn is_factored(&self) -> bool {
        false
    }

    fn trial(&self) -> (&[f64], f64) {
        (&self.sparse.trial, self.sparse.step_length)
    }
}

impl Sparse {
    /// Solves the master problem from these multipliers, and replaces them. `model` has the task and its level.
    /// Without it the centre is only projected.
    pub fn solve(
        &mut self,
        columns: Columns,
        model: Option<(Task, f64)>,
        query: Query,
        multipliers: &mut Multipliers,
    ) -> Solution {
        let Columns { problem, bundle } = columns;
        self.weights.clear();
        self.costs.clear();
        (self.level, self.deadline) = model.map_or((0.0, None), |(task, level)| (level, task.deadline));
        if let Some((task, _)) = model {
            self.weights.resize(problem.linear_group() + 1, 1.0);
            self.weights.extend_from_slice(&bundle.penalties);
            self.costs.extend(task.violations.iter().chain(task.costs));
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
        let habits = (self.passes, self.patience, self.finishes);
        let mut solution = ball::solve(&mut Solving { sparse: self, columns }, query, multipliers.ball);
        // A projection says nothing of the solves with cuts, and may be repeated for lack of memory.
        if model.is_none() {
            (self.passes, self.patience, self.finishes) = habits;
            // On an empty set the multipliers diverge, and their rounding carries the point so far off that it seems to meet the rows.
            solution.feasible &=
                bundle.scaled_length(&self.step) >= ROW_PRECISION * self.free_slope(columns).1;
        }
        multipliers.cuts.clear();
        multipliers.cuts.extend_from_slice(&self.multipliers[columns.first_cut()..]);
        multipliers.rows.clear();
        multipliers.rows.extend(self.prices.iter().map(|price| price.anchor));
        multipliers.ball = self.ball;
        solution
    }

    /// Each cut's slope along the last step, by slot.
    pub fn slopes(&self, columns: Columns) -> &[f64] {
        &self.slopes[columns.first_cut()..]
    }

    fn is_late(&self) -> bool {
        is_past(self.deadline)
    }
}
