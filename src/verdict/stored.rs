//! The verdict's stored form, and what it takes over from a checkpoint that has none.

use super::Verdict;
use crate::model::{Model, Problem};
use crate::store::{Validity, stored};

stored!(Verdict {
    accuracy: "accuracy",
    contradictions: "contradictions",
    survey: "survey",
    checks: "checks",
    bounds: "bounds",
    obstruction: "obstruction" = Default::default(),
    kept: "kept",
} scratch { candidate, groups });

/// The evidence that the methods of release 0.1 kept for themselves.
#[derive(Debug, Clone, Copy, Default)]
pub struct Inheritance {
    pub broken_by: f64,
    pub reach: f64,
    pub trials: u32,
    pub descent: f64,
}

impl Verdict {
    pub fn check(&self, problem: &Problem) -> Validity {
        self.survey.check(problem.dimension)?;
        self.kept.check(problem)
    }

    /// Takes up a run that has had no verdict. Its memory must be reserved.
    pub fn inherit(&mut self, model: &Model, Inheritance { broken_by, reach, trials, descent }: Inheritance) {
        self.contradictions.rescale(model);
        self.accuracy.follow_centre(&model.centre);
        (self.contradictions.broken_by, self.survey.reach) = (broken_by, reach);
        (self.checks.trials, self.checks.descent) = (trials, descent);
    }
}
