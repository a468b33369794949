//! What the multipliers that a run has met have shown: its best aggregate cut, and its best bounds.

use super::aggregate::{Aggregate, Subject};
use super::estimate::{FLOOR, Standing, patience};
use super::proof::{Enclosure, THOROUGH, room};
use super::residual::residual;
use crate::bundle::{Bundle, Multipliers};
use crate::history::Facts;
use crate::linalg::{OutOfMemory, reserve, smaller};
use crate::problem::Problem;
use crate::store::{Validity, stored};

/// Aggregates are formed once their error is within so many tolerances.
const USEFUL: f64 = 5.0;
/// Beyond so many, an aggregate or a bound has been left behind.
pub const NEAR: f64 = 30.0;
/// The tolerance on the violation, as a share of it. With the floor, no point within ten ranges is then feasible.
const VIOLATION_TOLERANCE: f64 = 1e-3;

#[derive(Debug, Clone)]
pub struct Evidence {
    /// The aggregate cut that says most of the best point.
    pub(super) kept: Aggregate,
    /// The best proved bounds on the optimum since the problem last changed.
    pub(super) lower: f64,
    pub(super) upper: f64,
    /// By how much a combination of the constraints is proved to be violated everywhere.
    pub(super) obstruction: f64,
    /// The same near this centre.
    pub(super) local_obstruction: Obstruction,
    pub(super) enclosure: Enclosure,
    /// Work space: the aggregate of the last multipliers, and a number for each group.
    candidate: Aggregate,
    groups: Vec<f64>,
}

/// A combination of the constraints is at least `margin` within a reach of the centre: as it counts for an ending, and as it
/// is certified.
#[derive(Debug, Clone, Copy, Default)]
pub struct Obstruction {
    pub margin: f64,
    pub reach: f64,
    pub certified: f64,
}

stored!(Obstruction { margin, reach, certified });
stored!(Evidence { kept, lower, upper, obstruction, local_obstruction }
    scratch { enclosure, candidate, groups });

impl Default for Evidence {
    fn default() -> Self {
        Self {
            kept: Aggregate::default(),
            lower: f64::NEG_INFINITY,
            upper: f64::INFINITY,
            obstruction: 0.0,
            local_obstruction: Obstruction::default(),
            enclosure: Enclosure::default(),
            candidate: Aggregate::default(),
            groups: Vec::new(),
        }
    }
}

/// # Following the run
impl Evidence {
    pub fn reserve(&mut self, problem: &Problem, slots: usize) -> Result<(), OutOfMemory> {
        self.enclosure = Enclosure::new(problem)?;
        self.kept.reserve(problem, slots)?;
        self.candidate.reserve(problem, slots)?;
        reserve(&mut self.groups, problem.groups())
    }

    /// What every release keeps of it: the aggregate, and the lower and the upper bound.
    pub fn findings(&self) -> (&Aggregate, f64, f64) {
        (&self.kept, self.lower, self.upper)
    }

    pub fn restored(kept: Aggregate, lower: f64, upper: f64) -> Self {
        Self { kept, lower, upper, ..Self::default() }
    }

    pub fn check(&self, problem: &Problem) -> Validity {
        self.kept.check(problem)
    }

    /// The problem has changed.
    pub fn forget(&mut self) {
        self.forget_estimates();
        (self.lower, self.upper, self.obstruction) = (f64::NEG_INFINITY, f64::INFINITY, 0.0);
    }

    /// The cuts are no longer trusted as they were.
    pub fn forget_estimates(&mut self) {
        self.kept.void();
        self.local_obstruction = Obstruction::default();
    }

    /// The caller has taken back a `radius`, and with it the lower bounds that rested on it.
    pub fn forget_lower_bound(&mut self) {
        self.lower = f64::NEG_INFINITY;
    }

    /// Takes the value of the point that was answered last.
    pub fn observe(&mut self, problem: &Problem, bundle: &Bundle) {
        if problem.objectives == 1 {
            self.upper = self.upper.min(bundle.latest.attained(problem, 0.0));
        }
    }

    /// Follows a move of the centre. Without convexity an aggregate speaks only of the point that it was formed at.
    pub fn recentre(&mut self, facts: Facts) {
        self.local_obstruction = Obstruction::default();
        let is_left_behind = || {
            facts.bundle.best.at_most()
                < self.kept.height - NEAR * (facts.tolerance() + facts.objective_allowance())
        };
        if !facts.is_convex() || facts.problem.objectives > 1 || is_left_behind() {
            self.kept.void();
        }
    }

    /// Gives the bundle's primal vectors the weights of the kept aggregate. It must follow [`Self::consider`] before the cuts change.
    pub fn share_weights(&mut self, bundle: &mut Bundle) {
        if self.kept.exists() && !self.kept.weights.is_empty() {
            bundle.mix(self.kept.inherited, &self.kept.weights);
        }
        self.kept.weights.clear();
    }

    /// With primal vectors an aggregate is of use only together with its mixture of them.
    pub fn has_aggregate(&self, bundle: &Bundle) -> bool {
        self.kept.exists() && (bundle.has_mixture() || !bundle.has_primals() || !self.kept.weights.is_empty())
    }
}

/// # Weighing multipliers
impl Evidence {
    /// Keeps whatever these multipliers show.
    pub fn consider(&mut self, facts: Facts, multipliers: &Multipliers) {
        let Facts { problem, bundle, .. } = facts;
        if !facts.is_feasible(&bundle.best) {
            self.consider_violation(facts, multipliers);
        }
        let depth = |(slot, weight): (usize, f64)| {
            weight * (bundle.cut(slot).error + bundle.slack(problem, bundle.cut(slot).part))
        };
        let near = multipliers.active().map(depth).sum::<f64>()
            <= USEFUL * (facts.tolerance() + 2.0 * facts.objective_allowance());
        if near || (may_prove(facts) && self.is_enclosed(facts)) {
            self.candidate.form(facts, multipliers, Subject::Objective, &mut self.groups);
            self.lower =
                self.lower.max(self.lower_bound_of(facts, &self.candidate, if near { THOROUGH } else { 1 }));
            if near && self.candidate.exists() {
                self.keep_the_best(facts);
                // A weak quadratic term makes much of the last digits of G, which a mixture may have cancelled.
                if !self.kept.contact.is_empty() {
                    self.lower = self.lower.max(self.lower_bound_of(facts, &self.kept, 1));
                }
            }
        }
    }

    fn consider_violation(&mut self, facts: Facts, multipliers: &Multipliers) {
        let (Facts { problem, bundle, .. }, cut) = (facts, &mut self.candidate);
        cut.form(facts, multipliers, Subject::Violation, &mut self.groups);
        if !(cut.exists() && cut.height > 0.0) {
            return;
        }
        if cut.known && problem.convex {
            self.obstruction = self.obstruction.max(self.enclosure.minimum(problem, cut, None, THOROUGH));
        }
        let value = cut.weigh(problem.constraint_parts(), |part| {
            bundle.centre.parts[part] + bundle.centre.errors[part].max(0.0)
        });
        let allowed = VIOLATION_TOLERANCE * value
            + 2.0 * cut.weigh(problem.constraint_parts(), |part| facts.noise(part));
        let standing = Standing::new(facts, &self.enclosure, cut, (&bundle.centre, value), FLOOR);
        let (margin, reach) = (value - allowed, standing.reach(allowed, true));
        if margin > 0.0 && reach > self.local_obstruction.reach {
            self.local_obstruction =
                Obstruction { margin, reach, certified: standing.certified_reach(facts, cut, allowed, true) };
        }
    }

    /// Keeps the candidate, the aggregate so far, or a mixture. A master problem makes G short in its own metric, and from the
    /// cuts that it has room for. Mixtures go on shortening it over the ranges.
    fn keep_the_best(&mut self, facts: Facts) {
        if !self.has_aggregate(facts.bundle) {
            return std::mem::swap(&mut self.kept, &mut self.candidate);
        }
        if self.kept.weights.is_empty() {
            self.kept.weights.resize(facts.bundle.slots(), 0.0);
            self.kept.inherited = 1.0;
        }
        let (new, old) = (self.rank(facts, &self.candidate), self.rank(facts, &self.kept));
        if new >= old {
            std::mem::swap(&mut self.kept, &mut self.candidate);
        }
        let share = self.shortest_mixture(facts);
        if self.kept.rows.len() == self.candidate.rows.len() && share > 0.0 && share < 1.0 {
            self.candidate.blend(share, &self.kept);
            if self.rank(facts, &self.candidate) > new.max(old) {
                std::mem::swap(&mut self.kept, &mut self.candidate);
            }
        }
    }

    /// Higher is better. The recovered solution counts only once the run has waited long enough, so that what is asked of it
    /// changes no step before.
    fn rank(&self, facts: Facts, cut: &Aggregate) -> f64 {
        let reach = self.standing(facts, cut, FLOOR).reach(facts.promised() + excused(facts, cut), true);
        if reach >= FLOOR && patience(facts) >= 1.0 && facts.bundle.has_primals() {
            return FLOOR
                + (facts.criteria.primal_tolerance / residual(facts, &self.enclosure, cut)).min(reach);
        }
        reach
    }

    /// The candidate's share in the mixture whose G is shortest, with each variable measured by its range.
    fn shortest_mixture(&self, facts: Facts) -> f64 {
        let (mut gain, mut square, Self { kept, candidate, enclosure, .. }) = (0.0, 0.0, self);
        facts.ranges().enumerate().for_each(|(i, range)| {
            let bounds = enclosure.bounds(facts.problem, i);
            let distance = smaller(range, room(bounds, kept.anchor[i], kept.slope[i], f64::MIN_POSITIVE));
            let change = (candidate.slope[i] - kept.slope[i]) * distance;
            (gain, square) = (gain - kept.slope[i] * distance * change, square + change * change);
        });
        gain / square
    }

    /// What an aggregate says of the best point. Several objectives are compared by their mean with its weights.
    pub(super) fn standing(&self, facts: Facts, cut: &Aggregate, least: f64) -> Standing {
        Standing::new(facts, &self.enclosure, cut, (&facts.bundle.best, value_at_best(facts, cut)), least)
    }

    /// Whether a minimiser is known to lie within a finite distance.
    pub(super) fn is_enclosed(&self, facts: Facts) -> bool {
        self.enclosure.is_coercive || facts.criteria.radius.is_finite()
    }

    pub(super) fn lower_bound_of(&self, facts: Facts, cut: &Aggregate, tries: usize) -> f64 {
        if !(may_prove(facts) && cut.exists() && cut.known) {
            return f64::NEG_INFINITY;
        }
        let Facts { problem, criteria, history, .. } = facts;
        let promised = criteria.radius.is_finite().then_some((history.ranges.origin(), criteria.radius));
        self.enclosure.minimum(problem, cut, promised, tries)
            - cut.weigh(0..problem.parts(), |part| facts.unstated_excess(part))
    }

    /// A lower bound, unless a point is known to be better, as one can be if `radius` is wrong.
    pub(super) fn credible(&self, facts: Facts, bound: f64) -> f64 {
        if may_prove(facts) && bound <= self.upper + facts.tolerance() {
            bound.min(self.upper)
        } else {
            f64::NEG_INFINITY
        }
    }
}

pub fn may_prove(Facts { problem, history, .. }: Facts) -> bool {
    problem.convex && problem.objectives == 1 && history.contradictions.broken_promise().is_none()
}

pub fn value_at_best(Facts { problem, bundle, .. }: Facts, cut: &Aggregate) -> f64 {
    let best = &bundle.best;
    if problem.objectives == 1 {
        best.at_most()
    } else {
        cut.weigh(0..problem.objectives, |k| best.parts[k] + best.errors[k].max(0.0))
    }
}

/// The point's value may be off by the oracle's errors and rounding, and the cuts too. The constraints' errors do not count,
/// since a steep f inflates their multipliers. Nor do errors that are still falling.
pub fn noise(facts: Facts, cut: &Aggregate) -> f64 {
    let stated = cut.weigh(0..facts.problem.objective_parts(), |part| facts.noise(part));
    2.0 * (facts.rounding() + if facts.history.errors.are_falling() { 0.0 } else { stated })
}

/// What that adds to the tolerance: nothing while it leaves room within it, until the run has long tried to use that.
pub fn excused(facts: Facts, cut: &Aggregate) -> f64 {
    let noise = noise(facts, cut);
    if noise > facts.promised() || patience(facts) >= 2.0 { noise } else { 0.0 }
}
