//! What the caller can read of the evidence: the certificate, the bounds and the multipliers.

use std::borrow::Cow;

use super::aggregate::{Aggregate, Subject};
use super::bounds::{THOROUGH, attained};
use super::{Case, Verdict};
use crate::linalg::{OutOfMemory, copied, distance, filled, norm, reserve};
use crate::master::linear_multipliers;
use crate::model::Problem;

/// A bound holds a variable if charging the way to it adds at most this share of the tolerance, over √n, to the error.
const HELD: f64 = 0.1;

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
    pub multipliers: Multipliers,
}

/// In the signs for which ∇f + Σ multiplier · ∇constraint = 0: a two-sided constraint's is positive at its
/// upper side and negative at its lower.
#[derive(Debug, Clone, Default)]
pub struct Multipliers {
    pub bounds: Vec<f64>,
    pub rows: Vec<f64>,
    /// Of ‖x − centre‖ ≤ radius.
    pub ball: f64,
    pub constraints: Vec<f64>,
    /// The weights of several objectives.
    pub objectives: Vec<f64>,
}

impl Multipliers {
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

impl Verdict {
    /// The most that the way to a bound may cost, if the bound is to count as holding its variable.
    pub(super) fn negligible_slack(&self, case: Case) -> f64 {
        HELD * self.tolerance(case) / (case.problem.dimension as f64).sqrt()
    }

    /// The aggregate of the last multipliers, which may not have been considered.
    fn latest(&self, case: Case) -> Result<Aggregate, OutOfMemory> {
        let (mut cut, mut work) = (Aggregate::default(), Vec::new());
        cut.reserve(case.problem, case.model.master.multipliers().len())?;
        reserve(&mut work, case.problem.groups())?;
        self.form(case, Subject::Objective, &mut cut, &mut work);
        Ok(cut)
    }

    /// The best aggregate that the run has had, or the last if none was near the optimum.
    fn best_aggregate(&self, case: Case) -> Result<Cow<'_, Aggregate>, OutOfMemory> {
        Ok(if self.has_kept(case.model) { Cow::Borrowed(&self.kept) } else { Cow::Owned(self.latest(case)?) })
    }

    /// None if no master problem has been solved since the model changed.
    pub fn certificate(&self, case: Case) -> Result<Option<Certificate>, OutOfMemory> {
        let Case { problem, model, best, .. } = case;
        let cut = self.best_aggregate(case)?;
        if !(cut.exists() && best.is_evaluated()) {
            return Ok(None);
        }
        let (mut subgradient, mut bounds) = (copied(&cut.slope)?, filled(0.0, problem.dimension)?);
        let mut error =
            Self::value_of(problem, &cut, best) - cut.height + cut.tilt * distance(&best.point, &cut.anchor);
        let negligible = self.negligible_slack(case);
        for (i, (entry, (&x, &anchor))) in
            subgradient.iter_mut().zip(best.point.iter().zip(&cut.anchor)).enumerate()
        {
            error -= *entry * (x - anchor);
            let (lower, upper) = problem.feasible.bounds(i);
            let bound = if *entry > 0.0 { lower } else { upper };
            let reached = anchor == bound || (!self.has_kept(model) && model.trial()[i] == bound);
            if reached || *entry * (x - bound) <= negligible {
                error += *entry * (x - bound);
                bounds[i] = -std::mem::take(entry);
            }
        }
        // Feasibility cuts may have come in since it was formed.
        let mut rows = filled(0.0, problem.feasible.rows.len())?;
        rows.iter_mut().zip(&cut.rows).for_each(|(row, weight)| *row = *weight);
        let multipliers = Multipliers {
            bounds,
            rows,
            ball: problem.feasible.ball.as_ref().map_or(0.0, |ball| ball.radius * cut.curvature),
            constraints: copied(&cut.parts[problem.objective_parts()..])?,
            objectives: copied(&cut.parts[..problem.objectives])?,
        };
        let rigorous = self.may_prove(problem) && cut.known && best.value_error >= 0.0;
        Ok(Some(Certificate {
            error: error.max(0.0),
            norm: norm(&subgradient) + cut.tilt,
            subgradient,
            rigorous,
            multipliers,
        }))
    }

    /// The best lower bound on the optimum that is proved, or −∞.
    pub fn lower_bound(&self, case: Case) -> Result<f64, OutOfMemory> {
        let problem = case.problem;
        let cut = self.best_aggregate(case)?;
        let mut bound = self.bounds.lower.max(self.lower_bound_of(case, &cut, THOROUGH));
        // Rows close a set more tightly than the bounds that they imply one at a time, if they imply any.
        let is_loose = self.upper_bound(case) - bound > self.tolerance(case);
        if is_loose && self.may_prove(problem) && cut.exists() && !problem.feasible.rows.is_empty() {
            let rows =
                linear_multipliers(&problem.feasible, case.model.master.scale(), &cut.slope, &cut.anchor);
            if let Some(rows) = rows {
                let mut cut = cut.into_owned();
                cut.add_rows(problem, rows.into_iter().enumerate());
                bound = bound.max(self.lower_bound_of(case, &cut, THOROUGH));
            }
        }
        Ok(self.credible(case, bound))
    }

    /// The best value that a feasible point is proved to attain, or +∞.
    pub fn upper_bound(&self, Case { problem, best, .. }: Case) -> f64 {
        self.bounds.upper.min(attained(problem, best, 0.0))
    }
}
