//! The master problem over a polyhedron.
//!
//! With the bounds and the kinks eliminated by clipping, the dual function is convex and piecewise quadratic. Each round
//! minimises the piece at the present multipliers, and searches the line towards that minimum. Without
//! bounds there is one piece, and further rounds are iterative refinement.

use super::Dense;
use super::basis::Geometry;
use super::column::{Column, Side};
use super::dual::Linear;
use crate::linalg::{add_scaled, dot, nonzero_positions};
use crate::master::ball::{self, Polyhedral};
use crate::master::query::{Query, Solution};
use crate::problem::{Ball, size_of_variable};

/// Rounds that change the held variables, the rays and the dual value no more. Each gains many digits or none.
pub(super) const REFINEMENTS: usize = 3;
/// A guard against cycling by rounding; rounds that change something number a handful as a rule.
const MOST_ROUNDS: usize = 400;
/// The same for rounds in a row that change something, and not the dual value.
const MOST_IDLE_ROUNDS: usize = 12;
const FIRST_MARGIN: f64 = 0.1;
const MARGIN_GROWTH: f64 = 10.0;
const LINE_SEARCH_STEPS: usize = 110;
/// After a shorter step than this, the active-set method's multipliers are too far off to go on from.
const SHORT_STEP: f64 = 1e-3;
/// The line search ends once the slope has fallen to this share: its aim is only to find the next piece.
const FLAT_ENOUGH: f64 = 0.01;

impl Polyhedral for Dense {
    fn solve_with(&mut self, query: Query, ball: Option<(&Ball, f64)>) -> Solution {
        let group = self.ball_group();
        self.weights[group] = ball.map_or(0.0, |(_, multiplier)| multiplier);
        match ball {
            None if query.feasible.ball.is_some() => {
                self.remove_columns(|column| column == Column::Cut { group })
            }
            Some((ball, _)) if !self.columns.contains(&Column::Cut { group }) => {
                let slot = self.insert_with(Column::Cut { group }, |vector| {
                    vector
                        .iter_mut()
                        .zip(query.centre)
                        .zip(&ball.centre)
                        .for_each(|((entry, x), c)| *entry = x - c);
                });
                self.costs[slot] = ball::slack(ball, query.centre);
            }
            _ => {}
        }
        self.solve_on_polyhedron(query)
    }

    fn diagonal(&self) -> Option<&[f64]> {
        self.metric.is_identity().then_some(&self.scale)
    }

    fn bend(&mut self, query: Query, curvature: f64) {
        let entries = (0..self.scale.len().max(query.known.diagonal.len()))
            .map(|i| query.bent(i, size_of_variable(&self.scale, i), curvature));
        if self.metric.is_identity() && self.metric.set_base(entries) {
            self.refresh();
        }
    }

    fn is_factored(&self) -> bool {
        self.metric.is_factored()
    }

    fn trial(&self) -> (&[f64], f64) {
        (&self.trial, self.step_length)
    }
}

impl Dense {
    pub(super) fn ball_group(&self) -> usize {
        self.weights.len().saturating_sub(1)
    }

    pub fn ball_multiplier(&self) -> f64 {
        self.weights[self.ball_group()]
    }

    /// Solves the master problem for the costs and weights as they are set.
    pub fn solve(&mut self, query: Query) -> Solution {
        self.trim();
        let previous = self.ball_multiplier();
        ball::solve(self, query, previous)
    }

    fn solve_on_polyhedron(&mut self, query: Query) -> Solution {
        // Each crowd takes a wider margin with it, so that few attempts are needed.
        let mut margin = FIRST_MARGIN;
        loop {
            if let Some(solution) = self.attempt(query, margin) {
                return solution;
            }
            margin *= MARGIN_GROWTH;
        }
    }

    /// None if the metric had to change on the way.
    fn attempt(&mut self, query: Query, margin: f64) -> Option<Solution> {
        self.prepare_rays(query);
        self.refresh_worn();
        let t = query.step_size;
        self.set_gradient(t, true);
        let geometry = Geometry { gram: &self.gram, columns: &self.columns };
        let linear = Linear { gradient: &self.work.gradient, weights: &self.weights };
        self.dual.restore(geometry, linear);
        // A piece can be unbounded along a ray, so then even the first step needs the line search.
        if self.sides.is_empty() || !self.columns.iter().any(|column| column.is_ray()) {
            self.dual.solve(geometry, linear);
        }
        self.multipliers.clone_from(&self.dual.multipliers);
        self.dual.shift.fill(0.0);

        let (mut solution, mut refinements, mut lowest) = (Solution::default(), 0, f64::INFINITY);
        let mut idle = 0;
        for round in 0..MOST_ROUNDS {
            let (fall, bound_error) = self.sweep(query, round == 0);
            let changes = self.follow_sides();
            if self.uncouple_crowd(query, margin) {
                return None;
            }
            let error = dot(&self.multipliers, &self.costs);
            solution = Solution {
                decrease: error + fall,
                error: error + bound_error,
                gap: self.gap(),
                feasible: true,
                churn: solution.churn + changes,
            };
            let violation = self.load_violated_rays(query);
            solution.feasible = violation.tolerable;
            solution.churn += violation.loaded;
            let precise = solution.gap <= query.precision * (error.abs() + fall.abs());
            let dual_value = solution.decrease + solution.error;
            let progress = dual_value < lowest - 1e-10 * (error.abs() + fall.abs());
            lowest = lowest.min(dual_value);
            refinements = if progress || changes + violation.loaded > 0 { 0 } else { refinements + 1 };
            idle = if progress || violation.loaded > 0 { 0 } else { idle + 1 };
            let is_spent = refinements > REFINEMENTS || idle > MOST_IDLE_ROUNDS || round + 1 == MOST_ROUNDS;
            if (precise && violation.negligible) || is_spent {
                break;
            }
            self.set_gradient(t, false);
            let geometry = Geometry { gram: &self.gram, columns: &self.columns };
            self.dual.solve(geometry, Linear { gradient: &self.work.gradient, weights: &self.weights });
            if !self.search_line(query) {
                break;
            }
        }
        if self.uncouple_at_kinks(query, margin) {
            return None;
        }
        if !self.sides.is_empty() {
            self.clamp_coupled(query);
            self.offsets.iter_mut().zip(&self.slopes).for_each(|(offset, slope)| *offset = slope / t);
            self.gram.rows().add_combination(&self.multipliers, &mut self.offsets);
            self.offsets.iter_mut().for_each(|offset| *offset *= t);
        }
        Some(solution)
    }

    /// The dual gradient over t: at zero multipliers, or at the present ones.
    fn set_gradient(&mut self, step_size: f64, at_zero: bool) {
        let slopes = if at_zero { &self.offsets } else { &self.slopes };
        self.work.gradient.clear();
        self.work
            .gradient
            .extend(self.costs.iter().zip(slopes).map(|(cost, slope)| (cost - slope) / step_size));
    }

    /// The duality gap at the present multipliers and step, if the step is feasible.
    fn gap(&mut self) -> f64 {
        let levels = &mut self.work.levels;
        levels.fill(f64::NEG_INFINITY);
        let height = |j: usize| self.slopes[j] - self.costs[j];
        // A run of one group keeps its maximum in a register.
        let (mut last, mut level) = (0, f64::NEG_INFINITY);
        for (j, group) in self.columns.iter().enumerate().filter_map(|(j, column)| Some((j, column.group()?)))
        {
            if group != last {
                levels[last] = level;
                (last, level) = (group, levels[group]);
            }
            level = if height(j) > level { height(j) } else { level };
        }
        levels[last] = level;
        let shortfall = |j: usize| self.columns[j].group().map_or(0.0, |k| levels[k]) - height(j);
        nonzero_positions(&self.multipliers).map(|j| self.multipliers[j].max(0.0) * shortfall(j).abs()).sum()
    }

    /// Moves the multipliers towards the active-set method's, as far as the dual function falls. Returns
    /// whether they moved.
    fn search_line(&mut self, query: Query) -> bool {
        let start = query.step_size * dot(&self.dual.shift, &self.work.gradient);
        if start.is_nan() || start >= 0.0 {
            return false;
        }
        let change = &mut self.work.vector;
        change.clear();
        change.resize(self.dimension, 0.0);
        self.vectors.rows().add_combination(&self.dual.shift, change);
        if !self.metric.is_identity() {
            self.work.image.resize(self.dimension, 0.0);
            self.images.combine(&self.dual.shift, &mut self.work.image);
        } else if !self.metric.is_unit() {
            self.metric.apply(change, &mut self.work.image);
        }
        let length = first_root(start, |length| start + self.rise_in_slope(query, length));
        add_scaled(&mut self.aggregate, length, &self.work.vector);
        if !self.metric.is_unit() {
            add_scaled(&mut self.image, length, &self.work.image);
        }
        let Self { multipliers, dual, .. } = self;
        for ((multiplier, shift), target) in
            multipliers.iter_mut().zip(&mut dual.shift).zip(&dual.multipliers)
        {
            *multiplier = (1.0 - length) * *multiplier + length * target;
            *shift *= 1.0 - length;
        }
        if length < SHORT_STEP {
            let geometry = Geometry { gram: &self.gram, columns: &self.columns };
            self.dual.restart(
                geometry,
                Linear { gradient: &self.work.gradient, weights: &self.weights },
                &self.multipliers,
            );
        }
        true
    }

    /// How much the dual function's slope grows over this much of the search line.
    fn rise_in_slope(&self, query: Query, length: f64) -> f64 {
        let (change, t) = (&self.work.vector, query.step_size);
        let (image, change_image) =
            if self.metric.is_unit() { (&self.aggregate, change) } else { (&self.image, &self.work.image) };
        if self.sides.is_empty() {
            return length * t * dot(change, change_image);
        }
        let term = |i: usize| {
            let (from, by) = (-t * image[i], -t * length * change_image[i]);
            if query.known.absolute.is_some() && self.sides[i] != Side::Coupled {
                let step = |free: f64| query.hold(i, free, t * self.metric.uncoupled_entry(i)).step;
                let (before, after) = (step(from), step(from + by));
                return -change[i] * if before == from && after == from + by { by } else { after - before };
            }
            let (lower, upper) = query.feasible.bounds(i);
            let (lower, upper) = (lower - query.centre[i], upper - query.centre[i]);
            let inside = |step: f64| lower <= step && step <= upper;
            if self.sides[i] == Side::Coupled || (inside(from) && inside(from + by)) {
                -change[i] * by
            } else {
                -change[i] * ((from + by).max(lower).min(upper) - from.max(lower).min(upper))
            }
        };
        (0..self.dimension).map(term).sum()
    }
}

/// Where in (0, 1] an increasing function that starts at the negative `start` first comes near zero, or else 1.
fn first_root(start: f64, function: impl Fn(f64) -> f64) -> f64 {
    let near = -FLAT_ENOUGH * start;
    let (mut low, mut high, mut length) = ((0.0, start), (1.0, 0.0), 1.0);
    for step in 0..LINE_SEARCH_STEPS {
        let value = function(length);
        // Along an unbounded ray the function can stay near zero for ever, and only its arrival there will do.
        if (value <= near && function(0.5 * length) < -near) && (value >= -near || length == 1.0) {
            return length;
        }
        *(if value < -near { &mut low } else { &mut high }) = (length, value);
        let secant = low.0 + (high.0 - low.0) * low.1 / (low.1 - high.1);
        // The root may be many orders of magnitude below 1, which bisecting the exponent finds quickly.
        let middle = if low.0 > 0.0 { (low.0 * high.0).sqrt() } else { 1e-3 * high.0 };
        length = if step % 2 == 0 && secant > low.0 && secant < high.0 { secant } else { middle };
    }
    // The function jumps at a kink, and the next piece lies beyond it.
    high.0
}
