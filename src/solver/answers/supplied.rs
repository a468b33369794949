//! A cut as the caller gives it, still in the caller's memory.

use crate::bundle::Linearization;
use crate::linalg::OutOfMemory;
use crate::solver::validate::Index;

#[derive(Clone, Copy)]
pub struct Supplied<'a, I> {
    /// The factor on the value and the subgradient: −1 for an objective that is maximised.
    pub sign: f64,
    pub value: f64,
    /// Where the entries go, all in range; `None` for a dense subgradient.
    pub index: Option<&'a [I]>,
    pub entries: &'a [f64],
    pub value_error: f64,
    pub subgradient_error: f64,
}

impl<I: Index> Supplied<'_, I> {
    /// Fills `cut`, and says whether its subgradient is finite.
    pub fn write(&self, cut: &mut Linearization, dimension: usize) -> Result<bool, OutOfMemory> {
        match self.index {
            Some(index) => {
                let term = |k: usize| (index[k].position(), self.sign * self.entries[k]);
                cut.subgradient.set_terms(dimension, index.len(), term)?;
            }
            None => cut.subgradient.set_dense(self.sign, self.entries)?,
        }
        cut.value = self.sign * self.value;
        cut.value_error = self.value_error;
        cut.subgradient_error = self.subgradient_error;
        cut.primal.clear();
        Ok(cut.subgradient.view().is_finite())
    }

    /// The entries that are not 0, with their positions.
    pub fn nonzeros(&self) -> impl Iterator<Item = (usize, f64)> {
        let position = |k: usize| self.index.map_or(k, |index| index[k].position());
        let nonzero = self.entries.iter().enumerate().filter(|(_, entry)| **entry != 0.0);
        nonzero.map(move |(k, entry)| (position(k), self.sign * entry))
    }
}
