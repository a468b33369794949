//! What an aggregate cut says of the best point, and keeping the one that says most.

use super::aggregate::{Aggregate, Subject, fall};
use super::bounds::{THOROUGH, attained};
use super::{ASSUMED_CURVATURE, Case, Coordinates, Verdict};
use crate::linalg::norm;
use crate::model::{Model, Point, Problem};

/// A better point is looked for within this many times the distances explored.
pub const HORIZON: f64 = 1e5;
/// An entry of the aggregate subgradient below this share of its terms has cancelled as far as a master problem can
/// make it, whatever the variable's unit.
const CANCELLED: f64 = 1e-12;
/// A variable is at a bound if it is within this share of its range of it.
const AT_BOUND: f64 = 1e-6;
/// The aggregate error of an ending may be this many times the tolerance and the noise.
const DEPTH: f64 = 2.0;
/// Aggregates are formed at every step once their error is within so many tolerances.
const NEAR: f64 = 30.0;
/// A smaller share of a new aggregate is not worth mixing in.
const LEAST_SHARE: f64 = 1e-3;
/// Rows and constraints whose terms are this many times the objective's slope hide it in their rounding.
const SWAMPED: f64 = 1e4;
/// Beyond this many times, they are taken to cancel each other, and to say nothing of the variables' sizes. Nearly
/// parallel rows need less.
const PLAUSIBLE: f64 = 300.0;
/// The share of the assumed curvature that an ending is proof against. More needs cuts from closer by.
const LOCALITY: f64 = 0.2;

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

    /// Lower is better.
    fn rank(&self, tolerance: f64) -> (bool, f64) {
        (!self.is_close(tolerance), self.error.max(0.0) + self.fall + tolerance * self.primal)
    }
}

impl Verdict {
    pub(super) fn form(
        &self,
        Case { problem, model, .. }: Case,
        subject: Subject,
        cut: &mut Aggregate,
        work: &mut Vec<f64>,
    ) {
        let local_error = |cut: &_| self.local_error(problem, cut, LOCALITY * ASSUMED_CURVATURE);
        cut.form(problem, model, subject, local_error, work);
    }

    /// Forms the candidate from the last multipliers.
    pub(super) fn form_candidate(&mut self, case: Case, subject: Subject) {
        let (mut candidate, mut groups) =
            (std::mem::take(&mut self.candidate), std::mem::take(&mut self.groups));
        self.form(case, subject, &mut candidate, &mut groups);
        (self.candidate, self.groups) = (candidate, groups);
    }

    /// Takes the last master problem's multipliers as a hint, and keeps whatever they show. If the kept aggregate has
    /// changed, returns the share that they have in it, and their weights of the cuts.
    pub fn consider(&mut self, case: Case) -> Option<(f64, &[f64])> {
        let Case { problem, model, .. } = case;
        self.consider_violation(case);
        let hint = model.master.multipliers();
        let depth: f64 =
            model.cuts().map(|(slot, cut)| hint[slot] * (cut.error + model.slack(problem, cut.part))).sum();
        let near = depth <= NEAR * (self.tolerance(case) + 2.0 * self.noise(problem));
        let may_bound = self.may_prove(problem) && self.is_enclosed(case);
        if !(near || may_bound) {
            return None;
        }
        self.form_candidate(case, Subject::Objective);
        if !self.candidate.exists() {
            return None;
        }
        let bound = self.lower_bound_of(case, &self.candidate, if near { THOROUGH } else { 1 });
        self.bounds.lower = self.bounds.lower.max(bound);
        let share = if near { self.keep_the_best(case) } else { 0.0 };
        if self.checks.midway.is_none() && self.kept.exists() && self.has_checked(case, 0.5) {
            self.checks.midway = Some(self.standing(case, &self.kept).natural);
        }
        (share > 0.0).then_some((share, &self.candidate.weights))
    }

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

    /// With primal vectors an aggregate is of use only together with its mixture of them.
    pub fn has_kept(&self, model: &Model) -> bool {
        self.kept.exists() && (model.has_mixture() || !model.has_primals())
    }

    /// Whether f has since fallen so far below the kept aggregate's anchor that it says nothing any more.
    pub(super) fn has_left_kept_behind(&self, case: Case) -> bool {
        let margin = NEAR * (self.tolerance(case) + self.noise(case.problem));
        self.kept.exists() && Self::value_of(case.problem, &self.kept, case.best) < self.kept.height - margin
    }

    /// Keeps the candidate, the aggregate so far, or a mixture. A master problem makes G short in its own metric, and
    /// from the cuts that it has room for. Mixtures go on shortening it in the caller's terms.
    /// Returns the share of the candidate, whose weights of the cuts stay in place.
    fn keep_the_best(&mut self, case: Case) -> f64 {
        if !self.has_kept(case.model) {
            self.exchange();
            return 1.0;
        }
        let tolerance = self.tolerance(case);
        let [new, old] = [&self.candidate, &self.kept]
            .map(|cut| self.standing_in(case, cut, Detail::Rank).rank(tolerance));
        let is_better = new <= old;
        if is_better {
            self.exchange();
        }
        if self.kept.rows.len() == self.candidate.rows.len() {
            let share = self.shortest_mixture(case).clamp(0.0, 1.0);
            if share > LEAST_SHARE {
                self.candidate.blend(share, &self.kept);
                if self.standing_in(case, &self.candidate, Detail::Rank).rank(tolerance)
                    < if is_better { new } else { old }
                {
                    self.exchange();
                    return if is_better { 1.0 - share } else { share };
                }
            }
        }
        f64::from(is_better)
    }

    /// Swaps the candidate and the kept aggregate, but for the weights of the cuts.
    fn exchange(&mut self) {
        std::mem::swap(&mut self.kept, &mut self.candidate);
        std::mem::swap(&mut self.kept.weights, &mut self.candidate.weights);
    }

    /// The candidate's share in the mixture whose G is shortest, with each variable measured by its distance.
    fn shortest_mixture(&self, Case { problem, best, .. }: Case) -> f64 {
        let (kept, share) = (&self.kept, (1.0 + best.value.abs()) / problem.dimension as f64);
        let (mut gain, mut square) = (0.0, 0.0);
        for (i, (&slope, &other)) in kept.slope.iter().zip(&self.candidate.slope).enumerate() {
            let room = self.bounds.room(problem, i, kept.anchor[i], slope);
            let distance = self.survey.distance(i, kept.terms[i], share).min(room);
            let change = (other - slope) * distance;
            (gain, square) = (gain - slope * distance * change, square + change * change);
        }
        gain / square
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
            let diameter = self.survey.diameter();
            standing.slope_noise = stated_tilt * diameter;
            let unexplained = (cut.tilt - stated_tilt).max(0.0) * diameter;
            for fall in [&mut standing.fall, &mut standing.travelled, &mut standing.uniform] {
                *fall += unexplained;
            }
            standing.horizon += HORIZON * unexplained;
        }
        if slack_cost > self.tolerance(case) {
            residual = residual.max(slack);
        }
        if residual > 0.0 {
            standing.primal = residual / criteria.primal_tolerance;
        }
        standing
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
