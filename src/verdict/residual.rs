//! How far the recovered primal solution is from feasible. Its residuals in the relaxed constraints are the entries of G.

use super::aggregate::Aggregate;
use super::proof::{Enclosure, room};
use crate::history::Facts;

/// A bound holds its variable if charging the way to it adds at most this share of the tolerance, over √n, to the error.
const HELD: f64 = 0.1;

/// The most that the way to a bound may cost, if the bound is to count as holding its variable.
pub fn negligible_slack(facts: Facts) -> f64 {
    HELD * facts.tolerance() / (facts.problem.dimension as f64).sqrt()
}

/// The largest residual, relative to those of the vectors that are combined where they exceed 1.
pub fn residual(facts: Facts, enclosure: &Enclosure, cut: &Aggregate) -> f64 {
    let (problem, negligible) = (facts.problem, negligible_slack(facts));
    // A ball that binds takes up any slope.
    if !facts.bundle.has_primals() || cut.curvature > 0.0 {
        return 0.0;
    }
    let (mut violation, mut slack, mut slack_cost) = (0.0f64, 0.0f64, 0.0);
    for (i, ((&slope, &terms), &x)) in cut.slope.iter().zip(&cut.terms).zip(&cut.anchor).enumerate() {
        let (bounds, residual) = (enclosure.bounds(problem, i), slope.abs() / terms.max(1.0));
        let (uphill, room) = (room(bounds, x, -slope, 0.0), room(bounds, x, slope, 0.0));
        // Against a bound that is near enough, a slope is that bound's multiplier, and no residual.
        if slope.abs() * room <= negligible {
            continue;
        }
        // Towards a variable's only bound it is the slack of a relaxed inequality: no violation, but a cost.
        if room.is_finite() && uphill.is_infinite() {
            (slack, slack_cost) = (slack.max(residual), slack_cost + slope.abs() * room);
        } else {
            violation = violation.max(residual);
        }
    }
    if slack_cost > facts.tolerance() { violation.max(slack) } else { violation }
}
