//! The decision: an ending, or what the evidence lacks for one. It does not know why the method has asked.

use super::aggregate::Aggregate;
use super::ending::{Ending, Reason, Stop};
use super::estimate::{FAR, FLOOR, effort, patience, required_reach, wanted_probes};
use super::evidence::{Evidence, NEAR, Obstruction, excused, noise};
use super::proof::{Enclosure, THOROUGH};
use super::residual::residual;
use crate::history::Facts;
use crate::linalg::OutOfMemory;
use crate::problem::{Problem, ROW_PRECISION, Row};

/// An inexact oracle may never allow a proof within the tolerance, or a feasible primal solution. They are waited for so many
/// times as long as an estimate is.
const LONG: f64 = 4.0;
/// An endless fall must be this many times the largest contradiction among the answers.
const CLEAR_FALL: f64 = 10.0;

impl Evidence {
    /// The ending that the evidence supports, or else what it lacks.
    pub fn judge(&self, facts: Facts) -> Result<Ending, Reason> {
        let Facts { problem, criteria, bundle, history } = facts;
        // A subgradient that is always zero may never have been filled in, which two more answers show.
        if problem.constraints == 0 && !history.ranges.has_seen_a_slope() {
            let varies = history.ranges.variation() > facts.tolerance() + 2.0 * facts.objective_allowance();
            if varies {
                return Err(Reason::NoSlope);
            } else if history.progress.trials < 2 {
                return Err(Reason::Unprobed { reach: FLOOR });
            }
        }
        if !facts.is_feasible(&bundle.best) {
            return self.judge_violation(facts);
        }
        let cut = self
            .has_aggregate(bundle)
            .then_some(&self.kept)
            .ok_or_else(|| gap_remains(facts, f64::INFINITY))?;
        let ending = self
            .proof(facts, facts.promised() + excused(facts, cut))
            .map_or_else(|| self.estimate(facts, cut), Ok)?;
        let has_given_up =
            patience(facts) >= LONG && (facts.merit_noise() > facts.promised() || cut.tilt > 0.0);
        let residual = residual(facts, &self.enclosure, cut);
        if residual > criteria.primal_tolerance && !has_given_up {
            return Err(Reason::PrimalResidual { residual });
        }
        match ending.reason {
            Reason::Radius { .. } if criteria.require_proof => self
                .proof(facts, f64::MAX)
                .filter(|_| has_given_up)
                .ok_or(Reason::NoProof { enclosed: self.is_enclosed(facts) }),
            Reason::Radius { .. } if self.awaits_proof(facts) => Err(Reason::NoProof { enclosed: true }),
            _ => Ok(ending),
        }
    }

    /// Whether a proof is expected, and near enough to be worth some more answers.
    fn awaits_proof(&self, facts: Facts) -> bool {
        self.expects_proof(facts)
            && patience(facts) < LONG
            && self.proof(facts, NEAR * facts.tolerance()).is_some()
    }

    fn proof(&self, facts: Facts, allowed: f64) -> Option<Ending> {
        let gap = facts.bundle.best.attained(facts.problem, facts.criteria.constraint_tolerance)
            - self.credible(facts, self.lower);
        let stop = if gap <= facts.promised() { Stop::Converged } else { Stop::NoiseLimited };
        (gap <= allowed).then_some(Ending { stop, reason: Reason::Gap { gap } })
    }

    fn estimate(&self, facts: Facts, cut: &Aggregate) -> Result<Ending, Reason> {
        let (Facts { problem, criteria, bundle, history }, allowed) =
            (facts, facts.promised() + excused(facts, cut));
        let required = required_reach(facts, allowed);
        let standing = self.standing(facts, cut, required);
        // Cuts with errors of unknown size can cancel anywhere.
        let required = if standing.is_cancelled && cut.known { required.min(FAR.sqrt()) } else { required };
        // Errors of unknown size in a constraint must have had the time to show.
        let knows_leeway = cut.known
            || cut.weigh(problem.constraint_parts(), |_| 1.0) == 0.0
            || history.contradictions.is_settled();
        let is_vouched = match history.errors.is_unknown() {
            true => criteria.controllable_accuracy,
            false => bundle.best.attained(problem, criteria.constraint_tolerance).is_finite(),
        };
        // A constraint's errors that are still falling may yet show the point to be feasible.
        if !(knows_leeway && standing.reach(allowed, true) >= required)
            || (!is_vouched && history.errors.are_falling())
            || history.errors.allowed_unseen() > allowed
        {
            return Err(gap_remains(facts, standing.gap(FLOOR)));
        }
        wanted_probes(facts, Some(cut)).map_or(Ok(()), |reach| Err(Reason::Unprobed { reach }))?;
        let is_exact = facts.merit_noise() <= facts.promised()
            && history.contradictions.broken_promise().is_none_or(|broken| broken.excess <= facts.promised());
        let (stop, gap) = match is_vouched && is_exact && standing.reach(facts.promised(), false) >= required
        {
            true => (Stop::Converged, facts.promised()),
            false => (Stop::NoiseLimited, allowed),
        };
        let noisy = stop == Stop::NoiseLimited;
        let reach = standing.certified_reach(facts, cut, gap, noisy);
        let gap = gap + if noisy { 2.0 * reach * standing.slope_noise } else { 0.0 };
        Ok(Ending { stop, reason: Reason::Radius { gap, reach } })
    }

    fn judge_violation(&self, facts: Facts) -> Result<Ending, Reason> {
        let (Obstruction { margin, reach, certified }, history) = (self.local_obstruction, facts.history);
        let reason = if self.obstruction > 0.0 && history.contradictions.broken_promise().is_none() {
            Reason::Farkas { margin: self.obstruction }
        } else if reach >= required_reach(facts, 0.0)
            && !history.errors.are_falling()
            && (!history.errors.is_unknown() || history.contradictions.is_settled())
        {
            wanted_probes(facts, None).map_or(Ok(()), |reach| Err(Reason::Unprobed { reach }))?;
            Reason::LeastViolation { margin, reach: certified }
        } else {
            return Err(Reason::NoFeasiblePoint);
        };
        Ok(Ending { stop: Stop::Infeasible, reason })
    }

    /// Whether an estimate lacks nothing but effort.
    pub fn meets_floor(&self, facts: Facts) -> bool {
        let reach = match facts.is_feasible(&facts.bundle.best) {
            true if self.has_aggregate(facts.bundle) => self
                .standing(facts, &self.kept, FLOOR)
                .reach(facts.promised() + noise(facts, &self.kept), true),
            true => 0.0,
            false => self.local_obstruction.reach,
        };
        reach >= FLOOR
    }

    /// Whether the run has yet to wait as long as any ending can ask.
    pub fn may_wait(&self, facts: Facts) -> bool {
        (effort(facts) < 1.0 || patience(facts) < LONG) && self.meets_floor(facts)
    }

    /// The ending of a run whose objective has kept falling, once its centre has moved.
    pub fn judge_fall(&self, facts @ Facts { problem, criteria, bundle, history }: Facts) -> Option<Ending> {
        let fall = history.ranges.deepest_fall();
        // So far out, the oracle's rounding can pass for a fall.
        let is_clear =
            history.contradictions.broken_promise().is_none_or(|broken| fall > CLEAR_FALL * broken.excess);
        let goes_on = history.progress.idle == 0 && history.ranges.is_endless(bundle);
        if self.enclosure.is_closed || !(is_clear && goes_on && facts.is_feasible(&bundle.best)) {
            return None;
        }
        // And a constraint can be met only relative to the size of its terms.
        let slope =
            problem.constraint_parts().map(|part| history.contradictions.slope(part)).fold(0.0, f64::max);
        let allowed =
            criteria.constraint_tolerance * (1.0 + bundle.scaled_length(&bundle.centre.point) * slope);
        (bundle.centre.violation <= allowed)
            .then_some(Ending { stop: Stop::Unbounded, reason: Reason::Fall { fall } })
    }
}

/// The ending of a run that can go no further, for this `lack` of evidence. The oracle is blamed only if its answers have
/// contradicted each other.
pub fn stall(facts: Facts, lack: Reason) -> Ending {
    let broken =
        facts.history.contradictions.broken_promise().filter(|broken| broken.excess > facts.tolerance());
    Ending {
        stop: Stop::Stalled,
        reason: broken.map_or(lack, |broken| Reason::Contradicted { excess: broken.excess }),
    }
}

fn gap_remains(facts: Facts, gap: f64) -> Reason {
    Reason::GapRemains { gap, scaled: !facts.problem.scaling.is_empty() }
}

/// The ending of a run whose start could not be projected on the bounds, the rows and the ball. The rows' `multipliers` are
/// the projection's hint at why.
pub fn judge_empty_set(problem: &Problem, start: &[f64], multipliers: &[f64]) -> Result<Ending, OutOfMemory> {
    let mut cut = Aggregate::default();
    cut.reserve(problem, 0)?;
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
    // The rows' own entries are no better known than that.
    for (slope, terms) in cut
        .slope
        .iter_mut()
        .zip(&mut cut.terms)
        .filter(|(slope, terms)| slope.abs() <= ROW_PRECISION * **terms)
    {
        (*slope, *terms) = (0.0, 0.0);
    }
    Ok(match Enclosure::default().minimum(problem, &cut, None, THOROUGH) {
        margin if margin > 0.0 => Ending { stop: Stop::Infeasible, reason: Reason::Farkas { margin } },
        _ => Ending { stop: Stop::Stalled, reason: Reason::NoFeasiblePoint },
    })
}
