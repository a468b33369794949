//! A square matrix that grows and shrinks in place.

use std::ops::{Index, IndexMut};

use super::{Aligned, LANES, OutOfMemory, Outer, Rows, Shape};
use crate::store::{Validity, require, stored};

/// Row-major. The stride doubles as the order grows, so that a small matrix stays in few pages however
/// much room is reserved for it.
#[derive(Debug, Clone, Default)]
pub struct Square {
    pub(super) entries: Aligned,
    pub(super) stride: usize,
    order: usize,
    largest_order: usize,
}

/// An odd number of cache lines, so that a column does not fall into one cache set.
fn padded(order: usize) -> usize {
    LANES * (order.div_ceil(LANES) | 1)
}

impl Square {
    pub fn reserve(&mut self, largest_order: usize) -> Result<(), OutOfMemory> {
        self.largest_order = largest_order;
        self.entries.reserve(padded(largest_order).max(self.stride).saturating_mul(largest_order))
    }

    pub fn order(&self) -> usize {
        self.order
    }

    /// Adds a row and a column, of zeros.
    pub fn grow(&mut self) {
        let order = self.order;
        if order == self.stride {
            let stride = padded((2 * order).min(self.largest_order).max(order + 1));
            self.entries.resize(order * stride);
            for i in (1..order).rev() {
                self.entries.copy_within(i * self.stride..i * self.stride + order, i * stride);
            }
            self.stride = stride;
        }
        self.entries.resize((order + 1) * self.stride);
        self.order += 1;
        for i in 0..order {
            self[(i, order)] = 0.0;
        }
    }

    pub fn truncate(&mut self, order: usize) {
        self.order = self.order.min(order);
        self.entries.truncate(self.order * self.stride);
    }

    #[inline(always)]
    pub fn row(&self, i: usize) -> &[f64] {
        &self.entries[i * self.stride..][..self.order]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, i: usize) -> &mut [f64] {
        &mut self.entries[i * self.stride..][..self.order]
    }

    #[inline(always)]
    pub fn rows(&self) -> Rows<'_> {
        Rows::new(&self.entries, self.stride)
    }

    /// Becomes this n × n matrix.
    pub fn assign(&mut self, n: usize, matrix: &[f64]) {
        self.reset(n);
        matrix.chunks_exact(n).enumerate().for_each(|(i, row)| self.row_mut(i).copy_from_slice(row));
    }

    /// Becomes the zero matrix of this order.
    pub fn reset(&mut self, order: usize) {
        if order > self.stride {
            self.stride = padded(order);
        }
        self.order = order;
        self.entries.clear();
        self.entries.resize(order * self.stride);
    }

    pub fn add(&mut self, outer: Outer) {
        outer.add_to(
            &mut self.entries,
            Shape::Rectangle { rows: self.order, length: self.order, stride: self.stride },
        );
    }

    /// Sets the first entries of row and column `i`.
    pub fn set_cross(&mut self, i: usize, values: &[f64]) {
        self.row_mut(i)[..values.len()].copy_from_slice(values);
        self.set_column(i, values);
    }

    /// Sets the first entries of column `j`.
    pub fn set_column(&mut self, j: usize, values: &[f64]) {
        let entries = self.entries[j..].iter_mut().step_by(self.stride);
        entries.zip(values).for_each(|(entry, value)| *entry = *value);
    }
}

impl Index<(usize, usize)> for Square {
    type Output = f64;

    #[inline(always)]
    fn index(&self, (i, j): (usize, usize)) -> &f64 {
        &self.entries[i * self.stride + j]
    }
}

impl IndexMut<(usize, usize)> for Square {
    #[inline(always)]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut f64 {
        &mut self.entries[i * self.stride + j]
    }
}

stored!(Square { entries, stride, order } scratch { largest_order } check Square::check);

impl Square {
    fn check(&self) -> Validity {
        let fits = self.order <= self.stride && self.stride < 1 << 20;
        require(fits && self.entries.len() == self.order * self.stride, "a matrix has the wrong size")
    }
}
