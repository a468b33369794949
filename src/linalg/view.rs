//! A borrowed vector that is dense or sparse. Its form never changes a bit of any result.

use std::iter::Peekable;

use super::kernels::{absolute_dot, add_scaled, dot};
use super::lanes::{LANES, total, vectorised};

#[derive(Debug, Clone, Copy, Default)]
pub struct View<'a> {
    pub(super) length: usize,
    /// Increasing; empty if `values` has every entry.
    pub(super) index: &'a [u32],
    pub(super) values: &'a [f64],
}

impl<'a> From<&'a [f64]> for View<'a> {
    fn from(values: &'a [f64]) -> Self {
        Self { length: values.len(), index: &[], values }
    }
}

impl<'a> From<&'a Vec<f64>> for View<'a> {
    fn from(values: &'a Vec<f64>) -> Self {
        values[..].into()
    }
}

impl<'a> View<'a> {
    pub fn zero(length: usize) -> Self {
        Self { length, ..Self::default() }
    }

    /// From loaded data, if that is a vector at all. `index` is increasing, or empty if `values` has every entry.
    pub fn checked(length: usize, index: &'a [u32], values: &'a [f64]) -> Option<Self> {
        let view = Some(Self { length, index, values }).filter(|view| view.is_well_formed())?;
        Some(view.as_dense().map_or(view, Self::from))
    }

    /// The positions of [`Self::values`]; empty if those are all the entries.
    pub fn index(self) -> &'a [u32] {
        self.index
    }

    pub fn len(self) -> usize {
        self.length
    }

    pub fn is_empty(self) -> bool {
        self.length == 0
    }

    /// The entries that are stored, which include every nonzero.
    pub fn values(self) -> &'a [f64] {
        self.values
    }

    #[inline(always)]
    pub fn as_dense(self) -> Option<&'a [f64]> {
        (self.values.len() == self.length).then_some(self.values)
    }

    pub fn is_finite(self) -> bool {
        // With no early exit, it is vectorised.
        vectorised(
            #[inline(always)]
            || self.values.iter().fold(true, |finite, value| finite & value.is_finite()),
        )
    }

    pub fn count_nonzeros(self) -> usize {
        vectorised(
            #[inline(always)]
            || self.values.iter().filter(|value| **value != 0.0).count(),
        )
    }

    /// Calls `visit` with the position and value of each stored entry, in order.
    #[inline(always)]
    pub fn for_each(self, mut visit: impl FnMut(usize, f64)) {
        match self.as_dense() {
            Some(values) => values.iter().enumerate().for_each(|(i, &value)| visit(i, value)),
            None => self.index.iter().zip(self.values).for_each(|(&i, &value)| visit(i as usize, value)),
        }
    }

    /// The entries that are not zero, with their positions.
    pub fn nonzeros(self) -> Nonzeros<'a> {
        Nonzeros { index: self.index, values: self.values.iter().enumerate() }
    }

    /// Every entry, the zeros too.
    pub fn iter(self) -> impl Iterator<Item = f64> + Clone + 'a {
        let mut nonzeros = self.nonzeros().peekable();
        (0..self.length).map(move |i| take_at(&mut nonzeros, i))
    }

    pub fn dot(self, x: &[f64]) -> f64 {
        self.as_dense().map_or_else(|| self.sum(|i, value| value * x[i]), |values| dot(values, x))
    }

    /// Σ |vᵢxᵢ|.
    pub fn absolute_dot(self, x: &[f64]) -> f64 {
        match self.as_dense() {
            Some(values) => absolute_dot(values, &x[..values.len()]),
            None => self.sum(|i, value| (value * x[i]).abs()),
        }
    }

    pub fn squared_norm(self) -> f64 {
        self.as_dense().map_or_else(|| self.sum(|_, value| value * value), |values| dot(values, values))
    }

    pub fn norm(self) -> f64 {
        self.squared_norm().sqrt()
    }

    /// Adds up a sparse vector's terms in the lanes that the dense kernel would give them.
    #[inline(always)]
    fn sum(self, term: impl Fn(usize, f64) -> f64) -> f64 {
        let mut lanes = [0.0; LANES];
        for (&i, &value) in self.index.iter().zip(self.values) {
            lanes[i as usize % LANES] += term(i as usize, value);
        }
        total(lanes)
    }

    /// `out += weight · self`.
    pub fn add_to(self, weight: f64, out: &mut [f64]) {
        match self.as_dense() {
            Some(values) => add_scaled(out, weight, values),
            None => self.for_each(|i, value| out[i] += weight * value),
        }
    }

    /// `out = self`.
    pub fn write_to(self, out: &mut [f64]) {
        match self.as_dense() {
            Some(values) => out.copy_from_slice(values),
            None => {
                out.fill(0.0);
                self.for_each(|i, value| out[i] = value);
            }
        }
    }

    /// `out` becomes the entries from position `start` on.
    pub fn write_span(self, start: usize, out: &mut [f64]) {
        if let Some(values) = self.as_dense() {
            return out.copy_from_slice(&values[start..][..out.len()]);
        }
        out.fill(0.0);
        let first = self.index.partition_point(|&i| (i as usize) < start);
        for (&i, &value) in self.index[first..].iter().zip(&self.values[first..]) {
            let Some(entry) = out.get_mut(i as usize - start) else { break };
            *entry = value;
        }
    }

    /// Appends every entry to `out`.
    pub fn append_to(self, out: &mut Vec<f64>) {
        let start = out.len();
        out.resize(start + self.length, 0.0);
        self.write_to(&mut out[start..]);
    }

    /// Whether loaded data is a vector at all.
    pub(super) fn is_well_formed(self) -> bool {
        let increasing = self.index.is_sorted_by(|a, b| a < b);
        let inside = self.index.last().is_none_or(|&last| (last as usize) < self.length);
        let indexed = self.index.len() == self.values.len();
        increasing && inside && (indexed || self.index.is_empty() && self.as_dense().is_some())
    }
}

#[derive(Clone)]
pub struct Nonzeros<'a> {
    index: &'a [u32],
    values: std::iter::Enumerate<std::slice::Iter<'a, f64>>,
}

impl Iterator for Nonzeros<'_> {
    type Item = (usize, f64);

    #[inline]
    fn next(&mut self) -> Option<(usize, f64)> {
        let (k, &value) = self.values.find(|(_, value)| **value != 0.0)?;
        Some((self.index.get(k).map_or(k, |&i| i as usize), value))
    }
}

impl PartialEq for View<'_> {
    fn eq(&self, other: &Self) -> bool {
        match (self.as_dense(), other.as_dense()) {
            (Some(own), Some(others)) => own == others,
            _ => self.length == other.length && self.nonzeros().eq(other.nonzeros()),
        }
    }
}

fn take_at(entries: &mut Peekable<impl Iterator<Item = (usize, f64)>>, position: usize) -> f64 {
    entries.next_if(|(i, _)| *i == position).map_or(0.0, |(_, value)| value)
}
