//! Rounds that stay incomplete: a function is outside its domain, or its task has not come back.

use super::{Answers, Last, Place, Round};
use crate::bundle::{Evaluation, Linearization};
use crate::linalg::{collected, filled};
use crate::problem::Row;
use crate::solver::Result;
use crate::solver::vectors::grow;

/// A feasibility cut on its way to the feasible set.
#[derive(Debug, Clone)]
pub struct Exclusion {
    pub function: usize,
    pub row: Row,
    pub primal: Vec<f64>,
}

impl Exclusion {
    pub fn bytes(&self) -> usize {
        size_of::<Self>() + 2 * size_of_val(&*self.row.value) + size_of_val(&*self.primal)
    }
}

impl Answers {
    /// Takes a feasibility cut as its function's answer, or as one more such cut.
    pub fn exclude(&mut self, exclusion: Exclusion) -> Result<()> {
        let function = exclusion.function;
        if !self.is_excluded(function) {
            self.check_unanswered(function)?;
        }
        self.check_last_primal()?;
        grow(&mut self.exclusions, 1)?;
        grow(&mut self.excluded, 1)?;
        self.exclusions.push(exclusion);
        if let Err(place) = self.excluded.binary_search(&function) {
            self.excluded.insert(place, function);
        }
        self.replace_last(Some(Last { function, place: Place::Exclusion, attached: false }));
        self.count += usize::from(!std::mem::replace(&mut self.answered[function], true));
        Ok(())
    }

    pub(super) fn is_excluded(&self, function: usize) -> bool {
        self.excluded.binary_search(&function).is_ok()
    }

    /// Whether some answer has shown that the point has no value, so that the others are not needed.
    pub fn is_spoilt(&self) -> bool {
        self.failed || !self.excluded.is_empty()
    }

    /// Whether a function's answer is used although another has failed. One that needs a primal vector may have been left without.
    pub(super) fn outlasts_failure(&self, function: usize) -> bool {
        function >= self.layout.functions() - self.layout.constraints
            && self.primal_sizes[function] == Some(0)
    }

    /// Those answers, each with its part, if the round has failed.
    pub fn cuts_beside_failure(&self) -> Result<Vec<(usize, &Linearization)>> {
        let functions = (0..self.answered.len())
            .filter(|&k| self.failed && self.answered[k] && self.outlasts_failure(k) && !self.is_excluded(k));
        let cuts = functions.map(|k| (self.layout.part(k), &self.evaluation.parts[self.layout.part(k)]));
        let cuts = cuts.filter(|(_, cut)| cut.value.is_finite() && !cut.subgradient.is_empty());
        Ok(collected(cuts.clone(), cuts.count())?)
    }

    /// Whether the round needs no further answer.
    pub fn is_decided(&self) -> bool {
        self.is_spoilt() || self.is_complete()
    }

    pub fn is_complete(&self) -> bool {
        self.count == self.answered.len()
    }

    pub fn is_bottomless(&self) -> bool {
        self.bottomless
    }

    /// The evaluation as far as it goes, and which of its parts are whole; none if an answer had no finite value.
    pub fn incomplete(&mut self, dimension: usize) -> Result<Option<(&mut Evaluation, Vec<bool>)>> {
        let is_whole = |part| self.layout.members(part).all(|k| self.answered[k] && !self.is_excluded(k));
        let whole = collected((0..self.layout.parts()).map(is_whole), self.layout.parts())?;
        let finite = !(self.failed || self.bottomless)
            && (!self.layout.is_grouped(0) || self.add_up_groups(dimension, |part| whole[part])?);
        Ok(finite.then_some((&mut self.evaluation, whole)))
    }

    /// The evaluation that [`Self::incomplete`] gave, once it has been completed.
    pub fn completed(&mut self) -> Round<'_> {
        Round::Evaluated(&mut self.evaluation)
    }

    /// The cuts of those among these parts that are whole.
    pub fn cuts_of(&mut self, parts: &[usize], dimension: usize) -> Result<Vec<(usize, &Linearization)>> {
        if parts.is_empty() {
            return Ok(Vec::new());
        }
        let Some((Evaluation { parts: own, extra, .. }, whole)) = self.incomplete(dimension)? else {
            return Ok(Vec::new());
        };
        let mut wanted = filled(false, whole.len())?;
        parts.iter().for_each(|&part| wanted[part] = whole[part]);
        let cuts = extra.iter().map(|(part, cut)| (*part, cut)).chain(own.iter().enumerate());
        Ok(collected(cuts.filter(|(part, _)| wanted[*part]), parts.len() + extra.len())?)
    }

    /// Ends the chance to attach a primal vector to the last cut.
    pub fn settle(&mut self) -> Result<()> {
        self.check_last_primal()?;
        self.replace_last(None);
        Ok(())
    }

    /// Learns from the answers at another point how long a function's primal vectors are.
    pub fn adopt_primal_size(&mut self, other: &Self, function: usize) {
        self.primal_sizes[function] = self.primal_sizes[function].or(other.primal_sizes[function]);
    }

    pub fn adopt_primal_sizes(&mut self, other: &Self) {
        (0..self.primal_sizes.len()).for_each(|function| self.adopt_primal_size(other, function));
    }
}
