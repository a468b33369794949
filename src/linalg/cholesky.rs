//! A Cholesky factor that follows its matrix through changes, each in quadratic time.

use super::lanes::{LANES, Lanes, for_each_vector, with_lanes};
use super::{OutOfMemory, Rows, Square};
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
    pub fn factor(&mut self, n: usize, matrix: &[f64], least: f64) -> bool {
        self.upper.assign(n, matrix);
        let (stride, entries) = (self.upper.stride, &mut self.upper.entries);
        with_lanes!(|lanes| {
            for i in 0..n {
                let (above, row) = entries.split_at_mut(i * stride);
                let (above, row) = (Rows::new(above, stride).skip(i), &mut row[i..n]);
                above.add_terms(lanes, (0..i).map(|r| (r, -above.row(r, 1)[0])), row);
                if row[0].is_nan() || row[0] <= least {
                    return false;
                }
                scale(lanes, row, row[0].sqrt().recip());
            }
            true
        })
    }

    /// Of U.
    pub fn entry(&self, i: usize, j: usize) -> f64 {
        if i <= j { self.upper[(i, j)] } else { 0.0 }
    }

    /// Solves Uᵀy = x in place. Like [`Self::backward`], it takes the corner of eight rows one entry at a time and
    /// the rest in vectors, and keeps the divisions out of the chain of steps that wait for each other.
    pub fn forward(&self, x: &mut [f64]) {
        let x = &mut x[..self.order()];
        with_lanes!(|lanes| for first in (0..x.len()).step_by(LANES) {
            let rows = self.upper.rows().onwards(first).skip(first);
            match x[first..].split_first_chunk_mut::<LANES>() {
                Some((block, rest)) => {
                    let mut solved = *block;
                    forward_in_corner(rows, &mut solved);
                    rows.skip(LANES).add_terms(lanes, solved.iter().map(|x| -x).enumerate(), rest);
                    *block = solved;
                }
                None => forward_in_corner(rows, &mut x[first..]),
            }
        });
    }

    /// The same for each column of a matrix, whose rows of this `length` lie end to end.
    pub fn forward_all(&self, matrix: &mut [f64], length: usize) {
        with_lanes!(|lanes| for i in 0..self.order() {
            let (above, row) = matrix[..(i + 1) * length].split_at_mut(i * length);
            Rows::new(above, length).add_terms(lanes, (0..i).map(|r| (r, -self.upper[(r, i)])), row);
            scale(lanes, row, self.upper[(i, i)].recip());
        });
    }

    /// Solves Uy = x in place.
    pub fn backward(&self, x: &mut [f64]) {
        let x = &mut x[..self.order()];
        with_lanes!(|lanes| for first in (0..x.len()).step_by(LANES).rev() {
            let rows = self.upper.rows().onwards(first).skip(first);
            match x[first..].split_first_chunk_mut::<LANES>() {
                Some((block, rest)) => {
                    let mut solved = [0.0; LANES];
                    if !rest.is_empty() {
                        rows.skip(LANES).add_products_in(lanes, rest, &mut solved);
                    }
                    solved.iter_mut().zip(&*block).for_each(|(sum, x)| *sum = x - *sum);
                    backward_in_corner(rows, &mut solved);
                    *block = solved;
                }
                None => backward_in_corner(rows, &mut x[first..]),
            }
        });
    }

    /// Borders A. `column` is its new column after [`Self::forward`].
    pub fn push(&mut self, column: &[f64], pivot: f64) {
        let last = self.order();
        self.upper.grow();
        self.upper.set_column(last, column);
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
        with_lanes!(|lanes| {
            for i in first..self.order() {
                let row = self.upper.row_mut(i);
                let (old, entry) = (row[i], x[i]);
                let square = old * old + sign * entry * entry;
                if square.is_nan() || square <= SMALLEST_SHARE * old * old {
                    return false;
                }
                // From the start of a vector, so that each row reads `x` as the last one wrote it.
                let start = (i + 1) / LANES * LANES;
                Rotation::new(old, entry, square.sqrt(), sign).apply(
                    lanes,
                    &mut row[start..],
                    &mut x[start..],
                );
                row[i] = square.sqrt();
            }
            true
        })
    }
}

#[inline(always)]
fn scale<L: Lanes>(lanes: L, row: &mut [f64], factor: f64) {
    for_each_vector(
        row.len(),
        #[inline(always)]
        |start, end| {
            let scaled = lanes.mul(lanes.load(&row[start..end]), lanes.splat(factor));
            lanes.store(&mut row[start..end], scaled);
        },
    );
}

#[inline(always)]
fn forward_in_corner(rows: Rows, x: &mut [f64]) {
    for i in 0..x.len() {
        let row = rows.row(i, x.len());
        x[i] *= row[i].recip();
        for j in (1..LANES).filter(|&j| i < j && j < row.len()) {
            x[j] -= x[i] * row[j];
        }
    }
}

#[inline(always)]
fn backward_in_corner(rows: Rows, x: &mut [f64]) {
    for i in (0..x.len()).rev() {
        let (row, mut sum) = (rows.row(i, x.len()), x[i]);
        for j in (1..LANES).rev().filter(|&j| i < j && j < row.len()) {
            sum -= x[j] * row[j];
        }
        x[i] = sum * row[i].recip();
    }
}

/// Turns two vectors, as a rule to take one into a row of a factor.
pub(super) struct Rotation {
    cosine: f64,
    sine: f64,
    /// For a downdate, the factors of the mixed form of the hyperbolic rotation, which is the stable one.
    mixed: Option<(f64, f64)>,
}

impl Rotation {
    /// The row's pivot goes from `old` to `pivot` by the vector's `entry`, taken with this sign.
    #[inline(always)]
    pub fn new(old: f64, entry: f64, pivot: f64, sign: f64) -> Self {
        let inverse = pivot.recip();
        Self {
            cosine: old * inverse,
            sine: entry * inverse,
            mixed: (sign < 0.0).then(|| (pivot / old, entry / old)),
        }
    }

    pub fn plane(cosine: f64, sine: f64) -> Self {
        Self { cosine, sine, mixed: None }
    }

    #[inline(always)]
    pub fn apply<L: Lanes>(self, lanes: L, row: &mut [f64], x: &mut [f64]) {
        let (cosine, sine, x) = (lanes.splat(self.cosine), lanes.splat(self.sine), &mut x[..row.len()]);
        let minus_sine = lanes.splat(-self.sine);
        for_each_vector(
            row.len(),
            #[inline(always)]
            |start, end| {
                let (u, v) = (lanes.load(&row[start..end]), lanes.load(&x[start..end]));
                let (u, v) = match self.mixed {
                    None => (
                        lanes.add_product(lanes.mul(cosine, u), sine, v),
                        lanes.add_product(lanes.mul(cosine, v), minus_sine, u),
                    ),
                    Some((shrink, ratio)) => {
                        let u = lanes.add_product(lanes.mul(cosine, u), minus_sine, v);
                        (u, lanes.add_product(lanes.mul(lanes.splat(shrink), v), lanes.splat(-ratio), u))
                    }
                };
                lanes.store(&mut row[start..end], u);
                lanes.store(&mut x[start..end], v);
            },
        );
    }
}

stored!(Cholesky { upper });

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::{add_scaled, dot};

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
