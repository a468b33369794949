//! What an aggregate cut says of the best point.

use super::aggregate::{Aggregate, fall};
use super::bounds::attained;
use super::{Case, Coordinates, Verdict};
use crate::linalg::norm;
use crate::model::{Point, Problem};

/// A better point is looked for within this many times the distances explored.
pub const HORIZON: f64 = 1e5;
/// An entry of the aggregate subgradient below this share of its terms has cancelled as far as a master problem can
/// make it, whatever the variable's unit.
const CANCELLED: f64 = 1e-12;
/// A variable is at a bound if it is within this share of its range of it.
const AT_BOUND: f64 = 1e-6;
/// The aggregate error of an ending may be this many times the tolerance and the noise.
const DEPTH: f64 = 2.0;
/// Rows and constraints whose terms are this many times the objective's slope hide it in their rounding.
const SWAMPED: f64 = 1e4;
/// Beyond this many times, they are taken to cancel each other, and to say nothing of the variables' sizes. Nearly
/// parallel rows need less.
pub const PLAUSIBLE: f64 = 300.0;

/// The figures of an aggregate cut, all in units of f.
#[derive(Debug, Clone, Copy, Default)]
pub struct Standing {
    /// e: how far the cut lies below the best point's upper bound.
    pub error: f64,
    /// How far it falls: Σ |Gᵢ| rᵢ over the distances explored,
    pub fall: f64,
    /// over the distances that the centre has travelled,
    pub travelled: f64,
    /// over those in which the steepest slopes would together change f by its own size,
    pub natural: f64,
    /// with every variable given the widest of the ranges,
    pub uniform: f64,
    /// and out to the horizon, either way.
    pub horizon: f64,
    /// The share of that in directions which nothing bounds.
    pub open: f64,
    /// The errors that the oracle does not get below: in the objective, in the constraints by their multipliers, and
    /// through the subgradients. The second excuses no gap, since a steep f inflates the multipliers.
    pub noise: f64,
    pub constraint_noise: f64,
    pub slope_noise: f64,
    /// The largest residual of the recovered primal solution, over its tolerance; 0 without primal vectors.
    pub primal: f64,
}

/// Which figures are wanted. The others are left incomplete, which saves time in every step.
#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    All,
    /// Those of the rank.
    Rank,
    /// All, unless the fall out to the horizon is more than this.
    IfFlat(f64),
}

impl Standing {
    pub fn all_noise(&self) -> f64 {
        self.noise + self.constraint_noise + self.slope_noise
    }

    /// Whether the cut passes close enough to the best point for an ending.
    pub fn is_close(&self, tolerance: f64) -> bool {
        self.error <= DEPTH * (tolerance + self.noise)
    }

    /// Lower is better. The recovered solution counts only once the checks are for it, so that what is asked of it
    /// changes no step before.
    pub fn rank(&self, tolerance: f64, is_recovering: bool) -> (bool, f64) {
        let primal = if is_recovering { tolerance * self.primal } else { 0.0 };
        (!self.is_close(tolerance), self.error.max(0.0) + self.fall + primal)
    }
}

impl Verdict {
    /// Whether a minimiser is known to lie within a finite distance.
    pub(super) fn is_enclosed(&self, case: Case) -> bool {
        self.bounds.is_closed() || case.criteria.radius.is_finite()
    }

    /// By what factor the terms of an aggregate exceed what is plausible for the objective's slope.
    pub(super) fn inflation(&self, Case { problem, model, .. }: Case, cut: &Aggregate) -> f64 {
        let has_multipliers = problem.constraints > 0 || !problem.feasible.rows.is_empty();
        if !has_multipliers || cut.weigh(0..problem.objective_parts(), |_| 1.0) == 0.0 {
            return 1.0;
        }
        let own = self.survey.steepest + model.steepness(&problem.linear_term);
        if own > 0.0 { (model.steepness(&cut.terms) / (PLAUSIBLE * own)).max(1.0) } else { 1.0 }
    }

    pub(super) fn may_prove(&self, problem: &Problem) -> bool {
        problem.convex && problem.objectives == 1 && self.broken_promise().is_none()
    }

    pub(super) fn lower_bound_of(
        &self,
        case @ Case { problem, criteria, .. }: Case,
        cut: &Aggregate,
        tries: usize,
    ) -> f64 {
        if !(self.may_prove(problem) && cut.exists() && cut.known) {
            return f64::NEG_INFINITY;
        }
        // In an open set the bound needs a slope that is zero to rounding, which huge multipliers can make of any.
        if self.inflation(case, cut) > SWAMPED / PLAUSIBLE && !self.is_enclosed(case) {
            return f64::NEG_INFINITY;
        }
        self.bounds.minimum(problem, cut, &self.survey, criteria.radius, tries)
    }

    /// The gap between the bounds that are proved, at the best point.
    pub(super) fn proved_gap(&self, case: Case) -> f64 {
        let Case { problem, criteria, best, .. } = case;
        attained(problem, best, criteria.constraint_tolerance) - self.credible(case, self.bounds.lower)
    }

    /// A lower bound, unless a point is known to be better, as one can be if `radius` is wrong.
    pub(super) fn credible(&self, case: Case, bound: f64) -> f64 {
        let stands = self.may_prove(case.problem) && bound <= self.bounds.upper + self.tolerance(case);
        if stands { bound.min(self.bounds.upper) } else { f64::NEG_INFINITY }
    }

    /// The upper bound of a point's value that an aggregate is to be compared with. Of several objectives it is
    /// the mean with the aggregate's weights.
    pub(super) fn value_of(problem: &Problem, cut: &Aggregate, point: &Point) -> f64 {
        if problem.objectives == 1 {
            return point.at_most();
        }
        (0..problem.objectives).map(|k| cut.parts[k] * (point.parts[k] + point.errors[k].max(0.0))).sum()
    }

    pub(super) fn standing(&self, case: Case, cut: &Aggregate) -> Standing {
        self.standing_in(case, cut, Detail::All)
    }

    pub(super) fn standing_in(&self, case: Case, cut: &Aggregate, detail: Detail) -> Standing {
        let value = Self::value_of(case.problem, cut, case.best);
        self.standing_at(case, cut, value, 1.0 + value.abs(), detail)
    }

    /// Against this `value`, for a function whose changes are of the size `band`.
    pub(super) fn standing_at(
        &self,
        case: Case,
        cut: &Aggregate,
        value: f64,
        band: f64,
        detail: Detail,
    ) -> Standing {
        let Case { problem, criteria, model, .. } = case;
        let (objective, constraints) =
            (0..problem.objective_parts(), problem.objective_parts()..problem.parts());
        let noise = |part| self.accuracy.irreducible(part) + self.contradictions.noise(part);
        let stated_tilt = cut.weigh(0..problem.parts(), |part| self.accuracy.tilt(part));
        let unstated = cut.weigh(constraints.clone(), |part| self.unstated_excess(problem, part));
        let mut standing = Standing {
            error: value - cut.height + cut.locality + unstated,
            noise: cut.weigh(objective, noise),
            constraint_noise: cut.weigh(constraints, noise),
            ..Standing::default()
        };
        // Multipliers that cancel each other must not make the objective's own slope look like rounding.
        let inflation = self.inflation(case, cut);
        // A slope within the oracle's own error cannot be told from none.
        let visible = if stated_tilt > 0.0 { (1.0 - stated_tilt / norm(&cut.slope)).max(0.0) } else { 1.0 };
        let extent = if detail == Detail::Rank { 0.0 } else { self.survey.extent() };
        let (share, mut residual, has_primals) =
            (band / problem.dimension as f64, 0.0f64, model.has_primals());
        let (deflation, most) =
            (inflation.recip(), if let Detail::IfFlat(most) = detail { most } else { f64::INFINITY });
        let (negligible, mut slack, mut slack_cost) = (self.negligible_slack(case), 0.0f64, 0.0);
        for (i, ((&slope, &terms), &x)) in cut.slope.iter().zip(&cut.terms).zip(&cut.anchor).enumerate() {
            let (room, hidden) =
                (self.bounds.room(problem, i, x, slope), f64::EPSILON * terms * (1.0 - deflation));
            let (size, terms) = (visible * slope.abs() + hidden, terms * deflation);
            if size == 0.0 || room == 0.0 {
                continue;
            }
            let distance = self.survey.distance(i, terms, share);
            let within = |distance: f64| fall(size, cut.curvature, room.min(distance));
            standing.fall += within(distance);
            if detail != Detail::Rank {
                let widest = if size > CANCELLED * terms { distance.max(extent) } else { distance };
                standing.travelled += within((x - self.survey.origin()[i]).abs().min(distance));
                standing.natural += within(self.survey.natural_distance(i, terms, share));
                standing.uniform += within(widest);
                let farthest =
                    within(if size > super::bounds::ZERO * terms { HORIZON * widest } else { distance });
                standing.horizon += farthest;
                standing.open += if room.is_finite() { 0.0 } else { farthest };
                if standing.horizon > most {
                    break;
                }
            }
            // Against a bound that is near enough, a slope is that bound's multiplier, and no residual. A ball that
            // binds takes up any slope.
            if has_primals && room > AT_BOUND * distance && size * room > negligible && cut.curvature == 0.0 {
                // Towards a variable's only bound it is the slack of a relaxed inequality: no violation, but a cost.
                if room.is_finite() && self.bounds.room(problem, i, x, -slope).is_infinite() {
                    (slack, slack_cost) = (slack.max(size / terms.max(1.0)), slack_cost + size * room);
                } else {
                    residual = residual.max(size / terms.max(1.0));
                }
            }
        }
        if cut.tilt > 0.0 {
            let (diameter, unexplained) = (self.survey.diameter(), (cut.tilt - stated_tilt).max(0.0));
            // It can hide a slope in any variable, and so counts over the same distances as G does.
            let hidden = if unexplained > 0.0 { unexplained * self.span(problem, cut, share) } else { 0.0 };
            standing.slope_noise = stated_tilt * diameter;
            standing.travelled += unexplained * diameter;
            standing.fall += hidden;
            standing.uniform += hidden;
            standing.horizon += HORIZON * hidden;
        }
        if slack_cost > self.tolerance(case) {
            residual = residual.max(slack);
        }
        if residual > 0.0 {
            standing.primal = residual / criteria.primal_tolerance;
        }
        standing
    }

    /// The Euclidean length of the distances over which the variables are taken to matter.
    fn span(&self, problem: &Problem, cut: &Aggregate, share: f64) -> f64 {
        let square = |(i, &terms): (usize, &f64)| {
            let (lower, upper) = self.bounds.of(problem, i);
            self.survey.distance(i, terms, share).min(upper - lower).powi(2)
        };
        cut.terms.iter().enumerate().map(square).sum::<f64>().sqrt()
    }

    /// The steepest descent of the best aggregate within the bounds, if a check along it is due or `forced`. The
    /// aggregate falls by 1 along it, unless it is zero.
    pub fn direction_to_check(
        &mut self,
        case: Case,
        forced: bool,
        direction: &mut Vec<f64>,
    ) -> Option<Coordinates> {
        let (Case { problem, best, .. }, cut) = (case, &self.kept);
        let coordinates = cut.exists().then(|| self.checks.direct(forced)).flatten()?;
        let share = (1.0 + best.value.abs()) / problem.dimension as f64;
        direction.clear();
        direction.extend(cut.slope.iter().zip(&cut.terms).zip(&cut.anchor).enumerate().map(
            |(i, ((&slope, &terms), &x))| {
                let room = self.bounds.room(problem, i, x, slope);
                match coordinates {
                    _ if room == 0.0 || slope.abs() <= CANCELLED * terms => 0.0,
                    Coordinates::Given => -slope,
                    Coordinates::Scaled => -slope * self.survey.distance(i, terms, share).min(room).powi(2),
                }
            },
        ));
        let unit = -crate::linalg::dot(direction, &cut.slope).recip();
        direction.iter_mut().for_each(|entry| *entry *= if unit.is_finite() { unit } else { 0.0 });
        Some(coordinates)
    }
}
