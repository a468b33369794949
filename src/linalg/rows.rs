//! Products with the rows of a matrix, and their combinations.

use super::lanes::{LANES, Lanes, for_each_vector, with_lanes};
use super::positions::{Positions, WORD};

/// A combination of rows that are this long takes only a few at a time, since the processor fetches ahead in only so many
/// places.
const LONG: usize = 512;
const LONG_BATCH: usize = 8;

/// A number as it is stored. All arithmetic is in double precision.
pub trait Entry: Copy {
    fn load<L: Lanes>(lanes: L, entries: &[Self]) -> L::Vector;
}

impl Entry for f64 {
    #[inline(always)]
    fn load<L: Lanes>(lanes: L, entries: &[Self]) -> L::Vector {
        lanes.load(entries)
    }
}

impl Entry for f32 {
    #[inline(always)]
    fn load<L: Lanes>(lanes: L, entries: &[Self]) -> L::Vector {
        lanes.load_singles(entries)
    }
}

/// A view of vectors that lie `stride` apart.
#[derive(Clone, Copy)]
pub struct Rows<'a, T = f64> {
    entries: &'a [T],
    stride: usize,
}

impl<'a, T: Entry> Rows<'a, T> {
    pub fn new(entries: &'a [T], stride: usize) -> Self {
        Self { entries, stride }
    }

    /// The same vectors without their first `count` entries.
    #[inline(always)]
    pub fn skip(self, count: usize) -> Self {
        Self { entries: self.entries.get(count..).unwrap_or_default(), ..self }
    }

    /// The vectors from this one on.
    #[inline(always)]
    pub fn onwards(self, row: usize) -> Self {
        Self { entries: &self.entries[row * self.stride..], ..self }
    }

    #[inline(always)]
    pub(super) fn row(&self, row: usize, length: usize) -> &'a [T] {
        self.span(row, 0, length)
    }

    #[inline(always)]
    pub(super) fn span(&self, row: usize, start: usize, length: usize) -> &'a [T] {
        let start = row * self.stride + start;
        &self.entries[start..start + length]
    }

    /// The same span of each of the first `count` rows, with one check of the bounds for all.
    #[inline(always)]
    pub(super) fn spans(
        self,
        count: usize,
        start: usize,
        length: usize,
    ) -> impl Iterator<Item = &'a [T]> + Clone {
        let entries = &self.entries[start..];
        assert!(count == 0 || (count - 1).saturating_mul(self.stride) <= entries[length..].len());
        // SAFETY: the last span ends inside the entries, and the others begin no later.
        (0..count).map(move |r| unsafe { entries.get_unchecked(r * self.stride..r * self.stride + length) })
    }

    /// `out[j] += row j · x`.
    pub fn add_products(self, x: &[f64], out: &mut [f64]) {
        with_lanes!(|lanes| self.add_products_in(lanes, x, out));
    }

    #[inline(always)]
    pub(super) fn add_products_in<L: Lanes>(self, lanes: L, x: &[f64], out: &mut [f64]) {
        let mut first = 0;
        while first < out.len() {
            let (rows, left) = (self.onwards(first), out.len() - first);
            let (count, sums) = match left {
                5.. if L::IS_ROOMY => (left.min(8), rows.products::<L, 8>(lanes, left, x)),
                3.. => (left.min(4), rows.products::<L, 4>(lanes, left, x)),
                _ => (left, rows.products::<L, 2>(lanes, left, x)),
            };
            lanes.add_to(&mut out[first..first + count], sums);
            first += count;
        }
    }

    /// Those of the first `N` of `count` rows, in one pass over `x`. The last row stands in for any beyond it.
    #[inline(always)]
    fn products<L: Lanes, const N: usize>(self, lanes: L, count: usize, x: &[f64]) -> L::Vector {
        let (mut rows, mut sums) = ([&[][..]; N], [lanes.zero(); LANES]);
        for (r, row) in rows.iter_mut().enumerate() {
            *row = self.row(r.min(count - 1), x.len());
        }
        for_each_vector(
            x.len(),
            #[inline(always)]
            |start, end| {
                let x = lanes.load(&x[start..end]);
                for r in 0..N {
                    sums[r] = lanes.add_product(sums[r], T::load(lanes, &rows[r][start..end]), x);
                }
            },
        );
        lanes.totals(sums)
    }

    /// `out += Σ weights[j] · row j`, in that order. Rows with no weight are not read.
    pub fn add_combination(self, weights: &[f64], out: &mut [f64]) {
        with_lanes!(|lanes| self.add_combination_in(lanes, weights, out));
    }

    #[inline(always)]
    fn add_combination_in<L: Lanes>(self, lanes: L, weights: &[f64], out: &mut [f64]) {
        for (k, weights) in weights.chunks(WORD).enumerate() {
            let mut left = Positions::of(lanes, weights);
            while left.0 != 0 {
                let all = left.0;
                if out.len() < LONG {
                    left.0 = 0
                } else {
                    _ = left.nth(LONG_BATCH - 1)
                }
                self.onwards(k * WORD).add_terms(
                    lanes,
                    Positions(all ^ left.0).map(|j| (j, weights[j])),
                    out,
                );
            }
        }
    }

    /// The same for the rows that are listed with their weights. The sums stay in the registers.
    #[inline(always)]
    pub(super) fn add_terms<L: Lanes>(
        self,
        lanes: L,
        terms: impl Iterator<Item = (usize, f64)> + Clone,
        out: &mut [f64],
    ) {
        let (strips, rest) = out.as_chunks_mut::<{ 4 * LANES }>();
        for (k, strip) in strips.iter_mut().enumerate() {
            self.skip(4 * LANES * k).add_strip::<L, 4>(lanes, terms.clone(), strip);
        }
        let rows = self.skip(4 * LANES * strips.len());
        match rest.len() {
            0 => {}
            1..=8 => rows.add_strip::<L, 1>(lanes, terms, rest),
            9..=16 => rows.add_strip::<L, 2>(lanes, terms, rest),
            17..=24 => rows.add_strip::<L, 3>(lanes, terms, rest),
            _ => rows.add_strip::<L, 4>(lanes, terms, rest),
        }
    }

    /// For `N` vectors of entries, of which the last may be short.
    #[inline(always)]
    fn add_strip<L: Lanes, const N: usize>(
        self,
        lanes: L,
        terms: impl Iterator<Item = (usize, f64)>,
        out: &mut [f64],
    ) {
        let mut sums = [lanes.zero(); N];
        for (k, sum) in sums.iter_mut().enumerate() {
            *sum = lanes.load(&out[k * LANES..]);
        }
        for (j, weight) in terms {
            let (row, weight) = (self.row(j, out.len()), lanes.splat(weight));
            for (k, sum) in sums.iter_mut().enumerate() {
                *sum = lanes.add_product(*sum, weight, T::load(lanes, &row[k * LANES..]));
            }
        }
        for (k, sum) in sums.into_iter().enumerate() {
            lanes.store(&mut out[k * LANES..], sum);
        }
    }
}

/// Multiplies entry i of each row by factor i.
pub fn scale_rows(rows: &mut [f64], factors: &[f64]) {
    for row in rows.chunks_exact_mut(factors.len()) {
        row.iter_mut().zip(factors).for_each(|(entry, factor)| *entry *= factor);
    }
}

/// Replaces row `kept` by `mix` of it and row `gone`. Does nothing if there are no such rows.
pub fn merge_rows(rows: &mut [f64], n: usize, kept: usize, gone: usize, mix: impl Fn(f64, f64) -> f64) {
    if let Ok([kept, gone]) = rows.get_disjoint_mut([kept * n..kept * n + n, gone * n..gone * n + n]) {
        kept.iter_mut().zip(gone).for_each(|(kept, gone)| *kept = mix(*kept, *gone));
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
        for (n, m) in (1..70).chain([300]).flat_map(|n| (1..20).chain([150]).map(move |m| (n, m))) {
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
}
