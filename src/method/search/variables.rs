//! Adding, removing and reordering the variables of a run.

use super::Search;
use crate::linalg::{OutOfMemory, filled};
use crate::model::Permutation;

impl Search {
    /// Appends variables at zero. `entries` has `count` for each stored cut; without it the cuts are dropped.
    pub fn add_variables(&mut self, count: usize, entries: Option<&[f64]>) -> Result<(), OutOfMemory> {
        let keep = filled(true, self.answer.point.len())?;
        crate::linalg::reserve(&mut self.answer.point, keep.len() + count)?;
        self.verdict.make_room(keep.len() + count)?;
        self.model.reshape(&keep, count, entries)?;
        self.verdict.reshape(&keep, count);
        self.answer.reshape(&keep, count);
        self.method.rules_mut().reshape();
        Ok(())
    }

    /// Restricts the function to where the variables not marked are zero.
    pub fn remove_variables(&mut self, keep: &[bool]) -> Result<(), OutOfMemory> {
        self.model.reshape(keep, 0, None)?;
        self.verdict.reshape(keep, 0);
        self.answer.reshape(keep, 0);
        self.method.rules_mut().reshape();
        Ok(())
    }

    pub fn reorder_variables(&mut self, order: &mut Permutation) -> Result<(), OutOfMemory> {
        self.model.reorder(order)?;
        self.verdict.reorder(order);
        order.apply(&mut self.answer.point);
        self.method.rules_mut().reshape();
        Ok(())
    }
}
