//! Proved bounds on the optimal value: from above by feasible points, and from below by aggregate cuts.

use super::aggregate::{Aggregate, fall};
use super::survey::Survey;
use crate::linalg::{OutOfMemory, distance, norm};
use crate::model::{Point, Problem};
use crate::store::stored;

/// An entry of the aggregate subgradient below this share of its terms is zero to rounding.
pub const ZERO: f64 = 32.0 * f64::EPSILON;
/// The optimum is taken to be this many times as far away as the steepest descent to it would be long.
const WAY_TO_GO: f64 = 100.0;
/// Steps of the search for a ball's multiplier: the first dozen may go to finding its size.
pub const THOROUGH: usize = 60;

#[derive(Debug, Clone)]
pub struct Bounds {
    /// The best of each kind since the problem last changed.
    pub upper: f64,
    pub lower: f64,
    /// Since then, some aggregate has had no slope in the directions that nothing bounds.
    pub floored: bool,
    /// Each variable's bounds with those that the rows imply; empty if there are no rows.
    implied: Vec<(f64, f64)>,
    /// The set is known to be bounded.
    closed: bool,
}

impl Default for Bounds {
    fn default() -> Self {
        Self {
            upper: f64::INFINITY,
            lower: f64::NEG_INFINITY,
            floored: false,
            implied: Vec::new(),
            closed: false,
        }
    }
}

stored!(Bounds { upper: "upper", lower: "lower", floored: "floored" = false } scratch { implied, closed });

/// The value that a point shows to be attainable, with its errors and those of the constraints; else +∞.
pub fn attained(problem: &Problem, point: &Point, violation_allowed: f64) -> f64 {
    let mut constraints = point.parts.iter().zip(&point.errors).skip(problem.objective_parts());
    let feasible = constraints.all(|(value, &error)| error >= 0.0 && value + error <= violation_allowed);
    if feasible && point.value_error >= 0.0 { point.at_most() } else { f64::INFINITY }
}

impl Bounds {
    pub fn reserve(&mut self, problem: &Problem) -> Result<(), OutOfMemory> {
        let set = &problem.feasible;
        self.implied = if set.rows.is_empty() { Vec::new() } else { set.implied_bounds(problem.dimension)? };
        let is_boxed = |i: usize| {
            let (lower, upper) = self.of(problem, i);
            (upper - lower).is_finite()
        };
        self.closed = set.ball.is_some() || (0..problem.dimension).all(is_boxed);
        Ok(())
    }

    pub fn forget(&mut self) {
        (self.upper, self.lower, self.floored) = (f64::INFINITY, f64::NEG_INFINITY, false);
    }

    pub fn observe(&mut self, problem: &Problem, point: &Point) {
        if problem.objectives == 1 {
            self.upper = self.upper.min(attained(problem, point, 0.0));
        }
    }

    pub fn is_closed(&self) -> bool {
        self.closed
    }

    #[inline(always)]
    pub fn of(&self, problem: &Problem, i: usize) -> (f64, f64) {
        self.implied.get(i).copied().unwrap_or_else(|| problem.feasible.bounds(i))
    }

    /// How far variable `i` can go from `x` against this slope.
    #[inline(always)]
    pub fn room(&self, problem: &Problem, i: usize, x: f64, slope: f64) -> f64 {
        let (lower, upper) = self.of(problem, i);
        if slope > 0.0 { x - lower } else { upper - x }.max(0.0)
    }

    /// A lower bound on the aggregate over the set, and within `radius` of the start. It takes up to `tries`
    /// passes over the variables for each ball.
    pub fn minimum(
        &self,
        problem: &Problem,
        cut: &Aggregate,
        survey: &Survey,
        radius: f64,
        tries: usize,
    ) -> f64 {
        let mut bound = cut.height - self.fall_in_box(problem, cut, survey);
        let ball = problem.feasible.ball.iter().map(|ball| (&ball.centre[..], ball.radius));
        let balls = ball.chain(radius.is_finite().then_some((survey.origin(), radius)));
        for ball in balls.clone() {
            bound = bound.max(self.minimum_in_ball(problem, cut, ball, tries));
        }
        if cut.tilt > 0.0 {
            let farthest =
                |(i, x): (usize, &f64)| self.room(problem, i, *x, 1.0).max(self.room(problem, i, *x, -1.0));
            let in_box = cut.anchor.iter().enumerate().map(|pair| farthest(pair).powi(2)).sum::<f64>().sqrt();
            bound -= cut.tilt
                * balls.fold(in_box, |reach, (centre, radius)| {
                    reach.min(distance(centre, &cut.anchor) + radius)
                });
        }
        if bound.is_nan() { f64::NEG_INFINITY } else { bound }
    }

    fn fall_in_box(&self, problem: &Problem, cut: &Aggregate, survey: &Survey) -> f64 {
        let (mut sum, still_to_fall) = (0.0, Some(self.upper - cut.height).filter(|fall| fall.is_finite()));
        let share = WAY_TO_GO * still_to_fall.unwrap_or(0.0).max(0.0);
        for (i, ((&slope, &terms), &x)) in cut.slope.iter().zip(&cut.terms).zip(&cut.anchor).enumerate() {
            let (doubt, room) = (cut.rounding * terms, self.room(problem, i, x, slope));
            sum += if slope.abs() > doubt.max(ZERO * terms) {
                fall(slope.abs() + doubt, cut.curvature, room)
            } else {
                // Rounding hides its sign, so it is charged only over the distance explored, or that still to go.
                let room = room.max(self.room(problem, i, x, -slope)).min(survey.distance(i, terms, share));
                fall(slope.abs() + doubt, cut.curvature, room)
            };
            if sum == f64::INFINITY {
                break;
            }
        }
        sum
    }

    /// The best Lagrangian bound that is found for the box and this ball. The distance of the Lagrangian's
    /// minimiser from the centre falls as the multiplier grows, and the best multiplier puts it on the sphere.
    fn minimum_in_ball(
        &self,
        problem: &Problem,
        cut: &Aggregate,
        (centre, radius): (&[f64], f64),
        tries: usize,
    ) -> f64 {
        let (mut best, mut low, mut high) = (f64::NEG_INFINITY, 0.0, f64::INFINITY);
        let mut weight = Some(norm(&cut.slope)).filter(|slope| *slope > 0.0).unwrap_or(1.0) / radius;
        for _ in 0..tries {
            let (mut value, mut square, mut size) = (cut.height, 0.0, 0.0);
            for (i, ((&slope, &x), &centre)) in cut.slope.iter().zip(&cut.anchor).zip(centre).enumerate() {
                let (lower, upper) = self.of(problem, i);
                let step = (-(slope + weight * (x - centre)) / (weight + cut.curvature))
                    .max(lower - x)
                    .min(upper - x);
                value += step * (slope + 0.5 * cut.curvature * step);
                square += (x - centre + step).powi(2);
                size += cut.terms[i] * step.abs();
            }
            let spare = square - radius * radius;
            let rounding = cut.rounding * size + 4.0 * f64::EPSILON * weight * square;
            best = best.max(value + 0.5 * weight * spare - rounding);
            *(if spare > 0.0 { &mut low } else { &mut high }) = weight;
            if high < low * (1.0 + 1e-9) || weight * spare.abs() <= rounding {
                break;
            }
            weight = if high.is_infinite() {
                16.0 * low
            } else if low == 0.0 {
                high / 16.0
            } else {
                (low * high).sqrt()
            };
        }
        best
    }
}
