//! The whole master problem: the ball around the polyhedral solve.
//!
//! With H = I and a multiplier μ on the ball, the problem is polyhedral again: the step size becomes
//! t / (1 + tμ), and x − centre enters as a column of weight μ. Scaled variables each have their own such step size.
//! The distance falls as μ grows, and its
//! inverse is nearly linear in μ, as in a trust-region subproblem.
//!
//! A learned H cannot take up the ball's curvature μI so cheaply. It is replaced by μρH⁻¹, with a ρ that is at least
//! H's Rayleigh quotient along the step. The step is then in the ball and promises a decrease, if not the greatest.

use super::query::{Query, Solution};
use crate::problem::Ball;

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

/// A master problem over the bounds and the rows.
pub trait Polyhedral {
    /// With the tangent of the ball at the centre, if one is given, times that multiplier.
    fn solve_with(&mut self, query: Query, ball: Option<(&Ball, f64)>) -> Solution;

    /// The roots of H's entries, which are empty for all ones; none unless H is diagonal.
    fn diagonal(&self) -> Option<&[f64]>;

    /// Makes the inverse of a diagonal H larger than it was set, by the known terms' curvature and by `curvature` · I.
    fn bend(&mut self, query: Query, curvature: f64);

    /// Whether H has had to be factored.
    fn is_factored(&self) -> bool;

    /// The last solution, and the length of the step to it.
    fn trial(&self) -> (&[f64], f64);
}

/// The cost of the ball's tangent at a point.
pub fn slack(ball: &Ball, point: &[f64]) -> f64 {
    let distance = ball.distance(point);
    0.5 * (ball.radius - distance) * (ball.radius + distance)
}

/// Solves over the whole feasible set. The search for the ball's multiplier starts from the `previous` one.
pub fn solve(form: &mut impl Polyhedral, query: Query, previous: f64) -> Solution {
    form.bend(query, 0.0);
    let Some(ball) = &query.feasible.ball else { return form.solve_with(query, None) };
    let solution = form.solve_with(query, None);
    let inside = ball.distance(form.trial().0) <= ball.radius;
    if inside || !solution.feasible {
        return Solution { feasible: solution.feasible && inside, ..solution };
    }
    let mut quotient = rayleigh_quotient(form, query.step_size, solution);
    let (solution, multiplier) = search_multiplier(form, query, ball, previous, &mut quotient);
    let keeps_metric = form.diagonal().is_some()
        || form.is_factored()
        || query.step_size * multiplier * quotient < OVERRULED;
    Solution { feasible: solution.feasible && keeps_metric, ..solution }
}

/// ρ = dᵀd / dᵀH⁻¹d for the step just found with this step size; 1 for a diagonal metric, which needs none.
fn rayleigh_quotient(form: &impl Polyhedral, step_size: f64, solution: Solution) -> f64 {
    let quotient = form.trial().1.powi(2) / (step_size * (solution.decrease - solution.error));
    if form.diagonal().is_none() && quotient > 0.0 && quotient.is_finite() { quotient } else { 1.0 }
}

/// Returns the solution, and the Rayleigh quotient along its step.
fn solve_with_multiplier(
    form: &mut impl Polyhedral,
    query: Query,
    ball: &Ball,
    multiplier: f64,
    quotient: f64,
) -> (Solution, f64) {
    let curvature = query.step_size * multiplier * quotient;
    form.bend(query, curvature);
    let is_bent = form.diagonal().is_some_and(|sizes| !(sizes.is_empty() && query.known.diagonal.is_empty()));
    let step_size = if is_bent { query.step_size } else { query.step_size / (1.0 + curvature) };
    let mut solution = form.solve_with(Query { step_size, ..query }, Some((ball, multiplier)));
    let quotient = rayleigh_quotient(form, step_size, solution);
    // The column is the ball's tangent, which lies this far below it at the trial point.
    solution.decrease -= 0.5 * multiplier * form.trial().1.powi(2);
    (solution, quotient)
}

/// Regula falsi in the Illinois form, from a trial point outside at μ = 0.
fn search_multiplier(
    form: &mut impl Polyhedral,
    query: Query,
    ball: &Ball,
    guess: f64,
    quotient: &mut f64,
) -> (Solution, f64) {
    let target = ball.radius * (1.0 - MARGIN);
    let residual = |distance: f64| target / distance.max(1e-3 * target).max(f64::MIN_POSITIVE) - 1.0;
    let first = ball.distance(form.trial().0);
    let (mut low, mut high) = ((0.0, residual(first)), None::<(f64, f64)>);
    let sizes = || form.diagonal().unwrap_or_default().iter().copied();
    let (smallest, largest) =
        (sizes().reduce(f64::min).unwrap_or(1.0), sizes().reduce(f64::max).unwrap_or(1.0));
    let unconstrained =
        (first / target.max(1e-16 * first) - 1.0) / (query.step_size * largest * largest * *quotient);
    let (mut multiplier, mut was_inside) = (if guess > 0.0 { guess } else { unconstrained }, false);
    let mut solution = Solution::default();
    for _ in 0..MOST_TRIES {
        if !(0.0..f64::INFINITY).contains(&multiplier) {
            break;
        }
        let needed;
        (solution, needed) = solve_with_multiplier(form, query, ball, multiplier, *quotient);
        if needed > SLACK * *quotient && form.diagonal().is_none() {
            (*quotient, low, high) = (needed, (0.0, residual(first)), None);
            continue;
        }
        let distance = ball.distance(form.trial().0);
        let inside = distance <= ball.radius;
        if inside {
            let slackness = multiplier * ball.radius * (ball.radius - distance);
            let close = distance >= ball.radius * (1.0 - 4.0 * MARGIN);
            if close || slackness <= query.precision * solution.decrease.abs() {
                return (solution, multiplier);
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
    if let Some((inside, _)) = high.filter(|_| !was_inside) {
        multiplier = inside;
        solution = solve_with_multiplier(form, query, ball, multiplier, *quotient).0;
    }
    (Solution { feasible: solution.feasible && ball.nearly_contains(form.trial().0), ..solution }, multiplier)
}
