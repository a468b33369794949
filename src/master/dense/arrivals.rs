//! Bringing new columns into the Gram matrix. Sparse ones take their products entry by entry. They also wait for each
//! other, so that one pass over the metric and one over the images serve all the cuts of an answer.

use std::ops::Range;

use super::Dense;
use super::gram::cached_rows;
use crate::linalg::{OutOfMemory, Rows, View, nonzero_positions, reserve};

/// A column is sparse if it has one nonzero for so many entries. Its products take about as long either way there.
pub const ENTRIES_PER_NONZERO: usize = 8;
/// The most columns that wait, and the most of the fullest. More would not stay in the cache.
const MOST_WAITING: usize = 32;
const MOST_FULL: usize = 12;

/// The sparse columns that wait. None does between two calls of the model.
#[derive(Debug, Clone, Default)]
pub struct Arrivals {
    /// Each one's slot, and the place of its nonzeros in `entries`.
    list: Vec<(usize, Range<usize>)>,
    entries: Vec<(usize, f64)>,
}

impl Arrivals {
    pub fn reserve(&mut self, n: usize, groups: usize) -> Result<(), OutOfMemory> {
        reserve(&mut self.list, groups.min(MOST_WAITING))?;
        reserve(&mut self.entries, groups.min(MOST_FULL) * (n / ENTRIES_PER_NONZERO))
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    fn has_room(&self, nonzeros: usize) -> bool {
        self.list.len() < self.list.capacity() && self.entries.len() + nonzeros <= self.entries.capacity()
    }

    fn push(&mut self, slot: usize, vector: &[f64]) {
        let start = self.entries.len();
        self.entries.extend(nonzero_positions(vector).map(|i| (i, vector[i])));
        self.list.push((slot, start..self.entries.len()));
    }

    fn iter(&self) -> impl DoubleEndedIterator<Item = (usize, &[(usize, f64)])> {
        self.list.iter().map(|(slot, place)| (*slot, &self.entries[place.clone()]))
    }

    /// Multiplies each entry by its variable's factor, or drops it if there is none.
    fn weigh(&mut self, factor: impl Fn(usize) -> Option<f64>) {
        for (_, place) in &mut self.list {
            let mut end = place.start;
            for k in place.clone() {
                let (i, entry) = self.entries[k];
                if let Some(factor) = factor(i) {
                    (self.entries[end], end) = ((i, entry * factor), end + 1);
                }
            }
            place.end = end;
        }
    }
}

impl Dense {
    /// Computes a new column's image and products, or leaves that to [`Self::admit_arrivals`].
    pub(super) fn receive(&mut self, slot: usize) {
        let (n, nonzeros) = (self.dimension, View::from(self.vector(slot)).count_nonzeros());
        if nonzeros > n / ENTRIES_PER_NONZERO {
            self.admit_arrivals();
            return self.compute_gram_column(slot);
        }
        if !self.work.arrivals.has_room(nonzeros) {
            self.admit_arrivals();
        }
        self.work.arrivals.push(slot, &self.vectors[slot * n..][..n]);
    }

    /// Completes the columns that wait. Each gets the bits that it would have had by itself.
    pub fn admit_arrivals(&mut self) {
        if self.work.arrivals.is_empty() {
            return;
        }
        if !self.metric.is_identity() {
            self.form_images_of_arrivals();
        }
        self.form_products_of_arrivals();
        self.work.arrivals.list.clear();
        self.work.arrivals.entries.clear();
    }

    fn form_images_of_arrivals(&mut self) {
        let (n, Self { metric, vectors, images, work, .. }) = (self.dimension, self);
        for (slot, _) in work.arrivals.iter() {
            metric.apply_without_terms(&vectors[slot * n..][..n], &mut work.image);
            images.set(slot, &work.image);
        }
        for terms in metric.terms_in_batches(n) {
            for (slot, entries) in work.arrivals.iter() {
                terms.add_sparse_product(entries, images.own_row(slot, n));
            }
        }
    }

    fn form_products_of_arrivals(&mut self) {
        let (n, m) = (self.dimension, self.columns.len());
        let Self { metric, vectors, images, sides, gram, peaks, work, .. } = self;
        work.arrivals.weigh(|i| {
            let is_free = !sides.get(i).is_some_and(|side| side.is_held());
            is_free.then(|| if metric.is_identity() { metric.uncoupled_entry(i) } else { 1.0 })
        });
        work.arrivals.iter().for_each(|(slot, _)| gram.row_mut(slot).fill(0.0));
        let rows = if metric.is_identity() { Rows::new(vectors, n) } else { images.rows(n) };
        let batch = if work.arrivals.list.len() > 1 { cached_rows(n) } else { m };
        for first in (0..m).step_by(batch) {
            for (slot, entries) in work.arrivals.iter() {
                let products = &mut gram.row_mut(slot)[first..m.min(first + batch)];
                rows.onwards(first).add_sparse_products(entries, products);
            }
        }
        for (slot, entries) in work.arrivals.iter() {
            images.add_waiting_products(n, entries, gram.row_mut(slot));
        }
        // Two arrivals have each computed their product, and the later one's stands.
        for (slot, _) in work.arrivals.iter().rev() {
            gram.mirror_row(slot);
            peaks[slot] = gram[(slot, slot)];
        }
    }
}
