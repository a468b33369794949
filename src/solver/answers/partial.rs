//! Rounds that stay incomplete: a function is outside its domain, or its task has not come back.

use super::{Answers, Last, Place};
use crate::solver::Result;
use crate::solver::domain::Exclusion;
use crate::solver::saved::is_row;
use crate::solver::vectors::grow;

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

    /// Whether the round needs no further answer.
    pub fn is_decided(&self) -> bool {
        self.is_spoilt() || self.count == self.answered.len()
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

    /// Whether `current` knows all the sizes that these answers do, but perhaps that of the `selected` function.
    pub fn primal_sizes_agree(&self, current: &Self, selected: Option<usize>) -> bool {
        let mut pairs = self.primal_sizes.iter().zip(&current.primal_sizes).enumerate();
        pairs.all(|(k, (own, known))| {
            own.is_none() || own == known || (known.is_none() && selected == Some(k))
        })
    }

    pub(super) fn exclusions_are_sound(&self, n: usize) -> bool {
        let waits = self.last.is_some_and(|last| last.place == Place::Exclusion && !last.attached);
        self.excluded.is_sorted()
            && self.excluded.iter().all(|&function| self.answered.get(function) == Some(&true))
            && self.exclusions.iter().enumerate().all(|(k, cut)| {
                let size = || match waits && k + 1 == self.exclusions.len() {
                    true => Some(0),
                    false => self.primal_sizes[cut.function],
                };
                self.is_excluded(cut.function) && is_row(&cut.row, n) && size() == Some(cut.primal.len())
            })
    }
}
