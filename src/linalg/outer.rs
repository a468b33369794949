//! Adding outer products to a matrix in one pass over it, in tiles that stay in the registers.

use super::lanes::{LANES, Lanes, with_lanes};
use super::rows::Rows;

/// The rows of a tile.
const HEIGHT: usize = 4;
/// The terms, and the entries of each, that stay in the cache while all rows pass.
const DEPTH: usize = 64;
const BREADTH: usize = 1024;

/// Where row `i` of a lower triangle starts.
#[inline(always)]
pub(super) fn row_start(i: usize) -> usize {
    i * (i + 1) / 2
}

/// How the rows of a matrix lie in its entries.
#[derive(Clone, Copy)]
pub enum Shape {
    Rectangle {
        rows: usize,
        length: usize,
        stride: usize,
    },
    /// The lower triangle of a matrix of this order.
    Triangle(usize),
}

impl Shape {
    /// Rows of this length, end to end.
    pub fn packed(rows: usize, length: usize) -> Self {
        Self::Rectangle { rows, length, stride: length }
    }

    /// The number of rows, and the length of the longest.
    fn size(self) -> (usize, usize) {
        match self {
            Self::Rectangle { rows, length, .. } => (rows, length),
            Self::Triangle(order) => (order, order),
        }
    }

    /// Where a row starts, and its length.
    #[inline(always)]
    fn place(self, i: usize) -> (usize, usize) {
        match self {
            Self::Rectangle { length, stride, .. } => (i * stride, length),
            Self::Triangle(_) => (row_start(i), i + 1),
        }
    }
}

/// Σ signs[r] vᵣuᵣᵀ over `count` terms, where vᵣ is row r of `left` and uᵣ of `right`. Each sign is ±1, and 1 if it is missing.
#[derive(Clone, Copy)]
pub struct Outer<'a> {
    pub count: usize,
    pub signs: &'a [f64],
    pub left: Rows<'a>,
    pub right: Rows<'a>,
}

impl<'a> Outer<'a> {
    pub fn new(count: usize, left: Rows<'a>, right: Rows<'a>) -> Self {
        Self { count, signs: &[], left, right }
    }

    pub fn signed(signs: &'a [f64], left: Rows<'a>, right: Rows<'a>) -> Self {
        Self { count: signs.len(), signs, left, right }
    }

    pub fn add_to(self, matrix: &mut [f64], shape: Shape) {
        let (rows, longest) = shape.size();
        let mut weights = [0.0; DEPTH * HEIGHT];
        with_lanes!(|lanes| for first_term in (0..self.count).step_by(DEPTH) {
            let batch = Self {
                count: DEPTH.min(self.count - first_term),
                signs: self.signs.get(first_term..).unwrap_or_default(),
                left: self.left.onwards(first_term),
                right: self.right.onwards(first_term),
            };
            for start in (0..longest).step_by(BREADTH) {
                let mut first = if let Shape::Triangle(_) = shape { start } else { 0 };
                while first + HEIGHT <= rows {
                    batch.strip::<HEIGHT>(first, &mut weights).add_to(lanes, matrix, shape, start);
                    first += HEIGHT;
                }
                for first in first..rows {
                    batch.strip::<1>(first, &mut weights).add_to(lanes, matrix, shape, start);
                }
            }
        });
    }

    /// The share of `H` rows from `first`. Its weights go side by side into `room`, with their signs.
    #[inline(always)]
    fn strip<const H: usize>(self, first: usize, room: &'a mut [f64]) -> Strip<'a, H> {
        let weights = &mut room.as_chunks_mut::<H>().0[..self.count];
        for (r, (weights, entries)) in
            weights.iter_mut().zip(self.left.spans(self.count, first, H)).enumerate()
        {
            let sign = self.signs.get(r).unwrap_or(&1.0);
            *weights = std::array::from_fn(|k| sign * entries[k]);
        }
        Strip { first, weights, right: self.right }
    }
}

/// Row `first` + k of the matrix gains Σ weights[r][k] uᵣ.
#[derive(Clone, Copy)]
struct Strip<'a, const H: usize> {
    first: usize,
    weights: &'a [[f64; H]],
    right: Rows<'a>,
}

impl<const H: usize> Strip<'_, H> {
    /// Goes along the rows from entry `start`: in wide tiles while all the rows last, and then a vector at a time.
    #[inline(always)]
    fn add_to<L: Lanes>(self, lanes: L, matrix: &mut [f64], shape: Shape, start: usize) {
        let mut places = [(0, 0); H];
        for (k, place) in places.iter_mut().enumerate() {
            *place = shape.place(self.first + k);
        }
        let (shortest, longest) = (places[0].1.min(start + BREADTH), places[H - 1].1.min(start + BREADTH));
        let count = (shortest - start) / LANES;
        // Rows of one known length leave no bounds to check in the loops.
        let (mut rest, mut passed) = (&mut *matrix, 0);
        let mut bodies: [&mut [[f64; LANES]]; H] = std::array::from_fn(|_| &mut [][..]);
        for (body, (begin, _)) in bodies.iter_mut().zip(places) {
            let (own, after) = rest[begin + start - passed..].split_at_mut(count * LANES);
            (*body, rest, passed) =
                (&mut own.as_chunks_mut().0[..count], after, begin + start + count * LANES);
        }
        let terms = self.right.spans(self.weights.len(), start, count * LANES);
        let terms = terms.map(|row| &row.as_chunks::<LANES>().0[..count]);
        let paired = if L::IS_ROOMY || H == 1 { count / 2 } else { 0 };
        for k in (0..paired).map(|pair| 2 * pair) {
            let sums = self.tile::<L, 2>(lanes, terms.clone().map(|row| row[k..k + 2].as_flattened()));
            for (body, sums) in bodies.iter_mut().zip(sums) {
                lanes.add_to(&mut body[k], sums[0]);
                lanes.add_to(&mut body[k + 1], sums[1]);
            }
        }
        for k in 2 * paired..count {
            let sums = self.tile::<L, 1>(lanes, terms.clone().map(|row| &row[k][..]));
            for (body, [sum]) in bodies.iter_mut().zip(sums) {
                lanes.add_to(&mut body[k], sum);
            }
        }
        let j = start + count * LANES;
        // The rows of a strip end in the same vector.
        if j < longest {
            let sums = self.tile::<L, 1>(lanes, self.right.spans(self.weights.len(), j, longest - j));
            // A short store holds up the load of the next row, which it overlaps, so the loads come first.
            let mut totals = [lanes.zero(); H];
            for ((total, (begin, length)), [sum]) in totals.iter_mut().zip(places).zip(sums) {
                *total = lanes.add(lanes.load(&matrix[begin + j..begin + length]), sum);
            }
            for (total, (begin, length)) in totals.into_iter().zip(places) {
                lanes.store(&mut matrix[begin + j..begin + length], total);
            }
        }
    }

    /// The sums for these spans of the uᵣ, which fill `N` vectors.
    #[inline(always)]
    fn tile<'a, L: Lanes, const N: usize>(
        self,
        lanes: L,
        spans: impl Iterator<Item = &'a [f64]>,
    ) -> [[L::Vector; N]; H] {
        let mut sums = [[lanes.zero(); N]; H];
        for (weights, row) in self.weights.iter().zip(spans) {
            for k in 0..N {
                let entries = lanes.load(&row[k * LANES..]);
                for (sums, &weight) in sums.iter_mut().zip(weights) {
                    sums[k] = lanes.add_product(sums[k], lanes.splat(weight), entries);
                }
            }
        }
        sums
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiles_agree_with_plain_loops() {
        let integers = |count: usize| (0..count).map(|i| (i * i % 13) as f64 - 6.0).collect::<Vec<_>>();
        let rectangles = [(1, 1, 1), (5, 3, 9), (4, 9, 130), (13, 70, 2100)]
            .map(|(rows, count, length)| (Shape::Rectangle { rows, length, stride: length + 3 }, count));
        let triangles = (1..40).chain([1030]).map(|order| (Shape::Triangle(order), order % 5));
        for (shape, count) in triangles.chain(rectangles) {
            let ((m, n), signs) = (
                shape.size(),
                (0..count / 2).map(|r| if r % 3 == 1 { 1.0 } else { -1.0 }).collect::<Vec<_>>(),
            );
            let (left, right) = (integers(count * m), integers(count * n + 5).split_off(5));
            let mut expected = integers(shape.place(m).0);
            let mut matrix = expected.clone();
            Outer { count, signs: &signs, left: Rows::new(&left, m), right: Rows::new(&right, n) }
                .add_to(&mut matrix, shape);
            for (i, r) in (0..m).flat_map(|i| (0..count).map(move |r| (i, r))) {
                let ((start, length), weight) =
                    (shape.place(i), signs.get(r).unwrap_or(&1.0) * left[r * m + i]);
                (0..length).for_each(|j| expected[start + j] += weight * right[r * n + j]);
            }
            assert!(matrix == expected, "{m} × {n}");
        }
    }
}
