//! The entries below the diagonal of a sparse symmetric matrix.

use crate::linalg::{OutOfMemory, reserve};

/// By rows, each with distinct columns in any order.
#[derive(Debug, Clone, Default)]
pub struct Triangle {
    /// Where each row ends.
    pub(super) ends: Vec<u32>,
    pub(super) columns: Vec<u32>,
    pub(super) values: Vec<f64>,
}

impl Triangle {
    pub fn reserve(&mut self, order: usize, entries: usize) -> Result<(), OutOfMemory> {
        reserve(&mut self.ends, order)?;
        reserve(&mut self.columns, entries)?;
        reserve(&mut self.values, entries)
    }

    pub fn clear(&mut self) {
        self.ends.clear();
        self.columns.clear();
        self.values.clear();
    }

    pub fn order(&self) -> usize {
        self.ends.len()
    }

    pub fn entries(&self) -> usize {
        self.values.len()
    }

    /// Adds a row, without its zeros.
    pub fn push(&mut self, entries: impl Iterator<Item = (usize, f64)>) {
        for (column, value) in entries.filter(|(_, value)| *value != 0.0) {
            debug_assert!(column < self.order());
            self.columns.push(column as u32);
            self.values.push(value);
        }
        self.ends.push(self.values.len() as u32);
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        let span = if row == 0 { 0 } else { self.ends[row - 1] as usize }..self.ends[row] as usize;
        self.columns[span.clone()]
            .iter()
            .map(|&column| column as usize)
            .zip(self.values[span].iter().copied())
    }

    /// `out` −= the symmetric matrix times `x`, and `terms` += the sizes of the terms in that.
    pub fn subtract_product(&self, x: &[f64], out: &mut [f64], terms: &mut [f64]) {
        for (row, &own) in x.iter().enumerate() {
            let (mut sum, mut size) = (0.0, 0.0);
            for (column, value) in self.row(row) {
                (sum, size) = (sum + value * x[column], size + (value * x[column]).abs());
                out[column] -= value * own;
                terms[column] += (value * own).abs();
            }
            out[row] -= sum;
            terms[row] += size;
        }
    }

    /// Becomes `other` with each row and column moved to its position.
    pub(super) fn permute(&mut self, other: &Self, positions: &[u32]) {
        let moved = |row: usize| {
            other.row(row).map(move |(column, value)| {
                let (i, j) = (positions[row], positions[column]);
                (i.max(j) as usize, i.min(j), value)
            })
        };
        self.clear();
        self.ends.resize(other.order(), 0);
        self.columns.resize(other.entries(), 0);
        self.values.resize(other.entries(), 0.0);
        (0..other.order()).flat_map(moved).for_each(|(row, ..)| self.ends[row] += 1);
        counts_to_starts(&mut self.ends);
        (0..other.order()).flat_map(moved).for_each(|(row, column, value)| {
            let place = self.ends[row] as usize;
            (self.columns[place], self.values[place]) = (column, value);
            self.ends[row] += 1;
        });
    }
}

/// Replaces each count by the sum of those before it.
pub(super) fn counts_to_starts(counts: &mut [u32]) {
    counts.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
}
