//! Block coordinate descent on the dual function, with Nesterov's momentum over whole passes.
//!
//! A pass minimises exactly over each block and each row in turn. Momentum takes the passes that an
//! ill-conditioned problem needs down to about their square root. It starts again whenever a pass fails to
//! descend (O'Donoghue and Candès 2015), and a pass without it always descends.

use super::packing::Blocks;
use super::rows::Price;
use super::solution::stake;
use super::teams::Order;
use super::variables::Variables;
use crate::linalg::Team;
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
/// The rows are given up once their violation has not fallen to this share for so many passes, and twice as many
/// more as came before. With momentum, multipliers travel a million passes' worth in that time.
const HEADWAY: f64 = 0.9;
const PATIENCE: usize = 3000;

/// When the passes end.
#[derive(Clone, Copy)]
pub struct Goal {
    /// The duality gap allowed, relative to the predicted decrease.
    pub precision: f64,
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
}

impl Passes<'_> {
    /// Lowers the duality gap, and returns how many passes that took.
    pub fn optimise(&mut self, goal: Goal) -> usize {
        self.blocks.sum_over(self.team, Order::Any, |block| {
            block.factor();
            0.0
        });
        self.run(true, goal.most_passes, |passes, _, change| {
            let (gap, proximity) = (passes.gap(), passes.variables.proximity());
            let error = goal.value + change - 0.5 * proximity;
            gap <= (goal.precision * stake(error + proximity, error.abs() + proximity)).max(WORN * goal.gap)
        })
    }

    /// Moves only the rows' multipliers, until the step meets the rows. Returns how many passes that took, or
    /// none if the violation has stopped falling, as it does when the set is empty.
    pub fn restore_rows(&mut self, most_passes: usize) -> Option<usize> {
        let first = self.violation();
        if first <= 1.0 {
            return Some(0);
        }
        let (mut least, mut since, mut stuck) = (first, 0, false);
        let count = self.run(false, most_passes, |passes, pass, _| {
            let violation = passes.violation();
            if violation < HEADWAY * least {
                (least, since) = (violation, pass);
            }
            stuck = pass > PATIENCE + 3 * since;
            stuck || violation <= (WORN * first).max(1.0)
        });
        (!stuck).then_some(count)
    }

    /// `is_done` is given the passes made, and the change in the dual function since the anchor.
    fn run(
        &mut self,
        with_cuts: bool,
        most_passes: usize,
        mut is_done: impl FnMut(&mut Self, usize, f64) -> bool,
    ) -> usize {
        let start = self.variables.dual_value();
        let (mut age, mut last, mut check) = (0.0, f64::INFINITY, CHECK_PERIOD);
        for pass in 1..=most_passes {
            let momentum = age / (age + DELAY);
            self.variables.extrapolate(momentum);
            let mut value = if with_cuts { self.visit_blocks(momentum) } else { 0.0 };
            for (price, row) in self.prices.iter_mut().zip(self.rows) {
                value += price.visit(row, self.variables, momentum);
            }
            value += self.variables.dual_value() - start;
            let descended = value < last;
            if !descended && age == 0.0 {
                return pass;
            }
            (age, last) = (if descended { age + 1.0 } else { 0.0 }, value);
            if pass == check {
                if is_done(self, pass, value) {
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
