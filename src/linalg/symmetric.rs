//! A dense symmetric matrix, stored as one triangle so that a product reads half as much.

use super::kernels::{CACHED, LANES, prefetch, total, vectorised};
use super::{OutOfMemory, Rows, add_outer_in_tiles, add_scaled, reserve};
use crate::store::{require, stored};

/// Below this order, too much of the triangle lies outside whole tiles.
const LEAST_TILED: usize = 256;

/// The lower triangle by rows, of the matrix or of its [factor](super::factored).
#[derive(Debug, Clone, Default)]
pub struct Symmetric {
    pub(super) entries: Vec<f64>,
    order: usize,
    pub(super) factored: bool,
}

pub(super) fn row_start(i: usize) -> usize {
    i * (i + 1) / 2
}

fn place(i: usize, j: usize) -> usize {
    row_start(i.max(j)) + i.min(j)
}

impl Symmetric {
    pub fn reserve(&mut self, order: usize) -> Result<(), OutOfMemory> {
        reserve(&mut self.entries, row_start(order))
    }

    pub fn order(&self) -> usize {
        self.order
    }

    pub fn clear(&mut self) {
        self.truncate(0);
        self.factored = false;
    }

    pub(super) fn truncate(&mut self, order: usize) {
        self.order = order;
        self.entries.truncate(row_start(order));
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

    /// `out` = column `i`.
    pub fn write_column(&self, i: usize, out: &mut Vec<f64>) {
        out.clear();
        if !self.factored {
            return out.extend((0..self.order).map(|j| self.entries[place(i, j)]));
        }
        out.resize(self.order, 0.0);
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
        vectorised(
            #[inline(always)]
            || {
                let whole = self.order - self.order % 4;
                for first in (0..whole).step_by(4) {
                    match row_start(first) < CACHED {
                        true => self.add_product_of_rows::<4, false>(first, x, out),
                        false => self.add_product_of_rows::<4, true>(first, x, out),
                    }
                }
                for first in whole..self.order {
                    self.add_product_of_rows::<1, false>(first, x, out);
                }
            },
        );
    }

    /// The share of `N` stored rows in the product, both as rows and as columns. With `AHEAD` the next ones are
    /// fetched meanwhile.
    #[inline(always)]
    fn add_product_of_rows<const N: usize, const AHEAD: bool>(
        &self,
        first: usize,
        x: &[f64],
        out: &mut [f64],
    ) {
        let body = x[..first].as_chunks::<LANES>().0;
        let done = body.len() * LANES;
        let (mut rows, mut weights, mut lanes) = ([body; N], [0.0; N], [[0.0; LANES]; N]);
        for r in 0..N {
            rows[r] = &self.entries[row_start(first + r)..].as_chunks::<LANES>().0[..body.len()];
            weights[r] = x[first + r];
        }
        for (k, (x, out)) in body.iter().zip(out[..done].as_chunks_mut::<LANES>().0).enumerate() {
            let mut sum = *out;
            for r in 0..N {
                if AHEAD {
                    prefetch(rows[N - 1].as_flattened(), (N * k + r) * LANES + first + N);
                }
                let row = rows[r][k];
                for l in 0..LANES {
                    lanes[r][l] += row[l] * x[l];
                    sum[l] += row[l] * weights[r];
                }
            }
            *out = sum;
        }
        // Opaque for the reason given in `kernels::dots`.
        let lanes = std::hint::black_box(lanes);
        for (i, lanes) in (first..).zip(lanes) {
            let row = &self.entries[row_start(i)..=row_start(i) + i];
            let mut sum = total(lanes) + row[i] * x[i];
            for j in done..i {
                sum += row[j] * x[j];
                out[j] += row[j] * x[i];
            }
            out[i] += sum;
        }
    }

    /// A += Σ signs[r] uᵣuᵣᵀ, for vectors uᵣ that lie end to end and are used up.
    pub fn add_outer(&mut self, vectors: &mut [f64], signs: &[f64]) {
        if self.factored {
            for (u, &sign) in
                vectors.chunks_exact_mut(self.order.max(1)).zip(signs).take(self.order * signs.len())
            {
                vectorised(
                    #[inline(always)]
                    || self.modify_factor(u, sign),
                );
            }
            return;
        }
        if self.order >= LEAST_TILED {
            let (n, place) = (self.order, |i| (row_start(i), i + 1));
            let weight = |r: usize, i: usize| signs[r] * vectors[r * n + i];
            return add_outer_in_tiles(
                &mut self.entries,
                n,
                place,
                Rows::new(vectors, n),
                signs.len(),
                weight,
            );
        }
        let (rows, mut rest) = (Rows::new(vectors, self.order), &mut self.entries[..]);
        rows.add_outer_to(signs, rows, (1..=self.order).filter_map(|length| rest.split_off_mut(..length)));
    }
}

stored!(Symmetric { entries: "entries", order: "order", factored: "factored" = false } check |matrix: &Symmetric| {
    require(matrix.order < 1 << 20 && matrix.entries.len() == row_start(matrix.order), "a matrix has the wrong size")
});

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::dot;

    #[test]
    fn the_product_is_that_of_the_outer_products() {
        for n in 1..30 {
            let vectors: Vec<f64> = (0..2 * n).map(|i| (i * i % 7) as f64 - 3.0).collect();
            let x: Vec<f64> = (0..n).map(|i| (i % 5) as f64 - 1.0).collect();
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
