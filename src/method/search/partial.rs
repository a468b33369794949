//! Steps on incomplete knowledge. For a convex sum, the model is a lower estimate of the components that were not
//! evaluated. That can reject a point for certain. Far from the optimum it may also accept one, whose values then
//! rise as cuts come in. Such a centre is never the best point, and is evaluated in full before the verdict is heard.

use super::Search;
use crate::bundle::{Evaluation, Linearization, Point};
use crate::linalg::OutOfMemory;
use crate::method::rules::Next;
use crate::method::{MethodName, Settings};
use crate::problem::{ErrorModel, FeasibleSet, Problem};
use crate::verdict::Stop;

/// A step that promises less than this many tolerances is near the end.
const NEAR: f64 = 3.0;

/// # Estimates
impl Search {
    /// Whether the model may stand in for components at the requested point.
    pub fn takes_estimates(&self, problem: &Problem) -> bool {
        self.method.rules().takes_estimates()
            && self.cutoff.is_finite()
            && self.history.contradictions.is_convex(problem)
            && !self.history.contradictions.any()
            && self.has_tight_floors()
    }

    /// Floors that are lowered by much of the predicted decrease would make every step look like a failure.
    fn has_tight_floors(&self) -> bool {
        NEAR * self.model.bundle.floors_shortfall(&self.model.candidate.multipliers)
            <= self.model.candidate.solution.decrease
    }

    /// Whether the requested point may become the centre on an estimate.
    pub fn is_far(&self, problem: &Problem, settings: &Settings) -> bool {
        self.model.candidate.solution.decrease > NEAR * self.facts(problem, settings).resolution()
    }

    pub fn estimated_centre(&self) -> Option<f64> {
        self.estimated.then_some(self.model.bundle.centre.value)
    }

    pub fn find_floors(&self, floors: &mut [f64]) {
        self.model.bundle.find_floors(self.model.trial(), floors);
    }

    /// Lets the model answer for the `missing` parts. The others lay `miss` above it, and the missing ones are
    /// expected to add `ratio` times that. Returns false if it cannot.
    pub fn complete(
        &mut self,
        problem: &Problem,
        answer: &mut Evaluation,
        missing: impl Fn(usize) -> bool,
        (miss, ratio): (f64, f64),
    ) -> Result<bool, OutOfMemory> {
        if !self.model.bundle.stand_in(problem, self.model.trial(), &mut answer.parts, missing)? {
            return Ok(false);
        }
        // What an estimated centre turns out to have lacked too is no rise from there.
        let rise = if self.estimated {
            self.model.bundle.raise_centre(problem, &self.model.candidate.trial, Some(answer), true)
        } else {
            0.0
        };
        answer.unseen = Some(ratio * (miss - rise).max(0.0));
        Ok(true)
    }

    /// Whether answers may be coarse minorants, which the other cuts can improve on.
    fn has_coarse_minorants(&self, problem: &Problem, settings: &Settings) -> bool {
        settings.controllable_accuracy
            && settings.method == MethodName::Adaptive
            && problem.error_model == ErrorModel::Lower
            && problem.objectives == 1
            && self.history.contradictions.is_convex(problem)
    }

    /// Replaces the coarse answers that say less than the model by its cuts.
    pub fn improve(
        &self,
        problem: &Problem,
        settings: &Settings,
        answer: &mut Evaluation,
    ) -> Result<(), OutOfMemory> {
        if self.has_coarse_minorants(problem, settings) {
            self.model.bundle.stand_in(problem, self.model.trial(), &mut answer.parts, |_| false)?;
        }
        Ok(())
    }

    /// Lets the values of a centre that is an estimate, or coarse, follow the cuts.
    pub(super) fn raise_centre(
        &mut self,
        problem: &Problem,
        settings: &Settings,
        answer: Option<&Evaluation>,
    ) {
        if self.estimated
            || (self.has_coarse_minorants(problem, settings) && self.model.bundle.centre.is_evaluated())
        {
            self.model.bundle.raise_centre(problem, &self.model.candidate.trial, answer, self.estimated);
            if !self.estimated
                && self.model.bundle.best.point == self.model.bundle.centre.point
                && self.model.bundle.best.value < self.model.bundle.centre.value
            {
                self.keep_centre();
            }
        }
    }

    /// Replaces the method's next move by a request for the centre, if that is an estimate and will no longer do.
    pub(super) fn confirm_if_due(&mut self, problem: &Problem, settings: &Settings, next: Next) -> Next {
        let goes_on = matches!(next, Next::Evaluate { cutoff, .. } if cutoff.is_finite());
        if !self.estimated || (goes_on && self.is_far(problem, settings) && self.has_tight_floors()) {
            return next;
        }
        self.confirm(problem, settings)
    }

    /// Asks for the centre in full, in place of the present request.
    pub fn confirm_centre(&mut self, problem: &Problem, settings: &Settings) -> Option<Stop> {
        let next = self.confirm(problem, settings);
        self.follow(problem, settings, next)
    }

    pub(super) fn confirm(&mut self, problem: &Problem, settings: &Settings) -> Next {
        self.forget_estimates();
        self.history.progress.reopen();
        self.evidence.forget_estimates();
        self.model.aim_at_centre();
        let (method, mut context) = self.parts(problem, settings);
        method.begin(&mut context)
    }

    pub(super) fn forget_estimates(&mut self) {
        if std::mem::take(&mut self.estimated) {
            self.model.bundle.centre.forget_values();
        }
    }
}

/// # Cuts from elsewhere
impl Search {
    /// Takes cuts from an earlier point, or from one that has no value. The published methods keep to their papers.
    pub fn add_cuts_at(
        &mut self,
        problem: &Problem,
        settings: &Settings,
        point: &[f64],
        cuts: &[(usize, &Linearization)],
    ) -> Result<(), OutOfMemory> {
        if settings.method == MethodName::Adaptive
            && !cuts.is_empty()
            && cuts.iter().all(|(_, cut)| super::is_usable_cut(cut))
        {
            self.model.add_cuts_at(problem, point, cuts)?;
        }
        Ok(())
    }

    /// Takes cuts from the requested point, at which the oracle has failed.
    pub fn add_cuts_beside_failure(
        &mut self,
        problem: &Problem,
        settings: &Settings,
        cuts: &[(usize, &Linearization)],
    ) -> Result<(), OutOfMemory> {
        if cuts.is_empty() || !self.centre().is_evaluated() {
            return Ok(());
        }
        self.add_cuts_at(problem, settings, &crate::linalg::copied(self.request().point)?, cuts)
    }

    /// Whether the points that the search stands on, and the one that it has requested, lie in this set.
    pub fn lies_within(&self, set: &FeasibleSet) -> bool {
        let kept = |point: &Point| !point.is_evaluated() || set.contains(&point.point);
        kept(&self.model.bundle.centre)
            && kept(&self.model.bundle.best)
            && set.contains(&self.model.trial().point)
    }

    /// Goes on after rows have been added that cut off the requested point.
    pub fn step_around(
        &mut self,
        problem: &Problem,
        settings: &Settings,
    ) -> Result<Option<Stop>, OutOfMemory> {
        let stands = |point: &Point| point.is_evaluated() && problem.feasible.contains(&point.point);
        if !(stands(&self.model.bundle.centre) && stands(&self.model.bundle.best)) {
            return self.begin(problem, settings, None);
        }
        self.raise_centre(problem, settings, None);
        let (method, mut context) = self.parts(problem, settings);
        let next = method.step_around(&mut context);
        Ok(self.follow(problem, settings, next))
    }

    /// The functions have changed, and each cut is shifted or dropped. [`Self::begin`] must follow.
    pub fn revise(&mut self, shifts: impl Iterator<Item = Option<f64>>) {
        self.model.shift_constants(shifts);
        self.retire_matrix_cuts();
        self.model.bundle.best.forget_values();
        self.method.rules_mut().reshape();
    }
}
