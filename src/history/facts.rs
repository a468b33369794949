//! What follows from the history: tolerances, noise, feasibility, and how far a cut can be trusted.

use std::ops::Range;

use super::History;
use crate::bundle::{Bundle, Cut, Point};
use crate::linalg::{STRIP, strips};
use crate::problem::{Criteria, ErrorModel, Problem};

/// A run whose f has fallen by less than this share of its size has explored little. Without convexity, a range is then at least
/// that share of its variable.
const UNEXPLORED: f64 = 1e-2;

/// The finest relative tolerance: a step's promise must stand clear of the rounding errors in f and in the cuts.
const FINEST: f64 = 1e-13;
/// A centre whose value is this many times as large as the best point's says nothing of the rounding there.
const STRAYED: f64 = 10.0;
/// A decrease below this share of the noise is not worth waiting for.
const NOISE_SHARE: f64 = 0.03;
/// A point is feasible up to this multiple of the noise that has been seen, since a run ends about one such beyond 0.
const NOISE_MARGIN: f64 = 1.5;

/// The run so far.
#[derive(Clone, Copy)]
pub struct Facts<'a> {
    pub problem: &'a Problem,
    pub criteria: Criteria,
    pub bundle: &'a Bundle,
    pub history: &'a History,
}

/// How often a point is asked for again while its answers stay poor. It may be a hard one, which a step leaves behind;
/// but each part keeps its best answer, and many parts need more tries until all have had a good one.
pub fn most_repeats(problem: &Problem) -> u32 {
    3 + 3 * problem.parts().max(1).ilog2() / 2
}

/// # Tolerances
impl Facts<'_> {
    /// What the tolerance is relative to.
    pub fn band(self) -> f64 {
        let Bundle { best, centre, .. } = self.bundle;
        let size = if best.is_evaluated() && self.is_feasible(best) {
            best.least_size()
        } else {
            centre.least_size() + self.bundle.centre_penalty(self.problem).max(0.0)
        };
        self.history.ranges.unit() + size
    }

    /// The absolute tolerance that the caller has asked for.
    pub fn promised(self) -> f64 {
        self.criteria.tolerance * self.band()
    }

    /// That, raised to what doubles can resolve.
    pub fn tolerance(self) -> f64 {
        self.promised().max(self.rounding()).max(1e-200)
    }

    /// What rounding does to f, in itself and through x.
    pub fn rounding(self) -> f64 {
        let (band, ranges) = (self.band(), &self.history.ranges);
        // The terms are the centre's, which a false value can have led far from the best point.
        let share = (STRAYED * band / (ranges.unit() + self.bundle.centre.value.abs())).min(1.0);
        (2.0 * f64::EPSILON * share * ranges.terms()).max(FINEST * (band - ranges.unit()))
    }

    /// The tolerance, or as much as the noise lets a decrease be told from none.
    pub fn resolution(self) -> f64 {
        self.tolerance().max(NOISE_SHARE * self.merit_noise())
    }

    /// How far f has fallen, or the merit function on the way from an infeasible start.
    pub fn descent(self) -> f64 {
        self.history.ranges.deepest_fall().max(self.history.progress.descent)
    }

    /// The range of each variable: the region that the run has explored, or all that a proof must cover if one is required.
    pub fn ranges(self) -> impl Iterator<Item = f64> {
        let of_strip = self.ranges_by_strip();
        strips(self.problem.dimension).flat_map(move |strip| of_strip(&strip).into_iter().take(strip.len()))
    }

    #[inline(always)]
    pub fn ranges_by_strip(self) -> impl Fn(&Range<usize>) -> [f64; STRIP] {
        let Self { problem, criteria, bundle, history } = self;
        let share = (history.ranges.unit() + bundle.best.least_size()) / problem.dimension as f64;
        let radius =
            problem.feasible.ball.iter().fold(criteria.radius, |radius, ball| radius.min(ball.radius));
        let is_unexplored = !self.is_convex() && self.descent() <= UNEXPLORED * self.band();
        #[inline(always)]
        move |strip| {
            let mut ranges = history.ranges.of_strip(bundle.scale(), strip, share);
            for (range, i) in
                ranges.iter_mut().zip(strip.clone()).filter(|_| is_unexplored || criteria.require_proof)
            {
                let (lower, upper) = problem.feasible.bounds(i);
                let width = (upper - lower).min(radius);
                if criteria.require_proof && width > 0.0 && width.is_finite() {
                    *range = width;
                } else if is_unexplored {
                    *range = range.max(UNEXPLORED * bundle.centre.point[i].abs());
                }
            }
            ranges
        }
    }
}

/// # Noise
impl Facts<'_> {
    /// The errors in a part that the oracle does not get below, stated or seen.
    pub fn noise(self, part: usize) -> f64 {
        self.history.errors.irreducible(part) + self.history.contradictions.noise(part)
    }

    /// Those in the merit function.
    pub fn merit_noise(self) -> f64 {
        self.problem.over_objective(|part| self.noise(part)) + self.history.constraint_noise
    }

    /// How far a cut can lie above the centre's value for its errors alone, whether or not the oracle could do better.
    pub fn allowance(self, part: usize) -> f64 {
        self.history.errors.stated(part) + self.history.contradictions.noise(part)
    }

    pub fn objective_allowance(self) -> f64 {
        self.problem.over_objective(|part| self.allowance(part))
    }

    /// How far a part's cuts may lie above it, for errors that only contradictions have shown.
    pub fn unstated_excess(self, part: usize) -> f64 {
        if self.problem.error_model == ErrorModel::Lower && self.history.errors.is_unknown() {
            0.0
        } else {
            self.history.contradictions.noise(part)
        }
    }

    /// By how much a part's error at the centre exceeds what the oracle usually achieves: +∞ for an unknown error among known ones.
    pub fn surplus_at_centre(self, part: usize) -> f64 {
        self.history.errors.surplus_at_centre(&self.bundle.centre, part)
    }

    /// The same at the point that was answered last.
    pub fn surplus_at_latest(self, part: usize) -> f64 {
        self.history.errors.surplus_at_latest(&self.bundle.latest, part)
    }
}

/// # Constraints
impl Facts<'_> {
    /// The largest constraint at a point, with errors counted against it as far as they are unusual.
    pub fn violation(self, point: &Point) -> f64 {
        self.problem
            .constraint_parts()
            .map(|part| point.parts[part] + self.history.errors.unusual(point, part))
            .fold(0.0, f64::max)
    }

    /// Whether a point meets the nonsmooth constraints, as far as the oracle's errors let anyone tell.
    pub fn is_feasible(self, point: &Point) -> bool {
        let History { errors, contradictions, .. } = self.history;
        self.problem.constraint_parts().all(|part| {
            let noise = errors.irreducible(part)
                + self.stated_leeway(part)
                + NOISE_MARGIN * contradictions.noise(part);
            point.parts[part] + errors.unusual(point, part) <= self.criteria.constraint_tolerance + noise
        })
    }

    /// How far a constraint's cuts may lie above it, for errors that the oracle does not get below. An ending needs
    /// cuts that are valid, so a method must be willing to go this far beyond 0.
    pub fn leeway(self, part: usize) -> f64 {
        self.stated_leeway(part) + self.unstated_excess(part)
    }

    fn stated_leeway(self, part: usize) -> f64 {
        self.history.errors.excess(part).min(self.history.errors.irreducible(part))
    }
}

/// # Trust in the cuts
impl Facts<'_> {
    /// The caller has promised convexity, and the answers have not refuted it.
    pub fn is_convex(self) -> bool {
        self.history.contradictions.is_convex(self.problem)
    }

    /// Whether a cut is as good far from its point as near it.
    pub fn trusts_far_cuts(self) -> bool {
        self.is_convex() && !self.history.errors.is_unknown()
    }

    /// γ: the negative curvature that a part has shown, or `assumed` times its slope over the longest step if that is more.
    pub fn curvature(self, part: usize, assumed: f64) -> f64 {
        self.history.contradictions.curvature(part, assumed, self.history.ranges.reach())
    }

    /// A cut's linearization error, raised so that the cut can be trusted near the centre. One that is less accurate than
    /// the centre's is lowered by the difference. Without convexity its error is at least γr² at the distance r, and one that
    /// lies above f is put as far below.
    #[inline]
    pub fn local_error(self, cut: &Cut, assumed: f64) -> f64 {
        let error = cut.error + (cut.excess - self.history.errors.excess(cut.part)).max(0.0);
        if self.is_convex() && !cut.uncertain {
            return error;
        }
        let allowance = self.allowance(cut.part);
        (error + allowance).abs().max(self.curvature(cut.part, assumed) * cut.distance * cut.distance)
            - allowance
    }
}
