//! What the caller can read of a run.

use super::Search;
use crate::history::BrokenPromise;
use crate::linalg::{OutOfMemory, View};
use crate::master::linear_multipliers;
use crate::method::protocol::Report;
use crate::method::settings::Settings;
use crate::problem::Problem;
use crate::verdict::{Certificate, Ending, Latest};

impl Search {
    pub fn report(&self, problem: &Problem, settings: &Settings) -> Report {
        let (step_size, noise) = self.method.rules().report();
        Report {
            predicted_decrease: self.model.candidate.solution.decrease,
            step_size,
            cuts: self.model.bundle.count(),
            noise_estimate: noise.max(self.facts(problem, settings).objective_allowance()),
        }
    }

    pub fn figure(&self, name: &str) -> Option<f64> {
        self.method.rules().figure(name, &self.model)
    }

    pub fn forget_lower_bound(&mut self) {
        self.evidence.forget_lower_bound();
    }

    pub fn ending(&self) -> Option<Ending> {
        self.ending
    }

    pub fn broken_promise(&self) -> Option<BrokenPromise> {
        self.history.contradictions.broken_promise()
    }

    /// Whether the best point is feasible and passes the target, by error bounds that are known.
    pub fn reaches(&self, problem: &Problem, settings: &Settings, target: f64) -> bool {
        self.answer().attained(problem, settings.constraint_tolerance) <= target
    }

    fn last_solution(&self) -> Latest<'_> {
        self.model.is_solved.then_some((&self.model.candidate.multipliers, &self.model.trial().point))
    }

    /// The radius round the answer's point within which this ending holds.
    pub fn radius(
        &self,
        problem: &Problem,
        settings: &Settings,
        ending: Option<Ending>,
    ) -> Result<Vec<f64>, OutOfMemory> {
        self.evidence.radius(self.facts(problem, settings), ending)
    }

    /// About the answer's point.
    pub fn certificate(
        &self,
        problem: &Problem,
        settings: &Settings,
    ) -> Result<Option<Certificate>, OutOfMemory> {
        self.evidence.certificate(self.facts(problem, settings), self.last_solution())
    }

    pub fn lower_bound(&self, problem: &Problem, settings: &Settings) -> Result<f64, OutOfMemory> {
        let price_rows =
            |g: &[f64], x: &[f64]| linear_multipliers(&problem.feasible, self.model.bundle.scale(), g, x);
        self.evidence.lower_bound(self.facts(problem, settings), self.last_solution(), price_rows)
    }

    pub fn upper_bound(&self, problem: &Problem, settings: &Settings) -> f64 {
        self.evidence.upper_bound(self.facts(problem, settings))
    }

    /// Each part's combination of primal vectors.
    pub fn recover(&self) -> Result<Vec<Vec<f64>>, OutOfMemory> {
        let bundle = &self.model.bundle;
        bundle
            .recover((!self.evidence.has_aggregate(bundle)).then_some(&self.model.candidate.multipliers.cuts))
    }

    /// Each cut's part and primal vector.
    pub fn stored_cuts(&self) -> impl Iterator<Item = (usize, View<'_>)> {
        self.slots().map(|slot| self.stored_cut(slot))
    }

    pub fn slots(&self) -> impl Iterator<Item = usize> {
        self.model.bundle.cuts().map(|(slot, _)| slot)
    }

    pub fn stored_cut(&self, slot: usize) -> (usize, View<'_>) {
        (self.model.bundle.cut(slot).part, self.model.bundle.primal(slot))
    }
}
