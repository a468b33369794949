//! The decision: an ending with its evidence, or what would help to find one.

use super::bounds::{THOROUGH, attained};
use super::checks::by_dimension;
use super::ending::{Ending, Evidence, Stop};
use super::standing::{Detail, Standing};
use super::{Case, Verdict, least_size, most_repeats};

/// Where no further check can be made, the estimated gap may be this many tolerances at once, and up to this many once
/// the method has done all that it was asked, by the share of the checks that it has made.
const AT_ONCE: f64 = 0.01;
const LAST_RESORT: f64 = 10.0;
/// An estimated gap of up to this many tolerances needs the least checks, and each tenfold more adds this share.
const UNSUSPECTED: f64 = 30.0;
const PATIENCE_PER_DIGIT: f64 = 0.25;
/// An aggregate subgradient that keeps this share of its size over the second half of the checks needs so many more.
const PERSISTENT: f64 = 0.8;
const CHECKS_PER_VARIABLE: usize = 2;
/// Noise can hide progress, and needs this many times the checks.
const NOISE_PATIENCE: f64 = 2.0;
/// The gap, in tolerances, that the aggregate subgradient may suggest for a quadratic that has fallen as f has.
const QUADRATIC_GAP: f64 = 30.0;
/// The estimated gap, in tolerances, once there are more checks than variables: as a rule, and if they have not shrunk it.
const SURROUNDED: f64 = 1e3;
const SURROUNDED_BUT_PERSISTENT: f64 = 3.0;
/// A run is stalled after this many times the checks that it needs.
const GIVE_UP: f64 = 4.0;
/// A review that finds the checks too few is repeated after at most this many times as many.
const REVIEW_GROWTH: f64 = 1.2;
/// An endless fall must be this many times the largest contradiction among the answers.
const CLEAR_FALL: f64 = 10.0;
/// The bounds of a proof under noise may be this many times the noise apart.
const NOISY_GAP: f64 = 1.5;

/// Why a method asks for a review.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rest {
    /// It sees nothing more to gain, and can make further checks.
    Review,
    /// It can make none.
    Exhausted,
    /// Nor can it act on any help.
    Final,
    /// The oracle keeps failing.
    Failing,
}

/// What might lead to an ending.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Help {
    /// More steps that promise the tolerance.
    Check,
    /// One along [`Verdict::direction_to_check`].
    LookAlong,
    /// A smaller aggregate error, from cuts taken near the centre.
    LookCloser,
    /// A more accurate answer for the centre.
    EvaluateAgain,
    /// A point that meets the constraints, or more weight on them.
    Restore,
    /// A new model, since rounding or errors have left the present one with no step to offer.
    Restart,
    /// What was taken for noise is now taken for curvature, so the search may go on.
    Reconsider,
}

#[derive(Debug, Clone, Copy)]
pub enum Finding {
    Ends(Ending),
    NotShown(Help),
}

impl Verdict {
    /// Whether a review is worth its cost.
    pub fn is_due(&self, case: Case) -> bool {
        let Case { problem, criteria, model, best } = case;
        if self.checks.is_due(self.checks.needed(problem.dimension, self.resolution(case))) {
            return true;
        }
        if !self.is_feasible(problem, criteria, best) {
            return self.has_proved_infeasibility();
        }
        if !self.has_kept(model) {
            return false;
        }
        let detail = if model.has_primals() { Detail::All } else { Detail::IfFlat(self.tolerance(case)) };
        let standing = self.standing_in(case, &self.kept, detail);
        if self.checks.awaits_recovery && standing.primal <= 1.0 {
            return true;
        }
        let is_enough = |evidence| {
            standing.primal <= 1.0
                && self.knows_leeway(case)
                && (matches!(evidence, Evidence::Gap { .. }) || !criteria.require_proof)
        };
        self.without_checks(case, &standing, Rest::Review).is_some_and(is_enough)
    }

    /// Decides on all that the verdict has been shown.
    pub fn judge(&mut self, case: Case, rest: Rest) -> Finding {
        let Case { problem, criteria, best, .. } = case;
        let tolerance = self.tolerance(case);
        self.checks.awaits_recovery = false;
        if problem.constraints == 0
            && self.survey.varies_without_slope(tolerance + 2.0 * self.stated_noise(problem))
        {
            return Finding::Ends(Ending::new(Stop::Stalled, Evidence::NoSlope));
        }
        if !self.is_feasible(problem, criteria, best) {
            return self.judge_violation(case, rest);
        }
        if !self.has_kept(case.model) {
            return self.not_shown(
                case,
                rest,
                Help::LookCloser,
                Evidence::GapRemains { gap: f64::INFINITY },
                1.0,
            );
        }
        self.bounds.lower = self.bounds.lower.max(self.lower_bound_of(case, &self.kept, THOROUGH));
        let standing = self.standing(case, &self.kept);
        let (gap, patience) = (standing.error.max(0.0) + standing.fall, self.patience(case, &standing));
        let noisy = standing.noise + standing.constraint_noise > tolerance;
        let may_violate =
            problem.constraints > 0 && attained(problem, best, criteria.constraint_tolerance).is_infinite();
        if self.accuracy.may_improve()
            && ((noisy && rest == Rest::Exhausted) || (may_violate && rest != Rest::Final))
        {
            return Finding::NotShown(Help::EvaluateAgain);
        }
        if rest == Rest::Exhausted && !self.knows_leeway(case) {
            return Finding::NotShown(Help::EvaluateAgain);
        }
        let Some(mut evidence) = self
            .without_checks(case, &standing, rest)
            .or_else(|| self.by_checks(case, &standing, rest))
            .filter(|_| self.knows_leeway(case))
        else {
            return self.not_shown(
                case,
                rest,
                self.help(case, &standing),
                Evidence::GapRemains { gap },
                patience,
            );
        };
        if criteria.require_proof && !matches!(evidence, Evidence::Gap { .. }) {
            // The oracle's errors can keep the bounds apart, however long the run goes on.
            let is_inexact = standing.all_noise() > tolerance;
            match self.upper_bound(case) - self.credible(case, self.bounds.lower) {
                gap if gap.is_finite()
                    && is_inexact
                    && (rest != Rest::Review || self.has_checked(case, GIVE_UP * patience)) =>
                {
                    evidence = Evidence::Gap { gap };
                }
                _ => {
                    return self.not_shown(case, rest, Help::Check, Evidence::NoProof { gap }, f64::INFINITY);
                }
            }
        }
        if standing.primal > 1.0
            && !(noisy && (rest != Rest::Review || self.has_checked(case, GIVE_UP * patience)))
        {
            self.checks.awaits_recovery = true;
            let residual = standing.primal * criteria.primal_tolerance;
            return self.not_shown(
                case,
                rest,
                Help::Check,
                Evidence::PrimalResidual { residual },
                f64::INFINITY,
            );
        }
        let descent = self.checks.descent();
        if rest != Rest::Final
            && self.contradictions.reconsider(
                problem,
                self.has_unknown_errors(),
                standing.noise + standing.constraint_noise,
                noisy,
                descent,
            )
        {
            self.reopen();
            return Finding::NotShown(Help::Reconsider);
        }
        Finding::Ends(self.success(case, &standing, evidence))
    }

    /// Whether the constraints in the kept aggregate have errors that are stated, or that have had time to show.
    fn knows_leeway(&self, Case { problem, .. }: Case) -> bool {
        let pull = self.kept.weigh(problem.objective_parts()..problem.parts(), |_| 1.0);
        self.kept.known || pull == 0.0 || self.contradictions.is_settled()
    }

    /// The merit function or the trust in the cuts has changed, so the checks so far are void.
    pub fn reopen(&mut self) {
        self.checks.reopen();
        self.kept.void();
    }

    fn help(&self, case: Case, standing: &Standing) -> Help {
        let (Case { problem, criteria, model, .. }, tolerance) = (case, self.tolerance(case));
        match standing.is_close(tolerance) {
            false if !self.is_feasible(problem, criteria, &model.centre) => Help::Restore,
            false
                if self.reducible_error(case) > 0.5 * tolerance && model.repeats < most_repeats(problem) =>
            {
                Help::EvaluateAgain
            }
            false => Help::LookCloser,
            true if !self.checks.has_looked_both_ways() => Help::LookAlong,
            true => Help::Check,
        }
    }

    /// How much of the error in the centre's value the oracle could take away.
    fn reducible_error(&self, Case { problem, model, .. }: Case) -> f64 {
        problem.over_objective(|part| (model.centre.errors[part] - self.accuracy.irreducible(part)).max(0.0))
    }

    /// Whether the cuts would do as evidence if no further check could be made, and one is not worth much trouble.
    pub fn could_do_without_checks(&self, case: Case) -> bool {
        self.has_kept(case.model) && {
            let (standing, tolerance) = (self.standing(case, &self.kept), self.tolerance(case));
            let may_fall = standing.open > LAST_RESORT * tolerance && self.should_have_floor(case);
            standing.is_close(tolerance)
                && standing.primal <= 1.0
                && self.is_level(case, &standing, AT_ONCE)
                && !may_fall
        }
    }

    /// Whether the aggregate is flat enough without checks: to so many tolerances in the region explored, or to the
    /// last resort out to the horizon.
    fn is_level(&self, case: Case, standing: &Standing, tolerances: f64) -> bool {
        // An endless fall outgrows any noise, and inflated multipliers make the region look small.
        let may_fall = self.may_fall_for_ever(case, standing);
        let is_suspect = may_fall && self.inflation(case, &self.kept) > 1.0;
        let (tolerance, noise) = (self.tolerance(case), if may_fall { 0.0 } else { standing.noise });
        (!is_suspect && standing.uniform <= tolerances * tolerance + tolerances.min(1.0) * noise)
            || standing.horizon <= LAST_RESORT * tolerance + noise
    }

    /// Evidence that rests on the cuts alone.
    fn without_checks(&self, case: Case, standing: &Standing, rest: Rest) -> Option<Evidence> {
        let (tolerance, gap) = (self.tolerance(case), self.proved_gap(case));
        let noise = if self.accuracy.is_settled() || rest != Rest::Review { standing.noise } else { 0.0 };
        let estimate = standing.error.max(0.0) + standing.horizon;
        if gap <= tolerance.max(NOISY_GAP * noise) {
            Some(Evidence::Gap { gap })
        } else if standing.horizon <= tolerance && standing.error <= tolerance + NOISY_GAP * noise {
            Some(Evidence::Flat { gap: estimate })
        } else {
            None
        }
    }

    /// How many times the least checks are needed: the less the cuts show, the more.
    fn patience(&self, case: Case, standing: &Standing) -> f64 {
        let tolerance = self.tolerance(case);
        let digits = (standing.fall / (UNSUSPECTED * (tolerance + standing.noise))).log10().clamp(0.0, 12.0);
        let patience = (1.0 + PATIENCE_PER_DIGIT * digits)
            * if self.merit_noise(case) > tolerance { NOISE_PATIENCE } else { 1.0 };
        // It can take a cut for each variable to follow a gentle slope.
        let n = case.problem.dimension;
        let further = if self.slope_persists(standing) { by_dimension(CHECKS_PER_VARIABLE, n) } else { 0.0 };
        let for_floor =
            if self.may_fall_for_ever(case, standing) { self.checks_for_floor(case) } else { 0.0 };
        patience + further.max(for_floor) / self.checks.needed(n, self.resolution(case))
    }

    /// A slope that checks do not wear down may be real.
    fn slope_persists(&self, standing: &Standing) -> bool {
        self.checks.midway.is_some_and(|midway| standing.natural > PERSISTENT * midway)
    }

    pub(super) fn has_checked(&self, case: Case, patience: f64) -> bool {
        self.checks.count() >= patience * self.checks.needed(case.problem.dimension, self.resolution(case))
    }

    fn by_checks(&self, case: Case, standing: &Standing, rest: Rest) -> Option<Evidence> {
        let tolerance = self.tolerance(case);
        let allowed = tolerance + standing.noise + standing.constraint_noise;
        // Among many kinks a run can slow to a crawl far from the optimum, and checks then prove little.
        let band = 1.0 + least_size(case.best);
        let suggested = (standing.travelled.powi(2) / self.checks.descent().max(band))
            .max(standing.natural.powi(2) / band);
        // Checks that outnumber the variables have had the chance to surround the point, if the bundle holds them.
        let could_surround =
            self.checks.count().min(case.model.capacity() as f64 - 2.0) >= case.problem.dimension as f64;
        let is_suspect = self.slope_persists(standing) || self.may_fall_for_ever(case, standing);
        let most = if is_suspect { SURROUNDED_BUT_PERSISTENT } else { SURROUNDED };
        let is_surrounded = !could_surround || standing.fall <= most * allowed;
        let is_flat = suggested <= QUADRATIC_GAP * allowed && is_surrounded;
        let leniency = match rest {
            Rest::Final => 1.0,
            Rest::Exhausted if self.checks.may_restart() => 0.0,
            _ => 0.5 + 0.5 * self.checks_made(case).min(1.0),
        };
        let without_checks = AT_ONCE * (LAST_RESORT / AT_ONCE).powf(leniency);
        let is_checked = (is_flat && self.has_checked(case, self.patience(case, standing)))
            || (rest != Rest::Review && self.is_level(case, standing, without_checks));
        let is_settled = self.accuracy.is_settled() || allowed <= 2.0 * tolerance || rest != Rest::Review;
        let holds = is_checked
            && is_settled
            && standing.is_close(tolerance)
            && (self.checks.has_looked_both_ways() || rest == Rest::Final);
        holds.then(|| Evidence::Checks {
            gap: standing.error.max(0.0) + standing.fall,
            checks: self.checks.count(),
        })
    }

    /// Tells `converged` from `noise_limited`.
    fn success(&self, case: Case, standing: &Standing, evidence: Evidence) -> Ending {
        let Case { problem, criteria, best, .. } = case;
        let promised = criteria.tolerance * (1.0 + least_size(best));
        let noise = standing.all_noise().max(0.1 * self.rounding(case.model, best.value.abs()));
        let excess = self.contradictions.broken_by;
        let is_vouched = (criteria.controllable_accuracy && self.has_unknown_errors())
            || (!self.has_unknown_errors()
                && attained(problem, best, criteria.constraint_tolerance).is_finite());
        let stop = match evidence {
            Evidence::Gap { gap } if gap <= promised => Stop::Converged,
            Evidence::Gap { .. } => Stop::NoiseLimited,
            _ if noise > promised && excess > promised && !self.contradictions.noise_explains() => {
                return Ending::new(Stop::Stalled, Evidence::Contradicted { excess });
            }
            _ if noise > promised || excess > promised || !is_vouched => Stop::NoiseLimited,
            _ => Stop::Converged,
        };
        Ending::new(stop, evidence).with_noise(noise.max(excess))
    }

    /// Asks for help while the method can give it, and else ends the run for the `lack` of evidence.
    pub(super) fn not_shown(
        &mut self,
        case: Case,
        rest: Rest,
        help: Help,
        lack: Evidence,
        patience: f64,
    ) -> Finding {
        let count = self.checks.count();
        if rest == Rest::Review && !self.has_checked(case, GIVE_UP * patience) {
            let needed = patience * self.checks.needed(case.problem.dimension, self.resolution(case));
            self.checks.postpone(if count < needed {
                needed.min(REVIEW_GROWTH * count)
            } else {
                REVIEW_GROWTH * count
            });
            self.checks.note(help);
            return Finding::NotShown(help);
        }
        let may_look_closer =
            !self.checks.is_looking_closer() && (!self.is_convex(case.problem) || self.has_unknown_errors());
        let help = if matches!(help, Help::LookAlong | Help::EvaluateAgain) {
            Some(help)
        } else {
            may_look_closer.then_some(Help::LookCloser)
        };
        if let Some(help) = help.filter(|_| rest == Rest::Exhausted) {
            self.checks.note(help);
            return Finding::NotShown(help);
        }
        if matches!(rest, Rest::Review | Rest::Exhausted)
            && self.broken_promise().is_none()
            && self.checks.may_restart()
        {
            self.checks.note(Help::Restart);
            return Finding::NotShown(Help::Restart);
        }
        Finding::Ends(match self.contradictions.broken_by {
            excess if rest == Rest::Failing && excess <= self.tolerance(case) => {
                Ending::new(Stop::OracleFailed, Evidence::Failures)
            }
            excess if self.contradictions.noise_explains() => {
                Ending::new(Stop::NoiseLimited, Evidence::Contradicted { excess })
            }
            excess if excess > self.tolerance(case) => {
                Ending::new(Stop::Stalled, Evidence::Contradicted { excess })
            }
            _ => Ending::new(Stop::Stalled, lack),
        })
    }

    /// The ending of a run whose objective has kept falling, once its centre has moved.
    pub fn judge_fall(&self, Case { problem, criteria, model, .. }: Case) -> Option<Ending> {
        // So far out, the oracle's rounding can pass for a fall.
        let is_clear = self.survey.deepest_fall() > CLEAR_FALL * self.contradictions.broken_by;
        if self.bounds.is_closed() || !(is_clear && self.survey.is_endless(model)) {
            return None;
        }
        // So far out, a constraint can be met only relative to the size of its terms.
        let slope =
            (problem.objective_parts()..problem.parts()).map(|part| self.slope(part)).fold(0.0, f64::max);
        let allowed =
            criteria.constraint_tolerance * (1.0 + model.scaled_length(&model.centre.point) * slope);
        (model.centre.violation <= allowed)
            .then(|| Ending::new(Stop::Unbounded, Evidence::Fall { fall: self.survey.deepest_fall() }))
    }

    /// The ending of a run whose best value is beyond all that the arithmetic can take.
    pub fn judge_abyss(&self, Case { problem, criteria, best, .. }: Case) -> Option<Ending> {
        self.is_feasible(problem, criteria, best)
            .then(|| Ending::new(Stop::Unbounded, Evidence::Fall { fall: -best.value }))
    }

    /// Whether the best point is feasible and passes the target, by error bounds that are known.
    pub fn reaches(Case { problem, criteria, best, .. }: Case, target: f64) -> bool {
        attained(problem, best, criteria.constraint_tolerance) <= target
    }
}
