//! The term xᵀQx / 2, for a sparse Q that is positive semidefinite.

use super::minorant::two_sum;
use super::{Minorant, Places, is_within, moved};
use crate::linalg::{OutOfMemory, collected, filled};

#[derive(Debug, Clone)]
pub struct Quadratic {
    pub diagonal: Vec<f64>,
    /// A diagonal matrix that is proved to be no more than Q.
    pub least_curvature: Vec<f64>,
    /// The other entries of both triangles, by rows: where each row starts, and then the end of the last.
    starts: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<f64>,
}

/// A row, a column and a value.
pub type Entry = (usize, usize, f64);

impl Quadratic {
    /// From distinct entries of one triangle. Its least curvature is 0 until [`Self::prove_convexity`].
    pub fn new(n: usize, entries: impl Iterator<Item = Entry> + Clone) -> Result<Self, OutOfMemory> {
        let mut diagonal = filled(0.0, n)?;
        entries.clone().filter(|(i, j, _)| i == j).for_each(|(i, _, value)| diagonal[i] = value);
        let others =
            entries.filter(|(i, j, _)| i != j).flat_map(|(i, j, value)| [(i, j, value), (j, i, value)]);
        let mut others = collected(others.clone(), others.count())?;
        others.sort_unstable_by_key(|&(i, j, _)| (i, j));
        Ok(Self {
            diagonal,
            least_curvature: filled(0.0, n)?,
            starts: collected((0..=n).map(|i| others.partition_point(|entry| entry.0 < i)), n + 1)?,
            columns: collected(others.iter().map(|entry| entry.1), others.len())?,
            values: collected(others.iter().map(|entry| entry.2), others.len())?,
        })
    }

    /// The entries of a row beside the diagonal, by rising columns.
    #[inline(always)]
    pub fn row(&self, i: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone {
        let span = self.starts[i]..self.starts[i + 1];
        self.columns[span.clone()].iter().copied().zip(self.values[span].iter().copied())
    }

    /// Those before the diagonal.
    pub fn lower_row(&self, i: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.row(i).take_while(move |&(j, _)| j < i)
    }

    /// The nonzeros of the lower triangle.
    pub fn entries(&self) -> impl Iterator<Item = Entry> + Clone {
        let row = |(i, &own): (usize, &f64)| {
            self.lower_row(i).chain([(i, own)]).map(move |(j, value)| (i, j, value))
        };
        self.diagonal.iter().enumerate().flat_map(row).filter(|entry| entry.2 != 0.0)
    }

    /// How many of them are below the diagonal.
    pub fn couplings(&self) -> usize {
        self.values.len() / 2
    }

    /// (Qx)ᵢ.
    #[inline]
    pub fn slope(&self, i: usize, x: &[f64]) -> f64 {
        self.row(i).fold(self.diagonal[i] * x[i], |sum, (j, value)| sum + value * x[j])
    }

    /// The size of the terms in that.
    fn terms(&self, i: usize, x: &[f64]) -> f64 {
        self.row(i).fold(self.diagonal[i] * x[i].abs(), |sum, (j, value)| sum + (value * x[j]).abs())
    }

    /// (Qx)ᵢ as if with twice the digits (Ogita, Rump and Oishi 2005). Along a flat direction of Q its terms cancel.
    fn exact_slope(&self, i: usize, x: &[f64]) -> f64 {
        let (sum, lost) = self.row(i).fold((self.diagonal[i] * x[i], 0.0), |(sum, lost), (j, value)| {
            let (sum, error) = two_sum(sum, value * x[j]);
            (sum, lost + error + value.mul_add(x[j], -(value * x[j])))
        });
        sum + (lost + self.diagonal[i].mul_add(x[i], -(self.diagonal[i] * x[i])))
    }

    pub fn value(&self, x: &[f64]) -> f64 {
        0.5 * (0..x.len()).map(|i| x[i] * self.exact_slope(i, x)).sum::<f64>()
    }

    pub(super) fn change(&self, x: &[f64], step: &[f64]) -> f64 {
        (0..x.len()).map(|i| (x[i] + 0.5 * step[i]) * self.slope(i, step)).sum()
    }

    pub(super) fn size(&self, x: &[f64]) -> f64 {
        (0..x.len()).map(|i| x[i].abs() * self.terms(i, x)).sum::<f64>() * 0.5
    }

    /// The tangent at p is Qp·(y − p/2).
    pub(super) fn add_minorant(&self, contact: &[f64], sum: &mut Minorant) {
        for (i, point) in contact.iter().enumerate() {
            let slope = self.exact_slope(i, contact);
            let terms = slope.abs()
                + f64::EPSILON * ((self.row(i).len() + 1) as f64).powi(2) * self.terms(i, contact);
            sum.add(i, (slope, terms, f64::EPSILON * terms), sum.anchor[i] - 0.5 * point);
        }
        sum.rounding += f64::EPSILON;
    }

    /// A principal submatrix keeps its share of the least curvature.
    pub(super) fn moved(&self, n: usize, place: Places) -> Result<Self, OutOfMemory> {
        let entries = self.entries().filter_map(|(i, j, value)| Some((place(i)?, place(j)?, value)));
        Ok(Self { least_curvature: moved(&self.least_curvature, n, place)?, ..Self::new(n, entries)? })
    }

    pub(super) fn words(&self) -> usize {
        3 * self.diagonal.len() + 2 * self.values.len()
    }

    pub(super) fn fits(&self, n: usize) -> bool {
        is_within(&self.diagonal, n, 0.0)
            && is_within(&self.least_curvature, n, 0.0)
            && self.values.iter().all(|value| value.is_finite())
    }
}
