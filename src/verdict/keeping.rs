//! Forming an aggregate cut from each hint, and keeping the one that says most, or a mixture.

use super::aggregate::{Aggregate, Subject};
use super::bounds::THOROUGH;
use super::standing::Detail;
use super::{ASSUMED_CURVATURE, Case, Verdict};
use crate::model::Model;

/// Aggregates are formed at every step once their error is within so many tolerances.
const NEAR: f64 = 30.0;
/// A smaller share of a new aggregate is not worth mixing in.
const LEAST_SHARE: f64 = 1e-3;
/// The share of the assumed curvature that an ending is proof against. More needs cuts from closer by.
const LOCALITY: f64 = 0.2;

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
        let depth: f64 = model
            .active_cuts()
            .map(|(slot, cut)| hint[slot] * (cut.error + model.slack(problem, cut.part)))
            .sum();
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
        let (tolerance, is_recovering) = (self.tolerance(case), self.is_recovering(case));
        let rank = |verdict: &Self, cut: &Aggregate| {
            verdict.standing_in(case, cut, Detail::Rank).rank(tolerance, is_recovering)
        };
        let (new, old) = (rank(self, &self.candidate), rank(self, &self.kept));
        let is_better = new <= old;
        if is_better {
            self.exchange();
        }
        if self.kept.rows.len() == self.candidate.rows.len() {
            let share = self.shortest_mixture(case).clamp(0.0, 1.0);
            if share > LEAST_SHARE {
                self.candidate.blend(share, &self.kept);
                if rank(self, &self.candidate) < if is_better { new } else { old } {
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
}
