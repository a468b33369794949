//! Adding, removing and reordering the variables of a run. [`Search::begin`] must follow each.

use super::Search;
use crate::linalg::{OutOfMemory, collected, filled};
use crate::problem::Permutation;

impl Search {
    /// Appends variables at zero. `entries` has `count` for each stored cut; without it the cuts are dropped.
    pub fn add_variables(&mut self, count: usize, entries: Option<&[f64]>) -> Result<(), OutOfMemory> {
        self.reshape(&filled(true, self.centre().point.len())?, count, entries.unwrap_or_default())?;
        if count > 0 && entries.is_none() {
            self.model.retain(|_| false);
        }
        Ok(())
    }

    /// Restricts the function to where the variables not marked are zero.
    pub fn remove_variables(&mut self, keep: &[bool]) -> Result<(), OutOfMemory> {
        let point = self.centre().point.iter().zip(keep).map(|(&x, &keep)| if keep { x } else { 0.0 });
        self.model.place_centre(&collected(point, keep.len())?);
        self.reshape(keep, 0, &[])
    }

    fn reshape(&mut self, keep: &[bool], added: usize, entries: &[f64]) -> Result<(), OutOfMemory> {
        self.history.ranges.make_room(keep.len() + added)?;
        self.model.bundle.reshape(keep, added, entries)?;
        self.history.ranges.reshape(keep, added);
        self.forget_variables();
        Ok(())
    }

    pub fn reorder_variables(&mut self, order: &mut Permutation) -> Result<(), OutOfMemory> {
        self.model.bundle.reorder(order)?;
        self.history.ranges.reorder(order);
        self.forget_variables();
        Ok(())
    }

    /// Drops all that can be made anew from the bundle.
    fn forget_variables(&mut self) {
        self.model.master.clear();
        self.retire_matrix_cuts();
        self.model.is_solved = false;
        self.evidence.forget();
        self.method.rules_mut().reshape();
    }
}
