//! Lower bounds that follow from the caller's promises alone: the minimum of an aggregate cut over a set that is known to
//! hold the feasible points. Every rounding error is charged over the whole set.

use std::ops::Range;

use super::aggregate::{Aggregate, fall};
use crate::linalg::{OutOfMemory, STRIP, distance, larger, norm, strip_of};
use crate::problem::{FeasibleSet, Problem};

/// Steps of the search for a ball's multiplier. Any multiplier gives a bound, and the first dozen may go to finding its size.
pub const THOROUGH: usize = 60;

/// A box round the feasible set.
#[derive(Debug, Clone, Default)]
pub struct Enclosure {
    /// The bounds with those that the rows imply, if there are rows.
    implied: Option<FeasibleSet>,
    /// The set is known to be bounded.
    pub is_closed: bool,
    /// It is, or the quadratic term is definite in the variables that are not bounded.
    pub is_coercive: bool,
}

impl Enclosure {
    pub fn new(problem: &Problem) -> Result<Self, OutOfMemory> {
        let set = &problem.feasible;
        let implied = (!set.rows.is_empty()).then(|| set.implied_bounds(problem.dimension)).transpose()?;
        let mut enclosure = Self { implied, ..Self::default() };
        let is_bounded = |i: usize| {
            let (lower, upper) = enclosure.bounds(problem, i);
            set.ball.is_some() || (upper - lower).is_finite()
        };
        (enclosure.is_closed, enclosure.is_coercive) = (
            (0..problem.dimension).all(is_bounded),
            (0..problem.dimension).all(|i| is_bounded(i) || problem.terms.least_curvature(i) > 0.0),
        );
        Ok(enclosure)
    }

    #[inline(always)]
    pub fn bounds(&self, problem: &Problem, i: usize) -> (f64, f64) {
        self.implied.as_ref().unwrap_or(&problem.feasible).bounds(i)
    }

    /// The lower and the upper bounds of a strip. Those beyond its end hold a variable at 0.
    #[inline(always)]
    pub fn of_strip(&self, problem: &Problem, strip: &Range<usize>) -> ([f64; STRIP], [f64; STRIP]) {
        let FeasibleSet { lower, upper, .. } = self.implied.as_ref().unwrap_or(&problem.feasible);
        let (mut lower, mut upper) =
            (strip_of(lower, strip, f64::NEG_INFINITY), strip_of(upper, strip, f64::INFINITY));
        (strip.len()..STRIP).for_each(|k| (lower[k], upper[k]) = (0.0, 0.0));
        (lower, upper)
    }

    /// A lower bound on the aggregate over the set, and within the ball that the caller has `promised`. It takes up to `tries`
    /// passes over the variables for each ball.
    pub fn minimum(
        &self,
        problem: &Problem,
        cut: &Aggregate,
        promised: Option<(&[f64], f64)>,
        tries: usize,
    ) -> f64 {
        let mut bound = cut.height - self.fall_in_box(problem, cut, 0.0);
        let balls = problem.feasible.ball.iter().map(|ball| (&ball.centre[..], ball.radius)).chain(promised);
        for ball in balls.clone() {
            bound = bound.max(self.minimum_in_ball(problem, cut, ball, tries));
        }
        if cut.tilt > 0.0 {
            let farthest = cut
                .anchor
                .iter()
                .enumerate()
                .map(|(i, &x)| room(self.bounds(problem, i), x, 0.0, 1.0).powi(2));
            let in_box = farthest.sum::<f64>().sqrt();
            bound -= cut.tilt
                * balls.fold(in_box, |reach, (centre, radius)| {
                    reach.min(distance(centre, &cut.anchor) + radius)
                });
            // Curvature outgrows the tilt in each variable by itself.
            if !cut.contact.is_empty() {
                bound = bound.max(cut.height - self.fall_in_box(problem, cut, cut.tilt));
            }
        }
        if bound.is_nan() { f64::NEG_INFINITY } else { bound }
    }

    /// With each entry of the slope in doubt by `tilt`.
    fn fall_in_box(&self, problem: &Problem, cut: &Aggregate, tilt: f64) -> f64 {
        let mut sum = 0.0;
        for (i, ((&slope, &terms), &x)) in cut.slope.iter().zip(&cut.terms).zip(&cut.anchor).enumerate() {
            let (curvature, way) =
                cut.contact.get(i).map_or((0.0, 0.0), |point| (problem.terms.least_curvature(i), x - point));
            let (slope, doubt) =
                (slope + curvature * way, cut.rounding * (terms + curvature * way.abs()) + tilt);
            sum += fall(
                slope.abs() + doubt,
                cut.curvature + curvature,
                room(self.bounds(problem, i), x, slope, doubt),
            ) - (0.5 - cut.rounding) * curvature * way * way;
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
                let (lower, upper) = self.bounds(problem, i);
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

/// How far a variable with these bounds can go from `x` downhill, on a slope that is known up to `doubt`.
#[inline(always)]
pub fn room((lower, upper): (f64, f64), x: f64, slope: f64, doubt: f64) -> f64 {
    larger(if slope > -doubt { x - lower } else { 0.0 }, if slope < doubt { upper - x } else { 0.0 })
}
