//! Adding many outer products to a matrix in one pass over it, in tiles that stay in the registers.

use pulp::{Simd, WithSimd};

use super::kernels::Rows;

/// The rows of a tile. Its width is a multiple of two vectors of any instruction set, so the bits are the same for all.
const HEIGHT: usize = 4;
const WIDTH: usize = 16;
/// The terms, and the entries of each, that stay in the cache while all rows pass.
const DEPTH: usize = 64;
const BREADTH: usize = 1024;

/// Adds Σᵣ weight(r, i) · (row r of `terms`) to row i of a matrix, for `count` terms and so many `rows`. `place(i)` gives
/// that row's start and its length, which is no less than the one before.
pub fn add_outer_in_tiles(
    matrix: &mut [f64],
    rows: usize,
    place: impl Fn(usize) -> (usize, usize),
    terms: Rows,
    count: usize,
    weight: impl Fn(usize, usize) -> f64,
) {
    let longest = rows.checked_sub(1).map_or(0, |last| place(last).1);
    let mut weights = [[0.0; HEIGHT]; DEPTH];
    for first_term in (0..count).step_by(DEPTH) {
        let weights = &mut weights[..DEPTH.min(count - first_term)];
        for start in (0..longest).step_by(BREADTH) {
            for first in (0..rows).step_by(HEIGHT) {
                let spans = std::array::from_fn(|k| {
                    let (begin, length) = if first + k < rows { place(first + k) } else { (0, 0) };
                    (begin + start, length.clamp(start, start + BREADTH) - start)
                });
                if spans.iter().all(|&(_, length)| length == 0) {
                    continue;
                }
                for (r, weights) in (first_term..).zip(&mut *weights) {
                    (first..rows).zip(weights).for_each(|(i, own)| *own = weight(r, i));
                }
                let terms = terms.onwards(first_term).skip(start);
                pulp::Arch::new().dispatch(Strip { matrix, spans, terms, weights });
            }
        }
    }
}

/// A row of tiles, with what is left at its end.
struct Strip<'a> {
    matrix: &'a mut [f64],
    /// Where each of its rows begins, and how long it is.
    spans: [(usize, usize); HEIGHT],
    terms: Rows<'a>,
    weights: &'a [[f64; HEIGHT]],
}

impl WithSimd for Strip<'_> {
    type Output = ();

    /// The compiler does not find these vectors by itself.
    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { matrix, spans, terms, weights } = self;
        let width = 2 * size_of::<S::f64s>() / size_of::<f64>();
        let tiled = spans.iter().fold(BREADTH, |least, &(_, length)| least.min(length)) / WIDTH * WIDTH;
        for j in (0..tiled).step_by(width) {
            let mut sums = [[simd.splat_f64s(0.0); 2]; HEIGHT];
            for (r, weights) in weights.iter().enumerate() {
                let entries = S::as_simd_f64s(terms.skip(j).row(r, width)).0;
                for (sums, &weight) in sums.iter_mut().zip(weights) {
                    for (sum, &entry) in sums.iter_mut().zip(entries) {
                        *sum = simd.add_f64s(*sum, simd.mul_f64s(simd.splat_f64s(weight), entry));
                    }
                }
            }
            for (sums, (begin, _)) in sums.into_iter().zip(spans) {
                for (out, sum) in
                    S::as_mut_simd_f64s(&mut matrix[begin + j..][..width]).0.iter_mut().zip(sums)
                {
                    *out = simd.add_f64s(*out, sum);
                }
            }
        }
        for (k, (begin, length)) in spans.into_iter().enumerate().filter(|(_, (_, length))| *length > tiled) {
            let out = &mut matrix[begin + tiled..begin + length];
            for (r, weights) in weights.iter().enumerate() {
                let entries = terms.skip(tiled).row(r, out.len());
                out.iter_mut().zip(entries).for_each(|(out, entry)| *out += weights[k] * entry);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiles_agree_with_plain_loops() {
        let integers = |count: usize| (0..count).map(|i| (i * i % 13) as f64 - 6.0).collect::<Vec<_>>();
        for (m, k, n) in [(1, 1, 1), (5, 3, 9), (4, 9, 130), (13, 70, 2100)] {
            let (old, terms, weights) = (integers(m * n), integers(k * n + 5).split_off(5), integers(m * k));
            let (mut new, length) = (old.clone(), |i: usize| n * (i + 1) / m);
            let weight = |r: usize, i: usize| weights[i * k + r];
            add_outer_in_tiles(&mut new, m, |i| (i * n, length(i)), Rows::new(&terms, n), k, weight);
            for (i, j) in (0..m * n).map(|place| (place / n, place % n)) {
                let added = (0..k).filter(|_| j < length(i)).map(|r| weight(r, i) * terms[r * n + j]);
                assert_eq!(new[i * n + j], old[i * n + j] + added.sum::<f64>());
            }
        }
    }
}
