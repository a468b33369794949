//! Putting the variables in another order.

use super::feasible::Row;
use crate::linalg::{OutOfMemory, filled};

/// A new order of the variables, with the work space to apply it, which therefore cannot fail.
pub struct Permutation {
    /// The new index of each variable.
    place: Vec<usize>,
    work: Vec<f64>,
}

impl Permutation {
    /// `place` holds each index below its length once.
    pub fn new(place: Vec<usize>) -> Result<Self, OutOfMemory> {
        Ok(Self { work: filled(0.0, place.len())?, place })
    }

    pub fn place(&self, variable: usize) -> usize {
        self.place[variable]
    }

    /// Leaves alone a vector that has not an entry for each variable, as an empty one has not.
    pub fn apply(&mut self, vector: &mut [f64]) {
        if vector.len() == self.place.len() {
            vector.iter().zip(&self.place).for_each(|(&entry, &place)| self.work[place] = entry);
            vector.copy_from_slice(&self.work);
        }
    }

    /// Its indices stay sorted.
    pub fn apply_to_row(&mut self, row: &mut Row) {
        for (i, &entry) in row.index.iter_mut().zip(&row.value) {
            *i = self.place[*i];
            self.work[*i] = entry;
        }
        row.index.sort_unstable();
        row.value.iter_mut().zip(&row.index).for_each(|(entry, &i)| *entry = self.work[i]);
    }
}
