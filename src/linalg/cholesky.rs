//! A Cholesky factor that follows its matrix through changes, each in quadratic time.

use super::kernels::{add_rows, dot, dots, vectorised};
use super::{OutOfMemory, Square};
use crate::store::stored;

/// A downdate that leaves less than this share of a squared pivot has lost too many digits.
const SMALLEST_SHARE: f64 = 1e-6;

/// The upper triangular U of A = UᵀU. Entries below the diagonal mean nothing.
#[derive(Debug, Clone, Default)]
pub struct Cholesky {
    upper: Square,
}

impl Cholesky {
    pub fn reserve(&mut self, largest_order: usize) -> Result<(), OutOfMemory> {
        self.upper.reserve(largest_order)
    }

    pub fn order(&self) -> usize {
        self.upper.order()
    }

    pub fn clear(&mut self) {
        self.upper.truncate(0);
    }

    /// Factors an n × n matrix. Returns false if a squared pivot is not above `least`.
    pub fn factor(&mut self, n: usize, matrix: &[f64], least: f64, scratch: &mut Vec<f64>) -> bool {
        self.clear();
        matrix.chunks_exact(n).enumerate().all(|(j, row)| {
            scratch.clear();
            scratch.extend_from_slice(&row[..j]);
            self.forward(scratch);
            let square = row[j] - dot(scratch, scratch);
            self.push(scratch, square.sqrt());
            square > least
        })
    }

    /// Of Uᵀ.
    pub fn lower_entry(&self, i: usize, j: usize) -> f64 {
        if j <= i { self.upper[(j, i)] } else { 0.0 }
    }

    /// Solves Uᵀy = x in place.
    pub fn forward(&self, x: &mut [f64]) {
        vectorised(
            #[inline(always)]
            || {
                for i in 0..self.order() {
                    let row = self.upper.row(i);
                    x[i] /= row[i];
                    let weight = -x[i];
                    add_rows(&mut x[i + 1..], [weight], [&row[i + 1..]]);
                }
            },
        );
    }

    /// Solves Uy = x in place.
    pub fn backward(&self, x: &mut [f64]) {
        vectorised(
            #[inline(always)]
            || {
                for i in (0..self.order()).rev() {
                    let row = self.upper.row(i);
                    x[i] = (x[i] - dots([&row[i + 1..]], &x[i + 1..])[0]) / row[i];
                }
            },
        );
    }

    /// Borders A. `column` is its new column after [`Self::forward`].
    pub fn push(&mut self, column: &[f64], pivot: f64) {
        let last = self.order();
        self.upper.grow();
        for (i, &entry) in column.iter().enumerate() {
            self.upper[(i, last)] = entry;
        }
        self.upper[(last, last)] = pivot;
    }

    /// Deletes row and column `gone` of A.
    pub fn remove(&mut self, gone: usize, scratch: &mut Vec<f64>) {
        let (order, stride) = (self.order(), self.upper.stride);
        scratch.clear();
        scratch.extend_from_slice(&self.upper.row(gone)[1..]);
        for i in 0..gone {
            self.upper.row_mut(i).copy_within(gone + 1.., gone);
        }
        for i in gone + 1..order {
            self.upper.entries.copy_within(i * stride + i..i * stride + order, (i - 1) * (stride + 1));
        }
        self.upper.truncate(order - 1);
        self.modify_from(gone, scratch, 1.0);
    }

    /// Where A is a Gram matrix, subtracts its vector `earlier` from its vector `later`.
    pub fn subtract(&mut self, later: usize, earlier: usize) {
        debug_assert!(earlier < later);
        for i in 0..=earlier {
            self.upper[(i, later)] -= self.upper[(i, earlier)];
        }
    }

    /// A += sign · xxᵀ, using up `x`. After `false` the factor is spoilt and must be built again.
    pub fn modify(&mut self, x: &mut [f64], sign: f64) -> bool {
        self.modify_from(0, x, sign)
    }

    fn modify_from(&mut self, first: usize, x: &mut [f64], sign: f64) -> bool {
        vectorised(
            #[inline(always)]
            || {
                for i in first..self.order() {
                    let row = self.upper.row_mut(i);
                    let (old, entry) = (row[i], x[i]);
                    let square = old * old + sign * entry * entry;
                    if square.is_nan() || square <= SMALLEST_SHARE * old * old {
                        return false;
                    }
                    let pivot = square.sqrt();
                    row[i] = pivot;
                    rotate(&mut row[i + 1..], &mut x[i + 1..], (old, entry, pivot), sign);
                }
                true
            },
        )
    }
}

/// Takes `x` into a row of a factor, with this sign, as the row's pivot goes from `old` to `pivot` by x's `entry`.
#[inline(always)]
pub(super) fn rotate(row: &mut [f64], x: &mut [f64], (old, entry, pivot): (f64, f64, f64), sign: f64) {
    let inverse = 1.0 / pivot;
    let (cosine, sine) = (old * inverse, entry * inverse);
    let pairs = row.iter_mut().zip(x);
    if sign > 0.0 {
        for (u, x) in pairs {
            (*u, *x) = (cosine * *u + sine * *x, cosine * *x - sine * *u);
        }
    } else {
        // The mixed form of the hyperbolic rotation, which is the stable one.
        let (shrink, ratio) = (pivot / old, entry / old);
        for (u, x) in pairs {
            *u = cosine * *u - sine * *x;
            *x = shrink * *x - ratio * *u;
        }
    }
}

stored!(Cholesky { upper: "upper" });

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::add_scaled;

    fn assert_factors(factor: &Cholesky, vectors: &[Vec<f64>]) {
        assert_eq!(factor.order(), vectors.len());
        for (i, j) in (0..vectors.len()).flat_map(|j| (0..=j).map(move |i| (i, j))) {
            let product: f64 = (0..=i).map(|r| factor.upper[(r, i)] * factor.upper[(r, j)]).sum();
            assert!((product - dot(&vectors[i], &vectors[j])).abs() < 1e-11, "entry {i}, {j}");
        }
    }

    #[test]
    fn the_factor_follows_every_change() {
        let mut vectors: Vec<Vec<f64>> =
            (1..21).map(|j| (1..41).map(|i| f64::from(i * i * j + j * j).sin()).collect()).collect();
        let mut factor = Cholesky::default();
        for (j, vector) in vectors.iter().enumerate() {
            let mut column: Vec<f64> = vectors[..j].iter().map(|other| dot(other, vector)).collect();
            factor.forward(&mut column);
            factor.push(&column, (dot(vector, vector) - dot(&column, &column)).sqrt());
        }
        assert_factors(&factor, &vectors);

        let earlier = vectors[3].clone();
        add_scaled(&mut vectors[9], -1.0, &earlier);
        factor.subtract(9, 3);
        for gone in [3, 0, 17] {
            vectors.remove(gone);
            factor.remove(gone, &mut Vec::new());
            assert_factors(&factor, &vectors);
        }

        let last: Vec<f64> = vectors.iter().map(|vector| vector[39]).collect();
        assert!(factor.modify(&mut last.clone(), -1.0));
        assert_factors(&factor, &vectors.iter().map(|vector| vector[..39].to_vec()).collect::<Vec<_>>());
        assert!(factor.modify(&mut last.clone(), 1.0));
        assert_factors(&factor, &vectors);
        assert!(!factor.modify(&mut [100.0; 17], -1.0));
    }
}
