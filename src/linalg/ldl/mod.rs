//! The sparse factor LDLᵀ of a quasi-definite matrix: its leading block is positive semidefinite, and the rest negative.
//!
//! The order of the pivots is fixed before their values are known, so they can cancel. The factor then goes on with
//! twice the digits. Nothing is allocated after [`Ldl::reserve`].

mod definite;
mod number;
mod ordering;
mod triangle;

use super::{OutOfMemory, reserve, vectorised};
use number::Number;
use ordering::Ordering;
pub use triangle::Triangle;
use triangle::counts_to_starts;

const NONE: u32 = u32::MAX;
/// A pivot below this share of its terms has too few digits left in one double.
const CANCELLED: f64 = 1e-12;
/// With two it is raised to this share, which is just above their rounding,
const LEAST_POSITIVE: f64 = 1e-29;
/// or to this. Dependent constraints disagree by the rounding of one double, and their multipliers move by that over the pivot.
const LEAST_NEGATIVE: f64 = 1e-22;
/// From this length on, a column without gaps is worth the test for that.
const SHORTEST_RUN: usize = 16;

/// The most that a factor may have: entries below the diagonal, and multiplications.
#[derive(Debug, Clone, Copy)]
pub struct Limits {
    pub entries: usize,
    pub work: f64,
}

#[derive(Debug, Clone, Default)]
pub struct Ldl {
    ordering: Ordering,
    /// In the order of elimination, as is all that follows.
    matrix: Triangle,
    /// L by columns: where each starts, and then the end of the last; and the rows of the entries.
    starts: Vec<u32>,
    rows: Vec<u32>,
    /// L by rows: how many entries each has, and their columns, each before its parent in the elimination tree.
    lengths: Vec<u32>,
    columns: Vec<u32>,
    /// Each number takes two places if the factor is wide.
    values: Vec<f64>,
    inverse_pivots: Vec<f64>,
    work: Vec<f64>,
    /// Work space: the elimination tree, and how much of each column is done.
    parents: Vec<u32>,
    ends: Vec<u32>,
    is_wide: bool,
}

impl Ldl {
    /// The words for each row, each entry of the matrix, and each of the factor.
    pub const WORDS: [usize; 3] = [12, 3, 3];

    pub fn reserve(&mut self, order: usize, entries: usize, fill: usize) -> Result<(), OutOfMemory> {
        self.ordering.reserve(order, entries)?;
        self.matrix.reserve(order, entries)?;
        for list in [&mut self.starts, &mut self.lengths, &mut self.parents, &mut self.ends] {
            reserve(list, order + 1)?;
        }
        reserve(&mut self.rows, fill)?;
        reserve(&mut self.columns, fill)?;
        reserve(&mut self.values, 2 * fill)?;
        reserve(&mut self.inverse_pivots, 2 * order)?;
        reserve(&mut self.work, 2 * order)
    }

    /// Prepares for a matrix whose diagonal may change, but keeps its zeros. Returns whether the factor is within the limits.
    pub fn analyse(&mut self, matrix: &Triangle, diagonal: &[f64], limits: Limits) -> bool {
        debug_assert!(diagonal.len() == matrix.order() && limits.entries < NONE as usize);
        self.is_wide = false;
        if !self.ordering.find(matrix, diagonal, limits, &mut self.rows) {
            return false;
        }
        self.matrix.permute(matrix, &self.ordering.positions);
        self.find_pattern(limits)
    }

    /// A row of L has the columns on the paths from the matrix's own up the elimination tree (Liu 1990).
    fn find_pattern(&mut self, limits: Limits) -> bool {
        let Self { matrix, starts, rows, lengths, columns, parents, ends: visitors, .. } = self;
        let order = matrix.order();
        for (list, value) in [(&mut *starts, 0), (lengths, 0), (parents, NONE), (visitors, NONE)] {
            list.clear();
            list.resize(order + 1, value);
        }
        columns.clear();
        let mut work = 0;
        for k in 0..order {
            let first = columns.len();
            visitors[k] = k as u32;
            for (mut j, _) in matrix.row(k) {
                let path = columns.len();
                while std::mem::replace(&mut visitors[j], k as u32) != k as u32 {
                    if columns.len() == limits.entries {
                        return false;
                    }
                    columns.push(j as u32);
                    starts[j] += 1;
                    work += u64::from(starts[j]);
                    parents[j] = parents[j].min(k as u32);
                    j = parents[j] as usize;
                }
                columns[path..].reverse();
            }
            columns[first..].reverse();
            lengths[k] = (columns.len() - first) as u32;
        }
        counts_to_starts(starts);
        rows.resize(columns.len(), 0);
        work as f64 <= limits.work
    }

    /// From now on, works with twice the digits.
    pub fn widen(&mut self) {
        self.is_wide = true;
    }

    /// Factors the matrix with this diagonal, whose first `positive` entries are those of the leading block.
    pub fn factor(&mut self, diagonal: &[f64], positive: usize) {
        vectorised(
            #[inline(always)]
            || {
                self.is_wide = self.is_wide || !self.factor_in::<1>(diagonal, positive);
                if self.is_wide {
                    self.factor_in::<2>(diagonal, positive);
                }
            },
        );
    }

    /// Row by row. With one double it gives up at a pivot that has cancelled, and with two it raises that pivot.
    #[inline(always)]
    fn factor_in<const N: usize>(&mut self, diagonal: &[f64], positive: usize) -> bool
    where
        [f64; N]: Number,
    {
        let Self {
            ordering, matrix, starts, rows, lengths, columns, values, inverse_pivots, work, ends, ..
        } = self;
        values.resize(N * rows.len(), 0.0);
        inverse_pivots.resize(N * matrix.order(), 0.0);
        work.clear();
        work.resize(N * matrix.order(), 0.0);
        let [values, inverse_pivots, work] =
            [values, inverse_pivots, work].map(|list| list.as_chunks_mut::<N>().0);
        ends.copy_from_slice(starts);
        let mut columns = columns.iter().map(|&j| j as usize);
        for (k, &node) in ordering.sequence.iter().enumerate() {
            matrix.row(k).for_each(|(j, value)| work[j] = Number::new(value));
            let mut pivot: [f64; N] = Number::new(diagonal[node as usize]);
            let mut terms = pivot.rounded().abs();
            for j in columns.by_ref().take(lengths[k] as usize) {
                let (entry, done) =
                    (std::mem::replace(&mut work[j], [0.0; N]), starts[j] as usize..ends[j] as usize);
                subtract_column(&rows[done.clone()], &values[done.clone()], entry, work);
                let factor = entry.times(inverse_pivots[j]);
                let term = factor.times(entry);
                (pivot, terms) = (pivot.minus(term), terms + term[0].abs());
                (rows[done.end], values[done.end]) = (k as u32, factor);
                ends[j] += 1;
            }
            let (sign, least) =
                if (node as usize) < positive { (1.0, LEAST_POSITIVE) } else { (-1.0, LEAST_NEGATIVE) };
            if N == 1 && sign * pivot.rounded() < CANCELLED * terms {
                return false;
            }
            if sign * pivot.rounded() <= least * terms {
                // A row of zeros has no scale, and any pivot will do.
                pivot = Number::new(sign * if terms > 0.0 { least * terms } else { 1.0 });
            }
            inverse_pivots[k] = pivot.inverse();
        }
        true
    }

    /// Replaces a right-hand side by the solution.
    pub fn solve(&mut self, vector: &mut [f64]) {
        vectorised(
            #[inline(always)]
            || if self.is_wide { self.solve_in::<2>(vector) } else { self.solve_in::<1>(vector) },
        );
    }

    #[inline(always)]
    fn solve_in<const N: usize>(&mut self, vector: &mut [f64])
    where
        [f64; N]: Number,
    {
        let Self { ordering, starts, rows, values, inverse_pivots, work, .. } = self;
        let (values, inverse_pivots) = (values.as_chunks::<N>().0, inverse_pivots.as_chunks::<N>().0);
        let work = work.as_chunks_mut::<N>().0;
        let column = |j: usize| {
            let span = starts[j] as usize..starts[j + 1] as usize;
            (&rows[span.clone()], &values[span])
        };
        work.iter_mut()
            .zip(&ordering.sequence)
            .for_each(|(entry, &i)| *entry = Number::new(vector[i as usize]));
        for j in 0..work.len() {
            let (rows, values) = column(j);
            subtract_column(rows, values, work[j], work);
        }
        for (j, &node) in ordering.sequence.iter().enumerate().rev() {
            let ((rows, values), mut entry) = (column(j), work[j].times(inverse_pivots[j]));
            for (&i, value) in rows.iter().zip(values).rev() {
                entry = entry.minus(value.times(work[i as usize]));
            }
            (work[j], vector[node as usize]) = (entry, entry.rounded());
        }
    }
}

/// `out` −= `weight` times a column, whose rows increase.
#[inline(always)]
fn subtract_column<T: Number>(rows: &[u32], values: &[T], weight: T, out: &mut [T]) {
    if rows.len() >= SHORTEST_RUN && (rows[rows.len() - 1] - rows[0]) as usize == rows.len() - 1 {
        for (out, value) in out[rows[0] as usize..].iter_mut().zip(values) {
            *out = out.minus(value.times(weight));
        }
    } else {
        for (&i, value) in rows.iter().zip(values) {
            out[i as usize] = out[i as usize].minus(value.times(weight));
        }
    }
}

#[cfg(test)]
mod tests {
    use testbed::Random;

    use super::*;

    const AMPLE: Limits = Limits { entries: 1 << 20, work: f64::INFINITY };

    /// The largest error in solving for a vector of small integers.
    fn error(factor: &mut Ldl, matrix: &Triangle, diagonal: &[f64], positive: usize) -> f64 {
        let x = Vec::from_iter((0..diagonal.len()).map(|i| (i % 7) as f64 - 3.0));
        let mut side = Vec::from_iter(x.iter().zip(diagonal).map(|(x, entry)| -x * entry));
        matrix.subtract_product(&x, &mut side, &mut x.clone());
        factor.factor(diagonal, positive);
        factor.solve(&mut side);
        side.iter().zip(&x).map(|(solved, x)| (solved + x).abs()).fold(0.0, f64::max)
    }

    #[test]
    fn random_systems_are_solved_in_both_widths() {
        for seed in 0..200 {
            let random = &mut Random::new(seed);
            let (n, m, mut matrix) = (1 + random.index(60), random.index(60), Triangle::default());
            (0..n).for_each(|_| matrix.push(std::iter::empty()));
            for _ in 0..m {
                let density = random.uniform(0.0, 1.0).powi(4);
                let entries = random.normals(n).into_iter().enumerate();
                matrix.push(entries.filter(|_| random.uniform(0.0, 1.0) < density));
            }
            let diagonal = [random.uniforms(n, 0.1, 2.0), random.uniforms(m, -2.0, -0.1)].concat();
            let mut factor = Ldl::default();
            assert!(factor.analyse(&matrix, &diagonal, AMPLE));
            assert!(error(&mut factor, &matrix, &diagonal, n) < 1e-10 && !factor.is_wide, "seed {seed}");
            factor.widen();
            assert!(error(&mut factor, &matrix, &diagonal, n) < 1e-12, "seed {seed}");
        }
    }

    #[test]
    fn a_pivot_that_cancels_widens_the_factor() {
        let mut matrix = Triangle::default();
        for row in [&[][..], &[], &[(0, 1.0), (1, 1.0)], &[(0, 1.0), (1, 1.0 + 0.5f64.powi(30))]] {
            matrix.push(row.iter().copied());
        }
        let (diagonal, mut factor) = ([1.0, 1.0, 0.0, 0.0], Ldl::default());
        assert!(factor.analyse(&matrix, &diagonal, AMPLE));
        assert!(error(&mut factor, &matrix, &diagonal, 2) < 1e-10 && factor.is_wide);
    }

    /// In its natural order, a grid of side k has k³ entries in its factor.
    #[test]
    fn a_grid_with_a_dense_row_keeps_a_sparse_factor_and_the_limits_hold() {
        const SIDE: usize = 60;
        let mut matrix = Triangle::default();
        matrix.push(std::iter::empty());
        for i in 0..SIDE * SIDE {
            let before = [(i % SIDE > 0).then_some(i), i.checked_sub(SIDE).map(|j| j + 1)];
            matrix.push(before.into_iter().flatten().map(|j| (j, -1.0)).chain([(0, 1e-3)]));
        }
        let (diagonal, mut factor) = (vec![5.0; matrix.order()], Ldl::default());
        assert!(!factor.analyse(&matrix, &diagonal, Limits { entries: 3 * SIDE * SIDE, ..AMPLE }));
        assert!(!factor.analyse(&matrix, &diagonal, Limits { work: 1e5, ..AMPLE }));
        assert!(factor.analyse(&matrix, &diagonal, Limits { entries: SIDE.pow(3) / 3, ..AMPLE }));
        assert!(error(&mut factor, &matrix, &diagonal, diagonal.len()) < 1e-12);
    }
}
