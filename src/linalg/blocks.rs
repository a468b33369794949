//! Products of matrices, in tiles that stay in the registers and blocks that stay in the cache. As in the other
//! kernels, the order of every sum is fixed.

use super::Rows;
use super::lanes::{LANES, Lanes, with_lanes};

/// Rows of each factor in a tile.
const TILE: usize = 4;
/// Entries of each row that are worked on together. A thousand rows of this length fit the second cache.
pub const SPAN: usize = 128;
/// The same for products of rows, whose tiles must be long to pay for adding up their lanes.
const LONG_SPAN: usize = 4 * SPAN;

/// The entries from `start` of the tile of rows from `first`. The last row stands in for those beyond it.
#[inline(always)]
fn tile(rows: &[f64], n: usize, first: usize, start: usize, length: usize) -> [&[f64]; TILE] {
    std::array::from_fn(|r| &rows[((first + r) * n).min(rows.len() - n) + start..][..length])
}

/// Adds row i of `a` times row j of `b` to entry (i, j) of a matrix, by parts, through `add`. The rows have `n`
/// entries.
pub fn add_row_products(a: &[f64], b: &[f64], n: usize, mut add: impl FnMut(usize, usize, f64)) {
    let (rows, columns) = (a.len() / n, b.len() / n);
    for start in (0..n).step_by(LONG_SPAN) {
        let length = LONG_SPAN.min(n - start);
        for i in (0..rows).step_by(TILE) {
            for j in (0..columns).step_by(TILE) {
                let (left, right) = (tile(a, n, i, start, length), tile(b, n, j, start, length));
                let sums = with_lanes!(|lanes| tile_products(lanes, left, right));
                for (i, sums) in (i..rows).zip(sums) {
                    (j..columns).zip(sums).for_each(|(j, sum)| add(i, j, sum));
                }
            }
        }
    }
}

/// A processor with few registers takes the tile in quarters.
#[inline(always)]
fn tile_products<L: Lanes>(lanes: L, a: [&[f64]; TILE], b: [&[f64]; TILE]) -> [[f64; TILE]; TILE] {
    if L::IS_ROOMY {
        return products(lanes, a, b);
    }
    let mut sums = [[0.0; TILE]; TILE];
    for (i, j) in [(0, 0), (0, 2), (2, 0), (2, 2)] {
        for (sums, quarter) in sums[i..].iter_mut().zip(products(lanes, [a[i], a[i + 1]], [b[j], b[j + 1]])) {
            sums[j..j + 2].copy_from_slice(&quarter);
        }
    }
    sums
}

#[inline(always)]
fn products<L: Lanes, const N: usize>(lanes: L, a: [&[f64]; N], b: [&[f64]; N]) -> [[f64; N]; N] {
    let (length, count) = (a[0].len(), a[0].len() / LANES);
    let (mut left, mut right) = ([&[][..]; N], [&[][..]; N]);
    for r in 0..N {
        (left[r], right[r]) = (&a[r].as_chunks::<LANES>().0[..count], &b[r].as_chunks::<LANES>().0[..count]);
    }
    let mut vectors = [[lanes.zero(); N]; N];
    for k in 0..count {
        for i in 0..N {
            for j in 0..N {
                vectors[i][j] =
                    lanes.add_product(vectors[i][j], lanes.load(&left[i][k]), lanes.load(&right[j][k]));
            }
        }
    }
    // Opaque, or the compiler vectorises across the rows to suit the totals, and shuffles in the loop.
    let (vectors, mut sums) = (std::hint::black_box(vectors), [[0.0; N]; N]);
    for (i, j) in (0..N * N).map(|k| (k / N, k % N)) {
        sums[i][j] =
            (count * LANES..length).fold(lanes.total(vectors[i][j]), |sum, k| sum + a[i][k] * b[j][k]);
    }
    sums
}

/// `out` = the first columns of `count` rows, end to end.
pub(super) fn transpose(rows: Rows, count: usize, out: &mut [f64]) {
    let length = out.len() / count;
    // So many rows at a time fill whole cache lines.
    for first in (0..count).step_by(LANES) {
        let own: [_; LANES] = std::array::from_fn(|r| rows.row((first + r).min(count - 1), length));
        for (k, column) in out.chunks_exact_mut(count).enumerate() {
            column[first..].iter_mut().zip(own).for_each(|(entry, row)| *entry = row[k]);
        }
    }
}

/// Copies [`SPAN`] entries from `start` of rows of `n` into `block`, padded with zeros. The first vectors of all rows
/// come first, and so on, which is the order that they are read in.
pub fn pack(rows: &[f64], n: usize, start: usize, block: &mut Vec<f64>) {
    let count = rows.len() / n;
    block.clear();
    block.resize(count * SPAN, 0.0);
    let vectors = block.as_chunks_mut::<LANES>().0;
    for (r, row) in rows.chunks_exact(n).enumerate() {
        let (whole, rest) = row[start..n.min(start + SPAN)].as_chunks::<LANES>();
        whole.iter().enumerate().for_each(|(k, entries)| vectors[k * count + r] = *entries);
        if !rest.is_empty() {
            vectors[whole.len() * count + r][..rest.len()].copy_from_slice(rest);
        }
    }
}

/// Passes to `take` each row of `weights` times a packed `block`, with its number.
pub fn combine_block(weights: &[f64], block: &[f64], mut take: impl FnMut(usize, &[f64])) {
    let (count, block) = (block.len() / SPAN, block.as_chunks::<LANES>().0);
    let rows = weights.len().checked_div(count).unwrap_or(0);
    for first in (0..rows).step_by(TILE) {
        let mut out = [[0.0; SPAN]; TILE];
        with_lanes!(|lanes| combine_tile(lanes, tile(weights, count, first, 0, count), block, &mut out));
        (first..rows).zip(&out).for_each(|(i, row)| take(i, row));
    }
}

/// It takes as many vectors of each row at a time as the registers hold.
#[inline(always)]
fn combine_tile<L: Lanes>(
    lanes: L,
    weights: [&[f64]; TILE],
    block: &[[f64; LANES]],
    out: &mut [[f64; SPAN]; TILE],
) {
    let (count, width) = (weights[0].len(), if L::IS_ROOMY { 2 } else { 1 });
    let [a, b, c, d] = weights;
    let weights = [a, &b[..count], &c[..count], &d[..count]];
    for first in (0..SPAN / LANES).step_by(width) {
        let columns = [&block[first * count..][..count], &block[(first + width - 1) * count..][..count]];
        let mut sums = [[lanes.zero(); TILE]; 2];
        for k in 0..count {
            for (sums, column) in sums[..width].iter_mut().zip(columns) {
                let entries = lanes.load(&column[k]);
                for (sum, weights) in sums.iter_mut().zip(weights) {
                    *sum = lanes.add_product(*sum, lanes.splat(weights[k]), entries);
                }
            }
        }
        for (v, sums) in (first..).zip(&sums[..width]) {
            for (out, &sum) in out.iter_mut().zip(sums) {
                lanes.store(&mut out.as_chunks_mut::<LANES>().0[v], sum);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_agree_with_plain_loops() {
        let integers = |count: usize| (0..count).map(|i| (i * i % 13) as f64 - 6.0).collect::<Vec<_>>();
        for (m, k, n) in [(1, 1, 1), (5, 3, 9), (4, 9, 130), (7, 6, 700)] {
            let (a, b, weights) = (integers(m * n), integers(k * n + 5).split_off(5), integers(m * k));
            let (mut products, mut block) = (vec![0.0; m * k], Vec::new());
            add_row_products(&a, &b, n, |i, j, sum| products[i * k + j] += sum);
            for (place, product) in products.into_iter().enumerate() {
                assert_eq!(product, (0..n).map(|l| a[place / k * n + l] * b[place % k * n + l]).sum::<f64>());
            }
            for start in (0..n).step_by(SPAN) {
                pack(&b, n, start, &mut block);
                combine_block(&weights, &block, |i, row| {
                    for (l, &entry) in (start..n).zip(row) {
                        assert_eq!(entry, (0..k).map(|j| weights[i * k + j] * b[j * n + l]).sum::<f64>());
                    }
                });
            }
        }
    }
}
