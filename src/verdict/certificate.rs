//! What the caller can read of the evidence: the certificate, the bounds and the multipliers.

use std::borrow::Cow;

use super::aggregate::{Aggregate, Subject};
use super::ending::{Ending, Reason};
use super::estimate::FLOOR;
use super::evidence::{Evidence, may_prove, value_at_best};
use super::proof::THOROUGH;
use super::residual::negligible_slack;
use crate::bundle::Multipliers;
use crate::history::Facts;
use crate::linalg::{OutOfMemory, collected, copied, distance, filled, norm, reserve};
use crate::problem::Problem;

/// f(y) ≥ f(x) − `error` − `norm` · ‖y − x‖ for every feasible y, where x is the best point.
#[derive(Debug, Clone)]
pub struct Certificate {
    /// G: the aggregate subgradient, with the feasible set's normal.
    pub subgradient: Vec<f64>,
    pub error: f64,
    /// ‖G‖, plus the subgradients' own error under the distance model.
    pub norm: f64,
    /// It holds for the true function: that is convex, and every error bound in it is known.
    pub rigorous: bool,
    pub prices: Prices,
}

/// The multipliers of the constraints, in the signs for which ∇f + Σ multiplier · ∇constraint = 0: a two-sided constraint's is positive at its
/// upper side and negative at its lower.
#[derive(Debug, Clone, Default)]
pub struct Prices {
    pub bounds: Vec<f64>,
    pub rows: Vec<f64>,
    /// Of ‖x − centre‖ ≤ radius.
    pub ball: f64,
    pub constraints: Vec<f64>,
    /// The weights of several objectives.
    pub objectives: Vec<f64>,
}

impl Prices {
    pub fn zero(problem: &Problem) -> Result<Self, OutOfMemory> {
        Ok(Self {
            bounds: filled(0.0, problem.dimension)?,
            rows: filled(0.0, problem.feasible.rows.len())?,
            ball: 0.0,
            constraints: filled(0.0, problem.constraints)?,
            objectives: filled(0.0, problem.objectives)?,
        })
    }
}

/// The last master problem's solution, if it is still that of these cuts.
pub type Latest<'a> = Option<(&'a Multipliers, &'a [f64])>;

impl Evidence {
    /// The best aggregate that the run has had, or the last if none was near the optimum.
    fn best_aggregate(&self, facts: Facts, latest: Latest) -> Result<Cow<'_, Aggregate>, OutOfMemory> {
        if self.has_aggregate(facts.bundle) {
            return Ok(Cow::Borrowed(&self.kept));
        }
        let (mut cut, mut work) = (Aggregate::default(), Vec::new());
        if let Some((multipliers, _)) = latest {
            cut.reserve(facts.problem, facts.bundle.slots())?;
            reserve(&mut work, facts.problem.groups())?;
            cut.form(facts, multipliers, Subject::Objective, &mut work);
        }
        Ok(Cow::Owned(cut))
    }

    /// None if no master problem has been solved since the model changed.
    pub fn certificate(&self, facts: Facts, latest: Latest) -> Result<Option<Certificate>, OutOfMemory> {
        let (problem, best) = (facts.problem, &facts.bundle.best);
        let cut = self.best_aggregate(facts, latest)?;
        if !(cut.exists() && best.is_evaluated()) {
            return Ok(None);
        }
        let (mut subgradient, mut bounds) = (copied(&cut.slope)?, filled(0.0, problem.dimension)?);
        let mut error =
            value_at_best(facts, &cut) - cut.height + cut.tilt * distance(&best.point, &cut.anchor);
        let (negligible, trial) =
            (negligible_slack(facts), latest.filter(|_| !self.has_aggregate(facts.bundle)));
        for (i, (entry, (&x, &anchor))) in
            subgradient.iter_mut().zip(best.point.iter().zip(&cut.anchor)).enumerate()
        {
            error -= *entry * (x - anchor);
            let (lower, upper) = problem.feasible.bounds(i);
            let bound = if *entry > 0.0 { lower } else { upper };
            let reached = anchor == bound || trial.is_some_and(|(_, point)| point[i] == bound);
            if reached || *entry * (x - bound) <= negligible {
                error += *entry * (x - bound);
                bounds[i] = -std::mem::take(entry);
            }
        }
        // Feasibility cuts may have come in since it was formed.
        let mut rows = filled(0.0, problem.feasible.rows.len())?;
        rows.iter_mut().zip(&cut.rows).for_each(|(row, weight)| *row = *weight);
        let prices = Prices {
            bounds,
            rows,
            ball: problem.feasible.ball.as_ref().map_or(0.0, |ball| ball.radius * cut.curvature),
            constraints: copied(&cut.parts[problem.objective_parts()..])?,
            objectives: copied(&cut.parts[..problem.objectives])?,
        };
        let rigorous = may_prove(facts) && cut.known && best.value_error >= 0.0;
        Ok(Some(Certificate {
            error: error.max(0.0),
            norm: norm(&subgradient) + cut.tilt,
            subgradient,
            rigorous,
            prices,
        }))
    }

    /// The radius round the best point within which an ending's statement holds. Without one, that within which no point is
    /// better by the tolerance.
    pub fn radius(&self, facts: Facts, ending: Option<Ending>) -> Result<Vec<f64>, OutOfMemory> {
        let is_known =
            self.kept.known && facts.bundle.best.value_error >= 0.0 && facts.is_feasible(&facts.bundle.best);
        let reach =
            match ending.map(|ending| ending.reason) {
                Some(Reason::Gap { .. } | Reason::Farkas { .. } | Reason::Loaded { proved: true }) => {
                    f64::INFINITY
                }
                Some(Reason::Radius { reach, .. } | Reason::LeastViolation { reach, .. }) => reach,
                _ if self.kept.exists() && is_known => self
                    .standing(facts, &self.kept, FLOOR)
                    .certified_reach(facts, &self.kept, facts.promised(), false),
                _ => 0.0,
            };
        collected(
            facts.ranges().map(|range| if reach.is_normal() { reach * range } else { reach }),
            facts.problem.dimension,
        )
    }

    /// The best lower bound on the optimum that is proved, or −∞. Rows close a set more tightly than the bounds that they imply
    /// one at a time, so `price_rows` is asked for their multipliers at the minimum of a slope, from a point.
    pub fn lower_bound(
        &self,
        facts: Facts,
        latest: Latest,
        price_rows: impl FnOnce(&[f64], &[f64]) -> Result<Option<Vec<f64>>, OutOfMemory>,
    ) -> Result<f64, OutOfMemory> {
        let cut = self.best_aggregate(facts, latest)?;
        let mut bound = self.lower.max(self.lower_bound_of(facts, &cut, THOROUGH));
        let is_loose =
            self.upper_bound(facts) - bound > facts.tolerance() && !facts.problem.feasible.rows.is_empty();
        if is_loose
            && may_prove(facts)
            && cut.exists()
            && let Some(rows) = price_rows(&cut.slope, &cut.anchor)?
        {
            let mut cut = cut.into_owned();
            cut.add_rows(facts.problem, rows.into_iter().enumerate());
            bound = bound.max(self.lower_bound_of(facts, &cut, THOROUGH));
        }
        Ok(self.credible(facts, bound))
    }

    /// The best value that a feasible point is proved to attain, or +∞.
    pub fn upper_bound(&self, Facts { problem, bundle, .. }: Facts) -> f64 {
        self.upper.min(bundle.best.attained(problem, 0.0))
    }
}
