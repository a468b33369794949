//! The matrix cuts of a run.

use super::{HUGE, Search};
use crate::bundle::MatrixCut;
use crate::linalg::{OutOfMemory, norm};
use crate::problem::Problem;

impl Search {
    pub fn add_matrix_cut(&mut self, problem: &Problem, mut cut: MatrixCut) -> Result<(), OutOfMemory> {
        if norm(&cut.value).max(norm(&cut.slope)) > HUGE {
            cut.retire();
        }
        self.model.reserve_separation(problem, cut.part.map(|_| (cut.order, 0)))?;
        self.model.bundle.add_matrix(cut)
    }

    /// The one that a function was given last.
    pub fn matrix_cut(&self, function: usize) -> Option<&MatrixCut> {
        self.model.bundle.last_matrix(function).map(|place| &self.model.bundle.matrices[place])
    }

    /// Gives that one the primal matrices that it has waited for, and with them its part.
    pub fn complete_matrix_cut(
        &mut self,
        problem: &Problem,
        function: usize,
        part: Option<usize>,
        primal: Vec<f64>,
    ) -> Result<(), OutOfMemory> {
        let matrices = &self.model.bundle.matrices;
        let Some(place) =
            self.model.bundle.last_matrix(function).filter(|&place| !matrices[place].slope.is_empty())
        else {
            return Ok(());
        };
        let sizes = (matrices[place].order, primal.len() / matrices[place].value.len());
        self.model.reserve_separation(problem, part.map(|_| sizes))?;
        let cut = &mut self.model.bundle.matrices[place];
        (cut.part, cut.primal) = (part, primal);
        Ok(())
    }

    /// The combinations of that cut's basis that the one at the requested point should keep, end to end.
    pub fn matrix_basis(&self, cut: &MatrixCut) -> Result<Vec<f64>, OutOfMemory> {
        self.model.bundle.basis_to_keep(cut, self.request().point, &self.model.candidate.multipliers.cuts)
    }

    /// The functions or their variables have changed.
    pub(super) fn retire_matrix_cuts(&mut self) {
        self.model.bundle.matrices.iter_mut().for_each(MatrixCut::retire);
    }

    /// Becomes this new run. The oracle still has the bases of its matrix cuts, and will ask about them.
    pub fn give_way_to(&mut self, mut new: Self) {
        self.retire_matrix_cuts();
        new.model.bundle.matrices = std::mem::take(&mut self.model.bundle.matrices);
        *self = new;
    }
}
