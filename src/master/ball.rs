//! The whole master problem: the ball around the polyhedral solve.
//!
//! With H = I and a multiplier μ on the ball, the problem is polyhedral again: the step size becomes
//! t / (1 + tμ), and x − centre enters as a column of weight μ. Scaled variables each have their own such step size.
//! The distance falls as μ grows, and its
//! inverse is nearly linear in μ, as in a trust-region subproblem.
//!
//! A learned H cannot take up the ball's curvature μI so cheaply. It is replaced by μρH⁻¹, with a ρ that is at least
//! H's Rayleigh quotient along the step. The step is then in the ball and promises a decrease, if not the greatest.

use super::{Ball, Column, Master, Query, Solution};

const MOST_TRIES: usize = 200;
/// The growth of μ until the trial point is inside.
const GROWTH: f64 = 8.0;
/// The search aims this far inside, so that it ends with a point that is in the ball as computed.
const MARGIN: f64 = 2e-15;
/// It ends once μ is known to this share of the precision asked for. What is then left of the slackness is rounding.
const NARROW: f64 = 1e-3;
/// The search starts again when a step needs a ρ this many times as large. From 2 up a step could promise nothing.
const SLACK: f64 = 1.3;
/// Where the ball's curvature is this many times a learned metric's, the metric only distorts the step. The solve
/// fails, so that the base metric is tried, unless a steep penalty has already defeated that.
const OVERRULED: f64 = 1e3;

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
        if inside || !solution.feasible {
            return Solution { feasible: solution.feasible && inside, ..solution };
        }
        let slot = self.insert_with(Column::Cut { group }, |vector| {
            vector.iter_mut().zip(query.centre).zip(&ball.centre).for_each(|((entry, x), c)| *entry = x - c);
        });
        let distance = ball.distance(query.centre);
        self.costs[slot] = 0.5 * (ball.radius - distance) * (ball.radius + distance);
        let mut quotient = self.rayleigh_quotient(query.step_size, solution);
        let solution = self.search_multiplier(query, ball, previous, &mut quotient);
        let curvature = query.step_size * self.ball_multiplier() * quotient;
        Solution {
            feasible: solution.feasible
                && (self.metric.is_identity() || self.metric.is_factored() || curvature < OVERRULED),
            ..solution
        }
    }

    /// ρ = dᵀd / dᵀH⁻¹d for the step just found with this step size; 1 for the base metric, which needs none.
    fn rayleigh_quotient(&self, step_size: f64, solution: Solution) -> f64 {
        let quotient = self.step_length.powi(2) / (step_size * (solution.decrease - solution.error));
        if self.metric.is_identity() || !(quotient > 0.0 && quotient.is_finite()) { 1.0 } else { quotient }
    }

    /// Gives a scaled base metric the ball's curvature.
    fn bend_base(&mut self, curvature: f64) {
        let sizes = if self.diagonal.is_empty() { &self.scale } else { &self.diagonal };
        if self.metric.is_identity() && self.metric.set_base(sizes, curvature) {
            self.refresh();
        }
    }

    /// Returns the solution, and the Rayleigh quotient along its step.
    fn solve_with_multiplier(&mut self, query: Query, multiplier: f64, quotient: f64) -> (Solution, f64) {
        let group = self.ball_group();
        self.weights[group] = multiplier;
        let curvature = query.step_size * multiplier * quotient;
        self.bend_base(curvature);
        let is_bent = self.metric.is_identity() && !self.base_sizes().is_empty();
        let step_size = if is_bent { query.step_size } else { query.step_size / (1.0 + curvature) };
        let mut solution = self.solve_on_polyhedron(Query { step_size, ..query });
        let quotient = self.rayleigh_quotient(step_size, solution);
        // The column is the ball's tangent, which lies this far below it at the trial point.
        solution.decrease -= 0.5 * multiplier * self.step_length.powi(2);
        (solution, quotient)
    }

    /// Regula falsi in the Illinois form, from a trial point outside at μ = 0.
    fn search_multiplier(&mut self, query: Query, ball: &Ball, guess: f64, quotient: &mut f64) -> Solution {
        let target = ball.radius * (1.0 - MARGIN);
        let residual = |distance: f64| target / distance.max(1e-3 * target).max(f64::MIN_POSITIVE) - 1.0;
        let first = ball.distance(&self.trial);
        let (mut low, mut high) = ((0.0, residual(first)), None::<(f64, f64)>);
        let sizes = || self.base_sizes().iter().copied().filter(|_| self.metric.is_identity());
        let (smallest, largest) =
            (sizes().reduce(f64::min).unwrap_or(1.0), sizes().reduce(f64::max).unwrap_or(1.0));
        let unconstrained =
            (first / target.max(1e-16 * first) - 1.0) / (query.step_size * largest * largest * *quotient);
        let (mut multiplier, mut was_inside) = (if guess > 0.0 { guess } else { unconstrained }, false);
        let mut solution = Solution::default();
        for _ in 0..MOST_TRIES {
            let needed;
            (solution, needed) = self.solve_with_multiplier(query, multiplier, *quotient);
            if needed > SLACK * *quotient && !self.metric.is_identity() {
                (*quotient, low, high) = (needed, (0.0, residual(first)), None);
                continue;
            }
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
                None if multiplier * query.step_size * smallest * smallest * *quotient > 1e30 => break,
                None => GROWTH * multiplier,
                Some(high) if high.0 - low.0 <= (NARROW * query.precision).max(1e-15) * high.0 => break,
                Some(high) => low.0 + (high.0 - low.0) * low.1 / (low.1 - high.1),
            };
        }
        if let Some((multiplier, _)) = high.filter(|_| !was_inside) {
            solution = self.solve_with_multiplier(query, multiplier, *quotient).0;
        }
        Solution { feasible: solution.feasible && ball.nearly_contains(&self.trial), ..solution }
    }
}
