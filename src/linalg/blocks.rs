//! Products of matrices, in tiles that stay in the registers and blocks that stay in the cache. As in the other
//! kernels, the order of every sum is fixed.

use super::lanes::{LANES, total, vectorised};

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
/// entries. With `lower`, only j ≤ i is wanted.
pub fn add_row_products(a: &[f64], b: &[f64], n: usize, lower: bool, mut add: impl FnMut(usize, usize, f64)) {
    let (rows, columns) = (a.len() / n, b.len() / n);
    for start in (0..n).step_by(LONG_SPAN) {
        let length = LONG_SPAN.min(n - start);
        for i in (0..rows).step_by(TILE) {
            for j in (0..if lower { i + 1 } else { columns }).step_by(TILE) {
                let sums = vectorised(
                    #[inline(always)]
                    || tile_products(tile(a, n, i, start, length), tile(b, n, j, start, length)),
                );
                for (i, sums) in (i..rows).zip(sums) {
                    (j..if lower { i + 1 } else { columns }).zip(sums).for_each(|(j, sum)| add(i, j, sum));
                }
            }
        }
    }
}

#[inline(always)]
fn add_lane_products(sums: &mut [[f64; LANES]; TILE], left: [f64; LANES], right: &[[f64; LANES]; TILE]) {
    for r in 0..TILE {
        for l in 0..LANES {
            sums[r][l] += left[l] * right[r][l];
        }
    }
}

#[inline(always)]
fn tile_products(a: [&[f64]; TILE], b: [&[f64]; TILE]) -> [[f64; TILE]; TILE] {
    let (length, count) = (a[0].len(), a[0].len() / LANES);
    let (mut left, mut right) = ([&[][..]; TILE], [&[][..]; TILE]);
    for r in 0..TILE {
        (left[r], right[r]) = (&a[r].as_chunks::<LANES>().0[..count], &b[r].as_chunks::<LANES>().0[..count]);
    }
    let mut lanes = [[[0.0; LANES]; TILE]; TILE];
    // Written out, or the compiler neither unrolls nor vectorises it.
    for k in 0..count {
        let right = [right[0][k], right[1][k], right[2][k], right[3][k]];
        add_lane_products(&mut lanes[0], left[0][k], &right);
        add_lane_products(&mut lanes[1], left[1][k], &right);
        add_lane_products(&mut lanes[2], left[2][k], &right);
        add_lane_products(&mut lanes[3], left[3][k], &right);
    }
    // Opaque, or the compiler vectorises across the rows to suit the totals, and shuffles in the loop.
    let lanes = std::hint::black_box(lanes);
    let mut sums = [[0.0; TILE]; TILE];
    for (i, j) in (0..TILE * TILE).map(|k| (k / TILE, k % TILE)) {
        sums[i][j] = (count * LANES..length).fold(total(lanes[i][j]), |sum, k| sum + a[i][k] * b[j][k]);
    }
    sums
}

/// Copies the entries from `start` of rows of `n` into `block`, as rows of [`SPAN`] padded with zeros.
pub fn pack(rows: &[f64], n: usize, start: usize, block: &mut Vec<f64>) {
    block.clear();
    for row in rows.chunks_exact(n) {
        block.extend_from_slice(&row[start..n.min(start + SPAN)]);
        block.resize(block.len().next_multiple_of(SPAN), 0.0);
    }
}

/// Passes to `take` each row of `weights` times a packed `block`, with its number.
pub fn combine_block(weights: &[f64], block: &[f64], mut take: impl FnMut(usize, &[f64])) {
    const WIDTH: usize = 2 * LANES;
    let block = block.as_chunks::<SPAN>().0;
    let count = block.len();
    let rows = weights.len().checked_div(count).unwrap_or(0);
    for first in (0..rows).step_by(TILE) {
        let mut out = [[0.0; SPAN]; TILE];
        vectorised(
            #[inline(always)]
            || {
                let weights = tile(weights, count, first, 0, count);
                for part in 0..SPAN / WIDTH {
                    let mut sums = [[0.0; WIDTH]; TILE];
                    for (k, row) in block.iter().enumerate() {
                        let entries = row.as_chunks::<WIDTH>().0[part];
                        for (sums, weights) in sums.iter_mut().zip(weights) {
                            for l in 0..WIDTH {
                                sums[l] += weights[k] * entries[l];
                            }
                        }
                    }
                    for (out, sums) in out.iter_mut().zip(sums) {
                        out.as_chunks_mut::<WIDTH>().0[part] = sums;
                    }
                }
            },
        );
        (first..rows).zip(&out).for_each(|(i, row)| take(i, row));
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
            add_row_products(&a, &b, n, false, |i, j, sum| products[i * k + j] += sum);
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
