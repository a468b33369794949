//! What the caller can read of a run.

use super::Search;
use crate::linalg::{OutOfMemory, View};
use crate::method::protocol::Report;
use crate::method::settings::Settings;
use crate::model::Problem;
use crate::verdict::{BrokenPromise, Certificate, Ending, Verdict};

impl Search {
    pub fn report(&self, problem: &Problem) -> Report {
        let report = self.method.rules().report(&self.model);
        Report {
            cuts: self.model.cuts().count(),
            noise_estimate: report.noise_estimate.max(self.verdict.noise(problem)),
            ..report
        }
    }

    pub fn figure(&self, name: &str) -> Option<f64> {
        self.method.rules().figure(name, &self.model, &self.answer)
    }

    pub fn forget_lower_bound(&mut self) {
        self.verdict.forget_lower_bound();
    }

    pub fn ending(&self) -> Option<Ending> {
        self.ending
    }

    pub fn broken_promise(&self) -> Option<BrokenPromise> {
        self.verdict.broken_promise()
    }

    pub fn reaches(&self, problem: &Problem, settings: &Settings, target: f64) -> bool {
        Verdict::reaches(self.case(problem, settings), target)
    }

    /// About the answer's point.
    pub fn certificate(
        &self,
        problem: &Problem,
        settings: &Settings,
    ) -> Result<Option<Certificate>, OutOfMemory> {
        self.verdict.certificate(self.case(problem, settings))
    }

    pub fn lower_bound(&self, problem: &Problem, settings: &Settings) -> Result<f64, OutOfMemory> {
        self.verdict.lower_bound(self.case(problem, settings))
    }

    pub fn upper_bound(&self, problem: &Problem, settings: &Settings) -> f64 {
        self.verdict.upper_bound(self.case(problem, settings))
    }

    /// Each part's combination of primal vectors.
    pub fn recover(&self) -> Result<Vec<Vec<f64>>, OutOfMemory> {
        self.model.recover(self.verdict.has_kept(&self.model))
    }

    /// Each cut's part and primal vector.
    pub fn stored_cuts(&self) -> impl Iterator<Item = (usize, View<'_>)> {
        self.slots().map(|slot| self.stored_cut(slot))
    }

    pub fn slots(&self) -> impl Iterator<Item = usize> {
        self.model.cuts().map(|(slot, _)| slot)
    }

    pub fn stored_cut(&self, slot: usize) -> (usize, View<'_>) {
        (self.model.cut(slot).part, self.model.primal(slot))
    }
}
