//! Keeping the Gram matrix and its factor up to date as columns, held variables and the metric change.

use super::Dense;
use super::column::{Column, Side};
use crate::linalg::{BLOCK, CHUNK, Outer, Rows, StackRows, for_each, vectorised};

/// Outer products that are added to the Gram matrix in one pass over it.
pub const PANEL: usize = 16;
/// A column whose diagonal entry has shrunk to this share of its peak is computed again: smaller keeps
/// fewer digits, larger costs more passes over the cuts.
const WORN: f64 = 1e-4;
/// Factoring anew costs about as much as one update for every so many rows of the factor.
const ROWS_PER_UPDATE: usize = 6;

/// How many columns of `n` entries stay in the cache while several vectors are multiplied with them.
pub(super) fn cached_rows(n: usize) -> usize {
    const ENTRIES: usize = 1 << 13;
    (ENTRIES / n).max(1).next_multiple_of(4)
}

/// `out[j]` = row j · x, over the variables that are not held.
pub(super) fn products(
    rows: StackRows,
    x: &[f64],
    sides: &[Side],
    threads: usize,
    partial: &mut Vec<f64>,
    out: &mut [f64],
) {
    if x.len() <= CHUNK {
        out.fill(0.0);
        return add_free_products(rows, x, sides, out);
    }
    let (count, width) = (out.len(), out.len().max(1));
    partial.clear();
    partial.resize(x.len().div_ceil(CHUNK) * width, 0.0);
    for_each(threads, partial.chunks_mut(width).zip(x.chunks(CHUNK)).enumerate(), |(chunk, (sums, x))| {
        let start = chunk * CHUNK;
        add_free_products(rows.skip(start), x, sides.get(start..).unwrap_or_default(), &mut sums[..count]);
    });
    out.copy_from_slice(&add_chunks(partial, width)[..count]);
}

fn add_free_products(rows: StackRows, x: &[f64], sides: &[Side], sums: &mut [f64]) {
    for (start, x) in (0..).step_by(BLOCK).zip(x.chunks(BLOCK)) {
        match sides.get(start..start + x.len()) {
            Some(sides) => add_masked_products(rows.skip(start), x, sides, sums),
            None => rows.skip(start).add_products(x, sums),
        }
    }
}

/// For one block. It is not inlined, so that only a problem with bounds pays for the buffer.
#[inline(never)]
fn add_masked_products(rows: StackRows, x: &[f64], sides: &[Side], sums: &mut [f64]) {
    let mut masked = [0.0; BLOCK];
    vectorised(
        #[inline(always)]
        || {
            for ((out, &x), side) in masked.iter_mut().zip(x).zip(sides) {
                *out = if side.is_held() { 0.0 } else { x };
            }
        },
    );
    rows.add_products(&masked[..x.len()], sums);
}

/// Adds up, in order, the chunks' sums, which lie end to end.
pub(super) fn add_chunks(partial: &mut [f64], width: usize) -> &[f64] {
    let (total, rest) = partial.split_at_mut(width);
    rest.chunks(width).for_each(|sums| total.iter_mut().zip(sums).for_each(|(total, sum)| *total += sum));
    total
}

/// Sides are compared in runs of this many, at once.
const RUN: usize = 64;

/// A bit for each variable of the run from `start` whose side differs.
fn differences(old: &[Side], new: &[Side], start: usize) -> u64 {
    let (old, new) = (&old[start..], &new[start..]);
    let bits = |count: usize| (0..count).fold(0, |bits, k| bits | u64::from(old[k] != new[k]) << k);
    if old.len() >= RUN && new.len() >= RUN {
        vectorised(
            #[inline(always)]
            || bits(RUN),
        )
    } else {
        bits(old.len())
    }
}

impl Dense {
    /// A column's product with the step, over the variables that are not held.
    pub(super) fn free_slope_of(&mut self, slot: usize) -> f64 {
        let (row, mut slope) = (self.vectors.rows().onwards(slot), [0.0]);
        products(row, &self.step, &self.sides, 1, &mut self.work.partial, &mut slope);
        slope[0]
    }

    pub(super) fn compute_gram_column(&mut self, slot: usize) {
        self.compute_gram_entries(slot, self.columns.len());
    }

    /// Those of a column with the first `count`, which include itself.
    fn compute_gram_entries(&mut self, slot: usize, count: usize) {
        let work = &mut self.work;
        work.products.resize(count, 0.0);
        let mut vector = self.vectors.read(slot, &mut work.column);
        if !self.metric.is_identity() {
            // Held variables are uncoupled, so leaving them out after the product is leaving them out before.
            match self.columns[slot] {
                Column::Bound { variable, .. } => {
                    self.metric.column(variable, vector[variable], &mut work.image)
                }
                _ => self.metric.apply(vector, &mut work.image),
            }
            self.images.set(slot, &work.image);
            vector = &work.image;
        } else if !self.metric.is_unit() {
            self.metric.apply(vector, &mut work.image);
            vector = &work.image;
        }
        products(
            self.vectors.rows(),
            vector,
            &self.sides,
            self.threads,
            &mut work.partial,
            &mut work.products,
        );
        self.gram.set_cross(slot, &work.products);
        self.peaks[slot] = work.products[slot];
    }

    /// Whether no cost or column has overflowed.
    pub fn is_finite(&self) -> bool {
        self.costs.iter().enumerate().all(|(slot, cost)| (cost + self.gram[(slot, slot)]).is_finite())
    }

    /// The squared distance between two columns in the metric.
    pub fn squared_distance(&self, i: usize, j: usize) -> f64 {
        self.gram[(i, i)] + self.gram[(j, j)] - 2.0 * self.gram[(i, j)]
    }

    /// Computes the whole Gram matrix from the vectors.
    pub fn refresh(&mut self) {
        self.images.renew(if self.metric.is_identity() { 0 } else { self.vectors.len() });
        (0..self.columns.len()).for_each(|slot| self.compute_gram_entries(slot, slot + 1));
        self.dual.basis.stale = true;
    }

    /// Computes it from the images, where no variable is held.
    pub(super) fn measure_gram(&mut self) {
        let (n, products) = (self.dimension, &mut self.work.products);
        for (slot, image) in self.images.settled().chunks_exact(n).enumerate() {
            products.clear();
            products.resize(slot + 1, 0.0);
            self.vectors.rows().add_products(image, products);
            self.gram.set_cross(slot, products);
            self.peaks[slot] = products[slot];
        }
        self.dual.basis.stale = true;
    }

    /// Computes again the columns that updates have worn down.
    pub(super) fn refresh_worn(&mut self) {
        for slot in 0..self.columns.len() {
            let diagonal = self.gram[(slot, slot)];
            if diagonal < WORN * self.peaks[slot] && self.columns[slot] != Column::Vacant {
                self.compute_gram_column(slot);
                self.dual.basis.stale |= self.is_active(slot);
            } else {
                self.peaks[slot] = self.peaks[slot].max(diagonal);
            }
        }
    }

    /// Adds Σ signs[r] uᵣuᵣᵀ to the Gram matrix, for the vectors uᵣ in the panel.
    pub(super) fn add_panel(&mut self, signs: &[f64]) {
        let m = self.columns.len();
        let panel = &self.work.panel;
        self.gram.add(Outer::signed(signs, Rows::new(panel, m), Rows::new(panel, m)));
        // Additions go first, which keeps the factor as far from singular as can be.
        for wanted in [1.0, -1.0] {
            for (u, _) in panel.chunks_exact(m.max(1)).zip(signs).filter(|(_, sign)| **sign == wanted) {
                self.dual.basis.modify(&self.columns, u, wanted);
            }
        }
    }

    pub(super) fn expect_updates(&mut self, count: usize) {
        self.dual.basis.stale |= count * ROWS_PER_UPDATE > self.dual.basis.members.len();
    }

    /// Holds and releases variables as the last sweep found. Returns how many changed.
    pub(super) fn follow_sides(&mut self) -> usize {
        let (mut signs, mut held, mut changes) = ([0.0; PANEL], 0, 0);
        self.work.panel.clear();
        for start in (0..self.sides.len()).step_by(RUN) {
            let mut bits = differences(&self.sides, &self.work.sides, start);
            while bits != 0 {
                let i = start + bits.trailing_zeros() as usize;
                bits &= bits - 1;
                changes += 1;
                self.expect_updates(changes);
                self.sides[i] = self.work.sides[i];
                let scale = self.metric.uncoupled_entry(i).sqrt();
                self.work.panel.extend(self.vectors.across(i).map(|entry| scale * entry));
                signs[held] = if self.sides[i].is_held() { -1.0 } else { 1.0 };
                held = (held + 1) % PANEL;
                if held == 0 {
                    self.add_panel(&signs);
                    self.work.panel.clear();
                }
            }
        }
        if changes == 0 {
            return 0;
        }
        self.add_panel(&signs[..held]);
        self.refresh_worn();
        changes
    }
}
