//! The whole master problem: the ball around the polyhedral solve.
//!
//! With H = I and a multiplier μ on the ball, the problem is polyhedral again: the step size becomes
//! t / (1 + tμ), and x − centre enters as a column of weight μ. Scaled variables each have their own such step size.
//! The distance falls as μ grows, and its
//! inverse is nearly linear in μ, as in a trust-region subproblem.

use super::{Ball, Column, Master, Query, Solution};

const MOST_TRIES: usize = 200;
/// The growth of μ until the trial point is inside.
const GROWTH: f64 = 8.0;
/// The search aims this far inside, so that it ends with a point that is in the ball as computed.
const MARGIN: f64 = 2e-15;

impl Master {
    pub(super) fn ball_group(&self) -> usize {
        self.weights.len().saturating_sub(1)
    }

    pub fn ball_multiplier(&self) -> f64 {
        self.weights[self.ball_group()]
    }

    /// Solves the master problem for the costs and weights as they are set.
    pub fn solve(&mut self, query: Query) -> Solution {
        let group = self.ball_group();
        self.trim();
        let previous = std::mem::take(&mut self.weights[group]);
        let Some(ball) = &query.feasible.ball else { return self.solve_on_polyhedron(query) };
        self.remove_columns(|column| column == Column::Cut { group });
        self.bend_base(0.0);
        let solution = self.solve_on_polyhedron(query);
        let inside = ball.distance(&self.trial) <= ball.radius;
        if inside || !solution.feasible || !self.metric.is_identity() {
            return Solution { feasible: solution.feasible && inside, ..solution };
        }
        let slot = self.insert_with(Column::Cut { group }, |vector| {
            vector.iter_mut().zip(query.centre).zip(&ball.centre).for_each(|((entry, x), c)| *entry = x - c);
        });
        let distance = ball.distance(query.centre);
        self.costs[slot] = 0.5 * (ball.radius - distance) * (ball.radius + distance);
        self.search_multiplier(query, ball, previous)
    }

    /// Gives a scaled base metric the ball's curvature.
    fn bend_base(&mut self, curvature: f64) {
        if self.metric.is_identity() && self.metric.set_base(&self.scale, curvature) {
            self.refresh();
        }
    }

    fn solve_with_multiplier(&mut self, query: Query, multiplier: f64) -> Solution {
        let group = self.ball_group();
        self.weights[group] = multiplier;
        let curvature = query.step_size * multiplier;
        self.bend_base(curvature);
        let step_size =
            if self.scale.is_empty() { query.step_size / (1.0 + curvature) } else { query.step_size };
        let mut solution = self.solve_on_polyhedron(Query { step_size, ..query });
        // The column is the ball's tangent, which lies this far below it at the trial point.
        solution.decrease -= 0.5 * multiplier * self.step_length.powi(2);
        solution
    }

    /// Regula falsi in the Illinois form, from a trial point outside at μ = 0.
    fn search_multiplier(&mut self, query: Query, ball: &Ball, guess: f64) -> Solution {
        let target = ball.radius * (1.0 - MARGIN);
        let residual = |distance: f64| target / distance.max(1e-3 * target).max(f64::MIN_POSITIVE) - 1.0;
        let first = ball.distance(&self.trial);
        let (mut low, mut high) = ((0.0, residual(first)), None::<(f64, f64)>);
        let sizes = || self.scale.iter().copied();
        let (smallest, largest) =
            (sizes().reduce(f64::min).unwrap_or(1.0), sizes().reduce(f64::max).unwrap_or(1.0));
        let unconstrained = (first / target.max(1e-16 * first) - 1.0) / (query.step_size * largest * largest);
        let (mut multiplier, mut was_inside) = (if guess > 0.0 { guess } else { unconstrained }, false);
        let mut solution = Solution::default();
        for _ in 0..MOST_TRIES {
            solution = self.solve_with_multiplier(query, multiplier);
            let distance = ball.distance(&self.trial);
            let inside = distance <= ball.radius;
            if inside {
                let slackness = multiplier * ball.radius * (ball.radius - distance);
                let close = distance >= ball.radius * (1.0 - 4.0 * MARGIN);
                if close || slackness <= query.precision * solution.decrease.abs() {
                    return solution;
                }
                low.1 *= if was_inside { 0.5 } else { 1.0 };
                high = Some((multiplier, residual(distance)));
            } else {
                low = (multiplier, residual(distance));
                high.iter_mut().for_each(|high| high.1 *= if was_inside { 1.0 } else { 0.5 });
            }
            was_inside = inside;
            multiplier = match high {
                None if multiplier * query.step_size * smallest * smallest > 1e30 => break,
                None => GROWTH * multiplier,
                Some(high) if high.0 - low.0 <= 1e-15 * high.0 => break,
                Some(high) => low.0 + (high.0 - low.0) * low.1 / (low.1 - high.1),
            };
        }
        if let Some((multiplier, _)) = high.filter(|_| !was_inside) {
            solution = self.solve_with_multiplier(query, multiplier);
        }
        Solution { feasible: solution.feasible && ball.nearly_contains(&self.trial), ..solution }
    }
}
