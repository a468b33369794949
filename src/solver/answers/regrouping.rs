//! Measuring a whole round, and handing it to fewer summands.

use super::{Answers, Layout};
use crate::linalg::copied;
use crate::problem::Problem;
use crate::solver::Result;
use crate::solver::vectors::{ensure_available, grow};

impl Answers {
    /// The nonzeros in the components' cuts.
    pub fn objective_entries(&self) -> usize {
        if self.layout.is_grouped(0) {
            return self.pieces.entries.len();
        }
        let summands = &self.evaluation.parts[..self.layout.summands];
        summands.iter().map(|part| part.subgradient.view().count_nonzeros()).sum()
    }

    /// The objective at `point`, if the constraints are met there and the components are not grouped.
    pub fn feasible_value(&self, problem: &Problem, point: &[f64]) -> Option<f64> {
        let mut constraints = self.evaluation.parts[self.layout.summands..].iter();
        (!self.layout.is_grouped(0) && constraints.all(|part| part.value <= 0.0))
            .then(|| self.evaluation.value(problem, point))
    }

    /// The same answers, which are complete and settled, as if the components had been in this many groups.
    pub fn regrouped(&self, summands: usize, dimension: usize) -> Result<Self> {
        let (old, evaluation) = (self.layout, &self.evaluation);
        let mut new = Self::new(Layout { summands, ..old }, dimension)?;
        ensure_available(self.bytes())?;
        if old.is_grouped(0) {
            new.pieces = self.pieces.clone();
        } else {
            let further = evaluation.extra.iter().map(|(part, cut)| (*part, cut));
            let cuts = evaluation.parts.iter().enumerate().chain(further);
            for (component, cut) in cuts.filter(|(part, _)| *part < old.summands) {
                new.pieces.push_cut(component, cut)?;
            }
        }
        new.evaluation.parts[summands..].clone_from_slice(&evaluation.parts[old.summands..]);
        for (part, cut) in evaluation.extra.iter().filter(|(part, _)| *part >= old.summands) {
            grow(&mut new.evaluation.extra, 1)?;
            new.evaluation.extra.push((part - old.summands + summands, cut.clone()));
        }
        (new.answered, new.primal_sizes) = (copied(&self.answered)?, copied(&self.primal_sizes)?);
        new.count = self.count;
        new.reserve(dimension)?;
        Ok(new)
    }
}
