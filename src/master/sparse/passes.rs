//! Block coordinate descent on the dual function, with Nesterov's momentum over whole passes.
//!
//! A pass minimises exactly over each block and each row in turn. Momentum takes the passes that an
//! ill-conditioned problem needs down to about their square root. It starts again whenever a pass fails to
//! descend (O'Donoghue and Candès 2015), and a pass without it always descends.

use std::time::Instant;

use super::coupling::Coupling;
use super::packing::Blocks;
use super::rows::Price;
use super::solution::stake;
use super::teams::Order;
use super::variables::Variables;
use crate::linalg::Team;
use crate::master::query::is_past;
use crate::problem::Row;

/// The momentum after k passes is k / (k + this).
const DELAY: f64 = 3.0;
/// The gap is measured after every so many passes, and later after this share of those so far: a measurement
/// costs a third of a pass.
const CHECK_PERIOD: usize = 2;
const CHECK_SHARE: usize = 8;
/// Once the gap has fallen to this share, the dual function's changes are near its rounding errors, and it is
/// time for a new anchor.
const WORN: f64 = 1e-6;

/// When the passes end.
#[derive(Clone, Copy)]
pub struct Goal {
    /// The duality gap allowed, relative to the predicted decrease.
    pub precision: f64,
    pub level: f64,
    /// The dual function and the gap at the anchor.
    pub value: f64,
    pub gap: f64,
    pub most_passes: usize,
}

pub struct Passes<'a> {
    pub blocks: &'a mut Blocks,
    pub variables: &'a mut Variables,
    pub rows: &'a [Row],
    pub prices: &'a mut [Price],
    pub team: &'a Team,
    pub deadline: Option<Instant>,
}

impl Passes<'_> {
    /// Lowers the duality gap, and returns how many passes that took.
    pub fn optimise(&mut self, goal: Goal, coupling: &mut Coupling) -> usize {
        self.blocks.sum_over(self.team, Order::Any, |block| {
            block.factor();
            0.0
        });
        let start = self.variables.dual_value();
        let is_done = |passes: &mut Self, value: f64| {
            let (gap, proximity) = (passes.gap(), passes.variables.proximity());
            let error = goal.value + (value - start) - 0.5 * proximity;
            gap <= (goal.precision * stake(error + proximity, error.abs() + proximity).max(goal.level))
                .max(WORN * goal.gap)
        };
        let (mut made, mut best) = (0, f64::INFINITY);
        let mut is_coupled = coupling.start(self.blocks, self.rows);
        while is_coupled && made < goal.most_passes && !is_past(self.deadline) {
            made += 1;
            let cuts = self.visit_blocks(0.0);
            let value =
                cuts + self.prices.iter().map(Price::dual_value).sum::<f64>() + self.variables.dual_value();
            if value < best {
                best = value;
                coupling.accept(self.rows, self.prices, self.variables);
                let value = cuts + self.visit_rows(0.0);
                if is_done(self, value) || made == goal.most_passes {
                    return made;
                }
                coupling.linearise(self.blocks, self.rows, self.prices, self.variables);
            } else {
                is_coupled = coupling.reject();
            }
            is_coupled &= coupling.step(self.rows, self.prices, self.variables);
        }
        made + self.run(true, (goal.most_passes - made).max(1), is_done)
    }

    /// Moves only the rows' multipliers, until the step meets the rows. Returns how many passes that took.
    pub fn restore_rows(&mut self, most_passes: usize) -> usize {
        match self.violation() {
            ..=1.0 => 0,
            first => self.run(false, most_passes, |passes, _| passes.violation() <= (WORN * first).max(1.0)),
        }
    }

    /// `is_done` is given the dual function, less a constant.
    fn run(
        &mut self,
        with_cuts: bool,
        most_passes: usize,
        mut is_done: impl FnMut(&mut Self, f64) -> bool,
    ) -> usize {
        let (mut age, mut last, mut check) = (0.0, f64::INFINITY, CHECK_PERIOD);
        for pass in 1..=most_passes {
            let momentum = age / (age + DELAY);
            self.variables.extrapolate(momentum);
            let value = if with_cuts { self.visit_blocks(momentum) } else { 0.0 } + self.visit_rows(momentum);
            let descended = value < last;
            if !descended && age == 0.0 || is_past(self.deadline) {
                return pass;
            }
            (age, last) = (if descended { age + 1.0 } else { 0.0 }, value);
            if pass == check {
                if is_done(self, value) {
                    return pass;
                }
                check += CHECK_PERIOD.max(pass / CHECK_SHARE);
            }
        }
        most_passes
    }

    fn visit_blocks(&mut self, momentum: f64) -> f64 {
        let step = self.variables.share();
        self.blocks.sum_over(
            self.team,
            Order::ByColour,
            #[inline(always)]
            |block| block.visit(step, momentum),
        )
    }

    /// Returns the rows' and the variables' terms of the dual function.
    fn visit_rows(&mut self, momentum: f64) -> f64 {
        let each = self
            .prices
            .iter_mut()
            .zip(self.rows)
            .map(|(price, row)| price.visit(row, self.variables, momentum));
        each.sum::<f64>() + self.variables.dual_value()
    }

    fn gap(&mut self) -> f64 {
        let step = self.variables.share();
        let gap = self.blocks.sum_over(
            self.team,
            Order::Any,
            #[inline(always)]
            |block| block.gap(step),
        );
        gap + self
            .prices
            .iter()
            .zip(self.rows)
            .map(|(price, row)| price.measure(row, self.variables).0)
            .sum::<f64>()
    }

    /// The worst violation of a row, in tolerances.
    fn violation(&self) -> f64 {
        let each = self
            .prices
            .iter()
            .zip(self.rows)
            .map(|(price, row)| price.measure(row, self.variables).1 / price.tolerance);
        each.fold(0.0, f64::max)
    }
}
