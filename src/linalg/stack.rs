//! Vectors of one length, each held in single precision if that loses nothing. A pass over them then reads half as much, and
//! gives the same bits.

use std::io;
use std::ops::Range;

use super::rows::{Rows, merge_rows};
use super::{Aligned, OutOfMemory, reserve, vectorised};
use crate::store::Writer;

/// Shorter vectors stay in the cache as they are.
pub const SHORTEST_NARROW: usize = 400;
/// A product that reads each vector twice takes a multiple of so many at a time, with about so many entries, which are then
/// still in the cache.
const FEWEST_CACHED: usize = 4;
const MOST_CACHED: usize = 16;
const CACHED_ENTRIES: usize = 2048;

/// Each vector has room for doubles, and a narrow one fills the first half of that.
#[derive(Debug, Clone, Default)]
pub struct Stack {
    words: Aligned,
    length: usize,
    /// Empty for short vectors.
    is_narrow: Vec<bool>,
}

/// Rounds each entry to the digits of single precision, and keeps its exponent.
pub fn round_to_single(entries: &mut [f64]) {
    const DROPPED: u32 = f64::MANTISSA_DIGITS - f32::MANTISSA_DIGITS;
    let rounded = |x: f64| f64::from_bits(x.to_bits().wrapping_add(1 << (DROPPED - 1)) >> DROPPED << DROPPED);
    vectorised(
        #[inline(always)]
        || entries.iter_mut().for_each(|entry| *entry = rounded(*entry)),
    );
}

impl Stack {
    /// Makes room for `count` vectors. Their `length` may differ from before only while there are none.
    pub fn reserve(&mut self, count: usize, length: usize) -> Result<(), OutOfMemory> {
        self.length = length;
        reserve(&mut self.is_narrow, if length < SHORTEST_NARROW { 0 } else { count })?;
        self.words.reserve(count.saturating_mul(length))
    }

    /// Of all the vectors together.
    pub fn len(&self) -> usize {
        self.words.len()
    }

    fn count(&self) -> usize {
        self.words.len() / self.length.max(1)
    }

    /// New vectors are zero.
    pub fn resize(&mut self, count: usize) {
        self.words.resize(count * self.length);
        self.is_narrow.resize(if self.length < SHORTEST_NARROW { 0 } else { count }, false);
    }

    pub fn push(&mut self, vector: &[f64]) {
        self.words.extend_from_slice(vector);
        self.resize(self.count());
        self.narrow(self.count() - 1);
    }

    #[inline(always)]
    fn holds_singles(&self, row: usize) -> bool {
        self.is_narrow.get(row) == Some(&true)
    }

    #[inline(always)]
    pub fn entry(&self, row: usize, i: usize) -> f64 {
        match self.holds_singles(row) {
            true => pulp::bytemuck::cast_slice::<_, f32>(&self.words)[2 * row * self.length + i].into(),
            false => self.words[row * self.length + i],
        }
    }

    /// Entry `i` of each vector.
    pub fn across(&self, i: usize) -> impl Iterator<Item = f64> {
        (0..self.count()).map(move |row| self.entry(row, i))
    }

    /// Makes those entries zero.
    pub fn clear_across(&mut self, i: usize) {
        for row in 0..self.count() {
            match self.holds_singles(row) {
                true => pulp::bytemuck::cast_slice_mut(&mut self.words)[2 * row * self.length + i] = 0f32,
                false => self.words[row * self.length + i] = 0.0,
            }
        }
    }

    /// A vector as doubles, which are written to `spare` if it is narrow.
    pub fn read<'a>(&'a self, row: usize, spare: &'a mut Vec<f64>) -> &'a [f64] {
        let words = &self.words[row * self.length..][..self.length];
        if !self.holds_singles(row) {
            return words;
        }
        spare.clear();
        let singles: &[f32] = &pulp::bytemuck::cast_slice(words)[..self.length];
        vectorised(
            #[inline(always)]
            || spare.extend(singles.iter().map(|&entry| f64::from(entry))),
        );
        spare
    }

    /// Holds a vector as doubles, and returns it.
    pub fn widen(&mut self, row: usize) -> &mut [f64] {
        let was_narrow = self.is_narrow.get_mut(row).is_some_and(std::mem::take);
        let words = &mut self.words[row * self.length..][..self.length];
        if was_narrow {
            // From the back, so that no single is overwritten before it is read.
            convert(words, true, |words, start, block| {
                let singles: &[f32] = &pulp::bytemuck::cast_slice(words)[start..];
                block.iter_mut().zip(singles).for_each(|(entry, &single)| *entry = single.into());
                words[start..][..block.len()].copy_from_slice(block);
            });
        }
        words
    }

    /// The same for all of them, end to end.
    pub fn widen_all(&mut self) -> &mut [f64] {
        (0..self.is_narrow.len()).for_each(|row| _ = self.widen(row));
        &mut self.words
    }

    /// Replaces vector `kept` by `mix` of it and vector `gone`.
    pub fn merge(&mut self, kept: usize, gone: usize, mix: impl Fn(f64, f64) -> f64) {
        [kept, gone].into_iter().for_each(|row| _ = self.widen(row));
        merge_rows(&mut self.words, self.length, kept, gone, mix);
    }

    /// A vector that will be written anew.
    pub fn renew(&mut self, row: usize) -> &mut [f64] {
        self.is_narrow.get_mut(row).into_iter().for_each(|is_narrow| *is_narrow = false);
        self.widen(row)
    }

    /// Holds a vector in single precision, if that loses nothing.
    pub fn narrow(&mut self, row: usize) {
        let Some(is_narrow @ false) = self.is_narrow.get_mut(row) else { return };
        let words = &mut self.words[row * self.length..][..self.length];
        *is_narrow = vectorised(
            #[inline(always)]
            || {
                words
                    .chunks(BLOCK)
                    .all(|block| block.iter().fold(true, |all, &x| all & (f64::from(x as f32) == x)))
            },
        );
        if *is_narrow {
            convert(words, false, |words, start, block| {
                block.copy_from_slice(&words[start..][..block.len()]);
                let singles: &mut [f32] = &mut pulp::bytemuck::cast_slice_mut(words)[start..];
                singles.iter_mut().zip(block).for_each(|(single, entry)| *single = *entry as f32);
            });
        }
    }

    pub fn narrow_all(&mut self) {
        (0..self.is_narrow.len()).for_each(|row| self.narrow(row));
    }

    pub fn rows(&self) -> StackRows<'_> {
        StackRows {
            wide: Rows::new(&self.words, self.length),
            narrow: Rows::new(pulp::bytemuck::cast_slice(&self.words), 2 * self.length),
            is_narrow: &self.is_narrow,
        }
    }

    /// `out += Σ signs[r] uᵣ (uᵣ·x)` over the vectors uᵣ, which are read from memory once.
    pub fn add_signed_projections(&self, signs: &[f64], x: &[f64], out: &mut [f64]) {
        let batch =
            (CACHED_ENTRIES / x.len()).clamp(FEWEST_CACHED, MOST_CACHED) / FEWEST_CACHED * FEWEST_CACHED;
        for (first, signs) in (0..).step_by(batch).zip(signs.chunks(batch)) {
            let (rows, weights) = (self.rows().onwards(first), &mut [0.0; MOST_CACHED][..signs.len()]);
            rows.add_products(x, weights);
            weights.iter_mut().zip(signs).for_each(|(weight, sign)| *weight *= sign);
            rows.add_combination(weights, out);
        }
    }

    /// Stores these vectors as one list of doubles.
    pub fn save(&self, rows: Range<usize>, writer: &mut Writer) -> io::Result<()> {
        let entries = rows.clone().flat_map(|row| (0..self.length).map(move |i| self.entry(row, i)));
        writer.reals(rows.len() * self.length, entries)
    }
}

/// The entries that change their precision at a time.
const BLOCK: usize = 64;

/// Calls `change` with the start of each block of a vector, and work space for the block.
#[inline(always)]
fn convert(words: &mut [f64], backwards: bool, change: impl Fn(&mut [f64], usize, &mut [f64])) {
    let (length, count, mut block) = (words.len(), words.len().div_ceil(BLOCK), [0.0; BLOCK]);

    vectorised(
        #[inline(always)]
        || {
            for start in (0..count).map(|k| BLOCK * if backwards { count - 1 - k } else { k }) {
                change(words, start, &mut block[..BLOCK.min(length - start)]);
            }
        },
    );
}

/// A view of a stack, with the kernels of [`Rows`].
#[derive(Clone, Copy)]
pub struct StackRows<'a> {
    wide: Rows<'a>,
    narrow: Rows<'a, f32>,
    is_narrow: &'a [bool],
}

impl StackRows<'_> {
    #[inline(always)]
    pub fn skip(self, count: usize) -> Self {
        Self { wide: self.wide.skip(count), narrow: self.narrow.skip(count), ..self }
    }

    #[inline(always)]
    pub fn onwards(self, row: usize) -> Self {
        let is_narrow = self.is_narrow.get(row..).unwrap_or_default();
        Self { wide: self.wide.onwards(row), narrow: self.narrow.onwards(row), is_narrow }
    }

    /// Calls `visit` with each run of one precision among the first `count` rows, and whether it is narrow.
    #[inline(always)]
    fn for_each_run(self, count: usize, mut visit: impl FnMut(Range<usize>, bool)) {
        let mut first = 0;
        for run in self.is_narrow[..count.min(self.is_narrow.len())].chunk_by(bool::eq) {
            visit(first..first + run.len(), run[0]);
            first += run.len();
        }
        if first < count {
            visit(first..count, false);
        }
    }

    pub fn add_products(self, x: &[f64], out: &mut [f64]) {
        self.for_each_run(out.len(), |run, is_narrow| match is_narrow {
            true => self.narrow.onwards(run.start).add_products(x, &mut out[run]),
            false => self.wide.onwards(run.start).add_products(x, &mut out[run]),
        });
    }

    pub fn add_combination(self, weights: &[f64], out: &mut [f64]) {
        self.for_each_run(weights.len(), |run, is_narrow| match is_narrow {
            true => self.narrow.onwards(run.start).add_combination(&weights[run], out),
            false => self.wide.onwards(run.start).add_combination(&weights[run], out),
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::scatter;

    #[test]
    fn narrow_vectors_give_the_bits_of_wide_ones() {
        for n in [SHORTEST_NARROW - 1, SHORTEST_NARROW + 3, 1029] {
            let (count, mut stack, mut plain) = (23, Stack::default(), Vec::new());
            stack.reserve(count, n).unwrap();
            for row in 0..count {
                let mut vector = Vec::from_iter((0..n).map(|i| scatter(i, row)));
                if row % 7 != 3 {
                    round_to_single(&mut vector);
                }
                // Too small for a single.
                vector[n - 1] *= if row == 5 { 1e-60 } else { 1.0 };
                stack.push(&vector);
                plain.extend(vector);
                assert_eq!(stack.holds_singles(row), n >= SHORTEST_NARROW && row % 7 != 3 && row != 5);
            }
            stack.clear_across(n / 2);
            plain.iter_mut().skip(n / 2).step_by(n).for_each(|entry| *entry = 0.0);

            let x = Vec::from_iter((0..n).map(|i| scatter(i, count)));
            let (mut products, mut sums) = ([[0.0; 21]; 2], [x.clone(), x.clone()]);
            let (own, wide) = (stack.rows().onwards(2).skip(1), Rows::new(&plain, n).onwards(2).skip(1));
            own.add_products(&x[1..], &mut products[0]);
            wide.add_products(&x[1..], &mut products[1]);
            own.add_combination(&products[0], &mut sums[0][1..]);
            wide.add_combination(&products[0], &mut sums[1][1..]);
            assert!(products[0] == products[1] && sums[0] == sums[1]);
            assert!(stack.read(1, &mut Vec::new()) == &plain[n..2 * n]);
            assert!(stack.across(n - 1).eq(plain.iter().skip(n - 1).step_by(n).copied()));
            assert!(*stack.widen_all() == *plain);
        }
    }
}
