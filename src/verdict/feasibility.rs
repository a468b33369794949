//! Whether a point is feasible, and the Farkas combinations which show that none is.

use super::aggregate::Subject;
use super::bounds::{Bounds, THOROUGH};
use super::ending::{Ending, Evidence, Stop};
use super::judge::{Finding, Help, Rest};
use super::{Case, Criteria, Verdict};
use crate::master::Row;
use crate::model::{Point, Problem};

/// Without a proof, the least violation must be this many times what the cuts let it fall in the region explored.
const MARGIN: f64 = 30.0;
/// The share of their terms to which a projection's multipliers make the rows cancel.
const PROJECTION_PRECISION: f64 = 1e-13;

impl Verdict {
    /// The largest constraint at a point, with errors counted against it as far as they are unusual.
    pub fn violation(&self, problem: &Problem, point: &Point) -> f64 {
        let at_most = |part: usize| point.parts[part] + self.accuracy.surplus_at_latest(point, part);
        (problem.objective_parts()..problem.parts()).map(at_most).fold(0.0, f64::max)
    }

    /// Whether a point meets the nonsmooth constraints, as far as the oracle's errors let anyone tell.
    pub fn is_feasible(&self, problem: &Problem, criteria: Criteria, point: &Point) -> bool {
        (problem.objective_parts()..problem.parts()).all(|part| {
            let noise = self.accuracy.irreducible(part) + self.contradictions.noise(part);
            point.parts[part] + self.accuracy.surplus_at_latest(point, part)
                <= criteria.constraint_tolerance + noise
        })
    }

    /// The review of a run that has found no feasible point.
    pub(super) fn judge_violation(&mut self, case: Case, rest: Rest) -> Finding {
        let problem = case.problem;
        self.form_candidate(case, Subject::Violation);
        let cut = &self.candidate;
        if cut.exists() {
            let margin = self.bounds.minimum(problem, cut, &self.survey, f64::INFINITY, THOROUGH);
            if margin > 0.0 && cut.known && problem.convex && self.broken_promise().is_none() {
                return Finding::Ends(Ending::new(Stop::Infeasible, Evidence::Farkas { margin }));
            }
            let standing = self.standing_at(case, cut, 0.0, cut.height.abs());
            let (margin, fall) = (-standing.error - standing.noise, standing.fall);
            let is_checked =
                self.has_checked(case, 1.0) || (rest != Rest::Review && standing.uniform < margin);
            if margin > MARGIN * fall && is_checked {
                let evidence =
                    Evidence::LeastViolation { margin: margin - fall, checks: self.checks.count() };
                return Finding::Ends(Ending::new(Stop::Infeasible, evidence));
            }
        }
        self.not_shown(case, rest, Help::Restore, Evidence::NoFeasiblePoint, 1.0)
    }

    /// The ending of a run whose start could not be projected on the bounds, the rows and the ball. The rows'
    /// `multipliers` are the projection's hint at why.
    pub fn judge_empty_set(&mut self, problem: &Problem, start: &[f64], multipliers: &[f64]) -> Ending {
        let cut = &mut self.candidate;
        cut.start(problem, start);
        problem.feasible.clamp(&mut cut.anchor);
        // A row without entries is never part of a projection, and needs no other.
        let is_void = |row: &Row| row.index.is_empty() && !(row.lower..=row.upper).contains(&0.0);
        match problem.feasible.rows.iter().enumerate().find(|(_, row)| is_void(row)) {
            Some((number, row)) => {
                cut.add_rows(problem, [(number, if row.upper < 0.0 { 1.0 } else { -1.0 })].into_iter())
            }
            None => {
                let total: f64 = multipliers.iter().map(|weight| weight.abs()).sum();
                cut.add_rows(
                    problem,
                    multipliers.iter().map(|weight| weight / total.max(f64::MIN_POSITIVE)).enumerate(),
                );
            }
        }
        cut.rounding = PROJECTION_PRECISION;
        match Bounds::default().minimum(problem, cut, &self.survey, f64::INFINITY, THOROUGH) {
            margin if margin > 0.0 => Ending::new(Stop::Infeasible, Evidence::Farkas { margin }),
            _ => Ending::new(Stop::Stalled, Evidence::NoFeasiblePoint),
        }
    }
}
