//! Whether the model is bounded below. While all cuts fall in some direction that nothing bounds, f may fall there for
//! ever, too gently for a few checks to show.

use super::aggregate::Subject;
use super::checks::by_dimension;
use super::standing::{PLAUSIBLE, Standing};
use super::{Case, Verdict};

/// The further checks for each variable while the model has no floor.
const CHECKS_PER_VARIABLE: usize = 4;
/// The trials for each variable after which it should have one, and the tolerances that a slope must be worth to be
/// suspected. Checks are long where far cuts are trusted, so they find a gentle slope sooner by themselves.
const WITH_FAR_CUTS: (f64, f64) = (3.0, 3e-2);
const WITH_NEAR_CUTS: (f64, f64) = (1.5, 1e-4);

impl Verdict {
    /// Looks for a floor in the last multipliers, whose aggregate may lie any depth below the best point. Returns
    /// whether one is still wanted.
    pub fn seeks_floor(&mut self, case: Case) -> bool {
        if !(self.has_kept(case.model) && self.may_fall_for_ever(case, &self.standing(case, &self.kept))) {
            return false;
        }
        self.form_candidate(case, Subject::Objective);
        self.bounds.floored = self.candidate.exists()
            && self.inflation(case, &self.candidate) == 1.0
            && self.standing(case, &self.candidate).open <= self.tolerance(case);
        !self.bounds.floored && case.model.cuts().count() > case.problem.dimension
    }

    pub(super) fn has_floor(&self, case: Case) -> bool {
        self.bounds.floored || self.is_enclosed(case)
    }

    /// Whether the model has no floor, though it has enough cuts for one and they hold everywhere.
    pub(super) fn should_have_floor(&self, case @ Case { problem, model, .. }: Case) -> bool {
        !self.has_floor(case) && self.trusts_far_cuts(problem) && model.cuts().count() > problem.dimension
    }

    pub(super) fn may_fall_for_ever(&self, case: Case, standing: &Standing) -> bool {
        let (tolerance, is_far) = (self.tolerance(case), self.trusts_far_cuts(case.problem));
        let (_, least_slope) = if is_far { WITH_FAR_CUTS } else { WITH_NEAR_CUTS };
        // Inflated multipliers shorten the natural distances, by as much as they are believed.
        let shortening = if self.inflation(case, &self.kept) > 1.0 { PLAUSIBLE } else { 1.0 };
        let is_faint = shortening * standing.natural <= least_slope * tolerance
            && (is_far || standing.fall <= tolerance + standing.noise);
        !(self.has_floor(case) || is_faint) && standing.open > tolerance
    }

    /// The further checks while f may fall for ever. They are few until the run has made, and can hold, enough cuts
    /// for a floor.
    pub(super) fn checks_for_floor(&self, Case { problem, model, .. }: Case) -> f64 {
        let (trials, n) = (self.checks.trials().0 as f64 - self.checks.count(), problem.dimension as f64);
        let (trials_a_variable, _) =
            if self.trusts_far_cuts(problem) { WITH_FAR_CUTS } else { WITH_NEAR_CUTS };
        let cuts = (trials.max(0.0) / trials_a_variable).min(model.capacity() as f64);
        by_dimension(CHECKS_PER_VARIABLE, problem.dimension) * (cuts / n).min(1.0).powi(2)
    }
}
