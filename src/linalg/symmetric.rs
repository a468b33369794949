//! A dense symmetric matrix, stored as one triangle so that a product reads half as much.

use super::blocks::transpose;
use super::kernels::prefetch;
use super::lanes::{LANES, Lanes, with_lanes};
use super::outer::row_start;
use super::{OutOfMemory, Outer, Rows, Shape, add_scaled, nonzero_positions, reserve};

/// A product is taken by columns if the vector has one nonzero for so many entries. The two ways cost the same there.
const ENTRIES_PER_COLUMN: usize = 16;
/// So many entries stay in the cache, and later ones are fetched ahead.
const CACHED: usize = 1 << 17;

/// The lower triangle by rows, of the matrix or of its [factor](super::factored).
#[derive(Debug, Clone, Default)]
pub struct Symmetric {
    pub(super) entries: Vec<f64>,
    order: usize,
    pub(super) factored: bool,
}

fn place(i: usize, j: usize) -> usize {
    row_start(i.max(j)) + i.min(j)
}

impl Symmetric {
    pub fn reserve(&mut self, order: usize) -> Result<(), OutOfMemory> {
        reserve(&mut self.entries, row_start(order))
    }

    /// None unless these are the [`entries`](Self::entries) of a matrix of this order.
    pub fn from_entries(order: usize, entries: Vec<f64>, factored: bool) -> Option<Self> {
        (entries.len() == row_start(order)).then_some(Self { entries, order, factored })
    }

    pub fn entries(&self) -> &[f64] {
        &self.entries
    }

    pub fn order(&self) -> usize {
        self.order
    }

    /// The stored part of a row.
    #[inline(always)]
    pub fn row(&self, i: usize) -> &[f64] {
        &self.entries[row_start(i)..][..i + 1]
    }

    pub fn clear(&mut self) {
        self.truncate(0);
        self.factored = false;
    }

    pub(super) fn truncate(&mut self, order: usize) {
        self.order = order;
        self.entries.truncate(row_start(order));
    }

    /// Becomes the zero matrix of this order.
    pub fn reset(&mut self, order: usize) {
        self.clear();
        self.entries.resize(row_start(order), 0.0);
        self.order = order;
    }

    /// Adds a variable that is coupled to no other.
    pub fn push(&mut self, entry: f64) {
        self.order += 1;
        self.entries.resize(row_start(self.order) - 1, 0.0);
        self.entries.push(if self.factored { entry.sqrt() } else { entry });
    }

    /// Becomes the lower triangle of an n × n matrix.
    pub fn assign(&mut self, n: usize, matrix: &[f64]) {
        self.clear();
        (0..n).for_each(|i| self.entries.extend_from_slice(&matrix[i * n..=i * n + i]));
        self.order = n;
    }

    /// Deletes row and column `gone`. The `labels` of the variables follow their new order.
    pub fn remove(&mut self, gone: usize, labels: &mut Vec<usize>, scratch: &mut Vec<f64>) {
        if self.factored {
            labels.remove(gone);
            return self.remove_from_factor(gone, scratch);
        }
        labels.swap_remove(gone);
        let last = self.order - 1;
        for j in 0..last {
            self.entries[place(gone, j)] = self.entries[place(last, if j == gone { last } else { j })];
        }
        self.truncate(last);
    }

    pub fn diagonal_entry(&self, i: usize) -> f64 {
        if self.factored {
            (i..self.order).map(|k| self.entries[place(k, i)].powi(2)).sum()
        } else {
            self.entries[place(i, i)]
        }
    }

    /// For a matrix that is not factored.
    pub fn map_diagonal(&mut self, change: impl Fn(f64) -> f64) {
        (0..self.order).for_each(|i| self.entries[place(i, i)] = change(self.entries[place(i, i)]));
    }

    /// `out` = column `i`.
    pub fn write_column(&self, i: usize, out: &mut Vec<f64>) {
        out.clear();
        out.resize(self.order, 0.0);
        if !self.factored {
            return self.add_column(i, 1.0, out);
        }
        for k in i..self.order {
            let row = &self.entries[row_start(k)..row_start(k + 1)];
            add_scaled(&mut out[..=k], row[i], row);
        }
    }

    /// `out += A x`.
    pub fn add_product(&self, x: &[f64], out: &mut [f64]) {
        if self.factored {
            return self.add_factored_product(x, out);
        }
        let (x, out) = (&x[..self.order], &mut out[..self.order]);
        if nonzero_positions(x).nth(self.order / ENTRIES_PER_COLUMN).is_none() {
            return nonzero_positions(x).for_each(|i| self.add_column(i, x[i], out));
        }
        with_lanes!(|lanes| for first in (0..self.order).step_by(LANES) {
            self.add_product_of_block(lanes, first, x, out);
        });
    }

    /// `out += weight` times column `i`.
    fn add_column(&self, i: usize, weight: f64, out: &mut [f64]) {
        let (head, rest) = out.split_at_mut(i + 1);
        add_scaled(head, weight, self.row(i));
        (i + 1..).zip(rest).for_each(|(j, out)| *out += weight * self.entries[row_start(j) + i]);
    }

    /// The share in the product of the next eight stored rows, both as rows and as columns.
    #[inline(always)]
    fn add_product_of_block<L: Lanes>(&self, lanes: L, first: usize, x: &[f64], out: &mut [f64]) {
        let mut sums = [lanes.zero(); LANES];
        if L::IS_ROOMY && first + LANES / 2 < self.order {
            sums = self.add_product_of_rows(lanes, first, x, out);
        } else {
            for (half, from) in sums.as_chunks_mut::<4>().0.iter_mut().zip([first, first + 4]) {
                if from < self.order {
                    *half = self.add_product_of_rows(lanes, from, x, out);
                }
            }
        }
        lanes.add_to(&mut out[first..], lanes.totals(sums));
    }

    /// Adds the share of `N` rows as columns, and returns the lanes of their products with `x`. The last row stands in,
    /// with no weight, for any beyond it.
    #[inline(always)]
    fn add_product_of_rows<L: Lanes, const N: usize>(
        &self,
        lanes: L,
        first: usize,
        x: &[f64],
        out: &mut [f64],
    ) -> [L::Vector; N] {
        let corner = first / LANES * LANES;
        let (mut bodies, mut ends) = ([&[][..]; N], [&[][..]; N]);
        let (mut weights, mut sums) = ([lanes.zero(); N], [lanes.zero(); N]);
        for r in 0..N {
            let (body, end) = self.row((first + r).min(self.order - 1)).split_at(corner);
            (bodies[r], ends[r]) = (body.as_chunks::<LANES>().0, end);
            weights[r] = lanes.splat(x.get(first + r).copied().unwrap_or(0.0));
        }
        let is_far = row_start(first) >= CACHED;
        let pairs = x[..corner].as_chunks::<LANES>().0.iter().zip(out[..corner].as_chunks_mut::<LANES>().0);
        for (k, (x, out)) in pairs.enumerate() {
            let (x, mut column) = (lanes.load(x), lanes.load(out));
            if is_far {
                (0..N).for_each(|r| prefetch(ends[N - 1], (N * k + r + 1) * LANES));
            }
            for r in 0..N {
                let row = lanes.load(&bodies[r][k]);
                sums[r] = lanes.add_product(sums[r], row, x);
                column = lanes.add_product(column, row, weights[r]);
            }
            lanes.store(out, column);
        }
        let (x, mut column) = (lanes.load(&x[corner..]), lanes.load(&out[corner..]));
        for r in 0..N {
            sums[r] = lanes.add_product(sums[r], lanes.load(ends[r]), x);
            // The diagonal entry counts once.
            column = lanes.add_product(column, lanes.load(&ends[r][..ends[r].len() - 1]), weights[r]);
        }
        lanes.store(&mut out[corner..], column);
        sums
    }

    /// A += B S Bᵀ, where B has `columns` columns and its rows lie end to end. S is diagonal, with these `signs`, or 1
    /// where they are missing. `panel` is work space, for one column at least.
    pub fn add_row_products(&mut self, rows: &[f64], columns: usize, signs: &[f64], panel: &mut [f64]) {
        let (order, depth) = (self.order, panel.len() / self.order);
        for start in (0..columns).step_by(depth) {
            let count = depth.min(columns - start);
            transpose(Rows::new(rows, columns).skip(start), order, &mut panel[..count * order]);
            let (terms, signs) = (Rows::new(panel, order), signs.get(start..).unwrap_or_default());
            Outer { count, signs, left: terms, right: terms }
                .add_to(&mut self.entries, Shape::Triangle(order));
        }
    }

    /// A += Σ signs[r] uᵣuᵣᵀ, for vectors uᵣ that lie end to end and are used up.
    pub fn add_outer(&mut self, vectors: &mut [f64], signs: &[f64]) {
        if self.factored {
            return self.modify_factor(self.order, vectors, signs);
        }
        let rows = Rows::new(vectors, self.order);
        Outer::signed(signs, rows, rows).add_to(&mut self.entries, Shape::Triangle(self.order));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::dot;

    #[test]
    fn the_product_is_that_of_the_outer_products() {
        for (n, spacing) in (1..70).flat_map(|n| [(n, 1), (n, 23)]) {
            let vectors: Vec<f64> = (0..2 * n).map(|i| (i * i % 7) as f64 - 3.0).collect();
            let x: Vec<f64> =
                (0..n).map(|i| if (n - i) % spacing == 0 { (i % 5) as f64 - 1.0 } else { 0.0 }).collect();
            let (mut matrix, mut product) = (Symmetric::default(), vec![0.0; n]);
            (0..n).for_each(|_| matrix.push(0.0));
            matrix.add_outer(&mut vectors.clone(), &[1.0, -1.0]);
            matrix.add_product(&x, &mut product);
            let (u, v) = vectors.split_at(n);
            let expected: Vec<f64> = (0..n).map(|i| u[i] * dot(u, &x) - v[i] * dot(v, &x)).collect();
            assert_eq!(product, expected);
        }
    }
}
