//! The rule for an ending that is not proved.
//!
//! An aggregate cut that lies e below the point x, with the slope G, shows that no y with |yᵢ − xᵢ| ≤ ρ rᵢ is better by more
//! than e + ρ Σ|Gᵢ|rᵢ. With rᵢ the range of variable i, the largest ρ for which that is within the tolerance is the cut's
//! *reach*. A run ends when the reach is what its effort so far requires.

use super::aggregate::{Aggregate, LEAST_CURVATURE, fall};
use super::proof::{Enclosure, room};
use crate::bundle::{Multipliers, Point};
use crate::history::Facts;
use crate::linalg::{STRIP, larger, smaller, strip_of, strips, vectorised};
use crate::problem::size_of_variable;

/// The reach that is required falls from the first of these to the second, as the effort goes from none to all. Its
/// logarithm follows the cube of the effort, since a real but gentle slope shows only late.
pub const FAR: f64 = 1e5;
pub const FLOOR: f64 = 1e-2;
/// The answers without progress that are all the effort: a few, two for each variable up to so many, and a share of those
/// before them, since slow runs have long pauses. More makes false endings rarer, and every run longer.
const FEWEST: usize = 3;
const FOR_VARIABLES: usize = 25;
const SHARE: f64 = 0.17;
/// It can take two cuts for each variable to get round as many kinks. That is asked for up to this dimension.
const AFFORDABLE: usize = 500;
/// Where f has been seen to bend down, nothing can be certified far off. What counts then is the slope, with as much as that
/// curvature may have turned it, over this share of a range in any direction. More needs cuts from closer by, and less lets a
/// curved valley pass for a minimum.
const STATIONARY: f64 = 1e-3;

/// The answers since the last progress, over those that are asked for.
pub fn patience(Facts { problem, history, .. }: Facts) -> f64 {
    let progress = &history.progress;
    progress.idle as f64
        / ((FEWEST + 2 * problem.dimension.min(FOR_VARIABLES)) as f64
            + SHARE * (progress.recent - progress.idle) as f64)
}

/// The share of its effort that the run has made.
pub fn effort(facts: Facts) -> f64 {
    let (problem, n) = (facts.problem, facts.problem.dimension);
    let cuts =
        facts.bundle.births() as f64 * problem.objective_parts() as f64 / problem.cuts_a_round() as f64;
    patience(facts).min(if n <= AFFORDABLE { cuts / (2 * n) as f64 } else { 1.0 }).min(1.0)
}

/// The reach that is required of a gap that is `allowed`. Noise makes no slope more excusable until the effort has been made.
pub fn required_reach(facts: Facts, allowed: f64) -> f64 {
    let far = FAR * (allowed / facts.tolerance()).max(1.0);
    far * (FLOOR / far).powf(effort(facts).powi(3))
}

/// Without convexity, no reach tells a summit from a minimum, or shows the curvature of a piece that has been met only once.
/// Pairs of answers from either side of the point do. Returns the reach at which they are still wanted: two pairs if f has
/// never fallen, and one if pieces that turn by their own slope over a range could have turned the aggregate.
pub fn wanted_probes(facts: Facts, cut: Option<&Aggregate>) -> Option<f64> {
    let (pairs, reach) = match cut {
        _ if facts.is_convex() => return None,
        Some(cut) if facts.descent() > facts.tolerance() => (
            usize::from(STATIONARY * cut.exposure > facts.tolerance() + facts.merit_noise()),
            STATIONARY * STATIONARY / FLOOR,
        ),
        _ => (2, FLOOR),
    };
    (facts.history.progress.probes < 2 * pairs).then_some(reach)
}

/// What an aggregate cut says of a point: nothing within a reach ρ is better by more than `error` + ρ · `slope`.
#[derive(Debug, Clone, Copy, Default)]
pub struct Standing {
    /// With all that the variables can gain whose bounds are within the reach that this was worked out for.
    pub error: f64,
    pub slope: f64,
    /// The share of the error that is for curvature which may have turned G.
    pub turn: f64,
    /// The share of the slope that is for errors in the subgradients which the oracle does not get below.
    pub slope_noise: f64,
    /// The slope as it counts for an ending, and as much of it as the errors in the subgradients can explain.
    open_slope: f64,
    hidden_slope: f64,
    /// All of that slope is rounding, which no effort would lessen.
    pub is_cancelled: bool,
}

impl Standing {
    /// Of a point at which the aggregate's subject is at most `value`, for reaches from `least` up.
    pub fn new(
        facts: Facts,
        enclosure: &Enclosure,
        cut: &Aggregate,
        (point, value): (&Point, f64),
        least: f64,
    ) -> Self {
        let Facts { problem, history, .. } = facts;
        let unstated = cut.weigh(0..problem.parts(), |part| facts.unstated_excess(part));
        let is_violation = cut.weigh(0..problem.objective_parts(), |_| 1.0) == 0.0;
        // The constraints may need far more room than the objective to change by their own size.
        let share = if is_violation { value / problem.dimension as f64 } else { 0.0 };
        let tilt = cut.weigh(0..problem.parts(), |part| history.errors.tilt(part));
        let [error, slope, uncancelled, unexplained, squares @ ..] = vectorised(
            #[inline(always)]
            || sum_over_variables(facts, enclosure, cut, &point.point, share, least, tilt),
        );
        let error = error + (value - cut.height + cut.locality + unstated);
        let [steepest, length, way, scaled_way] = squares.map(f64::sqrt);
        let curvature = |assumed: f64| {
            if facts.is_convex() {
                0.0
            } else {
                cut.weigh(0..problem.parts(), |part| facts.curvature(part, assumed))
            }
        };
        let is_bent = curvature(0.0) > 0.0;
        let turn = if is_bent {
            (cut.turn + curvature(0.0) * scaled_way) * STATIONARY * typical_range(facts)
        } else {
            0.0
        };
        let slope_noise = tilt * length;
        let (share, norm) = if is_bent { (STATIONARY / FLOOR, steepest) } else { (1.0, slope) };
        Self {
            error: error + cut.tilt * way + curvature(LEAST_CURVATURE) * scaled_way * scaled_way + turn,
            slope: slope + cut.tilt * length,
            turn,
            is_cancelled: cut.tilt == 0.0 && uncancelled == 0.0,
            slope_noise,
            open_slope: cut.tilt * length + share * norm,
            // The long range of one variable excuses no slope in another.
            hidden_slope: slope_noise + share * slope_noise.min((norm - unexplained).max(0.0)),
        }
    }

    pub fn gap(&self, reach: f64) -> f64 {
        self.error.max(0.0) + reach * self.open_slope
    }

    /// The largest reach within which the gap is at most `allowed`; not positive if there is none. A slope within the
    /// oracle's own error cannot be told from none, and counts for nothing if `noisy`.
    pub fn reach(&self, allowed: f64, noisy: bool) -> f64 {
        let slope = self.open_slope - if noisy { self.hidden_slope } else { 0.0 };
        if self.error <= allowed {
            ((allowed - self.error.max(0.0)) / slope.max(0.0)).min(f64::MAX)
        } else {
            allowed - self.error
        }
    }

    /// The same for the true function. Without convexity that may bend down at least as it has been seen to, and nothing is known
    /// of it beyond the floor.
    pub fn certified_reach(&self, facts: Facts, cut: &Aggregate, allowed: f64, noisy: bool) -> f64 {
        let reach = self.reach(allowed, noisy).clamp(0.0, FAR);
        if facts.is_convex() {
            return if noisy && self.slope_noise > 0.0 { reach.min(FLOOR) } else { reach };
        }
        let root = (facts.problem.dimension as f64).sqrt();
        let bend = cut.weigh(0..facts.problem.parts(), |part| facts.curvature(part, LEAST_CURVATURE))
            * (root * typical_range(facts)).powi(2);
        let (spare, slope) = (
            (allowed - self.error.max(self.turn) + self.turn).max(0.0),
            self.slope + root * self.turn / STATIONARY,
        );
        (2.0 * spare / (slope + (slope * slope + 2.0 * bend * spare).sqrt())).min(reach).min(FLOOR)
    }
}

/// The variables' shares of a standing at `point`: of the error, of the slope, and of what rounding and `tilt` do not explain of that. Then
/// the squared norms of G over the ranges, of the ranges, and of the way from the anchor, as it is and scaled. A range is at least the distance in
/// which the terms of G gain `share`.
#[inline(always)]
fn sum_over_variables(
    facts: Facts,
    enclosure: &Enclosure,
    cut: &Aggregate,
    point: &[f64],
    share: f64,
    least: f64,
    tilt: f64,
) -> [f64; 8] {
    let (mut sums, ranges) = ([[0.0; STRIP]; 8], facts.ranges_by_strip());
    for strip in strips(point.len()) {
        let (slopes, terms) = (strip_of(&cut.slope, &strip, 0.0), strip_of(&cut.terms, &strip, 0.0));
        let (anchor, x) = (strip_of(&cut.anchor, &strip, 0.0), strip_of(point, &strip, 0.0));
        let ((lower, upper), ranges, sizes) = (
            enclosure.of_strip(facts.problem, &strip),
            ranges(&strip),
            strip_of(facts.bundle.scale(), &strip, 1.0),
        );
        for k in 0..STRIP {
            let (way, doubt, bounds) = (x[k] - anchor[k], cut.rounding * terms[k], (lower[k], upper[k]));
            let (entry, range) = (
                slopes[k] + cut.curvature * way,
                larger(if terms[k] > 0.0 { share / terms[k] } else { 0.0 }, ranges[k]),
            );
            let (size, downhill) = (entry.abs() + doubt, room(bounds, x[k], entry, doubt));
            let is_stopped = (downhill <= least * range) | (size <= cut.curvature * least * range);
            let (gain, open) =
                if is_stopped { (fall(size, cut.curvature, downhill), 0.0) } else { (0.0, size * range) };
            sums[0][k] += gain - way * (slopes[k] + 0.5 * cut.curvature * way) + doubt * way.abs();
            sums[1][k] += open;
            sums[2][k] += if entry.abs() > doubt { open } else { 0.0 };
            sums[3][k] += larger(open - tilt * range, 0.0);
            sums[4][k] += open * open;
            sums[5][k] += smaller(range, room(bounds, x[k], 0.0, 1.0) * least.recip()).powi(2);
            sums[6][k] += way * way;
            sums[7][k] += (way / sizes[k]).powi(2);
        }
    }
    sums.map(|sums| sums.iter().sum())
}

/// The root mean square of the ranges, in the scaled variables.
fn typical_range(facts: Facts) -> f64 {
    let squares = facts
        .ranges()
        .enumerate()
        .map(|(i, range)| (range / size_of_variable(facts.bundle.scale(), i)).powi(2));
    (squares.sum::<f64>() / facts.problem.dimension as f64).sqrt()
}

/// The linearization error of cuts that are near enough for the curvature to take no more than half of the tolerance, if they
/// have these multipliers.
pub fn near_enough(facts: Facts, multipliers: &Multipliers) -> f64 {
    let curvature: f64 = match facts.is_convex() {
        true => 0.0,
        false => multipliers
            .active()
            .map(|(slot, weight)| weight * facts.curvature(facts.bundle.cut(slot).part, 0.0))
            .sum(),
    };
    if curvature > 0.0 {
        (0.5 * (facts.tolerance() + facts.merit_noise()) / (STATIONARY * typical_range(facts))).powi(2)
            / curvature
    } else {
        f64::INFINITY
    }
}
