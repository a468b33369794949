//! Vector kernels, compiled for each instruction set and chosen at run time.
//!
//! Sums run over a fixed number of lanes and no multiply is fused with an add, so every processor
//! gives the same bits.

use std::ops::Range;

pub const LANES: usize = 8;
/// Vectors that have fewer entries in all stay in the cache.
pub const CACHED: usize = 1 << 17;

/// Runs `work` with the widest vectors that the processor has. Only code that is inlined into it gains,
/// so mark the closure `#[inline(always)]`.
#[inline(always)]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(work)
}

#[inline(always)]
pub(super) fn total(lanes: [f64; LANES]) -> f64 {
    ((lanes[0] + lanes[4]) + (lanes[2] + lanes[6])) + ((lanes[1] + lanes[5]) + (lanes[3] + lanes[7]))
}

/// Starts to load the entry that lies so far `ahead` of these, wherever that is.
#[inline(always)]
pub(super) fn prefetch(entries: &[f64], ahead: usize) {
    let _address = entries.as_ptr().wrapping_add(ahead);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every such processor has the instruction, and it ignores an address that is not valid.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T1>(_address.cast());
    }
}

/// The products of `x` with `N` vectors, in one pass over it.
#[inline(always)]
pub fn dots<const N: usize>(rows: [&[f64]; N], x: &[f64]) -> [f64; N] {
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

/// `out += Σ weights[r] rows[r]`.
#[inline(always)]
pub(super) fn add_rows<const N: usize>(out: &mut [f64], weights: [f64; N], mut rows: [&[f64]; N]) {
    for row in &mut rows {
        *row = &row[..out.len()];
    }
    for (i, out) in out.iter_mut().enumerate() {
        let mut sum = weights[0] * rows[0][i];
        for r in 1..N {
            sum += weights[r] * rows[r][i];
        }
        *out += sum;
    }
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    debug_assert_eq!(a.len(), b.len());
    if a.len() < LANES {
        return dots([a], b)[0];
    }
    vectorised(
        #[inline(always)]
        || dots([a], b)[0],
    )
}

pub fn norm(a: &[f64]) -> f64 {
    dot(a, a).sqrt()
}

pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    let mut lanes = [0.0; LANES];
    for (a, b) in a.chunks(LANES).zip(b.chunks(LANES)) {
        lanes.iter_mut().zip(a.iter().zip(b)).for_each(|(sum, (a, b))| *sum += (a - b) * (a - b));
    }
    total(lanes).sqrt()
}

/// `out += weight · x`.
pub fn add_scaled(out: &mut [f64], weight: f64, x: &[f64]) {
    debug_assert_eq!(out.len(), x.len());
    vectorised(
        #[inline(always)]
        || add_rows(out, [weight], [x]),
    );
}

/// Moves each entry by about `reach` times its size, or times 1 if it is zero.
pub fn nudge(point: &mut [f64], reach: f64) {
    for (i, x) in point.iter_mut().enumerate() {
        // Multiples of the golden ratio spread the factors evenly.
        *x += reach * (0.5 + (0.618034 * i as f64).fract()) * if *x == 0.0 { 1.0 } else { x.abs() };
    }
}

/// A view of vectors that lie `stride` apart, restricted to the entries from `start` on.
#[derive(Clone, Copy)]
pub struct Rows<'a> {
    entries: &'a [f64],
    stride: usize,
    start: usize,
}

impl<'a> Rows<'a> {
    pub fn new(entries: &'a [f64], stride: usize) -> Self {
        Self { entries, stride, start: 0 }
    }

    /// The same vectors without their first `count` entries.
    pub fn skip(self, count: usize) -> Self {
        Self { start: self.start + count, ..self }
    }

    /// The vectors from this one on.
    pub fn onwards(self, row: usize) -> Self {
        Self { entries: &self.entries[row * self.stride..], ..self }
    }

    #[inline(always)]
    fn span(&self, row: usize, length: usize) -> Range<usize> {
        let start = row * self.stride + self.start;
        start..start + length
    }

    #[inline(always)]
    pub(super) fn row(&self, row: usize, length: usize) -> &'a [f64] {
        &self.entries[self.span(row, length)]
    }

    /// `out[j] += row j · x`.
    pub fn add_products(self, x: &[f64], out: &mut [f64]) {
        vectorised(
            #[inline(always)]
            || {
                let n = x.len();
                let (fours, rest) = out.as_chunks_mut::<4>();
                for (k, out) in fours.iter_mut().enumerate() {
                    let j = 4 * k;
                    let rows = [self.row(j, n), self.row(j + 1, n), self.row(j + 2, n), self.row(j + 3, n)];
                    for (out, sum) in out.iter_mut().zip(dots(rows, x)) {
                        *out += sum;
                    }
                }
                for (k, out) in rest.iter_mut().enumerate() {
                    *out += dots([self.row(4 * fours.len() + k, n)], x)[0];
                }
            },
        );
    }

    /// `out += Σ weights[j] · row j`. Rows with no weight are not read.
    pub fn add_combination(self, weights: &[f64], out: &mut [f64]) {
        vectorised(
            #[inline(always)]
            || self.combine(weights.iter().copied(), out),
        );
    }

    /// Adds Σ signs[r] vᵣuᵣᵀ to a matrix given by its rows, where uᵣ is row r of these and vᵣ of `left`.
    pub fn add_outer_to<'m>(self, signs: &[f64], left: Rows, matrix: impl Iterator<Item = &'m mut [f64]>) {
        vectorised(
            #[inline(always)]
            || {
                for (i, out) in matrix.enumerate() {
                    let weight = |r: usize| signs[r] * left.entries[left.span(r, 0).start + i];
                    match signs.len() {
                        1 => add_rows(out, [weight(0)], [self.row(0, out.len())]),
                        2 => add_rows(
                            out,
                            [weight(0), weight(1)],
                            [self.row(0, out.len()), self.row(1, out.len())],
                        ),
                        count => self.combine((0..count).map(weight), out),
                    }
                }
            },
        );
    }

    #[inline(always)]
    fn combine(self, weights: impl Iterator<Item = f64>, out: &mut [f64]) {
        let (mut factors, mut rows, mut held) = ([0.0; 4], [&[][..]; 4], 0);
        for (j, weight) in weights.enumerate() {
            if weight != 0.0 {
                (factors[held], rows[held]) = (weight, self.row(j, out.len()));
                held = (held + 1) % 4;
                if held == 0 {
                    add_rows(out, factors, rows);
                }
            }
        }
        if held >= 2 {
            add_rows(out, [factors[0], factors[1]], [rows[0], rows[1]]);
        }
        if held % 2 == 1 {
            add_rows(out, [factors[held - 1]], [rows[held - 1]]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Small integers, whose sums are exact in any order.
    fn integers(count: usize, seed: usize) -> Vec<f64> {
        (0..count).map(|i| ((i * 7 + seed * 13) % 11) as f64 - 5.0).collect()
    }

    #[test]
    fn kernels_agree_with_plain_loops_at_every_length() {
        for (n, m) in (1..40).flat_map(|n| (1..10).map(move |m| (n, m))) {
            let (entries, x, weights) = (integers(m * (n + 2), 1), integers(n, 2), integers(m, 3));
            let entry = |j: usize, i: usize| entries[j * (n + 2) + 2 + i];
            let rows = Rows::new(&entries, n + 2).skip(2);
            let (mut products, mut combination) = (vec![1.0; m], vec![1.0; n]);
            rows.add_products(&x, &mut products);
            rows.add_combination(&weights, &mut combination);
            for (j, product) in products.into_iter().enumerate() {
                assert_eq!(product, 1.0 + (0..n).map(|i| entry(j, i) * x[i]).sum::<f64>());
            }
            for (i, sum) in combination.into_iter().enumerate() {
                assert_eq!(sum, 1.0 + (0..m).map(|j| entry(j, i) * weights[j]).sum::<f64>());
            }
        }
    }

    #[test]
    fn the_chosen_instruction_set_gives_the_baseline_bits() {
        let x: Vec<f64> = (1..1000).map(|i| f64::from(i).sin()).collect();
        let y: Vec<f64> = (1..1000).map(|i| f64::from(i).sqrt()).collect();
        assert_eq!(dot(&x, &y).to_bits(), dots([&x], &y)[0].to_bits());
    }
}
