//! Whether a point is feasible, and the Farkas combinations which show that none is.

use super::aggregate::Subject;
use super::bounds::{Bounds, THOROUGH};
use super::ending::{Ending, Evidence, Stop};
use super::judge::{Finding, Help, Rest};
use super::standing::Detail;
use super::standing::HORIZON;
use super::{Case, Criteria, Verdict};
use crate::master::Row;
use crate::model::{ErrorModel, Point, Problem};
use crate::store::stored;

/// Without a proof, the least violation must be this many times what the cuts let it fall in the region explored.
const MARGIN: f64 = 30.0;
/// The share of their terms to which a projection's multipliers make the rows cancel.
const PROJECTION_PRECISION: f64 = 1e-13;
/// A multiplier of this share of its penalty would be larger without it.
const PRESSED: f64 = 0.9;

/// A point is feasible up to this multiple of the noise that has been seen, since a run ends about one such beyond 0.
const NOISE_MARGIN: f64 = 1.5;

/// By how much a combination of the nonsmooth constraints has been shown to be violated.
#[derive(Debug, Clone, Copy)]
pub struct Obstruction {
    /// On the whole set.
    proved: f64,
    /// Near this centre: in the region explored, and well beyond it.
    explored: f64,
    beyond: f64,
}

stored!(Obstruction { proved: "proved", explored: "explored", beyond: "beyond" });

impl Default for Obstruction {
    fn default() -> Self {
        Self { proved: 0.0, explored: 0.0, beyond: f64::NEG_INFINITY }
    }
}

impl Obstruction {
    pub fn recentre(&mut self) {
        *self = Self { proved: self.proved, ..Self::default() };
    }
}

impl Verdict {
    /// The largest constraint at a point, with errors counted against it as far as they are unusual.
    pub fn violation(&self, problem: &Problem, point: &Point) -> f64 {
        let at_most = |part: usize| point.parts[part] + self.accuracy.unusual(point, part);
        (problem.objective_parts()..problem.parts()).map(at_most).fold(0.0, f64::max)
    }

    /// Whether a point meets the nonsmooth constraints, as far as the oracle's errors let anyone tell.
    #[inline]
    pub fn is_feasible(&self, problem: &Problem, criteria: Criteria, point: &Point) -> bool {
        (problem.objective_parts()..problem.parts()).all(|part| {
            let noise = self.accuracy.irreducible(part)
                + self.stated_leeway(part)
                + NOISE_MARGIN * self.contradictions.noise(part);
            point.parts[part] + self.accuracy.unusual(point, part) <= criteria.constraint_tolerance + noise
        })
    }

    /// How far a constraint's cuts may lie above it, for errors that the oracle does not get below. An ending needs
    /// cuts that are valid, so a method must be willing to go this far beyond 0.
    pub fn leeway(&self, problem: &Problem, part: usize) -> f64 {
        self.stated_leeway(part) + self.unstated_excess(problem, part)
    }

    fn stated_leeway(&self, part: usize) -> f64 {
        self.accuracy.excess(part).min(self.accuracy.irreducible(part))
    }

    /// The share of the leeway that only contradictions have shown.
    pub(super) fn unstated_excess(&self, problem: &Problem, part: usize) -> f64 {
        if problem.error_model == ErrorModel::Lower { 0.0 } else { self.contradictions.noise(part) }
    }

    /// Takes the last multipliers as a hint at why no point is feasible, if they press against the penalties.
    pub(super) fn consider_violation(&mut self, case: Case) {
        let Case { problem, criteria, model, best } = case;
        let is_pressed =
            |group: usize| model.constraint_multiplier(group) >= PRESSED * model.penalties[group];
        if (0..problem.constraint_groups()).any(is_pressed) && !self.is_feasible(problem, criteria, best) {
            self.weigh_violation(case);
        }
    }

    fn weigh_violation(&mut self, case: Case) {
        self.form_candidate(case, Subject::Violation);
        let (problem, cut) = (case.problem, &self.candidate);
        if !cut.exists() {
            return;
        }
        if cut.known && problem.convex {
            let margin = self.bounds.minimum(problem, cut, &self.survey, f64::INFINITY, THOROUGH);
            self.obstruction.proved = self.obstruction.proved.max(margin);
        }
        let standing = self.standing_at(case, cut, 0.0, cut.height.abs(), Detail::All);
        let (margin, old) = (-standing.error - standing.constraint_noise, &mut self.obstruction);
        let beyond = margin - standing.uniform.min(HORIZON * standing.fall);
        if margin > MARGIN * standing.fall && beyond >= old.beyond {
            (old.explored, old.beyond) = (margin - standing.fall, beyond);
        }
    }

    pub(super) fn has_proved_infeasibility(&self) -> bool {
        self.obstruction.proved > 0.0 && self.broken_promise().is_none()
    }

    /// The largest aggregate error that is of use. One that is to show infeasibility may give up some of the violation.
    pub fn affordable_error(&self, case: Case) -> f64 {
        let Case { problem, criteria, model, best } = case;
        let spare =
            if self.is_feasible(problem, criteria, best) { 0.0 } else { 0.5 * model.centre_penalty(problem) };
        self.resolution(case).max(spare)
    }

    /// The review of a run that has found no feasible point.
    pub(super) fn judge_violation(&mut self, case: Case, rest: Rest) -> Finding {
        self.weigh_violation(case);
        let Obstruction { proved, explored, beyond } = self.obstruction;
        let evidence = if self.has_proved_infeasibility() {
            Evidence::Farkas { margin: proved }
        } else if self.has_unknown_errors() && !self.contradictions.is_settled() {
            let help = if rest == Rest::Review { Help::Restore } else { Help::EvaluateAgain };
            return self.not_shown(case, rest, help, Evidence::NoFeasiblePoint, 1.0);
        } else if explored > 0.0 && (self.has_checked(case, 1.0) || (rest != Rest::Review && beyond > 0.0)) {
            Evidence::LeastViolation { margin: explored, checks: self.checks.count() }
        } else {
            return self.not_shown(case, rest, Help::Restore, Evidence::NoFeasiblePoint, 1.0);
        };
        Finding::Ends(Ending::new(Stop::Infeasible, evidence))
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
