//! The master problem's stored form.

use super::Dense;
use super::column::{Column, Side};
use super::metric::MetricEntries;
use crate::bundle::Bundle;
use crate::linalg::{Stack, filled};
use crate::problem::{FeasibleSet, size_of_variable};
use crate::store::{LoadError, Validity, require, stored};

stored!(Dense {
    dimension, columns, images, image, costs, weights, gram, peaks, offsets, sides, scale, metric, dual,
    column_of, linear_column, zero_columns, multipliers, slopes, aggregate, step, trial, step_length
} scratch { vectors, first_vacancy, cut_room, ray_room, threads, work });

impl Dense {
    /// The vectors of the columns that stand for no cut, which the bundle cannot give back.
    pub fn other_columns(&self) -> impl Iterator<Item = (&Stack, usize)> + Clone {
        let mut of_cuts: Vec<_> = self.column_of.iter().flatten().copied().collect();
        of_cuts.sort_unstable();
        (0..self.columns.len())
            .filter(move |column| of_cuts.binary_search(column).is_err())
            .map(|column| (&self.vectors, column))
    }

    pub fn restore_columns<'a>(
        &mut self,
        bundle: &Bundle,
        mut others: impl Iterator<Item = &'a [f64]>,
    ) -> Result<(), LoadError> {
        let (n, mut slots) = (bundle.centre.point.len(), filled(None, self.columns.len())?);
        for (slot, column) in bundle.cuts().filter_map(|(slot, _)| Some((slot, self.column_of(slot)?))) {
            *slots.get_mut(column).ok_or("a cut has no column")? = Some(slot);
        }
        self.vectors.reserve(slots.len(), n)?;
        self.vectors.resize(slots.len());
        for (slot, column) in slots.into_iter().zip(self.vectors.widen_all().chunks_exact_mut(n)) {
            let vector = slot.map(|slot| bundle.subgradient(slot)).or_else(|| others.next().map(Into::into));
            vector.filter(|vector| vector.len() == n).ok_or("a column has the wrong size")?.write_to(column);
        }
        self.vectors.narrow_all();
        Ok(())
    }

    pub fn metric_entries(&self) -> (MetricEntries<'_>, &Stack) {
        self.metric.entries()
    }

    /// Gives a loaded master problem the entries that its Gram matrix was made with.
    pub fn restore_metric(&mut self, entries: MetricEntries) -> Result<(), LoadError> {
        self.metric.restore(entries, self.dimension)
    }

    /// Gives a new master problem a metric that another has learned. [`Self::reserve`] and [`Self::refresh`] must follow.
    pub fn adopt_metric(&mut self, entries: MetricEntries) -> Result<(), LoadError> {
        self.restore_metric(entries)?;
        let n = entries.diagonal.len();
        let coupled =
            entries.terms.iter().enumerate().filter(|(_, entry)| **entry != 0.0).map(|(k, _)| k % n);
        for i in coupled.chain(entries.members.iter().copied()) {
            self.sides.get_mut(i).into_iter().for_each(|side| *side = Side::Coupled);
        }
        let trace: f64 =
            (0..n).map(|i| self.metric.entry(i) / size_of_variable(&self.scale, i).powi(2)).sum();
        self.metric.add_traces(trace, 0.0);
        Ok(())
    }

    /// Refuses a loaded master problem that does not fit these sizes.
    pub(super) fn check_columns(&self, n: usize, groups: usize, feasible: &FeasibleSet) -> Validity {
        let m = self.columns.len();

        let by_column = [
            &self.costs,
            &self.peaks,
            &self.offsets,
            &self.multipliers,
            &self.slopes,
            &self.dual.multipliers,
        ];
        let by_variable = [&self.aggregate, &self.step, &self.trial];
        let bounds_may_be_columns = !self.metric.is_identity() && !self.sides.is_empty();
        let sized = by_column.iter().all(|list| list.len() == m)
            && by_variable.iter().all(|list| list.len() == n)
            && (self.dimension, self.vectors.len(), self.gram.order()) == (n, m * n, m)
            && (self.metric.is_unit() || self.image.len() == n)
            && (bounds_may_be_columns || !self.columns.iter().any(|column| column.is_bound()))
            && self.weights.len() == groups + 1
            && [0, n].contains(&self.sides.len())
            && [0, n].contains(&self.scale.len());
        require(sized, "the master problem has the wrong size")?;
        require(self.scale.iter().all(|&size| size > 0.0 && size.is_finite()), "a variable has no size")?;
        let known = |column: &Column| match *column {
            Column::Vacant => true,
            Column::Cut { group } => group <= groups,
            Column::Row { row, .. } => row < feasible.rows.len(),
            Column::Bound { variable, .. } => variable < n,
        };
        require(self.columns.iter().all(known), "a column belongs to nothing")?;
        self.images.check(if self.metric.is_identity() { 0 } else { m }, n)?;
        self.metric.check(n)?;
        self.dual.basis.check(&self.columns, groups + 1)
    }
}
