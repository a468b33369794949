//! What the collector knows of matrix cuts, which go straight to the search.

use super::{Answers, Last, Place};
use crate::bundle::Linearization;
use crate::linalg::grow;
use crate::solver::Result;

impl Answers {
    /// A matrix cut is now the cut supplied last.
    pub fn note_matrix_cut(&mut self, function: usize, is_used: bool) {
        let place = if is_used { Place::Matrix } else { Place::Nowhere };
        self.replace_last(Some(Last { function, place, attached: false }));
    }

    /// None unless the cut supplied last is a matrix cut.
    pub fn function_of_last_matrix_cut(&self) -> Option<usize> {
        self.last.filter(|last| last.place == Place::Matrix).map(|last| last.function)
    }

    /// Lets [`Self::add_cuts`] take these cuts without fail.
    pub fn reserve_for(&mut self, function: usize, cuts: &[Linearization]) -> Result<()> {
        if self.layout.is_grouped(function) {
            return Ok(self.pieces.reserve_for(cuts)?);
        }
        grow(&mut self.evaluation.extra, cuts.len())?;
        Ok(grow(&mut self.spare, self.evaluation.extra.len() + cuts.len())?)
    }

    /// Takes the further cuts that come of a matrix cut.
    pub fn add_cuts(&mut self, function: usize, cuts: Vec<Linearization>) -> Result<()> {
        for cut in cuts {
            if self.layout.is_grouped(function) {
                self.pieces.push_cut(function, &cut)?;
            } else {
                // It brings its own buffer, which would else add to the spare ones in every round.
                self.spare.pop();
                self.insert_extra(self.layout.part(function), cut);
            }
        }
        Ok(())
    }
}
