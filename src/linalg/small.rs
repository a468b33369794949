//! Products with small matrices, whose rows are as long as the vector and padded to whole lanes. They are
//! inlined into their caller, since a call to the general kernels would cost more than its arithmetic.

use super::{LANES, Rows, total};

/// A matrix with more entries does not stay in the nearest cache, and is left to the general kernels.
const LARGE: usize = 1 << 12;

/// The products of `x` with `N` vectors, in one pass over it.
#[inline(always)]
fn dots<const N: usize>(rows: [&[f64]; N], x: &[f64]) -> [f64; N] {
    let (body, tail) = x.as_chunks::<LANES>();
    let mut sums = [0.0; N];
    if !body.is_empty() {
        let mut chunks = [body; N];
        for r in 0..N {
            chunks[r] = &rows[r].as_chunks::<LANES>().0[..body.len()];
        }
        let mut lanes = [[0.0; LANES]; N];
        for (i, x) in body.iter().enumerate() {
            for r in 0..N {
                for l in 0..LANES {
                    lanes[r][l] += chunks[r][i][l] * x[l];
                }
            }
        }
        // Opaque, or the compiler vectorises across the rows to suit the totals, and shuffles in the loop.
        let lanes = std::hint::black_box(lanes);
        for r in 0..N {
            sums[r] = total(lanes[r]);
        }
    }
    for r in 0..N {
        for (a, x) in rows[r][x.len() - tail.len()..].iter().zip(tail) {
            sums[r] += a * x;
        }
    }
    sums
}

/// `out[j]` = row j · x.
#[inline(always)]
pub fn multiply(matrix: &[f64], x: &[f64], out: &mut [f64]) {
    let row = |j: usize| &matrix[j * x.len()..][..x.len()];
    let (fours, rest) = out.as_chunks_mut::<4>();
    for (k, out) in fours.iter_mut().enumerate() {
        *out = dots([row(4 * k), row(4 * k + 1), row(4 * k + 2), row(4 * k + 3)], x);
    }
    let (twos, last) = rest.as_chunks_mut::<2>();
    let j = 4 * fours.len();
    if let [out] = twos {
        *out = dots([row(j), row(j + 1)], x);
    }
    if let [out] = last {
        *out = dots([row(j + 2 * twos.len())], x)[0];
    }
}

/// `out` = Σ weights[j] · row j.
#[inline(always)]
pub fn combine(matrix: &[f64], weights: &[f64], out: &mut [f64]) {
    let width = out.len();
    if width * weights.len() > LARGE {
        out.fill(0.0);
        return Rows::new(matrix, width).add_combination(weights, out);
    }
    let start = combine_from::<{ 4 * LANES }>(matrix, weights, out, 0);
    let start = combine_from::<{ 2 * LANES }>(matrix, weights, out, start);
    let start = combine_from::<LANES>(matrix, weights, out, start);
    combine_from::<1>(matrix, weights, out, start);
}

/// The same for `N` columns at a time, whose sums stay in registers. Returns where the columns that are left begin.
#[inline(always)]
fn combine_from<const N: usize>(matrix: &[f64], weights: &[f64], out: &mut [f64], mut start: usize) -> usize {
    let width = out.len();
    while start + N <= width {
        let mut sums = [0.0; N];
        for (j, weight) in weights.iter().enumerate() {
            let row = &matrix[j * width + start..][..N];
            for l in 0..N {
                sums[l] += weight * row[l];
            }
        }
        out[start..start + N].copy_from_slice(&sums);
        start += N;
    }
    start
}

#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    dots([a], b)[0]
}
