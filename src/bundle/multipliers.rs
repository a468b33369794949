//! Weights on the cuts and on the feasible set, from which an aggregate cut is formed.

use crate::linalg::{OutOfMemory, nonzero_positions, reserve};
use crate::problem::Problem;

#[derive(Debug, Clone, Default)]
pub struct Multipliers {
    /// By slot; 0 for a vacant one.
    pub cuts: Vec<f64>,
    /// Positive on a row's upper side, and negative on its lower. Rows that came later have none.
    pub rows: Vec<f64>,
    /// Of (‖y − centre‖² − radius²) / 2.
    pub ball: f64,
    /// Where the known terms are replaced by their tangents; empty for the centre.
    pub contact: Vec<f64>,
}

impl Multipliers {
    pub fn reserve(&mut self, problem: &Problem, slots: usize) -> Result<(), OutOfMemory> {
        reserve(&mut self.cuts, slots)?;
        if problem.terms.is_linear() || self.contact.len() != problem.dimension {
            self.contact.clear();
        }
        reserve(&mut self.contact, if problem.terms.is_linear() { 0 } else { problem.dimension })?;
        reserve(&mut self.rows, problem.feasible.rows.len())
    }

    /// The slots of the cuts that have a weight, each with it.
    pub fn active(&self) -> impl Iterator<Item = (usize, f64)> {
        nonzero_positions(&self.cuts).map(|slot| (slot, self.cuts[slot])).filter(|(_, weight)| *weight > 0.0)
    }
}
