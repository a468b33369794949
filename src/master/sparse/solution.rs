//! The multipliers between cycles, and all that follows from them: the aggregate, the step and the gap.

use super::Sparse;
use super::columns::Columns;
use super::rows::Price;
use crate::linalg::{Divided, Team, add_scaled, dot, norm};
use crate::master::query::{Held, Query, Solution, TOLERABLE};
use crate::problem::{Kink, ROW_PRECISION, size_of_variable};

/// A cycle makes progress if it takes the gap or the violation to this share, or moves the dual function at all.
const PROGRESS: f64 = 0.9;

#[derive(Clone, Copy)]
pub struct Measures {
    pub solution: Solution,
    /// The dual function, which the passes lower.
    pub value: f64,
    /// The size of the terms in the predicted decrease.
    terms: f64,
    /// The worst of the rows', in tolerances.
    pub violation: f64,
}

impl Measures {
    pub const WORST: Self = {
        let solution = Solution { decrease: 0.0, error: 0.0, gap: f64::INFINITY, feasible: false, churn: 0 };
        Self { solution, value: f64::INFINITY, terms: 0.0, violation: f64::INFINITY }
    };

    /// The gap counts against at least the `level`, since a solve that promises less has only to show as much.
    pub fn is_precise(&self, precision: f64, level: f64) -> bool {
        self.solution.gap <= precision * stake(self.solution.decrease, self.terms).max(level)
    }

    pub fn is_solved(&self, precision: f64, level: f64) -> bool {
        self.is_precise(precision, level) && self.violation <= 1.0
    }

    pub fn is_finite(&self) -> bool {
        (self.solution.gap + self.value + self.violation).is_finite()
    }

    /// Also brings `best` up to date.
    pub fn improves_on(&self, best: &mut Self) -> bool {
        let improves = self.solution.gap < PROGRESS * best.solution.gap
            || self.violation > 1.0 && self.violation < PROGRESS * best.violation
            || self.value < best.value - 1e-10 * self.terms;
        best.solution.gap = best.solution.gap.min(self.solution.gap);
        best.value = best.value.min(self.value);
        best.violation = self.violation;
        improves
    }
}

/// What a gap is measured against: the predicted decrease. Noise can make that far smaller than its `terms`, or negative,
/// and a solve then has only to show as much.
pub fn stake(decrease: f64, terms: f64) -> f64 {
    const LEAST_SHARE: f64 = 1e-3;
    decrease.abs().max(LEAST_SHARE * terms)
}

fn measure_slopes(vectors: Columns, step: &[f64], team: &Team, slopes: &mut [f64]) {
    let (count, slopes) = (slopes.len(), Divided::new(slopes));
    team.run(&|member| {
        let slots = member.share(count);
        // SAFETY: the members' shares do not overlap.
        for (slope, slot) in unsafe { slopes.part(slots.clone()) }.iter_mut().zip(slots) {
            let vector = vectors.get(slot);
            *slope = if vector.is_empty() { 0.0 } else { vector.dot(step) };
        }
    });
}

/// The part of the aggregate that no multiplier of a cut or a row changes: the linear term, and the ball's tangent.
pub fn write_known_slope(
    columns: Columns,
    query: Query,
    weights: &[f64],
    ball_multiplier: f64,
    slope: &mut [f64],
) {
    slope.fill(0.0);
    if !query.known.slope.is_empty() {
        add_scaled(slope, weights[columns.problem.linear_group()], query.known.slope);
    }
    if let Some(ball) = query.feasible.ball.as_ref().filter(|_| ball_multiplier > 0.0) {
        slope
            .iter_mut()
            .zip(query.centre)
            .zip(&ball.centre)
            .for_each(|((entry, x), c)| *entry += ball_multiplier * (x - c));
    }
}

impl Sparse {
    /// Makes the last multipliers feasible for the present columns and weights, and forms their aggregate.
    pub(super) fn warm_start(&mut self, columns: Columns, query: Query) {
        let Self { groups, multipliers, costs, aggregate, weights, prices, ball, .. } = self;
        write_known_slope(columns, query, weights, *ball, aggregate);
        self.tangent_cost = 0.0;
        if !multipliers.iter().sum::<f64>().is_finite() {
            multipliers.fill(0.0);
        }
        groups.sort(columns, weights.len());
        for (group, &weight) in weights.iter().enumerate() {
            let slots = || groups.get(group).iter().map(|&slot| slot as usize);
            let sum: f64 = slots().map(|slot| multipliers[slot]).sum();
            if sum > 0.0 {
                slots().for_each(|slot| multipliers[slot] = weight * (multipliers[slot] / sum));
            } else if let Some(highest) = slots().min_by(|&a, &b| costs[a].total_cmp(&costs[b])) {
                multipliers[highest] = weight;
            }
        }
        for (slot, &multiplier) in multipliers.iter().enumerate().filter(|(_, multiplier)| **multiplier > 0.0)
        {
            columns.get(slot).add_to(multiplier, aggregate);
        }
        for (price, row) in prices.iter_mut().zip(&query.feasible.rows) {
            let side = if price.anchor > 0.0 { row.upper } else { row.lower };
            *price = Price {
                anchor: if (side + price.anchor).is_finite() { price.anchor } else { 0.0 },
                ..Price::default()
            };
            if price.anchor != 0.0 {
                row.entries().for_each(|(i, entry)| aggregate[i] += price.anchor * entry);
            }
        }
    }

    /// The aggregate's norm over the scaled variables that moved, and the size of the terms in it.
    pub fn free_slope(&self, columns: Columns) -> (f64, f64) {
        let (set, bundle) = (&columns.problem.feasible, columns.bundle);
        let is_free = |&i: &usize| set.bounds(i).0 < self.trial[i] && self.trial[i] < set.bounds(i).1;
        let entry =
            |i: usize| (self.aggregate[i] + self.ball * self.step[i]) * size_of_variable(bundle.scale(), i);
        let rows = self
            .prices
            .iter()
            .zip(&set.rows)
            .map(|(price, row)| price.anchor.abs() * row.scaled_norm(bundle.scale()));
        let active = self.multipliers.iter().enumerate().filter(|(_, weight)| **weight > 0.0);
        (
            (0..self.step.len()).filter(is_free).map(|i| entry(i).powi(2)).sum::<f64>().sqrt(),
            active.map(|(slot, weight)| weight * bundle.steepness(columns.get(slot))).chain(rows).sum(),
        )
    }

    /// Sets the trial point, the step and the slopes from the aggregate, and judges them. With `keeps_trial`, the trial
    /// point has been found beside the multipliers, and the gap counts how far they are from giving it.
    pub(super) fn measure(
        &mut self,
        columns: Columns,
        query: Query,
        keeps_trial: bool,
        team: &Team,
    ) -> Measures {
        let (fall, bound_error, mut gap) = self.take_step(query, keeps_trial);
        measure_slopes(columns, &self.step, team, &mut self.slopes);
        let scale = columns.bundle.scale();
        for slots in (0..self.groups.count()).map(|group| self.groups.get(group)) {
            let height = |slot: u32| self.slopes[slot as usize] - self.costs[slot as usize];
            let top = slots.iter().fold(f64::NEG_INFINITY, |top, &slot| height(slot).max(top));
            let weighted = slots.iter().map(|&slot| (self.multipliers[slot as usize], height(slot)));
            gap += weighted
                .filter(|(weight, _)| *weight > 0.0)
                .map(|(weight, height)| weight * (top - height))
                .sum::<f64>();
        }
        let (mut error, mut violation) =
            (dot(&self.multipliers, &self.costs) + self.ball_cost + self.tangent_cost, 0.0f64);
        let in_units = self.step.iter().enumerate().map(|(i, step)| step.abs() / size_of_variable(scale, i));
        let reach = if self.prices.is_empty() { 0.0 } else { in_units.fold(0.0, f64::max) };
        for (price, row) in self.prices.iter_mut().zip(&query.feasible.rows) {
            let (activity, at_centre) = (row.activity(&self.trial), row.activity(query.centre));
            let terms = row.rounding_scale(scale, &self.trial, query.centre) + row.scaled_norm(scale) * reach;
            let tolerance = (ROW_PRECISION * terms).max(f64::MIN_POSITIVE);
            *price = Price { lower: row.lower - activity, upper: row.upper - activity, tolerance, ..*price };
            let (shortfall, excess) = price.gap_and_violation(0.0);
            if price.anchor != 0.0 {
                let slack = if price.anchor > 0.0 { row.upper - at_centre } else { at_centre - row.lower };
                error += price.anchor.abs() * slack;
            }
            // What rounding leaves of a row is no gap that a longer solve could close.
            gap += (shortfall - price.anchor.abs() * tolerance).max(0.0);
            violation = violation.max((excess / tolerance).min(1e100));
        }
        let terms = error.abs() + fall.abs();
        let feasible = violation * ROW_PRECISION <= TOLERABLE;
        let solution =
            Solution { decrease: error + fall, error: error + bound_error, gap, feasible, churn: 0 };
        Measures { solution, value: 0.5 * (solution.decrease + solution.error), terms, violation }
    }

    /// Returns how far the aggregate falls along its own step, how much of that is the bounds' share of the error, and how much
    /// worse the trial point is for it, with the proximal term or without.
    fn take_step(
        &mut self,
        query @ Query { centre, step_size, .. }: Query,
        keeps_trial: bool,
    ) -> (f64, f64, f64) {
        let (mut fall, mut bound_error, mut rise, mut proximity) = (0.0, 0.0, 0.0, 0.0f64);
        for (i, (&centre, &slope)) in centre.iter().zip(&self.aggregate).enumerate() {
            let (free, own_size) = (-step_size * (self.metric[i] * slope), step_size * self.metric[i]);
            let Held { step, point, rise: above, .. } = query.hold(i, free, own_size);
            if keeps_trial {
                let own = self.trial[i] - centre;
                rise += slope * (own - step) + (query.kink(i).rise(own) - above);
                proximity += 0.5 * (own - step) * (own + step) / own_size;
            } else {
                self.trial[i] = point;
            }
            self.step[i] = self.trial[i] - centre;

            fall -= slope * step + above;
            bound_error += if step == free { 0.0 } else { step * (free - step) / own_size - above };
        }
        self.step_length = norm(&self.step);
        (fall, bound_error, rise + proximity.max(0.0))
    }

    pub(super) fn anchor_variables(&mut self, Query { centre, feasible, step_size, known, .. }: Query) {
        let variables = &mut self.variables;
        variables.kinks.clear();
        for (i, (&step, &trial)) in self.step.iter().zip(&self.trial).enumerate() {
            let unit = (step_size * self.metric[i]).sqrt();
            let inverse = unit.recip();
            (variables.units[i], variables.anchor[i]) = (unit, step * inverse);
            variables.free[i] = (-step_size * (self.metric[i] * self.aggregate[i]) - step) * inverse;
            if let Some(term) = known.absolute {
                let Kink { left, right, .. } = term.kink(i, centre[i]);
                let place = (term.centre[i] - trial) * inverse;
                variables.kinks.push(Kink { place, left: left * unit, right: right * unit });
            }
            if !variables.lower.is_empty() {
                let (lower, upper) = feasible.bounds(i);
                (variables.lower[i], variables.upper[i]) =
                    ((lower - trial) * inverse, (upper - trial) * inverse);
            }
        }
    }

    /// Moves the multipliers and the aggregate by what the passes found. The aggregate is not formed anew, so
    /// its rounding errors are in proportion to the changes.
    pub(super) fn take_changes(&mut self, vectors: Columns, query: Query) {
        let Self { blocks, prices, .. } = self;
        blocks.report(|slot, change| {
            self.multipliers[slot] = (self.multipliers[slot] + change).max(0.0);
            vectors.get(slot).add_to(change, &mut self.aggregate);
        });
        blocks.clear();
        for (price, row) in
            prices.iter_mut().zip(&query.feasible.rows).filter(|(price, _)| price.shift != 0.0)
        {
            let shift = if price.shift.is_finite() { price.shift } else { 0.0 };
            row.index.iter().zip(&row.value).for_each(|(&i, entry)| self.aggregate[i] += shift * entry);
            *price = Price { anchor: price.anchor + shift, ..Price::default() };
        }
    }
}
